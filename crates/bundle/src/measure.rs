//! What is measured during a run, and what is expected of the results.

use crate::expr::Expr;
use crate::ids::MapId;
use crate::validate::{Scope, Validate, Verdict};
use serde::{Deserialize, Serialize};
use throng_layers::{Outline, Segment};

/// A `measure` declaration. It counts from `start` to `until`, in seconds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Measure {
    pub name: String,
    pub map: MapId,
    pub shape: MeasureShape,
    pub start: f64,
    pub until: f64,
}

impl Validate for Measure {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.map.validate(scope)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum MeasureShape {
    Line(Segment),
    /// The walkable part of the author's area.
    Area(Box<Outline>),
}

/// A number in a run's summary that an expectation reads.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figure {
    /// As the author wrote it.
    pub label: String,
    /// The keys that lead to it in `summary.json`.
    pub path: Vec<String>,
    pub unit: String,
}

/// An `expect` declaration.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Expectation {
    pub text: String,
    pub condition: Expr,
}

impl Validate for Expectation {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.condition.validate(scope)
    }
}
