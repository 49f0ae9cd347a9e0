//! The kinds that describe what comes between people and their goals.

use super::kinds::{Kind, Shape, TOP};
use super::units::Dimension;
use super::{Key, MAP, Needs, Type};
use throng_bundle::MAX_HAZARD_RADIUS;

/// What is the same for everyone at one moment.
const SHARED: Needs = Needs(Needs::GLOBALS.0 | Needs::WORLD.0);
const RADIUS: Type = Type::Number(Dimension::LENGTH, (0.0, MAX_HAZARD_RADIUS));
const DENSITY: Type = Type::Number(Dimension::DENSITY, (0.01, 20.0));

pub(super) const DOOR: Kind = Kind {
    name: "door",
    help: "An area that is a wall while it is closed. People then take another way, or wait before it if there is none.",
    keys: &[
        Key::required("area", Type::Region, "It should reach from wall to wall."),
        Key::default("open", Type::Condition, "true", "When it is open.").allowing(SHARED),
        Key::optional(
            "max_flow",
            Type::Number(Dimension::RATE, (1e-4, 1000.0)),
            "The most people that it lets in, both ways together.",
        ),
        MAP,
    ],
    ..TOP
};

pub(super) const HAZARD: Kind = Kind {
    name: "hazard",
    help: "A fire, rubble or a threat. It reaches as far as can be seen from its middle.",
    keys: &[
        Key::required("at", Type::Point, "Its middle."),
        Key::default("inner", RADIUS, "1 m", "Nobody steps within this radius.").allowing(SHARED),
        Key::optional(
            "outer",
            RADIUS,
            "People keep away out to this radius; four times `inner` by default.",
        )
        .allowing(SHARED),
        Key::default(
            "avoidance",
            Type::Number(Dimension::NONE, (0.0, 100.0)),
            "1",
            "How strongly they keep away.",
        ),
        Key::default(
            "lethal",
            Type::Condition,
            "false",
            "Anyone caught within `inner` is a casualty.",
        ),
        Key::default("while", Type::Condition, "true", "When it is there.").allowing(SHARED),
        Key::default(
            "reroute",
            Type::Condition,
            "true",
            "If false, routes stay as they were, and people only shy from it.",
        ),
        MAP,
    ],
    ..TOP
};

pub(super) const CONGESTION: Kind = Kind {
    name: "congestion",
    shape: Shape::Anonymous,
    help: "Makes people avoid crowded bottlenecks, where there is another way that is worth it.",
    keys: &[
        Key::default(
            "high",
            DENSITY,
            "3 /m2",
            "The density before a bottleneck at which it becomes congested.",
        ),
        Key::optional(
            "low",
            DENSITY,
            "The density at which it ceases to be; half of `high` by default.",
        ),
    ],
    ..TOP
};
