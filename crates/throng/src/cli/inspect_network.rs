//! The rooms, openings and lifts as `throng inspect` lists them.

use serde::Serialize;
use throng_bundle::{Lift, MapId, Opening, OpeningKind, Scenario};
use throng_report::ListedRoom;

#[derive(Serialize)]
pub(super) struct RoomEntry<'a> {
    name: &'a str,
    number: usize,
    map: &'a str,
    at: [f64; 2],
    area: f64,
    declared: bool,
}

#[derive(Serialize)]
pub(super) struct OpeningEntry<'a> {
    name: &'a str,
    number: usize,
    kind: &'static str,
    map: &'a str,
    at: [f64; 2],
    line: [[f64; 2]; 2],
    width: f64,
    /// In people per second.
    capacity: f64,
    rooms: [&'a str; 2],
}

#[derive(Serialize)]
pub(super) struct LiftEntry<'a> {
    name: &'a str,
    maps: Vec<&'a str>,
    /// The middle of its lowest door.
    at: [f64; 2],
    capacity: u32,
    speed: f64,
    door_time: f64,
    bank: &'a str,
}

pub(super) struct Listing<'a> {
    pub rooms: Vec<RoomEntry<'a>>,
    pub openings: Vec<OpeningEntry<'a>>,
    pub lifts: Vec<LiftEntry<'a>>,
}

impl<'a> Listing<'a> {
    /// Of one map, or of all.
    pub(super) fn new(scenario: &'a Scenario, only: Option<MapId>) -> Listing<'a> {
        let network = &scenario.network;
        let is_shown = |map: MapId| only.is_none_or(|only| only == map);
        let rooms = ListedRoom::all(scenario).into_iter();
        let openings = network.openings.iter().zip(1..);
        let lifts = scenario.lifts.iter();
        Listing {
            rooms: rooms
                .filter(|room| is_shown(room.map))
                .map(|room| RoomEntry::new(scenario, &room))
                .collect(),
            openings: openings
                .filter(|(opening, _)| is_shown(network.map_of(opening)))
                .map(|(opening, number)| OpeningEntry::new(scenario, opening, number))
                .collect(),
            lifts: lifts
                .filter(|lift| lift.landings.iter().any(|landing| is_shown(landing.map)))
                .map(|lift| LiftEntry::new(scenario, lift))
                .collect(),
        }
    }

    /// A line for each room and each opening of a map.
    pub(super) fn lines_of(&self, map: &str) -> Vec<String> {
        let rooms = self.rooms.iter().filter(|room| room.map == map);
        let openings = self.openings.iter().filter(|opening| opening.map == map);
        let rooms = rooms.map(RoomEntry::text);
        rooms.chain(openings.map(OpeningEntry::text)).collect()
    }
}

impl<'a> RoomEntry<'a> {
    fn new(scenario: &'a Scenario, room: &ListedRoom<'a>) -> Self {
        let map = &scenario.maps[room.map];
        RoomEntry {
            name: room.name,
            number: room.number,
            map: &map.name,
            at: map.to_world(room.at).map(rounded),
            area: rounded(room.area),
            declared: room.is_declared,
        }
    }

    fn text(&self) -> String {
        let RoomEntry {
            name,
            number,
            area,
            at: [x, y],
            ..
        } = self;
        let declared = if self.declared { ", declared" } else { "" };
        format!("room {number}, {name}: {area:.1} m2 round ({x}, {y}){declared}")
    }
}

impl<'a> OpeningEntry<'a> {
    fn new(scenario: &'a Scenario, opening: &'a Opening, number: usize) -> Self {
        let rooms = opening.rooms.map(|room| &scenario.network.rooms[room]);
        let map = &scenario.maps[rooms[0].map];
        let place = |p| map.to_world(p).map(rounded);
        OpeningEntry {
            name: &opening.name,
            number,
            kind: match opening.kind {
                OpeningKind::Gap => "gap",
                OpeningKind::Door(_) => "door",
                OpeningKind::Stairs { .. } => "stairs",
                OpeningKind::Lift { .. } => "lift",
            },
            map: &map.name,
            at: place(opening.line.middle()),
            line: [opening.line.a, opening.line.b].map(place),
            width: rounded(opening.width()),
            capacity: (f64::from(opening.capacity) * 1e3).round() / 1e3,
            rooms: rooms.map(|room| room.name.as_str()),
        }
    }

    fn text(&self) -> String {
        let OpeningEntry {
            name,
            number,
            width,
            capacity,
            at: [x, y],
            ..
        } = self;
        let joins = match self.rooms {
            [one, other] if one == other => format!("in {one}"),
            [one, other] => format!("between {one} and {other}"),
        };
        format!("opening {number}, {name}: {width} m wide at ({x}, {y}), {capacity:.2} /s, {joins}")
    }
}

impl<'a> LiftEntry<'a> {
    fn new(scenario: &'a Scenario, lift: &'a Lift) -> Self {
        let maps = lift
            .landings
            .iter()
            .map(|landing| &scenario.maps[landing.map]);
        let lowest = &lift.landings[0];
        LiftEntry {
            name: &lift.name,
            maps: maps.map(|map| map.name.as_str()).collect(),
            at: scenario.maps[lowest.map]
                .to_world(lowest.door.middle())
                .map(rounded),
            capacity: lift.capacity,
            speed: rounded(lift.speed),
            door_time: rounded(lift.door_time),
            bank: &scenario.lifts[lift.bank].name,
        }
    }

    pub(super) fn text(&self) -> String {
        let LiftEntry {
            name,
            capacity,
            speed,
            bank,
            at: [x, y],
            ..
        } = self;
        let maps = self.maps.join(", ");
        let bank = if bank == name {
            String::new()
        } else {
            format!(", in a bank with {bank}")
        };
        format!(
            "lift {name}: door at ({x}, {y}), capacity {capacity}, {speed} m/s{bank}; serves {maps}"
        )
    }
}

/// To two decimals. Adding zero turns a negative zero into a plain one.
fn rounded(value: impl Into<f64>) -> f64 {
    (value.into() * 100.0).round() / 100.0 + 0.0
}
