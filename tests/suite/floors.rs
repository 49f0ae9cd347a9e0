//! Stairs and escalators, under every model.

use crate::oracle::distance;
use crate::support::{Folder, Random, figure, scenario};
use crate::{MODELS, advance, example};
use throng::{Simulation, Summary};

/// Two rooms, and between them a flight 10 m long, 2 m wide and 6 m high.
fn two_floors(entries: &str) -> String {
    format!(
        "map lower {{ walkable: rect(0, 0, 10, 10) }}\nmap upper {{ walkable: rect(18, 0, 28, 10), elevation: 6 m }}
        stairs flight {{ from: lower, bottom: line((10, 4), (10, 6)), to: upper, top: line((18, 4), (18, 6)), {entries} }}
        goal west {{ area: rect(0, 0, 0.5, 10) }}\ngoal east {{ area: rect(27.5, 0, 28, 10), map: upper }}
        measure foot {{ line: line((10, 4), (10, 6)) }}\nmeasure head {{ line: line((18, 4), (18, 6)), map: upper }}\n"
    )
}

fn start(model: &str, script: &str) -> Simulation {
    scenario(&format!(
        "scenario {{ movement: {model}, duration: 10 min }}\n{script}"
    ))
    .start()
    .unwrap()
}

#[track_caller]
fn emptied(model: &str, script: &str) -> Summary {
    let summary = start(model, script).run();
    assert!(
        summary.evacuation_time().is_some(),
        "{model}: {script}\n{}",
        summary.to_json()
    );
    summary
}

#[test]
fn distances_and_heights_go_along_the_slope() {
    let folder = Folder::with(two_floors("") + "spawn { at: (2, 5), goal: east }");
    let distance = folder.probe("s.throng", [2.0, 5.0])["distance"]["east"]
        .as_f64()
        .unwrap();
    // The first 0.8 m of the flight are measured on the floor's stub, where 1 m of slope counts as 0.8.
    assert!(
        (distance - (8.0 + 10.0 + 9.5 - 0.2)).abs() < 0.1,
        "{distance}"
    );
    folder
        .throng("run s.throng -o out --export txt,csv")
        .ends(0);
    for row in folder.text("out/trajectories.txt").lines().skip(2) {
        let [x, z] =
            [2, 4].map(|column| row.split(' ').nth(column).unwrap().parse::<f64>().unwrap());
        assert!(
            (z - ((x - 10.0) * 0.75).clamp(0.0, 6.0)).abs() < 0.01,
            "{row}"
        );
    }
    let mut maps: Vec<String> = folder
        .text("out/trajectories.csv")
        .lines()
        .map(|row| row.rsplit(',').next().unwrap().to_owned())
        .collect();
    maps.dedup();
    assert_eq!(maps, ["map", "lower", "flight", "upper"]);
}

#[test]
fn a_flight_takes_its_length_over_its_speed() {
    let (up, down) = (
        "spawn { at: (2, 5), goal: east }",
        "spawn { at: (26, 5), map: upper, goal: west }",
    );
    for model in MODELS {
        for (entries, spawn, speed) in [
            ("up: 0.5 m/s", up, 0.5),
            ("up: 0.5 m/s, down: 80%", down, 0.8),
            ("", up, 0.53),
            ("ramp: true", up, 0.4),
            ("ramp: true", down, 1.0),
            ("ramp: true, carries: 0.5 m/s", up, 0.9),
            ("ramp: true, carries: 0.5 m/s, up: 0", up, 0.5),
            ("carries: 0.5 m/s", up, 0.5),
            ("carries: -0.5 m/s, down: 0.5 m/s", down, 1.0),
        ] {
            let summary = emptied(
                model,
                &format!("{}agent a {{ speed: 1 }}\n{spawn}", two_floors(entries)),
            );
            let time = (figure(&summary, "measures.head.first")
                - figure(&summary, "measures.foot.first"))
            .abs();
            assert!(
                (time * speed / 10.0 - 1.0).abs() < 0.06,
                "{model}, {entries}: {time} s"
            );
        }
    }
}

#[test]
fn people_queue_at_a_flight_and_keep_apart_across_its_ends() {
    let script = two_floors("") + "spawn { count: 200, area: upper, goal: west }";
    for model in MODELS {
        let (mut simulation, mut closest, mut on_one_map) =
            (start(model, &script), f64::MAX, f64::MAX);
        while !simulation.is_finished() {
            let near: Vec<_> = simulation
                .people()
                .filter(|person| (person.position()[0] - 18.0).abs() < 3.0)
                .collect();
            for (a, b) in near
                .iter()
                .flat_map(|a| near.iter().map(move |b| (a, b)))
                .filter(|(a, b)| a.id() < b.id())
            {
                let least = if a.map() == b.map() {
                    &mut on_one_map
                } else {
                    &mut closest
                };
                *least = least.min(distance(a.position(), b.position()));
            }
            simulation.step();
        }
        let summary = simulation.summary();
        let flow = figure(&summary, "measures.foot.flow") / 2.0;
        println!("{model}: {flow:.2} /m/s, closest {closest:.2} m, on one map {on_one_map:.2} m");
        assert_eq!(
            [
                "measures.foot.crossings",
                "measures.head.crossings",
                "stairs.flight.down"
            ]
            .map(|key| figure(&summary, key)),
            [200.0; 3]
        );
        // On the grid people step across from a cell of the stub, which lies over one of the flight.
        // Under `priority` those in a jam squeeze closer than 0.22 m on any floor.
        assert!(closest > on_one_map.min(0.22) || model == "grid", "{model}");
        // Only the default model is calibrated on stairs.
        // `priority` keeps no time gap, and is only held to less than its flow through a door.
        let expected = match model {
            "velocity" => 0.8..1.3,
            "priority" => 0.6..2.7,
            _ => 0.6..1.8,
        };
        assert!(expected.contains(&flow), "{model}");
    }
}

#[test]
fn up_and_down_go_by_the_elevations() {
    let script =
        two_floors("").replace("6 m", "-6 m") + "spawn { count: 5, area: upper, goal: west }";
    let summary = emptied("velocity", &script);
    assert_eq!(
        ["stairs.flight.up", "stairs.flight.down"].map(|key| figure(&summary, key)),
        [5.0, 0.0]
    );
}

#[test]
fn two_streams_pass_on_a_narrow_flight() {
    let script = two_floors("").replace(", 6))", ", 5))")
        + "spawn { count: 25, area: upper, goal: west }\nspawn { count: 25, area: lower, goal: east }";
    for model in MODELS {
        let summary = emptied(model, &script);
        assert_eq!(
            ["up", "down"].map(|way| figure(&summary, &format!("stairs.flight.{way}"))),
            [25.0; 2],
            "{model}"
        );
    }
}

#[test]
fn an_escalator_carries_those_who_wait_and_is_never_walked_backward() {
    let steps = "stairs steps { from: lower, bottom: line((10, 8), (10, 10)), to: upper, top: line((18, 8), (18, 10)) }\n";
    for model in MODELS {
        let crowd = "spawn { count: 20, area: rect(18, 0, 28, 5), map: upper, goal: west }\nspawn { count: 20, area: rect(0, 0, 9, 5), goal: east }";
        let summary = emptied(
            &format!("{model}, routing: shortest"),
            &format!("{}{steps}{crowd}", two_floors("carries: 0.6 m/s")),
        );
        assert_eq!(
            ["flight.up", "flight.down", "steps.down"]
                .map(|key| figure(&summary, &format!("stairs.{key}"))),
            [20.0, 0.0, 20.0],
            "{model}"
        );

        let mut simulation = start(
            model,
            &(two_floors("carries: 1 m/s")
                + "spawn { at: (11, 5), map: flight, delay: 1 h, goal: east }"),
        );
        advance(&mut simulation, 12.0);
        assert_eq!(
            simulation.people().next().unwrap().map(),
            "upper",
            "{model}"
        );
    }
}

/// Stacked floors, with the ends of each flight anywhere and at any angle: straight, turning, and in a shaft.
#[test]
fn everyone_gets_down_stairs_of_any_shape_at_any_cell_size() {
    for seed in 0..16 {
        let (mut random, model) = (Random::new(seed + 1), MODELS[seed as usize % 4]);
        let cell = if model == "grid" {
            0.4
        } else {
            [0.1, 0.25, 0.17][seed as usize % 3]
        };
        let mut script = "goal out { area: rect(0, 0, 1, 1) }\n".to_owned();
        for floor in 0..3 {
            let shift = random.between(0.0, 0.3);
            script += &format!(
                "map m{floor} {{ walkable: rect(-{shift}, -{shift}, 30, 16), elevation: {}, cell: {cell} }}\n",
                3 * floor
            );
            script += &format!("spawn {{ count: 15, area: m{floor}, goal: out }}\n");
        }
        for floor in 0..2 {
            let (x, half, angle) = (
                8.0 + 14.0 * f64::from(floor),
                random.between(0.5, 1.0),
                random.between(0.0, 6.3),
            );
            let line = |[x, y]: [f64; 2], angle: f64| {
                format!(
                    "line(({}, {}), ({}, {}))",
                    x - half * angle.sin(),
                    y + half * angle.cos(),
                    x + half * angle.sin(),
                    y - half * angle.cos()
                )
            };
            let top = match seed / 4 {
                0 | 1 => line([x + 5.0 * angle.cos(), 8.0 + 5.0 * angle.sin()], angle),
                2 => line([x + 3.0, 6.0], random.between(0.0, 6.3)),
                _ => line([x, 8.0], angle),
            };
            script += &format!(
                "stairs s{floor} {{ from: m{floor}, bottom: {}, to: m{}, top: {top} }}\n",
                line([x, 8.0], angle),
                floor + 1
            );
        }
        let summary = emptied(model, &script);
        assert_eq!(
            ["s0", "s1"].map(|name| figure(&summary, &format!("stairs.{name}.down"))),
            [30.0, 15.0],
            "{model}: {script}"
        );
        assert!(
            summary.evacuation_time().unwrap() < 150.0,
            "{model}: {script}"
        );
    }
}

#[test]
fn a_fire_on_one_floor_reroutes_those_on_another() {
    for model in MODELS {
        let [with, without] = ["true", "false"].map(|fire| {
            let summary = example("office/office")
                .with_params(&[("movement", model), ("fire", fire)])
                .unwrap()
                .start()
                .unwrap()
                .run();
            assert!(
                summary.meets_expectations(),
                "{model}: {}",
                summary.to_json()
            );
            figure(&summary, "stairs.west_lower.down")
        });
        assert!(with < 0.4 * without, "{model}: {with} and {without}");
    }
}

#[test]
fn a_closed_door_on_a_flight_cuts_off_the_floor_above_until_it_opens() {
    let script = two_floors("")
        + "door gate { map: flight, area: rect(14, 0, 14.4, 10), open: time > 60 s }\nspawn { count: 10, area: upper, goal: west }";
    for model in MODELS {
        let mut simulation = start(model, &script);
        advance(&mut simulation, 59.0);
        assert_eq!(
            ["cut_off", "stuck"].map(|key| figure(&simulation.summary(), &format!("agents.{key}"))),
            [10.0, 0.0],
            "{model}"
        );
        assert!(simulation.run().evacuation_time().is_some(), "{model}");
    }
}

#[test]
fn plans_lines_groups_and_the_nearest_goal_span_floors() {
    let script = two_floors("")
        + "goal desk { map: upper, area: rect(22, 9, 23, 10), service: 1 s }
        agent a {}\ngroup pair { members: [a, a] }\nplan visit { go desk; go nearest(west, east); go out; leave }\ngoal out { area: rect(4, 0, 6, 1) }
        spawn { group: pair, count: 6, area: lower, plan: visit }";
    for model in MODELS {
        let summary = emptied(model, &script);
        assert_eq!(
            ["desk", "east", "out"].map(|goal| figure(&summary, &format!("goals.{goal}.arrivals"))),
            [12.0; 3],
            "{model}"
        );
    }
}

#[test]
fn a_station_is_the_same_at_any_thread_count_and_from_its_bundle() {
    let script =
        std::fs::read_to_string(crate::support::root().join("examples/station.throng")).unwrap();
    let folder = Folder::with(
        script
            .replace("10 min", "80 s")
            .replace("count: 150, until", "count: 900, until"),
    );
    folder.throng("run s.throng -o one --threads 1").ends(1);
    folder
        .throng("run one/scenario.bundle -o three --threads 3")
        .ends(1);
    assert!(folder.read("one/recording.bin") == folder.read("three/recording.bin"));
    assert!(
        folder
            .text("one/report.html")
            .contains("Stairs and escalators")
    );
}

#[test]
fn a_cut_way_is_named_and_drawn_on_whichever_floor_it_is() {
    let script = two_floors("").replace(
        "rect(0, 0, 10, 10)",
        "rect(0, 0, 10, 10) - rect(4, 0, 4.2, 7) - rect(4, 7.3, 4.2, 10)",
    ) + "spawn { count: 5, area: upper, goal: west }";
    let folder = Folder::with(script);
    let message = folder.throng("check s.throng").ends(2).err;
    assert!(
        message.contains(", 7.15) on `lower` by a gap of 0.30 m"),
        "{message}"
    );
    folder
        .throng("inspect s.throng --layer west -o cut.png")
        .ends(0);
    let picture = image::open(folder.path("cut.png")).unwrap().into_rgb8();
    let ring: Vec<_> = picture
        .enumerate_pixels()
        .filter(|pixel| pixel.2.0 == [255, 140, 0])
        .collect();
    let height = crate::support::mean(
        ring.iter()
            .map(|pixel| 1.0 - f64::from(pixel.1) / f64::from(picture.height())),
    );
    assert!((height - 0.715).abs() < 0.01, "{height}");
}
