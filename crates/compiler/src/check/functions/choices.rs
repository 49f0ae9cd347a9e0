//! Functions that pick among goals, numbers, agent types or plans.

use super::call::Call;
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::spec::{TARGET, factor};
use crate::schema::kinds::Kind;
use crate::schema::{Key, Needs, Type};
use crate::value::{Scalar, Sort, Spanned, Value, Weighted, needs_of};
use std::collections::BTreeMap;
use throng_bundle::{Draw, Expr, Target};
use throng_syntax::tree::Argument;

/// What messages call one of the things to pick from.
const OPTION: &str = "each option";

pub(super) fn nearest(checker: &mut Checker, call: &Call) -> Checked<Value> {
    let goals = call.read_list(checker, OPTION, TARGET)?;
    Ok(Value::Target(Target::Nearest(Spanned::values(goals))))
}

pub(super) fn quickest(checker: &mut Checker, call: &Call) -> Checked<Value> {
    let goals = call.read_list(checker, OPTION, TARGET)?;
    checker.counts_crowds = true;
    Ok(Value::Target(Target::Quickest(Spanned::values(goals))))
}

pub(super) fn choice(checker: &mut Checker, call: &Call) -> Checked<Value> {
    let weighted = all(call.arguments.iter().map(|Argument { label, value }| {
        let weight: Checked<f64> = match label {
            Some(_) => checker.read_value(value, "a weight", factor(0.0, 1e15)),
            None => Ok(1.0),
        };
        let option = checker.spanned(label.as_ref().unwrap_or(value), call.wanted)?;
        Ok((option, weight?))
    }))?;
    let weighted = spread(checker, weighted, call)?;
    let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
    if total == 0.0 {
        let hint = format!("write `{}`", call.function.form());
        return checker.fail(call.span, "this choice has no option with a weight", hint);
    }
    let (options, shares): (Vec<_>, Vec<f64>) = weighted
        .into_iter()
        .filter(|(_, weight)| *weight > 0.0)
        .map(|(option, weight)| (option, weight / total))
        .unzip();

    // The place or the first option tells what sort of thing is picked.
    match (call.wanted, &options[0].value) {
        (Type::Named(kind @ (Kind::Agent | Kind::Plan)), _)
        | (
            Type::Any,
            &(Value::Named(kind @ (Kind::Agent | Kind::Plan), _) | Value::Mix(kind, _)),
        ) => {
            return mix(checker, kind, options, &shares);
        }
        _ => {}
    }
    let ty = match &options[0].value {
        _ if call.wanted == Type::Target => Type::Target,
        Value::Scalar(first) if first.sort == Sort::Condition => Type::Condition,
        Value::Scalar(_) | Value::Sensor(_) => Type::Quantity,
        _ => Type::Target,
    };
    let key = Key::required(OPTION, ty);
    if ty == Type::Target {
        let targets: Vec<Target> = Spanned::values(checker.coerce_each(options, &key)?);
        return Ok(Value::Target(Target::Choice(
            targets.into_iter().zip(shares).collect(),
        )));
    }
    let scalars = checker.coerce_each(options, &key.allowing(Needs::ANYTHING))?;
    let sort = checker.common_sort("mix", &scalars)?;
    let needs = needs_of(&scalars) | Needs::CHANCE;
    let operands = scalars
        .into_iter()
        .zip(shares)
        .flat_map(|(scalar, share)| [scalar.value.expr, Expr::Const(share)]);
    let expr = Expr::Draw(Draw::Choice, operands.collect());
    Ok(Scalar { expr, sort, needs }.into())
}

/// Replaces each list among the options by its items, which share its weight. Without weights
/// every item is as likely as any other.
fn spread(
    checker: &mut Checker,
    weighted: Vec<(Spanned<Value>, f64)>,
    call: &Call,
) -> Checked<Vec<(Spanned<Value>, f64)>> {
    let mut spread = Vec::new();
    for ((option, weight), argument) in weighted.into_iter().zip(call.arguments) {
        let items = checker.flatten(&[option], call.wanted, call.span)?;
        let share = match argument.label {
            Some(_) => weight / items.len() as f64,
            None => weight,
        };
        spread.extend(items.into_iter().map(|item| (item, share)));
    }
    Ok(spread)
}

/// A choice among agent types or plans. Each stands in it once, even if choices nest.
fn mix(
    checker: &mut Checker,
    kind: Kind,
    options: Vec<Spanned<Value>>,
    shares: &[f64],
) -> Checked<Value> {
    let key = Key::required(OPTION, Type::Mix(kind));
    let options = all(options
        .into_iter()
        .map(|option| checker.coerce(option.value, option.span, &key)))?;
    let mut merged = BTreeMap::new();
    for (option, share) in options.iter().zip(shares) {
        let Value::Mix(_, parts) = option else {
            continue;
        };
        for part in parts.iter() {
            *merged.entry(part.option).or_insert(0.0) += share * part.share;
        }
    }
    let parts = merged
        .into_iter()
        .map(|(option, share)| Weighted { option, share });
    Ok(Value::Mix(kind, parts.collect()))
}
