//! The kinds that hold the parameters of the movement models. Each counts only under its own model.

use super::kinds::{Kind, Shape, TOP};
use super::units::Dimension;
use super::{Key, SHARE, Type};
use throng_bundle::PriorityModel;

const MODEL: Kind = Kind {
    shape: Shape::Anonymous,
    ..TOP
};

const fn time(low: f64, high: f64) -> Type {
    Type::Number(Dimension::TIME, (low, high))
}

const fn length(low: f64, high: f64) -> Type {
    Type::Number(Dimension::LENGTH, (low, high))
}

const fn factor(low: f64, high: f64) -> Type {
    Type::Number(Dimension::NONE, (low, high))
}

pub(super) const VELOCITY: Kind = Kind {
    name: "velocity",
    help: "The parameters of `movement: velocity`. The validation holds for the defaults only.",
    keys: &[
        Key::default(
            "time_gap",
            time(0.3, 5.0),
            "0.65 s",
            "Kept to the person ahead. A longer one lowers every flow.",
        ),
        Key::default(
            "repulsion",
            factor(0.0, 50.0),
            "4.3",
            "How strongly a neighbour turns a walker aside.",
        ),
        Key::default(
            "range",
            length(0.05, 1.0),
            "0.75 m",
            "The gap at which that fades.",
        ),
        Key::default(
            "horizon",
            time(0.1, 10.0),
            "3.2 s",
            "How long before a meeting people start to dodge.",
        ),
    ],
    ..MODEL
};

pub(super) const GRID: Kind = Kind {
    name: "grid",
    help: "The parameters of `movement: grid`. The size of a cell belongs to the map.",
    keys: &[
        Key::default(
            "time_gap",
            time(0.0, 5.0),
            "0.7 s",
            "How long a cell stays shut after someone has left it.",
        ),
        Key::default(
            "progress",
            factor(0.1, 20.0),
            "2.2",
            "What a cell of progress is worth against crowding: -ln gamma.",
        ),
        Key::default(
            "patience",
            time(0.1, 60.0),
            "1.5 s",
            "After this, someone held up asks to change places.",
        ),
    ],
    ..MODEL
};

pub(super) const SOCIAL_FORCE: Kind = Kind {
    name: "social_force",
    help: "The parameters of `movement: social_force`. Mass, top speed and acceleration belong to the `agent`.",
    keys: &[
        Key::default(
            "relaxation",
            time(0.05, 10.0),
            "0.5 s",
            "The time in which people take up the velocity they want.",
        ),
        Key::default(
            "repulsion",
            Type::Number(Dimension::FORCE, (0.0, 1e5)),
            "400 N",
            "Between two who just touch.",
        ),
        Key::default(
            "range",
            length(0.02, 0.5),
            "0.2 m",
            "The gap over which it falls by a factor of e.",
        ),
        Key::default(
            "rear",
            SHARE,
            "30%",
            "The share of it that comes from someone straight behind.",
        ),
        Key::default(
            "stiffness",
            Type::Number(Dimension::STIFFNESS, (0.0, 1e7)),
            "120000 N/m",
            "The body force for each metre of compression.",
        ),
        Key::default(
            "friction",
            Type::Number(Dimension::FRICTION, (0.0, 1e7)),
            "240000 kg / 1 m / 1 s",
            "The sliding friction for each metre of compression and m/s of sliding.",
        ),
        Key::default(
            "aggregate",
            factor(0.0, 20.0),
            "1",
            "The pull toward a dense crowd's velocity, against 1 for the goal.",
        ),
    ],
    ..MODEL
};

const FORESIGHT: Type = time(0.1, PriorityModel::MAX_FORESIGHT as f64);

pub(super) const PRIORITY: Kind = Kind {
    name: "priority",
    help: "The parameters of `movement: priority`.",
    keys: &[
        Key::default(
            "optimise",
            Type::Condition,
            "true",
            "If false, nobody avoids anybody.",
        ),
        Key::default(
            "relaxation",
            time(0.05, 10.0),
            "0.5 s",
            "The time in which people take up the velocity they want.",
        ),
        Key::default(
            "comfort",
            factor(2.0, 10.0),
            "3",
            "Two are critical who will pass within so many radii.",
        ),
        Key::default(
            "horizon",
            FORESIGHT,
            "2 s",
            "A meeting that is further off is not critical.",
        ),
        Key::default(
            "look_ahead",
            FORESIGHT,
            "1 s",
            "How far ahead an alteration is scored, in steps of 0.1 s.",
        ),
        Key::default(
            "effort",
            factor(0.0, 1e6),
            "1500",
            "What the greatest turn costs, against the paper's 100 for a critical pair.",
        ),
        Key::default(
            "particles",
            Type::Whole((1.0, PriorityModel::MAX_PARTICLES as f64)),
            "16",
            "The size of the swarm, rounded up to a multiple of eight.",
        ),
        Key::default(
            "iterations",
            Type::Whole((1.0, PriorityModel::MAX_ITERATIONS as f64)),
            "6",
            "Of the swarm.",
        ),
    ],
    ..MODEL
};
