//! What all models share about walking: the desired direction, escalators, and speed on slopes.

use crate::people::{Aim, Body, Intent, PersonRef};
use crate::random::mix;
use crate::surroundings::{World, turned};
use throng_bundle::{Bundle, CLIMB};
use throng_layers::{Field, Heading, Rect, Segment, Terrain, Vec2};

/// This near to the point that they make for, someone stands. In metres.
const SETTLED: f32 = 0.04;

/// The way that an escalator carries a body, whatever its intent.
#[inline]
pub(super) fn ride(bundle: &Bundle, body: &Body) -> Option<Vec2> {
    bundle
        .scenario
        .flight(body.map)
        .filter(|_| body.is_here())?
        .ride()
}

/// The step of someone who wants to take this one. A running belt carries them at least as fast as
/// it moves, and nothing pushes them faster than they would walk on it.
#[inline]
pub(super) fn carried(world: World, body: &Body, intent: &Intent, wanted: Vec2) -> Vec2 {
    let scenario = &world.bundle.scenario;
    let Some(id) = scenario.maps[body.map].flight else {
        return wanted;
    };
    let stairs = &scenario.stairs[id];
    let is_running = !world.surroundings.belts[id].is_stopped;
    let Some(ride) = stairs.ride().filter(|_| is_running) else {
        return wanted;
    };
    let least = stairs.speed(0.0, ride) * world.step();
    let most = speed_on_slope(world.bundle, body, intent, ride, 0.0) * world.step();
    // Those who stand keep their place on the step.
    if most <= least {
        return ride * least;
    }
    let along = wanted.dot(ride);
    wanted + ride * (along.min(most).max(least) - along)
}

/// The intent's speed, less for a climb. The slope is taken over `span` metres along `direction`.
#[inline(always)]
pub(super) fn climbing_speed(
    bundle: &Bundle,
    body: &Body,
    intent: &Intent,
    direction: Vec2,
    span: f32,
) -> f32 {
    let map = &bundle.scenario.maps[body.map];
    if map.flight.is_none() && map.relief.is_none() {
        intent.speed
    } else {
        speed_on_slope(bundle, body, intent, direction, span)
    }
}

fn speed_on_slope(
    bundle: &Bundle,
    body: &Body,
    intent: &Intent,
    direction: Vec2,
    span: f32,
) -> f32 {
    if let Some(stairs) = bundle.scenario.flight(body.map) {
        return stairs.speed(
            if intent.aim.is_still() {
                0.0
            } else {
                intent.speed
            },
            direction,
        );
    }
    let terrain = &bundle.terrains[body.map];
    let height = |side: f32| {
        let probe = body.position + direction * (side * span);
        let is_seen = terrain.in_sight(body.position, probe);
        bundle.height_at(body.map, if is_seen { probe } else { body.position })
    };
    let slope = (height(1.0) - height(-1.0)) / (2.0 * span);
    intent.speed / (1.0 + CLIMB * slope.max(0.0))
}

/// What a person's field says of the place where they stand.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ground {
    /// Their goal may be reached in this step.
    pub near_goal: bool,
    /// No wall is within [`Field::OPEN`].
    pub is_open: bool,
}

impl Ground {
    /// Nothing is known, so everything must be checked.
    const UNKNOWN: Ground = Ground {
        near_goal: true,
        is_open: false,
    };

    #[inline]
    pub(super) fn of(heading: Heading) -> Ground {
        Ground {
            near_goal: heading.is_near_goal(),
            is_open: heading.is_open(),
        }
    }
}

/// The direction that a person's intent asks for: a unit vector, or zero.
/// `picks_way` is set for a moment after they have run into a wall.
pub(super) fn desired_direction(
    world: World,
    person: PersonRef,
    picks_way: bool,
) -> (Vec2, Ground) {
    let PersonRef { body, intent, .. } = person;
    if let Some(ride) = ride(world.bundle, body) {
        return (ride, Ground::UNKNOWN);
    }
    // They wait for the rest of their group.
    if intent.speed == 0.0 && body.is_here() {
        return (Vec2::ZERO, Ground::UNKNOWN);
    }
    let p = body.position;
    let Some(route) = world.route_of(person) else {
        let direction = match intent.aim {
            Aim::Toward(point) if point.distance(p) > SETTLED => (point - p).unit_or(Vec2::ZERO),
            Aim::Ahead | Aim::Wander => body.facing,
            _ => Vec2::ZERO,
        };
        return (direction, Ground::default());
    };

    let steering = world.steering(route, person.row);
    if steering.stands() {
        return (Vec2::ZERO, Ground::UNKNOWN);
    }
    let terrain = world.terrain(body.map);
    let field = world.field_for(route, person);
    let heading = field.heading_at(terrain, p);
    let straight_to_goal = || {
        let goal = world
            .bundle
            .scenario
            .ends_on_map(route)
            .then(|| world.bundle.end_of(route));
        let range = 4.0 * terrain.grid.cell();
        let nearest =
            goal.and_then(|goal| Field::nearest_point(terrain, &field.barriers, goal, p, range));
        // If the goal is out of sight by a hair, or they are in it already, they keep going.
        nearest.map_or(body.facing, |point| (point - p).unit_or(body.facing))
    };
    let picked = picks_way.then(|| pick_way(world, field, person)).flatten();
    let direction = picked
        .or(heading
            .direction()
            .map(|direction| turned(direction, steering.veer())))
        .or_else(|| heading.reaches_goal().then(straight_to_goal))
        .unwrap_or(Vec2::ZERO);
    // The heading may be that of another cell, so it cannot tell that no wall is near.
    (
        direction,
        Ground {
            is_open: false,
            ..Ground::of(heading)
        },
    )
}

/// Toward the best cell in sight, by the exact walls.
///
/// A cell's heading holds for a point at its centre. From the cell's edge, or for a body nearly as
/// wide as the door, it may lead into a jamb. This is slower, and does not.
#[cold]
fn pick_way(world: World, field: &Field, person: PersonRef) -> Option<Vec2> {
    let body = person.body;
    let terrain = world.terrain(body.map);
    let grid = &terrain.grid;
    let p = body.position;
    let reach = (2.5 * grid.cell()).max(2.5 * body.radius);
    // Coarse strides keep the number of sight lines small on a fine grid.
    let stride = (reach / grid.cell() / 5.0).ceil() as i32;
    let cells = grid.cells_in(Rect::around(p, reach));
    let noise_key = mix(person.identity.sway_key.into(), world.clock.time() as u64);
    let mut least = f32::INFINITY;
    let mut best = None;
    for cell in cells.filter(|cell| cell.0 % stride == 0 && cell.1 % stride == 0) {
        let index = grid.index(cell);
        let centre = grid.centre(cell);
        let Some(distance) = field.distance_of(index) else {
            continue;
        };
        let cramped = (body.radius - terrain.clearance_of(index)).max(0.0);
        // A little noise, new each second, gets a body out of any trap that the grid still sets.
        let noise = (mix(noise_key, index as u64) >> 56) as f32 / 255.0 * grid.cell();
        // The way to the cell counts by half, so of two cells on one path the further wins.
        let score = distance + 0.5 * centre.distance(p) + cramped + noise;
        if score < least
            && centre.distance(p) > 1.3 * body.radius
            && !terrain.walls().block(p, centre)
            && !field.barriers.block(p, centre)
        {
            least = score;
            best = Some(centre);
        }
    }
    Some(round_corners(terrain, body, best?))
}

/// The direction to `target` that passes the first corner on the way at a body's distance.
fn round_corners(terrain: &Terrain, body: &Body, target: Vec2) -> Vec2 {
    let p = body.position;
    let way = Segment::new(p, target);
    let ahead = way.along().unit_or(body.facing);
    let is_in_the_way = |&corner: &Vec2| {
        (corner - p).dot(ahead) > 0.0 && way.nearest(corner).distance(corner) < body.radius
    };
    let corners = terrain
        .walls()
        .near(way.bounds().grown(body.radius))
        .map(|wall| wall.a);
    let first = corners
        .filter(is_in_the_way)
        .min_by(|a, b| a.distance(p).total_cmp(&b.distance(p)));
    let Some(corner) = first else { return ahead };
    // The tangent to the circle round that corner, on the side where the line of sight passes it.
    let toward = (corner - p).unit_or(ahead);
    let sine = ((body.radius + 0.005) / corner.distance(p)).min(1.0);
    toward * (1.0 - sine * sine).sqrt() + toward.left() * sine.copysign(toward.cross(ahead))
}
