//! Finds what a name means. Kinds have their own names, so the place where it stands decides.

use super::Checker;
use super::families::kind_wanted;
use super::functions::{FUNCTIONS, own};
use super::live::{SMOKE_READINGS, smoke_reading};
use crate::context::{Checked, Reported};
use crate::fields::spec::one_of;
use crate::members;
use crate::schema::figures::{FIGURES, Owner};
use crate::schema::kinds::{Kind, Shape};
use crate::schema::units::UNITS;
use crate::schema::{Key, Needs, Type};
use crate::scope::{entry_of, name_of};
use crate::value::{Scalar, Sort, Value};
use throng_bundle::{MapId, Movement};
use throng_syntax::tree::{Declaration, Expr, ExprKind, Word};
use throng_syntax::{Diagnostic, Span, did_you_mean, listed};

/// The one setting that needs no `param`.
const MOVEMENT: &str = "movement";

/// The position given to the name of an action that no state declares.
pub(crate) const UNDECLARED_ACTION: usize = u32::MAX as usize;

/// The figures of the whole run, which are names without a dot.
fn run_figures() -> impl Iterator<Item = &'static str> {
    FIGURES
        .iter()
        .filter(|figure| figure.owner == Owner::Run)
        .map(|figure| figure.name)
}

/// Of several declarations with one name, a goal is the one most likely meant.
fn goal_first(kinds: impl Iterator<Item = Kind>) -> impl Iterator<Item = Kind> {
    std::iter::once(Kind::Goal).chain(kinds.filter(|&kind| kind != Kind::Goal))
}

/// The kinds whose names stand for values.
pub(super) const VALUE_KINDS: [Kind; 6] = [
    Kind::Let,
    Kind::Param,
    Kind::OwnVar,
    Kind::Var,
    Kind::Signal,
    Kind::Sensor,
];

/// The kinds that a name may mean, the likeliest first, where its place asks for none.
pub(super) fn by_precedence() -> impl Iterator<Item = Kind> {
    let named = goal_first(Kind::all().filter(|kind| kind.shape() == Shape::Named));
    VALUE_KINDS.into_iter().chain(named)
}

fn word_among(words: &[&'static str], name: &str) -> Option<Value> {
    words
        .iter()
        .copied()
        .find(|&word| word == name)
        .map(Value::Word)
}

impl<'a> Checker<'a> {
    /// The `let` or `param` of this name.
    pub(crate) fn binding(&self, name: &str) -> Option<&'a Declaration> {
        let found = self.scope.find_among(&[Kind::Let, Kind::Param], name);
        found.filter(|binding| binding.parameters.is_none())
    }

    pub(super) fn name(&mut self, word: &Word, wanted: Type) -> Checked<Value> {
        match self.local(word) {
            Some(local) => self.local_value(&local, word, wanted),
            None => self.global_name(word, wanted),
        }
    }

    /// Whether a loop that is not yet written out may change what this name means.
    fn must_wait(&self, name: &str) -> bool {
        let scope = self.scope;
        let is_meant = |&kind: &Kind| {
            scope.is_promised(kind, name)
                || scope.has(kind, name)
                || scope.family(kind, name).is_some()
        };
        scope.has_promises()
            && by_precedence()
                .find(is_meant)
                .is_some_and(|kind| scope.is_promised(kind, name) && !scope.has(kind, name))
    }

    pub(super) fn global_name(&mut self, word: &Word, wanted: Type) -> Checked<Value> {
        let name = word.text.as_str();
        let scope = self.scope;
        if self.must_wait(name) {
            return Err(Reported);
        }
        if self.is_wanted_family(name, wanted)
            && !kind_wanted(wanted).is_some_and(|kind| scope.has(kind, name))
            && let Some(members) = self.members(word, wanted)
        {
            return members;
        }
        if let Some(value) = self.wanted_name(name, wanted) {
            return Ok(value);
        }
        let is_live = match wanted {
            Type::Sensor => scope.has(Kind::Sensor, name),
            Type::Condition => scope.has(Kind::Signal, name),
            _ => false,
        };
        if !is_live && let Some(declaration) = self.binding(name) {
            return self.bound_value(declaration, word.span);
        }
        if scope.is_family(name)
            && !by_precedence().any(|kind| scope.has(kind, name))
            && let Some(members) = self.members(word, wanted)
        {
            return members;
        }
        let is_place = wanted == Type::Region && self.places().any(|kind| scope.has(kind, name));
        if !is_place && let Some(value) = self.live_name(word, wanted) {
            return value;
        }
        if run_figures().any(|figure| figure == name) {
            return self.figure(std::slice::from_ref(word), word.span);
        }
        let mut kinds = goal_first(Kind::all().filter(|kind| kind.shape() == Shape::Named));
        let declared = kinds.find_map(|kind| self.declared(kind, name));
        match declared.or_else(|| self.fixed_word(name)) {
            Some(value) => Ok(value),
            None if scope.excuses(name) => Err(Reported),
            None => match smoke_reading(name) {
                Some(reading) => Ok(reading.into()),
                None => self.context.fail(self.unknown_name(word, wanted)),
            },
        }
    }

    fn declared(&self, kind: Kind, name: &str) -> Option<Value> {
        Some(Value::Named(kind, self.scope.position(kind, name)?))
    }

    /// What a name means among the things that its place asks for. That wins over any other
    /// meaning.
    pub(super) fn wanted_name(&self, name: &str, wanted: Type) -> Option<Value> {
        let scope = self.scope;
        match wanted {
            Type::Target => self.declared(Kind::Goal, name),
            Type::WayOut => self
                .declared(Kind::Goal, name)
                .or_else(|| self.declared(Kind::Door, name)),
            Type::Named(Kind::Agent) if name == "person" && scope.all(Kind::Agent).is_empty() => {
                Some(Value::Named(Kind::Agent, 0))
            }
            // Whether an action is ever available is found out later, and is a warning.
            Type::Named(Kind::Action) if self.binding(name).is_none() => {
                let position = scope.position(Kind::Action, name);
                Some(Value::Named(
                    Kind::Action,
                    position.unwrap_or(UNDECLARED_ACTION),
                ))
            }
            // Each flight of stairs is a map too. The flights come after the floors.
            Type::Named(Kind::Map) => self.declared(Kind::Map, name).or_else(|| {
                let flight = scope.position(Kind::Stairs, name)?;
                Some(Value::Named(Kind::Map, scope.all(Kind::Map).len() + flight))
            }),
            Type::Named(kind) => self.declared(kind, name),
            Type::OneOf(words) => word_among(words, name),
            _ => None,
        }
    }

    /// The name as one of the fixed words that some key takes.
    fn fixed_word(&self, name: &str) -> Option<Value> {
        let mut keys = Kind::all().flat_map(|kind| self.scope.schema(kind).keys);
        keys.find_map(|key| match key.ty {
            Type::OneOf(words) => word_among(words, name),
            _ => None,
        })
    }

    /// The key whose value the name of a declaration stands for, where a region is needed.
    fn region_key(&self, kind: Kind) -> Option<&'static Key> {
        self.scope
            .schema(kind)
            .keys
            .iter()
            .find(|key| key.is_own_region)
    }

    /// The kinds whose names stand for regions.
    fn places(&self) -> impl Iterator<Item = Kind> {
        goal_first(Kind::all().filter(|&kind| self.region_key(kind).is_some()))
    }

    pub(super) fn unknown_name(&self, word: &Word, wanted: Type) -> Diagnostic {
        let name = word.text.as_str();
        if let Some(error) = self.unknown_member(word, wanted) {
            return error;
        }
        let kind = kind_wanted(wanted);
        let (what, fitting): (&str, Vec<&str>) = match (kind, wanted) {
            (Some(kind), _) => (kind.name(), self.scope.names(kind).collect()),
            (None, Type::WayOut) => {
                let goals = self.scope.names(Kind::Goal);
                let names = goals.chain(self.scope.names(Kind::Door));
                ("goal or door", names.collect())
            }
            (None, Type::OneOf(words)) => ("option", words.to_vec()),
            _ => ("name", Vec::new()),
        };
        let values = [
            Kind::Let,
            Kind::Param,
            Kind::Var,
            Kind::Signal,
            Kind::Sensor,
            Kind::OwnVar,
        ];
        let places = self.places().filter(|_| wanted == Type::Region);
        let mut others: Vec<&str> = values
            .into_iter()
            .chain(places)
            .flat_map(|kind| self.scope.names(kind))
            .collect();
        others.append(&mut run_figures().chain(["true", "false", "time"]).collect());
        others.extend(SMOKE_READINGS.map(|reading| reading.name));
        let locals = self.context.turns.locals(word.span.turn);
        others.extend(locals.map(|local| local.name.text.as_str()));
        others.retain(|other| members::split(other).is_none());
        let function = FUNCTIONS.iter().find(|function| function.name == name);
        let hint = if let Some(function) = self.global_function(name) {
            format!("it is a function: write `{}`", own::form(function))
        } else if let Some(function) = function.filter(|_| what == "name") {
            format!("it is a function: write `{}`", function.form())
        } else if let Some(hint) = self
            .near_family(name)
            .or_else(|| did_you_mean(name, fitting.iter().copied()))
            .or_else(|| did_you_mean(name, others))
        {
            hint
        } else if !fitting.is_empty() {
            format!("there is {}", listed(fitting, "and"))
        } else if let Some(kind) = kind {
            format!("declare it with `{}`", kind.form().replace("NAME", name))
        } else if wanted == Type::Condition {
            format!("declare it with `signal {name}`")
        } else if matches!(wanted, Type::Text | Type::Color) {
            format!("a text stands in double quotes: `\"{name}\"`")
        } else if UNITS.iter().any(|unit| unit.symbol == name) {
            "a unit follows a number directly, with no space inside it: `2 /s`, `x * 1 m`"
                .to_owned()
        } else {
            format!("declare it with `let {name} = ...`")
        };
        Diagnostic::error(word.span, format!("unknown {what} `{name}`")).hint(hint)
    }

    /// Evaluates an expression that names refer to, once.
    pub(super) fn once(&mut self, expr: &Expr, key: &Key, used_at: Span) -> Checked<Value> {
        match self.known.get(&expr.span) {
            Some(Some(value)) => return value.clone(),
            Some(None) => {
                let message = format!(
                    "`{}` is defined by itself",
                    self.context.sources.slice(used_at)
                );
                return self.fail(
                    used_at,
                    message,
                    "a value cannot depend on its own name, even through others",
                );
            }
            None => self.known.insert(expr.span, None),
        };
        let value = self.checked(expr, key);
        self.known.insert(expr.span, Some(value.clone()));
        value
    }

    /// The region that the name of a declaration stands for, if its kind has one.
    pub(super) fn region_of(
        &mut self,
        kind: Kind,
        position: usize,
        used_at: Span,
    ) -> Option<Checked<Value>> {
        let key = self.region_key(kind)?;
        // A missing key is reported with its declaration.
        let Some(expr) = entry_of(self.scope.all(kind)[position], key) else {
            return Some(Err(Reported));
        };
        Some(self.once(expr, key, used_at))
    }

    /// The map that a region implies by naming it, or a goal or a room on it.
    pub(super) fn map_named_in(&mut self, region: &Expr, depth: usize) -> Option<MapId> {
        if depth > 4 {
            return None;
        }
        let depth = depth + 1;
        let name = match &region.kind {
            ExprKind::Chain(first, rest) => {
                let mut parts =
                    std::iter::once(&**first).chain(rest.iter().take(8).map(|(_, part)| part));
                return parts.find_map(|part| self.map_named_in(part, depth));
            }
            ExprKind::Call(_, arguments) => {
                return self.map_named_in(&arguments.first()?.value, depth);
            }
            _ => match region.as_name().and_then(|word| self.local(word)) {
                Some(local) if local.meaning.expression().is_some() => {
                    return self.map_named_in(local.meaning.expression()?, depth);
                }
                _ => self.name_meant(region, Type::Region)?,
            },
        };
        let name = name.as_str();
        if let Some(binding) = self.binding(name) {
            return self.map_named_in(binding.value.as_ref()?, depth);
        }
        let mut kinds = [Kind::Goal, Kind::Map, Kind::Room].into_iter();
        let kind = kinds.find(|&kind| self.scope.has(kind, name))?;
        if kind == Kind::Map {
            return self.scope.id(name);
        }
        let place = self.scope.find(kind, name)?;
        let mut keys = self.scope.schema(kind).keys.iter();
        match entry_of(place, keys.find(|key| key.is_own_map)?) {
            Some(map) => self
                .scope
                .id(&self.name_meant(map, Type::Named(Kind::Map))?),
            None => self.map_named_in(entry_of(place, self.region_key(kind)?)?, depth),
        }
    }

    /// The name that an expression is or gives.
    fn name_meant(&mut self, expr: &Expr, wanted: Type) -> Option<String> {
        match &expr.kind {
            ExprKind::Path(words) if words.len() == 1 && self.local(&words[0]).is_none() => {
                return Some(words[0].text.clone());
            }
            ExprKind::Index(base, indices) => {
                if let Some(family) = self.indexed_family(base, indices, wanted).ok()? {
                    return Some(self.member(family, indices, expr.span).ok()?.text);
                }
            }
            ExprKind::Path(_) | ExprKind::Field(..) | ExprKind::Text(_) => {}
            _ => return None,
        }
        match self.evaluate(expr, wanted).ok()? {
            Value::Text(name) => Some(members::normal_name(&name.text)),
            other => self.name_in(&other).map(str::to_owned),
        }
    }

    /// The value of a `let`, or of a `param` with its setting applied.
    pub(crate) fn bound_value(
        &mut self,
        declaration: &Declaration,
        used_at: Span,
    ) -> Checked<Value> {
        let key = |ty| Key::required("this param", ty).allowing(Needs::ANYTHING);
        let default = self.once(
            declaration.value.as_ref().ok_or(Reported)?,
            &key(Type::Any),
            used_at,
        )?;
        let setting = self
            .settings
            .get(name_of(declaration))
            .filter(|_| Kind::of(declaration) == Some(Kind::Param));
        let setting = setting.cloned();
        if let Some(written) = &declaration.value {
            self.check_range(declaration, &default, written.span)?;
        }
        let Some(setting) = setting else {
            return Ok(default);
        };
        let ty = match &default {
            Value::Scalar(Scalar {
                sort: Sort::Bare, ..
            }) => Type::Quantity,
            Value::Scalar(Scalar {
                sort: Sort::Number(dimension),
                ..
            }) => Type::Number(*dimension, (f64::MIN, f64::MAX)),
            Value::Scalar(_) => Type::Condition,
            Value::Text(..) => Type::Text,
            Value::Point(_) => Type::Point,
            Value::Line(_) => Type::Line,
            Value::Region(_) => Type::Region,
            _ => Type::Any,
        };
        let value = self.once(&setting, &key(ty), used_at)?;
        self.check_range(declaration, &value, setting.span)?;
        Ok(value)
    }

    /// The model that a setting picks in place of the scenario's own. A `param` of that name comes
    /// first.
    pub(crate) fn set_movement(&mut self) -> Option<Checked<Movement>> {
        let expr = self
            .settings
            .get(MOVEMENT)
            .filter(|_| !self.scope.has(Kind::Param, MOVEMENT))?
            .clone();
        Some(self.read_value(&expr, MOVEMENT, one_of()))
    }

    /// Checks the type of a setting that is in force.
    pub(crate) fn check_setting(&mut self, name: &str) -> Checked<()> {
        match self.binding(name) {
            Some(param) if Kind::of(param) == Some(Kind::Param) => {
                self.bound_value(param, param.head()).map(drop)
            }
            _ => self.set_movement().transpose().map(drop),
        }
    }

    /// Takes the value of a setting, which stands at `span`.
    pub(crate) fn set(&mut self, name: Word, span: Span) -> Checked<()> {
        let param = self.scope.find(Kind::Param, &name.text);
        if param.is_none() && name.text != MOVEMENT {
            let hint = if self.scope.excuses(&name.text) {
                return Err(Reported);
            } else if self.binding(&name.text).is_some() {
                format!(
                    "declare it as `param {}` instead of `let` to allow that",
                    name.text
                )
            } else if self.scope.all(Kind::Param).is_empty() {
                format!(
                    "the script has none; declare `param {} = ...` and use it there",
                    name.text
                )
            } else {
                did_you_mean(&name.text, self.scope.names(Kind::Param)).unwrap_or_else(|| {
                    format!("there is {}", listed(self.scope.names(Kind::Param), "and"))
                })
            };
            return self.fail(
                name.span,
                format!("there is no param `{}` to set", name.text),
                hint,
            );
        }
        // A shell or a YAML reader has usually eaten the quotes of a text.
        let written = self.context.sources.slice(span);
        let default = param
            .and_then(|param| param.value.as_ref())
            .map(|value| &value.kind);
        let expr = if matches!(default, Some(ExprKind::Text(_))) && !written.starts_with('"') {
            Expr {
                kind: ExprKind::Text(written.to_owned()),
                span,
            }
        } else {
            let mut mistakes = Vec::new();
            let parsed =
                throng_syntax::parse_expression(span, &self.context.sources, &mut mistakes);
            self.context.report_all(mistakes);
            parsed.ok_or(Reported)?
        };
        self.settings.insert(name.text, expr);
        Ok(())
    }
}
