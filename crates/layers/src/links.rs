//! The graph that fields spread over: which cells see which, and the corners between them.

use crate::grid::{AROUND, TILE};
use crate::{Rect, Segment, Segments, Terrain, Vec2};
use rayon::prelude::*;

/// How many cells away a corner is tied to the grid.
const CORNER_REACH: f32 = 2.5;

/// How one can move over the cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stencil {
    AnyAngle,
    /// From centre to centre in eight directions, cutting no corner.
    Octile,
}

/// What stands in the way for a while.
#[derive(Default)]
pub struct Obstruction {
    /// Indices of cells.
    pub blocked: Vec<usize>,
    pub barriers: Vec<Segment>,
    /// How many more metres a metre through each cell counts for; or empty.
    pub slowness: Vec<f32>,
}

/// A straight line from a jutting corner to a nearby cell that sees it.
#[derive(Clone, Copy)]
pub(crate) struct Tie {
    pub cell: u32,
    pub corner: u32,
    pub length: f32,
}

/// The connections of a terrain for bodies of one size. Every goal's field shares them.
#[derive(Clone)]
pub struct Links {
    pub(crate) stencil: Stencil,
    /// Lines across the gaps that these bodies cannot pass.
    pub(crate) barriers: Segments,
    /// For each cell, a bit for each of its eight neighbours that it can walk to in a straight
    /// line.
    pub(crate) open: Vec<u8>,
    /// Lines that can be crossed only toward their left.
    pub(crate) one_way: Segments,
    /// If there are such lines, a bit for each neighbour from which a cell can be walked to.
    inward: Option<Vec<u8>>,
    /// For each jutting corner, its ties. Shortest paths bend exactly
    /// at corners; without these ties each bend would cost up to a cell's detour.
    pub(crate) corners: Vec<Vec<Tie>>,
    /// The same ties, sorted by cell and then by corner.
    pub(crate) ties: Vec<Tie>,
}

impl Links {
    pub fn new(terrain: &Terrain, barriers: Vec<Segment>, stencil: Stencil) -> Links {
        let mut open = vec![0u8; terrain.grid.layer_len()];
        open.par_iter_mut()
            .enumerate()
            .with_min_len(TILE)
            .for_each(|(index, open)| *open = open_ways(terrain, index));
        let mut links = Links {
            stencil,
            barriers: Segments::new(barriers.clone()),
            open,
            one_way: Segments::new(Vec::new()),
            inward: None,
            corners: Vec::new(),
            ties: Vec::new(),
        };
        links.cut(terrain, &barriers);
        if stencil == Stencil::AnyAngle {
            let sharp = terrain
                .outline
                .jutting_corners()
                .filter(|corner| corner.inward.dot(corner.onward) < 0.995);
            let points: Vec<Vec2> = sharp
                .map(|c| c.at + (c.inward - c.onward).unit_or(Vec2::ZERO) * 2e-3)
                .collect();
            links.corners = points
                .par_iter()
                .enumerate()
                .map(|(corner, &point)| ties_of(terrain, &links.barriers, corner as u32, point))
                .collect();
            links.ties = links.corners.concat();
            links
                .ties
                .sort_unstable_by_key(|tie| (tie.cell, tie.corner));
        } else {
            links.forbid_cutting_corners(terrain);
        }
        links
    }

    /// A bit for each of [`AROUND`] that can be stepped to from a cell.
    #[inline]
    pub fn open_ways(&self, index: usize) -> u8 {
        self.open[index]
    }

    /// A bit for each of [`AROUND`] from which a cell can be stepped to.
    #[inline]
    pub(crate) fn inward_ways(&self) -> &[u8] {
        self.inward.as_ref().unwrap_or(&self.open)
    }

    /// The same links, with lines that can be crossed only toward their left.
    pub fn with_one_way(mut self, terrain: &Terrain, lines: Vec<Segment>) -> Links {
        if lines.is_empty() {
            return self;
        }
        let grid = &terrain.grid;
        let mut inward = self.inward.take().unwrap_or_else(|| self.open.clone());
        let mut touched = Vec::new();
        for &line in &lines {
            grid.cells_along(line, 1.5 * grid.cell(), |cell| {
                let index = grid.index(cell);
                for (way, (x, y)) in AROUND.into_iter().enumerate() {
                    let other = (cell.0 + x, cell.1 + y);
                    let step = Segment::new(grid.centre(cell), grid.centre(other));
                    if line.meets(step) && line.along().cross(step.along()) < 0.0 {
                        self.open[index] &= !(1 << way);
                        inward[grid.index(other)] &= !(1 << ((way + 4) % 8));
                        touched.push(index as u32);
                    }
                }
            });
        }
        touched.sort_unstable();
        self.untie(|cell| touched.binary_search(&cell).is_ok());
        Links {
            one_way: Segments::new([self.one_way.all(), &lines].concat()),
            inward: Some(inward),
            ..self
        }
    }

    /// Takes the ties off each corner that has one to such a cell, since they could reach across
    /// something new.
    fn untie(&mut self, is_touched: impl Fn(u32) -> bool) {
        for ties in &mut self.corners {
            if ties.iter().any(|tie| is_touched(tie.cell)) {
                ties.clear();
            }
        }
    }

    pub fn obstructed(&self, terrain: &Terrain, obstruction: &Obstruction) -> Links {
        let grid = &terrain.grid;
        let mut links = Links {
            barriers: Segments::new([self.barriers.all(), &obstruction.barriers].concat()),
            ..self.clone()
        };
        links.cut(terrain, &obstruction.barriers);
        for &index in obstruction
            .blocked
            .iter()
            .filter(|&&index| self.open[index] != 0)
        {
            links.open[index] = 0;
            grid.around(index)
                .into_iter()
                .enumerate()
                .for_each(|(way, other)| links.open[other] &= !(1 << ((way + 4) % 8)));
        }
        if self.stencil == Stencil::Octile {
            links.forbid_cutting_corners(terrain);
        }
        let open = std::mem::take(&mut links.open);
        links.untie(|cell| open[cell as usize] != self.open[cell as usize]);
        if let Some(inward) = &mut links.inward {
            for (index, ways) in inward
                .iter_mut()
                .enumerate()
                .filter(|(_, ways)| **ways != 0)
            {
                for (way, other) in grid.around(index).into_iter().enumerate() {
                    *ways &= !((!open[other] >> ((way + 4) % 8) & 1) << way);
                }
            }
        }
        Links { open, ..links }
    }

    fn cut(&mut self, terrain: &Terrain, barriers: &[Segment]) {
        let grid = &terrain.grid;
        for &barrier in barriers {
            grid.cells_along(barrier, 1.5 * grid.cell(), |cell| {
                for (way, (x, y)) in AROUND.into_iter().enumerate() {
                    if barrier.meets(Segment::new(
                        grid.centre(cell),
                        grid.centre((cell.0 + x, cell.1 + y)),
                    )) {
                        self.open[grid.index(cell)] &= !(1 << way);
                    }
                }
            });
        }
    }

    /// Keeps a diagonal only where both ways round it by two straight steps are open too.
    fn forbid_cutting_corners(&mut self, terrain: &Terrain) {
        let before = &self.open;
        let keep = |(index, &open): (usize, &u8)| {
            if open == 0 {
                return 0;
            }
            let around = terrain.grid.around(index);
            let turns = |first: usize, then: usize| {
                open >> first & 1 == 1 && before[around[first]] >> then & 1 == 1
            };
            let cut = [1, 3, 5, 7]
                .into_iter()
                .filter(|way| !turns(way - 1, (way + 1) % 8) || !turns((way + 1) % 8, way - 1));
            cut.fold(open, |open, way| open & !(1 << way))
        };
        self.open = before
            .par_iter()
            .enumerate()
            .with_min_len(TILE)
            .map(keep)
            .collect();
    }
}

fn open_ways(terrain: &Terrain, index: usize) -> u8 {
    let grid = &terrain.grid;
    let clearance = terrain.clearance_of(index);
    let diagonal = 2.0 * terrain.half_diagonal();
    if clearance == 0.0 {
        return 0;
    }
    // At the edge of a tile the neighbours are asked, so that no way leads off the grid whatever a
    // loaded layer says.
    if clearance > diagonal + 0.01 && grid.is_inside_tile(index, 1) {
        return u8::MAX;
    }
    let from = grid.centre(grid.cell_of(index));
    grid.around(index)
        .into_iter()
        .enumerate()
        .fold(0, |open, (way, other)| {
            let there = terrain.clearance_of(other);
            let free = there > 0.0
                && (clearance + there > diagonal
                    || !terrain
                        .walls()
                        .block(from, grid.centre(grid.cell_of(other))));
            open | u8::from(free) << way
        })
}

/// The ties of the corner with this number, which lies at `point`.
fn ties_of(terrain: &Terrain, barriers: &Segments, corner: u32, point: Vec2) -> Vec<Tie> {
    let grid = &terrain.grid;
    let reach = CORNER_REACH * grid.cell();
    // A corner at the end of a barrier lies to one side of it only by the accident of its offset.
    if barriers.distance_within(point, 0.01) < 0.01 {
        return Vec::new();
    }
    let sees =
        |centre: Vec2| !terrain.walls().block(centre, point) && !barriers.block(centre, point);
    grid.cells_in(Rect::around(point, reach))
        .map(|cell| (grid.index(cell), grid.centre(cell)))
        .filter(|&(index, centre)| {
            terrain.clearance[index] > 0 && centre.distance(point) <= reach && sees(centre)
        })
        .map(|(index, centre)| Tie {
            cell: index as u32,
            corner,
            length: centre.distance(point),
        })
        .collect()
}
