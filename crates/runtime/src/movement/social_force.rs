//! `movement: social_force`: the goal and aggregate forces of Kountouriotis, Thomopoulos and Papelis (2013), with the
//! repulsion, compression and friction of Helbing, Farkas and Vicsek (2000).
//!
//! Contacts are stiff, so the step is linearly implicit. Each body solves its own two by two system, taking its
//! neighbours to keep their velocities. Counting its own share of each contact twice makes that stable at any step.

use super::batch::{Batch, Walker};
use super::continuous::Scene;
use super::neighbours::{Glimpse, Looks};
use super::snapshot::LANES;
use super::squeezing::{KEEP_RIGHT, SQUEEZE, headway, restlessness, squeezed};
use crate::body::{Body, Build, Intent};
use crate::cells::ROW;
use fearless_simd::{Simd, f32x8, i32x8, prelude::*};
use std::f32::consts::{LOG2_E, PI, TAU};
use throng_layers::Vec2;

/// The densities at which the aggregate force begins, and is whole, in people per square metre.
const DENSE: (f32, f32) = (2.0, 5.0);
/// Someone who stands or comes the other way also repels sideways, by this share.
const SIDESTEP: f32 = 1.0;
/// The random sideways wish of one who makes no headway.
const SWAY: f32 = 0.5;
/// Pressure is smoothed over so many seconds, so that a bump does not count as a crush.
const PRESSURE_TIME: f32 = 1.0;

/// The speed that no push takes a body past.
#[inline]
pub(super) fn top_speed(build: &Build, speed: f32) -> f32 {
    build.max_speed.unwrap_or((1.3 * speed).max(1.5))
}

/// What the neighbours add up to.
struct Load {
    force: Vec2,
    /// The sizes of the radial forces.
    squeezing: f32,
    /// How much they would change with the body's own velocity, times the step: xx, xy and yy.
    inertia: [f32; 3],
    density: f32,
    /// Their mean velocity, relative to the body.
    drift: Vec2,
    confronted: bool,
}

#[inline(always)]
pub(super) fn displacements<S: Simd>(
    simd: S,
    scene: &Scene,
    batch: &Batch,
    bodies: &mut [Body],
) -> [Vec2; LANES] {
    let (loads, mut displacements) = (survey(simd, scene, batch), [Vec2::ZERO; LANES]);
    for (lane, walker) in batch.walkers().iter().enumerate() {
        displacements[lane] = integrate(
            scene,
            batch.indices[lane],
            &mut bodies[walker.place],
            walker,
            &loads[lane],
        );
    }
    displacements
}

#[inline(always)]
fn integrate(
    scene: &Scene,
    index: usize,
    body: &mut Body,
    &Walker {
        speed, ref walls, ..
    }: &Walker,
    load: &Load,
) -> Vec2 {
    let (model, build) = (
        &scene.bundle.scenario.models.social_force,
        &scene.builds[body.slot as usize],
    );
    let (wish, velocity, step) = (
        scene.snapshot.wish(index),
        scene.snapshot.velocity(index),
        scene.clock.step as f32,
    );

    let headway = headway(velocity, wish, speed);
    // With inertia, one who makes for a point must brake in good time.
    let speed = match body.intent {
        Intent::Toward(point) => speed.min(0.5 * point.distance(body.position) / model.relaxation),
        _ => speed,
    };
    let sway = SWAY * restlessness(scene, body) * (1.0 - headway);
    let wanted = (wish + wish.left() * sway).unit_or(wish) * speed;
    let drive = (wanted - velocity) * (1.0 / model.relaxation);
    let drive = drive * (build.acceleration / drive.length()).min(1.0);
    let aggregate = model.aggregate
        * ((load.density - DENSE.0) / (DENSE.1 - DENSE.0)).clamp(0.0, 1.0)
        / model.relaxation;
    let mut force = (drive + load.drift * aggregate) * build.mass + load.force;

    let mut squeezing = load.squeezing;
    if let Some(offset) = walls
        .nearest
        .filter(|offset| offset.length() < body.radius + 0.005)
    {
        let toward = offset.unit_or(Vec2::ZERO);
        let reaction = force.dot(toward).max(0.0);
        (force, squeezing) = (force - toward * reaction, squeezing + reaction);
    }
    let pressure = body.gait[1]
        + (squeezing / (TAU * body.radius) - body.gait[1]) * (step / (PRESSURE_TIME + step));
    body.gait = [
        squeezed(body.gait[0], load.confronted, headway, step),
        pressure,
    ];

    let own = build.mass * (1.0 + step * (1.0 / model.relaxation + aggregate));
    let [xx, xy, yy] = [
        own + load.inertia[0],
        load.inertia[1],
        own + load.inertia[2],
    ];
    let change = Vec2::new(yy * force.x - xy * force.y, xx * force.y - xy * force.x)
        * (step / (xx * yy - xy * xy));
    if wish != Vec2::ZERO && !matches!(body.intent, Intent::Ahead | Intent::Wander) {
        body.facing = (velocity + wish * 0.3).unit_or(wish);
    }
    (velocity + change) * step
}

#[inline(always)]
fn survey<S: Simd>(simd: S, scene: &Scene, batch: &Batch) -> [Load; LANES] {
    let (model, crowd, step) = (
        &scene.bundle.scenario.models.social_force,
        scene.snapshot,
        scene.clock.step as f32,
    );
    let (zero, one) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 1.0));
    let own = Looks::of(simd, &crowd.looks, batch.indices);
    let [
        mut force_x,
        mut force_y,
        mut aside,
        mut squeezing,
        mut xx,
        mut xy,
        mut yy,
    ] = [zero; 7];
    let ([mut weights, mut drift_x, mut drift_y], mut confronted) = ([zero; 3], one.simd_lt(zero));
    let per_range = 1.0 / model.range;
    for round in 0..batch.rounds {
        let other = Glimpse::of(
            simd,
            &crowd.looks,
            (&own, &batch.indices),
            batch.neighbours.round(round),
        );
        let inverse = one / other.distance;
        let (toward_x, toward_y) = (other.x * inverse, other.y * inverse);

        confronted |= other.confronts();
        let squeeze = other.fellow.select(zero, other.stance.max(own.stance));
        let solid = other.near.select(one - squeeze * squeeze, zero);
        let overlap = other.touch * (one - squeeze * SQUEEZE) - other.distance;
        let (relative_x, relative_y) = (
            other.velocity_x - own.velocity_x,
            other.velocity_y - own.velocity_y,
        );
        let approach = -(relative_x * toward_x + relative_y * toward_y);
        let sliding = relative_y * toward_x - relative_x * toward_y;

        let attention = (other.forward * inverse + 1.0) * (0.5 * (1.0 - model.rear)) + model.rear;
        let repulsion = exp(simd, overlap * per_range) * attention * solid * model.repulsion;
        let compression = overlap.max(zero) * solid;
        let stiffness =
            repulsion * per_range + overlap.simd_gt(0.0).select(solid * model.stiffness, zero);
        let radial =
            (repulsion + compression * model.stiffness + stiffness * approach * step).max(zero);
        let friction = compression * model.friction;
        force_x -= radial * toward_x + friction * sliding * toward_y;
        force_y -= radial * toward_y - friction * sliding * toward_x;
        squeezing += radial;
        let side = other.left + other.opposed.select(one * KEEP_RIGHT, one * 1e-6);
        aside -= (other.forward.simd_gt(0.0) & !other.fellow)
            .select((repulsion * other.forward * inverse).copysign(side), zero);

        let (normal, tangent) = (stiffness * (2.0 * step * step), friction * (2.0 * step));
        xx += normal * toward_x * toward_x + tangent * toward_y * toward_y;
        yy += normal * toward_y * toward_y + tangent * toward_x * toward_x;
        xy += (normal - tangent) * toward_x * toward_y;

        let weight = other.near.select(
            (one - other.distance * other.distance * (1.0 / (ROW * ROW))).max(zero),
            zero,
        );
        weights += weight;
        drift_x += weight * relative_x;
        drift_y += weight * relative_y;
    }
    let (force_x, force_y) = (
        force_x - own.wish_y * aside * SIDESTEP,
        force_y + own.wish_x * aside * SIDESTEP,
    );
    let (weights, confronted) = (weights + 1.0, confronted.to_bitmask());
    let (density, drift_x, drift_y) = (
        weights * (1.0 / (0.5 * PI * ROW * ROW)),
        drift_x / weights,
        drift_y / weights,
    );
    std::array::from_fn(|lane| Load {
        force: Vec2::new(force_x[lane], force_y[lane]),
        squeezing: squeezing[lane],
        inertia: [xx[lane], xy[lane], yy[lane]],
        density: density[lane],
        drift: Vec2::new(drift_x[lane], drift_y[lane]),
        confronted: confronted >> lane & 1 == 1,
    })
}

/// To two parts in ten thousand between e to the -20 and e to the 10, and the same on every machine.
#[inline(always)]
fn exp<S: Simd>(simd: S, x: f32x8<S>) -> f32x8<S> {
    let power = x.max(-20.0).min(10.0) * LOG2_E;
    let whole = power.floor();
    let rest = power - whole;
    let scale: f32x8<S> = ((whole.to_int::<i32x8<S>>() + i32x8::splat(simd, 127)) << 23).bitcast();
    (((rest * 0.078_02 + 0.226_07) * rest + 0.695_83) * rest + 1.0) * scale
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};

    #[test]
    fn the_vector_exponential_is_near_the_true_one() {
        for x in (-190..100).map(|tenth| tenth as f32 * 0.1003) {
            let found =
                dispatch!(Level::new(), simd => exp(simd, f32x8::splat(simd, x)).to_array()[0]);
            assert!((found / x.exp() - 1.0).abs() < 2e-4, "{found} at {x}");
        }
    }
}
