//! The figures that need no `measure`: those of floors, rooms, doors, stairs, types and journeys.

mod account;
mod gates;
mod journeys;
mod layout;
mod ledger;
mod occupancy;
mod origins;
mod passages;
mod stairs;
mod tables;

pub use journeys::CURVE_PARTS;
pub(crate) use ledger::Ledger;
pub use origins::Origin;
pub use tables::{
    DoorFigures, JourneyFigures, PassageFigures, PlaceFigures, TypeFigures, WaveFigures,
};
