//! Routes on two levels. People pick their next opening on the network of rooms, by the time that
//! they expect the whole way to take, and walk to it by a field.
//!
//! That is the goal's own field while it leads to the opening that they picked. Otherwise it is a
//! *guide*: a local field of their room.
//!
//! Smoke adds to the cost of ways. Those who know only what they have seen search the same network,
//! but as they believe it to be.

// What follows from the bundle.
mod exits;

mod parts;
mod thickness;

mod atlas;

mod slots;

// What stands in the way, what people know of it, and how long the ways take.
mod closures;
mod queues;

mod detours;
mod facts;
mod smoky;

mod graph;
mod knowledge;

mod hopes;

mod search;

mod outlooks;

mod view;

mod finder;
mod flights;
mod reach;

// People.
mod journey;

mod choice;
mod guides;

mod state;

mod veer;

mod census;

// What they see.
mod landmarks;

mod account;
mod directions;
mod leads;

mod glance;

mod seeing_obstacles;
mod seeing_ways;

mod looking;

// The work of a step.
mod wayfinder;

mod choosing;
mod learning;

mod update;

pub use account::{Known, KnownExit};
pub(crate) use closures::Openness;
pub(crate) use finder::Finder;
pub(crate) use glance::{Contrast, Scene};
pub(crate) use journey::{GuideId, LiftWaiter, Steering, turned};
pub(crate) use reach::{Enquiry, Reach};
pub(crate) use state::Wayfinding;
pub(crate) use wayfinder::{Wayfinder, WayfindingScratch};
