//! Functions of numbers and of regions, and distributions, against closed forms.

use crate::ROOM;
use crate::support::{Folder, figure, scenario};

/// Runs the script with each condition as an `expect`.
fn assert_all(script: &str, conditions: &[&str]) {
    let expects: String = conditions
        .iter()
        .map(|each| format!("expect {each}\n"))
        .collect();
    let summary = scenario(&format!("{ROOM}{script}\n{expects}"))
        .start()
        .unwrap()
        .run();
    assert!(summary.meets_expectations(), "{}", summary.to_json());
}

#[test]
fn functions_of_numbers_keep_their_units() {
    assert_all(
        "",
        &[
            "ceil(2.1) == 3 and ceil(-2.1) == -2 and ceil(0.1 * 3 * 10) == 3 and ceil(150 cm) == 2 m",
            "mod(7, 3) == 1 and mod(-1, 3) == 2 and mod(0.3, 0.1) == 0 and mod(150 s, 1 min) == 30 s",
            "pow(2, 10) == 1024 and pow(3 m, 2) == 9 m2 and pow(9 m2, 0.5) == 3 m",
            "pow(2 s, -1) == 30 /min and exp(0) == 1 and ln(exp(2.5)) == 2.5",
        ],
    );
}

#[test]
fn functions_of_numbers_work_during_the_run() {
    assert_all(
        "spawn { at: (1, 1), goal: exit }
         var x = 2.5; var a = 0; var b = 0 s; var c = 0
         at 1 s { set a = ceil(x) + pow(x, 2); set b = mod(time, 0.75 s); set c = ln(exp(x)) }",
        &["a == 9.25 and b == 0.25 s and c == 2.5"],
    );
    let folder = Folder::with(format!(
        "{ROOM}spawn {{ at: (1, 1), goal: exit }}\nvar x = 0\nat 1 s {{ set x = ln(x) }}"
    ));
    assert!(
        folder
            .throng("run s.throng -o out")
            .ends(2)
            .err
            .contains("ln(x)")
    );
}

#[test]
fn regions_are_moved_and_resized() {
    assert_all(
        "let frame = rect(0, 0, 4, 3) - rect(1, 1, 2, 2)
         let turned = rotate(frame, 90 deg, about: (4, 0))
         let mirrored = mirror(frame, line((5, 0), (5, 1)))",
        &[
            "area(frame) == 11 m2 and area(room) == 60 m2",
            "area(translate(frame, 3, 2) & rect(4, 3, 5, 4)) == 0 m2",
            "area(translate(frame, 3, 2) & rect(3, 2, 7, 5)) == 11 m2",
            "area(turned & (rect(1, -4, 4, 0) - rect(2, -3, 3, -2))) == 11 m2",
            "area(mirrored & (rect(6, 0, 10, 3) - rect(8, 1, 9, 2))) == 11 m2",
            "area(scale(frame, 2)) == 44 m2 and area(scale(frame, -1, 3)) == 33 m2",
            "abs(area(rotate(frame, 31 deg)) - 11 m2) < 0.0001 m2",
            "abs(area(grow(frame, 25 cm)) - (4.5 * 3.5 - 0.25)) < 0.0001 m2",
            "abs(area(grow(frame, -25 cm)) - (3.5 * 2.5 - 2.25)) < 0.0001 m2",
            "abs(area(grow(frame, 1 m)) - 30 m2) < 0.0001 m2",
        ],
    );
}

#[test]
fn points_and_lines_are_moved() {
    let scenario = scenario(&format!(
        "{ROOM}spawn {{ at: mirror(translate([(1, 1), (2, 1)], 0, 1), line((0, 0), (1, 1))), goal: exit }}
         measure across {{ line: rotate(line((0, 0), (6, 0)), 90 deg, about: (3, 3)) }}"
    ));
    let mut simulation = scenario.start().unwrap();
    let mut places: Vec<_> = simulation
        .people()
        .map(|person| person.position())
        .collect();
    places.sort_by(|a, b| a[1].total_cmp(&b[1]));
    assert_eq!(places, [[2.0, 1.0], [2.0, 2.0]]);
    assert_eq!(figure(&simulation.run(), "measures.across.crossings"), 2.0);
}

/// The shares of 4000 draws that lie under each bound.
fn shares_under(distribution: &str, bounds: &[f64]) -> Vec<f64> {
    let mut script = "map field { walkable: rect(0, 0, 80, 80), cell: 1 m }\n".to_owned();
    let mut counting = String::new();
    for (index, bound) in bounds.iter().enumerate() {
        script += &format!("var n{index} = 0\n");
        counting += &format!("if x < {bound} {{ set n{index} = n{index} + 1 }}\n");
    }
    script += &format!(
        "agent a {{ var x = {distribution} }}\nplan p {{ {counting} leave }}
         spawn {{ count: 4000, area: field, plan: p }}"
    );
    let summary = scenario(&script).start().unwrap().run();
    (0..bounds.len())
        .map(|index| figure(&summary, &format!("vars.n{index}")) / 4000.0)
        .collect()
}

#[test]
fn distributions_follow_their_closed_forms() {
    let weibull = |x: f64| 1.0 - (-(x / 60.0).powf(1.5)).exp();
    let cut_weibull = (weibull(50.0) - weibull(30.0)) / (weibull(90.0) - weibull(30.0));
    let cases: [(&str, [f64; 3], [f64; 3]); 8] = [
        (
            "triangular(1, 2, 5)",
            [1.5, 2.0, 4.0],
            [1.0 / 16.0, 0.25, 11.0 / 12.0],
        ),
        (
            "triangular(min: 0, mode: 0, max: 2)",
            [0.0, 1.0, 2.0],
            [0.0, 0.75, 1.0],
        ),
        (
            "triangular(1, 2, 5, min: 2, max: 4)",
            [2.0, 3.0, 4.0],
            [0.0, 0.625, 1.0],
        ),
        (
            "weibull(1 min, 1.5)",
            [20.0, 60.0, 120.0],
            [20.0, 60.0, 120.0].map(weibull),
        ),
        (
            "weibull(60, 1.5, min: 30, max: 90)",
            [30.0, 50.0, 90.0],
            [0.0, cut_weibull, 1.0],
        ),
        (
            "lognormal(mu: 3, sigma: 0.5)",
            [2.5, 3.0, 3.5].map(f64::exp),
            [0.1587, 0.5, 0.8413],
        ),
        (
            "lognormal(mu: 0, sigma: 1, max: 1)",
            [0.0, (-1f64).exp(), 1.0],
            [0.0, 0.3173, 1.0],
        ),
        (
            "lognormal(p1: 30 s, p99: 2 min)",
            [30.0, 60.0, 120.0],
            [0.01, 0.5, 0.99],
        ),
    ];
    for (distribution, bounds, expected) in cases {
        let shares = shares_under(distribution, &bounds);
        for (share, expected) in shares.iter().zip(expected) {
            let deviation = (expected * (1.0 - expected) / 4000.0).sqrt();
            assert!(
                (share - expected).abs() <= 4.0 * deviation,
                "{distribution}: {shares:?}"
            );
        }
    }
}
