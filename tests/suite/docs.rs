//! The examples run, and the manual is true to the compiler.

use crate::files_in;
use crate::support::{root, scenario};
use std::fs::read_to_string;

#[test]
fn every_example_runs_and_meets_its_expectations() {
    // The other scripts are there to be included.
    let is_main = |path: &std::path::PathBuf| read_to_string(path).unwrap().contains("\nscenario ");
    for path in files_in("examples", "throng").into_iter().filter(is_main) {
        let scenario = throng::Scenario::load(&path).unwrap();
        assert_eq!(scenario.warnings(), Vec::<String>::new());
        // The browser tests run the stadium with all its people.
        let is_large = path.ends_with("stadium.throng");
        let scenario = if is_large {
            scenario.with_params(&[("people", "3000")]).unwrap()
        } else {
            scenario
        };
        let summary = scenario.start().unwrap().run();
        assert!(
            summary.to_json().contains("\"holds\"") && summary.meets_expectations(),
            "{path:?}: {}",
            summary.to_json()
        );
    }
}

/// A block marked `throng` is a whole script, and one marked `throng more` adds to the blocks before it.
#[test]
fn every_script_in_the_manual_compiles_and_meets_its_expectations() {
    let mut count = 0;
    for path in files_in("docs", "md")
        .into_iter()
        .chain([root().join("README.md")])
    {
        let mut script = String::new();
        for block in read_to_string(&path).unwrap().split("```throng").skip(1) {
            let (mark, rest) = block.split_once('\n').unwrap();
            script = if mark == " more" {
                script
            } else {
                String::new()
            } + rest.split("```").next().unwrap();
            let scenario = scenario(&script);
            assert_eq!(scenario.warnings(), Vec::<String>::new(), "{path:?}");
            if script.contains("\nexpect ") {
                assert!(
                    scenario.start().unwrap().run().meets_expectations(),
                    "{script}"
                );
            }
            count += 1;
        }
    }
    assert!(count >= 12);
}

#[test]
fn the_tutorials_timetable_runs() {
    let tutorial = read_to_string(root().join("docs/tutorial.md")).unwrap();
    let parts: Vec<&str> = tutorial
        .split_once("```csv")
        .unwrap()
        .1
        .split("```")
        .collect();
    let folder = crate::support::Folder::with(parts[2]);
    folder.write("trains.csv", parts[0]);
    let told = folder.throng("run s.throng -o out").ends(0).err;
    assert!(
        parts[2].contains("expect") && !told.contains("warning"),
        "{told}"
    );
}

#[test]
fn the_reference_is_the_schema_table() {
    let path = root().join("docs/reference.md");
    if std::env::var_os("THRONG_BLESS").is_some() {
        std::fs::write(&path, throng_compiler::reference()).unwrap();
    }
    assert!(
        read_to_string(path).unwrap() == throng_compiler::reference(),
        "run THRONG_BLESS=1 cargo test reference"
    );
}
