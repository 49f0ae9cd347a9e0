//! What keeps people from locking under the continuous models: keeping right, swaying, and squeezing past.

use super::continuous::Scene;
use crate::body::Body;
use crate::random::mix;
use throng_layers::Vec2;

/// Two wishes are opposed when their cosine is below this.
pub(super) const OPPOSED: f32 = -0.3;
/// Someone oncoming is passed on the right unless they are this far to the right already.
pub(super) const KEEP_RIGHT: f32 = 0.18;
/// The fastest that anyone is shoved.
pub(super) const SHOVE_SPEED: f32 = 0.6;
/// One who is confronted squeezes while making less than this share of their speed.
pub(super) const HELD: f32 = 0.25;
/// The time to turn fully sideways, and back when walking freely.
const SQUEEZE_TIME: f32 = 3.0;
/// The last tenth of that, in which precedence is given up, comes this much more slowly.
const LAST_RESORT: f32 = 0.04;
/// The share of the contact distance that squeezing saves.
pub(super) const SQUEEZE: f32 = 0.6;
/// One who is not going this way confronts a walker from within this gap.
pub(super) const CONFRONTING: f32 = 0.4;

/// How far someone has turned sideways after one more step, from 0 to 1.
#[inline]
pub(super) fn squeezed(before: f32, confronted: bool, headway: f32, step: f32) -> f32 {
    let rate = match confronted && headway < HELD {
        false => -headway,
        true if before < 0.9 => 1.0,
        true => LAST_RESORT,
    };
    (before + step / SQUEEZE_TIME * rate).clamp(0.0, 1.0)
}

/// The share of its speed that a body makes along its wish. It is 1 for one who stands.
#[inline]
pub(super) fn headway(velocity: Vec2, wish: Vec2, speed: f32) -> f32 {
    if wish == Vec2::ZERO {
        1.0
    } else {
        (velocity.dot(wish) / speed.max(0.01)).clamp(0.0, 1.0)
    }
}

/// From -1 to 1 for one who is hindered, new every half second. It breaks every tie that symmetry could keep up.
#[inline]
pub(super) fn restlessness(scene: &Scene, body: &Body) -> f32 {
    let half_seconds = (f64::from(scene.clock.steps) * scene.clock.step * 2.0) as u32;
    if body.hindered {
        mix(body.salt.into(), half_seconds.into()) as i32 as f32 / i32::MAX as f32
    } else {
        0.0
    }
}
