//! Crowds use the width of a bend or a wide opening.
//!
//! A field leads everyone past the inner corner. So someone with a slow crowd ahead tries a few
//! bearings to each side, and takes the one on which they would gain ground fastest. That is a
//! field of travel time (Kretz et al. 2011), worked out only for the next few metres.

use super::journey::turned;
use crate::people::{Body, Intent};
use throng_bundle::{Bundle, MapId, Table};
use throng_layers::{Field, Terrain, Vec2};

/// The bearings that are tried to each side, in degrees. Each still leads toward the goal.
const BEARINGS: [i8; 3] = [15, 32, 50];
/// Each is followed for this many strides of a metre.
const STRIDES: u32 = 6;
/// A bearing ends this near to a wall, in metres.
const OFF_WALLS: f32 = 0.5;
/// Someone who loses a smaller share of their speed is not held up.
const HELD_UP: f32 = 0.3;
/// Where this many to the square metre are held up, a metre takes twice as long.
const DOUBLING_DENSITY: f32 = 1.0;
/// Nobody looks aside unless the way ahead is slower than this, and a side quicker by that much.
const WORTH_A_LOOK: f32 = 0.5;
/// A bearing must be quicker than the way ahead by this factor.
const WORTH_A_TURN: f32 = 1.1;
/// A whole person in [`Hindrance`].
const ONE: f32 = 16.0;

/// The share of their speed that someone lost in the last step. Whoever stands loses all.
#[inline]
pub(super) fn loss_of(bundle: &Bundle, body: &Body, intent: &Intent, step: f32) -> f32 {
    if intent.aim.is_still() || intent.speed == 0.0 {
        return 1.0;
    }
    if bundle.scenario.movement.snaps_to_cells() {
        return f32::from(body.hindered);
    }
    let speed = body.position.distance(body.previous) / step;
    let wanted = match bundle.scenario.flight(body.map) {
        Some(stairs) => stairs.speed(intent.speed, body.facing),
        None => intent.speed,
    };
    Some(1.0 - speed / wanted)
        .filter(|&loss| loss > HELD_UP)
        .unwrap_or(0.0)
}

/// How many are held up in each block of each map, each by the share of their speed that they lose.
#[derive(Default)]
pub(super) struct Hindrance {
    blocks: Table<MapId, Vec<u8>>,
    /// The blocks that hold any.
    used: Vec<(MapId, u32)>,
}

impl Hindrance {
    pub(super) fn clear(&mut self) {
        for (map, block) in self.used.drain(..) {
            self.blocks[map][block as usize] = 0;
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.used.is_empty()
    }

    #[inline]
    pub(super) fn add(&mut self, bundle: &Bundle, map: MapId, block: u32, loss: f32) {
        if self.blocks.is_empty() {
            let counts = bundle
                .terrains
                .iter()
                .map(|terrain| terrain.grid.block_count());
            self.blocks = counts.map(|count| vec![0; count]).collect();
        }
        let sum = &mut self.blocks[map][block as usize];
        if *sum == 0 {
            self.used.push((map, block));
        }
        *sum = sum.saturating_add((loss * ONE) as u8);
    }

    /// The degrees by which someone at `p` had best bear left of their field.
    #[inline]
    pub(super) fn best_bearing(&self, terrain: &Terrain, map: MapId, field: &Field, p: Vec2) -> i8 {
        let lookout = Lookout {
            terrain,
            field,
            blocks: &self.blocks[map],
            per_unit: 1.0 / (ONE * DOUBLING_DENSITY * terrain.grid.block() * terrain.grid.block()),
            p,
        };
        lookout.best_bearing().unwrap_or(0)
    }
}

struct Lookout<'a> {
    terrain: &'a Terrain,
    field: &'a Field,
    blocks: &'a [u8],
    /// The slowness that one unit of a block adds.
    per_unit: f32,
    p: Vec2,
}

impl Lookout<'_> {
    /// How many times as long a metre takes in this cell.
    #[inline]
    fn slowness(&self, cell: usize) -> f32 {
        1.0 + self.per_unit * f32::from(self.blocks[self.terrain.grid.block_of(cell)])
    }

    /// The mean slowness at a few points along a direction, with no regard for walls.
    #[inline]
    fn glance(&self, direction: Vec2) -> f32 {
        let cells =
            [1.5, 3.0, 4.5].map(|metres| self.terrain.grid.index_at(self.p + direction * metres));
        cells.map(|cell| self.slowness(cell)).iter().sum::<f32>() / 3.0
    }

    #[inline]
    fn best_bearing(&self) -> Option<i8> {
        let cell = self.terrain.grid.index_at(self.p);
        let ahead = self.field.heading_of(cell).plain_direction()?;
        let in_front = self.glance(ahead);
        if in_front < 1.0 + WORTH_A_LOOK {
            return None;
        }
        let here = self.field.distance_of(cell)?;
        let mut best = (0, None);
        for side in [1, -1] {
            let widest = turned(ahead, side * BEARINGS[BEARINGS.len() - 1]);
            if self.glance(widest) > in_front - WORTH_A_LOOK {
                continue;
            }
            let straight = || self.headway(ahead, here).unwrap_or(1.0 / in_front);
            let mut least = best.1.unwrap_or_else(|| WORTH_A_TURN * straight());
            for bearing in BEARINGS.map(|degrees| side * degrees) {
                let headway = self.headway(turned(ahead, bearing), here);
                if let Some(headway) = headway.filter(|&headway| headway > least) {
                    least = headway;
                    best.0 = bearing;
                }
            }
            best.1 = Some(least);
        }
        Some(best.0)
    }

    /// The share of their speed at which someone would near the goal along a direction.
    /// None if a wall comes within two strides.
    fn headway(&self, direction: Vec2, here: f32) -> Option<f32> {
        let mut time = 0.0;
        let mut last = None;
        for stride in 1..=STRIDES {
            let cell = self
                .terrain
                .grid
                .index_at(self.p + direction * stride as f32);
            if self.terrain.clearance_of(cell) < OFF_WALLS {
                break;
            }
            time += self.slowness(cell);
            last = Some(cell).filter(|_| stride >= 2);
        }
        let gain = here - self.field.distance_of(last?)?;
        // A greater gain than the walk is one through a wall.
        (gain < STRIDES as f32 + 0.5).then_some(gain / time)
    }
}
