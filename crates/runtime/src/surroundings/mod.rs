//! What changes about the maps during a run: doors, hazards, smoke, jams, and the routes round them.

mod belts;
mod doors;
mod hazards;
mod meters;
mod smoke;

mod obstruction;
mod stoppers;

mod network;
mod routes;

mod ways;

mod traffic;

mod world;

mod survey;
mod turnstiles;

mod update;

pub(crate) use belts::{Belt, Room};
pub(crate) use meters::Meter;
pub(crate) use network::{Enquiry, Finder, GuideId, LiftWaiter, Reach, Wayfinder, turned};
pub use network::{Known, KnownExit};
pub(crate) use routes::WayLeft;
pub(crate) use update::{Settings, SurroundingsScratch};
pub(crate) use ways::Ways;
pub(crate) use world::{Surroundings, World};
