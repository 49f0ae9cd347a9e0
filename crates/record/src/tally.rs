//! The observer that gathers a run's summary.

use crate::behaviour::BehaviourCounts;
use crate::figures::Ledger;
use crate::hydraulic::HandCalculation;
use crate::lifts::LiftCounts;
use crate::measures::Gauge;
use crate::smoke::{self, Margins, SmokeRecord, SmokeWatch};
use crate::summary::{
    BottleneckFigures, FORMAT, GoalFigures, Headcount, Status, Summary, Verdict, figure_in,
    global_value, ranking,
};
use indexmap::IndexMap;
use rayon::prelude::*;
use throng_bundle::{
    Environment, FigureId, GlobalId, GoalId, Input, MeasureId, Table, TableSlice, holds,
};
use throng_runtime::{Event, Simulation};

/// Watches a run and sums it up. It must see the simulation after every step.
#[derive(Clone)]
pub struct Tally {
    arrivals: Table<GoalId, u64>,
    gauges: Table<MeasureId, Gauge>,
    hand_calculation: HandCalculation,
    behaviour: BehaviourCounts,
    lifts: LiftCounts,
    pub(crate) ledger: Ledger,
    smoke: Option<SmokeWatch>,
    agent_steps: u64,
    /// None under a model that gives no pressure.
    max_pressure: Option<f32>,
    /// How many had entered, and how many were present, before the last step.
    spawned_before: u32,
    present_before: u32,
}

impl Tally {
    /// Takes in time zero.
    pub fn new(simulation: &Simulation) -> Tally {
        let scenario = &simulation.bundle().scenario;
        let mut tally = Tally {
            arrivals: vec![0; scenario.goals.len()].into(),
            gauges: vec![Gauge::default(); scenario.measures.len()].into(),
            hand_calculation: HandCalculation::new(scenario),
            behaviour: BehaviourCounts::new(scenario),
            lifts: LiftCounts::new(scenario.lifts.len()),
            ledger: Ledger::new(simulation.bundle()),
            smoke: SmokeWatch::new(simulation.bundle()),
            agent_steps: 0,
            max_pressure: scenario.movement.gives_pressure().then_some(0.0),
            spawned_before: 0,
            present_before: 0,
        };
        tally.observe(simulation);
        tally
    }

    pub fn observe(&mut self, simulation: &Simulation) {
        let scenario = &simulation.bundle().scenario;
        for event in simulation.events() {
            if let Event::Arrived { goal, .. } = *event {
                self.arrivals[goal] += 1;
            }
            self.lifts.count(*event);
        }
        for (gauge, measure) in self.gauges.iter_mut().zip(&scenario.measures) {
            gauge.observe(measure, simulation, self.spawned_before);
        }
        self.behaviour.observe(simulation.events());
        self.ledger.observe(simulation);
        if let Some(smoke) = &mut self.smoke {
            smoke.observe(simulation);
        }
        if let Some(most) = self.max_pressure {
            let pressures = simulation.par_people().map(|person| person.pressure());
            self.max_pressure = Some(pressures.reduce(|| most, f32::max));
        }
        self.hand_calculation.observe(simulation);
        self.agent_steps += u64::from(self.present_before);
        self.spawned_before = simulation.spawned();
        self.present_before = simulation.remaining();
    }

    /// Must follow each [`Simulation::add`] that succeeds.
    pub fn observe_added(&mut self, simulation: &Simulation) {
        self.ledger.observe_added(simulation);
    }

    /// The people present, summed over the steps.
    pub fn agent_steps(&self) -> u64 {
        self.agent_steps
    }

    /// The latest [`Gauge::sample`] of each measure.
    pub(crate) fn samples(&self) -> impl Iterator<Item = [f32; 2]> {
        self.gauges.iter().map(|gauge| gauge.sample)
    }

    /// None without smoke.
    pub fn margins(&self, simulation: &Simulation) -> Option<Margins> {
        self.smoke.as_ref()?.margins(simulation)
    }

    pub(crate) fn smoke_record(&self, simulation: &Simulation) -> Option<SmokeRecord> {
        self.smoke.as_ref()?.record(simulation)
    }

    /// The run as it stands.
    pub fn summary(&self, simulation: &Simulation) -> Summary {
        let scenario = &simulation.bundle().scenario;
        let goals = scenario.goals.iter_enumerated().map(|(id, goal)| {
            let service = goal
                .service
                .is_some()
                .then(|| self.behaviour.service(id, scenario.step));
            let arrivals = self.arrivals[id];
            (goal.name.clone(), GoalFigures { arrivals, service })
        });
        let measures = scenario.measures.iter_enumerated().map(|(id, measure)| {
            let figures = self.gauges[id].figures(measure, scenario.step);
            (measure.name.clone(), figures)
        });
        let delays = simulation.delays();
        let bottleneck = |id| BottleneckFigures::new(scenario, id, delays[id]);
        let mut summary = Summary {
            format: FORMAT,
            status: status(simulation),
            seed: simulation.seed(),
            simulated_time: simulation.time(),
            evacuation_time: simulation.evacuation_time(),
            max_pressure: self.max_pressure.map(|most| most.round().into()),
            max_dose: None,
            min_margin: None,
            smoke: None,
            agents: headcount(simulation),
            goals: goals.collect(),
            measures: measures.collect(),
            bottlenecks: ranking(delays).into_iter().map(bottleneck).collect(),
            maps: IndexMap::new(),
            rooms: IndexMap::new(),
            doors: IndexMap::new(),
            stairs: IndexMap::new(),
            lifts: self.lifts.figures(scenario),
            types: IndexMap::new(),
            journeys: Vec::new(),
            evacuation_curve: Vec::new(),
            actions: self.behaviour.actions(scenario),
            hydraulic: self.hand_calculation.result(simulation),
            states: self.behaviour.states(scenario),
            vars: IndexMap::new(),
            signals: IndexMap::new(),
            expectations: Vec::new(),
        };
        self.ledger.sum_up(simulation, &mut summary);
        for (global, &value) in scenario.program.globals.iter().zip(simulation.globals()) {
            let values = if global.is_signal {
                &mut summary.signals
            } else {
                &mut summary.vars
            };
            values.insert(global.name.clone(), global_value(global, value));
        }
        smoke::add_figures(self.smoke.as_ref(), simulation, &mut summary);
        summary.expectations = verdicts(simulation, &summary);
        summary
    }
}

fn status(simulation: &Simulation) -> Status {
    if simulation.fault().is_some() {
        Status::Failed
    } else if simulation.is_complete() {
        Status::Completed
    } else if simulation.is_finished() {
        Status::TimeLimit
    } else {
        Status::Interrupted
    }
}

fn headcount(simulation: &Simulation) -> Headcount {
    let scenario = &simulation.bundle().scenario;
    let mut figures = scenario.figures.iter();
    let tells_cut_off =
        scenario.can_cut_ways() || figures.any(|figure| figure.path == ["agents", "cut_off"]);
    let cut_off = simulation.people().filter(|person| person.is_cut_off());
    Headcount {
        spawned: simulation.spawned(),
        left: simulation.left(),
        remaining: simulation.remaining(),
        casualties: simulation.casualties(),
        stuck: simulation.stuck().len() as u32,
        cut_off: tells_cut_off.then(|| cut_off.count() as u32),
        incapacitated: None,
    }
}

/// Whether each expectation holds, given the rest of the summary.
fn verdicts(simulation: &Simulation, summary: &Summary) -> Vec<Verdict> {
    let scenario = &simulation.bundle().scenario;
    let tree = serde_json::to_value(summary).unwrap_or_default();
    let figures = scenario.figures.iter();
    let figures = figures.map(|figure| figure_in(&tree, &figure.path).unwrap_or(f64::NAN));
    let mut results = Results {
        figures: figures.collect(),
        globals: simulation.globals(),
    };
    let verdicts = scenario.expectations.iter().map(|expectation| Verdict {
        text: expectation.text.clone(),
        holds: holds(expectation.condition.evaluate(&mut results)),
    });
    verdicts.collect()
}

/// What an expectation can read.
struct Results<'a> {
    figures: Table<FigureId, f64>,
    globals: &'a TableSlice<GlobalId, f64>,
}

impl Environment for Results<'_> {
    fn read(&mut self, input: Input) -> f64 {
        match input {
            Input::Figure(figure) => self.figures[figure],
            Input::Global(global) => self.globals[global],
            _ => f64::NAN,
        }
    }

    fn random(&mut self) -> f64 {
        f64::NAN
    }
}
