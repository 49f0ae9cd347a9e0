//! The txt and csv exports.

use super::world_millimetres;
use crate::{Error, StoredRun, tidy};
use std::fmt;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

/// Millimetres shown as metres.
struct Metres(i64);

impl fmt::Display for Metres {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let size = self.0.unsigned_abs();
        write!(formatter, "{sign}{}.{:03}", size / 1000, size % 1000)
    }
}

pub(super) fn write(run: &StoredRun, csv: bool, path: &Path, shown: &Path) -> Result<(), Error> {
    let failed = Error::writing(shown);
    let scenario = &run.bundle.scenario;
    let interval = run.recording.header.interval;
    let mut file = BufWriter::new(File::create(path).map_err(&failed)?);
    // PedPy looks for units and the frame rate anywhere in the header, so no text of the author's
    // may go there.
    let header = match csv {
        true => "id,time,x,y,map".to_owned(),
        false => format!(
            "# framerate: {} fps\n# id frame x/m y/m z/m",
            tidy(1.0 / interval)
        ),
    };
    writeln!(file, "{header}").map_err(&failed)?;

    // A map's name is an identifier, so it needs no quotes and no spreadsheet takes it for a
    // formula.
    let gap = if csv { ',' } else { ' ' };
    run.recording.each_frame(scenario, |frame| {
        let when = if csv {
            tidy(f64::from(frame.number) * interval).to_string()
        } else {
            frame.number.to_string()
        };
        frame.tracks.iter().try_for_each(|track| {
            let map = frame.person(track.id).map;
            let [x, y] = world_millimetres(&scenario.maps[map], track).map(Metres);
            let height = f64::from(run.bundle.height_at(map, track.position()));
            let z = Metres(((scenario.maps[map].elevation + height) * 1e3).round() as i64);
            let last: &dyn fmt::Display = if csv { &scenario.maps[map].name } else { &z };
            writeln!(file, "{}{gap}{when}{gap}{x}{gap}{y}{gap}{last}", track.id.0).map_err(&failed)
        })
    })?;
    file.flush().map_err(&failed)
}
