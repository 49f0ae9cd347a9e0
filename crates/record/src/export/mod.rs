//! A run for other programs: its trajectories, in the author's coordinates, and its people.

mod people;
#[cfg(feature = "sqlite")]
mod sqlite;
mod text;

use crate::{Error, StoredRun, Track};
use std::path::Path;
use throng_bundle::Map;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Export {
    Txt,
    Csv,
    Sqlite,
    People,
}

impl Export {
    pub const ALL: [Export; 4] = [Export::Txt, Export::Csv, Export::Sqlite, Export::People];

    /// What `--export` calls it.
    pub fn name(self) -> &'static str {
        match self {
            Export::Txt => "txt",
            Export::Csv => "csv",
            Export::Sqlite => "sqlite",
            Export::People => "people",
        }
    }

    pub fn file_name(self) -> &'static str {
        match self {
            Export::Txt => "trajectories.txt",
            Export::Csv => "trajectories.csv",
            Export::Sqlite => "trajectories.sqlite",
            Export::People => "people.csv",
        }
    }

    /// Writes to `path`, which errors call `shown`.
    pub(crate) fn write(self, run: &StoredRun, path: &Path, shown: &Path) -> Result<(), Error> {
        match self {
            Export::Txt | Export::Csv => text::write(run, self == Export::Csv, path, shown),
            Export::People => people::write(run, path, shown),
            #[cfg(feature = "sqlite")]
            Export::Sqlite => sqlite::write(run, path, shown),
            #[cfg(not(feature = "sqlite"))]
            Export::Sqlite => Err(Error::writing(shown)(
                "this build lacks the `sqlite` feature",
            )),
        }
    }
}

fn world_millimetres(map: &Map, track: &Track) -> [i64; 2] {
    [0, 1].map(|axis| {
        ((map.origin[axis] * 1e3).round() as i64).saturating_add(track.millimetres()[axis].into())
    })
}
