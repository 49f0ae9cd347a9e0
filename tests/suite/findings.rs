//! What fuzzing has found, each in its smallest form.

use crate::ROOM;
use crate::support::Folder;
use std::sync::Arc;
use throng_bundle::{Bundle, MapId};

/// A folder whose `s.bundle` has a true checksum, though no compiler would write it. `more` adds to its script.
fn forged(more: &str, forge: impl FnOnce(&mut Bundle)) -> Folder {
    let folder = Folder::with(format!(
        "{ROOM}spawn {{ count: 3, area: room, goal: exit }}\n{more}"
    ));
    folder.throng("compile s.throng -o s.bundle").ends(0);
    let mut bundle = Bundle::from_bytes(&folder.read("s.bundle")).unwrap();
    forge(&mut bundle);
    folder.write("s.bundle", bundle.to_bytes());
    folder
}

#[test]
fn floor_in_the_tile_that_stands_for_nowhere() {
    let folder = forged("", |bundle| {
        Arc::get_mut(&mut bundle.terrains[MapId(0)])
            .unwrap()
            .clearance[0] = 500
    });
    let error = folder.throng("run s.bundle -o out").ends(2).err;
    assert!(error.contains("floor outside its tiles"), "{error}");
}

#[test]
fn open_floor_up_to_the_edge_of_the_tiles() {
    let more = "scenario { movement: grid, duration: 2 s }\ndoor d { area: rect(2, 0, 2.4, 1), open: time < 1 s }";
    let folder = forged(more, |bundle| {
        let terrain = Arc::get_mut(&mut bundle.terrains[MapId(0)]).unwrap();
        terrain.clearance[terrain.grid.first_index()..].fill(2000);
    });
    // Closing the door bakes the field again, over that floor.
    assert!(
        folder
            .throng("run s.bundle -o out --no-record")
            .ends(0)
            .out
            .contains("at the time limit of 2 s")
    );
}
