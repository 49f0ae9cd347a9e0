//! The kinds that describe behaviour, and the statements.

use super::kinds::{Kind, Shape, TOP};
use super::units::Dimension;
use super::{ANGLE, Key, MAP, Needs, TIME, Type};

pub(super) const PACE: Key = Key::optional(
    "pace",
    Type::Number(Dimension::NONE, (0.0, 100.0)),
    "A factor on speed. All that apply are multiplied.",
)
.allowing(Needs::LIVE);
pub(super) const INCLINATIONS: Key = Key::optional(
    "inclinations",
    Type::Names("inclination"),
    "They weigh on each draw of an action.",
);

pub(super) const PLAN: Kind = Kind {
    name: "plan",
    help: "Statements that a person carries out in turn, and callbacks that hold meanwhile.",
    ..TOP
};

pub(super) const SIGNAL: Kind = Kind {
    name: "signal",
    shape: Shape::Bare,
    help: "A global condition, false at first.",
    ..TOP
};

pub(super) const VAR: Kind = Kind {
    name: "var",
    shape: Shape::Value,
    help: "A global variable, or in an `agent` each person's own. Its first value gives its type; a bare number allows any.",
    within: &["", "agent"],
    ..TOP
};

pub(super) const SITUATION: Kind = Kind {
    name: "situation",
    help: "Behaviour that belongs to a place or a time. It may hold `state`s and callbacks.",
    keys: &[
        Key::optional(
            "area",
            Type::Region,
            "Where it applies; everywhere by default.",
        ),
        Key::optional(
            "while",
            Type::Condition,
            "When it applies; always by default.",
        )
        .allowing(Needs::LIVE),
        Key::optional(
            "for",
            Type::Names("agent"),
            "Whom it applies to; everyone by default.",
        ),
        INCLINATIONS,
        PACE,
        MAP,
    ],
    ..TOP
};

pub(super) const STATE: Kind = Kind {
    name: "state",
    help: "A node of the transition graph, which holds `action`s. States of one name are merged.",
    within: &["agent", "situation"],
    ..TOP
};

pub(super) const ACTION: Kind = Kind {
    name: "action",
    help: "An edge of the graph. It has at most one of `move`, `forward`, `turn` and `proceed`; with none, the person stands.",
    keys: &[
        Key::default(
            "weight",
            Type::Number(Dimension::NONE, (0.0, 1e15)),
            "1",
            "Its odds before the inclinations.",
        )
        .allowing(Needs::LIVE),
        Key::default("takes", TIME, "1 s", "How long it lasts; at least a step.")
            .allowing(Needs::LIVE_OR_RANDOM),
        Key::optional(
            "to",
            Type::Named("state"),
            "The state after it; the same by default.",
        ),
        Key::optional(
            "move",
            Type::Point,
            "Walk this far in x and y, in the time that it `takes`, whatever the type's speed.",
        ),
        Key::optional(
            "forward",
            Type::Number(Dimension::LENGTH, (0.0, 1e4)),
            "The same along the heading.",
        )
        .allowing(Needs::LIVE_OR_RANDOM),
        Key::optional("turn", ANGLE, "Turn anticlockwise on the spot.")
            .allowing(Needs::LIVE_OR_RANDOM),
        Key::optional(
            "proceed",
            Type::Condition,
            "If true, carry on with the plan.",
        ),
    ],
    within: &["state"],
    ..TOP
};

pub(super) const SENSOR: Kind = Kind {
    name: "sensor",
    shape: Shape::Value,
    help: "A reading for effects and expressions: `proximity`, `orientation`, `occupied`, `signal`, `nearest`, or any expression.",
    ..TOP
};

pub(super) const INCLINATION: Kind = Kind {
    name: "inclination",
    help: "One tendency, made of `effect`s. It gives each action a factor between 0 and 1.",
    keys: &[Key::default(
        "alpha",
        Type::Number(Dimension::NONE, (1e-6, 1e6)),
        "1",
        "The steepness of its sigmoid.",
    )],
    ..TOP
};

pub(super) const EFFECT: Kind = Kind {
    name: "effect",
    shape: Shape::Anonymous,
    help: "What one sensor does to some actions.",
    keys: &[
        Key::required("sensor", Type::Sensor, "What is read.").allowing(Needs::LIVE),
        Key::optional(
            "actions",
            Type::Names("action"),
            "The actions that it bears on; all by default.",
        ),
        Key::required(
            "kind",
            Type::OneOf(&[
                "direct_numeric",
                "inverse_numeric",
                "direct_boolean",
                "inverse_boolean",
            ]),
            "Direct favours and inverse disfavours, by the numeric reading or when the Boolean one holds.",
        ),
        Key::default(
            "magnitude",
            Type::Number(Dimension::NONE, (-1e9, 1e9)),
            "1",
            "Its strength.",
        )
        .allowing(Needs::LIVE),
    ],
    within: &["inclination"],
};

/// Each statement's form and meaning.
pub(super) const STATEMENTS: &[(&str, &str)] = &[
    (
        "go GOAL",
        "Walk there. At a service point, also queue and be served.",
    ),
    (
        "wait DURATION",
        "Stand, making room for others. After `go`, first move on to a freer place in the goal if others are close.",
    ),
    ("wait until CONDITION", "The same, until it holds."),
    (
        "wander",
        "Keep the heading, and turn when something is ahead. For ever, or `wander DURATION`.",
    ),
    ("turn ANGLE", "Change the heading, anticlockwise."),
    (
        "place GOAL",
        "Be put there as by a lift, on any map, once there is room.",
    ),
    ("leave", "Leave the run."),
    ("set NAME = VALUE", "Change a variable or a signal."),
    (
        "if CONDITION { } else { }",
        "`else` is optional, and `else if` goes on.",
    ),
    (
        "repeat { }",
        "For ever, or `repeat N { }`. Each turn takes at least one step.",
    ),
    (
        "do PLAN",
        "Carry out another plan, then go on. This plan's callbacks stay in force. It may not recurse.",
    ),
    (
        "switch PLAN",
        "Drop all plans under way, with their callbacks, and start this one.",
    ),
    ("log \"text\"", "Add a line to the report's log."),
    (
        "call NAME(a, b)",
        "Call a Rust function that the embedding program registered.",
    ),
];

pub(super) const CALLBACKS: &[(&str, &str)] = &[
    (
        "at TIME { }",
        "Once, at that time of the run, if it is in force then.",
    ),
    (
        "every PERIOD { }",
        "First one period after it comes into force. A distribution is drawn anew each time.",
    ),
    (
        "when CONDITION { }",
        "Each time that it becomes true, and at once if it already is.",
    ),
    (
        "on enter { }",
        "In a situation: when it starts to apply to a person.",
    ),
    ("on stay { }", "At every further step while it applies."),
    ("on exit { }", "When it ceases to apply, also by `leave`."),
];
