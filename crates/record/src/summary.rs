//! `summary.json`, and the observer that gathers it. It holds nothing that depends on the machine or the clock.

use crate::measures::Gauge;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use throng_bundle::{Environment, Figure, Input, Scenario, holds};
use throng_runtime::{Event, Simulation};

const FORMAT: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Completed,
    TimeLimit,
    /// Stopped from outside before either.
    Interrupted,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub format: u32,
    pub status: Status,
    pub seed: u64,
    pub simulated_time: f64,
    pub evacuation_time: Option<f64>,
    pub agents: Headcount,
    pub goals: IndexMap<String, GoalFigures>,
    pub measures: IndexMap<String, MeasureFigures>,
    pub actions: IndexMap<String, IndexMap<String, u64>>,
    pub vars: IndexMap<String, serde_json::Value>,
    pub expectations: Vec<Verdict>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Headcount {
    pub spawned: u32,
    pub left: u32,
    pub remaining: u32,
    pub casualties: u32,
    pub stuck: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GoalFigures {
    pub arrivals: u64,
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

    /// The figures that one expectation read, with their values.
    pub fn evidence<'a>(&self, scenario: &'a Scenario, expectation: usize) -> Vec<(&'a Figure, Option<f64>)> {
        let mut figures: Vec<&Figure> = Vec::new();
        scenario.expectations[expectation].condition.walk(&mut |part| {
            if let throng_bundle::Expr::Input(Input::Figure(index)) = part {
                let figure = &scenario.figures[*index as usize];
                figures.extend((!figures.contains(&figure)).then_some(figure));
            }
        });
        figures.into_iter().map(|figure| (figure, self.figure(&figure.path))).collect()
    }
}

/// The values of a scenario's figures.
struct Results(Vec<f64>);

impl Environment for Results {
    fn read(&mut self, input: Input) -> f64 {
        match input {
            Input::Figure(index) => self.0[index as usize],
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
    agent_steps: u64,
    /// The number spawned, and the number present, before the last step.
    before: (u32, u32),
}

impl Tally {
    /// Takes in time zero.
    pub fn new(simulation: &Simulation) -> Tally {
        let scenario = &simulation.bundle().scenario;
        let (arrivals, gauges) = (vec![0; scenario.goals.len()], vec![Gauge::default(); scenario.measures.len()]);
        let mut tally = Tally { arrivals, gauges, agent_steps: 0, before: (0, 0) };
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
            (true, _) => Status::Completed,
            (_, true) => Status::TimeLimit,
            _ => Status::Interrupted,
        };
        let goals = scenario.goals.iter().zip(&self.arrivals);
        let measures = scenario.measures.iter().zip(&self.gauges);
        let mut summary = Summary {
            format: FORMAT,
            status,
            seed: simulation.seed(),
            simulated_time: simulation.time(),
            evacuation_time: simulation.evacuation_time(),
            agents: Headcount {
                spawned: simulation.spawned(),
                left: simulation.left(),
                remaining: simulation.remaining(),
                casualties: 0,
                stuck: simulation.stuck().len() as u32,
            },
            goals: goals.map(|(goal, &arrivals)| (goal.name.clone(), GoalFigures { arrivals })).collect(),
            measures: measures.map(|(m, gauge)| (m.name.clone(), gauge.figures(m, scenario.step))).collect(),
            actions: IndexMap::new(),
            vars: IndexMap::new(),
            expectations: Vec::new(),
        };
        let values = scenario.figures.iter().map(|figure| summary.figure(&figure.path).unwrap_or(f64::NAN));
        let mut results = Results(values.collect());
        summary.expectations = (scenario.expectations.iter())
            .map(|each| Verdict { text: each.text.clone(), holds: holds(each.condition.evaluate(&mut results)) })
            .collect();
        summary
    }
}
