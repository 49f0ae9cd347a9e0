//! What follows a value in square brackets or after a dot: a member, an item, a cell or a figure.

use super::Checker;
use crate::context::{Checked, Reported};
use crate::members;
use crate::schema::Type;
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::value::{Row, Scalar, Sort, Value};
use throng_syntax::tree::{Expr, ExprKind, Word};
use throng_syntax::{Span, did_you_mean, listed};

impl Checker<'_> {
    /// `base[indices]`
    pub(super) fn index(
        &mut self,
        base: &Expr,
        indices: &[Expr],
        span: Span,
        wanted: Type,
    ) -> Checked<Value> {
        if let Some(pick) = self.pick_by_index(base, indices, span, wanted)? {
            return self.picked_number(pick, span, wanted);
        }
        if let Some(family) = self.indexed_family(base, indices, wanted)? {
            let member = self.member(family, indices, span)?;
            return self.global_name(&member, wanted);
        }
        if matches!(base.kind, ExprKind::Path(_) | ExprKind::Field(..))
            && let Some(mut words) = self.figure_words(base)?
            && words.len() > 1
            && let Some(last) = words.pop()
        {
            words.push(self.member(&last, indices, span)?);
            return self.figure(&words, span);
        }
        let mut value = self.evaluate(base, wanted)?;
        // A fixed word of some key has no members, so a family of that name was meant.
        if let (Value::Word(fixed), Some(word)) = (&value, base.as_name())
            && word.text == *fixed
        {
            return self.context.fail(self.unknown_name(word, wanted));
        }
        for index in indices {
            let key = self.index_value(index)?;
            value = match (&value, &key) {
                (Value::Row(row), _) => {
                    let heading = self.index_text(&key, index.span)?;
                    let heading = Word {
                        text: heading,
                        span: index.span,
                    };
                    self.cell(row, &heading, span)?
                }
                (Value::List(items), _) => {
                    let position = self.position(&key, items.len(), index.span)?;
                    self.as_wanted(items[position].value.clone(), wanted)
                }
                (Value::Point(point), _) => length(point[self.position(&key, 2, index.span)?]),
                (Value::Line(ends), _) => Value::Point(ends[self.position(&key, 2, index.span)?]),
                (other, _) => {
                    let message = format!("{} has no members or items", other.describe());
                    let hint = "an index follows a family, a list or a row of a table";
                    return self.fail(span, message, hint);
                }
            };
        }
        self.quote_as(&value, span, wanted);
        Ok(value)
    }

    /// The name before an index, if it means a family. A list or a row may have the same name.
    pub(super) fn indexed_family<'e>(
        &mut self,
        base: &'e Expr,
        indices: &[Expr],
        wanted: Type,
    ) -> Checked<Option<&'e Word>> {
        let Some(word) = base
            .as_name()
            .filter(|word| self.scope.is_family(&word.text))
        else {
            return Ok(None);
        };
        let is_local = self.local(word).is_some();
        let is_bound =
            self.binding(&word.text).is_some() && !self.is_wanted_family(&word.text, wanted);
        if !is_local && !is_bound {
            return Ok(Some(word));
        }
        let own = self.evaluate(base, Type::Any)?;
        let has_it = match (own, self.index_value(&indices[0])?) {
            (Value::List(_), Value::Scalar(_)) => true,
            (Value::Row(row), Value::Text(heading)) => row.cell(&heading.text).is_some(),
            _ => false,
        };
        Ok((!has_it).then_some(word))
    }

    /// The position that an index gives in a list of so many items.
    fn position(&mut self, index: &Value, count: usize, span: Span) -> Checked<usize> {
        let text = self.index_text(index, span)?;
        if let Some(position) = text.parse().ok().filter(|&position| position < count) {
            return Ok(position);
        }
        let hint = match count {
            0 => "it is empty".to_owned(),
            _ => format!("its items are numbered from 0 to {}", count - 1),
        };
        self.fail(span, format!("this list has no item `{text}`"), hint)
    }

    /// An expression with dots: a figure of the run, or a field of a value.
    pub(super) fn dotted(&mut self, expr: &Expr, wanted: Type) -> Checked<Value> {
        if let Some(words) = self.figure_words(expr)? {
            return self.figure(&words, expr.span);
        }
        let (mut value, fields) = match &expr.kind {
            ExprKind::Field(base, field) => {
                (self.evaluate(base, Type::Any)?, std::slice::from_ref(field))
            }
            ExprKind::Path(words) => (self.name(&words[0], Type::Any)?, &words[1..]),
            _ => return Err(Reported),
        };
        for field in fields {
            value = self.field(&value, field, expr.span)?;
        }
        self.quote_as(&value, expr.span, wanted);
        Ok(value)
    }

    /// The names between the dots, with their indices worked out. None if the first is a value.
    fn figure_words(&mut self, expr: &Expr) -> Checked<Option<Vec<Word>>> {
        match &expr.kind {
            ExprKind::Path(words) => {
                let first = &words[0];
                let is_value = self.local(first).is_some() || self.is_value(first)?;
                Ok((!is_value).then(|| words.clone()))
            }
            ExprKind::Field(base, field) => {
                let words = self.figure_words(base)?;
                Ok(words.map(|words| [words, vec![field.clone()]].concat()))
            }
            ExprKind::Index(base, indices) if base.as_name().is_some() => {
                let Some(family) =
                    self.indexed_family(base, indices, Type::Named(Kind::Measure))?
                else {
                    return Ok(None);
                };
                let member = self.member(family, indices, expr.span)?;
                Ok((!self.is_value(&member)?).then(|| vec![member]))
            }
            ExprKind::Index(base, indices) => {
                let Some(mut words) = self.figure_words(base)? else {
                    return Ok(None);
                };
                let last = words.pop().ok_or(Reported)?;
                words.push(self.member(&last, indices, expr.span)?);
                Ok(Some(words))
            }
            _ => Ok(None),
        }
    }

    /// Whether a dot after this name reads a field of a `let` or a `param`, and not a figure.
    fn is_value(&mut self, word: &Word) -> Checked<bool> {
        let name = &word.text;
        let is_bound = self.binding(name).is_some() || self.scope.is_promised(Kind::Let, name);
        let holders = self.holders(name);
        if !is_bound || holders.iter().any(|holder| holder.outranks_values) {
            return Ok(false);
        }
        if holders.is_empty() {
            return Ok(true);
        }
        // A room often has the name of the `let` that gives its area, and a region has no fields.
        let value = self.global_name(word, Type::Any)?;
        let has_fields = matches!(value, Value::Row(_) | Value::Point(_) | Value::Text(_));
        Ok(has_fields || self.name_in(&value).is_some())
    }

    fn field(&mut self, base: &Value, field: &Word, span: Span) -> Checked<Value> {
        let owner = match (base, field.text.as_str()) {
            (Value::Row(row), _) => return self.cell(row, field, span),
            (Value::Point([x, _]), "x") => return Ok(length(*x)),
            (Value::Point([_, y]), "y") => return Ok(length(*y)),
            (Value::Text(name), _) => Some(members::normal_name(&name.text)),
            _ => self.name_in(base).map(str::to_owned),
        };
        let Some(text) = owner else {
            let message = format!("{} has no field `{}`", base.describe(), field.text);
            let hint = "a row of a table has its columns, a point has `x` and `y`, \
                and a measure or a goal has its figures";
            return self.fail(field.span, message, hint);
        };
        self.figure(&[Word { text, span }, field.clone()], span)
    }

    /// The cell under a heading. `read_at` is the whole expression that reads it.
    fn cell(&mut self, row: &Row, heading: &Word, read_at: Span) -> Checked<Value> {
        let Some(cell) = row.cell(&heading.text) else {
            let fields = || row.cells.iter().map(|cell| &*cell.field);
            let hint = did_you_mean(&heading.text, fields())
                .unwrap_or_else(|| format!("there is {}", listed(fields(), "and")));
            let message = format!("{} has no column `{}`", row.label, heading.text);
            return self.fail(heading.span, message, hint);
        };
        self.context.turns.note_cell(read_at, cell.place.clone());
        Ok(cell.value.clone())
    }

    /// Notes that the expression at `span` reads as its value when the script is written out.
    fn quote_as(&mut self, value: &Value, span: Span, wanted: Type) {
        if self.context.turns.home(span.turn) == span.turn
            && let Some(text) = self.spelling_in(value, wanted)
        {
            self.context.turns.replace(span, text);
        }
    }
}

fn length(metres: f64) -> Value {
    Scalar::constant(metres, Sort::Number(Dimension::LENGTH)).into()
}
