//! Emotions fade, and pass between people who can see each other.
//!
//! Each rises toward the strongest in sight and never past it. So a dense crowd does not frighten itself, and
//! without a new cause every emotion dies away.

use crate::cells::Cells;
use crate::surroundings::Surroundings;
use crate::{CHUNK, State};
use rayon::prelude::*;
use throng_bundle::Bundle;
use throng_layers::Rect;

/// Seconds between two looks round.
const GLANCE: f64 = 0.2;
/// A weaker emotion is none, which lets its owner's mind rest.
const FAINT: f64 = 1e-3;

#[derive(Default)]
pub(crate) struct Feelings {
    /// One emotion before the update, in the order of the bodies.
    levels: Vec<f32>,
}

impl Feelings {
    pub(crate) fn update(
        &mut self,
        bundle: &Bundle,
        cells: &Cells,
        surroundings: &Surroundings,
        state: &mut State,
    ) {
        let steps = state.clock.steps_in(GLANCE).max(1);
        if state.clock.steps == 0 || !state.clock.steps.is_multiple_of(steps) {
            return;
        }
        let (seconds, State { bodies, minds, .. }) = (f64::from(steps) * state.clock.step, state);
        for emotion in &bundle.scenario.emotions {
            let slot = emotion.variable.0 as usize;
            let level = |body: &crate::Body| {
                if body.is_here() {
                    minds.lock(body.slot).recall(slot) as f32
                } else {
                    0.0
                }
            };
            bodies
                .par_iter()
                .with_min_len(CHUNK)
                .map(level)
                .collect_into_vec(&mut self.levels);
            let levels = &self.levels;
            if levels.iter().all(|&level| level == 0.0) {
                continue;
            }
            let [kept, caught] = [
                libm::exp(-emotion.decay * seconds),
                1.0 - libm::exp(-emotion.spread * seconds),
            ];
            let changes = |(index, body): (usize, &crate::Body)| {
                let mut strongest = levels[index];
                let around = cells.within(body.map, Rect::around(body.position, emotion.range));
                for other in around.take_while(|_| caught > 0.0) {
                    let there = || bodies[other].position;
                    if levels[other] > strongest
                        && there().distance(body.position) <= emotion.range
                        && surroundings.in_sight(bundle, body.map, body.position, there())
                    {
                        strongest = levels[other];
                    }
                }
                let mut mind = Some(body.slot)
                    .filter(|_| strongest > 0.0)
                    .map(|slot| minds.lock(slot))?;
                let own = mind.extras.memory.get_mut(slot)?;
                let now = (*own + f64::from(strongest - levels[index]) * caught) * kept;
                let now = if now < FAINT && strongest < 10.0 * FAINT as f32 {
                    0.0
                } else {
                    now.min(1.0)
                };
                (std::mem::replace(own, now) != now).then_some(index)
            };
            let present = bodies
                .par_iter()
                .enumerate()
                .with_min_len(CHUNK)
                .filter(|(_, body)| body.is_here());
            for index in present.filter_map(changes).collect::<Vec<_>>() {
                bodies[index].wake = 0;
            }
        }
    }
}
