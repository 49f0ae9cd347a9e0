//! The scripts that `include "std:NAME"` reads.

use crate::support::{Folder, root, scenario};
use crate::{ROOM, files_in};

#[test]
fn including_them_changes_nothing_until_they_are_used() {
    let own = format!("{ROOM}spawn {{ count: 20, area: room, goal: exit }}\n");
    let time = |scenario: throng::Scenario| scenario.start().unwrap().run().evacuation_time();
    for path in files_in("crates/compiler/std", "throng") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let including = scenario(&format!("include \"std:{name}\"\n{own}"));
        assert_eq!(including.warnings(), Vec::<String>::new(), "{name}");
        assert_eq!(time(including), time(scenario(&own)), "{name}");
        let manual = std::fs::read_to_string(root().join("docs/language.md")).unwrap();
        assert!(manual.contains(&format!("`std:{name}`")), "{name}");
    }
}

#[test]
fn only_a_type_that_is_spawned_brings_a_warning_of_narrow_gaps() {
    let warnings = |agent: &str| {
        scenario(&format!(
            "include \"std:wheelchairs\"
             map m {{ walkable: rect(0, 0, 10, 6) - rect(5, 0, 5.2, 2) - rect(5, 2.7, 5.2, 4) }}
             goal exit {{ area: rect(9, 0, 10, 6) }}
             agent slim {{}}
             agent wide {{ radius: 0.38 m }}
             spawn {{ agent: {agent}, count: 3, area: rect(0, 0, 4, 6), goal: exit }}"
        ))
        .warnings()
        .concat()
    };
    assert!(!warnings("slim").contains("narrower than a body"));
    assert!(warnings("wide").contains("narrower than a body (0.76 m)"));
}

#[test]
fn a_population_is_a_mix_and_an_own_name_wins() {
    let simulation = scenario(&format!(
        "include \"std:imo\"\n{ROOM}agent imo_men_over_50 {{ radius: 0.2 m }}
         spawn {{ agent: imo_passengers, count: 100, delay: imo_day, area: room, goal: exit }}"
    ))
    .start()
    .unwrap();
    let men = simulation
        .people()
        .filter(|person| person.kind() == "imo_men_over_50");
    assert_eq!(men.filter(|person| person.radius() > 0.19).count(), 16);
}

#[test]
fn a_bundle_keeps_the_text_that_it_was_made_from() {
    let folder = Folder::with(format!("include \"parts/p.throng\"\n{ROOM}"));
    folder.write("parts/p.throng", "include \"std:imo\"\nlet usual = imo_day");
    let mut sources =
        throng_compiler::compile(&throng_compiler::Disk(folder.path("")), "s.throng", &[])
            .bundle
            .unwrap()
            .sources;
    let kept = sources
        .files
        .iter_mut()
        .find(|file| file.path == "std:imo")
        .unwrap();
    kept.bytes = b"let imo_day = 1 s\nvar from_then = 1".to_vec();
    let again = throng_compiler::compile(&sources, "s.throng", &[])
        .bundle
        .unwrap();
    assert_eq!(again.scenario.program.globals.raw[0].name, "from_then");
}
