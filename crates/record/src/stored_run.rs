//! A finished run, as exports and reports read it.

use crate::{Reader, SmokeRecord};
use std::path::PathBuf;
use throng_bundle::Bundle;

/// A recorded run.
pub struct StoredRun {
    pub(crate) folder: PathBuf,
    pub bundle: Bundle,
    pub recording: Reader,
}

impl StoredRun {
    /// The margins, the doses, and the smoke over time. None without smoke, or if the run was killed.
    pub fn smoke(&self) -> Option<&SmokeRecord> {
        let record = self.recording.outcome.smoke.as_ref();
        record.filter(|record| record.fits(&self.bundle.scenario))
    }
}
