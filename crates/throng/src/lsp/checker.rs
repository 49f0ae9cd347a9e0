//! Compiles the open scripts on a thread of its own, so that a large map holds up no request.

use super::cursor::range;
use super::documents::{Documents, Overlay};
use lsp_server::{Message, Notification};
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location,
    PublishDiagnosticsParams, Range, Uri,
};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};
use throng_compiler::{Cache, compile_with};
use throng_syntax::Span;

/// Starts the thread. Send it the documents whenever they change.
pub(super) fn start(send: impl Fn(Message) + Send + 'static) -> std::io::Result<Sender<Documents>> {
    let (sender, states) = channel();
    std::thread::Builder::new()
        .stack_size(16 << 20)
        .spawn(move || follow(&states, &send))?;
    Ok(sender)
}

/// The diagnostics of one file.
struct Marked {
    uri: Uri,
    diagnostics: Vec<Diagnostic>,
}

/// The files that get diagnostics, by the text of their URIs.
#[derive(Default)]
struct Findings(BTreeMap<String, Marked>);

impl Findings {
    fn of_file(&mut self, uri: Uri) -> &mut Vec<Diagnostic> {
        let marked = self.0.entry(uri.as_str().to_owned()).or_insert(Marked {
            uri,
            diagnostics: Vec::new(),
        });
        &mut marked.diagnostics
    }
}

fn follow(states: &Receiver<Documents>, send: &dyn Fn(Message)) {
    let cache = Cache::default();
    let mut marked_before = Vec::new();
    while let Ok(first) = states.recv() {
        // Of the states that arrived during the last compile, only the latest matters.
        let documents = states.try_iter().last().unwrap_or(first);
        let mut findings = check(&cache, &documents);
        // The editor keeps a file's diagnostics until it is sent an empty list.
        let marked_now = findings.0.values().map(|file| file.uri.clone()).collect();
        for uri in std::mem::replace(&mut marked_before, marked_now) {
            findings.of_file(uri);
        }
        for Marked { uri, diagnostics } in findings.0.into_values() {
            let params = PublishDiagnosticsParams::new(uri, diagnostics, None);
            send(Notification::new(PublishDiagnostics::METHOD.to_owned(), params).into());
        }
    }
}

fn check(cache: &Cache, documents: &Documents) -> Findings {
    let mut findings = Findings::default();
    for uri in documents.open().filter_map(|path| documents.uri_of(path)) {
        findings.of_file(uri);
    }
    let mains = documents.open().map(|path| documents.main_of(path));
    for main in mains.collect::<BTreeSet<_>>() {
        check_scenario(cache, documents, &main, &mut findings);
    }
    findings
}

fn check_scenario(cache: &Cache, documents: &Documents, main: &Path, findings: &mut Findings) {
    let files = Overlay {
        documents,
        folder: main.parent().unwrap_or(main),
    };
    let name = main.file_name().unwrap_or_default().to_string_lossy();
    let compilation = compile_with(cache, &files, &name, &[]);
    let sources = &compilation.sources;
    let locate = |span: Span| {
        let uri = documents.uri_of(Path::new(sources.name(span.file)))?;
        Some(Location::new(uri, range(sources.text(span.file), span)))
    };
    let start_of_main = || Some(Location::new(documents.uri_of(main)?, Range::default()));
    for diagnostic in &compilation.diagnostics {
        let Some(location) = diagnostic.span.map_or_else(start_of_main, locate) else {
            continue;
        };
        let related = diagnostic.related.iter().filter_map(|(span, label)| {
            Some(DiagnosticRelatedInformation {
                location: locate(*span)?,
                message: label.to_string(),
            })
        });
        let mut message = diagnostic.message.clone();
        for hint in &diagnostic.hints {
            message += &format!("\nhelp: {hint}");
        }
        let entry = Diagnostic {
            range: location.range,
            severity: Some(if diagnostic.is_error() {
                DiagnosticSeverity::ERROR
            } else {
                DiagnosticSeverity::WARNING
            }),
            source: Some("throng".to_owned()),
            message,
            related_information: Some(related.collect()),
            ..Diagnostic::default()
        };
        // Two scenarios may include one script.
        let entries = findings.of_file(location.uri);
        if !entries.contains(&entry) {
            entries.push(entry);
        }
    }
}
