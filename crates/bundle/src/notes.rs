//! What reports and explanations tell about the sources. The runtime reads none of it, so
//! these are the only types whose unknown fields are skipped when a bundle is loaded.

use crate::ids::*;
use crate::mixer::Mixer;
use crate::program::Program;
use crate::validate::{Verdict, require};
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Notes {
    /// Each script's path and decoded text.
    pub scripts: Vec<(String, String)>,
    /// Each `param` with the text of the value in force.
    pub params: Vec<(String, String)>,
    /// The ranges that some of them state.
    pub ranges: Vec<ParamRange>,
    /// Where the way to a goal is cut. Only a bundle that cannot run has any.
    pub cuts: Vec<CutNote>,
    pub warnings: Vec<Warning>,
    pub routines: Table<RoutineId, RoutineNote>,
    /// For each guard, the expression and what is wanted of it.
    pub guards: Table<GuardId, GuardNote>,
    pub situations: Table<SituationId, Site>,
    pub actions: Table<ActionId, Site>,
    pub inclinations: Table<InclinationId, InclinationNote>,
    #[serde(skip_serializing_if = "TitleBlock::is_blank")]
    pub title_block: TitleBlock,
}

impl Notes {
    /// Checks that there is a note for everything that an explanation may ask about.
    pub(crate) fn validate_against(&self, program: &Program, mixer: &Mixer) -> Verdict {
        let ops = program.routines.iter().map(|routine| routine.ops.len());
        let effects = mixer.inclinations.iter().map(|each| each.effects.len());
        let is_whole = ops.eq(self.routines.iter().map(|note| note.ops.len()))
            && effects.eq(self.inclinations.iter().map(|note| note.sensors.len()))
            && self.situations.len() == mixer.situations.len()
            && self.actions.len() == mixer.actions.len();
        require(is_whole, "a note is missing")
    }
}

/// The `report` declaration: whose work a report is, and for whom. What is not given is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TitleBlock {
    pub project: String,
    pub client: String,
    pub author: String,
    pub checked_by: String,
    pub reference: String,
    pub revision: String,
    pub date: String,
    pub notes: String,
}

impl TitleBlock {
    fn is_blank(&self) -> bool {
        *self == TitleBlock::default()
    }
}

/// What a slider for a `param` needs. The numbers are in `unit`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ParamRange {
    pub name: String,
    /// The one in force.
    pub value: f64,
    pub low: f64,
    pub high: f64,
    pub step: f64,
    pub unit: String,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct CutNote {
    pub goal: GoalId,
    pub map: MapId,
    pub at: throng_layers::Vec2,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RoutineNote {
    pub heading: Quote,
    /// The statement that each op comes from.
    pub ops: Vec<Quote>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct InclinationNote {
    pub site: Site,
    /// The sensor of each effect.
    pub sensors: Vec<Quote>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Warning {
    pub message: String,
    pub hints: Vec<String>,
    pub site: Site,
}

/// A line of a source file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Site {
    pub file: String,
    pub line: u32,
}

impl fmt::Display for Site {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", self.file, self.line)
    }
}

/// A short piece of source text with its place.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Quote {
    pub text: String,
    pub site: Site,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GuardNote {
    pub quote: Quote,
    /// Such as "`wait` must be from 0 s to 2592000 s".
    pub rule: String,
    /// The symbol of the SI unit.
    pub unit: String,
}
