//! The first designs side by side, by the figures that a choice among them turns on.

use super::curves::Curves;
use super::figure::{Figure, MOST_COMPARED, MOST_FIGURES, name};
use super::statistics::{Estimate, Sample};
use crate::table::{Cell, Column, Row, Table};
use crate::words::clipped;
use serde_json::{Value, json};
use throng_record::CURVE_PARTS;
use throng_record::study::Results;

/// So many figures of one kind are compared: the greatest.
const MOST_OF_A_KIND: usize = 4;
/// A wait or a time that is shorter in every design is not worth a row, in seconds.
const LEAST_SHOWN: f64 = 2.0;

/// How the names of the figures that are compared begin and end.
const KINDS: [[&str; 2]; 8] = [
    ["hydraulic.", ".evacuation_time"],
    ["maps.", ".max_clearing"],
    ["journeys.", ".mean_time"],
    ["types.", ".last_left"],
    ["doors.", ".mean_wait"],
    ["stairs.", ".mean_wait"],
    ["lifts.", ".mean_wait"],
    ["goals.", ".mean_wait"],
];

/// One figure, with its estimate in each design.
struct Line<'a> {
    title: String,
    figure: Figure<'a>,
    estimates: Vec<Option<Estimate>>,
}

fn compared(results: &Results) -> std::ops::Range<usize> {
    0..results.designs.len().min(MOST_COMPARED)
}

impl<'a> Line<'a> {
    fn of(title: &str, figure: Figure<'a>, estimate: fn(&Sample) -> Estimate) -> Self {
        let samples = compared(figure.results).map(|design| figure.sample([design]));
        Line {
            title: title.to_owned(),
            figure,
            estimates: samples.map(|sample| Some(estimate(&sample?))).collect(),
        }
    }

    /// The time by which so many per cent have left. `time` is the evacuation time.
    fn of_share(percent: usize, time: Figure<'a>) -> Self {
        let mean = |design: usize| {
            let curves = Curves::of(time.results, design)?;
            Some(curves.parts.get(percent * CURVE_PARTS / 100)?.mean())
        };
        Line {
            title: format!("{percent}% are out"),
            figure: time,
            estimates: compared(time.results).map(mean).collect(),
        }
    }

    fn context(&self) -> Value {
        let cell = |estimate: &Option<Estimate>| estimate.map(|known| self.figure.cell(known));
        let cells: Vec<_> = self.estimates.iter().map(cell).collect();
        json!({ "title": self.title, "cells": cells })
    }

    /// A value that runs at the time limit hide is left empty.
    fn plain(&self) -> Row {
        let value = |estimate: &Option<Estimate>| {
            Cell::from(
                estimate
                    .filter(|known| !known.is_floor)
                    .map(|known| known.value),
            )
        };
        let values = self.estimates.iter().map(value);
        Row::new(
            [Cell::from(&self.title)]
                .into_iter()
                .chain(values)
                .collect(),
        )
    }
}

/// All are times.
fn lines<'a>(results: &'a Results, main: Option<Figure<'a>>) -> Vec<Line<'a>> {
    let mut lines = Vec::new();
    if let Some(time) = main.filter(|main| main.is_evacuation_time()) {
        lines.extend([
            Line::of("Evacuation time, mean", time, Sample::mean),
            Line::of(
                "Evacuation time, 95th percentile",
                time,
                Sample::percentile_95,
            ),
            Line::of_share(50, time),
            Line::of_share(90, time),
        ]);
    }
    let figures = KINDS.into_iter().flat_map(|kind| greatest(results, kind));
    lines.extend(figures.map(|figure| Line::of(&figure.title(), figure, Sample::mean)));
    lines.retain(|line| line.estimates.iter().any(Option::is_some));
    lines
}

/// In how many runs of each design each `expect` holds.
fn expectations(results: &Results) -> impl Iterator<Item = Value> {
    results.columns.iter().filter_map(|column| {
        let text = clipped(column.expectation()?, 120);
        let cell = |design: usize| {
            let runs = results.designs[design].rows.iter().flatten();
            let held = runs.clone().filter(|run| run.meets(column)).count();
            [format!("{held} of {}", runs.count()), String::new()]
        };
        let cells: Vec<_> = compared(results).map(cell).collect();
        Some(json!({ "expect": text, "cells": cells }))
    })
}

/// None for a single design.
pub(super) fn context<'a>(results: &'a Results, main: Option<Figure<'a>>) -> Option<Value> {
    let names: Vec<String> = compared(results)
        .map(|design| name(results, design))
        .collect();
    let lines = lines(results, main);
    if names.len() < 2 || lines.is_empty() {
        return None;
    }
    let columns = names.iter().map(|name| Column::seconds(name));
    let columns: Vec<Column> = [Column::text("Figure")]
        .into_iter()
        .chain(columns)
        .collect();
    let table = Table::new(
        "Designs side by side",
        columns,
        lines.iter().map(Line::plain),
    );
    let rows = lines.iter().map(Line::context);
    let rows: Value = rows
        .chain(expectations(results).take(MOST_FIGURES))
        .collect();
    Some(json!({ "names": names, "rows": rows, "csv": table.download() }))
}

/// The figures of a kind with the greatest mean in any design.
fn greatest<'a>(results: &'a Results, [start, end]: [&str; 2]) -> Vec<Figure<'a>> {
    let sized = |figure: Figure<'a>| {
        let samples = compared(results).filter_map(|design| figure.sample([design]));
        let size = samples.map(|sample| sample.mean().value).reduce(f64::max)?;
        (size >= LEAST_SHOWN).then_some((size, figure))
    };
    let mut figures: Vec<(f64, Figure)> = (results.columns.iter())
        .filter(|column| column.name.starts_with(start) && column.name.ends_with(end))
        .filter_map(|column| sized(Figure { results, column }))
        .collect();
    // The one type's last person is the evacuation time over again.
    if start == "types." && figures.len() == 1 {
        return Vec::new();
    }
    figures.sort_by(|a, b| b.0.total_cmp(&a.0));
    figures.truncate(MOST_OF_A_KIND);
    figures.into_iter().map(|(_, figure)| figure).collect()
}
