//! Functions whose values are drawn at random.

use super::call::Call;
use crate::check::Checker;
use crate::context::Checked;
use crate::fields::spec::{factor, quantity, share};
use crate::fields::{Field, parameters};
use crate::schema::Needs;
use crate::value::{Scalar, Sort, Value};
use throng_bundle::{Draw, Expr};

parameters! {
    /// A distribution with a mean and a standard deviation, which may be cut at either end.
    struct Bell {
        mean: Scalar = quantity().allowing(Needs::ANYTHING),
        deviation as "sd": Scalar = quantity().allowing(Needs::ANYTHING),
        min: Option<Scalar> = quantity().optional(),
        max: Option<Scalar> = quantity().optional(),
    }

    struct Logarithm {
        mu: Scalar = factor(-50.0, 50.0).allowing(Needs::ANYTHING),
        sigma: Scalar = factor(0.0, 10.0).allowing(Needs::ANYTHING),
        min: Option<Scalar> = quantity().optional(),
        max: Option<Scalar> = quantity().optional(),
    }

    struct Percentiles {
        p1: Scalar = quantity().allowing(Needs::ANYTHING),
        p99: Scalar = quantity().allowing(Needs::ANYTHING),
        min: Option<Scalar> = quantity().optional(),
        max: Option<Scalar> = quantity().optional(),
    }

    struct Triangle {
        low as "lo": Option<Scalar> = quantity().allowing(Needs::ANYTHING).optional(),
        mode: Scalar = quantity().allowing(Needs::ANYTHING),
        high as "hi": Option<Scalar> = quantity().allowing(Needs::ANYTHING).optional(),
        min: Option<Scalar> = quantity().optional(),
        max: Option<Scalar> = quantity().optional(),
    }

    struct Weibull {
        scale: Scalar = quantity().allowing(Needs::ANYTHING),
        shape: Scalar = factor(0.05, 1000.0).allowing(Needs::ANYTHING),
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
    let Cut { sort, min, max } = bell.check(checker)?;
    Ok(drawn(
        Draw::Normal { min, max },
        sort,
        &[bell.mean, bell.deviation],
    ))
}

pub(super) fn lognormal(checker: &mut Checker, call: &Call, bell: Bell) -> Checked<Value> {
    let Cut { sort, min, max } = bell.check(checker)?;
    check_positive(checker, call, &bell.mean)?;
    Ok(drawn(
        Draw::LogNormal { min, max },
        sort,
        &[bell.mean, bell.deviation],
    ))
}

pub(super) fn lognormal_by_logarithm(
    checker: &mut Checker,
    _: &Call,
    given: Logarithm,
) -> Checked<Value> {
    let Cut { sort, min, max } = Cut::new(checker, &[], &given.min, &given.max)?;
    check_positive_cut(checker, &given.max)?;
    Ok(drawn(
        Draw::LogNormalByLogarithm { min, max },
        sort,
        &[given.mu, given.sigma],
    ))
}

pub(super) fn lognormal_by_percentiles(
    checker: &mut Checker,
    call: &Call,
    given: Percentiles,
) -> Checked<Value> {
    let Cut { sort, min, max } =
        Cut::new(checker, &[&given.p1, &given.p99], &given.min, &given.max)?;
    check_positive(checker, call, &given.p1)?;
    check_positive_cut(checker, &given.max)?;
    check_order(checker, &given.p1, &given.p99, "swap them")?;
    Ok(drawn(
        Draw::LogNormalByPercentiles { min, max },
        sort,
        &[given.p1, given.p99],
    ))
}

pub(super) fn triangular(checker: &mut Checker, call: &Call, given: Triangle) -> Checked<Value> {
    const FORM: &str = "write the least, the most likely and the greatest: `triangular(1, 2, 5)`";
    // `min` and `max` alone are the ends of the triangle.
    let low = written(&given.low).or_else(|| written(&given.min));
    let high = written(&given.high).or_else(|| written(&given.max));
    let Some((low, high)) = low.zip(high) else {
        return checker.fail(call.span, "`triangular` needs three values", FORM);
    };
    let Cut { sort, min, max } =
        Cut::new(checker, &[&low, &given.mode, &high], &given.min, &given.max)?;
    check_order(checker, &low, &given.mode, FORM)?;
    check_order(checker, &given.mode, &high, FORM)?;
    if are_reversed([min, high.value.as_constant()]) || are_reversed([low.value.as_constant(), max])
    {
        return checker.fail(
            call.span,
            "`min` and `max` leave none of this distribution",
            "let them overlap the range from `lo` to `hi`",
        );
    }
    Ok(drawn(
        Draw::Triangular { min, max },
        sort,
        &[low, given.mode, high],
    ))
}

pub(super) fn weibull(checker: &mut Checker, call: &Call, given: Weibull) -> Checked<Value> {
    let Cut { sort, min, max } = Cut::new(checker, &[&given.scale], &given.min, &given.max)?;
    check_positive(checker, call, &given.scale)?;
    check_positive_cut(checker, &given.max)?;
    Ok(drawn(
        Draw::Weibull { min, max },
        sort,
        &[given.scale, given.shape],
    ))
}

pub(super) fn uniform(
    checker: &mut Checker,
    _: &Call,
    Uniform { low, high }: Uniform,
) -> Checked<Value> {
    let sort = checker.common_sort("mix", &[low.spanned(), high.spanned()])?;
    check_order(checker, &low, &high, "swap them")?;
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

/// The ends at which a distribution is cut, and the sort that they share with its values.
struct Cut {
    sort: Sort,
    min: Option<f64>,
    max: Option<f64>,
}

impl Cut {
    /// `parameters` are those that have the dimension of the values.
    fn new(
        checker: &mut Checker,
        parameters: &[&Field<Scalar>],
        min: &Field<Option<Scalar>>,
        max: &Field<Option<Scalar>>,
    ) -> Checked<Cut> {
        let ends = [min, max].map(written);
        let fields = parameters.iter().copied().chain(ends.iter().flatten());
        let sort = checker.common_sort("mix", &fields.map(Field::spanned).collect::<Vec<_>>())?;
        if let [Some(min), Some(max)] = &ends {
            check_order(checker, min, max, "swap them")?;
        }
        let [min, max] = ends.map(|end| end?.value.as_constant());
        Ok(Cut { sort, min, max })
    }
}

impl Bell {
    /// Checks that the parameters fit together.
    fn check(&self, checker: &mut Checker) -> Checked<Cut> {
        let cut = Cut::new(
            checker,
            &[&self.mean, &self.deviation],
            &self.min,
            &self.max,
        )?;
        if self
            .deviation
            .value
            .as_constant()
            .is_some_and(|deviation| deviation < 0.0)
        {
            let message = "a standard deviation cannot be negative";
            return checker.fail(self.deviation.span, message, "remove the sign");
        }
        Ok(cut)
    }
}

/// Whether both ends of a range are known now, and the first is the greater.
fn are_reversed(ends: [Option<f64>; 2]) -> bool {
    matches!(ends, [Some(low), Some(high)] if low > high)
}

/// An optional parameter, if it is given.
fn written(field: &Field<Option<Scalar>>) -> Option<Field<Scalar>> {
    Some(Field {
        value: field.value.clone()?,
        span: field.span,
        key: field.key,
        is_written: true,
    })
}

fn check_order(
    checker: &mut Checker,
    low: &Field<Scalar>,
    high: &Field<Scalar>,
    hint: &str,
) -> Checked<()> {
    if are_reversed([low.value.as_constant(), high.value.as_constant()]) {
        let message = format!("`{}` is greater than `{}`", low.key, high.key);
        return checker.fail(low.span, message, hint);
    }
    Ok(())
}

fn check_positive(checker: &mut Checker, call: &Call, field: &Field<Scalar>) -> Checked<()> {
    if field.value.as_constant().is_some_and(|value| value <= 0.0) {
        let message = format!(
            "the {} of `{}` must be positive",
            field.key, call.function.name
        );
        return checker.fail(field.span, message, "all its values are positive");
    }
    Ok(())
}

fn check_positive_cut(checker: &mut Checker, max: &Field<Option<Scalar>>) -> Checked<()> {
    match max.value.as_ref().and_then(Scalar::as_constant) {
        Some(..=0.0) => checker.fail(
            max.span,
            "`max` leaves none of this distribution",
            "all its values are positive",
        ),
        _ => Ok(()),
    }
}

fn drawn(draw: Draw, sort: Sort, parameters: &[Field<Scalar>]) -> Value {
    let scalars = || parameters.iter().map(|parameter| &parameter.value);
    let needs = scalars().fold(Needs::CHANCE, |needs, scalar| needs | scalar.needs);
    let expr = Expr::Draw(draw, scalars().map(|scalar| scalar.expr.clone()).collect());
    Scalar { expr, sort, needs }.into()
}
