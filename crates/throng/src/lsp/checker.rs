//! Compiles the open scripts on a thread of its own, so that a large map holds up no request.

use super::cursor::range;
use super::documents::{Documents, Overlay};
use lsp_server::{Message, Notification};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::mpsc::{Sender, channel};
use throng_compiler::{Cache, Compilation, compile_with};
use throng_syntax::Span;

/// Of the states that arrive during a compile, only the last is compiled.
pub(super) fn start(send: impl Fn(Message) + Send + 'static) -> std::io::Result<Sender<Documents>> {
    let (sender, states) = channel();
    std::thread::Builder::new()
        .stack_size(16 << 20)
        .spawn(move || {
            let (cache, mut marked) = (Cache::default(), Vec::<String>::new());
            while let Ok(first) = states.recv() {
                let mut found = check(&cache, &states.try_iter().last().unwrap_or(first));
                for uri in std::mem::replace(&mut marked, found.keys().cloned().collect()) {
                    found.entry(uri).or_default();
                }
                for (uri, diagnostics) in found {
                    let params = json!({ "uri": uri, "diagnostics": diagnostics });
                    send(
                        Notification::new("textDocument/publishDiagnostics".to_owned(), params)
                            .into(),
                    );
                }
            }
        })?;
    Ok(sender)
}

/// By the address of their file.
fn check(cache: &Cache, documents: &Documents) -> BTreeMap<String, Vec<Value>> {
    let mut found: BTreeMap<_, _> = documents
        .open()
        .map(|path| (documents.uri_of(path), Vec::new()))
        .collect();
    for main in documents
        .open()
        .map(|path| documents.main_of(path))
        .collect::<BTreeSet<_>>()
    {
        let (folder, name) = (
            main.parent().unwrap_or(&main),
            main.file_name().unwrap_or_default().to_string_lossy(),
        );
        let Compilation {
            diagnostics,
            sources,
            ..
        } = compile_with(cache, &Overlay(documents, folder), &name, &[]);
        let place = |span: Span| {
            (
                documents.uri_of(Path::new(sources.name(span.file))),
                range(sources.text(span.file), span),
            )
        };
        for diagnostic in diagnostics {
            let (uri, range) = diagnostic.span.map_or_else(
                || (documents.uri_of(&main), range("", Span::default())),
                place,
            );
            let related = diagnostic.related.iter().map(|(span, label)| {
                let (uri, range) = place(*span);
                json!({ "location": { "uri": uri, "range": range }, "message": label })
            });
            let hints: String = diagnostic
                .hints
                .iter()
                .map(|hint| format!("\nhelp: {hint}"))
                .collect();
            let entry = json!({
                "range": range,
                "severity": if diagnostic.is_error() { 1 } else { 2 },
                "source": "throng",
                "message": format!("{}{hints}", diagnostic.message),
                "relatedInformation": related.collect::<Value>(),
            });
            let entries = found.entry(uri).or_default();
            entries.extend((!entries.contains(&entry)).then_some(entry));
        }
    }
    found
}
