//! The parameters of the movement models, in SI units. The reference says what each means.

use crate::validate::{Scope, Validate, Verdict, between};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Models {
    pub velocity: VelocityModel,
    pub grid: GridModel,
    pub social_force: SocialForceModel,
    pub priority: PriorityModel,
}

/// Only the parameters that size a loop are checked. Any other can at worst make a displacement
/// that is not finite, which the runtime ignores.
impl Validate for Models {
    fn validate(&self, _: &Scope) -> Verdict {
        let priority = &self.priority;
        between(self.grid.time_gap, (0.0, 10.0))?;
        between(
            priority.particles,
            (1.0, PriorityModel::MAX_PARTICLES.into()),
        )?;
        between(
            priority.iterations,
            (1.0, PriorityModel::MAX_ITERATIONS.into()),
        )?;
        between(
            priority.look_ahead,
            (0.0, PriorityModel::MAX_FORESIGHT.into()),
        )
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VelocityModel {
    pub time_gap: f32,
    pub repulsion: f32,
    pub range: f32,
    pub horizon: f32,
    #[serde(default = "former::spread")]
    pub spread: f32,
    #[serde(default = "former::dodge")]
    pub dodge: f32,
    #[serde(default = "former::berth")]
    pub berth: f32,
    #[serde(default)]
    pub crossing: f32,
    #[serde(default)]
    pub urgency: f32,
}

/// The values that go with the other parameters of a bundle that lacks these.
mod former {
    pub(super) fn spread() -> f32 {
        0.35
    }

    pub(super) fn dodge() -> f32 {
        3.0
    }

    pub(super) fn berth() -> f32 {
        1.8
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GridModel {
    pub time_gap: f64,
    pub progress: f32,
    pub patience: f32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SocialForceModel {
    pub relaxation: f32,
    pub repulsion: f32,
    pub range: f32,
    pub rear: f32,
    pub stiffness: f32,
    pub friction: f32,
    pub aggregate: f32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PriorityModel {
    pub optimise: bool,
    pub relaxation: f32,
    /// In radii.
    pub comfort: f32,
    pub horizon: f32,
    pub look_ahead: f32,
    pub effort: f32,
    pub particles: u32,
    pub iterations: u32,
}

impl PriorityModel {
    pub const MAX_PARTICLES: u32 = 64;
    pub const MAX_ITERATIONS: u32 = 100;
    /// In seconds, for `horizon` and `look_ahead`.
    pub const MAX_FORESIGHT: f32 = 10.0;
}
