//! A run: its state, its scratch, and the order of a step.

use crate::cells::Cells;
use crate::cohesion::CohesionScratch;
use crate::column::{Column, Row};
use crate::host::Function;
use crate::metering;
use crate::people::PersonId;
use crate::riding::RidingScratch;
use crate::spawn::{self, Refusal, SpawnScratch};
use crate::state::{Scratch, State};
use crate::surroundings::Settings;
use std::collections::HashMap;
use std::sync::Arc;
use throng_bundle::{Bundle, Component, FunctionId, GlobalId, SpawnId, Table};
use throng_layers::Vec2;

#[derive(Clone, Default)]
pub struct Options {
    /// Replaces the scenario's seed.
    pub seed: Option<u64>,
    /// Uses no vector instructions. The results are the same.
    pub scalar: bool,
    /// The person whom [`Simulation::explain`] tells about.
    pub trace: Option<PersonId>,
    /// What `call` can reach.
    pub functions: HashMap<String, Function>,
}

/// A function that the scenario calls and that was not given.
#[derive(Clone, Copy, Debug)]
pub struct MissingFunction(pub FunctionId);

/// What a run is given, and never changes.
#[derive(Clone)]
pub(crate) struct Setup {
    pub bundle: Arc<Bundle>,
    pub functions: Table<FunctionId, Function>,
    scalar: bool,
    pub traced: Option<PersonId>,
    /// The cells are sorted at every step, and not only to put the rows in order.
    pub keeps_cells: bool,
    /// What is held to the handbook's flow.
    pub metered: Arc<[Component]>,
}

/// A run at one instant. Any number of runs can go on from it.
#[derive(Clone)]
pub struct Snapshot {
    setup: Setup,
    state: State,
}

impl Snapshot {
    /// A run that goes on exactly as the one that the snapshot was taken of.
    pub fn resume(&self) -> Simulation {
        Simulation::from_state(self.setup.clone(), self.state.clone())
    }

    /// In seconds.
    pub fn time(&self) -> f64 {
        self.state.clock.time()
    }
}

pub struct Simulation {
    pub(crate) setup: Setup,
    pub(crate) state: State,
    pub(crate) scratch: Scratch,
    pub(crate) buffers: Buffers,
}

/// The scratch of the systems that work across the whole state.
pub(crate) struct Buffers {
    pub settings: Settings,
    pub spawn: SpawnScratch,
    pub cohesion: CohesionScratch,
    pub riding: RidingScratch,
    pub emotion_levels: Column<f32>,
    /// Those who have learnt something that they must think about.
    pub woken: Vec<Row>,
}

impl Simulation {
    /// The scenario at time zero, with its first people in place.
    pub fn new(bundle: Arc<Bundle>, options: Options) -> Result<Simulation, MissingFunction> {
        let scenario = &bundle.scenario;
        let function = |(id, name)| {
            options
                .functions
                .get(name)
                .cloned()
                .ok_or(MissingFunction(id))
        };
        let functions = scenario.program.functions.iter_enumerated().map(function);
        let setup = Setup {
            functions: functions.collect::<Result<_, _>>()?,
            scalar: options.scalar,
            traced: options.trace,
            keeps_cells: Cells::are_needed(scenario),
            metered: metering::metered(&bundle).into(),
            bundle: bundle.clone(),
        };
        let state = State::new(&bundle, options.seed.unwrap_or(scenario.seed));
        let mut simulation = Simulation::from_state(setup, state);
        simulation.meet_instant();
        Ok(simulation)
    }

    fn from_state(setup: Setup, mut state: State) -> Simulation {
        if let Some(smoke) = &mut state.surroundings.smoke {
            smoke.atmosphere.set_time(&setup.bundle, state.clock.time());
        }
        let scratch = Scratch::new(&setup.bundle, &state, setup.scalar);
        let buffers = Buffers {
            settings: Settings::default(),
            spawn: SpawnScratch::new(&setup.bundle),
            cohesion: CohesionScratch::default(),
            riding: RidingScratch::default(),
            emotion_levels: Column::new(),
            woken: Vec::new(),
        };
        Simulation {
            setup,
            state,
            scratch,
            buffers,
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            setup: self.setup.clone(),
            state: self.state.clone(),
        }
    }

    /// Advances by one step. Between steps, everyone has decided what to do next.
    pub fn step(&mut self) {
        self.forget_events();
        self.carry_out_placements();
        self.move_people();
        self.meter_flows();
        self.cross_stairs();
        self.state.clock.tick();
        self.run_lifts();
        self.meet_instant();
    }

    /// All that happens at an instant, up to everyone's intent for the next step.
    fn meet_instant(&mut self) {
        self.spawn_people();
        self.sort_people();
        self.run_top_level();
        self.update_surroundings();
        self.expose_to_smoke();
        self.look_round();
        self.spread_emotions();
        self.decide();
        self.keep_groups_together();
        self.slow_in_smoke();
        self.find_ways();
    }

    /// Adds one arrival of a spawn at a place on its map. They stand for one step, and then decide.
    pub fn add(&mut self, spawn: SpawnId, position: Vec2) -> Result<PersonId, Refusal> {
        spawn::add(
            &self.setup.bundle,
            &self.scratch.cells,
            &mut self.state,
            &mut self.buffers.spawn,
            spawn,
            position,
        )
    }

    /// Changes a global from outside. Everyone sees it when they next decide.
    pub fn set_global(&mut self, global: GlobalId, value: f64) {
        self.state.behaviour.shared.globals[global] = value;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use throng_bundle::{Movement, SourceFile, SourceSet};

    /// It has something of every system's state.
    const BUILDING: &str = "
        map ground { walkable: rect(0, 0, 12, 8) }
        map first { walkable: rect(16, 0, 24, 8), elevation: 2 m }
        stairs flight {
            from: ground, bottom: line((12, 3), (12, 5))
            to: first, top: line((16, 3), (16, 5))
        }
        goal street { map: ground, area: rect(0, 0, 0.8, 8) }
        door turnstile { map: ground, area: rect(3, 0, 3.8, 8), max_flow: 2 /s, open: time > 4 s }
        hazard fire { map: ground, at: (8, 1), inner: time * 0.05 m/s, outer: 3 m }
        smoke haze { area: rect(4, 0, 9, 8), extinction: time / 5 s * 1 /m, co: 500 ppm }
        agent person {}
        agent visitor { knows: seen, familiar: [] }
        sign { map: ground, at: (11, 4), to: street }
        group pair { members: [person, person] }
        plan stroll { wander 2 s; go street; leave }
        spawn { agent: visitor, count: 4, area: first, goal: street }
        spawn { group: pair, count: 8, until: 6 s, area: first, plan: stroll }";

    fn start(model: &str) -> Simulation {
        let bytes = format!("scenario {{ movement: {model} }}{BUILDING}").into_bytes();
        let files = vec![SourceFile {
            path: "s.throng".into(),
            bytes,
        }];
        let sources = SourceSet {
            files,
            settings: Vec::new(),
        };
        let compiled = throng_compiler::compile(&sources, "s.throng", &[]);
        let bundle = compiled
            .bundle
            .unwrap_or_else(|| panic!("{:?}", compiled.diagnostics));
        Simulation::new(bundle.into(), Options::default()).unwrap()
    }

    #[test]
    fn a_state_that_was_written_out_and_read_back_goes_on_the_same() {
        for model in Movement::NAMES {
            let mut unbroken = start(model);
            let mut restored = start(model);
            while !unbroken.is_finished() {
                let bytes = postcard::to_stdvec(&restored.state).unwrap();
                assert!(
                    bytes == postcard::to_stdvec(&unbroken.state).unwrap(),
                    "{model}"
                );
                let state = postcard::from_bytes(&bytes).unwrap();
                restored = Simulation::from_state(restored.setup, state);
                for _ in 0..37 {
                    unbroken.step();
                    restored.step();
                }
            }
            assert_eq!(restored.left(), 20, "{model}");
        }
    }
}
