//! The library's error.

use crate::load::Messages;
use std::fmt;

/// A scenario could not be loaded or run. It displays as the command line would show it, with source lines and hints.
pub struct Error(pub(crate) Messages);

impl Error {
    pub(crate) fn saying(message: String) -> Error {
        Error(Messages::of(throng_syntax::Diagnostic::error(
            None, message,
        )))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0.render(false).join("\n\n"))
    }
}

/// The same as `Display`, since `main` and `unwrap` show an error this way.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
