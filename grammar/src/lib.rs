//! The grammar of Throng's scenario language, and the parser derived from it.

/// Parses the shapes in `throng.pest`. It knows no kinds, keys or units.
#[derive(pest_derive::Parser)]
#[grammar = "../throng.pest"]
pub struct Grammar;
