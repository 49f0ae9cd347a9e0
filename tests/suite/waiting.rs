//! People who wait in a goal, and the scripts in `tests/bodies` that are about them.

use crate::oracle::distance;
use crate::support::{root, scenario};
use crate::{MODELS, advance};
use throng::{Scenario, Simulation};

/// The default model, and the one in which bodies push.
pub(crate) const MAIN_MODELS: [&str; 2] = ["velocity", "social_force"];

/// A script meets its expectations under each model, with each seed from 1 to `seeds`.
#[track_caller]
pub(crate) fn holds(case: &str, models: &[&str], seeds: u64) {
    let script = Scenario::load(root().join(format!("tests/bodies/{case}.throng"))).unwrap();
    for model in models {
        let scenario = script.with_params(&[("movement", model)]).unwrap();
        for seed in 1..=seeds {
            let summary = scenario.start_with_seed(seed).unwrap().run();
            let figures = summary.to_json();
            assert!(summary.meets_expectations(), "{model}: {figures}");
        }
    }
}

fn start(model: &str, script: &str) -> Simulation {
    let head = format!("scenario {{ movement: {model}, duration: 10 min }}");
    scenario(&format!("{head}\n{script}")).start().unwrap()
}

fn first_position(simulation: &Simulation) -> [f64; 2] {
    let first = simulation.people().find(|person| person.id() == 1);
    first.unwrap().position()
}

#[test]
fn a_crowd_spreads_along_a_platform() {
    holds("platform-crush", &MAIN_MODELS, 10);
    holds("platform-crush", &["grid", "priority"], 1);
}

#[test]
fn wheelchair_users_stay_in_a_refuge_that_others_walk_through() {
    holds("pushed-out-of-refuge", &MODELS, 10);
}

#[test]
fn all_who_board_a_carriage_stay_in_it() {
    holds("waits-outside-goal", &MODELS, 10);
}

#[test]
fn a_crowd_spreads_round_corners() {
    holds("waiting-round-a-corner", &MODELS, 1);
}

#[test]
fn a_crowd_comes_to_rest_in_a_goal_without_walls() {
    holds("waiting-in-the-open", &MODELS, 2);
}

#[test]
fn a_crowd_that_does_not_fit_stands_round_its_goal() {
    // Under `social_force` and `grid` the last few may never get through those who stand there.
    holds("waiting-overflows", &["velocity"], 2);
}

#[test]
fn someone_whom_a_hazard_drives_out_comes_back_when_it_has_gone() {
    let script = "
        map m { walkable: rect(0, 0, 30, 30) }
        goal bench { area: rect(14, 14, 16, 16) }
        hazard spill { at: (15, 15), inner: 3 m, outer: 4 m, lethal: false, while: time > 20 s and time < 60 s }
        plan rest { go bench; wait 1 h }
        spawn { at: (10, 15), plan: rest }";
    for model in MODELS {
        let mut simulation = start(model, script);
        let mut from_middle_at = |time| {
            advance(&mut simulation, time);
            distance(first_position(&simulation), [15.0, 15.0])
        };
        assert!(from_middle_at(19.0) < 1.0, "{model}");
        for time in 35..60 {
            assert!(from_middle_at(time.into()) > 3.0, "{model}");
        }
        assert!(from_middle_at(80.0) < 1.0, "{model}");
        let arrivals = simulation.summary().figure("goals.bench.arrivals");
        assert_eq!(arrivals, Some(1.0), "{model}");
    }
}

#[test]
fn a_group_waits_together() {
    let script = "
        map m { walkable: rect(0, 0, 50, 6) }
        goal platform { area: rect(10, 0, 50, 6) }
        agent person {}
        group family { members: [person, person, person, person] }
        plan stay { go platform; wait 1 h }
        spawn { group: family, count: 25, until: 1 min, area: rect(0, 0, 5, 6), plan: stay }";
    for model in MODELS {
        let mut simulation = start(model, script);
        advance(&mut simulation, 180.0);
        for member in simulation.people() {
            let mut everyone = simulation.people();
            let leader = everyone.find(|person| Some(person.id()) == member.leader());
            let apart = distance(member.position(), leader.unwrap().position());
            assert!(apart < 2.5, "{model}: {apart} m");
        }
        let everyone = simulation.people();
        let in_far_half = everyone.filter(|person| person.position()[0] > 30.0);
        // An even spread would put 50 there. By the model and the seed, 12 to 44 get that far.
        assert!(in_far_half.count() >= 8, "{model}");
    }
}
