//! Line charts over time. Positions are percentages, so that the page can lay out the labels as
//! text at any width.

use crate::words::{number, round_up};
use serde_json::{Value, json};
use std::fmt::Write;

/// An axis from zero with round ticks.
struct Axis {
    end: f64,
    step: f64,
}

impl Axis {
    fn ticks(&self) -> Vec<Value> {
        let values =
            (0..=(self.end / self.step + 1e-6) as u32).map(|index| f64::from(index) * self.step);
        values
            .map(|value| json!({ "label": number(value), "at": self.percent(value) }))
            .collect()
    }

    fn percent(&self, value: f64) -> f64 {
        (value / self.end * 1e4).round() / 100.0
    }
}

/// `points` are times in seconds with their values. A NaN breaks the line.
pub(crate) fn chart(label: &str, points: &[(f64, f64)], least_step: f64) -> Value {
    let seconds = points.last().map_or(0.0, |point| point.0).max(1.0);
    let (unit, per_unit) = match seconds {
        ..=600.0 => ("s", 1.0),
        ..=21_600.0 => ("min", 60.0),
        _ => ("h", 3600.0),
    };
    let x = Axis {
        end: seconds / per_unit,
        step: round_up(seconds / per_unit / 6.0),
    };
    let greatest = points
        .iter()
        .map(|point| point.1)
        .filter(|value| value.is_finite())
        .fold(least_step, f64::max);
    let step = round_up(greatest / 5.0).max(least_step);
    let y = Axis {
        end: (greatest / step - 1e-6).ceil() * step,
        step,
    };

    let mut line = String::new();
    let mut fill = String::new();
    for stretch in points
        .split(|point| !point.1.is_finite())
        .filter(|stretch| !stretch.is_empty())
    {
        let mut corners = String::new();
        for &(time, value) in stretch {
            let _ = write!(
                corners,
                "{} {} ",
                x.percent(time / per_unit),
                y.percent(y.end - value)
            );
        }
        let [from, to] =
            [stretch[0].0, stretch[stretch.len() - 1].0].map(|time| x.percent(time / per_unit));
        let _ = write!(line, "M{corners}");
        let _ = write!(fill, "M{from} 100 {corners}{to} 100Z");
    }
    json!({
        "x_label": format!("Time ({unit})"),
        "y_label": label,
        "x_ticks": x.ticks(),
        "y_ticks": y.ticks(),
        "line": line,
        "fill": fill,
    })
}
