//! The walk of Tecchia and others' Agent Behaviour Simulator: keep the heading, probe a set distance ahead, and
//! turn little by little until that is free.

use crate::body::Body;
use throng_bundle::Bundle;
use throng_layers::{Terrain, Vec2};

/// In radians per second.
const TURN_RATE: f32 = 3.5;
/// The cosine and sine of the angle at which it probes to either side: 40 degrees.
const ASIDE: Vec2 = Vec2::new(0.766, 0.643);
/// Radians per second for a difference of 1 between the two sides of its attraction layers.
const PULL: f32 = 15.0;

pub(super) fn steer(bundle: &Bundle, body: &mut Body, step: f32) {
    let (terrain, kind) = (&bundle.terrains[body.map as usize], &bundle.scenario.agents[body.agent as usize]);
    let (p, ahead, look) = (body.position, body.facing, kind.look_ahead);
    let [left, right] = [1.0, -1.0].map(|side| ahead * ASIDE.x + ahead.left() * (side * ASIDE.y));
    let habit = if body.salt & 1 == 0 { 1.0 } else { -1.0 };

    let rate = if body.hindered || is_blocked(terrain, body, look) {
        // Keeping to the side first chosen gets it out of a corner, where each side in turn looks better.
        if body.turning == 0 {
            let room = |way| terrain.walls().free_run(p, way, 2.0 * look + 1.0);
            body.turning = (room(left) - room(right) + 1e-3 * habit).signum() as i8;
        }
        f32::from(body.turning) * TURN_RATE
    } else {
        body.turning = 0;
        let layers = kind.attractions.iter().map(|&index| &bundle.scenario.attractions[index as usize]);
        let layers = layers.filter(|layer| bundle.sheets[layer.sheet as usize].map == body.map);
        let [here, on_left, on_right] = [Vec2::ZERO, left, right].map(|way| {
            let probe = Some(p + way * look)
                .filter(|&probe| layers.clone().next().is_some() && terrain.in_sight(p, probe))
                .unwrap_or(p);
            layers
                .clone()
                .map(|layer| layer.weight * f32::from(bundle.sheet_at(layer.sheet, probe)) / f32::from(u16::MAX))
                .sum::<f32>()
        });
        // With both sides worse than here, it turns back by the better one, or by habit.
        let retreat = (here - on_left.max(on_right)).max(0.0)
            * if on_left == on_right { habit } else { (on_left - on_right).signum() };
        (PULL * (on_left - on_right + retreat)).clamp(-TURN_RATE, TURN_RATE)
    };
    if rate != 0.0 {
        body.facing = ahead.turned(rate * step).unit_or(ahead);
    }
}

fn is_blocked(terrain: &Terrain, body: &Body, look: f32) -> bool {
    !terrain.has_clear_way(body.position, body.position + body.facing * look, body.radius)
}
