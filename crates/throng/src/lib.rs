//! Throng compiles a crowd scenario, steps it, and lets you watch.
//!
//! ```
//! let scenario = throng::Scenario::from_source(
//!     "map hall { walkable: rect(0, 0, 20, 10) }
//!      goal exit { area: rect(19, 4, 20, 6) }
//!      spawn { count: 50, area: rect(0, 0, 10, 10), goal: exit }",
//! )?;
//! let mut simulation = scenario.start()?;
//! while !simulation.is_finished() {
//!     simulation.step();
//!     for person in simulation.people() {
//!         let [x, y] = person.position();
//!         assert!((0.0..20.0).contains(&x) && (0.0..10.0).contains(&y));
//!     }
//! }
//! assert_eq!(simulation.summary().figure("agents.left"), Some(50.0));
//! # Ok::<(), throng::Error>(())
//! ```
//!
//! [`Scenario::load`] reads a script or a bundle from disk. The work is spread over the current
//! [rayon] thread pool, and the results do not depend on its size.
//!
//! This crate is the whole public interface. The `throng-*` crates beneath it may change in any
//! release.
//!
//! # Features
//!
//! The library needs none of them, so a program that embeds it can set `default-features = false`.
//!
//! | feature | what it adds |
//! |---|---|
//! | `cli` | the `throng` command, with its reports and studies |
//! | `server` | `throng watch` |
//! | `lsp` | `throng lsp` |
//! | `sqlite` | `--export sqlite` |
//!
//! [rayon]: https://docs.rs/rayon
#![warn(missing_docs)]

mod call;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod faults;
mod load;
#[cfg(feature = "lsp")]
mod lsp;
mod scenario;
mod simulation;

pub use call::Call;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
pub use error::Error;
pub use scenario::Scenario;
pub use simulation::{Person, Simulation, Snapshot, Summary};
