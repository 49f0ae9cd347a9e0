//! Names with dots: the figures of a run's summary.

use super::Checker;
use crate::context::{Checked, Reported};
use crate::schema::figures::{FIGURES, FigureKind, Owner};
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::schema::{Needs, Type};
use crate::scope::entry_of;
use crate::tables::intern;
use crate::value::{Scalar, Sort, Value};
use throng_bundle::{Figure, Input};
use throng_syntax::tree::Word;
use throng_syntax::{Span, did_you_mean, listed};

/// A set of figures that a name has.
#[derive(Clone, Copy)]
pub(super) struct Holder {
    owner: Owner,
    /// The summary's table that holds them under that name. None if the name is itself a key.
    table: Option<&'static str>,
    /// It is meant even if a `let` with fields has the same name.
    pub outranks_values: bool,
}

/// The summary's tables by name.
const TABLES: [&str; 8] = [
    "goals", "measures", "stairs", "lifts", "maps", "rooms", "doors", "types",
];
/// The kinds of declaration that have figures.
const KINDS: [Kind; 9] = [
    Kind::Measure,
    Kind::Goal,
    Kind::Lift,
    Kind::Stairs,
    Kind::Stairwell,
    Kind::Door,
    Kind::Room,
    Kind::Map,
    Kind::Agent,
];

impl Checker<'_> {
    /// The sets of figures that a name has. Things of different kinds may share a name.
    pub(super) fn holders(&self, name: &str) -> Vec<Holder> {
        let mut holders = Vec::new();
        let mut add = |owner, table, outranks_values| {
            holders.push(Holder {
                owner,
                table,
                outranks_values,
            });
        };
        match name {
            "agents" => add(Owner::Agents, None, true),
            "hydraulic" => add(Owner::Hydraulic, None, false),
            _ => {}
        }
        let is_declared =
            |&kind: &Kind| self.scope.has(kind, name) || (kind, name) == (Kind::Agent, "person");
        for kind in KINDS.into_iter().filter(is_declared) {
            let brought = self.brought_by_key(kind, name);
            let (table, owners) = match kind {
                Kind::Measure => ("measures", [brought.or(Some(Owner::Area)), None]),
                Kind::Goal => ("goals", [Some(Owner::Goal), brought]),
                Kind::Lift => ("lifts", [Some(Owner::Lift), None]),
                Kind::Stairs | Kind::Stairwell => {
                    ("stairs", [Some(Owner::Stairs), Some(Owner::Passage)])
                }
                Kind::Door => ("doors", [Some(Owner::Passage), None]),
                Kind::Room => ("rooms", [Some(Owner::Place), None]),
                Kind::Map => ("maps", [Some(Owner::Place), Some(Owner::Map)]),
                _ => ("types", [Some(Owner::Type), None]),
            };
            let outranks = matches!(kind, Kind::Measure | Kind::Goal | Kind::Lift | Kind::Stairs);
            for owner in owners.into_iter().flatten() {
                add(owner, Some(table), outranks);
            }
        }
        holders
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
            [group, origin, destination, last] if group.text == "journeys" => {
                return self.journey_figure(words, [origin, destination], last);
            }
            [last] => (None, last),
            [owner, last] => (Some(owner), last),
            [table, owner, last] if TABLES.contains(&table.text.as_str()) => (Some(owner), last),
            _ => {
                return self.fail(
                    span,
                    "there is no such figure",
                    "a figure reads like `agents.left` or `doorway.flow`",
                );
            }
        };
        let Some(owner) = owner else {
            let kind = self.figure_kind("the run", &[Owner::Run], last)?;
            return Ok(self.figure_at(&[kind.name], kind.dimension, words));
        };
        let name = owner.text.as_str();
        let mut holders = self.holders(name);
        if holders.is_empty() {
            return self.nothing_has_figures(owner);
        }
        // The table in a long path chooses among things of one name.
        let has_it = |holder: &Holder| figures_of(&[holder.owner]).any(|f| f.name == last.text);
        let is_meant = |holder: &Holder| words.len() == 3 && holder.table == Some(&words[0].text);
        if (holders.iter()).any(|holder| is_meant(holder) && has_it(holder)) {
            holders.retain(is_meant);
        }
        let owners: Vec<Owner> = holders.iter().map(|holder| holder.owner).collect();
        let kind = self.figure_kind(&format!("`{name}`"), &owners, last)?;
        let holder = holders.iter().find(|holder| holder.owner == kind.owner);
        let table = holder.and_then(|holder| holder.table);
        let path: Vec<&str> = table.into_iter().chain([name, kind.name]).collect();
        Ok(self.figure_at(&path, kind.dimension, words))
    }

    /// The figure that a word names, among those of `subject`.
    fn figure_kind(
        &mut self,
        subject: &str,
        owners: &[Owner],
        word: &Word,
    ) -> Checked<&'static FigureKind> {
        if let Some(kind) = figures_of(owners).find(|figure| figure.name == word.text) {
            return Ok(kind);
        }
        let names = || figures_of(owners).map(|figure| figure.name);
        let hint = did_you_mean(&word.text, names())
            .unwrap_or_else(|| format!("it has {}", listed(names(), "and")));
        let message = format!("{subject} has no figure `{}`", word.text);
        self.fail(word.span, message, hint)
    }

    fn nothing_has_figures(&mut self, word: &Word) -> Checked<Value> {
        if self.scope.excuses(&word.text) {
            return Err(Reported);
        }
        if let Some(error) = self.unknown_member(word, Type::Any) {
            return self.context.fail(error);
        }
        let declared = || KINDS.into_iter().flat_map(|kind| self.scope.names(kind));
        let names = || declared().chain(["agents", "hydraulic"]);
        let hint = did_you_mean(&word.text, names())
            .unwrap_or_else(|| format!("there is {}", listed(names(), "and")));
        let message = format!("nothing called `{}` has figures", word.text);
        self.fail(word.span, message, hint)
    }

    /// Such as `journeys.train.north.mean_time`.
    fn journey_figure(&mut self, words: &[Word], ends: [&Word; 2], last: &Word) -> Checked<Value> {
        const ORIGINS: &[Kind] = &[Kind::Goal, Kind::Room, Kind::Spawn, Kind::Map];
        const DESTINATIONS: &[Kind] = &[Kind::Goal, Kind::Map];
        for (end, kinds) in ends.into_iter().zip([ORIGINS, DESTINATIONS]) {
            if !kinds.iter().any(|&kind| self.scope.has(kind, &end.text)) {
                let error = self.unknown_name(end, Type::Named(Kind::Goal));
                return self.context.fail(error);
            }
        }
        let kind = self.figure_kind("a journey", &[Owner::Journey], last)?;
        let path = ["journeys", &ends[0].text, &ends[1].text, kind.name];
        Ok(self.figure_at(&path, kind.dimension, words))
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

fn figures_of(owners: &[Owner]) -> impl Iterator<Item = &'static FigureKind> + use<> {
    let owners = owners.to_vec();
    FIGURES
        .iter()
        .filter(move |figure| owners.contains(&figure.owner))
}
