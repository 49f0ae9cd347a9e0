//! `throng check`.

use super::arguments::Input;
use super::terminal::{self, say, say_json};
use super::{Failure, Outcome};
use crate::load::{self, Messages};
use serde_json::{Value, json};
use throng_report::counted;
use throng_syntax::{Diagnostic, Span};

pub(super) fn check(input: &Input, as_json: bool) -> Outcome {
    let (bundle, mut messages) = load::load(&input.file, &input.settings.overrides());
    // A bundle has its warnings without their spans; its sources give them again.
    if let Some(bundle) = bundle
        .as_ref()
        .filter(|b| messages.diagnostics.is_empty() && !b.scenario.notes.warnings.is_empty())
    {
        messages = load::rebuild(&bundle.sources, &[]).1;
    }
    let errors = messages
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error())
        .count();
    let warnings = messages.diagnostics.len() - errors;
    if as_json {
        let all: Vec<Value> = messages
            .diagnostics
            .iter()
            .map(|diagnostic| to_json(diagnostic, &messages))
            .collect();
        say_json(&json!({ "ok": bundle.is_some(), "diagnostics": all }));
    } else {
        terminal::show(&messages);
        let errors = counted(errors as u64, "error", "errors");
        let warnings = counted(warnings as u64, "warning", "warnings");
        say(format!("{}: {errors}, {warnings}", input.file.display()));
    }
    bundle.map(drop).ok_or(Failure::BadInput)
}

fn to_json(diagnostic: &Diagnostic, messages: &Messages) -> Value {
    let start = diagnostic.span.map(|span| messages.sources.locate(span));
    let end = diagnostic.span.map(|span| {
        messages.sources.locate(Span {
            start: span.end,
            ..span
        })
    });
    json!({
        "severity": if diagnostic.is_error() { "error" } else { "warning" },
        "message": diagnostic.message,
        "file": start.map(|start| start.file),
        "line": start.map(|start| start.line),
        "column": start.map(|start| start.column),
        "end_line": end.map(|end| end.line),
        "end_column": end.map(|end| end.column),
        "hints": diagnostic.hints,
    })
}
