//! `summary.json`, and the observer that gathers it. It holds nothing that depends on the machine or the clock.

use crate::conduct::Conduct;
use crate::measures::Gauge;
use indexmap::IndexMap;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use throng_bundle::{Environment, Global, Input, Movement, Scenario, holds};
use throng_runtime::{Event, Simulation};

const FORMAT: u32 = 1;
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
pub(crate) type Table<T> = IndexMap<String, IndexMap<String, T>>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub format: u32,
    pub status: Status,
    pub seed: u64,
    pub simulated_time: f64,
    pub evacuation_time: Option<f64>,
    /// Under social force, in newtons per metre.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_pressure: Option<f64>,
    pub agents: Headcount,
    pub goals: IndexMap<String, GoalFigures>,
    pub measures: IndexMap<String, MeasureFigures>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bottlenecks: Vec<BottleneckFigures>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub stairs: IndexMap<String, StairsFigures>,
    pub actions: Table<u64>,
    /// In seconds.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub states: Table<f64>,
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
    pub fn new(scenario: &Scenario, index: usize, delay: f64) -> BottleneckFigures {
        let bottleneck = &scenario.obstacles.bottlenecks[index];
        let (map, rounded) = (&scenario.maps[bottleneck.map as usize], |value: f64| (value * 100.0).round() / 100.0);
        let (at, width) = (map.to_world(bottleneck.across.middle()).map(rounded), rounded(bottleneck.width().into()));
        BottleneckFigures { map: map.name.clone(), at, width, delay: delay.round() }
    }
}

/// The indices of the bottlenecks that cost the most time, the worst first.
pub fn ranking(delays: &[f64]) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..delays.len()).filter(|&index| delays[index] >= LEAST_DELAY).collect();
    indices.sort_by(|&a, &b| delays[b].total_cmp(&delays[a]));
    indices.truncate(MOST_RANKED);
    indices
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

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct StairsFigures {
    pub up: u64,
    pub down: u64,
}

/// A figure is null when there was nothing to measure.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum MeasureFigures {
    Line { crossings: u32, first: Option<f64>, last: Option<f64>, flow: Option<f64> },
    Area { mean_density: Option<f64>, max_density: Option<f64>, mean_speed: Option<f64> },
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
        let tree = serde_json::to_value(self).ok()?;
        let value = path.iter().try_fold(&tree, |value, key| value.get(key.as_ref()))?;
        value.as_f64().or(value.as_bool().map(f64::from))
    }
}

/// A global's value as JSON: true or false for a condition, and a whole number without a fraction.
pub fn global_value(global: &Global, value: f64) -> serde_json::Value {
    match value {
        _ if global.is_condition => holds(value).into(),
        _ if value.fract() == 0.0 && value.abs() < 9e15 => (value as i64).into(),
        _ => value.into(),
    }
}

/// The values of a scenario's figures and globals.
struct Results<'a>(Vec<f64>, &'a [f64]);

impl Environment for Results<'_> {
    fn read(&mut self, input: Input) -> f64 {
        match input {
            Input::Figure(index) => self.0[index as usize],
            Input::Global(index) => self.1[index as usize],
            _ => f64::NAN,
        }
    }

    fn random(&mut self) -> f64 {
        f64::NAN
    }
}

/// Watches a run and sums it up. It must see the simulation after every step.
pub struct Tally {
    arrivals: Vec<u64>,
    gauges: Vec<Gauge>,
    conduct: Conduct,
    agent_steps: u64,
    max_pressure: Option<f32>,
    /// The number spawned, and the number present, before the last step.
    before: (u32, u32),
}

impl Tally {
    /// Takes in time zero.
    pub fn new(simulation: &Simulation) -> Tally {
        let scenario = &simulation.bundle().scenario;
        let (arrivals, gauges) = (vec![0; scenario.goals.len()], vec![Gauge::default(); scenario.measures.len()]);
        let mut tally = Tally {
            arrivals,
            gauges,
            conduct: Conduct::new(scenario),
            agent_steps: 0,
            max_pressure: (scenario.movement == Movement::SocialForce).then_some(0.0),
            before: (0, 0),
        };
        tally.observe(simulation);
        tally
    }

    pub fn observe(&mut self, simulation: &Simulation) {
        for event in simulation.events() {
            if let Event::Arrived { goal, .. } = event {
                self.arrivals[*goal as usize] += 1;
            }
        }
        for (gauge, measure) in self.gauges.iter_mut().zip(&simulation.bundle().scenario.measures) {
            gauge.observe(measure, simulation, self.before.0);
        }
        self.conduct.observe(simulation.events());
        self.max_pressure = self
            .max_pressure
            .map(|most| simulation.par_agents().map(|agent| agent.pressure()).reduce(|| most, f32::max));
        self.agent_steps += u64::from(self.before.1);
        self.before = (simulation.spawned(), simulation.remaining());
    }

    pub fn agent_steps(&self) -> u64 {
        self.agent_steps
    }

    pub(crate) fn samples(&self) -> Vec<[f32; 2]> {
        self.gauges.iter().map(|gauge| gauge.sample).collect()
    }

    /// The run as it stands.
    pub fn summary(&self, simulation: &Simulation) -> Summary {
        let scenario = &simulation.bundle().scenario;
        let status = match (simulation.is_complete(), simulation.is_finished()) {
            _ if simulation.fault().is_some() => Status::Failed,
            (true, _) => Status::Completed,
            (_, true) => Status::TimeLimit,
            _ => Status::Interrupted,
        };
        let goals = scenario.goals.iter().enumerate().map(|(index, goal)| {
            let service = goal.service.as_ref().map(|_| self.conduct.service(index, scenario.step));
            (goal.name.clone(), GoalFigures { arrivals: self.arrivals[index], service })
        });
        let globals = |signals: bool| {
            let chosen = scenario
                .program
                .globals
                .iter()
                .zip(simulation.globals())
                .filter(|(global, _)| global.is_signal == signals);
            chosen.map(|(global, &value)| (global.name.clone(), global_value(global, value))).collect()
        };
        let measures = scenario.measures.iter().zip(&self.gauges);
        let tells_cut_off = scenario.obstacles.can_block()
            || scenario.figures.iter().any(|figure| figure.path == ["agents", "cut_off"]);
        let delays = simulation.delays();
        let mut summary = Summary {
            format: FORMAT,
            status,
            seed: simulation.seed(),
            simulated_time: simulation.time(),
            evacuation_time: simulation.evacuation_time(),
            max_pressure: self.max_pressure.map(|most| most.round().into()),
            agents: Headcount {
                spawned: simulation.spawned(),
                left: simulation.left(),
                remaining: simulation.remaining(),
                casualties: simulation.casualties(),
                cut_off: tells_cut_off.then(|| simulation.agents().filter(|agent| agent.is_cut_off()).count() as u32),
                stuck: simulation.stuck().len() as u32,
            },
            goals: goals.collect(),
            measures: measures.map(|(m, gauge)| (m.name.clone(), gauge.figures(m, scenario.step))).collect(),
            bottlenecks: ranking(delays).into_iter().map(|i| BottleneckFigures::new(scenario, i, delays[i])).collect(),
            stairs: scenario
                .stairs
                .iter()
                .map(|stairs| scenario.maps[stairs.map as usize].name.clone())
                .zip(self.conduct.stairs.iter().copied())
                .collect(),
            actions: self.conduct.actions(scenario),
            states: self.conduct.states(scenario),
            vars: globals(false),
            signals: globals(true),
            expectations: Vec::new(),
        };
        let values = scenario.figures.iter().map(|figure| summary.figure(&figure.path).unwrap_or(f64::NAN));
        let mut results = Results(values.collect(), simulation.globals());
        summary.expectations = (scenario.expectations.iter())
            .map(|each| Verdict { text: each.text.clone(), holds: holds(each.condition.evaluate(&mut results)) })
            .collect();
        summary
    }
}
