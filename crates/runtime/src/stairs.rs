//! Takes people who have crossed the line at the end of a flight to the map beyond it.
//!
//! Those near such a line cast a *shadow* onto the other map. It is a copy of their row for one
//! step, which others keep their distance from as from anyone else.

use crate::cells::Cells;
use crate::column::Row;
use crate::event::Event;
use crate::movement::Footing;
use crate::people::{Aim, Body, Intent, Presence};
use crate::state::State;
use throng_bundle::{Bundle, StairsId};
use throng_layers::{Field, Portal, Vec2};

/// How far to the side of a line someone still casts a shadow, in metres.
const BESIDE: f32 = 0.6;

/// To be called after a move, with the cells as they were before it.
pub(crate) fn carry(bundle: &Bundle, cells: &Cells, state: &mut State) {
    let mut carrier = Carrier {
        bundle,
        cells,
        state,
    };
    for (id, stairs) in bundle.scenario.stairs.iter_enumerated() {
        let [onto_bottom, off_bottom, onto_top, off_top] = &stairs.portals;
        carrier.carry_at(id, false, [onto_bottom, off_bottom]);
        carrier.carry_at(id, true, [onto_top, off_top]);
    }
}

struct Carrier<'a> {
    bundle: &'a Bundle,
    cells: &'a Cells,
    state: &'a mut State,
}

impl Carrier<'_> {
    /// `portals` lead onto the flight and off it, at one of its ends.
    fn carry_at(&mut self, stairs: StairsId, is_top: bool, portals: [&Portal; 2]) {
        let near = portals.map(|portal| self.near(portal));
        let mut crossing = [0, 1].map(|side| self.crossing(portals[side], &near[side]));
        self.hold_back(stairs, portals[0], &mut crossing[0]);
        let held = [0, 1].map(|side| self.carry_over(portals[side], &crossing[side]));
        // Two who find no free cell beyond the line change places.
        for (&a, &b) in held[0].iter().zip(&held[1]) {
            let places = [a, b].map(|row| self.state.people.bodies[row].position);
            self.put(portals[0], a, places[1]);
            self.put(portals[1], b, places[0]);
        }
        for (side, rows) in near.into_iter().enumerate() {
            for row in rows {
                let id = self.state.people.identities[row].id;
                let Body { map, position, .. } = self.state.people.bodies[row];
                let has_crossed = map != portals[side].from.map;
                if has_crossed {
                    let is_escalator = self.bundle.scenario.stairs[stairs].belt != 0.0;
                    if is_escalator && side == 1 {
                        self.state.surroundings.belts[stairs].alighted.push(id);
                    }
                    self.state.events.push(Event::Placed { id, map, position });
                    self.state.events.push(Event::Stepped {
                        id,
                        stairs,
                        is_top,
                        onto: side == 0,
                    });
                }
                self.cast_shadow(portals[side ^ usize::from(has_crossed)], row);
            }
        }
    }

    /// Those at a line or just past it, with no wall between.
    fn near(&self, portal: &Portal) -> Vec<Row> {
        let map = portal.from.map;
        let is_near = |&row: &Row| {
            let body = &self.state.people.bodies[row];
            let offsets = portal.offsets(body.position);
            let before = if offsets.x > 0.0 { 0.0 } else { 0.01 };
            let on_line = portal.line().nearest(body.position) * 0.98 + portal.from.middle * 0.02
                - portal.from.beyond * before;
            body.is_here()
                && body.map == map
                && offsets.x.abs() < Portal::STUB
                && offsets.y.abs() < portal.width / 2.0 + BESIDE
                && self.bundle.terrains[map].in_sight(body.position, on_line)
        };
        let rect = portal.surroundings(Field::NEAR + BESIDE);
        let mut near: Vec<Row> = self.cells.within(map, rect).filter(is_near).collect();
        near.sort_unstable();
        near.dedup();
        near
    }

    /// Those who have crossed the line.
    fn crossing(&self, portal: &Portal, near: &[Row]) -> Vec<Row> {
        let near = near.iter().copied();
        near.filter(|&row| self.crosses(portal, row)).collect()
    }

    /// Takes those out of `crossing` whom an escalator does not admit, and keeps them at the line.
    fn hold_back(&mut self, stairs: StairsId, portal: &Portal, crossing: &mut Vec<Row>) {
        let belt = &mut self.state.surroundings.belts[stairs];
        let admitted = belt.admits.map_or(usize::MAX, |count| count as usize);
        if crossing.len() <= admitted {
            return;
        }
        belt.held_steps += 1;
        let bodies = &mut self.state.people.bodies;
        let past = |p: Vec2| portal.offsets(p).x;
        crossing.sort_by(|&a, &b| past(bodies[b].position).total_cmp(&past(bodies[a].position)));
        for row in crossing.split_off(admitted) {
            let body = &mut bodies[row];
            body.hindered = true;
            if !self.bundle.scenario.movement.snaps_to_cells() {
                let excess = past(body.position) - past(body.previous).max(0.0);
                body.position = body.position - portal.from.beyond * excess.max(0.0);
            }
        }
    }

    /// Gives those who found no room.
    fn carry_over(&mut self, portal: &Portal, crossing: &[Row]) -> Vec<Row> {
        let crossing = crossing.iter().copied();
        crossing.filter(|&row| !self.land(portal, row)).collect()
    }

    fn crosses(&self, portal: &Portal, row: Row) -> bool {
        let person = self.state.people.get(row);
        let body = person.body;
        if !(portal.is_open && portal.offsets(body.position).x > 0.0 && self.may_pass(portal, row))
        {
            return false;
        }
        if !self.bundle.scenario.movement.snaps_to_cells() {
            return true;
        }
        // Someone on a cell may stand past the line on their way back over it.
        let world = self.state.world(self.bundle, self.cells);
        let is_at_the_end = world.route_of(person).is_some_and(|route| {
            let field = world.field_for(route, person);
            field
                .heading_at(world.terrain(body.map), body.position)
                .is_last()
        });
        is_at_the_end || self.desired_direction(row).dot(portal.from.beyond) > 0.0
    }

    /// Anyone may step off a flight, but only those whom it is open to may step on.
    fn may_pass(&self, portal: &Portal, row: Row) -> bool {
        let scenario = &self.bundle.scenario;
        scenario.maps[portal.to.map].flight.is_none_or(|id| {
            (self.state.surroundings.openness.stairs[id]
                || scenario.is_half_landing(portal.from.map))
                && scenario.may_use(
                    self.state.people.identities[row].agent,
                    &scenario.stairs[id],
                )
        })
    }

    fn desired_direction(&self, row: Row) -> Vec2 {
        let world = self.state.world(self.bundle, self.cells);
        self.state
            .movement
            .model()
            .desired_direction(world, self.state.people.get(row))
    }

    fn footing(&self) -> Footing<'_> {
        self.state.movement.model().footing(self.bundle)
    }

    /// Says whether there was room.
    fn land(&mut self, portal: &Portal, row: Row) -> bool {
        let body = self.state.people.bodies[row];
        let girth = self.bundle.scenario.movement.girth(body.radius);
        let room = (portal.width / 2.0 - girth - 0.006).max(0.0);
        let offsets = portal.offsets(body.position);
        let aside = offsets.y.clamp(-room, room);
        let wanted = portal.landing(Vec2::new(offsets.x, aside));
        let edge = portal.landing(Vec2::new(1e-3, aside));
        // A rider who waited for a cell on an escalator's landing could wait for ever.
        let is_rider = self
            .bundle
            .scenario
            .flight(body.map)
            .is_some_and(|stairs| stairs.belt != 0.0);
        let pushed_through = || {
            self.footing()
                .beyond_crowd(portal.to, edge)
                .filter(|_| is_rider)
        };
        let place = self.footing().landing(portal.to, wanted, edge, body.radius);
        let Some(place) = place.or_else(pushed_through) else {
            return false;
        };
        self.footing().vacate(&body);
        self.put(portal, row, place);
        true
    }

    fn put(&mut self, portal: &Portal, row: Row, position: Vec2) {
        let people = &mut self.state.people;
        let aim = match people.intents[row].aim {
            Aim::Follow(route) => Aim::Follow(
                self.bundle
                    .scenario
                    .route_on(route, portal.to.map)
                    .unwrap_or(route),
            ),
            Aim::Toward(_) => Aim::Stand,
            other => other,
        };
        let body = Body {
            position,
            ..carried(portal, people.bodies[row])
        };
        people.bodies[row] = body;
        people.intents[row].aim = aim;
        self.state.behaviour.wake(row);
        self.state.movement.model_mut().note_change_of_map(row);
        self.footing().occupy(&body, aim);
    }

    fn cast_shadow(&mut self, portal: &Portal, row: Row) {
        let desired = portal.turn(self.desired_direction(row));
        let shadow = self.state.copy_row(row);
        let people = &mut self.state.people;
        people.bodies[shadow] = Body {
            presence: Presence::Shadow,
            facing: desired,
            ..carried(portal, people.bodies[row])
        };
        people.intents[shadow] = Intent {
            aim: if desired == Vec2::ZERO {
                Aim::Stand
            } else {
                Aim::Ahead
            },
            speed: people.intents[row].speed.max(0.01),
        };
    }
}

/// A body in the frame of the map beyond a portal.
fn carried(portal: &Portal, body: Body) -> Body {
    Body {
        map: portal.to.map,
        position: portal.carry(body.position),
        previous: portal.carry(body.previous),
        facing: portal.turn(body.facing),
        ..body
    }
}
