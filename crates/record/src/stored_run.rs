//! A finished run, as exports and reports read it.

use crate::Reader;
use std::path::PathBuf;
use throng_bundle::Bundle;

/// A recorded run.
pub struct StoredRun {
    pub(crate) folder: PathBuf,
    pub bundle: Bundle,
    pub recording: Reader,
}
