//! The range that a `param` states.

use crate::ROOM;
use crate::support::{Folder, scenario};

fn script() -> String {
    format!(
        "param people = 3 in 1..40\nparam wait = 30 s in 0 min..2 min by 15 s\n{ROOM}\
         spawn {{ count: people, delay: wait, area: room, goal: exit }}"
    )
}

#[test]
fn a_value_outside_is_refused_however_it_is_set() {
    let folder = Folder::with(script());
    folder.write("p.yaml", "people: 41\n");
    folder.write(
        "study.yaml",
        "scenario: s.throng\nseeds: 1\nvary:\n  people: [2, 41]\n",
    );
    folder.throng("compile s.throng -o s.bundle").ends(0);
    for command in [
        "run s.throng -o out --set people=41",
        "run s.bundle -o out --set people=41",
        "run s.throng -o out --params p.yaml",
        "study study.yaml -o study",
    ] {
        let told = folder.throng(command).ends(2).err;
        assert!(
            told.contains("`people` must be from 1 to 40, but this is 41"),
            "{command}: {told}"
        );
    }
    let scenario = scenario(&script());
    let refused = scenario
        .with_params(&[("wait", "121")])
        .err()
        .unwrap()
        .to_string();
    assert!(refused.contains("from 0 min to 2 min"), "{refused}");
    assert!(
        scenario
            .with_params(&[("wait", "120 s"), ("people", "1")])
            .is_ok()
    );
}
