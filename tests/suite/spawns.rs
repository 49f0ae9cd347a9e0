//! Who enters, where and when.

use crate::ROOM;
use crate::oracle::{Point, distance};
use crate::support::{Folder, figure, mean, scenario};

fn starts(script: &str) -> Vec<Point> {
    let simulation = scenario(script).start().unwrap();
    let mut people: Vec<_> = simulation
        .people()
        .map(|person| (person.id(), person.position()))
        .collect();
    people.sort_by_key(|person| person.0);
    people.into_iter().map(|person| person.1).collect()
}

/// When each person was first seen.
fn entry_times(scenario: &throng::Scenario) -> Vec<f64> {
    let mut simulation = scenario.start().unwrap();
    let mut times = Vec::new();
    while !simulation.is_finished() {
        let newest = simulation
            .people()
            .map(|person| person.id())
            .max()
            .unwrap_or(0);
        times.resize(times.len().max(newest as usize), simulation.time());
        simulation.step();
    }
    times
}

fn assert_apart(places: &[Point]) {
    for (index, &a) in places.iter().enumerate() {
        assert!(
            places[..index].iter().all(|&b| distance(a, b) > 0.359),
            "two bodies overlap at {a:?}"
        );
    }
}

#[test]
fn any_density_that_fits_is_placed_at_once_without_overlap() {
    for density in [0.5, 3.0, 4.5, 6.0, 7.5] {
        let places = starts(&format!(
            "{ROOM}spawn {{ density: {density} /m2, area: rect(-5, -5, 8, 50) }}"
        ));
        assert_eq!(places.len() as f64, density * 48.0);
        assert!(
            places
                .iter()
                .all(|p| (0.179..8.0).contains(&p[0]) && (0.179..5.821).contains(&p[1]))
        );
        assert!((mean(places.iter().map(|p| p[0])) - 4.1).abs() < 1.0);
        assert_apart(&places);
    }
}

#[test]
fn the_number_that_an_error_says_will_fit_does() {
    for area in ["rect(1, 1, 4, 3)", "circle(0, 0, 2)", "rect(0, 0, 6, 0.2)"] {
        let spawn = |count: usize| format!("{ROOM}spawn {{ count: {count}, area: {area} }}");
        let error = throng::Scenario::from_source(&spawn(1000))
            .err()
            .unwrap()
            .to_string();
        let room: usize = error
            .split("at most ")
            .nth(1)
            .unwrap()
            .split(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        let places = starts(&spawn(room));
        assert_eq!(places.len(), room);
        assert_apart(&places);
        assert!(throng::Scenario::from_source(&spawn(room + 1)).is_err());
    }
}

#[test]
fn crowds_that_share_an_area_fit_together_or_are_refused() {
    let two = |count: u32| {
        format!(
            "{ROOM}agent a {{}}\nagent b {{}}\nspawn {{ agent: a, count: {count}, area: room }}\nspawn {{ agent: b, count: {count}, area: room }}"
        )
    };
    let places = starts(&two(200));
    assert_eq!(places.len(), 400);
    assert_apart(&places);
    assert!(
        throng::Scenario::from_source(&two(300))
            .err()
            .unwrap()
            .to_string()
            .contains("beside the 300 of other spawns")
    );
}

#[test]
fn nobody_is_placed_in_a_pocket() {
    let script = "map m { walkable: rect(0, 0, 10, 6) - rect(3, 0, 3.01, 6) }\ngoal g { area: rect(9, 0, 10, 6) }
                  spawn { count: 80, area: m, goal: g }";
    assert!(starts(script).iter().all(|p| p[0] > 3.0));
    assert!(
        scenario(script).warnings()[0]
            .contains("18.0 m2 of this spawn's area is cut off from goal `g`")
    );
}

#[test]
fn rates_and_windows_give_the_times_asked_for() {
    let times = |entries: &str| {
        entry_times(&scenario(&format!(
            "{ROOM}spawn {{ area: rect(0, 0, 3, 6), goal: exit, {entries} }}"
        )))
    };
    assert_eq!(
        times("rate: 30 /min, start: 5 s, until: 13 s"),
        [5.0, 7.0, 9.0, 11.0]
    );
    assert_eq!(times("rate: 2 /s, count: 3"), [0.0, 0.5, 1.0]);
    assert_eq!(times("count: 4, until: 1 min"), [0.0, 15.0, 30.0, 45.0]);

    // The gaps of a Poisson stream have a deviation equal to their mean.
    let gaps: Vec<f64> = times("rate: 0.5 /s, arrivals: poisson, until: 3000 s")
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .collect();
    let deviation = mean(gaps.iter().map(|gap| (gap - 2.0).powi(2))).sqrt();
    assert!(
        (mean(gaps) - 2.0).abs() < 0.2 && (deviation - 2.0).abs() < 0.25,
        "{deviation}"
    );
}

#[test]
fn a_stream_without_end_is_never_an_evacuation() {
    let script = format!(
        "scenario {{ duration: 1 min }}\n{ROOM}spawn {{ rate: 2 /min, area: room, goal: exit }}"
    );
    let summary = scenario(&script).start().unwrap().run();
    assert_eq!(
        (figure(&summary, "agents.left"), summary.evacuation_time()),
        (2.0, None)
    );
}

#[test]
fn a_blocked_inflow_waits_and_loses_nobody() {
    for place in ["area: rect(1, 1, 1.5, 1.5)", "at: [(1, 1)]"] {
        let scenario = scenario(&format!(
            "{ROOM}spawn {{ rate: 50 /s, until: 2 s, {place}, goal: exit }}"
        ));
        assert!(*entry_times(&scenario).last().unwrap() > 10.0);
        assert_eq!(
            figure(&scenario.start().unwrap().run(), "agents.left"),
            100.0
        );
    }
}

#[test]
fn a_table_gives_places_and_times() {
    let folder = Folder::with(format!(
        "{ROOM}spawn {{ from: \"p.csv\", start: 1 s, goal: exit }}"
    ));
    folder.write(
        "p.csv",
        "name,time,y,x\nlate,2.5,1,3\nearly,0,2,4\nat the wall,1,0.05,5\n",
    );
    let scenario = throng::Scenario::load(folder.path("s.throng")).unwrap();
    assert_eq!(entry_times(&scenario), [1.0, 2.0, 3.5]);
    folder.throng("run s.throng -o out --export csv").ends(0);
    let rows = folder.text("out/trajectories.csv");
    assert!(
        rows.contains("\n1,1,4.000,2.000,room\n") && rows.contains("\n3,3.5,3.000,1.000,room\n")
    );
}

#[test]
fn another_declaration_does_not_reshuffle_a_crowd() {
    let crowd = "spawn { count: 20, area: rect(0, 0, 4, 6), goal: exit }";
    let before = starts(&format!("{ROOM}{crowd}"));
    let after = starts(&format!(
        "{ROOM}goal new {{ area: circle(5, 5, 1) }}\nspawn {{ count: 5, area: rect(6, 0, 9, 6) }}\n{crowd}"
    ));
    assert_eq!(before, after[5..]);
}

#[test]
fn nearest_is_by_walking_distance_and_choice_by_weight() {
    let goals = "map m { walkable: rect(0, 0, 30, 30) - rect(10, 0, 10.2, 28) }
                 goal behind_wall { area: rect(10.2, 0, 11, 5) }\ngoal far { area: rect(0, 20, 10, 21) }\n";
    let arrivals = |spawn: &str| {
        figure(
            &scenario(&format!("{goals}spawn {{ {spawn} }}"))
                .start()
                .unwrap()
                .run(),
            "goals.far.arrivals",
        )
    };
    assert_eq!(
        arrivals("count: 20, area: rect(5, 0, 10, 5), goal: nearest(behind_wall, far)"),
        20.0
    );
    // Binomial: 300 with a deviation of 8.7.
    assert!(
        (arrivals("count: 400, area: m, goal: choice(far: 3, behind_wall: 1)") - 300.0).abs()
            < 27.0
    );
}

#[test]
fn distributions_have_their_closed_form_moments() {
    // The expression, then its mean, deviation, least and greatest value.
    for (radius, expected) in [
        ("normal(0.2, 0.02)", [0.2, 0.02 * 0.9866, 0.14, 0.26]),
        // Half a normal: the mean moves by sqrt(2 / pi) deviations.
        (
            "normal(0.2, 0.02, min: 0.2, max: 0.4)",
            [0.21596, 0.01206, 0.2, 0.4],
        ),
        ("uniform(10 cm, 0.3)", [0.2, 0.2 / 12f64.sqrt(), 0.1, 0.3]),
        ("lognormal(0.2, 0.05)", [0.2, 0.05, 0.05, 1.0]),
        ("0.1 m + exponential(0.05)", [0.15, 0.05, 0.1, 1.0]),
        (
            "choice(0.1: 3, 0.3: 1)",
            [0.15, 0.2 * 0.1875f64.sqrt(), 0.1, 0.3],
        ),
    ] {
        let script = format!(
            "map m {{ walkable: rect(0, 0, 300, 300), cell: 1 }}\nagent a {{ radius: {radius} }}\nspawn {{ count: 5000, area: m }}"
        );
        let radii: Vec<f64> = scenario(&script)
            .start()
            .unwrap()
            .people()
            .map(|person| person.radius())
            .collect();
        let average = mean(radii.clone());
        let deviation = mean(radii.iter().map(|value| (value - average).powi(2))).sqrt();
        assert!(
            (average - expected[0]).abs() < 0.05 * expected[1],
            "{radius}: mean {average}"
        );
        assert!(
            (deviation / expected[1] - 1.0).abs() < 0.06,
            "{radius}: deviation {deviation}"
        );
        assert!(
            radii
                .iter()
                .all(|value| (expected[2] - 1e-6..=expected[3] + 1e-6).contains(value)),
            "{radius}"
        );
    }
}
