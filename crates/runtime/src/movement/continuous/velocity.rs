//! `movement: velocity`, a first-order model in the family of Tordeux, Chraibi and Seyfried's
//! collision-free speed model. The manual's page on models gives the equations.
//!
//! A walker turns aside from the desired direction by a *veer*, and then walks as fast as the gap
//! ahead allows. Three rules keep that from locking:
//! - Of two who go the same way, exactly one is the *leader*, and only the follower can be stopped.
//! - Those who meet head on both step to the right.
//! - One who is held up by anyone but a leader *squeezes*, turning sideways until the two can pass.

use super::batch::{Batch, Chunk, Walker};
use super::neighbours::{Appearances, Neighbour};
use super::posture::{KEEP_RIGHT, SHOVE_SPEED, SQUEEZE};
use super::steering::Steering;
use super::view::Scene;
use crate::cells::LANES;
use crate::people::{Aim, Body};
use fearless_simd::{Simd, dispatch, f32x8, prelude::*};
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use throng_layers::Vec2;

// One set of parameters serves every scenario; docs/validation.md says how it was found.
// Units are SI. Those that a script can set have their defaults in the compiler.

/// The space to a leader that does not count toward the speed.
const STAND_OFF: f32 = 0.09;
/// The least share of a gap to a leader that does count.
const SHUFFLE: f32 = 0.35;
/// The veer from any neighbour in sight, however far off. It spreads a stream over its width.
const SPREAD: f32 = 0.35;
/// A neighbour is in the way within so many contact distances to either side.
const LANE: f32 = 1.2;
/// At the edge of that lane, the gap counts as so many times longer again. It grows with the
/// fourth power of the offset, so that in single file nobody gains by weaving.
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
/// On stairs a gap counts for this times the share of the level speed that is left.
/// That gives about 1 person a second for each metre of width.
const STAIR_GAP_FACTOR: f32 = 1.4;
/// It counts for no less than this.
const LEAST_GAP_FACTOR: f32 = 0.4;
/// Neighbours are looked for round a point this far ahead.
const LOOK_AHEAD: f32 = 0.5;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Velocity {
    /// The tangent of the angle by which they have turned left from their desired direction.
    veer: f32,
}

/// One round of neighbours as the speed rule needs them. It is kept from the first pass.
struct Blockers {
    x: [f32; LANES],
    y: [f32; LANES],
    /// How far to the side they are still in the way; 0 where there is nobody.
    lane: [f32; LANES],
    /// The space between the two bodies.
    gap: [f32; LANES],
}

thread_local! {
    /// Kept so that a step allocates nothing.
    static BLOCKERS: RefCell<Vec<Blockers>> = RefCell::default();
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

/// The walkers of a batch.
struct Walkers<S: Simd> {
    appearances: Appearances<S>,
    speed: f32x8<S>,
}

/// The unit vector that each walker takes, or zero for one who stands.
struct Directions {
    x: [f32; LANES],
    y: [f32; LANES],
}

impl Steering for Velocity {
    type Plan = ();

    fn displacements(
        scene: &Scene,
        _: &(),
        batch: &mut Batch,
        chunk: &mut Chunk,
        states: &mut [Velocity],
    ) -> [Vec2; LANES] {
        BLOCKERS.with_borrow_mut(|blockers| {
            dispatch!(scene.level, simd => {
                displacements(simd, scene, batch, chunk, states, blockers)
            })
        })
    }
}

#[inline(always)]
fn displacements<S: Simd>(
    simd: S,
    scene: &Scene,
    batch: &mut Batch,
    chunk: &mut Chunk,
    states: &mut [Velocity],
    blockers: &mut Vec<Blockers>,
) -> [Vec2; LANES] {
    batch.find_neighbours(simd, scene, chunk, LOOK_AHEAD);
    let mut speeds = [0.0; LANES];
    for (speed, walker) in speeds.iter_mut().zip(batch.walkers()) {
        *speed = walker.speed;
    }
    let walkers = Walkers {
        appearances: Appearances::of(simd, &scene.view.appearances, batch.rows),
        speed: f32x8::load_array(simd, speeds),
    };
    let urges = survey(simd, scene, batch, &walkers, blockers);
    let directions = steer(simd, scene, batch, chunk, states, &walkers, &urges);
    let gaps = free_gaps(simd, &directions, blockers);

    let per_time_gap = 1.0 / scene.world.bundle.scenario.models.velocity.time_gap;
    let mut displacements = [Vec2::ZERO; LANES];
    for (lane, walker) in batch.walkers().iter().enumerate() {
        let gap = gaps[lane] * gap_factor(scene, walker, &chunk.bodies[walker.place]);
        let speed = (gap * per_time_gap).max(0.0).min(walker.speed);
        let direction = Vec2::new(directions.x[lane], directions.y[lane]);
        let shove = Vec2::new(urges.shove_x[lane], urges.shove_y[lane]);
        displacements[lane] = (direction * speed + shove) * scene.world.step();
    }
    displacements
}

/// What a gap counts for. It is less than 1 on stairs, where people keep a longer time gap.
#[inline(always)]
fn gap_factor(scene: &Scene, walker: &Walker, body: &Body) -> f32 {
    let flight = scene.world.bundle.scenario.flight(body.map);
    if flight.is_some_and(|stairs| stairs.belt == 0.0) && walker.speed > 0.0 {
        (STAIR_GAP_FACTOR * walker.speed / walker.intent.speed).clamp(LEAST_GAP_FACTOR, 1.0)
    } else {
        1.0
    }
}

/// Lets each walker's veer follow its urge, and gives the directions to walk in.
#[inline(always)]
fn steer<S: Simd>(
    simd: S,
    scene: &Scene,
    batch: &Batch,
    chunk: &mut Chunk,
    states: &mut [Velocity],
    walkers: &Walkers<S>,
    urges: &Urges,
) -> Directions {
    let step = scene.world.step();
    let mut urge = [0.0; LANES];
    let mut before = [0.0; LANES];
    for (lane, walker) in batch.walkers().iter().enumerate() {
        let position = chunk.bodies[walker.place].position;
        // Veering is pointless on the last steps to a place in line, and impossible in a tight
        // spot.
        let freedom = match walker.intent.aim {
            Aim::Toward(point) => (point.distance(position) - 0.8).clamp(0.0, 1.0),
            _ if chunk.postures[walker.place].picks_way() => 0.1,
            _ => 1.0,
        };
        urge[lane] = urges.veer[lane] * freedom;
        before[lane] = states[walker.place].veer;
    }

    let own = &walkers.appearances;
    let zero = f32x8::splat(simd, 0.0);
    let one = f32x8::splat(simd, 1.0);
    let walks = (own.desired_x * own.desired_x + own.desired_y * own.desired_y).simd_gt(0.0);
    let onward = own.velocity_x * own.desired_x + own.velocity_y * own.desired_y;
    let headway = walks.select((onward / walkers.speed.max(0.01)).max(0.0).min(one), one);
    let before = f32x8::load_array(simd, before);
    let change = (f32x8::load_array(simd, urge) - before) * (step / (TURN_TIME + step));
    let veer = walks.select(before + change, zero);
    let x = own.desired_x - own.desired_y * veer;
    let y = own.desired_y + own.desired_x * veer;
    let inverse = one / (x * x + y * y).sqrt().max(1e-6);
    let mut directions = Directions {
        x: (x * inverse).to_array(),
        y: (y * inverse).to_array(),
    };

    let headway = headway.to_array();
    let veer = veer.to_array();
    for (lane, walker) in batch.walkers().iter().enumerate() {
        let confronted = urges.confronted >> lane & 1 == 1;
        chunk.postures[walker.place].update_squeeze(confronted, headway[lane], step);
        states[walker.place].veer = veer[lane];
        if walker.desired == Vec2::ZERO {
            continue;
        }
        let body = &mut chunk.bodies[walker.place];
        let mut direction = Vec2::new(directions.x[lane], directions.y[lane]);
        if let Some(to_wall) = walker.walls.nearest {
            direction = along_wall(direction, to_wall, body.radius, walker);
            directions.x[lane] = direction.x;
            directions.y[lane] = direction.y;
        }
        if !walker.intent.aim.goes_by_facing() {
            body.facing = direction;
        }
    }
    directions
}

/// Along a wall and not into it, so that the gap ahead is judged in the direction really taken.
fn along_wall(direction: Vec2, to_wall: Vec2, radius: f32, walker: &Walker) -> Vec2 {
    let toward = to_wall.unit_or(Vec2::ZERO);
    let gap = (to_wall.length() - radius).max(0.0);
    let excess = direction.dot(toward) - gap / (TURN_TIME * walker.speed).max(0.05);
    let along = direction - toward * excess.max(0.0);
    if along.dot(walker.desired) > 0.05 {
        along.unit_or(walker.desired)
    } else {
        walker.desired
    }
}

/// The first pass over the neighbours: who they are to each walker, and which way they turn it.
#[inline(always)]
fn survey<S: Simd>(
    simd: S,
    scene: &Scene,
    batch: &Batch,
    walkers: &Walkers<S>,
    blockers: &mut Vec<Blockers>,
) -> Urges {
    let Walkers {
        appearances: own,
        speed,
    } = *walkers;
    let model = scene.world.bundle.scenario.models.velocity;
    let zero = f32x8::splat(simd, 0.0);
    let one = f32x8::splat(simd, 1.0);
    let mut courtesy = [0.0; LANES];
    for (courtesy, walker) in courtesy.iter_mut().zip(batch.walkers()) {
        let waits = walker.intent.aim == Aim::Stand || walker.intent.speed == 0.0;
        *courtesy = if waits { COURTESY } else { 0.0 };
    }
    let courtesy = f32x8::load_array(simd, courtesy);
    // Where many ways cross, who leads whom can go round in a circle.
    // So someone who has squeezed all the way gives up on precedence.
    let desperation = (own.stance - 0.9).max(zero) * 10.0;
    let per_range = 1.0 / model.range;
    let per_horizon = 1.0 / model.horizon;
    let [mut veer, mut shove_x, mut shove_y] = [zero; 3];
    let mut confronted = one.simd_lt(zero);
    blockers.clear();

    for round in 0..batch.neighbours.rounds() {
        let other = Neighbour::of(simd, scene, &own, batch.neighbours.round(round));
        let Neighbour {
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
        let inverse = one / distance;
        let squeeze = fellow.select(desperation, stance.max(own.stance));
        let slimness = one - squeeze * SQUEEZE;
        let contact = touch * slimness;
        let gap = distance - contact;

        let closeness = (one - gap * per_range).max(zero).min(one);
        let attention = forward * inverse * (0.5 * (1.0 - REAR)) + 0.5 * (1.0 + REAR);
        let repel = (closeness * closeness * model.repulsion + SPREAD) * attention * left * inverse;

        // Where they will be when this walker, unhindered, draws level with them.
        let closing = (speed - velocity_x * own.desired_x - velocity_y * own.desired_y).max(0.01);
        let time = (forward / closing).min(model.horizon);
        let miss = left + (velocity_y * own.desired_x - velocity_x * own.desired_y) * time;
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
fn free_gaps<S: Simd>(simd: S, directions: &Directions, blockers: &[Blockers]) -> [f32; LANES] {
    let way_x = f32x8::load_array(simd, directions.x);
    let way_y = f32x8::load_array(simd, directions.y);
    let mut least = f32x8::splat(simd, 1e9);
    for block in blockers {
        let x = f32x8::load_array(simd, block.x);
        let y = f32x8::load_array(simd, block.y);
        let lane = f32x8::load_array(simd, block.lane);
        let forward = x * way_x + y * way_y;
        let aside = (y * way_x - x * way_y).abs();
        // One who would only be brushed counts as further off.
        let off_centre = aside / lane.max(1e-3);
        let square = off_centre * off_centre;
        let gap = f32x8::load_array(simd, block.gap) * (square * square * SLIP + 1.0);
        least = (forward.simd_gt(0.0) & aside.simd_lt(lane)).select(least.min(gap), least);
    }
    least.to_array()
}
