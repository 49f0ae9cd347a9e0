//! Calls of the script's own functions: each `let` that has parameters.

use crate::check::Checker;
use crate::check::locals::any_value;
use crate::context::{Checked, Reported, all};
use crate::schema::Type;
use crate::schema::kinds::Kind;
use crate::scope::name_of;
use crate::turns::{Cause, Local, Meaning, Turn};
use crate::value::Value;
use std::rc::Rc;
use throng_syntax::tree::{Argument, Declaration, Expr, Parameter, Word};
use throng_syntax::{Diagnostic, InTurn, Span, did_you_mean};

fn parameters(function: &Declaration) -> &[Parameter] {
    function.parameters.as_deref().unwrap_or_default()
}

/// How a call is written.
pub(in crate::check) fn form(function: &Declaration) -> String {
    let names = parameters(function)
        .iter()
        .map(|parameter| match parameter.default {
            Some(_) => format!("{}:", parameter.name.text),
            None => parameter.name.text.clone(),
        });
    format!(
        "{}({})",
        name_of(function),
        names.collect::<Vec<_>>().join(", ")
    )
}

impl<'a> Checker<'a> {
    /// The function of this name that stands outside any loop.
    pub(in crate::check) fn global_function(&self, name: &str) -> Option<&'a Declaration> {
        let found = self.scope.find(Kind::Let, name);
        found.filter(|function| function.parameters.is_some())
    }

    /// The value of a call, if the script has a function of this name.
    pub(super) fn call_own(
        &mut self,
        name: &Word,
        arguments: &[Argument],
        span: Span,
        wanted: Type,
    ) -> Option<Checked<Value>> {
        let local =
            self.context
                .turns
                .locals(name.span.turn)
                .find_map(|local| match &local.meaning {
                    Meaning::Let(own)
                        if own.parameters.is_some() && local.name.text == name.text =>
                    {
                        Some(own.clone())
                    }
                    _ => None,
                });
        let function = local
            .as_deref()
            .or_else(|| self.global_function(&name.text));
        if function.is_none() && self.scope.is_promised(Kind::Let, &name.text) {
            return Some(Err(Reported));
        }
        Some(self.apply_own(function?, arguments, span, wanted))
    }

    /// Refuses a function that has two parameters of one name.
    pub(crate) fn check_parameters(&mut self, function: &Declaration) -> Checked<()> {
        let mut seen = std::collections::HashSet::new();
        let mut names = parameters(function).iter().map(|parameter| &parameter.name);
        match names.find(|name| !seen.insert(&name.text)) {
            Some(second) => {
                let message = format!("there are two parameters `{}`", second.text);
                self.fail(second.span, message, "rename one of them")
            }
            None => Ok(()),
        }
    }

    fn apply_own(
        &mut self,
        function: &Declaration,
        arguments: &[Argument],
        call: Span,
        wanted: Type,
    ) -> Checked<Value> {
        let head = function.head();
        if self.context.turns.is_within(call, head) {
            let message = format!("`{}` calls itself", name_of(function));
            let hint = "a function may not recurse, even through others; \
                repeat with `[... for n in 1..3]`";
            return self.fail(call, message, hint);
        }
        let body = function.value.as_ref().ok_or(Reported)?;
        self.check_parameters(function)?;
        let given = self.match_arguments(function, arguments, call)?;
        all(given
            .iter()
            .flatten()
            .map(|value| self.once(value, &any_value(), value.span)))?;
        self.spend(1, head.to(body.span), call)?;

        let turn = self.context.turns.next_id();
        let locals = parameters(function)
            .iter()
            .zip(given)
            .filter_map(|(parameter, value)| {
                // A default may use the other parameters.
                let value = value.cloned().or_else(|| parameter.default.in_turn(turn))?;
                // A local name that is passed on need not be followed through every call.
                let passed_on = value.as_name().and_then(|name| self.local(name));
                Some(Local {
                    name: parameter.name.in_turn(turn),
                    meaning: passed_on
                        .map_or_else(|| Meaning::Argument(Rc::new(value)), |local| local.meaning),
                })
            });
        let locals = locals.collect();
        self.context.turns.add(Turn {
            outer: head.turn,
            cause: Cause::Call {
                function: head,
                call,
            },
            locals,
        });
        if self.context.turns.is_in_function(call) {
            self.spend_on_inner_call(call)?;
            return self.evaluate(&body.in_turn(turn), wanted);
        }
        let outer_calls = std::mem::take(&mut self.spent.inner_calls);
        let value = self.evaluate(&body.in_turn(turn), wanted);
        self.spent.inner_calls = outer_calls;
        value
    }

    /// For each parameter, the value that the call gives it. Only one with a default may lack it.
    fn match_arguments<'e>(
        &mut self,
        function: &Declaration,
        arguments: &'e [Argument],
        call: Span,
    ) -> Checked<Vec<Option<&'e Expr>>> {
        let parameters = parameters(function);
        let name = name_of(function);
        let refuse = |span: Span, message: String| {
            Diagnostic::error(span, message).hint(format!("write `{}`", form(function)))
        };
        let mut given = vec![None; parameters.len()];
        for (position, Argument { label, value }) in arguments.iter().enumerate() {
            let names = || parameters.iter().map(|own| own.name.text.as_str());
            let position = match label {
                None if position < parameters.len() => position,
                None => {
                    let takes = parameters.len();
                    let message = format!(
                        "`{name}` takes {takes} values, but gets {}",
                        arguments.len()
                    );
                    return self.context.fail(refuse(value.span, message));
                }
                Some(label) => {
                    let written = self.context.sources.slice(label.span);
                    let Some(position) = names().position(|own| own == written) else {
                        let error =
                            refuse(label.span, format!("`{name}` has no parameter `{written}`"));
                        return self
                            .context
                            .fail(error.hints(did_you_mean(written, names())));
                    };
                    position
                }
            };
            if given[position].replace(value).is_some() {
                let message = format!("`{}` is given twice", parameters[position].name.text);
                return self.context.fail(refuse(value.span, message));
            }
        }
        let mut each = parameters.iter().zip(&given);
        match each.find(|(parameter, value)| value.is_none() && parameter.default.is_none()) {
            Some((missing, _)) => {
                let message = format!("`{name}` needs `{}`", missing.name.text);
                self.context.fail(refuse(call, message))
            }
            None => Ok(given),
        }
    }
}
