//! `summary.json`. It holds nothing that depends on the machine or the clock.

use crate::figures::{DoorFigures, JourneyFigures, PassageFigures, PlaceFigures, TypeFigures};
use crate::hydraulic::Hydraulic;
use crate::smoke::SmokeFigures;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use throng_bundle::{BottleneckId, Global, Scenario, TableSlice, holds};

pub(crate) const FORMAT: u32 = 1;
/// So many bottlenecks are ranked, of those that cost at least so many person-seconds.
const MOST_RANKED: usize = 20;
const LEAST_DELAY: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Completed,
    TimeLimit,
    /// Stopped from outside before either.
    Interrupted,
    /// Stopped by a fault in the script.
    Failed,
}

/// By agent type, and then by the name of a state or an action.
pub(crate) type ByType<T> = IndexMap<String, IndexMap<String, T>>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub format: u32,
    pub status: Status,
    pub seed: u64,
    pub simulated_time: f64,
    pub evacuation_time: Option<f64>,
    /// In newtons per metre, under a model that gives pressure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_pressure: Option<f64>,
    /// These three come with smoke. The margin is in seconds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_dose: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min_margin: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub smoke: Option<SmokeFigures>,
    pub agents: Headcount,
    pub goals: IndexMap<String, GoalFigures>,
    pub measures: IndexMap<String, MeasureFigures>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bottlenecks: Vec<BottleneckFigures>,
    /// The maps that the script declares. Those that are only landings have `part_of`.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub maps: IndexMap<String, PlaceFigures>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub rooms: IndexMap<String, PlaceFigures>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub doors: IndexMap<String, DoorFigures>,
    /// Each flight in the order of its id, and then each stairway of several flights.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub stairs: IndexMap<String, StairsFigures>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub lifts: IndexMap<String, LiftFigures>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub types: IndexMap<String, TypeFigures>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub journeys: Vec<JourneyFigures>,
    /// When the first person had left, and then each further twentieth of those who survive.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub evacuation_curve: Vec<f64>,
    /// Absent until the run has finished, and where it is no evacuation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hydraulic: Option<Hydraulic>,
    pub actions: ByType<u64>,
    /// In seconds.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub states: ByType<f64>,
    pub vars: IndexMap<String, serde_json::Value>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub signals: IndexMap<String, serde_json::Value>,
    pub expectations: Vec<Verdict>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Headcount {
    pub spawned: u32,
    pub left: u32,
    pub remaining: u32,
    pub casualties: u32,
    pub stuck: u32,
    /// Only where there are doors or hazards, or an expectation asks for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cut_off: Option<u32>,
    /// The casualties of smoke.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub incapacitated: Option<u32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BottleneckFigures {
    pub map: String,
    pub at: [f64; 2],
    pub width: f64,
    /// In person-seconds.
    pub delay: f64,
}

impl BottleneckFigures {
    pub fn new(scenario: &Scenario, id: BottleneckId, delay: f64) -> BottleneckFigures {
        let bottleneck = &scenario.obstacles.bottlenecks[id];
        let map = &scenario.maps[bottleneck.map];
        let rounded = |value: f64| (value * 100.0).round() / 100.0;
        let at = map.to_world(bottleneck.across.middle()).map(rounded);
        let width = rounded(bottleneck.width().into());
        BottleneckFigures {
            map: map.name.clone(),
            at,
            width,
            delay: delay.round(),
        }
    }
}

/// The bottlenecks that cost the most time, the worst first.
pub fn ranking(delays: &TableSlice<BottleneckId, f64>) -> Vec<BottleneckId> {
    let mut ids: Vec<BottleneckId> = delays
        .keys()
        .filter(|&id| delays[id] >= LEAST_DELAY)
        .collect();
    ids.sort_by(|&a, &b| delays[b].total_cmp(&delays[a]));
    ids.truncate(MOST_RANKED);
    ids
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GoalFigures {
    pub arrivals: u64,
    #[serde(flatten)]
    pub service: Option<ServiceFigures>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ServiceFigures {
    pub mean_wait: Option<f64>,
    pub max_wait: Option<f64>,
    pub mean_service: Option<f64>,
    pub max_queue: u32,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct StairsFigures {
    pub up: u64,
    pub down: u64,
    /// Of an escalator: the seconds for which someone was kept from stepping on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub held: Option<f64>,
    /// Of an escalator: the seconds for which its belt was stopped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stopped: Option<f64>,
    /// A run of the first release has none.
    #[serde(flatten)]
    pub passage: Option<PassageFigures>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct LiftFigures {
    /// Departures with someone aboard.
    pub trips: u64,
    pub carried: u64,
    /// From joining the queue to stepping in. Null if nobody did.
    pub mean_wait: Option<f64>,
    pub max_wait: Option<f64>,
}

/// A figure is null when there was nothing to measure.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum MeasureFigures {
    Line {
        crossings: u32,
        first: Option<f64>,
        last: Option<f64>,
        flow: Option<f64>,
    },
    Area {
        mean_density: Option<f64>,
        max_density: Option<f64>,
        mean_speed: Option<f64>,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Verdict {
    pub text: String,
    pub holds: bool,
}

impl Summary {
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a summary has only text for keys") + "\n"
    }

    pub fn meets_expectations(&self) -> bool {
        self.expectations.iter().all(|verdict| verdict.holds)
    }

    /// The number that these keys lead to, unless it is null or absent.
    pub fn figure(&self, path: &[impl AsRef<str>]) -> Option<f64> {
        figure_in(&serde_json::to_value(self).ok()?, path)
    }
}

/// The same in a summary's JSON. A journey's keys are its origin and its destination.
pub(crate) fn figure_in(tree: &serde_json::Value, path: &[impl AsRef<str>]) -> Option<f64> {
    let path: Vec<&str> = path.iter().map(AsRef::as_ref).collect();
    let value = match path[..] {
        ["journeys", origin, destination, figure] => {
            let mut journeys = tree["journeys"].as_array().into_iter().flatten();
            match journeys
                .find(|each| each["origin"] == origin && each["destination"] == destination)
            {
                Some(journey) => &journey[figure],
                None => return (figure == "people").then_some(0.0),
            }
        }
        _ => path.iter().try_fold(tree, |value, key| value.get(key))?,
    };
    value.as_f64().or(value.as_bool().map(f64::from))
}

/// A global's value as JSON: true or false for a condition, and a whole number without a fraction.
pub fn global_value(global: &Global, value: f64) -> serde_json::Value {
    match value {
        _ if global.is_condition => holds(value).into(),
        _ if value.fract() == 0.0 && value.abs() < 9e15 => (value as i64).into(),
        _ => value.into(),
    }
}
