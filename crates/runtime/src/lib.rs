//! A bundle stepped through time.
//!
//! The crate knows nothing of files, source text or HTML. The same bundle and seed give the same bytes at any
//! thread count and with any instruction set: every parallel phase reads the old state and writes only its own
//! agent's new one, and whatever is shared is changed in agent order.

mod body;
mod cells;
mod clock;
mod decide;
mod mind;
mod movement;
mod observe;
mod random;
mod spawn;
mod stuck;

pub use observe::{Agent, Event};

use body::Body;
use cells::Cells;
use clock::Clock;
use mind::Minds;
use movement::Mover;
use spawn::Spawner;
use std::sync::Arc;
use throng_bundle::Bundle;

/// Agents in one parallel task. A smaller crowd never leaves its thread.
const CHUNK: usize = 512;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Replaces the scenario's seed.
    pub seed: Option<u64>,
    /// Uses no vector instructions. The results are the same.
    pub scalar: bool,
}

/// Everything that changes during a run, apart from scratch buffers.
struct State {
    seed: u64,
    clock: Clock,
    /// In cell order.
    bodies: Vec<Body>,
    minds: Minds,
    spawned: u32,
    left: u32,
    /// In seconds.
    last_leaving: f64,
    /// What happened in the last step.
    events: Vec<Event>,
}

pub struct Simulation {
    bundle: Arc<Bundle>,
    state: State,
    spawner: Spawner,
    cells: Cells,
    mover: Mover,
    woken: Vec<(u32, u32)>,
}

impl Simulation {
    /// The scenario at time zero, with its first people in place.
    pub fn new(bundle: Arc<Bundle>, options: Options) -> Simulation {
        let seed = options.seed.unwrap_or(bundle.scenario.seed);
        let clock = Clock::new(bundle.scenario.step);
        let state = State {
            seed,
            clock,
            bodies: Vec::new(),
            minds: Minds::default(),
            spawned: 0,
            left: 0,
            last_leaving: 0.0,
            events: Vec::new(),
        };
        let (spawner, cells, mover) = (Spawner::new(&bundle, seed), Cells::new(&bundle), Mover::new(options.scalar));
        let mut simulation = Simulation { bundle, state, spawner, cells, mover, woken: Vec::new() };
        simulation.prepare();
        simulation
    }

    /// Advances by one step.
    pub fn step(&mut self) {
        self.state.events.clear();
        self.mover.advance(&self.bundle, &self.cells, self.state.clock, &mut self.state.bodies);
        self.state.clock.tick();
        stuck::note_progress(&self.bundle, &mut self.state);
        self.prepare();
    }

    /// World, sense and decide: all that happens at an instant, up to everyone's intent for the next step.
    fn prepare(&mut self) {
        self.spawner.spawn(&self.bundle, &self.cells, &mut self.state);
        self.cells.sort(&mut self.state.bodies);
        decide::decide(&self.bundle, &mut self.state, &mut self.woken);
    }
}
