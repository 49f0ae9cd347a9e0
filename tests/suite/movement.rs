//! The default model: closed forms, measured flows, and the ways in which crowd simulators fail.

use crate::ROOM;
use crate::oracle::{Plan, distance};
use crate::plans::random_plan;
use crate::support::{Folder, Random, figure, mean, scenario};

#[test]
fn a_lone_walker_takes_distance_over_speed_at_any_step() {
    for step in [0.01, 0.1, 0.25] {
        let script = format!(
            "scenario {{ step: {step} }}\nmap m {{ walkable: rect(-1, 0, 41, 2) }}\ngoal g {{ area: rect(40, 0, 41, 2) }}
             agent a {{ speed: 1.33 }}\nspawn {{ at: [(0, 1)], delay: 7 s, goal: g }}"
        );
        let time = scenario(&script)
            .start()
            .unwrap()
            .run()
            .evacuation_time()
            .unwrap();
        assert!(
            (time - 7.0 - 40.0 / 1.33).abs() <= step + 0.03,
            "{time} at a step of {step}"
        );
    }
}

/// The flow through a passage 2.8 m long out of a room of 10 by 8 m with 100 people, over five seeds.
fn bottleneck_flow(width: f64) -> f64 {
    let scenario = crate::example("bottleneck")
        .with_params(&[("width", &width.to_string())])
        .unwrap();
    mean((1..=5).map(|seed| {
        let summary = scenario.start_with_seed(seed).unwrap().run();
        assert_eq!(figure(&summary, "measures.passage.crossings"), 100.0);
        figure(&summary, "measures.passage.flow")
    }))
}

/// Seyfried and others (2009) measured 1.90 people per second through 1 m, and 2.36 through 1.2 m.
#[test]
fn flow_through_a_passage_is_near_the_measured() {
    for (width, measured) in [(1.0, 1.90), (1.2, 2.36)] {
        let flow = bottleneck_flow(width);
        assert!(
            (flow / measured - 1.0).abs() < 0.2,
            "{flow} through {width} m"
        );
    }
}

#[test]
fn on_random_plans_everyone_arrives_and_nobody_enters_a_wall() {
    for seed in 1..=12 {
        let mut random = Random::new(seed);
        let (plan, map) = random_plan(&mut random);
        let [a, b] = [0, 1].map(|_| plan.random_point(&mut random, 0.3));
        let (speed, step) = [
            ("normal(1.34, 0.26)", 0.1),
            ("uniform(3, 6)", 0.2),
            ("1", 0.05),
        ][seed as usize % 3];
        let script = format!(
            "scenario {{ step: {step}, duration: 10 min }}\nmap m {{ {map} }}
             goal a {{ area: circle({}, {}, 0.5) }}\ngoal b {{ area: circle({}, {}, 0.5) }}
             agent any {{ speed: {speed}, radius: uniform(0.12, 0.24) }}
             spawn {{ count: 200, area: m, goal: choice(a: 1, b: 1) }}",
            a[0], a[1], b[0], b[1]
        );
        assert_eq!(
            figure(
                &plan.watch(scenario(&script).start().unwrap()),
                "agents.left"
            ),
            200.0,
            "seed {seed}"
        );
    }
}

#[test]
fn a_crush_at_a_narrow_door_pushes_nobody_into_a_wall_or_another_body() {
    let outline = [
        [0.0, 0.0],
        [12.0, 0.0],
        [12.0, 4.7],
        [13.0, 4.7],
        [13.0, 5.3],
        [12.0, 5.3],
        [12.0, 10.0],
        [0.0, 10.0],
    ];
    let scenario = scenario(
        "map m { walkable: rect(0, 0, 12, 10) + rect(12, 4.7, 13, 5.3) }\ngoal g { area: rect(12.8, 0, 13, 10) }
         spawn { density: 5 /m2, area: rect(0, 0, 12, 10), goal: g }",
    );
    assert_eq!(
        figure(
            &Plan::new(&[vec![outline.to_vec()]]).watch(scenario.start().unwrap()),
            "agents.left"
        ),
        600.0
    );

    let mut simulation = scenario.start().unwrap();
    (0..600).for_each(|_| simulation.step());
    let places: Vec<_> = simulation
        .people()
        .map(|person| person.position())
        .collect();
    let pairs = (0..places.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    let closest = pairs
        .map(|(i, j)| distance(places[i], places[j]))
        .fold(f64::MAX, f64::min);
    assert!(
        closest > 0.27,
        "two bodies 0.36 m wide are {closest} m apart"
    );
}

#[test]
fn opposing_crowds_never_lock() {
    // The passage's width and length, and the people on each side.
    for (width, length, count) in [
        (0.5, 4.0, 1),
        (0.5, 2.0, 8),
        (0.8, 0.2, 40),
        (1.2, 3.0, 60),
        (4.0, 10.0, 200),
    ] {
        let scenario = scenario(&format!(
            "scenario {{ duration: 10 min }}\nlet far = 8 + {length}
             map m {{ walkable: rect(0, 0, 8, 8) + rect(8, 4 - {width} / 2, far, 4 + {width} / 2) + rect(far, 0, far + 8, 8) }}
             goal west {{ area: rect(0, 0, 0.5, 8) }}\ngoal east {{ area: rect(far + 7.5, 0, far + 8, 8) }}
             spawn {{ count: {count}, area: rect(0, 0, 8, 8), goal: east }}
             spawn {{ count: {count}, area: rect(far, 0, far + 8, 8), goal: west }}"
        ));
        for seed in 1..=3 {
            assert_eq!(
                figure(
                    &scenario.start_with_seed(seed).unwrap().run(),
                    "agents.remaining"
                ),
                0.0,
                "{width} m, seed {seed}"
            );
        }
    }
}

#[test]
fn perfect_symmetry_stops_nobody() {
    for (plan, starts) in [
        // Two abreast at a door for one.
        (
            "- rect(5, 0, 5.2, 2.75) - rect(5, 3.25, 5.2, 6)",
            "(4, 2), (4, 4)",
        ),
        // Between two equal ways round a pillar, and round a slab.
        ("- circle(5, 3, 1)", "(1, 3)"),
        ("- rect(5, 1, 5.2, 5)", "(4.8, 3)"),
    ] {
        let script = format!(
            "{}agent a {{ speed: 1 }}\nspawn {{ at: [{starts}], goal: exit }}",
            ROOM.replacen("6)", &format!("6) {plan}"), 1)
        );
        let time = scenario(&script).start().unwrap().run().evacuation_time();
        assert!(time.is_some_and(|time| time < 12.0), "{time:?} with {plan}");
    }
}

#[test]
fn counterflow_forms_lanes() {
    let scenario =
        throng::Scenario::load(crate::support::root().join("examples/counterflow.throng")).unwrap();
    let mut simulation = scenario.start().unwrap();
    let mut orders = Vec::new();
    while simulation.time() < 90.0 {
        (0..10).for_each(|_| simulation.step());
        let people = simulation
            .people()
            .filter(|person| (8.0..16.0).contains(&person.position()[0]));
        let walkers: Vec<(f64, f64)> = people
            .map(|person| (person.position()[1], person.velocity()[0].signum()))
            .collect();
        // 1 if all in a walker's strip of the corridor go the same way; about 0.4 for a mixed crowd this size.
        let order = |&(y, _): &(f64, f64)| {
            mean(
                walkers
                    .iter()
                    .filter(|other| (other.0 - y).abs() < 0.25)
                    .map(|other| other.1),
            )
            .powi(2)
        };
        orders.extend((simulation.time() > 20.0).then(|| mean(walkers.iter().map(order))));
    }
    assert!(mean(orders.clone()) > 0.7, "{}", mean(orders));
}

#[test]
fn a_corner_is_used_across_its_width() {
    let scenario = scenario(
        "map m { walkable: rect(0, 0, 24, 4) + rect(20, 0, 24, 12) }\ngoal g { area: rect(20, 11, 24, 12) }
         spawn { count: 150, area: rect(0, 0, 17, 4), goal: g }
         measure inner { line: line((20, 4), (21, 3)) }\nmeasure all { line: line((20, 4), (24, 0)) }",
    );
    let summary = scenario.start().unwrap().run();
    assert!(
        figure(&summary, "measures.inner.crossings") < 0.75 * 150.0,
        "{}",
        summary.to_json()
    );
    assert!(
        figure(&summary, "measures.all.flow") > 4.0,
        "{}",
        summary.to_json()
    );
}

#[test]
fn thin_goals_and_goals_that_hug_a_wall_are_reached() {
    for area in [
        "rect(5, 0, 5.001, 6)",
        "rect(9.99, 2, 12, 3)",
        "rect(9.95, 5.95, 10, 6)",
        "circle(5, 3, 0.01)",
        "rect(9.81, 0, 10, 6)",
    ] {
        let script = format!(
            "scenario {{ duration: 2 min }}\nmap m {{ walkable: rect(0, 0, 10, 6) }}\ngoal g {{ area: {area} }}
             spawn {{ count: 30, area: rect(0, 0, 4, 6), goal: g }}"
        );
        assert_eq!(
            figure(&scenario(&script).start().unwrap().run(), "agents.left"),
            30.0,
            "{area}"
        );
    }
}

#[test]
fn a_goal_in_a_doorway_does_not_empty_a_room_faster_than_the_door() {
    let time = |beyond: &str, goal: &str| {
        let script = format!(
            "map m {{ walkable: rect(0, 0, 10, 10) + rect(10, 4.5, 10.2, 5.5) {beyond} }}\ngoal g {{ area: {goal} }}
             spawn {{ count: 150, area: rect(0, 0, 10, 10), goal: g }}"
        );
        scenario(&script)
            .start()
            .unwrap()
            .run()
            .evacuation_time()
            .unwrap()
    };
    let through = time("+ rect(10.2, 0, 14, 10)", "rect(13, 0, 14, 10)");
    for (beyond, goal) in [
        ("", "rect(10, 0, 11, 10)"),
        ("+ rect(10, 4.5, 12, 5.5)", "rect(10, 0, 12, 10)"),
    ] {
        assert!(
            time(beyond, goal) > 0.75 * through,
            "{} s for {through} s with {goal}",
            time(beyond, goal)
        );
    }
}

#[test]
fn slanted_narrow_doors_stop_nobody_at_any_cell_size() {
    for seed in 1..=30 {
        let mut random = Random::new(seed);
        let (cell, narrowest) = [(0.1, 0.38), (0.25, 0.45), (0.5, 0.8)][seed as usize % 3];
        let (sin, cos) = random.between(0.0, 1.5).sin_cos();
        let rect = |x0: f64, y0: f64, x1: f64, y1: f64| {
            let corners = [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]
                .map(|[x, y]| format!("({}, {})", x * cos - y * sin, x * sin + y * cos));
            format!("polygon({})", corners.join(", "))
        };
        let mut plan = rect(0.0, 0.0, 16.0, 6.0);
        for x in [4.0, 8.0, 12.0] {
            let (y, width, depth) = (
                random.between(0.3, 4.5),
                narrowest + random.between(0.0, 0.1),
                random.between(0.1, 0.6).powi(2),
            );
            plan += &format!(
                " - {} - {}",
                rect(x, -1.0, x + depth, y),
                rect(x, y + width, x + depth, 7.0)
            );
        }
        let (west, east) = (rect(0.0, 0.0, 3.0, 6.0), rect(13.0, 0.0, 16.0, 6.0));
        let script = format!(
            "scenario {{ duration: 10 min }}\nmap m {{ walkable: {plan}, cell: {cell} }}\ngoal west {{ area: {west} }}\ngoal east {{ area: {east} }}
             spawn {{ count: 25, area: west, goal: east }}\nspawn {{ count: {}, area: east, goal: west }}",
            seed % 2 * 10
        );
        assert_eq!(
            figure(
                &scenario(&script).start().unwrap().run(),
                "agents.remaining"
            ),
            0.0,
            "seed {seed}: {script}"
        );
    }
}

#[test]
fn nobody_feels_a_neighbour_through_a_wall() {
    let path = |others: &str| {
        let script = format!(
            "map m {{ walkable: rect(0, 0, 20, 1.2) - rect(0, 0.6, 20, 0.601) }}
             goal east {{ area: rect(19, 0, 20, 2) }}\ngoal west {{ area: rect(0, 0, 1, 2) }}
             agent a {{ speed: 1 }}\nspawn {{ at: [(2, 0.3)], goal: east }}\n{others}"
        );
        let mut simulation = scenario(&script).start().unwrap();
        let step = |_| {
            simulation.step();
            simulation
                .people()
                .find(|person| person.id() == 1)
                .map(|person| person.position())
        };
        (0..160).map(step).collect::<Vec<_>>()
    };
    assert_eq!(
        path(""),
        path("spawn { count: 20, area: rect(2, 0.7, 19, 1.2), goal: west }")
    );
}

#[test]
fn walkers_get_past_people_who_have_not_yet_reacted() {
    let script = "scenario { duration: 60 s }
        map m { walkable: rect(0, 0, 10, 6) - rect(5, 0, 5.2, 2.6) - rect(5, 3.4, 5.2, 6) }
        goal exit { area: rect(9.5, 0, 10, 6) }
        spawn { at: [(5.1, 3)], delay: 1 h, goal: exit }\nspawn { count: 5, area: rect(0, 0, 4, 6), goal: exit }";
    let mut simulation = scenario(script).start().unwrap();
    let summary = simulation.run();
    assert_eq!(
        ["left", "remaining", "stuck"].map(|key| figure(&summary, &format!("agents.{key}"))),
        [5.0, 1.0, 0.0]
    );
    assert!(
        simulation
            .people()
            .all(|person| distance(person.position(), [5.1, 3.0]) < 1e-5)
    );
}

#[test]
fn the_stuck_are_counted_and_a_queue_is_not() {
    // No body can get near a goal at the tip of a thin wedge.
    let wedge = "scenario { duration: 90 s }\nmap m { walkable: polygon((0, 0), (20, 1), (0, 2)) }
                 goal tip { area: rect(19, 0, 20, 2) }\nspawn { count: 3, area: rect(0, 0, 5, 2), goal: tip }";
    let folder = Folder::with(wedge);
    assert!(
        folder
            .throng("run s.throng -o out")
            .ends(0)
            .out
            .contains("3 people are stuck")
    );
    let summary = folder.json("out/summary.json");
    assert_eq!(
        (&summary["status"], &summary["evacuation_time"]),
        (&"time_limit".into(), &serde_json::Value::Null)
    );
    assert!(folder.text("out/report.html").contains("id=\"stuck\""));

    let queue = "scenario { duration: 2 min }\nmap m { walkable: rect(0, 0, 20, 30) + rect(20, 15, 21, 15.5) }
                 goal g { area: rect(20.8, 0, 21, 30) }\nspawn { count: 1500, area: rect(0, 0, 20, 30), goal: g }";
    let summary = scenario(queue).start().unwrap().run();
    assert!(figure(&summary, "agents.remaining") > 1000.0);
    assert_eq!(figure(&summary, "agents.stuck"), 0.0);
}

#[test]
fn every_byte_is_the_same_at_any_thread_count_and_without_vectors() {
    let (_, map) = random_plan(&mut Random::new(3));
    let folder = Folder::with(format!(
        "scenario {{ duration: 8 s }}\nmap m {{ {map} }}\ngoal a {{ area: rect(0, 0, 1, 24) }}\ngoal b {{ area: rect(23, 0, 24, 24) }}
         map field {{ walkable: rect(0, 0, 60, 60) }}\ngoal c {{ area: circle(30, 30, 2), map: field }}
         spawn {{ count: 900, area: m, goal: choice(a, b) }}\nspawn {{ rate: 20, area: m, goal: nearest(a, b) }}
         spawn {{ count: 5000, area: field, map: field, goal: c }}\nmeasure all {{ area: m }}"
    ));
    let outputs = |name: &str| {
        [
            "recording.bin",
            "summary.json",
            "scenario.bundle",
            "report.html",
        ]
        .map(|file| folder.read(&format!("{name}/{file}")))
    };
    folder.throng("run s.throng -o one --threads 1").ends(0);
    folder.throng("run s.throng -o five --threads 5").ends(0);
    assert!(
        folder
            .command("run s.throng -o scalar")
            .env("THRONG_NO_SIMD", "1")
            .output()
            .unwrap()
            .status
            .success()
    );
    folder.throng("run s.throng -o other --seed 2").ends(0);
    assert!(outputs("one") == outputs("five") && outputs("one") == outputs("scalar"));
    assert!(outputs("one")[0] != outputs("other")[0]);
}
