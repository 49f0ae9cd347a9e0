//! The crowd before a step as parallel arrays in cell order, which the vector kernels read.

use crate::CHUNK;
use crate::body::{Body, Intent, Presence};
use crate::clock::Clock;
use crate::parties::Parties;
use crate::surroundings::Surroundings;
use rayon::prelude::*;
use throng_bundle::Bundle;
use throng_layers::{Field, Vec2};

/// The width of the vector kernels. It is fixed, so that sums are taken in one order on every machine.
pub(super) const LANES: usize = 8;

/// Where those who have left are put, out of everyone's reach.
const NOWHERE: f32 = -1e6;

/// This near to the point that it makes for, a body stands. In metres.
const SETTLED: f32 = 0.04;

/// Each array is longer than the crowd by a vector, so that the last load stays in bounds.
#[derive(Default)]
pub(super) struct Snapshot {
    pub x: Vec<f32>,
    pub y: Vec<f32>,
    pub velocity_x: Vec<f32>,
    pub velocity_y: Vec<f32>,
    /// The unit vector that the intent asks for; zero for one who stands.
    pub wish_x: Vec<f32>,
    pub wish_y: Vec<f32>,
    pub radius: Vec<f32>,
    /// The part of [`Body::gait`] that neighbours can see. If it is negative, the body is a ghost that has gone
    /// so far along its wish.
    pub stance: Vec<f32>,
    /// A distance within which there is no wall.
    pub clear: Vec<f32>,
    pub near_goal: Vec<bool>,
}

impl Snapshot {
    pub(super) fn take(
        &mut self,
        bundle: &Bundle,
        surroundings: &Surroundings,
        parties: &Parties,
        bodies: &[Body],
        clock: Clock,
    ) {
        let step = clock.step as f32;
        let Snapshot { x, y, velocity_x, velocity_y, wish_x, wish_y, radius, stance, clear, near_goal } = self;
        near_goal.resize(bodies.len(), false);
        let [x, y, velocity_x, velocity_y, wish_x, wish_y, radius, stance, clear] =
            [x, y, velocity_x, velocity_y, wish_x, wish_y, radius, stance, clear].map(|array| {
                array.resize(bodies.len() + LANES, 0.0);
                array.par_chunks_mut(CHUNK)
            });
        let near_goal = near_goal.par_chunks_mut(CHUNK);
        (bodies.par_chunks(CHUNK), x, y, velocity_x, velocity_y, wish_x, wish_y, radius, stance, clear, near_goal)
            .into_par_iter()
            .with_min_len(2)
            .for_each(|(bodies, x, y, velocity_x, velocity_y, wish_x, wish_y, radius, stance, clear, near_goal)| {
                for (i, body) in bodies.iter().enumerate() {
                    let terrain = &bundle.terrains[body.map as usize];
                    let (wish, near) = wish(bundle, surroundings, body, clock);
                    let pull = parties.pull(body);
                    let wish =
                        if pull == Vec2::ZERO || wish == Vec2::ZERO { wish } else { (wish + pull).unit_or(wish) };
                    let wish = surroundings.shy(bundle, body, wish);
                    let is_shadow = body.presence == Presence::Shadow;
                    let is_ghost = !body.is_here() && !is_shadow && body.intent == Intent::Ahead;
                    let velocity =
                        if is_ghost { wish * body.speed } else { (body.position - body.previous) * (1.0 / step) };
                    (x[i], y[i]) = if body.is_here() || is_ghost || is_shadow {
                        (body.position.x, body.position.y)
                    } else {
                        (NOWHERE, NOWHERE)
                    };
                    (velocity_x[i], velocity_y[i], wish_x[i], wish_y[i]) = (velocity.x, velocity.y, wish.x, wish.y);
                    (radius[i], stance[i]) =
                        (body.radius, if body.presence == Presence::Leaving { 0.0 } else { body.gait[0] });
                    (clear[i], near_goal[i]) = (terrain.clear_for(body.position), near);
                }
            });
    }

    #[inline]
    pub(super) fn velocity(&self, index: usize) -> Vec2 {
        Vec2::new(self.velocity_x[index], self.velocity_y[index])
    }

    /// Where others take the body to be.
    #[inline]
    pub(super) fn place(&self, index: usize) -> Vec2 {
        Vec2::new(self.x[index], self.y[index]) - self.wish(index) * self.stance[index].min(0.0)
    }

    #[inline]
    pub(super) fn wish(&self, index: usize) -> Vec2 {
        Vec2::new(self.wish_x[index], self.wish_y[index])
    }
}

/// The direction of an intent, and whether its goal may be reached in this step.
#[inline]
pub(crate) fn wish(bundle: &Bundle, surroundings: &Surroundings, body: &Body, clock: Clock) -> (Vec2, bool) {
    let terrain = &bundle.terrains[body.map as usize];
    if let Some(ride) = super::ride(bundle, body) {
        return (ride, true);
    }
    match body.intent {
        // Waiting for the rest of a group.
        _ if body.speed == 0.0 && body.is_here() => (Vec2::ZERO, true),
        Intent::Follow(route) if bundle.scenario.routes[route as usize].map == body.map => {
            let (field, p) = (surroundings.field_for(bundle, route, body), body.position);
            let heading = field.heading_at(terrain, p);
            let straight = || {
                let goal = Some(bundle.end_of(route)).filter(|_| bundle.scenario.ends_on_map(route));
                let nearest = || Field::nearest_point(terrain, &field.barriers, goal?, p, 4.0 * terrain.grid.cell());
                // Out of sight of the goal by a hair, or already in it: keep going.
                heading.reaches_goal().then(|| nearest().map_or(body.facing, |q| (q - p).unit_or(body.facing)))
            };
            let careful = (body.careful > 0).then(|| super::careful::direction(terrain, field, body, clock)).flatten();
            (careful.or(heading.direction()).or_else(straight).unwrap_or(Vec2::ZERO), heading.is_near_goal())
        }
        Intent::Toward(point) if point.distance(body.position) > SETTLED => {
            ((point - body.position).unit_or(Vec2::ZERO), false)
        }
        Intent::Ahead | Intent::Wander => (body.facing, false),
        _ => (Vec2::ZERO, false),
    }
}
