//! What the continuous models share about neighbours: seeing eight at a time, and squeezing past.

use super::continuous::Scene;
use super::snapshot::LANES;
use super::walls::NearWalls;
use crate::body::Body;
use crate::cells::ROW;
use crate::random::mix;
use fearless_simd::{Simd, f32x8, mask32x8, prelude::*};
use std::ops::Range;
use throng_layers::Vec2;

/// Two wishes are opposed when their cosine is below this.
pub(super) const OPPOSED: f32 = -0.3;
/// Someone oncoming is passed on the right unless they are this far to the right already.
pub(super) const KEEP_RIGHT: f32 = 0.18;
/// The fastest that anyone is shoved.
pub(super) const SHOVE_SPEED: f32 = 0.6;
/// One who is confronted squeezes while making less than this share of their speed.
pub(super) const HELD: f32 = 0.25;
/// The time to turn fully sideways, and back when walking freely.
const SQUEEZE_TIME: f32 = 3.0;
/// The last tenth of that, in which precedence is given up, comes this much more slowly.
const LAST_RESORT: f32 = 0.04;
/// The share of the contact distance that squeezing saves.
pub(super) const SQUEEZE: f32 = 0.6;
/// One who is not going this way confronts a walker from within this gap.
pub(super) const CONFRONTING: f32 = 0.4;

/// How far someone has turned sideways after one more step, from 0 to 1.
#[inline]
pub(super) fn squeezed(before: f32, confronted: bool, headway: f32, step: f32) -> f32 {
    let rate = match confronted && headway < HELD {
        false => -headway,
        true if before < 0.9 => 1.0,
        true => LAST_RESORT,
    };
    (before + step / SQUEEZE_TIME * rate).clamp(0.0, 1.0)
}

/// The share of its speed that a body makes along its wish. It is 1 for one who stands.
#[inline]
pub(super) fn headway(velocity: Vec2, wish: Vec2, speed: f32) -> f32 {
    if wish == Vec2::ZERO { 1.0 } else { (velocity.dot(wish) / speed.max(0.01)).clamp(0.0, 1.0) }
}

/// From -1 to 1 for one who is hindered, new every half second. It breaks every tie that symmetry could keep up.
#[inline]
pub(super) fn restlessness(scene: &Scene, body: &Body) -> f32 {
    let half_seconds = (f64::from(scene.clock.steps) * scene.clock.step * 2.0) as u32;
    if body.hindered { mix(body.salt.into(), half_seconds.into()) as i32 as f32 / i32::MAX as f32 } else { 0.0 }
}

/// Whose neighbours are looked at.
pub(super) struct Viewer<'a> {
    pub index: usize,
    pub position: Vec2,
    pub wish: Vec2,
    /// Neighbours are those within a cell's height of this offset.
    pub ahead: Vec2,
    pub walls: &'a NearWalls,
}

/// Eight others as one walker sees them.
pub(super) struct Glimpse<S: Simd> {
    /// The lanes that hold a neighbour in sight.
    pub near: mask32x8<S>,
    pub x: f32x8<S>,
    pub y: f32x8<S>,
    pub distance: f32x8<S>,
    /// The same offset along the walker's wish and across it.
    pub forward: f32x8<S>,
    pub left: f32x8<S>,
    pub stance: f32x8<S>,
    pub walks: mask32x8<S>,
    pub opposed: mask32x8<S>,
    /// They go the same way; and of two who do, exactly one leads.
    pub fellow: mask32x8<S>,
    pub leader: mask32x8<S>,
}

impl Viewer<'_> {
    /// The first eight of `others`, unless none of them is near.
    #[inline(always)]
    pub(super) fn glimpse<S: Simd>(&self, simd: S, scene: &Scene, others: Range<usize>) -> Option<Glimpse<S>> {
        let (&Viewer { index, position, wish, ahead, walls }, crowd, first) = (self, scene.snapshot, others.start);
        let (zero, lanes) =
            (f32x8::splat(simd, 0.0), f32x8::load_array(simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]));
        let order = lanes + (first as i32 - index as i32) as f32;
        let (x, y) = (load(simd, &crowd.x, first) - position.x, load(simd, &crowd.y, first) - position.y);
        let (off_x, off_y) = (x - ahead.x, y - ahead.y);
        let in_slice = lanes.simd_lt((others.end - first) as i32 as f32) & order.simd_ne(0.0);
        let mut near = in_slice & (off_x * off_x + off_y * off_y).simd_lt(ROW * ROW);
        if !near.any_true() {
            return None;
        }
        for wall in &walls.screens {
            let (a, b, along) = (wall.a, wall.b, wall.along());
            let beyond = ((y - a.y) * along.x).simd_lt((x - a.x) * along.y);
            near &= !(beyond & (y * a.x).simd_ge(x * a.y) & (x * b.y).simd_ge(y * b.x));
        }
        let (their_x, their_y) = (load(simd, &crowd.wish_x, first), load(simd, &crowd.wish_y, first));
        let stance = load(simd, &crowd.stance, first);
        let (x, y) = (x - their_x * stance.min(zero), y - their_y * stance.min(zero));
        // Two on the very same spot part in the order of the arrays.
        let x = (x * x + y * y).simd_lt(1e-8).select((zero + 1e-3).copysign(order), x);
        let (forward, left) = (x * wish.x + y * wish.y, y * wish.x - x * wish.y);
        let opposed = (their_x * wish.x + their_y * wish.y).simd_lt(OPPOSED);
        let walks = (their_x * their_x + their_y * their_y).simd_gt(0.5);
        let fellow = !opposed & walks;
        // Measured along the sum of both wishes, so the two never both follow.
        let leader = fellow & (forward + x * their_x + y * their_y).simd_gt(0.0);
        Some(Glimpse {
            near,
            x,
            y,
            distance: (x * x + y * y).sqrt(),
            forward,
            left,
            stance,
            walks,
            opposed,
            fellow,
            leader,
        })
    }
}

impl<S: Simd> Glimpse<S> {
    /// Those who are not going this way and stand right in front. `touch` is the sum of the two radii.
    #[inline(always)]
    pub(super) fn confronts(&self, touch: f32x8<S>) -> mask32x8<S> {
        self.near
            & self.forward.simd_gt(0.0)
            & !self.fellow
            & self.left.abs().simd_lt(touch)
            & self.distance.simd_lt(touch + CONFRONTING)
    }
}

/// A function and not a closure, which would be compiled without the vector instructions.
#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, array: &[f32], first: usize) -> f32x8<S> {
    f32x8::from_slice(simd, &array[first..first + LANES])
}
