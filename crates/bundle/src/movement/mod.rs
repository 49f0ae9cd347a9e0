//! The movement models, and what the rest of Throng may know of them.
//!
//! Code outside a `movement` module never asks which model runs. It asks for one of the
//! properties here, so a new model needs no change there.

mod parameters;

pub use parameters::*;

use serde::{Deserialize, Serialize};
use throng_layers::Stencil;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Movement {
    #[default]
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

    /// In seconds. Contact forces need a shorter step than the rest.
    pub fn usual_step(self) -> f64 {
        match self {
            Movement::SocialForce => 0.025,
            Movement::Velocity | Movement::Grid | Movement::Priority => 0.1,
        }
    }

    /// Whether people stand at the centres of the map's cells, one to a cell.
    pub fn snaps_to_cells(self) -> bool {
        match self {
            Movement::Grid => true,
            Movement::Velocity | Movement::SocialForce | Movement::Priority => false,
        }
    }

    /// Whether it works out the pressure on each body.
    pub fn gives_pressure(self) -> bool {
        match self {
            Movement::SocialForce => true,
            Movement::Velocity | Movement::Grid | Movement::Priority => false,
        }
    }

    /// How fields spread from cell to cell.
    pub fn stencil(self) -> Stencil {
        if self.snaps_to_cells() {
            Stencil::Octile
        } else {
            Stencil::AnyAngle
        }
    }

    /// How far a body of this radius keeps its centre from walls. For people who stand on cells,
    /// any cell whose centre is on the floor will do.
    pub fn girth(self, radius: f32) -> f32 {
        if self.snaps_to_cells() { 1e-3 } else { radius }
    }
}
