//! Names with dots: the figures of a run's summary.

use super::{Checker, Scalar, Sort, Value, intern};
use crate::context::{Checked, Reported};
use crate::schema::figures::{FIGURES, Owner};
use crate::schema::units::Dimension;
use crate::schema::{Needs, Type};
use crate::scope::entry_of;
use throng_bundle::{Expr, Figure, Input};
use throng_syntax::tree::Word;
use throng_syntax::{Span, did_you_mean, listed};

impl Checker<'_> {
    /// What a name can own figures as. A goal and a measure may share a name.
    fn owners(&self, name: &str) -> Vec<Owner> {
        let measure = self.scope.find("measure", name).map(|index| {
            if entry_of(self.scope.all("measure")[index as usize], "line").is_some() {
                Owner::Line
            } else {
                Owner::Area
            }
        });
        let goal = self.scope.find("goal", name).map(|_| Owner::Goal);
        let serves =
            |&index: &u32| entry_of(self.scope.all("goal")[index as usize], "service").is_some();
        let service = self
            .scope
            .find("goal", name)
            .filter(serves)
            .map(|_| Owner::Service);
        [
            (name == "agents").then_some(Owner::Agents),
            measure,
            goal,
            service,
            self.scope.find("stairs", name).map(|_| Owner::Stairs),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// `doorway.flow` is short for `measures.doorway.flow`, its path in the summary.
    pub(super) fn figure(&mut self, words: &[Word], span: Span) -> Checked<Value> {
        let (owner, last) = match words {
            [group, agent, last] if matches!(group.text.as_str(), "actions" | "states") => {
                let (kind, dimension) = if group.text == "actions" {
                    ("action", Dimension::NONE)
                } else {
                    ("state", Dimension::TIME)
                };
                for (word, kind) in [(agent, "agent"), (last, kind)] {
                    if self.scope.find(kind, &word.text).is_none() && word.text != "person" {
                        return self
                            .context
                            .fail(self.unknown_name(word, Type::Named(kind)));
                    }
                }
                return Ok(self.figure_at(
                    &[&group.text, &agent.text, &last.text],
                    dimension,
                    span,
                ));
            }
            [last] => (None, last),
            [owner, last] => (Some(owner), last),
            [group, owner, last]
                if matches!(group.text.as_str(), "goals" | "measures" | "stairs") =>
            {
                (Some(owner), last)
            }
            _ => {
                return self.fail(
                    span,
                    "there is no such figure",
                    "a figure reads like `agents.left` or `doorway.flow`",
                );
            }
        };
        let owners = owner.map_or(vec![Owner::Run], |owner| self.owners(&owner.text));
        let name = owner.map_or("", |owner| &owner.text);
        if owners.is_empty() {
            let names = || {
                self.scope
                    .names("measure")
                    .chain(self.scope.names("goal"))
                    .chain(["agents"])
            };
            let hint = did_you_mean(name, names())
                .unwrap_or_else(|| format!("there is {}", listed(names(), "and")));
            let message = format!("there is no measure or goal `{name}`");
            return if self.scope.excuses(name) {
                Err(Reported)
            } else {
                self.fail(owner.unwrap_or(last).span, message, hint)
            };
        }
        let offered = || {
            FIGURES
                .iter()
                .filter(|figure| owners.contains(&figure.owner))
        };
        let Some(kind) = offered().find(|figure| figure.name == last.text) else {
            let names = || offered().map(|figure| figure.name);
            let hint = did_you_mean(&last.text, names())
                .unwrap_or_else(|| format!("it has {}", listed(names(), "and")));
            return self.fail(
                last.span,
                format!("`{name}` has no figure `{}`", last.text),
                hint,
            );
        };
        let path: &[&str] = match kind.owner {
            Owner::Run => &[kind.name],
            Owner::Agents => &["agents", kind.name],
            Owner::Goal | Owner::Service => &["goals", name, kind.name],
            Owner::Stairs => &["stairs", name, kind.name],
            Owner::Line | Owner::Area => &["measures", name, kind.name],
        };
        Ok(self.figure_at(path, kind.dimension, span))
    }

    fn figure_at(&mut self, path: &[&str], dimension: Dimension, span: Span) -> Value {
        let figure = Figure {
            label: self.context.sources.slice(span).to_owned(),
            path: path.iter().map(|&key| key.to_owned()).collect(),
            unit: dimension.symbol(),
        };
        let expr = Expr::Input(Input::Figure(intern(&mut self.figures, figure)));
        Scalar {
            expr,
            sort: Sort::Number(dimension),
            needs: Needs::RESULTS,
        }
        .into()
    }
}
