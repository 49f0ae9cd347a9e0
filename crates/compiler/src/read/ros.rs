//! Reads the description of a ROS occupancy map.

use super::picture::Picture;
use super::{Fault, lines, yaml};
use crate::limits;
use crate::region::{Point, Region};

const FORM: &str = "a map needs `image`, `resolution` and `origin`, as map_saver writes them";

pub(crate) struct Description {
    pub image: String,
    resolution: f64,
    origin: Point,
    yaw: f64,
    negate: bool,
    /// A pixel is the occupancy in per cent.
    is_raw: bool,
    free: f64,
}

pub(crate) fn read(text: &str) -> Result<Description, Fault> {
    let entries = yaml::parameters(text, FORM)?;
    let entry = |key: &str| {
        entries
            .iter()
            .find(|entry| entry.name.eq_ignore_ascii_case(key))
    };
    let needed =
        |key: &str| entry(key).ok_or_else(|| Fault::new(format!("it has no `{key}`"), FORM));
    let numbers =
        |entry: &yaml::Parameter, counts: &[usize], (low, high): (f64, f64), example: &str| {
            let number = |text: &str| {
                text.trim()
                    .parse()
                    .ok()
                    .filter(|value| (low..=high).contains(value))
            };
            let numbers: Option<Vec<f64>> = entry
                .value
                .trim_matches(['[', ']'])
                .split(',')
                .map(number)
                .collect();
            numbers
                .filter(|numbers| counts.contains(&numbers.len()))
                .ok_or_else(|| Fault {
                    at: lines(text).nth(entry.line - 1).map(|line| line.1),
                    ..Fault::new(
                        format!("`{}` cannot be {}", entry.name, entry.value),
                        format!("write it like `{}: {example}`", entry.name),
                    )
                })
        };
    let origin = entry("origin").map_or(Ok(vec![0.0; 2]), |entry| {
        numbers(
            entry,
            &[2, 3],
            (-limits::COORDINATE / 2.0, limits::COORDINATE / 2.0),
            "[0.0, 0.0, 0.0]",
        )
    })?;
    let says = |key: &str, words: &[&str]| {
        entry(key).is_some_and(|entry| {
            words
                .iter()
                .any(|word| entry.value.eq_ignore_ascii_case(word))
        })
    };
    Ok(Description {
        image: needed("image")?.value.clone(),
        resolution: numbers(needed("resolution")?, &[1], (1e-4, 100.0), "0.05")?[0],
        origin: [origin[0], origin[1]],
        yaw: origin.get(2).copied().unwrap_or(0.0),
        negate: says("negate", &["1", "true"]),
        is_raw: says("mode", &["raw"]),
        free: entry("free_thresh").map_or(Ok(vec![0.196]), |entry| {
            numbers(entry, &[1], (0.0, 1.0), "0.196")
        })?[0],
    })
}

impl Description {
    /// The pixels that are known to be free.
    pub(crate) fn floor(&self, picture: &Picture) -> Result<Region, Fault> {
        let free = picture.select(|[r, g, b, alpha]| {
            let shade = (f64::from(r) + f64::from(g) + f64::from(b)) / 3.0;
            let occupancy = match (self.is_raw, self.negate) {
                (true, _) => shade / 100.0,
                (_, true) => shade / 255.0,
                _ => 1.0 - shade / 255.0,
            };
            alpha == u8::MAX && occupancy < self.free
        });
        let sin = libm::sin(self.yaw);
        let cos = libm::cos(self.yaw);
        let [left, bottom] = self.origin;
        let place = |ring: Vec<Point>| {
            ring.into_iter()
                .map(|[x, y]| [left + x * cos - y * sin, bottom + x * sin + y * cos])
                .collect()
        };
        Ok(Region::from_clean_rings(
            free.trace(self.resolution, [0.0; 2])?
                .rings()
                .into_iter()
                .map(place),
        ))
    }
}
