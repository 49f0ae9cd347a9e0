//! The Agent Behaviour Simulator (Tecchia and others): wandering, memory, attraction, height, and the bus stop.

use crate::plans::random_plan;
use crate::support::{Folder, Random, figure, root, scenario};

fn example(path: &str) -> throng::Scenario {
    throng::Scenario::load(root().join("examples").join(path)).unwrap()
}

/// Degrees turned for each metre walked, by 40 people.
fn winding(experiment: &str) -> f64 {
    let scenario = example(&format!("streets/{experiment}.throng"))
        .with_params(&[("people", "40")])
        .unwrap();
    let mut simulation = scenario.start().unwrap();
    let (mut headings, mut turned, mut walked) = (std::collections::HashMap::new(), 0.0, 0.0);
    while !simulation.is_finished() {
        for person in simulation.people() {
            let [x, y] = person.heading();
            let [a, b] = headings.insert(person.id(), [x, y]).unwrap_or([x, y]);
            turned += (a * y - b * x).atan2(a * x + b * y).abs().to_degrees();
            walked += person.velocity()[0].hypot(person.velocity()[1]) * 0.1;
        }
        simulation.step();
    }
    turned / walked
}

#[test]
fn junctions_add_turning_and_memory_takes_most_of_it_away() {
    let [plain, forgetful, mindful] = ["random_walk", "junctions", "memory"].map(winding);
    assert!(
        plain < mindful && mindful - plain < 0.5 * (forgetful - plain),
        "{plain} {forgetful} {mindful}"
    );
}

#[test]
fn wanderers_keep_moving_and_out_of_the_walls() {
    for seed in 1..=3 {
        let (plan, map) = random_plan(&mut Random::new(seed));
        let script = format!(
            "scenario {{ duration: 2 min }}\nmap m {{ {map} }}\nagent a {{ speed: 1 }}\nplan p {{ wander }}
             spawn {{ count: 30, area: m, plan: p }}\nmeasure all {{ area: m, start: 1 min }}"
        );
        assert!(
            figure(
                &plan.watch(scenario(&script).start().unwrap()),
                "measures.all.mean_speed"
            ) > 0.9
        );
    }
}

#[test]
fn a_wanderer_turns_at_its_look_ahead() {
    for look in [1.0, 4.0] {
        let script = format!(
            "map m {{ walkable: rect(0, 0, 20, 20) }}\nagent a {{ look_ahead: {look} }}\nplan p {{ wander }}\nspawn {{ at: [(5, 10)], heading: 0, plan: p }}"
        );
        let mut simulation = scenario(&script).start().unwrap();
        while simulation
            .people()
            .all(|person| person.heading() == [1.0, 0.0])
        {
            simulation.step();
        }
        assert!(
            simulation
                .people()
                .all(|person| (20.0 - person.position()[0] - look).abs() < 0.25)
        );
    }
}

#[test]
fn layers_draw_and_repel_those_who_list_them() {
    let share = |layer: &str, listed: &str| {
        let folder = Folder::with(format!(
            "scenario {{ duration: 3 min }}\nmap m {{ walkable: rect(0, 0, 30, 20) }}\nlayer l {{ {layer} }}\nagent a {{ layers: [{listed}] }}
             plan p {{ wander }}\nspawn {{ count: 30, area: m, plan: p }}\nmeasure east {{ area: rect(20, 0, 30, 20), start: 1 min }}"
        ));
        let ramp = image::GrayImage::from_fn(30, 20, |x, _| image::Luma([x as u8 * 8]));
        ramp.save(folder.path("ramp.png")).unwrap();
        figure(
            &throng::Scenario::load(folder.path("s.throng"))
                .unwrap()
                .start()
                .unwrap()
                .run(),
            "measures.east.mean_density",
        ) * 200.0
            / 30.0
    };
    let (area, image) = (
        "area: rect(20, 0, 30, 20)",
        "image: \"ramp.png\", pixel: 1 m",
    );
    assert!((0.22..0.45).contains(&share(area, "")));
    for (layer, draws) in [
        (area.to_owned(), true),
        (image.to_owned(), true),
        (format!("{area}, value: 0"), false),
        (format!("{image}, weight: -1"), false),
    ] {
        let share = share(&layer, "l");
        assert!(
            if draws { share > 0.6 } else { share < 0.15 },
            "{share} with {layer}"
        );
    }
}

#[test]
fn a_step_over_the_limit_is_a_wall_and_a_climb_is_slower() {
    // Level, then 10 m that rise by 2.5 m, then level again.
    let folder = Folder::with(
        "param limit = 0.3 m\nparam from = (0.5, 1)\nparam to = rect(19.5, 0, 20, 2)
         map m { walkable: rect(0, 0, 20, 2), height: image(\"h.png\", pixel: 10 cm), max_height: 2.5 m, max_step: limit }
         goal g { area: to }\nagent a { speed: 1 }\nspawn { at: [from], goal: g }",
    );
    let save = |height: fn(u32) -> u32| {
        image::GrayImage::from_fn(200, 20, |x, _| image::Luma([height(x) as u8]))
            .save(folder.path("h.png"))
            .unwrap()
    };
    let time = |params: &[(&str, &str)]| {
        let scenario = throng::Scenario::load(folder.path("s.throng"))
            .unwrap()
            .with_params(params);
        scenario.map(|scenario| scenario.start().unwrap().run().evacuation_time().unwrap())
    };
    save(|x| (x.clamp(50, 150) - 50) * 255 / 100);
    // Up a slope of 0.25 the speed is divided by 1.5.
    assert!((time(&[]).unwrap() - 24.0).abs() < 0.5);
    assert!(
        (time(&[("from", "(19.5, 1)"), ("to", "rect(0, 0, 0.5, 2)")]).unwrap() - 19.0).abs() < 0.2
    );
    assert_eq!(folder.probe("s.throng", [17.0, 1.0])["height"], 2.5);

    save(|x| if x < 100 { 0 } else { 26 });
    assert!(
        time(&[]).is_ok()
            && time(&[("limit", "0.2 m")])
                .is_err_and(|error| error.to_string().contains("cannot be reached"))
    );
}

#[test]
fn people_wait_for_the_bus_and_only_as_many_board_as_it_has_seats() {
    let mut simulation = example("bus_stop.throng").start().unwrap();
    for (time, boarded) in [
        (119.0, 0.0),
        (160.0, 12.0),
        (239.0, 12.0),
        (280.0, 24.0),
        (400.0, 36.0),
    ] {
        while simulation.time() < time {
            simulation.step();
        }
        assert_eq!(simulation.get("boarded"), Some(boarded), "at {time} s");
    }
    assert!(
        simulation
            .people()
            .all(|person| (16.0..25.0).contains(&person.position()[0]))
    );
}
