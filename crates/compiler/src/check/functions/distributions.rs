//! Functions whose values are drawn at random.

use super::call::Call;
use crate::check::Checker;
use crate::context::Checked;
use crate::fields::spec::{quantity, share};
use crate::fields::{Field, parameters};
use crate::schema::Needs;
use crate::value::{Scalar, Sort, Spanned, Value};
use throng_bundle::{Draw, Expr};

parameters! {
    /// A distribution with a mean and a standard deviation, which may be cut at either end.
    struct Bell {
        mean: Scalar = quantity().allowing(Needs::ANYTHING),
        deviation as "sd": Scalar = quantity().allowing(Needs::ANYTHING),
        min: Option<Scalar> = quantity().optional(),
        max: Option<Scalar> = quantity().optional(),
    }

    struct Uniform {
        low as "lo": Scalar = quantity().allowing(Needs::ANYTHING),
        high as "hi": Scalar = quantity().allowing(Needs::ANYTHING),
    }

    struct Exponential {
        mean: Scalar = quantity().allowing(Needs::ANYTHING),
    }

    struct Chance {
        probability: Scalar = share().allowing(Needs::ANYTHING),
    }
}

pub(super) fn normal(checker: &mut Checker, _: &Call, bell: Bell) -> Checked<Value> {
    let sort = bell.check(checker)?;
    let [min, max] = bell.limits();
    Ok(drawn(
        Draw::Normal { min, max },
        sort,
        &[bell.mean, bell.deviation],
    ))
}

pub(super) fn lognormal(checker: &mut Checker, call: &Call, bell: Bell) -> Checked<Value> {
    let sort = bell.check(checker)?;
    check_positive(checker, call, &bell.mean)?;
    let [min, max] = bell.limits();
    Ok(drawn(
        Draw::LogNormal { min, max },
        sort,
        &[bell.mean, bell.deviation],
    ))
}

pub(super) fn uniform(
    checker: &mut Checker,
    _: &Call,
    Uniform { low, high }: Uniform,
) -> Checked<Value> {
    let sort = checker.common_sort("mix", &[spanned(&low), spanned(&high)])?;
    if are_reversed([low.value.as_constant(), high.value.as_constant()]) {
        return checker.fail(low.span, "`lo` is greater than `hi`", "swap them");
    }
    Ok(drawn(Draw::Uniform, sort, &[low, high]))
}

pub(super) fn exponential(
    checker: &mut Checker,
    call: &Call,
    given: Exponential,
) -> Checked<Value> {
    check_positive(checker, call, &given.mean)?;
    Ok(drawn(
        Draw::Exponential,
        given.mean.value.sort,
        &[given.mean],
    ))
}

pub(super) fn chance(_: &mut Checker, _: &Call, given: Chance) -> Checked<Value> {
    Ok(drawn(Draw::Chance, Sort::Condition, &[given.probability]))
}

impl Bell {
    fn limits(&self) -> [Option<f64>; 2] {
        [&self.min, &self.max].map(|limit| limit.value.as_ref()?.as_constant())
    }

    /// Checks that the parameters fit together, and gives the sort that they share.
    fn check(&self, checker: &mut Checker) -> Checked<Sort> {
        let mut scalars = vec![spanned(&self.mean), spanned(&self.deviation)];
        for limit in [&self.min, &self.max] {
            scalars.extend(limit.value.clone().map(|value| Spanned {
                value,
                span: limit.span,
            }));
        }
        let sort = checker.common_sort("mix", &scalars)?;
        if are_reversed(self.limits()) {
            return checker.fail(self.min.span, "`min` is greater than `max`", "swap them");
        }
        if self
            .deviation
            .value
            .as_constant()
            .is_some_and(|deviation| deviation < 0.0)
        {
            let message = "a standard deviation cannot be negative";
            return checker.fail(self.deviation.span, message, "remove the sign");
        }
        Ok(sort)
    }
}

fn spanned(field: &Field<Scalar>) -> Spanned<Scalar> {
    Spanned {
        value: field.value.clone(),
        span: field.span,
    }
}

/// Whether both ends of a range are known now, and the first is the greater.
fn are_reversed(ends: [Option<f64>; 2]) -> bool {
    matches!(ends, [Some(low), Some(high)] if low > high)
}

fn check_positive(checker: &mut Checker, call: &Call, mean: &Field<Scalar>) -> Checked<()> {
    if mean.value.as_constant().is_some_and(|mean| mean <= 0.0) {
        let message = format!("the mean of `{}` must be positive", call.function.name);
        return checker.fail(mean.span, message, "all its values are positive");
    }
    Ok(())
}

fn drawn(draw: Draw, sort: Sort, parameters: &[Field<Scalar>]) -> Value {
    let scalars = || parameters.iter().map(|parameter| &parameter.value);
    let needs = scalars().fold(Needs::CHANCE, |needs, scalar| needs | scalar.needs);
    let expr = Expr::Draw(draw, scalars().map(|scalar| scalar.expr.clone()).collect());
    Scalar { expr, sort, needs }.into()
}
