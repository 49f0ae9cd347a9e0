//! Random plans for the property tests.

use crate::oracle::{Plan, Point};
use crate::support::Random;

pub(crate) const SIZE: f64 = 24.0;

/// A square hall with a turned obstacle in each of nine plots: blocks, and walls down to a millimetre thick.
pub(crate) fn random_rings(random: &mut Random) -> Vec<Vec<Point>> {
    let plot = SIZE / 3.0;
    let mut rings: Vec<Vec<Point>> = vec![vec![[0.0, 0.0], [SIZE, 0.0], [SIZE, SIZE], [0.0, SIZE]]];
    for index in 0..9 {
        let centre = [index % 3, index / 3].map(|place| (f64::from(place) + 0.5) * plot);
        let (sin, cos) = random.between(0.0, 3.2).sin_cos();
        let thickness = if index % 2 == 0 {
            0.0005
        } else {
            random.between(0.05, 2.0)
        };
        let length = (3.7f64.powi(2) - thickness * thickness).sqrt() * random.between(0.8, 1.0);
        let corners = [
            [-length, -thickness],
            [length, -thickness],
            [length, thickness],
            [-length, thickness],
        ];
        rings.push(
            corners
                .map(|[x, y]| [centre[0] + x * cos - y * sin, centre[1] + x * sin + y * cos])
                .to_vec(),
        );
    }
    rings
}

/// Such a plan, and the same as an entry of a map.
pub(crate) fn random_plan(random: &mut Random) -> (Plan, String) {
    let rings = random_rings(random);
    let polygon = |ring: &Vec<Point>| {
        ring.iter()
            .map(|[x, y]| format!("({x}, {y})"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let region = rings
        .iter()
        .map(|ring| format!("polygon({})", polygon(ring)))
        .collect::<Vec<_>>()
        .join(" - ");
    (Plan::new(&[rings]), format!("walkable: {region}"))
}
