//! Escalators whose landings fill up.

use crate::MODELS;
use crate::support::{Folder, figure, root, scenario};
use crate::waiting::{MAIN_MODELS, holds};

fn case(name: &str) -> String {
    std::fs::read_to_string(root().join(format!("tests/bodies/{name}.throng"))).unwrap()
}

#[test]
fn people_wait_to_step_on_while_a_turnstile_fills_the_landing() {
    holds("escalator-stall", &MAIN_MODELS, 10);
    holds("escalator-stall", &["grid", "priority"], 1);
}

#[test]
fn after_a_jam_the_belt_brings_as_many_as_the_landing_passes() {
    holds("escalator-jam", &MAIN_MODELS, 2);
}

#[test]
fn no_rider_stands_still_while_the_belt_runs() {
    for model in MAIN_MODELS {
        let script = format!(
            "scenario {{ movement: {model} }}\n{}",
            case("escalator-jam")
        );
        let mut simulation = scenario(&script).start().unwrap();
        let mut riders = Vec::new();
        let mut slow_steps = 0.0;
        let mut steps = 0.0;
        while simulation.time() < 100.0 {
            simulation.step();
            let aboard = || simulation.people().filter(|person| person.map() == "belt");
            let mut riding = aboard().filter(|person| riders.contains(&person.id()));
            slow_steps += f64::from(riding.any(|person| person.velocity()[0] > -0.3));
            steps += 1.0;
            riders = aboard().map(|person| person.id()).collect();
        }
        let slow = slow_steps / steps * simulation.time();
        let stopped = figure(&simulation.summary(), "stairs.belt.stopped");
        assert!(slow <= stopped + 0.2, "{model}: {slow} s and {stopped} s");
        assert!(stopped < 70.0, "{model}: {stopped} s");
    }
}

#[test]
fn queues_beside_each_others_landings_do_not_lock_two_escalators() {
    let script = "
        map below { walkable: rect(-12, -4, 0, 6) }
        map above { walkable: rect(8.7, -4, 20.7, 6), elevation: 5 m }
        stairs rising { from: below, bottom: line((0, 0), (0, 1)), to: above, top: line((8.7, 0), (8.7, 1)), carries: 0.65 m/s }
        stairs falling { from: below, bottom: line((0, 1.4), (0, 2.4)), to: above, top: line((8.7, 1.4), (8.7, 2.4)), carries: -0.65 m/s }
        goal west { map: below, area: rect(-12, -4, -11.5, 6) }
        goal east { map: above, area: rect(20.2, -4, 20.7, 6) }
        spawn { count: 80, area: below, goal: east }
        spawn { count: 80, area: above, goal: west }";
    for model in MODELS {
        let head = format!("scenario {{ movement: {model}, duration: 6 min }}");
        let summary = scenario(&(head + script)).start().unwrap().run();
        assert_eq!(figure(&summary, "agents.left"), 160.0, "{model}");
    }
}

#[test]
fn the_outputs_name_the_escalator_that_held_people_and_no_other() {
    let warning = "for want of room on its landing, people were kept from stepping on for";
    let script = case("escalator-stall");
    let folder = Folder::with(&script);
    let told = folder.throng("run s.throng -o full").ends(0).out;
    assert!(told.contains(&format!("esc: {warning}")), "{told}");
    let report = folder.text("full/report.html");
    assert!(report.contains(&format!("<code>esc</code>: {warning}")));
    let held = folder.json("full/summary.json")["stairs"]["esc"]["held"].as_f64();
    // The turnstile takes 267 s for them all.
    assert!((180.0..267.0).contains(&held.unwrap()), "{held:?}");

    // With no turnstile, and room to fan out.
    let free = script
        .replace(", max_flow: 0.3 /s", "")
        .replace("rect(-3, 0, 0, 1)", "rect(-3, -2, 0, 3)")
        .replace("rect(-3, 0, -2.5, 1)", "rect(-3, -2, -2.5, 3)");
    folder.write("s.throng", free);
    folder.throng("run s.throng -o free");
    assert!(!folder.text("free/report.html").contains(warning));
    let figures = &folder.json("free/summary.json")["stairs"]["esc"];
    assert_eq!([&figures["held"], &figures["stopped"]], [0.0, 0.0]);
}
