//! Geometry, tiled grids and the layers baked on them: clearance and distance fields.
//!
//! Everything here is in a map's local frame: metres as `f32`, with the map's lower left corner at (0, 0).
//! The crate knows nothing of the scenario language.

mod eikonal;
mod field;
mod gaps;
mod geometry;
mod grid;
mod links;
mod outline;
mod segments;
mod terrain;

pub use field::{Field, Heading};
pub use gaps::{Gap, find_gaps};
pub use geometry::{Rect, Segment, Vec2};
pub use grid::{Cell, Grid};
pub use links::Links;
pub use outline::Outline;
pub use segments::Segments;
pub use terrain::Terrain;
