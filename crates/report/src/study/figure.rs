//! The figures of a study, and the names of its designs.

use super::statistics::{Estimate, Observation, Sample};
use crate::words::{clipped, number, quantity, run_command};
use throng_record::Status;
use throng_record::study::{Column, Results, Row};

/// How many designs, figures and runs a page lists. `results.csv` has them all.
pub(super) const MOST_DESIGNS: usize = 300;
pub(super) const MOST_FIGURES: usize = 40;
pub(super) const MOST_RUNS: usize = 500;
/// So many designs stand side by side, each in a colour of its own.
pub(super) const MOST_COMPARED: usize = 8;

/// One column of the results.
#[derive(Clone, Copy)]
pub(super) struct Figure<'a> {
    pub results: &'a Results,
    pub column: &'a Column,
}

impl Figure<'_> {
    pub(super) fn is_evacuation_time(self) -> bool {
        std::ptr::eq(self.column, &self.results.columns[0])
    }

    pub(super) fn title(self) -> String {
        let title = self.in_words().unwrap_or(self.column.name.clone());
        clipped(&title, 100)
    }

    /// What the figure is, for those that a reader looks at first.
    fn in_words(self) -> Option<String> {
        let names = &self.column.name;
        let (table, rest) = names.split_once('.').unwrap_or((names, ""));
        let (name, figure) = rest.rsplit_once('.').unwrap_or(("", rest));
        Some(match (table, figure) {
            ("evacuation_time", _) => "Evacuation time".to_owned(),
            ("min_margin", _) => "Least safety margin".to_owned(),
            ("max_dose", _) => "Greatest dose".to_owned(),
            ("hydraulic", "evacuation_time") => "Hand calculation".to_owned(),
            ("maps", "max_clearing") => format!("Longest clearing of {name}"),
            ("maps" | "rooms", "cleared") => format!("Clearing of {name}"),
            ("journeys", "mean_time") => format!("Journey from {}", name.replacen('.', " to ", 1)),
            ("types", "last_left") => format!("Last {name} out"),
            ("doors" | "stairs" | "lifts" | "goals", "mean_wait") => format!("Mean wait at {name}"),
            ("doors" | "stairs", "flow") => format!("Flow through {name}"),
            _ => return None,
        })
    }

    pub(super) fn unit(self) -> String {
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

    /// One run's value. A failed run has none.
    pub(super) fn of(self, row: &Row) -> Option<Observation> {
        match row.status {
            Status::TimeLimit if self.is_evacuation_time() => {
                row.get(&self.results.columns[1]).map(|value| Observation {
                    value,
                    is_censored: true,
                })
            }
            Status::Completed | Status::TimeLimit => {
                row.get(self.column).map(|value| Observation {
                    value,
                    is_censored: false,
                })
            }
            Status::Failed | Status::Interrupted => None,
        }
    }

    pub(super) fn sample(self, designs: impl IntoIterator<Item = usize>) -> Option<Sample> {
        Sample::new(
            designs
                .into_iter()
                .flat_map(|design| self.results.designs[design].rows.iter().flatten())
                .filter_map(|row| self.of(row)),
        )
    }

    pub(super) fn varies(self) -> bool {
        let mut values = self.results.runs().filter_map(|(.., row)| self.of(row));
        values
            .next()
            .is_some_and(|first| values.any(|other| other != first))
    }

    pub(super) fn text(self, value: f64, is_floor: bool) -> String {
        format!(
            "{}{}",
            if is_floor { "over " } else { "" },
            quantity(Some(value), &self.unit())
        )
    }

    /// The value, and its interval.
    pub(super) fn cell(self, estimate: Estimate) -> [String; 2] {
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

/// The figures worth showing, the main one first: the evacuation time or the busiest journey,
/// and then whatever varies.
pub(super) fn figures(results: &Results) -> Vec<Figure<'_>> {
    let mut all = results
        .columns
        .iter()
        .map(|column| Figure { results, column });
    let evacuation_time = all.next().filter(|_| results.has_exit());
    let first = evacuation_time.or_else(|| busiest_journey(results));
    let others = all
        .skip(1)
        .filter(|figure| first.is_none_or(|first| first.column.name != figure.column.name))
        // Only the flights of a stairwell have a space in their names, and it stands for them.
        .filter(|figure| {
            !(figure.column.name.starts_with("stairs.") && figure.column.name.contains(' '))
        })
        .filter(|figure| !figure.column.is_routine() || figure.in_words().is_some())
        .filter(|figure| figure.column.expectation().is_none() && figure.varies());
    first.into_iter().chain(others).take(MOST_FIGURES).collect()
}

/// The mean time of the journey that most people make.
fn busiest_journey(results: &Results) -> Option<Figure<'_>> {
    let journeys = results.columns.iter().filter_map(|column| {
        let journey = column.name.strip_suffix(".people")?;
        let people: f64 = results.runs().filter_map(|(.., row)| row.get(column)).sum();
        journey
            .starts_with("journeys.")
            .then_some((people, journey))
    });
    let (_, journey) = journeys.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let name = format!("{journey}.mean_time");
    let column = results.columns.iter().find(|column| column.name == name)?;
    Some(Figure { results, column })
}

/// A design's values on all axes but one.
pub(super) fn label(results: &Results, design: usize, but: Option<usize>) -> String {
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

/// A design by its values.
pub(super) fn name(results: &Results, design: usize) -> String {
    Some(label(results, design, None))
        .filter(|label| !label.is_empty())
        .unwrap_or("as written".to_owned())
}

pub(super) fn command(results: &Results, design: usize, seed: impl std::fmt::Display) -> String {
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
