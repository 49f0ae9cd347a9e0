//! Takes the steps that a model proposes, as far as bodies, walls, doors and hazards allow.

use super::batch::{Batch, Chunk, Walker};
use super::contact::NearBodies;
use super::posture::Posture;
use super::view::Scene;
use crate::cells::LANES;
use crate::movement::walking;
use crate::people::Body;
use crate::surroundings::World;
use std::cell::RefCell;
use throng_bundle::{Bundle, RouteId};
use throng_layers::{Field, Segment, Vec2};

/// How far beyond its radius a body touches a goal that walls keep it from, in metres.
const TOUCH: f32 = 0.08;
/// Below this share of their speed, a walker is hindered.
const HINDERED: f32 = 0.3;
/// How often a step between a body and a wall is tried, each time shorter.
const TRIES: usize = 5;

thread_local! {
    /// Kept so that a step allocates nothing.
    static NEAR_BODIES: RefCell<NearBodies> = RefCell::default();
}

pub(super) fn take_steps(scene: &Scene, batch: &Batch, chunk: &mut Chunk, wanted: [Vec2; LANES]) {
    let world = scene.world;
    for (lane, (walker, wanted)) in batch.walkers().iter().zip(wanted).enumerate() {
        let body = &mut chunk.bodies[walker.place];
        let wanted = walking::carried(world, body, &walker.intent, wanted);
        let reach = wanted.length().min(walker.stride);
        body.position = if reach <= walker.encounter.free_step {
            constrained(world, walker, body, wanted)
        } else {
            NEAR_BODIES.with_borrow_mut(|others| {
                others.gather(scene, body, batch.neighbours.of(lane), reach);
                constrained_among(others, world, walker, body, wanted)
            })
        };
        let advance = (body.position - body.previous).dot(walker.desired);
        body.hindered =
            (walker.desired != Vec2::ZERO) & (advance < HINDERED * walker.speed * world.step());

        let Some(route) = walker.intent.aim.route() else {
            continue;
        };
        let posture = &mut chunk.postures[walker.place];
        posture.picking_steps = posture.picking_steps.saturating_sub(1);
        if !walker.walls.is_empty() {
            keep_to_route(world, route, walker, body, posture);
        }
        body.arrived = scene.view.grounds[walker.row].near_goal
            && world.bundle.scenario.ends_on_map(route)
            && has_arrived(world.bundle, route, body);
    }
}

/// Where a body ends that may run into `others`.
#[inline(never)]
fn constrained_among(
    others: &NearBodies,
    world: World,
    walker: &Walker,
    body: &Body,
    wanted: Vec2,
) -> Vec2 {
    let from = body.position;
    let mut step = others.slide(wanted);
    // A wall may turn the step back toward a body, so it is shortened and tried again.
    for _ in 0..TRIES {
        let to = constrained(world, walker, body, step);
        let share = others.free_share(to - from);
        if share == 1.0 {
            return to;
        }
        step = others.slide((to - from) * share.max(0.5));
    }
    from
}

/// Where a body ends that wants to move so far.
#[inline(always)]
fn constrained(world: World, walker: &Walker, body: &Body, wanted: Vec2) -> Vec2 {
    let from = body.position;
    let squared = wanted.length_squared();
    if !(squared.is_finite() && squared > 0.0) {
        return from;
    }
    let wanted = wanted * (walker.stride / squared.sqrt().max(walker.stride));
    let to = walker.walls.constrain(from, wanted, body.radius);
    let Some(hazard) = world.core_entered(body.map, from, to) else {
        return to;
    };
    // It goes round the core instead.
    let round = (from - hazard.at).unit_or(Vec2::ZERO).left();
    let to = walker
        .walls
        .constrain(from, round * wanted.dot(round), body.radius);
    if world.core_entered(body.map, from, to).is_none() {
        to
    } else {
        from
    }
}

/// Someone on a route keeps out of the gaps that are too narrow for them, and picks their way
/// after running into a wall.
fn keep_to_route(
    world: World,
    route: RouteId,
    walker: &Walker,
    body: &mut Body,
    posture: &mut Posture,
) {
    let Some(to_wall) = walker.walls.nearest else {
        return;
    };
    if world.bundle.fields[route]
        .barriers
        .block(body.previous, body.position)
    {
        body.position = body.previous;
        return posture.run_into_wall(world.clock);
    }
    let touches = to_wall.length() < body.radius + 0.05 && !walker.walls.has_obstacle;
    let is_blocked = || {
        let ahead = body.position + walker.desired * 0.05;
        walker.desired.dot(to_wall) > 0.5 * to_wall.length()
            || (posture.picks_way() && !world.terrain(body.map).fits(ahead, body.radius))
    };
    // Someone who turns back beside a wall is stepping to and fro across the mouth of a door.
    if touches && (walker.turns_back || (body.hindered && is_blocked())) {
        posture.run_into_wall(world.clock);
    }
}

/// A body has arrived if its centre is in the goal or has stepped over it. Touching is enough for
/// a goal that is tiny, or that no body can enter.
fn has_arrived(bundle: &Bundle, route: RouteId, body: &Body) -> bool {
    let area = bundle.end_of(route);
    let p = body.position;
    if !area.bounds().overlaps(
        Segment::new(body.previous, p)
            .bounds()
            .grown(body.radius + TOUCH),
    ) {
        return false;
    }
    let field = &bundle.fields[route];
    // Two who make for a speck would circle it for ever.
    let is_speck = area.bounds().size().length() < 2.0 * body.radius;
    let reach = if field.by_touch {
        body.radius + TOUCH
    } else {
        body.radius
    };
    let touches = || {
        Field::nearest_point(&bundle.terrains[body.map], &field.barriers, area, p, reach).is_some()
    };
    area.contains(p)
        || area.edges().block(body.previous, p)
        || ((field.by_touch || is_speck) && touches())
}
