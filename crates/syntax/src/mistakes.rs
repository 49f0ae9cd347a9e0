//! Turns a parse failure into words that an author can act on. No grammar rule's name leaves this
//! file.

use crate::{Diagnostic, FileId, Span};
use pest::error::{Error, ErrorVariant, InputLocation};
use throng_grammar::Rule;

const LOOP: &str = "a loop is `for n in 1..3 { ... }`, with one name; the key `for` needs a colon";

/// Explains the failure to parse the item that starts at `start` in `text`.
pub(crate) fn explain(file: FileId, text: &str, start: usize, error: &Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let before = text[start..start + offset].trim_end();
    let rest = &text[start + offset..];
    let token = first_token(rest);
    let at_end = token.is_empty() || token == "#";
    let at = if at_end {
        start + before.len()
    } else {
        start + offset
    };
    let span = Span::new(file, at..at + if at_end { 0 } else { token.len() });
    let found = if at_end {
        "the end of the line".to_owned()
    } else {
        format!("`{token}`")
    };

    let wants = |rule: Rule| expected.contains(&rule);
    let wanted = if before.is_empty() {
        "a declaration, an entry or a statement"
    } else if wants(Rule::expression)
        || wants(Rule::enclosed)
        || wants(Rule::argument)
        || wants(Rule::prefix)
    {
        "a value"
    } else if wants(Rule::kw_in) && !wants(Rule::EOI) {
        "`in`"
    } else if wants(Rule::close_round) && !wants(Rule::parameter) {
        "`,` or `)`"
    } else if wants(Rule::close_square) {
        "`,` or `]`"
    } else if wants(Rule::EOI) && wants(Rule::equals) {
        if before.contains(char::is_whitespace) {
            "`{` or `=`"
        } else {
            "`:`, a name or `{`"
        }
    } else if wants(Rule::EOI) {
        "a comma or a new line"
    } else if wants(Rule::block) {
        "`{`"
    } else if wants(Rule::equals) {
        "`=`"
    } else if wants(Rule::name) || wants(Rule::path) || wants(Rule::parameter) {
        "a name"
    } else if wants(Rule::text) {
        "a text in double quotes"
    } else {
        "nothing more"
    };
    let hint = hint(before, rest, token, wanted).map(str::to_owned);
    Diagnostic::error(span, format!("expected {wanted}, found {found}")).hints(hint)
}

fn first_token(rest: &str) -> &str {
    let word = rest
        .find(|c: char| !c.is_alphanumeric() && c != '_')
        .unwrap_or(rest.len());
    let pair = ["&&", "||", "//", "/*", "=="]
        .iter()
        .any(|pair| rest.starts_with(pair));
    match rest.chars().next() {
        None | Some('\n' | '\r') => "",
        Some(_) if word > 0 => &rest[..word],
        Some(_) if pair => &rest[..2],
        Some(c) => &rest[..c.len_utf8()],
    }
}

/// What people who write this usually mean.
fn hint(before: &str, rest: &str, token: &str, wanted: &str) -> Option<&'static str> {
    let in_loop = before.starts_with("for ") || before == "for";
    Some(match token {
        _ if in_loop && wanted != "a value" => LOOP,
        "." if rest.starts_with("...") => "a range has two dots, like `1..3`",
        "//" | "/*" => "a comment starts with `#`",
        "&&" => "write `and`",
        "||" | "|" => "write `or` between conditions, and `+` between regions",
        "!" => "write `not`",
        "'" | "‘" | "„" | "”" => "a text stands in double quotes, like \"this\"",
        "−" | "–" => "this is a typographic dash; write `-`",
        "else" if before.is_empty() => "`else` follows the `}` of an `if`",
        "+" | "-" | "&" | "*" | "and" | "or" if before.is_empty() => {
            "to go on with the line above, put the operator at the end of that line"
        }
        "=" if wanted == "a comma or a new line" || wanted == "`{`" => "to compare, write `==`",
        ":" if wanted == "`{` or `=`" => {
            "a declaration is `kind name = value` or `kind name { key: value }`"
        }
        ":" if rest[1..].starts_with(|c: char| c.is_ascii_digit())
            && before.ends_with(|c: char| c.is_ascii_digit()) =>
        {
            "a time is a number with a unit, like `90 s` or `1 min + 30 s`"
        }
        ":" => "entries on one line need a comma between them",
        "-" if wanted == "`{` or `=`" => "a name may hold `_` but not `-`",
        _ if before.is_empty() && rest.starts_with(|c: char| c.is_ascii_digit()) => {
            "a comma ends the entry: a decimal number has a point, like 1.5, \
             and thousands have no mark, like 1000"
        }
        _ => match wanted {
            "`:`, a name or `{`" => "an entry is `key: value`",
            "`{` or `=`" => {
                "a declaration is `kind name = value` or `kind name { key: value }`, \
                 and a name is one word"
            }
            "a comma or a new line" => {
                "entries end at a comma or a new line; parts of a value need an operator"
            }
            "`,` or `)`" | "`,` or `]`" => "values in brackets need a comma between them",
            "a value" => {
                "a value is a number, a name, a \"text\", a (point), \
                 a [list] or a function's result"
            }
            "`in`" => "a list is made like `[2 * n for n in 1..3]`",
            "`{`" => "the statements stand between `{` and `}`",
            _ => return None,
        },
    })
}
