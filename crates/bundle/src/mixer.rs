//! Situations, transition graphs and inclinations, after Blyth and Hamilton's CrowdMixer.

use crate::{Expr, Live};
use serde::{Deserialize, Serialize};
use throng_layers::Vec2;

/// The most situations that can apply at one place to one type: each has a bit in a [`Parts`].
pub const MAX_OVERLAP: usize = 63;

/// A set of the parts of a [`Mix`]. Bit 0 is the agent's type, and bit `n + 1` the mix's nth situation.
pub type Parts = u64;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mixer {
    pub situations: Vec<Situation>,
    /// Each distinct combination of situations that some cell has.
    pub zones: Vec<Vec<u32>>,
    /// For each zone, one for each agent type.
    pub mixes: Vec<Mix>,
    pub state_names: Vec<String>,
    pub action_names: Vec<String>,
    pub actions: Vec<Action>,
    pub inclinations: Vec<Inclination>,
    pub sensors: Vec<Sensor>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Situation {
    pub name: String,
    pub condition: Option<Live>,
    pub pace: Option<Live>,
    pub callbacks: Vec<u32>,
}

/// One type's graph merged with those of one zone's situations. A situation may be off by its `while`, so each
/// piece says which parts bring it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mix {
    pub situations: Vec<u32>,
    /// In the order of their declarations. A state may come once for each part.
    pub states: Vec<(u32, Parts)>,
    /// Sorted by state.
    pub edges: Vec<Edge>,
    pub inclinations: Vec<(u32, Parts)>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Edge {
    pub state: u32,
    pub action: u32,
    pub part: Parts,
    /// The later parts that give this state an action of the same name.
    pub replaced_by: Parts,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Action {
    pub name: u32,
    pub weight: Live,
    pub takes: Expr,
    pub to: u32,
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
    pub sensor: u32,
    /// Action names; None for all.
    pub actions: Option<Vec<u32>>,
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
        agent: Option<u32>,
        within: f64,
    },
    Sight {
        point: [f64; 2],
        within: f64,
    },
    /// `signal`, `occupied`, or any other expression.
    Value(Expr),
}
