//! The rooms and openings as a numbered list, and as a picture with the same numbers.

use crate::canvas::Canvas;
use crate::colour::{PASTELS, Rgb};
use crate::layers::{FLOOR, WALL, walkable_index};
use crate::plan::label_point;
use crate::sketch::Sketch;
use crate::words::number;
use throng_bundle::{Bundle, MapId, Network, RoomId, Scenario, Table};
use throng_layers::Vec2;

const OPENING: Rgb = [205, 25, 45];
const DECLARED: Rgb = [25, 80, 200];

/// A room that was found, or declared, or both.
pub struct ListedRoom<'a> {
    /// From 1.
    pub number: usize,
    pub name: &'a str,
    pub map: MapId,
    pub is_declared: bool,
    /// In square metres.
    pub area: f32,
    /// A point inside it.
    pub at: Vec2,
}

impl ListedRoom<'_> {
    /// The rooms of the network, and then the declared rooms that gave none of them its name.
    pub fn all(scenario: &Scenario) -> Vec<ListedRoom<'_>> {
        let found = scenario.network.rooms.iter().zip(1..);
        let found = found.map(|(room, number)| ListedRoom {
            number,
            name: &room.name,
            map: room.map,
            is_declared: false,
            area: room.area,
            at: room.centre,
        });
        let mut rooms: Vec<ListedRoom> = found.collect();
        for declared in &scenario.declared_rooms {
            let area = declared.area.area() as f32;
            match rooms.iter_mut().find(|room| room.name == declared.name) {
                Some(same) => {
                    same.is_declared = true;
                    same.area = area;
                }
                None => rooms.push(ListedRoom {
                    number: rooms.len() + 1,
                    name: &declared.name,
                    map: declared.map,
                    is_declared: true,
                    area,
                    at: label_point(&declared.area),
                }),
            }
        }
        rooms
    }
}

/// A PNG of one map's rooms and openings, and a line that says how to read it.
pub fn rooms_drawing(bundle: &Bundle, map: MapId) -> (Vec<u8>, String) {
    let network = &bundle.scenario.network;
    let terrain = &bundle.terrains[map];
    let canvas = Canvas::over(terrain, terrain.grid.cell() / 8.0, 3_000_000);
    let sketch = sketch(&bundle.scenario, map, canvas);
    let colours = colours(network);
    let ground = |p: Vec2| {
        // A wall thinner than a pixel must still show.
        let index = walkable_index(terrain, p).filter(|_| terrain.fits(p, 0.5 * canvas.pixel))?;
        Some(
            bundle
                .room_of(map, index)
                .map_or(FLOOR, |room| colours[room]),
        )
    };
    let png = canvas.png(|column, row| {
        let drawn = sketch.at(column, row);
        drawn
            .or_else(|| ground(canvas.centre(column, row)))
            .or(Some(WALL))
    });
    let legend = format!(
        "Rooms in colours, declared rooms outlined in blue and openings in red, \
         with the numbers that `inspect` lists; a pixel is {} m",
        number(canvas.pixel.into())
    );
    (png, legend)
}

fn sketch(scenario: &Scenario, map: MapId, canvas: Canvas) -> Sketch {
    let network = &scenario.network;
    let mut sketch = Sketch::new(canvas);
    let declared = scenario
        .declared_rooms
        .iter()
        .filter(|room| room.map == map);
    for &edge in declared.flat_map(|room| room.area.edges().all()) {
        sketch.line(edge, DECLARED);
    }
    let openings = network.openings.iter().zip(1..);
    let openings = openings.filter(|(opening, _)| network.map_of(opening) == map);
    for (opening, _) in openings.clone() {
        sketch.line(opening.line, OPENING);
    }
    let rooms = ListedRoom::all(scenario);
    for room in rooms.iter().filter(|room| room.map == map) {
        let ink = if room.is_declared { DECLARED } else { WALL };
        sketch.number(room.number, room.at, ink);
    }
    for (opening, number) in openings {
        let aside = opening.line.along().unit_or(Vec2::ZERO).left();
        let at = opening.line.middle() + aside * sketch.number_height();
        sketch.number(number, at, OPENING);
    }
    sketch
}

/// They take turns, but rooms that an opening joins differ if they can.
fn colours(network: &Network) -> Table<RoomId, Rgb> {
    let mut earlier: Table<RoomId, Vec<RoomId>> = vec![Vec::new(); network.rooms.len()].into();
    for opening in &network.openings {
        let [a, b] = opening.rooms;
        if a != b {
            earlier[a.max(b)].push(a.min(b));
        }
    }
    let mut colours: Table<RoomId, Rgb> = Table::new();
    for (turn, neighbours) in earlier.iter().enumerate() {
        let in_turn = |skipped: usize| PASTELS[(1 + turn + skipped) % PASTELS.len()];
        let is_free = |colour: &Rgb| neighbours.iter().all(|&room| colours[room] != *colour);
        let free = (0..PASTELS.len()).map(in_turn).find(is_free);
        colours.push(free.unwrap_or(in_turn(0)));
    }
    colours
}
