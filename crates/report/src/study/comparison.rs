//! The first designs side by side, by the figures that a choice among them turns on.

use super::curves::Curves;
use super::figure::{Figure, MOST_COMPARED, name};
use super::statistics::{Estimate, Sample};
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

/// None for a single design.
pub(super) fn context(results: &Results, main: Option<Figure>) -> Option<Value> {
    let designs = 0..results.designs.len().min(MOST_COMPARED);
    let row = |title: String, figure: Figure, estimate: &dyn Fn(usize) -> Option<Estimate>| {
        let cells = designs
            .clone()
            .map(|design| Some(figure.cell(estimate(design)?)));
        let cells: Vec<_> = cells.collect();
        let is_known = cells.iter().any(Option::is_some);
        is_known.then(|| json!({ "title": title, "cells": cells }))
    };
    let row_of = |title: String, figure: Figure, estimate: fn(&Sample) -> Estimate| {
        row(title, figure, &|design| {
            Some(estimate(&figure.sample([design])?))
        })
    };
    let mut rows = Vec::new();
    if let Some(main) = main.filter(|main| main.is_evacuation_time()) {
        rows.extend(row_of(
            "Evacuation time, mean".to_owned(),
            main,
            Sample::mean,
        ));
        let title = "Evacuation time, 95th percentile".to_owned();
        rows.extend(row_of(title, main, Sample::percentile_95));
        for percent in [50, 90] {
            rows.extend(row(format!("{percent}% are out"), main, &|design| {
                let curves = Curves::of(results, design)?;
                Some(curves.parts.get(percent * CURVE_PARTS / 100)?.mean())
            }));
        }
    }
    for kind in KINDS {
        for figure in greatest(results, kind) {
            rows.extend(row_of(figure.title(), figure, Sample::mean));
        }
    }
    for column in &results.columns {
        let Some(text) = column.expectation() else {
            continue;
        };
        let cell = |design: usize| {
            let runs = results.designs[design].rows.iter().flatten();
            let held = runs.clone().filter(|run| run.meets(column)).count();
            [format!("{held} of {}", runs.count()), String::new()]
        };
        let cells: Vec<_> = designs.clone().map(cell).collect();
        rows.push(json!({ "expect": clipped(text, 120), "cells": cells }));
    }
    let names: Vec<String> = designs.map(|design| name(results, design)).collect();
    (names.len() > 1 && !rows.is_empty()).then(|| json!({ "names": names, "rows": rows }))
}

/// The figures of a kind with the greatest mean in any design.
fn greatest<'a>(results: &'a Results, [start, end]: [&str; 2]) -> Vec<Figure<'a>> {
    let designs = 0..results.designs.len().min(MOST_COMPARED);
    let sized = |figure: Figure<'a>| {
        let samples = designs.clone().filter_map(|design| figure.sample([design]));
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
