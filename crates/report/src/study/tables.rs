//! The tables of a study's page.

use super::figure::{Figure, MOST_DESIGNS, MOST_FIGURES, MOST_RUNS, command, name};
use super::plots;
use super::statistics::{self, Observation, PRECISION, SEEDS_FOR_TAIL, Sample};
use crate::words::{clipped, grouped};
use serde_json::{Value, json};
use throng_record::Status;
use throng_record::study::{Results, Row};

fn shown(results: &Results) -> std::ops::Range<usize> {
    0..results.designs.len().min(MOST_DESIGNS)
}

/// A row for each design: its distribution, mean, percentile, and difference from the first.
pub(super) fn designs(figure: Figure) -> Value {
    let results = figure.results;
    let samples: Vec<Option<Sample>> = shown(results)
        .map(|design| figure.sample([design]))
        .collect();
    let axis = plots::Span::holding(
        samples
            .iter()
            .flatten()
            .flat_map(|sample| sample.values.iter().copied()),
    );
    let row = |(design, sample): (usize, &Option<Sample>)| {
        json!({
            "name": name(results, design),
            "gaps": gaps(figure, design),
            "mean": sample.as_ref().map(|sample| figure.cell(sample.mean())),
            "tail": sample.as_ref().map(|sample| figure.cell(sample.percentile_95())),
            "change": difference(figure, design).filter(|_| design > 0),
            "spread": sample.as_ref().map(|sample| plots::histogram(sample, &axis)),
        })
    };
    json!({
        "rows": samples.iter().enumerate().map(row).collect::<Vec<_>>(),
        "ticks": axis.ticks(),
        "unit": figure.unit(),
    })
}

/// The runs of a design that are no plain value of this figure.
fn gaps(figure: Figure, design: usize) -> String {
    let why = |row: &Option<Row>| match row {
        None => Some("yet to run"),
        Some(row) if row.status == Status::Failed => Some("failed"),
        Some(row) if figure.of(row).is_none() => Some("without a value"),
        Some(row) => (row.status == Status::TimeLimit && figure.results.has_exit())
            .then_some("at the time limit"),
    };
    let rows = &figure.results.designs[design].rows;
    let parts = [
        "at the time limit",
        "without a value",
        "failed",
        "yet to run",
    ]
    .into_iter()
    .filter_map(|reason| {
        let count = rows.iter().filter(|row| why(row) == Some(reason)).count();
        (count > 0).then(|| format!("{} {reason}", grouped(count as u64)))
    });
    parts.collect::<Vec<_>>().join(", ")
}

/// From the first design, seed by seed. None if a censored run hides any of them.
fn difference(figure: Figure, design: usize) -> Option<[String; 2]> {
    let [first, own] = [0, design].map(|design| &figure.results.designs[design].rows);
    let pairs = first
        .iter()
        .zip(own)
        .filter_map(|(a, b)| figure.of(a.as_ref()?).zip(figure.of(b.as_ref()?)));
    let mean = Sample::new(pairs.map(|(a, b)| Observation {
        value: b.value - a.value,
        is_censored: a.is_censored || b.is_censored,
    }))?
    .mean();
    let [value, interval] = figure.cell(mean);
    (!mean.is_floor).then(|| {
        [
            format!("{}{value}", if mean.value > 0.0 { "+" } else { "" }),
            interval,
        ]
    })
}

pub(super) fn enough_seeds(figure: Figure) -> Option<Value> {
    let samples: Vec<Sample> = (0..figure.results.designs.len())
        .filter_map(|design| figure.sample([design]))
        .collect();
    let needs: Vec<Option<usize>> = samples
        .iter()
        .map(|sample| sample.runs_for(PRECISION))
        .collect();
    let short = needs
        .iter()
        .zip(&samples)
        .filter(|(need, sample)| need.is_some_and(|need| need > sample.values.len()))
        .count();
    Some(json!({
        "fewest": samples.iter().map(|sample| sample.values.len()).min()?,
        "percent": PRECISION * 100.0,
        "short": short,
        "unknown": needs.iter().filter(|need| need.is_none()).count(),
        "needed": needs.iter().flatten().max().map(|&most| grouped(most.min(1 << 30) as u64)),
        "for_tail": SEEDS_FOR_TAIL,
    }))
}

/// How often each holds in each design. A failed run counts against it.
pub(super) fn expectations(results: &Results) -> Vec<Value> {
    let percent = |share: f64| (100.0 * share).round();
    let card = |column: &throng_record::study::Column| {
        let holds = |row: &Row| row.meets(column);
        let row = |design: usize| {
            let rows = results.designs[design].rows.iter().flatten();
            let held = rows.clone().filter(|row| holds(row)).count();
            let count = rows.count();
            let share = (count > 0).then(|| statistics::share(held, count))?;
            Some(json!({
                "name": name(results, design),
                "held": held,
                "count": count,
                "percent": percent(share.value),
                "interval": share.interval?.map(percent),
            }))
        };
        let rows: Vec<Value> = shown(results).filter_map(row).collect();
        Some(json!({
            "text": clipped(column.expectation()?, 300),
            "held": results.runs().filter(|run| holds(run.2)).count(),
            "rows": rows,
        }))
    };
    results
        .columns
        .iter()
        .filter(|column| column.expectation().is_some())
        .take(MOST_FIGURES)
        .filter_map(card)
        .collect()
}

/// The first error of each design that has one.
pub(super) fn errors(results: &Results) -> Vec<[String; 2]> {
    let first = |design: usize| {
        let error = results.designs[design]
            .rows
            .iter()
            .flatten()
            .find_map(|row| row.error.as_deref())?;
        Some([name(results, design), clipped(error, 500)])
    };
    (0..results.designs.len())
        .filter_map(first)
        .take(MOST_FIGURES)
        .collect()
}

/// Those that failed, then those at the time limit, then by the main figure from the top.
pub(super) fn worst_runs(results: &Results, main: Option<Figure>) -> Vec<Value> {
    let value = |row: &Row| main.and_then(|main| main.of(row));
    let rank = |row: &Row| {
        (
            row.status == Status::Failed,
            value(row).is_some_and(|found| found.is_censored),
        )
    };
    let size = |row: &Row| value(row).map_or(f64::MIN, |found| found.value);
    // A design that does not compile has no run to replay.
    let compiles = |design: usize| {
        results.designs[design]
            .compiled
            .as_ref()
            .is_some_and(|compiled| compiled.error.is_none())
    };
    let mut runs: Vec<_> = results.runs().filter(|run| compiles(run.0)).collect();
    runs.sort_by(|a, b| {
        rank(b.2)
            .cmp(&rank(a.2))
            .then(size(b.2).total_cmp(&size(a.2)))
    });
    let entry = |(design, seed, row): (usize, usize, &Row)| {
        let outcome = match main.zip(value(row)) {
            _ if row.status == Status::Failed => "failed".to_owned(),
            Some((_, found)) if found.is_censored => "time limit".to_owned(),
            Some((main, found)) => main.text(found.value, false),
            None => "no value".to_owned(),
        };
        json!({
            "outcome": outcome,
            "bad": rank(row) != (false, false),
            "command": command(results, design, results.manifest.seeds[seed]),
        })
    };
    runs.into_iter().take(MOST_RUNS).map(entry).collect()
}
