//! `movement: velocity`, a first-order model in the family of Tordeux, Chraibi and Seyfried's
//! collision-free speed model. The manual's page on models gives the equations.
//!
//! A walker turns aside from the desired direction by a *veer*, and then walks as fast as the gap
//! ahead allows. Of two who go the same way, exactly one is the *leader*, and only the follower can
//! be stopped. Anyone else is dodged, or squeezed past sideways.

use super::batch::{Batch, Chunk, Walker};
use super::neighbours::{Appearances, Encounters, Neighbour};
use super::posture::{KEEP_RIGHT, SHOVE_SPEED};
use super::steering::Steering;
use super::view::Scene;
use crate::cells::LANES;
use crate::people::Aim;
use fearless_simd::{Simd, dispatch, f32x8, prelude::*};
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use throng_bundle::VelocityModel;
use throng_layers::Vec2;

// The parameters that validation/fit.py sets are keys of `velocity { }`, and have their defaults in
// the compiler. Units are SI.

// Fitted to the same runs once, and then rounded and held.

/// At the edge of the lane ahead, a gap counts as so many times longer again. It grows with the
/// fourth power of the offset, so that in single file nobody gains by weaving.
const SLIP: f32 = 11.0;
/// The weight of someone behind, against 1 for someone in front.
const REAR: f32 = 0.35;
/// The lag of the veer behind its aim.
const TURN_TIME: f32 = 0.5;
/// The speed of squeezing past someone sideways.
const SIDEWAYS_SPEED: f32 = 0.4;
/// With so many neighbours in sight, a walker begins to feel urgency, and feels all of it.
const CROWDED: f32 = 8.0;
const PACKED: f32 = 26.0;
/// The lag of their urgency behind that.
const URGENCY_TIME: f32 = 9.0;

// Not fitted.

const MAX_VEER: f32 = 2.0;
/// The speed that a follower can never take from the one in front.
const CREEP: f32 = 0.05;
/// The rates at which an overlap is undone: by most, and by a leader toward a follower.
const YIELD: f32 = 5.0;
const RESIST: f32 = 2.0;
/// The space that one who waits leaves to a walker; to another who stands, 0.3 of it.
const COURTESY: f32 = 0.3;
/// Neighbours are looked for round a point this far ahead.
const LOOK_AHEAD: f32 = 0.5;
/// On stairs the treads set the spacing, and a gap counts so many times.
const ON_TREADS: f32 = 2.0;
/// Among no more neighbours than this, a walker looks which side of one has room to pass.
const FEW: usize = 3;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Velocity {
    /// The tangent of the angle by which they have turned left from their desired direction.
    veer: f32,
    /// How far the crowd round them has made them close up, from 0 to 1.
    urgency: f32,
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
}

/// The walkers of a batch.
struct Walkers<S: Simd> {
    appearances: Appearances<S>,
    speed: f32x8<S>,
    /// How far each could move to the left and to the right before a wall, if they look.
    room_left: f32x8<S>,
    room_right: f32x8<S>,
}

/// The unit vector that each walker takes, or zero for one who stands.
struct Directions {
    x: [f32; LANES],
    y: [f32; LANES],
}

impl<S: Simd> Walkers<S> {
    #[inline(always)]
    fn of(simd: S, scene: &Scene, batch: &Batch, chunk: &Chunk) -> Self {
        let mut speed = [0.0; LANES];
        let mut room_left = [f32::INFINITY; LANES];
        let mut room_right = [f32::INFINITY; LANES];
        for (lane, walker) in batch.walkers().iter().enumerate() {
            speed[lane] = walker.speed;
            let walls = &walker.walls;
            if !walls.screens.is_empty() && (1..=FEW).contains(&batch.neighbours.of(lane).len()) {
                let radius = chunk.bodies[walker.place].radius;
                let left = walker.desired.left();
                room_left[lane] = walls.distance_along(left) - radius;
                room_right[lane] = walls.distance_along(left * -1.0) - radius;
            }
        }
        Walkers {
            appearances: Appearances::of(simd, &scene.view.appearances, batch.rows),
            speed: f32x8::load_array(simd, speed),
            room_left: f32x8::load_array(simd, room_left),
            room_right: f32x8::load_array(simd, room_right),
        }
    }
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
    let walkers = Walkers::of(simd, scene, batch, chunk);
    let urges = survey(simd, scene, batch, &walkers, blockers);
    let directions = steer(simd, scene, batch, chunk, states, &walkers, &urges);
    let gaps = free_gaps(simd, &directions, blockers);

    let model = &scene.world.bundle.scenario.models.velocity;
    let step = scene.world.step();
    let per_time_gap = 1.0 / model.time_gap;
    let lag = step / (URGENCY_TIME + step);
    let mut displacements = [Vec2::ZERO; LANES];
    for (lane, walker) in batch.walkers().iter().enumerate() {
        let neighbours = batch.neighbours.of(lane).len() as f32;
        let crowding = ((neighbours - CROWDED) * (1.0 / (PACKED - CROWDED))).clamp(0.0, 1.0);
        let urgency = &mut states[walker.place].urgency;
        *urgency += (crowding - *urgency) * lag;
        let haste = if walker.is_on_treads {
            ON_TREADS
        } else {
            1.0 + model.urgency * *urgency
        };
        let speed = (gaps[lane] * haste * per_time_gap)
            .max(0.0)
            .min(walker.speed);
        let direction = Vec2::new(directions.x[lane], directions.y[lane]);
        let shove = Vec2::new(urges.shove_x[lane], urges.shove_y[lane]);
        displacements[lane] = (direction * speed + shove) * step;
    }
    displacements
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
        let confronted = walker.encounter.is_confronted;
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
    batch: &mut Batch,
    walkers: &Walkers<S>,
    blockers: &mut Vec<Blockers>,
) -> Urges {
    let own = walkers.appearances;
    let model = scene.world.bundle.scenario.models.velocity;
    let zero = f32x8::splat(simd, 0.0);
    let one = f32x8::splat(simd, 1.0);
    let mut courtesy = [0.0; LANES];
    for (courtesy, walker) in courtesy.iter_mut().zip(batch.walkers()) {
        let waits = walker.intent.aim == Aim::Stand || walker.intent.speed == 0.0;
        *courtesy = if waits { COURTESY } else { 0.0 };
    }
    let courtesy = f32x8::load_array(simd, courtesy);
    let [mut veer, mut shove_x, mut shove_y] = [zero; 3];
    let mut encounters = Encounters::new(simd);
    blockers.clear();

    for round in 0..batch.neighbours.rounds() {
        let other = Neighbour::of(simd, scene, &own, batch.neighbours.round(round));
        encounters.add(&other);
        let inverse = one / other.distance;
        let contact = other.contact();
        let gap = other.distance - contact;
        veer -= other
            .near
            .select(push_right(simd, &model, walkers, &other, inverse), zero);

        // Nobody is near enough for these in a lane without a neighbour.
        let overlap = (gap - other.walks.select(courtesy, courtesy * 0.3)).min(zero);
        let follows = other.fellow & !other.leader;
        let apart = overlap * follows.select(one * RESIST, one * YIELD) * inverse;
        // Two who squeeze past each other shift apart sideways. Head on, both go right.
        let side = other.left + other.opposed.select(one * 0.02, one * 1e-6);
        let aside =
            ((other.touch - other.distance).max(zero) * other.squeeze * YIELD).copysign(side);
        shove_x += apart * other.x + aside * own.desired_y;
        shove_y += apart * other.y - aside * own.desired_x;

        // Nobody but a leader stops a walker dead: the one in front of a crowd can always move.
        let least = follows.select(one * CREEP, other.squeeze * other.squeeze * SIDEWAYS_SPEED);
        let caution = (one - other.cosine) * model.crossing + 1.0;
        let gap = other
            .leader
            .select(gap / caution, gap.max(least * model.time_gap));
        blockers.push(Blockers {
            x: other.x.to_array(),
            y: other.y.to_array(),
            lane: other.near.select(contact, zero).to_array(),
            gap: gap.to_array(),
        });
    }
    batch.note(&encounters);
    let limit = one * SHOVE_SPEED
        / (shove_x * shove_x + shove_y * shove_y)
            .sqrt()
            .max(SHOVE_SPEED);
    Urges {
        veer: veer.max(-MAX_VEER).min(MAX_VEER).to_array(),
        shove_x: (shove_x * limit).to_array(),
        shove_y: (shove_y * limit).to_array(),
    }
}

/// How far one neighbour turns each walker to the right. `inverse` is 1 over their distance.
#[inline(always)]
fn push_right<S: Simd>(
    simd: S,
    model: &VelocityModel,
    walkers: &Walkers<S>,
    other: &Neighbour<S>,
    inverse: f32x8<S>,
) -> f32x8<S> {
    let own = &walkers.appearances;
    let zero = f32x8::splat(simd, 0.0);
    let one = f32x8::splat(simd, 1.0);
    let contact = other.contact();
    let closeness = (one - (other.distance - contact) * (1.0 / model.range))
        .max(zero)
        .min(one);
    let attention = other.forward * inverse * (0.5 * (1.0 - REAR)) + 0.5 * (1.0 + REAR);
    let strength = closeness * closeness * model.repulsion + model.spread;
    let repel = strength * attention * other.left * inverse;

    // Where they will be when this walker, unhindered, draws level with them.
    let onward = other.velocity_x * own.desired_x + other.velocity_y * own.desired_y;
    let leftward = other.velocity_y * own.desired_x - other.velocity_x * own.desired_y;
    let time = (other.forward / (walkers.speed - onward).max(0.01)).min(model.horizon);
    let miss = other.left + leftward * time;
    let threat = (one - miss.abs() / (contact * model.berth)).max(zero)
        * (one - time * (1.0 / model.horizon));
    let is_met = other.forward.simd_gt(0.0) & (other.leader | !other.fellow);
    let dodge = is_met.select(threat * model.dodge, zero);
    let side = miss + other.opposed.select(one * KEEP_RIGHT, one * 1e-6);
    let push = repel + dodge.copysign(side);

    // Where a wall leaves room on one side of them only, that is the side to pass on.
    let fits_left = (contact + other.left).simd_lt(walkers.room_left);
    let fits_right = (contact - other.left).simd_lt(walkers.room_right);
    let is_in_the_way = is_met & !other.opposed & other.left.abs().simd_lt(contact);
    let forced = fits_left.select(-one, one) * (repel.abs() + dodge);
    let push = (is_in_the_way & (fits_left ^ fits_right)).select(forced, push);
    push * (one - other.squeeze * 0.6)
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
