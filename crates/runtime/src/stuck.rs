//! Tells those who are stuck from those who queue.

use crate::cells::Cells;
use crate::column::{Column, Row};
use crate::people::Body;
use crate::state::State;
use throng_bundle::Bundle;
use throng_layers::Rect;

/// Seconds without progress after which a walker has stalled.
const PATIENCE: f64 = 30.0;
/// Metres between two bodies within which one queues with the other.
const QUEUE_GAP: f32 = 0.8;

/// The walkers who are stuck, in the order of their ids. One who has stalled only queues if a chain
/// of walkers, each close behind the next, leads to someone who makes progress.
pub(crate) fn find(bundle: &Bundle, state: &State) -> Vec<Row> {
    let people = &state.people;
    let patience = state.clock.steps_in(PATIENCE);
    let has_stalled = |row: Row| state.clock.steps - people.progress[row].since >= patience;
    let walkers = || {
        people
            .present()
            .filter(|&row| people.intents[row].aim.route().is_some())
    };
    if !walkers().any(has_stalled) {
        return Vec::new();
    }
    // From here on a walker is known by their row in these columns, which hold walkers only.
    let rows: Column<Row> = walkers().collect();
    let bodies: Column<Body> = walkers().map(|row| people.bodies[row]).collect();
    let cells = Cells::new(bundle, &bodies);
    let aim = |walker: Row| people.intents[rows[walker]].aim;
    let distance_left = |walker: Row| {
        let way = state
            .surroundings
            .way_left(bundle, people.get(rows[walker]), &bodies[walker]);
        way.map_or(0.0, |way| way.distance)
    };

    let guide = |walker: Row| {
        let wayfinding = state.surroundings.wayfinding.as_ref()?;
        wayfinding
            .steering(rows[walker], aim(walker).route()?)
            .guide()
    };
    let go_the_same_way = |a: Row, b: Row| aim(a) == aim(b) && guide(a) == guide(b);

    // A queue goes on beyond the end of a flight, for as long as anyone moves at all.
    let anyone_moves = !walkers().all(has_stalled);
    let has_no_excuse = |walker: Row| {
        let body = &bodies[walker];
        has_stalled(rows[walker])
            && !is_at_turnstile(bundle, body)
            && !(anyone_moves && is_at_stairs(bundle, body))
    };
    let mut is_stuck: Column<bool> = rows.keys().map(has_no_excuse).collect();
    let widest = bodies.iter().map(|body| body.radius).fold(0.0, f32::max);
    let mut moving: Vec<Row> = rows.keys().filter(|&walker| !is_stuck[walker]).collect();
    while let Some(ahead) = moving.pop() {
        let Body {
            map,
            position,
            radius,
            ..
        } = bodies[ahead];
        let terrain = &bundle.terrains[map];
        let reach = (QUEUE_GAP + radius + widest).max(2.5 * terrain.grid.cell());
        for other in cells.within(map, Rect::around(position, reach)) {
            // Shuffling at the back of a jam is no sign that its front moves.
            if is_stuck[other]
                && bodies[other].position.distance(position) < reach
                && distance_left(other).is_finite()
                && (!go_the_same_way(other, ahead) || distance_left(other) > distance_left(ahead))
                && terrain.in_sight(position, bodies[other].position)
            {
                is_stuck[other] = false;
                moving.push(other);
            }
        }
    }
    let stuck = rows.keys().filter(|&walker| is_stuck[walker]);
    let mut stuck: Vec<Row> = stuck.map(|walker| rows[walker]).collect();
    stuck.sort_unstable_by_key(|&row| people.identities[row].id);
    stuck
}

fn is_at_turnstile(bundle: &Bundle, body: &Body) -> bool {
    bundle.scenario.obstacles.doors.iter().any(|door| {
        door.max_flow.is_some()
            && door.map == body.map
            && door.area.bounds().grown(1.0).contains(body.position)
    })
}

fn is_at_stairs(bundle: &Bundle, body: &Body) -> bool {
    let mut portals = bundle.scenario.portals();
    portals.any(|portal| portal.from.map == body.map && portal.holds(body.position, 1.0))
}
