//! The answers to the editor's requests.

use super::cursor::{offset, range, spot_after, word_at};
use super::documents::{Documents, path_of, tree_of};
use serde_json::{Value, json};
use std::path::PathBuf;
use throng_compiler::{Role, Spot};
use throng_syntax::Span;
use throng_syntax::tree::{Declaration, Item, ItemKind};

pub(super) struct Query<'a> {
    documents: &'a Documents,
    path: PathBuf,
    text: String,
    /// At the cursor, if the request has one.
    word: Span,
}

/// A name that the scenario declares.
struct Name {
    kind: String,
    name: String,
    /// The line that declares it.
    line: String,
    location: Value,
}

impl<'a> Query<'a> {
    pub(super) fn new(documents: &'a Documents, params: &Value) -> Option<Self> {
        let path = path_of(params["textDocument"]["uri"].as_str()?);
        let text = documents.text(&path);
        Some(Query {
            documents,
            path,
            word: word_at(&text, offset(&text, &params["position"]).unwrap_or(0)),
            text,
        })
    }

    fn spot(&self) -> Option<Spot<'_>> {
        spot_after(&self.text[..self.word.start as usize])
    }

    /// Those that can stand at a spot.
    fn names(&self, spot: Spot) -> Vec<Name> {
        let mut names = Vec::new();
        let scripts = self
            .documents
            .scripts_of(&self.documents.main_of(&self.path));
        for path in scripts
            .into_iter()
            .filter(|_| matches!(spot, Spot::Value { .. }))
        {
            let (text, uri) = (self.documents.text(&path), self.documents.uri_of(&path));
            let tree = tree_of(&text);
            let mut pending: Vec<_> = declarations(&tree.items).collect();
            while let Some((span, declaration)) = pending.pop() {
                pending.extend(declarations(declaration.items()));
                names.extend(declaration.name.as_ref().map(|name| {
                    Name {
                        kind: declaration.kind.text.clone(),
                        name: name.text.clone(),
                        line: text[span.range()]
                            .lines()
                            .next()
                            .unwrap_or("")
                            .chars()
                            .take(200)
                            .collect(),
                        location: json!({ "uri": uri, "range": range(&text, name.span) }),
                    }
                }));
            }
        }
        let fits = |name: &Name| {
            spot.wanted_kind()
                .is_none_or(|kind| [kind, "let", "param"].contains(&name.kind.as_str()))
        };
        names.into_iter().rev().filter(fits).collect()
    }

    fn meant(&self) -> Option<Vec<Name>> {
        Some(
            self.names(self.spot()?)
                .into_iter()
                .filter(|name| name.name == self.text[self.word.range()])
                .collect(),
        )
    }
}

fn declarations(items: &[Item]) -> impl Iterator<Item = (Span, &Declaration)> {
    items.iter().filter_map(|item| {
        if let ItemKind::Declaration(own) = &item.kind {
            Some((item.span, own))
        } else {
            None
        }
    })
}

pub(super) fn completion(query: &Query) -> Option<Value> {
    let spot = query.spot()?;
    let terms = spot.terms().into_iter().map(|term| {
        let (kind, suffix) = match term.role {
            Role::Function => (3, ""),
            Role::Key => (10, ": "),
            Role::Unit => (11, ""),
            Role::Value => (12, ""),
            Role::Keyword => (14, ""),
        };
        let text = format!("{}{suffix}", term.word);
        json!({ "label": term.word, "kind": kind, "insertText": text, "detail": term.form, "documentation": term.help })
    });
    let names = query
        .names(spot)
        .into_iter()
        .map(|name| json!({ "label": name.name, "kind": 6, "detail": name.line }));
    Some(names.chain(terms).collect())
}

pub(super) fn hover(query: &Query) -> Option<Value> {
    let (word, after) = (
        &query.text[query.word.range()],
        query.text[query.word.end as usize..].trim_start(),
    );
    let fits = |role: Role| {
        (role == Role::Key) == after.starts_with(':')
            && (role != Role::Function || after.starts_with('('))
    };
    let term = query
        .spot()?
        .terms()
        .into_iter()
        .find(|term| term.word.split(' ').next() == Some(word) && fits(term.role));
    let (form, help) = term
        .map(|term| (term.form, term.help))
        .or_else(|| Some((query.meant()?.pop()?.line, "")))?;
    let contents =
        json!({ "kind": "markdown", "value": format!("```throng\n{form}\n```\n{help}") });
    Some(json!({ "contents": contents, "range": range(&query.text, query.word) }))
}

pub(super) fn definition(query: &Query) -> Option<Value> {
    Some(
        query
            .meant()?
            .into_iter()
            .map(|name| name.location)
            .collect(),
    )
}

pub(super) fn outline(query: &Query) -> Option<Value> {
    fn symbols(text: &str, items: &[Item]) -> Value {
        let symbol = |(span, declaration): (Span, &Declaration)| {
            let name = declaration
                .name
                .as_ref()
                .or(declaration.title.as_ref())
                .filter(|name| !name.text.trim().is_empty());
            json!({
                "name": name.unwrap_or(&declaration.kind).text,
                "detail": declaration.kind.text,
                "kind": if declaration.block.is_some() { 23 } else { 13 },
                "range": range(text, span),
                "selectionRange": range(text, declaration.head()),
                "children": symbols(text, declaration.items()),
            })
        };
        declarations(items).map(symbol).collect()
    }
    Some(symbols(&query.text, &tree_of(&query.text).items))
}

pub(super) fn formatting(Query { text, .. }: &Query) -> Option<Value> {
    let formatted =
        Some(throng_syntax::format(0, text).ok()?).filter(|formatted| formatted != text);
    Some(
        formatted
            .iter()
            .map(|new| json!({ "range": range(text, Span::new(0, 0..text.len())), "newText": new }))
            .collect(),
    )
}
