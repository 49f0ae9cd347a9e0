//! Expressions whose value is not known until the run: distributions, live conditions, and
//! conditions on the results.
//!
//! Every value is an `f64` in SI units. A condition is 1 or 0. NaN stands for "not known", as for
//! the evacuation time while people remain; it spreads through comparisons, and a condition that
//! ends as NaN does not hold.

use crate::draw::{Draw, Parameters, normal_cut};
use crate::ids::{AreaId, FigureId, GlobalId, GuardId, SensorId, VariableId};
use crate::validate::{Range, Scope, Validate, Verdict, nested, require};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Expr {
    Const(f64),
    Input(Input),
    Unary(Unary, #[serde(deserialize_with = "nested")] Box<Expr>),
    Binary(Binary, #[serde(deserialize_with = "nested")] Box<[Expr; 2]>),
    Draw(Draw, #[serde(deserialize_with = "nested")] Vec<Expr>),
    /// The free distance at this angle from the person's heading.
    Clearance(#[serde(deserialize_with = "nested")] Box<Expr>),
    Guarded(Guard, #[serde(deserialize_with = "nested")] Box<Expr>),
}

/// The values that a place takes. Any other is a fault, and gives NaN.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Guard {
    pub range: Range,
    /// A finite value outside is the tail of a distribution, and is only cut.
    pub cuts_tails: bool,
    pub note: GuardId,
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
    Figure(FigureId),
    Time,
    Global(GlobalId),
    /// One of the person's own variables.
    Memory(VariableId),
    /// The people in one of [`crate::Program::areas`], and whether the person is among them.
    Count(AreaId),
    Inside(AreaId),
    /// A sensor's numeric reading, and its Boolean one.
    Reading(SensorId),
    Senses(SensorId),
    /// The smoke where the person is.
    Extinction,
    Visibility,
    Temperature,
    /// The person's fractional effective dose.
    Dose,
}

impl Validate for Input {
    fn validate(&self, scope: &Scope) -> Verdict {
        match *self {
            Input::Time => Ok(()),
            Input::Extinction | Input::Visibility | Input::Temperature | Input::Dose => Ok(()),
            Input::Figure(figure) => figure.validate(scope),
            Input::Global(global) => global.validate(scope),
            Input::Memory(variable) => variable.validate(scope),
            Input::Count(area) | Input::Inside(area) => area.validate(scope),
            Input::Reading(sensor) | Input::Senses(sensor) => {
                sensor.validate(scope)?;
                require(
                    !scope.computed_sensors[usize::from(sensor)],
                    "a sensor may read itself",
                )
            }
        }
    }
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
    Ceil,
    Exp,
    Ln,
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
    /// The remainder, with the sign of the divisor.
    Modulo,
    Power,
}

/// Supplies what an expression cannot work out by itself.
pub trait Environment {
    fn read(&mut self, input: Input) -> f64;
    /// The next random number, uniform in [0, 1).
    fn random(&mut self) -> f64;

    /// A [`Guard`] has refused a value.
    fn fault(&mut self, _note: GuardId, _value: f64) {}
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
            Unary::Ceil if nearly_equal(a, a.round()) => a.round(),
            Unary::Ceil => a.ceil(),
            Unary::Exp => libm::exp(a),
            Unary::Ln => libm::log(a),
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
            Binary::Modulo => modulo(a, b),
            Binary::Power => libm::pow(a, b),
        }
    }
}

/// Authors expect `0.1 + 0.2 == 0.3` and `70 cm == 0.7 m`.
#[inline]
fn nearly_equal(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-13 * a.abs().min(b.abs())
}

/// Rounding is forgiven, so that `mod(0.3, 0.1)` is 0 and not nearly 0.1.
fn modulo(a: f64, b: f64) -> f64 {
    let quotient = a / b;
    if quotient.is_finite() && nearly_equal(quotient, quotient.round()) {
        return 0.0;
    }
    a - b * quotient.floor()
}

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
            Expr::Binary(operator, operands) => match (operator, operands[0].evaluate(environment))
            {
                (Binary::And, 0.0) => 0.0,
                (Binary::Or, 1.0) => 1.0,
                (_, a) => operator.apply(a, operands[1].evaluate(environment)),
            },
            Expr::Draw(draw, operands) => draw.sample(&mut Operands {
                operands,
                environment,
            }),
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
        self.operands()
            .iter()
            .for_each(|operand| operand.walk(visit));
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
                .map(|corner| {
                    if corner.is_nan() {
                        ANYTHING
                    } else {
                        (corner, corner)
                    }
                })
                .into_iter()
                .fold((f64::INFINITY, f64::NEG_INFINITY), hull),
            (Expr::Draw(Draw::Normal { min, max }, _), [mean, deviation]) => hull(
                normal_cut(mean.0, deviation.1, *min, *max),
                normal_cut(mean.1, deviation.1, *min, *max),
            ),
            (
                Expr::Draw(
                    Draw::LogNormal { min, max }
                    | Draw::LogNormalByLogarithm { min, max }
                    | Draw::LogNormalByPercentiles { min, max }
                    | Draw::Weibull { min, max },
                    _,
                ),
                _,
            ) => (min.unwrap_or(0.0), max.unwrap_or(f64::INFINITY)),
            (Expr::Draw(Draw::Triangular { min, max }, _), [low, _, high]) => {
                let (least, most) = hull(*low, *high);
                (
                    min.map_or(least, |min| min.max(least)),
                    max.map_or(most, |max| max.min(most)),
                )
            }
            (Expr::Draw(Draw::Uniform, _), [low, high]) => hull(*low, *high),
            (Expr::Draw(Draw::Exponential, _), _) => (0.0, f64::INFINITY),
            (Expr::Draw(Draw::Choice, _), options) => options
                .iter()
                .step_by(2)
                .copied()
                .reduce(hull)
                .unwrap_or(ANYTHING),
            _ => ANYTHING,
        }
    }
}

impl Validate for Expr {
    fn validate(&self, scope: &Scope) -> Verdict {
        match self {
            Expr::Input(input) => input.validate(scope)?,
            Expr::Guarded(guard, _) => guard.note.validate(scope)?,
            Expr::Draw(draw, operands) => require(
                draw.takes(operands.len()),
                "a distribution lacks parameters",
            )?,
            Expr::Const(_) | Expr::Unary(..) | Expr::Binary(..) | Expr::Clearance(_) => {}
        }
        self.operands().validate(scope)
    }
}

/// The operands of an [`Expr::Draw`], as the parameters of its distribution.
struct Operands<'a, E> {
    operands: &'a [Expr],
    environment: &'a mut E,
}

impl<E: Environment> Parameters for Operands<'_, E> {
    fn count(&self) -> usize {
        self.operands.len()
    }

    fn value(&mut self, place: usize) -> f64 {
        self.operands[place].evaluate(self.environment)
    }

    fn random(&mut self) -> f64 {
        self.environment.random()
    }
}
