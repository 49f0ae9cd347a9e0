//! Takes people who have crossed the line at the end of a flight to the map beyond it.
//!
//! Those near such a line cast a *shadow* onto the other map: a copy of their body for one step, which others keep
//! their distance from as from anyone else.

use crate::body::{Body, Intent, Presence};
use crate::cells::Cells;
use crate::surroundings::Surroundings;
use crate::{Event, State, movement, occupancy};
use throng_bundle::Bundle;
use throng_layers::{Field, Portal, Rect, Vec2};

/// How far to the side of a line someone still casts a shadow, in metres.
const BESIDE: f32 = 0.6;

/// To be called after a move, with the cells as they were before it.
pub(crate) fn carry(
    bundle: &Bundle,
    cells: &Cells,
    surroundings: &Surroundings,
    state: &mut State,
) {
    let mut carrier = Carrier {
        bundle,
        surroundings,
        state,
    };
    for (stairs, number) in bundle.scenario.stairs.iter().zip(0..) {
        for (pair, is_top) in stairs.portals.chunks_exact(2).zip([false, true]) {
            let near = [0, 1].map(|side| carrier.near(cells, &pair[side]));
            let held = [0, 1].map(|side| {
                let crossers = near[side]
                    .iter()
                    .copied()
                    .filter(|&index| carrier.crosses(&pair[side], index))
                    .collect::<Vec<_>>();
                crossers
                    .into_iter()
                    .filter(|&index| !carrier.land(&pair[side], index))
                    .collect::<Vec<_>>()
            });
            // On the grid, two who find no free cell beyond change places.
            for (&a, &b) in held[0].iter().zip(&held[1]) {
                let places = [a, b].map(|index| carrier.state.bodies[index].position);
                carrier.put(&pair[0], a, places[1]);
                carrier.put(&pair[1], b, places[0]);
            }
            for (side, index) in [0, 1]
                .into_iter()
                .flat_map(|side| near[side].iter().map(move |&index| (side, index)))
            {
                let Body { id, map, .. } = carrier.state.bodies[index];
                let has_crossed = map != pair[side].from.map.0;
                if has_crossed {
                    carrier.state.events.extend([
                        Event::Placed {
                            id: crate::PersonId(id),
                            map: throng_bundle::MapId(map),
                        },
                        Event::Stepped {
                            id: crate::PersonId(id),
                            stairs: throng_bundle::StairsId(number),
                            is_top,
                            onto: side == 0,
                        },
                    ]);
                }
                carrier.cast_shadow(&pair[side ^ usize::from(has_crossed)], index);
            }
        }
    }
}

struct Carrier<'a> {
    bundle: &'a Bundle,
    surroundings: &'a Surroundings,
    state: &'a mut State,
}

impl Carrier<'_> {
    /// Those at a line or just past it, with no wall between.
    fn near(&self, cells: &Cells, portal: &Portal) -> Vec<usize> {
        let (terrain, line) = (
            &self.bundle.terrains.raw[portal.from.map.0 as usize],
            portal.line(),
        );
        let is_near = |&index: &usize| {
            let (body, offsets) = (
                &self.state.bodies[index],
                portal.offsets(self.state.bodies[index].position),
            );
            let before = if offsets.x > 0.0 { 0.0 } else { 0.01 };
            let on_line = line.nearest(body.position) * 0.98 + portal.from.middle * 0.02
                - portal.from.beyond * before;
            body.is_here()
                && body.map == portal.from.map.0
                && offsets.x.abs() < Portal::STUB
                && offsets.y.abs() < portal.width / 2.0 + BESIDE
                && terrain.in_sight(body.position, on_line)
        };
        let mut near: Vec<usize> = cells
            .within(portal.from.map.0, portal.surroundings(Field::NEAR + BESIDE))
            .filter(is_near)
            .collect();
        near.sort_unstable();
        near.dedup();
        near
    }

    /// On the grid one may stand in a stub on the way out of it, so the direction counts too.
    fn crosses(&self, portal: &Portal, index: usize) -> bool {
        let body = &self.state.bodies[index];
        let is_at_the_end = || {
            let Intent::Follow(route) = body.intent else {
                return false;
            };
            let (field, terrain) = (
                self.surroundings.field_for(self.bundle, route, body),
                &self.bundle.terrains.raw[body.map as usize],
            );
            self.bundle.scenario.routes.raw[route as usize].map == throng_bundle::MapId(body.map)
                && field.heading_at(terrain, body.position).is_last()
        };
        let heads_on = || is_at_the_end() || self.wish(body).dot(portal.from.beyond) > 0.0;
        portal.is_open
            && portal.offsets(body.position).x > 0.0
            && (!self.state.occupancy.is_used() || heads_on())
    }

    fn wish(&self, body: &Body) -> Vec2 {
        movement::wish(self.bundle, self.surroundings, body, self.state.clock).0
    }

    /// Says whether there was room.
    fn land(&mut self, portal: &Portal, index: usize) -> bool {
        let (body, terrain) = (
            self.state.bodies[index],
            &self.bundle.terrains.raw[portal.to.map.0 as usize],
        );
        let room = (portal.width / 2.0 - self.bundle.scenario.movement.girth(body.radius) - 0.006)
            .max(0.0);
        let offsets = portal.offsets(body.position);
        let [wanted, edge] = [offsets.x, 1e-3]
            .map(|depth| portal.landing(Vec2::new(depth, offsets.y.clamp(-room, room))));
        let place = if self.state.occupancy.is_used() {
            let grid = &terrain.grid;
            let is_free = |index: usize| {
                terrain.clearance[index] > 0
                    && self
                        .state
                        .occupancy
                        .holder(portal.to.map.0, index)
                        .is_none()
            };
            let free = grid
                .cells_in(Rect::around(wanted, 1.2 * grid.cell()))
                .filter(|&cell| is_free(grid.index(cell)));
            let beyond = free
                .map(|cell| grid.centre(cell))
                .filter(|&p| (p - edge).dot(portal.to.beyond) < 0.0 && terrain.in_sight(p, edge));
            let place = beyond.min_by(|a, b| a.distance(wanted).total_cmp(&b.distance(wanted)));
            let own = self.bundle.terrains.raw[body.map as usize]
                .grid
                .index_at(body.position);
            place.inspect(|_| self.state.occupancy.hold(body.map, own, occupancy::FREE))
        } else {
            Some(
                if terrain.fits(wanted, 0.98 * body.radius) && terrain.in_sight(wanted, edge) {
                    wanted
                } else {
                    edge
                },
            )
        };
        place
            .inspect(|&place| self.put(portal, index, place))
            .is_some()
    }

    fn put(&mut self, portal: &Portal, index: usize, position: Vec2) {
        let (body, map) = (&mut self.state.bodies[index], portal.to.map);
        let intent = match body.intent {
            Intent::Follow(route) => Intent::Follow(
                (self
                    .bundle
                    .scenario
                    .route_on(throng_bundle::RouteId(route), map)
                    .unwrap_or(throng_bundle::RouteId(route)))
                .0,
            ),
            Intent::Toward(_) => Intent::Stand,
            other => other,
        };
        *body = Body {
            position,
            intent,
            wake: 0,
            drift: Vec2::ZERO,
            ..carried(portal, body)
        };
        self.state.occupancy.hold(
            map.0,
            self.bundle.terrains.raw[map.0 as usize]
                .grid
                .index_at(position),
            occupancy::tag(body),
        );
    }

    fn cast_shadow(&mut self, portal: &Portal, index: usize) {
        let body = self.state.bodies[index];
        let wish = portal.turn(self.wish(&body));
        let intent = if wish == Vec2::ZERO {
            Intent::Stand
        } else {
            Intent::Ahead
        };
        self.state.bodies.push(Body {
            presence: Presence::Shadow,
            intent,
            facing: wish,
            speed: body.speed.max(0.01),
            ..carried(portal, &body)
        });
    }
}

fn carried(portal: &Portal, body: &Body) -> Body {
    let [position, previous] = [body.position, body.previous].map(|p| portal.carry(p));
    Body {
        map: portal.to.map.0,
        position,
        previous,
        facing: portal.turn(body.facing),
        ..*body
    }
}
