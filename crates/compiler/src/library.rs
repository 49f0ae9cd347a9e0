//! The scripts that ship with Throng, which `include "std:NAME"` reads.

use throng_syntax::{did_you_mean, listed};

const PREFIX: &str = "std:";

/// Each path with its text.
const SCRIPTS: [(&str, &str); 5] = [
    ("std:imo", include_str!("../std/imo.throng")),
    ("std:lovreglio", include_str!("../std/lovreglio.throng")),
    ("std:pd7974", include_str!("../std/pd7974.throng")),
    ("std:people", include_str!("../std/people.throng")),
    ("std:wheelchairs", include_str!("../std/wheelchairs.throng")),
];

/// Whether a path names one of these scripts, rather than a file.
pub(crate) fn is_named_by(path: &str) -> bool {
    path.starts_with(PREFIX)
}

pub(crate) fn text(path: &str) -> Option<&'static str> {
    SCRIPTS
        .iter()
        .find(|(name, _)| *name == path)
        .map(|(_, text)| *text)
}

/// What to say of a path that names none of them.
pub(crate) fn hint(path: &str) -> String {
    let names = || SCRIPTS.iter().map(|(name, _)| *name);
    let all = format!("there is {}", listed(names(), "and"));
    match did_you_mean(path, names()) {
        Some(near) => format!("{near} In all {all}"),
        None => all,
    }
}
