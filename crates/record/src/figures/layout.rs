//! What the figures are gathered on: the lines that count people, and the rooms that hold them.
//! It follows from the bundle alone.

use super::origins::Origins;
use crate::places::{Place, Places};
use throng_bundle::{Bundle, DoorId, MapId, OpeningId, OpeningKind, Table};
use throng_layers::{Outline, Rect, Segment, Segments, Vec2};

/// A line reaches this far into the walls, in metres, since a chord cuts the corner of a jamb.
const INTO_WALL: f32 = 0.15;

pub(super) struct Layout {
    pub places: Places,
    pub origins: Origins,
    /// The declared doors in the order of their ids, and then the openings that were found.
    pub gates: Vec<Gate>,
    pub maps: Table<MapId, MapLayout>,
}

/// A door or a found opening.
pub(super) struct Gate {
    pub kind: GateKind,
    pub map: MapId,
    /// In metres.
    pub width: f32,
}

#[derive(Clone, Copy)]
pub(super) enum GateKind {
    Door(DoorId),
    Found(OpeningId),
}

/// What a line belongs to, by its place among the gates or the declared rooms.
#[derive(Clone, Copy)]
pub(super) enum Mark {
    Gate(u32),
    Room(u32),
}

pub(super) struct MapLayout {
    /// The lines of its gates and the edges of its declared rooms.
    pub lines: Segments,
    /// One for each line.
    pub marks: Vec<Mark>,
    /// Its declared rooms, the smallest first.
    pub rooms: Vec<(u32, Rect)>,
    /// The compiler has cut it into several rooms, and the script names none.
    pub tells_found_rooms: bool,
    /// It is a floor with no lines to cross.
    pub is_open_floor: bool,
}

impl Layout {
    pub(super) fn new(bundle: &Bundle) -> Layout {
        let scenario = &bundle.scenario;
        let places = Places::of(bundle);
        let mut lines: Table<MapId, Vec<(Segment, Mark)>> =
            vec![Vec::new(); scenario.maps.len()].into();
        let mut gates = Vec::new();
        for (kind, map, own) in gate_lines(bundle, &places) {
            let mark = Mark::Gate(gates.len() as u32);
            lines[map].extend(own.iter().map(|&line| (lengthened(line), mark)));
            let width = own.iter().map(|line| line.along().length()).sum();
            gates.push(Gate { kind, map, width });
        }

        let declared = &scenario.declared_rooms;
        let mut by_size: Vec<usize> = (0..declared.len()).collect();
        by_size.sort_by_cached_key(|&number| declared[number].area.area().to_bits());
        let mut rooms: Table<MapId, Vec<(u32, Rect)>> = vec![Vec::new(); lines.len()].into();
        for number in by_size {
            let room = &declared[number];
            let mark = Mark::Room(number as u32);
            lines[room.map].extend(room.area.edges().all().iter().map(|&edge| (edge, mark)));
            rooms[room.map].push((number as u32, room.area.bounds()));
        }

        let mut found: Table<MapId, u32> = vec![0; lines.len()].into();
        for room in &scenario.network.rooms {
            found[room.map] += 1;
        }
        let map = |(map, lines): (MapId, Vec<(Segment, Mark)>)| {
            let is_open_floor = lines.is_empty() && matches!(places.owner(map), Place::Floor(_));
            let (lines, marks) = lines.into_iter().unzip();
            let rooms = std::mem::take(&mut rooms[map]);
            MapLayout {
                lines: Segments::new(lines),
                marks,
                is_open_floor,
                tells_found_rooms: rooms.is_empty() && found[map] > 1,
                rooms,
            }
        };
        Layout {
            maps: lines.into_iter_enumerated().map(map).collect(),
            origins: Origins::new(bundle),
            places,
            gates,
        }
    }

    /// The declared rooms around a point, the smallest first.
    pub(super) fn rooms_at<'a>(
        &'a self,
        bundle: &'a Bundle,
        map: MapId,
        p: Vec2,
    ) -> impl Iterator<Item = u32> {
        let declared = &bundle.scenario.declared_rooms;
        (self.maps[map].rooms.iter())
            .filter(move |(_, bounds)| bounds.contains(p))
            .map(|&(number, _)| number)
            .filter(move |&number| declared[number as usize].area.contains(p))
    }
}

/// Each gate with its map and its lines. The turn of a stair is no gate of its own.
fn gate_lines(bundle: &Bundle, places: &Places) -> Vec<(GateKind, MapId, Vec<Segment>)> {
    let network = &bundle.scenario.network;
    let doors = &bundle.scenario.obstacles.doors;
    let mut gates: Vec<_> = (doors.iter_enumerated())
        .map(|(id, door)| (GateKind::Door(id), door.map, Vec::new()))
        .collect();
    for (id, opening) in network.openings.iter_enumerated() {
        let map = network.map_of(opening);
        match opening.kind {
            OpeningKind::Door(door) => gates[usize::from(door)].2.push(opening.line),
            OpeningKind::Gap if matches!(places.owner(map), Place::Floor(_)) => {
                gates.push((GateKind::Found(id), map, vec![opening.line]));
            }
            _ => {}
        }
    }
    // A door that one can walk around parts no rooms.
    for ((_, map, lines), door) in gates.iter_mut().zip(doors) {
        if lines.is_empty() {
            *lines = throng_layers::lines_across(&bundle.terrains[*map], &door.area);
        }
        if lines.is_empty() {
            lines.extend(midline(&door.area));
        }
    }
    gates
}

/// The line through the middle of an area, along its longest edge.
fn midline(area: &Outline) -> Option<Segment> {
    let edges = area.edges().all().iter().map(|edge| edge.along());
    let longest = edges.max_by(|a, b| a.length().total_cmp(&b.length()))?;
    let middle = (area.bounds().min + area.bounds().max) * 0.5;
    Some(Segment::new(middle - longest * 0.5, middle + longest * 0.5))
}

fn lengthened(line: Segment) -> Segment {
    let extra = line.along().unit_or(Vec2::ZERO) * INTO_WALL;
    Segment::new(line.a - extra, line.b + extra)
}
