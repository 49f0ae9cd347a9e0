//! Readers for the files that a script names. They take bytes or text and know nothing of the
//! language.

pub(crate) mod clock;
pub(crate) mod dxf;
pub(crate) mod fds;
pub(crate) mod linework;
pub(crate) mod moving_ai;
pub(crate) mod picture;
pub(crate) mod raster;
pub(crate) mod ros;
pub(crate) mod sheet;
pub(crate) mod starts;
pub(crate) mod text;
pub(crate) mod wkt;
pub(crate) mod yaml;

use std::ops::Range;

/// What is wrong with a file.
#[derive(Debug)]
pub(crate) struct Fault {
    pub message: String,
    pub hint: String,
    /// The bytes of the decoded text to point at.
    pub at: Option<Range<usize>>,
}

impl Fault {
    pub(crate) fn new(message: impl Into<String>, hint: impl Into<String>) -> Fault {
        Fault {
            message: message.into(),
            hint: hint.into(),
            at: None,
        }
    }

    pub(crate) fn at(self, at: Range<usize>) -> Fault {
        Fault {
            at: Some(at),
            ..self
        }
    }
}

/// The lines of a text, each with the bytes that it covers.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (&str, Range<usize>)> + Clone {
    text.split('\n').scan(0, |start, line| {
        let range = *start..*start + line.len();
        *start = range.end + 1;
        Some((line, range))
    })
}
