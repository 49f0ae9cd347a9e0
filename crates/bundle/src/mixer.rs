//! Situations, transition graphs and inclinations, after Blyth and Hamilton's CrowdMixer.

use crate::expr::Expr;
use crate::ids::*;
use crate::program::Live;
use crate::validate::{Scope, Validate, Verdict, require};
use serde::{Deserialize, Serialize};
use throng_layers::Vec2;

/// The most situations that can apply at one place to one type: each has a bit in a [`Parts`].
pub const MAX_OVERLAP: usize = 63;

/// A set of the parts of a [`Mix`]. Bit 0 is the agent type, and bit `n + 1` the mix's nth
/// situation.
pub type Parts = u64;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Mixer {
    pub situations: Table<SituationId, Situation>,
    /// Each distinct combination of situations that some cell has.
    pub zones: Table<ZoneId, Vec<SituationId>>,
    /// For each zone, one for each agent type.
    pub mixes: Vec<Mix>,
    pub state_names: Table<StateId, String>,
    pub action_names: Table<ActionNameId, String>,
    pub actions: Table<ActionId, Action>,
    pub inclinations: Table<InclinationId, Inclination>,
    pub sensors: Table<SensorId, Sensor>,
}

impl Mixer {
    pub(crate) fn add_to(&self, scope: &mut Scope) {
        scope.add(&self.situations);
        scope.add(&self.zones);
        scope.add(&self.state_names);
        scope.add(&self.action_names);
        scope.add(&self.actions);
        scope.add(&self.inclinations);
        scope.add(&self.sensors);
        let is_computed = |sensor: &Sensor| matches!(sensor, Sensor::Value(_));
        scope.computed_sensors = self.sensors.iter().map(is_computed).collect();
    }
}

impl Validate for Mixer {
    fn validate(&self, scope: &Scope) -> Verdict {
        let wanted = self.zones.len() * scope.count::<AgentTypeId>();
        require(self.mixes.len() == wanted, "a zone is missing")?;
        for zone in &self.zones {
            zone.validate(scope)?;
        }
        self.situations.validate(scope)?;
        self.mixes.validate(scope)?;
        self.actions.validate(scope)?;
        self.inclinations.validate(scope)?;
        self.sensors.validate(scope)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Situation {
    pub name: String,
    pub condition: Option<Live>,
    pub pace: Option<Live>,
    pub callbacks: Vec<CallbackId>,
}

impl Validate for Situation {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.condition.validate(scope)?;
        self.pace.validate(scope)?;
        self.callbacks.validate(scope)
    }
}

/// One type's graph merged with those of one zone's situations. A situation may be off by its
/// `while`, so each piece says which parts bring it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Mix {
    pub situations: Vec<SituationId>,
    /// In the order of their declarations. A state may come once for each part.
    pub states: Vec<Brought<StateId>>,
    /// Sorted by state.
    pub edges: Vec<Edge>,
    pub inclinations: Vec<Brought<InclinationId>>,
}

impl Mix {
    /// The situations among `parts`.
    pub fn situations_in(&self, parts: Parts) -> impl Iterator<Item = SituationId> + Clone {
        let situations = self.situations.iter().enumerate();
        situations
            .filter(move |(bit, _)| parts >> (bit + 1) & 1 == 1)
            .map(|(_, &situation)| situation)
    }
}

impl Validate for Mix {
    fn validate(&self, scope: &Scope) -> Verdict {
        require(
            self.situations.len() <= MAX_OVERLAP,
            "too many situations overlap",
        )?;
        self.situations.validate(scope)?;
        self.states.validate(scope)?;
        self.edges.validate(scope)?;
        self.inclinations.validate(scope)
    }
}

/// A piece of a [`Mix`], which is in force while any of the parts that bring it is.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Brought<Id> {
    pub id: Id,
    pub by: Parts,
}

impl<Id: Validate> Validate for Brought<Id> {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.id.validate(scope)
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edge {
    pub state: StateId,
    pub action: ActionId,
    pub part: Parts,
    /// The later parts that give this state an action of the same name.
    pub replaced_by: Parts,
}

impl Validate for Edge {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.state.validate(scope)?;
        self.action.validate(scope)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Action {
    pub name: ActionNameId,
    pub weight: Live,
    pub takes: Expr,
    pub to: StateId,
    pub motion: Motion,
}

impl Validate for Action {
    fn validate(&self, scope: &Scope) -> Verdict {
        if let Motion::Forward(expr) | Motion::Turn(expr) = &self.motion {
            expr.validate(scope)?;
        }
        self.name.validate(scope)?;
        self.weight.validate(scope)?;
        self.takes.validate(scope)?;
        self.to.validate(scope)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Motion {
    Stand,
    Move(Vec2),
    Forward(Expr),
    Turn(Expr),
    Proceed,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inclination {
    pub name: String,
    pub alpha: f64,
    pub effects: Vec<Effect>,
}

impl Validate for Inclination {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.effects.validate(scope)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Effect {
    pub sensor: SensorId,
    /// Action names; None for all.
    pub actions: Option<Vec<ActionNameId>>,
    /// It takes the sensor's Boolean reading, not its numeric one.
    pub boolean: bool,
    /// Negative for an inverse effect.
    pub magnitude: Expr,
}

impl Validate for Effect {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.sensor.validate(scope)?;
        self.magnitude.validate(scope)
    }
}

/// Points are in the author's coordinates, and so hold on every map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Sensor {
    Proximity([f64; 2]),
    Orientation {
        point: [f64; 2],
        within: f64,
    },
    Nearest {
        agent: Option<AgentTypeId>,
        within: f64,
    },
    Sight {
        point: [f64; 2],
        within: f64,
    },
    /// `signal`, `occupied`, or any other expression.
    Value(Expr),
}

impl Validate for Sensor {
    fn validate(&self, scope: &Scope) -> Verdict {
        match self {
            Sensor::Value(expr) => expr.validate(scope),
            Sensor::Nearest { agent, .. } => agent.validate(scope),
            Sensor::Proximity(_) | Sensor::Orientation { .. } | Sensor::Sight { .. } => Ok(()),
        }
    }
}
