//! The rules by which a person picks a goal.

use crate::ids::GoalId;
use crate::validate::{Scope, Validate, Verdict, nested, require};
use serde::{Deserialize, Serialize};

/// A goal, or a rule for picking one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Target {
    Goal(GoalId),
    Nearest(#[serde(deserialize_with = "nested")] Vec<Target>),
    Quickest(#[serde(deserialize_with = "nested")] Vec<Target>),
    /// With weights that sum to 1.
    Choice(#[serde(deserialize_with = "nested")] Vec<(Target, f64)>),
}

impl Target {
    /// Every goal that may be picked.
    pub fn goals(&self) -> Vec<GoalId> {
        match self {
            Target::Goal(goal) => vec![*goal],
            Target::Nearest(targets) | Target::Quickest(targets) => {
                targets.iter().flat_map(Target::goals).collect()
            }
            Target::Choice(targets) => targets
                .iter()
                .flat_map(|(target, _)| target.goals())
                .collect(),
        }
    }

    /// Whether the pick depends on the crowd, and so is made again now and then.
    pub fn counts_crowds(&self) -> bool {
        match self {
            Target::Goal(_) => false,
            Target::Quickest(_) => true,
            Target::Nearest(targets) => targets.iter().any(Target::counts_crowds),
            Target::Choice(targets) => targets.iter().any(|(target, _)| target.counts_crowds()),
        }
    }

    /// Whether whatever is picked can be reached, given which goals can.
    pub fn is_reachable(&self, reaches: &impl Fn(GoalId) -> bool) -> bool {
        match self {
            Target::Goal(goal) => reaches(*goal),
            Target::Nearest(targets) | Target::Quickest(targets) => {
                targets.iter().any(|target| target.is_reachable(reaches))
            }
            Target::Choice(targets) => targets
                .iter()
                .all(|(target, _)| target.is_reachable(reaches)),
        }
    }
}

impl Validate for Target {
    fn validate(&self, scope: &Scope) -> Verdict {
        require(!self.goals().is_empty(), "a choice has no options")?;
        match self {
            Target::Goal(goal) => goal.validate(scope),
            Target::Nearest(targets) | Target::Quickest(targets) => targets.validate(scope),
            Target::Choice(options) => options
                .iter()
                .try_for_each(|(target, _)| target.validate(scope)),
        }
    }
}
