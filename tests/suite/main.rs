//! End-to-end tests, through the library and the command. They need nothing outside the repository.

#[path = "../oracle.rs"]
mod oracle;
#[path = "../support.rs"]
mod support;

mod access;
mod architecture;
mod buildings;
mod clock;
mod commands;
mod conformance;
mod diagnostics;
mod docs;
mod drawings;
mod editor;
mod embedding;
mod escalators;
mod fds;
mod fields;
mod figures;
mod findings;
mod floors;
mod forces;
mod grid;
mod hydraulic;
mod imports;
mod inputs;
mod knowledge;
mod language;
mod lifts;
#[cfg(target_os = "linux")]
mod limits;
mod loops;
mod maths;
mod measures;
mod mixer;
mod mixes;
mod movement;
mod obstacles;
mod passing;
mod placing;
mod plans;
mod priority;
mod ranges;
mod report;
mod rimea;
mod rooms;
mod routes;
mod services;
mod shipped;
mod smoke;
mod smoky_ways;
mod snapshots;
mod social;
mod spawns;
mod stairwells;
mod statements;
mod storage;
mod stored;
mod studies;
mod tables;
mod tracks;
mod waiting;
mod wandering;
mod watch;
mod workbooks;

/// A room of 10 by 6 m with a goal along its east wall.
const ROOM: &str =
    "map room { walkable: rect(0, 0, 10, 6) }\ngoal exit { area: rect(9.5, 0, 10, 6) }\n";

const MODELS: [&str; 4] = ["velocity", "grid", "social_force", "priority"];

fn example(name: &str) -> throng::Scenario {
    throng::Scenario::load(support::root().join(format!("examples/{name}.throng"))).unwrap()
}

/// Steps up to a time, or to the end of the run.
fn advance(simulation: &mut throng::Simulation, time: f64) {
    while simulation.time() < time - 1e-9 && !simulation.is_finished() {
        simulation.step();
    }
}

/// The files under a folder of the repository with this extension, in order.
fn files_in(folder: &str, extension: &str) -> Vec<std::path::PathBuf> {
    let mut found = Vec::new();
    let mut pending = vec![support::root().join(folder)];
    while let Some(path) = pending.pop() {
        match path.read_dir() {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => found.extend(
                path.extension()
                    .is_some_and(|own| own == extension)
                    .then_some(path),
            ),
        }
    }
    found.sort();
    assert!(!found.is_empty());
    found
}
