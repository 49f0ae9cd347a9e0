//! The recording: everyone's position in every frame, and the events between, streamed to a file.
//!
//! The file is a row of blocks (see [`blocks`]). The first is the [`Header`]. Then a block of
//! frames is always followed by the [`Outcome`] so far, so a file that a crash cut short opens up
//! to its last whole pair.
//!
//! Each block is a struct with named fields (see [`stored`]), and the header names the kinds of
//! event, their fields and the levels. A reader skips what it does not know, and gives a default
//! for what the file lacks. So additions need no new version, as long as they leave the meaning of
//! the rest as it is.

mod blocks;
mod events;
mod format1;
mod levels;
mod read;
mod stored;
#[cfg(test)]
mod tests;
mod track;
mod write;

pub use events::{Event, EventKind};
pub use levels::Level;
pub use read::{Frame, Person, Reader};
pub use stored::{Header, Outcome, Whereabouts};
pub use track::Track;
pub(crate) use write::Writer;
