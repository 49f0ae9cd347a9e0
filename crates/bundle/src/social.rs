//! Emotions and groups, after Kountouriotis, Thomopoulos and Papelis (2013).

use crate::ids::{AgentTypeId, VariableId};
use crate::validate::{Scope, Validate, Verdict, between};
use serde::{Deserialize, Serialize};

/// Each is recorded for every person in every frame.
pub const MAX_EMOTIONS: usize = 16;
pub const MAX_MEMBERS: usize = 100;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Emotion {
    pub name: String,
    /// The variable in which each person holds it.
    pub variable: VariableId,
    /// Both per second.
    pub decay: f64,
    pub spread: f64,
    pub range: f32,
}

impl Validate for Emotion {
    fn validate(&self, scope: &Scope) -> Verdict {
        between(self.range, (0.0, 100.0))?;
        self.variable.validate(scope)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub name: String,
    /// Agent types, the leader's first.
    pub members: Vec<AgentTypeId>,
    pub cohesion: f32,
}

impl Validate for Group {
    fn validate(&self, scope: &Scope) -> Verdict {
        between(self.members.len() as f64, (1.0, MAX_MEMBERS as f64))?;
        self.members.validate(scope)
    }
}
