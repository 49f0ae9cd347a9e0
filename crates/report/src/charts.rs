//! Line charts over time. Positions are percentages, so that the page can lay out the labels as
//! text at any width.

use crate::words::{number, round_up, time_of_day};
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

/// Ticks at round times of day, for a run of so many seconds.
fn clock_ticks(starts: f64, seconds: f64) -> Vec<Value> {
    const STEPS: [f64; 14] = [
        1.0, 5.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0, 21_600.0,
        43_200.0,
    ];
    // A label with seconds is wider, so there are fewer of those.
    let is_wide_enough = |step: &f64| seconds / step <= if *step < 60.0 { 4.0 } else { 6.0 };
    let whole_days = (seconds / 6.0 / 86_400.0).ceil() * 86_400.0;
    let step = STEPS.into_iter().find(is_wide_enough).unwrap_or(whole_days);
    let axis = Axis { end: seconds, step };
    let first = (starts / step).ceil() as u32;
    let last = ((starts + seconds) / step + 1e-6) as u32;
    let tick = |index: u32| {
        let time = f64::from(index) * step;
        let text = time_of_day(time);
        let label = match step {
            ..60.0 => text,
            ..86_400.0 => text[..5].to_owned(),
            _ => format!("day {}", time / 86_400.0 + 1.0),
        };
        json!({ "label": label, "at": axis.percent(time - starts) })
    };
    (first..=last).map(tick).collect()
}

/// `points` are times in seconds with their values. A NaN breaks the line. `starts` is the time of
/// day at which the run starts, if it has one.
pub(crate) fn chart(
    label: &str,
    points: &[(f64, f64)],
    least_step: f64,
    starts: Option<f64>,
) -> Value {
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
    let (x_label, x_ticks) = match starts {
        Some(starts) => ("Time of day".to_owned(), clock_ticks(starts, seconds)),
        None => (format!("Time ({unit})"), x.ticks()),
    };
    json!({
        "x_label": x_label,
        "y_label": label,
        "x_ticks": x_ticks,
        "y_ticks": y.ticks(),
        "line": line,
        "fill": fill,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clock_ticks_lie_at_round_times_and_go_past_midnight() {
        let ticks = clock_ticks(86_400.0 - 420.0, 1200.0);
        let labels: Vec<_> = ticks.iter().map(|tick| &tick["label"]).collect();
        assert_eq!(labels, ["23:55", "00:00", "00:05", "00:10"]);
        assert_eq!(ticks[1]["at"], 35.0);
    }
}
