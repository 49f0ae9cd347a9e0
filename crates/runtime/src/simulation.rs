//! A run: its state, its scratch, and the systems that make up a step.

use crate::behaviour::{Around, Decider};
use crate::cells::Cells;
use crate::cohesion::{self, CohesionScratch};
use crate::column::{CHUNK, Column};
use crate::event::Event;
use crate::host::Function;
use crate::movement::Crowd;
use crate::people::{PersonId, Presence};
use crate::spawn::{self, Refusal, SpawnScratch};
use crate::state::{Scratch, State};
use crate::surroundings::{Settings, World};
use crate::{emotions, stairs};
use std::collections::HashMap;
use std::sync::Arc;
use throng_bundle::{Bundle, FunctionId, GlobalId, SpawnId, Table};
use throng_layers::Vec2;

/// Seconds after which the rows are put in the order of their cells again.
const REORDER_INTERVAL: f64 = 3.2;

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
    functions: Table<FunctionId, Function>,
    scalar: bool,
    pub traced: Option<PersonId>,
    /// The cells are sorted at every step, and not only to put the rows in order.
    pub keeps_cells: bool,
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
    buffers: Buffers,
}

/// The scratch of the systems that work across the whole state.
struct Buffers {
    settings: Settings,
    spawn: SpawnScratch,
    cohesion: CohesionScratch,
    emotion_levels: Column<f32>,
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
            bundle: bundle.clone(),
        };
        let state = State::new(&bundle, options.seed.unwrap_or(scenario.seed));
        let mut simulation = Simulation::from_state(setup, state);
        simulation.meet_instant();
        Ok(simulation)
    }

    fn from_state(setup: Setup, state: State) -> Simulation {
        let scratch = Scratch::new(&setup.bundle, &state, setup.scalar);
        let buffers = Buffers {
            settings: Settings::default(),
            spawn: SpawnScratch::new(&setup.bundle),
            cohesion: CohesionScratch::default(),
            emotion_levels: Column::new(),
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
        self.cross_stairs();
        self.state.clock.tick();
        self.meet_instant();
    }

    /// All that happens at an instant, up to everyone's intent for the next step.
    fn meet_instant(&mut self) {
        self.spawn_people();
        self.sort_people();
        self.run_top_level();
        self.update_surroundings();
        self.spread_emotions();
        self.decide();
        self.keep_groups_together();
    }

    /// Adds one arrival of a spawn at a place on its map. They stand for one step, and then decide.
    pub fn add(&mut self, spawn: SpawnId, position: Vec2) -> Result<PersonId, Refusal> {
        let Simulation {
            setup,
            state,
            scratch,
            buffers,
        } = self;
        spawn::add(
            &setup.bundle,
            &scratch.cells,
            state,
            &mut buffers.spawn,
            spawn,
            position,
        )
    }

    /// Changes a global from outside. Everyone sees it when they next decide.
    pub fn set_global(&mut self, global: GlobalId, value: f64) {
        self.state.behaviour.shared.globals[global] = value;
    }

    fn forget_events(&mut self) {
        self.state.events.clear();
        // A whole crowd may have entered at once.
        self.state
            .events
            .shrink_to(self.state.people.len() / 8 + CHUNK);
    }

    /// `place` takes effect only now, so that observers have seen the step that led up to it.
    fn carry_out_placements(&mut self) {
        let State {
            people,
            behaviour,
            movement,
            events,
            ..
        } = &mut self.state;
        let placements = &mut behaviour.shared.placements;
        let must_sort = self.buffers.spawn.take_added() || !placements.is_empty();
        if !placements.is_empty() {
            let footing = movement.model().footing(&self.setup.bundle);
            placements.sort_unstable_by_key(|placement| placement.id);
            for (row, body) in people
                .bodies
                .iter_mut_enumerated()
                .filter(|(_, body)| body.is_here())
            {
                let id = people.identities[row].id;
                let Ok(found) = placements.binary_search_by_key(&id, |each| each.id) else {
                    continue;
                };
                footing.vacate(body);
                body.map = placements[found].map;
                body.position = placements[found].position;
                body.previous = body.position;
                footing.occupy(body, people.intents[row].aim);
                events.push(Event::Placed { id, map: body.map });
            }
            placements.clear();
        }
        if must_sort {
            self.scratch.cells.sort(&people.bodies);
        }
    }

    fn move_people(&mut self) {
        let State {
            clock,
            people,
            surroundings,
            movement,
            groups,
            ..
        } = &mut self.state;
        let Scratch {
            cells,
            movement: scratch,
            ..
        } = &mut self.scratch;
        let world = World {
            bundle: &self.setup.bundle,
            clock: *clock,
            cells,
            surroundings,
        };
        let crowd = Crowd {
            bodies: &mut people.bodies,
            identities: &people.identities,
            intents: &people.intents,
            pulls: groups.pulls.as_ref(),
        };
        movement.advance(world, crowd, scratch);
    }

    fn cross_stairs(&mut self) {
        stairs::carry(&self.setup.bundle, &self.scratch.cells, &mut self.state);
    }

    fn spawn_people(&mut self) {
        let Simulation {
            setup,
            state,
            scratch,
            buffers,
        } = self;
        spawn::spawn_due(&setup.bundle, &scratch.cells, state, &mut buffers.spawn);
    }

    /// Indexes everyone by cell. Now and then the rows are put in that order too, which keeps
    /// neighbours near each other in memory.
    fn sort_people(&mut self) {
        let cells = &mut self.scratch.cells;
        let reorders = self.state.clock.is_due_every(REORDER_INTERVAL);
        if reorders || self.setup.keeps_cells {
            cells.sort(&self.state.people.bodies);
        }
        if reorders {
            cells.reordering().apply_to(&mut self.state);
        }
    }

    fn run_top_level(&mut self) {
        let Simulation {
            setup,
            state,
            scratch,
            buffers,
        } = self;
        decider(setup, state, scratch).run_top_level(&mut buffers.settings);
    }

    fn update_surroundings(&mut self) {
        let bundle = &*self.setup.bundle;
        let State {
            clock,
            people,
            surroundings,
            events,
            ..
        } = &mut self.state;
        surroundings.apply(bundle, &self.buffers.settings, events);
        surroundings.update_routes(
            bundle,
            *clock,
            people,
            &mut self.scratch.surroundings,
            events,
        );
        surroundings.admit(bundle, *clock, &self.scratch.cells, people);
    }

    fn spread_emotions(&mut self) {
        let Simulation {
            setup,
            state,
            scratch,
            buffers,
        } = self;
        emotions::spread(
            &setup.bundle,
            &scratch.cells,
            state,
            &mut buffers.emotion_levels,
        );
    }

    fn decide(&mut self) {
        let time = self.state.clock.time();
        let mut headcount = std::mem::take(&mut self.state.headcount);
        headcount.leavers.clear();
        decider(&self.setup, &mut self.state, &mut self.scratch).decide(|row, people| {
            if people.bodies[row].presence == Presence::Leaving {
                headcount.left += 1;
                headcount.last_left = time;
                headcount.leavers.push(row);
            } else {
                headcount.casualties += 1;
            }
        });
        self.state.headcount = headcount;
    }

    fn keep_groups_together(&mut self) {
        let Simulation {
            setup,
            state,
            scratch,
            buffers,
        } = self;
        cohesion::keep_together(&setup.bundle, &scratch.cells, state, &mut buffers.cohesion);
    }
}

fn decider<'a>(setup: &'a Setup, state: &'a mut State, scratch: &'a mut Scratch) -> Decider<'a> {
    let State {
        clock,
        people,
        surroundings,
        movement,
        behaviour,
        groups,
        events,
        ..
    } = state;
    let around = Around {
        world: World {
            bundle: &setup.bundle,
            clock: *clock,
            cells: &scratch.cells,
            surroundings,
        },
        ways: &scratch.surroundings.ways,
        footing: movement.model().footing(&setup.bundle),
        groups,
        functions: &setup.functions,
        traced: setup.traced,
    };
    Decider {
        around,
        behaviour,
        people,
        scratch: &mut scratch.behaviour,
        events,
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
        stairs flight { from: ground, bottom: line((12, 3), (12, 5)), to: first, top: line((16, 3), (16, 5)) }
        goal street { map: ground, area: rect(0, 0, 0.8, 8) }
        door turnstile { map: ground, area: rect(3, 0, 3.8, 8), max_flow: 2 /s, open: time > 4 s }
        hazard fire { map: ground, at: (8, 1), inner: time * 0.05 m/s, outer: 3 m }
        agent person {}
        group pair { members: [person, person] }
        plan stroll { wander 2 s; go street; leave }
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
            assert_eq!(restored.left(), 16, "{model}");
        }
    }
}
