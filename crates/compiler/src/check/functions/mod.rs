//! The built-in functions. A function is a row of the table here, and a Rust function whose last
//! parameter is the struct that its arguments are read into.

mod call;
mod choices;
mod distributions;
mod lists;
mod maths;
pub(super) mod own;
mod plans;
mod sensors;
mod shapes;
mod tables;
mod transforms;

use super::Checker;
use crate::context::{Checked, Reported};
use crate::schema::Type;
use crate::schema::kinds::Kind;
use crate::value::Value;
use call::{Call, Function, keys_of};
use throng_syntax::tree::{Argument, Word};
use throng_syntax::{Span, did_you_mean, listed};

/// Makes the table. A row's doc comment is the help that authors read. A function that takes any
/// number of values gives its form in brackets, and reads its arguments itself.
macro_rules! functions {
    ($($(#[doc = $help:literal])+ $name:literal $(($form:literal))? => $evaluate:path,)*) => {
        &[$(
            functions!(@row $name, concat!($($help),+).trim_ascii_start(), $evaluate $(, $form)?)
        ),*]
    };
    (@row $name:literal, $help:expr, $evaluate:path) => {
        Function {
            name: $name,
            help: $help,
            parameters: keys_of($evaluate),
            open_form: None,
            evaluate: |checker, call| {
                let arguments = call.read(checker)?;
                $evaluate(checker, call, arguments)
            },
        }
    };
    (@row $name:literal, $help:expr, $evaluate:path, $form:literal) => {
        Function {
            name: $name,
            help: $help,
            parameters: &[],
            open_form: Some($form),
            evaluate: $evaluate,
        }
    };
}

/// In the order of the reference.
pub(crate) static FUNCTIONS: &[Function] = functions! {
    /// The rectangle between two opposite corners.
    "rect" => shapes::rect,
    /// A disc.
    "circle" => shapes::circle,
    /// The region within three or more points, or a list of them.
    "polygon"("p, q, r, ...") => shapes::polygon,
    /// A band along a list of points, with square ends and round bends.
    "path" => shapes::path,
    /// Every polygon in a file of well-known text.
    "wkt" => plans::wkt,
    /// The light pixels of a PNG, JPEG, PGM or BMP image, or those of one `color`. Transparent
    /// counts as white. `origin` is the lower left corner. A pixel is light from `threshold`, 50%
    /// by default. Dark strokes thinner than `min_wall` are ignored.
    "image" => plans::image,
    /// The floor of a Moving AI text map, first row on top. `cell` is 1 m by default.
    "grid" => plans::grid,
    /// What the closed outlines on a layer of a DXF drawing enclose; or, with `thickness`, its
    /// lines as walls. `unit` overrides the drawing's.
    "dxf" => plans::dxf,
    /// The free space of a ROS occupancy map, by its YAML file.
    "ros" => plans::ros,
    /// The rows of a CSV or xlsx file, with a field for each column.
    "table" => tables::table,
    /// The cells of a cross table in a CSV or xlsx file, as `from`, `to` and `value`. Those that
    /// are blank or zero are left out.
    "matrix" => tables::matrix,
    /// The line between two points.
    "line" => shapes::line,
    /// A region, a point, a line or a list of them, moved.
    "translate" => transforms::translate,
    /// The same, turned anticlockwise about a point, (0, 0) by default.
    "rotate" => transforms::rotate,
    /// The same, mirrored in a line.
    "mirror" => transforms::mirror,
    /// The same, enlarged about a point, (0, 0) by default. `y` is another factor for that axis.
    "scale" => transforms::scale,
    /// A region with every edge moved outward, or inward by a negative length. Corners stay sharp.
    "grow" => transforms::grow,
    /// The area of a region.
    "area" => transforms::area,
    /// The goal that is nearest by walking distance, for each person.
    "nearest"("a, b, ...") => choices::nearest,
    /// The goal that can be reached soonest, counting the crowd at the bottlenecks on the way.
    "quickest"("a, b, ...") => choices::quickest,
    /// One of the goals, numbers, agent types or plans at random, by weight; equal if no weights
    /// are given.
    "choice"("a: 3, b: 1, ...") => choices::choice,
    /// A normal distribution, cut at `min` and `max`. By default it is cut three deviations out,
    /// at the limits of its place, and at a quarter of the mean where the value must be positive.
    "normal" => distributions::normal,
    /// A log-normal distribution whose values have this mean and deviation.
    "lognormal" => distributions::lognormal,
    /// A log-normal distribution whose logarithm, in SI units, has this mean and deviation. Both
    /// are given by name.
    "lognormal" => distributions::lognormal_by_logarithm,
    /// A log-normal distribution with this 1st and 99th percentile. Both are given by name.
    "lognormal" => distributions::lognormal_by_percentiles,
    /// A triangular distribution from `lo` to `hi`, most likely at `mode`. `min` and `max` cut it,
    /// or stand for its ends.
    "triangular" => distributions::triangular,
    /// A Weibull distribution: 63% of its values are under `scale`.
    "weibull" => distributions::weibull,
    /// Any value between the two.
    "uniform" => distributions::uniform,
    /// An exponential distribution.
    "exponential" => distributions::exponential,
    /// A condition that holds with this probability.
    "chance" => distributions::chance,
    /// The number of people in a region.
    "count" => sensors::count,
    /// Whether this person is in it.
    "inside" => sensors::inside,
    /// The distance to the wall at this angle from the heading, up to 50 m.
    "clearance" => sensors::clearance,
    /// A sensor: how much further from the point an action leads, and whether it does. In an
    /// expression: the distance, and whether the heading leads away.
    "proximity" => sensors::proximity,
    /// A sensor: the distance, from 0 to 2, between the unit vectors toward the point and along
    /// the action (or heading), and whether it is under `within`. That may also be an angle, and
    /// is 45 deg by default.
    "orientation" => sensors::orientation,
    /// A sensor: whether the point is in sight, with no wall or closed door between, and no
    /// further than `within`, 100 m by default.
    "sees" => sensors::sees,
    /// A sensor: whether anyone is in the region, oneself included.
    "occupied" => sensors::occupied,
    /// A sensor: whether the signal is set.
    "signal" => sensors::signal,
    /// A sensor: the distance to the nearest other person in sight, or the nearest of a type, and
    /// whether it is under `within`. It sees 20 m, or as far as `within`.
    "nearest" => sensors::nearest,
    /// How many items a list has, or members a family.
    "len"("list") => lists::len,
    /// The total of some numbers, or of a list of them. That of an empty list is 0.
    "sum"("a, b, ...") => lists::sum,
    /// All of some regions, or of a list or a family of them.
    "union"("a, b, ...") => lists::union,
    /// The least.
    "min"("a, b, ...") => maths::min,
    /// The greatest.
    "max"("a, b, ...") => maths::max,
    /// The size without the sign.
    "abs" => maths::abs,
    /// Rounded down to whole SI units.
    "floor" => maths::floor,
    /// Rounded up to whole SI units.
    "ceil" => maths::ceil,
    /// Rounded to the nearest whole SI unit.
    "round" => maths::round,
    /// The square root.
    "sqrt" => maths::sqrt,
    /// The remainder, which has the sign of the divisor.
    "mod" => maths::modulo,
    /// A power. If `x` has a unit, the exponent must be fixed and leave whole powers of it.
    "pow" => maths::pow,
    /// e to the power of a plain number.
    "exp" => maths::exp,
    /// The natural logarithm of a plain number.
    "ln" => maths::ln,
    /// The sine.
    "sin" => maths::sin,
    /// The cosine.
    "cos" => maths::cos,
};

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        name: &Word,
        arguments: &[Argument],
        span: Span,
        wanted: Type,
    ) -> Checked<Value> {
        if let Some(value) = self.call_own(name, arguments, span, wanted) {
            return value;
        }
        if matches!(
            name.text.as_str(),
            "count" | "inside" | "occupied" | "signal"
        ) && let Some(value) = self.picked_call(name, arguments, span, wanted)?
        {
            return Ok(value);
        }
        let mut meanings = FUNCTIONS
            .iter()
            .filter(|function| function.name == name.text);
        let Some(first) = meanings.next() else {
            if self.scope.excuses(&name.text) {
                return Err(Reported);
            }
            let own = || {
                self.scope
                    .names(Kind::Let)
                    .filter(|name| self.global_function(name).is_some())
            };
            let names = || own().chain(FUNCTIONS.iter().map(|function| function.name));
            let hint = did_you_mean(&name.text, names())
                .unwrap_or_else(|| format!("there is {}", listed(names(), "and")));
            return self.fail(name.span, format!("unknown function `{}`", name.text), hint);
        };
        // `nearest` and `lognormal` have further meanings. The labels of the arguments tell which
        // is meant, or a place that wants a sensor.
        let function = meanings
            .find(|sensor| wanted == Type::Sensor || sensor.has_required_label_in(arguments))
            .unwrap_or(first);
        (function.evaluate)(
            self,
            &Call {
                function,
                arguments,
                span,
                wanted,
            },
        )
    }
}
