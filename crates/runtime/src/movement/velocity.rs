//! `movement: velocity`, a first-order model in the family of Tordeux, Chraibi and Seyfried's collision-free speed
//! model. The manual's page on models gives the equations.
//!
//! A walker turns aside from the wished direction by a *veer*, and then walks as fast as the gap ahead allows. Three
//! rules keep that from locking. Of two who go the same way, exactly one is the *leader*, and only the follower can
//! be stopped. Those who meet head on both step to the right. And one who is held up by anyone but a leader
//! *squeezes*, turning sideways until the two can pass.

use super::continuous::Scene;
use super::neighbours::{Glimpse, KEEP_RIGHT, SHOVE_SPEED, SQUEEZE, Viewer, headway, load, restlessness, squeezed};
use super::snapshot::LANES;
use super::walls::NearWalls;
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
const LOOK_AHEAD: f32 = 0.5;

/// Eight neighbours as the speed rule needs them, kept from the pass that finds the direction.
pub(super) struct Blockers {
    x: [f32; LANES],
    y: [f32; LANES],
    /// The distance between centres at which the two touch; 0 for a lane that holds no neighbour.
    contact: [f32; LANES],
    /// The space between the two bodies.
    gap: [f32; LANES],
}

/// What the neighbours add up to.
struct Urge {
    /// The tangent of the angle to turn left by.
    veer: f32,
    /// The velocity with which overlapping bodies part.
    shove: Vec2,
    /// Someone who is not going this way stands right in front.
    confronted: bool,
}

#[inline(always)]
pub(super) fn displacement<S: Simd>(
    simd: S,
    scene: &Scene,
    index: usize,
    body: &mut Body,
    speed: f32,
    walls: &NearWalls,
    blockers: &mut Vec<Blockers>,
) -> Vec2 {
    let (wish, step) = (scene.snapshot.wish(index), scene.clock.step as f32);
    let urge = survey(simd, scene, index, body, speed, walls, blockers);
    let shove = urge.shove * (SHOVE_SPEED / urge.shove.length().max(SHOVE_SPEED));
    let headway = headway(scene.snapshot.velocity(index), wish, speed);
    let squeeze = squeezed(body.gait[0], urge.confronted, headway, step);
    if wish == Vec2::ZERO {
        body.gait = [squeeze, 0.0];
        return shove * step;
    }
    let sway = SWAY * restlessness(scene, body) * (1.0 - headway);
    // There is no room to veer in a tight spot, and no point in it on the last steps to a place in line.
    let freedom = match body.intent {
        Intent::Toward(point) => (point.distance(body.position) - 0.8).clamp(0.0, 1.0),
        _ if body.careful > 0 => 0.1,
        _ => 1.0,
    };
    let aim = urge.veer.clamp(-MAX_VEER, MAX_VEER) * freedom + sway;
    let veer = body.gait[1] + (aim - body.gait[1]) * (step / (TURN_TIME + step));
    body.gait = [squeeze, veer];
    let mut direction = (wish + wish.left() * veer).unit_or(wish);
    if let Some(offset) = walls.nearest {
        // Walk along a wall and not into it, so that the gap ahead is judged in the direction really taken.
        let (toward, gap) = (offset.unit_or(Vec2::ZERO), (offset.length() - body.radius).max(0.0));
        let excess = direction.dot(toward) - gap / (TURN_TIME * speed).max(0.05);
        let along = direction - toward * excess.max(0.0);
        direction = if along.dot(wish) > 0.05 { along.unit_or(wish) } else { wish };
    }
    if !matches!(body.intent, Intent::Ahead | Intent::Wander) {
        body.facing = direction;
    }
    let on_stairs = scene.bundle.scenario.flight(body.map).is_some_and(|stairs| stairs.belt == 0.0);
    let haste = if on_stairs { (STAIR_HASTE * speed / body.speed).clamp(SLOWEST_HASTE, 1.0) } else { 1.0 };
    let allowed = free_gap(simd, direction, blockers) * haste / scene.bundle.scenario.models.velocity.time_gap;
    (direction * allowed.clamp(0.0, speed) + shove) * step
}

/// The first pass over the neighbours: who they are to this walker, and which way they turn it.
#[inline(always)]
fn survey<S: Simd>(
    simd: S,
    scene: &Scene,
    index: usize,
    body: &Body,
    speed: f32,
    walls: &NearWalls,
    blockers: &mut Vec<Blockers>,
) -> Urge {
    let (zero, one) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 1.0));
    let (crowd, wish, model) = (scene.snapshot, scene.snapshot.wish(index), &scene.bundle.scenario.models.velocity);
    let viewer = Viewer { index, position: body.position, wish, ahead: wish * LOOK_AHEAD, walls };

    let (mut veer, mut shove_x, mut shove_y, mut confronted) = (zero, zero, zero, one.simd_lt(zero));
    let courtesy = if body.intent == Intent::Stand || body.speed == 0.0 { COURTESY } else { 0.0 };
    // In a knot of crossing wishes, who leads can go round in a circle; one who has squeezed all the way gives up
    // on precedence.
    let desperation = (body.gait[0] - 0.9).max(0.0) * 10.0;
    blockers.clear();

    for slice in scene.cells.around(body.map, body.position + viewer.ahead) {
        for first in slice.clone().step_by(LANES) {
            let Some(other) = viewer.glimpse(simd, scene, first..slice.end) else { continue };
            let Glimpse { near, x, y, distance, forward, left, stance, walks, opposed, fellow, leader } = other;
            let (inverse, in_front, follower) = (one / distance, near & forward.simd_gt(0.0), fellow & !leader);
            let touch = load(simd, &crowd.radius, first) + body.radius;
            confronted |= other.confronts(touch);
            let squeeze = fellow.select(one * desperation, stance.max(body.gait[0]));
            let contact = touch * (one - squeeze * SQUEEZE);
            let gap = distance - contact;

            let closeness = (one - gap * (1.0 / model.range)).max(zero).min(one);
            let attention = (forward * inverse + 1.0) * (0.5 * (1.0 - REAR)) + REAR;
            let repel = (closeness * closeness * model.repulsion + SPREAD) * attention * left * inverse;

            // Where they will be when this walker, unhindered, draws level with them.
            let (velocity_x, velocity_y) = (load(simd, &crowd.velocity_x, first), load(simd, &crowd.velocity_y, first));
            let closing = (one * speed - velocity_x * wish.x - velocity_y * wish.y).max(0.01);
            let time = (forward / closing).min(model.horizon);
            let miss = left + (velocity_y * wish.x - velocity_x * wish.y) * time;
            let threat = (one - miss.abs() / (contact * BERTH)).max(zero) * (one - time * (1.0 / model.horizon));
            let weight = fellow.select(leader.select(one * OVERTAKE, zero), one * DODGE);
            let dodge = (threat * weight).copysign(miss + opposed.select(one * KEEP_RIGHT, one * 1e-6));
            veer -= (near.select(repel, zero) + in_front.select(dodge, zero)) * (one - squeeze * SQUEEZE);

            let give = follower.select(one * RESIST, one * YIELD) * (one - squeeze * SQUEEZE);
            let crowding = gap - walks.select(one * courtesy, one * (0.3 * courtesy));
            let shove = (near & crowding.simd_lt(0.0)).select(crowding * give * inverse, zero);
            shove_x += shove * x;
            shove_y += shove * y;

            // Nobody but a leader stops a walker dead: the one in front of a crowd can always move.
            let least = fellow.select(one * CREEP, squeeze * squeeze * PRESS) * model.time_gap;
            let gap = leader.select((gap - STAND_OFF).max(gap * SHUFFLE), gap);
            blockers.push(Blockers {
                x: x.to_array(),
                y: y.to_array(),
                contact: near.select(contact, zero).to_array(),
                gap: gap.max(leader.select(one * (desperation * 0.5 * PRESS * model.time_gap), least)).to_array(),
            });
        }
    }
    Urge {
        veer: veer.reduce_sum(),
        shove: Vec2::new(shove_x.reduce_sum(), shove_y.reduce_sum()),
        confronted: confronted.any_true(),
    }
}

/// The second pass: the least gap to a neighbour in this direction.
#[inline(always)]
fn free_gap<S: Simd>(simd: S, direction: Vec2, blockers: &[Blockers]) -> f32 {
    let mut least = f32x8::splat(simd, f32::MAX);
    for block in blockers {
        let (x, y) = (load(simd, &block.x, 0), load(simd, &block.y, 0));
        let (forward, aside) = (x * direction.x + y * direction.y, (y * direction.x - x * direction.y).abs());
        let lane = load(simd, &block.contact, 0) * LANE;
        // One who would only be brushed counts as further off.
        let off_centre = aside / lane.max(1e-3);
        let square = off_centre * off_centre;
        let gap = load(simd, &block.gap, 0) * (square * square * SLIP + 1.0);
        least = (forward.simd_gt(0.0) & aside.simd_lt(lane)).select(least.min(gap), least);
    }
    least.reduce_min()
}
