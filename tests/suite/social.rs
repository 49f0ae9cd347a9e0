//! Emotions and groups, under every model.

use crate::oracle::{Point, distance};
use crate::support::{Folder, figure, mean, scenario};
use crate::{MODELS, advance, example};
use std::collections::BTreeMap;
use throng::Simulation;

fn start(model: &str, script: &str) -> Simulation {
    scenario(&format!(
        "scenario {{ movement: {model}, duration: 10 min }}\n{script}"
    ))
    .start()
    .unwrap()
}

fn fears(simulation: &Simulation) -> Vec<f64> {
    let by_id: BTreeMap<u32, f64> = simulation
        .people()
        .map(|person| (person.id(), person.emotion("fear").unwrap()))
        .collect();
    by_id.into_values().collect()
}

fn place_of(simulation: &Simulation, id: u32) -> Point {
    simulation
        .people()
        .find(|person| person.id() == id)
        .unwrap()
        .position()
}

#[test]
fn an_emotion_decays_exponentially_and_stays_between_0_and_1() {
    for decay in ["10 s", "0.1 /s", "10%"] {
        let script = format!(
            "map m {{ walkable: rect(0, 0, 9, 9) }}\nemotion fear {{ decay: {decay} }}
            agent a {{ at 2 s {{ set fear = fear + 5 }}, at 30 s {{ set fear = -1 }} }}\nspawn {{ at: [(1, 1)] }}"
        );
        let mut simulation = start("velocity", &script);
        for (time, expected) in [
            (1.0, 0.0),
            (2.0, 1.0),
            (12.0, (-1f64).exp()),
            (22.0, (-2f64).exp()),
            (30.0, 0.0),
        ] {
            advance(&mut simulation, time);
            assert!(
                (fears(&simulation)[0] - expected).abs() < 1e-6,
                "{:?} at {time} s",
                fears(&simulation)
            );
        }
    }
}

#[test]
fn an_emotion_passes_by_sight_within_its_range_and_not_through_walls_or_closed_doors() {
    // The first is afraid. The others stand in sight, behind a wall, behind a door, and too far off.
    let script = "map m { walkable: rect(0, 0, 20, 10) - rect(0, 6, 20, 6.001) }
        door shutter { area: rect(2, 0, 2.4, 6), open: time > 5 s }
        emotion fear { decay: 0, spread: 0.5 /s, range: 3.5 m }
        agent calm {}\nagent afraid { var fear = 0.8 }
        spawn { agent: afraid, at: [(4.2, 5)], delay: 1 h }
        spawn { agent: calm, at: [(5.8, 5), (4.2, 7), (1, 5), (12, 5)], delay: 1 h }";
    for model in MODELS {
        let mut simulation = start(model, script);
        advance(&mut simulation, 4.0);
        let now = fears(&simulation);
        assert!(
            (now[1] - 0.8 * (1.0 - (-2f64).exp())).abs() < 1e-4
                && now[0] == 0.8
                && now[2..] == [0.0; 3],
            "{model}: {now:?}"
        );
        advance(&mut simulation, 30.0);
        let now = fears(&simulation);
        assert!(
            (now[3] - 0.8).abs() < 1e-3 && [now[2], now[4]] == [0.0; 2],
            "{model}: {now:?}"
        );
    }
}

#[test]
fn an_emotion_steers_plans_and_pace() {
    let script = "map m { walkable: rect(0, 0, 44, 4) }\ngoal g { area: rect(43, 0, 44, 4) }
        emotion fear { decay: 0, spread: 100 /s }
        agent first { at 5 s { set fear = 1; wait 1 s; leave } }\nagent second { speed: 1, pace: 1 + fear }
        plan flee { wait until fear > 0.5; go g; leave }
        spawn { agent: first, at: [(1, 1)] }\nspawn { agent: second, at: [(3, 3)], plan: flee }";
    for model in MODELS {
        let time = start(model, script).run().evacuation_time().unwrap();
        assert!((time - 5.2 - 40.0 / 2.0).abs() < 0.8, "{model}: {time}");
    }
}

#[test]
fn the_explosion_frightens_by_sight_under_every_model() {
    for model in MODELS {
        let summary = example("explosion")
            .with_params(&[("movement", model)])
            .unwrap()
            .start()
            .unwrap()
            .run();
        assert!(
            summary.meets_expectations(),
            "{model}: {}",
            summary.to_json()
        );
    }
}

const FAMILY: &str = "agent adult {}\nagent child { speed: normal(1 m/s, 0.15 m/s), radius: 14 cm }
    param cohesion = 1\ngroup family { members: [child, adult, adult], leader: adult, cohesion: cohesion }\n";

/// The mean distance of the others from their leader.
fn spread(simulation: &Simulation) -> f64 {
    let followers = simulation
        .people()
        .filter_map(|person| Some((person, person.leader().filter(|&id| id != person.id())?)));
    mean(
        followers.map(|(person, leader)| distance(person.position(), place_of(simulation, leader))),
    )
}

#[test]
fn families_stay_closer_than_acquaintances_and_those_than_strangers() {
    let script =
        "map m { walkable: rect(0, 0, 90, 14) - rect(30, 0, 30.4, 6) - rect(30, 8, 30.4, 14) - circle(50, 7, 2) }
        goal g { area: rect(89, 0, 90, 14) }\nspawn { group: family, count: 20, area: rect(0, 0, 20, 14), goal: g }";
    for model in MODELS {
        let base = scenario(&format!(
            "scenario {{ movement: {model} }}\n{FAMILY}{script}"
        ));
        let [family, acquaintances, strangers] = ["1", "0.2", "0"].map(|cohesion| {
            let mut simulation = base
                .with_params(&[("cohesion", cohesion)])
                .unwrap()
                .start()
                .unwrap();
            assert!(simulation.people().count() == 60 && spread(&simulation) < 1.0);
            assert!(
                simulation
                    .people()
                    .all(|person| person.leader() != Some(person.id()) || person.kind() == "adult")
            );
            let apart = mean((20..40).map(|second| {
                advance(&mut simulation, second.into());
                spread(&simulation)
            }));
            assert_eq!(figure(&simulation.run(), "agents.left"), 60.0, "{model}");
            apart
        });
        println!("{model}: {family:.1}, {acquaintances:.1} and {strangers:.1} m");
        assert!(
            family < 2.0 && family < 0.8 * acquaintances && family < 0.35 * strangers,
            "{model}"
        );
    }
}

#[test]
fn a_group_shares_its_choices_of_goal_and_of_branch() {
    let script = "map m { walkable: rect(0, 0, 20, 12) }
        goal west { area: rect(0, 0, 0.5, 12) }\ngoal east { area: rect(19.5, 0, 20, 12) }\ngoal shop { area: rect(8, 10, 12, 12) }
        plan visit { if chance(50%) { go shop }; go choice(west, east); leave }
        spawn { group: family, count: 12, area: rect(5, 0, 15, 8), plan: visit }
        spawn { group: family, at: [(10, 1), (10, 4), (10, 7)], start: 40 s, goal: nearest(west, east) }";
    for model in MODELS {
        let mut simulation = start(model, &format!("{FAMILY}{script}"));
        let mut last = BTreeMap::new();
        while !simulation.is_finished() {
            last.extend(
                simulation
                    .people()
                    .map(|person| (person.id(), person.position()[0] < 10.0)),
            );
            simulation.step();
        }
        let sides: Vec<bool> = last.into_values().collect();
        assert!(
            sides.chunks(3).all(|family| family == [family[0]; 3])
                && sides.contains(&true)
                && sides.contains(&false),
            "{model}"
        );
        let shoppers = figure(&simulation.summary(), "goals.shop.arrivals");
        assert!(
            shoppers % 3.0 == 0.0 && (3.0..36.0).contains(&shoppers),
            "{model}: {shoppers}"
        );
    }
}

/// A guide and two guests in a long hall, with something that befalls the guide or the guests.
fn tour(model: &str, guide: &str, guest: &str, more: &str) -> Simulation {
    let script = format!(
        "map m {{ walkable: rect(0, 0, 60, 6) }}\ngoal g {{ area: rect(59, 0, 60, 6) }}
        agent guide {{ speed: 1, {guide} }}\nagent guest {{ speed: 1.5, {guest} }}
        group tour {{ members: [guide, guest, guest] }}\nspawn {{ group: tour, at: [(2, 3)], goal: g }}\n{more}"
    );
    start(model, &script)
}

#[test]
fn followers_wait_for_their_leader_and_the_leader_for_them() {
    for model in MODELS {
        for (guide, guest) in [("at 10 s { wait 40 s }", ""), ("", "at 10 s { wait 40 s }")] {
            let mut simulation = tour(model, guide, guest, "");
            advance(&mut simulation, 49.0);
            assert!(
                spread(&simulation) < 3.6 && place_of(&simulation, 1)[0] < 17.0,
                "{model}: {}",
                spread(&simulation)
            );
            assert_eq!(figure(&simulation.summary(), "agents.stuck"), 0.0);
            // 57 m at the guide's 1 m/s, and the 40 s of waiting.
            assert!(
                (simulation.run().evacuation_time().unwrap() / 97.0 - 1.0).abs() < 0.12,
                "{model}"
            );
        }
    }
}

#[test]
fn a_group_goes_on_without_a_leader_who_leaves_falls_or_never_comes() {
    for model in MODELS {
        let mut simulation = tour(model, "at 10 s { leave }", "", "");
        advance(&mut simulation, 11.0);
        assert!(simulation.people().all(|person| person.leader() == Some(2)));
        assert!(
            simulation.run().evacuation_time().unwrap() < 45.0,
            "{model}"
        );

        let pit =
            "hazard pit { at: (2, 3), inner: 0.25 m, outer: 0.25 m, lethal: true, reroute: false }";
        let summary = tour(model, "", "", pit).run();
        assert!(
            figure(&summary, "agents.casualties") == 1.0
                && summary.evacuation_time().unwrap() < 45.0,
            "{model}"
        );

        let mut simulation = tour(model, "at 10 s { wait 1 h }", "", "");
        advance(&mut simulation, 110.0);
        assert_eq!(simulation.people().count(), 1, "{model}");
    }
}

#[test]
fn groups_pass_a_narrow_door_a_line_and_a_stream_and_wander_together() {
    let script = "map m { walkable: rect(0, 0, 30, 10) - rect(12, 0, 14, 4.4) - rect(12, 5.2, 14, 10) }
        goal desk { area: rect(20, 9, 22, 10), service: 2 s, servers: 2 }\ngoal g { area: rect(29, 0, 30, 10) }
        goal back { area: rect(0, 0, 1, 10) }\nplan visit { go desk; go g; leave }
        spawn { group: family, count: 15, area: rect(0, 0, 12, 10), plan: visit }
        spawn { group: family, count: 3, area: rect(22, 0, 28, 6), goal: back }";
    let stroll = "map m { walkable: rect(0, 0, 40, 40) }\nplan stroll { wander }\nspawn { group: family, count: 10, area: m, plan: stroll }";
    for model in MODELS {
        let summary = start(model, &format!("{FAMILY}{script}")).run();
        assert!(
            summary.evacuation_time().is_some_and(|time| time < 200.0),
            "{model}: {}",
            summary.to_json()
        );
        let mut simulation = start(model, &format!("{FAMILY}{stroll}"));
        advance(&mut simulation, 120.0);
        assert!(
            spread(&simulation) < 3.0,
            "{model}: {}",
            spread(&simulation)
        );
    }
}

#[test]
fn a_dense_crowd_of_groups_fits_and_explain_shows_emotions() {
    let folder = Folder::with(format!(
        "scenario {{ duration: 1 s }}\n{}{FAMILY}emotion fear {{}}\nspawn {{ group: family, density: 5 /m2, area: room, goal: exit }}",
        crate::ROOM
    ));
    folder.throng("run s.throng -o out").ends(0);
    assert_eq!(folder.json("out/summary.json")["agents"]["spawned"], 300);
    assert_eq!(
        folder
            .throng("explain s.throng --agent 2 --at 0 --json")
            .ends(0)
            .json()["vars"]["fear"],
        0.0
    );
}
