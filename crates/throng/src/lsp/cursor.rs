//! Places in a text: the protocol's lines and UTF-16 columns, and what stands before the cursor.

use serde_json::{Value, json};
use throng_compiler::Spot;
use throng_syntax::Span;

fn position(text: &str, offset: usize) -> Value {
    let before = &text[..offset];
    let line = before.rsplit('\n').next().unwrap_or(before);
    json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() })
}

pub(super) fn range(text: &str, span: Span) -> Value {
    json!({ "start": position(text, span.start as usize), "end": position(text, span.end as usize) })
}

/// A place past the end of its line is at that end.
pub(super) fn offset(text: &str, position: &Value) -> Option<usize> {
    let (line, mut column) = (
        position["line"].as_u64()? as usize,
        position["character"].as_u64()?,
    );
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let passed = text[start..]
        .lines()
        .next()
        .unwrap_or("")
        .chars()
        .take_while(|c| {
            column
                .checked_sub(c.len_utf16() as u64)
                .inspect(|&left| column = left)
                .is_some()
        });
    Some(start + passed.map(char::len_utf8).sum::<usize>())
}

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The word that touches a place; empty if there is none.
pub(super) fn word_at(text: &str, offset: usize) -> Span {
    let start = text[..offset].trim_end_matches(is_letter).len();
    let end = text.len() - text[offset..].trim_start_matches(is_letter).len();
    Span::new(0, start..end)
}

fn first_word(text: &str) -> &str {
    let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
    &text[word_at(text, 0).range()]
}

/// What can follow `before`; None in a comment or a text. It needs no tree, since a line being typed seldom parses.
pub(super) fn spot_after(before: &str) -> Option<Spot<'_>> {
    // Each open bracket, where it is, and where the item that holds it starts.
    let mut open: Vec<(char, usize, usize)> = Vec::new();
    let (mut item, mut quote, mut last) = (0, None, ' ');
    for (at, c) in before.char_indices() {
        let in_block = open.last().is_none_or(|bracket| bracket.0 == '{');
        match c {
            '\n' => {
                quote = None;
                item = if in_block && !":=+-*/&<>".contains(last) {
                    at + 1
                } else {
                    item
                };
            }
            '"' if quote == Some('"') && !before[..at].ends_with('\\') => quote = None,
            _ if quote.is_some() => {}
            '"' | '#' => quote = Some(c),
            ',' | ';' if in_block => item = at + 1,
            '(' | '[' => open.push((c, at, item)),
            '{' => open.push((c, at, std::mem::replace(&mut item, at + 1))),
            ')' | ']' | '}' => item = open.pop().map_or(item, |bracket| bracket.2),
            _ => {}
        }
        last = if c.is_whitespace() || quote.is_some() {
            last
        } else {
            c
        };
    }
    // A block's brace may stand on a line of its own.
    let head = |&(_, at, item): &(char, usize, usize)| match first_word(&before[item..at]) {
        "" => first_word(before[..at].trim_end().lines().last().unwrap_or("")),
        word => word,
    };
    let block = open
        .iter()
        .rfind(|bracket| bracket.0 == '{')
        .map_or("", head);
    let call = open
        .last()
        .filter(|bracket| bracket.0 == '(')
        .map(|bracket| &before[word_at(before, bracket.1).range()]);
    let typed = before[item..].trim_end();
    let last_word = &typed[word_at(typed, typed.len()).range()];
    quote.is_none().then(|| match typed {
        "" => Spot::Item(block),
        _ if typed.ends_with('.') => Spot::AfterDot,
        _ if !last_word.is_empty() && last_word.bytes().all(|byte| byte.is_ascii_digit()) => {
            Spot::AfterNumber
        }
        _ => Spot::Value {
            block,
            word: first_word(typed),
            call,
        },
    })
}
