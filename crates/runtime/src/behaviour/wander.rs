//! The walk of Tecchia and others' Agent Behaviour Simulator: keep the heading, probe a set
//! distance ahead, and turn little by little until that is free.

use crate::column::{CHUNK, Column};
use crate::people::{Aim, Body, Identity, People};
use crate::surroundings::World;
use rayon::prelude::*;
use throng_bundle::{AgentType, Bundle};
use throng_layers::Vec2;

/// In radians per second.
const TURN_RATE: f32 = 3.5;
/// The cosine and sine of the angle at which it probes to either side: 40 degrees.
const ASIDE: Vec2 = Vec2::new(0.766, 0.643);
/// Radians per second for a difference of 1 between the two sides of its attraction layers.
const PULL: f32 = 15.0;

/// Turns everyone who wanders.
pub(super) fn steer_all(world: World, people: &mut People, turning: &mut Column<i8>) {
    let People {
        identities,
        bodies,
        intents,
        ..
    } = people;
    let rows = (
        &intents.raw,
        &identities.raw,
        &mut bodies.raw,
        &mut turning.raw,
    )
        .into_par_iter();
    rows.with_min_len(2 * CHUNK)
        .for_each(|(intent, identity, body, turning)| {
            if intent.aim == Aim::Wander {
                let rate = turn_rate(world.bundle, identity, body, turning);
                if rate != 0.0 {
                    body.facing = body.facing.turned(rate * world.step()).unit_or(body.facing);
                }
            }
        });
}

/// In radians per second, to the left.
fn turn_rate(bundle: &Bundle, identity: &Identity, body: &Body, turning: &mut i8) -> f32 {
    let terrain = &bundle.terrains[body.map];
    let agent = &bundle.scenario.agents[identity.agent];
    let p = body.position;
    let ahead = body.facing;
    let [left, right] = [1.0, -1.0].map(|side| ahead * ASIDE.x + ahead.left() * (side * ASIDE.y));
    // The side that they turn to when both look the same.
    let habit = if identity.sway_key & 1 == 0 {
        1.0
    } else {
        -1.0
    };
    let girth = bundle.scenario.movement.girth(body.radius);

    if body.hindered || !terrain.has_clear_way(p, p + ahead * agent.look_ahead, girth) {
        // They keep to the side first chosen. In a corner, each side in turn would look better.
        if *turning == 0 {
            let room = |way| {
                terrain
                    .walls()
                    .free_run(p, way, 2.0 * agent.look_ahead + 1.0)
            };
            *turning = (room(left) - room(right) + 1e-3 * habit).signum() as i8;
        }
        return f32::from(*turning) * TURN_RATE;
    }
    *turning = 0;
    if agent.attractions.is_empty() {
        return 0.0;
    }
    pull(
        bundle,
        agent,
        body,
        [left, right].map(|way| p + way * agent.look_ahead),
        habit,
    )
}

/// The rate of turning toward what the attraction layers like better.
fn pull(bundle: &Bundle, agent: &AgentType, body: &Body, probes: [Vec2; 2], habit: f32) -> f32 {
    let liking = |p| {
        let layers = agent
            .attractions
            .iter()
            .map(|&id| &bundle.scenario.attractions[id]);
        layers
            .filter(|layer| bundle.rasters[layer.raster].map == body.map)
            .map(|layer| {
                layer.weight * f32::from(bundle.raster_at(layer.raster, p)) / f32::from(u16::MAX)
            })
            .sum::<f32>()
    };
    let in_sight = |probe: &Vec2| bundle.terrains[body.map].in_sight(body.position, *probe);
    // A side that lies behind a wall is never the better one.
    let (lead, best, side) = match probes.map(|probe| Some(probe).filter(in_sight).map(liking)) {
        [Some(left), Some(right)] => {
            let side = if left == right {
                habit
            } else {
                (left - right).signum()
            };
            ((left - right).abs(), left.max(right), side)
        }
        [Some(left), None] => (0.0, left, 1.0),
        [None, Some(right)] => (0.0, right, -1.0),
        [None, None] => return 0.0,
    };
    // If even the better side is worse than here, they turn back by that side.
    let loss = (liking(body.position) - best).max(0.0);
    (PULL * (lead + loss)).min(TURN_RATE) * side
}
