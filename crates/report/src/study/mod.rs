//! A study as one page. It needs no script.

mod plots;
mod statistics;
mod tables;

use crate::page::fill;
use crate::words::{clipped, counted, number, quantity, run_command};
use serde_json::json;
use statistics::{Estimate, Sample};
use throng_record::Status;
use throng_record::study::{Column, Results, Row};

/// How many designs, figures and runs a page lists. `results.csv` has them all.
const MOST_DESIGNS: usize = 300;
const MOST_FIGURES: usize = 40;
const MOST_RUNS: usize = 500;

/// One column of the results.
#[derive(Clone, Copy)]
struct Figure<'a> {
    results: &'a Results,
    column: &'a Column,
}

impl Figure<'_> {
    fn is_evacuation_time(self) -> bool {
        std::ptr::eq(self.column, &self.results.columns[0])
    }

    fn title(self) -> String {
        if self.is_evacuation_time() {
            "Evacuation time".to_owned()
        } else {
            clipped(&self.column.name, 100)
        }
    }

    fn unit(self) -> String {
        let mut compiled = self
            .results
            .designs
            .iter()
            .filter_map(|design| design.compiled.as_ref());
        let units = compiled
            .find(|compiled| compiled.error.is_none())
            .map_or(&[][..], |compiled| &compiled.units);
        let name = &self.column.name;
        let fits = |pattern: &str| {
            pattern
                .split_once('*')
                .map_or(pattern == name, |(start, end)| {
                    name.starts_with(start) && name.ends_with(end)
                })
        };
        units
            .iter()
            .find(|unit| fits(&unit.0))
            .map_or_else(String::new, |unit| unit.1.replace("m2", "m²"))
    }

    /// With whether it is censored. A failed run has none.
    fn of(self, row: &Row) -> Option<(f64, bool)> {
        match row.status {
            Status::TimeLimit if self.is_evacuation_time() => {
                row.get(&self.results.columns[1]).map(|limit| (limit, true))
            }
            Status::Completed | Status::TimeLimit => {
                row.get(self.column).map(|value| (value, false))
            }
            Status::Failed | Status::Interrupted => None,
        }
    }

    fn sample(self, designs: impl IntoIterator<Item = usize>) -> Option<Sample> {
        Sample::new(
            designs
                .into_iter()
                .flat_map(|design| self.results.designs[design].rows.iter().flatten())
                .filter_map(|row| self.of(row)),
        )
    }

    fn varies(self) -> bool {
        let mut values = self.results.runs().filter_map(|(.., row)| self.of(row));
        values
            .next()
            .is_some_and(|first| values.any(|other| other != first))
    }

    fn text(self, value: f64, is_floor: bool) -> String {
        format!(
            "{}{}",
            if is_floor { "over " } else { "" },
            quantity(Some(value), &self.unit())
        )
    }

    /// The value, and its interval.
    fn cell(self, estimate: Estimate) -> [String; 2] {
        let end = |value: f64| {
            if self.unit() == "s" {
                ((value * 10.0).round() / 10.0 + 0.0).to_string()
            } else {
                number(value)
            }
        };
        let interval = estimate.interval.map(|[low, high]| match high.is_finite() {
            true => format!(
                "{} to {}{}",
                end(low),
                end(high),
                if estimate.assumes_normal { " †" } else { "" }
            ),
            false => format!("{} or more", end(low)),
        });
        [
            self.text(estimate.value, estimate.is_floor),
            interval.unwrap_or_default(),
        ]
    }
}

/// The figures worth showing, the main one first: the evacuation time if there is one, and then whatever varies.
fn figures(results: &Results) -> Vec<Figure<'_>> {
    let mut all = results
        .columns
        .iter()
        .map(|column| Figure { results, column });
    let first = all.next().filter(|_| results.has_exit());
    let others = all
        .skip(1)
        .filter(|figure| figure.column.expectation().is_none() && figure.varies());
    first.into_iter().chain(others).take(MOST_FIGURES).collect()
}

/// A design's values on all axes but one.
fn label(results: &Results, design: usize, but: Option<usize>) -> String {
    let settings = results
        .manifest
        .settings(design)
        .into_iter()
        .take(results.manifest.varied.len())
        .enumerate();
    let parts = settings
        .filter(|&(axis, _)| Some(axis) != but && results.manifest.varied[axis].values.len() > 1);
    parts
        .map(|(_, setting)| format!("{} {}", setting.name, clipped(&setting.value, 60)))
        .collect::<Vec<_>>()
        .join(", ")
}

fn command(results: &Results, design: usize, seed: impl std::fmt::Display) -> String {
    let manifest = &results.manifest;
    clipped(
        &run_command(
            &manifest.scenario.to_string_lossy(),
            "replay",
            seed,
            &manifest.settings(design),
        ),
        10_000,
    )
}

/// What a study came to, in a sentence without its full stop.
pub fn study_headline(results: &Results) -> String {
    let (runs, designs) = (results.runs().count() as u64, results.designs.len());
    let size = format!(
        "{} of {}",
        counted(runs, "run", "runs"),
        counted(designs as u64, "design", "designs")
    );
    let Some(&main) = figures(results).first() else {
        return size;
    };
    let mut tails: Vec<Estimate> = (0..designs)
        .filter_map(|design| Some(main.sample([design])?.percentile_95()))
        .collect();
    tails.sort_by(|a, b| {
        a.is_floor
            .cmp(&b.is_floor)
            .then(a.value.total_cmp(&b.value))
    });
    let subject = if main.is_evacuation_time() {
        "the evacuation time".to_owned()
    } else {
        main.title()
    };
    let text = |estimate: &Estimate| main.text(estimate.value, estimate.is_floor);
    match &tails[..] {
        [] => size,
        [only] => format!("{size}: the 95th percentile of {subject} is {}", text(only)),
        [least, .., most] => {
            format!(
                "{size}: the 95th percentile of {subject} ranges from {} to {}",
                text(least),
                text(most)
            )
        }
    }
}

pub fn render_study(results: &Results) -> String {
    let (manifest, figures) = (&results.manifest, figures(results));
    let title = results
        .designs
        .iter()
        .filter_map(|design| design.compiled.as_ref())
        .find(|compiled| compiled.error.is_none());
    let main = figures.first().copied();
    let card = |&figure: &Figure| json!({ "title": figure.title(), "designs": tables::designs(figure), "plots": plots::against_each_axis(figure) });
    let context = json!({
        "title": clipped(&title.map_or_else(|| manifest.main(), |compiled| compiled.title.clone()), 300),
        "headline": study_headline(results),
        "runs": results.runs().count(),
        "pending": results.pending(),
        "limited": results.count(Status::TimeLimit),
        "failed": results.count(Status::Failed),
        "has_exit": main.is_some_and(Figure::is_evacuation_time),
        "seeds": manifest.seeds.len(),
        "designs": results.designs.len(),
        "left_out": results.designs.len().saturating_sub(MOST_DESIGNS),
        "enough": main.and_then(tables::enough_seeds),
        "figures": figures.iter().map(card).collect::<Vec<_>>(),
        "expectations": tables::expectations(results),
        "errors": tables::errors(results),
        "worst": tables::worst_runs(results, main),
        "commands": (0..results.designs.len().min(MOST_DESIGNS)).map(|design| command(results, design, "SEED")).collect::<Vec<_>>(),
        "versions": results.versions,
    });
    fill("study.html", &context)
}
