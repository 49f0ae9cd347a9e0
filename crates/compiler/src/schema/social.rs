//! The kinds that tie people to each other.

use super::kinds::{Kind, TOP};
use super::units::Dimension;
use super::{Key, Type};

pub(super) const EMOTION: Kind = Kind {
    name: "emotion",
    help: "An intensity from 0 to 1 that each person has. It is read and `set` like an agent's `var`.",
    keys: &[
        Key::default(
            "decay",
            Type::Quantity,
            "1 min",
            "The time in which it fades by a factor of e, or the rate; 0 for never.",
        ),
        Key::default(
            "spread",
            Type::Quantity,
            "1 /s",
            "The rate at which it rises toward the strongest in sight, or the time; 0 for not at all.",
        ),
        Key::default(
            "range",
            Type::Number(Dimension::LENGTH, (0.0, 100.0)),
            "5 m",
            "How far off it can be seen.",
        ),
    ],
    ..TOP
};

pub(super) const GROUP: Kind = Kind {
    name: "group",
    help: "People who come together, share a plan and keep together.",
    keys: &[
        Key::required("members", Type::Names("agent"), "A type for each of them."),
        Key::optional(
            "leader",
            Type::Named("agent"),
            "The first member of this type leads; by default the first of all.",
        ),
        Key::default(
            "cohesion",
            Type::Number(Dimension::NONE, (0.0, 100.0)),
            "1",
            "How tightly they keep together: 1 for a family, 0.2 for acquaintances, 0 for not at all.",
        ),
    ],
    ..TOP
};
