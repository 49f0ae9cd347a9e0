//! The building as the SFPE Handbook sees it: *components* that each pass so many people a second.
//!
//! The hand calculation and `flows: sfpe` both take their widths and flows from here.

use crate::bundle::Bundle;
use crate::handbook::{Going, boundary_layer, effective_width};
use crate::ids::{DoorId, GoalId, MapId, OpeningId, StairsId, Table};
use crate::network::{Opening, OpeningKind};
use serde::{Deserialize, Serialize};
use throng_layers::{Segment, Terrain, Vec2};

/// A gap under this width that stays as narrow for this length is a seatway, in metres.
const SEATWAY_WIDTH: f32 = 0.7;
const SEATWAY_LENGTH: f32 = 2.5;
/// A wider one that stays as narrow for this length is a corridor, in metres.
const CORRIDOR_LENGTH: f32 = 8.0;
/// So many seatways along one side of a passage make that side one of seats.
const LEAST_ROWS: usize = 2;
/// A point this near to a wall is on it, in metres.
const ON_WALL: f32 = 0.01;
/// The edge of a smaller goal counts as this wide, in metres.
const NARROWEST_EDGE: f32 = 0.5;
/// A goal may reach this far out of a door and still be in it, in metres.
const FRAME: f32 = 0.35;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ComponentKind {
    Door,
    /// A narrow place, or the edge of a goal.
    Opening,
    Corridor,
    Aisle,
    Seatway,
    Stair,
    Ramp,
    Escalator,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Location {
    /// A door or a gap.
    Opening(OpeningId),
    Flight(StairsId),
    /// A stretch of the edge of a goal at which people leave.
    Edge(GoalId),
}

/// A line at which people enter a component. They come from its left, except through a door or a
/// gap, which has one line for both ways.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub map: MapId,
    pub line: Segment,
}

#[derive(Clone, Debug)]
pub struct Component {
    pub location: Location,
    pub kind: ComponentKind,
    pub entries: Vec<Entry>,
    /// The door that it is, or stands in.
    pub door: Option<DoorId>,
    /// In metres.
    pub clear_width: f64,
    /// Those of both sides together, in metres.
    pub boundary_layers: f64,
    pub going: Going,
    /// That of its door, in people per second.
    pub max_flow: Option<f64>,
}

impl Component {
    pub fn effective_width(&self) -> f64 {
        effective_width(self.clear_width, self.boundary_layers)
    }

    /// The people per second that its width allows.
    pub fn flow_by_width(&self) -> f64 {
        self.going.specific_flow * self.effective_width()
    }

    /// The people per second that it passes.
    pub fn flow(&self) -> f64 {
        let limit = self.max_flow.unwrap_or(f64::INFINITY);
        self.flow_by_width().min(limit).max(1e-4)
    }
}

impl Bundle {
    /// The doors and gaps, then the flights, and then the edges of the goals that are exits.
    pub fn components(&self) -> Vec<Component> {
        let exits = self.scenario.exits();
        let exits = exits.keys().filter(|&goal| exits[goal]);
        let mut all = self.openings_on_floors();
        all.extend(self.scenario.stairs.keys().map(|id| self.flight(id)));
        all.extend(exits.flat_map(|goal| self.edges_of(goal)));
        all
    }

    fn openings_on_floors(&self) -> Vec<Component> {
        let network = &self.scenario.network;
        let is_seatway = |opening: &&Opening| {
            let terrain = &self.terrains[network.map_of(opening)];
            opening.kind == OpeningKind::Gap && is_seatway(terrain, opening.line)
        };
        let mut row_ends: Table<_, Vec<Vec2>> = vec![Vec::new(); network.rooms.len()].into();
        for opening in network.openings.iter().filter(is_seatway) {
            for room in opening.rooms {
                row_ends[room].push(opening.line.middle());
            }
        }
        let component = |(id, opening): (OpeningId, &Opening)| {
            let map = network.map_of(opening);
            let line = opening.line;
            let location = Location::Opening(id);
            let plain = self.doorway(location, map, &[line], opening.width());
            match opening.kind {
                OpeningKind::Door(door) => Some(self.in_door(plain, door)),
                OpeningKind::Gap if is_seatway(&opening) => Some(Component {
                    kind: ComponentKind::Seatway,
                    boundary_layers: 2.0 * boundary_layer::SEATS,
                    ..plain
                }),
                OpeningKind::Gap => {
                    let rows = opening.rooms.iter().flat_map(|&room| &row_ends[room]);
                    Some(self.by_its_sides(plain, sides_with_seats(line, rows)))
                }
                OpeningKind::Stairs { .. } | OpeningKind::Lift { .. } => None,
            }
        };
        let openings = network.openings.iter_enumerated();
        openings.filter_map(component).collect()
    }

    fn doorway(&self, location: Location, map: MapId, lines: &[Segment], width: f32) -> Component {
        Component {
            location,
            kind: ComponentKind::Opening,
            entries: lines.iter().map(|&line| Entry { map, line }).collect(),
            door: None,
            clear_width: in_whole_millimetres(width),
            boundary_layers: 2.0 * boundary_layer::DOOR,
            going: Going::LEVEL,
            max_flow: None,
        }
    }

    fn in_door(&self, doorway: Component, door: DoorId) -> Component {
        Component {
            kind: ComponentKind::Door,
            door: Some(door),
            max_flow: self.scenario.obstacles.doors[door].max_flow,
            ..doorway
        }
    }

    /// Makes an aisle or a corridor of a doorway that is one.
    fn by_its_sides(&self, doorway: Component, sides_with_seats: u8) -> Component {
        let kind = match doorway.entries[..] {
            _ if sides_with_seats > 0 => ComponentKind::Aisle,
            [Entry { map, line }] if runs_on(&self.terrains[map], line, CORRIDOR_LENGTH) => {
                ComponentKind::Corridor
            }
            _ => return doorway,
        };
        let seats = f64::from(sides_with_seats);
        Component {
            kind,
            boundary_layers: seats * boundary_layer::SEATS
                + (2.0 - seats) * boundary_layer::CORRIDOR,
            ..doorway
        }
    }

    fn flight(&self, id: StairsId) -> Component {
        let stairs = &self.scenario.stairs[id];
        let [onto_bottom, _, onto_top, _] = stairs.portals;
        let entries = [onto_bottom, onto_top].map(|portal| Entry {
            map: portal.from.map,
            line: portal.line(),
        });
        let kind = match stairs.is_ramp {
            _ if stairs.belt != 0.0 => ComponentKind::Escalator,
            true => ComponentKind::Ramp,
            false => ComponentKind::Stair,
        };
        let layer = match stairs.is_ramp {
            true => boundary_layer::CORRIDOR,
            false => boundary_layer::STAIR,
        };
        Component {
            location: Location::Flight(id),
            kind,
            entries: entries.into(),
            door: None,
            clear_width: in_whole_millimetres(onto_bottom.width),
            boundary_layers: 2.0 * layer,
            going: Going::on(stairs),
            max_flow: None,
        }
    }

    /// Each stretch of a goal's edge that lies between two walls, or goes all round it.
    pub fn edges_of(&self, id: GoalId) -> Vec<Component> {
        let goal = &self.scenario.goals[id];
        let terrain = &self.terrains[goal.map];
        let component = |lines: Vec<Segment>| {
            let width = width_of(&lines).max(NARROWEST_EDGE);
            let plain = self.doorway(Location::Edge(id), goal.map, &lines, width);
            let mut doors = self.scenario.obstacles.doors.iter_enumerated();
            let door = doors.find(|(_, door)| {
                let frame = door.area.bounds().grown(FRAME);
                let is_held = |line: &Segment| frame.contains(line.a) && frame.contains(line.b);
                door.map == goal.map && lines.iter().all(is_held)
            });
            match door {
                Some((door, _)) => self.in_door(plain, door),
                None => self.by_its_sides(plain, 0),
            }
        };
        let rings = goal.area.rings().iter();
        let stretches = rings.flat_map(|ring| open_stretches(terrain, ring));
        stretches.map(component).collect()
    }
}

fn in_whole_millimetres(metres: f32) -> f64 {
    (f64::from(metres) * 1e3).round() / 1e3
}

fn is_seatway(terrain: &Terrain, line: Segment) -> bool {
    line.along().length() < SEATWAY_WIDTH && runs_on(terrain, line, SEATWAY_LENGTH)
}

/// Whether the floor to one side of a line stays about as wide as it for so many metres.
/// A quarter of that may be wider, where doors lead off.
fn runs_on(terrain: &Terrain, line: Segment, length: f32) -> bool {
    const PROBES: usize = 12;
    let across = line.along().unit_or(Vec2::ZERO);
    let most = 1.1 * line.along().length();
    let is_narrow = |p: Vec2| {
        let to_wall = |way: Vec2| terrain.walls().free_run(p, way, most);
        to_wall(across) + to_wall(-across) < most
    };
    [across.left(), -across.left()].into_iter().any(|way| {
        let probe = |n: usize| line.middle() + way * (length * n as f32 / PROBES as f32);
        let narrow = (1..=PROBES).filter(|&n| is_narrow(probe(n)));
        terrain.in_sight(line.middle(), probe(PROBES)) && 4 * narrow.count() >= 3 * PROBES
    })
}

/// At how many of its two sides the passage behind a line is lined with the ends of rows.
fn sides_with_seats<'a>(line: Segment, row_ends: impl Iterator<Item = &'a Vec2> + Clone) -> u8 {
    const IN_LINE: f32 = 0.15;
    let across = line.along().unit_or(Vec2::ZERO);
    let has_seats = |side: Vec2| {
        let is_in_line = |&&end: &&Vec2| (end - side).dot(across).abs() < IN_LINE;
        row_ends.clone().filter(is_in_line).count() >= LEAST_ROWS
    };
    u8::from(has_seats(line.a)) + u8::from(has_seats(line.b))
}

/// The runs of a ring's edges that lie on no wall, each with the ring's outside on its left.
fn open_stretches(terrain: &Terrain, ring: &[Vec2]) -> Vec<Vec<Segment>> {
    let backward = ring.iter().rev();
    let edges = backward.clone().zip(backward.cycle().skip(1));
    let mut pieces: Vec<Segment> = edges
        .flat_map(|(&a, &b)| split_at_corners(terrain, Segment::new(a, b)))
        .collect();
    let is_on_wall =
        |piece: &Segment| terrain.walls().distance_within(piece.middle(), ON_WALL) < ON_WALL;
    let first_wall = pieces.iter().position(is_on_wall).unwrap_or(0);
    pieces.rotate_left(first_wall);
    let stretches = pieces.split(is_on_wall).filter(|run| !run.is_empty());
    stretches.map(<[Segment]>::to_vec).collect()
}

/// An edge may run along a wall and on across a doorway, so it is cut at the walls' corners.
fn split_at_corners(terrain: &Terrain, edge: Segment) -> Vec<Segment> {
    let walls = terrain.walls().near(edge.bounds().grown(ON_WALL));
    let mut points: Vec<Vec2> = walls
        .map(|wall| wall.a)
        .filter(|&corner| edge.nearest(corner).distance(corner) < ON_WALL)
        .chain([edge.a, edge.b])
        .collect();
    points.sort_by(|p, q| p.distance(edge.a).total_cmp(&q.distance(edge.a)));
    points.dedup_by(|p, q| p.distance(*q) < ON_WALL);
    let pairs = points.windows(2);
    pairs.map(|pair| Segment::new(pair[0], pair[1])).collect()
}

/// The width that a stretch offers: its length if it is a whole ring, and otherwise the distance
/// between its ends or its longest edge.
fn width_of(lines: &[Segment]) -> f32 {
    let lengths = lines.iter().map(|line| line.along().length());
    let span = lines[0].a.distance(lines[lines.len() - 1].b);
    if span < ON_WALL {
        lengths.sum()
    } else {
        lengths.fold(span, f32::max)
    }
}
