//! A short cut past a raster that is mostly even.

use crate::map::Raster;
use serde::{Deserialize, Serialize};
use throng_layers::Grid;

/// Stands for a block whose cells differ.
const MIXED: u16 = u16::MAX;

/// The value of a raster in each block of its grid. Unlike the raster, it is small enough to stay
/// in the processor's cache. If it is empty, the raster is always asked.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Blocks(Vec<u16>);

impl Blocks {
    pub fn of(grid: &Grid, values: &[u16]) -> Blocks {
        let mut blocks = vec![None; grid.block_count()];
        for (cell, &value) in values.iter().enumerate() {
            let block = &mut blocks[grid.block_of(cell)];
            if *block.get_or_insert(value) != value {
                *block = Some(MIXED);
            }
        }
        Blocks(
            blocks
                .into_iter()
                .map(|block| block.unwrap_or(MIXED))
                .collect(),
        )
    }

    /// The raster's value in the cell with this index.
    #[inline]
    pub(super) fn value(&self, raster: &Raster, grid: &Grid, cell: usize) -> Option<usize> {
        let even = self
            .0
            .get(grid.block_of(cell))
            .filter(|&&value| value != MIXED);
        even.or_else(|| raster.values.get(cell))
            .map(|&value| value.into())
    }
}
