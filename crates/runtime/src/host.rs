//! Functions that an embedding program lends to a scenario.

use crate::PersonId;
use std::sync::Arc;
use throng_bundle::{GlobalId, MapId, TableSlice};
use throng_layers::Vec2;

/// One execution of a `call` statement.
pub struct Call<'a> {
    pub arguments: &'a [f64],
    pub time: f64,
    /// The id, map and position of who calls; None at top level.
    pub caller: Option<(PersonId, MapId, Vec2)>,
    pub globals: &'a mut TableSlice<GlobalId, f64>,
}

pub type Function = Arc<dyn Fn(Call) + Send + Sync>;
