//! Tells those who are stuck from those who queue.

use crate::State;
use crate::body::{Body, Intent};
use crate::cells::Cells;
use crate::surroundings::Routes;
use throng_bundle::Bundle;
use throng_layers::Rect;

/// Seconds without progress after which a walker has stalled.
const PATIENCE: f64 = 30.0;
/// Metres nearer to the goal that count as progress.
const GAIN: f32 = 0.2;
/// Metres between two bodies within which one queues with the other.
const QUEUE_GAP: f32 = 0.8;

/// In metres to the goal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    best: f32,
    last: f32,
    /// The step of the last progress, and the epoch of the fields that it was measured on.
    pub since: u32,
    epoch: u32,
}

impl Progress {
    pub(crate) fn starting(now: u32) -> Progress {
        Progress {
            best: f32::INFINITY,
            last: f32::INFINITY,
            since: now,
            epoch: 0,
        }
    }

    /// Takes in a survey, and gives the metres gained since the one before. To be cut off is to wait.
    pub(crate) fn note(
        &mut self,
        distance: f32,
        now: u32,
        epoch: u32,
        is_cut_off: bool,
    ) -> Option<f32> {
        if epoch != self.epoch || is_cut_off {
            *self = Progress {
                epoch,
                ..Progress::starting(now)
            };
        }
        if distance < self.best - GAIN {
            (self.best, self.since) = (distance, now);
        }
        Some(std::mem::replace(&mut self.last, distance) - distance)
            .filter(|gained| gained.is_finite())
    }
}

/// A walker's route and how far it has to go, which is infinite if there is no way. None for anyone else.
pub(crate) fn distance_left(bundle: &Bundle, routes: &Routes, body: &Body) -> Option<(u32, f32)> {
    let Intent::Follow(route) = body.intent else {
        return None;
    };
    let Some(route) = bundle.scenario.route_on(
        throng_bundle::RouteId(route),
        throng_bundle::MapId(body.map),
    ) else {
        return Some((route, f32::INFINITY));
    };
    Some((
        route.0,
        routes
            .clear(route.0)
            .distance_at(&bundle.terrains.raw[body.map as usize], body.position)
            .unwrap_or(f32::INFINITY),
    ))
}

/// A stalled walker queues if a chain of walkers, each close behind the next, leads to one who makes progress.
pub(crate) fn find<'a>(bundle: &Bundle, routes: &Routes, state: &'a State) -> Vec<&'a Body> {
    let walks = |body: &Body| body.is_here() && matches!(body.intent, Intent::Follow(_));
    let patience = state.clock.steps_in(PATIENCE);
    let at_turnstile = |body: &Body| {
        let mut doors =
            bundle.scenario.obstacles.doors.iter().filter(|door| {
                door.max_flow.is_some() && door.map == throng_bundle::MapId(body.map)
            });
        doors.any(|door| door.area.bounds().grown(1.0).contains(body.position))
    };
    let is_halted =
        |body: &Body| state.clock.steps - state.minds.lock(body.slot).progress.since >= patience;
    if state.clock.steps < patience
        || !state
            .bodies
            .iter()
            .any(|body| walks(body) && is_halted(body))
    {
        return Vec::new();
    }
    // A queue goes on beyond the end of a flight, for as long as anyone moves at all.
    let anyone_moves = state
        .bodies
        .iter()
        .any(|body| walks(body) && !is_halted(body));
    let at_stairs = |body: &Body| {
        anyone_moves
            && bundle.scenario.portals().any(|portal| {
                portal.from.map == throng_bundle::MapId(body.map)
                    && portal.holds(body.position, 1.0)
            })
    };
    let stalls = |body: &Body| is_halted(body) && !at_turnstile(body) && !at_stairs(body);
    let (mut cells, bodies): (_, Vec<Body>) = (
        Cells::new(bundle),
        state.bodies.iter().copied().filter(walks).collect(),
    );
    cells.sort(&bodies);
    let mut stalled: Vec<bool> = bodies.iter().map(stalls).collect();
    let widest = bodies.iter().map(|body| body.radius).fold(0.0, f32::max);
    let left = |body| distance_left(bundle, routes, body).map_or(0.0, |left| left.1);
    let mut moving: Vec<usize> = (0..bodies.len()).filter(|&index| !stalled[index]).collect();
    while let Some(index) = moving.pop() {
        let (ahead, terrain) = (
            &bodies[index],
            &bundle.terrains.raw[bodies[index].map as usize],
        );
        let reach = (QUEUE_GAP + ahead.radius + widest).max(2.5 * terrain.grid.cell());
        for other in cells.within(ahead.map, Rect::around(ahead.position, reach)) {
            let body = &bodies[other];
            // Shuffling at the back of a jam is no sign that its front moves.
            if stalled[other]
                && body.position.distance(ahead.position) < reach
                && left(body).is_finite()
                && (body.intent != ahead.intent || left(body) > left(ahead))
                && terrain.in_sight(ahead.position, body.position)
            {
                stalled[other] = false;
                moving.push(other);
            }
        }
    }
    let ids: std::collections::HashSet<u32> = bodies
        .iter()
        .zip(stalled)
        .filter(|(_, stalled)| *stalled)
        .map(|(body, _)| body.id)
        .collect();
    let mut stuck: Vec<&Body> = state
        .bodies
        .iter()
        .filter(|body| body.is_here() && ids.contains(&body.id))
        .collect();
    stuck.sort_unstable_by_key(|body| body.id);
    stuck
}
