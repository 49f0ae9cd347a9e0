//! The unit `/m`. The parser reads it as a division by the name `m`, because a script may have a
//! value of that name.

use super::Checker;
use super::names::VALUE_KINDS;
use throng_syntax::tree::{Expr, ExprKind, Operator, Word};

/// The plain number with this unit after it. None if it is no plain number.
fn with_unit(number: &Expr, unit: &Word) -> Option<Expr> {
    let kind = match &number.kind {
        ExprKind::Number(value, None) => {
            let symbol = Word {
                text: "/m".to_owned(),
                span: unit.span,
            };
            ExprKind::Number(*value, Some(symbol))
        }
        ExprKind::Negate(inner) => ExprKind::Negate(with_unit(inner, unit)?.into()),
        _ => return None,
    };
    let span = number.span.to(unit.span);
    Some(Expr { kind, span })
}

impl Checker<'_> {
    /// The word, if this step of a chain divides by an `m` that the script gives no value.
    fn metre_in<'e>(&self, (operator, operand): &'e (Operator, Expr)) -> Option<&'e Word> {
        let word = operand
            .as_name()
            .filter(|word| *operator == Operator::Divide && word.text == "m")?;
        let is_declared = |kind| self.scope.has(kind, "m") || self.scope.is_promised(kind, "m");
        (self.local(word).is_none() && !VALUE_KINDS.into_iter().any(is_declared)).then_some(word)
    }

    /// A chain with each `/m` joined to the number before it. None if it has no such unit.
    pub(super) fn with_per_metre(&self, first: &Expr, rest: &[(Operator, Expr)]) -> Option<Expr> {
        rest.iter().find_map(|step| self.metre_in(step))?;
        let span = first.span.to(rest.last()?.1.span);
        let mut head = first.clone();
        let mut tail: Vec<(Operator, Expr)> = Vec::new();
        for step in rest {
            let before = tail.last_mut().map_or(&mut head, |(_, operand)| operand);
            match self.metre_in(step).and_then(|unit| with_unit(before, unit)) {
                Some(joined) => *before = joined,
                None => tail.push(step.clone()),
            }
        }
        match tail.len() {
            0 => Some(head),
            steps if steps == rest.len() => None,
            _ => Some(Expr {
                kind: ExprKind::Chain(head.into(), tail),
                span,
            }),
        }
    }
}
