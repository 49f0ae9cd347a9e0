//! The compiled scenario and its versioned file.
//!
//! The crate knows neither how a bundle is made nor how it is run.

mod expr;
mod file;
mod pack;
mod scenario;
mod sources;
mod validate;

pub use expr::{Binary, Draw, Environment, Expr, Input, Range, Unary, holds};
pub use file::{FORMAT, LoadError};
pub use scenario::*;
pub use sources::{Setting, SourceFile, SourceSet};

use std::sync::Arc;
use throng_layers::{Field, Terrain};

/// Everything that a run needs, and the sources to make it again.
#[derive(Clone, Debug)]
pub struct Bundle {
    pub sources: SourceSet,
    pub scenario: Scenario,
    /// One for each of [`Scenario::maps`].
    pub terrains: Vec<Arc<Terrain>>,
    /// One for each of [`Scenario::routes`].
    pub fields: Vec<Arc<Field>>,
}

impl Bundle {
    /// The field that leads a type of agent to a goal, if the goal lies on `map`.
    pub fn field_for(&self, goal: u32, agent: u32, map: u32) -> Option<&Field> {
        let goal = &self.scenario.goals[goal as usize];
        (goal.map == map).then(|| &*self.fields[goal.routes[agent as usize] as usize])
    }

    /// The field of the smallest bodies, which gives the distances shown to authors.
    pub fn field_of(&self, goal: &Goal) -> &Field {
        &self.fields[goal.routes.iter().copied().min().unwrap_or(0) as usize]
    }
}
