//! Functions that an embedding program lends to a scenario.

use std::sync::Arc;
use throng_layers::Vec2;

/// One execution of a `call` statement.
pub struct Call<'a> {
    pub arguments: &'a [f64],
    pub time: f64,
    /// The id, map and position of who calls; None at top level.
    pub caller: Option<(u32, u32, Vec2)>,
    pub globals: &'a mut [f64],
}

pub type Function = Arc<dyn Fn(Call) + Send + Sync>;
