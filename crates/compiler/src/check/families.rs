//! Families of names, and texts that stand for names.

use super::Checker;
use super::locals::any_value;
use super::names::by_precedence;
use crate::context::{Checked, Reported, all};
use crate::members;
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::schema::{Needs, Type};
use crate::value::{Sort, Spanned, Text, Value};
use throng_syntax::tree::{Expr, Word};
use throng_syntax::{Diagnostic, Span, did_you_mean, listed};

/// The kind of declaration that a place asks for.
pub(super) fn kind_wanted(wanted: Type) -> Option<Kind> {
    match wanted {
        Type::Target => Some(Kind::Goal),
        Type::Named(kind) | Type::Names(kind) => Some(kind),
        Type::Sensor => Some(Kind::Sensor),
        _ => None,
    }
}

/// A place that names a whole family. It gives the same list in every turn of a loop.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct FamilyUse {
    name: String,
    /// The family's kind, and the one that the place asks for.
    kinds: [Option<&'static str>; 2],
    span: Span,
}

impl<'a> Checker<'a> {
    /// The family of this name that fits the place best: its kind, and its members' names.
    pub(super) fn family(&self, name: &str, wanted: Type) -> Option<(Kind, &'a [&'a str])> {
        let scope = self.scope;
        if !scope.is_family(name) {
            return None;
        }
        let kinds = kind_wanted(wanted).into_iter().chain(by_precedence());
        let families = kinds.filter_map(|kind| Some((kind, scope.family(kind, name)?)));
        // Of several, one with members wins.
        families.min_by_key(|(_, members)| members.is_empty())
    }

    /// Whether the place asks for a kind that has a family of this name.
    pub(super) fn is_wanted_family(&self, name: &str, wanted: Type) -> bool {
        kind_wanted(wanted).is_some_and(|kind| self.scope.family(kind, name).is_some())
    }

    /// The list of a family's members.
    pub(super) fn members(&mut self, word: &Word, wanted: Type) -> Option<Checked<Value>> {
        let (kind, names) = self.family(&word.text, wanted)?;
        if self.scope.excuses(&word.text) {
            return Some(Err(Reported));
        }
        let span = word.span.as_written();
        let key = FamilyUse {
            name: word.text.clone(),
            kinds: [Some(kind), kind_wanted(wanted)].map(|kind| kind.map(Kind::name)),
            span,
        };
        if let Some(list) = self.families.get(&key) {
            return Some(list.clone());
        }
        let items = names.iter().map(|&name| {
            let text = name.to_owned();
            let value = self.global_name(&Word { text, span }, wanted)?;
            Ok(Spanned { value, span })
        });
        let items = items.collect::<Checked<Vec<_>>>();
        let list = items.and_then(|items| {
            self.spend_on_values(items.len(), span)?;
            self.list(items, span)
        });
        self.families.insert(key, list.clone());
        Some(list)
    }

    /// An index is looked at more than once, and may hold others.
    pub(super) fn index_value(&mut self, index: &Expr) -> Checked<Value> {
        match index.as_name() {
            Some(_) => self.evaluate(index, Type::Any),
            None => self.once(index, &any_value(), index.span),
        }
    }

    /// The name of the member that a declaration with indices makes.
    pub(crate) fn member_name(&mut self, family: &str, indices: &[Expr]) -> Checked<String> {
        let indices = all(indices.iter().map(|index| {
            let value = self.index_value(index)?;
            self.index_text(&value, index.span)
        }))?;
        Ok(members::name(family, &indices))
    }

    /// The same for a member that is used. It may be spelt as in outputs, with no quotes round a
    /// text.
    pub(super) fn member(&mut self, family: &Word, indices: &[Expr], span: Span) -> Checked<Word> {
        let indices = all(indices.iter().map(|index| match index.as_name() {
            Some(word) if self.is_bare_text(word, &family.text) => Ok(word.text.clone()),
            _ => {
                let value = self.index_value(index)?;
                self.index_text(&value, index.span)
            }
        }))?;
        let text = members::name(&family.text, &indices);
        if self.context.turns.home(span.turn) == span.turn {
            let replaced = family.span.to(span);
            self.context.turns.replace(replaced, text.clone());
        }
        Ok(Word { text, span })
    }

    /// Whether a word in an index names no value, and is an index of some member.
    pub(super) fn is_bare_text(&self, word: &Word, family: &str) -> bool {
        let is_value = self.local(word).is_some()
            || [Kind::Let, Kind::Param, Kind::Var, Kind::OwnVar]
                .iter()
                .any(|&kind| self.scope.has(kind, &word.text));
        let has_it = |member: &&str| {
            members::split(member)
                .is_some_and(|(_, all)| all.split(", ").any(|own| own == word.text))
        };
        !is_value
            && by_precedence()
                .filter_map(|kind| self.scope.family(kind, family))
                .any(|members| members.iter().any(has_it))
    }

    /// An index as it stands in a member's name. A member stands for its own indices, and any other
    /// declaration for its name.
    pub(super) fn index_text(&mut self, value: &Value, span: Span) -> Checked<String> {
        if let Some(name) = self.name_in(value) {
            return Ok(members::split(name).map_or(name, |(_, own)| own).to_owned());
        }
        let what = match value {
            Value::Text(Text { text, .. }) if text.trim().is_empty() => "empty".to_owned(),
            Value::Text(Text { text, .. }) => return Ok(text.trim().to_owned()),
            Value::Word(word) => return Ok((*word).to_owned()),
            Value::Scalar(scalar) if scalar.needs.has(Needs::CHANCE) => {
                let hint = "draw it into a `var` of the agent first, or write `choice(...)`";
                return self.fail(span, "an index cannot be random", hint);
            }
            Value::Scalar(scalar) if scalar.needs != Needs::NOTHING => {
                let hint = "only a plan or a callback can pick by a `var`: in `go`, `place`, `do`, \
                    `switch` and `set`, in `count`, `inside` and `occupied`, or among numbers";
                return self.fail(span, "this index is not known until the run", hint);
            }
            Value::Scalar(scalar) => match (scalar.sort, scalar.as_constant()) {
                (Sort::Bare | Sort::Number(Dimension::NONE), Some(number))
                    if (number - number.round()).abs() < 1e-6 && number.abs() < 1e15 =>
                {
                    return Ok((number.round() as i64).to_string());
                }
                _ => self.spelling(value).unwrap_or_else(|| value.describe()),
            },
            other => other.describe(),
        };
        let message = format!("an index is a whole number or a text, but this is {what}");
        let hint = match value {
            Value::Row(_) => "give one of its fields, like `row.name`",
            _ => "count with `for n in 1..3`, and work the other values out from `n`",
        };
        self.fail(span, message, hint)
    }

    /// The error for a member that its family lacks. None if there is no such family.
    pub(crate) fn unknown_member(&self, word: &Word, wanted: Type) -> Option<Diagnostic> {
        let (family, _) = members::split(&word.text)?;
        let (kind, names) = self.family(family, wanted)?;
        if names.contains(&word.text.as_str()) {
            return None;
        }
        let kind = if kind == Kind::OwnVar {
            Kind::Var
        } else {
            kind
        };
        let message = format!("there is no {} `{}`", kind.name(), word.text);
        Some(Diagnostic::error(word.span, message).hint(roll_call(family, names)))
    }

    /// What a text means where a name is wanted.
    pub(super) fn named_by(&mut self, text: &str, span: Span, wanted: Type) -> Checked<Value> {
        let is_known = |name: &str| by_precedence().any(|kind| self.scope.has(kind, name));
        let text = if is_known(text) {
            text.to_owned()
        } else {
            members::normal_name(text)
        };
        if text.is_empty() {
            let message = format!("{} is needed here, but this is empty", wanted.describe());
            return self.fail(span, message, "fill it in, or leave it out with an `if`");
        }
        if self.context.sources.slice(span).starts_with(['"', '“']) {
            self.context.turns.replace(span, text.clone());
        }
        self.global_name(&Word { text, span }, wanted)
    }

    /// A hint for the misspelt name of a family.
    pub(super) fn near_family(&self, name: &str) -> Option<String> {
        did_you_mean(members::family(name), self.scope.family_names())
    }
}

/// Says which members a family has.
pub(super) fn roll_call(family: &str, names: &[&str]) -> String {
    let number = |name: &&str| members::split(name)?.1.parse::<i64>().ok();
    let numbers: Option<Vec<i64>> = names.iter().map(number).collect();
    let is_run = numbers.is_some_and(|all| {
        all.windows(2)
            .all(|two| two[0].checked_add(1) == Some(two[1]))
    });
    match names {
        [] => format!("`{family}` has no members, since no turn of its loop declares one"),
        [first, .., last] if is_run && names.len() > 12 => {
            format!("there is `{first}` to `{last}`")
        }
        _ => format!("there is {}", listed(names.iter().copied(), "and")),
    }
}
