//! Lists: those that are written, ranges and comprehensions.

use super::Checker;
use super::locals::{any_value, item_of};
use crate::context::{Checked, all};
use crate::fields::spec::{condition, quantity};
use crate::limits;
use crate::schema::Type;
use crate::turns::Cause;
use crate::value::{Scalar, Sort, Spanned, Value};
use std::rc::Rc;
use throng_syntax::tree::{Clause, Expr, Range};
use throng_syntax::{InTurn, Span};

pub(crate) type Items = Rc<[Spanned<Value>]>;

/// Takes the size of a list, with all in it, from `room`. None if it is too large or too deep.
fn measure(items: &[Spanned<Value>], room: usize, depth: usize) -> Option<usize> {
    let room = room.checked_sub(items.len())?;
    items.iter().try_fold(room, |room, item| match &item.value {
        Value::List(inner) => measure(inner, room, depth.checked_sub(1)?),
        _ => Some(room),
    })
}

/// The number without the noise of binary fractions, so that 3 steps of 0.1 give 0.3.
fn tidy(number: f64, step: f64) -> f64 {
    if number.abs() < 1e-9 * step.abs() {
        0.0
    } else if number.fract() == 0.0 {
        number
    } else {
        format!("{number:.14e}").parse().unwrap_or(number)
    }
}

impl Checker<'_> {
    /// The list of these items, unless it is too large.
    pub(super) fn list(&mut self, items: Vec<Spanned<Value>>, span: Span) -> Checked<Value> {
        if measure(&items, limits::LIST_ITEMS, limits::DEPTH).is_none() {
            let message = format!(
                "this list holds more than {} values, or lists more than {} deep",
                limits::LIST_ITEMS,
                limits::DEPTH
            );
            return self.fail(span, message, "the values of the lists in it count too");
        }
        Ok(Value::List(items.into()))
    }

    /// The values, with each list among them replaced by its items.
    pub(super) fn flatten(
        &mut self,
        items: &[Spanned<Value>],
        wanted: Type,
        span: Span,
    ) -> Checked<Vec<Spanned<Value>>> {
        let mut flat = Vec::new();
        for item in items {
            match &item.value {
                Value::List(inner) => {
                    self.spend_on_values(inner.len(), span)?;
                    flat.extend(self.flatten(inner, wanted, span)?);
                }
                value => flat.push(Spanned {
                    value: self.as_wanted(value.clone(), wanted),
                    span: item.span,
                }),
            }
        }
        Ok(flat)
    }

    /// The items that a loop goes through.
    pub(crate) fn items(&mut self, list: &Expr) -> Checked<Items> {
        match self.once(list, &any_value(), list.span)? {
            Value::List(items) => Ok(items),
            other => {
                let message = format!("`for` needs a list, but this is {}", other.describe());
                let hint = "write a range like `1..3`, a list like `[a, b]`, a family or a table";
                self.fail(list.span, message, hint)
            }
        }
    }

    pub(super) fn range(&mut self, range: &Range, span: Span) -> Checked<Value> {
        let parts = [&range.from, &range.to].into_iter().chain(&range.step);
        let parts: Vec<Spanned<Scalar>> = all(parts.map(|part| {
            let value = self.read_value(part, "a part of a range", quantity())?;
            let span = part.span;
            Ok(Spanned { value, span })
        }))?;
        let sort = self.common_sort("make a range of", &parts)?;
        let number = |position: usize| parts.get(position)?.value.as_constant();
        let from = number(0).unwrap_or_default();
        let to = number(1).unwrap_or_default();
        let step = match (number(2), sort) {
            (Some(0.0), _) => {
                let hint = "to count down, write `by -1`";
                return self.fail(parts[2].span, "a range's step cannot be zero", hint);
            }
            (Some(step), _) => step,
            (None, Sort::Number(dimension)) if !dimension.symbol().is_empty() => {
                let hint = format!("add one, like `by {}`", dimension.format(1.0));
                return self.fail(span, "a range with a unit needs a step", hint);
            }
            (None, _) => 1.0,
        };
        let count = (((to - from) / step + 1e-9).floor() + 1.0).max(0.0);
        if count > limits::TURNS as f64 {
            let message = format!(
                "this range has more than the limit of {} values",
                limits::TURNS
            );
            return self.fail(
                span,
                message,
                "shorten it, or give it a longer step with `by`",
            );
        }
        self.spend_on_values(count as usize, span)?;
        let items = (0..count as u32).map(|position| {
            let number = tidy(from + step * f64::from(position), step);
            let value = Scalar::constant(number, sort).into();
            Spanned { value, span }
        });
        Ok(Value::List(items.collect()))
    }

    pub(super) fn comprehension(
        &mut self,
        item: &Expr,
        clauses: &[Clause],
        span: Span,
        wanted: Type,
    ) -> Checked<Value> {
        let mut found = Found {
            items: Vec::new(),
            span,
            wanted,
        };
        self.gather(item, clauses, &mut found)?;
        self.list(found.items, span)
    }

    /// Adds the values of `item` for each way through the clauses. It stops at the first error.
    fn gather(&mut self, item: &Expr, clauses: &[Clause], found: &mut Found) -> Checked<()> {
        for (done, clause) in clauses.iter().enumerate() {
            let head = match clause {
                Clause::If(test) if self.read_value(test, "the `if` of a list", condition())? => {
                    continue;
                }
                Clause::If(_) => return Ok(()),
                Clause::For(head) => head,
            };
            let values = self.items(&head.list)?;
            self.spend(values.len(), found.span, head.list.span)?;
            let list = Rc::new(head.list.clone());
            for (position, Spanned { value, .. }) in values.iter().enumerate() {
                let meaning = item_of(&list, position);
                let turn = self.begin_turn(&head.variable, meaning, value, Cause::Comprehension);
                let mut rest = clauses[done + 1..].to_vec();
                rest.mark(turn);
                self.deeper(head.list.span, |checker| {
                    checker.gather(&item.in_turn(turn), &rest, found)
                })?;
            }
            return Ok(());
        }
        found.items.push(self.spanned(item, found.wanted)?);
        Ok(())
    }
}

/// A comprehension that is being worked out.
struct Found {
    items: Vec<Spanned<Value>>,
    span: Span,
    wanted: Type,
}
