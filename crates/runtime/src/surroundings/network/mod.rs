//! Routes on two levels. People pick their next opening on the network of rooms, by the time that
//! they expect the whole way to take, and walk to it by a field.
//!
//! That is the goal's own field while it leads to the opening that they picked. Otherwise it is a
//! *guide*: a local field of their room.

// What follows from the bundle.
mod exits;

mod atlas;

// What stands in the way, and how long the ways take.
mod closures;
mod queues;

mod detours;

mod flights;
mod graph;

mod search;

mod finder;

// People.
mod journey;

mod choice;
mod state;

mod veer;

mod census;

mod wayfinder;

mod choosing;

mod update;

pub(crate) use closures::Openness;
pub(crate) use finder::{Finder, Reach};
pub(crate) use journey::{GuideId, LiftWaiter, Steering, turned};
pub(crate) use state::Wayfinding;
pub(crate) use wayfinder::{Wayfinder, WayfindingScratch};
