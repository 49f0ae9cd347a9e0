//! What `velocity` and `social_force` share about getting past others: turning sideways, and taking
//! turns where that is not enough.

use super::batch::{Batch, Chunk, Walker};
use super::posture::CONFRONTING;
use super::turns::{Claimant, Going, OPPOSED, Turn};
use super::view::Scene;
use crate::column::Row;
use crate::movement::walking;
use crate::people::{Aim, Body};
use throng_layers::Vec2;

/// A wall within this gap hems a walker in, in metres.
const HEMMED_IN: f32 = 0.15;
/// A landing reaches this far from the end of a flight, in metres.
const LANDING: f32 = 3.0;

/// To be called once the model has noted each walker's encounters.
pub(super) fn take_turns(scene: &Scene, batch: &Batch, chunk: &mut Chunk) {
    for (lane, walker) in batch.walkers().iter().enumerate() {
        let turn = &mut chunk.postures[walker.place].turn;
        if walker.encounter.is_opposed || walker.encounter.sees_claim || !turn.is_idle() {
            let body = &chunk.bodies[walker.place];
            take_turn(scene, walker, body, batch.neighbours.of(lane), turn);
        }
    }
}

#[inline(never)]
fn take_turn(
    scene: &Scene,
    walker: &Walker,
    body: &Body,
    neighbours: impl Iterator<Item = Row> + Clone,
    turn: &mut Turn,
) {
    // Those who stand make room in their own way.
    if walker.intent.aim.is_still() {
        *turn = Turn::default();
        return;
    }
    let clock = scene.world.clock;
    let onward = scene.view.appearances[walker.row]
        .velocity()
        .dot(walker.desired);
    let is_near = |to_wall: &Vec2| to_wall.length() < body.radius + HEMMED_IN;
    let to_wall = walker.walls.nearest.filter(is_near);
    let going = Going {
        id: scene.wants.identities[walker.row].id,
        headway: onward / walker.intent.speed.max(0.01),
        is_opposed: walker.encounter.is_opposed,
        is_among_fellows: walker.encounter.is_opposed
            && !neighbours
                .clone()
                .any(|row| opposes(scene, walker, body, row)),
        is_hemmed_in: to_wall.is_some(),
    };
    turn.update(&going, clock, || {
        is_at_turn_of_stair(scene, walker, body, neighbours.clone())
    });
    // Nobody backs down an escalator.
    if !walker.encounter.sees_claim || walking::ride(scene.world.bundle, body).is_some() {
        return;
    }
    for row in neighbours {
        let other = &scene.view.appearances[row];
        let Some(claim) = scene.view.claims[row] else {
            continue;
        };
        let claimant = Claimant {
            claim,
            offset: body.position - other.place(),
            direction: other.desired(),
            touch: body.radius + other.radius(),
            is_senior: scene.wants.identities[row].id < going.id,
            shares_way: shares_way(scene, walker, row),
        };
        turn.meet(&claimant, walker.desired, to_wall, clock);
    }
}

/// Whether the walker is at the end of a flight, and faces nobody who is bound for another goal.
/// People face each other at every turn of a full stair, and its queue must not back up it.
fn is_at_turn_of_stair(
    scene: &Scene,
    walker: &Walker,
    body: &Body,
    mut neighbours: impl Iterator<Item = Row>,
) -> bool {
    let scenario = &scene.world.bundle.scenario;
    let goal = |aim: Aim| aim.route().map(|route| scenario.routes[route].goal);
    let is_stranger = |row: Row| {
        let their = goal(scene.wants.intents[row].aim);
        their.is_some() && their != goal(walker.intent.aim) && opposes(scene, walker, body, row)
    };
    let mut ends = scenario.portals().map(|portal| portal.from);
    ends.any(|end| end.map == body.map && end.middle.distance(body.position) < LANDING)
        && !neighbours.any(is_stranger)
}

/// Whether a neighbour is right in front, and bound for where the walker comes from.
fn opposes(scene: &Scene, walker: &Walker, body: &Body, row: Row) -> bool {
    let other = &scene.view.appearances[row];
    let offset = other.place() - body.position;
    other.desired().dot(walker.desired) < OPPOSED
        && offset.dot(walker.desired) > 0.0
        && offset.length() < body.radius + other.radius() + CONFRONTING
        && !shares_way(scene, walker, row)
}

/// Two who follow one field share their way, even where they face each other before a door.
fn shares_way(scene: &Scene, walker: &Walker, row: Row) -> bool {
    let field = |route, row| scene.world.usual_field(route, row);
    match (walker.intent.aim, scene.wants.intents[row].aim) {
        (Aim::Follow(own), Aim::Follow(their)) => {
            std::ptr::eq(field(own, walker.row), field(their, row))
        }
        _ => scene.view.appearances[row].desired().dot(walker.desired) > 0.0,
    }
}
