//! People who know only what they have seen, and the signs that they read.

use crate::MODELS;
use crate::support::{Folder, scenario};
use crate::tracks::Tracks;

/// A hall of 30 by 8 m with a short passage at each end.
const HALL: &str = "
    map hall { walkable: rect(0, 0, 30, 8) + rect(-3, 3, 33, 4.2) }
    goal west { area: rect(-3, 3, -2.5, 4.2) }
    goal east { area: rect(32.5, 3, 33, 4.2) }
    goal both { area: west + east }
";
const WEST_LOCKED: &str = "door west_door { area: rect(-0.3, 3, 0, 4.2), open: false }\n";
const EAST_LOCKED: &str = "door east_door { area: rect(30, 3, 30.3, 4.2), open: false }\n";

/// A corridor of 80 m. Its main exit is at the east end. The side exit at the west end lies round
/// two corners, where it cannot be seen.
const CORRIDOR: &str = "
    map floor { walkable: rect(0, 0, 80, 3) + rect(0, 0, 2, 10) + rect(-8, 8, 2, 10) }
    goal side { area: rect(-8, 8, -7.5, 10) }
    goal main { area: rect(79.5, 0, 80, 3) }
    agent visitor { knows: seen, familiar: [main] }
    agent staff {}
";

fn visitors(count: u32) -> String {
    format!(
        "{CORRIDOR}spawn {{ agent: visitor, count: {count}, area: rect(6, 0, 10, 3), goal: nearest(side, main) }}\n"
    )
}

#[test]
fn someone_walks_to_a_locked_exit_before_turning() {
    for model in MODELS {
        for target in ["both", "nearest(west, east)", "quickest(west, east)"] {
            for routing in ["quickest", "shortest"] {
                let track = |knows: &str| {
                    Tracks::first_of(&format!(
                        "scenario {{ movement: {model}, routing: {routing}, duration: 2 min }}
                         {HALL}{WEST_LOCKED}agent visitor {{ knows: {knows} }}
                         spawn {{ at: (10, 4), goal: {target} }}"
                    ))
                };
                let case = format!("{model}, {target}, {routing}");
                let stranger = track("seen");
                // A door is tried from 2 m, and a cell of the grid lies just there.
                assert!(stranger.least_x() < 2.01, "{case}");
                assert_eq!(stranger.reversals(), 1, "{case}");
                assert!(stranger.end()[0] > 32.0, "{case}");
                assert!(track("all").least_x() > 9.5, "{case}");
            }
        }
    }
}

#[test]
fn locked_exits_in_one_room_are_found_one_at_a_time() {
    let track = Tracks::first_of(
        "scenario { duration: 3 min }
         map hall { walkable: rect(0, 0, 20, 40) }
         let west = rect(0, 1, 0.5, 3)
         let east = rect(19.5, 1, 20, 3)
         goal out { area: west + east + rect(9, 39.5, 11, 40) }
         door first { area: rect(0, 0.8, 0.7, 3.2), open: false }
         door second { area: rect(19.3, 0.8, 20, 3.2), open: false }
         agent visitor { knows: seen }
         spawn { at: (7, 2), goal: out }",
    );
    assert!(track.least_x() < 2.7 && track.most_x() > 17.3);
    assert!(track.end()[1] > 39.0);
}

#[test]
fn nobody_shuttles_between_two_locked_exits() {
    for target in ["both", "nearest(west, east)", "quickest(west, east)"] {
        let tracks = Tracks::of(&format!(
            "scenario {{ duration: 3 min }}{HALL}{WEST_LOCKED}{EAST_LOCKED}
             agent visitor {{ knows: seen }}
             spawn {{ at: (10, 4), goal: {target} }}"
        ));
        let track = &tracks.all[0];
        assert!(track.least_x() < 2.0 && track.end()[0] > 29.0, "{target}");
        assert_eq!(track.reversals(), 1, "{target}");
    }
}

#[test]
fn someone_with_no_way_left_hears_of_a_door_that_opens() {
    let west = WEST_LOCKED.replace("false", "time > 60 s");
    let track = Tracks::first_of(&format!(
        "scenario {{ duration: 2 min }}{HALL}{west}{EAST_LOCKED}agent visitor {{ knows: seen }}
         spawn {{ at: (10, 4), goal: both }}"
    ));
    assert!(track.most_x() > 29.0 && track.end()[0] < 0.0);
}

#[test]
fn a_crowd_gets_away_from_a_locked_exit() {
    for model in MODELS {
        let tracks = Tracks::of(&format!(
            "scenario {{ movement: {model}, duration: 5 min }}{HALL}{WEST_LOCKED}
             agent visitor {{ knows: seen, familiar: [west_door] }}
             spawn {{ count: 100, area: rect(3, 0, 12, 8), goal: both }}"
        ));
        assert_eq!(tracks.out_west_of(15.0), 0, "{model}");
    }
}

#[test]
fn an_exit_out_of_sight_is_used_only_by_those_who_know_it() {
    assert_eq!(Tracks::of(&visitors(6)).out_west_of(0.0), 0);
    for key in ["familiar: [side, main]", ""] {
        let script = visitors(6).replace("familiar: [main]", key);
        assert_eq!(Tracks::of(&script).out_west_of(0.0), 6, "{key}");
    }
}

#[test]
fn a_familiar_door_counts_where_all_doors_lead_to_one_street() {
    let passes_west = |familiar: &str| {
        let track = Tracks::first_of(&format!(
            "map site {{
                 walkable: rect(0, 0, 40, 3) + rect(0, 0, 2, 10) + rect(-8, 8, 2, 10) + rect(-8, -8, -6, 10) +
                     rect(37, -3, 38.2, 0) + rect(-8, -12, 40, -3)
             }}
             goal street {{ area: rect(-8, -12, 40, -11) }}
             door back {{ area: rect(-8, -2, -6, -1.7) }}
             door front {{ area: rect(37, -0.3, 38.2, 0) }}
             agent visitor {{ knows: seen, familiar: {familiar} }}
             spawn {{ at: (-4, 9), goal: street }}"
        ));
        track.most_x() < 0.0
    };
    assert!(passes_west("back"));
    assert!(!passes_west("front"));
}

#[test]
fn a_sign_is_followed_by_those_who_can_read_it() {
    let takers = |keys: &str| {
        let script = format!("{}sign {{ at: (0, 1.5), to: side, {keys} }}", visitors(6));
        Tracks::of(&script).out_west_of(0.0)
    };
    assert_eq!(takers(""), 6);
    assert_eq!(takers("facing: 0 deg"), 6);
    assert_eq!(takers("facing: 180 deg"), 0);
    assert_eq!(takers("range: 5 m"), 0);
    assert_eq!(takers("noticed: 0%"), 0);
}

#[test]
fn a_sign_is_heeded_by_its_share_of_people() {
    // They come one at a time, so that none sees another.
    let tracks = Tracks::of(&format!(
        "scenario {{ duration: 2 h }}{CORRIDOR}sign {{ at: (0, 1.5), to: side, noticed: 30% }}
         spawn {{ agent: visitor, count: 60, rate: 0.5 /min, at: (8, 1.5), goal: nearest(side, main) }}"
    ));
    // 18 are expected, give or take 3.5.
    let takers = tracks.out_west_of(0.0);
    assert!((9..=27).contains(&takers), "{takers}");
}

#[test]
fn smoke_hides_a_sign_beyond_its_visibility() {
    let is_read = |extinction: f64, lit: bool| {
        let track = Tracks::first_of(&format!(
            "{CORRIDOR}sign {{ at: (0, 1.5), to: side, lit: {lit} }}
             smoke haze {{ area: floor, extinction: {extinction} /m }}
             spawn {{ agent: visitor, at: (10, 1.5), goal: nearest(side, main) }}"
        ));
        track.end()[0] < 0.0
    };
    // It is 10 m away, so the limits are 3 / 10 and 8 / 10.
    assert!(is_read(0.28, false) && !is_read(0.32, false));
    assert!(is_read(0.76, true) && !is_read(0.84, true));
}

#[test]
fn a_group_knows_what_any_member_does() {
    let takers = |second: &str| {
        let tracks = Tracks::of(&format!(
            "{CORRIDOR}agent local {{ knows: seen, familiar: [side] }}
             group pair {{ members: [visitor, {second}] }}
             spawn {{ group: pair, count: 1, area: rect(6, 0, 10, 3), goal: nearest(side, main) }}"
        ));
        tracks.out_west_of(0.0)
    };
    assert_eq!(["visitor", "local", "staff"].map(takers), [0, 2, 2]);
}

#[test]
fn a_stranger_follows_someone_who_knows_the_way() {
    // The nearer door leads to a passage with a dead end.
    let tries_the_dead_end = |others: &str| {
        let track = Tracks::first_of(&format!(
            "map floor {{
                 walkable: rect(0, 0, 16, 10) + rect(-4, 4, 20, 5) + rect(-12, 0, -4, 10) + rect(-14, 1, -12, 2) +
                     rect(-22, 0, -14, 10) + rect(20, 0, 28, 20)
             }}
             goal out {{ area: rect(20, 19, 28, 20) }}
             agent visitor {{ knows: seen, familiar: [] }}
             agent staff {{}}
             spawn {{ agent: visitor, at: (6, 8), delay: 2 s, goal: out }}
             {others}"
        ));
        track.least_x() < 0.0
    };
    assert!(tries_the_dead_end(""));
    assert!(!tries_the_dead_end(
        "spawn { agent: staff, at: (9, 2), goal: out }"
    ));
}

#[test]
fn a_hazard_turns_people_back_only_once_they_see_it() {
    let least_x = |knows: &str| {
        let corridor = CORRIDOR.replace("knows: seen, familiar: [main]", knows);
        let track = Tracks::first_of(&format!(
            "{corridor}hazard fire {{ at: (-5, 9), inner: 1.5 m, outer: 2 m }}
             spawn {{ agent: visitor, at: (10, 1.5), goal: nearest(side, main) }}"
        ));
        assert!(track.end()[0] > 79.0);
        track.least_x()
    };
    assert!(least_x("knows: all") > 9.5);
    assert!(least_x("knows: seen, familiar: [side, main]") < 2.0);
}

#[test]
fn a_queue_counts_only_once_it_has_been_seen() {
    let least_x = |knows: &str| {
        let corridor = CORRIDOR.replace("knows: seen, familiar: [main]", knows);
        let track = Tracks::first_of(&format!(
            "{corridor}goal both {{ area: side + main }}
             door gate {{ area: rect(-6.3, 8, -6, 10), max_flow: 0.1 /s }}
             spawn {{ agent: visitor, at: (20, 1.5), delay: 3 s, goal: both }}
             spawn {{ agent: staff, count: 14, area: rect(-5.5, 8, -1, 10), goal: side }}"
        ));
        assert!(track.end()[0] > 79.0);
        track.least_x()
    };
    assert!(least_x("knows: all") > 19.0);
    assert!(least_x("knows: seen, familiar: [both]") < 2.0);
}

#[test]
fn a_stranger_who_cannot_take_stairs_finds_the_lift() {
    let tracks = Tracks::of(
        "scenario { duration: 5 min }
         for n in 0..3 { map level[n] { walkable: rect(0, 0, 12, 10), elevation: n * 4 m } }
         lift car { maps: level, area: rect(4, 0, 6, 2), door: line((4.4, 2), (5.6, 2)) }
         goal street { area: rect(0, 9.5, 12, 10) }
         agent visitor { knows: seen, familiar: [], steps: false }
         spawn { count: 5, map: level[2], area: rect(0, 3, 12, 9), goal: street }",
    );
    assert!(tracks.are_all_out);
}

#[test]
fn everyone_knows_the_way_to_a_goal_that_is_no_exit() {
    let track = Tracks::first_of(&format!(
        "{CORRIDOR}plan errand {{ go side; wait 1 s; go main; leave }}
         spawn {{ agent: visitor, at: (30, 1.5), plan: errand }}"
    ));
    assert!(track.least_x() < -7.0);
    assert_eq!(track.reversals(), 1);
}

/// It has more people than one task takes, and something of all that they can learn.
const BUSY: &str = "
    scenario { duration: 25 s }
    map hall { walkable: rect(0, 0, 60, 30) + rect(-3, 3, 63, 4.2) + rect(20, 30, 22, 40) + rect(20, 38, 35, 40) }
    goal out { area: rect(-3, 3, -2.5, 4.2) + rect(62.5, 3, 63, 4.2) + rect(34, 38, 35, 40) }
    door locked { area: rect(-0.3, 3, 0, 4.2), open: time > 20 s }
    hazard fire { at: (45, 20), inner: 1 m + time * 0.02 m/s, outer: 3 m }
    smoke plume { area: rect(48, 0, 56, 8), extinction: time / 8 s * 1 /m }
    sign { at: (21, 32), to: out, noticed: 50% }
    agent visitor { knows: seen }
    agent stranger { knows: seen, familiar: [] }
    agent staff {}
    group pair { members: [visitor, stranger] }
    spawn { agent: choice(visitor: 5, stranger: 5, staff: 1), count: 1100, area: rect(1, 1, 42, 29), goal: out }
    spawn { group: pair, count: 20, area: rect(50, 10, 59, 29), goal: out }
";

#[test]
fn threads_change_no_byte() {
    let folder = Folder::with(BUSY);
    let recordings = [1, 3].map(|threads| {
        folder.throng(&format!("run s.throng -o {threads} --threads {threads}"));
        folder.read(&format!("{threads}/recording.bin"))
    });
    assert!(recordings[0] == recordings[1]);
}

#[test]
fn a_snapshot_goes_on_to_the_bit() {
    let scenario = scenario(&BUSY.replace("1100", "150"));
    let mut unbroken = scenario.start().unwrap();
    let mut broken = scenario.start().unwrap();
    let places = |simulation: &throng::Simulation| -> Vec<_> {
        simulation
            .people()
            .map(|one| one.position().map(f64::to_bits))
            .collect()
    };
    while !unbroken.is_finished() {
        broken = broken.snapshot().resume();
        for _ in 0..13 {
            unbroken.step();
            broken.step();
        }
        assert!(places(&broken) == places(&unbroken), "{} s", broken.time());
    }
}

#[test]
fn explain_tells_what_someone_knows() {
    let folder = Folder::with(format!(
        "{HALL}{WEST_LOCKED}agent visitor {{ knows: seen }}\nspawn {{ at: (10, 4), goal: both }}"
    ));
    let explain = |rest: &str| {
        folder
            .throng(&format!("explain s.throng --agent 1 --at {rest}"))
            .ends(0)
    };
    let early = &explain("1s --json").json()["knows"];
    assert_eq!(early["shut"], serde_json::json!([]));
    let sources = [0, 1].map(|place| early["exits"][place]["source"].as_str().unwrap());
    assert!(sources.contains(&"familiar") && sources.contains(&"seen"));
    let late = explain("15s").out;
    assert!(
        late.contains("shut") && late.contains("west_door"),
        "{late}"
    );
}
