//! Stairs and escalators. A flight is a map of its own, joined to a floor at each end.

use crate::access::Users;
use crate::expr::Expr;
use crate::ids::{MapId, StairsId};
use crate::validate::{MAX_EXTENT, Scope, Validate, Verdict, between, require, within_extent};
use serde::{Deserialize, Serialize};
use throng_layers::{Outline, Portal, Vec2};

/// Up a ramp or a relief of slope s, speed is divided by 1 + CLIMB s.
pub const CLIMB: f32 = 2.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stairs {
    /// The flight, which has the name.
    pub map: MapId,
    /// Onto it and off it at the bottom, then the same at the top.
    pub portals: [Portal; 4],
    /// The flight without its stubs.
    pub footprint: Outline,
    /// From the bottom to the top, in metres.
    pub rise: f32,
    /// Metres along the slope for each metre of the plan.
    pub stretch: f32,
    /// Toward the top, and toward the bottom.
    pub speeds: [StairSpeed; 2],
    /// Toward the top along the slope; 0 for stairs.
    pub belt: f32,
    /// It has no steps.
    #[serde(default)]
    pub is_ramp: bool,
    /// The depth of a step, in metres.
    #[serde(default = "Stairs::usual_tread")]
    pub tread: f32,
    /// The height of a step in metres, if the script gives it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub riser: Option<f32>,
    /// When it can be entered. None if it always can.
    #[serde(default)]
    pub open: Option<Expr>,
    #[serde(default)]
    pub users: Users,
}

/// Along the slope.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum StairSpeed {
    /// Of each person's own.
    Share(f32),
    /// For everyone who is no slower on the level.
    Fixed(f32),
}

impl StairSpeed {
    #[inline]
    pub fn of(self, own: f32) -> f32 {
        match self {
            StairSpeed::Share(share) => share * own,
            StairSpeed::Fixed(speed) => speed.min(own),
        }
    }
}

impl Stairs {
    /// The speed on the level by which routes weigh a flight.
    pub const USUAL_SPEED: f32 = 1.34;

    /// The depth of a step where the script gives none, in metres.
    pub fn usual_tread() -> f32 {
        0.28
    }

    /// It is neither a ramp nor an escalator.
    #[inline]
    pub fn has_fixed_steps(&self) -> bool {
        !self.is_ramp && self.belt == 0.0
    }

    /// The unit vector from the bottom to the top.
    #[inline]
    pub fn axis(&self) -> Vec2 {
        self.portals[3].from.beyond
    }

    /// The way that an escalator moves.
    #[inline]
    pub fn ride(&self) -> Option<Vec2> {
        (self.belt != 0.0).then(|| self.axis() * self.belt.signum())
    }

    /// The speed in the plan of someone who would walk at `own` on the level.
    #[inline]
    pub fn speed(&self, own: f32, direction: Vec2) -> f32 {
        let downward = self.ride().unwrap_or(direction).dot(self.axis()) < 0.0;
        (self.speeds[usize::from(downward)].of(own) + self.belt.abs()) / self.stretch
    }

    /// How many level metres a metre of its plan counts for in a route: stairs by their time, and
    /// an escalator, which people like, by its length.
    pub fn effort(&self) -> f32 {
        let time =
            |way: f32| Stairs::USUAL_SPEED / self.speed(Stairs::USUAL_SPEED, self.axis() * way);
        if self.belt == 0.0 {
            ((time(1.0) + time(-1.0)) / 2.0).clamp(1.0, 20.0)
        } else {
            self.stretch
        }
    }

    /// Above the bottom.
    pub fn height_at(&self, p: Vec2) -> f32 {
        let [from_bottom, to_top] = [1, 3].map(|end| -self.portals[end].offsets(p).x);
        self.rise * (from_bottom / (from_bottom + to_top)).clamp(0.0, 1.0)
    }
}

impl Validate for Stairs {
    fn validate(&self, scope: &Scope) -> Verdict {
        between(self.stretch, (0.5, 100.0))?;
        between(self.tread, (0.1, 2.0))?;
        between(self.riser.unwrap_or(0.1), (0.01, 1.0))?;
        for portal in &self.portals {
            between(portal.width, (0.1, MAX_EXTENT.into()))?;
            for mouth in [portal.from, portal.to] {
                mouth.map.validate(scope)?;
                within_extent(mouth.middle)?;
                require(
                    mouth.beyond.length() < 1.1,
                    "its floors do not fit together",
                )?;
            }
        }
        self.open.validate(scope)?;
        self.users.validate(scope)?;
        self.map.validate(scope)
    }
}

/// The flights and half landings that one `stairwell` made.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stairwell {
    pub name: String,
    /// From the lowest to the highest.
    pub storeys: Vec<Storey>,
}

/// The way from one floor of a stairwell up to the next.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Storey {
    pub lower: StairsId,
    pub half_landing: MapId,
    pub upper: StairsId,
}

impl Validate for Stairwell {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.storeys.iter().try_for_each(|storey| {
            [storey.lower, storey.upper].validate(scope)?;
            storey.half_landing.validate(scope)
        })
    }
}
