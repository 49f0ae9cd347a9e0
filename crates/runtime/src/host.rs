//! Functions that an embedding program lends to a scenario.

use crate::people::PersonId;
use std::sync::Arc;
use throng_bundle::{GlobalId, MapId, TableSlice};
use throng_layers::Vec2;

/// One execution of a `call` statement.
pub struct Call<'a> {
    pub arguments: &'a [f64],
    pub time: f64,
    /// None for a top-level callback.
    pub caller: Option<Caller>,
    pub globals: &'a mut TableSlice<GlobalId, f64>,
}

/// The person who carries out a `call`.
#[derive(Clone, Copy)]
pub struct Caller {
    pub id: PersonId,
    pub map: MapId,
    pub position: Vec2,
}

pub type Function = Arc<dyn Fn(Call) + Send + Sync>;
