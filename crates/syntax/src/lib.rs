//! Text to a tree with spans and comments, and diagnostics as data.
//!
//! The crate knows the shapes of the language and nothing of maps or agents. Broken input still
//! gives a tree.

mod brackets;
mod build;
mod copy;
mod diagnostic;
mod format;
mod mistakes;
mod parse;
mod source;
pub mod tree;

pub use brackets::MAX_NESTING;
pub use copy::InTurn;
pub use diagnostic::{Diagnostic, Severity, did_you_mean, listed};
pub use format::format;
pub use parse::{parse, parse_expression};
pub use source::{FileId, Location, Sources, Span, TurnId};
