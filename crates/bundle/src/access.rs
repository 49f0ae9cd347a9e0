//! Who may use a door, a flight or a lift.

use crate::ids::AgentTypeId;
use crate::validate::{Scope, Validate, Verdict};
use serde::{Deserialize, Serialize};

/// The agent types that a `for` names, or everyone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Users(pub Option<Vec<AgentTypeId>>);

impl Users {
    pub fn are_everyone(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub fn include(&self, agent: AgentTypeId) -> bool {
        self.0.as_ref().is_none_or(|types| types.contains(&agent))
    }
}

impl Validate for Users {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.0.as_deref().unwrap_or_default().validate(scope)
    }
}
