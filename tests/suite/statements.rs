//! Plans, callbacks and variables. Most tests compare a run's log with the one that the rules give.

use crate::support::{Folder, figure, scenario};
use std::sync::{Arc, Mutex};

/// One person at (1, 1) in a corridor, at 1 m/s, on the plan `main`. `near` is 2 m off and `far` 9 m.
const WALKER: &str = "map m { walkable: rect(0, 0, 30, 2) }
    goal near { area: rect(2.95, 0, 3.5, 2) }\ngoal far { area: rect(9.95, 0, 11, 2) }
    spawn { at: [(1, 1)], heading: 0 deg, plan: main }\nscenario { duration: 20 s }\n";

/// The lines of the log, as "time text" with commas between them.
fn log_of(script: &str) -> String {
    let agent = if script.contains("agent ") {
        ""
    } else {
        "agent a { speed: 1 }\n"
    };
    let mut simulation = scenario(&format!("{WALKER}{agent}{script}"))
        .start()
        .unwrap();
    let mut lines = Vec::new();
    loop {
        lines.extend(
            simulation
                .log()
                .iter()
                .map(|(_, text)| format!("{} {text}", simulation.time())),
        );
        if simulation.is_finished() {
            return lines.join(", ");
        }
        simulation.step();
    }
}

#[test]
fn statements_take_the_time_that_they_should() {
    for (script, log) in [
        (
            r#"plan main { log "a"; go near; log "b"; wait 3 s; log "c"; wait until time >= 7 s; log "d"; leave; log "e" }"#,
            "0 a, 2 b, 5 c, 7 d",
        ),
        (
            r#"plan main { go near; go near; wait 0 s; wait until true; log "a" }"#,
            "2 a",
        ),
        (
            r#"plan main { repeat 3 { log "a" }; log "b"; repeat 0 { log "c" } }"#,
            "0 a, 0.1 a, 0.2 a, 0.3 b",
        ),
        (r#"plan main { repeat { wait 8 s; log "a" } }"#, "8 a, 16 a"),
        (
            r#"plan main { repeat 2 { repeat 2 { wait 1 s }; log "a" } }"#,
            "2 a, 4 a",
        ),
        (
            r#"plan main { do sub; log "b"; do sub }; plan sub { wait 1 s; log "a" }"#,
            "1 a, 1 b, 2 a",
        ),
        (
            r#"plan main { do sub; log "no" }; plan sub { switch last }; plan last { log "a" }"#,
            "0 a",
        ),
        (
            r#"plan main { wander 4 s; if inside(rect(4.9, 0, 5.1, 2)) { log "a" } }"#,
            "4 a",
        ),
        (
            r#"plan main { turn 90 deg; if clearance(0) < 1.01 m and clearance(-90 deg) > 28.9 m { log "a" } }"#,
            "0 a",
        ),
        (
            r#"plan main { place far; if inside(far) and count(far) == 1 { log "a" } }"#,
            "0.1 a",
        ),
        (
            r#"var n = 0; plan main { repeat 3 { if n == 0 { log "a" } else if n == 1 { log "b" }
               else { log "c" }; set n = n + 1 } }"#,
            "0 a, 0.1 b, 0.2 c",
        ),
    ] {
        assert_eq!(log_of(script), log, "{script}");
    }
}

#[test]
fn callbacks_fire_when_they_should() {
    for (script, log) in [
        (
            r#"plan main {}; at 3 s { log "a" }; every 8 s { log "b" }; when time > 4 s { log "c" }"#,
            "3 a, 4.1 c, 8 b, 16 b",
        ),
        // At top level each waits on its own, and does not start again while it is under way.
        (
            r#"plan main {}; every 4 s { log "a"; wait 5 s; log "b" }; at 5 s { log "c" }"#,
            "4 a, 5 c, 9 b, 12 a, 17 b, 20 a",
        ),
        (
            r#"signal s; every 5 s { set s = not s }; plan main { when s { log "a" } ; wait 1 h }"#,
            "5 a, 15 a",
        ),
        (
            r#"plan main { wait 2 s; do sub }; plan sub { when true { log "a" }; at 1 s { log "no" }; every 3 s { log "b" }; wait 7 s }"#,
            "2.1 a, 5 b, 8 b",
        ),
        (
            r#"plan main { do sub; at 1 s { log "a" } }; plan sub { wait 5 s }"#,
            "1 a",
        ),
        (
            r#"plan main { wait 1 h; at 1 s { switch other }; at 2 s { log "no" } }; plan other { wait 3 s; log "a" }"#,
            "4 a",
        ),
        (
            r#"agent a { speed: 1; at 9 s { log "b" } }; plan main { switch other }; plan other { log "a" }"#,
            "0 a, 9 b",
        ),
        // One that takes time interrupts the plan, which then resumes.
        (
            r#"plan main { go far; log "c"; at 4 s { log "a"; wait 5 s; log "b" } }"#,
            "4 a, 9 b, 14 c",
        ),
        (
            r#"plan main { wait 5 s; log "b"; at 1 s { go near; log "a" } }"#,
            "3 a, 5 b",
        ),
        (
            r#"agent a { var n = 0; when n == 2 { log "a" } }; plan main { repeat { wait 1 s; set n = n + 1 } }"#,
            "2.1 a",
        ),
        (
            r#"plan main { go far }; var steps = 0
               situation s { area: rect(3.96, 0, 5.96, 2); on enter { log "a" }; on stay { set steps = steps + 1 }; every 1.5 s { log "b" }
                             on exit { if steps >= 18 and steps <= 20 { log "c" } } }
               agent a { speed: 0.999 }"#,
            "3.1 a, 4.6 b, 5.1 c",
        ),
        (
            r#"plan main {}; situation s { while: time >= 2 s and time < 3 s; on enter { log "a" }; on exit { log "b" } }"#,
            "2 a, 3 b",
        ),
    ] {
        assert_eq!(log_of(script), log, "{script}");
    }
}

#[test]
fn no_script_can_hang_a_step() {
    let doubling: String = (0..40)
        .map(|i| format!("plan p{i} {{ do p{0}; do p{0} }}\n", i + 1))
        .collect();
    for script in [
        "plan main { repeat { repeat { } } }".to_owned(),
        "plan main { switch other }; plan other { switch main }".to_owned(),
        "plan main { when true { switch main }; wait 1 h }".to_owned(),
        format!("plan main {{ do p0 }}\n{doubling}plan p40 {{}}"),
    ] {
        assert_eq!(
            log_of(&format!("{script}\nat 20 s {{ log \"end\" }}")),
            "20 end"
        );
    }
}

#[test]
fn people_take_turns_at_a_global_in_the_order_of_their_ids() {
    let scenario = scenario(
        "scenario { duration: 5 s }\nmap m { walkable: rect(0, 0, 50, 50) }\nvar tickets = 0\nevery 2 s { set tickets = 7 }
         plan main { wait until tickets > 0; set tickets = tickets - 1; leave }\nspawn { count: 2000, area: m, plan: main }",
    );
    let mut simulation = scenario.start().unwrap();
    assert_eq!(figure(&simulation.run(), "agents.left"), 14.0);
    assert_eq!(
        simulation.people().map(|person| person.id()).min(),
        Some(15)
    );
}

#[test]
fn every_byte_is_the_same_at_any_thread_count_with_callbacks_that_write_globals() {
    let folder = Folder::with(
        "scenario { duration: 15 s }\nmap m { walkable: rect(0, 0, 70, 70) - circle(35, 35, 5) }
         var mixed = 1\nsignal rush\nwhen mixed > 900 { set rush = not rush }
         goal desk { area: rect(0, 30, 2, 40), servers: 3, service: exponential(1 s) }\ngoal lift { area: rect(60, 60, 70, 70) }
         agent writer { var own = uniform(0, 1); every exponential(2 s) { set mixed = mixed * own + 500 * own; log \"wrote\" } }
         agent drawer { inclinations: [shy], state s { action on { forward: 1 m }; action left { turn: uniform(0 deg, 90 deg) } } }
         inclination shy { effect { sensor: nearest(within: 1 m), actions: left, kind: direct_boolean, magnitude: 3 } }
         situation west { area: rect(0, 0, 30, 70), for: [writer], while: rush, pace: 1.5; on enter { set mixed = mixed + count(lift) } }
         plan roam { if chance(10%) { go desk } else if chance(5%) { place lift }; wander uniform(1 s, 20 s); leave }
         spawn { agent: writer, count: 2000, area: m, plan: roam }\nspawn { agent: drawer, count: 2000, area: m }",
    );
    let outputs = |threads: u32| {
        folder
            .throng(&format!("run s.throng -o out --threads {threads}"))
            .ends(0);
        ["out/recording.bin", "out/summary.json"].map(|file| folder.read(file))
    };
    assert!(outputs(1) == outputs(4));
    assert!(folder.json("out/summary.json")["vars"]["mixed"] != 1);
}

#[test]
fn place_carries_people_between_maps_and_waits_for_room() {
    let folder = Folder::with(
        "map ground { walkable: rect(0, 0, 10, 6) }\nmap top { walkable: rect(100, 0, 110, 6), elevation: 4 m }
         goal lift { area: rect(9, 0, 10, 6) }\ngoal landing { area: rect(100, 2, 100.8, 2.8), map: top }\ngoal office { area: top & rect(109, 0, 110, 6) }
         plan up { go lift; wait until time >= 15 s; place landing; go office; leave }\nspawn { count: 20, area: ground, plan: up }
         measure landing { area: landing }\nexpect landing.max_density < 10 /m2 and office.arrivals == 20",
    );
    folder.throng("run s.throng -o out --export txt").ends(0);
    let rows = folder.text("out/trajectories.txt");
    let is_upstairs = |row: &str| row.split(' ').nth(2).unwrap().parse::<f64>().unwrap() > 100.0;
    assert!(
        rows.lines()
            .skip(2)
            .all(|row| row.ends_with(if is_upstairs(row) { " 4.000" } else { " 0.000" }))
    );
}

#[test]
fn call_reaches_a_registered_function_and_is_refused_without_one() {
    let script = format!(
        "{WALKER}signal open\nplan main {{ wait 1 s; call knock(2 min, true); if open {{ leave }} }}"
    );
    let folder = Folder::with(&script);
    folder.throng("check s.throng").ends(0);
    let error = folder.throng("run s.throng -o out").ends(2).err;
    assert!(
        error.contains("no function `knock` is registered")
            && error.contains("s.throng:7")
            && !folder.path("out").exists(),
        "{error}"
    );

    let mut scenario = scenario(&script);
    assert!(scenario.start().is_err());
    let calls = Arc::new(Mutex::new(Vec::new()));
    let seen = calls.clone();
    scenario.register("knock", move |call| {
        seen.lock().unwrap().push((
            call.time(),
            call.person(),
            call.position(),
            call.arguments().to_vec(),
        ));
        assert!(call.set("shut", true).is_err());
        call.set("open", true).unwrap();
    });
    assert_eq!(scenario.start().unwrap().run().evacuation_time(), Some(1.0));
    assert_eq!(
        *calls.lock().unwrap(),
        [(1.0, Some(1), Some([1.0, 1.0]), vec![120.0, 1.0])]
    );
}

#[test]
fn an_embedding_program_can_set_a_signal() {
    let mut simulation = scenario(&format!(
        "{WALKER}signal go_now\nplan main {{ wait until go_now; leave }}"
    ))
    .start()
    .unwrap();
    (0..30).for_each(|_| simulation.step());
    simulation.set("go_now", true).unwrap();
    assert_eq!(
        (simulation.run().evacuation_time(), simulation.get("go_now")),
        (Some(3.1), Some(1.0))
    );
}

#[test]
fn those_who_wait_spread_over_their_goal() {
    let summary = scenario(
        "scenario { duration: 90 s }\nmap m { walkable: rect(0, 0, 20, 3) }\ngoal pen { area: rect(12, 0, 20, 3) }
         plan main { go pen; wait 1 h }\nspawn { count: 60, area: rect(0, 0, 11, 3), plan: main }
         measure far_half { area: rect(16, 0, 20, 3), start: 80 s }",
    )
    .start()
    .unwrap()
    .run();
    assert_eq!(
        ["goals.pen.arrivals", "agents.stuck"].map(|path| figure(&summary, path)),
        [60.0, 0.0]
    );
    assert!(
        figure(&summary, "measures.far_half.mean_density") > 1.5,
        "{}",
        summary.to_json()
    );
}

#[test]
fn every_enter_has_its_exit() {
    let script = format!(
        "{}var here = 0\nvar visits = 0
         situation pause {{ area: rect(4, 0, 6, 6), on enter {{ set here = here + 1; wait 2 s }}, on exit {{ set here = here - 1 }} }}
         situation last {{ area: rect(8, 0, 10, 6), on exit {{ set visits = visits + 1; leave }} }}
         spawn {{ count: 50, area: rect(0, 0, 3.5, 6), goal: exit }}",
        crate::ROOM
    );
    let summary = scenario(&script).start().unwrap().run();
    assert_eq!(
        ["vars.here", "vars.visits", "agents.left"].map(|path| figure(&summary, path)),
        [0.0, 50.0, 50.0]
    );
}
