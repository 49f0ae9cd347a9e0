//! The neighbours of eight walkers at a time, one walker to each lane of a vector.
//!
//! Each walker's neighbours are listed first. Then round *n* takes the *n*th neighbour of all eight. So no sum ever
//! runs across lanes, and a walker's result does not depend on who shares the vector or on its width.

use super::continuous::Scene;
use super::snapshot::{LANES, Look, NOWHERE};
use super::squeezing::{CONFRONTING, OPPOSED};
use crate::cells::ROW;
use fearless_simd::{Simd, f32x4, f32x8, mask32x8, prelude::*, u32x8};
use throng_layers::{Segment, Vec2};

/// For each lane, the indices of the bodies near its walker.
#[derive(Default)]
pub(super) struct Neighbours {
    lists: [Vec<u32>; LANES],
    counts: [usize; LANES],
}

/// Whose neighbours are wanted.
pub(super) struct Viewer<'a> {
    pub index: usize,
    pub map: u32,
    pub position: Vec2,
    /// Neighbours are those within a cell's height of this offset.
    pub ahead: Vec2,
    /// The walls that could hide one, relative to the position.
    pub screens: &'a [Segment],
}

impl Neighbours {
    #[inline(always)]
    pub(super) fn list<S: Simd>(&mut self, simd: S, scene: &Scene, lane: usize, viewer: Viewer) {
        let Viewer {
            index,
            map,
            position,
            ahead,
            screens,
        } = viewer;
        let (order, xs, ys) = (
            scene.cells.order(),
            &scene.snapshot.x[..],
            &scene.snapshot.y[..],
        );
        let (slices, list) = (
            scene.cells.around(map, position + ahead),
            &mut self.lists[lane],
        );
        let room = slices
            .iter()
            .map(|slice| slice.end - slice.start)
            .sum::<usize>()
            + LANES;
        if list.len() < room {
            list.resize(2 * room, 0);
        }
        let (lanes, mut count) = (u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]), 0);
        for slice in slices {
            let mut first = slice.start;
            // Once even if the slice is empty, since a branch on that would often be guessed wrong.
            loop {
                let others = u32x8::from_slice(simd, &order[first..first + LANES]);
                let x = f32x8::from_slice(simd, &xs[first..first + LANES]) - position.x;
                let y = f32x8::from_slice(simd, &ys[first..first + LANES]) - position.y;
                let (off_x, off_y) = (x - ahead.x, y - ahead.y);
                let mut near = lanes.simd_lt((slice.end - first) as u32)
                    & others.simd_ne(index as u32)
                    & (off_x * off_x + off_y * off_y).simd_lt(ROW * ROW);
                for wall in screens {
                    let (a, b, along) = (wall.a, wall.b, wall.along());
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

    /// Fills the shorter lists of the first so many lanes, and all other lists, with `nobody`. Gives their length.
    #[inline(always)]
    pub(super) fn level<S: Simd>(&mut self, simd: S, lanes: usize, nobody: usize) -> usize {
        self.counts[lanes..].fill(0);
        let rounds = self.counts.into_iter().fold(0, usize::max);
        for (list, mut count) in self.lists.iter_mut().zip(self.counts) {
            if list.len() < rounds + LANES {
                list.resize(2 * (rounds + LANES), 0);
            }
            loop {
                u32x8::splat(simd, nobody as u32).store_slice(&mut list[count..count + LANES]);
                count += LANES;
                if count >= rounds {
                    break;
                }
            }
        }
        rounds
    }

    #[inline(always)]
    pub(super) fn round(&self, round: usize) -> [usize; LANES] {
        let mut indices = [0; LANES];
        for (index, list) in indices.iter_mut().zip(&self.lists) {
            *index = list[round] as usize;
        }
        indices
    }
}

/// The [`Look`]s of eight bodies.
#[derive(Clone, Copy)]
pub(super) struct Looks<S: Simd> {
    pub x: f32x8<S>,
    pub y: f32x8<S>,
    pub velocity_x: f32x8<S>,
    pub velocity_y: f32x8<S>,
    pub wish_x: f32x8<S>,
    pub wish_y: f32x8<S>,
    pub radius: f32x8<S>,
    pub stance: f32x8<S>,
}

/// Four of the values of four bodies, turned so that each vector holds one value of all. Here and in the kernels there
/// are no closures, which would be compiled without the vector instructions.
#[inline(always)]
fn quarter<S: Simd>(simd: S, [a, b, c, d]: [&Look; 4], half: usize) -> [f32x4<S>; 4] {
    let values = 4 * half..4 * half + 4;
    let (low_ac, high_ac) = f32x4::from_slice(simd, &a.0[values.clone()])
        .interleave(f32x4::from_slice(simd, &c.0[values.clone()]));
    let (low_bd, high_bd) = f32x4::from_slice(simd, &b.0[values.clone()])
        .interleave(f32x4::from_slice(simd, &d.0[values]));
    let ((first, second), (third, fourth)) =
        (low_ac.interleave(low_bd), high_ac.interleave(high_bd));
    [first, second, third, fourth]
}

impl<S: Simd> Looks<S> {
    #[inline(always)]
    pub(super) fn of(simd: S, looks: &[Look], [a, b, c, d, e, f, g, h]: [usize; LANES]) -> Self {
        let (first, last) = (
            [&looks[a], &looks[b], &looks[c], &looks[d]],
            [&looks[e], &looks[f], &looks[g], &looks[h]],
        );
        let (motion, motion_on) = (quarter(simd, first, 0), quarter(simd, last, 0));
        let (manner, manner_on) = (quarter(simd, first, 1), quarter(simd, last, 1));
        Looks {
            x: motion[0].combine(motion_on[0]),
            y: motion[1].combine(motion_on[1]),
            velocity_x: motion[2].combine(motion_on[2]),
            velocity_y: motion[3].combine(motion_on[3]),
            wish_x: manner[0].combine(manner_on[0]),
            wish_y: manner[1].combine(manner_on[1]),
            radius: manner[2].combine(manner_on[2]),
            stance: manner[3].combine(manner_on[3]),
        }
    }
}

/// One neighbour of each of eight walkers, as that walker sees them.
pub(super) struct Glimpse<S: Simd> {
    /// The lanes that have one.
    pub near: mask32x8<S>,
    pub x: f32x8<S>,
    pub y: f32x8<S>,
    pub distance: f32x8<S>,
    /// The same offset along the walker's wish and across it.
    pub forward: f32x8<S>,
    pub left: f32x8<S>,
    pub velocity_x: f32x8<S>,
    pub velocity_y: f32x8<S>,
    /// The sum of the two radii.
    pub touch: f32x8<S>,
    pub stance: f32x8<S>,
    pub walks: mask32x8<S>,
    pub opposed: mask32x8<S>,
    /// They go the same way; and of two who do, exactly one leads.
    pub fellow: mask32x8<S>,
    pub leader: mask32x8<S>,
}

impl<S: Simd> Glimpse<S> {
    /// `own` are the looks of `walkers`.
    #[inline(always)]
    pub(super) fn of(
        simd: S,
        looks: &[Look],
        (own, walkers): (&Looks<S>, &[usize; LANES]),
        others: [usize; LANES],
    ) -> Self {
        let their = Looks::of(simd, looks, others);
        let (near, ghostly) = (their.x.simd_gt(NOWHERE), their.stance.min(0.0));
        let (mut x, y) = (
            their.x - own.x - their.wish_x * ghostly,
            their.y - own.y - their.wish_y * ghostly,
        );
        let coincide = (x * x + y * y).simd_lt(1e-8);
        if coincide.any_true() {
            x = coincide.select(f32x8::load_array(simd, parting(walkers, others)), x);
        }
        let (forward, left) = (
            x * own.wish_x + y * own.wish_y,
            y * own.wish_x - x * own.wish_y,
        );
        let opposed = (their.wish_x * own.wish_x + their.wish_y * own.wish_y).simd_lt(OPPOSED);
        let walks = (their.wish_x * their.wish_x + their.wish_y * their.wish_y).simd_gt(0.5);
        let fellow = !opposed & walks;
        // Measured along the sum of both wishes, so the two never both follow.
        let leader = fellow & (forward + x * their.wish_x + y * their.wish_y).simd_gt(0.0);
        let Looks {
            velocity_x,
            velocity_y,
            stance,
            ..
        } = their;
        let (distance, touch) = ((x * x + y * y).sqrt(), their.radius + own.radius);
        Glimpse {
            near,
            x,
            y,
            distance,
            forward,
            left,
            velocity_x,
            velocity_y,
            touch,
            stance,
            walks,
            opposed,
            fellow,
            leader,
        }
    }

    /// Those who are not going this way and stand right in front.
    #[inline(always)]
    pub(super) fn confronts(&self) -> mask32x8<S> {
        self.near
            & self.forward.simd_gt(0.0)
            & !self.fellow
            & self.left.abs().simd_lt(self.touch)
            & self.distance.simd_lt(self.touch + CONFRONTING)
    }
}

/// Two on the very same spot part in the order of the bodies.
#[cold]
fn parting(walkers: &[usize; LANES], others: [usize; LANES]) -> [f32; LANES] {
    std::array::from_fn(|lane| {
        if others[lane] > walkers[lane] {
            1e-3
        } else {
            -1e-3
        }
    })
}
