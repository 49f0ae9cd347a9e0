//! Gives each person their intent: plans, callbacks, situations, and the lines at service points.
//!
//! The result is as if people thought one after another, in the order of their ids. Those of a type
//! that reads what others write really do. The rest think in parallel, where the order cannot show.
//! Someone who is just walking is not looked at, and someone who waits in a goal only now and then.

// What is remembered.
mod draw;
mod queues;
mod stack;

mod mind;

mod state;

// One person's turn to think.
mod thinker;

mod callbacks;
mod graph;
mod places;
mod senses;
mod service;
mod spots;
mod statements;
mod targets;
mod turn;
mod waiting;

// Everyone's turns.
mod wander;

mod decide;
mod explain;

pub use draw::{Draw, Leaning, Odds};
pub use explain::{Explanation, Statement};
pub use state::Fault;

pub(crate) use decide::{BehaviourScratch, Decider};
pub(crate) use mind::Mind;
pub(crate) use stack::{Stack, Start};
pub(crate) use state::Behaviour;
pub(crate) use thinker::Around;
