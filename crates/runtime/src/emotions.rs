//! Emotions fade, and pass between people who can see each other.
//!
//! Each rises toward the strongest in sight and never past it. So a dense crowd does not frighten
//! itself, and without a new cause every emotion dies away.

use crate::cells::Cells;
use crate::column::{CHUNK, Column, Row};
use crate::people::Body;
use crate::state::State;
use crate::surroundings::World;
use rayon::prelude::*;
use throng_bundle::Bundle;
use throng_layers::Rect;

/// Seconds between two looks round.
const INTERVAL: f64 = 0.2;
/// A weaker emotion is none, which lets its owner's mind rest.
const FAINT: f64 = 1e-3;

/// `levels` is a buffer for one emotion before the update.
pub(crate) fn spread(bundle: &Bundle, cells: &Cells, state: &mut State, levels: &mut Column<f32>) {
    let clock = state.clock;
    if clock.steps == 0 || !clock.is_due_every(INTERVAL) {
        return;
    }
    let seconds = f64::from(clock.steps_in(INTERVAL).max(1)) * clock.step;
    for emotion in &bundle.scenario.emotions {
        let bodies = &state.people.bodies;
        let rows = || {
            (0..bodies.len())
                .into_par_iter()
                .with_min_len(CHUNK)
                .map(Row::from)
        };
        let mind_of = |row: Row| {
            state
                .behaviour
                .minds
                .lock(state.people.identities[row].mind)
        };
        let level_of = |row: Row| match bodies[row] {
            body if body.is_here() => mind_of(row).recall(emotion.variable) as f32,
            _ => 0.0,
        };
        rows().map(level_of).collect_into_vec(&mut levels.raw);
        if levels.iter().all(|&level| level == 0.0) {
            continue;
        }

        let world = state.world(bundle, cells);
        let kept = libm::exp(-emotion.decay * seconds);
        let caught = 1.0 - libm::exp(-emotion.spread * seconds);
        let update = |&row: &Row| {
            let strongest = match caught > 0.0 {
                true => strongest_in_sight(world, bodies, levels, row, emotion.range),
                false => levels[row],
            };
            if strongest <= 0.0 {
                return false;
            }
            let mut mind = mind_of(row);
            let gain = f64::from(strongest - levels[row]) * caught;
            let level = (mind.recall(emotion.variable) + gain) * kept;
            let has_died = level < FAINT && strongest < 10.0 * FAINT as f32;
            mind.remember(
                emotion.variable,
                if has_died { 0.0 } else { level.min(1.0) },
            )
        };
        let changed: Vec<Row> = rows()
            .filter(|&row| bodies[row].is_here())
            .filter(update)
            .collect();
        changed
            .into_iter()
            .for_each(|row| state.behaviour.wake(row));
    }
}

/// The greatest level among those whom a person sees within `range`, their own included.
fn strongest_in_sight(
    world: World,
    bodies: &Column<Body>,
    levels: &Column<f32>,
    row: Row,
    range: f32,
) -> f32 {
    let Body { map, position, .. } = bodies[row];
    let mut strongest = levels[row];
    for other in world.cells.within(map, Rect::around(position, range)) {
        if levels[other] > strongest
            && bodies[other].position.distance(position) <= range
            && world.can_see(map, position, bodies[other].position)
        {
            strongest = levels[other];
        }
    }
    strongest
}
