//! Names and calls whose values change during the run: variables, signals, sensors and regions.

use super::{Checker, Entries, Scalar, Sort, Value, intern};
use crate::context::{Checked, Reported};
use crate::schema::units::Dimension;
use crate::schema::{Key, Needs, Type};
use crate::scope::MEMORY;
use throng_bundle::{Binary, Expr, Input, Sensor};
use throng_bundle::{GlobalId, SensorId, VariableId};
use throng_syntax::Span;
use throng_syntax::tree::{Declaration, Word};

fn input(input: Input, sort: Sort, needs: Needs) -> Scalar {
    Scalar {
        expr: Expr::Input(input),
        sort,
        needs,
    }
}

impl Checker<'_> {
    /// The first value of a `var`, which also gives its sort.
    pub(crate) fn initial(&mut self, var: &Declaration, used_at: Span) -> Checked<Scalar> {
        if var.kind.text == "emotion" {
            return Ok(Scalar::constant(0.0, Sort::Number(Dimension::NONE)));
        }
        let expr = var.value.as_ref().ok_or(Reported)?;
        match self.once(
            expr,
            &Key::required("a first value", Type::Any, "").allowing(Needs::CHANCE),
            used_at,
        )? {
            Value::Scalar(scalar) => Ok(scalar),
            other => {
                let message = format!(
                    "a `var` holds a number or a condition, but this is {}",
                    other.describe()
                );
                self.fail(expr.span, message, "name other values with `let`")
            }
        }
    }

    /// Signals come after the variables among the globals.
    fn signal(&self, index: u32) -> Scalar {
        input(
            Input::Global(GlobalId(self.scope.all("var").len() as u32 + index)),
            Sort::Condition,
            Needs::GLOBALS,
        )
    }

    /// The variable or signal of this name, if there is one.
    pub(crate) fn variable(&mut self, word: &Word) -> Option<Checked<Scalar>> {
        let scope = self.scope;
        let (kind, index) = [MEMORY, "var", "signal"]
            .into_iter()
            .find_map(|kind| Some((kind, scope.find(kind, &word.text)?)))?;
        let (read, needs) = match kind {
            MEMORY => (Input::Memory(VariableId(index)), Needs::MEMORY),
            "var" => (Input::Global(GlobalId(index)), Needs::GLOBALS),
            _ => return Some(Ok(self.signal(index))),
        };
        Some(
            self.initial(scope.all(kind)[index as usize], word.span)
                .map(|first| input(read, first.sort, needs)),
        )
    }

    pub(crate) fn sensor(&mut self, sensor: &Declaration, used_at: Span) -> Checked<Value> {
        let key = Key::required("a sensor's value", Type::Sensor, "").allowing(Needs::LIVE);
        self.once(sensor.value.as_ref().ok_or(Reported)?, &key, used_at)
    }

    pub(super) fn live_name(&mut self, word: &Word, wanted: Type) -> Option<Checked<Value>> {
        let sensor = self
            .scope
            .find("sensor", &word.text)
            .map(|index| self.scope.all("sensor")[index as usize]);
        let variable = if wanted == Type::Sensor && sensor.is_some() {
            None
        } else {
            self.variable(word)
        };
        let time = || Ok(input(Input::Time, Sort::Number(Dimension::TIME), Needs::WORLD).into());
        (variable.map(|scalar| scalar.map(Value::Scalar)))
            .or_else(|| sensor.map(|sensor| self.sensor(sensor, word.span)))
            .or_else(|| (word.text == "time").then(time))
    }

    /// A sensor as it stands in an expression.
    pub(super) fn reading(&self, sensor: SensorId, as_condition: bool) -> Scalar {
        let is_ratio = matches!(
            self.sensors[sensor],
            Sensor::Orientation { .. } | Sensor::Sight { .. }
        );
        let dimension = if is_ratio {
            Dimension::NONE
        } else {
            Dimension::LENGTH
        };
        match as_condition {
            true => input(Input::Senses(sensor), Sort::Condition, Needs::BODY),
            false => input(Input::Reading(sensor), Sort::Number(dimension), Needs::BODY),
        }
    }

    pub(super) fn live_call(&mut self, name: &str, given: &Entries) -> Checked<Value> {
        let point = || [given.get("x"), given.get("y")];
        let sensor = match name {
            "proximity" => Sensor::Proximity(point()),
            "orientation" => Sensor::Orientation {
                point: point(),
                within: self.chord(given)?,
            },
            "nearest" => Sensor::Nearest {
                agent: given.optional("type"),
                within: given.get("within"),
            },
            "sees" => Sensor::Sight {
                point: point(),
                within: given.get("within"),
            },
            "signal" => return Ok(self.signal(given.get("name")).into()),
            "clearance" => {
                let Scalar { expr, needs, .. } = given.get("angle");
                let (expr, sort) = (
                    Expr::Clearance(expr.into()),
                    Sort::Number(Dimension::LENGTH),
                );
                return Ok(Scalar {
                    expr,
                    sort,
                    needs: needs | Needs::BODY,
                }
                .into());
            }
            _ => return Ok(self.about_area(name, given).into()),
        };
        Ok(Value::Sensor(intern(&mut self.sensors, sensor)))
    }

    /// An orientation's `within` as a distance between unit vectors.
    fn chord(&mut self, given: &Entries) -> Checked<f64> {
        let (within, sort): (f64, _) = (given.get("within"), given.get::<Scalar>("within").sort);
        match sort.dimension() {
            Dimension::ANGLE if within >= 0.0 => {
                Ok(2.0 * libm::sin(within.min(std::f64::consts::PI) / 2.0))
            }
            Dimension::NONE if (0.0..=2.0).contains(&within) => Ok(within),
            _ => self.fail(
                given.span_of("within"),
                "`within` needs a number from 0 to 2, or an angle",
                "for example `30 deg`",
            ),
        }
    }

    fn about_area(&mut self, name: &str, given: &Entries) -> Scalar {
        let area = (
            given.optional("map").unwrap_or_default(),
            given.get("region"),
        );
        let index = intern(&mut self.areas, area);
        match name {
            "inside" => input(Input::Inside(index), Sort::Condition, Needs::BODY),
            "count" => input(Input::Count(index), Sort::Bare, Needs::WORLD),
            _ => {
                let expr = Expr::binary(
                    Binary::Less,
                    Expr::Const(0.0),
                    Expr::Input(Input::Count(index)),
                );
                Scalar {
                    expr,
                    sort: Sort::Condition,
                    needs: Needs::WORLD,
                }
            }
        }
    }
}
