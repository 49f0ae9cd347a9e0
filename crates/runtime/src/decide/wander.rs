//! The walk of Tecchia and others' Agent Behaviour Simulator: keep the heading, probe a set distance ahead, and
//! turn little by little until that is free.

use crate::body::Body;
use throng_bundle::Bundle;
use throng_layers::Vec2;

/// In radians per second.
const TURN_RATE: f32 = 3.5;
/// The cosine and sine of the angle at which it probes to either side: 40 degrees.
const ASIDE: Vec2 = Vec2::new(0.766, 0.643);
/// Radians per second for a difference of 1 between the two sides of its attraction layers.
const PULL: f32 = 15.0;

pub(super) fn steer(bundle: &Bundle, body: &mut Body, step: f32) {
    let (terrain, kind) = (
        &bundle.terrains.raw[body.map as usize],
        &bundle.scenario.agents.raw[body.agent as usize],
    );
    let (p, ahead, look) = (body.position, body.facing, kind.look_ahead);
    let [left, right] = [1.0, -1.0].map(|side| ahead * ASIDE.x + ahead.left() * (side * ASIDE.y));
    let habit = if body.salt & 1 == 0 { 1.0 } else { -1.0 };

    let rate = if body.hindered
        || !terrain.has_clear_way(
            p,
            p + ahead * look,
            bundle.scenario.movement.girth(body.radius),
        ) {
        // Keeping to the side first chosen gets it out of a corner, where each side in turn looks better.
        if body.turning == 0 {
            let room = |way| terrain.walls().free_run(p, way, 2.0 * look + 1.0);
            body.turning = (room(left) - room(right) + 1e-3 * habit).signum() as i8;
        }
        f32::from(body.turning) * TURN_RATE
    } else {
        body.turning = 0;
        if kind.attractions.is_empty() {
            0.0
        } else {
            pull(bundle, body, [left, right].map(|way| p + way * look), habit)
        }
    };
    if rate != 0.0 {
        body.facing = ahead.turned(rate * step).unit_or(ahead);
    }
}

/// The rate of turning toward what the attraction layers like better.
fn pull(bundle: &Bundle, body: &Body, probes: [Vec2; 2], habit: f32) -> f32 {
    let layers = bundle.scenario.agents.raw[body.agent as usize]
        .attractions
        .iter()
        .map(|&index| &bundle.scenario.attractions.raw[index.0 as usize]);
    let layers = layers.filter(|layer| {
        bundle.rasters.raw[layer.raster.0 as usize].map == throng_bundle::MapId(body.map)
    });
    let liking = |p| {
        layers
            .clone()
            .map(|layer| {
                layer.weight * f32::from(bundle.raster_at(layer.raster, p)) / f32::from(u16::MAX)
            })
            .sum::<f32>()
    };
    let here = liking(body.position);
    let in_sight =
        |probe: &Vec2| bundle.terrains.raw[body.map as usize].in_sight(body.position, *probe);
    // With the better side worse than here, it turns back by that side. A wall is never the better side.
    let (lead, best, side) = match probes.map(|probe| Some(probe).filter(in_sight).map(liking)) {
        [Some(left), Some(right)] => (
            (left - right).abs(),
            left.max(right),
            if left == right {
                habit
            } else {
                (left - right).signum()
            },
        ),
        [Some(left), None] => (0.0, left, 1.0),
        [None, Some(right)] => (0.0, right, -1.0),
        [None, None] => return 0.0,
    };
    (PULL * (lead + (here - best).max(0.0))).min(TURN_RATE) * side
}
