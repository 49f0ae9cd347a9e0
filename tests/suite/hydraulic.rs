//! The SFPE hydraulic method against calculations by hand, and `flows: sfpe` against the method.

use crate::MODELS;
use crate::support::{Folder, figure, root, scenario};
use serde_json::{Value, json};
use throng::Summary;

/// A room of 10 by 10 m. Its door is in the middle of the east wall, which is 0.2 m thick.
const ROOM: &str = "param width = 1 m
    let doorway = rect(10, 5 - width / 2, 10.2, 5 + width / 2)
    map floor { walkable: rect(0, 0, 10, 10) + doorway + rect(10.2, 0, 14, 10) }
    goal out { area: rect(13, 0, 14, 10) }\n";
/// One to each square metre of it.
const HUNDRED: &str = "at: [(x, y) for x in 0.5..9.5 by 1 for y in 0.5..9.5 by 1]";

/// A corridor of 30 by 2 m, with a door at its east end.
const CORRIDOR: &str = "param width = 1.2 m
    let doorway = rect(30, 1 - width / 2, 30.2, 1 + width / 2)
    map floor { walkable: rect(0, 0, 30, 2) + doorway + rect(30.2, -3, 34, 5) }
    door end { area: doorway }
    goal out { area: rect(33, -3, 34, 5) }\n";

/// Four floors over the ground floor. Each flight has ten steps of 178 by 279 mm, and the doors
/// are in line with the flights.
const STAIR: &str = "param width = 1.2 m
    let plate = rect(0, 0, 9.8, 8)
    map level[0] { walkable: plate + rect(9.8, 2, 10, 2 + width) }
    for n in 1..4 {
      map level[n] { walkable: plate + rect(9.8, 2.2 + width, 10, 2.2 + 2 * width), elevation: n * 3.56 m }
    }
    stairwell core {
      maps: level, area: rect(10, 2, 12.79 + 2 * width, 2.2 + 2 * width), riser: 178 mm, tread: 279 mm
    }
    goal out { area: rect(0, 0, 6, 8) }\n";

/// A hall of 20 by 10 m, with a door of 1 m to the west and one of 1.7 m to the east.
fn hall(west_keys: &str, rest: &str) -> String {
    format!(
        "let narrow = rect(-0.2, 4.5, 0, 5.5)
        let wide = rect(20, 4.15, 20.2, 5.85)
        map floor {{ walkable: rect(-4, 0, -0.2, 10) + narrow + rect(0, 0, 20, 10) + wide + rect(20.2, 0, 24, 10) }}
        door west {{ area: narrow, {west_keys} }}
        door east {{ area: wide }}
        goal yard {{ area: rect(-4, 0, -3, 10) }}
        goal street {{ area: rect(23, 0, 24, 10) }}
        goal out {{ area: yard + street }}
        agent guest {{}}
        agent staff {{}}
        let places = [(x, y) for x in 1..19 by 2 for y in 0.8..9.6 by 0.8]\n{rest}"
    )
}

fn run(script: &str) -> Summary {
    scenario(script).start().unwrap().run()
}

fn by_hand(summary: &Summary) -> Value {
    serde_json::from_str::<Value>(&summary.to_json()).unwrap()["hydraulic"].take()
}

#[track_caller]
fn assert_parts(hydraulic: &Value, [pre_movement, travel, flow]: [f64; 3]) {
    for (key, expected) in [
        ("pre_movement", pre_movement),
        ("travel", travel),
        ("flow", flow),
        ("evacuation_time", pre_movement + travel + flow),
    ] {
        let found = hydraulic[key].as_f64().unwrap();
        assert!(
            (found - expected).abs() < 0.05,
            "{key} is not {expected} in {hydraulic:#}"
        );
    }
}

/// The people whom the calculation sends through each of these elements.
fn people_through<const N: usize>(hydraulic: &Value, names: [&str; N]) -> [u64; N] {
    let elements = hydraulic["elements"].as_array().unwrap();
    names.map(|name| {
        let element = elements.iter().find(|element| element["name"] == name);
        element.map_or(0, |element| element["people"].as_u64().unwrap())
    })
}

#[test]
fn a_room_takes_the_time_worked_by_hand() {
    // Effective width   1.0 - 2 x 0.15 = 0.7 m
    // Calculated flow   1.3 x 0.7 = 0.91 /s
    // Passage           100 / 0.91 = 109.89 s
    // First person      from (9.5, 4.5) to (10.1, 5) is 0.78 m, among 1 /m2:
    //                   S = 1.4 (1 - 0.266 x 1) = 1.03 m/s, so 0.76 s
    // Last person       from x = 10.1 to 13 is 2.9 m at 1.19 m/s, so 2.44 s
    let script = format!("{ROOM} spawn {{ {HUNDRED}, delay: 30 s, goal: out }}");
    let hydraulic = by_hand(&run(&script));
    assert_parts(&hydraulic, [30.0, 0.76 + 2.44, 109.89]);
    let door = &hydraulic["elements"][0];
    assert_eq!(hydraulic["governs"], door["name"]);
    for (key, value) in [
        ("people", 100.0),
        ("clear_width", 1.0),
        ("boundary_layer", 0.3),
        ("effective_width", 0.7),
        ("specific_flow", 1.3),
        ("calculated_flow", 0.91),
        ("passage_time", 109.89),
    ] {
        assert_eq!(door[key].as_f64(), Some(value), "{key}");
    }
}

#[test]
fn a_corridor_with_a_door_takes_the_time_worked_by_hand() {
    // Calculated flow   1.3 x (1.2 - 2 x 0.15) = 1.17 /s
    // Passage           40 / 1.17 = 34.19 s
    // First person      from (19.5, 0.5) to (30.1, 1) is 10.61 m, among 40 / 60 = 0.667 /m2:
    //                   S = 1.4 (1 - 0.266 x 0.667) = 1.152 m/s, so 9.21 s
    // Last person       2.9 m at 1.19 m/s, so 2.44 s
    let people = "spawn { at: [(x, y) for x in 0.5..19.5 by 1 for y in [0.5, 1.5]], goal: out }";
    let hydraulic = by_hand(&run(&format!("{CORRIDOR}{people}")));
    assert_parts(&hydraulic, [0.0, 9.21 + 2.44, 34.19]);
    assert_eq!(hydraulic["governs"], "end");
}

#[test]
fn a_corridor_has_wider_boundary_layers_and_is_walked_at_its_density() {
    // Calculated flow   1.3 x (1.2 - 2 x 0.2) = 1.04 /s
    // Passage           100 / 1.04 = 96.15 s
    // First person      from (9.5, 4.5) to (10, 5) is 0.71 m at 1.03 m/s, so 0.69 s
    // Last person       14 m at the density of the greatest flow:
    //                   S = 1.4 (1 - 0.266 x 1.88) = 0.70 m/s, so 20 s
    let hydraulic = by_hand(&run(&format!(
        "map floor {{ walkable: rect(0, 0, 10, 10) + rect(10, 4.4, 25, 5.6) }}
        goal out {{ area: rect(24, 4, 25, 6) }}
        spawn {{ {HUNDRED}, goal: out }}"
    )));
    assert_parts(&hydraulic, [0.0, 0.69 + 20.0, 96.15]);
    assert_eq!(hydraulic["elements"][0]["kind"], "corridor");
}

#[test]
fn a_stair_of_several_floors_takes_the_time_worked_by_hand() {
    // Calculated flow   1.01 x (1.2 - 2 x 0.15) = 0.909 /s
    // Passage           4 x 40 / 0.909 = 176.02 s, onto the flight down from the first floor
    // First person      from (9, 4) to (11.2, 4) is 2.2 m, among 0.51 /m2, so at 1.19 m/s: 1.85 s
    // Last person       two flights of sqrt(2.79^2 + 1.78^2) = 3.31 m and 1.4 m across the landing
    //                   are 8.02 m, at S = 1.08 (1 - 0.266 x 1.88) = 0.54 m/s: 14.85 s
    //                   and from x = 11.2 to 6 is 5.2 m at 1.19 m/s: 4.37 s
    let people = "for n in 1..4 {
        spawn { map: level[n], at: [(x, y) for x in 2..9 for y in 2..6], delay: 60 s, goal: out }
    }";
    let hydraulic = by_hand(&run(&format!("{STAIR}{people}")));
    assert_parts(&hydraulic, [60.0, 1.85 + 14.85 + 4.37, 176.02]);
    assert_eq!(hydraulic["governs"], "core");
    assert_eq!(hydraulic["elements"][0]["flight"], "core 0-1 upper");
}

#[test]
fn a_late_starter_governs_and_an_early_one_does_not_begin_the_queue() {
    let with_one_more = |delay: &str| {
        by_hand(&run(&format!(
            "{ROOM} spawn {{ {HUNDRED}, delay: 30 s, goal: out }}
            spawn {{ at: (1, 5), delay: {delay}, goal: out }}"
        )))
    };
    // 9.1 m at 1.4 (1 - 0.266 x 1.01) = 1.024 m/s, and 2.9 m at 1.19 m/s.
    let late = with_one_more("200 s");
    assert_parts(&late, [200.0, 8.89 + 2.44, 0.0]);
    assert_eq!(late["governs"], Value::Null);
    assert_parts(&with_one_more("0 s"), [30.0, 0.76 + 2.44, 109.89]);
}

#[test]
fn those_with_a_choice_are_shared_by_effective_width() {
    let shares = |rest: &str| people_through(&by_hand(&run(&hall("", rest))), ["west", "east"]);
    // 0.7 m against 1.4 m.
    for goal in ["out", "quickest(yard, street)"] {
        assert_eq!(
            shares(&format!(
                "spawn {{ at: places, agent: guest, goal: {goal} }}"
            )),
            [40, 80]
        );
    }
    assert_eq!(
        shares("spawn { at: places, agent: guest, goal: nearest(yard, street) }"),
        [60, 60]
    );
    let shortest = "scenario { routing: shortest }\nspawn { at: places, agent: guest, goal: out }";
    assert_eq!(shares(shortest), [60, 60]);
}

#[test]
fn the_limits_of_doors_are_respected() {
    let with = |keys: &str| {
        let people = "spawn { at: places, agent: guest, goal: out }";
        by_hand(&run(&hall(keys, people)))
    };
    for keys in [
        "open: false",
        "open: time < 5 s",
        "for: staff",
        "one_way: 0 deg",
    ] {
        assert_eq!(
            people_through(&with(keys), ["west", "east"]),
            [0, 120],
            "{keys}"
        );
    }
    assert_eq!(with("open: false")["shut"], json!(["west"]));
    assert_eq!(people_through(&with("one_way: 180 deg"), ["west"]), [40]);
    // 0.364 /s is a fifth of the east door's 1.82 /s.
    assert_eq!(
        people_through(&with("max_flow: 0.364 /s"), ["west", "east"]),
        [20, 100]
    );
}

#[test]
fn a_queue_waits_for_its_door_to_open() {
    let hydraulic = by_hand(&run(&format!(
        "{ROOM} door gate {{ area: doorway, open: time >= 50 s }}\nspawn {{ {HUNDRED}, goal: out }}"
    )));
    assert_parts(&hydraulic, [0.0, 0.76 + 2.44, 50.0 - 0.76 + 109.89]);
    assert_eq!(hydraulic["taken_as_open"], json!(["gate"]));
}

#[test]
fn an_escalator_is_ridden_its_own_way_and_lift_riders_are_left_out() {
    let hydraulic = by_hand(&run(
        "map low { walkable: rect(0, 0, 10, 8) }
        map high { walkable: rect(18, 0, 28, 8) + rect(0, 5, 18, 8), elevation: 6 m }
        let edge(x, y) = line((x, y), (x, y + 1))
        stairs rising { from: low, bottom: edge(10, 0.5), to: high, top: edge(18, 0.5), carries: 0.5 m/s }
        stairs falling { from: low, bottom: edge(10, 2.5), to: high, top: edge(18, 2.5), carries: -0.5 m/s }
        lift car { maps: [low, high], area: rect(3, 6, 5, 8), door: line((5, 6.4), (5, 7.6)), for: seated }
        goal out { map: low, area: rect(0, 0, 8, 4) }
        agent walker {}
        agent seated { steps: false }
        spawn { map: high, agent: walker, at: (20.38, 3), goal: out }
        spawn { map: high, agent: seated, at: (9, 7), goal: out }",
    ));
    // 2.38 m at 1.19 m/s, 10 m along the slope at 0.5 m/s, and 2 m at 1.19 m/s.
    assert_parts(&hydraulic, [0.0, 2.0 + 20.0 + 1.68, 0.0]);
    assert_eq!(people_through(&hydraulic, ["rising", "falling"]), [0, 1]);
    assert_eq!(hydraulic["left_out"]["by_lift"], 1);
}

#[test]
fn the_theatre_is_governed_by_its_three_exits_together() {
    let theatre = throng::Scenario::load(root().join("examples/jobs/theatre.throng")).unwrap();
    let hydraulic = by_hand(&theatre.start().unwrap().run());
    let elements = hydraulic["elements"].as_array().unwrap();
    // 600 / (1.3 x (0.9 + 0.9 + 1.5)) = 139.9 s
    for exit in &elements[..3] {
        assert!(
            (exit["passage_time"].as_f64().unwrap() - 139.9).abs() < 2.0,
            "{exit}"
        );
    }
    let seatway = elements
        .iter()
        .find(|each| each["kind"] == "seatway")
        .unwrap();
    assert_eq!(seatway["boundary_layer"], 0.0);
    assert!(elements.len() < 10, "{hydraulic:#}");
}

#[test]
fn a_crowd_too_large_to_follow_one_by_one_is_shared_as_well() {
    let hydraulic = by_hand(&run(
        "scenario { duration: 1 s, movement: grid }
        map field { walkable: rect(0, 0, 100, 100) + rect(-2, 48.8, 0, 50.8) + rect(100, 48, 102, 52) }
        goal out { area: rect(-2, 0, -1, 100) + rect(101, 0, 102, 100) }
        spawn { count: 10000, area: rect(0, 0, 100, 100), goal: out }",
    ));
    // 10,000 / (1.3 x (1.7 + 3.7)) = 1,424.5 s
    let time = hydraulic["evacuation_time"].as_f64().unwrap();
    assert!((time - 1424.5).abs() < 7.0, "{hydraulic:#}");
}

#[test]
fn there_is_no_calculation_where_there_is_no_evacuation() {
    for people in [
        "spawn { count: 5, rate: 1 /s, area: rect(0, 0, 2, 2), goal: out }",
        "scenario { duration: 20 s }\nplan stay { go out }\nspawn { at: (9, 5), plan: stay }",
    ] {
        assert_eq!(by_hand(&run(&format!("{ROOM}{people}"))), Value::Null);
    }
}

/// The simulated time over the calculated one, under `flows: sfpe`.
fn ratio(model: &str, building: &str, width: &str, people: &str, seed: u64) -> f64 {
    let script = format!("scenario {{ flows: sfpe, movement: {model} }}\n{building}{people}");
    let sized = scenario(&script).with_params(&[("width", width)]).unwrap();
    let summary = sized.start_with_seed(seed).unwrap().run();
    figure(&summary, "evacuation_time") / figure(&summary, "hydraulic.evacuation_time")
}

fn in_room(count: u32) -> String {
    format!("spawn {{ count: {count}, area: rect(0, 0, 10, 10), goal: out }}")
}

fn in_corridor(count: u32) -> String {
    format!("spawn {{ count: {count}, area: rect(0, 0, 25, 2), goal: out }}")
}

fn on_each_floor(count: u32) -> String {
    format!("for n in 1..4 {{ spawn {{ map: level[n], count: {count}, area: plate, goal: out }} }}")
}

#[test]
fn with_the_handbooks_flows_the_simulation_is_within_a_tenth_of_the_calculation() {
    for (building, width, people) in [
        (ROOM, "0.9 m", in_room(60)),
        (ROOM, "2 m", in_room(180)),
        (CORRIDOR, "1 m", in_corridor(50)),
        (CORRIDOR, "1.4 m", in_corridor(90)),
        (STAIR, "1.2 m", on_each_floor(25)),
        (STAIR, "1.6 m", on_each_floor(50)),
    ] {
        for seed in 1..=3 {
            let ratio = ratio("velocity", building, width, &people, seed);
            assert!(
                (ratio - 1.0).abs() < 0.1,
                "{ratio}: {width}, {people}, seed {seed}"
            );
        }
    }
}

#[test]
fn every_model_is_held_to_the_handbooks_flow() {
    for model in MODELS {
        let ratio = ratio(model, ROOM, "1.2 m", &in_room(50), 1);
        assert!((ratio - 1.0).abs() < 0.1, "{ratio} under {model}");
    }
}

#[test]
fn two_streams_share_a_doors_flow_and_both_get_through() {
    let summary = run(&format!(
        "scenario {{ flows: sfpe, duration: 5 min }}\n{ROOM}
        goal back {{ area: rect(0, 0, 1, 10) }}
        spawn {{ count: 25, area: rect(4, 0, 10, 10), goal: out }}
        spawn {{ count: 25, area: rect(10.4, 0, 13, 10), goal: back }}"
    ));
    assert_eq!(figure(&summary, "agents.left"), 50.0);
    assert!(figure(&summary, "evacuation_time") > 50.0 / 0.91);
}

#[test]
fn the_terminal_and_the_report_give_the_result_and_its_steps() {
    let folder = Folder::with(format!(
        "{ROOM} door gate {{ area: doorway }}\nspawn {{ {HUNDRED}, delay: 30 s, goal: out }}"
    ));
    let output = folder.throng("run s.throng -o out").ends(0);
    assert!(
        output.out.contains("2 min 23 s, governed by gate"),
        "{}",
        output.out
    );
    let report = folder.text("out/report.html");
    for words in [
        "100 people at 0.910",
        "2.9 m at 1.19 m",
        "against the handbook",
    ] {
        assert!(report.contains(words), "{words}");
    }
}
