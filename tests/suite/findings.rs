//! What fuzzing has found, each in its smallest form.

use crate::ROOM;
use crate::support::Folder;
use std::sync::Arc;
use throng_bundle::Bundle;

/// A bundle with a true checksum that no compiler would write is refused.
#[track_caller]
fn assert_damaged(forge: impl FnOnce(&mut Bundle), message: &str) {
    let folder = Folder::with(format!("{ROOM}spawn {{ count: 3, area: room, goal: exit }}"));
    folder.throng("compile s.throng -o s.bundle").ends(0);
    let mut bundle = Bundle::from_bytes(&folder.read("s.bundle")).unwrap();
    forge(&mut bundle);
    folder.write("s.bundle", bundle.to_bytes());
    let error = folder.throng("run s.bundle -o out").ends(2).err;
    assert!(error.contains(message), "{error}");
}

#[test]
fn floor_in_the_tile_that_stands_for_nowhere() {
    assert_damaged(
        |bundle| Arc::get_mut(&mut bundle.terrains[0]).unwrap().clearance[0] = 500,
        "floor outside its tiles",
    );
}

#[test]
fn open_floor_up_to_the_edge_of_the_tiles() {
    let folder = Folder::with(format!(
        "{ROOM}scenario {{ movement: grid, duration: 2 s }}\nspawn {{ count: 3, area: room, goal: exit }}
         door d {{ area: rect(2, 0, 2.4, 1), open: time < 1 s }}"
    ));
    folder.throng("compile s.throng -o s.bundle").ends(0);
    let mut bundle = Bundle::from_bytes(&folder.read("s.bundle")).unwrap();
    let terrain = Arc::get_mut(&mut bundle.terrains[0]).unwrap();
    terrain.clearance[terrain.grid.first_index()..].fill(2000);
    folder.write("s.bundle", bundle.to_bytes());
    // Closing the door bakes the field again, over that floor.
    assert!(folder.throng("run s.bundle -o out --no-record").ends(0).out.contains("at the time limit of 2 s"));
}
