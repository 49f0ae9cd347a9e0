//! Turns intents into positions.
//!
//! A model only proposes a displacement. What all models share is here: reading intents off the fields, the walls
//! as constraints, and arrival.

mod snapshot;
mod velocity;
mod walls;

use crate::CHUNK;
use crate::body::{Body, Intent};
use crate::cells::Cells;
use crate::clock::Clock;
use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;
use snapshot::Snapshot;
use throng_bundle::{Bundle, Movement};
use throng_layers::{Field, Segment, Terrain, Vec2};
use walls::NearWalls;

/// How far beyond its radius a body touches a goal that a wall keeps it from, in metres.
const TOUCH: f32 = 0.12;

pub(crate) struct Mover {
    level: Level,
    snapshot: Snapshot,
    /// One for each chunk, kept so that a step allocates nothing.
    scratch: Vec<Scratch>,
}

#[derive(Default)]
struct Scratch {
    walls: NearWalls,
    blockers: Vec<velocity::Blockers>,
}

/// What a model may read during a step: the state before it.
struct Scene<'a> {
    bundle: &'a Bundle,
    cells: &'a Cells,
    snapshot: &'a Snapshot,
    clock: Clock,
}

impl Mover {
    pub(crate) fn new(scalar: bool) -> Mover {
        Mover {
            level: if scalar { Level::fallback() } else { Level::new() },
            snapshot: Snapshot::default(),
            scratch: Vec::new(),
        }
    }

    pub(crate) fn advance(&mut self, bundle: &Bundle, cells: &Cells, clock: Clock, bodies: &mut [Body]) {
        self.snapshot.take(bundle, bodies, clock.step as f32);
        self.scratch.resize_with(bodies.len().div_ceil(CHUNK).max(self.scratch.len()), Scratch::default);
        let (scene, level) = (Scene { bundle, cells, snapshot: &self.snapshot, clock }, self.level);
        bodies.par_chunks_mut(CHUNK).zip(&mut self.scratch).enumerate().for_each(|(chunk, (bodies, scratch))| {
            dispatch!(level, simd => advance_chunk(simd, &scene, chunk * CHUNK, bodies, scratch));
        });
    }
}

#[inline(always)]
fn advance_chunk<S: Simd>(simd: S, scene: &Scene, first: usize, bodies: &mut [Body], scratch: &mut Scratch) {
    let Scratch { walls, blockers } = scratch;
    for (body, index) in bodies.iter_mut().zip(first..) {
        body.previous = body.position;
        let Intent::Follow(route) = body.intent else { continue };
        let terrain = &scene.bundle.terrains[body.map as usize];
        let longest = (body.speed.max(velocity::SHOVE_SPEED) * scene.clock.step as f32).min(Field::NEAR);
        walls.gather(terrain, body, scene.snapshot.clear[index], longest);

        let wanted = match scene.bundle.scenario.movement {
            Movement::Velocity => velocity::displacement(simd, scene, index, body, walls, blockers),
        };
        let length = wanted.length();
        if length.is_finite() {
            let wanted = if length > longest { wanted * (longest / length) } else { wanted };
            let to = walls.constrain(body.position, wanted, body.radius);
            if walls.is_empty() || !scene.bundle.fields[route as usize].barriers.block(body.position, to) {
                body.position = to;
            }
        }
        body.arrived = scene.snapshot.near_goal[index] && has_arrived(scene.bundle, terrain, route, body);
    }
}

/// Its centre is in the goal or has stepped over it, or it touches a goal that is tiny or that a wall keeps it from.
fn has_arrived(bundle: &Bundle, terrain: &Terrain, route: u32, body: &Body) -> bool {
    let area = &bundle.scenario.goals[bundle.scenario.routes[route as usize].goal as usize].area;
    let (p, reach) = (body.position, body.radius + TOUCH);
    if !area.bounds().overlaps(Segment::new(body.previous, p).bounds().grown(reach)) {
        return false;
    }
    if area.contains(p) || area.edges().block(body.previous, p) {
        return true;
    }
    let barriers = &bundle.fields[route as usize].barriers;
    // Two who make for a speck would circle it for ever.
    if area.bounds().size().length() < 2.0 * body.radius
        && Field::nearest_point(terrain, barriers, area, p, body.radius).is_some()
    {
        return true;
    }
    terrain.clear_for(p) < reach
        && Field::nearest_point(terrain, barriers, area, p, reach).is_some_and(|q| {
            let toward = (q - p).unit_or(Vec2::ZERO);
            terrain.walls().nearest_where(p, reach, |wall| (wall - p).unit_or(toward).dot(toward) > 0.5).is_some()
                && !terrain.fits(q + toward * 0.02, body.radius)
        })
}
