//! CrowdMixer (Blyth and Hamilton): their tables and tests, through the language.

use crate::support::{Folder, figure, scenario};
use serde_json::{Value, json};

const FLOOR: &str = "map m { walkable: rect(-10, -10, 10, 10) }\n";
const FOUR_WAYS: &str = "state standing {
    action backward { move: (0, -0.1) }; action forward { move: (0, 0.1) }
    action left { move: (-0.1, 0) }; action right { move: (0.1, 0) }
}";

pub(crate) fn explain(script: &str, agent: u32, at: f64) -> Value {
    Folder::with(script)
        .throng(&format!(
            "explain s.throng --agent {agent} --at {at} --json"
        ))
        .ends(0)
        .json()
}

#[track_caller]
fn assert_odds(account: &Value, expected: &[(&str, f64)]) {
    assert_eq!(
        account["actions"].as_object().unwrap().len(),
        expected.len(),
        "{account:#}"
    );
    for (action, probability) in expected {
        assert!(
            (account["actions"][action].as_f64().unwrap() - probability).abs() < 1.5e-4,
            "{action} in {account:#}"
        );
    }
}

#[test]
fn table_1() {
    let account = explain(
        &format!(
            "{FLOOR}sensor centre = proximity(0, 0)
             inclination outward {{ alpha: 2, effect {{ sensor: centre, actions: [forward], kind: direct_boolean, magnitude: 3 }} }}
             agent a {{ state s {{ action forward {{ move: (0, 1) }}; action backward {{ move: (0, -1) }}; action about {{ turn: 180 deg }} }} }}
             situation all {{ inclinations: [outward] }}\nspawn {{ at: [(0, 2)] }}"
        ),
        1,
        0.0,
    );
    assert_odds(
        &account,
        &[("forward", 0.6487), ("backward", 0.1756), ("about", 0.1756)],
    );
    let inclination = &account["inclinations"]["outward"];
    for (action, sigmoid) in [("forward", 0.9933), ("about", 0.2689)] {
        assert!((inclination["factors"][action].as_f64().unwrap() - sigmoid).abs() < 1e-4);
    }
    assert_eq!(
        inclination["sensors"],
        json!([{ "sensor": "centre", "file": "s.throng", "line": 3, "readings": { "forward": true } }])
    );
}

/// The paper omits its constants; alpha times magnitude = 15 gives both its single rows. It does not define how it
/// composes, and prints 0.0398, 0.6512, 0.1797, 0.1292; the last row here is the product of the two above it.
#[test]
fn table_2() {
    for (inclinations, [backward, forward, left, right]) in [
        ("", [0.25; 4]),
        ("from_right", [0.1330, 0.3404, 0.4570, 0.0697]),
        ("from_left", [0.1094, 0.3800, 0.0809, 0.4297]),
        ("from_right, from_left", [0.0690, 0.6136, 0.1754, 0.1420]),
    ] {
        let script = format!(
            "{FLOOR}agent a {{ {FOUR_WAYS} }}\nspawn {{ at: [(-0.1, 0.3)] }}\nsituation s {{ inclinations: [{inclinations}] }}
             inclination from_right {{ alpha: 2, effect {{ sensor: proximity(0.5, 0), kind: direct_numeric, magnitude: 7.5 }} }}
             inclination from_left {{ alpha: 3, effect {{ sensor: proximity(-0.5, 0), kind: direct_numeric, magnitude: 5 }} }}"
        );
        assert_odds(
            &explain(&script, 1, 0.0),
            &[
                ("backward", backward),
                ("forward", forward),
                ("left", left),
                ("right", right),
            ],
        );
    }
}

#[test]
fn table_3() {
    let arms = [
        ("backward", "-1, -5, 1, 1"),
        ("forward", "-1, -1, 1, 5"),
        ("left", "-5, -1, 1, 1"),
        ("right", "-1, -1, 5, 1"),
    ];
    let situations = arms.map(|(name, area)| {
        format!("situation {name} {{ area: rect({area}), state s {{ action {name} {{}} }} }}\n")
    });
    let script = format!(
        "{FLOOR}{}spawn {{ at: [(0, -3), (0, 3), (-3, 0), (3, 0), (0, 0), (5, 5)] }}",
        situations.concat()
    );
    for ((name, _), agent) in arms.into_iter().zip(1..) {
        assert_odds(&explain(&script, agent, 0.0), &[(name, 1.0)]);
    }
    assert_odds(
        &explain(&script, 5, 0.0),
        &arms.map(|(name, _)| (name, 0.25)),
    );
    assert_odds(&explain(&script, 6, 0.0), &[]);
    assert_eq!(
        Folder::with(&script).probe("s.throng", [0.0, 0.0])["situations"],
        json!(["backward", "forward", "left", "right"])
    );
}

/// Five agents of each of two types in each of nine zones; the counts are those of the zone where Backward and Right
/// overlap, whose people have types of their own. The paper finds differences under 4%.
#[test]
fn test_3_observed_frequencies_match_the_expected() {
    let mut script = format!("scenario {{ duration: 400 s }}\n{FLOOR}");
    for (name, area, diagonals) in [
        ("forward", "-9, 3, 9, 9", ["up_left", "up_right"]),
        ("backward", "-9, -9, 9, -3", ["back_left", "back_right"]),
        ("left", "-9, -9, -3, 9", ["up_left", "back_left"]),
        ("right", "3, -9, 9, 9", ["up_right", "back_right"]),
    ] {
        let [one, other] = diagonals;
        script += &format!(
            "situation {name} {{ area: rect({area}), for: [straight, watched_straight], state s {{ action {name} {{}} }} }}
             situation {name}_too {{ area: rect({area}), for: [diagonal, watched_diagonal], state s {{ action {one} {{}}; action {other} {{}} }} }}\n"
        );
    }
    for (kind, zone) in ["straight", "diagonal"]
        .into_iter()
        .flat_map(|kind| (0..9).map(move |zone| (kind, zone)))
    {
        let prefix = if zone == 2 { "watched_" } else { "" };
        script += &format!(
            "spawn {{ agent: {prefix}{kind}, count: 5, area: circle({}, {}, 2) }}\n",
            zone % 3 * 6 - 6,
            zone / 3 * 6 - 6
        );
    }
    script += "agent straight {}; agent diagonal {}; agent watched_straight {}; agent watched_diagonal {}";
    let summary: Value =
        serde_json::from_str(&scenario(&script).start().unwrap().run().to_json()).unwrap();
    for (kind, expected) in [
        ("watched_straight", &["backward", "right"][..]),
        ("watched_diagonal", &["back_left", "back_right", "up_right"]),
    ] {
        for (action, count) in summary["actions"][kind].as_object().unwrap() {
            let share = if expected.contains(&action.as_str()) {
                1.0 / expected.len() as f64
            } else {
                0.0
            };
            assert!(
                (count.as_f64().unwrap() / 2005.0 - share).abs() <= 0.1 * share,
                "{kind} {action}: {count}"
            );
        }
    }
}

#[test]
fn draws_follow_the_probabilities_that_explain_gives() {
    let script = format!(
        "scenario {{ duration: 100 s }}\n{FLOOR}spawn {{ count: 50, area: m }}
         agent a {{ inclinations: [keen], state s {{ action x {{ takes: 0.1 }}; action y {{ takes: 0.1, weight: 3 }} }} }}
         inclination keen {{ effect {{ sensor: true, actions: x, kind: direct_boolean, magnitude: 2 }} }}"
    );
    // The factors are sigmoid(1) and sigmoid(-1), whose ratio is e.
    let x = std::f64::consts::E / (std::f64::consts::E + 3.0);
    assert_odds(&explain(&script, 7, 3.05), &[("x", x), ("y", 1.0 - x)]);
    assert!(
        (figure(&scenario(&script).start().unwrap().run(), "actions.a.x") / 50_050.0 - x).abs()
            < 0.007
    );
}

#[test]
fn every_sensor_reads_its_closed_form() {
    let root2 = 2f64.sqrt();
    // For backward, forward, left and right: the numeric readings, then the Boolean ones.
    for (sensor, numbers, truths) in [
        (
            "proximity(0, 3)",
            [0.1, -0.1, 0.001666, 0.001666],
            [true, false, true, true],
        ),
        (
            "orientation(5, 0, within: 0.5)",
            [root2, root2, 2.0, 0.0],
            [false, false, false, true],
        ),
        (
            "orientation(5, 0, within: 91 deg)",
            [root2, root2, 2.0, 0.0],
            [true, true, false, true],
        ),
        ("occupied(rect(2, -1, 4, 1))", [1.0; 4], [true; 4]),
        ("occupied(rect(5, 5, 6, 6))", [0.0; 4], [false; 4]),
        ("signal(set_now)", [1.0; 4], [true; 4]),
        ("signal(never)", [0.0; 4], [false; 4]),
        // The one at 1 m is behind a wall.
        ("nearest(within: 3.5 m)", [3.0; 4], [true; 4]),
        ("nearest(rare, within: 3.5 m)", [7.0; 4], [false; 4]),
    ] {
        let script = format!(
            "map m {{ walkable: rect(-10, -10, 10, 10) - rect(-0.6, -2, -0.5, 2) }}\nsignal set_now; signal never; at 0 s {{ set set_now = true }}
             agent a {{ inclinations: [i], {FOUR_WAYS} }}\nagent common {{}}\nagent rare {{}}\nsensor it = {sensor}
             inclination i {{ effect {{ sensor: it, kind: inverse_numeric }}; effect {{ sensor: it, kind: inverse_boolean, magnitude: 2 }} }}
             spawn {{ at: [(0, 0)] }}\nspawn {{ agent: common, at: [(3, 0), (-1, 0)] }}\nspawn {{ agent: rare, at: [(0, 7)] }}"
        );
        let account = explain(&script, 1, 0.0);
        let inclination = &account["inclinations"]["i"];
        for (index, action) in ["backward", "forward", "left", "right"]
            .into_iter()
            .enumerate()
        {
            let [number, truth] =
                [0, 1].map(|effect| &inclination["sensors"][effect]["readings"][action]);
            assert!(
                (number.as_f64().unwrap() - numbers[index]).abs() < 1e-5 && *truth == truths[index],
                "{sensor}: {inclination:#}"
            );
            let sigmoid =
                1.0 / (1.0 + (1.0 + numbers[index] + 2.0 * f64::from(truths[index])).exp());
            assert!(
                (inclination["factors"][action].as_f64().unwrap() - sigmoid).abs() < 1e-5,
                "{sensor}"
            );
        }
    }
}

#[test]
fn huge_magnitudes_keep_their_order() {
    let script = format!(
        "{FLOOR}agent a {{ inclinations: [i], state s {{ action x {{}}; action y {{}} }} }}\nspawn {{ at: [(0, 0)] }}
         inclination i {{ effect {{ sensor: true, kind: inverse_boolean, magnitude: 5000 }}; effect {{ sensor: true, actions: x, kind: direct_boolean }} }}"
    );
    assert_odds(&explain(&script, 1, 0.0), &[("x", 0.7311), ("y", 0.2689)]);
}

#[test]
fn actions_move_turn_and_take_their_time() {
    let script = format!(
        "{FLOOR}spawn {{ at: [(0, 0)], heading: 0 deg }}
         agent a {{
           state one {{ action x {{ move: (0, 3), takes: 2 s, to: two }} }}
           state two {{ action y {{ turn: 90 deg, takes: 0.5 s, to: three }} }}
           state three {{ action z {{ forward: 4 m, takes: 2.5 s, to: four }} }}
           state four
         }}"
    );
    for (time, state, position) in [
        (1.0, "one", [0.0, 1.5]),
        (2.2, "two", [0.0, 3.0]),
        (9.0, "four", [-4.0, 3.0]),
    ] {
        let account = explain(&script, 1, time);
        assert_eq!(
            (&account["state"], &account["position"]),
            (&json!(state), &json!(position))
        );
    }
    let summary = scenario(&format!("scenario {{ duration: 9 s }}\n{script}"))
        .start()
        .unwrap()
        .run();
    assert_eq!(
        ["one", "two", "three", "four"].map(|state| figure(&summary, &format!("states.a.{state}"))),
        [2.0, 0.5, 2.5, 4.0]
    );
}

#[test]
fn a_state_that_vanishes_gives_way_to_the_first_once_its_action_is_done() {
    let script = format!(
        "{FLOOR}spawn {{ at: [(0, 0)] }}\nagent a {{ state idle {{ action rest {{}} }} }}
         situation slide {{
           area: rect(-1, -1, 1, 1)
           state idle {{ action rest {{ to: sliding }} }}
           state sliding {{ action slide {{ move: (4, 0), takes: 4 s }} }}
         }}"
    );
    let at =
        |time| ["state", "action", "situations"].map(|key| explain(&script, 1, time)[key].clone());
    assert_eq!(
        at(1.5),
        [json!("sliding"), json!("slide"), json!(["slide"])]
    );
    assert_eq!(at(4.0), [json!("sliding"), json!("slide"), json!([])]);
    assert_eq!(at(5.0), [json!("idle"), json!("rest"), json!([])]);
    assert_eq!(explain(&script, 1, 9.0)["position"], json!([4.0, 0.0]));
}

#[test]
fn a_failing_while_ends_its_action_at_once_and_the_plan_goes_on() {
    let script = format!(
        "{FLOOR}signal alarm\nat 5 s {{ set alarm = true }}\ngoal out {{ area: rect(5, -10, 10, 10) }}\nagent a {{ speed: 1 }}
         situation calm {{ while: not alarm, state dozing {{ action sleep {{ takes: 1 h }} }} }}\nspawn {{ at: [(0, 0)], goal: out }}"
    );
    assert!(
        (scenario(&script)
            .start()
            .unwrap()
            .run()
            .evacuation_time()
            .unwrap()
            - 10.0)
            .abs()
            < 0.15
    );
}

#[test]
fn proceed_carries_on_with_the_plan_between_other_actions() {
    let script = format!(
        "{FLOOR}goal out {{ area: rect(4.95, -10, 10, 10) }}\nspawn {{ at: [(0, 0)], goal: out }}
         agent a {{ speed: 1, state on {{ action walk {{ proceed: true, takes: 2 s, to: off }} }}; state off {{ action pause {{ takes: 3 s, to: on }} }} }}"
    );
    assert_eq!(
        scenario(&script).start().unwrap().run().evacuation_time(),
        Some(11.0)
    );
}

#[test]
fn paces_multiply_by_type_place_and_time() {
    let time = |kind: &str| {
        let script = format!(
            "map m {{ walkable: rect(0, 0, 31, 2) }}\ngoal out {{ area: rect(30, 0, 31, 2) }}
             agent quick {{ speed: 1, pace: 2 }}\nagent plain {{ speed: 1 }}
             situation mud {{ area: rect(10, 0, 20, 2), pace: 50% }}
             situation frozen {{ for: [plain], while: time >= 2 s and time < 6 s, pace: 0 }}
             spawn {{ agent: {kind}, at: [(0.5, 1)], goal: out }}"
        );
        scenario(&script)
            .start()
            .unwrap()
            .run()
            .evacuation_time()
            .unwrap()
    };
    assert!(
        (time("quick") - 19.75).abs() < 0.25 && (time("plain") - 43.5).abs() < 0.25,
        "{} {}",
        time("quick"),
        time("plain")
    );
}

#[test]
fn explain_tells_the_place_in_the_plan_and_refuses_the_absent() {
    let folder = Folder::with(format!(
        "{FLOOR}goal g {{ area: circle(8, 0, 1) }}\nagent a {{ var tries = 2; speed: 1 }}
         plan outer {{ wait 1 s\n do inner\n leave }}\nplan inner {{ go g }}\nspawn {{ at: [(0, 0)], plan: outer }}"
    ));
    let account = folder
        .throng("explain s.throng --agent 1 --at 0.05min --json")
        .ends(0)
        .json();
    let frames: Vec<_> = account["plan"]
        .as_array()
        .unwrap()
        .iter()
        .map(|f| json!([f["in"], f["statement"], f["line"]]))
        .collect();
    assert_eq!(
        frames,
        [
            json!(["plan outer", "do inner", 5]),
            json!(["plan inner", "go g", 7])
        ]
    );
    assert_eq!(
        [&account["goal"], &account["vars"]],
        [&json!("g"), &json!({ "tries": 2.0 })]
    );
    let text = folder
        .throng("explain s.throng --agent 1 --at 3")
        .ends(0)
        .out;
    assert!(
        text.split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .contains("plan inner go g s.throng:7 making for g at 1 m/s"),
        "{text}"
    );
    assert!(
        folder
            .throng("explain s.throng --agent 1 --at 60")
            .ends(2)
            .err
            .contains("they left at 8")
    );
    assert!(
        folder
            .throng("explain s.throng --agent 2 --at 1")
            .ends(2)
            .err
            .contains("only 1 had entered")
    );
}
