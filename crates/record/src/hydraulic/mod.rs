//! The SFPE Handbook's hydraulic method, worked over the building's network.
//!
//! It takes from a run only what the script leaves to chance: where people start, when they set out,
//! and for which exit. How they then moved has no part in it.

// What goes in, and what comes out.
mod closures;
mod figures;
mod roll;

// The building.
mod network;

mod walks;

// Who goes which way.
mod parties;

mod search;

mod sharing;

// How long that takes.
mod travel;

mod queues;

mod listing;

mod method;

pub use figures::{Element, Ground, Hydraulic, LastOut, LastWalker, LeftOut, Queue, Stretch};
pub(crate) use method::HandCalculation;
