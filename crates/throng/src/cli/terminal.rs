//! Printing. A closed pipe is never an error: the files matter, not the chatter.

use crate::load::Messages;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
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

/// On standard error, if that is a terminal.
pub(super) fn bar(length: usize, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
    ProgressBar::new(length as u64).with_style(style).with_finish(ProgressFinish::AndClear)
}

pub(super) fn progress(count: usize, things: &'static str) -> ProgressBar {
    bar(count, "{bar:30} {pos} of {len} {msg}, {eta} left").with_message(things)
}
