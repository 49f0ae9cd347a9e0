//! Movement anywhere on the floor.
//!
//! A model only proposes a displacement. What all such models share is here: reading intents off the fields, the
//! walls, doors and hazards as constraints, and arrival.

use super::batch::{Batch, Walker};
use super::snapshot::{LANES, Snapshot};
use super::walls::NearWalls;
use super::{priority::Planner, social_force, velocity};
use crate::body::{Body, Build, Intent, Presence};
use crate::cells::Cells;
use crate::clock::Clock;
use crate::surroundings::Surroundings;
use crate::{CHUNK, State};
use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;
use std::cell::RefCell;
use throng_bundle::{Bundle, Movement};
use throng_layers::{Field, Segment, Vec2};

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
}

thread_local! {
    /// Kept so that a step allocates nothing.
    static SCRATCH: RefCell<(Batch, Vec<velocity::Blockers>)> = RefCell::default();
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
            level: if scalar {
                Level::fallback()
            } else {
                Level::new()
            },
            snapshot: Snapshot::default(),
            planner: Planner::default(),
        }
    }

    pub(super) fn advance(
        &mut self,
        bundle: &Bundle,
        cells: &Cells,
        surroundings: &Surroundings,
        state: &mut State,
    ) {
        let State {
            clock,
            bodies,
            builds,
            parties,
            ..
        } = state;
        self.snapshot
            .take(bundle, cells, surroundings, parties, bodies, *clock);

        let (scene, level) = (
            Scene {
                bundle,
                surroundings,
                builds,
                cells,
                snapshot: &self.snapshot,
                clock: *clock,
            },
            self.level,
        );
        if bundle.scenario.movement == Movement::Priority {
            self.planner.plan(level, &scene, bodies);
        }
        bodies.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, bodies)| {
            SCRATCH.with_borrow_mut(|scratch| dispatch!(level, simd => advance_chunk(simd, &scene, &self.planner, chunk * CHUNK, bodies, scratch)));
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
    (batch, blockers): &mut (Batch, Vec<velocity::Blockers>),
) {
    let mut places = 0..bodies.len();
    while !places.is_empty() {
        batch.clear();
        for place in places.by_ref() {
            let body = &mut bodies[place];
            (body.previous, body.hindered) = (body.position, false);
            if !body.is_here() {
                fade(body, scene.clock.step as f32);
            } else if (body.intent != Intent::Hold || super::ride(scene.bundle, body).is_some())
                && batch.add(simd, scene, (first + place, place), body)
            {
                break;
            }
        }
        batch.close(simd, scene);
        let wanted = match scene.bundle.scenario.movement {
            Movement::SocialForce => social_force::displacements(simd, scene, batch, bodies),
            Movement::Priority => std::array::from_fn::<_, LANES, _>(|lane| {
                let own = |walker: &Walker| {
                    planner.displacement(
                        scene,
                        first + walker.place,
                        &mut bodies[walker.place],
                        walker.speed,
                    )
                };
                batch.walkers().get(lane).map_or(Vec2::ZERO, own)
            }),
            _ => velocity::displacements(simd, scene, batch, bodies, blockers),
        };
        for (walker, wanted) in batch.walkers().iter().zip(wanted) {
            take_step(
                scene,
                first + walker.place,
                &mut bodies[walker.place],
                walker,
                wanted,
            );
        }
    }
}

/// Moves a body as far as walls and hazards let it.
#[inline(always)]
fn take_step(scene: &Scene, index: usize, body: &mut Body, walker: &Walker, wanted: Vec2) {
    let (
        bundle,
        &Walker {
            wish,
            speed,
            stride,
            turns_back,
            ref walls,
            ..
        },
    ) = (scene.bundle, walker);
    let squared = wanted.length_squared();
    if squared.is_finite() && squared > 0.0 {
        let wanted = wanted * (stride / squared.sqrt().max(stride));
        let (from, enters) = (body.position, |to| {
            scene
                .surroundings
                .enters_core(bundle, body.map, body.position, to)
        });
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
    body.hindered = (wish != Vec2::ZERO)
        & ((body.position - body.previous).dot(wish) < HINDERED * speed * scene.clock.step as f32);
    if let Intent::Follow(route) = body.intent {
        body.careful = body.careful.saturating_sub(1);
        if !walls.is_empty() {
            follow(scene, route, body, (wish, turns_back), walls);
        }
        body.arrived = scene.snapshot.grounds[index].near_goal
            && bundle.scenario.ends_on_map(throng_bundle::RouteId(route))
            && has_arrived(bundle, route, body);
    }
}

/// Moves one who has left toward being dropped.
fn fade(body: &mut Body, step: f32) {
    match body.presence {
        Presence::Falling | Presence::Casualty => return body.presence = Presence::Casualty,
        Presence::Gone => return,
        _ => {}
    }
    let way = if body.presence == Presence::Leaving {
        0.0
    } else {
        body.gait[0]
    } - body.speed.max(0.5) * step;
    body.presence =
        if body.intent == Intent::Ahead && body.presence != Presence::Shadow && way > -GHOST_WAY {
            Presence::Ghost
        } else {
            Presence::Gone
        };
    body.gait[0] = way;
}

impl Scene<'_> {
    /// The intent's speed, less for a climb, and no more than ends the step on a point that it makes for.
    #[inline(always)]
    pub(super) fn speed_of(&self, body: &Body, wish: Vec2) -> f32 {
        let (mut speed, step) = (
            super::climbing_speed(self.bundle, body, wish, 0.7 * body.radius),
            self.clock.step as f32,
        );
        if body.careful > 0 {
            speed = speed.min(0.8 * body.radius / step);
        }
        if let Intent::Toward(point) = body.intent {
            speed.min(point.distance(body.position) / step)
        } else {
            speed
        }
    }
}

/// What holds only for those on a route: they keep out of its narrow gaps, and take care after running into a wall.
fn follow(
    scene: &Scene,
    route: u32,
    body: &mut Body,
    (wish, turns_back): (Vec2, bool),
    walls: &NearWalls,
) {
    let (Some(offset), terrain) = (walls.nearest, &scene.bundle.terrains.raw[body.map as usize])
    else {
        return;
    };
    let barred = scene.bundle.fields.raw[route as usize]
        .barriers
        .block(body.previous, body.position);
    if barred {
        body.position = body.previous;
    }
    let touches = offset.length() < body.radius + 0.05;
    let is_blocked = || {
        wish.dot(offset) > 0.5 * offset.length()
            || (body.careful > 0 && !terrain.fits(body.position + wish * 0.05, body.radius))
    };
    // Turning back beside a wall is stepping to and fro across the mouth of a door.
    if barred || (touches && !walls.has_obstacle && (turns_back || (body.hindered && is_blocked())))
    {
        body.careful = scene.clock.steps_in(CARE_TIME).min(255) as u8;
    }
}

/// Its centre is in the goal or has stepped over it, or it touches a goal that is tiny or that no body can enter.
fn has_arrived(bundle: &Bundle, route: u32, body: &Body) -> bool {
    let terrain = &bundle.terrains.raw[body.map as usize];
    let (area, field, p) = (
        bundle.end_of(throng_bundle::RouteId(route)),
        &bundle.fields.raw[route as usize],
        body.position,
    );
    if !area.bounds().overlaps(
        Segment::new(body.previous, p)
            .bounds()
            .grown(body.radius + TOUCH),
    ) {
        return false;
    }
    // Two who make for a speck would circle it for ever.
    let is_speck = area.bounds().size().length() < 2.0 * body.radius;
    let reach = if field.by_touch {
        body.radius + TOUCH
    } else {
        body.radius
    };
    area.contains(p)
        || area.edges().block(body.previous, p)
        || ((field.by_touch || is_speck)
            && Field::nearest_point(terrain, &field.barriers, area, p, reach).is_some())
}
