//! The neighbours of eight walkers at a time, one walker to each lane of a vector.
//!
//! Each walker's neighbours are listed first. Then round *n* takes the *n*th neighbour of all
//! eight. No sum ever runs across lanes, so a walker's result does not depend on who shares the
//! vector, or on its width.
//!
//! The kernels hold no closures, which would be compiled without the vector instructions.

use super::posture::CONFRONTING;
use super::shape::half_depths;
use super::turns::OPPOSED;
use super::view::{Appearance, CLAIMING, NOWHERE, Scene};
use crate::cells::{LANES, STRIP};
use crate::column::{Column, Row};
use fearless_simd::{Simd, f32x4, f32x8, mask32x8, prelude::*, u32x8};
use throng_bundle::MapId;
use throng_layers::{Segment, Vec2};

/// For each lane, the rows of the people near its walker.
#[derive(Default)]
pub(crate) struct NeighbourLists {
    lists: [Vec<u32>; LANES],
    counts: [usize; LANES],
    /// The length of the longest.
    rounds: usize,
}

/// Whose neighbours are wanted.
pub(super) struct Viewer<'a> {
    pub row: Row,
    pub map: MapId,
    pub position: Vec2,
    /// Neighbours are those within [`STRIP`] of this offset.
    pub ahead: Vec2,
    /// The walls that could hide one, relative to the position.
    pub screens: &'a [Segment],
}

impl NeighbourLists {
    #[inline(always)]
    pub(super) fn list<S: Simd>(&mut self, simd: S, scene: &Scene, lane: usize, viewer: Viewer) {
        let Viewer {
            row,
            map,
            position,
            ahead,
            screens,
        } = viewer;
        let order = scene.world.cells.order();
        let slices = scene.world.cells.around(map, position + ahead);
        let list = &mut self.lists[lane];
        let room = slices
            .iter()
            .map(|slice| slice.end - slice.start)
            .sum::<usize>()
            + LANES;
        if list.len() < room {
            list.resize(2 * room, 0);
        }
        let lanes = u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]);
        let mut count = 0;
        for slice in slices {
            let mut first = slice.start;
            // Runs once even for an empty slice, since a branch on that would often be
            // mispredicted.
            loop {
                let others = u32x8::from_slice(simd, &order[first..first + LANES]);
                let x = f32x8::from_slice(simd, &scene.view.x[first..first + LANES]) - position.x;
                let y = f32x8::from_slice(simd, &scene.view.y[first..first + LANES]) - position.y;
                let off_x = x - ahead.x;
                let off_y = y - ahead.y;
                let mut near = lanes.simd_lt((slice.end - first) as u32)
                    & others.simd_ne(row.0)
                    & (off_x * off_x + off_y * off_y).simd_lt(STRIP * STRIP);
                for &wall in screens {
                    let Segment { a, b } = wall;
                    let along = wall.along();
                    let beyond = ((y - a.y) * along.x).simd_lt((x - a.x) * along.y);
                    near &= !(beyond & (y * a.x).simd_ge(x * a.y) & (x * b.y).simd_ge(y * b.x));
                }
                others
                    .compress(near)
                    .store_slice(&mut list[count..count + LANES]);
                count += near.to_bitmask().count_ones() as usize;
                first += LANES;
                if first >= slice.end {
                    break;
                }
            }
        }
        self.counts[lane] = count;
    }

    /// Pads all lists with `nobody` to the length of the longest. Only so many `lanes` are in use.
    #[inline(always)]
    pub(super) fn pad<S: Simd>(&mut self, simd: S, lanes: usize, nobody: Row) {
        self.counts[lanes..].fill(0);
        let rounds = self.counts.into_iter().fold(0, usize::max);
        for (list, mut count) in self.lists.iter_mut().zip(self.counts) {
            if list.len() < rounds + LANES {
                list.resize(2 * (rounds + LANES), 0);
            }
            loop {
                u32x8::splat(simd, nobody.0).store_slice(&mut list[count..count + LANES]);
                count += LANES;
                if count >= rounds {
                    break;
                }
            }
        }
        self.rounds = rounds;
    }

    /// The neighbours of the walker in one lane.
    #[inline(always)]
    pub(super) fn of(&self, lane: usize) -> impl ExactSizeIterator<Item = Row> + Clone {
        self.lists[lane][..self.counts[lane]]
            .iter()
            .map(|&row| Row(row))
    }

    #[inline(always)]
    pub(super) fn rounds(&self) -> usize {
        self.rounds
    }

    #[inline(always)]
    pub(super) fn round(&self, round: usize) -> [Row; LANES] {
        let mut rows = [Row(0); LANES];
        for (row, list) in rows.iter_mut().zip(&self.lists) {
            *row = Row(list[round]);
        }
        rows
    }
}

/// The [`Appearance`]s of eight people.
#[derive(Clone, Copy)]
pub(super) struct Appearances<S: Simd> {
    pub rows: [Row; LANES],
    pub x: f32x8<S>,
    pub y: f32x8<S>,
    pub velocity_x: f32x8<S>,
    pub velocity_y: f32x8<S>,
    pub desired_x: f32x8<S>,
    pub desired_y: f32x8<S>,
    pub radius: f32x8<S>,
    pub stance: f32x8<S>,
}

/// One half of the values of four people, turned so that each vector holds one value of all four.
#[inline(always)]
fn quarter<S: Simd>(simd: S, [a, b, c, d]: [&Appearance; 4], half: usize) -> [f32x4<S>; 4] {
    let values = 4 * half..4 * half + 4;
    let (low_ac, high_ac) = f32x4::from_slice(simd, &a.0[values.clone()])
        .interleave(f32x4::from_slice(simd, &c.0[values.clone()]));
    let (low_bd, high_bd) = f32x4::from_slice(simd, &b.0[values.clone()])
        .interleave(f32x4::from_slice(simd, &d.0[values]));
    let (first, second) = low_ac.interleave(low_bd);
    let (third, fourth) = high_ac.interleave(high_bd);
    [first, second, third, fourth]
}

impl<S: Simd> Appearances<S> {
    #[inline(always)]
    pub(super) fn of(simd: S, all: &Column<Appearance>, rows: [Row; LANES]) -> Self {
        let [a, b, c, d, e, f, g, h] = rows;
        let first = [&all[a], &all[b], &all[c], &all[d]];
        let last = [&all[e], &all[f], &all[g], &all[h]];
        let motion = quarter(simd, first, 0);
        let motion_on = quarter(simd, last, 0);
        let manner = quarter(simd, first, 1);
        let manner_on = quarter(simd, last, 1);
        Appearances {
            rows,
            x: motion[0].combine(motion_on[0]),
            y: motion[1].combine(motion_on[1]),
            velocity_x: motion[2].combine(motion_on[2]),
            velocity_y: motion[3].combine(motion_on[3]),
            desired_x: manner[0].combine(manner_on[0]),
            desired_y: manner[1].combine(manner_on[1]),
            radius: manner[2].combine(manner_on[2]),
            stance: manner[3].combine(manner_on[3]),
        }
    }
}

/// One neighbour of each of eight walkers, as that walker sees them.
pub(super) struct Neighbour<S: Simd> {
    /// The lanes that have one.
    pub near: mask32x8<S>,
    pub x: f32x8<S>,
    pub y: f32x8<S>,
    pub distance: f32x8<S>,
    /// The same offset along the walker's desired direction, and across it.
    pub forward: f32x8<S>,
    pub left: f32x8<S>,
    pub velocity_x: f32x8<S>,
    pub velocity_y: f32x8<S>,
    /// The sum of the two radii.
    pub touch: f32x8<S>,
    /// The least distance that the two bodies allow, when both turn sideways.
    pub depth: f32x8<S>,
    /// How far the two have turned sideways to each other, from 0 to 1. Fellows never do.
    pub squeeze: f32x8<S>,
    /// They hold a claim to the way, or give way to one.
    pub claims: mask32x8<S>,
    /// Between the two desired directions.
    pub cosine: f32x8<S>,
    pub walks: mask32x8<S>,
    pub opposed: mask32x8<S>,
    /// They go the same way.
    pub fellow: mask32x8<S>,
    /// They go the same way, in front. Of two fellows, exactly one leads.
    pub leader: mask32x8<S>,
}

impl<S: Simd> Neighbour<S> {
    /// `own` are the walkers, and `others` holds the row of one neighbour of each.
    #[inline(always)]
    pub(super) fn of(simd: S, scene: &Scene, own: &Appearances<S>, others: [Row; LANES]) -> Self {
        let their = Appearances::of(simd, &scene.view.appearances, others);
        let ghost_way = their.stance.min(0.0);
        let mut x = their.x - own.x - their.desired_x * ghost_way;
        let y = their.y - own.y - their.desired_y * ghost_way;
        let coincide = (x * x + y * y).simd_lt(1e-8);
        if coincide.any_true() {
            x = coincide.select(f32x8::load_array(simd, parting(&own.rows, others)), x);
        }
        let forward = x * own.desired_x + y * own.desired_y;
        let cosine = their.desired_x * own.desired_x + their.desired_y * own.desired_y;
        let opposed = cosine.simd_lt(OPPOSED);
        let walks =
            (their.desired_x * their.desired_x + their.desired_y * their.desired_y).simd_gt(0.5);
        let fellow = !opposed & walks;
        // Measured along the sum of both desired directions, so the two never both follow.
        let leader = fellow & (forward + x * their.desired_x + y * their.desired_y).simd_gt(0.0);
        Neighbour {
            near: their.x.simd_gt(NOWHERE),
            x,
            y,
            distance: (x * x + y * y).sqrt(),
            forward,
            left: y * own.desired_x - x * own.desired_y,
            velocity_x: their.velocity_x,
            velocity_y: their.velocity_y,
            touch: their.radius + own.radius,
            depth: half_depths(their.radius) + half_depths(own.radius),
            squeeze: fellow.select(
                f32x8::splat(simd, 0.0),
                their.stance.max(own.stance).min(1.0),
            ),
            claims: their.stance.simd_ge(CLAIMING),
            cosine,
            walks,
            opposed,
            fellow,
            leader,
        }
    }

    /// The distance at which the two touch, as they are turned now.
    #[inline(always)]
    pub(super) fn contact(&self) -> f32x8<S> {
        self.touch - (self.touch - self.depth) * self.squeeze
    }

    /// Those who are not going this way and stand right in front.
    #[inline(always)]
    fn confronts(&self) -> mask32x8<S> {
        self.near
            & self.forward.simd_gt(0.0)
            & !self.fellow
            & self.left.abs().simd_lt(self.touch)
            & self.distance.simd_lt(self.touch + CONFRONTING)
    }
}

/// What a walker's neighbours mean for passing them.
#[derive(Clone, Copy)]
pub(crate) struct Encounter {
    /// Someone who is not going their way is right in front.
    pub is_confronted: bool,
    /// That person is oncoming.
    pub is_opposed: bool,
    /// A neighbour holds a claim to the way, or gives way to one.
    pub sees_claim: bool,
    /// A step no longer than this runs into nobody.
    pub free_step: f32,
}

impl Default for Encounter {
    fn default() -> Self {
        Encounter {
            is_confronted: false,
            is_opposed: false,
            sees_claim: false,
            free_step: f32::INFINITY,
        }
    }
}

/// The [`Encounter`]s of eight walkers, gathered round by round.
pub(super) struct Encounters<S: Simd> {
    confronted: mask32x8<S>,
    opposed: mask32x8<S>,
    claims: mask32x8<S>,
    room: f32x8<S>,
}

impl<S: Simd> Encounters<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let room = f32x8::splat(simd, 1e9);
        let none = room.simd_lt(0.0);
        Encounters {
            confronted: none,
            opposed: none,
            claims: none,
            room,
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, other: &Neighbour<S>) {
        let confronts = other.confronts();
        self.confronted |= confronts;
        self.opposed |= confronts & other.opposed;
        self.claims |= other.claims;
        self.room = self.room.min(other.distance - other.depth);
    }

    #[inline(always)]
    pub(super) fn each(&self) -> [Encounter; LANES] {
        let confronted = self.confronted.to_bitmask();
        let opposed = self.opposed.to_bitmask();
        let claims = self.claims.to_bitmask();
        let room = self.room.to_array();
        std::array::from_fn(|lane| Encounter {
            is_confronted: confronted >> lane & 1 == 1,
            is_opposed: opposed >> lane & 1 == 1,
            sees_claim: claims >> lane & 1 == 1,
            free_step: 0.5 * room[lane],
        })
    }
}

/// Two on the very same spot part in the order of their rows.
#[cold]
fn parting(walkers: &[Row; LANES], others: [Row; LANES]) -> [f32; LANES] {
    std::array::from_fn(|lane| {
        if others[lane] > walkers[lane] {
            1e-3
        } else {
            -1e-3
        }
    })
}
