//! Functions of numbers.

use super::call::Call;
use crate::check::Checker;
use crate::check::picks::joined;
use crate::context::{Checked, Reported};
use crate::fields::parameters;
use crate::fields::spec::{angle, quantity};
use crate::schema::Needs;
use crate::value::{Scalar, Sort, Value, needs_of};
use throng_bundle::{Binary, Unary};

parameters! {
    struct OneNumber {
        x: Scalar = quantity().allowing(Needs::ANYTHING),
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

pub(super) fn sin(_: &mut Checker, _: &Call, given: OneAngle) -> Checked<Value> {
    Ok(given.ratio(Unary::Sin))
}

pub(super) fn cos(_: &mut Checker, _: &Call, given: OneAngle) -> Checked<Value> {
    Ok(given.ratio(Unary::Cos))
}

impl OneAngle {
    fn ratio(self, operator: Unary) -> Value {
        Scalar {
            sort: Sort::Bare,
            ..self.angle.value.apply(operator)
        }
        .into()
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
