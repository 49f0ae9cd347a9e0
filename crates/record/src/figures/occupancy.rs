//! How many are on each floor and in each room, and when those were cleared.

use super::layout::Layout;
use super::tables::{PlaceFigures, WaveFigures};
use crate::places::Place;
use crate::{hundredths, tenths};
use indexmap::IndexMap;
use std::collections::BTreeMap;
use throng_bundle::{Bundle, MapId, RoomId, Scenario, Spawn, SpawnId, Table, Timing};

/// A spawn brings its people together if they are all due within so many seconds.
const LONGEST_WAVE: f64 = 120.0;
/// Fewer people than this are no wave.
const SMALLEST_WAVE: u32 = 10;
/// Of the rooms that the compiler found, so many are listed: those in which the most people began.
const MOST_FOUND: usize = 100;

/// The count of one floor or room.
#[derive(Clone, Default)]
pub(super) struct Count {
    present: u32,
    most: u32,
    /// How many began here.
    began: u32,
    last_left: Option<f64>,
    has_casualty: bool,
}

impl Count {
    pub(super) fn begin(&mut self) {
        self.began += 1;
        self.present += 1;
    }

    pub(super) fn enter(&mut self) {
        self.present += 1;
    }

    /// `time` is None for a casualty, who is in nobody's way but never leaves.
    pub(super) fn leave(&mut self, time: Option<f64>) {
        self.present = self.present.saturating_sub(1);
        self.has_casualty |= time.is_none();
        if time > self.last_left {
            self.last_left = time;
        }
    }

    fn cleared(&self) -> Option<f64> {
        let time = self
            .last_left
            .filter(|_| self.present == 0 && !self.has_casualty)?;
        Some((time * 1e3).round() / 1e3)
    }

    fn figures(&self, area: f64) -> PlaceFigures {
        let most = self.most.max(self.present);
        PlaceFigures {
            area: hundredths(area),
            people: self.began,
            cleared: self.cleared(),
            max_density: crate::tidy(f64::from(most) / area.max(0.01)),
            ..PlaceFigures::default()
        }
    }
}

#[derive(Clone)]
pub(super) struct Occupancy {
    pub maps: Table<MapId, Count>,
    /// Those who began on each map, until they first leave it.
    pub occupants: Table<MapId, Count>,
    pub declared: Vec<Count>,
    pub found: Table<RoomId, Count>,
    /// The people of each spawn who have not yet left the map on which they began.
    pub spawns: Table<SpawnId, Count>,
}

impl Occupancy {
    pub(super) fn new(scenario: &Scenario) -> Occupancy {
        let counts = |length| vec![Count::default(); length];
        Occupancy {
            maps: counts(scenario.maps.len()).into(),
            occupants: counts(scenario.maps.len()).into(),
            declared: counts(scenario.declared_rooms.len()),
            found: counts(scenario.network.rooms.len()).into(),
            spawns: counts(scenario.spawns.len()).into(),
        }
    }

    /// To be called when everyone has been counted at one instant.
    pub(super) fn note_peaks(&mut self) {
        let rooms = self.declared.iter_mut().chain(&mut self.found);
        for count in self.maps.iter_mut().chain(rooms) {
            count.most = count.most.max(count.present);
        }
    }

    /// Every map that the script declares.
    pub(super) fn maps(&self, bundle: &Bundle, layout: &Layout) -> IndexMap<String, PlaceFigures> {
        let scenario = &bundle.scenario;
        let mut waves = self.waves(scenario);
        let mut is_declared: Table<MapId, bool> =
            (scenario.maps.iter().map(|map| map.flight.is_none())).collect();
        for storey in scenario.stairwells.iter().flat_map(|well| &well.storeys) {
            is_declared[storey.half_landing] = false;
        }
        let entry = |map: MapId| {
            let waves = waves.remove(&map).unwrap_or_default();
            let clearings: Option<Vec<f64>> = waves.iter().map(|wave| wave.clearing).collect();
            let is_landing = matches!(layout.places.owner(map), Place::Stairway(_));
            let figures = PlaceFigures {
                part_of: is_landing.then(|| layout.places.name(scenario, map).to_owned()),
                max_clearing: clearings.and_then(|all| all.into_iter().reduce(f64::max)),
                waves,
                vacated: self.occupants[map].cleared(),
                ..self.maps[map].figures(bundle.terrains[map].outline.area())
            };
            (scenario.maps[map].name.clone(), figures)
        };
        let declared = scenario.maps.keys().filter(|&map| is_declared[map]);
        declared.map(entry).collect()
    }

    /// The waves of each map. Those who are there from the start are one only if others follow.
    fn waves(&self, scenario: &Scenario) -> BTreeMap<MapId, Vec<WaveFigures>> {
        let mut together: BTreeMap<(MapId, u64), Count> = BTreeMap::new();
        for (spawn, own) in scenario.spawns.iter().zip(&self.spawns) {
            if spawn.variety.maps.is_none() && length(spawn) <= LONGEST_WAVE {
                let wave = together.entry((spawn.map, spawn.start.to_bits()));
                let wave = wave.or_default();
                wave.began += own.began;
                wave.present += own.present;
                wave.has_casualty |= own.has_casualty;
                if own.last_left > wave.last_left {
                    wave.last_left = own.last_left;
                }
            }
        }
        let mut waves: BTreeMap<MapId, Vec<WaveFigures>> = BTreeMap::new();
        for ((map, start), count) in together {
            let start = f64::from_bits(start);
            if count.began >= SMALLEST_WAVE {
                waves.entry(map).or_default().push(WaveFigures {
                    start,
                    people: count.began,
                    clearing: count.cleared().map(|time| tenths(time - start)),
                });
            }
        }
        waves.retain(|_, waves| waves.iter().any(|wave| wave.start > 0.0));
        waves
    }

    /// The declared rooms, and then those that were found and in which someone began.
    pub(super) fn rooms(&self, scenario: &Scenario) -> IndexMap<String, PlaceFigures> {
        let map_name = |map: MapId| Some(scenario.maps[map].name.clone());
        let mut rooms = IndexMap::new();
        for (room, count) in scenario.declared_rooms.iter().zip(&self.declared) {
            let figures = PlaceFigures {
                map: map_name(room.map),
                ..count.figures(room.area.area())
            };
            rooms.insert(room.name.clone(), figures);
        }
        let is_listed = |&id: &RoomId| {
            let room = &scenario.network.rooms[id];
            // A room that is most of its floor has the floor's name, and nothing to add to it.
            self.found[id].began > 0 && room.name != scenario.maps[room.map].name
        };
        let mut found: Vec<RoomId> = self.found.keys().filter(is_listed).collect();
        found.sort_by_key(|&id| std::cmp::Reverse(self.found[id].began));
        found.truncate(MOST_FOUND);
        found.sort();
        for id in found {
            let room = &scenario.network.rooms[id];
            rooms.entry(room.name.clone()).or_insert(PlaceFigures {
                map: map_name(room.map),
                found: true,
                ..self.found[id].figures(room.area.into())
            });
        }
        rooms
    }
}

/// The seconds from a spawn's start until its last person is due.
fn length(spawn: &Spawn) -> f64 {
    match &spawn.timing {
        Timing::Every(gap) => gap * f64::from(spawn.count),
        Timing::Poisson { rate, length } => length.min(f64::from(spawn.count) / rate),
        Timing::Listed(times) => times.last().copied().unwrap_or_default(),
    }
}
