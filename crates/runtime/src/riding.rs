//! Runs the lifts: moves the cars, keeps their queues, and takes people in and out.

use crate::cells::Cells;
use crate::column::Row;
use crate::event::Event;
use crate::lifts::{Call, Car, Passage, Phase, Rider, next_stop};
use crate::people::{PersonId, Presence, Progress};
use crate::state::State;
use crate::surroundings::LiftWaiter;
use throng_bundle::{Bundle, Lift, LiftId, RoomId};
use throng_layers::{Rect, Vec2};

/// Those who wait keep this far from the door, in metres, so that others can get out.
const KEEP_CLEAR: f32 = 1.2;
/// The floor that the queue takes for each place, in square metres.
const ROOM_TO_WAIT: f32 = 0.6;
/// From this far off someone can call the car and step into it, in metres.
const REACH: f32 = 2.5;
/// The doors are held for this many seconds for someone who is coming.
const HOLD: f64 = 6.0;
/// People pass a car's door at no less than this speed, in metres per second.
const LEAST_SPEED: f32 = 1.0;
/// After this many seconds someone gets out into a lobby that has no room.
const PATIENCE: f64 = 8.0;

/// Someone who is to go to another car of their bank.
pub(crate) struct Redirection {
    pub row: Row,
    pub lift: LiftId,
    pub landing: usize,
}

#[derive(Default)]
pub(crate) struct RidingScratch {
    waiters: Vec<LiftWaiter>,
    /// The row of everyone in a car, by id.
    riders: Vec<(PersonId, Row)>,
    pub redirections: Vec<Redirection>,
}

/// To be called after a move, with the cells as they were before it.
pub(crate) fn run(bundle: &Bundle, cells: &Cells, state: &mut State, scratch: &mut RidingScratch) {
    let scenario = &bundle.scenario;
    let Some(wayfinding) = state
        .surroundings
        .wayfinding
        .as_ref()
        .filter(|_| !scenario.lifts.is_empty())
    else {
        return;
    };
    scratch.waiters.clear();
    scratch
        .waiters
        .extend(wayfinding.lift_waiters(scenario, &state.people));
    let identities = &state.people.identities;
    scratch
        .waiters
        .sort_by_key(|waiter| (waiter.joined, identities[waiter.row].id));
    scratch.riders.clear();
    if !state.lifts.passages.is_empty() || state.lifts.cars.iter().any(|car| !car.riders.is_empty())
    {
        let bodies = state.people.bodies.iter_enumerated();
        let riding = bodies.filter(|(_, body)| body.presence == Presence::Riding);
        scratch
            .riders
            .extend(riding.map(|(row, _)| (identities[row].id, row)));
        scratch.riders.sort_unstable();
    }

    let mut operator = Operator {
        bundle,
        cells,
        state,
        scratch,
    };
    for lift in scenario.lifts.keys() {
        operator.operate(lift);
    }
    operator.lead_through_doors();
    operator.send_to_cars();
    operator.form_queues();
}

struct Operator<'a> {
    bundle: &'a Bundle,
    cells: &'a Cells,
    state: &'a mut State,
    scratch: &'a mut RidingScratch,
}

impl<'a> Operator<'a> {
    fn lift(&self, id: LiftId) -> &'a Lift {
        &self.bundle.scenario.lifts[id]
    }

    fn car(&mut self, id: LiftId) -> &mut Car {
        &mut self.state.lifts.cars[id]
    }

    fn row_of(&self, id: PersonId) -> Option<Row> {
        let riders = &self.scratch.riders;
        Some(riders[riders.binary_search_by_key(&id, |rider| rider.0).ok()?].1)
    }

    fn places_of(&self, id: LiftId, waiter: &LiftWaiter) -> u32 {
        self.lift(id)
            .places_for(self.state.people.bodies[waiter.row].radius)
    }

    /// The room that a car's door opens into.
    fn lobby(&self, id: LiftId, landing: usize) -> Option<RoomId> {
        let landing = &self.lift(id).landings[landing];
        let grid = &self.bundle.terrains[landing.map].grid;
        let before = landing.door.middle() + landing.outward() * grid.cell().max(0.3);
        self.bundle.room_of(landing.map, grid.index_at(before))
    }

    /// Whether a car can fetch someone: it is theirs, or in its bank and opens into their room.
    fn can_fetch(&self, id: LiftId, waiter: &LiftWaiter) -> bool {
        let is_in_bank = || {
            self.lift(waiter.lift).bank == self.lift(id).bank
                && self.lobby(id, waiter.from) == Some(waiter.room)
        };
        self.state.surroundings.openness.lifts[id] && (waiter.lift == id || is_in_bank())
    }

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

    fn operate(&mut self, id: LiftId) {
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

    fn let_out(&mut self, lift: LiftId, rider: usize) {
        let rider = self.car(lift).riders.remove(rider);
        self.begin_passage(lift, rider.id, None);
    }

    fn take_in(&mut self, lift: LiftId, waiter: usize) {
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

    fn lead_through_doors(&mut self) {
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

    /// Those whom another car of the bank comes for go to its door.
    fn send_to_cars(&mut self) {
        let cars = self.state.lifts.cars.iter_enumerated();
        let mut coming: Vec<(LiftId, &Car)> =
            cars.filter(|(_, car)| car.serves().is_some()).collect();
        // Those that are there come first, and then those that come soonest.
        coming.sort_by_key(|(_, car)| match car.phase {
            Phase::Moving { .. } => car.until,
            _ => 0,
        });
        let mut is_taken = vec![false; self.scratch.waiters.len()];
        let mut redirections = std::mem::take(&mut self.scratch.redirections);
        for (id, car) in coming {
            let Some(landing) = car.serves() else {
                continue;
            };
            let staying = car.riders.iter().filter(|rider| rider.to != landing);
            let mut load: u32 = staying.map(|rider| rider.places).sum();
            for (waiter, is_taken) in self.scratch.waiters.iter().zip(&mut is_taken) {
                if *is_taken || waiter.from != landing || !self.can_fetch(id, waiter) {
                    continue;
                }
                let places = self.places_of(id, waiter);
                let is_same_way = car
                    .goes_up(landing)
                    .is_none_or(|is_up| is_up == (waiter.to > landing));
                if is_same_way && load + places <= self.lift(id).capacity {
                    load += places;
                    *is_taken = true;
                    if waiter.lift != id {
                        redirections.push(Redirection {
                            row: waiter.row,
                            lift: id,
                            landing,
                        });
                    }
                }
            }
        }
        self.scratch.redirections = redirections;
    }

    /// People wait in a half circle round the door. Each stands once those nearer fill the inside.
    fn form_queues(&mut self) {
        let mut waiters = std::mem::take(&mut self.scratch.waiters);
        waiters.sort_by(|a, b| {
            (a.lift, a.from)
                .cmp(&(b.lift, b.from))
                .then(a.walk.total_cmp(&b.walk))
        });
        for queue in waiters.chunk_by(|a, b| (a.lift, a.from) == (b.lift, b.from)) {
            let mut places = 0;
            for waiter in queue {
                let floor = places as f32 * ROOM_TO_WAIT;
                let radius = (KEEP_CLEAR * KEEP_CLEAR + 2.0 * floor / std::f32::consts::PI).sqrt();
                places += self.places_of(waiter.lift, waiter);
                // To wait is not to be stuck.
                self.state.people.progress[waiter.row].since = self.state.clock.steps;
                if let Some(wayfinding) = &mut self.state.surroundings.wayfinding {
                    wayfinding.set_waiting(waiter.row, waiter.walk <= radius);
                }
            }
        }
        self.scratch.waiters = waiters;
    }
}
