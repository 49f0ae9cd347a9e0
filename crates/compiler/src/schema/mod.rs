//! The terms in which the language describes itself: kinds, keys, types, units and figures.

pub(crate) mod figures;
pub(crate) mod kinds;
pub(crate) mod units;

use figures::Owner;
use kinds::Kind;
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
    /// A person's own variables.
    pub(crate) const MEMORY: Needs = Needs(16);
    /// Where a person is and what is round them.
    pub(crate) const BODY: Needs = Needs(32);
    /// What is the same for everyone at one moment.
    pub(crate) const SHARED: Needs = Needs(Needs::GLOBALS.0 | Needs::WORLD.0);
    /// All that a person can know during the run.
    pub(crate) const LIVE: Needs = Needs(Needs::SHARED.0 | Needs::MEMORY.0 | Needs::BODY.0);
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
    /// A point, or three coordinates.
    Offset,
    Line,
    Region,
    /// A goal, or a rule for picking one.
    Target,
    /// The name of a goal or of a door.
    WayOut,
    /// A list of those, or just one.
    WaysOut,
    /// The name of a declaration of this kind.
    Named(Kind),
    /// A list of them, or just one.
    Names(Kind),
    /// A `choice` among them, or just one.
    Mix(Kind),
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
            Type::Named(kind) => return format!("the name of {}", kind.with_article()),
            Type::Names(kind) => return format!("a list of {} names", kind.name()),
            Type::Mix(kind) => {
                return format!("the name of {}, or a `choice` of them", kind.with_article());
            }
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
            Type::Offset => "two or three lengths in brackets",
            Type::Line => "a line",
            Type::Region => "a region",
            Type::Target => "a goal",
            Type::WayOut => "the name of a goal or a door",
            Type::WaysOut => "a list of goal or door names",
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
            Type::Offset => "(2, 3, 0)".to_owned(),
            Type::Line => "line((0, 0), (0, 2))".to_owned(),
            Type::Region => "rect(0, 0, 10, 5)".to_owned(),
            Type::Sensor => "proximity(2, 3)".to_owned(),
            Type::Relief => "image(\"relief.png\", pixel: 10 cm)".to_owned(),
            Type::Target
            | Type::WayOut
            | Type::WaysOut
            | Type::Named(_)
            | Type::Names(_)
            | Type::Mix(_)
            | Type::OneOf(_)
            | Type::Any => {
                return None;
            }
        })
    }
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
    /// Where a region is needed, the declaration's name stands for the value of this key.
    pub is_own_region: bool,
    /// It names the map that the declaration lies on.
    pub is_own_map: bool,
    /// The figures that a declaration has if it writes this key.
    pub figures: Option<Owner>,
}

impl Key {
    /// A place that needs a fixed value of this type.
    pub(crate) const fn required(name: &'static str, ty: Type) -> Key {
        Key {
            name,
            ty,
            presence: Presence::Required,
            allows: Needs::NOTHING,
            help: "",
            is_own_region: false,
            is_own_map: false,
            figures: None,
        }
    }

    pub(crate) const fn allowing(self, allows: Needs) -> Key {
        Key { allows, ..self }
    }
}

/// What a kind of declaration is for, and its keys.
#[derive(Clone, Copy)]
pub(crate) struct Schema {
    pub help: &'static str,
    pub keys: &'static [Key],
}

impl Schema {
    pub(crate) const fn without_keys(help: &'static str) -> Schema {
        Schema { help, keys: &[] }
    }

    pub(crate) fn key(self, name: &str) -> Option<&'static Key> {
        self.keys.iter().find(|key| key.name == name)
    }
}
