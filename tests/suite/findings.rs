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
