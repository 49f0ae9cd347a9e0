//! Indices that only the run knows, as in `go desk[mine]`. The expression is compiled once for each
//! member that they may pick, and the run tests which one applies.

use super::Checker;
use super::families::roll_call;
use crate::context::{Checked, all};
use crate::members;
use crate::schema::{Key, Needs, Type};
use crate::turns::{Cause, Turn};
use crate::value::{Scalar, Sort, Spanned, Value, needs_of};
use throng_bundle::{Binary, Expr as Code, Guard, GuardNote};
use throng_syntax::tree::{Argument, Expr, ExprKind, Word};
use throng_syntax::{InTurn, Span};

pub(crate) struct Pick {
    pub cases: Vec<Case>,
    /// It stops the run if it is worked out. That is to happen when no case applies.
    pub fault: Code,
    /// What the indices depend on.
    pub needs: Needs,
}

pub(crate) struct Case {
    pub applies: Code,
    /// The expression with fixed indices.
    pub expr: Expr,
}

/// An index that is a number in the run.
struct LiveIndex {
    /// Its place among the indices.
    position: usize,
    value: Scalar,
}

/// Joins the values pair by pair, so that the tree stays shallow.
pub(super) fn joined(operator: Binary, mut values: Vec<Code>) -> Option<Code> {
    let join = |pair: &[Code]| {
        pair.iter()
            .cloned()
            .reduce(|a, b| Code::binary(operator, a, b))
    };
    while values.len() > 1 {
        values = values.chunks(2).filter_map(join).collect();
    }
    values.pop()
}

impl Checker<'_> {
    /// The cases of an expression that has such an index, itself or in the arguments of a call.
    pub(crate) fn pick(&mut self, expr: &Expr, wanted: Type) -> Checked<Option<Pick>> {
        let (function, arguments) = match &expr.kind {
            ExprKind::Index(base, indices) => {
                return self.pick_by_index(base, indices, expr.span, wanted);
            }
            ExprKind::Call(function, arguments) => (function, arguments),
            _ => return Ok(None),
        };
        for (position, argument) in arguments.iter().enumerate() {
            let Some(mut pick) = self.pick(&argument.value, wanted)? else {
                continue;
            };
            self.spend(pick.cases.len(), expr.span, expr.span)?;
            for case in &mut pick.cases {
                let turn = case.expr.span.turn;
                let mut arguments = arguments.in_turn(turn);
                arguments[position].value = case.expr.clone();
                case.expr = Expr {
                    kind: ExprKind::Call(function.in_turn(turn), arguments),
                    span: expr.span.in_turn(turn),
                };
            }
            return Ok(Some(pick));
        }
        Ok(None)
    }

    pub(super) fn pick_by_index(
        &mut self,
        base: &Expr,
        indices: &[Expr],
        span: Span,
        wanted: Type,
    ) -> Checked<Option<Pick>> {
        let family = self.indexed_family(base, indices, wanted)?;
        let mut live = Vec::new();
        // For each fixed index, its position and its text.
        let mut fixed = Vec::new();
        for (position, index) in indices.iter().enumerate() {
            let word = index.as_name().zip(family);
            if let Some((word, family)) = word
                && self.is_bare_text(word, &family.text)
            {
                fixed.push((position, word.text.clone()));
                continue;
            }
            match self.index_value(index)? {
                Value::Scalar(value) if is_live_number(&value) => {
                    live.push(LiveIndex { position, value })
                }
                other if family.is_some() => {
                    fixed.push((position, self.index_text(&other, index.span)?))
                }
                _ => return Ok(None),
            }
        }
        if live.is_empty() {
            return Ok(None);
        }
        let (numbers, rule) =
            match family.and_then(|word| Some((word, self.family(&word.text, wanted)?))) {
                Some((word, (_, names))) => {
                    let numbers = names
                        .iter()
                        .filter_map(|name| numbers_of(name, &fixed, &live));
                    (numbers.collect(), roll_call(&word.text, names))
                }
                None => match self.evaluate(base, wanted)? {
                    Value::List(items) if indices.len() == 1 => {
                        let numbers: Vec<Vec<f64>> =
                            (0..items.len()).map(|item| vec![item as f64]).collect();
                        (
                            numbers,
                            format!("the list has {} items, numbered from 0", items.len()),
                        )
                    }
                    _ => return Ok(None),
                },
            };
        if numbers.is_empty() {
            return self.fail(span, "no number can pick anything here", rule);
        }
        self.spend(numbers.len(), span, span)?;
        let cases = numbers
            .iter()
            .map(|numbers| self.case(base, indices, span, &live, numbers));
        Ok(Some(Pick {
            cases: cases.collect(),
            fault: self.no_such_member(&live, span, rule),
            needs: live
                .iter()
                .fold(Needs::NOTHING, |needs, index| needs | index.value.needs),
        }))
    }

    /// The case in which the live indices are these numbers.
    fn case(
        &mut self,
        base: &Expr,
        indices: &[Expr],
        span: Span,
        live: &[LiveIndex],
        numbers: &[f64],
    ) -> Case {
        let spelt: Vec<String> = numbers.iter().map(f64::to_string).collect();
        let turn = self.context.turns.add(Turn {
            outer: span.turn,
            cause: Cause::Comprehension(format!("the index {}", spelt.join(", "))),
            locals: Vec::new(),
        });
        let mut indices = indices.to_vec();
        indices.mark(turn);
        let mut tests = Vec::new();
        for (index, &number) in live.iter().zip(numbers) {
            indices[index.position].kind = ExprKind::Number(number, None);
            tests.push(Code::binary(
                Binary::Equal,
                index.value.expr.clone(),
                Code::Const(number),
            ));
        }
        Case {
            applies: joined(Binary::And, tests).unwrap_or(Code::Const(1.0)),
            expr: Expr {
                kind: ExprKind::Index(Box::new(base.in_turn(turn)), indices),
                span: span.in_turn(turn),
            },
        }
    }

    /// The first live index under a guard that no number passes.
    fn no_such_member(&mut self, live: &[LiveIndex], span: Span, members: String) -> Code {
        let note = self.guards.push_and_get_key(GuardNote {
            quote: self.context.quote(span),
            rule: format!("an index must pick something: {members}"),
            unit: String::new(),
        });
        let guard = Guard {
            range: (f64::MAX, f64::MAX),
            cuts_tails: false,
            note,
        };
        Code::Guarded(guard, live[0].value.expr.clone().into())
    }

    /// The value of a call that gives a number, if an argument has such an index.
    pub(super) fn picked_call(
        &mut self,
        name: &Word,
        arguments: &[Argument],
        span: Span,
        wanted: Type,
    ) -> Checked<Option<Value>> {
        let kind = ExprKind::Call(name.clone(), arguments.to_vec());
        let pick = self.pick(&Expr { kind, span }, Type::Region)?;
        pick.map(|pick| self.picked_number(pick, span, wanted))
            .transpose()
    }

    /// The number or the condition of the case that applies.
    pub(super) fn picked_number(&mut self, pick: Pick, span: Span, wanted: Type) -> Checked<Value> {
        let values = all(pick.cases.iter().map(|case| {
            let value = self.evaluate(&case.expr, wanted)?;
            Ok(Spanned { value, span })
        }))?;
        let ty = match &values[0].value {
            Value::Scalar(first) if first.sort == Sort::Condition => Type::Condition,
            Value::Scalar(_) | Value::Sensor(_) => Type::Quantity,
            other => {
                let message = format!(
                    "{} cannot be picked here by an index that changes",
                    other.describe()
                );
                let hint = "that works directly after `go`, `place`, `do` and `switch`, \
                    and in `count`, `inside` and `occupied`";
                return self.fail(span, message, hint);
            }
        };
        let key = Key::required("each value to pick from", ty).allowing(Needs::ANYTHING);
        let scalars: Vec<Spanned<Scalar>> = self.coerce_each(values, &key)?;
        let sort = self.common_sort("pick among", &scalars)?;
        let needs = needs_of(&scalars) | pick.needs;

        let mut tests: Vec<Code> = pick.cases.into_iter().map(|case| case.applies).collect();
        let join = if sort == Sort::Condition {
            Binary::And
        } else {
            Binary::Multiply
        };
        let terms = tests.iter().zip(scalars);
        let terms = terms.map(|(test, scalar)| Code::binary(join, test.clone(), scalar.value.expr));
        let sum = joined(Binary::Add, terms.collect());
        // An `or` stops at the first operand that holds, so the fault comes only if none does.
        tests.push(pick.fault);
        let factors = joined(Binary::Or, tests).into_iter().chain(sum);
        let expr = joined(Binary::Multiply, factors.collect()).unwrap_or(Code::Const(0.0));
        Ok(Scalar { expr, sort, needs }.into())
    }
}

fn is_live_number(scalar: &Scalar) -> bool {
    let is_plain = scalar.sort != Sort::Condition && scalar.sort.dimension().symbol().is_empty();
    is_plain && scalar.needs != Needs::NOTHING && !scalar.needs.has(Needs::CHANCE | Needs::RESULTS)
}

/// The numbers that the live indices must be to pick this member, if the fixed ones fit it.
fn numbers_of(member: &str, fixed: &[(usize, String)], live: &[LiveIndex]) -> Option<Vec<f64>> {
    let (_, inside) = members::split(member)?;
    let own: Vec<&str> = inside.split(", ").collect();
    let fits = own.len() == fixed.len() + live.len()
        && fixed.iter().all(|(position, text)| own[*position] == text);
    if !fits {
        return None;
    }
    let number = |index: &LiveIndex| Some(own[index.position].parse::<i64>().ok()? as f64);
    live.iter().map(number).collect()
}
