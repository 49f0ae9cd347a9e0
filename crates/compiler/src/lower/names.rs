//! Names for the rooms and the openings that the compiler has found.

use throng_bundle::Bundle;

pub(super) fn give(bundle: &mut Bundle) {
    let network = &mut bundle.scenario.network;
    for (number, room) in network.rooms.iter_mut().enumerate() {
        room.name = format!("room {}", number + 1);
    }
    for (number, opening) in network.openings.iter_mut().enumerate() {
        opening.name = format!("opening {}", number + 1);
    }
}
