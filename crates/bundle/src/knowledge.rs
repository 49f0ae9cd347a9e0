//! What people know of the ways out, and the signs that tell them more.

use crate::ids::{DoorId, GoalId, MapId};
use crate::validate::{Scope, Validate, Verdict, between, within_extent};
use serde::{Deserialize, Serialize};
use throng_layers::Vec2;

/// What the people of a type know of the building and of what happens in it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Knows {
    #[default]
    All,
    Seen {
        /// What they know at the start. Without a list, it is the way out that is nearest to them.
        familiar: Option<Vec<WayOut>>,
    },
}

/// A way out, as a script names it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum WayOut {
    Goal(GoalId),
    /// The nearest way out that leads through this door.
    Door(DoorId),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sign {
    /// It may be empty.
    pub name: String,
    pub map: MapId,
    pub at: Vec2,
    pub to: WayOut,
    pub is_lit: bool,
    /// The unit vector toward the side from which alone it can be read.
    pub facing: Option<Vec2>,
    /// The metres from which it can be read in clear air.
    pub range: f32,
    /// The share of people who heed it.
    pub noticed: f32,
}

impl Knows {
    pub fn is_all(&self) -> bool {
        matches!(self, Knows::All)
    }
}

impl Sign {
    /// Its visibility in smoke, times the extinction coefficient.
    pub fn visibility_factor(&self) -> f32 {
        if self.is_lit { 8.0 } else { 3.0 }
    }
}

impl Validate for Knows {
    fn validate(&self, scope: &Scope) -> Verdict {
        match self {
            Knows::All => Ok(()),
            Knows::Seen { familiar } => familiar.as_deref().unwrap_or_default().validate(scope),
        }
    }
}

impl Validate for WayOut {
    fn validate(&self, scope: &Scope) -> Verdict {
        match self {
            WayOut::Goal(goal) => goal.validate(scope),
            WayOut::Door(door) => door.validate(scope),
        }
    }
}

impl Validate for Sign {
    fn validate(&self, scope: &Scope) -> Verdict {
        within_extent(self.at)?;
        within_extent(self.facing.unwrap_or_default())?;
        between(self.range, (0.0, 1e3))?;
        between(self.noticed, (0.0, 1.0))?;
        self.map.validate(scope)?;
        self.to.validate(scope)
    }
}
