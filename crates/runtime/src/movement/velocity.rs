//! `movement: velocity`, a first-order model in the family of Tordeux, Chraibi and Seyfried's collision-free speed
//! model. The manual's page on models gives the equations.
//!
//! A walker turns aside from the wished direction by a *veer*, and then walks as fast as the gap ahead allows. Three
//! rules keep that from locking. Of two who go the same way, exactly one is the *leader*, and only the follower keeps
//! a full time gap. Those who meet head on both step to the right. And one who is held up by anyone but a leader
//! *squeezes*, turning sideways until the two can pass.

use super::continuous::Scene;
use super::snapshot::LANES;
use super::walls::NearWalls;
use crate::body::{Body, Intent};
use crate::cells::ROW;
use crate::random::mix;
use fearless_simd::{Simd, f32x8, prelude::*};
use throng_layers::Vec2;

// One set of parameters serves every scenario; docs/validation.md says how it was found. Units are SI.

/// The time gap kept to a leader, and to anyone else.
const TIME_GAP: f32 = 0.74;
const SHORT_GAP: f32 = 0.55;
/// A neighbour is in the way within so many contact distances to either side of the direction taken.
const LANE: f32 = 1.25;
/// At the edge of that lane, the gap counts as so many times longer again.
const SLIP: f32 = 4.0;
/// The speed that a follower can never take from the one in front.
const CREEP: f32 = 0.05;

/// The veer away from a body that touches one's side, and the gap at which that fades.
const REPEL: f32 = 4.0;
const REPEL_RANGE: f32 = 0.65;
/// The weight of someone behind, against 1 for someone in front.
const REAR: f32 = 0.6;
/// The veer round someone who stands or comes the other way, and round a slower leader.
const DODGE: f32 = 3.0;
const OVERTAKE: f32 = 0.7;
/// How long before a meeting the dodge begins, and the berth that it seeks in contact distances.
const HORIZON: f32 = 3.2;
const BERTH: f32 = 1.8;
/// Someone oncoming is passed on the right unless they are this far to the right already.
const KEEP_RIGHT: f32 = 0.18;
/// Two wishes are opposed when their cosine is below this.
const OPPOSED: f32 = -0.3;
/// The random veer of one who makes no headway.
const SWAY: f32 = 0.2;
const MAX_VEER: f32 = 2.3;
/// The lag of the veer behind its aim.
const TURN_TIME: f32 = 0.3;

/// One who is confronted squeezes while making less than this share of their speed.
const HELD: f32 = 0.25;
/// The time to turn fully sideways, and back when walking freely.
const SQUEEZE_TIME: f32 = 3.0;
/// The last tenth of that, in which precedence is given up, comes this much more slowly.
const LAST_RESORT: f32 = 0.04;
/// The share of the contact distance that this saves, and the speed that it then assures.
const SQUEEZE: f32 = 0.6;
const PRESS: f32 = 0.5;

/// The rates at which an overlap is undone: by most, and by a leader toward a follower.
const YIELD: f32 = 5.0;
const RESIST: f32 = 2.0;
/// The space that one who waits leaves to a walker; to another who stands, 0.3 of it.
const COURTESY: f32 = 0.3;
/// The fastest that anyone is shoved.
pub(super) const SHOVE_SPEED: f32 = 0.6;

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
    /// One over the time gap that is kept to them.
    haste: [f32; LANES],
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
    if wish == Vec2::ZERO {
        body.gait = [(body.gait[0] - step / SQUEEZE_TIME).max(0.0), 0.0];
        return shove * step;
    }
    let velocity = Vec2::new(scene.snapshot.velocity_x[index], scene.snapshot.velocity_y[index]);
    let headway = (velocity.dot(wish) / speed.max(0.01)).clamp(0.0, 1.0);

    // The slower, the more restless: this breaks every tie that symmetry could keep up.
    let half_seconds = (f64::from(scene.clock.steps) * scene.clock.step * 2.0) as u32;
    let sway = mix(body.salt.into(), half_seconds.into()) as i32 as f32 / i32::MAX as f32;
    let sway = if body.hindered { SWAY * sway * (1.0 - headway) } else { 0.0 };
    // There is no room to veer in a tight spot, and no point in it on the last steps to a place in line.
    let freedom = match body.intent {
        Intent::Toward(point) => (point.distance(body.position) - 0.8).clamp(0.0, 1.0),
        _ if body.careful > 0 => 0.1,
        _ => 1.0,
    };
    let aim = urge.veer.clamp(-MAX_VEER, MAX_VEER) * freedom + sway;
    let [squeeze, veer] = body.gait;
    let veer = veer + (aim - veer) * (step / (TURN_TIME + step));
    let held = urge.confronted && headway < HELD;
    let squeeze = squeeze
        + step / SQUEEZE_TIME
            * if !held {
                -headway
            } else if squeeze < 0.9 {
                1.0
            } else {
                LAST_RESORT
            };
    body.gait = [squeeze.clamp(0.0, 1.0), veer];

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
    (direction * free_speed(simd, direction, blockers).clamp(0.0, speed) + shove) * step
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
    let lanes = f32x8::load_array(simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    let (crowd, p, wish) = (scene.snapshot, body.position, scene.snapshot.wish(index));
    let ahead = wish * LOOK_AHEAD;
    let (mut veer, mut shove_x, mut shove_y, mut confronted) = (zero, zero, zero, one.simd_lt(zero));
    let courtesy = if body.intent == Intent::Stand { COURTESY } else { 0.0 };
    // In a knot of crossing wishes, who leads can go round in a circle; one who has squeezed all the way gives up
    // on precedence.
    let desperation = (body.gait[0] - 0.9).max(0.0) * 10.0;
    blockers.clear();

    for slice in scene.cells.around(body.map, p + ahead) {
        let mut at = slice.start;
        while at < slice.end {
            let first = at;
            at += LANES;
            let order = lanes + (first as i32 - index as i32) as f32;
            let (x, y) = (load(simd, &crowd.x, first) - p.x, load(simd, &crowd.y, first) - p.y);
            let (off_x, off_y) = (x - ahead.x, y - ahead.y);
            let in_slice = lanes.simd_lt((slice.end - first) as i32 as f32) & order.simd_ne(0.0);
            let mut near = in_slice & (off_x * off_x + off_y * off_y).simd_lt(ROW * ROW);
            if !near.any_true() {
                continue;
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
            let x = (x * x + y * y).simd_lt(1e-8).select((one * 1e-3).copysign(order), x);
            let distance = (x * x + y * y).sqrt();
            let inverse = one / distance;
            let (forward, left) = (x * wish.x + y * wish.y, y * wish.x - x * wish.y);
            let in_front = near & forward.simd_gt(0.0);

            let opposed = (their_x * wish.x + their_y * wish.y).simd_lt(OPPOSED);
            let walks = (their_x * their_x + their_y * their_y).simd_gt(0.5);
            let fellow = !opposed & walks;
            // Measured along the sum of both wishes, so the two never both follow.
            let leader = fellow & (forward + x * their_x + y * their_y).simd_gt(0.0);
            let follower = fellow & !leader;

            let touch = load(simd, &crowd.radius, first) + body.radius;
            confronted |= in_front & !fellow & left.abs().simd_lt(touch) & distance.simd_lt(touch + 0.4);
            let squeeze = fellow.select(one * desperation, stance.max(body.gait[0]));
            let contact = touch * (one - squeeze * SQUEEZE);
            let gap = distance - contact;

            let closeness = (one - gap * (1.0 / REPEL_RANGE)).max(zero).min(one);
            let attention = (forward * inverse + 1.0) * (0.5 * (1.0 - REAR)) + REAR;
            let repel = closeness * closeness * attention * left * inverse * REPEL;

            // Where they will be when this walker, unhindered, draws level with them.
            let (velocity_x, velocity_y) = (load(simd, &crowd.velocity_x, first), load(simd, &crowd.velocity_y, first));
            let closing = (one * speed - velocity_x * wish.x - velocity_y * wish.y).max(0.01);
            let time = (forward / closing).min(HORIZON);
            let miss = left + (velocity_y * wish.x - velocity_x * wish.y) * time;
            let threat = (one - miss.abs() / (contact * BERTH)).max(zero) * (one - time * (1.0 / HORIZON));
            let weight = fellow.select(leader.select(one * OVERTAKE, zero), one * DODGE);
            let dodge = (threat * weight).copysign(miss + opposed.select(one * KEEP_RIGHT, one * 1e-6));
            veer -= (near.select(repel, zero) + in_front.select(dodge, zero)) * (one - squeeze * SQUEEZE);

            let give = follower.select(one * RESIST, one * YIELD) * (one - squeeze * SQUEEZE);
            let crowding = gap - walks.select(one * courtesy, one * (0.3 * courtesy));
            let shove = (near & crowding.simd_lt(0.0)).select(crowding * give * inverse, zero);
            shove_x += shove * x;
            shove_y += shove * y;

            // Nobody but a leader stops a walker dead: the one in front of a crowd can always move.
            let least = fellow.select(one * CREEP, squeeze * squeeze * PRESS) * SHORT_GAP;
            blockers.push(Blockers {
                x: x.to_array(),
                y: y.to_array(),
                contact: near.select(contact, zero).to_array(),
                gap: gap.max(leader.select(one * (desperation * 0.5 * PRESS * TIME_GAP), least)).to_array(),
                haste: leader.select(one * (1.0 / TIME_GAP), one * (1.0 / SHORT_GAP)).to_array(),
            });
        }
    }
    Urge {
        veer: veer.reduce_sum(),
        shove: Vec2::new(shove_x.reduce_sum(), shove_y.reduce_sum()),
        confronted: confronted.any_true(),
    }
}

/// The second pass: the speed that the neighbours allow in this direction.
#[inline(always)]
fn free_speed<S: Simd>(simd: S, direction: Vec2, blockers: &[Blockers]) -> f32 {
    let mut least = f32x8::splat(simd, f32::MAX);
    for block in blockers {
        let (x, y) = (load(simd, &block.x, 0), load(simd, &block.y, 0));
        let (forward, aside) = (x * direction.x + y * direction.y, (y * direction.x - x * direction.y).abs());
        let lane = load(simd, &block.contact, 0) * LANE;
        // One who would only be brushed counts as further off.
        let off_centre = aside / lane.max(1e-3);
        let speed = load(simd, &block.gap, 0) * (off_centre * off_centre * SLIP + 1.0) * load(simd, &block.haste, 0);
        least = (forward.simd_gt(0.0) & aside.simd_lt(lane)).select(least.min(speed), least);
    }
    least.reduce_min()
}

/// A function and not a closure, which would be compiled without the vector instructions.
#[inline(always)]
fn load<S: Simd>(simd: S, array: &[f32], first: usize) -> f32x8<S> {
    f32x8::from_slice(simd, &array[first..first + LANES])
}
