//! Errors and warnings as data, and their rendering for a terminal.

use crate::{Sources, Span};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// One thing to tell the author.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// None only when there is no text to point at, as for a script that cannot be read.
    pub span: Option<Span>,
    /// Other places that bear on it.
    pub related: Vec<(Span, String)>,
    pub hints: Vec<String>,
}

impl Diagnostic {
    pub fn error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        let span = span.into();
        let message = message.into();
        Diagnostic {
            severity: Severity::Error,
            message,
            span,
            related: Vec::new(),
            hints: Vec::new(),
        }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Warning,
            ..Diagnostic::error(span, message)
        }
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    pub fn hints(mut self, hints: impl IntoIterator<Item = String>) -> Self {
        self.hints.extend(hints);
        self
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The message with its source lines, carets and hints.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = if self.is_error() {
            Level::ERROR
        } else {
            Level::WARNING
        };
        let snippet =
            |span: Span| Snippet::source(sources.text(span.file)).path(sources.name(span.file));
        let mut group = Group::with_title(level.primary_title(&self.message));
        let mut elsewhere = Vec::new();
        if let Some(span) = self.span {
            let mut main = snippet(span).annotation(AnnotationKind::Primary.span(span.range()));
            for (other, label) in &self.related {
                let annotation = AnnotationKind::Context.span(other.range()).label(label);
                match other.file == span.file {
                    true => main = main.annotation(annotation),
                    false => elsewhere.push(snippet(*other).annotation(annotation)),
                }
            }
            group = group.element(main).elements(elsewhere);
        }
        group = group.elements(self.hints.iter().map(|hint| Level::HELP.message(hint)));
        if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        }
        .render(&[group])
    }
}

/// A hint that names the candidate nearest to `written`, if one is near enough to be what was
/// meant.
pub fn did_you_mean<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let lower: String = written.to_lowercase().chars().take(64).collect();
    let allowed = (lower.chars().count() / 3).max(1);
    let distance = |candidate: &str| {
        let candidate: String = candidate.to_lowercase().chars().take(64).collect();
        let edits = strsim::osa_distance(&lower, &candidate);
        let shortened = lower.len().min(candidate.len()) >= 3
            && (candidate.starts_with(&lower) || lower.starts_with(&candidate));
        if shortened { edits.min(allowed) } else { edits }
    };
    let others = candidates
        .into_iter()
        .filter(|&candidate| candidate != written);
    let (edits, best) = others
        .map(|candidate| (distance(candidate), candidate))
        .min()?;
    (edits <= allowed && edits < lower.chars().count()).then(|| format!("did you mean `{best}`?"))
}

/// Names in backticks as a list in prose, such as "`a`, `b` or `c`".
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>, last_joint: &str) -> String {
    const MOST: usize = 24;
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if names.len() > MOST {
        let more = format!("{} more", names.len() - MOST);
        names.truncate(MOST);
        names.push(more);
    }
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {last_joint} {last}", rest.join(", "))
        }
        _ => names.concat(),
    }
}
