//! Checks a declaration's entries, or a call's arguments, against their row of the schema.

use super::value::FromValue;
use super::{Checker, Value};
use crate::context::{Checked, Reported};
use crate::schema::functions::Function;
use crate::schema::kinds::{KINDS, Kind};
use crate::schema::{Key, Presence, Type, with_article};
use crate::scope::{check_shape, name_of, nested};
use throng_syntax::tree::{Argument, Declaration, Expr, ItemKind, Word};
use throng_syntax::{Diagnostic, Span, did_you_mean, listed};

/// Checked values by key, with defaults filled in.
pub(crate) struct Entries {
    /// The head of the declaration, or the whole call.
    pub span: Span,
    /// A default has no span.
    values: Vec<(&'static str, Value, Option<Span>)>,
}

impl Entries {
    pub(crate) fn optional<T: FromValue>(&self, key: &str) -> Option<T> {
        self.value(key).map(Value::to)
    }

    /// The value of a key that is required or has a default.
    pub(crate) fn get<T: FromValue>(&self, key: &str) -> T {
        self.optional(key)
            .expect("the schema table requires this key or gives it a default")
    }

    /// The declarations that a list names, or none if it is left out.
    pub(crate) fn names<Id: FromValue>(&self, key: &str) -> Vec<Id> {
        self.optional::<Vec<(Id, Span)>>(key)
            .unwrap_or_default()
            .into_iter()
            .map(|(index, _)| index)
            .collect()
    }

    pub(crate) fn value(&self, key: &str) -> Option<&Value> {
        self.values
            .iter()
            .find(|entry| entry.0 == key)
            .map(|entry| &entry.1)
    }

    /// Where the author wrote this key's value, if they did.
    pub(crate) fn written(&self, key: &str) -> Option<Span> {
        self.values.iter().find(|entry| entry.0 == key)?.2
    }

    /// The best place to point at for this key.
    pub(crate) fn span_of(&self, key: &str) -> Span {
        self.written(key).unwrap_or(self.span)
    }
}

/// What has keys, for messages.
struct Holder<'a> {
    name: String,
    keys: &'static [Key],
    /// How a call reads.
    form: Option<&'a str>,
    span: Span,
}

impl Checker<'_> {
    pub(crate) fn entries(&mut self, declaration: &Declaration) -> Checked<Entries> {
        let kind = Kind::find(&declaration.kind.text).ok_or(Reported)?;
        let mut given = Vec::new();
        let mut whole = true;
        for item in declaration.items() {
            match &item.kind {
                ItemKind::Entry(key, value) => given.push((key.clone(), value)),
                ItemKind::Broken(_) => whole = false,
                ItemKind::Callback(..) if kind.takes_callbacks() => {}
                ItemKind::Declaration(inner)
                    if Kind::find(&inner.kind.text)
                        .is_some_and(|k| k.within.contains(&kind.name)) =>
                {
                    whole &= self.nested_is_sound(declaration, inner);
                }
                other => {
                    whole = false;
                    self.context.report(misplaced(kind, other, item.span));
                }
            }
        }
        let holder = Holder {
            name: with_article(kind.name),
            keys: kind.keys,
            form: None,
            span: declaration.head(),
        };
        self.bind(&holder, given, whole)
    }

    /// Checks a nested declaration's shape, and that no earlier one beside it has its name.
    fn nested_is_sound(&mut self, holder: &Declaration, inner: &Declaration) -> bool {
        let shape = Kind::find(&inner.kind.text).map_or(Ok(()), |kind| check_shape(kind, inner));
        let mut earlier =
            nested(holder, &inner.kind.text).take_while(|other| other.kind.span != inner.kind.span);
        let twin = earlier
            .find(|other| inner.name.is_some() && name_of(other) == name_of(inner))
            .map(|first| {
                let error = Diagnostic::error(
                    inner.head(),
                    format!(
                        "{} `{}` is declared twice here",
                        inner.kind.text,
                        name_of(inner)
                    ),
                );
                error
                    .related(first.head(), "first declared here")
                    .hint("rename or remove one of them")
            });
        shape
            .err()
            .map(|fault| *fault)
            .or(twin)
            .map(|fault| self.context.report(fault))
            .is_none()
    }

    /// The entries of a kind with every key left out.
    pub(crate) fn default_entries(&mut self, kind: &str, span: Span) -> Checked<Entries> {
        let keys = Kind::find(kind).ok_or(Reported)?.keys;
        self.bind(
            &Holder {
                name: with_article(kind),
                keys,
                form: None,
                span,
            },
            Vec::new(),
            true,
        )
    }

    pub(super) fn arguments(
        &mut self,
        function: &Function,
        arguments: &[Argument],
        span: Span,
    ) -> Checked<Entries> {
        let (name, form) = (format!("`{}`", function.name), function.form());
        let mut given = Vec::new();
        for (position, Argument { label, value }) in arguments.iter().enumerate() {
            let key = match (label, function.parameters.get(position)) {
                (Some(label), _) => label.as_name().cloned(),
                (None, parameter) => parameter.map(|key| Word {
                    text: key.name.to_owned(),
                    span: value.span,
                }),
            };
            let Some(key) = key else {
                let (span, message) = match label {
                    Some(label) => (
                        label.span,
                        "only a name can stand before this colon".to_owned(),
                    ),
                    None => (
                        value.span,
                        format!(
                            "{name} takes {position} values, but gets {}",
                            arguments.len()
                        ),
                    ),
                };
                return self.fail(
                    span,
                    message,
                    format!("write `{form}`, with points as `(x, y)` and decimals as `1.5`"),
                );
            };
            given.push((key, value));
        }
        self.bind(
            &Holder {
                name,
                keys: function.parameters,
                form: Some(&form),
                span,
            },
            given,
            true,
        )
    }

    /// Unless the list is `whole`, a missing key may be the one that was refused, and is not reported again.
    fn bind(
        &mut self,
        holder: &Holder,
        given: Vec<(Word, &Expr)>,
        mut whole: bool,
    ) -> Checked<Entries> {
        let mut entries = Entries {
            span: holder.span,
            values: Vec::new(),
        };
        let mut seen: Vec<&Word> = Vec::new();
        let mut sound = whole;
        for (word, expr) in &given {
            let value = match (
                holder.keys.iter().find(|key| key.name == word.text),
                seen.iter().find(|w| w.text == word.text),
            ) {
                (None, _) => {
                    whole = false;
                    self.context.fail(unknown_key(holder, word))
                }
                (_, Some(first)) => {
                    let error =
                        Diagnostic::error(word.span, format!("`{}` is given twice", word.text));
                    self.context.fail(
                        error
                            .related(first.span, "first given here")
                            .hint("remove one of them"),
                    )
                }
                (Some(key), None) => {
                    seen.push(word);
                    // Other declarations may name this region, and a plan is too dear to read twice.
                    let value = if key.ty == Type::Region {
                        self.once(expr, key, expr.span)
                    } else {
                        self.checked(expr, key)
                    };
                    value.map(|value| (key.name, value, Some(expr.span)))
                }
            };
            sound &= value.map(|value| entries.values.push(value)).is_ok();
        }
        for key in holder
            .keys
            .iter()
            .filter(|key| seen.iter().all(|word| word.text != key.name))
        {
            match key.presence {
                Presence::Default(text) => {
                    entries
                        .values
                        .push((key.name, self.default_value(text, key)?, None))
                }
                Presence::Required if whole => {
                    let example = key.ty.example().unwrap_or("...".to_owned());
                    let hint = holder
                        .form
                        .map_or(format!("add `{}: {example}`", key.name), |form| {
                            format!("write `{form}`")
                        });
                    return self.fail(
                        holder.span,
                        format!("{} needs `{}`", holder.name, key.name),
                        hint,
                    );
                }
                _ => {}
            }
        }
        if holder.keys.iter().any(|key| key.name == "map") && entries.value("map").is_none() {
            let regions = given
                .iter()
                .filter(|(word, _)| matches!(word.text.as_str(), "area" | "region"));
            let implied = regions
                .filter(|_| sound)
                .find_map(|(_, region)| self.map_named_in(region, 0));
            entries
                .values
                .extend(implied.map(|map| ("map", Value::Named("map", map), None)));
        }
        if sound { Ok(entries) } else { Err(Reported) }
    }

    fn default_value(&mut self, text: &'static str, key: &Key) -> Checked<Value> {
        if !self.defaults.contains_key(text) {
            let span = Span::new(self.context.sources.add("a default", text), 0..text.len());
            let expr = throng_syntax::parse_expression(
                span,
                &self.context.sources,
                &mut self.context.diagnostics,
            );
            self.defaults.insert(text, expr.ok_or(Reported)?);
        }
        self.checked(&self.defaults[text].clone(), key)
    }

    /// Which one of several keys that exclude each other is given.
    pub(crate) fn one_of(
        &mut self,
        entries: &Entries,
        keys: &[&'static str],
    ) -> Checked<Option<&'static str>> {
        let mut given = keys
            .iter()
            .filter_map(|&key| Some((key, entries.written(key)?)));
        match (given.next(), given.next()) {
            (Some((first, at)), Some((second, span))) => {
                let error = Diagnostic::error(
                    span,
                    format!("`{second}` cannot be given together with `{first}`"),
                );
                self.context.fail(
                    error
                        .related(at, format!("`{first}` is here"))
                        .hint("remove one of them"),
                )
            }
            (first, _) => Ok(first.map(|(key, _)| key)),
        }
    }
}

fn unknown_key(holder: &Holder, word: &Word) -> Diagnostic {
    let names = || holder.keys.iter().map(|key| key.name);
    let owner = KINDS
        .iter()
        .find(|kind| holder.form.is_none() && kind.keys.iter().any(|key| key.name == word.text));
    let hint = did_you_mean(&word.text, names()).unwrap_or_else(|| match owner {
        Some(kind) if holder.keys.is_empty() => format!("it is a key of `{}`", kind.name),
        Some(kind) => format!(
            "it is a key of `{}`; here there is {}",
            kind.name,
            listed(names(), "and")
        ),
        None => format!("there is {}", listed(names(), "and")),
    });
    Diagnostic::error(
        word.span,
        format!("{} has no key `{}`", holder.name, word.text),
    )
    .hint(hint)
}

fn misplaced(kind: &Kind, item: &ItemKind, span: Span) -> Diagnostic {
    let inside = with_article(kind.name);
    match item {
        ItemKind::Declaration(inner) if kind.keys.iter().any(|key| key.name == inner.kind.text) => {
            let key = &inner.kind.text;
            Diagnostic::error(inner.kind.span, format!("`{key}` needs a colon after it"))
                .hint(format!("write `{key}: ...`"))
        }
        ItemKind::Declaration(inner) if Kind::find(&inner.kind.text).is_some() => {
            Diagnostic::error(
                inner.head(),
                format!("`{}` cannot stand inside {inside}", inner.kind.text),
            )
            .hint("move it out, or add the `}` that is missing before it")
        }
        ItemKind::Declaration(inner) => {
            let nested = || {
                KINDS
                    .iter()
                    .filter(|other| other.within.contains(&kind.name))
                    .map(|other| other.name)
            };
            let known = || nested().chain(kind.keys.iter().map(|key| key.name));
            let hint = did_you_mean(&inner.kind.text, known())
                .unwrap_or_else(|| format!("there is {}", listed(known(), "and")));
            Diagnostic::error(
                inner.kind.span,
                format!("{inside} has no `{}`", inner.kind.text),
            )
            .hint(hint)
        }
        ItemKind::Statement(_) if kind.takes_callbacks() => Diagnostic::error(
            span,
            format!("a statement cannot stand directly inside {inside}"),
        )
        .hint("put it in a callback, like `when CONDITION { ... }`, or in a `plan`"),
        _ => Diagnostic::error(span, format!("this cannot stand inside {inside}")).hint(format!(
            "an entry is `key: value`, with {}",
            listed(kind.keys.iter().map(|key| key.name), "or")
        )),
    }
}
