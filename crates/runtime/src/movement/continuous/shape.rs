//! The shape of a body: as wide as its disc, and less deep.

use fearless_simd::{Simd, f32x8, prelude::*};

/// A walker's depth, as a share of their width: 0.22 m from chest to back for 0.36 m of shoulders.
const DEPTH: f32 = 0.6;
/// Half the depth of the slightest walker, in metres, unless their radius is less.
const LEAST_HALF_DEPTH: f32 = 0.105;
/// A body of this radius or more is a wheelchair, a pram or a bed, and cannot turn sideways.
const RIGID_RADIUS: f32 = 0.3;
/// The share of such a body's disc that is solid. The rest is the room beside its corners.
const RIGID_DEPTH: f32 = 0.85;

/// Half the depth of a body. No two centres come nearer than the sum of theirs.
#[inline(always)]
pub(super) fn half_depth(radius: f32) -> f32 {
    if radius < RIGID_RADIUS {
        (radius * DEPTH).max(radius.min(LEAST_HALF_DEPTH))
    } else {
        radius * RIGID_DEPTH
    }
}

/// The same for eight bodies.
#[inline(always)]
pub(super) fn half_depths<S: Simd>(radius: f32x8<S>) -> f32x8<S> {
    radius.simd_lt(RIGID_RADIUS).select(
        (radius * DEPTH).max(radius.min(LEAST_HALF_DEPTH)),
        radius * RIGID_DEPTH,
    )
}
