//! Local names: the variables of loops, the parameters of functions, and each `let` in a loop.

use super::Checker;
use crate::context::{Checked, Reported};
use crate::schema::{Key, Needs, Type};
use crate::scope::name_of;
use crate::turns::{Cause, Local, Meaning, Turn};
use crate::value::{Sort, Value};
use std::rc::Rc;
use throng_syntax::tree::{Expr, ExprKind, Word};
use throng_syntax::{Span, TurnId};

/// A longer definition is not put in the place of its name when a script is quoted.
const LONGEST_REPLACEMENT: usize = 400;

/// The place of a value that may be anything.
pub(super) fn any_value() -> Key {
    Key::required("this value", Type::Any).allowing(Needs::ANYTHING)
}

impl Meaning {
    /// The expression that it stands for, unless that is only a part of a computed list.
    pub(super) fn expression(&self) -> Option<&Expr> {
        match self {
            Meaning::Item { list, position } => match &list.kind {
                ExprKind::List(items) => items.get(*position),
                _ => None,
            },
            Meaning::Argument(argument) => Some(argument),
            Meaning::Let(declaration) => declaration.value.as_ref(),
        }
    }

    fn is_function(&self) -> bool {
        matches!(self, Meaning::Let(declaration) if declaration.parameters.is_some())
    }
}

impl Checker<'_> {
    /// The local value of this name that is in force where the word stands.
    pub(crate) fn local(&self, word: &Word) -> Option<Local> {
        let mut locals = self.context.turns.locals(word.span.turn);
        let found =
            locals.find(|local| local.name.text == word.text && !local.meaning.is_function());
        found.cloned()
    }

    /// Begins the turn of a loop for the item at `position` in `list`, which has this value.
    pub(crate) fn begin_turn(
        &mut self,
        variable: &Word,
        meaning: Meaning,
        value: &Value,
        cause: fn(String) -> Cause,
    ) -> TurnId {
        let words = match (value, self.spelling(value), &meaning) {
            (Value::Row(row), ..) => row.label.clone(),
            (_, Some(text), _) => format!("`{}` = {text}", variable.text),
            (_, None, Meaning::Item { position, .. }) => {
                format!("`{}` = item {position} of its list", variable.text)
            }
            _ => format!("`{}`", variable.text),
        };
        let turns = &mut self.context.turns;
        let name = Word {
            text: variable.text.clone(),
            span: variable.span.in_turn(turns.next_id()),
        };
        turns.add(Turn {
            outer: variable.span.turn,
            cause: cause(words),
            locals: vec![Local { name, meaning }],
        })
    }

    pub(super) fn local_value(
        &mut self,
        local: &Local,
        word: &Word,
        wanted: Type,
    ) -> Checked<Value> {
        let expression = local.meaning.expression();
        let value = match (expression, &local.meaning) {
            // Only the place of use tells which kind a name means.
            (Some(name), _) if name.as_name().is_some() => self.evaluate(name, wanted)?,
            (_, Meaning::Item { list, position }) => {
                let items = self.items(list)?;
                items.get(*position).ok_or(Reported)?.value.clone()
            }
            (expr, _) => self.once(expr.ok_or(Reported)?, &any_value(), word.span)?,
        };
        let is_name = matches!(
            value,
            Value::Named(..) | Value::Text(_) | Value::Target(_) | Value::List(_) | Value::Word(_)
        );
        if !is_name && let Some(declared) = self.wanted_name(&word.text, wanted) {
            return Ok(declared);
        }
        let turn = local.name.span.turn;
        if self.context.turns.home(turn) == turn {
            let text = match expression {
                Some(expr) if !matches!(value, Value::Text(_)) => {
                    Some(self.inlined(expr, word.span))
                }
                _ => self.spelling_in(&value, wanted),
            };
            if let Some(text) = text.filter(|text| text.len() <= LONGEST_REPLACEMENT) {
                self.context.turns.replace(word.span, text);
            }
        }
        Ok(self.as_wanted(value, wanted))
    }

    /// The text of `expr` to put at `place`, in brackets if an operator there would split it.
    fn inlined(&self, expr: &Expr, place: Span) -> String {
        const OPERATORS: [char; 8] = ['+', '-', '*', '/', '&', '<', '>', '='];
        let text = self.context.one_line(expr.span);
        let source = self.context.sources.text(place.file);
        let before = source[..place.start as usize].trim_end_matches(' ');
        let after = source[place.end as usize..].trim_start_matches(' ');
        let is_operand = before.ends_with(OPERATORS) || after.starts_with(OPERATORS);
        match expr.kind {
            ExprKind::Chain(..) if is_operand => format!("({text})"),
            _ => text,
        }
    }

    /// Of the declarations that share the name of this one, the one that the place asks for.
    pub(super) fn as_wanted(&self, value: Value, wanted: Type) -> Value {
        let twin = self
            .name_in(&value)
            .and_then(|name| self.wanted_name(name, wanted));
        twin.unwrap_or(value)
    }

    /// The name of the declaration that a value is.
    pub(super) fn name_in(&self, value: &Value) -> Option<&str> {
        let Value::Named(kind, position) = *value else {
            return None;
        };
        self.scope.named(kind, position).map(name_of)
    }

    /// The same as [`Checker::spelling`], but a text that stands for a name has no quotes.
    pub(super) fn spelling_in(&self, value: &Value, wanted: Type) -> Option<String> {
        match (value, wanted) {
            (Value::Text(text), Type::Target | Type::WayOut | Type::Named(_) | Type::Region) => {
                Some(text.text.to_string())
            }
            _ => self.spelling(value),
        }
    }

    /// How a script would write a simple value.
    pub(super) fn spelling(&self, value: &Value) -> Option<String> {
        if let Some(name) = self.variable_in(value) {
            return Some(name.to_owned());
        }
        Some(match value {
            Value::Scalar(scalar) => match (scalar.sort, scalar.as_constant()?) {
                (Sort::Condition, truth) => (truth > 0.0).to_string(),
                (Sort::Bare, whole) if whole == f64::from(whole as i32) => {
                    (whole as i32).to_string()
                }
                (sort, number) => sort.dimension().format(number),
            },
            Value::Text(text) => format!("\"{}\"", text.text),
            Value::Point([x, y]) => format!("({x}, {y})"),
            Value::Word(word) => (*word).to_owned(),
            _ => self.name_in(value)?.to_owned(),
        })
    }
}

/// What the variable of a loop over `list` means in the turn at `position`.
pub(crate) fn item_of(list: &Rc<Expr>, position: usize) -> Meaning {
    let list = list.clone();
    Meaning::Item { list, position }
}
