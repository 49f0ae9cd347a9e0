//! Bodies have a depth: people pass where two fit, take turns elsewhere, and keep to the treads of stairs.

use crate::oracle::distance;
use crate::support::{Random, figure, root, scenario};
use throng::{Scenario, Simulation, Summary};

/// The models under which bodies are solid.
const SOLID: [&str; 2] = ["velocity", "social_force"];

fn case(name: &str, params: &[(&str, &str)]) -> Scenario {
    let scenario = Scenario::load(root().join(format!("tests/bodies/{name}.throng")));
    scenario.unwrap().with_params(params).unwrap()
}

/// Ten seeds under the default model, and two under `social_force`, whose steps are shorter.
fn holds(name: &str) {
    for (model, seeds) in SOLID.into_iter().zip([10, 2]) {
        let scenario = case(name, &[("movement", model)]);
        for seed in 1..=seeds {
            let summary = scenario.start_with_seed(seed).unwrap().run();
            let json: serde_json::Value = serde_json::from_str(&summary.to_json()).unwrap();
            assert!(
                json["expectations"][0]["holds"] == true && json["agents"]["remaining"] == 0,
                "{model}, seed {seed}: {json}"
            );
        }
    }
}

#[test]
fn opposing_crowds_take_turns_in_a_passage_for_one() {
    holds("counterflow-single-file");
}

#[test]
fn taking_turns_is_slower_than_going_one_way() {
    let time = |back| {
        let scenario = case("counterflow-single-file", &[("back", back)]);
        scenario.start().unwrap().run().evacuation_time().unwrap()
    };
    assert!(time("50") > time("0"));
}

#[test]
fn nobody_gets_through_those_who_stand_in_a_seatway() {
    holds("walk-through");
}

#[test]
fn a_wheelchair_near_a_wall_is_passed_on_its_free_side() {
    holds("no-overtaking");
}

#[test]
fn a_queue_on_stairs_keeps_to_the_treads() {
    holds("stair-packing");
}

#[test]
fn speed_on_stairs_is_measured_along_the_slope() {
    holds("stair-speed-projected");
}

#[test]
fn narrow_stairs_carry_no_more_than_their_width_allows() {
    holds("stair-width-plateau");
}

fn flight(params: &[(&str, &str)]) -> Summary {
    let scenario = Scenario::load(root().join("validation/measured/flight.throng")).unwrap();
    scenario.with_params(params).unwrap().start().unwrap().run()
}

/// The published greatest flows are 1.0 to 1.25 people a second for each metre.
#[test]
fn stairs_carry_the_published_flow_at_every_width() {
    for rise in ["3", "-3"] {
        for width in [0.8, 1.0, 1.2, 1.6, 2.0, 2.4] {
            let summary = flight(&[("width", &width.to_string()), ("rise", rise)]);
            let flow = figure(&summary, "measures.end.flow") / width;
            assert!(
                (1.0..=1.25).contains(&flow),
                "{flow} on {width} m, {rise} m up"
            );
        }
    }
}

/// Fruin's people climbed 13% faster in the plan on steps of 152 by 305 mm than on 178 by 286 mm.
#[test]
fn steeper_steps_are_slower() {
    let speed = |riser: f64, tread: f64| {
        let run = 20.0 * tread;
        let script = format!(
            "map low {{ walkable: rect(-3, 0, 0, 2) }}
             map high {{ walkable: rect({run}, 0, 10, 2), elevation: 20 * {riser} }}
             stairs s {{ from: low, bottom: line((0, 0), (0, 2)), to: high, top: line(({run}, 0), ({run}, 2))
                        riser: {riser}, tread: {tread} }}
             goal g {{ map: high, area: rect(9, 0, 10, 2) }}
             spawn {{ at: [(-2, 1)], map: low, speed: 1.34, goal: g }}
             measure a {{ map: s, line: line((1, 0), (1, 2)) }}
             measure b {{ map: s, line: line((5, 0), (5, 2)) }}"
        );
        let summary = scenario(&script).start().unwrap().run();
        4.0 / (figure(&summary, "measures.b.first") - figure(&summary, "measures.a.first"))
    };
    let gain = speed(0.152, 0.305) / speed(0.178, 0.286);
    assert!((1.08..1.2).contains(&gain), "{gain}");
}

/// Runs to the end, and gives the least distance between two centres at every third step.
fn closest_approach(simulation: &mut Simulation) -> f64 {
    let mut closest = f64::MAX;
    while !simulation.is_finished() {
        (0..3).for_each(|_| simulation.step());
        let mut places: Vec<_> = simulation
            .people()
            .map(|person| person.position())
            .collect();
        places.sort_by(|a, b| a[0].total_cmp(&b[0]));
        for (number, &a) in places.iter().enumerate() {
            for &b in places[number + 1..]
                .iter()
                .take_while(|b| b[0] - a[0] < 1.0)
            {
                closest = closest.min(distance(a, b));
            }
        }
    }
    closest
}

/// Whether a walker gets past someone who stands against the wall of a corridor, and stays there.
fn gets_past(model: &str, radius: f64, width: f64) -> bool {
    let script = format!(
        "scenario {{ duration: 40 s, movement: {model} }}
         map m {{ walkable: rect(0, 0, 10, {width}) }}\ngoal g {{ area: rect(9, 0, 10, 2) }}
         agent walker {{ speed: 1.3 }}\nagent other {{ radius: {radius} }}
         spawn {{ agent: other, at: [(5, {radius} + 0.005)], delay: 1 h, goal: g }}
         spawn {{ agent: walker, at: [(1, {width} / 2)], goal: g }}"
    );
    figure(&scenario(&script).start().unwrap().run(), "agents.left") == 1.0
}

#[test]
fn a_walker_turns_sideways_and_a_wheelchair_does_not() {
    for model in SOLID {
        // Discs alone would need 0.72 m and 1.16 m.
        assert!(gets_past(model, 0.18, 0.64), "{model}");
        assert!(!gets_past(model, 0.4, 1.0), "{model}");
        assert!(gets_past(model, 0.4, 1.2), "{model}");
    }
}

/// Four rooms in a ring, joined by narrow doors and passages, with a stream toward each corner.
fn random_building(random: &mut Random, model: &str) -> String {
    let wall = random.between(0.4, 1.6).powi(2);
    let far = 5.0 + wall;
    let mut plan = String::new();
    let mut rest = String::new();
    for (number, [x, y]) in [[0.0, 0.0], [far, 0.0], [far, far], [0.0, far]]
        .into_iter()
        .enumerate()
    {
        let room = format!("rect({x}, {y}, {x} + 5, {y} + 5)");
        let from = random.between(0.0, 4.0) + if number % 2 == 0 { y } else { x };
        let to = from + random.between(0.45, 0.95);
        let door = if number % 2 == 0 {
            format!("rect(5, {from}, {far}, {to})")
        } else {
            format!("rect({from}, 5, {to}, {far})")
        };
        plan += &format!(" + {room} + {door}");
        let [a, b, c] = [1, 2, 3].map(|offset| (number + offset) % 4);
        rest += &format!(
            "goal g{number} {{ area: circle({x} + 2.5, {y} + 2.5, 0.6) }}
             spawn {{ count: 15, area: {room}, goal: choice(g{a}, g{b}, g{c}) }}\n"
        );
    }
    format!(
        "scenario {{ duration: 6 min, movement: {model} }}\nmap m {{ walkable: {} }}\n{rest}",
        &plan[3..]
    )
}

#[test]
fn in_random_buildings_nobody_locks_and_no_two_centres_meet() {
    for (model, buildings) in SOLID.into_iter().zip([20, 4]) {
        for seed in 1..=buildings {
            let script = random_building(&mut Random::new(seed), model);
            let mut simulation = scenario(&script).start().unwrap();
            let closest = closest_approach(&mut simulation);
            assert!(closest > 0.2, "{closest} m in {script}");
            assert_eq!(figure(&simulation.run(), "agents.left"), 60.0, "{script}");
        }
    }
}
