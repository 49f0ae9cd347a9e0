//! What keeps people from locking under the continuous models: keeping right, squeezing past, and
//! picking a way after running into a wall.

use super::turns::Turn;
use crate::clock::Clock;
use crate::people::{Aim, Body, Intent, Presence};
use serde::{Deserialize, Serialize};
use throng_layers::Vec2;

/// Someone oncoming is passed on the right unless they are this far to the right already.
pub(super) const KEEP_RIGHT: f32 = 0.18;
/// The fastest that anyone is shoved.
pub(super) const SHOVE_SPEED: f32 = 0.6;
/// One who is not going this way confronts a walker from within this gap.
pub(super) const CONFRONTING: f32 = 0.4;
/// The time to turn fully sideways, and back when walking freely. It is fitted.
const SQUEEZE_TIME: f32 = 0.65;
/// How long one who has run into a wall picks their way, in seconds.
const PICKING_TIME: f64 = 1.0;
/// How far one who has left is taken to walk on, in metres.
const GHOST_WAY: f32 = 1.4;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Posture {
    /// How far they have turned sideways, from 0 to 1.
    pub squeeze: f32,
    /// How far they have walked on as a ghost, in metres.
    pub walked_on: f32,
    /// For how many more steps they pick their way by the exact walls.
    pub picking_steps: u8,
    pub turn: Turn,
}

impl Posture {
    #[inline]
    pub(super) fn picks_way(&self) -> bool {
        self.picking_steps > 0
    }

    pub(super) fn run_into_wall(&mut self, clock: Clock) {
        self.picking_steps = clock.steps_in(PICKING_TIME).min(255) as u8;
    }

    /// Turns further sideways while someone is right in front, and back while walking.
    #[inline]
    pub(super) fn update_squeeze(&mut self, confronted: bool, headway: f32, step: f32) {
        let rate = if confronted { 1.0 } else { -headway };
        self.squeeze = (self.squeeze + step / SQUEEZE_TIME * rate).clamp(0.0, 1.0);
    }

    /// Takes someone who is no longer here one step toward being dropped.
    pub(super) fn fade(&mut self, body: &mut Body, intent: &Intent, step: f32) {
        body.presence = match body.presence {
            Presence::Here | Presence::Riding => body.presence,
            Presence::Falling | Presence::Casualty => Presence::Casualty,
            Presence::Shadow | Presence::Gone => Presence::Gone,
            Presence::Leaving | Presence::Ghost => {
                self.walked_on += intent.speed.max(0.5) * step;
                let walks_on = intent.aim == Aim::Ahead && self.walked_on < GHOST_WAY;
                if walks_on {
                    Presence::Ghost
                } else {
                    Presence::Gone
                }
            }
        };
    }
}

/// The share of their speed that someone makes in their desired direction. It is 1 if they stand.
#[inline]
pub(super) fn headway(velocity: Vec2, desired: Vec2, speed: f32) -> f32 {
    if desired == Vec2::ZERO {
        return 1.0;
    }
    (velocity.dot(desired) / speed.max(0.01)).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn someone_who_walks_into_a_goal_is_kept_clear_of_for_a_short_way() {
        let steps_until_gone = |aim| {
            let mut body = Body {
                presence: Presence::Leaving,
                ..Body::default()
            };
            let mut posture = Posture::default();
            (1..).find(|_| {
                posture.fade(&mut body, &Intent { aim, speed: 1.25 }, 0.1);
                body.presence == Presence::Gone
            })
        };
        assert_eq!(steps_until_gone(Aim::Ahead), Some(12));
        assert_eq!(steps_until_gone(Aim::Hold), Some(1));
    }
}
