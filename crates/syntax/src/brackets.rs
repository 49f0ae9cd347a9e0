//! A pass before parsing that matches brackets and quotes.
//!
//! A grammar notices a missing bracket far from where it is missing, and recurses as deep as the
//! input nests. This pass names the bracket, bounds the depth, and blanks the damaged declaration
//! so that the others still parse.

use crate::{Diagnostic, FileId, Span};

/// How deep brackets of any kind may nest.
pub const MAX_NESTING: usize = 48;
/// After this many errors the rest of the file is skipped: each costs another scan.
const MOST_ERRORS: usize = 20;

pub(crate) struct Scan {
    /// The text with every damaged declaration replaced by spaces.
    pub balanced: String,
    pub skipped: Vec<Span>,
    pub comments: Vec<Span>,
}

pub(crate) fn scan(file: FileId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> Scan {
    let mut scan = Scan {
        balanced: text.to_owned(),
        skipped: Vec::new(),
        comments: Vec::new(),
    };
    let mut from = 0;
    while let Err((start, diagnostic)) = scan_from(file, text, from, &mut scan.comments) {
        let at = diagnostic.span.map_or(start, |span| span.start as usize);
        from = if scan.skipped.len() < MOST_ERRORS {
            next_declaration(text, at)
        } else {
            text.len()
        };
        diagnostics.push(diagnostic);
        scan.comments
            .retain(|comment| (comment.start as usize) < start);
        scan.balanced
            .replace_range(start..from, &" ".repeat(from - start));
        scan.skipped.push(Span::new(file, start..from));
    }
    scan
}

/// The line break before the first line after `from` that starts with a letter in its first column.
fn next_declaration(text: &str, from: usize) -> usize {
    let starts_one = |at: &usize| text[at + 1..].starts_with(char::is_alphabetic);
    text[from..]
        .match_indices('\n')
        .map(|(at, _)| from + at)
        .find(starts_one)
        .unwrap_or(text.len())
}

/// On a mistake, gives where the top-level item that holds it starts.
fn scan_from(
    file: FileId,
    text: &str,
    from: usize,
    comments: &mut Vec<Span>,
) -> Result<(), (usize, Diagnostic)> {
    let span = |at: usize, c: char| Span::new(file, at..at + c.len_utf8());
    let unclosed = |(at, c): (usize, char)| {
        Diagnostic::error(span(at, c), format!("this `{c}` is never closed"))
            .hint(format!("add a `{}`", closer(c)))
    };
    let mut open: Vec<(usize, char)> = Vec::new();
    let mut item = from;
    let mut at = from;
    while let Some(c) = text[at..].chars().next() {
        let mut next = at + c.len_utf8();
        match c {
            '\n' if open.is_empty() => item = next,
            '#' => {
                next = at + text[at..].find('\n').unwrap_or(text.len() - at);
                comments.push(Span::new(file, at..at + text[at..next].trim_end().len()));
            }
            '"' | '“' => {
                let error = || {
                    (
                        item,
                        unclosed((at, c)).hint("a text ends on the line where it starts"),
                    )
                };
                next += text_length(&text[next..], closer(c)).ok_or_else(error)?;
            }
            '(' | '[' | '{' if open.len() == MAX_NESTING => {
                let error = Diagnostic::error(
                    span(at, c),
                    format!("brackets nest more than {MAX_NESTING} deep here"),
                );
                return Err((item, error.hint("give the inner parts names of their own")));
            }
            '(' | '[' | '{' => open.push((at, c)),
            ')' | ']' | '}' => match open.pop() {
                Some((_, opener)) if closer(opener) == c => {}
                Some(opener) if opener.1 != '{' => {
                    return Err((
                        item,
                        unclosed(opener).related(span(at, c), format!("this `{c}` comes first")),
                    ));
                }
                _ => {
                    let error =
                        Diagnostic::error(span(at, c), format!("this `{c}` closes nothing"));
                    return Err((
                        item,
                        error.hint("remove it, or add the bracket that it was meant to close"),
                    ));
                }
            },
            _ => {}
        }
        at = next;
    }
    open.first()
        .map_or(Ok(()), |&opener| Err((item, unclosed(opener))))
}

fn closer(opener: char) -> char {
    match opener {
        '(' => ')',
        '[' => ']',
        '{' => '}',
        '“' => '”',
        other => other,
    }
}

/// The length of a text's remainder with its closing quote.
fn text_length(rest: &str, quote: char) -> Option<usize> {
    let mut previous = ' ';
    for (at, c) in rest.char_indices().take_while(|&(_, c)| c != '\n') {
        if c == quote && !(quote == '"' && previous == '\\') {
            return Some(at + c.len_utf8());
        }
        previous = c;
    }
    None
}
