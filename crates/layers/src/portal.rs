//! Where one map leads into another.
//!
//! Each of the two maps goes on for a little way past their common line. Fields are handed over in
//! that *stub*, and those near it feel the people on the other side as if they stood in it.

use crate::{MapId, Rect, Segment, Terrain, Vec2};
use serde::{Deserialize, Serialize};

/// The common line in one map's frame.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mouth {
    pub map: MapId,
    pub middle: Vec2,
    /// The unit vector that leads across it and out of this map.
    pub beyond: Vec2,
}

/// One direction of passing such a line.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Portal {
    pub from: Mouth,
    pub to: Mouth,
    pub width: f32,
    /// An escalator cannot be walked backward.
    pub is_open: bool,
}

/// A cell of a stub, and the cell of the second map that lies in its place.
#[derive(Clone, Copy)]
pub(crate) struct Twin {
    pub own: usize,
    pub other: usize,
}

impl Portal {
    /// The depth of a stub, in metres.
    pub const STUB: f32 = 0.8;

    /// How far past the line a point of the first map lies, and how far to the left of its middle.
    #[inline]
    pub fn offsets(&self, p: Vec2) -> Vec2 {
        let offset = p - self.from.middle;
        Vec2::new(offset.dot(self.from.beyond), self.from.beyond.cross(offset))
    }

    /// The point of the second map with these offsets.
    #[inline]
    pub fn landing(&self, offsets: Vec2) -> Vec2 {
        self.to.middle - self.to.beyond * offsets.x - self.to.beyond.left() * offsets.y
    }

    #[inline]
    pub fn carry(&self, p: Vec2) -> Vec2 {
        self.landing(self.offsets(p))
    }

    #[inline]
    pub fn turn(&self, direction: Vec2) -> Vec2 {
        -self.to.beyond * direction.dot(self.from.beyond)
            - self.to.beyond.left() * self.from.beyond.cross(direction)
    }

    pub fn line(&self) -> Segment {
        let half = self.from.beyond.left() * (self.width / 2.0);
        Segment::new(self.from.middle - half, self.from.middle + half)
    }

    /// Whether a point lies in the first map's stub, or within `margin` of it.
    #[inline]
    pub fn holds(&self, p: Vec2, margin: f32) -> bool {
        let offsets = self.offsets(p);
        offsets.x > -margin
            && offsets.x < Portal::STUB + margin
            && offsets.y.abs() < self.width / 2.0 + margin
    }

    pub fn surroundings(&self, margin: f32) -> Rect {
        self.line().bounds().grown(Portal::STUB + margin)
    }

    /// The cells of the stub that no wall parts from the second map.
    pub(crate) fn twins(&self, from: &Terrain, to: &Terrain) -> Vec<Twin> {
        let cells = from
            .grid
            .cells_in(self.surroundings(0.0))
            .map(|cell| (from.grid.index(cell), from.grid.centre(cell)));
        let twin = |(index, centre): (usize, Vec2)| {
            let there = to.grid.cell_at(self.carry(centre));
            let offsets = self.offsets(centre);
            let threshold = self.landing(Vec2::new(
                0.01,
                offsets
                    .y
                    .clamp(0.02 - self.width / 2.0, self.width / 2.0 - 0.02),
            ));
            let on_line = self.line().nearest(centre) * 0.99 + self.from.middle * 0.01;
            let is_joined = !from.walls().block(centre, on_line)
                && !to.walls().block(threshold, to.grid.centre(there));
            (from.clearance[index] > 0 && is_joined).then(|| Twin {
                own: index,
                other: to.grid.index(there),
            })
        };
        cells
            .filter(|cell| self.holds(cell.1, 0.0))
            .filter_map(twin)
            .collect()
    }
}
