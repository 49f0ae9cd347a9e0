//! Rooms and openings: those that a script declares, the names of those that are found, and how
//! they are shown.

use crate::support::{Folder, root};
use serde_json::{Value, json};
use std::collections::HashSet;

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

/// An office and a hall on each of two floors, with a stairwell and a lift.
const BUILDING: &str = "
    for n in 0..1 {
      map level[n] { walkable: rect(0, 0, 20, 10) - rect(6, 0, 6.2, 4) - rect(6, 5, 6.2, 10), elevation: n * 3 m }
    }
    room office { map: level[1], area: rect(0, 0, 6, 10) }
    room desk { map: level[1], area: rect(1, 1, 3, 2) }
    door gate { area: rect(6, 4, 6.2, 5), max_flow: 30 /min }
    stairwell east { maps: level, area: rect(20, 2, 25.5, 4.6) }
    lift car { maps: level, area: rect(10, 10, 12, 12), door: line((10.5, 10), (11.5, 10)), capacity: 4 }
    goal street { area: rect(0, 0, 0.5, 10) }\n";

fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
    let mut entries = list.as_array().unwrap().iter();
    let found = entries.find(|entry| entry["name"] == name);
    found.unwrap_or_else(|| panic!("no `{name}` in {list:#}"))
}

#[test]
fn inspect_lists_rooms_openings_and_lifts_by_readable_names() {
    let folder = Folder::with(BUILDING);
    let listed = folder.throng("inspect s.throng --json").ends(0).json();
    let room = |name| named(&listed["rooms"], name);
    assert_eq!(room("office")["area"], 60.0);
    assert_eq!(room("desk")["declared"], true);
    assert_eq!(room("level[0] street room")["declared"], false);

    let opening = |name| named(&listed["openings"], name);
    let doorway = opening("east opening of office");
    assert!((doorway["width"].as_f64().unwrap() - 1.0).abs() < 0.02);
    assert_eq!(doorway["at"][1], 4.5);
    assert!(
        doorway["rooms"]
            .as_array()
            .unwrap()
            .contains(&"level[1]".into())
    );
    assert_eq!(opening("gate")["capacity"], 0.5);
    assert_eq!(opening("top of east 0-1 upper")["map"], "level[1]");
    assert_eq!(opening("car at level[0]")["kind"], "lift");
    assert_eq!(
        named(&listed["lifts"], "car")["maps"],
        json!(["level[0]", "level[1]"])
    );

    let text = folder.throng("inspect s.throng --map level[1]").ends(0).out;
    let line = format!("opening {}, east opening of office: 1", doorway["number"]);
    assert!(text.contains(&line) && !text.contains("gate"), "{text}");
}

#[test]
fn every_found_room_and_opening_has_a_name_of_its_own() {
    for job in ["theatre", "station"] {
        let script = root().join(format!("examples/jobs/{job}.throng"));
        let folder = Folder::with(format!("include {:?}", script.to_str().unwrap()));
        let listed = folder.throng("inspect s.throng --json").ends(0).json();
        for key in ["rooms", "openings"] {
            let entries = listed[key].as_array().unwrap();
            let names = entries.iter().map(|entry| entry["name"].as_str().unwrap());
            assert!(entries.len() > 3, "{job}");
            assert_eq!(names.collect::<HashSet<_>>().len(), entries.len(), "{job}");
        }
    }
}

#[test]
fn the_picture_of_the_rooms_differs_from_the_plain_floor() {
    let folder = Folder::with(BUILDING);
    let draw = |options: &str| {
        folder
            .throng(&format!("inspect s.throng {options} -o p.png"))
            .ends(0);
        folder.read("p.png")
    };
    let rooms = draw("--layer rooms");
    assert_ne!(rooms, draw("--layer walkable"));
    assert_ne!(rooms, draw("--layer rooms --map level[1]"));
}

#[test]
fn explain_gives_the_ways_weighed_and_the_ride() {
    let folder = Folder::with(format!(
        "{BUILDING}agent walker {{ speed: 1.5 m/s }}
        agent chair {{ speed: 1 m/s, steps: false }}
        spawn {{ agent: walker, map: level[1], at: (18.2, 4), goal: street }}
        spawn {{ agent: chair, map: level[1], at: (11, 8), goal: street }}
        expect car.trips == 1 and car.carried == 1 and lifts.car.max_wait > 2 s"
    ));
    folder.throng("run s.throng -o out").ends(0);
    let explain = |options: &str| {
        folder
            .throng(&format!("explain s.throng {options}"))
            .ends(0)
    };

    let walker = explain("--agent 1 --at 1 --json").json();
    let ways = &walker["route"]["ways"];
    assert_eq!(ways[0]["opening"], "top of east 0-1 upper");
    assert_eq!([&ways[0]["chosen"], &ways[1]["chosen"]], [true, false]);
    assert_eq!(ways[1]["opening"], "car at level[1]");
    assert!(
        (ways[0]["walk"].as_f64().unwrap() - 2.0).abs() < 0.4,
        "{ways}"
    );
    assert!(walker["lift"].is_null());
    let text = explain("--agent 1 --at 1").out;
    let is_choice = |line: &str| line.contains("top of east 0-1 upper") && line.ends_with("chosen");
    assert!(text.lines().any(is_choice), "{text}");

    assert_eq!(
        explain("--agent 2 --at 13 --json").json()["lift"]["name"],
        "car"
    );
    assert!(explain("--agent 2 --at 25 --json").json()["lift"].is_null());
}
