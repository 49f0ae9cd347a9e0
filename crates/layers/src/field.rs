//! A goal's layers: how far it is from each cell, and which way to walk.

use crate::grid::{AROUND, TILE};
use crate::{Outline, Rect, Segment, Segments, Stencil, Terrain, Vec2};
use std::sync::LazyLock;

/// One cell of the heading layer: a direction in 1,024 steps, and flags.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Heading(u16);

impl Heading {
    pub(crate) const DIRECTION: u16 = 1023;
    pub(crate) const REACHED: u16 = 1 << 10;
    /// Within [`Field::NEAR`] of the goal.
    pub(crate) const NEAR: u16 = 1 << 11;
    /// So near that the goal's own outline gives the direction; or at the end of a stub.
    pub(crate) const LAST: u16 = 1 << 12;
    /// A wall or barrier may run through the cell, so its value may not hold for every point in it.
    pub(crate) const SPLIT: u16 = 1 << 13;
    /// No wall is within [`Field::OPEN`] of any point in the cell.
    pub(crate) const OPEN: u16 = 1 << 14;

    /// The flags that follow from a cell's clearance.
    #[inline]
    pub(crate) fn flags_for(terrain: &Terrain, index: usize) -> u16 {
        let [split, open] =
            [0.0, Field::OPEN].map(|metres| ((metres + terrain.half_diagonal()) * 1e3) as u16);
        let clearance = terrain.clearance[index];
        (u16::from(clearance <= split) * Heading::SPLIT)
            | (u16::from(clearance > open) * Heading::OPEN)
    }

    /// The nearest direction to a unit vector.
    pub(crate) fn code_of(direction: Vec2) -> u16 {
        let likeness = |code: &u16| DIRECTIONS[usize::from(*code)].dot(direction);
        let nearest = (0..=Heading::DIRECTION).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        nearest.unwrap_or(0)
    }

    #[inline]
    pub fn is_open(self) -> bool {
        self.0 & Heading::OPEN != 0
    }

    /// The way to walk, if the cell has one that holds for every point in it.
    #[inline]
    pub fn plain_direction(self) -> Option<Vec2> {
        self.direction().filter(|_| self.0 & Heading::SPLIT == 0)
    }

    #[inline]
    pub fn reaches_goal(self) -> bool {
        self.0 & Heading::REACHED != 0
    }

    #[inline]
    pub fn is_near_goal(self) -> bool {
        self.0 & Heading::NEAR != 0
    }

    /// The way ends here on this map: at the goal, or in a stub.
    #[inline]
    pub fn is_last(self) -> bool {
        self.0 & Heading::LAST != 0
    }

    /// The way to walk, unless the goal is out of reach or is the next thing ahead.
    #[inline]
    pub fn direction(self) -> Option<Vec2> {
        (self.0 & (Heading::REACHED | Heading::LAST) == Heading::REACHED)
            .then(|| DIRECTIONS[usize::from(self.0 & Heading::DIRECTION)])
    }
}

impl From<u16> for Heading {
    #[inline]
    fn from(code: u16) -> Heading {
        Heading(code)
    }
}

/// Direction `octant * 128 + n` leans from the octant's axis toward its diagonal by a tangent of n
/// / 127.
static DIRECTIONS: LazyLock<[Vec2; 1024]> = LazyLock::new(|| {
    std::array::from_fn(|code| {
        let (axis, diagonal) = octant_ways(code / 128);
        let [axis, diagonal] =
            [axis, diagonal].map(|way| Vec2::new(AROUND[way].0 as f32, AROUND[way].1 as f32));
        (axis + (diagonal - axis) * ((code % 128) as f32 / 127.0)).unit_or(axis)
    })
});

/// The straight and the diagonal neighbour that bound an octant.
pub(crate) fn octant_ways(octant: usize) -> (usize, usize) {
    (((octant + 1) & !1) % 8, octant | 1)
}

/// The layers that lead bodies of one size to one goal.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Field {
    /// Lines across the gaps that are too narrow.
    pub barriers: Segments,
    /// Millimetres along the shortest way, or [`Field::UNREACHED`].
    pub distance: Vec<u32>,
    /// [`Heading`]s. They follow a way that keeps off walls, and so is a little longer than the
    /// shortest.
    pub heading: Vec<u16>,
    /// No body's centre can get into the goal, so touching it must do.
    pub by_touch: bool,
    /// Empty if the layers cover the whole map. A local field holds only some tiles, and this gives
    /// the place of each of the map's tiles among them, or 0.
    pub tiles: Vec<u32>,
}

impl Field {
    pub const UNREACHED: u32 = u32::MAX;
    /// In metres: more than any one step, so that arrivals need only be looked for this near.
    pub const NEAR: f32 = 1.5;
    /// In metres: further than a wall can matter to a walker.
    pub const OPEN: f32 = 1.7;

    /// Whether it covers one room only.
    #[inline]
    pub fn is_local(&self) -> bool {
        !self.tiles.is_empty()
    }

    /// Where the layers hold the values of the cell with this index.
    #[inline]
    pub fn place_of(&self, index: usize) -> usize {
        match self.tiles.get(index / TILE) {
            None => index,
            Some(&tile) => tile as usize * TILE + index % TILE,
        }
    }

    /// The index of the cell that speaks for the walkable point `p`: its own, or the nearest in
    /// plain sight.
    #[inline]
    pub fn index_for(&self, terrain: &Terrain, p: Vec2) -> usize {
        let index = terrain.grid.index_at(p);
        if self.heading[self.place_of(index)] & Heading::SPLIT == 0 {
            index
        } else {
            self.nearest_in_sight(terrain, p)
        }
    }

    #[cold]
    fn nearest_in_sight(&self, terrain: &Terrain, p: Vec2) -> usize {
        let grid = &terrain.grid;
        let mut least = f32::INFINITY;
        let mut nearest = 0;
        for cell in grid.cells_in(Rect::around(p, 2.0 * grid.cell())) {
            let index = grid.index(cell);
            let centre = grid.centre(cell);
            if self.distance_of(index).is_some()
                && centre.distance(p) < least
                && !terrain.walls().block(p, centre)
                && !self.barriers.block(p, centre)
            {
                least = centre.distance(p);
                nearest = index;
            }
        }
        nearest
    }

    #[inline]
    pub fn heading_at(&self, terrain: &Terrain, p: Vec2) -> Heading {
        self.heading_of(self.index_for(terrain, p))
    }

    #[inline]
    pub fn heading_of(&self, index: usize) -> Heading {
        Heading(self.heading[self.place_of(index)])
    }

    /// The way from `p` in short pieces, and one more into the goal.
    pub fn way_from(
        &self,
        terrain: &Terrain,
        mut p: Vec2,
        stencil: Stencil,
    ) -> impl Iterator<Item = Segment> {
        let cell = terrain.grid.cell();
        let mut last = None;
        let mut has_ended = false;
        let hops = std::iter::from_fn(move || {
            let direction = self
                .heading_at(terrain, p)
                .direction()
                .filter(|_| !has_ended);
            has_ended = direction.is_none();
            let hop = match (direction, stencil) {
                (None, _) => last.take()? * (2.0 * cell + 0.5),
                (Some(way), Stencil::Octile) => way * (cell / way.x.abs().max(way.y.abs())),
                (Some(way), Stencil::AnyAngle) => {
                    way * (0.5 * terrain.clear_for(p)).clamp(0.5 * cell, 1.0)
                }
            };
            last = direction;
            p += hop;
            Some(Segment::new(p - hop, p))
        });
        hops.take(20_000)
    }

    /// The walking distance from the walkable point `p` in metres, if the goal can be reached.
    pub fn distance_at(&self, terrain: &Terrain, p: Vec2) -> Option<f32> {
        let grid = &terrain.grid;
        let index = self.index_for(terrain, p);
        let own = self.distance_of(index)?;
        // Carry the cell's value to the point along the local slope, taken from the lower neighbour
        // on each axis.
        let centre = grid.centre(grid.cell_of(index));
        let around = grid.around(index);
        let drop = |way: usize| {
            let drop = own - self.distance_of(around[way]).unwrap_or(own);
            if drop > 0.0 && drop < 1.1 * grid.cell() {
                drop / grid.cell()
            } else {
                0.0
            }
        };
        let slope = |up: usize, down: usize| {
            if drop(up) > drop(down) {
                -drop(up)
            } else {
                drop(down)
            }
        };
        Some((own + Vec2::new(slope(0, 4), slope(2, 6)).dot(p - centre)).max(0.0))
    }

    /// The walking distance from a cell's centre in metres, if the goal can be reached.
    #[inline]
    pub fn distance_of(&self, index: usize) -> Option<f32> {
        let millimetres = self.distance[self.place_of(index)];
        (millimetres != Field::UNREACHED).then_some(millimetres as f32 * 1e-3)
    }

    /// The nearest point of `goal` that can be walked to from `p` in a straight line of at most
    /// `range`.
    pub fn nearest_point(
        terrain: &Terrain,
        barriers: &Segments,
        goal: &Outline,
        p: Vec2,
        range: f32,
    ) -> Option<Vec2> {
        goal.edges().nearest_where(p, range, |q| {
            // The goal's edge may lie on a wall, so stop just short of it.
            let short = q + (p - q).unit_or(Vec2::ZERO) * 2e-3;
            terrain.in_sight(p, short) && !barriers.block(p, short)
        })
    }
}
