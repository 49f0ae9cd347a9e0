//! Taking turns where two cannot pass.
//!
//! Someone who gets nowhere against oncoming people *claims* the way, and shares the claim with
//! those who follow them along the walls. Of two claims the older wins. Whoever is in its way *gives way*: they
//! step aside or back out, and so do those behind them. Claims are in one order everywhere, so
//! giving way never goes round in a circle.

use crate::clock::Clock;
use crate::people::PersonId;
use serde::{Deserialize, Serialize};
use throng_layers::Vec2;

/// Two desired directions are opposed when their cosine is below this.
pub(super) const OPPOSED: f32 = -0.3;
/// Below this share of their speed, a walker gets nowhere.
const STALLED: f32 = 0.1;
/// Seconds of that before they claim the way.
const PATIENCE: f32 = 5.0;
/// Against someone who goes the same way, a second counts for only this.
const FORBEARANCE: f32 = 0.3;
/// Below this share of their speed, a claim is of no use.
const BLOCKED: f32 = 0.02;
/// The seconds stalled, in all, after which a claim is given up, as it must be against a dead end.
const RESIGNATION: f32 = 15.0;
/// For so many seconds others may join a claim. Then it is the other side's turn.
const TURN: f64 = 30.0;
/// A claim lapses after so many seconds in the clear.
const LAPSE: f32 = 2.0;
/// How long someone keeps giving way after they were last in the way, in seconds.
const RETREAT_TIME: f32 = 0.6;
/// Someone is in the way of a claim within this gap before it, in metres.
const CLEARANCE: f32 = 0.35;
/// Within this gap they are in its way from the side too.
const TOUCHING: f32 = 0.08;
/// Two go the same way when the cosine between their directions is above this.
const ALONG: f32 = 0.7;

/// The lesser of two has the right of way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Claim {
    /// The step at which it was made.
    since: u32,
    by: PersonId,
    /// Through how many who give way it has come. It is 0 for those who hold it.
    relays: u8,
    /// Only those right in its way give way to it, and not those behind them.
    is_modest: bool,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Retreat {
    before: Claim,
    direction: Vec2,
    seconds_left: f32,
}

/// Where one person stands in the taking of turns.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Turn {
    claim: Option<Claim>,
    retreat: Option<Retreat>,
    /// Seconds for which they have got nowhere.
    stalled: f32,
    /// Seconds for which they have had no need of their claim.
    clear: f32,
}

/// A neighbour who holds a claim or gives way to one, as a walker sees them.
pub(super) struct Claimant {
    pub claim: Claim,
    /// From them to the walker.
    pub offset: Vec2,
    pub direction: Vec2,
    /// The sum of the two radii.
    pub touch: f32,
    /// They go the way that the walker does.
    pub shares_way: bool,
    /// They came into the run before the walker.
    pub is_senior: bool,
}

/// How a walker's last step went.
pub(super) struct Going {
    pub id: PersonId,
    /// The share of their speed that they made, which is negative if they were pushed back.
    pub headway: f32,
    /// Someone oncoming is right in front.
    pub is_opposed: bool,
    /// That person goes the same way all the same, and should sort it out by squeezing.
    pub is_among_fellows: bool,
    /// A wall is right beside them.
    pub is_hemmed_in: bool,
}

impl Turn {
    /// The claim that others must reckon with.
    #[inline]
    pub(super) fn shown(&self) -> Option<Claim> {
        self.retreat.map(|retreat| retreat.before).or(self.claim)
    }

    /// The direction in which they give way.
    #[inline]
    pub(super) fn retreat(&self) -> Option<Vec2> {
        self.retreat.map(|retreat| retreat.direction)
    }

    #[inline]
    pub(super) fn is_idle(&self) -> bool {
        self.stalled == 0.0 && self.shown().is_none()
    }

    /// Makes a claim, or lets one go. `is_in_one_queue` tells whether those who face the walker
    /// are only further on in the same queue.
    pub(super) fn update(
        &mut self,
        going: &Going,
        clock: Clock,
        is_in_one_queue: impl Fn() -> bool,
    ) {
        let step = clock.step as f32;
        if let Some(retreat) = &mut self.retreat {
            retreat.seconds_left -= step;
            self.retreat.take_if(|retreat| retreat.seconds_left <= 0.0);
            return;
        }
        let stalling = if self.claim.is_some() {
            1.0 - going.headway / BLOCKED
        } else if going.is_opposed {
            let haste = if going.is_among_fellows {
                FORBEARANCE
            } else {
                1.0
            };
            (1.0 - going.headway / STALLED) * haste
        } else {
            -1.0
        };
        self.stalled = (self.stalled + stalling * step).max(0.0);
        self.clear = if going.is_opposed || going.is_hemmed_in {
            0.0
        } else {
            self.clear + step
        };
        if self.stalled > RESIGNATION || (self.claim.is_some() && self.clear > LAPSE) {
            *self = Turn::default();
        } else if self.claim.is_none() && going.is_opposed && self.stalled > PATIENCE {
            self.claim = Some(Claim {
                since: clock.steps,
                by: going.id,
                relays: 0,
                is_modest: is_in_one_queue(),
            });
        }
    }

    /// Joins a neighbour's claim, or gives way to it. `desired` is the walker's own direction, and
    /// `to_wall` leads to a wall that hems them in.
    pub(super) fn meet(
        &mut self,
        other: &Claimant,
        desired: Vec2,
        to_wall: Option<Vec2>,
        clock: Clock,
    ) {
        let is_held = other.claim.relays == 0;
        if other.claim.is_modest && !is_held {
            return;
        }
        let ahead = other.offset.dot(other.direction);
        let gap = other.offset.length() - other.touch;
        let cosine = desired.dot(other.direction);
        let is_opposed = cosine < OPPOSED;
        if is_held && other.shares_way && !is_opposed && self.retreat.is_none() {
            let is_open = clock.steps.saturating_sub(other.claim.since) < clock.steps_in(TURN);
            // In the open, streams sort themselves out better by passing.
            let is_shared = is_open && to_wall.is_some() && !other.claim.is_modest;
            if is_shared && self.claim.is_none_or(|own| other.claim < own) {
                self.claim = Some(other.claim);
            }
            return;
        }
        let is_in_lane = gap < CLEARANCE && other.offset.cross(other.direction).abs() < other.touch;
        let is_in_the_way = ahead > 0.0
            && (is_in_lane || gap < TOUCHING)
            && (cosine < ALONG || self.retreat.is_some());
        let Some(relays) = other.claim.relays.checked_add(1) else {
            return;
        };
        let before = Claim {
            relays,
            ..other.claim
        };
        // Two under one claim can still face each other, as from the two sides of a door.
        let defers = |own: Claim| {
            let is_same = own.since == before.since && own.by == before.by;
            before <= own
                || (is_same && own.relays == 0 && is_opposed && (other.is_senior || !is_held))
        };
        if is_in_the_way && self.shown().is_none_or(defers) {
            let away = other.offset.unit_or(other.direction);
            let toward = to_wall.map_or(Vec2::ZERO, |to_wall| to_wall.unit_or(Vec2::ZERO));
            let along_wall = away - toward * away.dot(toward).max(0.0);
            self.retreat = Some(Retreat {
                before,
                direction: (along_wall + other.direction * 0.1).unit_or(away),
                seconds_left: RETREAT_TIME,
            });
        }
    }
}
