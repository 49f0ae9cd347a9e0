//! The configuration score of the paper's section 2.3, for eight alterations at a time.

use super::Conflict;
use super::criticality::{Berth, Outlook, walls_of};
use crate::body::Body;
use crate::movement::continuous::Scene;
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
/// What a metre of overlap costs at the first step of the look-ahead. The paper's score alone hardly tells a near
/// miss from a collision.
const OVERLAP: f32 = 300_000.0;
/// What stopping costs against the greatest turn, and a turn to the left against one to the right.
const BRAKING: f32 = 2.0;
const LEFTWARD: f32 = 1.5;

/// One who is being resolved.
#[derive(Default)]
struct Actor {
    position: Vec2,
    velocity: Vec2,
    wish: Vec2,
    /// Each neighbour's position and velocity at each step of the look-ahead, neighbour by neighbour within a step.
    paths: Vec<[Vec2; 2]>,
    berths: Vec<Berth>,
    walls: Vec<(Segment, f32)>,
}

/// A conflict with all that bears on it, relative to its first person.
#[derive(Default)]
pub(super) struct Situation {
    pub model: Option<PriorityModel>,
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

impl Situation {
    pub(super) fn set_up(
        &mut self,
        scene: &Scene,
        bodies: &[Body],
        velocities: &[Vec2],
        outlooks: &[Outlook],
        conflict: &Conflict,
    ) {
        let (model, crowd, origin) = (
            scene.bundle.scenario.models.priority,
            scene.snapshot,
            bodies[conflict.first].position,
        );
        (self.model, self.key) = (
            Some(model),
            mix(bodies[conflict.first].salt.into(), scene.clock.steps.into()),
        );
        (self.steps, self.keep) = (
            ((model.look_ahead / STEP).round() as usize).max(1),
            libm::expf(-STEP / model.relaxation),
        );
        self.mutual = conflict.second.map(|second| {
            let berths = [
                Berth::between(scene, bodies, conflict.first, second),
                Berth::between(scene, bodies, second, conflict.first),
            ];
            berths[usize::from(berths[1].contact < berths[0].contact)]
        });
        for (actor, index) in self.actors.iter_mut().zip(conflict.members()) {
            (actor.position, actor.velocity, actor.wish) = (
                bodies[index].position - origin,
                velocities[index],
                crowd.wish(index),
            );
            let others = || {
                outlooks[index]
                    .neighbours()
                    .filter(|&other| conflict.members().all(|member| member != other))
            };
            actor.berths.clear();
            actor
                .berths
                .extend(others().map(|other| Berth::between(scene, bodies, index, other)));
            let count = actor.berths.len();
            actor.paths.resize(count * self.steps, [Vec2::ZERO; 2]);
            for (number, other) in others().enumerate() {
                let (mut position, mut velocity) = (crowd.place(other) - origin, velocities[other]);
                let aim = crowd.wish(other) * (velocity.length() * (1.0 - self.keep));
                for step in 0..self.steps {
                    actor.paths[step * count + number] = [position, velocity];
                    (position, velocity) = (position + velocity * STEP, velocity * self.keep + aim);
                }
            }
            walls_of(
                scene,
                &bodies[index],
                actor.wish,
                actor.velocity.length() * model.look_ahead,
                &mut actor.walls,
            );
            actor
                .walls
                .iter_mut()
                .for_each(|(wall, _)| *wall = Segment::new(wall.a - origin, wall.b - origin));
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
        let (velocity, brake, turn) = (
            self.actors[member].velocity,
            alterations[2 * member],
            alterations[2 * member + 1],
        );
        let (factor, sin, cos) = (
            quarter_sine(brake) + 1.0,
            quarter_sine(turn),
            quarter_sine(-turn.abs() + 1.0),
        );
        [
            (cos * velocity.x - sin * velocity.y) * factor,
            (sin * velocity.x + cos * velocity.y) * factor,
            factor * velocity.length(),
        ]
    }

    /// The score with its sign turned, and without the 1 that each pair gets for not being critical.
    #[inline(always)]
    pub(super) fn cost<S: Simd>(
        &self,
        simd: S,
        model: &PriorityModel,
        alterations: &Alterations<S>,
    ) -> f32x8<S> {
        let zero = f32x8::splat(simd, 0.0);
        let (mut cost, mut speeds) = (zero, [zero; 2]);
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
            let (slowing, turn) = (
                quarter_sine(alterations[2 * member]),
                alterations[2 * member + 1],
            );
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
                // The direction relaxes and the speed is kept, or no brake could ever avoid someone who stands.
                let next = Motion {
                    x: own.x + own.velocity_x * STEP,
                    y: own.y + own.velocity_y * STEP,
                    velocity_x: own.velocity_x * self.keep + speeds[member] * actor.wish.x,
                    velocity_y: own.velocity_y * self.keep + speeds[member] * actor.wish.y,
                };
                for &(wall, keep) in &actor.walls {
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
    let (then_x, then_y) = (x + velocity_x * until, y + velocity_y * until);
    let closest = (then_x * then_x + then_y * then_y).sqrt();
    let zero = x * 0.0;
    let critical = (time.simd_ge(0.0) & closest.simd_le(berth.comfort)).select(
        (zero + PENALTY) / ((closest + EPSILON) * (until + 1.0)),
        zero,
    );
    let (next_x, next_y) = (x + velocity_x * STEP, y + velocity_y * STEP);
    // The depth of an overlap, to first order and without a root.
    let depth = (-(next_x * next_x + next_y * next_y) + berth.contact * berth.contact).max(zero);
    critical + depth * (overlap / (2.0 * berth.contact + EPSILON))
}

#[inline(always)]
fn distance_to<S: Simd>(wall: Segment, x: f32x8<S>, y: f32x8<S>) -> f32x8<S> {
    let (along, x, y) = (wall.along(), x - wall.a.x, y - wall.a.y);
    let share = ((x * along.x + y * along.y) * (1.0 / along.length_squared().max(1e-12)))
        .max(0.0)
        .min(1.0);
    let (x, y) = (x - share * along.x, y - share * along.y);
    (x * x + y * y).sqrt()
}

/// The sine of so many quarter turns, from -1 to 1. It is exact at 0 and at both ends, and else within 0.001.
#[inline(always)]
fn quarter_sine<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    const FIFTH: f32 = FRAC_PI_2 - 1.5;
    let square = x * x;
    x * ((square * FIFTH + (1.0 - FRAC_PI_2 - FIFTH)) * square + FRAC_PI_2)
}
