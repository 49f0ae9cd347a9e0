//! Places in a text: the protocol's lines and UTF-16 columns, and what stands before the cursor.

use lsp_types::{Position, Range};
use throng_compiler::Spot;
use throng_syntax::Span;

fn position(text: &str, offset: u32) -> Position {
    let before = &text[..offset as usize];
    let line = before.rsplit('\n').next().unwrap_or(before);
    Position {
        line: before.matches('\n').count() as u32,
        character: line.encode_utf16().count() as u32,
    }
}

pub(super) fn range(text: &str, span: Span) -> Range {
    Range::new(position(text, span.start), position(text, span.end))
}

/// The byte offset of a position. One past the end of its line is at that end.
pub(super) fn offset(text: &str, position: Position) -> usize {
    let lines_before = text.split_inclusive('\n').take(position.line as usize);
    let start: usize = lines_before.map(str::len).sum();
    let line = text[start..].lines().next().unwrap_or("");
    let mut column = 0;
    let passed = line.chars().take_while(|c| {
        column += c.len_utf16();
        column <= position.character as usize
    });
    start + passed.map(char::len_utf8).sum::<usize>()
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

/// A bracket that has not been closed.
struct Bracket {
    symbol: char,
    offset: usize,
    /// Where the item that holds the bracket starts.
    item_start: usize,
}

/// Where a text ends, as far as brackets and separators tell.
struct Nesting {
    /// From the outermost to the innermost.
    open: Vec<Bracket>,
    /// Where the item that is being typed starts.
    item_start: usize,
}

/// None if the text ends in a comment or a string.
fn nesting(text: &str) -> Option<Nesting> {
    let mut open: Vec<Bracket> = Vec::new();
    let mut item_start = 0;
    // The `"` or `#` that began the present string or comment.
    let mut quote = None;
    let mut last_symbol = ' ';
    for (offset, symbol) in text.char_indices() {
        let is_in_block = open.last().is_none_or(|bracket| bracket.symbol == '{');
        match symbol {
            '\n' => {
                quote = None;
                // After an operator, the item goes on in the next line.
                if is_in_block && !":=+-*/&<>".contains(last_symbol) {
                    item_start = offset + 1;
                }
            }
            '"' if quote == Some('"') && !text[..offset].ends_with('\\') => quote = None,
            _ if quote.is_some() => {}
            '"' | '#' => quote = Some(symbol),
            ',' | ';' if is_in_block => item_start = offset + 1,
            '(' | '[' | '{' => {
                open.push(Bracket {
                    symbol,
                    offset,
                    item_start,
                });
                if symbol == '{' {
                    item_start = offset + 1;
                }
            }
            ')' | ']' | '}' => {
                item_start = open.pop().map_or(item_start, |bracket| bracket.item_start)
            }
            _ => {}
        }
        if !symbol.is_whitespace() && quote.is_none() {
            last_symbol = symbol;
        }
    }
    quote.is_none().then_some(Nesting { open, item_start })
}

/// The local names in force at `offset`: the variables of the loops round it, and those of the
/// comprehensions and the parameters of the function in its own item. The innermost comes last.
pub(super) fn locals_at(text: &str, offset: usize) -> Vec<Span> {
    let Some(Nesting { open, item_start }) = nesting(&text[..offset]) else {
        return Vec::new();
    };
    let braces = open.iter().filter(|bracket| bracket.symbol == '{');
    let mut parts: Vec<_> = braces.map(|brace| brace.item_start..brace.offset).collect();
    let depth = open.len() - parts.len();
    parts.push(item_start..offset + rest_of_item(&text[offset..], depth));
    parts
        .into_iter()
        .flat_map(|part| locals_in(text, part))
        .collect()
}

/// How far an item goes on, from a place within so many round or square brackets.
fn rest_of_item(rest: &str, mut depth: usize) -> usize {
    let end = rest.find(|symbol| {
        match symbol {
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        matches!(symbol, '{' | '}') || (symbol == '\n' && depth == 0)
    });
    end.unwrap_or(rest.len())
}

/// The names that a part of the text binds, by `for NAME in` or by `let f(NAME, ...)`.
fn locals_in(text: &str, part: std::ops::Range<usize>) -> Vec<Span> {
    let mut in_heading = first_word(&text[part.clone()]) == "let";
    let mut depth = 0;
    let mut locals = Vec::new();
    for (offset, symbol) in text[part.clone()].char_indices() {
        let offset = part.start + offset;
        match symbol {
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            '=' if depth == 0 => in_heading = false,
            _ => {}
        }
        if !is_letter(symbol) || text[..offset].ends_with(is_letter) {
            continue;
        }
        let word = word_at(text, offset);
        let before = text[..offset].trim_end();
        let is_parameter = in_heading && depth == 1 && before.ends_with(['(', ',']);
        let is_variable = text[word_at(before, before.len()).range()] == *"for"
            && first_word(&text[word.end as usize..]) == "in";
        if is_parameter || is_variable {
            locals.push(word);
        }
    }
    locals
}

/// What can follow `before`, or None in a comment or a string. It uses no syntax tree, since a line
/// that is being typed seldom parses.
pub(super) fn spot_after(before: &str) -> Option<Spot<'_>> {
    let Nesting { open, item_start } = nesting(before)?;
    let kind_of = |brace: &Bracket| match first_word(&before[brace.item_start..brace.offset]) {
        // A block's brace may stand on a line of its own.
        "" => first_word(
            before[..brace.offset]
                .trim_end()
                .lines()
                .last()
                .unwrap_or(""),
        ),
        word => word,
    };
    // A `for` or an `if` holds what the block round it holds.
    let braces = open.iter().rev().filter(|bracket| bracket.symbol == '{');
    let mut blocks = braces.map(kind_of);
    let block = blocks
        .find(|word| !matches!(*word, "for" | "if" | "else"))
        .unwrap_or("");
    let call = open
        .last()
        .filter(|bracket| bracket.symbol == '(')
        .map(|bracket| &before[word_at(before, bracket.offset).range()]);
    let typed = before[item_start..].trim_end();
    let last_word = &typed[word_at(typed, typed.len()).range()];
    Some(match typed {
        "" => Spot::Item(block),
        _ if typed.ends_with('.') && !typed.ends_with("..") => Spot::AfterDot,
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
