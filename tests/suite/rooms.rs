//! Rooms and openings: those that a script declares, the names of those that are found, and how
//! they are shown.

use crate::support::Folder;

#[test]
fn a_room_stands_for_its_area_on_its_map() {
    let folder = Folder::with(
        "map ground { walkable: rect(0, 0, 20, 10) }
        map first { walkable: rect(0, 0, 20, 10), elevation: 3 m }
        let room = rect(0, 0, 4, 5)
        room office { map: first, area: room }
        room store { area: rect(4, 0, 6, 5) & first }
        goal out { map: first, area: rect(19, 0, 20, 10) }
        spawn { area: office, density: 1 /m2, goal: out }
        spawn { area: store + office, density: 0.5 /m2, goal: out }
        expect agents.left == 35",
    );
    folder.throng("run s.throng -o out").ends(0);
}
