//! Situations, transition graphs and inclinations, after Blyth and Hamilton's CrowdMixer.

use crate::ids::*;
use crate::{Expr, Live};
use serde::{Deserialize, Serialize};
use throng_layers::Vec2;

/// The most situations that can apply at one place to one type: each has a bit in a [`Parts`].
pub const MAX_OVERLAP: usize = 63;

/// A set of the parts of a [`Mix`]. Bit 0 is the agent's type, and bit `n + 1` the mix's nth situation.
pub type Parts = u64;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Situation {
    pub name: String,
    pub condition: Option<Live>,
    pub pace: Option<Live>,
    pub callbacks: Vec<CallbackId>,
}

/// One type's graph merged with those of one zone's situations. A situation may be off by its `while`, so each
/// piece says which parts bring it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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

/// A piece of a [`Mix`], which is in force while any of the parts that bring it is.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Brought<Id> {
    pub id: Id,
    pub by: Parts,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Edge {
    pub state: StateId,
    pub action: ActionId,
    pub part: Parts,
    /// The later parts that give this state an action of the same name.
    pub replaced_by: Parts,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Action {
    pub name: ActionNameId,
    pub weight: Live,
    pub takes: Expr,
    pub to: StateId,
    pub motion: Motion,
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
pub struct Inclination {
    pub name: String,
    pub alpha: f64,
    pub effects: Vec<Effect>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Effect {
    pub sensor: SensorId,
    /// Action names; None for all.
    pub actions: Option<Vec<ActionNameId>>,
    /// It takes the sensor's Boolean reading, not its numeric one.
    pub boolean: bool,
    /// Negative for an inverse effect.
    pub magnitude: Expr,
}

/// Points are in the author's coordinates, and so hold on every map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
