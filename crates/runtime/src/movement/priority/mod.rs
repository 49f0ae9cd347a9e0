//! `movement: priority`: the priority-driven local optimisation of Saikia, Yang and Peters (2019).
//!
//! Everyone relaxes toward the velocity that they want. Those who are then *critical* are resolved, one or two at a
//! time and the most urgent first, each seeing what those before have settled on. A conflict waits only for the more
//! urgent ones among its own neighbours, so conflicts fall into *waves* that are each resolved in parallel.

mod criticality;
mod score;
mod swarm;

use super::continuous::Scene;
use super::squeezing::{HELD, headway, squeezed};
use crate::body::{Body, Intent};
use criticality::Outlook;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use score::Situation;
use throng_layers::Vec2;

/// Seconds of being held up after which someone no longer minds how near they pass to others.
const PATIENCE: f32 = 1.0;
/// Impatience, counted in those, goes past 1 only below this share of their speed.
const STOPPED: f32 = 0.05;

/// One person, or two who are most critical with each other.
#[derive(Clone, Copy)]
struct Conflict {
    first: usize,
    second: Option<usize>,
    wave: u32,
}

/// All lists but `conflicts` are in the order of the bodies.
#[derive(Default)]
pub(super) struct Planner {
    velocities: Vec<Vec2>,
    outlooks: Vec<Outlook>,
    /// The wave in which each is resolved; 0 while there is none.
    waves: Vec<u32>,
    urgent: Vec<usize>,
    conflicts: Vec<Conflict>,
    results: Vec<[Vec2; 2]>,
}

impl Planner {
    pub(super) fn plan(&mut self, level: Level, scene: &Scene, bodies: &[Body]) {
        let model = &scene.bundle.scenario.models.priority;
        let keep = libm::expf(-(scene.clock.step as f32) / model.relaxation);
        let relaxed = |(index, body): (usize, &Body)| relax(scene, index, body, keep);
        bodies
            .par_iter()
            .enumerate()
            .with_min_len(256)
            .map(relaxed)
            .collect_into_vec(&mut self.velocities);
        self.outlooks.resize_with(bodies.len(), Outlook::default);
        if !model.optimise {
            return;
        }
        let velocities = &self.velocities;
        self.outlooks
            .par_iter_mut()
            .enumerate()
            .with_min_len(32)
            .for_each_init(Default::default, |scratch, (index, outlook)| {
                *outlook = Outlook::take(scene, bodies, velocities, index, scratch);
            });
        self.schedule(bodies);
        let Planner {
            velocities,
            outlooks,
            conflicts,
            results,
            ..
        } = self;
        for wave in conflicts.chunk_by(|a, b| a.wave == b.wave) {
            let resolve = |situation: &mut Situation, conflict: &Conflict| {
                situation.set_up(scene, bodies, velocities, outlooks, conflict);
                dispatch!(level, simd => swarm::search(simd, situation))
            };
            wave.par_iter()
                .with_min_len(2)
                .map_init(Situation::default, resolve)
                .collect_into_vec(results);
            for (conflict, result) in wave.iter().zip(&*results) {
                conflict
                    .members()
                    .zip(result)
                    .for_each(|(index, &velocity)| velocities[index] = velocity);
            }
        }
    }

    /// Step 3 of the paper's algorithm, for all conflicts at once.
    fn schedule(&mut self, bodies: &[Body]) {
        let Planner {
            outlooks,
            waves,
            urgent,
            conflicts,
            ..
        } = self;
        urgent.clear();
        urgent.extend((0..bodies.len()).filter(|&index| outlooks[index].time.is_some()));
        urgent.sort_unstable_by_key(|&index| {
            (outlooks[index].time.map(f32::to_bits), bodies[index].id)
        });
        waves.clear();
        waves.resize(bodies.len(), 0);
        conflicts.clear();
        for &first in &*urgent {
            if waves[first] > 0 {
                continue;
            }
            let second = outlooks[first]
                .partner
                .filter(|&other| waves[other] == 0 && outlooks[other].time.is_some());
            let mut conflict = Conflict {
                first,
                second,
                wave: 0,
            };
            let around = conflict
                .members()
                .flat_map(|index| outlooks[index].neighbours());
            conflict.wave = 1 + around.map(|other| waves[other]).max().unwrap_or(0);
            conflict
                .members()
                .for_each(|index| waves[index] = conflict.wave);
            conflicts.push(conflict);
        }
        conflicts.sort_by_key(|conflict| conflict.wave);
    }

    pub(super) fn displacement(
        &self,
        scene: &Scene,
        index: usize,
        body: &mut Body,
        speed: f32,
    ) -> Vec2 {
        let (wish, step, outlook) = (
            scene.snapshot.wish(index),
            scene.clock.step as f32,
            &self.outlooks[index],
        );
        let headway = headway(scene.snapshot.velocity(index), wish, speed);
        let [squeeze, impatience] = body.gait;
        let is_held = headway
            < if impatience < 1.0 {
                2.0 * HELD
            } else {
                STOPPED
            };
        let impatience = impatience + step / PATIENCE * if is_held { 1.0 } else { -1.0 };
        body.gait = [
            squeezed(squeeze, outlook.confronted, headway, step),
            impatience.clamp(0.0, 3.0),
        ];
        if wish != Vec2::ZERO && !matches!(body.intent, Intent::Ahead | Intent::Wander) {
            body.facing = (self.velocities[index] + wish * 0.1).unit_or(wish);
        }
        (self.velocities[index] + outlook.shove) * step
    }
}

impl Conflict {
    fn members(&self) -> impl Iterator<Item = usize> + use<> {
        [self.first].into_iter().chain(self.second)
    }
}

/// Equation 4, with the direction from the field. Who stands does so at once, and so nobody overshoots a point.
fn relax(scene: &Scene, index: usize, body: &Body, keep: f32) -> Vec2 {
    let (wish, velocity) = (scene.snapshot.wish(index), scene.snapshot.velocity(index));
    if wish == Vec2::ZERO || !body.is_here() {
        return if body.is_here() { Vec2::ZERO } else { velocity };
    }
    let speed = scene.speed_of(body, wish);
    let relaxed = velocity * keep + wish * (speed * (1.0 - keep));
    // Momentum would carry one who must pick their way, or who has turned round, somewhere else.
    let is_exact = body.careful > 0
        || relaxed.dot(wish) <= 0.0
        || matches!(body.intent, Intent::Toward(point) if point.distance(body.position) < 1.0);
    (if is_exact {
        wish
    } else {
        relaxed.unit_or(wish)
    }) * relaxed.length().min(speed)
}
