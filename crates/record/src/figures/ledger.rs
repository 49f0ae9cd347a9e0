//! Follows everyone through the run, and books what they do to the counts beside this file.
//!
//! People are looked at twice a second, and are taken to walk straight in between. Stairs, lifts,
//! coming and leaving are booked at the very step, from its events.

use super::account::{Account, Totals, Whereabouts};
use super::gates::{GateLine, Gates};
use super::journeys::{Journey, Journeys};
use super::layout::{Layout, Mark};
use super::occupancy::Occupancy;
use super::stairs::{End, StairsCounts};
use crate::summary::Summary;
use std::sync::Arc;
use throng_bundle::{AgentTypeId, Bundle, MapId, RoomId, SpawnId};
use throng_layers::{Segment, Vec2};
use throng_runtime::{Event, Person, PersonId, Simulation};

/// The seconds between two looks at everyone. On an open floor every other look is left out.
const INTERVAL: f64 = 0.5;
/// So many accounts are fetched from memory together.
const BATCH: usize = 64;

#[derive(Clone)]
pub(crate) struct Ledger {
    layout: Arc<Layout>,
    /// By id, from 1.
    accounts: Vec<Account>,
    occupancy: Occupancy,
    gates: Gates,
    stairs: StairsCounts,
    journeys: Journeys,
    /// Steps between two looks.
    stride: u32,
    /// Scratch: the lines near a way, and the gates and the rooms that they belong to.
    near: Vec<u32>,
    crossed: Vec<(f32, GateLine)>,
}

/// Someone at a place at this instant.
#[derive(Clone, Copy)]
struct Sighting {
    person: PersonId,
    position: Vec2,
    speed: f32,
}

impl From<Person<'_>> for Sighting {
    #[inline]
    fn from(person: Person) -> Sighting {
        Sighting {
            person: person.id(),
            position: person.position(),
            speed: person.speed_to_goal(),
        }
    }
}

fn index(person: PersonId) -> usize {
    usize::from(person) - 1
}

impl Ledger {
    pub(crate) fn new(bundle: &Bundle) -> Ledger {
        let scenario = &bundle.scenario;
        let layout = Layout::new(bundle);
        Ledger {
            accounts: Vec::new(),
            occupancy: Occupancy::new(scenario),
            gates: Gates::new(&layout),
            stairs: StairsCounts::new(scenario, &layout.places),
            journeys: Journeys::new(scenario),
            layout: Arc::new(layout),
            stride: (INTERVAL / scenario.step).round().max(1.0) as u32,
            near: Vec::new(),
            crossed: Vec::new(),
        }
    }

    /// Takes in one step.
    pub(crate) fn observe(&mut self, simulation: &Simulation) {
        let events = simulation.events();
        for (place, &event) in events.iter().enumerate() {
            self.book(simulation, event, events.get(place + 1));
        }
        for person in simulation.leavers() {
            self.leave(simulation, person);
        }
        if simulation.steps().is_multiple_of(self.stride) || simulation.is_finished() {
            self.see_everyone(simulation);
            self.occupancy.note_peaks();
        }
    }

    fn see_everyone(&mut self, simulation: &Simulation) {
        let is_thorough =
            simulation.steps().is_multiple_of(2 * self.stride) || simulation.is_finished();
        let layout = Arc::clone(&self.layout);
        let is_due = |person: &Person| is_thorough || !layout.maps[person.map()].is_open_floor;
        let mut sightings = simulation
            .people()
            .filter(is_due)
            .map(Sighting::from)
            .peekable();
        let mut batch = Vec::with_capacity(BATCH);
        while sightings.peek().is_some() {
            batch.extend(sightings.by_ref().take(BATCH));
            // People come in the order of their places, and accounts lie in that of their ids.
            // Reading a batch first lets the processor wait for all of it at once.
            for sighting in &batch {
                std::hint::black_box(self.accounts[index(sighting.person)]);
            }
            for sighting in batch.drain(..) {
                self.see(simulation, sighting);
            }
        }
    }

    /// Takes in those who were added from outside since the last step.
    pub(crate) fn observe_added(&mut self, simulation: &Simulation) {
        let events = simulation.events();
        let next = PersonId::from(self.accounts.len() + 1);
        let is_first = |event: &Event| matches!(*event, Event::Spawned { id, .. } if id == next);
        let first = events.iter().rposition(is_first).unwrap_or(events.len());
        for &event in &events[first..] {
            self.book(simulation, event, None);
        }
    }

    fn book(&mut self, simulation: &Simulation, event: Event, next: Option<&Event>) {
        let step = simulation.bundle().scenario.step as f32;
        match event {
            Event::Spawned {
                agent,
                spawn,
                map,
                position,
                ..
            } => self.open_account(simulation, agent, spawn, map, position),
            Event::Stepped {
                id,
                stairs,
                is_top,
                onto,
            } => self.take_stairs(simulation, id, End { stairs, is_top }, onto),
            // On stairs, the next event says more.
            Event::Placed { id, map, position } if !matches!(next, Some(Event::Stepped { .. })) => {
                self.move_to(simulation, id, map, position);
            }
            Event::Arrived { id, goal } => self.accounts[index(id)].goal = Some(goal),
            Event::Boarded { id, steps, .. } | Event::Called { id, steps, .. } => {
                self.accounts[index(id)].waited(steps as f32 * step);
            }
            Event::Fell { id } => self.close_account(simulation, id, None),
            _ => {}
        }
    }

    fn open_account(
        &mut self,
        simulation: &Simulation,
        agent: AgentTypeId,
        spawn: SpawnId,
        map: MapId,
        position: Vec2,
    ) {
        let bundle = simulation.bundle();
        let mut smallest = None;
        for room in self.layout.rooms_at(bundle, map, position) {
            self.occupancy.declared[room as usize].begin();
            smallest.get_or_insert(room);
        }
        let room = found_room(bundle, &self.layout, map, position);
        if let Some(room) = room {
            self.occupancy.found[room].begin();
        }
        self.occupancy.maps[map].begin();
        self.occupancy.occupants[map].begin();
        self.occupancy.spawns[spawn].begin();
        self.journeys.begin(agent);
        self.accounts.push(Account {
            map,
            position,
            anchor: position,
            seen: simulation.steps(),
            speed: 0.0,
            room,
            is_at_gate: false,
            whereabouts: Whereabouts::FirstMap,
            distance: 0.0,
            lost: 0.0,
            wait: 0.0,
            spawn,
            origin: (self.layout.origins).of(&bundle.scenario, spawn, map, smallest),
            appeared: simulation.steps(),
            goal: None,
        });
    }

    /// Books the way from where someone was last seen, on the same map.
    #[inline]
    fn see(&mut self, simulation: &Simulation, sighting: Sighting) {
        let bundle = simulation.bundle();
        let account = &mut self.accounts[index(sighting.person)];
        if account.whereabouts == Whereabouts::Gone {
            return;
        }
        let seconds = f64::from(simulation.steps() - account.seen) * bundle.scenario.step;
        let way = Segment::new(account.position, sighting.position);
        let map = account.map;
        account.walk(bundle, way.b, seconds as f32, sighting.speed);
        account.seen = simulation.steps();
        account.speed = sighting.speed;
        if way.a != way.b && !self.layout.maps[map].marks.is_empty() {
            self.cross_lines(simulation, sighting.person, way, seconds);
        }
    }

    /// Books the gates and the edges of rooms that a way of so many seconds has crossed.
    fn cross_lines(
        &mut self,
        simulation: &Simulation,
        person: PersonId,
        way: Segment,
        seconds: f64,
    ) {
        let bundle = simulation.bundle();
        let account = &mut self.accounts[index(person)];
        let map = &self.layout.maps[account.map];
        let time_at = |share: f32| simulation.time() - f64::from(1.0 - share) * seconds;
        map.lines.gather(way.bounds(), &mut self.near);
        self.crossed.clear();
        let mut last_room = None;
        for &number in &self.near {
            let line = map.lines.all()[number as usize];
            if !line.meets(way) {
                continue;
            }
            let [before, after] = [way.a, way.b].map(|p| line.side(p));
            let share = (before / (before - after)) as f32;
            match map.marks[number as usize] {
                Mark::Gate(gate) if (before > 0.0) != (after > 0.0) => {
                    let gate = gate as usize;
                    self.crossed.push((share, GateLine { gate, line }));
                }
                // The edges of one room stand together.
                Mark::Room(room) if last_room.replace(room) != Some(room) => {
                    let area = &bundle.scenario.declared_rooms[room as usize].area;
                    let count = &mut self.occupancy.declared[room as usize];
                    match [way.a, way.b].map(|p| area.contains(p)) {
                        [false, true] => count.enter(),
                        [true, false] => count.leave(Some(time_at(share.min(1.0)))),
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        self.crossed.sort_by(|a, b| a.0.total_cmp(&b.0));
        for &(share, line) in &self.crossed {
            (self.gates).cross(&self.layout, person, account, line, time_at(share));
        }
        self.gates.follow(person, account);

        let room = found_room(bundle, &self.layout, account.map, way.b);
        if let Some(room) = room.filter(|&room| Some(room) != account.room) {
            let share = self.crossed.first().map_or(0.5, |&(share, _)| share);
            if let Some(left) = account.room.replace(room) {
                self.occupancy.found[left].leave(Some(time_at(share)));
            }
            self.occupancy.found[room].enter();
        }
    }

    fn take_stairs(&mut self, simulation: &Simulation, person: PersonId, end: End, onto: bool) {
        let portals = &simulation.bundle().scenario.stairs[end.stairs].portals;
        let portal = &portals[2 * usize::from(end.is_top) + usize::from(!onto)];
        let account = &self.accounts[index(person)];
        let sighting = Sighting {
            person,
            position: portal.line().nearest(account.position),
            speed: account.speed,
        };
        self.see(simulation, sighting);
        let beyond = portal.carry(sighting.position);
        self.move_to(simulation, person, portal.to.map, beyond);
        let account = &mut self.accounts[index(person)];
        account.speed = sighting.speed;
        if onto {
            self.stairs.step_on(person, account, end, simulation.time());
        } else {
            (self.stairs).step_off(simulation, &self.layout.places, person, account, end);
        }
    }

    /// Takes someone to a place without a walk.
    fn move_to(&mut self, simulation: &Simulation, person: PersonId, map: MapId, position: Vec2) {
        let bundle = simulation.bundle();
        if self.accounts[index(person)].whereabouts == Whereabouts::Gone {
            return;
        }
        self.take_out(bundle, person, Some(simulation.time()), Some(map));
        let account = &mut self.accounts[index(person)];
        account.map = map;
        account.position = position;
        account.anchor = position;
        account.seen = simulation.steps();
        account.speed = 0.0;
        account.room = found_room(bundle, &self.layout, map, position);
        if let Some(room) = account.room {
            self.occupancy.found[room].enter();
        }
        for room in self.layout.rooms_at(bundle, map, position) {
            self.occupancy.declared[room as usize].enter();
        }
        self.occupancy.maps[map].enter();
    }

    /// Takes someone out of the counts of where they are. `next` is the map that they go to.
    fn take_out(
        &mut self,
        bundle: &Bundle,
        person: PersonId,
        time: Option<f64>,
        next: Option<MapId>,
    ) {
        let account = &mut self.accounts[index(person)];
        self.gates.forget(person, account);
        if let Some(room) = account.room.take() {
            self.occupancy.found[room].leave(time);
        }
        for room in self.layout.rooms_at(bundle, account.map, account.position) {
            self.occupancy.declared[room as usize].leave(time);
        }
        self.occupancy.maps[account.map].leave(time);
        if account.whereabouts == Whereabouts::FirstMap && next != Some(account.map) {
            account.whereabouts = Whereabouts::Elsewhere;
            self.occupancy.spawns[account.spawn].leave(time);
            self.occupancy.occupants[account.map].leave(time);
        }
    }

    fn leave(&mut self, simulation: &Simulation, person: Person) {
        let id = person.id();
        let sighting = Sighting {
            speed: self.accounts[index(id)].speed,
            ..person.into()
        };
        self.see(simulation, sighting);
        self.close_account(simulation, id, Some(simulation.time()));
        let account = &self.accounts[index(id)];
        self.journeys.end(&Journey {
            agent: person.agent_type(),
            origin: account.origin,
            goal: account.goal,
            map: account.map,
            appeared: f64::from(account.appeared) * simulation.bundle().scenario.step,
            left: simulation.time(),
            lost: account.lost,
        });
    }

    /// `time` is None for a casualty.
    fn close_account(&mut self, simulation: &Simulation, person: PersonId, time: Option<f64>) {
        if self.accounts[index(person)].whereabouts != Whereabouts::Gone {
            self.take_out(simulation.bundle(), person, time, None);
            self.stairs.forget(person);
            self.accounts[index(person)].whereabouts = Whereabouts::Gone;
        }
    }

    pub(crate) fn totals(&self, person: PersonId) -> Totals {
        self.accounts[index(person)].totals()
    }

    /// Fills in the summary's tables.
    pub(crate) fn sum_up(&self, simulation: &Simulation, summary: &mut Summary) {
        let bundle = simulation.bundle();
        let scenario = &bundle.scenario;
        summary.maps = self.occupancy.maps(bundle, &self.layout);
        summary.rooms = self.occupancy.rooms(scenario);
        summary.doors = self.gates.doors(scenario, &self.layout);
        let account_of = |person| &self.accounts[index(person)];
        summary.stairs = self
            .stairs
            .figures(simulation, &self.layout.places, account_of);
        summary.types = self.journeys.types(scenario);
        summary.journeys = self.journeys.list(scenario);
        let survivors = simulation.spawned() - simulation.casualties();
        summary.evacuation_curve = self.journeys.curve(survivors);
    }
}

#[inline]
fn found_room(bundle: &Bundle, layout: &Layout, map: MapId, p: Vec2) -> Option<RoomId> {
    let cell = || bundle.terrains[map].grid.index_at(p);
    let is_told = layout.maps[map].tells_found_rooms;
    is_told.then(|| bundle.room_of(map, cell()))?
}
