//! A distribution in plain words.

use crate::words::{listed, number};
use throng_bundle::{Draw, Expr};

/// An expression without the guards on its range.
fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Guarded(_, inner) => bare(inner),
        _ => expr,
    }
}

pub(super) fn constant(expr: &Expr) -> Option<f64> {
    match bare(expr) {
        Expr::Const(value) => Some(*value),
        _ => None,
    }
}

/// Such as "90 s on average (log-normal, standard deviation 45 s)".
pub(super) fn described(expr: &Expr, unit: &str) -> String {
    let value = |value: f64| format!("{} {unit}", number(value));
    if let Some(constant) = constant(expr) {
        return value(constant);
    }
    let (low, high) = expr.range();
    let span = format!("from {} to {}", number(low), value(high));
    let cut = match (low > 0.01, high.is_finite() && high < 1e6) {
        (true, true) => format!(", {span}"),
        (true, false) => format!(", at least {}", value(low)),
        (false, true) => format!(", at most {}", value(high)),
        (false, false) => String::new(),
    };
    let formula = format!("what a formula of the script gives{cut}");
    let Expr::Draw(draw, operands) = bare(expr) else {
        return formula;
    };
    let constants: Option<Vec<f64>> = operands.iter().map(constant).collect();
    let spread = |name: &str, mean: f64, deviation: f64| {
        let deviation = value(deviation);
        format!(
            "{} on average ({name}, standard deviation {deviation}{cut})",
            value(mean)
        )
    };
    match (draw, &constants.unwrap_or_default()[..]) {
        (Draw::Normal { .. }, &[mean, deviation]) => spread("normal", mean, deviation),
        (Draw::LogNormal { .. }, &[mean, deviation]) => spread("log-normal", mean, deviation),
        (Draw::LogNormalByLogarithm { .. }, &[mu, sigma]) => format!(
            "a median of {} (log-normal, μ {} and σ {}{cut})",
            value(mu.exp()),
            number(mu),
            number(sigma)
        ),
        (Draw::LogNormalByPercentiles { .. }, &[first, last]) => format!(
            "{} to {} (log-normal, the 1st and the 99th percentile{cut})",
            number(first),
            value(last)
        ),
        (Draw::Uniform, &[least, most]) => {
            format!("{} to {} (uniform)", number(least), value(most))
        }
        (Draw::Exponential, &[mean]) => format!("{} on average (exponential)", value(mean)),
        (Draw::Triangular { .. }, &[_, mode, _]) => {
            format!("most often {} (triangular, {span})", value(mode))
        }
        (Draw::Weibull { .. }, &[scale, shape]) => format!(
            "about {} (Weibull with that scale, shape {}{cut})",
            value(scale),
            number(shape)
        ),
        (Draw::Choice, options @ [_, ..]) => {
            let total: f64 = options.iter().skip(1).step_by(2).sum();
            let option =
                |pair: &[f64; 2]| format!("{} for {:.0}%", value(pair[0]), 100.0 * pair[1] / total);
            listed(&options.as_chunks().0.iter().map(option).collect::<Vec<_>>())
        }
        _ => formula,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_distribution_is_told_with_its_cuts() {
        let told = |draw, parameters: &[f64]| {
            let operands = parameters.iter().copied().map(Expr::Const).collect();
            described(&Expr::Draw(draw, operands), "s")
        };
        let (min, max) = (None, None);
        assert_eq!(
            told(Draw::Normal { min, max }, &[60.0, 10.0]),
            "60 s on average (normal, standard deviation 10 s, from 30 to 90 s)"
        );
        let max = Some(60.0);
        assert_eq!(
            told(Draw::LogNormal { min, max }, &[20.0, 10.0]),
            "20 s on average (log-normal, standard deviation 10 s, at most 60 s)"
        );
        assert_eq!(
            told(Draw::Choice, &[5.0, 3.0, 30.0, 1.0]),
            "5 s for 75% and 30 s for 25%"
        );
    }
}
