//! The functions and their parameters.

use super::units::Dimension;
use super::{COORDINATE, Key, Needs, Type};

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
        format!("{}({})", self.name, self.open_form.map_or_else(|| names.collect::<Vec<_>>().join(", "), str::to_owned))
    }
}

const fn fixed(name: &'static str, parameters: &'static [Key], help: &'static str) -> Function {
    Function { name, parameters, open_form: None, help }
}

const fn open(name: &'static str, form: &'static str, help: &'static str) -> Function {
    Function { name, parameters: &[], open_form: Some(form), help }
}

const fn coordinate(name: &'static str) -> Key {
    Key::required(name, COORDINATE, "")
}

const fn size(name: &'static str) -> Key {
    Key::required(name, Type::Number(Dimension::LENGTH, (1e-4, 1e6)), "")
}

const fn quantity(name: &'static str) -> Key {
    Key::required(name, Type::Quantity, "").allowing(Needs::ANYTHING)
}

const FILE: Key = Key::required("file", Type::Text, "");
const ORIGIN: Key = Key::default("origin", Type::Point, "(0, 0)", "");
const ANGLE: Key =
    Key::required("angle", Type::Number(Dimension::ANGLE, (f64::MIN, f64::MAX)), "").allowing(Needs::ANYTHING);
const BELL: &[Key] = &[
    quantity("mean"),
    quantity("sd"),
    Key::optional("min", Type::Quantity, ""),
    Key::optional("max", Type::Quantity, ""),
];

pub(crate) const FUNCTIONS: &[Function] = &[
    fixed(
        "rect",
        &[coordinate("x0"), coordinate("y0"), coordinate("x1"), coordinate("y1")],
        "The rectangle between two opposite corners.",
    ),
    fixed("circle", &[coordinate("x"), coordinate("y"), size("r")], "A disc."),
    open("polygon", "p, q, r, ...", "The region within three or more points, or a list of them."),
    fixed(
        "path",
        &[Key::required("points", Type::Points, ""), size("width")],
        "A band along a list of points, with square ends and round bends.",
    ),
    fixed("wkt", &[FILE], "Every polygon in a file of well-known text."),
    fixed(
        "image",
        &[FILE, size("pixel"), ORIGIN, Key::optional("color", Type::Color, "")],
        "The light pixels of a PNG, JPEG, PGM or BMP image, or those of one `color`. Transparent counts as white. \
         `origin` is the lower left corner.",
    ),
    fixed(
        "grid",
        &[FILE, Key::default("cell", Type::Number(Dimension::LENGTH, (1e-4, 1e6)), "1 m", ""), ORIGIN],
        "The floor of a Moving AI text map, first row on top. `cell` is 1 m by default.",
    ),
    fixed(
        "line",
        &[Key::required("p", Type::Point, ""), Key::required("q", Type::Point, "")],
        "The line between two points.",
    ),
    open("nearest", "a, b, ...", "The goal that is nearest by walking distance, for each person."),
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
    fixed("lognormal", BELL, "A log-normal distribution whose values have this mean and deviation."),
    fixed("uniform", &[quantity("lo"), quantity("hi")], "Any value between the two."),
    fixed("exponential", &[quantity("mean")], "An exponential distribution."),
    fixed(
        "chance",
        &[Key::required("probability", Type::Number(Dimension::NONE, (0.0, 1.0)), "").allowing(Needs::ANYTHING)],
        "A condition that holds with this probability.",
    ),
    open("min", "a, b, ...", "The least."),
    open("max", "a, b, ...", "The greatest."),
    fixed("abs", &[quantity("x")], "The size without the sign."),
    fixed("floor", &[quantity("x")], "Rounded down to whole SI units."),
    fixed("round", &[quantity("x")], "Rounded to the nearest whole SI unit."),
    fixed("sqrt", &[quantity("x")], "The square root."),
    fixed("sin", &[ANGLE], "The sine."),
    fixed("cos", &[ANGLE], "The cosine."),
];
