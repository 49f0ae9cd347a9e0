//! The kinds of declaration and their keys.

use super::units::Dimension;
use super::{
    ANGLE, COORDINATE, Key, MAP, Needs, SHARE, SIZE, TIME, Type, behaviour, models, obstacles,
    social,
};
use throng_bundle::{MAX_AGENTS, MAX_DURATION, Movement, RADIUS_RANGE, STEP_RANGE};

/// What follows the kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// `kind NAME = VALUE`
    Value,
    /// `kind NAME { ... }`
    Named,
    /// `kind "Title" { ... }`, at most once.
    Titled,
    /// `kind { ... }`, where a name is allowed.
    Anonymous,
    /// `kind NAME`
    Bare,
}

pub(crate) struct Kind {
    pub name: &'static str,
    pub shape: Shape,
    pub help: &'static str,
    pub keys: &'static [Key],
    /// The kinds that it may stand in, with "" for the top level.
    pub within: &'static [&'static str],
}

/// A kind at top level.
pub(super) const TOP: Kind = Kind {
    name: "",
    shape: Shape::Named,
    help: "",
    keys: &[],
    within: &[""],
};

impl Kind {
    pub(crate) fn find(name: &str) -> Option<&'static Kind> {
        KINDS.iter().find(|kind| kind.name == name)
    }

    pub(crate) fn takes_callbacks(&self) -> bool {
        matches!(self.name, "agent" | "situation" | "plan")
    }

    pub(crate) fn form(&self) -> String {
        let rest = match self.shape {
            Shape::Value => "NAME = VALUE",
            Shape::Named => "NAME { ... }",
            Shape::Titled => "\"Title\" { ... }",
            Shape::Anonymous => "{ ... }",
            Shape::Bare => "NAME",
        };
        format!("{} {rest}", self.name)
    }
}

pub(crate) const KINDS: &[Kind] = &[
    Kind {
        name: "scenario",
        shape: Shape::Titled,
        help: "Settings for the whole run. Without it, the title is the script's file name.",
        keys: &[
            Key::default(
                "duration",
                Type::Number(Dimension::TIME, (0.001, MAX_DURATION)),
                "1 h",
                "The time limit. A run also ends when nobody remains or is due.",
            ),
            Key::default(
                "seed",
                Type::Whole((0.0, 9e15)),
                "1",
                "The same seed gives the same run. `--seed` overrides it.",
            ),
            Key::optional("step", Type::Number(Dimension::TIME, STEP_RANGE), "The time step: by default 0.1 s, and 0.025 s under `social_force`."),
            Key::default("movement", Type::OneOf(&Movement::NAMES), "velocity", "The movement model."),
        ],
        ..TOP
    },
    Kind {
        name: "param",
        shape: Shape::Value,
        help: "A named value that `--set` and `--params` can override, geometry included.",
        ..TOP
    },
    Kind { name: "let", shape: Shape::Value, help: "A named value. A distribution is drawn anew at each use.", ..TOP },
    Kind {
        name: "map",
        shape: Shape::Named,
        help: "A floor to walk on. Where a region is needed, its name stands for its walkable area.",
        keys: &[
            Key::required("walkable", Type::Region, "Where people may be. Its outline is the walls."),
            Key::optional(
                "cell",
                Type::Number(Dimension::LENGTH, (0.01, 2.0)),
                "The cell size of the layers: by default 0.1 m, or up to 0.5 m on a large site. Walls stay exact. Under \
                 `grid` it is the room of one person, 0.4 m by default.",
            ),
            Key::default("elevation", COORDINATE, "0 m", "Its height, written as z in exports."),
            Key::optional(
                "height",
                Type::Relief,
                "A relief, from black at 0 to white at `max_height`. People climb it more slowly.",
            ),
            Key::default("max_height", SIZE, "1 m", "The height of white."),
            Key::default("max_step", SIZE, "0.25 m", "A greater step between two pixels is a wall."),
        ],
        ..TOP
    },
Kind {
name: "stairs",
help: "A flight of stairs or an escalator between two maps. With `map: NAME`, other things can be put on the flight itself.",
keys: &[
Key::required("from", Type::Named("map"), "The map at the bottom."),
Key::required("bottom", Type::Line, "The first step, across the flight's width."),
Key::required("to", Type::Named("map"), "The map at the top; it may be the same."),
Key::required("top", Type::Line, "The last step."),
Key::optional("length", Type::Number(Dimension::LENGTH, (0.3, 500.0)), "Along the slope. By default it follows from the two lines and the maps' elevations."),
Key::optional("up", Type::Quantity, "The speed along the slope, or a share of each person's own: 53% by default, and 0 on an escalator."),
Key::optional("down", Type::Quantity, "The same going down: 60% by default."),
Key::optional("carries", Type::Number(Dimension::SPEED, (-5.0, 5.0)), "Makes it an escalator with this speed along the slope, from `from` to `to`; if negative, the other way."),
],
..TOP },
    Kind {
        name: "goal",
        shape: Shape::Named,
        help: "A place to go. Where a region is needed, its name stands for its area.",
        keys: &[
            Key::required(
                "area",
                Type::Region,
                "A person arrives on stepping into it, or on touching it if it is smaller than a body or too near the walls for one.",
            ),
            Key::optional("service", TIME, "Makes it a service point: how long serving one person takes.")
                .allowing(Needs::LIVE_OR_RANDOM),
            Key::default(
                "servers",
                Type::Whole((1.0, 1000.0)),
                "1",
                "How many are served at once, side by side in the area.",
            ),
            Key::optional("queue", Type::Points, "The line to wait in, with its front at the end nearer to the area."),
            MAP,
        ],
        ..TOP
    },
    Kind {
        name: "agent",
        shape: Shape::Named,
        help: "A type of person. If none is declared there is one, `person`, with the defaults. It may hold `var`s, `state`s and callbacks.",
        keys: &[
            Key::default(
                "speed",
                Type::Number(Dimension::SPEED, (0.01, 10.0)),
                "normal(1.34 m/s, 0.26 m/s)",
                "The speed when nobody is in the way.",
            )
            .allowing(Needs::CHANCE),
            Key::default("radius", Type::Number(Dimension::LENGTH, RADIUS_RANGE), "0.18 m", "Half the body's width.")
                .allowing(Needs::CHANCE),
            Key::default(
                "mass",
                Type::Number(Dimension::MASS, (1.0, 1000.0)),
                "75 kg",
                "It counts under `social_force`.",
            )
            .allowing(Needs::CHANCE),
            Key::optional("max_speed", Type::Number(Dimension::SPEED, (0.01, 20.0)), "The top speed, which no `pace` exceeds. Under `social_force` no push does either; there it is by default 1.3 times the speed wanted, and at least 1.5 m/s.").allowing(Needs::CHANCE),
Key::optional("acceleration", Type::Number(Dimension::ACCELERATION, (0.01, 100.0)), "Under `social_force`, the most that its own legs give. By default only `relaxation` limits that.").allowing(Needs::CHANCE),
Key::optional("color", Type::Color, "Its colour in the report."),
            behaviour::PACE,
            behaviour::INCLINATIONS,
            Key::optional("layers", Type::Names("layer"), "The layers that draw it."),
            Key::default(
                "look_ahead",
                Type::Number(Dimension::LENGTH, (0.1, 50.0)),
                "1 m",
                "How far ahead it probes when it wanders.",
            ),
        ],
        ..TOP
    },
    Kind {
        name: "spawn",
        shape: Shape::Anonymous,
        help: "People who enter. It needs one of `area`, `at` and `from`. Anyone whose place is taken waits for room.",
        keys: &[
            Key::optional("agent", Type::Named("agent"), "Their type; the first by default."),
Key::optional("group", Type::Named("group"), "They come in such groups instead. `count`, `rate` and each point then stand for a group, and `density` for people."),
            Key::optional(
                "count",
                Type::Whole((0.0, MAX_AGENTS as f64)),
                "How many: at once, spread evenly up to `until`, or the most that `rate` brings.",
            ),
            Key::optional(
                "density",
                Type::Number(Dimension::DENSITY, (0.0, 1000.0)),
                "How many for each square metre of the usable part of `area`.",
            ),
            Key::optional("rate", Type::Number(Dimension::RATE, (1e-9, 1e7)), "How many come per unit of time."),
            Key::default(
                "arrivals",
                Type::OneOf(&["regular", "poisson"]),
                "regular",
                "With `rate`: evenly spaced, or independent of each other.",
            ),
            Key::optional(
                "area",
                Type::Region,
                "Random places where a body fits and from which the goal can be reached.",
            ),
            Key::optional("at", Type::Points, "These places in turn; by default one person for each."),
            Key::optional("from", Type::Text, "A CSV file with one row for each person: x, y and optionally time."),
            Key::default("start", TIME, "0 s", "When the first comes."),
            Key::optional("until", TIME, "Nobody is due from this time on."),
            Key::default("delay", TIME, "0 s", "How long each stands before reacting.").allowing(Needs::CHANCE),
            Key::optional("goal", Type::Target, "They walk there and leave."),
            Key::optional("plan", Type::Named("plan"), "What they do instead."),
            Key::optional("heading", ANGLE, "Which way they face, anticlockwise from east; random by default.")
                .allowing(Needs::CHANCE),
            MAP,
        ],
        ..TOP
    },
    Kind {
        name: "measure",
        shape: Shape::Named,
        help: "Figures for the summary and a curve for the report. It needs one of `line` and `area`.",
        keys: &[
            Key::optional("line", Type::Line, "Counts each person once, at their first crossing in either direction."),
            Key::optional("area", Type::Region, "Density and speed over its walkable part."),
            Key::default("start", TIME, "0 s", "When measuring starts."),
            Key::optional("until", TIME, "When it ends."),
            MAP,
        ],
        ..TOP
    },
    Kind {
        name: "layer",
        help: "An attraction or visibility map, which draws the wanderers whose type lists it, and under `grid` all its walkers. It needs `image` or `area`.",
        keys: &[
            Key::optional("image", Type::Text, "An image file whose grey levels are the values: black 0, white 1."),
            Key::optional("pixel", SIZE, "The size of its pixels."),
            Key::default("origin", Type::Point, "(0, 0)", "Its lower left corner."),
            Key::optional("area", Type::Region, "A region with one value."),
            Key::default("value", SHARE, "1", "That value."),
            Key::default("elsewhere", SHARE, "0.5", "The value outside the image or the area."),
            Key::default(
                "weight",
                Type::Number(Dimension::NONE, (-1e4, 1e4)),
                "1",
                "How strongly it draws; if negative, it repels.",
            ),
            MAP,
        ],
        ..TOP
    },
    obstacles::DOOR,
    obstacles::HAZARD,
    obstacles::CONGESTION,
    behaviour::PLAN,
    behaviour::SIGNAL,
    behaviour::VAR,
    behaviour::SITUATION,
    behaviour::STATE,
    behaviour::ACTION,
    behaviour::SENSOR,
    behaviour::INCLINATION,
    behaviour::EFFECT,
social::EMOTION, social::GROUP, models::VELOCITY, models::GRID, models::SOCIAL_FORCE, models::PRIORITY,
];
