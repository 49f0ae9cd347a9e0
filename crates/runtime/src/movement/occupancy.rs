//! Who holds each cell, for a model in which people stand on cells.
//!
//! A cell is one byte, so that the layer stays in the cache. It is `FREE`, or the tag of whoever is
//! on it, or a *wake*: someone has just left it, and it stays shut until the tick in its low bits.

use crate::people::Aim;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use throng_bundle::{MapId, Table};
use throng_layers::{Grid, Vec2};

/// A tick is as many steps as keeps a wake within this many ticks.
const LONGEST_WAKE: u32 = 24;
/// Ticks are counted modulo 64, so ended wakes are swept away before they come round again.
const SWEEP_EVERY: u32 = 32;

pub(super) const FREE: u8 = 0;
const WAKE: u8 = 64;
/// This and all above are tags. Most stand for a route.
const HELD: u8 = 128;
/// The tag of someone who follows no route, and may be moved.
const IDLE: u8 = 254;
/// The tag of someone who may not be moved.
pub(super) const FIXED: u8 = 255;

/// Each cell is written by one task at a time, the one that owns the person on it.
#[derive(Serialize, Deserialize)]
pub(super) struct Occupancy {
    maps: Table<MapId, Vec<AtomicU8>>,
    /// A tick is two to this power steps.
    shift: u32,
    /// How many ticks a wake lasts.
    wake: u32,
}

impl Clone for Occupancy {
    fn clone(&self) -> Occupancy {
        let copy = |cells: &Vec<AtomicU8>| cells.iter().map(|c| c.load(Relaxed).into()).collect();
        Occupancy {
            maps: self.maps.iter().map(copy).collect(),
            ..*self
        }
    }
}

#[inline]
pub(super) fn tag(aim: Aim) -> u8 {
    match aim {
        Aim::Follow(route) => HELD + (route.0 % u32::from(IDLE - HELD)) as u8,
        Aim::Hold => FIXED,
        _ => IDLE,
    }
}

/// A layer of zeros with so many cells.
pub(super) fn empty_layer(cells: usize) -> Vec<AtomicU8> {
    (0..cells).map(|_| AtomicU8::new(0)).collect()
}

impl Occupancy {
    /// `sizes` holds the number of cells of each map.
    pub(super) fn new(sizes: impl Iterator<Item = usize>, wake_steps: u32) -> Occupancy {
        let shift = wake_steps
            .div_ceil(LONGEST_WAKE)
            .next_power_of_two()
            .ilog2();
        Occupancy {
            maps: sizes.map(empty_layer).collect(),
            shift,
            wake: wake_steps >> shift,
        }
    }

    /// The tag of whoever is on a cell.
    #[inline]
    pub(super) fn holder(&self, map: MapId, cell: usize) -> Option<u8> {
        Some(self.peek(map, cell)).filter(|&value| value >= HELD)
    }

    #[inline]
    pub(super) fn peek(&self, map: MapId, cell: usize) -> u8 {
        self.maps[map]
            .get(cell)
            .map_or(FREE, |cell| cell.load(Relaxed))
    }

    #[inline]
    fn is_wake(&self, value: u8, now: u32) -> bool {
        let ticks_left = u32::from(value)
            .wrapping_sub(now >> self.shift)
            .wrapping_sub(1)
            & 63;
        (value & (HELD | WAKE) == WAKE) & (ticks_left < LONGEST_WAKE)
    }

    /// Whether someone may step on a cell. The wake in the cell that they last left is their own,
    /// and does not hold them up.
    #[inline]
    pub(super) fn admits(&self, map: MapId, cell: usize, left_cell: u32, now: u32) -> bool {
        self.admitting(map, &[cell], left_cell, now) == 1
    }

    /// The same for up to eight cells at once, with a bit for each.
    #[inline(always)]
    pub(super) fn admitting(&self, map: MapId, cells: &[usize], left_cell: u32, now: u32) -> u8 {
        let layer = &self.maps[map][..];
        let mut bits = 0;
        for (bit, &cell) in cells.iter().enumerate() {
            let value = layer.get(cell).map_or(FREE, |cell| cell.load(Relaxed));
            let is_shut = self.is_wake(value, now) & (cell != left_cell as usize);
            bits |= u8::from((value < HELD) & !is_shut) << bit;
        }
        bits
    }

    /// A bit for each of the five by five cells round `p` that someone else is on, row by row from
    /// the lower left. `own` is the cell of `p`.
    #[inline]
    pub(super) fn crowd_round(&self, map: MapId, grid: &Grid, p: Vec2, own: usize) -> u32 {
        let cells = &self.maps[map];
        let bit = |cell: &AtomicU8| u32::from(cell.load(Relaxed) / HELD);
        let mut held = 0;
        if grid.is_inside_tile(own, 2) {
            for y in 0..5 {
                let row = &cells[grid.offset_in_tile(own, (-2, y - 2))..][..5];
                (0..5).for_each(|x| held |= bit(&row[x]) << (5 * y as usize + x));
            }
        } else {
            let (column, row) = grid.cell_at(p);
            for y in 0..5 {
                for x in 0..5 {
                    held |= bit(&cells[grid.index((column + x - 2, row + y - 2))]) << (5 * y + x);
                }
            }
        }
        held & !(1 << 12)
    }

    #[inline]
    pub(super) fn hold(&self, map: MapId, cell: usize, tag: u8) {
        self.maps[map][cell].store(tag, Relaxed);
    }

    /// Leaves a wake.
    #[inline]
    pub(super) fn release(&self, map: MapId, cell: usize, now: u32) {
        let ends = (now >> self.shift).wrapping_add(self.wake) & 63;
        self.hold(map, cell, WAKE | ends as u8);
    }

    /// To be called at every step.
    pub(super) fn sweep(&self, now: u32) {
        if !now.is_multiple_of(SWEEP_EVERY << self.shift) {
            return;
        }
        for cells in &self.maps {
            cells.par_chunks(1 << 16).flatten_iter().for_each(|cell| {
                let value = cell.load(Relaxed);
                let stays = (value >= HELD) | self.is_wake(value, now);
                cell.store(if stays { value } else { FREE }, Relaxed);
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wake_shuts_a_cell_to_others_for_its_time_and_never_again() {
        let map = MapId(0);
        for left_at in [0, 30, 61, 1000] {
            let occupancy = Occupancy::new([4].into_iter(), 7);
            occupancy.release(map, 2, left_at);
            for now in left_at..left_at + 300 {
                occupancy.sweep(now);
                assert_eq!(
                    occupancy.admits(map, 2, 0, now),
                    now >= left_at + 7,
                    "step {now}"
                );
                assert!(occupancy.admits(map, 2, 2, now));
            }
        }
    }
}
