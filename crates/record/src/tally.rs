//! The observer that gathers a run's summary.

use crate::conduct::Conduct;
use crate::measures::Gauge;
use crate::summary::{FORMAT, GoalFigures, Headcount, Verdict};
use crate::{BottleneckFigures, Status, Summary, global_value, ranking};
use rayon::prelude::*;
use throng_bundle::{Environment, FigureId, GlobalId, GoalId, Input, Table, TableSlice, holds};
use throng_runtime::{Event, Simulation};

/// The values of a scenario's figures and globals.
struct Results<'a>(Table<FigureId, f64>, &'a TableSlice<GlobalId, f64>);

impl Environment for Results<'_> {
    fn read(&mut self, input: Input) -> f64 {
        match input {
            Input::Figure(index) => self.0[index],
            Input::Global(index) => self.1[index],
            _ => f64::NAN,
        }
    }

    fn random(&mut self) -> f64 {
        f64::NAN
    }
}

/// Watches a run and sums it up. It must see the simulation after every step.
pub struct Tally {
    arrivals: Table<GoalId, u64>,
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
        let (arrivals, gauges) = (
            vec![0; scenario.goals.len()].into(),
            vec![Gauge::default(); scenario.measures.len()],
        );
        let mut tally = Tally {
            arrivals,
            gauges,
            conduct: Conduct::new(scenario),
            agent_steps: 0,
            max_pressure: scenario.movement.gives_pressure().then_some(0.0),
            before: (0, 0),
        };
        tally.observe(simulation);
        tally
    }

    pub fn observe(&mut self, simulation: &Simulation) {
        for event in simulation.events() {
            if let Event::Arrived { goal, .. } = event {
                self.arrivals[*goal] += 1;
            }
        }
        for (gauge, measure) in self
            .gauges
            .iter_mut()
            .zip(&simulation.bundle().scenario.measures)
        {
            gauge.observe(measure, simulation, self.before.0);
        }
        self.conduct.observe(simulation.events());
        self.max_pressure = self.max_pressure.map(|most| {
            simulation
                .par_agents()
                .map(|agent| agent.pressure())
                .reduce(|| most, f32::max)
        });
        self.agent_steps += u64::from(self.before.1);
        self.before = (simulation.spawned(), simulation.remaining());
    }

    pub fn agent_steps(&self) -> u64 {
        self.agent_steps
    }

    pub(crate) fn samples(&self) -> impl Iterator<Item = [f32; 2]> {
        self.gauges.iter().map(|gauge| gauge.sample)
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
        let goals = scenario.goals.iter_enumerated().map(|(index, goal)| {
            let service = goal
                .service
                .as_ref()
                .map(|_| self.conduct.service(index, scenario.step));
            (
                goal.name.clone(),
                GoalFigures {
                    arrivals: self.arrivals[index],
                    service,
                },
            )
        });
        let globals = |signals: bool| {
            let chosen = scenario
                .program
                .globals
                .iter()
                .zip(simulation.globals())
                .filter(|(global, _)| global.is_signal == signals);
            chosen
                .map(|(global, &value)| (global.name.clone(), global_value(global, value)))
                .collect()
        };
        let measures = scenario.measures.iter().zip(&self.gauges);
        let tells_cut_off = scenario.obstacles.can_block()
            || scenario
                .figures
                .iter()
                .any(|figure| figure.path == ["agents", "cut_off"]);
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
                cut_off: tells_cut_off.then(|| {
                    simulation
                        .agents()
                        .filter(|agent| agent.is_cut_off())
                        .count() as u32
                }),
                stuck: simulation.stuck().len() as u32,
            },
            goals: goals.collect(),
            measures: measures
                .map(|(m, gauge)| (m.name.clone(), gauge.figures(m, scenario.step)))
                .collect(),
            bottlenecks: ranking(delays)
                .into_iter()
                .map(|i| BottleneckFigures::new(scenario, i, delays[i]))
                .collect(),
            stairs: scenario
                .stairs
                .iter()
                .map(|stairs| scenario.maps[stairs.map].name.clone())
                .zip(self.conduct.stairs.iter().copied())
                .collect(),
            actions: self.conduct.actions(scenario),
            states: self.conduct.states(scenario),
            vars: globals(false),
            signals: globals(true),
            expectations: Vec::new(),
        };
        let values = scenario
            .figures
            .iter()
            .map(|figure| summary.figure(&figure.path).unwrap_or(f64::NAN));
        let mut results = Results(values.collect(), simulation.globals());
        summary.expectations = (scenario.expectations.iter())
            .map(|each| Verdict {
                text: each.text.clone(),
                holds: holds(each.condition.evaluate(&mut results)),
            })
            .collect();
        summary
    }
}
