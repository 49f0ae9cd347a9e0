//! The interface of a model that moves people anywhere on the floor.

use super::batch::{Batch, Chunk};
use super::posture::{Posture, SHOVE_SPEED};
use super::view::Scene;
use crate::cells::LANES;
use crate::column::Column;
use crate::movement::model::Newcomer;
use crate::people::Body;
use throng_layers::Vec2;

/// How people get along among each other. The type is what the model remembers of one person.
pub(crate) trait Steering: Copy + Default + Send + Sync {
    /// What it works out for the whole crowd before anyone moves.
    type Plan: Default + Sync;

    fn new(_newcomer: Newcomer) -> Self {
        Self::default()
    }

    /// The greatest speed in this step, pushes included, of someone who wants to walk at `speed`.
    fn top_speed(&self, speed: f32) -> f32 {
        speed.max(SHOVE_SPEED)
    }

    fn plan(
        _scene: &Scene,
        _bodies: &Column<Body>,
        _postures: &Column<Posture>,
        _states: &Column<Self>,
        _plan: &mut Self::Plan,
    ) {
    }

    /// How far each walker of a batch wants to move. `states` belongs to the rows of the chunk.
    /// It also turns the walkers, and updates how far they squeeze.
    fn displacements(
        scene: &Scene,
        plan: &Self::Plan,
        batch: &mut Batch,
        chunk: &mut Chunk,
        states: &mut [Self],
    ) -> [Vec2; LANES];

    /// In newtons per metre.
    fn pressure(&self) -> f32 {
        0.0
    }
}
