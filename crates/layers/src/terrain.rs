//! A map's walls and its clearance layer.

use crate::grid::{SIDE, TILE};
use crate::{Cell, Grid, Outline, Rect, Segment, Segments, Vec2};
use rayon::prelude::*;

/// The walkable area of one map: exact, and sampled.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Terrain {
    pub outline: Outline,
    pub grid: Grid,
    /// Millimetres from each cell's centre to the nearest wall, rounded down and capped at
    /// [`Terrain::MAX_CLEARANCE`]; 0 outside the walkable area.
    pub clearance: Vec<u16>,
}

impl Terrain {
    /// In metres. Nothing at run time asks about walls further off.
    pub(crate) const MAX_CLEARANCE: f32 = 4.0;

    pub fn bake(outline: Outline, grid: Grid) -> Terrain {
        let mut clearance = vec![0; grid.layer_len()];
        grid.cells_inside(&outline)
            .for_each(|cell| clearance[grid.index(cell)] = u16::MAX);
        clearance[..TILE].fill(0);
        clearance
            .par_chunks_mut(TILE)
            .enumerate()
            .skip(1)
            .for_each_init(Vec::new, |numbers, (slot, tile)| {
                let corner = grid.cell_of(slot * TILE);
                let reach = Terrain::MAX_CLEARANCE + grid.cell() * SIDE as f32;
                outline.edges().gather(
                    Rect::around(grid.centre((corner.0 + 16, corner.1 + 16)), reach),
                    numbers,
                );
                let walls: Vec<Segment> = numbers
                    .iter()
                    .map(|&number| outline.edges().all()[number as usize])
                    .collect();
                measure_block(&grid, corner, SIDE, &walls, tile);
            });
        Terrain {
            outline,
            grid,
            clearance,
        }
    }

    #[inline]
    pub fn walls(&self) -> &Segments {
        self.outline.edges()
    }

    /// The clearance of a cell in metres.
    #[inline]
    pub fn clearance_of(&self, index: usize) -> f32 {
        f32::from(self.clearance[index]) * 1e-3
    }

    /// A distance from `p` within which there is certainly no wall. It may be negative.
    #[inline]
    pub fn clear_for(&self, p: Vec2) -> f32 {
        self.clearance_of(self.grid.index_at(p)) - self.half_diagonal()
    }

    /// The furthest that a point can be from its cell's centre.
    #[inline]
    pub(crate) fn half_diagonal(&self) -> f32 {
        0.71 * self.grid.cell()
    }

    /// Whether a body of this radius can stand at `p`.
    pub fn fits(&self, p: Vec2, radius: f32) -> bool {
        (p.x >= 0.0 && p.y >= 0.0 && self.clear_for(p) >= radius)
            || (self.walls().distance_within(p, radius) >= radius && self.outline.contains(p))
    }

    /// Whether no wall lies between two points, the first of which is walkable.
    #[inline]
    pub fn in_sight(&self, a: Vec2, b: Vec2) -> bool {
        a.distance(b) < self.clear_for(a) || !self.walls().block(a, b)
    }

    /// Whether a body of this radius can walk straight from `a` to `b`, judged by its middle and
    /// its two sides.
    pub fn has_clear_way(&self, a: Vec2, b: Vec2, radius: f32) -> bool {
        let side = (b - a).unit_or(Vec2::ZERO).left() * (0.8 * radius);
        a.distance(b) + radius < self.clear_for(a)
            || [Vec2::ZERO, side, -side]
                .into_iter()
                .all(|offset| !self.walls().block(a + offset, b + offset))
    }

    /// The exact distance from `p` to the nearest wall, however far.
    pub fn exact_clearance(&self, p: Vec2) -> f32 {
        self.walls()
            .all()
            .iter()
            .map(|wall| wall.nearest(p).distance(p))
            .fold(f32::INFINITY, f32::min)
    }
}

/// Measures a square block of a tile by quarters, keeping for each only the walls that can be
/// nearest in it.
fn measure_block(grid: &Grid, corner: Cell, side: i32, walls: &[Segment], tile: &mut [u16]) {
    let last = (corner.0 + side - 1, corner.1 + side - 1);
    let middle = (grid.centre(corner) + grid.centre(last)) * 0.5;
    let half_diagonal = middle.distance(grid.centre(corner));
    let nearest = |walls: &[Segment], p: Vec2| {
        walls
            .iter()
            .map(|wall| (wall.nearest(p) - p).length_squared())
            .fold(f32::INFINITY, f32::min)
            .sqrt()
    };
    let reach =
        (nearest(walls, middle) + half_diagonal).min(Terrain::MAX_CLEARANCE) + half_diagonal + 0.01;
    let walls: Vec<Segment> = walls
        .iter()
        .copied()
        .filter(|wall| wall.nearest(middle).distance(middle) <= reach)
        .collect();

    if side > 4 && walls.len() > 3 {
        let half = side / 2;
        for (x, y) in [(0, 0), (half, 0), (0, half), (half, half)] {
            measure_block(grid, (corner.0 + x, corner.1 + y), half, &walls, tile);
        }
        return;
    }
    for row in corner.1..=last.1 {
        for column in corner.0..=last.0 {
            let value = &mut tile[(row % SIDE * SIDE + column % SIDE) as usize];
            if *value != 0 {
                *value = (nearest(&walls, grid.centre((column, row))).min(Terrain::MAX_CLEARANCE)
                    * 1e3) as u16;
            }
        }
    }
}
