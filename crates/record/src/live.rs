//! A recording that is read while it is written, and is gone with its last reader.

use crate::recording::Writer;
use crate::{Error, Reader, StoredRun, Tally};
use std::sync::Arc;
use tempfile::{NamedTempFile, TempPath};
use throng_bundle::Bundle;
use throng_runtime::Simulation;

/// No file holds the bundle, so it has no hash.
const NO_BUNDLE: [u8; 32] = [0; 32];

pub struct LiveRecording {
    writer: Writer,
    path: Arc<TempPath>,
}

/// The run up to one moment.
pub struct RunSoFar {
    pub run: StoredRun,
    _file: Arc<TempPath>,
}

impl LiveRecording {
    pub fn new(bundle: &Bundle) -> Result<LiveRecording, Error> {
        let (file, path) = NamedTempFile::with_prefix("throng-")
            .map_err(Error::writing(&std::env::temp_dir()))?
            .into_parts();
        let writer =
            Writer::new(file, &bundle.scenario, NO_BUNDLE, false).map_err(Error::writing(&path))?;
        Ok(LiveRecording {
            writer,
            path: Arc::new(path),
        })
    }

    /// It must see time zero and every step after it.
    pub fn observe(&mut self, simulation: &Simulation, tally: &Tally) -> Result<(), Error> {
        self.writer
            .observe(simulation, tally)
            .map_err(|error| Error::writing(&self.path)(error))
    }

    /// Once the run is finished, this may be asked only once.
    pub fn so_far(&mut self, simulation: &Simulation, tally: &Tally) -> Result<RunSoFar, Error> {
        let writer = &mut self.writer;
        let flushed = if simulation.is_finished() {
            writer.finish(simulation, tally)
        } else {
            writer.end_block(simulation, tally)
        };
        flushed.map_err(Error::writing(&self.path))?;
        let bundle = Bundle::clone(simulation.bundle());
        let recording = Reader::open(&self.path, NO_BUNDLE, &bundle.scenario)?;
        Ok(RunSoFar {
            run: StoredRun {
                folder: Default::default(),
                bundle,
                recording,
            },
            _file: self.path.clone(),
        })
    }
}
