//! Calls: distributions, arithmetic, and picking among goals.

use super::{Checker, Entries, Scalar, Sort, Value};
use crate::context::{Checked, all};
use crate::schema::functions::{FUNCTIONS, Function, NEAREST_SENSOR};
use crate::schema::units::Dimension;
use crate::schema::{Key, Needs, Type};
use throng_bundle::{Binary, Draw, Expr as Code, Target, Unary};
use throng_syntax::tree::{Argument, Word};
use throng_syntax::{Span, did_you_mean, listed};

const GOAL: Key = Key::required("each option", Type::Target, "");
const WEIGHT: Key = Key::required("a weight", Type::Number(Dimension::NONE, (0.0, 1e15)), "");

fn needs_of(scalars: &[(Scalar, Span)]) -> Needs {
    scalars
        .iter()
        .fold(Needs::NOTHING, |needs, (scalar, _)| needs | scalar.needs)
}

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        name: &Word,
        arguments: &[Argument],
        span: Span,
        wanted: Type,
    ) -> Checked<Value> {
        let Some(function) = FUNCTIONS.iter().find(|function| function.name == name.text) else {
            let names = || FUNCTIONS.iter().map(|function| function.name);
            let hint = did_you_mean(&name.text, names())
                .unwrap_or_else(|| format!("there is {}", listed(names(), "and")));
            return self.fail(name.span, format!("unknown function `{}`", name.text), hint);
        };
        let has_range = |argument: &Argument| {
            argument
                .label
                .as_ref()
                .and_then(|label| label.as_name())
                .is_some_and(|l| l.text == "within")
        };
        match function.name {
            "nearest" if wanted == Type::Sensor || arguments.iter().any(has_range) => {
                let given = self.arguments(&NEAREST_SENSOR, arguments, span)?;
                return self.live_call("nearest", &given);
            }
            "choice" => return self.choice(function, arguments, span, wanted),
            "nearest" | "quickest" => {
                let goals = self.open_arguments(function, arguments, span, &GOAL)?;
                let (goals, counts_crowds) = (
                    goals.iter().map(|(goal, _)| goal.to()).collect(),
                    function.name == "quickest",
                );
                self.counts_crowds |= counts_crowds;
                return Ok(Value::Target(if counts_crowds {
                    Target::Quickest(goals)
                } else {
                    Target::Nearest(goals)
                }));
            }
            "min" => return self.extreme(function, Binary::Min, arguments, span),
            "max" => return self.extreme(function, Binary::Max, arguments, span),
            "polygon" => return self.polygon(function, arguments, span),
            _ => {}
        }
        let given = self.arguments(function, arguments, span)?;
        let unary = |operator, key: &str, sort: Option<Sort>| -> Checked<Value> {
            let Scalar {
                expr,
                sort: own,
                needs,
            } = given.get(key);
            Ok(Scalar {
                expr: Code::unary(operator, expr),
                sort: sort.unwrap_or(own),
                needs,
            }
            .into())
        };
        match function.name {
            "normal" | "lognormal" | "uniform" | "exponential" | "chance" => {
                self.distribution(function, &given)
            }
            "count" | "inside" | "occupied" | "clearance" | "proximity" | "orientation"
            | "sees" | "signal" => self.live_call(function.name, &given),
            "image" if wanted == Type::Relief => self
                .image_on_ground(given.get("file"), &given)
                .map(|image| Value::Relief(image.into())),
            "abs" => unary(Unary::Abs, "x", None),
            "floor" => unary(Unary::Floor, "x", None),
            "round" => unary(Unary::Round, "x", None),
            "sin" => unary(Unary::Sin, "angle", Some(Sort::Bare)),
            "cos" => unary(Unary::Cos, "angle", Some(Sort::Bare)),
            "sqrt" => match given.get::<Scalar>("x").sort {
                Sort::Number(dimension) => match dimension.square_root() {
                    Some(root) => self
                        .finite(
                            unary(Unary::Sqrt, "x", Some(Sort::Number(root)))?.to(),
                            span,
                        )
                        .map(Value::from),
                    None => self.fail(
                        span,
                        format!("{} has no square root", dimension.describe()),
                        "divide by its unit first",
                    ),
                },
                _ => self
                    .finite(unary(Unary::Sqrt, "x", None)?.to(), span)
                    .map(Value::from),
            },
            _ => self.shape(function.name, &given),
        }
    }

    /// The values of a function that takes any number, given one by one or as a list.
    pub(super) fn open_arguments(
        &mut self,
        function: &Function,
        arguments: &[Argument],
        span: Span,
        key: &Key,
    ) -> Checked<Vec<(Value, Span)>> {
        let form = format!("write `{}`", function.form());
        if let Some(label) = arguments
            .iter()
            .find_map(|argument| argument.label.as_ref())
        {
            return self.fail(
                label.span,
                format!("`{}` takes no named values", function.name),
                form,
            );
        }
        let mut values = all(arguments
            .iter()
            .map(|a| Ok((self.evaluate(&a.value, key.ty)?, a.value.span))))?;
        if let [(Value::List(items), _)] = &values[..] {
            values = items.to_vec();
        }
        if values.is_empty() {
            return self.fail(span, format!("`{}` needs some values", function.name), form);
        }
        all(values
            .into_iter()
            .map(|(value, span)| Ok((self.coerce(value, span, key)?, span))))
    }

    fn extreme(
        &mut self,
        function: &Function,
        operator: Binary,
        arguments: &[Argument],
        span: Span,
    ) -> Checked<Value> {
        let key = Key::required(function.name, Type::Quantity, "").allowing(Needs::ANYTHING);
        let values = self.open_arguments(function, arguments, span, &key)?;
        let scalars: Vec<(Scalar, Span)> = values
            .iter()
            .map(|(value, span)| (value.to(), *span))
            .collect();
        let (sort, needs) = (self.common_sort("compare", &scalars)?, needs_of(&scalars));
        // Pair by pair, so that the tree stays shallow.
        let mut exprs: Vec<Code> = scalars.into_iter().map(|(scalar, _)| scalar.expr).collect();
        while let [_, _, ..] = exprs[..] {
            let pairs = exprs.chunks(2).filter_map(|pair| {
                pair.iter()
                    .cloned()
                    .reduce(|a, b| Code::binary(operator, a, b))
            });
            exprs = pairs.collect();
        }
        Ok(Scalar {
            expr: exprs.remove(0),
            sort,
            needs,
        }
        .into())
    }

    fn choice(
        &mut self,
        function: &Function,
        arguments: &[Argument],
        span: Span,
        wanted: Type,
    ) -> Checked<Value> {
        let options = all(arguments.iter().map(|Argument { label, value }| {
            let option = label.as_ref().unwrap_or(value);
            let weight = if label.is_some() {
                self.checked(value, &WEIGHT).map(|weight| weight.to())
            } else {
                Ok(1.0)
            };
            Ok((self.evaluate(option, wanted)?, option.span, weight?))
        }))?;
        let total: f64 = options.iter().map(|option| option.2).sum();
        if total == 0.0 {
            return self.fail(
                span,
                "this choice has no option with a weight",
                format!("write `{}`", function.form()),
            );
        }
        let options = options.into_iter().filter(|option| option.2 > 0.0);
        let (values, weights): (Vec<_>, Vec<f64>) = options
            .map(|(value, span, weight)| ((value, span), weight / total))
            .unzip();
        if wanted == Type::Target || !matches!(values[0].0, Value::Scalar(_) | Value::Sensor(_)) {
            let targets = all(values
                .into_iter()
                .map(|(value, span)| Ok(self.coerce(value, span, &GOAL)?.to())))?;
            return Ok(Value::Target(Target::Choice(
                targets.into_iter().zip(weights).collect(),
            )));
        }
        let is_condition =
            matches!(&values[0].0, Value::Scalar(first) if first.sort == Sort::Condition);
        let ty = if is_condition {
            Type::Condition
        } else {
            Type::Quantity
        };
        let key = Key::required("each option", ty, "").allowing(Needs::ANYTHING);
        let scalars = all(values
            .into_iter()
            .map(|(value, span)| Ok((self.coerce(value, span, &key)?.to(), span))))?;
        let (sort, needs) = (
            self.common_sort("mix", &scalars)?,
            needs_of(&scalars) | Needs::CHANCE,
        );
        let operands = scalars
            .into_iter()
            .zip(weights)
            .flat_map(|((scalar, _), weight)| [scalar.expr, Code::Const(weight)]);
        Ok(Scalar {
            expr: Code::Draw(Draw::Choice, operands.collect()),
            sort,
            needs,
        }
        .into())
    }

    fn distribution(&mut self, function: &Function, given: &Entries) -> Checked<Value> {
        let present = function
            .parameters
            .iter()
            .filter_map(|key| Some((given.optional(key.name)?, given.span_of(key.name))));
        let scalars: Vec<(Scalar, Span)> = present.collect();
        let sort = self.common_sort("mix", &scalars)?;
        let constant = |key: &str| {
            given
                .optional::<Scalar>(key)
                .and_then(|scalar| scalar.as_constant())
        };
        let (min, max) = (constant("min"), constant("max"));
        if let Some((low, high)) =
            [("lo", "hi"), ("min", "max")]
                .into_iter()
                .find(|&(low, high)| {
                    constant(low)
                        .zip(constant(high))
                        .is_some_and(|(low, high)| low > high)
                })
        {
            return self.fail(
                given.span_of(low),
                format!("`{low}` is greater than `{high}`"),
                "swap them",
            );
        }
        if constant("sd").is_some_and(|deviation| deviation < 0.0) {
            return self.fail(
                given.span_of("sd"),
                "a standard deviation cannot be negative",
                "remove the sign",
            );
        }
        if function.name != "normal" && constant("mean").is_some_and(|mean| mean <= 0.0) {
            let message = format!("the mean of `{}` must be positive", function.name);
            return self.fail(
                given.span_of("mean"),
                message,
                "all its values are positive",
            );
        }
        let (draw, count, sort) = match function.name {
            "normal" => (Draw::Normal { min, max }, 2, sort),
            "lognormal" => (Draw::LogNormal { min, max }, 2, sort),
            "uniform" => (Draw::Uniform, 2, sort),
            "exponential" => (Draw::Exponential, 1, sort),
            _ => (Draw::Chance, 1, Sort::Condition),
        };
        let needs = needs_of(&scalars) | Needs::CHANCE;
        let expr = Code::Draw(
            draw,
            scalars
                .into_iter()
                .take(count)
                .map(|(scalar, _)| scalar.expr)
                .collect(),
        );
        Ok(Scalar { expr, sort, needs }.into())
    }
}
