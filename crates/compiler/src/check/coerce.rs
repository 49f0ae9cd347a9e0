//! Fits a value to the place where it stands: its type, its dimension and its limits.

use super::Checker;
use super::guards::within;
use crate::cells::why_no_number;
use crate::context::{Checked, all};
use crate::read::clock;
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::schema::{Key, Needs, Type};
use crate::value::{FromValue, Scalar, Sort, Spanned, Text, Value, Weighted};
use std::rc::Rc;
use throng_bundle::{Expr, Target};
use throng_syntax::{Diagnostic, Span};

const COLOURS: [(&str, [u8; 3]); 10] = [
    ("black", [0, 0, 0]),
    ("white", [255, 255, 255]),
    ("red", [255, 0, 0]),
    ("green", [0, 128, 0]),
    ("blue", [0, 0, 255]),
    ("yellow", [255, 255, 0]),
    ("orange", [255, 165, 0]),
    ("purple", [128, 0, 128]),
    ("grey", [128, 128, 128]),
    ("gray", [128, 128, 128]),
];

/// A place's name in a message: a key in backticks, or a phrase as it is.
fn place(key: &Key) -> String {
    if key.name.contains(' ') {
        key.name.to_owned()
    } else {
        format!("`{}`", key.name)
    }
}

fn colour(text: &str) -> Option<[u8; 3]> {
    let Some(hex) = text.strip_prefix('#') else {
        return COLOURS
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(text))
            .map(|colour| colour.1);
    };
    match hex
        .chars()
        .map(|c| c.to_digit(16).map(|digit| digit as u8))
        .collect::<Option<Vec<u8>>>()?[..]
    {
        [r, g, b] => Some([r * 17, g * 17, b * 17]),
        [r, rr, g, gg, b, bb] => Some([r * 16 + rr, g * 16 + gg, b * 16 + bb]),
        _ => None,
    }
}

/// Whether a text has an extension, which no name has outside its indices.
fn is_file_name(text: &str) -> bool {
    text.contains('.') && !text.ends_with(']')
}

/// What the author may have meant by a value of the wrong type.
fn mismatch_hint(wanted: Type, value: &Value) -> Option<String> {
    let hint = match (wanted, value) {
        (Type::Target, Value::Region(_)) => "declare `goal NAME { area: ... }` and give its name",
        (Type::WayOut | Type::WaysOut, _) => {
            "name a goal that people leave by, or a door before it"
        }
        (Type::Target, Value::List(_)) => {
            "pick among goals with `nearest(a, b)` or `choice(a: 3, b: 1)`"
        }
        (Type::Target, Value::Named(Kind::Agent, _)) => "a mix of types belongs after `agent:`",
        (Type::Number(..) | Type::Whole(_) | Type::Quantity, Value::Text(text)) => {
            return Some(why_no_number(&text.text));
        }
        (Type::Number(Dimension::LENGTH, _), Value::Point(_)) => {
            "a line between two points is `line((0, 0), (0, 2))`"
        }
        (Type::Number(Dimension::TIME, _), Value::Scalar(scalar))
            if scalar.sort == Sort::Number(Dimension::LENGTH) =>
        {
            "`m` is metres; minutes are `min`"
        }
        (Type::Region, Value::Text(_)) => {
            "read the file with `wkt(...)`, `dxf(...)`, `image(...)`, `ros(...)` or `grid(...)`"
        }
        (Type::Region, Value::List(_)) => "take one of them by its index, or all with `union(...)`",
        (Type::Named(_), Value::List(_)) => "take one of them by its index, like `level[0]`",
        _ => {
            return wanted
                .example()
                .map(|example| format!("for example `{example}`"));
        }
    };
    Some(hint.to_owned())
}

impl Checker<'_> {
    pub(super) fn coerce(&mut self, value: Value, span: Span, key: &Key) -> Checked<Value> {
        match (key.ty, value) {
            (Type::Sensor, Value::Scalar(scalar)) => {
                self.available(&scalar, span, key).map(|()| scalar.into())
            }
            (_, Value::Scalar(scalar)) => self.coerce_scalar(scalar, span, key).map(Value::Scalar),
            (Type::Offset, Value::Point([x, y])) => Ok(Value::Offset([x, y, 0.0])),
            (Type::Any, value)
            | (Type::Offset, value @ Value::Offset(_))
            | (Type::Text, value @ Value::Text(..))
            | (Type::Point, value @ Value::Point(_))
            | (Type::Line, value @ Value::Line(_))
            | (Type::Region, value @ Value::Region(_))
            | (Type::Sensor, value @ Value::Sensor(_))
            | (Type::Relief, value @ Value::Relief(_))
            | (Type::Target, value @ Value::Target(_)) => Ok(value),
            (Type::Condition | Type::Quantity | Type::Number(..), Value::Sensor(sensor)) => self
                .coerce(
                    self.reading(sensor, key.ty == Type::Condition).into(),
                    span,
                    key,
                ),
            (
                Type::Target
                | Type::WayOut
                | Type::WaysOut
                | Type::Named(_)
                | Type::Names(_)
                | Type::OneOf(_)
                | Type::Region,
                Value::Text(name),
            ) if key.ty != Type::Region || !is_file_name(&name.text) => {
                let wanted = match key.ty {
                    Type::Names(kind) => Type::Named(kind),
                    Type::WaysOut => Type::WayOut,
                    other => other,
                };
                match self.named_by(&name.text, span, wanted)? {
                    text @ Value::Text(_) => self.mismatch(&text, span, key),
                    named => self.coerce(named, span, key),
                }
            }
            (Type::Quantity | Type::Number(Dimension::TIME, _), Value::Text(Text { text, .. }))
                if let Some(seconds) = clock::time_of_day(&text) =>
            {
                let time = self.time_of_run(&text, seconds, span, key)?;
                self.coerce(time.into(), span, key)
            }
            (Type::Mix(wanted), value @ Value::Mix(kind, _)) if kind == wanted => Ok(value),
            (Type::Mix(kind), value) => {
                let ty = Type::Named(kind);
                match self.coerce(self.as_wanted(value, ty), span, &Key { ty, ..*key })? {
                    Value::Named(_, option) => {
                        Ok(Value::Mix(kind, [Weighted { option, share: 1.0 }].into()))
                    }
                    other => Ok(other),
                }
            }
            (Type::Names(_) | Type::WaysOut, value @ Value::Named(..)) => {
                self.coerce(Value::List([Spanned { value, span }].into()), span, key)
            }
            (Type::Names(kind), Value::List(items)) => {
                self.coerce_list(items, Type::Named(kind), span)
            }
            (Type::WaysOut, Value::List(items)) => self.coerce_list(items, Type::WayOut, span),
            (Type::WayOut, value @ Value::Named(Kind::Goal | Kind::Door, _)) => Ok(value),
            (Type::Target, Value::Named(Kind::Goal, goal)) => {
                Ok(Value::Target(Target::Goal(goal.into())))
            }
            (Type::Named(wanted), value @ Value::Named(kind, _)) if kind == wanted => Ok(value),
            (Type::OneOf(words), value @ Value::Word(word)) if words.contains(&word) => Ok(value),
            (Type::Region, value @ Value::Named(kind, index)) => self
                .region_of(kind, index, span)
                .unwrap_or_else(|| self.mismatch(&value, span, key)),
            (Type::Color, Value::Text(Text { text, .. })) => match colour(&text) {
                Some(colour) => Ok(Value::Color(colour)),
                None => self.fail(
                    span,
                    format!("`{text}` is not a colour"),
                    "write it in hexadecimal, like \"#e4572e\"",
                ),
            },
            (Type::Points, value @ Value::Point(_)) => {
                Ok(Value::List([Spanned { value, span }].into()))
            }
            (Type::Points, Value::List(items)) => self.coerce_list(items, Type::Point, span),
            (_, value) => self.mismatch(&value, span, key),
        }
    }

    fn coerce_list(
        &mut self,
        items: Rc<[Spanned<Value>]>,
        item_type: Type,
        span: Span,
    ) -> Checked<Value> {
        let key = Key::required("each item of this list", item_type);
        let items = self.flatten(&items, item_type, span)?;
        let items = all(items.into_iter().map(|Spanned { value, span }| {
            let value = self.coerce(value, span, &key)?;
            Ok(Spanned { value, span })
        }))?;
        Ok(Value::List(items.into()))
    }

    /// Fits each value to the same place, whose type must be the one that is read as a `T`.
    pub(super) fn coerce_each<T: FromValue>(
        &mut self,
        items: Vec<Spanned<Value>>,
        key: &Key,
    ) -> Checked<Vec<Spanned<T>>> {
        all(items.into_iter().map(|Spanned { value, span }| {
            let value = self.coerce(value, span, key)?.to();
            Ok(Spanned { value, span })
        }))
    }

    fn mismatch<T>(&mut self, value: &Value, span: Span, key: &Key) -> Checked<T> {
        let hint = mismatch_hint(key.ty, value);
        let message = format!(
            "{} needs {}, but this is {}",
            place(key),
            key.ty.describe(),
            value.describe()
        );
        self.context
            .fail(Diagnostic::error(span, message).hints(hint))
    }

    fn coerce_scalar(&mut self, scalar: Scalar, span: Span, key: &Key) -> Checked<Scalar> {
        let (dimension, range) = match (key.ty, scalar.sort) {
            (Type::Any, _)
            | (Type::Condition, Sort::Condition)
            | (Type::Quantity, Sort::Bare | Sort::Number(_)) => {
                return self.available(&scalar, span, key).map(|()| scalar);
            }
            (Type::Number(Dimension::ANGLE, _), Sort::Bare)
                if scalar.as_constant() != Some(0.0) =>
            {
                return self.angle_without_unit(span);
            }
            (Type::Number(dimension, range), sort)
                if sort == Sort::Bare || sort == Sort::Number(dimension) =>
            {
                (dimension, range)
            }
            (Type::Whole(range), Sort::Bare | Sort::Number(Dimension::NONE)) => {
                (Dimension::NONE, range)
            }
            _ => return self.mismatch(&scalar.into(), span, key),
        };
        self.available(&scalar, span, key)?;
        let mut expr = scalar.expr;
        if let (Type::Whole(_), Expr::Const(value)) = (key.ty, &mut expr) {
            if (*value - value.round()).abs() > 1e-6 {
                let message = format!(
                    "{} needs a whole number, but this is {}",
                    place(key),
                    dimension.format(*value)
                );
                return self.fail(span, message, "put `round(...)` round it");
            }
            *value = value.round();
        }
        match within(expr, range, scalar.needs) {
            Ok(expr) => {
                let rule = || {
                    format!(
                        "{} must be from {} to {}",
                        place(key),
                        dimension.format(range.0),
                        dimension.format(range.1)
                    )
                };
                self.guarded(
                    Scalar {
                        expr,
                        sort: Sort::Number(dimension),
                        needs: scalar.needs,
                    },
                    span,
                    range,
                    rule,
                )
            }
            Err(value) => {
                let (bound, limit) = if value < range.0 {
                    ("at least", range.0)
                } else {
                    ("at most", range.1)
                };
                let verb = if scalar.needs == Needs::NOTHING {
                    "is"
                } else {
                    "can be"
                };
                let limit = dimension.format(limit);
                let value = dimension.format(value);
                let hint = match (scalar.sort, dimension) {
                    (Sort::Bare, Dimension::NONE) if range == (0.0, 1.0) => {
                        "a percentage needs its sign, like `30%`".to_owned()
                    }
                    (Sort::Bare, dimension) if dimension != Dimension::NONE => {
                        format!("a number without a unit is in `{}`", dimension.symbol())
                    }
                    _ => format!(
                        "it may be from {} to {}",
                        dimension.format(range.0),
                        dimension.format(range.1)
                    ),
                };
                self.fail(
                    span,
                    format!(
                        "{} must be {bound} {limit}, but this {verb} {value}",
                        place(key)
                    ),
                    hint,
                )
            }
        }
    }

    pub(super) fn angle_without_unit<T>(&mut self, span: Span) -> Checked<T> {
        self.fail(
            span,
            "an angle needs its unit",
            "write `deg` or `rad` after the number",
        )
    }

    /// Checks that what the value depends on exists where it is used.
    fn available(&mut self, scalar: &Scalar, span: Span, key: &Key) -> Checked<()> {
        let (what, hint) = match scalar.needs.without(key.allows) {
            Needs::NOTHING => return Ok(()),
            lacking if lacking.has(Needs::RESULTS) => (
                "a result of the run",
                "results can only be used in `expect`",
            ),
            lacking if lacking.has(Needs::LIVE) && !key.allows.has(Needs::WORLD) => (
                "something that changes during the run",
                "only fixed values, and in `expect` global variables, can stand here",
            ),
            lacking if lacking.has(Needs::MEMORY | Needs::BODY) => (
                "about one person here",
                "there is no person here; move this into an `agent`, a `plan` or a `situation`, \
                 or use `count(...)`",
            ),
            _ if key.allows.has(Needs::WORLD) => (
                "random",
                "draw it once into a `var` of the agent, and use that",
            ),
            _ => (
                "random",
                "give one fixed value; a `param` lets you try others",
            ),
        };
        self.fail(span, format!("{} cannot be {what}", place(key)), hint)
    }
}
