//! The language as authors look it up: the reference page, and the editor's completion and hover.
//! Both are written from the tables that the checker uses.

pub(crate) mod reference;
mod statements;
pub(crate) mod vocabulary;
