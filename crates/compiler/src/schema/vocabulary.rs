//! The table as an editor needs it: which words can stand where, and what they mean.

use super::behaviour::{CALLBACKS, STATEMENTS};
use super::figures::FIGURES;
use super::functions::FUNCTIONS;
use super::kinds::{KINDS, Kind};
use super::units::UNITS;
use super::{Key, Presence, Type};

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
        Kind::find(block)?
            .keys
            .iter()
            .find(|key| key.name == word)
            .map(|key| key.ty)
    }

    /// The kind of declaration whose names belong here, if it is just one.
    pub fn wanted_kind(self) -> Option<&'static str> {
        match (self.key_type(), self) {
            (Some(Type::Named(kind) | Type::Names(kind)), _) => Some(kind),
            (Some(Type::Target), _)
            | (
                None,
                Spot::Value {
                    word: "go" | "place",
                    ..
                },
            ) => Some("goal"),
            (
                None,
                Spot::Value {
                    word: "do" | "switch",
                    ..
                },
            ) => Some("plan"),
            _ => None,
        }
    }

    pub fn terms(self) -> Vec<Term> {
        let mut terms = Vec::new();
        match (self, self.key_type()) {
            (Spot::Item(block), _) => {
                let kind = Kind::find(block);
                let kinds = KINDS.iter().filter(|kind| kind.within.contains(&block));
                terms.extend(kinds.map(|kind| Term {
                    word: kind.name,
                    role: Role::Keyword,
                    form: kind.form(),
                    help: kind.help,
                }));
                terms.extend(kind.iter().flat_map(|kind| kind.keys).map(key_term));
                if block.is_empty() || kind.is_some_and(Kind::takes_callbacks) {
                    terms.extend(
                        CALLBACKS
                            .iter()
                            .filter(|row| block == "situation" || !row.0.starts_with("on "))
                            .map(keyword),
                    );
                }
                match (block, kind) {
                    ("", _) => terms.extend(TOP_LEVEL.iter().map(keyword)),
                    ("plan", _) | (_, None) => terms.extend(STATEMENTS.iter().map(keyword)),
                    _ => {}
                }
            }
            (_, Some(Type::OneOf(words))) => {
                terms.extend(words.iter().map(|&word| Term {
                    word,
                    role: Role::Value,
                    form: word.to_owned(),
                    help: "",
                }));
            }
            (Spot::Value { .. }, _) if self.wanted_kind().is_some_and(|kind| kind != "goal") => {}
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
