//! The figures that need no `measure`: those of floors, rooms, doors, stairs, types and journeys.

mod tables;

pub use tables::{
    DoorFigures, JourneyFigures, PassageFigures, PlaceFigures, TypeFigures, WaveFigures,
};
