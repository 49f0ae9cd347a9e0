//! A built-in function, and the reading of a call's arguments.

use crate::check::Checker;
use crate::check::entries::{Given, Holder};
use crate::context::{Checked, all};
use crate::fields::{Entries, Parameters, Spec};
use crate::region::Region;
use crate::schema::{Key, Presence, Type};
use crate::value::{FromValue, Spanned, Value};
use throng_syntax::Span;
use throng_syntax::tree::{Argument, Word};

pub(crate) struct Function {
    pub name: &'static str,
    pub help: &'static str,
    /// Given in this order, or by name.
    pub parameters: &'static [Key],
    /// For a function that takes any number of values, how they are written. It has no
    /// `parameters`.
    pub(super) open_form: Option<&'static str>,
    pub(super) evaluate: fn(&mut Checker, &Call) -> Checked<Value>,
}

/// The parameters of the function that this evaluates.
pub(super) const fn keys_of<P: Parameters>(
    _: fn(&mut Checker, &Call, P) -> Checked<Value>,
) -> &'static [Key] {
    P::KEYS
}

impl Function {
    /// How a call is written.
    pub(crate) fn form(&self) -> String {
        let names = self.parameters.iter().map(|key| match key.presence {
            Presence::Required => key.name.to_owned(),
            _ => format!("{}:", key.name),
        });
        let inside = self
            .open_form
            .map_or_else(|| names.collect::<Vec<_>>().join(", "), str::to_owned);
        format!("{}({inside})", self.name)
    }

    /// Whether one of the arguments names a parameter that this function requires.
    pub(super) fn has_required_label_in(&self, arguments: &[Argument]) -> bool {
        let is_required = |label: &Word| {
            let mut keys = self.parameters.iter();
            keys.any(|key| key.presence == Presence::Required && key.name == label.text)
        };
        let mut labels = arguments
            .iter()
            .filter_map(|argument| argument.label.as_ref()?.as_name());
        labels.any(is_required)
    }
}

pub(super) struct Call<'a> {
    pub function: &'static Function,
    pub arguments: &'a [Argument],
    pub span: Span,
    /// The type of the place where the call stands.
    pub wanted: Type,
}

impl Call<'_> {
    pub(super) fn read<P: Parameters>(&self, checker: &mut Checker) -> Checked<P> {
        Ok(P::read(&mut self.entries(checker)?))
    }

    fn entries(&self, checker: &mut Checker) -> Checked<Entries> {
        let name = format!("`{}`", self.function.name);
        let form = self.function.form();
        let hint = || format!("write `{form}`, with points as `(x, y)` and decimals as `1.5`");
        let mut given = Vec::new();
        for (position, Argument { label, value }) in self.arguments.iter().enumerate() {
            let key = match (label, self.function.parameters.get(position)) {
                (Some(label), _) => match label.as_name() {
                    Some(word) => word.clone(),
                    None => {
                        let message = "only a name can stand before this colon";
                        return checker.fail(label.span, message, hint());
                    }
                },
                (None, Some(key)) => Word {
                    text: key.name.to_owned(),
                    span: value.span,
                },
                (None, None) => {
                    let count = self.arguments.len();
                    let message = format!("{name} takes {position} values, but gets {count}");
                    return checker.fail(value.span, message, hint());
                }
            };
            given.push(Given { key, value });
        }
        let holder = Holder {
            name,
            keys: self.function.parameters,
            form: Some(&form),
            span: self.span,
        };
        checker.bind(&holder, &given, true)
    }

    /// The values of a function that takes any number, given one by one or in lists. Messages
    /// call each of them `what`.
    pub(super) fn read_list<T: FromValue>(
        &self,
        checker: &mut Checker,
        what: &'static str,
        spec: Spec<T>,
    ) -> Checked<Vec<Spanned<T>>> {
        let values = self.read_any_list(checker, what, spec)?;
        if values.is_empty() {
            let message = format!("`{}` needs some values", self.function.name);
            return checker.fail(
                self.span,
                message,
                format!("write `{}`", self.function.form()),
            );
        }
        Ok(values)
    }

    /// The same, where there may be none.
    pub(super) fn read_any_list<T: FromValue>(
        &self,
        checker: &mut Checker,
        what: &'static str,
        spec: Spec<T>,
    ) -> Checked<Vec<Spanned<T>>> {
        let key = spec.key(what, "");
        let name = self.function.name;
        let hint = format!("write `{}`", self.function.form());
        if let Some(label) = self
            .arguments
            .iter()
            .find_map(|argument| argument.label.as_ref())
        {
            return checker.fail(label.span, format!("`{name}` takes no named values"), hint);
        }
        let items = all(self
            .arguments
            .iter()
            .map(|argument| checker.spanned(&argument.value, key.ty)))?;
        let items = checker.flatten(&items, key.ty, self.span)?;
        checker.coerce_each(items, &key)
    }

    /// The region as the call's value, unless it is empty.
    pub(super) fn with_area(
        &self,
        checker: &mut Checker,
        region: Region,
        hint: &str,
    ) -> Checked<Value> {
        if region.is_empty() {
            let message = format!("this {} has no area", self.function.name);
            return checker.fail(self.span, message, hint);
        }
        Ok(region.into())
    }
}
