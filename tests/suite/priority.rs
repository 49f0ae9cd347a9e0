//! Saikia, Yang and Peters' four scenes, each measured with the optimiser and without it.

use crate::oracle::{Point, distance};
use crate::support::{figure, mean};
use crate::{advance, example};
use throng::{Simulation, Summary};

/// The mean of `measure` at every `interval` between two times, and how the run ends; with the optimiser, and without.
fn measured<const N: usize>(
    scene: &str,
    [from, to, interval]: [f64; 3],
    measure: impl Fn(&Simulation) -> [f64; N],
) -> [(Vec<[f64; N]>, Summary); 2] {
    let runs = ["true", "false"].map(|optimiser| {
        let scenario = example(&format!("priority/{scene}"))
            .with_params(&[("optimiser", optimiser)])
            .unwrap();
        let mut simulation = scenario.start().unwrap();
        let samples = (0..((to - from) / interval) as u32).map(|sample| {
            advance(&mut simulation, from + f64::from(sample) * interval);
            measure(&simulation)
        });
        (samples.collect(), simulation.run())
    });
    assert!(
        runs[0].1.meets_expectations() && !runs[1].1.meets_expectations(),
        "{}",
        runs[0].1.to_json()
    );
    runs
}

fn closest(simulation: &Simulation) -> [f64; 1] {
    let places: Vec<Point> = simulation
        .people()
        .map(|person| person.position())
        .collect();
    let pairs = (0..places.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    [pairs
        .map(|(i, j)| distance(places[i], places[j]))
        .fold(f64::MAX, f64::min)]
}

fn least(samples: &[[f64; 1]]) -> f64 {
    samples
        .iter()
        .fold(f64::MAX, |least, sample| least.min(sample[0]))
}

/// Each one's place, with 1 for the eastbound and -1 for the others.
fn streams(simulation: &Simulation, within: impl Fn(Point) -> bool) -> Vec<(Point, f64)> {
    let people = simulation
        .people()
        .filter(|person| within(person.position()));
    people
        .map(|person| {
            (
                person.position(),
                if person.kind() == "eastbound" {
                    1.0
                } else {
                    -1.0
                },
            )
        })
        .collect()
}

#[test]
fn nobody_collides_in_the_circle() {
    let [on, off] = measured("circle", [0.0, 25.0, 0.1], closest).map(|run| least(&run.0));
    println!("closest: {on:.3} m, and {off:.3} m without");
    assert!(on >= 0.36 && off < 0.1);
}

#[test]
fn lanes_form_in_the_hallway() {
    // The mean product of the directions of two in one strip of the hallway: 1 in pure lanes, 0 in a mixed crowd.
    let order = |simulation: &Simulation| {
        let people = streams(simulation, |p| (15.0..25.0).contains(&p[0]));
        let pairs = (0..people.len())
            .flat_map(|i| (0..i).map(move |j| (i, j)))
            .map(|(i, j)| (people[i], people[j]));
        [mean(
            pairs
                .filter(|(a, b)| (a.0[1] - b.0[1]).abs() < 0.25)
                .map(|(a, b)| a.1 * b.1),
        )]
    };
    let [on, off] = measured("hallway", [25.0, 65.0, 1.0], order)
        .map(|run| mean(run.0.iter().map(|sample| sample[0])));
    println!("order: {on:.2}, and {off:.2} without");
    assert!(on > 0.6 && off.abs() < 0.15);
}

#[test]
fn diagonal_stripes_form_at_the_crossing() {
    // The power of waves 1.5 to 3 m long in the pattern of the two streams, for four directions of the wave. It is
    // about 1 in a mixed crowd.
    let power = |simulation: &Simulation| {
        let people = streams(simulation, |p| p[0].abs() < 4.0 && p[1].abs() < 4.0);
        [0.0f64, 45.0, 90.0, 135.0].map(|degrees| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            mean((15..=30).map(|decimetres| {
                let phase = |p: Point| {
                    (p[0] * cos + p[1] * sin) * std::f64::consts::TAU * 10.0 / f64::from(decimetres)
                };
                let sum = |wave: fn(f64) -> f64| {
                    people
                        .iter()
                        .map(|&(p, stream)| stream * wave(phase(p)))
                        .sum::<f64>()
                };
                (sum(f64::sin).powi(2) + sum(f64::cos).powi(2)) / people.len() as f64
            }))
        })
    };
    let by_direction = |samples: Vec<[f64; 4]>| {
        [0, 1, 2, 3].map(|way| mean(samples.iter().map(|sample| sample[way])))
    };
    let [on, off] = measured("crossing", [20.0, 55.0, 0.5], power).map(|run| by_direction(run.0));
    println!("power at 0, 45, 90 and 135 degrees: {on:.2?}, and {off:.2?} without");
    assert!([0, 2, 3].iter().all(|&way| on[1] > 2.0 * on[way]) && on[1] > 2.0 * off[1]);
}

#[test]
fn everyone_gets_through_the_bottleneck_without_passing_through_another() {
    let [on, off] = measured("bottleneck", [0.0, 40.0, 0.1], closest);
    println!(
        "closest: {:.3} m, and {:.3} m without",
        least(&on.0),
        least(&off.0)
    );
    assert_eq!(figure(&on.1, "agents.left"), 60.0);
    assert!(least(&on.0) > 0.3 && least(&off.0) < 0.1);
}
