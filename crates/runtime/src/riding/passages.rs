//! Getting into a car and out of it.

use super::operator::Operator;
use crate::column::Row;
use crate::event::Event;
use crate::lifts::{Passage, Rider};
use crate::people::{PersonId, Presence, Progress};
use throng_bundle::LiftId;
use throng_layers::{Rect, Vec2};

/// People pass a car's door at no less than this speed, in metres per second.
const LEAST_SPEED: f32 = 1.0;
/// After this many seconds someone gets out into a lobby that has no room.
const PATIENCE: f64 = 8.0;

impl Operator<'_> {
    fn begin_passage(&mut self, lift: LiftId, id: PersonId, place: Option<Vec2>) {
        let landing = self.car(lift).at;
        self.state.lifts.passages.push(Passage {
            id,
            lift,
            landing,
            place,
            has_passed_door: false,
            began: self.state.clock.steps,
        });
    }

    pub(super) fn let_out(&mut self, lift: LiftId, rider: usize) {
        let rider = self.car(lift).riders.remove(rider);
        self.begin_passage(lift, rider.id, None);
    }

    pub(super) fn take_in(&mut self, lift: LiftId, waiter: usize) {
        let waiter = self.scratch.waiters.remove(waiter);
        let row = waiter.row;
        let id = self.state.people.identities[row].id;
        let places = self.places_of(lift, &waiter);
        let spots = &self.lift(lift).landings[waiter.from].places;
        let riders = &mut self.car(lift).riders;
        let is_free = |spot: &usize| {
            let takes =
                |rider: &Rider| (rider.place..rider.place + rider.places as usize).contains(spot);
            !riders.iter().any(takes)
        };
        let place = (0..spots.len()).find(is_free).unwrap_or(0);
        riders.push(Rider {
            id,
            to: waiter.to,
            place,
            places,
        });

        let state = &mut *self.state;
        let body = &mut state.people.bodies[row];
        state.movement.model().footing(self.bundle).vacate(body);
        body.presence = Presence::Riding;
        let steps = state.clock.steps - waiter.joined;
        state.events.push(Event::Boarded { id, lift, steps });
        let before = self.scratch.riders.partition_point(|rider| rider.0 < id);
        self.scratch.riders.insert(before, (id, row));
        self.begin_passage(lift, id, Some(spots[place]));
    }

    pub(super) fn lead_through_doors(&mut self) {
        let mut passages = std::mem::take(&mut self.state.lifts.passages);
        passages.retain_mut(|passage| {
            self.row_of(passage.id)
                .is_some_and(|row| self.lead(row, passage))
        });
        self.state.lifts.passages = passages;
    }

    /// Moves someone one step through a car's door, and says whether they have further to go.
    fn lead(&mut self, row: Row, passage: &mut Passage) -> bool {
        let landing = &self.lift(passage.lift).landings[passage.landing];
        let vacancy = (passage.has_passed_door && passage.place.is_none())
            .then(|| self.vacancy(row, passage));
        let target = match (passage.has_passed_door, passage.place) {
            (false, _) => landing.door.middle(),
            (true, Some(place)) => place,
            (true, None) => match vacancy.flatten() {
                Some(spot) => spot,
                None => return true,
            },
        };
        let stride =
            self.state.people.intents[row].speed.max(LEAST_SPEED) * self.state.clock.step as f32;
        let body = &mut self.state.people.bodies[row];
        let way = target - body.position;
        body.facing = way.unit_or(body.facing);
        if way.length() > stride {
            body.position += body.facing * stride;
            return true;
        }
        body.position = target;
        if !std::mem::replace(&mut passage.has_passed_door, true) {
            return true;
        }
        if passage.place.is_none() {
            self.set_down(row, passage);
        }
        false
    }

    /// A place before the door for someone who gets out.
    fn vacancy(&self, row: Row, passage: &Passage) -> Option<Vec2> {
        let landing = &self.lift(passage.lift).landings[passage.landing];
        let terrain = &self.bundle.terrains[landing.map];
        let bodies = &self.state.people.bodies;
        let radius = bodies[row].radius;
        let girth = self.bundle.scenario.movement.girth(radius);
        let footing = self.state.movement.model().footing(self.bundle);
        let outward = landing.outward();
        let door = landing.door.middle();
        let spot = |(out, aside): (f32, f32)| {
            let wanted = door + outward * (radius + out) + outward.left() * aside;
            footing.standing_place(landing.map, wanted)
        };
        let is_floor = |p: &Vec2| {
            landing.door.side(*p) > 0.0
                && terrain.fits(*p, girth)
                && terrain.in_sight(*p, door + outward * 0.02)
        };
        let offsets = [
            (0.1, 0.0),
            (0.1, 0.4),
            (0.1, -0.4),
            (0.5, 0.0),
            (0.5, 0.4),
            (0.5, -0.4),
        ];
        let mut spots = offsets.into_iter().map(spot).filter(is_floor).peekable();
        let first = spots.peek().copied();
        let clock = self.state.clock;
        let is_impatient = clock.steps >= passage.began.saturating_add(clock.steps_in(PATIENCE));
        let is_clear = |p: Vec2| {
            let mut near = self
                .cells
                .within(landing.map, Rect::around(p, 1.5))
                .map(|other| &bodies[other]);
            is_impatient
                || !near.any(|other| {
                    other.is_here() && other.position.distance(p) < radius + other.radius
                })
        };
        let vacant = spots.find(|&p| footing.is_vacant(landing.map, p, || is_clear(p)));
        // A lobby that is too tight for them must not keep them in the door for ever.
        vacant.or((first.is_none() && is_impatient).then(|| spot(offsets[0])))
    }

    fn set_down(&mut self, row: Row, passage: &Passage) {
        let state = &mut *self.state;
        let body = &mut state.people.bodies[row];
        body.presence = Presence::Here;
        body.arrived = false;
        state
            .movement
            .model()
            .footing(self.bundle)
            .occupy(body, state.people.intents[row].aim);
        state.movement.model_mut().note_change_of_map(row);
        state.people.progress[row] = Progress::starting(state.clock.steps);
        state.behaviour.wake(row);
        state.events.push(Event::Alighted {
            id: passage.id,
            lift: passage.lift,
        });
    }
}
