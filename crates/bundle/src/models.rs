//! The movement models and their parameters, in SI units. The reference says what each means.

use serde::{Deserialize, Serialize};
use throng_layers::Stencil;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Movement {
    Velocity,
    Grid,
    SocialForce,
    Priority,
}

impl Movement {
    pub const ALL: [Movement; 4] = [
        Movement::Velocity,
        Movement::Grid,
        Movement::SocialForce,
        Movement::Priority,
    ];
    pub const NAMES: [&str; 4] = ["velocity", "grid", "social_force", "priority"];

    pub fn name(self) -> &'static str {
        Movement::NAMES[self as usize]
    }

    pub fn named(name: &str) -> Option<Movement> {
        Movement::ALL
            .into_iter()
            .find(|movement| movement.name() == name)
    }

    /// In seconds. Contact forces need a shorter one than the rest.
    pub fn usual_step(self) -> f64 {
        if self == Movement::SocialForce {
            0.025
        } else {
            0.1
        }
    }

    pub fn stencil(self) -> Stencil {
        if self == Movement::Grid {
            Stencil::Octile
        } else {
            Stencil::AnyAngle
        }
    }

    /// How far a body of this radius keeps from walls. On the grid any cell whose centre is on the floor will do.
    pub fn girth(self, radius: f32) -> f32 {
        if self == Movement::Grid { 1e-3 } else { radius }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Models {
    pub velocity: VelocityModel,
    pub grid: GridModel,
    pub social_force: SocialForceModel,
    pub priority: PriorityModel,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct VelocityModel {
    pub time_gap: f32,
    pub repulsion: f32,
    pub range: f32,
    pub horizon: f32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct GridModel {
    pub time_gap: f64,
    pub progress: f32,
    pub patience: f32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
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
