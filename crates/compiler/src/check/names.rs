//! Finds what a name means. Kinds have their own names, so the place where it stands decides.

use super::{Checker, Scalar, Sort, Value};
use crate::context::{Checked, Reported};
use crate::schema::figures::{FIGURES, Owner};
use crate::schema::functions::FUNCTIONS;
use crate::schema::kinds::{KINDS, Kind, Shape};
use crate::schema::units::UNITS;
use crate::schema::{Key, Needs, Type};
use crate::scope::{MEMORY, entry_of, name_of};
use throng_bundle::Movement;
use throng_syntax::tree::{Declaration, Expr, ExprKind, Word};
use throng_syntax::{Diagnostic, Span, did_you_mean, listed};

/// The one setting that needs no `param`.
const MOVEMENT: &str = "movement";

/// Kinds whose name stands for a region, and the key that holds it.
const PLACES: [(&str, &str); 3] = [("goal", "area"), ("map", "walkable"), ("door", "area")];

/// Every fixed word that some key takes.
fn fixed_words() -> impl Iterator<Item = &'static str> {
    let lists = KINDS.iter().flat_map(|kind| kind.keys).map(|key| {
        if let Type::OneOf(words) = key.ty {
            words
        } else {
            &[]
        }
    });
    lists.flatten().copied()
}

impl<'a> Checker<'a> {
    /// The `let` or `param` of this name.
    pub(crate) fn binding(&self, name: &str) -> Option<&'a Declaration> {
        ["let", "param"]
            .into_iter()
            .find_map(|kind| Some(self.scope.all(kind)[self.scope.find(kind, name)? as usize]))
    }

    pub(super) fn name(&mut self, word: &Word, wanted: Type) -> Checked<Value> {
        let (name, scope) = (word.text.as_str(), self.scope);
        let named = |kind: &'static str| {
            scope
                .find(kind, name)
                .map(|index| Value::Named(kind, index))
        };
        let expected = match wanted {
            Type::Target => named("goal"),
            Type::Named("agent") if name == "person" && scope.all("agent").is_empty() => {
                Some(Value::Named("agent", 0))
            }
            // Whether an action is ever available is found out later, and is a warning.
            Type::Named("action") if self.binding(name).is_none() => {
                named("action").or(Some(Value::Named("action", u32::MAX)))
            }
            // The flights come after the floors.
            Type::Named("map") => named("map").or_else(|| {
                Some(Value::Named(
                    "map",
                    scope.all("map").len() as u32 + scope.find("stairs", name)?,
                ))
            }),
            Type::Named(kind) => named(kind),
            Type::OneOf(words) => words
                .iter()
                .find(|&&known| known == name)
                .map(|known| Value::Word(known)),
            _ => None,
        };
        if let Some(value) = expected {
            return Ok(value);
        }
        let prefers = |kind: &str, ty: Type| wanted == ty && scope.find(kind, name).is_some();
        let live_first = prefers("sensor", Type::Sensor) || prefers("signal", Type::Condition);
        if let Some(declaration) = self.binding(name).filter(|_| !live_first) {
            return self.bound_value(declaration, word.span);
        }
        let is_place = wanted == Type::Region
            && PLACES
                .iter()
                .any(|place| scope.find(place.0, name).is_some());
        if !is_place && let Some(value) = self.live_name(word, wanted) {
            return value;
        }
        if FIGURES
            .iter()
            .any(|figure| figure.owner == Owner::Run && figure.name == name)
        {
            return self.figure(std::slice::from_ref(word), word.span);
        }
        let declared = || {
            KINDS
                .iter()
                .filter(|kind| kind.shape == Shape::Named)
                .find_map(|kind| named(kind.name))
        };
        let fixed = || fixed_words().find(|&known| known == name).map(Value::Word);
        match named("goal").or_else(declared).or_else(fixed) {
            Some(value) => Ok(value),
            None if scope.excuses(name) => Err(Reported),
            None => self.context.fail(self.unknown_name(word, wanted)),
        }
    }

    pub(super) fn unknown_name(&self, word: &Word, wanted: Type) -> Diagnostic {
        let name = word.text.as_str();
        let (what, fitting): (&str, Vec<&str>) = match wanted {
            Type::Target => ("goal", self.scope.names("goal").collect()),
            Type::Named(kind) => (kind, self.scope.names(kind).collect()),
            Type::Sensor => ("sensor", self.scope.names("sensor").collect()),
            Type::OneOf(words) => ("option", words.to_vec()),
            _ => ("name", Vec::new()),
        };
        let places = PLACES
            .iter()
            .filter(|_| wanted == Type::Region)
            .flat_map(|place| self.scope.names(place.0));
        let others = (["let", "param", "var", "signal", "sensor", MEMORY]
            .into_iter()
            .flat_map(|kind| self.scope.names(kind))
            .chain(places))
        .chain(
            FIGURES
                .iter()
                .filter(|figure| figure.owner == Owner::Run)
                .map(|figure| figure.name),
        )
        .chain(["true", "false", "time"]);
        let hint = if let Some(function) = FUNCTIONS
            .iter()
            .find(|function| function.name == name && what == "name")
        {
            format!("it is a function: write `{}`", function.form())
        } else if let Some(hint) =
            did_you_mean(name, fitting.iter().copied()).or_else(|| did_you_mean(name, others))
        {
            hint
        } else if !fitting.is_empty() {
            format!("there is {}", listed(fitting, "and"))
        } else if let Some(kind) = Kind::find(what) {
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

    /// The region that the name of a goal or a map stands for.
    pub(super) fn region_of(
        &mut self,
        kind: &str,
        index: u32,
        used_at: Span,
    ) -> Option<Checked<Value>> {
        let key = PLACES.iter().find(|place| place.0 == kind)?.1;
        // A missing key is reported with its declaration.
        let Some(expr) = entry_of(self.scope.all(kind)[index as usize], key) else {
            return Some(Err(Reported));
        };
        Some(self.once(expr, &Key::required(key, Type::Region, ""), used_at))
    }

    /// The map that a region implies by naming it or a goal on it.
    pub(super) fn map_named_in(&self, region: &Expr, depth: usize) -> Option<u32> {
        let within = |inner: &Expr| self.map_named_in(inner, depth + 1);
        match (&region.kind, region.as_name()) {
            _ if depth > 4 => None,
            (ExprKind::Chain(first, rest), _) => {
                within(first).or_else(|| rest.iter().take(8).find_map(|(_, part)| within(part)))
            }
            (_, Some(Word { text, .. })) => {
                match (self.binding(text), self.scope.find("goal", text)) {
                    (Some(binding), _) => within(binding.value.as_ref()?),
                    (_, Some(goal)) => {
                        match ["map", "area"]
                            .map(|key| entry_of(self.scope.all("goal")[goal as usize], key))
                        {
                            [Some(map), _] => self.scope.find("map", &map.as_name()?.text),
                            [None, area] => within(area?),
                        }
                    }
                    _ => self.scope.find("map", text),
                }
            }
            _ => None,
        }
    }

    /// The value of a `let`, or of a `param` with its setting applied.
    pub(crate) fn bound_value(
        &mut self,
        declaration: &Declaration,
        used_at: Span,
    ) -> Checked<Value> {
        let key = |ty| Key::required("this param", ty, "").allowing(Needs::ANYTHING);
        let default = self.once(
            declaration.value.as_ref().ok_or(Reported)?,
            &key(Type::Any),
            used_at,
        )?;
        let setting = self
            .settings
            .get(name_of(declaration))
            .filter(|_| declaration.kind.text == "param");
        let Some(setting) = setting.cloned() else {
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
        self.once(&setting, &key(ty), used_at)
    }

    /// The model that a setting picks in place of the scenario's own. A `param` of that name comes first.
    pub(crate) fn set_movement(&mut self) -> Option<Checked<&'static str>> {
        let expr = self
            .settings
            .get(MOVEMENT)
            .filter(|_| self.scope.find("param", MOVEMENT).is_none())?
            .clone();
        Some(
            self.checked(
                &expr,
                &Key::required(MOVEMENT, Type::OneOf(&Movement::NAMES), ""),
            )
            .map(|word| word.to()),
        )
    }

    /// Checks the type of a setting that is in force.
    pub(crate) fn check_setting(&mut self, name: &str) -> Checked<()> {
        match self.binding(name) {
            Some(param) if param.kind.text == "param" => {
                self.bound_value(param, param.head()).map(drop)
            }
            _ => self.set_movement().transpose().map(drop),
        }
    }

    /// Takes the value of a setting, which stands at `span`.
    pub(crate) fn set(&mut self, name: Word, span: Span) -> Checked<()> {
        let param = self
            .scope
            .find("param", &name.text)
            .map(|index| self.scope.all("param")[index as usize]);
        if param.is_none() && name.text != MOVEMENT {
            let hint = if self.scope.excuses(&name.text) {
                return Err(Reported);
            } else if self.binding(&name.text).is_some() {
                format!(
                    "declare it as `param {}` instead of `let` to allow that",
                    name.text
                )
            } else if self.scope.all("param").is_empty() {
                format!(
                    "the script has none; declare `param {} = ...` and use it there",
                    name.text
                )
            } else {
                did_you_mean(&name.text, self.scope.names("param")).unwrap_or_else(|| {
                    format!("there is {}", listed(self.scope.names("param"), "and"))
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
