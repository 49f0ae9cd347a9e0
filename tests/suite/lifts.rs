//! Lifts at work, against hand calculations.

use crate::MODELS;
use crate::support::{figure, scenario};
use throng::Simulation;

/// Floors of 12 by 10 m, 4 m apart, with a shaft for two cars. `keys` are those of the first car.
fn tower(model: &str, floors: u32, keys: &str) -> String {
    format!(
        "scenario {{ movement: {model}, duration: 30 min }}
        for n in 0..{floors} - 1 {{
          map level[n] {{ walkable: rect(0, 0, 12, 10) - rect(4, 0, 8.4, 2), elevation: n * 4 m }}
        }}
        goal out {{ area: rect(0, 9.5, 12, 10) }}
        lift car {{ maps: level, area: rect(4, 0, 6, 2), door: line((4.4, 2), (5.6, 2)), {keys} }}\n"
    )
}

const SECOND_CAR: &str =
    "lift other { maps: level, area: rect(6.4, 0, 8.4, 2), door: line((6.8, 2), (8, 2))";

fn crowd(count: u32, floor: u32) -> String {
    format!("spawn {{ count: {count}, map: level[{floor}], area: rect(0, 3, 12, 9), goal: out }}\n")
}

/// People who come onto a floor together.
#[derive(Debug)]
struct Arrival {
    time: f64,
    from: String,
    to: String,
    people: u32,
}

/// Runs to the end, and lists each time that a car brought people to a floor.
fn arrivals(script: &str) -> (Vec<Arrival>, Simulation) {
    let mut simulation = scenario(script).start().unwrap();
    let mut maps = std::collections::HashMap::new();
    let mut arrivals: Vec<Arrival> = Vec::new();
    while !simulation.is_finished() {
        let time = simulation.time();
        for person in simulation.people() {
            let to = person.map().to_owned();
            let Some(from) = maps
                .insert(person.id(), to.clone())
                .filter(|from| *from != to)
            else {
                continue;
            };
            match arrivals
                .last_mut()
                .filter(|last| last.time == time && last.to == to)
            {
                Some(last) => last.people += 1,
                None => arrivals.push(Arrival {
                    time,
                    from,
                    to,
                    people: 1,
                }),
            }
        }
        simulation.step();
    }
    let summary = simulation.summary();
    assert!(
        summary.evacuation_time().is_some(),
        "{script}\n{}",
        summary.to_json()
    );
    (arrivals, simulation)
}

#[test]
fn a_round_trip_equals_its_hand_calculation_under_every_model() {
    let keys =
        "capacity: 8, speed: 2 m/s, acceleration: 1 m/s2, door_time: 3 s, transfer_time: 1.5 s";
    // Each way: 20 m at 2 m/s, 2 s lost to speeding up and slowing down, the doors twice, and eight people.
    let by_hand = 2.0 * (20.0 / 2.0 + 2.0 / 1.0 + 2.0 * 3.0 + 8.0 * 1.5);
    for model in MODELS {
        let (arrivals, _) = arrivals(&(tower(model, 6, keys) + &crowd(40, 5)));
        assert_eq!(
            arrivals
                .iter()
                .map(|arrival| arrival.people)
                .collect::<Vec<_>>(),
            [8; 5],
            "{model}"
        );
        for pair in arrivals.windows(2) {
            let round_trip = pair[1].time - pair[0].time;
            assert!(
                (round_trip - by_hand).abs() < 0.05,
                "{model}: {round_trip} s for {by_hand} s"
            );
        }
    }
}

#[test]
fn a_wide_body_takes_more_of_the_capacity() {
    let script = tower("velocity", 3, "capacity: 13")
        + "agent chair { radius: 0.38 m, steps: false }\n"
        + &crowd(7, 2);
    let (arrivals, _) = arrivals(&script);
    assert_eq!(
        arrivals
            .iter()
            .map(|arrival| arrival.people)
            .collect::<Vec<_>>(),
        [3, 3, 1]
    );
}

#[test]
fn floors_are_fetched_in_the_order_given() {
    let crowds = crowd(6, 1) + &crowd(6, 2) + &crowd(6, 3);
    for order in [[3, 2, 1], [2, 1, 3]] {
        let maps = order.map(|floor| format!("level[{floor}]"));
        let keys = format!(
            "capacity: 6, open: time > 20 s, order: [{}]",
            maps.join(", ")
        );
        let (arrivals, _) = arrivals(&(tower("velocity", 4, &keys) + &crowds));
        assert_eq!(
            arrivals
                .into_iter()
                .map(|arrival| arrival.from)
                .collect::<Vec<_>>(),
            maps
        );
    }
}

#[test]
fn a_car_with_room_stops_on_its_way_for_those_who_go_the_same_way() {
    let later = crowd(2, 2).replace("goal:", "start: 12 s, goal:");
    let (arrivals, _) = arrivals(&(tower("velocity", 5, "capacity: 8") + &crowd(3, 4) + &later));
    let stops: Vec<_> = arrivals
        .iter()
        .map(|arrival| (arrival.to.as_str(), arrival.people))
        .collect();
    assert_eq!(stops, [("level[2]", 3), ("level[0]", 5)]);
}

#[test]
fn two_cars_of_a_bank_take_about_half_the_time_of_one() {
    for model in ["velocity", "grid"] {
        let one = tower(model, 6, "capacity: 8, bank: \"main\"") + &crowd(64, 5);
        let two = format!("{one}{SECOND_CAR}, capacity: 8, bank: \"main\" }}");
        let [one, two] = [one, two].map(|script| arrivals(&script).1.time());
        assert!(two < 0.6 * one, "{model}: {two} s against {one} s");
    }
}

#[test]
fn a_bank_sends_one_car_to_a_call_and_does_without_one_that_is_closed() {
    let first = tower("velocity", 6, "bank: \"main\", open: false");
    let script = format!("{first}{SECOND_CAR}, bank: \"main\" }}\n{}", crowd(5, 5));
    let (arrivals, simulation) = arrivals(&script);
    assert_eq!(arrivals.len(), 1);
    assert_eq!(figure(&simulation.summary(), "lifts.other.carried"), 5.0);
}

const STAIRS: &str = "stairwell stair { maps: level, area: rect(12, 3, 17.6, 5.6) }\n";

#[test]
fn a_crowd_splits_between_a_lift_and_the_stairs() {
    let script = tower("velocity", 9, "capacity: 10, speed: 2.5 m/s") + STAIRS;
    let carried = |count| {
        let summary = scenario(&(script.clone() + &crowd(count, 8)))
            .start()
            .unwrap()
            .run();
        assert!(summary.evacuation_time().is_some());
        figure(&summary, "lifts.car.carried")
    };
    assert_eq!(carried(3), 3.0);
    assert!((10.0..=50.0).contains(&carried(100)), "{}", carried(100));
}

#[test]
fn only_those_whom_a_lift_is_for_ride_in_it_whatever_the_routing() {
    for settings in ["velocity", "velocity, routing: shortest", "grid"] {
        let script = tower(settings, 4, "for: chair")
            + STAIRS
            + "agent walker {}\nagent chair { radius: 0.38 m, steps: false }\n"
            + &crowd(20, 3).replace("count", "agent: walker, count")
            + &crowd(4, 3).replace("count", "agent: chair, count");
        let summary = scenario(&script).start().unwrap().run();
        assert!(summary.evacuation_time().is_some(), "{settings}");
        assert_eq!(figure(&summary, "lifts.car.carried"), 4.0, "{settings}");
    }
}

#[test]
fn people_ride_both_ways_and_a_group_stays_one() {
    for model in MODELS {
        let script = tower(model, 4, "capacity: 6")
            + "goal office { map: level[3], area: rect(0, 9.5, 12, 10) }
            agent person {}\ngroup pair { members: [person, person] }
            spawn { group: pair, count: 8, area: rect(0, 3, 12, 8), goal: office }\n"
            + &crowd(15, 3)
            + &crowd(5, 1);
        let mut simulation = scenario(&script).start().unwrap();
        let leaders = |simulation: &Simulation| {
            simulation
                .people()
                .filter(|person| person.leader().is_some())
                .count()
        };
        crate::advance(&mut simulation, 20.0);
        assert_eq!(leaders(&simulation), 16, "{model}");
        let summary = simulation.run();
        assert!(
            summary.evacuation_time().is_some(),
            "{model}: {}",
            summary.to_json()
        );
        assert_eq!(figure(&summary, "lifts.car.carried"), 36.0, "{model}");
    }
}
