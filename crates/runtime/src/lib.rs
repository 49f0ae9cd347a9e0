//! A bundle stepped through time.
//!
//! The crate knows nothing of files, source text or HTML. The same bundle and seed give the same bytes at any
//! thread count and with any instruction set: every parallel phase reads the old state and writes only its own
//! agent's new one, and whatever is shared is changed in agent order.

mod body;
mod cells;
mod clock;
mod decide;
mod event;
mod feelings;
mod host;
mod mind;
mod movement;
mod observe;
mod occupancy;
mod parties;
mod queues;
mod random;
mod spawn;
mod stairs;
mod stuck;
mod surroundings;
mod trace;

pub use event::Event;
pub use host::{Call, Function};
pub use observe::Agent;
pub use spawn::Refusal;
pub use trace::{Draw, Explanation, Leaning, Odds};

use body::{Body, Build};
use cells::Cells;
use clock::Clock;
use decide::Decider;
use feelings::Feelings;
use mind::Minds;
use movement::Mover;
use occupancy::Occupancy;
use parties::Parties;
use queues::Queue;
use spawn::Spawner;
use std::collections::HashMap;
use std::sync::Arc;
use surroundings::Surroundings;
use throng_bundle::{Bundle, FunctionId, GlobalId, GuardId, SpawnId};

throng_layers::ids! {
    /// A person. Ids count from 1; 0 stands for the top level, where nobody acts.
    pub struct PersonId(u32);
}

/// Agents in one parallel task. A smaller crowd never leaves its thread.
const CHUNK: usize = 512;
/// Seconds after which the bodies are put in the order of their cells again.
const TIDY_TIME: f64 = 3.2;

#[derive(Clone, Default)]
pub struct Options {
    /// Replaces the scenario's seed.
    pub seed: Option<u64>,
    /// Uses no vector instructions. The results are the same.
    pub scalar: bool,
    /// The id of the agent that [`Simulation::explain`] tells about.
    pub trace: Option<PersonId>,
    /// What `call` can reach.
    pub functions: HashMap<String, Function>,
}

/// An expression gave a number that its place cannot take. The run is finished then.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    /// The note of its guard.
    pub guard: GuardId,
    pub value: f64,
    /// 0 at top level.
    pub id: PersonId,
}

impl Fault {
    /// Of two at one instant, that of the lower id.
    fn first_of(a: Option<Fault>, b: Option<Fault>) -> Option<Fault> {
        a.into_iter().chain(b).min_by_key(|fault| fault.id)
    }
}

/// The index of a function that the scenario calls and that was not given.
#[derive(Clone, Copy, Debug)]
pub struct MissingFunction(pub FunctionId);

/// The crowd, and what has become of it.
struct State {
    seed: u64,
    clock: Clock,
    /// Roughly in cell order.
    bodies: Vec<Body>,
    minds: Minds,
    /// By slot, and only under social force.
    builds: Vec<Build>,
    parties: Parties,
    occupancy: Occupancy,
    /// One for each goal.
    queues: Vec<Queue>,
    spawned: u32,
    left: u32,
    casualties: u32,
    /// In seconds.
    last_leaving: f64,
    /// The indices of those who left in the last step.
    leavers: Vec<usize>,
    /// What happened in the last step.
    events: Vec<Event>,
    fault: Option<Fault>,
}

pub struct Simulation {
    bundle: Arc<Bundle>,
    state: State,
    spawner: Spawner,
    cells: Cells,
    /// They are sorted at every step, and not only to tidy the bodies.
    keeps_cells: bool,
    surroundings: Surroundings,
    feelings: Feelings,
    decider: Decider,
    mover: Mover,
}

impl Simulation {
    /// The scenario at time zero, with its first people in place.
    pub fn new(bundle: Arc<Bundle>, options: Options) -> Result<Simulation, MissingFunction> {
        let (scenario, seed) = (
            &bundle.scenario,
            options.seed.unwrap_or(bundle.scenario.seed),
        );
        let function = |(name, index)| {
            options
                .functions
                .get(name)
                .cloned()
                .ok_or(MissingFunction(FunctionId(index)))
        };
        let functions = scenario
            .program
            .functions
            .iter()
            .zip(0..)
            .map(function)
            .collect::<Result<_, _>>()?;
        let state = State {
            seed,
            clock: Clock::new(scenario.step),
            bodies: Vec::new(),
            minds: Minds::default(),
            builds: Vec::new(),
            parties: Parties::default(),

            queues: scenario
                .goals
                .iter()
                .map(|goal| Queue::new(goal.spots.len()))
                .collect(),
            spawned: 0,
            left: 0,
            casualties: 0,
            occupancy: Occupancy::new(&bundle),
            last_leaving: 0.0,
            leavers: Vec::new(),
            events: Vec::new(),
            fault: None,
        };
        let (spawner, cells) = (Spawner::new(&bundle, seed), Cells::new(&bundle));
        let (decider, mover) = (
            Decider::new(&bundle, seed, options.trace.map(|id| id.0), functions),
            Mover::new(&bundle, options.scalar),
        );
        let (surroundings, keeps_cells) = (Surroundings::new(&bundle), Cells::are_needed(scenario));
        let mut simulation = Simulation {
            bundle,
            state,
            spawner,
            cells,
            keeps_cells,
            surroundings,
            feelings: Feelings::default(),
            decider,
            mover,
        };
        simulation.prepare();
        Ok(simulation)
    }

    /// Advances by one step.
    pub fn step(&mut self) {
        self.state.events.clear();
        // A whole crowd may have entered at once.
        self.state
            .events
            .shrink_to(self.state.bodies.len() / 8 + CHUNK);
        if std::mem::take(&mut self.spawner.has_added) {
            self.cells.sort(&self.state.bodies);
        }
        self.carry_placed();
        self.mover.advance(
            &self.bundle,
            &self.cells,
            &self.surroundings,
            &mut self.state,
        );
        stairs::carry(
            &self.bundle,
            &self.cells,
            &self.surroundings,
            &mut self.state,
        );
        self.state.clock.tick();
        self.prepare();
    }

    /// World, sense and decide: all that happens at an instant, up to everyone's intent for the next step.
    fn prepare(&mut self) {
        self.spawner
            .spawn(&self.bundle, &self.cells, &mut self.state);
        let tidies = self
            .state
            .clock
            .steps
            .is_multiple_of(self.state.clock.steps_in(TIDY_TIME));
        if tidies || self.keeps_cells {
            self.cells.sort(&self.state.bodies);
        }
        if tidies {
            self.cells.tidy(&mut self.state.bodies);
        }
        let inputs =
            self.decider
                .run_top_level(&self.bundle, &self.cells, &self.surroundings, &self.state);
        self.surroundings
            .update(&self.bundle, &self.cells, &mut self.state, inputs);
        self.feelings.update(
            &self.bundle,
            &self.cells,
            &self.surroundings,
            &mut self.state,
        );
        self.decider.decide(
            &self.bundle,
            &self.cells,
            &self.surroundings,
            &mut self.state,
        );
        parties::keep_together(
            &self.bundle,
            &self.cells,
            &self.surroundings,
            &mut self.state,
        );
    }

    /// `place` takes effect only now, so that observers have seen the step that led up to it.
    fn carry_placed(&mut self) {
        let (
            placements,
            State {
                bodies,
                events,
                occupancy,
                ..
            },
        ) = (&mut self.decider.shared.placements, &mut self.state);
        if placements.is_empty() {
            return;
        }
        placements.sort_unstable_by_key(|placement| placement.0);
        for body in bodies.iter_mut().filter(|body| body.is_here()) {
            if let Ok(found) = placements.binary_search_by_key(&body.id, |placement| placement.0) {
                let (id, map, position) = placements[found];
                let cell = |body: &Body| {
                    self.bundle.terrains.raw[body.map as usize]
                        .grid
                        .index_at(body.position)
                };
                occupancy.hold(body.map, cell(body), occupancy::FREE);
                (body.map, body.position, body.previous) = (map, position, position);
                occupancy.hold(map, cell(body), occupancy::tag(body));
                events.push(Event::Placed {
                    id: crate::PersonId(id),
                    map: throng_bundle::MapId(map),
                });
            }
        }
        placements.clear();
        self.cells.sort(bodies);
    }

    /// Adds one arrival of a spawn at a place on its map. They stand for one step, and then decide.
    pub fn add(
        &mut self,
        spawn: SpawnId,
        position: throng_layers::Vec2,
    ) -> Result<PersonId, Refusal> {
        self.spawner
            .add(
                &self.bundle,
                &self.cells,
                &mut self.state,
                (spawn.into(), position),
            )
            .map(PersonId)
    }

    /// Changes a global from outside. Everyone sees it when they next decide.
    pub fn set_global(&mut self, global: GlobalId, value: f64) {
        self.decider.shared.globals[usize::from(global)] = value;
    }
}
