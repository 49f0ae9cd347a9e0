//! Social force, against its closed forms.

use crate::oracle::{Plan, distance};
use crate::support::{Folder, figure, mean, scenario};
use crate::{advance, example};
use throng::Simulation;

/// A corridor for one, whose far end is out of reach within the test.
fn corridor(rest: &str) -> Simulation {
    let head = "scenario { movement: social_force, step: 0.01 s }
        map m { walkable: rect(0, 0, 200, 0.361) }\ngoal g { area: rect(199, 0, 200, 1) }";
    scenario(&format!("{head}\n{rest}")).start().unwrap()
}

fn speed_of(simulation: &Simulation, id: u32) -> f64 {
    simulation
        .people()
        .find(|person| person.id() == id)
        .unwrap()
        .velocity()[0]
}

#[test]
fn speed_relaxes_exponentially_within_the_limits_of_the_legs() {
    let hall = |agent: &str, time: f64| {
        let script = format!(
            "scenario {{ movement: social_force, step: 0.01 s }}\nsocial_force {{ relaxation: 0.8 s }}
            map m {{ walkable: rect(0, 0, 99, 5) }}\ngoal g {{ area: rect(98, 0, 99, 5) }}
            agent a {{ speed: 3 m/s, {agent} }}\nspawn {{ at: [(2, 2.5)], goal: g }}"
        );
        let mut simulation = scenario(&script).start().unwrap();
        advance(&mut simulation, time);
        speed_of(&simulation, 1)
    };
    for time in [0.4, 0.8, 3.0] {
        assert!(
            (hall("mass: 30 kg", time) - 3.0 * (1.0 - (-time / 0.8).exp())).abs() < 0.02,
            "at {time} s"
        );
    }
    assert!((hall("acceleration: 0.5 m/s2", 2.0) - 1.0).abs() < 0.02);
    assert!((hall("max_speed: 2 m/s, pace: 3", 9.0) - 2.0).abs() < 0.01);
}

/// Without anisotropy the forces between two cancel, so their common speed is the mean of their wishes by mass, and
/// the gap is where the repulsion carries the difference.
#[test]
fn one_who_pushes_another_shares_momentum_by_mass() {
    let mut simulation = corridor(
        "social_force { rear: 100%, aggregate: 0, repulsion: 2000 N, range: 0.08 m }
        agent heavy { speed: 2, mass: 120 }\nagent light { speed: 0.5, mass: 40, max_speed: 5 }
        spawn { agent: heavy, at: [(1, 0.18)], goal: g }\nspawn { agent: light, at: [(2, 0.18)], goal: g }",
    );
    advance(&mut simulation, 20.0);
    let common = (120.0 * 2.0 + 40.0 * 0.5) / 160.0;
    assert!(
        [1, 2]
            .iter()
            .all(|&id| (speed_of(&simulation, id) - common).abs() < 0.01),
        "{}",
        speed_of(&simulation, 1)
    );
    let force: f64 = 120.0 * (2.0 - common) / 0.5;
    let places: Vec<_> = simulation
        .people()
        .map(|person| person.position())
        .collect();
    assert!(
        (distance(places[0], places[1]) - 0.36 + 0.08 * (force / 2000.0).ln()).abs() < 0.01,
        "{places:?}"
    );
}

/// Ten push on a shut door with m v / tau each, and the first bears that from behind and from the door.
#[test]
fn pressure_is_the_radial_force_over_the_circumference() {
    let starts: Vec<String> = (0..10)
        .map(|place| format!("({}, 0.18)", 9.8 - 0.37 * f64::from(place)))
        .collect();
    let mut simulation = corridor(&format!(
        "social_force {{ repulsion: 0 N, aggregate: 0 }}\nagent a {{ speed: 2, mass: 80, acceleration: 4 m/s2 }}
        door shut {{ area: rect(10, 0, 11, 1), open: false }}\nspawn {{ at: [{}], goal: g }}",
        starts.join(", ")
    ));
    advance(&mut simulation, 15.0);
    let expected = (10.0 + 9.0) * 80.0 * 2.0 / 0.5 / (std::f64::consts::TAU * 0.18);
    let pressure = figure(&simulation.summary(), "max_pressure");
    assert!(
        (pressure / expected - 1.0).abs() < 0.1,
        "{pressure} for {expected}"
    );
}

#[test]
fn the_aggregate_force_carries_one_along_with_a_dense_crowd_and_not_a_thin_one() {
    let speed_of_the_slow = |density: f64, aggregate: f64| {
        let script = format!(
            "scenario {{ movement: social_force }}\nsocial_force {{ aggregate: {aggregate}, repulsion: 0 N, stiffness: 0, friction: 0 }}
            map m {{ walkable: rect(0, 0, 60, 10) }}\ngoal g {{ area: rect(59, 0, 60, 10) }}
            agent fast {{ speed: 1.2 }}\nagent slow {{ speed: 0.2, max_speed: 3 }}
            spawn {{ agent: slow, at: [(18, 5)], goal: g }}\nspawn {{ density: {density}, area: rect(0, 0, 20, 10), goal: g }}"
        );
        let mut simulation = scenario(&script).start().unwrap();
        mean((3..10).map(|second| {
            advance(&mut simulation, second.into());
            speed_of(&simulation, 1)
        }))
    };
    assert!(
        (speed_of_the_slow(5.5, 0.0) - 0.2).abs() < 0.03
            && (speed_of_the_slow(0.5, 1.0) - 0.2).abs() < 0.03
    );
    // At full strength it weighs as much as the goal force, so the speed is nearly halfway.
    assert!(
        (0.55..0.72).contains(&speed_of_the_slow(5.5, 1.0)),
        "{}",
        speed_of_the_slow(5.5, 1.0)
    );
}

#[test]
fn a_thousand_who_push_at_a_door_stay_stable_and_out_of_the_walls() {
    let rect = |x0, y0, x1, y1| vec![vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]]];
    let plan = Plan::new(&[
        rect(0.0, 0.0, 30.0, 25.0),
        rect(29.0, 12.0, 31.0, 13.0),
        rect(30.3, 8.0, 35.0, 17.0),
    ]);
    assert!(
        figure(
            &plan.watch(example("crush").start().unwrap()),
            "measures.door.crossings"
        ) > 60.0
    );

    let mut simulation = example("crush").start().unwrap();
    advance(&mut simulation, 30.0);
    let inside: Vec<_> = simulation
        .people()
        .filter(|person| person.position()[0] < 29.0)
        .collect();
    let speed = mean(
        inside
            .iter()
            .map(|person| distance(person.velocity(), [0.0; 2])),
    );
    let pairs = (0..inside.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    let closest = pairs
        .map(|(i, j)| distance(inside[i].position(), inside[j].position()))
        .fold(f64::MAX, f64::min);
    assert!(
        speed < 0.3 && closest > 0.15,
        "they move at {speed} m/s, and come within {closest} m"
    );
}

#[test]
fn only_forces_give_a_pressure_and_its_map() {
    let folder = Folder::with(format!(
        "{}spawn {{ count: 30, area: room, goal: exit }}",
        crate::ROOM
    ));
    for (model, has_it) in [("social_force", true), ("velocity", false)] {
        folder
            .throng(&format!("run s.throng -o out --set movement={model}"))
            .ends(0);
        assert_eq!(
            folder
                .text("out/report.html")
                .contains("<h4>Crowd pressure"),
            has_it
        );
        assert_eq!(
            folder.json("out/summary.json")["max_pressure"].is_number(),
            has_it
        );
    }
}
