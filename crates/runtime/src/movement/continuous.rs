//! Movement anywhere on the floor.
//!
//! A model only proposes a displacement. What all such models share is here: reading intents off the fields, the
//! walls, doors and hazards as constraints, and arrival.

use super::snapshot::Snapshot;
use super::walls::NearWalls;
use super::{neighbours::SHOVE_SPEED, priority::Planner, social_force, velocity};
use crate::body::{Body, Build, Intent, Presence};
use crate::cells::Cells;
use crate::clock::Clock;
use crate::surroundings::Surroundings;
use crate::{CHUNK, State};
use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;
use throng_bundle::{Bundle, Movement};
use throng_layers::{Field, Segment, Terrain, Vec2};

/// How far beyond its radius a body touches a goal that walls keep it from, in metres.
const TOUCH: f32 = 0.08;
/// Below this share of its speed, a body is hindered.
const HINDERED: f32 = 0.3;
/// How long one who has run into a wall picks their way, in seconds.
const CARE_TIME: f64 = 1.0;
/// How far one who has left is taken to walk on, in metres.
const GHOST_WAY: f32 = 1.4;

pub(super) struct ContinuousMover {
    level: Level,
    snapshot: Snapshot,
    planner: Planner,
    /// One for each chunk, kept so that a step allocates nothing.
    scratch: Vec<Scratch>,
}

#[derive(Default)]
struct Scratch {
    walls: NearWalls,
    blockers: Vec<velocity::Blockers>,
}

/// What a model may read during a step: the state before it.
pub(super) struct Scene<'a> {
    pub bundle: &'a Bundle,
    pub surroundings: &'a Surroundings,
    /// By slot.
    pub builds: &'a [Build],
    pub cells: &'a Cells,
    pub snapshot: &'a Snapshot,
    pub clock: Clock,
}

impl ContinuousMover {
    pub(super) fn new(scalar: bool) -> Self {
        ContinuousMover {
            level: if scalar { Level::fallback() } else { Level::new() },
            snapshot: Snapshot::default(),
            planner: Planner::default(),
            scratch: Vec::new(),
        }
    }

    pub(super) fn advance(&mut self, bundle: &Bundle, cells: &Cells, surroundings: &Surroundings, state: &mut State) {
        let State { clock, bodies, builds, parties, .. } = state;
        self.snapshot.take(bundle, surroundings, parties, bodies, *clock);
        self.scratch.resize_with(bodies.len().div_ceil(CHUNK).max(self.scratch.len()), Scratch::default);
        let (scene, level) =
            (Scene { bundle, surroundings, builds, cells, snapshot: &self.snapshot, clock: *clock }, self.level);
        if bundle.scenario.movement == Movement::Priority {
            self.planner.plan(level, &scene, bodies);
        }
        bodies.par_chunks_mut(CHUNK).zip(&mut self.scratch).enumerate().for_each(|(chunk, (bodies, scratch))| {
            dispatch!(level, simd => advance_chunk(simd, &scene, &self.planner, chunk * CHUNK, bodies, scratch));
        });
    }
}

#[inline(always)]
fn advance_chunk<S: Simd>(
    simd: S,
    scene: &Scene,
    planner: &Planner,
    first: usize,
    bodies: &mut [Body],
    scratch: &mut Scratch,
) {
    let Scratch { walls, blockers } = scratch;
    let (bundle, step) = (scene.bundle, scene.clock.step as f32);
    for (body, index) in bodies.iter_mut().zip(first..) {
        (body.previous, body.hindered) = (body.position, false);
        if !body.is_here() {
            fade(body, step);
            continue;
        }
        if body.intent == Intent::Hold && super::ride(bundle, body).is_none() {
            continue;
        }
        let (terrain, wish) = (&bundle.terrains[body.map as usize], scene.snapshot.wish(index));
        let turns_back = body.facing.dot(wish) < 0.0;
        let speed = scene.speed_of(body, wish);
        let fastest = match bundle.scenario.movement {
            Movement::SocialForce => social_force::top_speed(&scene.builds[body.slot as usize], speed),
            _ => speed.max(SHOVE_SPEED),
        };
        let longest = (fastest * step).min(Field::NEAR);
        walls.gather(terrain, body, scene.snapshot.clear[index], longest);
        for door in scene.surroundings.shut_to(bundle, body, 2.0 + body.radius) {
            walls.add_obstacle(&door.area, body, longest);
        }

        let wanted = match bundle.scenario.movement {
            Movement::SocialForce => social_force::displacement(simd, scene, index, body, speed, walls),
            Movement::Priority => planner.displacement(scene, index, body, speed),
            _ => velocity::displacement(simd, scene, index, body, speed, walls, blockers),
        };
        let length = wanted.length();
        if length.is_finite() && length > 0.0 {
            let wanted = if length > longest { wanted * (longest / length) } else { wanted };
            let (from, enters) =
                (body.position, |to| scene.surroundings.enters_core(bundle, body.map, body.position, to));
            let mut to = walls.constrain(from, wanted, body.radius);
            if let Some(patch) = enters(to) {
                // Round the core and not into it.
                let round = (from - patch.at).unit_or(Vec2::ZERO).left();
                to = Some(walls.constrain(from, round * wanted.dot(round), body.radius))
                    .filter(|&to| enters(to).is_none())
                    .unwrap_or(from);
            }
            body.position = to;
        }
        body.hindered = wish != Vec2::ZERO && (body.position - body.previous).dot(wish) < HINDERED * speed * step;
        if let Intent::Follow(route) = body.intent {
            follow(scene, terrain, route, body, (wish, turns_back), walls);
            body.arrived = scene.snapshot.near_goal[index]
                && bundle.scenario.ends_on_map(route)
                && has_arrived(bundle, terrain, route, body);
        }
    }
}

/// Moves one who has left toward being dropped.
fn fade(body: &mut Body, step: f32) {
    if matches!(body.presence, Presence::Falling | Presence::Casualty) {
        body.presence = Presence::Casualty;
        return;
    }
    let way = if body.presence == Presence::Leaving { 0.0 } else { body.gait[0] } - body.speed.max(0.5) * step;
    body.presence = if body.intent == Intent::Ahead && body.presence != Presence::Shadow && way > -GHOST_WAY {
        Presence::Ghost
    } else {
        Presence::Gone
    };
    body.gait[0] = way;
}

impl Scene<'_> {
    /// The intent's speed, less for a climb, and no more than ends the step on a point that it makes for.
    #[inline]
    pub(super) fn speed_of(&self, body: &Body, wish: Vec2) -> f32 {
        let (mut speed, step) =
            (super::climbing_speed(self.bundle, body, wish, 0.7 * body.radius), self.clock.step as f32);
        if body.careful > 0 {
            speed = speed.min(0.8 * body.radius / step);
        }
        if let Intent::Toward(point) = body.intent { speed.min(point.distance(body.position) / step) } else { speed }
    }
}

/// What holds only for those on a route: they keep out of its narrow gaps, and take care after running into a wall.
#[inline]
fn follow(
    scene: &Scene,
    terrain: &Terrain,
    route: u32,
    body: &mut Body,
    (wish, turns_back): (Vec2, bool),
    walls: &NearWalls,
) {
    body.careful = body.careful.saturating_sub(1);
    let Some(offset) = walls.nearest.filter(|_| !walls.is_empty()) else { return };
    let barred = scene.bundle.fields[route as usize].barriers.block(body.previous, body.position);
    if barred {
        body.position = body.previous;
    }
    let touches = offset.length() < body.radius + 0.05;
    let is_blocked = || {
        wish.dot(offset) > 0.5 * offset.length()
            || (body.careful > 0 && !terrain.fits(body.position + wish * 0.05, body.radius))
    };
    // Turning back beside a wall is stepping to and fro across the mouth of a door.
    if barred || (touches && !walls.has_obstacle && (turns_back || (body.hindered && is_blocked()))) {
        body.careful = scene.clock.steps_in(CARE_TIME).min(255) as u8;
    }
}

/// Its centre is in the goal or has stepped over it, or it touches a goal that is tiny or that no body can enter.
fn has_arrived(bundle: &Bundle, terrain: &Terrain, route: u32, body: &Body) -> bool {
    let (area, field, p) = (bundle.end_of(route), &bundle.fields[route as usize], body.position);
    if !area.bounds().overlaps(Segment::new(body.previous, p).bounds().grown(body.radius + TOUCH)) {
        return false;
    }
    // Two who make for a speck would circle it for ever.
    let is_speck = area.bounds().size().length() < 2.0 * body.radius;
    let reach = if field.by_touch { body.radius + TOUCH } else { body.radius };
    area.contains(p)
        || area.edges().block(body.previous, p)
        || ((field.by_touch || is_speck) && Field::nearest_point(terrain, &field.barriers, area, p, reach).is_some())
}
