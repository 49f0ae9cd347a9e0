//! A grid of square cells, stored in tiles so that empty parts of a site cost nothing.

use crate::{Outline, Rect, Vec2};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Cells along a tile's side.
pub(crate) const SIDE: i32 = 32;
/// Cells in a tile.
pub(crate) const TILE: usize = (SIDE * SIDE) as usize;

/// The eight neighbours, anticlockwise from east. Even ones are straight and odd ones diagonal.
pub const AROUND: [Cell; 8] = [
    (1, 0),
    (1, 1),
    (0, 1),
    (-1, 1),
    (-1, 0),
    (-1, -1),
    (0, -1),
    (1, -1),
];

/// A column and a row.
pub type Cell = (i32, i32);

/// Where each cell's value is kept. A layer is a plain vector with one value per index.
///
/// Indices below one tile's worth belong to no cell: every cell without a tile maps there, so a
/// look-up never fails and finds the layer's "outside" value.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Grid {
    cell: f32,
    per_metre: f32,
    /// A block is two to this power cells wide.
    block_shift: u32,
    /// The size in tiles.
    size: Cell,
    /// For each tile position, its slot, or 0.
    slots: Vec<u32>,
    /// For each slot from 1, its tile position.
    tiles: Vec<Cell>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    cell: f32,
    tiles: Vec<Cell>,
}

impl Grid {
    /// The most cells along either side.
    pub const MAX_SIDE: i32 = 1 << 17;

    /// The grid with a tile wherever `outline` holds a cell's centre.
    pub fn covering(outline: &Outline, cell: f32) -> Grid {
        let bare = Grid::with_tiles(cell, Vec::new());
        let mut tiles = Vec::new();
        let mut band = Vec::new();
        let rows = bare.rows_in(outline.bounds());
        for row in rows.clone() {
            for run in bare.runs_in(outline, row) {
                band.extend(run.start / SIDE..=(run.end - 1) / SIDE);
            }
            if row % SIDE == SIDE - 1 || row == rows.end - 1 {
                band.sort_unstable();
                band.dedup();
                tiles.extend(band.drain(..).map(|column| (column, row / SIDE)));
            }
        }
        Grid::with_tiles(cell, tiles)
    }

    fn with_tiles(cell: f32, tiles: Vec<Cell>) -> Grid {
        let size = tiles.iter().fold((0, 0), |size, tile| {
            (size.0.max(tile.0 + 1), size.1.max(tile.1 + 1))
        });
        let mut slots = vec![0; (size.0 * size.1) as usize];
        for (slot, tile) in tiles.iter().enumerate() {
            slots[(tile.1 * size.0 + tile.0) as usize] = slot as u32 + 1;
        }
        Grid {
            cell,
            per_metre: 1.0 / cell,
            block_shift: ((1.2 / cell) as u32).clamp(1, 16).ilog2(),
            size,
            slots,
            tiles,
        }
    }

    /// A cell's side in metres.
    #[inline]
    pub fn cell(&self) -> f32 {
        self.cell
    }

    /// The square *block* of cells that holds the one with this index. A block is about a metre
    /// wide and lies in one tile. Blocks are numbered below [`Grid::block_count`].
    #[inline]
    pub fn block_of(&self, index: usize) -> usize {
        let shift = self.block_shift;
        (index >> (5 + shift) << (5 - shift)) | (index & 31) >> shift
    }

    pub fn block_count(&self) -> usize {
        self.layer_len() >> (2 * self.block_shift)
    }

    /// A block's side in metres.
    pub fn block(&self) -> f32 {
        self.cell * (1 << self.block_shift) as f32
    }

    /// The length of a layer on this grid.
    pub fn layer_len(&self) -> usize {
        (self.tiles.len() + 1) * TILE
    }

    /// The least index that belongs to a cell.
    pub fn first_index(&self) -> usize {
        TILE
    }

    #[inline]
    pub fn index(&self, (column, row): Cell) -> usize {
        let x = (column >> 5) as u32;
        let y = (row >> 5) as u32;
        if x >= self.size.0 as u32 || y >= self.size.1 as u32 {
            return 0;
        }
        self.slots[(y * self.size.0 as u32 + x) as usize] as usize * TILE
            + ((row & 31) * SIDE + (column & 31)) as usize
    }

    /// The cell that holds `p`, which must not lie left of or below the map.
    #[inline]
    pub fn cell_at(&self, p: Vec2) -> Cell {
        ((p.x * self.per_metre) as i32, (p.y * self.per_metre) as i32)
    }

    #[inline]
    pub fn index_at(&self, p: Vec2) -> usize {
        self.index(self.cell_at(p))
    }

    /// The inverse of [`Grid::index`], for an index that belongs to a cell.
    #[inline]
    pub fn cell_of(&self, index: usize) -> Cell {
        let tile = self.tiles[index / TILE - 1];
        (
            tile.0 * SIDE + (index as i32 & 31),
            tile.1 * SIDE + (index as i32 >> 5 & 31),
        )
    }

    #[inline]
    pub fn centre(&self, (column, row): Cell) -> Vec2 {
        Vec2::new(
            (column as f32 + 0.5) * self.cell,
            (row as f32 + 0.5) * self.cell,
        )
    }

    /// A layer with a value for each cell's centre, and `outside` where there is no tile.
    pub fn sample<T: Copy + Send + Sync>(
        &self,
        outside: T,
        value: impl Fn(Vec2) -> T + Sync,
    ) -> Vec<T> {
        let at = |index| {
            if index < TILE {
                outside
            } else {
                value(self.centre(self.cell_of(index)))
            }
        };
        (0..self.layer_len())
            .into_par_iter()
            .with_min_len(TILE)
            .map(at)
            .collect()
    }

    /// The indices of the eight cells round one that has a tile, in the order of [`AROUND`].
    #[inline(always)]
    pub fn around(&self, index: usize) -> [usize; 8] {
        if !self.is_inside_tile(index, 1) {
            return self.around_edge(index);
        }
        let mut around = [0; 8];
        for (neighbour, step) in around.iter_mut().zip(AROUND) {
            *neighbour = self.offset_in_tile(index, step);
        }
        around
    }

    fn around_edge(&self, index: usize) -> [usize; 8] {
        let (column, row) = self.cell_of(index);
        // A plain loop, since `array::map` is not inlined here and takes twice as long.
        let mut around = [0; 8];
        for (neighbour, (x, y)) in around.iter_mut().zip(AROUND) {
            *neighbour = self.index((column + x, row + y));
        }
        around
    }

    /// Whether all cells up to `margin` from this one are in its tile, so that
    /// [`Grid::offset_in_tile`] finds them.
    #[inline(always)]
    pub fn is_inside_tile(&self, index: usize, margin: usize) -> bool {
        let inner = |offset: usize| (offset & 31).wrapping_sub(margin) < 32 - 2 * margin;
        inner(index) && inner(index >> 5)
    }

    #[inline(always)]
    pub fn offset_in_tile(&self, index: usize, (x, y): Cell) -> usize {
        index.wrapping_add_signed((y * SIDE + x) as isize)
    }

    /// The columns or rows whose centres lie in `from..to`.
    fn centres_in(&self, from: f32, to: f32) -> Range<i32> {
        let first_from = |at: f32| ((at / self.cell - 0.5).ceil() as i32).clamp(0, Grid::MAX_SIDE);
        first_from(from)..first_from(to)
    }

    fn rows_in(&self, rect: Rect) -> Range<i32> {
        self.centres_in(rect.min.y, rect.max.y)
    }

    /// The runs of cells in `row` whose centres `outline` holds.
    pub(crate) fn runs_in(&self, outline: &Outline, row: i32) -> impl Iterator<Item = Range<i32>> {
        let spans = outline.spans(self.centre((0, row)).y);
        spans
            .into_iter()
            .map(|(from, to)| self.centres_in(from, to))
            .filter(|run| !run.is_empty())
    }

    /// The cells whose centres `outline` holds, row by row.
    pub fn cells_inside(&self, outline: &Outline) -> impl Iterator<Item = Cell> {
        self.rows_in(outline.bounds()).flat_map(move |row| {
            self.runs_in(outline, row)
                .flatten()
                .map(move |column| (column, row))
        })
    }

    /// The cells whose centres `rect` holds, row by row.
    pub fn cells_in(&self, rect: Rect) -> impl Iterator<Item = Cell> + use<> {
        let columns = self.centres_in(rect.min.x, rect.max.x);
        self.rows_in(rect)
            .flat_map(move |row| columns.clone().map(move |column| (column, row)))
    }

    /// Calls `visit` for every cell whose centre lies within `range` of the segment, and for some
    /// beyond.
    pub(crate) fn cells_along(
        &self,
        segment: crate::Segment,
        range: f32,
        mut visit: impl FnMut(Cell),
    ) {
        let pieces = (segment.along().length() / (8.0 * self.cell))
            .ceil()
            .max(1.0);
        for piece in 0..pieces as u32 {
            let ends =
                [piece, piece + 1].map(|end| segment.a + segment.along() * (end as f32 / pieces));
            self.cells_in(Rect::holding(ends).grown(range))
                .for_each(&mut visit);
        }
    }
}

impl TryFrom<Stored> for Grid {
    type Error = &'static str;

    fn try_from(Stored { cell, tiles }: Stored) -> Result<Self, Self::Error> {
        let range = 0..Grid::MAX_SIDE / SIDE;
        if (1e-3..=1e3).contains(&cell)
            && tiles
                .iter()
                .all(|tile| range.contains(&tile.0) && range.contains(&tile.1))
        {
            Ok(Grid::with_tiles(cell, tiles))
        } else {
            Err("bad grid")
        }
    }
}

impl From<Grid> for Stored {
    fn from(grid: Grid) -> Self {
        Stored {
            cell: grid.cell,
            tiles: grid.tiles,
        }
    }
}
