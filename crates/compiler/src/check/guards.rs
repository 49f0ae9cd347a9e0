//! Keeps numbers within the range of their place: now if that can be told, and else by a guard for
//! the run.

use super::Checker;
use crate::context::Checked;
use crate::schema::Needs;
use crate::value::Scalar;
use throng_bundle::{Draw, Environment, Expr, Guard, GuardNote, Input, Range};
use throng_syntax::Span;

const FINITE: Range = (f64::MIN, f64::MAX);
/// Draws that a random value is tried with.
const TRIALS: usize = 200;

/// An even sequence: the multiples of the golden section.
struct Trial(f64);

impl Environment for Trial {
    fn read(&mut self, _: Input) -> f64 {
        f64::NAN
    }

    fn random(&mut self) -> f64 {
        self.0 = (self.0 + 0.618_033_988_749_895).fract();
        self.0
    }
}

fn has_tails(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |part| found |= matches!(part, Expr::Draw(draw, _) if draw.has_tails()));
    found
}

/// A value in the bulk of a skewed distribution whose parameters are known now.
fn typical_value(expr: &Expr) -> Option<f64> {
    let Expr::Draw(draw, parameters) = expr else {
        return None;
    };
    match (draw, &parameters[..]) {
        (Draw::LogNormal { .. } | Draw::Exponential, [Expr::Const(mean), ..]) => Some(*mean),
        (Draw::Weibull { .. }, [Expr::Const(scale), _]) => Some(*scale),
        (Draw::LogNormalByLogarithm { .. }, [Expr::Const(mu), _]) => Some(libm::exp(*mu)),
        (Draw::LogNormalByPercentiles { .. }, [Expr::Const(low), Expr::Const(high)]) => {
            Some((low * high).sqrt())
        }
        _ => None,
    }
}

/// Cuts a distribution to a range, or gives a value outside it that the author plainly asked for.
pub(super) fn within(mut expr: Expr, (low, high): Range, needs: Needs) -> Result<Expr, f64> {
    if let Expr::Draw(Draw::Normal { min, max }, parameters) = &mut expr
        && let [Expr::Const(mean), Expr::Const(deviation)] = parameters[..]
    {
        if let Some(outside) = [Some(mean), *min, *max]
            .into_iter()
            .flatten()
            .find(|value| !(low..=high).contains(value))
        {
            return Err(outside);
        }
        let floor = if low > 0.0 {
            low.max(max.unwrap_or(mean).min(mean) / 4.0)
        } else {
            low
        };
        *min = min.or((mean - 3.0 * deviation < floor).then_some(floor));
        *max = max.or((mean + 3.0 * deviation > high).then_some(high));
    }
    if let Some(typical) = typical_value(&expr)
        && !(low..=high).contains(&typical)
    {
        return Err(typical);
    }

    // Values that depend on the run cannot be judged now.
    let exact = needs.without(Needs::CHANCE) == Needs::NOTHING && !has_tails(&expr);
    let (least, most) = expr.range();
    if most < low || (least < low && exact && least > FINITE.0) {
        return Err(least);
    }
    if least > high || (most > high && exact && most < FINITE.1) {
        return Err(most);
    }
    let outside = |value: &f64| *value < low - 1e-9 || *value > high + 1e-9;
    if exact && (least < low || most > high) {
        trials(&expr).find(outside).map_or(Ok(()), Err)?;
    }
    Ok(expr)
}

fn trials(expr: &Expr) -> impl Iterator<Item = f64> {
    let mut trial = Trial(0.0);
    (0..TRIALS).map(move |_| expr.evaluate(&mut trial))
}

impl Checker<'_> {
    /// `rule` says what the range is.
    pub(super) fn guarded(
        &mut self,
        scalar: Scalar,
        span: Span,
        range: Range,
        rule: impl FnOnce() -> String,
    ) -> Checked<Scalar> {
        let (least, most) = scalar.expr.range();
        let is_variable = matches!(
            scalar.expr,
            Expr::Input(Input::Global(_) | Input::Memory(_))
        ) && range == FINITE;
        if scalar.needs == Needs::NOTHING || is_variable || (range.0 <= least && most <= range.1) {
            return Ok(scalar);
        }
        if scalar.needs == Needs::CHANCE && trials(&scalar.expr).any(|value| !value.is_finite()) {
            let hint = "look for a division by zero, or the root of a negative number";
            return self.fail(span, "this can be a number that is not finite", hint);
        }
        let guard = Guard {
            range,
            cuts_tails: has_tails(&scalar.expr),
            note: self.guards.next_key(),
        };
        self.guards.push(GuardNote {
            quote: self.context.quote(span),
            rule: rule(),
            unit: scalar.sort.dimension().symbol(),
        });
        Ok(Scalar {
            expr: Expr::Guarded(guard, scalar.expr.into()),
            ..scalar
        })
    }

    /// Any number will do that is finite.
    pub(crate) fn finite(&mut self, scalar: Scalar, span: Span) -> Checked<Scalar> {
        self.guarded(scalar, span, FINITE, String::new)
    }
}
