//! Smoke on the pages: its frames in the replay, the maps of the margin, and its own section.

pub(crate) mod film;
pub(crate) mod maps;
pub(crate) mod section;
