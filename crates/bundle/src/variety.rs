//! How the people of one spawn differ from each other.

use crate::expr::Expr;
use crate::ids::{AgentTypeId, MapId, RoutineId};
use crate::validate::{Scope, Validate, Verdict, between, require};
use serde::{Deserialize, Serialize};
use throng_layers::bulk;

/// What is given here holds in place of the spawn's own value, or the agent type's.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Variety {
    pub agents: Option<Pick<AgentTypeId>>,
    pub plans: Option<Pick<Option<RoutineId>>>,
    pub maps: Option<Pick<MapId>>,
    /// Drawn for each person.
    pub speed: Option<Expr>,
    /// One for each arrival, or none at all. With 0, the type's speed holds.
    #[serde(with = "bulk")]
    pub speeds: Vec<f64>,
    /// One for each arrival, or none at all.
    #[serde(with = "bulk")]
    pub delays: Vec<f64>,
}

impl Validate for Variety {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.agents.validate(scope)?;
        self.plans.validate(scope)?;
        self.maps.validate(scope)?;
        self.speed.validate(scope)?;
        let mut numbers = self.speeds.iter().chain(&self.delays);
        numbers.try_for_each(|&number| between(number, (0.0, f64::from(f32::MAX))))
    }
}

/// Gives each arrival of a spawn one of several things.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Pick<T> {
    /// The quotas are dealt out in a random order. Any further arrivals draw lots.
    Shares(Vec<Share<T>>),
    /// One for each arrival. Any further arrivals get the first.
    Listed(Vec<T>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Share<T> {
    pub option: T,
    /// The chances of a pick sum to 1.
    pub chance: f64,
    pub quota: u32,
}

impl<T: Copy> Pick<T> {
    /// All that can be picked, perhaps more than once.
    pub fn options(&self) -> Vec<T> {
        match self {
            Pick::Shares(shares) => shares.iter().map(|share| share.option).collect(),
            Pick::Listed(options) => options.clone(),
        }
    }
}

impl<T: Copy + Validate> Validate for Pick<T> {
    fn validate(&self, scope: &Scope) -> Verdict {
        let options = self.options();
        require(!options.is_empty(), "a choice has no options")?;
        options.validate(scope)
    }
}
