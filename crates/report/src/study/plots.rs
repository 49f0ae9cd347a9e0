//! A study's histograms, and its figures against each parameter. Positions are percentages, as in
//! the other charts.

use super::figure::{Figure, label};
use super::statistics::{Estimate, Sample};
use crate::words::{clipped, number, round_up};
use serde_json::{Value, json};
use std::collections::BTreeMap;

const BINS: usize = 100;
/// With more combinations of the other parameters than this, their runs are pooled into one line.
const MOST_LINES: usize = 8;
const MOST_POINTS: usize = 60;
const MOST_AXES: usize = 6;

/// An axis with round ends.
pub(super) struct Span {
    low: f64,
    high: f64,
    step: f64,
}

impl Span {
    pub(super) fn holding(values: impl Iterator<Item = f64>) -> Span {
        let ends = values
            .filter(|value| value.is_finite())
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (least, most) = ends.unwrap_or_default();
        // From zero, unless that would squeeze everything into a corner.
        let least = if least > 0.0 && least < 0.5 * most {
            0.0
        } else {
            least
        };
        let step = round_up((most / 5.0 - least / 5.0).max(most.abs() / 200.0).max(1e-6));
        let low = (least / step).floor() * step;
        Span {
            low,
            high: ((most / step).ceil() * step).max(low + step),
            step,
        }
    }

    pub(super) fn at(&self, value: f64) -> f64 {
        (((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0) * 1e4).round() / 100.0
    }

    pub(super) fn ticks(&self) -> Vec<Value> {
        let values = (0..=(((self.high - self.low) / self.step + 1e-6) as u32).min(20))
            .map(|index| self.low + f64::from(index) * self.step);
        values
            .map(|value| json!({ "label": number(value), "at": self.at(value) }))
            .collect()
    }
}

pub(super) fn histogram(sample: &Sample, axis: &Span) -> Value {
    let (known, censored) = sample
        .values
        .split_at(sample.values.len() - sample.censored);
    let counts = [known, censored].map(|values| {
        let mut counts = [0; BINS];
        values.iter().for_each(|&value| {
            counts[((axis.at(value) / 100.0 * BINS as f64) as usize).min(BINS - 1)] += 1
        });
        counts
    });
    let tallest = counts.iter().flatten().copied().max().unwrap_or(1);
    let [known, censored] = counts.map(|counts| {
        let bars = counts.into_iter().enumerate().filter(|bar| bar.1 > 0);
        bars.map(|(bin, count)| format!("M{bin} 100v-{}h1V100z", (100 * count / tallest).max(8)))
            .collect::<String>()
    });
    json!({ "known": known, "censored": censored, "tail": axis.at(sample.percentile_95().value) })
}

/// The mean against each parameter, and for the evacuation time the 95th percentile before it.
pub(super) fn against_each_axis(figure: Figure) -> Vec<Value> {
    let varied = &figure.results.manifest.varied;
    let axes = (0..varied.len())
        .filter(|&axis| varied[axis].values.len() > 1)
        .take(MOST_AXES);
    let plots = axes.flat_map(|axis| {
        let tail = figure
            .is_evacuation_time()
            .then(|| plot(figure, axis, "95th percentile", Sample::percentile_95));
        tail.into_iter()
            .chain([plot(figure, axis, "Mean", Sample::mean)])
    });
    plots.collect()
}

fn plot(figure: Figure, axis: usize, title: &str, estimate: fn(&Sample) -> Estimate) -> Value {
    let results = figure.results;
    let manifest = &figure.results.manifest;
    let own = &manifest.varied[axis];
    let is_pooled = manifest.designs() / own.values.len() > MOST_LINES;
    let every = own.values.len().div_ceil(MOST_POINTS);
    let mut lines: BTreeMap<Vec<usize>, Vec<Vec<usize>>> = BTreeMap::new();
    for design in 0..manifest.designs() {
        let mut places = manifest.places(design);
        let place = places.remove(axis);
        lines
            .entry(if is_pooled { Vec::new() } else { places })
            .or_insert_with(|| vec![Vec::new(); own.values.len()])[place]
            .push(design);
    }

    let positions: Vec<f64> = own.numbers.as_ref().map_or_else(
        || (0..own.values.len()).map(|place| place as f64).collect(),
        |numbers| numbers.0.clone(),
    );
    let (first, last) = positions
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), &at| {
            (low.min(at), high.max(at))
        });
    let x = |place: usize| {
        (800.0 + 8400.0 * (positions[place] - first) / (last - first).max(1e-12)).round() / 100.0
    };
    let points = |cells: &Vec<Vec<usize>>| {
        let cells = cells.iter().enumerate().step_by(every);
        let mut points: Vec<_> = cells
            .filter_map(|(place, designs)| {
                Some((x(place), estimate(&figure.sample(designs.iter().copied())?)))
            })
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points
    };
    let all: Vec<Vec<(f64, Estimate)>> = lines.values().map(points).collect();
    let y = Span::holding(
        all.iter()
            .flatten()
            .flat_map(|(_, point)| point.interval.unwrap_or([point.value; 2])),
    );

    let line = |(cells, points): (&Vec<Vec<usize>>, &Vec<(f64, Estimate)>)| {
        let corners: String = points
            .iter()
            .map(|(x, point)| format!("{x} {:.2} ", 100.0 - y.at(point.value)))
            .collect();
        let bar = |(x, point): &(f64, Estimate)| {
            point.interval.map(|[low, high]| {
                format!("M{x} {:.2}V{:.2}", 100.0 - y.at(low), 100.0 - y.at(high))
            })
        };
        let dot = |&(x, point): &(f64, Estimate)| {
            json!({
                "x": x,
                "y": y.at(point.value),
                "is_floor": point.is_floor,
                "text": figure.cell(point).join(", "),
            })
        };
        let name = if is_pooled {
            "the other parameters pooled".to_owned()
        } else {
            label(results, cells[0][0], Some(axis))
        };
        let is_joined = own.numbers.is_some() && !corners.is_empty();
        json!({
            "name": name,
            "path": if is_joined { format!("M{corners}") } else { String::new() },
            "bars": points.iter().filter_map(bar).collect::<String>(),
            "dots": points.iter().map(dot).collect::<Vec<_>>(),
        })
    };
    let ticked = (0..own.values.len()).step_by(own.values.len().div_ceil(6));
    let tick = |place: usize| json!({ "label": clipped(&own.values[place], 14), "at": x(place) });
    let unit = Some(figure.unit())
        .filter(|unit| !unit.is_empty())
        .map_or_else(String::new, |unit| format!(" ({unit})"));
    json!({
        "y_label": format!("{title}{unit}"),
        "x_label": clipped(&own.name, 60),
        "x_ticks": ticked.map(tick).collect::<Vec<_>>(),
        "y_ticks": y.ticks(),
        "lines": lines.values().zip(&all).map(line).collect::<Vec<_>>(),
    })
}
