//! Tight crowds of mixed sizes.

use crate::oracle::distance;
use crate::waiting::{MAIN_MODELS, holds};
use throng::Scenario;

/// Crowds for a room of 100 m2, in which bodies as wide as their widest would not fit.
const CROWDS: [(usize, &str); 5] = [
    (
        510,
        "spawn { agent: walker, count: 500, area: m }
         spawn { agent: chair, count: 10, area: m }",
    ),
    (
        500,
        "spawn { agent: choice(walker: 98%, chair: 2%), count: 500, area: m }",
    ),
    (
        300,
        "agent any { radius: choice(0.18 m: 95%, 0.4 m: 5%) }
         spawn { agent: any, count: 300, area: m }",
    ),
    (
        250,
        "agent any { radius: lognormal(0.2 m, 0.05 m, min: 0.12 m, max: 0.45 m) }
         spawn { agent: any, count: 250, area: m }",
    ),
    (
        210,
        "group pair { members: [chair, walker] }
         spawn { agent: walker, count: 200, area: m }
         spawn { group: pair, count: 5, area: m }",
    ),
];

fn compile(crowd: &str) -> Result<Scenario, throng::Error> {
    Scenario::from_source(&format!(
        "map m {{ walkable: rect(0, 0, 10, 10) }}
         agent walker {{}}
         agent chair {{ radius: 0.4 m }}
         {crowd}"
    ))
}

#[test]
fn one_wheelchair_does_not_make_a_thin_crowd_too_large() {
    holds("mixed-spawn-refused", &MAIN_MODELS, 10);
}

#[test]
fn mixed_sizes_all_stand_at_the_start_and_none_in_another() {
    for (count, crowd) in CROWDS {
        let scenario = compile(crowd).unwrap_or_else(|error| panic!("{error}"));
        for seed in 1..=10 {
            let simulation = scenario.start_with_seed(seed).unwrap();
            let people: Vec<_> = simulation.people().collect();
            assert_eq!(people.len(), count, "seed {seed}: {crowd}");
            for (place, one) in people.iter().enumerate() {
                for other in &people[..place] {
                    let apart = distance(one.position(), other.position());
                    assert!(apart > one.radius() + other.radius() - 1e-3, "{crowd}");
                }
            }
        }
    }
}

#[test]
fn a_mix_that_covers_more_than_the_floor_is_refused() {
    let crowd = "spawn { agent: walker, count: 600, area: m }
                 spawn { agent: chair, count: 90, area: m }";
    let error = compile(crowd).err().unwrap().to_string();
    assert!(error.contains("people do not fit"), "{error}");
}
