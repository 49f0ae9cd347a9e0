//! The configuration score of the paper's section 2.3, for eight alterations at a time.

use super::conflicts::Conflict;
use super::criticality::{Berth, NearWall, Outlook, Traffic};
use crate::column::{Column, Row};
use crate::random::mix;
use fearless_simd::{Simd, f32x8, prelude::*};
use std::f32::consts::FRAC_PI_2;
use throng_bundle::PriorityModel;
use throng_layers::{Segment, Vec2};

/// The paper's k and epsilon.
const PENALTY: f32 = 100.0;
const EPSILON: f32 = 1e-4;
/// The seconds of one step of the look-ahead.
const STEP: f32 = 0.1;
/// What a metre of overlap costs at the first step of the look-ahead. The paper's score alone
/// hardly tells a near miss from a collision.
const OVERLAP: f32 = 300_000.0;
/// What stopping costs against the greatest turn, and a turn to the left against one to the right.
const BRAKING: f32 = 2.0;
const LEFTWARD: f32 = 1.5;

/// One who is being resolved.
#[derive(Default)]
struct Actor {
    position: Vec2,
    velocity: Vec2,
    desired: Vec2,
    /// For each step of the look-ahead in turn, each neighbour's position and velocity.
    paths: Vec<[Vec2; 2]>,
    berths: Vec<Berth>,
    walls: Vec<NearWall>,
}

/// A conflict with all that bears on it, relative to its first person.
#[derive(Default)]
pub(super) struct Encounter {
    /// Keys the swarm's random numbers.
    pub key: u64,
    actors: [Actor; 2],
    /// Between the two, if there are two.
    mutual: Option<Berth>,
    steps: usize,
    /// The paper's lambda for a step of the look-ahead.
    keep: f32,
}

/// A brake from -1 to 0 and a turn from -1 to 1, for each of two.
pub(super) type Alterations<S> = [f32x8<S>; 4];

#[derive(Clone, Copy)]
struct Motion<S: Simd> {
    x: f32x8<S>,
    y: f32x8<S>,
    velocity_x: f32x8<S>,
    velocity_y: f32x8<S>,
}

impl Encounter {
    pub(super) fn set_up(
        &mut self,
        traffic: &Traffic,
        outlooks: &Column<Outlook>,
        conflict: &Conflict,
    ) {
        let scene = traffic.scene;
        let model = traffic.model();
        let first = conflict.first;
        let origin = traffic.bodies[first].position;
        self.key = mix(
            scene.wants.identities[first].sway_key.into(),
            scene.world.clock.steps.into(),
        );
        self.steps = ((model.look_ahead / STEP).round() as usize).max(1);
        self.keep = libm::expf(-STEP / model.relaxation);
        self.mutual = conflict.second.map(|second| {
            let own = traffic.berth(first, second);
            let theirs = traffic.berth(second, first);
            if theirs.contact < own.contact {
                theirs
            } else {
                own
            }
        });
        for (actor, row) in self.actors.iter_mut().zip(conflict.members()) {
            actor.position = traffic.bodies[row].position - origin;
            actor.velocity = traffic.velocities[row];
            actor.desired = traffic.appearance(row).desired();

            let is_outsider = |&other: &Row| conflict.members().all(|member| member != other);
            let others = || outlooks[row].neighbours().filter(is_outsider);
            actor.berths.clear();
            actor
                .berths
                .extend(others().map(|other| traffic.berth(row, other)));
            let count = actor.berths.len();
            actor.paths.resize(count * self.steps, [Vec2::ZERO; 2]);
            for (number, other) in others().enumerate() {
                let mut position = traffic.appearance(other).place() - origin;
                let mut velocity = traffic.velocities[other];
                let gain =
                    traffic.appearance(other).desired() * (velocity.length() * (1.0 - self.keep));
                for step in 0..self.steps {
                    actor.paths[step * count + number] = [position, velocity];
                    position += velocity * STEP;
                    velocity = velocity * self.keep + gain;
                }
            }

            traffic.find_walls(row, &mut actor.walls);
            for NearWall { wall, .. } in &mut actor.walls {
                *wall = Segment::new(wall.a - origin, wall.b - origin);
            }
        }
    }

    pub(super) fn members(&self) -> usize {
        1 + usize::from(self.mutual.is_some())
    }

    /// Equation 3, and the speed that comes of it.
    #[inline(always)]
    pub(super) fn altered<S: Simd>(
        &self,
        member: usize,
        alterations: &Alterations<S>,
    ) -> [f32x8<S>; 3] {
        let velocity = self.actors[member].velocity;
        let brake = alterations[2 * member];
        let turn = alterations[2 * member + 1];
        let factor = quarter_sine(brake) + 1.0;
        let sin = quarter_sine(turn);
        let cos = quarter_sine(-turn.abs() + 1.0);
        [
            (cos * velocity.x - sin * velocity.y) * factor,
            (sin * velocity.x + cos * velocity.y) * factor,
            factor * velocity.length(),
        ]
    }

    /// The score with its sign turned, and without the 1 that each pair gets for not being
    /// critical.
    #[inline(always)]
    pub(super) fn cost<S: Simd>(
        &self,
        simd: S,
        model: &PriorityModel,
        alterations: &Alterations<S>,
    ) -> f32x8<S> {
        let zero = f32x8::splat(simd, 0.0);
        let mut cost = zero;
        let mut speeds = [zero; 2];
        let mut motions = [Motion {
            x: zero,
            y: zero,
            velocity_x: zero,
            velocity_y: zero,
        }; 2];
        let actors = &self.actors[..self.members()];
        for (member, actor) in actors.iter().enumerate() {
            let [velocity_x, velocity_y, speed] = self.altered(member, alterations);
            motions[member] = Motion {
                x: zero + actor.position.x,
                y: zero + actor.position.y,
                velocity_x,
                velocity_y,
            };
            speeds[member] = speed * (1.0 - self.keep);
            let slowing = quarter_sine(alterations[2 * member]);
            let turn = alterations[2 * member + 1];
            cost += (slowing * slowing * BRAKING
                + turn * turn.simd_gt(0.0).select(turn * LEFTWARD, turn))
                * model.effort;
        }
        for step in 0..self.steps {
            let overlap = OVERLAP / (1 + step * step) as f32;
            if let Some(berth) = self.mutual {
                let [a, b] = motions;
                let relative = Motion {
                    x: a.x - b.x,
                    y: a.y - b.y,
                    velocity_x: a.velocity_x - b.velocity_x,
                    velocity_y: a.velocity_y - b.velocity_y,
                };
                cost += pair(relative, berth, model.horizon, overlap);
            }
            for (member, actor) in actors.iter().enumerate() {
                let own = motions[member];
                for (&[p, v], &berth) in actor.paths[step * actor.berths.len()..]
                    .iter()
                    .zip(&actor.berths)
                {
                    let relative = Motion {
                        x: own.x - p.x,
                        y: own.y - p.y,
                        velocity_x: own.velocity_x - v.x,
                        velocity_y: own.velocity_y - v.y,
                    };
                    cost += pair(relative, berth, model.horizon, overlap);
                }
                // The speed is kept, or no brake could ever avoid someone who stands.
                let next = Motion {
                    x: own.x + own.velocity_x * STEP,
                    y: own.y + own.velocity_y * STEP,
                    velocity_x: own.velocity_x * self.keep + speeds[member] * actor.desired.x,
                    velocity_y: own.velocity_y * self.keep + speeds[member] * actor.desired.y,
                };
                for &NearWall { wall, keep } in &actor.walls {
                    let distance = distance_to(wall, next.x, next.y);
                    let penalty = (zero + PENALTY / (1.0 + step as f32 * STEP))
                        / (distance + EPSILON)
                        + (-distance + keep) * overlap;
                    cost += distance.simd_lt(keep).select(penalty, zero);
                }
                motions[member] = next;
            }
        }
        cost
    }
}

/// What one pair costs at one step, from the motion of one relative to the other.
#[inline(always)]
fn pair<S: Simd>(
    Motion {
        x,
        y,
        velocity_x,
        velocity_y,
    }: Motion<S>,
    berth: Berth,
    horizon: f32,
    overlap: f32,
) -> f32x8<S> {
    let time = -(x * velocity_x + y * velocity_y)
        / (velocity_x * velocity_x + velocity_y * velocity_y + 1e-6);
    let until = time.max(0.0).min(horizon);
    let then_x = x + velocity_x * until;
    let then_y = y + velocity_y * until;
    let closest = (then_x * then_x + then_y * then_y).sqrt();
    let zero = x * 0.0;
    let critical = (time.simd_ge(0.0) & closest.simd_le(berth.comfort)).select(
        (zero + PENALTY) / ((closest + EPSILON) * (until + 1.0)),
        zero,
    );
    let next_x = x + velocity_x * STEP;
    let next_y = y + velocity_y * STEP;
    // The depth of an overlap, to first order and without a root.
    let depth = (-(next_x * next_x + next_y * next_y) + berth.contact * berth.contact).max(zero);
    critical + depth * (overlap / (2.0 * berth.contact + EPSILON))
}

#[inline(always)]
fn distance_to<S: Simd>(wall: Segment, x: f32x8<S>, y: f32x8<S>) -> f32x8<S> {
    let along = wall.along();
    let x = x - wall.a.x;
    let y = y - wall.a.y;
    let share = ((x * along.x + y * along.y) * (1.0 / along.length_squared().max(1e-12)))
        .max(0.0)
        .min(1.0);
    let x = x - share * along.x;
    let y = y - share * along.y;
    (x * x + y * y).sqrt()
}

/// The sine of -1 to 1 quarter turns. It is exact at 0 and at both ends, and else within 0.001.
#[inline(always)]
fn quarter_sine<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    const FIFTH: f32 = FRAC_PI_2 - 1.5;
    let square = x * x;
    x * ((square * FIFTH + (1.0 - FRAC_PI_2 - FIFTH)) * square + FRAC_PI_2)
}
