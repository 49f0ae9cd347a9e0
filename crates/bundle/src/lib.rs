//! The compiled scenario and its versioned file.
//!
//! The crate knows neither how a bundle is made nor how it is run. Each module holds the types of
//! one subject, and beside each type the checks that it must pass when it is loaded.

mod access;
mod agent;
mod bundle;
mod components;
mod derived;
mod draw;
mod expr;
mod file;
mod goal;
mod handbook;
mod ids;
mod knowledge;
mod lift;
mod map;
mod measure;
mod mixer;
mod movement;
mod network;
mod notes;
mod obstacles;

mod program;
mod scenario;
mod smoke;
mod social;
mod sources;
mod spawn;
mod stairs;
mod target;
mod validate;
mod variety;

pub use access::*;
pub use agent::*;
pub use bundle::Bundle;
pub use components::{Component, ComponentKind, Entry, Location};
pub use derived::Derived;
pub use draw::Draw;
pub use expr::{Binary, Environment, Expr, Guard, Input, Unary, holds};
pub use file::{FORMAT, LoadError};
pub use goal::*;
pub use handbook::Going;
pub use ids::*;
pub use knowledge::*;
pub use lift::*;
pub use map::*;
pub use measure::*;
pub use mixer::*;
pub use movement::*;
pub use network::*;
pub use notes::*;
pub use obstacles::*;
pub use program::*;
pub use scenario::*;
pub use smoke::*;
pub use social::*;
pub use sources::*;
pub use spawn::*;
pub use stairs::*;
pub use target::*;
pub use validate::Range;
pub use variety::*;
