//! The round of one car: where it goes, and when its doors open and close.

use super::operator::Operator;
use crate::event::Event;
use crate::lifts::{Call, Phase, next_stop};
use crate::surroundings::LiftWaiter;
use throng_bundle::LiftId;

/// From this far off someone can call the car and step into it, in metres.
const REACH: f32 = 2.5;
/// The doors are held for this many seconds for someone who is coming.
const HOLD: f64 = 6.0;

impl Operator<'_> {
    fn begin(&mut self, id: LiftId, phase: Phase, seconds: f32) {
        let until = self.state.clock.after(seconds.into());
        let car = self.car(id);
        car.phase = phase;
        car.until = until;
    }

    fn tell_of_doors(&mut self, lift: LiftId, open: bool) {
        let map = self.lift(lift).landings[self.car(lift).at].map;
        self.state.events.push(Event::LiftDoors { lift, map, open });
    }

    fn open_doors(&mut self, id: LiftId) {
        self.tell_of_doors(id, true);
        self.begin(id, Phase::Opening, self.lift(id).door_time);
    }

    pub(super) fn operate(&mut self, id: LiftId) {
        let now = self.state.clock.steps;
        if now < self.car(id).until {
            return;
        }
        match self.car(id).phase {
            Phase::Idle => self.depart(id),
            Phase::Moving { to } => {
                self.arrive(id, to);
                self.open_doors(id);
            }
            Phase::Opening => self.exchange(id, now),
            Phase::Open { since } => self.exchange(id, since),
            Phase::Closing => {
                self.tell_of_doors(id, false);
                self.car(id).phase = Phase::Idle;
                self.depart(id);
            }
        }
    }

    /// The calls that a car could answer, without those whom other cars are about to take.
    fn calls_for(&self, id: LiftId) -> Vec<Call> {
        let lift = self.lift(id);
        let mut room_elsewhere = vec![0; lift.landings.len()];
        for (other, car) in self.state.lifts.cars.iter_enumerated() {
            let is_in_bank = other != id && self.lift(other).bank == lift.bank;
            if let Some(landing) = car
                .serves()
                .filter(|&at| is_in_bank && self.lobby(other, at) == self.lobby(id, at))
            {
                let staying = car.riders.iter().filter(|rider| rider.to != landing);
                let load: u32 = staying.map(|rider| rider.places).sum();
                room_elsewhere[landing] += self.lift(other).capacity.saturating_sub(load);
            }
        }
        let mut calls: Vec<Call> = Vec::new();
        let waiters = || {
            self.scratch
                .waiters
                .iter()
                .filter(|waiter| self.can_fetch(id, waiter))
        };
        let mut is_called = vec![false; lift.landings.len()];
        waiters().for_each(|waiter| is_called[waiter.from] |= waiter.walk <= REACH);
        for waiter in waiters().filter(|waiter| is_called[waiter.from]) {
            let places = self.places_of(id, waiter);
            if let Some(left) = room_elsewhere[waiter.from].checked_sub(places) {
                room_elsewhere[waiter.from] = left;
                continue;
            }
            let is_up = waiter.to > waiter.from;
            match calls
                .iter_mut()
                .find(|call| (call.landing, call.is_up) == (waiter.from, is_up))
            {
                Some(call) => call.least_places = call.least_places.min(places),
                None => calls.push(Call {
                    landing: waiter.from,
                    is_up,
                    since: waiter.joined,
                    least_places: places,
                }),
            }
        }
        calls
    }

    fn depart(&mut self, id: LiftId) {
        if self.scratch.waiters.is_empty() && self.car(id).riders.is_empty() {
            return;
        }
        let lift = self.lift(id);
        let car = &self.state.lifts.cars[id];
        let Some(to) = next_stop(lift, car, &self.calls_for(id)) else {
            return;
        };
        if to == car.at {
            return self.open_doors(id);
        }
        let [low, high] =
            [car.at, to].map(|at| self.bundle.scenario.maps[lift.landings[at].map].elevation);
        self.begin(
            id,
            Phase::Moving { to },
            lift.travel_time((high - low).abs() as f32),
        );
    }

    /// Those in the car come onto the map of the floor that it has reached.
    fn arrive(&mut self, id: LiftId, to: usize) {
        let landing = &self.lift(id).landings[to];
        self.car(id).at = to;
        self.state
            .lifts
            .passages
            .retain(|passage| passage.lift != id || passage.place.is_none());
        for rider in self.car(id).riders.clone() {
            let Some(row) = self.row_of(rider.id) else {
                continue;
            };
            let body = &mut self.state.people.bodies[row];
            body.map = landing.map;
            body.position = landing.places[rider.place];
            body.previous = body.position;
            body.facing = landing.outward();
            self.state.events.push(Event::Placed {
                id: rider.id,
                map: landing.map,
                position: landing.places[rider.place],
            });
        }
    }

    /// Lets one person out or in, holds the doors for one who is coming, or closes them.
    fn exchange(&mut self, id: LiftId, since: u32) {
        let lift = self.lift(id);
        let clock = self.state.clock;
        let car = &self.state.lifts.cars[id];
        let leaving = car.riders.iter().rposition(|rider| rider.to == car.at);
        let fits = |waiter: &LiftWaiter| {
            waiter.from == car.at
                && self.can_fetch(id, waiter)
                && car
                    .goes_up(car.at)
                    .is_none_or(|is_up| is_up == (waiter.to > waiter.from))
                && car.load() + self.places_of(id, waiter) <= lift.capacity
        };
        let waiters = &self.scratch.waiters;
        let is_ready =
            |waiter: &LiftWaiter| waiter.lift == id && waiter.walk <= REACH && fits(waiter);
        let boarding = waiters.iter().position(is_ready);
        let is_awaited =
            waiters.iter().any(fits) && clock.steps < since.saturating_add(clock.steps_in(HOLD));
        match (leaving, boarding) {
            (Some(rider), _) => self.let_out(id, rider),
            (None, Some(waiter)) => self.take_in(id, waiter),
            (None, None) if is_awaited => return self.begin(id, Phase::Open { since }, 0.0),
            (None, None) => return self.begin(id, Phase::Closing, lift.door_time),
        }
        let since = clock.after(lift.transfer_time.into());
        self.begin(id, Phase::Open { since }, lift.transfer_time);
    }
}
