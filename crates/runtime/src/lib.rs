//! A bundle stepped through time.
//!
//! The crate knows nothing of files, source text or HTML. The same bundle and seed give the same
//! bytes at any thread count and with any instruction set. Every parallel phase reads the old
//! state and writes only one person's new state, and whatever is shared is changed in id order.
//!
//! The modules stand in an order: each imports only from the groups above its own.

// Building blocks.
mod clock;
mod column;
mod random;

// What all systems share.
mod people;

mod cells;
mod event;
mod host;
mod pen;

// Systems that own state.
mod groups;
mod lifts;
mod schedule;
mod surroundings;

mod movement;

mod behaviour;

// The whole state, and the systems that work across it.
mod state;

mod cohesion;
mod emotions;
mod escalators;
mod metering;
mod riding;
mod spawn;
mod stairs;
mod stuck;

// The run.
mod simulation;

mod observe;
mod systems;

pub use behaviour::{Draw, Explanation, Fault, Leaning, Odds, Statement};
pub use event::Event;
pub use host::{Call, Caller, Function};
pub use observe::{Holdups, Person};
pub use people::PersonId;
pub use simulation::{MissingFunction, Options, Simulation, Snapshot};
pub use spawn::Refusal;
pub use surroundings::{Known, KnownExit};
