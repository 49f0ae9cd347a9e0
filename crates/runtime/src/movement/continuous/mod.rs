//! Movement anywhere on the floor.
//!
//! A [`Steering`] only proposes displacements. What all such models share is here: desired
//! directions, neighbours, walls, doors and hazards as constraints, and arrival.

mod shape;
mod turns;
mod walls;

mod posture;

mod view;

mod contact;
mod neighbours;
mod treads;

mod batch;

mod steering;

mod passing;
mod priority;
mod social_force;
mod step;
mod velocity;

pub(super) use priority::Priority;
pub(super) use social_force::SocialForce;
pub(super) use velocity::Velocity;

use super::footing::Footing;
use super::model::{Advance, Crowd, Model, Newcomer};
use super::walking;
use crate::column::{CHUNK, Column, HasColumns, Row, Visitor};
use crate::people::PersonRef;
use crate::surroundings::World;
use batch::{Batch, Chunk};
use fearless_simd::Level;
use posture::Posture;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use steering::Steering;
use throng_bundle::Bundle;
use throng_layers::{Field, Vec2};
use view::{CrowdView, Scene};

/// `S` is what the steering remembers of one person.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Continuous<S> {
    postures: Column<Posture>,
    steering: Column<S>,
}

pub(crate) struct ContinuousScratch<S: Steering> {
    level: Level,
    view: CrowdView,
    plan: S::Plan,
}

impl<S: Steering> ContinuousScratch<S> {
    pub(super) fn new(level: Level) -> Self {
        ContinuousScratch {
            level,
            view: CrowdView::default(),
            plan: S::Plan::default(),
        }
    }
}

thread_local! {
    /// Kept so that a step allocates nothing.
    static BATCH: RefCell<Batch> = RefCell::default();
}

impl<S> Continuous<S> {
    pub(super) fn new() -> Self {
        Continuous {
            postures: Column::new(),
            steering: Column::new(),
        }
    }
}

impl<S: Steering> HasColumns for Continuous<S> {
    fn visit_columns<'a>(&'a mut self, visit: Visitor<'_, 'a>) {
        visit(&mut self.postures);
        visit(&mut self.steering);
    }
}

impl<S: Steering> Model for Continuous<S> {
    fn footing<'a>(&'a self, bundle: &'a Bundle) -> Footing<'a> {
        Footing::anywhere(bundle)
    }

    fn desired_direction(&self, world: World, person: PersonRef) -> Vec2 {
        let posture = &self.postures[person.row];
        let own = || walking::desired_direction(world, person, posture.picks_way()).0;
        posture.turn.retreat().unwrap_or_else(own)
    }

    fn welcome(&mut self, newcomer: Newcomer) {
        self.steering[newcomer.row] = S::new(newcomer);
    }

    fn pressure(&self, row: Row) -> f32 {
        self.steering[row].pressure()
    }
}

impl<S: Steering> Advance for Continuous<S> {
    type Scratch = ContinuousScratch<S>;

    fn advance(&mut self, world: World, crowd: Crowd, scratch: &mut Self::Scratch) {
        let (bodies, wants) = crowd.split();
        let ContinuousScratch { level, view, plan } = scratch;
        view.take(world, wants, bodies, &self.postures);
        let scene = Scene {
            world,
            wants,
            view,
            level: *level,
        };
        S::plan(&scene, bodies, &self.postures, &self.steering, plan);

        let chunks = (
            bodies.raw.par_chunks_mut(CHUNK),
            self.postures.raw.par_chunks_mut(CHUNK),
            self.steering.raw.par_chunks_mut(CHUNK),
        );
        chunks
            .into_par_iter()
            .enumerate()
            .for_each(|(number, (bodies, postures, states))| {
                let chunk = Chunk {
                    first: number * CHUNK,
                    bodies,
                    postures,
                };
                BATCH.with_borrow_mut(|batch| advance_chunk(&scene, plan, chunk, states, batch));
            });
    }
}

fn advance_chunk<S: Steering>(
    scene: &Scene,
    plan: &S::Plan,
    mut chunk: Chunk,
    states: &mut [S],
    batch: &mut Batch,
) {
    let mut places = 0..chunk.bodies.len();
    while batch.fill(scene, &mut chunk, &mut places) {
        for walker in batch.walkers_mut() {
            let top_speed = states[walker.place].top_speed(walker.speed);
            walker.stride = (top_speed * scene.world.step()).min(Field::NEAR);
        }
        batch.find_walls(scene, &chunk);
        let wanted = S::displacements(scene, plan, batch, &mut chunk, states);
        passing::take_turns(scene, batch, &mut chunk);
        step::take_steps(scene, batch, &mut chunk, wanted);
    }
}
