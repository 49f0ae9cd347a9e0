//! Gives expressions their values and types.
//!
//! Checking and evaluating are one pass. What is constant is worked out now; what is not becomes a
//! [`throng_bundle::Expr`] for the run.

mod budget;
mod clock;
mod coerce;
mod entries;
mod families;
mod figures;
pub(crate) mod functions;
mod guards;
mod lists;
mod live;
pub(crate) mod locals;
pub(crate) mod names;
mod operators;
mod parts;
pub(crate) mod per_metre;
mod picks;
mod ranges;

pub(crate) use budget::Spent;

use crate::context::{Checked, Context, Reported, all};
use crate::fields::Spec;
use crate::fields::spec::coordinate;
use crate::limits;
use crate::region::Region;
use crate::schema::units::UNITS;
use crate::schema::{Key, Type};
use crate::scope::Scope;
use crate::value::{FromValue, Scalar, Sort, Spanned, Text, Value};
use std::collections::HashMap;
use std::rc::Rc;
use throng_bundle::{
    AreaId, CutNote, Figure, FigureId, GuardId, GuardNote, MapId, Sensor, SensorId, Table,
};
use throng_syntax::tree::{Expr, ExprKind, Word};
use throng_syntax::{Diagnostic, FileId, Severity, Span, did_you_mean, listed};

/// A region in the author's coordinates, with the map that it lies on.
#[derive(PartialEq)]
pub(crate) struct RegionOnMap {
    pub map: MapId,
    pub region: Rc<Region>,
}

/// Evaluates expressions, and gathers the tables of the bundle that they refer to.
pub(crate) struct Checker<'a> {
    pub context: Context<'a>,
    pub scope: &'a Scope<'a>,
    /// The expression that overrides a `param`.
    pub settings: HashMap<String, Expr>,
    pub figures: Table<FigureId, Figure>,
    pub sensors: Table<SensorId, Sensor>,
    pub guards: Table<GuardId, GuardNote>,
    /// The regions that expressions ask about.
    pub areas: Table<AreaId, RegionOnMap>,
    /// Where the ways to goals are cut.
    pub cuts: Vec<CutNote>,
    /// Whether some target is a `quickest`, for which the run must count the crowds.
    pub counts_crowds: bool,
    pub spent: Spent,
    /// The values of expressions that names refer to. None while one is being worked out.
    known: HashMap<Span, Option<Checked<Value>>>,
    /// The lists of the members of families.
    families: HashMap<families::FamilyUse, Checked<Value>>,
    /// What `table` and `matrix` have made of each text.
    tables: HashMap<(&'static str, FileId), Checked<Value>>,
    /// Whether the scenario's `duration`, which may be a time of day, is being worked out.
    is_reading_duration: bool,
    /// The defaults of keys, parsed, by their source text.
    defaults: HashMap<&'static str, Expr>,
    /// How many expressions are being evaluated inside one another.
    depth: usize,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(context: Context<'a>, scope: &'a Scope<'a>) -> Self {
        Checker {
            context,
            scope,
            settings: HashMap::new(),
            figures: Table::new(),
            sensors: Table::new(),
            areas: Table::new(),
            known: HashMap::new(),
            families: HashMap::new(),
            defaults: HashMap::new(),
            guards: Table::new(),
            cuts: Vec::new(),
            counts_crowds: false,
            spent: Spent::default(),
            tables: HashMap::new(),
            is_reading_duration: false,
            depth: 0,
        }
    }

    pub(crate) fn fail<T>(
        &mut self,
        span: Span,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Checked<T> {
        self.context
            .fail(Diagnostic::error(span, message).hint(hint))
    }

    pub(crate) fn warn(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) {
        self.context
            .report(Diagnostic::warning(span, message).hint(hint));
    }

    /// The value of an expression that stands in the place that `key` describes.
    pub(crate) fn checked(&mut self, expr: &Expr, key: &Key) -> Checked<Value> {
        let wanted = match key.ty {
            Type::Names(kind) | Type::Mix(kind) => Type::Named(kind),
            Type::WaysOut => Type::WayOut,
            other => other,
        };
        let value = self.evaluate(expr, wanted)?;
        self.coerce(value, expr.span, key)
    }

    /// The value of an expression that stands outside any key. Messages call its place `what`.
    pub(crate) fn read_value<T: FromValue>(
        &mut self,
        expr: &Expr,
        what: &'static str,
        spec: Spec<T>,
    ) -> Checked<T> {
        Ok(self.checked(expr, &spec.key(what, ""))?.to())
    }

    /// The same for a value that is already known, such as a cell's.
    pub(crate) fn fit<T: FromValue>(
        &mut self,
        value: Value,
        span: Span,
        what: &'static str,
        spec: Spec<T>,
    ) -> Checked<T> {
        Ok(self.coerce(value, span, &spec.key(what, ""))?.to())
    }

    fn spanned(&mut self, expr: &Expr, wanted: Type) -> Checked<Spanned<Value>> {
        Ok(Spanned {
            value: self.evaluate(expr, wanted)?,
            span: expr.span,
        })
    }

    /// `wanted` only settles which of several things a name means; the result may be of any type.
    fn evaluate(&mut self, expr: &Expr, wanted: Type) -> Checked<Value> {
        // What has failed in one turn is not tried in the others.
        let has_failed = expr.span.is_copy() && self.context.has_told(expr.span, Severity::Error);
        if has_failed || self.context.has_given_up() || self.spent.is_too_much() {
            return Err(Reported);
        }
        self.deeper(expr.span, |checker| {
            let value = checker.evaluate_kind(expr, wanted)?;
            checker.bounded(value, expr.span)
        })
    }

    /// Does work that may lead to more of its kind, unless too much of that is under way.
    fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth == limits::DEPTH {
            let message = format!(
                "this value is defined more than {} levels deep",
                limits::DEPTH
            );
            return self.fail(
                span,
                message,
                "join the parts in one expression instead of a chain of names",
            );
        }
        self.depth += 1;
        let value = work(self);
        self.depth -= 1;
        value
    }

    fn evaluate_kind(&mut self, expr: &Expr, wanted: Type) -> Checked<Value> {
        match &expr.kind {
            ExprKind::Number(number, unit) => self.number(*number, unit.as_ref()),
            ExprKind::Text(text) => Ok(Value::Text(Text {
                text: text.as_str().into(),
                span: expr.span,
            })),
            ExprKind::Bool(truth) => {
                Ok(Scalar::constant(f64::from(*truth), Sort::Condition).into())
            }
            ExprKind::Path(words) => match words.as_slice() {
                [name] => self.name(name, wanted),
                _ => self.dotted(expr, wanted),
            },
            ExprKind::Field(..) => self.dotted(expr, wanted),
            ExprKind::Index(base, indices) => self.index(base, indices, expr.span, wanted),
            ExprKind::Range(range) => self.range(range, expr.span),
            ExprKind::Comprehension(item, clauses) => {
                self.comprehension(item, clauses, expr.span, wanted)
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments, expr.span, wanted),
            ExprKind::List(items) => {
                let items = all(items.iter().map(|item| self.spanned(item, wanted)))?;
                self.list(items, expr.span)
            }
            ExprKind::Tuple(parts)
                if parts.len() == 2 || (parts.len() == 3 && wanted == Type::Offset) =>
            {
                let parts: Vec<f64> = all(parts
                    .iter()
                    .map(|part| self.read_value(part, "a coordinate", coordinate())))?;
                Ok(match parts[..] {
                    [x, y, z] => Value::Offset([x, y, z]),
                    _ => Value::Point([parts[0], parts[1]]),
                })
            }
            ExprKind::Tuple(parts) => {
                let message = format!("a point has two coordinates, not {}", parts.len());
                self.fail(
                    expr.span,
                    message,
                    "a decimal number has a point, like 1.5; a list stands in `[` and `]`",
                )
            }
            ExprKind::Negate(inner) => self.negate(inner),
            ExprKind::Not(inner) => self.not(inner),
            ExprKind::Chain(first, rest) => match self.with_per_metre(first, rest) {
                Some(joined) => self.evaluate(&joined, wanted),
                None => self.chain(first, rest, wanted),
            },
        }
    }

    /// Refuses values that are not finite, or too large to work with.
    fn bounded(&mut self, value: Value, span: Span) -> Checked<Value> {
        match &value {
            Value::Scalar(scalar)
                if scalar
                    .as_constant()
                    .is_some_and(|number| !number.is_finite()) =>
            {
                self.fail(
                    span,
                    "this is not a finite number",
                    "look for a division by zero, or a number far too large",
                )
            }
            Value::Region(region) if region.vertices() > limits::VERTICES => self.fail(
                span,
                format!(
                    "this region has more than {} corners and crossings",
                    limits::VERTICES
                ),
                "simplify the plan, and check that its points are in order",
            ),
            _ if value.is_too_large() => self.fail(
                span,
                "this expression is too large to work out at run time",
                "split it into simpler parts",
            ),
            _ => Ok(value),
        }
    }

    fn number(&mut self, number: f64, unit: Option<&Word>) -> Checked<Value> {
        let Some(word) = unit else {
            return Ok(Scalar::constant(number, Sort::Bare).into());
        };
        let symbol = word.text.replace('²', "2").replace("°C", "C");
        if let Some(unit) = UNITS.iter().find(|unit| unit.symbol == symbol) {
            return Ok(Scalar::constant(unit.in_si(number), Sort::Number(unit.dimension)).into());
        }
        let lower = symbol.to_lowercase();
        let symbols = || UNITS.iter().map(|unit| unit.symbol);
        let hint = match UNITS
            .iter()
            .find(|unit| unit.confused_with.contains(&lower.as_str()) || unit.symbol == lower)
        {
            Some(unit) => format!("did you mean `{}`?", unit.symbol),
            None if self.binding(&symbol).is_some() => format!("to multiply, write `* {symbol}`"),
            None => did_you_mean(&symbol, symbols())
                .unwrap_or_else(|| format!("the units are {}", listed(symbols(), "and"))),
        };
        self.fail(word.span, format!("unknown unit `{}`", word.text), hint)
    }
}
