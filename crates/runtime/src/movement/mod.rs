//! Turns intents into positions. Nothing outside this module knows which model does that.

mod occupancy;
mod walking;

mod footing;

mod model;

mod continuous;
mod grid;

pub(crate) use footing::Footing;
pub(crate) use model::{Crowd, Model, Newcomer};

use model::Advance;

use crate::column::{HasColumns, Visitor};
use crate::surroundings::World;
use continuous::{Continuous, ContinuousScratch, Priority, SocialForce, Velocity};
use fearless_simd::Level;
use grid::{Grid, GridScratch};
use serde::{Deserialize, Serialize};
use throng_bundle::{Bundle, Movement};

/// The state of the model that runs.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum MovementState {
    Velocity(Continuous<Velocity>),
    Grid(Grid),
    SocialForce(Continuous<SocialForce>),
    Priority(Continuous<Priority>),
}

/// The buffers of each model. Only those of the model that runs ever take memory.
pub(crate) struct MovementScratch {
    velocity: ContinuousScratch<Velocity>,
    grid: GridScratch,
    social_force: ContinuousScratch<SocialForce>,
    priority: ContinuousScratch<Priority>,
}

impl MovementScratch {
    /// If `scalar`, no vector instructions are used.
    pub(crate) fn new(scalar: bool) -> MovementScratch {
        let level = if scalar {
            Level::fallback()
        } else {
            Level::new()
        };
        MovementScratch {
            velocity: ContinuousScratch::new(level),
            grid: GridScratch::default(),
            social_force: ContinuousScratch::new(level),
            priority: ContinuousScratch::new(level),
        }
    }
}

impl MovementState {
    pub(crate) fn new(bundle: &Bundle) -> MovementState {
        match bundle.scenario.movement {
            Movement::Velocity => MovementState::Velocity(Continuous::new()),
            Movement::Grid => MovementState::Grid(Grid::new(bundle)),
            Movement::SocialForce => MovementState::SocialForce(Continuous::new()),
            Movement::Priority => MovementState::Priority(Continuous::new()),
        }
    }

    /// Moves everyone by one step.
    pub(crate) fn advance(&mut self, world: World, crowd: Crowd, scratch: &mut MovementScratch) {
        match self {
            Self::Velocity(model) => model.advance(world, crowd, &mut scratch.velocity),
            Self::Grid(model) => model.advance(world, crowd, &mut scratch.grid),
            Self::SocialForce(model) => model.advance(world, crowd, &mut scratch.social_force),
            Self::Priority(model) => model.advance(world, crowd, &mut scratch.priority),
        }
    }

    #[inline]
    pub(crate) fn model(&self) -> &dyn Model {
        match self {
            Self::Velocity(model) => model,
            Self::Grid(model) => model,
            Self::SocialForce(model) => model,
            Self::Priority(model) => model,
        }
    }

    pub(crate) fn model_mut(&mut self) -> &mut dyn Model {
        match self {
            Self::Velocity(model) => model,
            Self::Grid(model) => model,
            Self::SocialForce(model) => model,
            Self::Priority(model) => model,
        }
    }
}

impl HasColumns for MovementState {
    fn visit_columns<'a>(&'a mut self, visit: Visitor<'_, 'a>) {
        self.model_mut().visit_columns(visit);
    }
}
