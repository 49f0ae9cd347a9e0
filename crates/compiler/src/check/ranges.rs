//! The range that a `param` states for its values.

use super::Checker;
use crate::context::{Checked, all};
use crate::fields::spec::quantity;
use crate::schema::units::{Dimension, UNITS};
use crate::scope::name_of;
use crate::value::{Scalar, Sort, Spanned, Value};
use throng_bundle::{Binary, ParamRange, holds};
use throng_syntax::tree::{Declaration, Expr, ExprKind, Range};
use throng_syntax::{Diagnostic, Span};

const FORM: &str = "write `param storeys = 12 in 1..40`, or with a step `in 1 m..3 m by 10 cm`";

impl Checker<'_> {
    /// Refuses a value outside the `param`'s range. Gives the range, if it states one.
    pub(crate) fn check_range(
        &mut self,
        param: &Declaration,
        value: &Value,
        span: Span,
    ) -> Checked<Option<ParamRange>> {
        let Some(written) = &param.range else {
            return Ok(None);
        };
        let ExprKind::Range(range) = &written.kind else {
            return self.fail(written.span, "a `param` takes a range after `in`", FORM);
        };
        let key = quantity::<Scalar>().key("a part of a range", "");
        let parts = [&range.from, &range.to].into_iter().chain(&range.step);
        let mut scalars = all(parts.map(|part| {
            Ok(Spanned {
                value: self.once(part, &key, part.span)?.to(),
                span: part.span,
            })
        }))?;
        let value = self.fit(value.clone(), span, "a `param` with a range", quantity())?;
        scalars.insert(0, Spanned { value, span });
        let sort = self.common_sort("compare", &scalars)?;
        let numbers: Vec<f64> = scalars
            .iter()
            .filter_map(|scalar| scalar.value.as_constant())
            .collect();
        let [value, low, high] = [0, 1, 2].map(|place| numbers[place]);
        let step = numbers.get(3).copied();
        if low > high || step.is_some_and(|step| step <= 0.0) {
            return self.fail(written.span, "the range of a `param` must run upward", FORM);
        }
        let is_in_order = |a, b| holds(Binary::LessEqual.apply(a, b));
        let name = name_of(param);
        if !is_in_order(low, value) || !is_in_order(value, high) {
            let [from, to, given] =
                [range.from.span, range.to.span, span].map(|span| self.context.one_line(span));
            let message = format!("`{name}` must be from {from} to {to}, but this is {given}");
            let error = Diagnostic::error(span, message).related(written.span, "its range");
            return self
                .context
                .fail(error.hint("give a value within the range, or widen that"));
        }
        let (unit, size) = unit_of(range, sort);
        let [value, low, high] = [value, low, high].map(|number| tidy(number / size));
        let step = step.map_or_else(
            || usual_step(value, low, high, sort),
            |step| tidy(step / size),
        );
        Ok(Some(ParamRange {
            name: name.to_owned(),
            value,
            low,
            high,
            step,
            unit,
        }))
    }
}

/// The unit in which the range's end is written, with its size; or else the SI unit.
fn unit_of(range: &Range, sort: Sort) -> (String, f64) {
    let written = match &range.to {
        Expr {
            kind: ExprKind::Number(_, Some(symbol)),
            ..
        } => UNITS.iter().find(|unit| unit.symbol == symbol.text),
        _ => None,
    };
    match written {
        Some(unit) => (unit.symbol.to_owned(), unit.in_si(1.0)),
        None => (sort.dimension().symbol(), 1.0),
    }
}

/// Whole numbers for what looks like a count, and else a power of ten that gives 10 to 100 steps.
fn usual_step(value: f64, low: f64, high: f64, sort: Sort) -> f64 {
    let are_whole = [value, low, high]
        .iter()
        .all(|number| number.fract() == 0.0);
    if low == high || (are_whole && sort.dimension() == Dimension::NONE) {
        return 1.0;
    }
    tidy(libm::exp10((libm::log10(high - low) - 2.0).ceil()))
}

/// Without the noise that dividing by a unit leaves.
fn tidy(number: f64) -> f64 {
    format!("{number:.12e}").parse().unwrap_or(number)
}
