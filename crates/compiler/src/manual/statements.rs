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

/// The forms that may begin an item in any block.
pub(super) const WRITTEN_OUT: &[(&str, &str)] = &[
    (
        "for NAME in LIST { }",
        "Once for each item of a list, a range, a family or a table. It is written out when \
         compiling, and holds whatever may stand in its place. A `let` in it belongs to one turn.",
    ),
    (
        "if CONDITION { } else { }",
        "Over declarations, entries or callbacks it is decided when compiling.",
    ),
];

/// The other forms that save repeating oneself.
pub(super) const SHORTHANDS: &[(&str, &str)] = &[
    (
        "KIND NAME[I, J]",
        "Declares a member of a family. An index is a whole number or a text.",
    ),
    (
        "NAME[I]",
        "A member of a family, an item of a list counted from 0, or a cell of a row.",
    ),
    ("NAME", "A family's bare name is the list of its members."),
    (
        "let NAME(A, B = DEFAULT) = VALUE",
        "A function. It may not recurse.",
    ),
    (
        "FROM..TO by STEP",
        "A list with both ends. Plain numbers need no step, and go up by 1.",
    ),
    (
        "[VALUE for NAME in LIST if CONDITION]",
        "A list of values, with any number of `for` and `if`.",
    ),
    ("LIST + LIST", "The items of both."),
];
