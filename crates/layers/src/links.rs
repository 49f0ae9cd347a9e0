//! The graph that fields spread over: which cells see which, and the corners between them.

use crate::grid::{AROUND, TILE};
use crate::{Rect, Segment, Segments, Terrain, Vec2};
use rayon::prelude::*;

/// How many cells away a corner is tied to the grid.
const CORNER_REACH: f32 = 2.5;

/// The connections of a terrain for bodies of one size. Every goal's field shares them.
pub struct Links {
    /// Lines across the gaps that these bodies cannot pass.
    pub(crate) barriers: Segments,
    /// For each cell, a bit for each of its eight neighbours that it can walk to in a straight line.
    pub(crate) open: Vec<u8>,
    /// For each jutting corner, the nearby cells that see it and how far off they are. Shortest paths bend exactly
    /// at corners; without these ties each bend would cost up to a cell's detour.
    pub(crate) corners: Vec<Vec<(u32, f32)>>,
    /// The same ties as (cell, corner, length), sorted.
    pub(crate) ties: Vec<(u32, u32, f32)>,
}

impl Links {
    pub fn new(terrain: &Terrain, barriers: Vec<Segment>) -> Links {
        let grid = &terrain.grid;
        let barriers = Segments::new(barriers);
        let mut open = vec![0u8; grid.layer_len()];
        open.par_iter_mut().enumerate().with_min_len(TILE).for_each(|(index, open)| *open = open_ways(terrain, index));
        for &barrier in barriers.all() {
            grid.cells_along(barrier, 1.5 * grid.cell(), |cell| {
                for (way, (x, y)) in AROUND.into_iter().enumerate() {
                    if barrier.meets(Segment::new(grid.centre(cell), grid.centre((cell.0 + x, cell.1 + y)))) {
                        open[grid.index(cell)] &= !(1 << way);
                    }
                }
            });
        }

        let sharp = terrain.outline.jutting_corners().filter(|corner| corner.inward.dot(corner.onward) < 0.995);
        let points: Vec<Vec2> = sharp.map(|c| c.at + (c.inward - c.onward).unit_or(Vec2::ZERO) * 2e-3).collect();
        let corners: Vec<_> = points.par_iter().map(|&point| cells_seeing(terrain, &barriers, point)).collect();
        let mut ties: Vec<_> = (corners.iter().zip(0..))
            .flat_map(|(cells, corner)| cells.iter().map(move |&(cell, length)| (cell, corner, length)))
            .collect();
        ties.sort_unstable_by_key(|&(cell, corner, _)| (cell, corner));
        Links { barriers, open, corners, ties }
    }
}

fn open_ways(terrain: &Terrain, index: usize) -> u8 {
    let grid = &terrain.grid;
    let (clearance, diagonal) = (terrain.clearance_of(index), 2.0 * terrain.half_diagonal());
    if clearance == 0.0 {
        return 0;
    }
    if clearance > diagonal + 0.01 {
        return u8::MAX;
    }
    let from = grid.centre(grid.cell_of(index));
    grid.around(index).into_iter().enumerate().fold(0, |open, (way, other)| {
        let there = terrain.clearance_of(other);
        let free = there > 0.0
            && (clearance + there > diagonal || !terrain.walls().block(from, grid.centre(grid.cell_of(other))));
        open | u8::from(free) << way
    })
}

fn cells_seeing(terrain: &Terrain, barriers: &Segments, point: Vec2) -> Vec<(u32, f32)> {
    let grid = &terrain.grid;
    let reach = CORNER_REACH * grid.cell();
    // A corner at the end of a barrier lies to one side of it only by the accident of its offset.
    if barriers.distance_within(point, 0.01) < 0.01 {
        return Vec::new();
    }
    let sees = |centre: Vec2| !terrain.walls().block(centre, point) && !barriers.block(centre, point);
    grid.cells_in(Rect::around(point, reach))
        .map(|cell| (grid.index(cell), grid.centre(cell)))
        .filter(|&(index, centre)| terrain.clearance[index] > 0 && centre.distance(point) <= reach && sees(centre))
        .map(|(index, centre)| (index as u32, centre.distance(point)))
        .collect()
}
