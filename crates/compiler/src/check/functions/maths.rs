//! Functions of numbers.

use super::call::Call;
use crate::check::Checker;
use crate::check::picks::joined;
use crate::context::{Checked, Reported};
use crate::fields::parameters;
use crate::fields::spec::{angle, factor, quantity};
use crate::schema::Needs;
use crate::schema::units::Dimension;
use crate::value::{Scalar, Sort, Value, needs_of};
use throng_bundle::{Binary, Expr, Unary};

parameters! {
    struct OneNumber {
        x: Scalar = quantity().allowing(Needs::ANYTHING),
    }

    struct PlainNumber {
        x: Scalar = factor(f64::MIN, f64::MAX).allowing(Needs::ANYTHING),
    }

    struct Division {
        x: Scalar = quantity().allowing(Needs::ANYTHING),
        divisor: Scalar = quantity().allowing(Needs::ANYTHING),
    }

    struct Power {
        x: Scalar = quantity().allowing(Needs::ANYTHING),
        exponent: Scalar = factor(f64::MIN, f64::MAX).allowing(Needs::ANYTHING),
    }

    struct OneAngle {
        angle: Scalar = angle().allowing(Needs::ANYTHING),
    }
}

pub(super) fn abs(_: &mut Checker, _: &Call, given: OneNumber) -> Checked<Value> {
    Ok(given.x.value.apply(Unary::Abs).into())
}

pub(super) fn floor(_: &mut Checker, _: &Call, given: OneNumber) -> Checked<Value> {
    Ok(given.x.value.apply(Unary::Floor).into())
}

pub(super) fn ceil(_: &mut Checker, _: &Call, given: OneNumber) -> Checked<Value> {
    Ok(given.x.value.apply(Unary::Ceil).into())
}

pub(super) fn round(_: &mut Checker, _: &Call, given: OneNumber) -> Checked<Value> {
    Ok(given.x.value.apply(Unary::Round).into())
}

pub(super) fn sqrt(checker: &mut Checker, call: &Call, given: OneNumber) -> Checked<Value> {
    let mut root = given.x.value.apply(Unary::Sqrt);
    if let Sort::Number(dimension) = root.sort {
        let Some(halved) = dimension.square_root() else {
            let message = format!("{} has no square root", dimension.describe());
            return checker.fail(call.span, message, "divide by its unit first");
        };
        root.sort = Sort::Number(halved);
    }
    checker.finite(root, call.span).map(Value::from)
}

pub(super) fn modulo(checker: &mut Checker, call: &Call, given: Division) -> Checked<Value> {
    let sort = checker.common_sort(
        "take the remainder of",
        &[given.x.spanned(), given.divisor.spanned()],
    )?;
    if given.divisor.value.as_constant() == Some(0.0) {
        return checker.fail(
            given.divisor.span,
            "`mod` cannot divide by zero",
            "give it another divisor",
        );
    }
    let remainder = combined(Binary::Modulo, given.x.value, given.divisor.value, sort);
    checker.finite(remainder, call.span).map(Value::from)
}

pub(super) fn pow(checker: &mut Checker, call: &Call, given: Power) -> Checked<Value> {
    let exponent = given.exponent.value.as_constant();
    let sort = match given.x.value.sort {
        Sort::Number(dimension) if dimension != Dimension::NONE => {
            let Some(raised) = exponent.and_then(|exponent| dimension.power(exponent)) else {
                let message = format!("{} to this power has no unit", dimension.describe());
                let hint = "give a fixed whole exponent, or divide by the unit first";
                return checker.fail(given.exponent.span, message, hint);
            };
            Sort::Number(raised)
        }
        plain => plain,
    };
    let power = combined(Binary::Power, given.x.value, given.exponent.value, sort);
    checker.finite(power, call.span).map(Value::from)
}

pub(super) fn exp(checker: &mut Checker, call: &Call, given: PlainNumber) -> Checked<Value> {
    checker
        .finite(bare(given.x.value, Unary::Exp), call.span)
        .map(Value::from)
}

pub(super) fn ln(checker: &mut Checker, call: &Call, given: PlainNumber) -> Checked<Value> {
    if given.x.value.as_constant().is_some_and(|x| x <= 0.0) {
        return checker.fail(
            given.x.span,
            "only a positive number has a logarithm",
            "keep it above zero with `max(...)`",
        );
    }
    checker
        .finite(bare(given.x.value, Unary::Ln), call.span)
        .map(Value::from)
}

pub(super) fn sin(_: &mut Checker, _: &Call, given: OneAngle) -> Checked<Value> {
    Ok(bare(given.angle.value, Unary::Sin).into())
}

pub(super) fn cos(_: &mut Checker, _: &Call, given: OneAngle) -> Checked<Value> {
    Ok(bare(given.angle.value, Unary::Cos).into())
}

/// The result of an operator whose values have no unit.
fn bare(operand: Scalar, operator: Unary) -> Scalar {
    Scalar {
        sort: Sort::Bare,
        ..operand.apply(operator)
    }
}

fn combined(operator: Binary, a: Scalar, b: Scalar, sort: Sort) -> Scalar {
    Scalar {
        expr: Expr::binary(operator, a.expr, b.expr),
        sort,
        needs: a.needs | b.needs,
    }
}

pub(super) fn min(checker: &mut Checker, call: &Call) -> Checked<Value> {
    extreme(checker, call, Binary::Min)
}

pub(super) fn max(checker: &mut Checker, call: &Call) -> Checked<Value> {
    extreme(checker, call, Binary::Max)
}

fn extreme(checker: &mut Checker, call: &Call, operator: Binary) -> Checked<Value> {
    let scalars = call.read_list(
        checker,
        call.function.name,
        quantity().allowing(Needs::ANYTHING),
    )?;
    let sort = checker.common_sort("compare", &scalars)?;
    let needs = needs_of(&scalars);
    let values = scalars.into_iter().map(|scalar| scalar.value.expr);
    let expr = joined(operator, values.collect()).ok_or(Reported)?;
    Ok(Scalar { expr, sort, needs }.into())
}
