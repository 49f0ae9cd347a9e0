//! What smoke does in a run: the doses, and the margin between the time that each place stays
//! tenable (ASET) and the time for which it is needed (RSET).

mod aset;
mod margins;
mod stored;
mod watch;

pub use aset::hazes_at;
pub use margins::{MarginCell, MarginMap, Margins, WorstPlace};
pub use stored::{Incapacitation, SmokeRecord, SmokeReplay};
pub use watch::SmokeFigures;
pub(crate) use watch::{SmokeWatch, add_figures};
