//! What a release has stored opens whole in every later one. The files under tests/stored/vN were written with
//! format N and are never changed; a new format adds a folder.

use crate::support::{Folder, figure, root};
use std::path::Path;

const FORMATS: [&str; 2] = ["v1", "v2"];

fn copy(from: &Path, folder: &Folder, to: &str) {
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        let name = format!("{to}/{}", entry.file_name().to_str().unwrap());
        if entry.path().is_dir() {
            copy(&entry.path(), folder, &name)
        } else {
            folder.write(&name, std::fs::read(entry.path()).unwrap())
        }
    }
}

/// A copy of one format's files, with the sources that they were made from.
fn stored(format: &str) -> Folder {
    let folder = Folder::with("");
    [format, "sources"]
        .iter()
        .for_each(|part| copy(&root().join("tests/stored").join(part), &folder, "."));
    folder
}

#[test]
fn a_stored_bundle_runs_and_takes_settings() {
    for folder in FORMATS.map(stored) {
        for model in crate::MODELS {
            let scenario = throng::Scenario::load(folder.path(&format!("{model}.bundle"))).unwrap();
            let summary = scenario.start().unwrap().run();
            assert!(summary.meets_expectations(), "{model}");
            assert_eq!(
                ["agents.left", "vars.served", "stairs.flight.down"]
                    .map(|key| figure(&summary, key)),
                [9.0, 6.0, 3.0]
            );
            let fewer = scenario
                .with_params(&[("guests", "2")])
                .unwrap()
                .start()
                .unwrap()
                .run();
            assert_eq!(figure(&fewer, "agents.left"), 5.0);
        }
    }
}

#[test]
fn a_stored_run_gives_its_answer_its_log_and_every_position() {
    for folder in FORMATS.map(stored) {
        for run in ["run", "killed"] {
            let rows = folder.read(&format!("{run}.csv"));
            folder
                .throng(&format!("report {run} --export csv,sqlite"))
                .ends(0);
            let place = if run == "killed" {
                "killed/unfinished"
            } else {
                run
            };
            assert!(
                rows.len() > 100 && folder.read(&format!("{place}/trajectories.csv")) == rows,
                "{run}"
            );
        }
        let report = folder.text("run/report.html");
        let summary = folder.json("run/summary.json");
        assert!(report.contains(&format!(
            "All 9 people left in {} s",
            summary["evacuation_time"]
        )));
        assert!(
            [
                "in the corner",
                "doorway",
                "fear",
                "gate closed",
                "param guests = 6"
            ]
            .iter()
            .all(|part| report.contains(part))
        );
        assert!(
            folder
                .text("killed/unfinished/report.html")
                .contains("was interrupted")
        );
    }
}

/// A study's folder is still in its first format.
#[test]
fn a_stored_study_gives_its_table_and_goes_on() {
    let folder = stored("v1");
    let table = folder.text("study/results.csv");
    std::fs::remove_file(folder.path("study/results.csv")).unwrap();
    folder.throng("report study").ends(0);
    assert_eq!(
        (folder.text("study/results.csv"), table.lines().count()),
        (table.clone(), 5)
    );

    folder.write(
        "study.yaml",
        folder.text("study.yaml").replace("seeds: 2", "seeds: 3"),
    );
    assert!(
        folder
            .throng("study study.yaml -o study")
            .ends(0)
            .out
            .contains("4 of 6 runs were done already")
    );

    let mut manifest = folder.json("study/study.json");
    manifest["format"] = 99.into();
    folder.write("study/study.json", manifest.to_string());
    for command in ["report study", "study study.yaml -o study"] {
        assert!(folder.throng(command).ends(2).err.contains("newer Throng"));
    }
}
