//! The one table of what the language knows: kinds, keys, functions, units and figures, with their types, defaults
//! and help. The checker and the reference page are both driven by it.

mod behaviour;
pub(crate) mod figures;
pub(crate) mod functions;
pub(crate) mod kinds;
mod models;
mod obstacles;
pub(crate) mod reference;
mod social;
pub(crate) mod units;
pub(crate) mod vocabulary;

use std::ops::BitOr;
use throng_bundle::Range;
use units::Dimension;

/// What a value depends on besides the script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Needs(u8);

impl Needs {
    pub(crate) const NOTHING: Needs = Needs(0);
    /// Random numbers.
    pub(crate) const CHANCE: Needs = Needs(1);
    /// The summary of a finished run.
    pub(crate) const RESULTS: Needs = Needs(2);
    /// Global variables and signals.
    pub(crate) const GLOBALS: Needs = Needs(4);
    /// The time, or the crowd.
    pub(crate) const WORLD: Needs = Needs(8);
    /// An agent's own variables.
    pub(crate) const MEMORY: Needs = Needs(16);
    /// Where an agent is and what is round it.
    pub(crate) const BODY: Needs = Needs(32);
    /// All that an agent can know during the run.
    pub(crate) const LIVE: Needs = Needs(4 | 8 | 16 | 32);
    pub(crate) const LIVE_OR_RANDOM: Needs = Needs(Needs::LIVE.0 | Needs::CHANCE.0);
    pub(crate) const ANYTHING: Needs = Needs(u8::MAX);

    pub(crate) fn has(self, other: Needs) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn without(self, other: Needs) -> Needs {
        Needs(self.0 & !other.0)
    }
}

impl BitOr for Needs {
    type Output = Needs;
    fn bitor(self, other: Needs) -> Needs {
        Needs(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Type {
    Number(Dimension, Range),
    Whole(Range),
    /// A number of any dimension.
    Quantity,
    Condition,
    Text,
    Color,
    Point,
    Points,
    Line,
    Region,
    /// A goal, or a rule for picking one.
    Target,
    /// The name of a declaration of this kind.
    Named(&'static str),
    /// A list of them, or just one.
    Names(&'static str),
    Sensor,
    /// An image taken as grey levels, not as a region.
    Relief,
    OneOf(&'static [&'static str]),
    Any,
}

impl Type {
    /// With its article, for messages and the reference.
    pub(crate) fn describe(self) -> String {
        match self {
            Type::Number(dimension, _) => return dimension.describe(),
            Type::Named(kind) => return format!("the name of {}", with_article(kind)),
            Type::Names(kind) => return format!("a list of {kind} names"),
            Type::Sensor => "a sensor",
            Type::Relief => "an `image(...)`",
            Type::OneOf(words) => return throng_syntax::listed(words.iter().copied(), "or"),
            Type::Whole(_) => "a whole number",
            Type::Quantity => "a number",
            Type::Condition => "a condition",
            Type::Text => "a text",
            Type::Color => "a colour",
            Type::Point => "a point",
            Type::Points => "a list of points",
            Type::Line => "a line",
            Type::Region => "a region",
            Type::Target => "a goal",
            Type::Any => "a value",
        }
        .to_owned()
    }

    pub(crate) fn example(self) -> Option<String> {
        Some(match self {
            Type::Number(dimension, (low, high)) => dimension.format(1.0f64.clamp(low, high)),
            Type::Whole(_) | Type::Quantity => "10".to_owned(),
            Type::Condition => "a < b".to_owned(),
            Type::Text => "\"text\"".to_owned(),
            Type::Color => "\"#e4572e\"".to_owned(),
            Type::Point => "(2, 3)".to_owned(),
            Type::Points => "[(2, 3), (4, 3)]".to_owned(),
            Type::Line => "line((0, 0), (0, 2))".to_owned(),
            Type::Region => "rect(0, 0, 10, 5)".to_owned(),
            Type::Sensor => "proximity(2, 3)".to_owned(),
            Type::Relief => "image(\"relief.png\", pixel: 10 cm)".to_owned(),
            Type::Target | Type::Named(_) | Type::Names(_) | Type::OneOf(_) | Type::Any => {
                return None;
            }
        })
    }
}

pub(crate) fn with_article(noun: &str) -> String {
    format!(
        "{} {noun}",
        if noun.starts_with(['a', 'e', 'i', 'o']) {
            "an"
        } else {
            "a"
        }
    )
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Presence {
    Required,
    Optional,
    /// The source text of the value that applies when the key is left out.
    Default(&'static str),
}

/// A key of a declaration, or a parameter of a function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Key {
    pub name: &'static str,
    pub ty: Type,
    pub presence: Presence,
    /// What its value may depend on.
    pub allows: Needs,
    pub help: &'static str,
}

impl Key {
    pub(crate) const fn required(name: &'static str, ty: Type, help: &'static str) -> Key {
        Key {
            name,
            ty,
            presence: Presence::Required,
            allows: Needs::NOTHING,
            help,
        }
    }

    const fn optional(name: &'static str, ty: Type, help: &'static str) -> Key {
        Key {
            presence: Presence::Optional,
            ..Key::required(name, ty, help)
        }
    }

    const fn default(
        name: &'static str,
        ty: Type,
        default: &'static str,
        help: &'static str,
    ) -> Key {
        Key {
            presence: Presence::Default(default),
            ..Key::required(name, ty, help)
        }
    }

    pub(crate) const fn allowing(self, allows: Needs) -> Key {
        Key { allows, ..self }
    }
}

pub(crate) const COORDINATE: Type = Type::Number(
    Dimension::LENGTH,
    (-crate::limits::COORDINATE, crate::limits::COORDINATE),
);
pub(crate) const TIME: Type = Type::Number(Dimension::TIME, (0.0, throng_bundle::MAX_DURATION));
pub(crate) const ANGLE: Type = Type::Number(Dimension::ANGLE, (f64::MIN, f64::MAX));
const SHARE: Type = Type::Number(Dimension::NONE, (0.0, 1.0));
const SIZE: Type = Type::Number(Dimension::LENGTH, (1e-4, 1e6));
const MAP: Key = Key::optional(
    "map",
    Type::Named("map"),
    "The map that it lies on: by default the one that its area names, or else the first.",
);
