//! What is kept of a run: its measures and summary, the recording, the run folder and exports.
//!
//! The crate knows nothing of HTML.

mod behaviour;
mod export;
mod figures;
mod files;
mod folder;
mod hydraulic;
mod lifts;
mod live;
mod measures;
mod places;
mod recording;
mod smoke;
mod stored_run;
pub mod study;
mod summary;
mod tally;

pub use export::Export;
pub use figures::{
    CURVE_PARTS, DoorFigures, JourneyFigures, Origin, PassageFigures, PlaceFigures, TypeFigures,
    WaveFigures,
};
pub use files::{as_text, spare_foreign, write_whole};
pub use folder::{RunWriter, Timing};
pub use hydraulic::{Element, Ground, Hydraulic, LastOut, LastWalker, LeftOut, Queue, Stretch};
pub use live::{LiveRecording, RunSoFar};
pub use places::{Place, Places, Stairway};
pub use recording::{
    Event, EventKind, Frame, Header, Level, Outcome, Person, Reader, Track, Whereabouts,
};
pub use smoke::{
    Incapacitation, MarginCell, MarginMap, Margins, SmokeFigures, SmokeRecord, SmokeReplay,
    WorstPlace, hazes_at,
};
pub use stored_run::StoredRun;
pub use summary::{
    BottleneckFigures, LiftFigures, MeasureFigures, ServiceFigures, StairsFigures, Status, Summary,
    global_value, ranking,
};
pub use tally::Tally;
pub use throng_runtime::PersonId;

use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot write `{}`: {cause}", path.display())]
    Write { path: PathBuf, cause: String },
    #[error("cannot use `{}`: {cause}", path.display())]
    Read { path: PathBuf, cause: String },
}

impl Error {
    fn writing<E: ToString>(path: &Path) -> impl Fn(E) -> Error {
        move |cause| Error::Write {
            path: path.to_owned(),
            cause: plain(cause.to_string()),
        }
    }

    fn reading<E: ToString>(path: &Path) -> impl Fn(E) -> Error {
        move |cause| Error::Read {
            path: path.to_owned(),
            cause: plain(cause.to_string()),
        }
    }
}

/// A system error without its number, or the name of a temporary file.
fn plain(cause: String) -> String {
    cause
        .split(" (os error")
        .next()
        .unwrap_or_default()
        .to_owned()
}

/// Rounds to six decimals, which removes the noise of binary fractions.
fn tidy(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

/// Adding zero turns -0 into 0.
fn hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}

fn newer(found: u32, known: u32) -> String {
    format!("it was written by a newer Throng (format {found}; this one reads up to {known})")
}
