//! The formatter. It sets spaces and indents, and leaves tokens, comments and line breaks as the
//! author put them.

use crate::{Diagnostic, FileId};
use pest::Parser;
use std::collections::HashMap;
use throng_grammar::{Grammar, Rule};

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Word,
    /// A binary operator or `=`.
    Operator,
    Sign,
    /// The `..` of a range.
    Dots,
    /// A dot and a name after a bracket.
    Field,
    /// The bracket that opens a call's arguments, a function's parameters or an index.
    Arguments,
    Punctuation,
    Comment,
}

/// A token with the blanks that stood before it.
#[derive(Clone, Copy)]
struct Token<'a> {
    gap: &'a str,
    text: &'a str,
    class: Class,
}

impl Token<'_> {
    fn is_one_of(self, marks: &str) -> bool {
        matches!(self.class, Class::Punctuation | Class::Arguments) && marks.contains(self.text)
    }
}

/// The text in the standard layout, or its mistakes of syntax. It keeps a byte order mark, and CRLF
/// line breaks.
pub fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let mut diagnostics = Vec::new();
    crate::parse(file, text, &mut diagnostics);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(diagnostics);
    }
    let line_break = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let mut result = String::from(if text.starts_with('\u{FEFF}') {
        "\u{FEFF}"
    } else {
        ""
    });
    // For each open bracket: the indent of its line, and whether it is a block's.
    let mut open: Vec<(usize, bool)> = Vec::new();
    let mut goes_on = false;
    let mut blank = false;
    let mut begun = false;
    for line in lines(text) {
        let Some(&first) = line.first() else {
            blank = begun;
            continue;
        };
        let indent = match open.last() {
            Some(&(indent, _)) if first.is_one_of(")]}") => indent,
            Some(&(indent, is_block)) => indent + 1 + usize::from(goes_on && is_block),
            None => usize::from(goes_on),
        };
        result += if blank { line_break } else { "" };
        result += &"  ".repeat(indent);

        blank = false;
        begun = true;
        for (index, &token) in line.iter().enumerate() {
            result += match index.checked_sub(1) {
                Some(before) if !ends_per_metre(&line[..=index]) => gap(line[before], token),
                _ => "",
            };
            result += token.text;
            if token.is_one_of("([{") {
                open.push((indent, token.text == "{"));
            } else if token.is_one_of(")]}") {
                open.pop();
            }
            if token.class != Class::Comment {
                goes_on = token.class == Class::Operator || token.is_one_of(":");
            }
        }
        result += line_break;
    }
    Ok(result)
}

/// Whether these tokens end in a number and the unit `/m`, which the parser reads as a division.
fn ends_per_metre(tokens: &[Token]) -> bool {
    let [.., number, stroke, metre] = tokens else {
        return false;
    };
    let is_digit = |c: char| c.is_ascii_digit() || c == '.';
    number.text.starts_with(is_digit)
        && stroke.text == "/"
        && metre.text == "m"
        && metre.gap.is_empty()
}

fn gap<'a>(before: Token, token: Token<'a>) -> &'a str {
    match token.class {
        // Comments may be lined up.
        Class::Comment if !token.gap.is_empty() && token.gap.bytes().all(|byte| byte == b' ') => {
            token.gap
        }
        Class::Comment => " ",
        Class::Arguments | Class::Dots | Class::Field => "",
        _ if before.class == Class::Dots => "",
        _ if before.class == Class::Sign || before.is_one_of("([") || token.is_one_of(")],;:") => {
            ""
        }
        _ if before.is_one_of("{") && token.is_one_of("}") => "",
        _ => " ",
    }
}

/// The tokens of a text that parses, line by line.
fn lines(text: &str) -> Vec<Vec<Token<'_>>> {
    let mut starts = HashMap::new();
    for pair in Grammar::parse(Rule::file, text)
        .into_iter()
        .flat_map(|pairs| pairs.flatten())
    {
        let (class, length) = match pair.as_rule() {
            Rule::operator | Rule::equals => (Class::Operator, pair.as_str().len()),
            Rule::prefix if pair.as_str() != "not" => (Class::Sign, 1),
            Rule::arguments | Rule::parameters | Rule::index => (Class::Arguments, 1),
            Rule::dots => (Class::Dots, 2),
            Rule::field => (Class::Field, pair.as_str().len()),
            Rule::text | Rule::number | Rule::path | Rule::name => {
                (Class::Word, pair.as_str().len())
            }
            _ => continue,
        };
        starts
            .entry(pair.as_span().start())
            .or_insert((class, length));
    }
    let is_blank =
        |c: char| (c.is_whitespace() && c != '\n') || matches!(c, '\u{FEFF}' | '\u{200B}');
    let mut lines = Vec::new();
    let mut line = Vec::new();
    let mut rest = text;
    loop {
        let (gap, from) = rest.split_at(rest.len() - rest.trim_start_matches(is_blank).len());
        let Some(first) = from.chars().next() else {
            break;
        };
        let (class, length) = starts
            .get(&(text.len() - from.len()))
            .copied()
            .unwrap_or_else(|| match first {
                '#' => (
                    Class::Comment,
                    from.lines().next().unwrap_or(from).trim_end().len(),
                ),
                'a'..='z' => (
                    Class::Word,
                    from.find(|c: char| !c.is_ascii_lowercase())
                        .unwrap_or(from.len()),
                ),
                _ => (Class::Punctuation, first.len_utf8()),
            });
        match first {
            '\n' => lines.push(std::mem::take(&mut line)),
            _ => line.push(Token {
                gap,
                text: &from[..length],
                class,
            }),
        }
        rest = &from[length..];
    }
    lines.push(line);
    lines
}
