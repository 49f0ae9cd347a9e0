//! Cuts the floors into rooms at their openings: doors, narrow places, flights and lifts.
//! The names are given afterward.

use super::{car, rasters};
use crate::cache::{Cache, Key};
use rayon::prelude::*;
use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;
use throng_bundle::{
    Bottleneck, BottleneckId, Bundle, Door, Flows, Lift, Location, MAX_BOTTLENECKS, MAX_ROOMS,
    MapId, MapRooms, Opening, OpeningKind, Room, RoomId, Routing, Scenario,
};
use throng_layers::{Links, NO_ROOM, Rect, Rooms, Segment, Vec2, find_narrowings, lines_across};

/// The most narrow places that a scenario's floors are cut at; the narrowest are taken.
const MOST_NARROWINGS: usize = 20_000;
/// People per second through each metre of a flight. It is a little under the greatest flow, which
/// stairs with turns and merging streams do not keep up.
const STAIR_FLOW: f32 = 0.95;
/// A narrow place this near to a door or a flight is part of it, in metres.
const NEAR: f32 = 0.3;
/// The lines of two doors are one if they are this near, in metres.
const SAME_LINE: f32 = 0.15;
/// A bottleneck this near to an opening is the same place, in metres.
const SAME_PLACE: f32 = 1.0;

/// A line at which a floor is to be cut.
#[derive(Clone, Copy)]
struct Cut {
    line: Segment,
    kind: OpeningKind,
}

pub(super) fn find(cache: &Cache, bundle: &mut Bundle) {
    let maps: Vec<MapId> = bundle.scenario.maps.keys().collect();
    let cuts: Vec<Vec<Cut>> = maps.par_iter().map(|&map| cuts_on(bundle, map)).collect();
    let rooms = rooms_of(cache, bundle, &cuts);
    for ((&map, cuts), rooms) in maps.iter().zip(cuts).zip(rooms) {
        add_map(bundle, map, &cuts, &rooms);
    }
    add_stairs(bundle);
    add_lifts(bundle);
    match_bottlenecks(&mut bundle.scenario);
    if bundle.scenario.network.flows == Flows::Sfpe {
        take_handbook_capacities(bundle);
    }
}

/// Gives the openings, and the bottlenecks at them, the flows that they will be held to.
fn take_handbook_capacities(bundle: &mut Bundle) {
    let components = bundle.components();
    let scenario = &mut bundle.scenario;
    let mut flights = HashMap::new();
    for component in components {
        let flow = component.flow() as f32;
        match component.location {
            Location::Opening(id) => scenario.network.openings[id].capacity = flow,
            Location::Flight(id) => drop(flights.insert(id, flow)),
            Location::Edge(_) => {}
        }
    }
    for opening in &mut scenario.network.openings {
        match opening.kind {
            OpeningKind::Stairs { stairs, .. } => opening.capacity = flights[&stairs],
            OpeningKind::Lift { .. } => continue,
            OpeningKind::Gap | OpeningKind::Door(_) => {}
        }
        if let Some(id) = opening.bottleneck {
            scenario.obstacles.bottlenecks[id].capacity = opening.capacity;
        }
    }
}

fn cuts_on(bundle: &Bundle, map: MapId) -> Vec<Cut> {
    let scenario = &bundle.scenario;
    let terrain = &bundle.terrains[map];
    if scenario.flight(map).is_some() {
        return Vec::new();
    }
    let mut gaps = find_narrowings(terrain);
    gaps.truncate(MOST_NARROWINGS / scenario.maps.len().min(100));
    for portal in scenario.portals().filter(|portal| portal.from.map == map) {
        gaps.retain(|gap| !portal.holds(gap.middle(), NEAR));
    }
    let landings = scenario.lifts.iter().flat_map(|lift| &lift.landings);
    for landing in landings.filter(|landing| landing.map == map) {
        gaps.retain(|gap| {
            !car::is_at_door(landing, gap.middle()) && !landing.car.contains(gap.middle())
        });
    }
    let mut cuts = Vec::new();
    let doors = scenario.obstacles.doors.iter_enumerated();
    for (id, door) in doors.filter(|(_, door)| door.map == map) {
        let mut lines = lines_across(terrain, &door.area);
        let covered: Vec<Segment> = gaps.extract_if(.., |gap| covers(door, *gap)).collect();
        // A door may stand just before its doorway.
        if lines.is_empty() {
            lines = covered;
        }
        gaps.retain(|gap| lines.iter().all(|line| !line.meets(*gap)));
        let kind = OpeningKind::Door(id);
        cuts.extend(lines.into_iter().map(|line| Cut { line, kind }));
    }
    drop_second_doors(scenario, &mut cuts);
    let kind = OpeningKind::Gap;
    cuts.extend(gaps.into_iter().map(|line| Cut { line, kind }));
    cuts
}

/// Two doors in one doorway, such as a door and its shutter, are one opening and not two side by
/// side. The stricter gives it its name. The other is an obstacle on the floor while it is shut.
fn drop_second_doors(scenario: &Scenario, cuts: &mut Vec<Cut>) {
    let strictness = |cut: &Cut| {
        let OpeningKind::Door(id) = cut.kind else {
            return None;
        };
        let door = &scenario.obstacles.doors[id];
        let least_gap = door.max_flow.map_or(0.0, |flow| 1.0 / flow);
        let is_selective = door.one_way.is_some() || !door.users.are_everyone();
        Some((door.is_always_shut(), is_selective, least_gap, Reverse(id)))
    };
    let is_twin = |a: Segment, b: Segment| {
        let is_on = |line: Segment, p: Vec2| line.nearest(p).distance(p) < SAME_LINE;
        is_on(a, b.a) && is_on(a, b.b) && is_on(b, a.a) && is_on(b, a.b)
    };
    let all = cuts.clone();
    cuts.retain(|cut| {
        let outranks =
            |other: &Cut| is_twin(cut.line, other.line) && strictness(other) > strictness(cut);
        !all.iter().any(outranks)
    });
}

fn covers(door: &Door, line: Segment) -> bool {
    let is_near =
        |p: Vec2| door.area.contains(p) || door.area.edges().distance_within(p, NEAR) < NEAR;
    [line.a, line.middle(), line.b].into_iter().all(is_near)
}

/// The rooms of each map. Equal floors are cut once.
fn rooms_of(cache: &Cache, bundle: &Bundle, cuts: &[Vec<Cut>]) -> Vec<Arc<Rooms>> {
    struct Job {
        map: MapId,
        barriers: Vec<Segment>,
        lines: Vec<Segment>,
    }
    let stencil = bundle.scenario.movement.stencil();
    let mut jobs = HashMap::new();
    let mut keys = Vec::new();
    for ((map, terrain), cuts) in bundle.terrains.iter_enumerated().zip(cuts) {
        let barriers = bundle.common_barriers(map);
        let lines: Vec<Segment> = cuts.iter().map(|cut| cut.line).collect();
        let ground = (&terrain.outline, &terrain.grid, stencil as u8);
        let key = Key::of(&("rooms", ground, &barriers, &lines));
        jobs.entry(key).or_insert(Job {
            map,
            barriers,
            lines,
        });
        keys.push(key);
    }
    let cut = |(key, job): (Key, Job)| {
        let rooms = cache.find(key, "rooms").unwrap_or_else(|| {
            let terrain = &bundle.terrains[job.map];
            let links = Links::new(terrain, job.barriers, stencil);
            let rooms = Rooms::new(terrain, &links, &job.lines, MAX_ROOMS);
            cache.keep(key, "rooms", rooms.raster.len(), rooms)
        });
        (key, rooms)
    };
    let found: HashMap<Key, Arc<Rooms>> = jobs.into_par_iter().map(cut).collect();
    keys.iter().map(|key| found[key].clone()).collect()
}

fn add_map(bundle: &mut Bundle, map: MapId, cuts: &[Cut], rooms: &Rooms) {
    let first = RoomId::from(bundle.scenario.network.rooms.len());
    let kept = rooms.shapes.len().min(MAX_ROOMS - usize::from(first));
    let is_kept = |number: u16| usize::from(number) < kept;
    let numbers = rooms.raster.iter();
    let values = numbers.map(|&number| if is_kept(number) { number } else { NO_ROOM });
    let raster = rasters::add(bundle, map, values.collect());

    let scenario = &mut bundle.scenario;
    let network = &mut scenario.network;
    network.maps.push(MapRooms { raster, first });
    network
        .rooms
        .extend(rooms.shapes[..kept].iter().map(|shape| Room {
            name: String::new(),
            map,
            area: shape.area,
            centre: shape.centre,
        }));
    for (cut, parting) in cuts.iter().zip(&rooms.partings) {
        let Some(parting) = parting.filter(|parting| parting.rooms.into_iter().all(is_kept)) else {
            continue;
        };
        let limit = match cut.kind {
            OpeningKind::Door(door) => scenario.obstacles.doors[door].max_flow,
            _ => None,
        };
        let by_width = Flows::Measured.through(cut.line.along().length());
        network.openings.push(Opening {
            name: String::new(),
            kind: cut.kind,
            line: parting.line,
            rooms: parting.rooms.map(|number| RoomId(first.0 + number)),
            capacity: limit.map_or(by_width, |limit| by_width.min(limit as f32)),
            bottleneck: None,
        });
    }
}

/// The room of the floor just to the left of a line.
fn room_before(bundle: &Bundle, map: MapId, line: Segment) -> Option<RoomId> {
    let terrain = &bundle.terrains[map];
    let grid = &terrain.grid;
    let p = line.middle() + line.along().unit_or(Vec2::ZERO).left() * 0.15;
    let distance = |cell: &_| grid.centre(*cell).distance(p);
    let cell = grid
        .cells_in(Rect::around(p, 2.0 * grid.cell()))
        .filter(|&cell| line.side(grid.centre(cell)) > 0.0)
        .filter(|&cell| terrain.in_sight(p, grid.centre(cell)))
        .filter(|&cell| bundle.room_of(map, grid.index(cell)).is_some())
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    bundle.room_of(map, grid.index(cell))
}

fn add_stairs(bundle: &mut Bundle) {
    let mut openings = Vec::new();
    for (id, stairs) in bundle.scenario.stairs.iter_enumerated() {
        for (end, is_top) in stairs.portals.chunks(2).zip([false, true]) {
            let rooms =
                [end[0], end[1]].map(|side| room_before(bundle, side.from.map, side.line()));
            let [Some(floor), Some(flight)] = rooms else {
                continue;
            };
            let capacity = if stairs.is_ramp {
                Flows::Measured.through(end[0].width)
            } else {
                STAIR_FLOW * end[0].width
            };
            openings.push(Opening {
                name: String::new(),
                kind: OpeningKind::Stairs { stairs: id, is_top },
                line: end[0].line(),
                rooms: [floor, flight],
                capacity,
                bottleneck: None,
            });
        }
    }
    bundle.scenario.network.openings.extend(openings);
}

fn add_lifts(bundle: &mut Bundle) {
    let mut openings = Vec::new();
    for (id, lift) in bundle.scenario.lifts.iter_enumerated() {
        for (landing, place) in lift.landings.iter().zip(0..) {
            let Some(room) = room_before(bundle, landing.map, landing.door) else {
                continue;
            };
            openings.push(Opening {
                name: String::new(),
                kind: OpeningKind::Lift {
                    lift: id,
                    landing: place,
                },
                line: landing.door,
                rooms: [room; 2],
                capacity: handling_capacity(&bundle.scenario, lift, landing.map),
                bottleneck: None,
            });
        }
    }
    bundle.scenario.network.openings.extend(openings);
}

/// The places per second that a car gives which shuttles full between a floor and the lowest.
/// From the lowest, it goes half the way up.
fn handling_capacity(scenario: &Scenario, lift: &Lift, map: MapId) -> f32 {
    let lowest = scenario.maps[lift.landings[0].map].elevation;
    let height = |map: MapId| (scenario.maps[map].elevation - lowest) as f32;
    let highest = lift.landings[lift.landings.len() - 1].map;
    let metres = if height(map) > 0.0 {
        height(map)
    } else {
        height(highest) / 2.0
    };
    let places = lift.capacity as f32;
    let one_way = lift.travel_time(metres) + 2.0 * lift.door_time + places * lift.transfer_time;
    (places / (2.0 * one_way)).clamp(1e-4, 1e3)
}

/// Gives each opening the bottleneck at its place. Where people choose by time, queues can form
/// at openings that no shortest way leads through, and those become bottlenecks too.
fn match_bottlenecks(scenario: &mut Scenario) {
    let network = &mut scenario.network;
    let bottlenecks = &mut scenario.obstacles.bottlenecks;
    let mut on_map = vec![Vec::<BottleneckId>::new(); scenario.maps.len()];
    for (id, bottleneck) in bottlenecks.iter_enumerated() {
        on_map[usize::from(bottleneck.map)].push(id);
    }
    let mut ways_out = vec![0; network.rooms.len()];
    for room in network.openings.iter().flat_map(|opening| opening.rooms) {
        ways_out[usize::from(room)] += 1;
    }
    for opening in &mut network.openings {
        let map = network.rooms[opening.rooms[0]].map;
        let line = opening.line;
        let is_same = |id: &&BottleneckId| {
            let offset = bottlenecks[**id].across.middle() - line.middle();
            offset.dot(line.along()).abs() < 0.5 * line.along().length_squared()
                && offset.length() < SAME_PLACE.max(0.6 * line.along().length())
        };
        opening.bottleneck = on_map[usize::from(map)].iter().find(is_same).copied();
        let is_missing = opening.bottleneck.is_none()
            && network.routing == Routing::Quickest
            && matches!(opening.kind, OpeningKind::Gap | OpeningKind::Door(_))
            && opening
                .rooms
                .iter()
                .any(|&room| ways_out[usize::from(room)] > 1);
        if is_missing && bottlenecks.len() < MAX_BOTTLENECKS {
            opening.bottleneck = Some(bottlenecks.push_and_get_key(Bottleneck {
                map,
                across: line,
                capacity: opening.capacity,
                flight: None,
            }));
        }
    }
}
