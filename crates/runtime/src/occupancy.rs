//! The occupancy layer of `movement: grid`: who holds each cell. Under other models it is empty.
//!
//! A cell is one byte, so that the layer stays in the cache: `FREE`, `WAKE_ENDS` plus the low bits of a tick
//! if someone has just left it, or the tag of whoever is on it.

use crate::body::{Body, Intent};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use throng_bundle::Bundle;
use throng_layers::Grid;

/// A tick is as many steps as keeps a wake within this many ticks. Ticks are counted modulo 64, so ended wakes must
/// be swept away before they come round again.
const LONGEST_WAKE: u32 = 24;
const SWEEP_EVERY: u32 = 32;

pub(crate) const FREE: u8 = 0;
const WAKE_ENDS: u8 = 64;
const HELD: u8 = 128;
/// The tags of those who follow no route: one who may not be moved, and one who may.
pub(crate) const FIXED: u8 = 255;
const IDLE: u8 = 254;

/// Each cell is written by one task at a time, the one that owns the body on it.
pub(crate) struct Occupancy {
    maps: Vec<Vec<AtomicU8>>,
    /// A tick is two to this power steps, and a wake lasts so many ticks.
    shift: u32,
    wake: u32,
}

pub(crate) fn tag(body: &Body) -> u8 {
    match body.intent {
        Intent::Follow(route) => HELD + (route % u32::from(IDLE - HELD)) as u8,
        Intent::Hold => FIXED,
        _ => IDLE,
    }
}

impl Occupancy {
    pub(crate) fn new(bundle: &Bundle) -> Occupancy {
        let maps = bundle
            .terrains
            .iter()
            .filter(|_| bundle.scenario.movement.snaps_to_cells());
        let maps = maps
            .map(|terrain| terrain.clearance.iter().map(|_| AtomicU8::new(0)).collect())
            .collect();
        let steps =
            ((bundle.scenario.models.grid.time_gap / bundle.scenario.step).round() as u32).max(1);
        let shift = steps.div_ceil(LONGEST_WAKE).next_power_of_two().ilog2();
        Occupancy {
            maps,
            shift,
            wake: steps >> shift,
        }
    }

    pub(crate) fn is_used(&self) -> bool {
        !self.maps.is_empty()
    }

    /// The tag of whoever is on a cell.
    #[inline]
    pub(crate) fn holder(&self, map: u32, index: usize) -> Option<u8> {
        Some(self.peek(map, index)).filter(|&value| value >= HELD)
    }

    #[inline]
    pub(crate) fn peek(&self, map: u32, index: usize) -> u8 {
        self.maps[map as usize]
            .get(index)
            .map_or(0, |cell| cell.load(Relaxed))
    }

    #[inline]
    fn is_wake(&self, value: u8, now: u32) -> bool {
        let more = u32::from(value)
            .wrapping_sub(now >> self.shift)
            .wrapping_sub(1)
            & 63;
        (value & (HELD | WAKE_ENDS) == WAKE_ENDS) & (more < LONGEST_WAKE)
    }

    /// Whether a body may step on a cell. Its own wake does not hold it up.
    #[inline]
    pub(crate) fn admits(&self, body: &Body, index: usize, now: u32) -> bool {
        let value = self.peek(body.map, index);
        (value < HELD) & (!self.is_wake(value, now) | (index == body.left_cell as usize))
    }

    /// A bit for each of the five by five cells round a body that someone else is on, row by row from the lower left.
    #[inline]
    pub(crate) fn crowd_round(&self, grid: &Grid, body: &Body, own: usize) -> u32 {
        let (cells, mut held) = (&self.maps[body.map as usize], 0);
        let bit = |cell: &AtomicU8| u32::from(cell.load(Relaxed) / HELD);
        if grid.is_inside_tile(own, 2) {
            for y in 0..5 {
                let row = &cells[grid.offset_in_tile(own, (-2, y - 2))..][..5];
                (0..5).for_each(|x| held |= bit(&row[x]) << (5 * y as usize + x));
            }
        } else {
            let (column, row) = grid.cell_at(body.position);
            for y in 0..5 {
                (0..5).for_each(|x| {
                    held |= bit(&cells[grid.index((column + x - 2, row + y - 2))]) << (5 * y + x)
                });
            }
        }
        held & !(1 << 12)
    }

    #[inline]
    pub(crate) fn hold(&self, map: u32, index: usize, tag: u8) {
        self.maps
            .get(map as usize)
            .into_iter()
            .for_each(|cells| cells[index].store(tag, Relaxed));
    }

    /// Leaves a wake.
    #[inline]
    pub(crate) fn release(&self, map: u32, index: usize, now: u32) {
        self.hold(
            map,
            index,
            WAKE_ENDS | ((now >> self.shift).wrapping_add(self.wake) & 63) as u8,
        );
    }

    /// To be called at every step.
    pub(crate) fn sweep(&self, now: u32) {
        for cells in self
            .maps
            .iter()
            .filter(|_| now.is_multiple_of(SWEEP_EVERY << self.shift))
        {
            cells.par_chunks(1 << 16).flatten_iter().for_each(|cell| {
                let value = cell.load(Relaxed);
                cell.store(
                    if (value >= HELD) | self.is_wake(value, now) {
                        value
                    } else {
                        FREE
                    },
                    Relaxed,
                );
            });
        }
    }
}
