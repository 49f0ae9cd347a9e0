//! Up to eight people who take a step together, one in each lane of the vector kernels.

use super::neighbours::{Encounter, Encounters, NeighbourLists, Viewer};
use super::posture::Posture;
use super::treads;
use super::view::Scene;
use super::walls::NearWalls;
use crate::cells::LANES;
use crate::column::Row;
use crate::movement::walking;
use crate::people::{Aim, Body, Intent};
use fearless_simd::Simd;
use std::ops::Range;
use throng_layers::Vec2;

/// The rows that one task moves.
pub(crate) struct Chunk<'a> {
    /// The number of its first row.
    pub first: usize,
    pub bodies: &'a mut [Body],
    pub postures: &'a mut [Posture],
}

#[derive(Default)]
pub(crate) struct Walker {
    pub row: Row,
    /// Their place in the chunk.
    pub place: usize,
    pub intent: Intent,
    /// The direction and the speed that they want in this step.
    pub desired: Vec2,
    pub speed: f32,
    /// The longest step that they may take.
    pub stride: f32,
    /// They faced away from their desired direction before the step.
    pub turns_back: bool,
    /// They are on stairs, so their speed already allows for the people ahead.
    pub is_on_treads: bool,
    pub walls: NearWalls,
    pub encounter: Encounter,
}

#[derive(Default)]
pub(crate) struct Batch {
    walkers: [Walker; LANES],
    count: usize,
    /// The row of each lane. An empty lane has that of nobody.
    pub rows: [Row; LANES],
    pub neighbours: NeighbourLists,
}

impl Batch {
    #[inline(always)]
    pub(super) fn walkers(&self) -> &[Walker] {
        &self.walkers[..self.count]
    }

    #[inline(always)]
    pub(super) fn walkers_mut(&mut self) -> &mut [Walker] {
        &mut self.walkers[..self.count]
    }

    /// Begins the step for the next `places` of a chunk, until the batch is full of people who may
    /// move. Says whether it found any.
    pub(super) fn fill(
        &mut self,
        scene: &Scene,
        chunk: &mut Chunk,
        places: &mut Range<usize>,
    ) -> bool {
        self.count = 0;
        self.rows = [scene.view.nobody(); LANES];
        for place in places {
            let row = Row::from(chunk.first + place);
            let intent = scene.wants.intents[row];
            let body = &mut chunk.bodies[place];
            let posture = &mut chunk.postures[place];
            body.previous = body.position;
            body.hindered = false;
            if !body.is_here() {
                posture.fade(body, &intent, scene.world.step());
                continue;
            }
            if intent.aim == Aim::Hold && walking::ride(scene.world.bundle, body).is_none() {
                continue;
            }
            let walker = &mut self.walkers[self.count];
            walker.row = row;
            walker.place = place;
            walker.intent = intent;
            walker.desired = scene.view.appearances[row].desired();
            walker.speed = scene.desired_speed(row, body, posture);
            let flight = scene.world.bundle.scenario.flight(body.map);
            let treads = flight.filter(|stairs| stairs.has_fixed_steps());
            walker.is_on_treads = treads.is_some();
            if let Some(stairs) = treads {
                walker.speed = walker
                    .speed
                    .min(treads::speed_limit(scene, stairs, row, body));
            }
            walker.encounter = Encounter::default();
            walker.turns_back = body.facing.dot(walker.desired) < 0.0;
            self.rows[self.count] = row;
            self.count += 1;
            if self.count == LANES {
                break;
            }
        }
        self.count > 0
    }

    /// Tells each walker whom the model's pass over their neighbours found.
    #[inline(always)]
    pub(super) fn note<S: Simd>(&mut self, encounters: &Encounters<S>) {
        for (walker, encounter) in self.walkers_mut().iter_mut().zip(encounters.each()) {
            walker.encounter = encounter;
        }
    }

    /// Finds the walls and the shut doors near each walker. Their strides must be set.
    pub(super) fn find_walls(&mut self, scene: &Scene, chunk: &Chunk) {
        let world = scene.world;
        for walker in self.walkers_mut() {
            let body = &chunk.bodies[walker.place];
            let is_open = scene.view.grounds[walker.row].is_open;
            walker
                .walls
                .gather(world.bundle, body, is_open, walker.stride);
            if world.has_shut_areas() {
                let person = scene.wants.person(walker.row, body);
                for area in world.areas_shut_to(person, 2.0 + body.radius) {
                    walker.walls.add_obstacle(area, body, walker.stride);
                }
            }
        }
    }

    /// Lists the people round a point that lies `look_ahead` metres before each walker.
    #[inline(always)]
    pub(super) fn find_neighbours<S: Simd>(
        &mut self,
        simd: S,
        scene: &Scene,
        chunk: &Chunk,
        look_ahead: f32,
    ) {
        for (lane, walker) in self.walkers[..self.count].iter().enumerate() {
            let body = &chunk.bodies[walker.place];
            let viewer = Viewer {
                row: walker.row,
                map: body.map,
                position: body.position,
                ahead: walker.desired * look_ahead,
                screens: &walker.walls.screens,
            };
            self.neighbours.list(simd, scene, lane, viewer);
        }
        self.neighbours.pad(simd, self.count, scene.view.nobody());
    }
}
