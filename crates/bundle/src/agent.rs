//! Agent types: what an `agent` declaration says of the people of that type.

use crate::expr::Expr;
use crate::ids::{AttractionId, CallbackId, VariableId};
use crate::knowledge::Knows;
use crate::program::Live;
use crate::validate::{Scope, Validate, Verdict, between};
use serde::{Deserialize, Serialize};

/// The least and the greatest radius of a body, in metres.
pub const RADIUS_RANGE: (f64, f64) = (0.05, 1.0);

/// An `agent` declaration. Its expressions are drawn once for each person.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AgentType {
    pub name: String,
    pub color: Option<[u8; 3]>,
    pub speed: Expr,
    pub radius: Expr,
    pub mass: Expr,
    pub max_speed: Option<Expr>,
    pub acceleration: Option<Expr>,
    /// No draw of `radius` exceeds this.
    pub largest_radius: f32,
    /// Its people can use neither stairs nor escalators.
    #[serde(default)]
    pub avoids_steps: bool,
    #[serde(default, skip_serializing_if = "Knows::is_all")]
    pub knows: Knows,
    pub pace: Option<Live>,
    /// How far ahead its people look when they wander, in metres.
    pub look_ahead: f32,
    pub attractions: Vec<AttractionId>,
    pub memory: Vec<Variable>,
    pub callbacks: Vec<CallbackId>,
    /// What its people do can depend on what others do in the same step, so they must take turns.
    pub takes_turns: bool,
}

impl Validate for AgentType {
    fn validate(&self, scope: &Scope) -> Verdict {
        between(self.largest_radius, (0.0, RADIUS_RANGE.1))?;
        self.speed.validate(scope)?;
        self.radius.validate(scope)?;
        self.mass.validate(scope)?;
        self.max_speed.validate(scope)?;
        self.acceleration.validate(scope)?;
        self.knows.validate(scope)?;
        self.pace.validate(scope)?;
        self.attractions.validate(scope)?;
        self.memory.validate(scope)?;
        self.callbacks.validate(scope)
    }
}

/// A variable that each person of a type has for themselves.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variable {
    pub id: VariableId,
    pub initial: Expr,
}

impl Validate for Variable {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.id.validate(scope)?;
        self.initial.validate(scope)
    }
}
