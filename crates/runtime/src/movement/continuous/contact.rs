//! Bodies as constraints. No step brings two centres nearer than the bodies' depths allow.
//!
//! Everyone moves at once, so each of two may use half of the room between them.

use super::shape::half_depth;
use super::view::Scene;
use crate::column::Row;
use crate::people::Body;
use throng_layers::Vec2;

/// Rounds of sliding off the bodies in the way. A gap between two needs two.
const ROUNDS: usize = 2;

/// How far a walker may move toward one neighbour.
#[derive(Clone, Copy)]
struct Limit {
    /// A unit vector.
    toward: Vec2,
    room: f32,
}

/// The neighbours that one walker could run into in this step.
#[derive(Default)]
pub(crate) struct NearBodies(Vec<Limit>);

impl NearBodies {
    /// `reach` is the length of the step.
    pub(super) fn gather(
        &mut self,
        scene: &Scene,
        body: &Body,
        neighbours: impl Iterator<Item = Row>,
        reach: f32,
    ) {
        self.0.clear();
        let own = half_depth(body.radius);
        for row in neighbours {
            let other = &scene.view.appearances[row];
            let offset = other.place() - body.position;
            let distance = offset.length();
            let room = 0.5 * (distance - own - half_depth(other.radius()));
            if room < reach && distance > 1e-4 {
                self.0.push(Limit {
                    toward: offset * (1.0 / distance),
                    room: room.max(0.0),
                });
            }
        }
    }

    /// What is left of a step that slides along the bodies that it meets.
    pub(super) fn slide(&self, mut step: Vec2) -> Vec2 {
        for _ in 0..ROUNDS {
            for limit in &self.0 {
                step = step - limit.toward * (step.dot(limit.toward) - limit.room).max(0.0);
            }
        }
        step
    }

    /// The share of a step that can be taken. Rounding does not stop one that slides.
    pub(super) fn free_share(&self, step: Vec2) -> f32 {
        let share = |limit: &Limit| {
            let approach = step.dot(limit.toward);
            if approach > limit.room + 1e-6 {
                limit.room / approach
            } else {
                1.0
            }
        };
        self.0.iter().map(share).fold(1.0, f32::min)
    }
}
