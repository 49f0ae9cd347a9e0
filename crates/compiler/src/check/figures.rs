//! Names with dots: the figures of a run's summary.

use super::Checker;
use crate::context::{Checked, Reported};
use crate::schema::figures::{FIGURES, Owner};
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::schema::{Needs, Type};
use crate::scope::entry_of;
use crate::tables::intern;
use crate::value::{Scalar, Sort, Value};
use throng_bundle::{Figure, Input};
use throng_syntax::tree::Word;
use throng_syntax::{Span, did_you_mean, listed};

impl Checker<'_> {
    /// The sets of figures that a name has. A goal and a measure may share a name.
    pub(super) fn owners(&self, name: &str) -> Vec<Owner> {
        let mut owners = Vec::new();
        if name == "agents" {
            owners.push(Owner::Agents);
        }
        if self.scope.has(Kind::Measure, name) {
            owners.push(
                self.brought_by_key(Kind::Measure, name)
                    .unwrap_or(Owner::Area),
            );
        }
        if self.scope.has(Kind::Goal, name) {
            owners.push(Owner::Goal);
            owners.extend(self.brought_by_key(Kind::Goal, name));
        }
        if self.scope.has(Kind::Stairs, name) {
            owners.push(Owner::Stairs);
        }
        if self.scope.has(Kind::Lift, name) {
            owners.push(Owner::Lift);
        }
        owners
    }

    /// The figures that a declaration has because it writes some key.
    fn brought_by_key(&self, kind: Kind, name: &str) -> Option<Owner> {
        let declaration = self.scope.find(kind, name)?;
        let mut keys = self.scope.schema(kind).keys.iter();
        keys.find_map(|key| key.figures.filter(|_| entry_of(declaration, key).is_some()))
    }

    /// `doorway.flow` is short for `measures.doorway.flow`, its path in the summary.
    pub(super) fn figure(&mut self, words: &[Word], span: Span) -> Checked<Value> {
        let (owner, last) = match words {
            [group, agent, last] if matches!(group.text.as_str(), "actions" | "states") => {
                let (kind, dimension) = if group.text == "actions" {
                    (Kind::Action, Dimension::NONE)
                } else {
                    (Kind::State, Dimension::TIME)
                };
                for (word, kind) in [(agent, Kind::Agent), (last, kind)] {
                    if !self.scope.has(kind, &word.text) && word.text != "person" {
                        return self
                            .context
                            .fail(self.unknown_name(word, Type::Named(kind)));
                    }
                }
                return Ok(self.figure_at(
                    &[&group.text, &agent.text, &last.text],
                    dimension,
                    words,
                ));
            }
            [last] => (None, last),
            [owner, last] => (Some(owner), last),
            [group, owner, last]
                if matches!(
                    group.text.as_str(),
                    "goals" | "measures" | "stairs" | "lifts"
                ) =>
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
        let mut owners = owner.map_or(vec![Owner::Run], |owner| self.owners(&owner.text));
        // A service point of the same name has waits too, and those are meant unless the path says.
        if matches!(words, [group, _, _] if group.text == "lifts") && owners.contains(&Owner::Lift)
        {
            owners = vec![Owner::Lift];
        }
        let name = owner.map_or("", |owner| &owner.text);
        if owners.is_empty() {
            if let Some(error) = owner.and_then(|owner| self.unknown_member(owner, Type::Any))
                && !self.scope.excuses(name)
            {
                return self.context.fail(error);
            }
            let names = || {
                self.scope
                    .names(Kind::Measure)
                    .chain(self.scope.names(Kind::Goal))
                    .chain(self.scope.names(Kind::Lift))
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
            Owner::Lift => &["lifts", name, kind.name],
            Owner::Line | Owner::Area => &["measures", name, kind.name],
        };
        Ok(self.figure_at(path, kind.dimension, words))
    }

    fn figure_at(&mut self, path: &[&str], dimension: Dimension, words: &[Word]) -> Value {
        let words: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
        let figure = Figure {
            label: words.join("."),
            path: path.iter().map(|&key| key.to_owned()).collect(),
            unit: dimension.symbol(),
        };
        let input = Input::Figure(intern(&mut self.figures, figure));
        Scalar::input(input, Sort::Number(dimension), Needs::RESULTS).into()
    }
}
