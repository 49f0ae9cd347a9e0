//! Routes round smoke, and through it.

use crate::MODELS;
use crate::tracks::{Track, Tracks};

/// Two rooms in a row, and then an exit, on each side of a middle room. The west exit is nearer.
const ROOMS: &str = "
    map floor {
        walkable: rect(0, 0, 9.8, 6) + rect(10, 0, 19.8, 6) + rect(20, 0, 29.8, 6) + rect(30, 0, 50, 6) +
            rect(-3, 2, 53, 3.2)
    }
    goal west { area: rect(-3, 2, -2.5, 3.2) }
    goal east { area: rect(52.5, 2, 53, 3.2) }
    goal both { area: west + east }
    let west_room = rect(0, 0, 9.8, 6)
    let east_room = rect(30, 0, 50, 6)
    agent walker { speed: 1.3 m/s }
";
const TARGETS: [&str; 3] = ["both", "nearest(west, east)", "quickest(west, east)"];

fn walk(settings: &str, smoke: &str, target: &str) -> Track {
    Tracks::first_of(&format!(
        "scenario {{ duration: 10 min, {settings} }}{ROOMS}{smoke}
         spawn {{ at: (21.5, 3), goal: {target} }}"
    ))
}

fn smoke(room: &str, extinction: f64) -> String {
    format!("smoke in_{room} {{ area: {room}_room, extinction: {extinction} /m }}\n")
}

#[test]
fn thick_smoke_is_avoided_and_thin_smoke_is_not() {
    for model in MODELS {
        for routing in ["quickest", "shortest"] {
            for target in TARGETS {
                let settings = format!("movement: {model}, routing: {routing}");
                let thick = walk(&settings, &smoke("west", 1.1), target);
                assert!(thick.least_x() > 21.0, "{settings}, {target}");
                let thin = walk(&settings, &smoke("west", 0.9), target);
                assert!(thin.most_x() < 22.0, "{settings}, {target}");
            }
        }
    }
}

#[test]
fn thick_smoke_is_crossed_if_no_other_way_is_left() {
    let locked = "door locked { area: rect(50, 2, 50.3, 3.2), open: false }\n";
    for model in MODELS {
        let settings = format!("movement: {model}");
        let thick = smoke("west", 3.0);
        for track in [
            walk(&settings, &thick, "west"),
            walk(&settings, &(thick.clone() + locked), "both"),
        ] {
            assert!(track.end()[0] < 0.0 && track.reversals() == 0, "{model}");
        }
    }
}

#[test]
fn of_two_smoky_ways_the_less_bad_is_taken() {
    for target in TARGETS {
        // The west room is 10 m long, and the east one 20 m.
        let goes_west = |west: f64| {
            let track = walk("", &(smoke("west", west) + &smoke("east", 1.5)), target);
            assert_eq!(track.reversals(), 0);
            track.end()[0] < 0.0
        };
        assert!(goes_west(2.0) && !goes_west(5.0), "{target}");
    }
}

#[test]
fn thinner_smoke_counts_by_the_time_that_it_costs() {
    // The ways are 24 and 31 m long. They take equally long if 9.8 m are walked at 0.583 of the
    // usual speed, which the default law gives for 5.2 /m.
    for target in ["both", "quickest(west, east)"] {
        let goes_west = |extinction: f64| {
            let smoke = smoke("west", extinction) + "tenability { avoid: 20 /m }";
            walk("", &smoke, target).end()[0] < 0.0
        };
        assert!(goes_west(4.0) && !goes_west(6.5), "{target}");
    }
}

#[test]
fn smoke_in_a_part_of_a_room_is_walked_round() {
    for model in MODELS {
        for knows in ["all", "seen"] {
            let tracks = Tracks::of(&format!(
                "scenario {{ movement: {model}, routing: shortest, duration: 3 min }}
                 map hall {{ walkable: rect(0, 0, 30, 30) }}
                 goal out {{ area: rect(29.5, 2, 30, 6) }}
                 smoke band {{ area: rect(14, 0, 16, 25), extinction: 2 /m }}
                 agent walker {{ knows: {knows} }}
                 spawn {{ count: 8, area: rect(1, 1, 6, 6), goal: out }}"
            ));
            assert!(tracks.are_all_out, "{model}");
            // The smoke is read in squares, so its rim may be brushed.
            for track in &tracks.all {
                let depth = track.depth_in([14.0, -5.0, 16.0, 25.0]);
                assert!(depth < 0.8, "{model}, {knows}: {depth} m");
            }
        }
    }
}

#[test]
fn people_turn_back_once_from_smoke_that_comes_and_flickers() {
    let flickering = "smoke plume {
        area: west_room, while: time > 3 s, extinction: (1 + 0.15 * sin(time / 1 s * 1 rad)) * 1 /m + 0.05 /m
    }";
    for target in TARGETS {
        let track = walk("", flickering, target);
        assert!(track.least_x() > 9.8 && track.end()[0] > 52.0, "{target}");
        assert_eq!(track.reversals(), 1, "{target}");
    }
}

#[test]
fn those_who_know_only_what_they_see_walk_up_to_the_smoke() {
    for model in MODELS {
        for familiar in ["[both, west, east]", "[west_door]"] {
            for target in TARGETS {
                let knows = format!("1.3 m/s, knows: seen, familiar: {familiar}");
                let track = Tracks::first_of(&format!(
                    "scenario {{ duration: 5 min, movement: {model} }}{}{}
                     door west_door {{ area: rect(-0.3, 2, 0, 3.2) }}
                     spawn {{ at: (21.5, 3), goal: {target} }}",
                    ROOMS.replace("1.3 m/s", &knows),
                    smoke("west", 2.0)
                ));
                let case = format!("{model}, {familiar}, {target}");
                assert!((9.8..20.0).contains(&track.least_x()), "{case}");
                assert_eq!(track.reversals(), 1, "{case}");
            }
        }
    }
}
