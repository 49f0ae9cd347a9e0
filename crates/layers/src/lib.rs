//! Geometry, tiled grids and the layers baked on them: clearance, distance fields, bottlenecks and rooms.
//!
//! Everything here is in a map's local frame: metres as `f32`, with the map's lower left corner at
//! (0, 0). The crate knows nothing of the scenario language.

mod bake;
mod bottlenecks;
pub mod bulk;
mod cut;
mod eikonal;
mod field;
mod gaps;
mod geometry;
mod grid;
mod ids;
mod links;
mod local;
mod mesh;
mod narrowings;
mod outline;
mod portal;
mod rooms;
#[cfg(test)]
mod samples;
mod segments;
mod shaft;
mod terrain;

pub use bake::{Building, Storey};
pub use bottlenecks::find_bottlenecks;
pub use cut::{Cut, find_cut};
pub use field::{Field, Heading};
pub use gaps::{Gap, find_gaps};
pub use geometry::{Rect, Segment, Vec2};
pub use grid::{AROUND, Cell, Grid};
pub use ids::{MapId, Table, TableSlice};
pub use links::{Links, Obstruction, Stencil};
pub use local::{LocalEnd, LocalRoom};
pub use mesh::{Mesh, Toll};
pub use narrowings::{find_narrowings, lines_across};
pub use outline::Outline;
pub use portal::{Mouth, Portal};
pub use rooms::{NO_ROOM, Parting, RoomShape, Rooms, Threshold};
pub use segments::Segments;
pub use shaft::{Shaft, Stop};
pub use terrain::Terrain;
