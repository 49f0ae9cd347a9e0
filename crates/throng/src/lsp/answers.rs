//! The answers to the editor's requests.

use super::cursor::{locals_at, offset, range, spot_after, word_at};
use super::documents::{Documents, tree_of};
use super::params::Params;
use super::uris::path_of;
use lsp_types::{
    CompletionItem, CompletionItemKind, DocumentSymbol, Documentation, Hover, HoverContents,
    Location, MarkupContent, MarkupKind, SymbolKind, TextEdit,
};
use std::path::{Path, PathBuf};
use throng_compiler::{Role, Spot};
use throng_syntax::Span;
use throng_syntax::tree::{Declaration, Item, ItemKind};

/// At most this many characters of a declaration are shown.
const LONGEST_LINE: usize = 200;

/// The document that a request is about.
pub(super) struct Query<'a> {
    documents: &'a Documents,
    path: PathBuf,
    text: String,
    /// The word at the cursor, if the request has a cursor.
    word: Span,
}

/// A name that the scenario declares.
struct Name {
    kind: String,
    name: String,
    /// The line that declares it.
    line: String,
    location: Location,
}

impl<'a> Query<'a> {
    pub(super) fn new(documents: &'a Documents, params: &Params) -> Self {
        let path = path_of(&params.text_document.uri);
        let text = documents.text(&path);
        Query {
            documents,
            path,
            word: word_at(&text, offset(&text, params.position)),
            text,
        }
    }

    fn spot(&self) -> Option<Spot<'_>> {
        spot_after(&self.text[..self.word.start as usize])
    }

    /// The declared names that can stand at a spot.
    fn names(&self, spot: Spot) -> Vec<Name> {
        if !matches!(spot, Spot::Value { .. }) {
            return Vec::new();
        }
        let main = self.documents.main_of(&self.path);
        let mut names = Vec::new();
        for path in self.documents.scripts_of(&main) {
            self.add_names(&path, &mut names);
        }
        let fits = |name: &Name| {
            spot.wanted_kind()
                .is_none_or(|kind| [kind, "let", "param"].contains(&name.kind.as_str()))
        };
        names.into_iter().rev().filter(fits).collect()
    }

    /// The variables of loops and the parameters that are in force at the cursor.
    fn locals(&self) -> Vec<Name> {
        let text = &self.text;
        let local = |span: Span| {
            let before = &text[..span.start as usize];
            let line_start = before.rfind('\n').map_or(0, |end| end + 1);
            let line = text[line_start..].lines().next()?.trim();
            Some(Name {
                kind: "let".to_owned(),
                name: text[span.range()].to_owned(),
                line: line.chars().take(LONGEST_LINE).collect(),
                location: Location::new(self.documents.uri_of(&self.path)?, range(text, span)),
            })
        };
        let spans = locals_at(text, self.word.start as usize);
        spans.into_iter().filter_map(local).collect()
    }

    /// Adds the names that one script declares, at any depth.
    fn add_names(&self, path: &Path, names: &mut Vec<Name>) {
        let Some(uri) = self.documents.uri_of(path) else {
            return;
        };
        let text = self.documents.text(path);
        let tree = tree_of(&text);
        let cursor = (path == self.path).then_some(self.word);
        let mut pending = visible(&tree.items, cursor);
        while let Some(Found {
            span, declaration, ..
        }) = pending.pop()
        {
            pending.extend(visible(declaration.items(), cursor));
            let Some(name) = &declaration.name else {
                continue;
            };
            let line = text[span.range()].lines().next().unwrap_or("");
            names.push(Name {
                kind: declaration.kind.text.clone(),
                name: name.text.clone(),
                line: line.chars().take(LONGEST_LINE).collect(),
                location: Location::new(uri.clone(), range(&text, name.span)),
            });
        }
    }

    /// The declarations that the word at the cursor may mean.
    fn meanings(&self) -> Option<Vec<Name>> {
        let is_it = |name: &Name| name.name == self.text[self.word.range()];
        if let Some(local) = self.locals().into_iter().rfind(is_it) {
            return Some(vec![local]);
        }
        let mut names = self.names(self.spot()?);
        names.retain(is_it);
        Some(names)
    }
}

/// A declaration, with the innermost loop that holds it.
struct Found<'a> {
    span: Span,
    declaration: &'a Declaration,
    in_loop: Option<Span>,
}

/// The declarations among the items, also those in a `for`, an `if` or a callback.
fn declarations(items: &[Item], in_loop: Option<Span>) -> Vec<Found<'_>> {
    let mut found = Vec::new();
    for item in items {
        let in_loop = match &item.kind {
            ItemKind::Declaration(declaration) => {
                let span = item.span;
                found.push(Found {
                    span,
                    declaration,
                    in_loop,
                });
                continue;
            }
            ItemKind::For(..) => Some(item.span),
            _ => in_loop,
        };
        for block in item.blocks() {
            found.extend(declarations(&block.items, in_loop));
        }
    }
    found
}

/// The same without each `let` that is local to a loop which does not hold the cursor.
fn visible(items: &[Item], cursor: Option<Span>) -> Vec<Found<'_>> {
    let mut found = declarations(items, None);
    found.retain(
        |Found {
             declaration,
             in_loop,
             ..
         }| {
            let is_local = declaration.kind.text == "let" && declaration.indices.is_empty();
            !is_local || in_loop.is_none_or(|own| cursor.is_some_and(|cursor| own.holds(cursor)))
        },
    );
    found
}

pub(super) fn completion(query: &Query) -> Option<Vec<CompletionItem>> {
    let spot = query.spot()?;
    let terms = spot.terms().into_iter().map(|term| {
        let kind = match term.role {
            Role::Function => CompletionItemKind::FUNCTION,
            Role::Key => CompletionItemKind::PROPERTY,
            Role::Unit => CompletionItemKind::UNIT,
            Role::Value => CompletionItemKind::VALUE,
            Role::Keyword => CompletionItemKind::KEYWORD,
        };
        let suffix = if term.role == Role::Key { ": " } else { "" };
        CompletionItem {
            kind: Some(kind),
            insert_text: Some(format!("{}{suffix}", term.word)),
            documentation: Some(Documentation::String(term.help.to_owned())),
            ..CompletionItem::new_simple(term.word.to_owned(), term.form)
        }
    });
    let mut names = query.names(spot);
    if matches!(spot, Spot::Value { .. }) {
        names.extend(query.locals());
    }
    let names = names.into_iter().map(|name| CompletionItem {
        kind: Some(CompletionItemKind::VARIABLE),
        ..CompletionItem::new_simple(name.name, name.line)
    });
    Some(names.chain(terms).collect())
}

pub(super) fn hover(query: &Query) -> Option<Hover> {
    let word = &query.text[query.word.range()];
    let after = query.text[query.word.end as usize..].trim_start();
    let fits = |role: Role| {
        (role == Role::Key) == after.starts_with(':')
            && (role != Role::Function || after.starts_with('('))
    };
    let mut terms = query.spot()?.terms().into_iter();
    let term = terms.find(|term| term.word.split(' ').next() == Some(word) && fits(term.role));
    let markdown = |code: &str, help: &str| format!("```throng\n{code}\n```\n{help}");
    let mut own = query.meanings()?;
    // The script's own function wins over a built-in one.
    let heading = format!("let {word}(");
    let function = own.iter().find(|name| name.line.starts_with(&heading));
    let value = match (term, function) {
        (_, Some(function)) if after.starts_with('(') => markdown(&function.line, ""),
        (Some(term), _) => markdown(&term.form, term.help),
        (None, _) => markdown(&own.pop()?.line, ""),
    };
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent {
            kind: MarkupKind::Markdown,
            value,
        }),
        range: Some(range(&query.text, query.word)),
    })
}

pub(super) fn definition(query: &Query) -> Option<Vec<Location>> {
    let names = query.meanings()?.into_iter();
    Some(names.map(|name| name.location).collect())
}

pub(super) fn outline(query: &Query) -> Vec<DocumentSymbol> {
    symbols(&query.text, &tree_of(&query.text).items)
}

#[expect(deprecated, reason = "a symbol cannot be made without `deprecated`")]
fn symbols(text: &str, items: &[Item]) -> Vec<DocumentSymbol> {
    let symbol = |Found {
                      span, declaration, ..
                  }| {
        let name = declaration.name.as_ref().or(declaration.title.as_ref());
        let name = name.filter(|name| !name.text.trim().is_empty());
        DocumentSymbol {
            name: name.unwrap_or(&declaration.kind).text.clone(),
            detail: Some(declaration.kind.text.clone()),
            kind: match declaration.block {
                Some(_) => SymbolKind::STRUCT,
                None => SymbolKind::VARIABLE,
            },
            tags: None,
            deprecated: None,
            range: range(text, span),
            selection_range: range(text, declaration.head()),
            children: Some(symbols(text, declaration.items())),
        }
    };
    declarations(items, None).into_iter().map(symbol).collect()
}

/// None if the text does not parse.
pub(super) fn formatting(Query { text, .. }: &Query) -> Option<Vec<TextEdit>> {
    let formatted = throng_syntax::format(0, text).ok()?;
    if formatted == *text {
        return Some(Vec::new());
    }
    let whole = range(text, Span::new(0, 0..text.len()));
    Some(vec![TextEdit::new(whole, formatted)])
}
