//! What every movement model must do. Each test runs under all four, and only `movement` differs.

use crate::oracle::{Plan, distance};
use crate::plans::random_plan;
use crate::support::{Folder, Random, figure, scenario};
use crate::{MODELS, ROOM, advance};
use throng::{Scenario, Summary};

fn under(model: &str, script: &str) -> Scenario {
    scenario(&format!(
        "scenario {{ movement: {model}, duration: 10 min }}\n{script}"
    ))
}

/// Runs to the end, and checks that everyone has left.
#[track_caller]
fn emptied(model: &str, script: &str) -> Summary {
    let summary = under(model, script).start().unwrap().run();
    assert!(
        summary.evacuation_time().is_some(),
        "{model}: {script}\n{}",
        summary.to_json()
    );
    summary
}

#[test]
fn on_random_plans_everyone_arrives_and_nobody_enters_a_wall() {
    for (model, seed) in MODELS
        .into_iter()
        .flat_map(|model| (1..=3).map(move |seed| (model, seed)))
    {
        let mut random = Random::new(40 + seed);
        let (plan, map) = random_plan(&mut random);
        let [a, b] = [0, 1].map(|_| plan.random_point(&mut random, 0.4));
        let speed = ["normal(1.34, 0.26)", "uniform(3, 6)", "1"][seed as usize % 3];
        let script = format!(
            "map m {{ {map} }}\ngoal a {{ area: circle({}, {}, 0.6) }}\ngoal b {{ area: circle({}, {}, 0.6) }}
            agent any {{ speed: {speed}, radius: uniform(0.12, 0.2) }}
            spawn {{ count: 100, area: m, goal: choice(a: 1, b: 1) }}",
            a[0], a[1], b[0], b[1]
        );
        // On the grid a body is a point, which may stand anywhere on the floor. Runners get a step in which they hop once.
        let script = format!(
            "scenario {{ movement: {model}, step: {} }}\n{script}",
            if seed == 1 { 0.05 } else { 0.1 }
        );
        let summary = plan.watch_with(
            scenario(&script).start().unwrap(),
            if model == "grid" { 0.0 } else { 0.96 },
        );
        assert_eq!(
            figure(&summary, "agents.left"),
            100.0,
            "{model}, seed {seed}"
        );
    }
}

#[test]
fn a_lone_walker_takes_distance_over_speed() {
    let script = "map m { walkable: rect(-1, 0, 41, 2) }\ngoal g { area: rect(40, 0, 41, 2) }
        agent a { speed: 1.33 }\nspawn { at: [(0, 1)], goal: g }";
    for model in MODELS {
        let time = emptied(model, script).evacuation_time().unwrap();
        assert!((time - 40.0 / 1.33).abs() < 0.7, "{model}: {time}");
    }
}

#[test]
fn nothing_locks_in_narrow_places() {
    for model in MODELS {
        // The passage's width and length, and the people going each way.
        for (width, length, east, west) in [
            (0.5, 4.0, 1, 1),
            (0.5, 2.0, 8, 8),
            (0.45, 0.4, 40, 0),
            (0.8, 0.4, 25, 25),
            (1.2, 3.0, 40, 40),
        ] {
            let script = format!(
                "let far = 8 + {length}
                map m {{ walkable: rect(0, 0, 8, 8) + rect(8, 4, far, 4 + {width}) + rect(far, 0, far + 8, 8) }}
                goal west {{ area: rect(0, 0, 0.5, 8) }}\ngoal east {{ area: rect(far + 7.5, 0, far + 8, 8) }}
                spawn {{ count: {east}, area: rect(0, 0, 8, 8), goal: east }}
                spawn {{ count: {west}, area: rect(far, 0, far + 8, 8), goal: west }}"
            );
            emptied(model, &script);
        }
    }
}

#[test]
fn thin_goals_and_goals_that_hug_a_wall_are_reached() {
    for model in MODELS {
        for area in [
            "rect(5, 0, 5.001, 6)",
            "rect(9.99, 2, 12, 3)",
            "rect(9.95, 5.95, 10, 6)",
            "circle(5, 3, 0.01)",
        ] {
            let script = format!(
                "map m {{ walkable: rect(0, 0, 10, 6) }}\ngoal g {{ area: {area} }}\nspawn {{ count: 20, area: rect(0, 0, 4, 6), goal: g }}"
            );
            emptied(model, &script);
        }
    }
}

#[test]
fn those_who_start_on_one_spot_or_stand_in_the_way_stop_nobody() {
    let script = "map m { walkable: rect(0, 0, 10, 6) - rect(4.8, 0, 5.2, 2.4) - rect(4.8, 3.2, 5.2, 6) }
        goal exit { area: rect(9.5, 0, 10, 6) }
        spawn { at: [(5, 2.8)], delay: 90 s, goal: exit }\nspawn { at: [(2, 2)], count: 6, goal: exit }";
    for model in MODELS {
        let mut simulation = under(model, script).start().unwrap();
        advance(&mut simulation, 89.0);
        let rest: Vec<_> = simulation
            .people()
            .map(|person| person.position())
            .collect();
        assert!(
            rest.len() == 1 && distance(rest[0], [5.0, 2.8]) < 0.3,
            "{model}: {rest:?}"
        );
    }
}

#[test]
fn situations_take_effect() {
    let script = "map m { walkable: rect(0, 0, 32, 2) }\ngoal g { area: rect(31, 0, 32, 2) }\nagent a { speed: 1 }
        situation mud { area: rect(10, 0, 20, 2), pace: 50% }
        situation view { area: rect(24, 0, 26, 2), on enter { wait 7 s } }
        spawn { at: [(1, 1)], goal: g }";
    for model in MODELS {
        let time = emptied(model, script).evacuation_time().unwrap();
        assert!((time - (20.0 + 20.0 + 7.0)).abs() < 1.5, "{model}: {time}");
    }
}

#[test]
fn plans_with_lines_waits_and_wandering_take_effect() {
    let script = "map m { walkable: rect(0, 0, 20, 12) }\ngoal exit { area: rect(19.5, 0, 20, 12) }
        goal desk { area: rect(8, 11, 9.2, 12), service: 4 s }\ngoal lobby { area: rect(12, 0, 18, 5) }
        var done = 0
        plan visit { go desk; wander 3 s; go lobby; set done = done + 1; wait until done == 15; go exit; leave }
        spawn { count: 15, area: rect(0, 0, 5, 5), plan: visit }";
    for model in MODELS {
        let summary = emptied(model, script);
        assert_eq!(
            ["desk", "lobby", "exit"]
                .map(|goal| figure(&summary, &format!("goals.{goal}.arrivals"))),
            [15.0; 3]
        );
        assert!(
            (75.0..160.0).contains(&summary.evacuation_time().unwrap()),
            "{model}: {}",
            summary.to_json()
        );
    }
}

#[test]
fn doors_take_effect() {
    let script = |door: &str| {
        format!(
            "{}door gate {{ area: rect(4.8, 2, 5.2, 4), {door} }}\nmeasure past {{ line: line((5.6, 0), (5.6, 6)) }}
            spawn {{ count: 25, area: rect(0, 0, 4, 6), goal: exit }}",
            ROOM.replacen("6)", "6) - rect(4.8, 0, 5.2, 2) - rect(4.8, 4, 5.2, 6)", 1)
        )
    };
    for model in MODELS {
        let first = figure(
            &emptied(model, &script("open: time >= 20 s")),
            "measures.past.first",
        );
        assert!((20.0..23.0).contains(&first), "{model}: {first}");
        let flow = figure(
            &emptied(model, &script("max_flow: 0.5 /s")),
            "measures.past.flow",
        );
        assert!((0.35..0.53).contains(&flow), "{model}: {flow}");
    }
}

#[test]
fn hazards_take_effect() {
    for model in MODELS {
        let fire = crate::example("fire")
            .with_params(&[("movement", model)])
            .unwrap();
        let summary = fire.start().unwrap().run();
        assert!(
            summary.meets_expectations() && figure(&summary, "agents.casualties") > 0.0,
            "{model}: {}",
            summary.to_json()
        );

        let script = format!(
            "{ROOM}hazard pit {{ at: (5, 3), inner: 1.2 m, outer: 2 m }}\nspawn {{ count: 40, area: rect(0, 0, 3, 6), goal: exit }}"
        );
        let mut simulation = under(model, &script).start().unwrap();
        while !simulation.is_finished() {
            assert!(
                simulation
                    .people()
                    .all(|person| distance(person.position(), [5.0, 3.0]) >= 1.2),
                "{model}"
            );
            simulation.step();
        }
        assert!(simulation.summary().evacuation_time().is_some(), "{model}");
    }
}

#[test]
fn a_crush_at_any_step_leaves_every_number_finite_and_everyone_on_the_floor() {
    let outline = [
        [0.0, 0.0],
        [6.0, 0.0],
        [6.0, 2.8],
        [7.0, 2.8],
        [7.0, 3.6],
        [6.0, 3.6],
        [6.0, 6.0],
        [0.0, 6.0],
    ];
    for (model, step) in MODELS
        .into_iter()
        .flat_map(|model| [0.02, 0.25].map(|step| (model, step)))
    {
        let script = format!(
            "scenario {{ movement: {model}, step: {step}, duration: 10 s }}
            map m {{ walkable: rect(0, 0, 6, 6) + rect(6, 2.8, 7, 3.6) }}\ngoal g {{ area: rect(6.6, 0, 7, 6) }}
            agent a {{ speed: 9, mass: uniform(5, 200) }}\nspawn {{ density: 5 /m2, area: rect(0, 0, 6, 6), goal: g }}"
        );
        let summary =
            Plan::new(&[vec![outline.to_vec()]]).watch(scenario(&script).start().unwrap());
        assert!(
            figure(&summary, "agents.left") >= 5.0,
            "{model} at {step}: {}",
            summary.to_json()
        );
    }
}

#[test]
fn every_byte_is_the_same_at_any_thread_count_and_without_vectors() {
    let (_, map) = random_plan(&mut Random::new(5));
    let folder = Folder::with(format!(
        "scenario {{ duration: 2.5 s }}\nmap m {{ {map} }}
        goal a {{ area: rect(0, 0, 1, 24) }}\ngoal b {{ area: rect(23, 0, 24, 24) }}
        emotion fear {{}}\nagent p {{ pace: 1 + fear, at 0.5 s {{ if chance(2%) {{ set fear = 1 }} }} }}
        group pair {{ members: [p, p] }}\nhazard h {{ at: (8, 8), while: time > 1 s }}
        spawn {{ count: 500, area: m, goal: choice(a, b) }}\nspawn {{ group: pair, count: 300, area: m, goal: nearest(a, b) }}"
    ));
    for model in MODELS {
        let outputs = |name: &str| {
            ["recording.bin", "summary.json", "report.html"]
                .map(|file| folder.read(&format!("{name}/{file}")))
        };
        let run = |rest: &str| format!("run s.throng --set movement={model} -o {rest}");
        folder.throng(&run("one --threads 1")).ends(0);
        folder.throng(&run("five --threads 5")).ends(0);
        assert!(
            folder
                .command(&run("scalar"))
                .env("THRONG_NO_SIMD", "1")
                .output()
                .unwrap()
                .status
                .success()
        );
        assert!(
            outputs("one") == outputs("five") && outputs("one") == outputs("scalar"),
            "{model}"
        );
    }
}

#[test]
fn each_model_obeys_its_own_parameters_and_no_others() {
    let script = "map m { walkable: rect(0, 0, 6, 6) + rect(6, 2.4, 9, 3.6) }\ngoal g { area: rect(8.5, 0, 9, 6) }
        spawn { count: 50, area: rect(0, 0, 6, 6), goal: g }\n";
    let slower = [
        "velocity { time_gap: 1.5 s }",
        "grid { time_gap: 2 s }",
        "social_force { repulsion: 1500 N }",
        "priority { comfort: 6, effort: 100 }",
    ];
    for (index, model) in MODELS.into_iter().enumerate() {
        let time = |more: &[&str]| {
            emptied(model, &(script.to_owned() + &more.join("\n")))
                .evacuation_time()
                .unwrap()
        };
        let (usual, own) = (time(&[]), time(&[slower[index]]));
        assert!(own > 1.15 * usual, "{model}: {own} s for {usual} s");
        assert_eq!(time(&slower), own, "{model}");
    }
}
