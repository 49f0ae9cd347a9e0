//! Arithmetic with dimensions, comparisons, logic, and the algebra of points and regions.

use super::Checker;
use crate::context::{Checked, all};
use crate::fields::spec::{condition, quantity};
use crate::limits;
use crate::region::{Point, Region};
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::schema::{Key, Needs, Type};
use crate::value::{Scalar, Sort, Spanned, Value};
use std::rc::Rc;
use throng_bundle::{Binary, Expr as Code, Unary};
use throng_syntax::tree::{Expr, Operator};
use throng_syntax::{Diagnostic, Span};

type Operand = Spanned<Value>;

fn operand_key(name: &'static str, ty: Type) -> Key {
    Key::required(name, ty).allowing(Needs::ANYTHING)
}

/// Whether this one operand decides an `and` or an `or`.
fn settles(operator: Operator, operand: &Value) -> bool {
    let Value::Scalar(
        scalar @ Scalar {
            sort: Sort::Condition,
            ..
        },
    ) = operand
    else {
        return false;
    };
    matches!(
        (operator, scalar.as_constant()),
        (Operator::And, Some(0.0)) | (Operator::Or, Some(1.0))
    )
}

impl Checker<'_> {
    pub(super) fn negate(&mut self, inner: &Expr) -> Checked<Value> {
        let scalar: Scalar = self.read_value(inner, "-", quantity().allowing(Needs::ANYTHING))?;
        Ok(scalar.apply(Unary::Negate).into())
    }

    pub(super) fn not(&mut self, inner: &Expr) -> Checked<Value> {
        let scalar: Scalar =
            self.read_value(inner, "not", condition().allowing(Needs::ANYTHING))?;
        Ok(scalar.apply(Unary::Not).into())
    }

    pub(super) fn chain(
        &mut self,
        first: &Expr,
        rest: &[(Operator, Expr)],
        wanted: Type,
    ) -> Checked<Value> {
        let wanted = match rest[0].0 {
            Operator::And | Operator::Or => Type::Condition,
            _ if wanted == Type::Region => wanted,
            _ => Type::Quantity,
        };
        let exprs = std::iter::once(first).chain(rest.iter().map(|(_, expr)| expr));
        let mut operands = Vec::new();
        for expr in exprs {
            let operand = self.spanned(expr, wanted);
            // In a loop, `n > 0 and width[n - 1] > 1 m` must not look at a member that is missing.
            if let Ok(Spanned { value, .. }) = &operand
                && expr.span.is_copy()
                && settles(rest[0].0, value)
                && operands.iter().all(Result::is_ok)
            {
                return Ok(value.clone());
            }
            operands.push(operand);
        }
        let operands = all(operands)?;
        let operators: Vec<Operator> = rest.iter().map(|(operator, _)| *operator).collect();

        let is_place = |operand: &Operand| {
            matches!(
                operand.value,
                Value::Region(_)
                    | Value::Named(Kind::Goal | Kind::Lift | Kind::Map | Kind::Room, _)
            )
        };
        if matches!(
            operators[0],
            Operator::Add | Operator::Subtract | Operator::Intersect
        ) && operands.iter().any(is_place)
        {
            return self.join_regions(operands, &operators);
        }
        if operators[0].is_comparison() && operators.len() > 1 {
            let span = first.span.to(rest[rest.len() - 1].1.span);
            return self.fail(
                span,
                "comparisons cannot be chained",
                "write `a < b and b < c`",
            );
        }
        let mut operands = operands.into_iter();
        let mut left = operands.next().expect("a chain has a first operand");
        for (operator, right) in operators.into_iter().zip(operands) {
            let span = left.span.to(right.span);
            let value = self.apply(operator, left, right)?;
            left = Spanned {
                value: self.bounded(value, span)?,
                span,
            };
        }
        Ok(left.value)
    }

    /// Left to right, but a run of one operator is done at once: a hall less a thousand pillars is
    /// one operation.
    fn join_regions(&mut self, operands: Vec<Operand>, operators: &[Operator]) -> Checked<Value> {
        if operators.chunk_by(|a, b| a == b).count() > limits::ALTERNATIONS {
            let message = format!(
                "this changes between `+`, `-` and `&` more than {} times",
                limits::ALTERNATIONS
            );
            return self.fail(
                operands[0].span,
                message,
                "add all the floors first, and then cut out all the walls",
            );
        }
        let key = operand_key("joining regions", Type::Region);
        let regions: Vec<Rc<Region>> = Spanned::values(self.coerce_each(operands, &key)?);
        let mut result = Region::clone(&regions[0]);
        let steps: Vec<(Operator, &Region)> = operators
            .iter()
            .copied()
            .zip(regions[1..].iter().map(|r| &**r))
            .collect();
        for run in steps.chunk_by(|a, b| a.0 == b.0) {
            let parts: Vec<&Region> = run.iter().map(|step| step.1).collect();
            result = match run[0].0 {
                Operator::Add => Region::union(&[&[&result], &parts[..]].concat()),
                Operator::Subtract => result.minus(&parts),
                _ => parts
                    .into_iter()
                    .fold(result, |result, part| result.intersection(part)),
            };
        }
        Ok(result.into())
    }

    fn apply(&mut self, operator: Operator, left: Operand, right: Operand) -> Checked<Value> {
        let span = left.span.to(right.span);
        if matches!(operator, Operator::Equal | Operator::NotEqual)
            && let Some(is_same) = self.is_same_text(&left.value, &right.value)
        {
            let truth = is_same == (operator == Operator::Equal);
            return Ok(Scalar::constant(f64::from(truth), Sort::Condition).into());
        }
        let ty = match (operator, &left.value, &right.value) {
            (Operator::Add, Value::Point(p), Value::Point(q)) => {
                return self.point([p[0] + q[0], p[1] + q[1]], span);
            }
            (Operator::Subtract, Value::Point(p), Value::Point(q)) => {
                return self.point([p[0] - q[0], p[1] - q[1]], span);
            }
            (Operator::Add, Value::List(first), Value::List(second)) => {
                self.spend_on_values(first.len() + second.len(), span)?;
                return self.list([&first[..], second].concat(), span);
            }
            (Operator::Intersect, ..) => {
                return self.fail(
                    span,
                    "`&` joins regions, and these are none",
                    "between conditions, write `and`",
                );
            }
            (Operator::And | Operator::Or, ..) => Type::Condition,
            (Operator::Equal | Operator::NotEqual, Value::Scalar(a), _)
                if a.sort == Sort::Condition =>
            {
                Type::Condition
            }
            _ => Type::Quantity,
        };
        let key = operand_key(operator.symbol(), ty);
        let operands: Vec<Spanned<Scalar>> = self.coerce_each(vec![left, right], &key)?;
        let a = &operands[0].value;
        let b = &operands[1].value;

        let sort = match operator {
            Operator::Multiply | Operator::Divide
                if a.sort == Sort::Bare && b.sort == Sort::Bare =>
            {
                Sort::Bare
            }
            Operator::Multiply | Operator::Divide => {
                let power = if operator == Operator::Multiply {
                    1
                } else {
                    -1
                };
                match a.sort.dimension().times(b.sort.dimension(), power) {
                    // A share of a bare number is still bare: `50% * width`.
                    Dimension::NONE if a.sort == Sort::Bare || b.sort == Sort::Bare => Sort::Bare,
                    dimension => Sort::Number(dimension),
                }
            }
            Operator::Add => self.common_sort("add", &operands)?,
            Operator::Subtract => self.common_sort("subtract", &operands)?,
            _ => self
                .common_sort("compare", &operands)
                .map(|_| Sort::Condition)?,
        };
        let needs = a.needs | b.needs;
        let divides_by_unknown =
            operator == Operator::Divide && b.as_constant().is_none_or(|divisor| divisor == 0.0);
        let a = a.expr.clone();
        let b = b.expr.clone();
        let expr = match operator {
            Operator::Or => Code::binary(Binary::Or, a, b),
            Operator::And | Operator::Intersect => Code::binary(Binary::And, a, b),
            Operator::Less => Code::binary(Binary::Less, a, b),
            Operator::LessEqual => Code::binary(Binary::LessEqual, a, b),
            Operator::Greater => Code::binary(Binary::Less, b, a),
            Operator::GreaterEqual => Code::binary(Binary::LessEqual, b, a),
            Operator::Equal => Code::binary(Binary::Equal, a, b),
            Operator::NotEqual => Code::unary(Unary::Not, Code::binary(Binary::Equal, a, b)),
            Operator::Add => Code::binary(Binary::Add, a, b),
            Operator::Subtract => Code::binary(Binary::Subtract, a, b),
            Operator::Multiply => Code::binary(Binary::Multiply, a, b),
            Operator::Divide => Code::binary(Binary::Divide, a, b),
        };
        let scalar = Scalar { expr, sort, needs };
        Ok(if divides_by_unknown {
            self.finite(scalar, span)?
        } else {
            scalar
        }
        .into())
    }

    /// Compares texts and names. A column may hold numbers and texts, so a fixed number differs
    /// from a text unless that spells it. None for any other pair.
    fn is_same_text(&self, left: &Value, right: &Value) -> Option<bool> {
        let text = |value: &Value| match value {
            Value::Text(text) => Some(text.text.to_string()),
            Value::Point(_) => None,
            Value::Scalar(scalar) if scalar.needs != Needs::NOTHING => None,
            other => self.spelling(other),
        };
        match (left, right) {
            (Value::Scalar(_), Value::Text(_)) | (Value::Text(_), Value::Scalar(_)) => {}
            (Value::Scalar(_), _) | (_, Value::Scalar(_)) => return None,
            _ => {}
        }
        Some(text(left)? == text(right)?)
    }

    fn point(&mut self, point: Point, span: Span) -> Checked<Value> {
        match point.iter().all(|value| value.abs() <= limits::COORDINATE) {
            true => Ok(Value::Point(point)),
            false => self.fail(
                span,
                "this point lies too far out",
                "coordinates are in metres",
            ),
        }
    }

    /// The one sort that these scalars share, once bare numbers have taken the others' dimension.
    pub(super) fn common_sort(&mut self, verb: &str, scalars: &[Spanned<Scalar>]) -> Checked<Sort> {
        let Some(Spanned {
            value: first,
            span: first_span,
        }) = scalars
            .iter()
            .find(|scalar| scalar.value.sort != Sort::Bare)
        else {
            return Ok(Sort::Bare);
        };
        for Spanned { value: other, span } in scalars {
            match (first.sort, other.sort) {
                (Sort::Number(Dimension::ANGLE), Sort::Bare)
                    if other.as_constant() != Some(0.0) =>
                {
                    return self.angle_without_unit(*span);
                }
                (Sort::Number(_), Sort::Bare) => {}
                (a, b) if a == b => {}
                (a, b) => {
                    let error = Diagnostic::error(
                        *span,
                        format!("cannot {verb} {} and {}", a.describe(), b.describe()),
                    );
                    let error = error.related(*first_span, format!("this is {}", a.describe()));
                    let minutes = [a, b].contains(&Sort::Number(Dimension::TIME))
                        && [a, b].contains(&Sort::Number(Dimension::LENGTH));
                    let hint = if minutes {
                        "`m` is metres; minutes are `min`"
                    } else {
                        "both need units of the same kind"
                    };
                    return self.context.fail(error.hint(hint));
                }
            }
        }
        Ok(first.sort)
    }
}
