//! `movement: velocity`, a first-order model in the family of Tordeux, Chraibi and Seyfried's collision-free speed
//! model. The manual's page on models gives the equations.
//!
//! A walker turns aside from the wished direction by a *veer*, and then walks as fast as the gap ahead allows. Three
//! rules keep that from locking. Of two who go the same way, exactly one is the *leader*, and only the follower can
//! be stopped. Those who meet head on both step to the right. And one who is held up by anyone but a leader
//! *squeezes*, turning sideways until the two can pass.

use super::batch::{Batch, Walker};
use super::continuous::Scene;
use super::neighbours::{Glimpse, Looks};
use super::snapshot::LANES;
use super::squeezing::{KEEP_RIGHT, SHOVE_SPEED, SQUEEZE, restlessness, squeezed};
use crate::body::{Body, Intent};
use fearless_simd::{Simd, f32x8, prelude::*};
use throng_layers::Vec2;

// One set of parameters serves every scenario; docs/validation.md says how it was found. Units are SI. Those that a
// script can set have their defaults in the compiler's schema.

/// The space to a leader that does not count toward the speed, and the least share of a gap that does.
const STAND_OFF: f32 = 0.09;
const SHUFFLE: f32 = 0.35;
/// The veer from any neighbour in sight, however far off. It spreads a stream over the width that it has.
const SPREAD: f32 = 0.35;
/// A neighbour is in the way within so many contact distances to either side of the direction taken.
const LANE: f32 = 1.2;
/// At the edge of that lane, the gap counts as so many times longer again. It grows with the fourth power of the
/// offset, so that in single file nobody gains by weaving.
const SLIP: f32 = 17.0;
/// The speed that a follower can never take from the one in front.
const CREEP: f32 = 0.05;

/// The weight of someone behind, against 1 for someone in front.
const REAR: f32 = 0.55;
/// The veer round someone who stands or comes the other way, and round a slower leader.
const DODGE: f32 = 3.0;
const OVERTAKE: f32 = 1.0;
/// The berth that a dodge seeks, in contact distances.
const BERTH: f32 = 1.8;
/// The random veer of one who makes no headway.
const SWAY: f32 = 0.2;
const MAX_VEER: f32 = 2.0;
/// The lag of the veer behind its aim.
const TURN_TIME: f32 = 0.6;

/// The speed that squeezing all the way assures.
const PRESS: f32 = 0.5;

/// The rates at which an overlap is undone: by most, and by a leader toward a follower.
const YIELD: f32 = 5.0;
const RESIST: f32 = 2.0;
/// The space that one who waits leaves to a walker; to another who stands, 0.3 of it.
const COURTESY: f32 = 0.3;
/// On stairs the time gap is divided by this times the share of the speed that is left, but by no less than the second.
/// That gives about 1 person a second for each metre of width.
const STAIR_HASTE: f32 = 1.4;
const SLOWEST_HASTE: f32 = 0.4;
/// Neighbours are looked for within a cell's height of a point this far ahead.
pub(super) const LOOK_AHEAD: f32 = 0.5;

/// One round of neighbours as the speed rule needs them, kept from the pass that finds the direction.
pub(super) struct Blockers {
    x: [f32; LANES],
    y: [f32; LANES],
    /// How far to the side they are still in the way; 0 where there is nobody.
    lane: [f32; LANES],
    /// The space between the two bodies.
    gap: [f32; LANES],
}

/// What the neighbours of each walker add up to.
struct Urges {
    /// The tangent of the angle to turn left by.
    veer: [f32; LANES],
    /// The velocity with which overlapping bodies part.
    shove_x: [f32; LANES],
    shove_y: [f32; LANES],
    /// A bit for each who has someone right in front who is not going their way.
    confronted: u64,
}

#[inline(always)]
pub(super) fn displacements<S: Simd>(
    simd: S,
    scene: &Scene,
    batch: &Batch,
    bodies: &mut [Body],
    blockers: &mut Vec<Blockers>,
) -> [Vec2; LANES] {
    let (own, mut speed) = (
        Looks::of(simd, &scene.snapshot.looks, batch.indices),
        [0.0; LANES],
    );
    speed
        .iter_mut()
        .zip(batch.walkers())
        .for_each(|(speed, walker)| *speed = walker.speed);
    let own = (own, f32x8::load_array(simd, speed));
    let urges = survey(simd, scene, batch, bodies, &own, blockers);
    let (way_x, way_y) = steer(simd, scene, batch, bodies, &own, &urges);
    let gaps = free_gaps(
        simd,
        f32x8::load_array(simd, way_x),
        f32x8::load_array(simd, way_y),
        blockers,
    );
    let (scenario, mut displacements) = (&scene.bundle.scenario, [Vec2::ZERO; LANES]);
    let per_gap = 1.0 / scenario.models.velocity.time_gap;
    for (lane, &Walker { place, speed, .. }) in batch.walkers().iter().enumerate() {
        let body = &bodies[place];
        let on_stairs = scenario
            .flight(throng_bundle::MapId(body.map))
            .is_some_and(|stairs| stairs.belt == 0.0)
            && speed > 0.0;
        let haste = if on_stairs {
            (STAIR_HASTE * speed / body.speed).clamp(SLOWEST_HASTE, 1.0)
        } else {
            1.0
        };
        let (way, shove) = (
            Vec2::new(way_x[lane], way_y[lane]),
            Vec2::new(urges.shove_x[lane], urges.shove_y[lane]),
        );
        displacements[lane] = (way * (gaps[lane] * haste * per_gap).max(0.0).min(speed) + shove)
            * scene.clock.step as f32;
    }
    displacements
}

/// The looks of the walkers, and their speeds.
type Own<S> = (Looks<S>, f32x8<S>);

/// The directions to walk in; zero for one who stands.
#[inline(always)]
fn steer<S: Simd>(
    simd: S,
    scene: &Scene,
    batch: &Batch,
    bodies: &mut [Body],
    (own, speed): &Own<S>,
    urges: &Urges,
) -> ([f32; LANES], [f32; LANES]) {
    let (step, one) = (scene.clock.step as f32, f32x8::splat(simd, 1.0));
    let (mut urge, mut restless, mut before) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
    for (lane, walker) in batch.walkers().iter().enumerate() {
        let body = &bodies[walker.place];
        // There is no room to veer in a tight spot, and no point in it on the last steps to a place in line.
        let freedom = match body.intent {
            Intent::Toward(point) => (point.distance(body.position) - 0.8).clamp(0.0, 1.0),
            _ if body.careful > 0 => 0.1,
            _ => 1.0,
        };
        (urge[lane], restless[lane], before[lane]) = (
            urges.veer[lane] * freedom,
            restlessness(scene, body),
            body.gait[1],
        );
    }
    let walks = (own.wish_x * own.wish_x + own.wish_y * own.wish_y).simd_gt(0.0);
    let onward = own.velocity_x * own.wish_x + own.velocity_y * own.wish_y;
    let headway = walks.select((onward / speed.max(0.01)).max(0.0).min(one), one);
    let (sway, before) = (
        f32x8::load_array(simd, restless) * SWAY * (one - headway),
        f32x8::load_array(simd, before),
    );
    let veer = walks.select(
        before + (f32x8::load_array(simd, urge) + sway - before) * (step / (TURN_TIME + step)),
        one * 0.0,
    );
    let (x, y) = (
        own.wish_x - own.wish_y * veer,
        own.wish_y + own.wish_x * veer,
    );
    let inverse = one / (x * x + y * y).sqrt().max(1e-6);
    let [mut way_x, mut way_y] = [(x * inverse).to_array(), (y * inverse).to_array()];
    let (headway, veer) = (headway.to_array(), veer.to_array());
    for (lane, walker) in batch.walkers().iter().enumerate() {
        let body = &mut bodies[walker.place];
        body.gait = [
            squeezed(
                body.gait[0],
                urges.confronted >> lane & 1 == 1,
                headway[lane],
                step,
            ),
            veer[lane],
        ];
        if walker.wish == Vec2::ZERO {
            continue;
        }
        if let Some(offset) = walker.walls.nearest {
            Vec2 {
                x: way_x[lane],
                y: way_y[lane],
            } = along_wall(
                Vec2::new(way_x[lane], way_y[lane]),
                offset,
                body.radius,
                walker,
            );
        }
        if !matches!(body.intent, Intent::Ahead | Intent::Wander) {
            body.facing = Vec2::new(way_x[lane], way_y[lane]);
        }
    }
    (way_x, way_y)
}

/// Along a wall and not into it, so that the gap ahead is judged in the direction really taken.
fn along_wall(
    direction: Vec2,
    offset: Vec2,
    radius: f32,
    &Walker { wish, speed, .. }: &Walker,
) -> Vec2 {
    let (toward, gap) = (
        offset.unit_or(Vec2::ZERO),
        (offset.length() - radius).max(0.0),
    );
    let excess = direction.dot(toward) - gap / (TURN_TIME * speed).max(0.05);
    let along = direction - toward * excess.max(0.0);
    if along.dot(wish) > 0.05 {
        along.unit_or(wish)
    } else {
        wish
    }
}

/// The first pass over the neighbours: who they are to each walker, and which way they turn it.
#[inline(always)]
fn survey<S: Simd>(
    simd: S,
    scene: &Scene,
    batch: &Batch,
    bodies: &[Body],
    &(own, speed): &Own<S>,
    blockers: &mut Vec<Blockers>,
) -> Urges {
    let (zero, one) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 1.0));
    let (looks, model) = (
        &scene.snapshot.looks[..],
        scene.bundle.scenario.models.velocity,
    );
    let mut courtesy = [0.0; LANES];
    for (lane, walker) in batch.walkers().iter().enumerate() {
        let body = &bodies[walker.place];
        courtesy[lane] = if body.intent == Intent::Stand || body.speed == 0.0 {
            COURTESY
        } else {
            0.0
        };
    }
    let courtesy = f32x8::load_array(simd, courtesy);
    // In a knot of crossing wishes, who leads can go round in a circle; one who has squeezed all the way gives up
    // on precedence.
    let desperation = (own.stance - 0.9).max(zero) * 10.0;
    let (per_range, per_horizon) = (1.0 / model.range, 1.0 / model.horizon);
    let (mut veer, mut shove_x, mut shove_y, mut confronted) =
        (zero, zero, zero, one.simd_lt(zero));
    blockers.clear();

    for round in 0..batch.rounds {
        let other = Glimpse::of(
            simd,
            looks,
            (&own, &batch.indices),
            batch.neighbours.round(round),
        );
        let Glimpse {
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
        } = other;
        confronted |= other.confronts();
        let (inverse, squeeze) = (
            one / distance,
            fellow.select(desperation, stance.max(own.stance)),
        );
        let slimness = one - squeeze * SQUEEZE;
        let contact = touch * slimness;
        let gap = distance - contact;

        let closeness = (one - gap * per_range).max(zero).min(one);
        let attention = forward * inverse * (0.5 * (1.0 - REAR)) + 0.5 * (1.0 + REAR);
        let repel = (closeness * closeness * model.repulsion + SPREAD) * attention * left * inverse;

        // Where they will be when this walker, unhindered, draws level with them.
        let closing = (speed - velocity_x * own.wish_x - velocity_y * own.wish_y).max(0.01);
        let time = (forward / closing).min(model.horizon);
        let miss = left + (velocity_y * own.wish_x - velocity_x * own.wish_y) * time;
        let threat = (one - miss.abs() / (contact * BERTH)).max(zero) * (one - time * per_horizon);
        let weight = fellow.select(leader.select(one * OVERTAKE, zero), one * DODGE);
        let dodge = (threat * weight).copysign(miss + opposed.select(one * KEEP_RIGHT, one * 1e-6));
        veer -= near.select(
            (repel + forward.simd_gt(0.0).select(dodge, zero)) * slimness,
            zero,
        );

        // Nobody is near enough for this in a lane without a neighbour.
        let crowding = (gap - walks.select(courtesy, courtesy * 0.3)).min(zero);
        let shove =
            crowding * (fellow & !leader).select(one * RESIST, one * YIELD) * slimness * inverse;
        shove_x += shove * x;
        shove_y += shove * y;

        // Nobody but a leader stops a walker dead: the one in front of a crowd can always move.
        let least = leader.select(
            desperation * (0.5 * PRESS),
            fellow.select(one * CREEP, squeeze * squeeze * PRESS),
        );
        let gap = leader
            .select((gap - STAND_OFF).max(gap * SHUFFLE), gap)
            .max(least * model.time_gap);
        let lane = near.select(contact * LANE, zero);
        blockers.push(Blockers {
            x: x.to_array(),
            y: y.to_array(),
            lane: lane.to_array(),
            gap: gap.to_array(),
        });
    }
    let limit = one * SHOVE_SPEED
        / (shove_x * shove_x + shove_y * shove_y)
            .sqrt()
            .max(SHOVE_SPEED);
    Urges {
        veer: veer.max(-MAX_VEER).min(MAX_VEER).to_array(),
        shove_x: (shove_x * limit).to_array(),
        shove_y: (shove_y * limit).to_array(),
        confronted: confronted.to_bitmask(),
    }
}

/// The second pass: each walker's least gap to a neighbour in their direction.
#[inline(always)]
fn free_gaps<S: Simd>(
    simd: S,
    way_x: f32x8<S>,
    way_y: f32x8<S>,
    blockers: &[Blockers],
) -> [f32; LANES] {
    let mut least = f32x8::splat(simd, 1e9);
    for block in blockers {
        let (x, y, lane) = (
            f32x8::load_array(simd, block.x),
            f32x8::load_array(simd, block.y),
            f32x8::load_array(simd, block.lane),
        );
        let (forward, aside) = (x * way_x + y * way_y, (y * way_x - x * way_y).abs());
        // One who would only be brushed counts as further off.
        let off_centre = aside / lane.max(1e-3);
        let square = off_centre * off_centre;
        let gap = f32x8::load_array(simd, block.gap) * (square * square * SLIP + 1.0);
        least = (forward.simd_gt(0.0) & aside.simd_lt(lane)).select(least.min(gap), least);
    }
    least.to_array()
}
