//! A run's folder.
//!
//! A run is written into the subfolder `unfinished` and moved up only when all of it is there, so a
//! failure never harms the run that the folder held before. A run that was killed stays in the
//! subfolder, and opens from there.

use crate::files::{
    check_not_held_open, check_unlocked, lock, make_whole, spare_foreign, write_whole,
};
use crate::recording::Writer;
use crate::{Error, Export, Reader, StoredRun, Summary, Tally};
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use throng_bundle::Bundle;
use throng_runtime::Simulation;

const UNFINISHED: &str = "unfinished";
const BUNDLE: &str = "scenario.bundle";
const RECORDING: &str = "recording.bin";
const REPORT: &str = "report.html";
const SUMMARY: &str = "summary.json";
const TIMING: &str = "timing.json";

// A study's folder is known by these two entries.
pub(crate) const STUDY_MANIFEST: &str = "study.json";
pub(crate) const STUDY_LOGS: &str = "runs";

/// Every name that a run may write, in the order in which they are moved into place. `timing.json`
/// comes first since it lists the others, and the summary last, so that it vouches for the rest.
fn all_names() -> impl Iterator<Item = &'static str> {
    [TIMING, BUNDLE, RECORDING, REPORT]
        .into_iter()
        .chain(Export::ALL.map(Export::file_name))
        .chain([SUMMARY])
}

/// `timing.json`: what depends on the machine.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Timing {
    pub compile_seconds: f64,
    /// Stepping alone.
    pub simulate_seconds: f64,
    pub agent_steps: u64,
    pub step: f64,
    /// Placing the first people.
    pub setup_seconds: f64,
    /// Measures and the recording.
    pub record_seconds: f64,
    /// The report and the exports.
    pub report_seconds: f64,
    pub threads: usize,
    /// What this run wrote. The next run into the folder removes these and nothing else.
    pub files: Vec<String>,
}

impl Timing {
    fn lists(&self, name: &str) -> bool {
        self.files.iter().any(|file| file == name)
    }
}

/// Refuses to replace a file that the folder's last run does not list, unless it is plainly one of
/// Throng's.
fn spare(folder: &Path, name: &str) -> Result<(), Error> {
    let mark: Option<&[u8]> = match name {
        _ if read_timing(folder).lists(name) => return Ok(()),
        BUNDLE | RECORDING => Some(b"THRONG"),
        REPORT => Some(b"<meta name=\"generator\" content=\"Throng"),
        SUMMARY => Some(b"\"simulated_time\""),
        TIMING => Some(b"\"simulate_seconds\""),
        // Other programs write these very formats.
        _ => None,
    };
    spare_foreign(&folder.join(name), mark)
}

pub(crate) fn holds_a_run(folder: &Path) -> bool {
    !read_timing(folder).files.is_empty()
}

pub(crate) fn holds_a_study(folder: &Path) -> bool {
    folder.join(STUDY_MANIFEST).is_file() && folder.join(STUDY_LOGS).is_dir()
}

/// Refuses to go on if another program holds open a file that the next run must replace or remove.
fn check_replaceable(folder: &Path) -> Result<(), Error> {
    let earlier = read_timing(folder);
    all_names()
        .filter(|name| earlier.lists(name))
        .try_for_each(|name| check_not_held_open(&folder.join(name)))
}

/// Writes one run into a folder.
pub struct RunWriter {
    folder: PathBuf,
    staging: PathBuf,
    recorder: Option<Writer>,
    /// The unfinished `timing.json`. It is locked for the whole run, so that two runs cannot mix
    /// their files. On Windows it can be read and written only through this handle.
    lock: File,
}

impl RunWriter {
    /// `exports` is None for a run that records nothing.
    pub fn create(folder: &Path, exports: Option<&[Export]>) -> Result<RunWriter, Error> {
        let staging = folder.join(UNFINISHED);
        if holds_a_study(folder) {
            return Err(Error::writing(folder)(
                "it holds a study; give the run a folder of its own",
            ));
        }
        let recorded = exports.into_iter().flat_map(|exports| {
            exports
                .iter()
                .map(|export| export.file_name())
                .chain([BUNDLE, RECORDING, REPORT])
        });
        recorded
            .chain([TIMING, SUMMARY])
            .try_for_each(|name| spare(folder, name))?;
        check_replaceable(folder)?;
        check_unlocked(folder, &staging.join(TIMING))?;
        // A run makes its lock before anything else, so files beside one are a killed run's.
        let is_own = staging.join(TIMING).is_file() && spare(&staging, TIMING).is_ok();
        if !is_own {
            all_names().try_for_each(|name| spare(&staging, name))?;
        }
        let lock = lock(folder, &staging, TIMING)?;
        for name in all_names().filter(|&name| name != TIMING) {
            let _ = fs::remove_file(staging.join(name));
        }
        Ok(RunWriter {
            folder: folder.to_owned(),
            staging,
            recorder: None,
            lock,
        })
    }

    /// Stores the bundle and starts the recording. With `every_frame`, a large crowd is recorded as
    /// finely as a small one.
    pub fn record(&mut self, bundle: &Bundle, every_frame: bool) -> Result<(), Error> {
        let bytes = bundle.to_bytes();
        let path = self.staging.join(RECORDING);
        write_whole(&self.staging.join(BUNDLE), &bytes)?;
        let start = |file| {
            Writer::new(
                file,
                &bundle.scenario,
                blake3::hash(&bytes).into(),
                every_frame,
            )
        };
        self.recorder = Some(
            File::create(&path)
                .and_then(start)
                .map_err(Error::writing(&path))?,
        );
        Ok(())
    }

    /// Must see time zero and every step after it.
    pub fn observe(&mut self, simulation: &Simulation, tally: &Tally) -> Result<(), Error> {
        let Some(recorder) = &mut self.recorder else {
            return Ok(());
        };
        recorder
            .observe(simulation, tally)
            .map_err(|error| Error::writing(&self.staging.join(RECORDING))(error))
    }

    /// Ends the recording, if there is one, and opens it for the report and the exports.
    pub fn close_recording(
        &mut self,
        simulation: &Simulation,
        tally: &Tally,
    ) -> Result<Option<StoredRun>, Error> {
        let Some(mut recorder) = self.recorder.take() else {
            return Ok(None);
        };
        recorder
            .finish(simulation, tally)
            .map_err(Error::writing(&self.staging.join(RECORDING)))?;
        StoredRun::read(&self.staging, |_| Ok(Bundle::clone(simulation.bundle()))).map(Some)
    }

    /// Moves the run into place. Gives the report's path if there is one.
    pub fn commit(
        mut self,
        summary: &Summary,
        mut timing: Timing,
    ) -> Result<Option<PathBuf>, Error> {
        write_whole(&self.staging.join(SUMMARY), summary.to_json().as_bytes())?;
        let (written, absent): (Vec<_>, Vec<_>) =
            all_names().partition(|name| self.staging.join(name).exists());
        timing.files = written.iter().map(|&name| name.to_owned()).collect();
        let json =
            serde_json::to_string_pretty(&timing).map_err(Error::writing(&self.folder))? + "\n";
        self.lock
            .set_len(0)
            .and_then(|()| self.lock.write_all(json.as_bytes()))
            .map_err(Error::writing(&self.folder))?;

        // Nothing is moved unless all can be. The run then stays whole in the subfolder.
        check_replaceable(&self.folder)?;
        // A stale report or export would pass for this run's.
        let earlier = read_timing(&self.folder);
        for name in absent.into_iter().filter(|name| earlier.lists(name)) {
            let _ = fs::remove_file(self.folder.join(name));
        }
        for name in &written {
            fs::rename(self.staging.join(name), self.folder.join(name))
                .map_err(Error::writing(&self.folder.join(name)))?;
        }
        let _ = self.lock.unlock();
        let _ = fs::remove_dir(&self.staging);
        Ok(written.contains(&REPORT).then(|| self.folder.join(REPORT)))
    }
}

fn read_timing(folder: &Path) -> Timing {
    fs::read(folder.join(TIMING))
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .unwrap_or_default()
}

impl StoredRun {
    /// Opens the run in `folder`, or the unfinished one if there is no other.
    pub fn open(folder: &Path) -> Result<StoredRun, Error> {
        let Some(found) = [folder.to_owned(), folder.join(UNFINISHED)]
            .into_iter()
            .find(|each| each.join(RECORDING).is_file())
        else {
            return Err(Error::reading(folder)(
                match folder.join(SUMMARY).is_file() {
                    true => "this run was made with `--no-record`; run it again without",
                    false => "it is not a folder that `throng run` wrote",
                },
            ));
        };
        StoredRun::read(&found, Bundle::from_bytes)
    }

    fn read(
        folder: &Path,
        decode: impl FnOnce(&[u8]) -> Result<Bundle, throng_bundle::LoadError>,
    ) -> Result<StoredRun, Error> {
        let path = folder.join(BUNDLE);
        let bytes = fs::read(&path).map_err(Error::reading(&path))?;
        let bundle = decode(&bytes).map_err(Error::reading(&path))?;
        let recording = Reader::open(
            &folder.join(RECORDING),
            blake3::hash(&bytes).into(),
            &bundle.scenario,
        )?;
        Ok(StoredRun {
            folder: folder.to_owned(),
            bundle,
            recording,
        })
    }

    pub fn write_report(&self, html: &str) -> Result<PathBuf, Error> {
        spare(&self.folder, REPORT)?;
        let path = self.folder.join(REPORT);
        write_whole(&path, html.as_bytes()).map(|()| path)
    }

    pub fn export(&self, export: Export) -> Result<PathBuf, Error> {
        let path = self.folder.join(export.file_name());
        if !self.folder.ends_with(UNFINISHED) {
            spare(&self.folder, export.file_name())?;
        }
        make_whole(&path, |temporary| export.write(self, temporary, &path))?;
        let mut timing = read_timing(&self.folder);
        if !timing.files.is_empty() && !timing.lists(export.file_name()) {
            timing.files.push(export.file_name().to_owned());
            write_whole(
                &self.folder.join(TIMING),
                &serde_json::to_vec_pretty(&timing).map_err(Error::writing(&path))?,
            )?;
        }
        Ok(path)
    }
}
