//! The functions and their parameters.

use super::units::Dimension;
use super::{COORDINATE, Key, MAP, Needs, SHARE, SIZE, Type};

pub(crate) struct Function {
    pub name: &'static str,
    /// Given in this order, or by name.
    pub parameters: &'static [Key],
    /// For a function that takes any number of values, how its call reads. It has no `parameters`.
    pub open_form: Option<&'static str>,
    pub help: &'static str,
}

impl Function {
    pub(crate) fn form(&self) -> String {
        let names = self.parameters.iter().map(|key| match key.presence {
            super::Presence::Required => key.name.to_owned(),
            _ => format!("{}:", key.name),
        });
        format!(
            "{}({})",
            self.name,
            self.open_form
                .map_or_else(|| names.collect::<Vec<_>>().join(", "), str::to_owned)
        )
    }
}

const fn fixed(name: &'static str, parameters: &'static [Key], help: &'static str) -> Function {
    Function {
        name,
        parameters,
        open_form: None,
        help,
    }
}

const fn open(name: &'static str, form: &'static str, help: &'static str) -> Function {
    Function {
        name,
        parameters: &[],
        open_form: Some(form),
        help,
    }
}

const fn coordinate(name: &'static str) -> Key {
    Key::required(name, COORDINATE, "")
}

const fn size(name: &'static str) -> Key {
    Key::required(name, SIZE, "")
}

const fn quantity(name: &'static str) -> Key {
    Key::required(name, Type::Quantity, "").allowing(Needs::ANYTHING)
}

const FILE: Key = Key::required("file", Type::Text, "");
const ORIGIN: Key = Key::default("origin", Type::Point, "(0, 0)", "");
const ANGLE: Key = Key::required("angle", super::ANGLE, "").allowing(Needs::ANYTHING);
const BELL: &[Key] = &[
    quantity("mean"),
    quantity("sd"),
    Key::optional("min", Type::Quantity, ""),
    Key::optional("max", Type::Quantity, ""),
];

const REGION: &[Key] = &[Key::required("region", Type::Region, ""), MAP];

/// The other meaning of `nearest`, which its `within` tells from the choice of a goal.
pub(crate) const NEAREST_SENSOR: Function = fixed(
    "nearest",
    &[
        Key::optional("type", Type::Named("agent"), ""),
        Key::required("within", Type::Number(Dimension::LENGTH, (0.0, 1000.0)), ""),
    ],
    "A sensor: the distance to the nearest other person in sight, or the nearest of a type, and whether it is under \
     `within`. It sees 20 m, or as far as `within`.",
);

pub(crate) const FUNCTIONS: &[Function] = &[
    fixed(
        "rect",
        &[
            coordinate("x0"),
            coordinate("y0"),
            coordinate("x1"),
            coordinate("y1"),
        ],
        "The rectangle between two opposite corners.",
    ),
    fixed(
        "circle",
        &[coordinate("x"), coordinate("y"), size("r")],
        "A disc.",
    ),
    open(
        "polygon",
        "p, q, r, ...",
        "The region within three or more points, or a list of them.",
    ),
    fixed(
        "path",
        &[Key::required("points", Type::Points, ""), size("width")],
        "A band along a list of points, with square ends and round bends.",
    ),
    fixed(
        "wkt",
        &[FILE],
        "Every polygon in a file of well-known text.",
    ),
    fixed(
        "image",
        &[
            FILE,
            size("pixel"),
            ORIGIN,
            Key::optional("color", Type::Color, ""),
            Key::default("threshold", SHARE, "50%", ""),
            Key::optional("min_wall", SIZE, ""),
        ],
        "The light pixels of a PNG, JPEG, PGM or BMP image, or those of one `color`. Transparent counts as white. \
         `origin` is the lower left corner. A pixel is light from `threshold`, 50% by default. Dark strokes thinner than \
         `min_wall` are ignored.",
    ),
    fixed(
        "grid",
        &[FILE, Key::default("cell", SIZE, "1 m", ""), ORIGIN],
        "The floor of a Moving AI text map, first row on top. `cell` is 1 m by default.",
    ),
    fixed(
        "dxf",
        &[
            FILE,
            Key::optional("layer", Type::Text, ""),
            Key::optional("thickness", SIZE, ""),
            Key::optional("unit", SIZE, ""),
        ],
        "What the closed outlines on a layer of a DXF drawing enclose; or, with `thickness`, its lines as walls. `unit` overrides the drawing's.",
    ),
    fixed(
        "ros",
        &[FILE],
        "The free space of a ROS occupancy map, by its YAML file.",
    ),
    fixed(
        "line",
        &[
            Key::required("p", Type::Point, ""),
            Key::required("q", Type::Point, ""),
        ],
        "The line between two points.",
    ),
    open(
        "nearest",
        "a, b, ...",
        "The goal that is nearest by walking distance, for each person.",
    ),
    open(
        "quickest",
        "a, b, ...",
        "The goal that can be reached soonest, counting the crowd at the bottlenecks on the way.",
    ),
    open(
        "choice",
        "a: 3, b: 1, ...",
        "One of the goals or numbers at random, by weight; equal if no weights are given.",
    ),
    fixed(
        "normal",
        BELL,
        "A normal distribution, cut at `min` and `max`. By default it is cut three deviations out, at the limits of \
         its place, and at a quarter of the mean where the value must be positive.",
    ),
    fixed(
        "lognormal",
        BELL,
        "A log-normal distribution whose values have this mean and deviation.",
    ),
    fixed(
        "uniform",
        &[quantity("lo"), quantity("hi")],
        "Any value between the two.",
    ),
    fixed(
        "exponential",
        &[quantity("mean")],
        "An exponential distribution.",
    ),
    fixed(
        "chance",
        &[Key::required("probability", SHARE, "").allowing(Needs::ANYTHING)],
        "A condition that holds with this probability.",
    ),
    fixed("count", REGION, "The number of people in a region."),
    fixed("inside", REGION, "Whether this person is in it."),
    fixed(
        "clearance",
        &[ANGLE],
        "The distance to the wall at this angle from the heading, up to 50 m.",
    ),
    fixed(
        "proximity",
        &[coordinate("x"), coordinate("y")],
        "A sensor: how much further from the point an action leads, and whether it does. In an expression: the \
         distance, and whether the heading leads away.",
    ),
    fixed(
        "orientation",
        &[
            coordinate("x"),
            coordinate("y"),
            Key::default("within", Type::Quantity, "45 deg", ""),
        ],
        "A sensor: the distance, from 0 to 2, between the unit vectors toward the point and along the action (or \
         heading), and whether it is under `within`. That may also be an angle, and is 45 deg by default.",
    ),
    fixed(
        "sees",
        &[
            coordinate("x"),
            coordinate("y"),
            Key::default(
                "within",
                Type::Number(Dimension::LENGTH, (0.0, 1e4)),
                "100 m",
                "",
            ),
        ],
        "A sensor: whether the point is in sight, with no wall or closed door between, and no further than `within`, 100 m by default.",
    ),
    fixed(
        "occupied",
        REGION,
        "A sensor: whether anyone is in the region, oneself included.",
    ),
    fixed(
        "signal",
        &[Key::required("name", Type::Named("signal"), "")],
        "A sensor: whether the signal is set.",
    ),
    NEAREST_SENSOR,
    open("min", "a, b, ...", "The least."),
    open("max", "a, b, ...", "The greatest."),
    fixed("abs", &[quantity("x")], "The size without the sign."),
    fixed("floor", &[quantity("x")], "Rounded down to whole SI units."),
    fixed(
        "round",
        &[quantity("x")],
        "Rounded to the nearest whole SI unit.",
    ),
    fixed("sqrt", &[quantity("x")], "The square root."),
    fixed("sin", &[ANGLE], "The sine."),
    fixed("cos", &[ANGLE], "The cosine."),
];
