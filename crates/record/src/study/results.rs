//! Gathers the runs that a study asks for from its logs into one table.

use super::{Compiled, Entry, Manifest, StudyFolder};
use crate::files::{as_text, make_whole};
use crate::{Error, Margins, Status};
use indexmap::IndexMap;
use serde_json::Value;
use std::collections::{BTreeSet, HashMap};

/// The start of the name of a column that tells whether an `expect` holds.
const EXPECT: &str = "expect ";

pub struct Results {
    pub manifest: Manifest,
    pub designs: Vec<Design>,
    /// In the order in which the designs bring them. The first is the evacuation time.
    pub columns: Vec<Column>,
    /// The versions of Throng that made the runs.
    pub versions: BTreeSet<String>,
    /// The time spent stepping, summed over all the runs.
    pub seconds: f64,
}

pub struct Column {
    /// The keys that lead to it in `summary.json`, with dots between them.
    pub name: String,
    pub is_condition: bool,
    /// Where a row keeps it.
    slot: usize,
}

impl Column {
    /// The text of its `expect`, if it is one.
    pub fn expectation(&self) -> Option<&str> {
        self.name.strip_prefix(EXPECT)
    }

    /// Whether a scenario has figures of its kind without asking for them.
    pub fn is_routine(&self) -> bool {
        is_routine(&self.name)
    }
}

fn is_routine(name: &str) -> bool {
    let table = name.split('.').next().unwrap_or_default();
    let figure = name.rsplit('.').next().unwrap_or_default();
    match table {
        "maps" | "rooms" | "doors" | "types" | "journeys" | "hydraulic" | "smoke" => true,
        "stairs" => !matches!(figure, "up" | "down" | "held" | "stopped"),
        _ => false,
    }
}

pub struct Design {
    pub compiled: Option<Compiled>,
    /// For each seed; None while it is yet to run.
    pub rows: Vec<Option<Row>>,
    /// With smoke: ASET, RSET and the margin over all the seeds that have run.
    pub margins: Option<Margins>,
}

#[derive(Clone)]
pub struct Row {
    pub status: Status,
    pub error: Option<Box<str>>,
    values: Box<[f64]>,
    curve: Box<[f32]>,
}

impl Row {
    pub fn get(&self, column: &Column) -> Option<f64> {
        self.values
            .get(column.slot)
            .copied()
            .filter(|value| !value.is_nan())
    }

    /// The summary's `evacuation_curve`, unless the run failed or has none.
    pub fn curve(&self) -> Option<&[f32]> {
        (self.status != Status::Failed && !self.curve.is_empty()).then_some(&self.curve)
    }

    /// Whether a condition holds. None does in a run that failed.
    pub fn meets(&self, column: &Column) -> bool {
        self.status != Status::Failed && self.get(column) == Some(1.0)
    }

    fn failed(error: Option<String>) -> Row {
        Row {
            status: Status::Failed,
            error: error.map(Into::into),
            values: Box::default(),
            curve: Box::default(),
        }
    }
}

/// The figures that have been seen, by name. A row keeps each at its index here.
type Slots = IndexMap<String, Slot>;

#[derive(Default)]
struct Slot {
    is_condition: bool,
    /// Orders the columns, whatever the order in which the runs finished.
    first_seen: Place,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    design: usize,
    /// Among the figures of that design's summary.
    position: usize,
}

/// These come first in every table.
const LEADING_COLUMNS: [&str; 2] = ["evacuation_time", "simulated_time"];

/// Lists the numbers and conditions under `value`, each by the keys that lead to it.
fn flatten(name: String, value: &Value, figures: &mut Vec<(String, Value)>) {
    match value {
        // Which of the rooms and openings that the compiler found are listed differs from run to run.
        Value::Object(entries)
            if entries.get("found") == Some(&Value::Bool(true)) && is_routine(&name) => {}
        Value::Object(entries) => entries
            .iter()
            .for_each(|(key, inner)| flatten(format!("{name}.{key}"), inner, figures)),
        Value::Array(verdicts) if name == "expectations" => {
            let figure = |verdict: &Value| {
                Some((
                    format!("{EXPECT}{}", verdict["text"].as_str()?),
                    verdict["holds"].clone(),
                ))
            };
            figures.extend(verdicts.iter().filter_map(figure));
        }
        Value::Array(journeys) if name == "journeys" => {
            for journey in journeys {
                let [from, to] =
                    ["origin", "destination"].map(|end| journey[end].as_str().unwrap_or_default());
                flatten(format!("journeys.{from}.{to}"), journey, figures);
            }
        }
        Value::Array(_) | Value::String(_) => {}
        _ if name == "format" || name == "seed" => {}
        _ => figures.push((name, value.clone())),
    }
}

fn row(design: usize, summary: &Value, error: Option<String>, slots: &mut Slots) -> Row {
    let Ok(status) = serde_json::from_value(summary["status"].clone()) else {
        return Row::failed(error);
    };
    let mut figures = Vec::new();
    let mut values = vec![f64::NAN; slots.len()];
    summary
        .as_object()
        .into_iter()
        .flatten()
        .for_each(|(key, value)| flatten(key.clone(), value, &mut figures));
    for (position, (name, value)) in figures.into_iter().enumerate() {
        let entry = slots.entry(name);
        values.resize(values.len().max(entry.index() + 1), f64::NAN);
        values[entry.index()] = value
            .as_f64()
            .or(value.as_bool().map(f64::from))
            .unwrap_or(f64::NAN);
        let place = Place { design, position };
        let slot = entry.or_insert(Slot {
            is_condition: value.is_boolean(),
            first_seen: place,
        });
        slot.first_seen = slot.first_seen.min(place);
    }
    Row {
        status,
        error: error.map(Into::into),
        values: values.into(),
        curve: serde_json::from_value(summary["evacuation_curve"].clone()).unwrap_or_default(),
    }
}

impl StudyFolder {
    pub fn results(&self, manifest: &Manifest) -> Result<Results, Error> {
        let design = |compiled: Option<Compiled>| {
            let failed = compiled
                .as_ref()
                .and_then(|compiled| compiled.error.clone())
                .map(|error| Row::failed(Some(error)));
            Design {
                compiled,
                rows: vec![failed; manifest.seeds.len()],
                margins: None,
            }
        };
        let mut designs: Vec<Design> = manifest
            .match_up(self.compiled()?)
            .into_iter()
            .map(design)
            .collect();
        let keys: HashMap<String, usize> = designs
            .iter()
            .zip(0..)
            .filter_map(|(design, index)| Some((design.compiled.as_ref()?.key.clone(), index)))
            .collect();
        let seeds: HashMap<u64, usize> = manifest.seeds.iter().copied().zip(0..).collect();

        let mut slots: Slots = LEADING_COLUMNS
            .map(|name| (name.to_owned(), Slot::default()))
            .into();
        let mut versions = BTreeSet::new();
        let mut stepping = 0.0;
        self.each_entry("", |entry| {
            let Entry::Run {
                design,
                seed,
                version,
                seconds,
                summary,
                margins,
                error,
            } = entry
            else {
                return;
            };
            let Some((&design, &seed)) = keys.get(&design).zip(seeds.get(&seed)) else {
                return;
            };
            if let Some(margins) = margins.as_deref().and_then(Margins::from_text) {
                match &mut designs[design].margins {
                    Some(earlier) => earlier.merge(margins),
                    none => *none = Some(margins),
                }
            }
            designs[design].rows[seed].get_or_insert_with(|| {
                versions.insert(version);
                stepping += seconds;
                row(design, &summary, error, &mut slots)
            });
        })?;

        let mut columns: Vec<_> = slots.into_iter().enumerate().collect();
        columns.sort_by_key(|(index, (name, slot))| {
            let rank = LEADING_COLUMNS.len().min(*index);
            (
                rank,
                name.starts_with(EXPECT),
                is_routine(name),
                slot.first_seen,
            )
        });
        let columns = columns
            .into_iter()
            .map(|(index, (name, slot))| Column {
                name,
                is_condition: slot.is_condition,
                slot: index,
            })
            .collect();
        Ok(Results {
            manifest: manifest.clone(),
            designs,
            columns,
            versions,
            seconds: stepping,
        })
    }

    /// Writes `results.csv`.
    pub fn write_table(&self, results: &Results) -> Result<(), Error> {
        let path = self.path.join("results.csv");
        make_whole(&path, |temporary| {
            let mut table = csv::Writer::from_path(temporary).map_err(Error::writing(&path))?;
            results
                .records()
                .try_for_each(|record| table.write_record(record))
                .map_err(Error::writing(&path))?;
            table.flush().map_err(Error::writing(&path))
        })
    }
}

impl Results {
    /// The finished runs, each after the index of its design and of its seed.
    pub fn runs(&self) -> impl Iterator<Item = (usize, usize, &Row)> + Clone {
        self.designs
            .iter()
            .enumerate()
            .flat_map(|(design, Design { rows, .. })| {
                rows.iter()
                    .enumerate()
                    .filter_map(move |(seed, row)| Some((design, seed, row.as_ref()?)))
            })
    }

    pub fn count(&self, status: Status) -> usize {
        self.runs().filter(|(.., row)| row.status == status).count()
    }

    pub fn has_exit(&self) -> bool {
        self.designs
            .iter()
            .filter_map(|design| design.compiled.as_ref())
            .any(|compiled| compiled.has_exit)
    }

    pub fn pending(&self) -> usize {
        self.designs.len() * self.manifest.seeds.len() - self.runs().count()
    }

    /// The lines of `results.csv`, with its header.
    fn records(&self) -> impl Iterator<Item = Vec<String>> {
        let Manifest { varied, seeds, .. } = &self.manifest;
        let rest: Vec<&str> = ["seed", "status"]
            .into_iter()
            .chain(self.columns.iter().map(|column| column.name.as_str()))
            .chain(["error"])
            .collect();
        let names = varied.iter().map(|axis| {
            // A param may have the name of another column.
            if rest.contains(&axis.name.as_str()) {
                format!("param.{}", axis.name)
            } else {
                axis.name.clone()
            }
        });
        let head = names
            .chain(rest.iter().map(|&name| name.to_owned()))
            .collect();
        let record = move |(design, seed, row): (usize, usize, &Row)| {
            let values = varied
                .iter()
                .zip(self.manifest.places(design))
                .map(|(axis, place)| match &axis.numbers {
                    Some((numbers, _)) => numbers[place].to_string(),
                    None => as_text(&axis.values[place]),
                });
            let figure = |column: &Column| match row.get(column) {
                Some(value) if column.is_condition => (value > 0.0).to_string(),
                value => value.map_or_else(String::new, |value| value.to_string()),
            };
            let status = serde_json::json!(row.status)
                .as_str()
                .unwrap_or_default()
                .to_owned();
            let error = as_text(row.error.as_deref().unwrap_or_default());
            values
                .chain([seeds[seed].to_string(), status])
                .chain(self.columns.iter().map(figure))
                .chain([error])
                .collect()
        };
        [head].into_iter().chain(self.runs().map(record))
    }
}
