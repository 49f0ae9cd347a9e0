//! Up to eight bodies that take a step together, one in each lane of the vector kernels.

use super::continuous::Scene;
use super::neighbours::{Neighbours, Viewer};
use super::snapshot::LANES;
use super::squeezing::SHOVE_SPEED;
use super::walls::NearWalls;
use super::{social_force, velocity};
use crate::body::Body;
use fearless_simd::Simd;
use throng_bundle::Movement;
use throng_layers::{Field, Vec2};

#[derive(Default)]
pub(super) struct Walker {
    /// In its chunk.
    pub place: usize,
    pub wish: Vec2,
    pub speed: f32,
    /// The longest step that it may take.
    pub stride: f32,
    /// It faced away from its wish before the step.
    pub turns_back: bool,
    pub walls: NearWalls,
}

#[derive(Default)]
pub(super) struct Batch {
    walkers: [Walker; LANES],
    count: usize,
    /// Among all bodies. An empty lane has that of nobody.
    pub indices: [usize; LANES],
    pub neighbours: Neighbours,
    /// The most neighbours that any of them has.
    pub rounds: usize,
}

impl Batch {
    #[inline(always)]
    pub(super) fn walkers(&self) -> &[Walker] {
        &self.walkers[..self.count]
    }

    /// Takes in a body with the walls and the people near it, and says whether the batch is full.
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &mut self,
        simd: S,
        scene: &Scene,
        (index, place): (usize, usize),
        body: &Body,
    ) -> bool {
        let (bundle, wish, lane) = (scene.bundle, scene.snapshot.wish(index), self.count);
        let (speed, walker) = (scene.speed_of(body, wish), &mut self.walkers[lane]);
        let fastest = match bundle.scenario.movement {
            Movement::SocialForce => {
                social_force::top_speed(&scene.builds[body.slot as usize], speed)
            }
            _ => speed.max(SHOVE_SPEED),
        };
        let stride = (fastest * scene.clock.step as f32).min(Field::NEAR);
        (walker.place, walker.wish, walker.speed, walker.stride) = (place, wish, speed, stride);
        walker.turns_back = body.facing.dot(wish) < 0.0;
        walker
            .walls
            .gather(bundle, body, scene.snapshot.grounds[index].is_open, stride);
        if !scene.surroundings.gates.is_empty() {
            for door in scene.surroundings.shut_to(bundle, body, 2.0 + body.radius) {
                walker.walls.add_obstacle(&door.area, body, stride);
            }
        }
        if bundle.scenario.movement != Movement::Priority {
            let ahead = if bundle.scenario.movement == Movement::Velocity {
                wish * velocity::LOOK_AHEAD
            } else {
                Vec2::ZERO
            };
            let viewer = Viewer {
                index,
                map: body.map,
                position: body.position,
                ahead,
                screens: &walker.walls.screens,
            };
            self.neighbours.list(simd, scene, lane, viewer);
        }
        (self.indices[lane], self.count) = (index, lane + 1);
        self.count == LANES
    }

    /// To be called when no more will be added.
    #[inline(always)]
    pub(super) fn close<S: Simd>(&mut self, simd: S, scene: &Scene) {
        let nobody = scene.snapshot.looks.len() - 1;
        self.indices[self.count..].fill(nobody);
        self.rounds = self.neighbours.level(simd, self.count, nobody);
    }

    pub(super) fn clear(&mut self) {
        self.count = 0;
    }
}
