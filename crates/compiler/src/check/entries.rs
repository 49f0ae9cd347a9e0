//! Checks a declaration's entries, or a call's arguments, against their table of keys.

use super::Checker;
use crate::context::{Checked, Reported, all};
use crate::fields::{Declared, Entries, Entry, Field, Written};
use crate::schema::kinds::Kind;
use crate::schema::{Key, Presence, Type};
use crate::scope::{Scope, check_shape, name_of, nested, twice};
use crate::value::Value;
use throng_syntax::tree::{Declaration, Expr, ItemKind, Word};
use throng_syntax::{Diagnostic, Span, did_you_mean, listed};

/// The declaration or the call that has the keys.
pub(super) struct Holder<'a> {
    /// What messages call it.
    pub name: String,
    pub keys: &'static [Key],
    /// For a call, how it is written.
    pub form: Option<&'a str>,
    pub span: Span,
}

/// A key and its value as the author wrote them.
pub(super) struct Given<'a> {
    pub key: Word,
    pub value: &'a Expr,
}

impl Checker<'_> {
    /// Reads a declaration, which must be of the struct's kind.
    pub(crate) fn read<D: Declared>(&mut self, declaration: &Declaration) -> Checked<D> {
        let mut entries = self.entries(D::KIND, declaration)?;
        Ok(D::read(name_of(declaration), &mut entries))
    }

    /// Reads every declaration of a kind, in the order of their ids.
    pub(crate) fn read_all<D: Declared>(&mut self) -> Checked<Vec<D>> {
        let scope = self.scope;
        all(scope
            .all(D::KIND)
            .iter()
            .map(|declaration| self.read(declaration)))
    }

    /// Reads a kind that applies to the whole scenario, if it is declared.
    pub(crate) fn read_single<D: Declared>(&mut self) -> Checked<Option<D>> {
        let mut read = self.read_all()?;
        if let Some(second) = self.scope.all(D::KIND).get(1) {
            let message = format!("`{}` is declared twice", D::KIND.name());
            return self.fail(
                second.head(),
                message,
                "it applies to the whole scenario; keep one",
            );
        }
        Ok(read.pop())
    }

    /// The same, with the defaults if it is not declared. Messages about those point at `span`.
    pub(crate) fn read_or_defaults<D: Declared>(&mut self, span: Span) -> Checked<D> {
        match self.read_single()? {
            Some(declared) => Ok(declared),
            None => self.read_defaults(span),
        }
    }

    /// Reads a declaration as if it stood at `span` with every key left out.
    pub(crate) fn read_defaults<D: Declared>(&mut self, span: Span) -> Checked<D> {
        let mut entries = self.bind(&self.holder(D::KIND, span), &[], true)?;
        Ok(D::read("", &mut entries))
    }

    fn holder(&self, kind: Kind, span: Span) -> Holder<'static> {
        Holder {
            name: kind.with_article(),
            keys: self.scope.schema(kind).keys,
            form: None,
            span,
        }
    }

    fn entries(&mut self, kind: Kind, declaration: &Declaration) -> Checked<Entries> {
        let mut given = Vec::new();
        let mut is_whole = true;
        for item in declaration.items() {
            match &item.kind {
                ItemKind::Entry(key, value) => given.push(Given {
                    key: key.clone(),
                    value,
                }),
                ItemKind::Broken(_) => is_whole = false,
                ItemKind::Callback(..) if kind.takes_callbacks() => {}
                ItemKind::Declaration(inner)
                    if Kind::of(inner).is_some_and(|inner| inner.parents().contains(&kind)) =>
                {
                    is_whole &= self.check_nested(declaration, inner).is_ok();
                }
                other => {
                    is_whole = false;
                    self.context
                        .report(misplaced(self.scope, kind, other, item.span));
                }
            }
        }
        self.bind(&self.holder(kind, declaration.head()), &given, is_whole)
    }

    /// Checks a nested declaration's shape, and that no earlier one beside it has its name.
    fn check_nested(&mut self, holder: &Declaration, inner: &Declaration) -> Checked<()> {
        let kind = Kind::of(inner).ok_or(Reported)?;
        check_shape(kind, inner).map_err(|fault| self.context.report(*fault))?;
        let name = name_of(inner);
        let mut earlier =
            nested(holder, kind).take_while(|other| other.kind.span != inner.kind.span);
        let Some(first) = earlier.find(|other| inner.name.is_some() && name_of(other) == name)
        else {
            return Ok(());
        };
        let message = format!("{} `{name}` is declared twice here", kind.name());
        self.context.fail(twice(message, inner, first))
    }

    /// Checks the given values and fills in the defaults. Unless the list `is_whole`, a missing key
    /// may be one that has been refused already, and is not reported again.
    pub(super) fn bind(
        &mut self,
        holder: &Holder,
        given: &[Given],
        mut is_whole: bool,
    ) -> Checked<Entries> {
        let blank = |key| Entry {
            key,
            value: None,
            written: None,
        };
        let mut entries: Vec<Entry> = holder.keys.iter().map(blank).collect();
        let mut is_sound = is_whole;
        let mut seen: Vec<&Word> = Vec::new();
        for Given {
            key: word,
            value: expr,
        } in given
        {
            let Some(entry) = entries.iter_mut().find(|entry| entry.key.name == word.text) else {
                self.context.report(unknown_key(self.scope, holder, word));
                is_whole = false;
                is_sound = false;
                continue;
            };
            if let Some(first) = seen.iter().find(|first| first.text == word.text) {
                let error = Diagnostic::error(word.span, format!("`{}` is given twice", word.text))
                    .related(first.span, "first given here")
                    .hint("remove one of them");
                self.context.report(error);
                is_sound = false;
                continue;
            }
            seen.push(word);
            entry.written = Some(expr.span);
            entry.value = match entry.key.ty {
                // Other declarations may name this region, and a plan is slow to read twice.
                Type::Region => self.once(expr, entry.key, expr.span).ok(),
                _ => self.checked(expr, entry.key).ok(),
            };
            is_sound &= entry.value.is_some();
        }
        for entry in entries.iter_mut().filter(|entry| entry.written.is_none()) {
            match entry.key.presence {
                Presence::Default(text) => entry.value = Some(self.default_value(text, entry.key)?),
                Presence::Required if is_whole => {
                    return self.context.fail(missing_key(holder, entry.key));
                }
                _ if entry.key.is_own_map && is_sound => {
                    entry.value = self.implied_map(holder, given)
                }
                _ => {}
            }
        }
        if !is_sound {
            return Err(Reported);
        }
        Ok(Entries {
            span: holder.span,
            rest: entries.into_iter(),
        })
    }

    /// The map that one of the given regions names.
    fn implied_map(&mut self, holder: &Holder, given: &[Given]) -> Option<Value> {
        let is_region = |given: &&Given| {
            holder
                .keys
                .iter()
                .any(|key| key.ty == Type::Region && key.name == given.key.text)
        };
        let map = given
            .iter()
            .filter(is_region)
            .find_map(|region| self.map_named_in(region.value, 0))?;
        Some(Value::Named(Kind::Map, map.into()))
    }

    /// The value of a default, which is given as source text.
    pub(crate) fn default_value(&mut self, text: &'static str, key: &Key) -> Checked<Value> {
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

    /// Refuses more than one of several keys that exclude each other.
    pub(crate) fn at_most_one(&mut self, keys: &[Option<Written>]) -> Checked<()> {
        let mut written = keys.iter().flatten();
        let Some((first, second)) = written.next().zip(written.next()) else {
            return Ok(());
        };
        let message = format!(
            "`{}` cannot be given together with `{}`",
            second.key, first.key
        );
        let error = Diagnostic::error(second.span, message)
            .related(first.span, format!("`{}` is here", first.key))
            .hint("remove one of them");
        self.context.fail(error)
    }

    /// Refuses any of `keys` unless `needed` is written too.
    pub(crate) fn only_with<T>(
        &mut self,
        needed: &Field<T>,
        keys: &[Option<Written>],
    ) -> Checked<()> {
        match keys.iter().flatten().next() {
            Some(Written { key, span }) if !needed.is_written => {
                let message = format!("`{key}` only applies together with `{}`", needed.key);
                self.fail(
                    *span,
                    message,
                    format!("add `{}: ...`, or remove it", needed.key),
                )
            }
            _ => Ok(()),
        }
    }
}

fn missing_key(holder: &Holder, key: &Key) -> Diagnostic {
    let hint = match holder.form {
        Some(form) => format!("write `{form}`"),
        None => {
            let example = key.ty.example().unwrap_or("...".to_owned());
            format!("add `{}: {example}`", key.name)
        }
    };
    Diagnostic::error(holder.span, format!("{} needs `{}`", holder.name, key.name)).hint(hint)
}

fn unknown_key(scope: &Scope, holder: &Holder, word: &Word) -> Diagnostic {
    let names = || holder.keys.iter().map(|key| key.name);
    let owner = scope
        .kinds_with_key(&word.text)
        .next()
        .filter(|_| holder.form.is_none());
    let hint = did_you_mean(&word.text, names()).unwrap_or_else(|| match owner.map(Kind::name) {
        Some(kind) if holder.keys.is_empty() => format!("it is a key of `{kind}`"),
        Some(kind) => format!(
            "it is a key of `{kind}`; here there is {}",
            listed(names(), "and")
        ),
        None => format!("there is {}", listed(names(), "and")),
    });
    let message = format!("{} has no key `{}`", holder.name, word.text);
    Diagnostic::error(word.span, message).hint(hint)
}

/// The error for an item that cannot stand in a declaration of this kind.
fn misplaced(scope: &Scope, kind: Kind, item: &ItemKind, span: Span) -> Diagnostic {
    let inside = kind.with_article();
    let schema = scope.schema(kind);
    match item {
        ItemKind::Declaration(inner) if schema.key(&inner.kind.text).is_some() => {
            let key = &inner.kind.text;
            Diagnostic::error(inner.kind.span, format!("`{key}` needs a colon after it"))
                .hint(format!("write `{key}: ...`"))
        }
        ItemKind::Declaration(inner) if Kind::of(inner).is_some() => Diagnostic::error(
            inner.head(),
            format!("`{}` cannot stand inside {inside}", inner.kind.text),
        )
        .hint("move it out, or add the `}` that is missing before it"),
        ItemKind::Declaration(inner) => {
            let nested = || {
                Kind::all()
                    .filter(|other| other.parents().contains(&kind))
                    .map(Kind::name)
            };
            let known = || nested().chain(schema.keys.iter().map(|key| key.name));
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
            listed(schema.keys.iter().map(|key| key.name), "or")
        )),
    }
}
