//! Cuts a floor into rooms at given lines.

use crate::grid::AROUND;
use crate::{Links, Obstruction, Segment, Terrain, Vec2};
use serde::{Deserialize, Serialize};

/// What a raster of rooms holds where there is no room.
pub const NO_ROOM: u16 = u16::MAX;
/// A smaller piece of floor that no line leads to is no room, in square metres.
const SMALLEST: f32 = 1.0;

/// The cells on the two sides of a line, in pairs that one can step between.
#[derive(Clone, Debug, Default)]
pub struct Threshold {
    /// From the left of the line to its right. Those nearest to its middle come first.
    pub steps: Vec<Step>,
    /// The unit vector of that passage.
    pub through: Vec2,
}

/// Two neighbouring cells, by their indices.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub from: usize,
    pub to: usize,
}

impl Threshold {
    pub fn new(terrain: &Terrain, links: &Links, line: Segment) -> Threshold {
        let grid = &terrain.grid;
        let mut found = Vec::new();
        grid.cells_along(line, 1.5 * grid.cell(), |cell| {
            let from = grid.index(cell);
            let start = grid.centre(cell);
            for (way, (x, y)) in AROUND.into_iter().enumerate() {
                let other = (cell.0 + x, cell.1 + y);
                let end = grid.centre(other);
                if links.open[from] >> way & 1 == 1
                    && line.side(start) > 0.0
                    && line.meets(Segment::new(start, end))
                {
                    let to = grid.index(other);
                    found.push((
                        ((start + end) * 0.5).distance(line.middle()),
                        Step { from, to },
                    ));
                }
            }
        });
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        Threshold {
            steps: found.into_iter().map(|(_, step)| step).collect(),
            through: -line.along().unit_or(Vec2::ZERO).left(),
        }
    }
}

/// The rooms of one floor, numbered from 0.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rooms {
    /// The room of each cell, or [`NO_ROOM`].
    pub raster: Vec<u16>,
    pub shapes: Vec<RoomShape>,
    /// For each line, the line as it cuts. None if it parts no two rooms.
    pub partings: Vec<Option<Parting>>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct RoomShape {
    /// In square metres.
    pub area: f32,
    /// A point far from the walls, and of several such the most central.
    pub centre: Vec2,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Parting {
    pub line: Segment,
    /// On its left and on its right.
    pub rooms: [u16; 2],
}

impl Rooms {
    /// `links` must be the same both ways. Pieces past the `most`th get no number.
    pub fn new(terrain: &Terrain, links: &Links, lines: &[Segment], most: usize) -> Rooms {
        let lines: Vec<Segment> = lines.iter().map(|&line| off_centres(line)).collect();
        let middles: Vec<Option<Step>> = lines
            .iter()
            .map(|&line| Threshold::new(terrain, links, line).steps.first().copied())
            .collect();
        let mut beside_lines: Vec<usize> = middles
            .iter()
            .flatten()
            .flat_map(|step| [step.from, step.to])
            .collect();
        beside_lines.sort_unstable();
        let obstruction = Obstruction {
            barriers: lines.iter().map(|&line| into_walls(line)).collect(),
            ..Obstruction::default()
        };
        let cut = links.obstructed(terrain, &obstruction);

        let cell_area = terrain.grid.cell() * terrain.grid.cell();
        let mut raster = vec![NO_ROOM; cut.open.len()];
        let mut is_seen = vec![false; cut.open.len()];
        let mut shapes = Vec::new();
        for first in (0..raster.len()).filter(|&index| links.open[index] != 0) {
            if is_seen[first] {
                continue;
            }
            let cells = piece_from(terrain, &cut, first, &mut is_seen);
            let area = cells.len() as f32 * cell_area;
            let is_beside_line = |cell| beside_lines.binary_search(cell).is_ok();
            if shapes.len() < most && (area >= SMALLEST || cells.iter().any(is_beside_line)) {
                for &cell in &cells {
                    raster[cell] = shapes.len() as u16;
                }
                let centre = centre_of(terrain, &cells);
                shapes.push(RoomShape { area, centre });
            }
        }
        let parting = |(line, step): (Segment, Option<Step>)| {
            let rooms = [raster[step?.from], raster[step?.to]];
            (rooms[0] != rooms[1] && !rooms.contains(&NO_ROOM)).then_some(Parting { line, rooms })
        };
        let partings = lines.into_iter().zip(middles).map(parting).collect();
        Rooms {
            raster,
            shapes,
            partings,
        }
    }
}

/// A line moved aside by a hair, so that it runs through no cell's centre.
fn off_centres(line: Segment) -> Segment {
    let aside = line.along().unit_or(Vec2::ZERO).left() * 0.0013;
    Segment::new(line.a + aside, line.b + aside)
}

/// A line made a little longer, so that no rounding leaves a way past its ends.
fn into_walls(line: Segment) -> Segment {
    let more = line.along().unit_or(Vec2::ZERO) * 0.004;
    Segment::new(line.a - more, line.b + more)
}

/// The cells that can be walked to from one.
fn piece_from(terrain: &Terrain, links: &Links, first: usize, is_seen: &mut [bool]) -> Vec<usize> {
    let mut cells = vec![first];
    is_seen[first] = true;
    let mut next = 0;
    while let Some(&cell) = cells.get(next) {
        next += 1;
        for (way, other) in terrain.grid.around(cell).into_iter().enumerate() {
            if !is_seen[other] && links.open[cell] >> way & 1 == 1 {
                is_seen[other] = true;
                cells.push(other);
            }
        }
    }
    cells
}

fn centre_of(terrain: &Terrain, cells: &[usize]) -> Vec2 {
    let grid = &terrain.grid;
    let sample = || cells.iter().step_by(1 + cells.len() / 4000);
    let place = |&cell: &usize| grid.centre(grid.cell_of(cell));
    let sum = sample().map(place).fold(Vec2::ZERO, |sum, p| sum + p);
    let mean = sum * (1.0 / sample().count() as f32);
    let merit = |cell: &usize| terrain.clearance_of(*cell) - 0.1 * place(cell).distance(mean);
    sample()
        .max_by(|a, b| merit(a).total_cmp(&merit(b)))
        .map_or(mean, place)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stencil;
    use crate::samples::two_rooms;

    #[test]
    fn only_a_line_from_wall_to_wall_parts_two_rooms() {
        let terrain = two_rooms();
        let links = Links::new(&terrain, Vec::new(), Stencil::AnyAngle);
        let lines = [
            // It runs through the centres of cells.
            Segment::new(Vec2::new(5.25, 2.0), Vec2::new(5.25, 3.0)),
            Segment::new(Vec2::new(2.0, 0.0), Vec2::new(2.0, 3.0)),
        ];
        let rooms = Rooms::new(&terrain, &links, &lines, 10);
        let areas: Vec<f32> = rooms.shapes.iter().map(|shape| shape.area).collect();
        assert!((areas[0] - 25.2).abs() < 0.01 && (areas[1] - 25.2).abs() < 0.01);
        assert_eq!(rooms.partings[0].map(|parting| parting.rooms), Some([0, 1]));
        assert!(rooms.partings[1].is_none());
    }
}
