//! The particle swarm, with eight particles to a vector.

use super::score::{Alterations, Encounter};
use crate::cells::LANES;
use crate::random::mix;
use fearless_simd::{Simd, f32x8, prelude::*};
use throng_bundle::PriorityModel;
use throng_layers::Vec2;

/// The usual constriction coefficients of Clerc and Kennedy.
const INERTIA: f32 = 0.729;
const PULL: f32 = 1.494;
const MOST_FLOCKS: usize = PriorityModel::MAX_PARTICLES as usize / LANES;
/// The least and the greatest brake and turn, for each of two.
const BOUNDS: [(f32, f32); 4] = [(-1.0, 0.0), (-1.0, 1.0), (-1.0, 0.0), (-1.0, 1.0)];
/// The first eight particles start on the obvious answers: go on, stop, yield, and step aside.
const OBVIOUS: [[f32; LANES]; 4] = [
    [0.0, -1.0, -1.0, 0.0, 0.0, 0.0, -0.15, 0.0],
    [0.0, 0.0, 0.0, 0.0, -0.15, 0.15, 0.0, -0.4],
    [0.0, -1.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0],
    [0.0, 0.0, 0.0, 0.0, -0.15, 0.15, 0.0, -0.4],
];

#[derive(Clone, Copy)]
struct Flock<S: Simd> {
    at: Alterations<S>,
    velocity: Alterations<S>,
    best: Alterations<S>,
    least: f32x8<S>,
}

/// Eight numbers from 0 to 1.
#[inline(always)]
fn random<S: Simd>(simd: S, key: &mut u64) -> f32x8<S> {
    *key = mix(*key, 0);
    f32x8::load_array(simd, key.to_le_bytes().map(f32::from)) * (1.0 / 255.0)
}

/// The best velocities found for those in the conflict.
#[inline(always)]
pub(super) fn search<S: Simd>(simd: S, model: &PriorityModel, encounter: &Encounter) -> [Vec2; 2] {
    let zero = f32x8::splat(simd, 0.0);
    let mut key = encounter.key;
    let axes = 2 * encounter.members();
    let mut flocks = [Flock {
        at: [zero; 4],
        velocity: [zero; 4],
        best: [zero; 4],
        least: zero + f32::MAX,
    }; MOST_FLOCKS];
    let flocks = &mut flocks[..(model.particles as usize).div_ceil(LANES)];
    for (number, flock) in flocks.iter_mut().enumerate() {
        for axis in 0..axes {
            let (low, high) = BOUNDS[axis];
            flock.at[axis] = if number == 0 {
                f32x8::load_array(simd, OBVIOUS[axis])
            } else {
                random(simd, &mut key) * (high - low) + low
            };
        }
    }
    let mut best = [zero; 4];
    let mut least = f32::MAX;
    for _ in 0..model.iterations {
        for flock in flocks.iter_mut() {
            let cost = encounter.cost(simd, model, &flock.at);
            let is_better = cost.simd_lt(flock.least);
            flock.least = is_better.select(cost, flock.least);
            for axis in 0..axes {
                flock.best[axis] = is_better.select(flock.at[axis], flock.best[axis]);
            }
            for (lane, cost) in cost.to_array().into_iter().enumerate() {
                if cost < least {
                    least = cost;
                    for (best, at) in best.iter_mut().zip(flock.at) {
                        *best = zero + at.to_array()[lane];
                    }
                }
            }
        }
        for Flock {
            at,
            velocity,
            best: own,
            ..
        } in flocks.iter_mut()
        {
            for axis in 0..axes {
                let pull = (own[axis] - at[axis]) * random(simd, &mut key)
                    + (best[axis] - at[axis]) * random(simd, &mut key);
                velocity[axis] = velocity[axis] * INERTIA + pull * PULL;
                at[axis] = (at[axis] + velocity[axis])
                    .max(BOUNDS[axis].0)
                    .min(BOUNDS[axis].1);
            }
        }
    }
    let mut velocities = [Vec2::ZERO; 2];
    for (member, velocity) in velocities.iter_mut().enumerate() {
        let [x, y, _] = encounter.altered(member, &best);
        *velocity = Vec2::new(x.to_array()[0], y.to_array()[0]);
    }
    velocities
}
