//! Names whose values change during the run: variables, signals, sensors and the time.

use super::Checker;
use crate::context::{Checked, Reported};
use crate::fields::spec::quantity;
use crate::members;
use crate::read::clock;
use crate::schema::kinds::{Kind, SignalId};
use crate::schema::units::Dimension;
use crate::schema::{Key, Needs, Type};
use crate::scope::name_of;
use crate::value::{Scalar, Sort, Value};
use throng_bundle::{Expr as Code, GlobalId, Input};
use throng_syntax::Span;
use throng_syntax::tree::{Declaration, Expr, ExprKind, Word};

/// What a person can tell of the smoke. Any name that the script declares comes first.
pub(super) struct SmokeReading {
    pub name: &'static str,
    input: Input,
    dimension: Dimension,
}

pub(super) const SMOKE_READINGS: [SmokeReading; 4] = [
    SmokeReading {
        name: "extinction",
        input: Input::Extinction,
        dimension: Dimension::EXTINCTION,
    },
    SmokeReading {
        name: "visibility",
        input: Input::Visibility,
        dimension: Dimension::LENGTH,
    },
    SmokeReading {
        name: "temperature",
        input: Input::Temperature,
        dimension: Dimension::TEMPERATURE,
    },
    SmokeReading {
        name: "dose",
        input: Input::Dose,
        dimension: Dimension::NONE,
    },
];

pub(super) fn smoke_reading(name: &str) -> Option<Scalar> {
    let reading = SMOKE_READINGS.iter().find(|reading| reading.name == name)?;
    Some(Scalar::input(
        reading.input,
        Sort::Number(reading.dimension),
        Needs::BODY,
    ))
}

impl Checker<'_> {
    /// The first value of a `var` or an emotion, which also gives its sort.
    pub(crate) fn initial(&mut self, var: &Declaration, used_at: Span) -> Checked<Scalar> {
        if Kind::of(var) == Some(Kind::Emotion) {
            return Ok(Scalar::constant(0.0, Sort::Number(Dimension::NONE)));
        }
        let expr = var.value.as_ref().ok_or(Reported)?;
        let key = Key::required("a first value", Type::Any).allowing(Needs::CHANCE);
        match self.once(expr, &key, used_at)? {
            Value::Scalar(scalar) => Ok(scalar),
            Value::Text(text) if clock::time_of_day(&text.text).is_some() => {
                self.fit(Value::Text(text), expr.span, "a first value", quantity())
            }
            other => {
                let message = format!(
                    "a `var` holds a number or a condition, but this is {}",
                    other.describe()
                );
                self.fail(expr.span, message, "name other values with `let`")
            }
        }
    }

    pub(super) fn signal(&self, signal: SignalId) -> Scalar {
        let global = GlobalId::from(self.scope.all(Kind::Var).len() + usize::from(signal));
        Scalar::input(Input::Global(global), Sort::Condition, Needs::GLOBALS)
    }

    /// The variable or signal of this name, if there is one.
    pub(crate) fn variable(&mut self, word: &Word) -> Option<Checked<Scalar>> {
        let scope = self.scope;
        let mut read = |var, input, needs| {
            let first = self.initial(var, word.span);
            Some(first.map(|first| Scalar::input(input, first.sort, needs)))
        };
        if let Some(own) = scope.id(&word.text) {
            read(scope.declaration(own), Input::Memory(own), Needs::MEMORY)
        } else if let Some(global) = scope.id(&word.text) {
            read(
                scope.declaration(global),
                Input::Global(global),
                Needs::GLOBALS,
            )
        } else {
            Some(Ok(self.signal(scope.id(&word.text)?)))
        }
    }

    /// The name of what `set` is to change, which a local name, an index or a text may give.
    pub(crate) fn assigned_name(&mut self, target: &Expr) -> Checked<Word> {
        let span = target.span;
        if let Some(word) = target.as_name().filter(|word| self.local(word).is_none()) {
            return Ok(word.clone());
        }
        if let ExprKind::Index(base, indices) = &target.kind
            && let Some(family) = self.indexed_family(base, indices, Type::Any)?
        {
            return self.member(family, indices, span);
        }
        let text = match self.evaluate(target, Type::Any)? {
            Value::Text(name) => Some(members::normal_name(&name.text)),
            other => self.variable_in(&other).map(str::to_owned),
        };
        match text {
            Some(text) => Ok(Word { text, span }),
            None => {
                let hint = "only a `var` or a `signal` can be set";
                self.fail(span, "this is not a variable or a signal", hint)
            }
        }
    }

    /// The name of the variable or signal that a value is.
    pub(super) fn variable_in(&self, value: &Value) -> Option<&str> {
        let Value::Scalar(Scalar {
            expr: Code::Input(input),
            ..
        }) = value
        else {
            return None;
        };
        let declaration = match *input {
            Input::Memory(own) => self.scope.declaration(own),
            Input::Global(global) => {
                let mut globals = self
                    .scope
                    .all(Kind::Var)
                    .iter()
                    .chain(self.scope.all(Kind::Signal));
                globals.nth(global.into())?
            }
            _ => return None,
        };
        Some(name_of(declaration))
    }

    /// The value of a `sensor` declaration.
    pub(crate) fn sensor(&mut self, sensor: &Declaration, used_at: Span) -> Checked<Value> {
        let key = Key::required("a sensor's value", Type::Sensor).allowing(Needs::LIVE);
        self.once(sensor.value.as_ref().ok_or(Reported)?, &key, used_at)
    }

    /// A variable wins over a sensor of the same name, except where a sensor is wanted.
    pub(super) fn live_name(&mut self, word: &Word, wanted: Type) -> Option<Checked<Value>> {
        let sensor = self.scope.find(Kind::Sensor, &word.text);
        let sensor_wins = wanted == Type::Sensor && sensor.is_some();
        if !sensor_wins && let Some(variable) = self.variable(word) {
            return Some(variable.map(Value::Scalar));
        }
        if let Some(sensor) = sensor {
            return Some(self.sensor(sensor, word.span));
        }
        let time = || Scalar::input(Input::Time, Sort::Number(Dimension::TIME), Needs::WORLD);
        (word.text == "time").then(|| Ok(time().into()))
    }
}
