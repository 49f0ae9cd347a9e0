//! Printing. A closed pipe is never an error: the files matter, not the chatter.

use crate::load::Messages;
use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr, stdout};

/// A result, on standard output.
pub(super) fn say(line: impl Display) {
    let _ = writeln!(stdout(), "{line}");
}

pub(super) fn say_json(value: &serde_json::Value) {
    say(format!("{value:#}"));
}

/// An aside, on standard error.
pub(super) fn note(line: impl Display) {
    let _ = writeln!(stderr(), "{line}");
}

pub(super) fn show(messages: &Messages) {
    let colour = stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    messages.render(colour).iter().for_each(|message| note(format!("{message}\n")));
}

/// An author's text with nothing in it that a terminal would obey.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub(super) fn size(bytes: usize) -> String {
    if bytes < 1_000_000 { format!("{} kB", bytes.div_ceil(1000)) } else { format!("{:.1} MB", bytes as f64 / 1e6) }
}
