//! Expressions whose value is not known until the run: distributions, live conditions, and conditions on the
//! results.
//!
//! Every value is an `f64` in SI units. A condition is 1 or 0. NaN stands for "not known", as for the evacuation time
//! while people remain; it spreads through comparisons, and a condition that ends as NaN does not hold.

use crate::validate::nested;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Expr {
    Const(f64),
    Input(Input),
    Unary(Unary, #[serde(deserialize_with = "nested")] Box<Expr>),
    Binary(Binary, #[serde(deserialize_with = "nested")] Box<[Expr; 2]>),
    Draw(Draw, #[serde(deserialize_with = "nested")] Vec<Expr>),
    /// The free distance at this angle from the agent's heading.
    Clearance(#[serde(deserialize_with = "nested")] Box<Expr>),
    Guarded(Guard, #[serde(deserialize_with = "nested")] Box<Expr>),
}

/// The values that a place takes. Any other is a fault, and gives NaN.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Guard {
    pub range: Range,
    /// A finite value outside is the tail of a distribution, and is only cut.
    pub cuts_tails: bool,
    /// One of [`crate::Notes::guards`].
    pub note: u32,
}

impl Guard {
    #[inline]
    fn apply(self, value: f64, environment: &mut impl Environment) -> f64 {
        let kept = value.max(self.range.0).min(self.range.1);
        // Rounding is forgiven.
        if value.is_finite() && (self.cuts_tails || (value - kept).abs() < 1e-9) {
            return kept;
        }
        environment.fault(self.note, value);
        f64::NAN
    }
}

/// Something that the surroundings supply.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Input {
    /// One of [`crate::Scenario::figures`].
    Figure(u32),
    Time,
    Global(u32),
    /// A slot of the agent's own variables.
    Memory(u32),
    /// The people in one of [`crate::Program::areas`], and whether the agent is among them.
    Count(u32),
    Inside(u32),
    /// A sensor's numeric reading, and its Boolean one.
    Reading(u32),
    Senses(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unary {
    Negate,
    Not,
    Abs,
    Floor,
    Round,
    Sqrt,
    Sin,
    Cos,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
    Less,
    LessEqual,
    Equal,
    And,
    Or,
}

/// A distribution. Its parameters are the operands of [`Expr::Draw`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Draw {
    /// Mean and standard deviation. Values outside the cut are drawn again; an end that is not given lies three
    /// deviations from the mean.
    Normal { min: Option<f64>, max: Option<f64> },
    /// The mean and standard deviation of the values themselves, not of their logarithm.
    LogNormal { min: Option<f64>, max: Option<f64> },
    /// Least and greatest.
    Uniform,
    /// Mean.
    Exponential,
    /// Probability.
    Chance,
    /// Value and weight, in turn.
    Choice,
}

/// Supplies what an expression cannot work out by itself.
pub trait Environment {
    fn read(&mut self, input: Input) -> f64;
    /// The next random number, uniform in [0, 1).
    fn random(&mut self) -> f64;

    /// A [`Guard`] has refused a value.
    fn fault(&mut self, _note: u32, _value: f64) {}
    fn clearance(&mut self, _angle: f64) -> f64 {
        f64::NAN
    }
}

/// Whether a condition's value counts as true.
#[inline]
pub fn holds(value: f64) -> bool {
    value > 0.0
}

impl Unary {
    #[inline]
    pub fn apply(self, a: f64) -> f64 {
        match self {
            Unary::Negate => -a,
            Unary::Not => 1.0 - a,
            Unary::Abs => a.abs(),
            Unary::Floor => a.floor(),
            Unary::Round => a.round(),
            Unary::Sqrt => a.sqrt(),
            Unary::Sin => libm::sin(a),
            Unary::Cos => libm::cos(a),
        }
    }
}

impl Binary {
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Binary::And if a == 0.0 || b == 0.0 => 0.0,
            Binary::Or if a == 1.0 || b == 1.0 => 1.0,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply => a * b,
            Binary::Divide => a / b,
            Binary::Min | Binary::And => a.min(b),
            Binary::Max | Binary::Or => a.max(b),
            Binary::Less => f64::from(a < b && !nearly_equal(a, b)),
            Binary::LessEqual => f64::from(a < b || nearly_equal(a, b)),
            Binary::Equal => f64::from(nearly_equal(a, b)),
        }
    }
}

/// Authors expect `0.1 + 0.2 == 0.3` and `70 cm == 0.7 m`.
#[inline]
fn nearly_equal(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-13 * a.abs().min(b.abs())
}

impl Draw {
    /// Whether it can take this many parameters.
    pub(crate) fn takes(self, count: usize) -> bool {
        match self {
            Draw::Normal { .. } | Draw::LogNormal { .. } | Draw::Uniform => count == 2,
            Draw::Exponential | Draw::Chance => count == 1,
            Draw::Choice => count >= 2 && count.is_multiple_of(2),
        }
    }

    fn sample(self, operands: &[Expr], environment: &mut impl Environment) -> f64 {
        let mut parameter = |index: usize| operands[index].evaluate(environment);
        match self {
            Draw::Normal { min, max } => {
                let (mean, deviation) = (parameter(0), parameter(1));
                let cut = normal_cut(mean, deviation, min, max);
                within(cut, environment, |z| mean + deviation * z)
            }
            Draw::LogNormal { min, max } => {
                let (mean, deviation) = (parameter(0), parameter(1));
                let variance = libm::log(1.0 + (deviation / mean) * (deviation / mean));
                let cut = (min.unwrap_or(0.0), max.unwrap_or(f64::INFINITY));
                within(cut, environment, |z| mean * libm::exp(variance.sqrt() * z - variance / 2.0))
            }
            Draw::Uniform => {
                let (low, high) = (parameter(0), parameter(1));
                low + (high - low) * environment.random()
            }
            Draw::Exponential => -parameter(0) * libm::log(1.0 - environment.random()),
            Draw::Chance => f64::from(parameter(0) > environment.random()),
            Draw::Choice => {
                // Each option replaces the pick so far with its share of the weight so far.
                let (mut total, mut pick) = (0.0, &operands[0]);
                for option in operands.chunks_exact(2) {
                    let weight = option[1].evaluate(environment).max(0.0);
                    total += weight;
                    if environment.random() * total < weight {
                        pick = &option[0];
                    }
                }
                pick.evaluate(environment)
            }
        }
    }
}

fn normal_cut(mean: f64, deviation: f64, min: Option<f64>, max: Option<f64>) -> Range {
    let reach = 3.0 * deviation.abs();
    let low = min.unwrap_or(max.map_or(mean, |max| mean.min(max)) - reach);
    (low, max.unwrap_or(mean.max(low) + reach))
}

/// Shapes standard normal values until one lies within the cut. A cut far out in a tail gets its nearer end.
fn within((low, high): Range, environment: &mut impl Environment, shape: impl Fn(f64) -> f64) -> f64 {
    let mut value = f64::NAN;
    for _ in 0..200 {
        // Box and Muller's transform.
        let radius = (-2.0 * libm::log(1.0 - environment.random())).sqrt();
        value = shape(radius * libm::cos(TAU * environment.random()));
        if !(value < low || value > high) {
            return value;
        }
    }
    value.max(low).min(high)
}

/// The least and the greatest value.
pub type Range = (f64, f64);

const ANYTHING: Range = (f64::NEG_INFINITY, f64::INFINITY);

impl Expr {
    pub fn binary(operator: Binary, a: Expr, b: Expr) -> Expr {
        match (a, b) {
            (Expr::Const(a), Expr::Const(b)) => Expr::Const(operator.apply(a, b)),
            (a, b) => Expr::Binary(operator, Box::new([a, b])),
        }
    }

    pub fn unary(operator: Unary, a: Expr) -> Expr {
        match a {
            Expr::Const(a) => Expr::Const(operator.apply(a)),
            a => Expr::Unary(operator, Box::new(a)),
        }
    }

    pub fn evaluate(&self, environment: &mut impl Environment) -> f64 {
        match self {
            Expr::Const(value) => *value,
            Expr::Input(input) => environment.read(*input),
            Expr::Unary(operator, a) => operator.apply(a.evaluate(environment)),
            Expr::Binary(operator, operands) => match (operator, operands[0].evaluate(environment)) {
                (Binary::And, 0.0) => 0.0,
                (Binary::Or, 1.0) => 1.0,
                (_, a) => operator.apply(a, operands[1].evaluate(environment)),
            },
            Expr::Draw(draw, operands) => draw.sample(operands, environment),
            Expr::Guarded(guard, inner) => {
                let value = inner.evaluate(environment);
                guard.apply(value, environment)
            }
            Expr::Clearance(angle) => {
                let angle = angle.evaluate(environment);
                environment.clearance(angle)
            }
        }
    }

    pub fn operands(&self) -> &[Expr] {
        match self {
            Expr::Const(_) | Expr::Input(_) => &[],
            Expr::Unary(_, a) | Expr::Clearance(a) | Expr::Guarded(_, a) => std::slice::from_ref(a),
            Expr::Binary(_, operands) => operands.as_slice(),
            Expr::Draw(_, operands) => operands,
        }
    }

    /// Calls `visit` on this node and on every one below it.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        self.operands().iter().for_each(|operand| operand.walk(visit));
    }

    /// Bounds on the value, by interval arithmetic. They may be wider than the truth.
    pub fn range(&self) -> Range {
        let ranges: Vec<Range> = self.operands().iter().map(Expr::range).collect();
        let hull = |a: Range, b: Range| (a.0.min(b.0), a.1.max(b.1));
        match (self, ranges.as_slice()) {
            (Expr::Const(value), _) => (*value, *value),
            (Expr::Guarded(Guard { range, .. }, _), [a]) => (a.0.max(range.0), a.1.min(range.1)),
            (Expr::Unary(Unary::Negate, _), [a]) => (-a.1, -a.0),
            (Expr::Binary(Binary::Divide, _), [_, b]) if b.0 <= 0.0 && b.1 >= 0.0 => ANYTHING,
            (
                Expr::Binary(
                    operator @ (Binary::Add
                    | Binary::Subtract
                    | Binary::Multiply
                    | Binary::Divide
                    | Binary::Min
                    | Binary::Max),
                    _,
                ),
                [a, b],
            ) => [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)]
                .map(|(a, b)| operator.apply(a, b))
                .map(|corner| if corner.is_nan() { ANYTHING } else { (corner, corner) })
                .into_iter()
                .fold((f64::INFINITY, f64::NEG_INFINITY), hull),
            (Expr::Draw(Draw::Normal { min, max }, _), [mean, deviation]) => {
                hull(normal_cut(mean.0, deviation.1, *min, *max), normal_cut(mean.1, deviation.1, *min, *max))
            }
            (Expr::Draw(Draw::LogNormal { min, max }, _), _) => (min.unwrap_or(0.0), max.unwrap_or(f64::INFINITY)),
            (Expr::Draw(Draw::Uniform, _), [low, high]) => hull(*low, *high),
            (Expr::Draw(Draw::Exponential, _), _) => (0.0, f64::INFINITY),
            (Expr::Draw(Draw::Choice, _), options) => {
                options.iter().step_by(2).copied().reduce(hull).unwrap_or(ANYTHING)
            }
            _ => ANYTHING,
        }
    }
}
