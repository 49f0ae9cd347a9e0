//! `movement: priority`: the priority-driven local optimisation of Saikia, Yang and Peters (2019).
//!
//! Everyone relaxes toward the velocity that they want. Those who are then *critical* are resolved,
//! one or two at a time and the most urgent first, each seeing what those before have settled on.
//! A conflict waits only for the more urgent ones among its own neighbours. So conflicts fall into
//! *waves*, and each wave is resolved in parallel.

mod criticality;

mod conflicts;

mod score;

mod swarm;

pub(crate) use criticality::Priority;

use super::batch::{Batch, Chunk};
use super::posture::{Posture, headway};
use super::steering::Steering;
use super::view::Scene;
use crate::cells::LANES;
use crate::column::{Column, Row};
use crate::people::{Aim, Body};
use conflicts::{Conflict, Conflicts};
use criticality::{Outlook, Traffic};
use fearless_simd::dispatch;
use rayon::prelude::*;
use score::Encounter;
use throng_layers::Vec2;

/// Seconds of being held up after which someone no longer minds how near they pass to others.
const PATIENCE: f32 = 1.0;
/// Impatience goes past 1 only below this share of their speed.
const STOPPED: f32 = 0.05;

/// One who makes less than this share of their speed is held up.
const HELD: f32 = 0.25;

#[derive(Default)]
pub(crate) struct Plan {
    velocities: Column<Vec2>,
    outlooks: Column<Outlook>,
    conflicts: Conflicts,
    /// The velocities found for each conflict of one wave.
    results: Vec<[Vec2; 2]>,
}

impl Steering for Priority {
    type Plan = Plan;

    fn plan(
        scene: &Scene,
        bodies: &Column<Body>,
        postures: &Column<Posture>,
        states: &Column<Priority>,
        plan: &mut Plan,
    ) {
        let Plan {
            velocities,
            outlooks,
            conflicts,
            results,
        } = plan;
        let model = &scene.world.bundle.scenario.models.priority;
        let kept = libm::expf(-scene.world.step() / model.relaxation);
        let rows = (0..bodies.len())
            .into_par_iter()
            .with_min_len(256)
            .map(Row::from);
        rows.map(|row| relax(scene, row, &bodies[row], &postures[row], kept))
            .collect_into_vec(&mut velocities.raw);
        outlooks.resize_with(bodies.len(), Outlook::default);
        if !model.optimise {
            return;
        }

        let traffic = Traffic {
            scene,
            bodies,
            states,
            velocities,
        };
        outlooks
            .raw
            .par_iter_mut()
            .enumerate()
            .with_min_len(32)
            .for_each_init(Default::default, |buffers, (row, outlook)| {
                *outlook = Outlook::take(&traffic, row.into(), buffers)
            });
        conflicts.schedule(outlooks, scene.wants.identities);
        for wave in conflicts.waves() {
            let traffic = Traffic {
                scene,
                bodies,
                states,
                velocities,
            };
            let resolve = |encounter: &mut Encounter, conflict: &Conflict| {
                encounter.set_up(&traffic, outlooks, conflict);
                dispatch!(scene.level, simd => swarm::search(simd, model, encounter))
            };
            let resolved = wave
                .par_iter()
                .with_min_len(2)
                .map_init(Encounter::default, resolve);
            resolved.collect_into_vec(results);
            for (conflict, result) in wave.iter().zip(&*results) {
                conflict
                    .members()
                    .zip(result)
                    .for_each(|(row, &found)| velocities[row] = found);
            }
        }
    }

    fn displacements(
        scene: &Scene,
        plan: &Plan,
        batch: &mut Batch,
        chunk: &mut Chunk,
        states: &mut [Priority],
    ) -> [Vec2; LANES] {
        let step = scene.world.step();
        let mut displacements = [Vec2::ZERO; LANES];
        for (walker, displacement) in batch.walkers().iter().zip(&mut displacements) {
            let outlook = &plan.outlooks[walker.row];
            let velocity = plan.velocities[walker.row];
            let last_velocity = scene.view.appearances[walker.row].velocity();
            let headway = headway(last_velocity, walker.desired, walker.speed);
            let squeeze = &mut chunk.postures[walker.place].squeeze;
            *squeeze = squeezed(*squeeze, outlook.confronted, headway, step);

            let impatience = &mut states[walker.place].impatience;
            let is_held = headway
                < if *impatience < 1.0 {
                    2.0 * HELD
                } else {
                    STOPPED
                };
            let change = step / PATIENCE * if is_held { 1.0 } else { -1.0 };
            *impatience = (*impatience + change).clamp(0.0, 3.0);

            if walker.desired != Vec2::ZERO && !walker.intent.aim.goes_by_facing() {
                let facing = (velocity + walker.desired * 0.1).unit_or(walker.desired);
                chunk.bodies[walker.place].facing = facing;
            }
            *displacement = (velocity + outlook.shove) * step;
        }
        displacements
    }
}

/// Equation 4, with the direction from the field. `kept` is the share of the velocity that a step
/// keeps. Someone who stands does so at once, so nobody overshoots a point.
fn relax(scene: &Scene, row: Row, body: &Body, posture: &Posture, kept: f32) -> Vec2 {
    let desired = scene.view.appearances[row].desired();
    let velocity = scene.view.appearances[row].velocity();
    if !body.is_here() {
        return velocity;
    }
    if desired == Vec2::ZERO {
        return Vec2::ZERO;
    }
    let speed = scene.desired_speed(row, body, posture);
    let relaxed = velocity * kept + desired * (speed * (1.0 - kept));
    let is_nearly_there = match scene.wants.intents[row].aim {
        Aim::Toward(point) => point.distance(body.position) < 1.0,
        _ => false,
    };
    // Momentum would carry these people somewhere else.
    let is_exact = posture.picks_way() || relaxed.dot(desired) <= 0.0 || is_nearly_there;
    let direction = if is_exact {
        desired
    } else {
        relaxed.unit_or(desired)
    };
    direction * relaxed.length().min(speed)
}

/// Someone who is held up slims over a few seconds, and fills out again while walking. The last
/// tenth, in which precedence is given up, comes slowly.
fn squeezed(squeeze: f32, confronted: bool, headway: f32, step: f32) -> f32 {
    const SQUEEZE_TIME: f32 = 3.0;
    const LAST_RESORT: f32 = 0.04;
    let rate = match confronted && headway < HELD {
        false => -headway,
        true if squeeze < 0.9 => 1.0,
        true => LAST_RESORT,
    };
    (squeeze + step / SQUEEZE_TIME * rate).clamp(0.0, 1.0)
}
