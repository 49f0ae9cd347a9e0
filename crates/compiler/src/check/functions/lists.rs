//! Functions of lists.

use super::call::Call;
use crate::check::Checker;
use crate::check::picks::joined;
use crate::context::Checked;
use crate::fields::spec::{REGION, quantity};
use crate::limits;
use crate::region::Region;
use crate::schema::{Needs, Type};
use crate::value::{Scalar, Sort, Spanned, Value, needs_of};
use throng_bundle::{Binary, Expr};
use throng_syntax::tree::Argument;

pub(super) fn len(checker: &mut Checker, call: &Call) -> Checked<Value> {
    let hint = "write `len(list)`, with a list, a family or a table";
    let [Argument { label: None, value }] = call.arguments else {
        return checker.fail(call.span, "`len` takes one list", hint);
    };
    match checker.evaluate(value, Type::Any)? {
        Value::List(items) => Ok(Scalar::constant(items.len() as f64, Sort::Bare).into()),
        other => {
            let message = format!("`len` needs a list, but this is {}", other.describe());
            checker.fail(value.span, message, hint)
        }
    }
}

pub(super) fn sum(checker: &mut Checker, call: &Call) -> Checked<Value> {
    let spec = quantity().allowing(Needs::ANYTHING);
    let terms: Vec<Spanned<Scalar>> = call.read_any_list(checker, "each term of a sum", spec)?;
    let sort = checker.common_sort("add", &terms)?;
    let needs = needs_of(&terms);
    let terms = terms.into_iter().map(|term| term.value.expr);
    let expr = joined(Binary::Add, terms.collect()).unwrap_or(Expr::Const(0.0));
    Ok(Scalar { expr, sort, needs }.into())
}

pub(super) fn union(checker: &mut Checker, call: &Call) -> Checked<Value> {
    let regions = call.read_any_list(checker, "each part of a union", REGION)?;
    let parts: Vec<&Region> = regions.iter().map(|region| &*region.value).collect();
    let mut corners = 0;
    let is_too_large = parts.iter().any(|part| {
        corners += part.vertices();
        corners > limits::VERTICES
    });
    if is_too_large {
        let message = format!("these regions have more than {} corners", limits::VERTICES);
        return checker.fail(call.span, message, "use fewer, or simpler ones");
    }
    Ok(Region::union(&parts).into())
}
