//! The crowd before a step, as the vector kernels read it.

use crate::CHUNK;
use crate::body::{Body, Intent, Presence};
use crate::cells::Cells;
use crate::clock::Clock;
use crate::parties::Parties;
use crate::surroundings::Surroundings;
use rayon::prelude::*;
use throng_bundle::Bundle;
use throng_layers::{Field, Heading, Terrain, Vec2};

/// The width of the vector kernels.
pub(crate) const LANES: usize = 8;
/// Where those who have left are put, out of everyone's reach.
pub(super) const NOWHERE: f32 = -1e6;
/// This near to the point that it makes for, a body stands. In metres.
const SETTLED: f32 = 0.04;

/// All that neighbours know of a body, in half a cache line: its position, its velocity, the unit vector that its
/// intent asks for or zero, its radius, and its *stance*. That is the first of [`Body::gait`]; if it is negative, the
/// body is a ghost that has gone so far along its wish.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Look(pub [f32; 8]);

const NOBODY: Look = Look([NOWHERE, NOWHERE, 0.0, 0.0, 0.0, 0.0, 0.1, 0.0]);

/// What a body's field has told of its place.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ground {
    /// Its goal may be reached in this step.
    pub near_goal: bool,
    /// No wall is within [`Field::OPEN`].
    pub is_open: bool,
}

impl Ground {
    #[inline]
    fn of(heading: Heading) -> Ground {
        Ground {
            near_goal: heading.is_near_goal(),
            is_open: heading.is_open(),
        }
    }
}

#[derive(Default)]
pub(super) struct Snapshot {
    /// In the order of the bodies, and then one that stands for nobody.
    pub looks: Vec<Look>,
    pub grounds: Vec<Ground>,
    /// In the order of the cells, and as long as [`Cells::order`].
    pub x: Vec<f32>,
    pub y: Vec<f32>,
}

impl Snapshot {
    pub(super) fn take(
        &mut self,
        bundle: &Bundle,
        cells: &Cells,
        surroundings: &Surroundings,
        parties: &Parties,
        bodies: &[Body],
        clock: Clock,
    ) {
        let Snapshot {
            looks,
            grounds,
            x,
            y,
        } = self;
        looks.resize(bodies.len() + 1, NOBODY);
        looks[bodies.len()] = NOBODY;
        grounds.resize(bodies.len(), Ground::default());
        let per_step = 1.0 / clock.step as f32;
        (
            bodies.par_chunks(CHUNK),
            looks.par_chunks_mut(CHUNK),
            grounds.par_chunks_mut(CHUNK),
        )
            .into_par_iter()
            .with_min_len(2)
            .for_each(|(bodies, looks, grounds)| {
                let headings = plain_headings(bundle, surroundings, bodies);
                for (((body, look), ground), heading) in
                    bodies.iter().zip(looks).zip(grounds).zip(headings)
                {
                    let is_ghost = matches!(body.presence, Presence::Leaving | Presence::Ghost)
                        && body.intent == Intent::Ahead;
                    if !is_ghost && !matches!(body.presence, Presence::Here | Presence::Shadow) {
                        *look = NOBODY;
                        continue;
                    }
                    let (wish, found) = match heading.plain_direction() {
                        Some(direction) => (direction, Ground::of(heading)),
                        None => wish(bundle, surroundings, body, clock),
                    };
                    let pull = parties.pull(body);
                    let wish = if pull == Vec2::ZERO || wish == Vec2::ZERO {
                        wish
                    } else {
                        (wish + pull).unit_or(wish)
                    };
                    let wish = surroundings.shy(bundle, body, wish);
                    let velocity = if is_ghost {
                        wish * body.speed
                    } else {
                        (body.position - body.previous) * per_step
                    };
                    let (Vec2 { x, y }, stance) = (
                        body.position,
                        if body.presence == Presence::Leaving {
                            0.0
                        } else {
                            body.gait[0]
                        },
                    );
                    (*look, *ground) = (
                        Look([
                            x,
                            y,
                            velocity.x,
                            velocity.y,
                            wish.x,
                            wish.y,
                            body.radius,
                            stance,
                        ]),
                        found,
                    );
                }
            });

        let [x, y] = [x, y].map(|array| {
            array.resize(cells.order().len(), 0.0);
            array.par_chunks_mut(8 * CHUNK)
        });
        (cells.order().par_chunks(8 * CHUNK), x, y)
            .into_par_iter()
            .for_each(|(order, x, y)| {
                for ((&index, x), y) in order.iter().zip(x).zip(y) {
                    [*x, *y, ..] = looks[index as usize].0;
                }
            });
    }

    #[inline]
    pub(super) fn velocity(&self, index: usize) -> Vec2 {
        Vec2::new(self.looks[index].0[2], self.looks[index].0[3])
    }

    #[inline]
    pub(super) fn wish(&self, index: usize) -> Vec2 {
        Vec2::new(self.looks[index].0[4], self.looks[index].0[5])
    }

    #[inline]
    pub(super) fn stance(&self, index: usize) -> f32 {
        self.looks[index].0[7]
    }

    /// Where others take the body to be.
    #[inline]
    pub(super) fn place(&self, index: usize) -> Vec2 {
        Vec2::new(self.looks[index].0[0], self.looks[index].0[1])
            - self.wish(index) * self.stance(index).min(0.0)
    }
}

/// The cell's heading for each who simply follows a field on a floor. Nearly every one misses the cache, so the loads
/// have a loop to themselves, in which many are under way at once.
fn plain_headings(
    bundle: &Bundle,
    surroundings: &Surroundings,
    bodies: &[Body],
) -> [Heading; CHUNK] {
    let mut cells: [&u16; CHUNK] = [&0; CHUNK];
    let mut last: Option<((u32, u32, bool), &Terrain, &Field)> = None;
    for (body, cell) in bodies.iter().zip(&mut cells) {
        let Intent::Follow(route) = body.intent else {
            continue;
        };
        let way = (route, body.map, body.in_jam);
        if last.is_none_or(|last| last.0 != way) {
            let is_plain = bundle.scenario.routes.raw[route as usize].map
                == throng_bundle::MapId(body.map)
                && bundle
                    .scenario
                    .flight(throng_bundle::MapId(body.map))
                    .is_none();
            last = is_plain.then(|| {
                (
                    way,
                    &*bundle.terrains.raw[body.map as usize],
                    surroundings.routes.followed(route, body.in_jam),
                )
            });
        }
        if let Some((_, terrain, field)) = last.filter(|_| body.careful == 0 && body.speed != 0.0) {
            *cell = &field.heading[terrain.grid.index_at(body.position)];
        }
    }
    let mut headings = [Heading::default(); CHUNK];
    headings
        .iter_mut()
        .zip(&cells[..bodies.len()])
        .for_each(|(heading, &&code)| *heading = Heading::from(code));
    headings
}

/// The direction of an intent.
pub(crate) fn wish(
    bundle: &Bundle,
    surroundings: &Surroundings,
    body: &Body,
    clock: Clock,
) -> (Vec2, Ground) {
    let (terrain, anywhere) = (
        &bundle.terrains.raw[body.map as usize],
        Ground {
            near_goal: true,
            is_open: false,
        },
    );
    if let Some(ride) = super::ride(bundle, body) {
        return (ride, anywhere);
    }
    let direction = match body.intent {
        // Waiting for the rest of a group.
        _ if body.speed == 0.0 && body.is_here() => return (Vec2::ZERO, anywhere),
        Intent::Follow(route)
            if bundle.scenario.routes.raw[route as usize].map == throng_bundle::MapId(body.map) =>
        {
            let (field, p) = (surroundings.field_for(bundle, route, body), body.position);
            let heading = field.heading_at(terrain, p);
            let straight = || {
                let goal = Some(bundle.end_of(throng_bundle::RouteId(route)))
                    .filter(|_| bundle.scenario.ends_on_map(throng_bundle::RouteId(route)));
                let nearest = || {
                    Field::nearest_point(
                        terrain,
                        &field.barriers,
                        goal?,
                        p,
                        4.0 * terrain.grid.cell(),
                    )
                };
                // Out of sight of the goal by a hair, or already in it: keep going.
                heading
                    .reaches_goal()
                    .then(|| nearest().map_or(body.facing, |q| (q - p).unit_or(body.facing)))
            };
            let careful = (body.careful > 0)
                .then(|| super::careful::direction(terrain, field, body, clock))
                .flatten();
            let direction = careful
                .or(heading.direction())
                .or_else(straight)
                .unwrap_or(Vec2::ZERO);
            // The heading may be that of another cell.
            return (
                direction,
                Ground {
                    is_open: false,
                    ..Ground::of(heading)
                },
            );
        }
        Intent::Toward(point) if point.distance(body.position) > SETTLED => {
            (point - body.position).unit_or(Vec2::ZERO)
        }
        Intent::Ahead | Intent::Wander => body.facing,
        _ => Vec2::ZERO,
    };
    (direction, Ground::default())
}
