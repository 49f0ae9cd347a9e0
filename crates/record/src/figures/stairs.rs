//! Counts people over flights, and through whole stairways.

use super::account::Account;
use super::passages::{Passage, Passages};
use crate::places::{Place, Places};
use crate::summary::StairsFigures;
use indexmap::IndexMap;
use std::collections::{HashMap, HashSet};
use throng_bundle::{Scenario, StairsId, Table};
use throng_runtime::{PersonId, Simulation};

/// Someone who takes longer than this between two flights has left the stairway. It is in seconds,
/// without those lost to other people.
const LONGEST_LANDING: f64 = 15.0;

/// The use of a flight or of a stairway.
#[derive(Clone, Default)]
struct Use {
    passages: Passages,
    /// One for each passage.
    are_up: Vec<bool>,
}

impl Use {
    fn add(&mut self, passage: Passage, is_up: bool) {
        self.passages.0.push(passage);
        self.are_up.push(is_up);
    }

    /// Without the passages at these places.
    fn without(&self, places: &HashSet<usize>) -> Use {
        let mut rest = Use::default();
        for (place, (&passage, &is_up)) in self.passages.0.iter().zip(&self.are_up).enumerate() {
            if !places.contains(&place) {
                rest.add(passage, is_up);
            }
        }
        rest
    }

    fn figures(&self, width: f32) -> StairsFigures {
        let up = self.are_up.iter().filter(|&&is_up| is_up).count();
        StairsFigures {
            up: up as u64,
            down: (self.are_up.len() - up) as u64,
            held: None,
            stopped: None,
            passage: Some(self.passages.figures(width)),
        }
    }
}

/// Someone's way through a stairway in one direction, as of the last flight that they took.
#[derive(Clone, Copy)]
struct Trip {
    stairway: usize,
    /// How many of its flights lead further that way.
    flights_left: usize,
    /// Its place among the stairway's passages.
    passage: usize,
    /// The seconds that they had lost by then.
    lost: f32,
}

/// How someone came onto the flight that they are on.
#[derive(Clone, Copy)]
struct Entry {
    is_top: bool,
    /// The time, less the seconds that they had lost by then.
    free_time: f64,
}

/// One end of a flight.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub stairs: StairsId,
    pub is_top: bool,
}

#[derive(Clone)]
pub(super) struct StairsCounts {
    flights: Table<StairsId, Use>,
    stairways: Vec<Use>,
    entries: HashMap<PersonId, Entry>,
    /// By person, and whether it leads up.
    trips: HashMap<(PersonId, bool), Trip>,
}

impl StairsCounts {
    pub(super) fn new(scenario: &Scenario, places: &Places) -> StairsCounts {
        StairsCounts {
            flights: vec![Use::default(); scenario.stairs.len()].into(),
            stairways: vec![Use::default(); places.stairways.len()],
            entries: HashMap::new(),
            trips: HashMap::new(),
        }
    }

    pub(super) fn step_on(&mut self, person: PersonId, account: &Account, end: End, time: f64) {
        let entry = Entry {
            is_top: end.is_top,
            free_time: time - f64::from(account.lost),
        };
        self.entries.insert(person, entry);
    }

    /// Someone who goes back to where they came on has not passed the flight.
    pub(super) fn step_off(
        &mut self,
        simulation: &Simulation,
        places: &Places,
        person: PersonId,
        account: &mut Account,
        end: End,
    ) {
        let entry = self.entries.remove(&person);
        if entry.is_some_and(|entry| entry.is_top == end.is_top) {
            return;
        }
        let flight = &simulation.bundle().scenario.stairs[end.stairs];
        // The end that the script calls `top` may be the lower one.
        let is_up = end.is_top != (flight.rise < 0.0);
        let passage = Passage {
            person,
            time: simulation.time(),
            wait: std::mem::take(&mut account.wait),
        };
        self.flights[end.stairs].add(passage, is_up);

        let Place::Stairway(stairway) = places.owner(flight.map) else {
            return;
        };
        let flights = &places.stairways[stairway].flights;
        if flights.len() == 1 {
            return;
        }
        let below = flights.iter().take_while(|&&id| id != end.stairs).count();
        let flights_left = if is_up {
            flights.len() - 1 - below
        } else {
            below
        };
        let whole = &mut self.stairways[stairway];
        let goes_on = |trip: &&Trip| {
            let stepped_off = || whole.passages.0[trip.passage].time - f64::from(trip.lost);
            let is_soon = |entry: Entry| entry.free_time - stepped_off() < LONGEST_LANDING;
            trip.stairway == stairway
                && (flights_left < trip.flights_left || entry.is_some_and(is_soon))
        };
        let place = if let Some(trip) = self.trips.get(&(person, is_up)).filter(goes_on) {
            let so_far = &mut whole.passages.0[trip.passage];
            so_far.time = passage.time;
            so_far.wait += account.lost - trip.lost;
            trip.passage
        } else {
            whole.add(passage, is_up);
            whole.passages.0.len() - 1
        };
        let trip = Trip {
            stairway,
            flights_left,
            passage: place,
            lost: account.lost,
        };
        self.trips.insert((person, is_up), trip);
    }

    pub(super) fn forget(&mut self, person: PersonId) {
        self.entries.remove(&person);
        for is_up in [false, true] {
            self.trips.remove(&(person, is_up));
        }
    }

    /// For each stairway, the places of the passages of those who may still be on their way in it.
    fn unfinished<'a>(
        &self,
        now: f64,
        places: &Places,
        account_of: impl Fn(PersonId) -> &'a Account,
    ) -> Vec<HashSet<usize>> {
        let mut unfinished = vec![HashSet::new(); self.stairways.len()];
        for (&(person, _), trip) in self.trips.iter().filter(|(_, trip)| trip.flights_left > 0) {
            let account = account_of(person);
            let stepped_off = self.stairways[trip.stairway].passages.0[trip.passage].time;
            let free_seconds = now - stepped_off - f64::from(account.lost - trip.lost);
            if places.owner(account.map) == Place::Stairway(trip.stairway)
                || free_seconds < LONGEST_LANDING
            {
                unfinished[trip.stairway].insert(trip.passage);
            }
        }
        unfinished
    }

    /// Each flight, and then each stairway of several flights.
    pub(super) fn figures<'a>(
        &self,
        simulation: &Simulation,
        places: &Places,
        account_of: impl Fn(PersonId) -> &'a Account,
    ) -> IndexMap<String, StairsFigures> {
        let scenario = &simulation.bundle().scenario;
        let width = |id: StairsId| {
            let portals = &scenario.stairs[id].portals;
            portals[0].width.min(portals[2].width)
        };
        let mut all = IndexMap::new();
        for (id, stairs) in scenario.stairs.iter_enumerated() {
            let holdups = simulation.holdups(id);
            let figures = StairsFigures {
                held: holdups.map(|holdups| crate::tidy(holdups.held)),
                stopped: holdups.map(|holdups| crate::tidy(holdups.stopped)),
                ..self.flights[id].figures(width(id))
            };
            all.insert(scenario.maps[stairs.map].name.clone(), figures);
        }
        let unfinished = self.unfinished(simulation.time(), places, account_of);
        for (number, stairway) in places.stairways.iter().enumerate() {
            let used = self.stairways[number].without(&unfinished[number]);
            let widths = stairway.flights.iter().map(|&id| width(id));
            let narrowest = widths.fold(f32::INFINITY, f32::min);
            // One flight alone has given the stairway its name, and is there already.
            (all.entry(stairway.name.clone())).or_insert_with(|| used.figures(narrowest));
        }
        all
    }
}
