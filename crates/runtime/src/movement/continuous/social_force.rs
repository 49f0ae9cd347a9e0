//! `movement: social_force`: the goal and aggregate forces of Kountouriotis, Thomopoulos and
//! Papelis (2013), with the repulsion, compression and friction of Helbing, Farkas and Vicsek
//! (2000).
//!
//! Contacts are stiff, so the step is linearly implicit. Each body solves its own two by two
//! system, taking its neighbours to keep their velocities. It counts its own share of each contact
//! twice, which makes that stable at any step.

use super::batch::{Batch, Chunk, Walker};
use super::neighbours::{Appearances, Encounters, Neighbour};
use super::posture::{KEEP_RIGHT, headway};
use super::steering::Steering;
use super::view::Scene;
use crate::cells::{LANES, STRIP};
use crate::column::Row;
use crate::movement::model::Newcomer;
use crate::people::Aim;
use crate::random::{Purpose, draw};
use fearless_simd::{Simd, dispatch, f32x8, i32x8, prelude::*};
use serde::{Deserialize, Serialize};
use std::f32::consts::{LOG2_E, PI, TAU};
use throng_layers::Vec2;

/// The density at which the aggregate force begins, in people per square metre.
const DENSE: f32 = 2.0;
/// The density at which it is whole.
const PACKED: f32 = 5.0;
/// Someone who stands or comes the other way also repels sideways, by this share.
const SIDESTEP: f32 = 1.0;
/// Two who both wait repel each other with only this share, or no crowd would stay in its place.
const TOLERANCE: f32 = 0.15;
/// On stairs the treads set the spacing, and people repel each other with only this share.
const ON_TREADS: f32 = 0.4;
/// Someone who stands takes no step for a force below this, in newtons.
const FOOTHOLD: f32 = 25.0;
/// Pressure is smoothed over so many seconds, so that a bump does not count as a crush.
const PRESSURE_TIME: f32 = 1.0;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct SocialForce {
    mass: f32,
    max_speed: Option<f32>,
    /// The most that they can drive themselves with.
    acceleration: f32,
    /// In newtons per metre.
    pressure: f32,
}

impl Steering for SocialForce {
    type Plan = ();

    fn new(Newcomer { agent, key, .. }: Newcomer) -> SocialForce {
        let value = |expr, purpose| draw(expr, key, purpose) as f32;
        let acceleration = agent.acceleration.as_ref();
        SocialForce {
            mass: value(&agent.mass, Purpose::Mass),
            max_speed: agent
                .max_speed
                .as_ref()
                .map(|top| value(top, Purpose::MaxSpeed)),
            acceleration: acceleration.map_or(f32::MAX, |most| value(most, Purpose::Acceleration)),
            pressure: 0.0,
        }
    }

    fn top_speed(&self, speed: f32) -> f32 {
        self.max_speed.unwrap_or((1.3 * speed).max(1.5))
    }

    fn displacements(
        scene: &Scene,
        _: &(),
        batch: &mut Batch,
        chunk: &mut Chunk,
        states: &mut [SocialForce],
    ) -> [Vec2; LANES] {
        let loads = dispatch!(scene.level, simd => survey(simd, scene, batch, chunk));
        let mut displacements = [Vec2::ZERO; LANES];
        for (lane, walker) in batch.walkers().iter().enumerate() {
            displacements[lane] =
                states[walker.place].integrate(scene, chunk, walker, &loads[lane]);
        }
        displacements
    }

    fn pressure(&self) -> f32 {
        self.pressure
    }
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
}

impl SocialForce {
    /// Gives the displacement of one step.
    #[inline(always)]
    fn integrate(
        &mut self,
        scene: &Scene,
        chunk: &mut Chunk,
        walker: &Walker,
        load: &Load,
    ) -> Vec2 {
        let model = &scene.world.bundle.scenario.models.social_force;
        let step = scene.world.step();
        let body = &mut chunk.bodies[walker.place];
        let desired = walker.desired;
        let velocity = scene.view.appearances[walker.row].velocity();

        // With inertia, one who makes for a point must brake in good time.
        let speed = match walker.intent.aim {
            Aim::Toward(point) => walker
                .speed
                .min(0.5 * point.distance(body.position) / model.relaxation),
            _ => walker.speed,
        };
        let drive = (desired.unit_or(desired) * speed - velocity) * (1.0 / model.relaxation);
        let drive = drive * (self.acceleration / drive.length()).min(1.0);
        let crowding = ((load.density - DENSE) / (PACKED - DENSE)).clamp(0.0, 1.0);
        let aggregate = model.aggregate * crowding / model.relaxation;
        let foothold = if desired == Vec2::ZERO { FOOTHOLD } else { 0.0 };
        let push = load.force * (1.0 - foothold / load.force.length().max(FOOTHOLD));
        let mut force = (drive + load.drift * aggregate) * self.mass + push;

        let mut squeezing = load.squeezing;
        if let Some(to_wall) = walker.walls.nearest
            && to_wall.length() < body.radius + 0.005
        {
            let toward = to_wall.unit_or(Vec2::ZERO);
            let reaction = force.dot(toward).max(0.0);
            force = force - toward * reaction;
            squeezing += reaction;
        }
        let pressure = squeezing / (TAU * body.radius);
        self.pressure += (pressure - self.pressure) * (step / (PRESSURE_TIME + step));
        let headway = headway(velocity, desired, walker.speed);
        chunk.postures[walker.place].update_squeeze(walker.encounter.is_confronted, headway, step);

        let own = self.mass * (1.0 + step * (1.0 / model.relaxation + aggregate));
        let [xx, xy, yy] = [
            own + load.inertia[0],
            load.inertia[1],
            own + load.inertia[2],
        ];
        let change = Vec2::new(yy * force.x - xy * force.y, xx * force.y - xy * force.x)
            * (step / (xx * yy - xy * xy));
        if desired != Vec2::ZERO && !walker.intent.aim.goes_by_facing() {
            body.facing = (velocity + desired * 0.3).unit_or(desired);
        }
        (velocity + change) * step
    }
}

#[inline(always)]
fn survey<S: Simd>(simd: S, scene: &Scene, batch: &mut Batch, chunk: &Chunk) -> [Load; LANES] {
    batch.find_neighbours(simd, scene, chunk, 0.0);
    let model = &scene.world.bundle.scenario.models.social_force;
    let step = scene.world.step();
    let zero = f32x8::splat(simd, 0.0);
    let one = f32x8::splat(simd, 1.0);
    let own = Appearances::of(simd, &scene.view.appearances, batch.rows);
    let [mut force_x, mut force_y, mut aside, mut squeezing] = [zero; 4];
    let [mut xx, mut xy, mut yy] = [zero; 3];
    let [mut weights, mut drift_x, mut drift_y] = [zero; 3];
    let mut encounters = Encounters::new(simd);
    let per_range = 1.0 / model.range;
    let waits = batch.rows.map(|row| is_waiting(scene, row));
    let mut strength = [model.repulsion; LANES];
    for (strength, walker) in strength.iter_mut().zip(batch.walkers()) {
        *strength *= if walker.is_on_treads { ON_TREADS } else { 1.0 };
    }
    let strength = f32x8::load_array(simd, strength);
    for round in 0..batch.neighbours.rounds() {
        let other = Neighbour::of(simd, scene, &own, batch.neighbours.round(round));
        let tolerances = tolerances(scene, waits, batch.neighbours.round(round));
        let inverse = one / other.distance;
        let toward_x = other.x * inverse;
        let toward_y = other.y * inverse;

        encounters.add(&other);
        // Two who have turned sideways brush past each other, and only their depths part them.
        let solid = other.near.select(one - other.squeeze * other.squeeze, zero);
        let overlap = other.contact() - other.distance;
        let relative_x = other.velocity_x - own.velocity_x;
        let relative_y = other.velocity_y - own.velocity_y;
        let approach = -(relative_x * toward_x + relative_y * toward_y);
        let sliding = relative_y * toward_x - relative_x * toward_y;

        let attention = (other.forward * inverse + 1.0) * (0.5 * (1.0 - model.rear)) + model.rear;
        let attention = attention * f32x8::load_array(simd, tolerances);
        let wariness = exp(simd, overlap * per_range) * attention * strength;
        let repulsion = wariness * solid;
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
        aside -= (other.near & other.forward.simd_gt(0.0) & !other.fellow)
            .select((wariness * other.forward * inverse).copysign(side), zero);

        let normal = stiffness * (2.0 * step * step);
        let tangent = friction * (2.0 * step);
        xx += normal * toward_x * toward_x + tangent * toward_y * toward_y;
        yy += normal * toward_y * toward_y + tangent * toward_x * toward_x;
        xy += (normal - tangent) * toward_x * toward_y;

        let weight = other.near.select(
            (one - other.distance * other.distance * (1.0 / (STRIP * STRIP))).max(zero),
            zero,
        );
        weights += weight;
        drift_x += weight * relative_x;
        drift_y += weight * relative_y;
    }
    let force_x = force_x - own.desired_y * aside * SIDESTEP;
    let force_y = force_y + own.desired_x * aside * SIDESTEP;
    let weights = weights + 1.0;
    batch.note(&encounters);
    let density = weights * (1.0 / (0.5 * PI * STRIP * STRIP));
    let drift_x = drift_x / weights;
    let drift_y = drift_y / weights;
    std::array::from_fn(|lane| Load {
        force: Vec2::new(force_x[lane], force_y[lane]),
        squeezing: squeezing[lane],
        inertia: [xx[lane], xy[lane], yy[lane]],
        density: density[lane],
        drift: Vec2::new(drift_x[lane], drift_y[lane]),
    })
}

/// Whether someone stands about, or steps to a place to stand at.
#[inline(always)]
fn is_waiting(scene: &Scene, row: Row) -> bool {
    let intent = scene.wants.intents.get(row);
    intent.is_some_and(|intent| matches!(intent.aim, Aim::Stand | Aim::Toward(_)))
}

/// The share of the repulsion that each walker feels from their neighbour of one round.
#[inline(always)]
fn tolerances(scene: &Scene, waits: [bool; LANES], others: [Row; LANES]) -> [f32; LANES] {
    let mut shares = [1.0; LANES];
    if waits != [false; LANES] {
        for lane in (0..LANES).filter(|&lane| waits[lane] && is_waiting(scene, others[lane])) {
            shares[lane] = TOLERANCE;
        }
    }
    shares
}

/// Right to two parts in ten thousand for x from -20 to 10, and the same on every machine.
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
    use fearless_simd::Level;

    #[test]
    fn the_vector_exponential_is_near_the_true_one() {
        for x in (-190..100).map(|tenth| tenth as f32 * 0.1003) {
            let found =
                dispatch!(Level::new(), simd => exp(simd, f32x8::splat(simd, x)).to_array()[0]);
            assert!((found / x.exp() - 1.0).abs() < 2e-4, "{found} at {x}");
        }
    }
}
