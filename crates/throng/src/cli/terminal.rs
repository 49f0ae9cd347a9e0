//! Prints results, messages and progress. A closed pipe is not an error, so that a command whose
//! output goes to `head` still writes its files.

use super::{Failure, Outcome};
use crate::load::Messages;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};
use std::sync::OnceLock;

/// Why standard output could not be written, if it could not.
static LOST: OnceLock<String> = OnceLock::new();

/// Prints a result on standard output.
pub(super) fn say(line: impl Display) {
    if let Some(error) = writeln!(stdout(), "{line}")
        .err()
        .filter(|error| error.kind() != ErrorKind::BrokenPipe)
    {
        LOST.get_or_init(|| error.to_string());
    }
}

/// Fails if results were lost on their way out, as to a full disk.
pub(super) fn check_output() -> Outcome {
    LOST.get().map_or(Ok(()), |cause| {
        Err(Failure::Other.saying(
            format!("cannot write the output: {cause}"),
            "check where it is sent",
        ))
    })
}

pub(super) fn say_json(value: &serde_json::Value) {
    say(format!("{value:#}"));
}

/// Prints a remark on standard error.
pub(super) fn note(line: impl Display) {
    let _ = writeln!(stderr(), "{line}");
}

pub(super) fn show(messages: &Messages) {
    for message in messages.render(wants_colour()) {
        note(format!("{message}\n"));
    }
}

fn wants_colour() -> bool {
    // A Windows console prints escape codes as they are, unless it is asked to obey them.
    stderr().is_terminal()
        && !anstyle_query::no_color()
        && anstyle_query::windows::enable_ansi_colors().unwrap_or(true)
}

/// Blanks the control characters in an author's text, which a terminal would obey.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub(super) fn size(bytes: usize) -> String {
    if bytes < 1_000_000 {
        format!("{} kB", bytes.div_ceil(1000))
    } else {
        format!("{:.1} MB", bytes as f64 / 1e6)
    }
}

/// A progress bar. It is drawn on standard error, if that is a terminal.
pub(super) fn bar(length: usize, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
    ProgressBar::new(length as u64)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear)
}

pub(super) fn progress(count: usize, things: &'static str) -> ProgressBar {
    bar(count, "{bar:30} {pos} of {len} {msg}, {eta} left").with_message(things)
}
