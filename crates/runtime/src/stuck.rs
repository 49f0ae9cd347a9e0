//! Tells those who are stuck from those who queue.

use crate::State;
use crate::body::{Body, Intent};
use crate::cells::Cells;
use throng_bundle::Bundle;
use throng_layers::Rect;

/// Seconds between two looks at everyone's progress.
const INTERVAL: f64 = 5.0;
/// Seconds without progress after which a walker has stalled.
const PATIENCE: f64 = 30.0;
/// Metres nearer to the goal that count as progress.
const GAIN: f32 = 0.2;
/// Metres between two bodies within which one queues with the other.
const QUEUE_GAP: f32 = 0.8;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    best: f32,
    since: u32,
}

impl Progress {
    pub(crate) fn starting(now: u32) -> Progress {
        Progress { best: f32::INFINITY, since: now }
    }
}

pub(crate) fn note_progress(bundle: &Bundle, state: &mut State) {
    let now = state.clock.steps;
    if !now.is_multiple_of(state.clock.steps_in(INTERVAL)) {
        return;
    }
    for body in &state.bodies {
        let Some(best) = distance_left(bundle, body) else { continue };
        let progress = &mut state.minds.get_mut(body.slot).progress;
        if best < progress.best - GAIN {
            *progress = Progress { best, since: now };
        }
    }
}

/// How far a walker has to go, which is infinite if there is no way. None for anyone else.
fn distance_left(bundle: &Bundle, body: &Body) -> Option<f32> {
    let Intent::Follow(route) = body.intent else { return None };
    let on_map = bundle.scenario.routes[route as usize].map == body.map;
    let distance = || bundle.fields[route as usize].distance_at(&bundle.terrains[body.map as usize], body.position);
    Some(on_map.then(distance).flatten().unwrap_or(f32::INFINITY))
}

/// A stalled walker queues if a chain of walkers, each close behind the next, leads to one who makes progress.
pub(crate) fn find<'a>(bundle: &Bundle, cells: &Cells, state: &'a State) -> Vec<&'a Body> {
    let bodies = &state.bodies;
    let walks = |body: &Body| matches!(body.intent, Intent::Follow(_));
    let patience = state.clock.steps_in(PATIENCE);
    let stalls =
        |body: &Body| walks(body) && state.clock.steps - state.minds.lock(body.slot).progress.since >= patience;
    let mut stalled: Vec<bool> = bodies.iter().map(stalls).collect();
    if !stalled.contains(&true) {
        return Vec::new();
    }
    let widest = bodies.iter().map(|body| body.radius).fold(0.0, f32::max);
    let mut moving: Vec<usize> = (0..bodies.len()).filter(|&index| walks(&bodies[index]) && !stalled[index]).collect();
    while let Some(index) = moving.pop() {
        let ahead = &bodies[index];
        for other in cells.within(ahead.map, Rect::around(ahead.position, QUEUE_GAP + ahead.radius + widest)) {
            let (body, left) = (&bodies[other], |body| distance_left(bundle, body).unwrap_or(0.0));
            // Shuffling at the back of a jam is no sign that its front moves.
            if stalled[other]
                && body.position.distance(ahead.position) < QUEUE_GAP + ahead.radius + body.radius
                && left(body).is_finite()
                && (body.intent != ahead.intent || left(body) > left(ahead))
                && bundle.terrains[ahead.map as usize].in_sight(ahead.position, body.position)
            {
                stalled[other] = false;
                moving.push(other);
            }
        }
    }
    let mut stuck: Vec<&Body> =
        bodies.iter().zip(stalled).filter(|(_, stalled)| *stalled).map(|(body, _)| body).collect();
    stuck.sort_unstable_by_key(|body| body.id);
    stuck
}
