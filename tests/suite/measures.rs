//! Measures against closed forms.

use crate::support::{figure, scenario};

/// One person every 4 s at 1.25 m/s down a corridor: 5 m apart, and crossing x = 11 after 8 s.
const FILE: &str = "map m { walkable: rect(0, 0, 30, 2) }\ngoal g { area: rect(29, 0, 30, 2) }\nagent a { speed: 1.25 }
                    spawn { at: [(1, 1)], rate: 15 /min, count: 20, goal: g }\n";

fn assert_figures(measure: &str, expected: &[(&str, f64)]) {
    let summary = scenario(&format!("{FILE}measure it {{ {measure} }}"))
        .start()
        .unwrap()
        .run();
    for (name, value) in expected {
        let found = figure(&summary, &format!("measures.it.{name}"));
        assert!(
            (found / value - 1.0).abs() < 2e-3,
            "{name} is {found}, not {value}"
        );
    }
}

#[test]
fn a_line_gives_counts_times_and_flow() {
    assert_figures(
        "line: line((11.05, 0), (11.05, 2))",
        &[
            ("crossings", 20.0),
            ("first", 8.04),
            ("last", 84.04),
            ("flow", 0.25),
        ],
    );
    assert_figures(
        "line: line((11, 2), (11, 0)), start: 10 s, until: 30 s",
        &[("crossings", 5.0), ("first", 12.0)],
    );
}

#[test]
fn an_area_gives_density_and_speed_over_its_walkable_part() {
    let expected = [
        ("mean_density", 0.1),
        ("max_density", 0.1),
        ("mean_speed", 1.25),
    ];
    assert_figures(
        "area: rect(10.06, -5, 20.06, 9), start: 30 s, until: 70 s",
        &expected,
    );
}

#[test]
fn one_who_crosses_a_line_three_times_counts_once() {
    let summary = scenario(
        "map m { walkable: rect(0, 0, 10, 6) - rect(0, 2, 8, 2.1) - rect(2, 4, 10, 4.1) }\ngoal g { area: rect(9, 4.1, 10, 6) }
         spawn { at: [(1, 1)], goal: g }\nmeasure it { line: line((5, 0), (5, 6)) }",
    )
    .start().unwrap()
    .run();
    assert_eq!(figure(&summary, "measures.it.crossings"), 1.0);
    assert_eq!(summary.figure("measures.it.flow"), None);
}

#[test]
fn a_line_at_the_edge_of_the_goal_counts_everyone() {
    assert_figures("line: line((29, 0), (29, 2))", &[("crossings", 20.0)]);
}
