//! A recorded run as one self-contained HTML page, and layers as pictures.
//!
//! The crate knows nothing of stepping: it reads only what a run folder holds.

mod answer;
mod assumptions;
mod behaviour;
mod canvas;
mod charts;
mod choices;
mod colour;
mod crowd;
mod curves;
mod governs;
mod heat;
mod hydraulic;
mod labels;
mod layers;
mod levels;
mod lifts;
mod live;
mod names;
mod obstacles;
mod opening;
mod page;
mod plan;
mod player;
mod provenance;
mod purpose;
mod queues;
mod replay;
mod rooms;
mod schedules;
mod service;
mod sheets;
mod shell;
mod sketch;
mod smoke;
mod stack;
mod study;
mod table;
mod words;

pub use answer::{evidence, headline, holdups, measure_figures};
pub use behaviour::service_figures;
pub use canvas::PNG_MARK;
pub use hydraulic::hydraulic_line;
pub use layers::Layer;
pub use lifts::lift_figures;
pub use live::{live_page, snapshot};
pub use page::{render, underlays};
pub use purpose::is_operation;
pub use rooms::{ListedRoom, rooms_drawing};
pub use shell::shell_word;
pub use study::{render_study, study_headline};
pub use words::{counted, duration};
