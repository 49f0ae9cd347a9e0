//! The statements and callbacks, as the reference and the editor describe them.

/// Each statement's form and meaning.
pub(super) const STATEMENTS: &[(&str, &str)] = &[
    (
        "go GOAL",
        "Walk there. At a service point, also queue and be served.",
    ),
    (
        "wait DURATION",
        "Stand, making room for others. After `go`, \
         first move on to a freer place in the goal if others are close.",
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
        "Carry out another plan, then go on. This plan's callbacks stay in force. \
         It may not recurse.",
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
