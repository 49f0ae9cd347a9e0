//! The RiMEA cases that take several runs. Each of the rest is an example that judges itself.

use crate::example;
use crate::oracle::Plan;
use crate::support::figure;
use throng::Summary;

fn run(case: &str, params: &[(&str, f64)]) -> Summary {
    let values: Vec<String> = params.iter().map(|param| param.1.to_string()).collect();
    let params: Vec<(&str, &str)> = params
        .iter()
        .zip(&values)
        .map(|(param, value)| (param.0, value.as_str()))
        .collect();
    example(&format!("rimea/{case}"))
        .with_params(&params)
        .unwrap()
        .start()
        .unwrap()
        .run()
}

#[test]
fn speed_falls_with_density_much_as_weidmann_found() {
    let mut before = f64::MAX;
    for density in [0.5, 1.0, 2.0, 4.0, 6.0] {
        let speed = figure(
            &run("04_density", &[("density", density)]),
            "measures.middle.mean_speed",
        );
        let weidmann = 1.34 * (1.0 - (-1.913 * (1.0 / density - 1.0 / 5.4)).exp());
        assert!(
            speed < before && (speed - weidmann.max(0.0)).abs() < 0.35,
            "{speed} m/s at {density} /m2"
        );
        before = speed;
    }
}

#[test]
fn nobody_cuts_the_corner() {
    let corner = vec![
        [0.0, 0.0],
        [12.0, 0.0],
        [12.0, 12.0],
        [10.0, 12.0],
        [10.0, 2.0],
        [0.0, 2.0],
    ];
    assert!(
        Plan::new(&[vec![corner]])
            .watch(example("rimea/06_corner").start().unwrap())
            .meets_expectations()
    );
}

#[test]
fn slower_people_take_longer_to_leave_three_storeys() {
    let [slow, usual] = [0.8, 1.34].map(|speed| {
        run("08_storeys", &[("speed", speed)])
            .evacuation_time()
            .unwrap()
    });
    assert!(
        slow > 1.15 * usual && slow < 1.34 / 0.8 * usual,
        "{slow} s and {usual} s"
    );
}

/// The 10th and 90th percentiles of the speeds measured at Juelich.
#[test]
fn single_file_lies_within_the_measured_percentiles() {
    for (density, slow, fast) in [
        (0.5, 0.71, 1.39),
        (1.3, 0.19, 0.608),
        (1.7, 0.07, 0.38),
        (2.3, 0.027, 0.24),
    ] {
        let summary = run(
            "16_single_file",
            &[("density", density), ("slow", slow), ("fast", fast)],
        );
        assert!(
            summary.meets_expectations(),
            "{} m/s at {density}",
            figure(&summary, "measures.file.mean_speed")
        );
    }
}
