//! Whole dog-leg stairs in one declaration.

use crate::MODELS;
use crate::support::{Folder, figure, scenario};

/// Three floors of 10 by 8 m, with storeys of 3 m and 4 m.
fn floors(walkable: &str) -> String {
    format!(
        "let heights = [0 m, 3 m, 7 m]
        for n in 0..2 {{ map level[n] {{ walkable: {walkable}, elevation: heights[n] }} }}\n"
    )
}

/// From a point of the top floor to the goal.
fn distance(script: &str) -> f64 {
    let folder = Folder::with(script);
    let output = folder.throng("inspect s.throng --map level[2] --at 2,1 --json");
    output.ends(0).json()["distance"]["out"].as_f64().unwrap()
}

#[test]
fn a_stairwell_is_as_long_as_the_same_stair_written_out() {
    let rest =
        "goal out { area: rect(0, 7, 1, 8) }\nspawn { map: level[2], at: (2, 1), goal: out }";
    let by_hand = |up: f64, back: f64| {
        floors("rect(0, 0, 10, 8) + rect(10, 2, 11.2, 4.6)")
            + &format!(
                "let edge(x, y) = line((x, y), (x, y + 1.2))
                for n in 1..2 {{
                  map half[n] {{ walkable: rect(14.8, 2, 16, 4.6), elevation: (heights[n - 1] + heights[n]) / 2 }}
                  stairs a[n] {{ from: level[n - 1], bottom: edge(11.2, {up}), to: half[n], top: edge(14.8, {up}) }}
                  stairs b[n] {{ from: half[n], bottom: edge(14.8, {back}), to: level[n], top: edge(11.2, {back}) }}
                }}\n{rest}"
            )
    };
    let declared = |keys: &str| {
        floors("rect(0, 0, 10, 8)")
            + &format!("stairwell s {{ maps: level, area: rect(10, 2, 16, 4.6), {keys} }}\n{rest}")
    };
    let left = distance(&by_hand(2.0, 3.4));
    let right = distance(&by_hand(3.4, 2.0));
    assert!((left - right).abs() > 0.3, "{left} {right}");
    for (keys, expected) in [("", left), ("clockwise: true", right)] {
        let found = distance(&declared(keys));
        assert!((found - expected).abs() < 0.05, "{found} {expected}");
    }
    // Steeper steps end sooner, and leave deeper half landings.
    assert!(distance(&declared("riser: 20 cm, tread: 25 cm")) < left - 3.0);
}

#[test]
fn a_crowd_gets_down_a_stairwell_wherever_it_stands() {
    let outside = "area: turned(rect(10, 2, 16, 4.6))";
    let inside = "area: turned(rect(2.5, 2, 8.5, 4.6)), entry: turned((8.5, 3))";
    for model in MODELS {
        for (walkable, keys, angle) in [
            ("rect(0, 0, 10, 8)", outside, 0),
            ("rect(0, 0, 10, 8)", outside, 37),
            ("rect(0, 0, 10, 8)", inside, 90),
            ("rect(0, 0, 10, 8) - rect(2.5, 2, 8.5, 4.6)", inside, 200),
        ] {
            let script = floors(&format!("turned({walkable})"))
                + &format!(
                    "scenario {{ movement: {model}, duration: 5 min }}
                    let turned(shape) = rotate(shape, {angle} deg, about: (0, 0))
                    stairwell s {{ maps: level, {keys} }}
                    goal out {{ area: turned(rect(0, 7, 1, 8)) }}
                    spawn {{ count: 25, area: level[2], goal: out }}"
                );
            let summary = scenario(&script).start().unwrap().run();
            assert!(summary.evacuation_time().is_some(), "{script}");
            for flight in ["s 1-2 upper", "s 1-2 lower", "s 0-1 upper", "s 0-1 lower"] {
                let json: serde_json::Value = serde_json::from_str(&summary.to_json()).unwrap();
                let used = &json["stairs"][flight];
                let net = used["down"].as_i64().unwrap() - used["up"].as_i64().unwrap();
                assert_eq!(net, 25, "{flight}: {script}");
            }
        }
    }
}

#[test]
fn declared_flights_keep_their_names_beside_a_stairwell() {
    let script = floors("rect(0, 0, 10, 8)")
        + "stairwell stairwell { maps: [level[2], level[1]], area: rect(10, 2, 16, 4.6) }
        stairs last { from: level[0], bottom: line((2, 1), (2, 3)), to: level[1], top: line((7, 1), (7, 3)) }
        measure midway { map: last, line: line((4, 1), (4, 3)) }
        goal out { area: rect(0, 7, 1, 8) }
        spawn { count: 5, area: level[2], goal: out }
        expect midway.crossings == 5 and last.down == 5";
    Folder::with(script).throng("run s.throng -o out").ends(0);
}

/// Both stairs are full for minutes, with a queue at each floor's door.
#[test]
fn people_keep_to_the_stair_that_they_have_taken() {
    let summary = scenario(
        "let plate = rect(0, 0, 14, 10) + rect(-0.2, 4.6, 14.2, 5.5)
         for n in 0..4 { map level[n] { walkable: plate, elevation: n * 3.6 m } }
         stairwell west { maps: level, area: rect(-5.9, 3, -0.2, 5.6), landing: 2 m }
         stairwell east { maps: level, area: rect(14.2, 3, 19.9, 5.6), landing: 2 m, clockwise: true }
         goal street { map: level[0], area: rect(6, 0, 8, 1) }
         for n in 1..4 { spawn { count: 100, map: level[n], area: rect(0, 0, 10, 10), goal: street } }",
    )
    .start()
    .unwrap()
    .run();
    let [west, east] =
        ["west", "east"].map(|name| figure(&summary, &format!("stairs.{name}.down")));
    assert_eq!(west + east, 400.0);
    assert!(east > 150.0, "{east}");
    assert_eq!(
        figure(&summary, "stairs.west.up") + figure(&summary, "stairs.east.up"),
        0.0
    );
}
