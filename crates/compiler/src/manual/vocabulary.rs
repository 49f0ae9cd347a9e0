//! The table as an editor needs it: which words can stand where, and what they mean.

use super::statements::{CALLBACKS, STATEMENTS, WRITTEN_OUT};
use crate::check::functions::FUNCTIONS;
use crate::lower::schema_of;
use crate::schema::figures::FIGURES;
use crate::schema::kinds::Kind;
use crate::schema::units::UNITS;
use crate::schema::{Key, Presence, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Keyword,
    Key,
    Function,
    Value,
    Unit,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub word: &'static str,
    pub role: Role,
    /// How it is written.
    pub form: String,
    pub help: &'static str,
}

/// Where the cursor is. A block is named by the first word of its item, and the top level by "".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spot<'a> {
    /// At the start of an item in this block.
    Item(&'a str),
    /// In the rest of an item that starts with `word`, and perhaps in the arguments of a call.
    Value {
        block: &'a str,
        word: &'a str,
        call: Option<&'a str>,
    },
    AfterNumber,
    AfterDot,
}

fn key_term(key: &Key) -> Term {
    let note = match key.presence {
        Presence::Required => ", required".to_owned(),
        Presence::Optional => String::new(),
        Presence::Default(text) => format!(", {text} by default"),
    };
    Term {
        word: key.name,
        role: Role::Key,
        form: format!("{}: {}{note}", key.name, key.ty.describe()),
        help: key.help,
    }
}

fn keyword(&(form, help): &(&'static str, &'static str)) -> Term {
    // The words before the first placeholder.
    let end = form
        .find(|c: char| !c.is_ascii_lowercase() && c != ' ')
        .unwrap_or(form.len());
    Term {
        word: form[..end].trim_end(),
        role: Role::Keyword,
        form: form.to_owned(),
        help,
    }
}

/// The words that can start an item in this block.
fn item_terms(block: &str) -> Vec<Term> {
    let is_top_level = block.is_empty();
    let holder = Kind::find(block);
    let fits = |kind: &Kind| match holder {
        Some(holder) => kind.parents().contains(&holder),
        None => is_top_level && kind.stands_at_top_level(),
    };
    let kinds = Kind::all().filter(fits).map(|kind| Term {
        word: kind.name(),
        role: Role::Keyword,
        form: kind.form(),
        help: schema_of(kind).help,
    });
    let mut terms: Vec<Term> = kinds.collect();
    terms.extend(
        holder
            .iter()
            .flat_map(|&kind| schema_of(kind).keys)
            .map(key_term),
    );
    if is_top_level || holder.is_some_and(Kind::takes_callbacks) {
        let callbacks = CALLBACKS
            .iter()
            .filter(|(form, _)| holder == Some(Kind::Situation) || !form.starts_with("on "));
        terms.extend(callbacks.map(keyword));
    }
    if is_top_level {
        terms.extend(TOP_LEVEL.iter().map(keyword));
    } else if matches!(holder, None | Some(Kind::Plan)) {
        terms.extend(STATEMENTS.iter().map(keyword));
    }
    // Among statements, `if` is one of them.
    let is_new = |term: &Term| terms.iter().all(|known| known.form != term.form);
    let written_out: Vec<Term> = WRITTEN_OUT.iter().map(keyword).filter(is_new).collect();
    terms.extend(written_out);
    terms
}

impl Spot<'_> {
    fn key_type(self) -> Option<Type> {
        let Spot::Value {
            block,
            word,
            call: None,
        } = self
        else {
            return None;
        };
        Some(schema_of(Kind::find(block)?).key(word)?.ty)
    }

    /// The kind of declaration whose names belong here, if it is just one.
    pub fn wanted_kind(self) -> Option<&'static str> {
        self.wanted().map(Kind::name)
    }

    fn wanted(self) -> Option<Kind> {
        match (self.key_type(), self) {
            (Some(Type::Named(kind) | Type::Names(kind) | Type::Mix(kind)), _) => Some(kind),
            (Some(Type::Target), _)
            | (
                None,
                Spot::Value {
                    word: "go" | "place",
                    ..
                },
            ) => Some(Kind::Goal),
            (
                None,
                Spot::Value {
                    word: "do" | "switch",
                    ..
                },
            ) => Some(Kind::Plan),
            _ => None,
        }
    }

    pub fn terms(self) -> Vec<Term> {
        let mut terms = Vec::new();
        match (self, self.key_type()) {
            (Spot::Item(block), _) => return item_terms(block),
            (_, Some(Type::OneOf(words))) => {
                terms.extend(words.iter().map(|&word| Term {
                    word,
                    role: Role::Value,
                    form: word.to_owned(),
                    help: "",
                }));
            }
            (Spot::Value { .. }, _) if self.wanted().is_some_and(|kind| kind != Kind::Goal) => {}
            (Spot::Value { call, .. }, _) => {
                terms.extend(
                    FUNCTIONS
                        .iter()
                        .filter(|each| Some(each.name) == call)
                        .flat_map(|each| each.parameters)
                        .map(key_term),
                );
                terms.extend(FUNCTIONS.iter().map(|each| Term {
                    word: each.name,
                    role: Role::Function,
                    form: each.form(),
                    help: each.help,
                }));
            }
            (Spot::AfterNumber, _) => {
                terms.extend(UNITS.iter().map(|unit| Term {
                    word: unit.symbol,
                    role: Role::Unit,
                    form: unit.dimension.describe(),
                    help: "",
                }));
            }
            (Spot::AfterDot, _) => {
                terms.extend(FIGURES.iter().map(|each| Term {
                    word: each.name,
                    role: Role::Value,
                    form: each.name.to_owned(),
                    help: each.help,
                }));
            }
        }
        terms
    }
}

const TOP_LEVEL: &[(&str, &str)] = &[
    (
        "include \"FILE\"",
        "Take in the declarations of another script.",
    ),
    ("expect CONDITION", "What must hold of the run's figures."),
];
