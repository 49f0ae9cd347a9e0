//! Hazards, doors, bottlenecks and congestion, under both movement models.

use crate::support::{Folder, figure, root, scenario};
use throng::{Scenario, Summary};

const MODELS: [&str; 2] = ["velocity", "grid"];
/// Two rooms, joined in the south and, further from the goal, in the north.
const ROOMS: &str =
    "map m { walkable: rect(0, 0, 10, 16) + rect(10, 1.2, 14, 3.2) + rect(10, 12.8, 14, 14.8) + rect(14, 0, 24, 16) }
    goal out { area: rect(23.2, 0, 24, 4) }\nspawn { count: 40, area: rect(0, 0, 6, 6), goal: out }
    measure south { line: line((13, 0), (13, 4)) }\nmeasure north { line: line((13, 12), (13, 16)) }
    let south_way = rect(11.2, 1.2, 11.6, 3.2)\nlet north_way = rect(11.2, 12.8, 11.6, 14.8)\n";

fn script(model: &str, body: &str) -> String {
    format!("scenario \"\" {{ movement: {model}, duration: 4 min }}\n{body}")
}

fn run(model: &str, body: &str) -> Summary {
    scenario(&script(model, body)).start().unwrap().run()
}

fn example(name: &str, params: &[(&str, &str)]) -> Scenario {
    Scenario::load(root().join("examples").join(name))
        .unwrap()
        .with_params(params)
        .unwrap()
}

fn ways(summary: &Summary) -> [f64; 3] {
    [
        "measures.south.crossings",
        "measures.north.crossings",
        "agents.left",
    ]
    .map(|path| figure(summary, path))
}

#[test]
fn a_closed_door_or_a_hazard_sends_people_the_other_way() {
    for model in MODELS {
        assert_eq!(ways(&run(model, ROOMS)), [40.0, 0.0, 40.0], "{model}");
        for block in [
            "door d { area: south_way, open: time < 2 s }",
            "hazard h { at: (11, 2.2), inner: 1.5 m, while: time > 2 s }",
        ] {
            assert_eq!(
                ways(&run(model, &format!("{ROOMS}{block}"))),
                [0.0, 40.0, 40.0],
                "{model}: {block}"
            );
        }
    }
}

#[test]
fn without_rerouting_a_hazard_traps_people_as_in_the_paper() {
    for model in MODELS {
        let summary = run(
            &format!("{model}, routing: shortest"),
            &format!(
                "{ROOMS}hazard h {{ at: (11, 2.2), inner: 1.5 m, lethal: true, reroute: false }}"
            ),
        );
        assert_eq!(
            (ways(&summary), figure(&summary, "agents.casualties")),
            ([0.0; 3], 0.0),
            "{model}"
        );
    }
}

#[test]
fn those_with_no_way_wait_and_are_named() {
    for model in MODELS {
        let doors = |open: &str| {
            format!(
                "{ROOMS}door a {{ area: south_way, open: false }}\ndoor b {{ area: north_way, open: {open} }}"
            )
        };
        let folder = Folder::with(script(model, &doors("false")));
        assert!(
            folder
                .throng("run s.throng -o out")
                .ends(0)
                .out
                .contains("40 people are cut off"),
            "{model}"
        );
        let agents = &folder.json("out/summary.json")["agents"];
        assert_eq!(
            ["left", "cut_off", "stuck"].map(|key| agents[key].as_u64().unwrap()),
            [0, 40, 0],
            "{model}"
        );
        assert!(
            folder
                .text("out/report.html")
                .split("id=\"cut-off\"")
                .nth(1)
                .unwrap()
                .contains("no. 1 at")
        );

        let summary = run(model, &doors("time > 60 s"));
        assert_eq!(
            (ways(&summary), figure(&summary, "agents.cut_off")),
            ([0.0, 40.0, 40.0], 0.0),
            "{model}"
        );
        assert!(figure(&summary, "measures.north.first") > 60.0);
    }
}

#[test]
fn a_door_keeps_to_its_greatest_flow() {
    for model in MODELS {
        // Both faces lie on the centres of the grid's cells.
        let summary = run(
            model,
            &format!("{ROOMS}door gate {{ area: rect(11, 1.2, 12.2, 3.2), max_flow: 30 /min }}"),
        );
        assert!(
            (figure(&summary, "measures.south.flow") / 0.5 - 1.0).abs() < 0.05,
            "{model}: {}",
            summary.to_json()
        );
    }
}

#[test]
fn casualties_are_those_whom_the_core_can_see() {
    for model in MODELS {
        let body = "map m { walkable: rect(0, 0, 12, 8) - rect(6, 0, 6.4, 8) }
            spawn { at: [(4.2, 4.2), (5.4, 3), (7, 4.2), (1, 4.2)] }
            hazard blast { at: (5, 4), inner: 2.5 m, outer: 2.5 m, lethal: true, while: time > 1 s }";
        let mut simulation = scenario(&script(model, body)).start().unwrap();
        assert_eq!(
            figure(&simulation.run(), "agents.casualties"),
            2.0,
            "{model}"
        );
        let mut alive: Vec<u32> = simulation.people().map(|person| person.id()).collect();
        alive.sort_unstable();
        assert_eq!(alive, [3, 4], "{model}");
    }
}

#[test]
fn all_who_survive_the_fire_leave_by_the_other_way() {
    for model in MODELS {
        let fire = example("fire.throng", &[("movement", model)]);
        for seed in 1..=3 {
            let summary = fire.start_with_seed(seed).unwrap().run();
            let [left, fallen, back] = ["agents.left", "agents.casualties", "goals.back.arrivals"]
                .map(|path| figure(&summary, path));
            assert!(
                summary.meets_expectations() && left + fallen == 250.0,
                "{model}: {}",
                summary.to_json()
            );
            assert!(
                fallen > 0.0 && fallen < 25.0 && back > 180.0,
                "{model}: {}",
                summary.to_json()
            );
        }
    }
}

#[test]
fn each_doorway_is_a_bottleneck_and_the_narrowest_costs_most() {
    let source = std::fs::read_to_string(root().join("examples/layered/doorways.throng")).unwrap();
    for model in MODELS {
        let folder = Folder::with(source.replace("movement: grid", &format!("movement: {model}")));
        let found = folder.throng("inspect s.throng --json").ends(0).json();
        let found = found["bottlenecks"].as_array().unwrap();
        assert_eq!(found.len(), 3, "{found:?}");
        for (found, doorway) in
            found
                .iter()
                .zip([[20.2, 2.6, 1.2], [30.2, 8.8, 1.6], [10.2, 8.4, 3.2]])
        {
            let numbers = [&found["at"][0], &found["at"][1], &found["width"]]
                .map(|value| value.as_f64().unwrap());
            assert!(
                numbers
                    .iter()
                    .zip(doorway)
                    .all(|(a, b)| (a - b).abs() < 0.25),
                "{model}: {found}"
            );
        }
        folder.throng("run s.throng -o out --no-record").ends(0);
        assert_eq!(
            folder.json("out/summary.json")["bottlenecks"][0]["at"],
            found[0]["at"],
            "{model}"
        );
    }
}

#[test]
fn avoiding_congestion_uses_the_wide_exit_and_saves_time() {
    for model in MODELS {
        let [avoiding, blind] = ["3", "20"].map(|high| {
            example(
                "layered/two_exits.throng",
                &[("movement", model), ("high", high)],
            )
            .start()
            .unwrap()
            .run()
        });
        assert!(
            figure(&avoiding, "goals.b.arrivals") > 100.0
                && figure(&blind, "goals.b.arrivals") == 0.0,
            "{model}"
        );
        assert!(
            avoiding.evacuation_time().unwrap() < 0.7 * blind.evacuation_time().unwrap(),
            "{model}"
        );
    }
}

#[test]
fn quickest_shares_out_a_crowd_without_dithering() {
    for model in MODELS {
        let body = |choice: &str| {
            format!(
                "map hall {{ walkable: rect(0, 0, 32, 16) + rect(6, 16, 7.2, 18) + rect(24.8, 16, 26, 18) }}
                 goal a {{ area: rect(6, 17.2, 7.2, 18) }}\ngoal b {{ area: rect(24.8, 17.2, 26, 18) }}
                 spawn {{ count: 300, area: rect(0, 0, 14, 12), goal: {choice}(a, b) }}"
            )
        };
        let mut simulation = scenario(&script(model, &body("quickest"))).start().unwrap();
        // All start in the west. A few may give up on the east exit, but nobody then changes their mind again.
        let mut crossings = [0; 301];
        while !simulation.is_finished() {
            simulation.step();
            for (id, [x, _]) in simulation
                .people()
                .map(|person| (person.id() as usize, person.position()))
            {
                crossings[id] += u32::from(if crossings[id] % 2 == 0 {
                    x > 16.0
                } else {
                    x < 13.0
                });
            }
        }
        let (summary, nearest) = (simulation.summary(), run(model, &body("nearest")));
        assert!(crossings.iter().all(|&count| count <= 2), "{model}");
        assert!(
            crossings.iter().filter(|&&count| count == 2).count() < 15,
            "{model}"
        );
        assert!(
            (110.0..160.0).contains(&figure(&summary, "goals.b.arrivals")),
            "{model}: {}",
            summary.to_json()
        );
        assert!(
            summary.evacuation_time().unwrap() < 0.7 * nearest.evacuation_time().unwrap(),
            "{model}"
        );
    }
}

#[test]
fn a_turnstile_serves_both_ways() {
    for model in MODELS {
        let back = "goal home { area: rect(0, 0, 0.8, 4) }\nspawn { count: 30, area: rect(14, 0, 20, 5), goal: home }";
        let summary = run(
            &format!("{model}, routing: shortest"),
            &format!("{ROOMS}{back}\ndoor gate {{ area: south_way, max_flow: 1 /s }}"),
        );
        assert_eq!(ways(&summary), [70.0, 0.0, 70.0], "{model}");
    }
}

#[test]
fn a_line_moves_to_another_desk_or_is_cut_off() {
    for model in MODELS {
        let outcome = |goal: &str| {
            let body = format!(
                "map m {{ walkable: rect(0, 0, 24, 12) }}
                 goal near {{ area: rect(11, 2, 12, 3), service: 3 s }}\ngoal far {{ area: rect(1, 6, 2, 7), service: 3 s }}
                 spawn {{ count: 20, area: rect(16, 0, 22, 12), goal: {goal} }}
                 hazard spill {{ at: (11.5, 2.5), inner: 2 m, while: time > 20 s }}"
            );
            let summary = run(model, &body);
            ["agents.remaining", "agents.cut_off", "goals.far.arrivals"]
                .map(|path| figure(&summary, path))
        };
        let ([remaining, _, served], [left_over, cut_off, _]) =
            (outcome("nearest(near, far)"), outcome("near"));
        assert!(
            remaining == 0.0 && served > 10.0 && left_over > 10.0 && cut_off == left_over,
            "{model}"
        );
    }
}
