//! Solves the eikonal equation |grad T| = slowness on the eight-neighbour stencil.
//!
//! On this stencil a value exceeds those it is made from by at least cos(45 deg) of a cell, so
//! cells can be settled from buckets that wide in any order, in linear time and with no heap
//! (Tsitsiklis 1995). With only the edges of the stencil this is Dijkstra's algorithm, and gives
//! octile distances.

use crate::links::Tie;
use crate::{Grid, Links, Stencil};
use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};

/// Buckets in the ring: more than the longest single update spans.
const SMALL_RING: usize = 64;
/// The greatest slowness that the ring allows.
pub(crate) const MAX_SLOWNESS: f32 = 24.0;
/// The same for [`steep_costs_within`].
const LARGE_RING: usize = 2048;
const MAX_STEEP_SLOWNESS: f32 = MAX_SLOWNESS * (LARGE_RING / SMALL_RING) as f32;

const QUEUED: u8 = 1;
const TIED: u8 = 2;

/// A cell from which values spread, and its own value.
#[derive(Clone, Copy)]
pub(crate) struct Seed {
    pub cell: usize,
    pub value: f32,
}

/// The cells whose values have been lowered and not yet passed on.
struct Front<const RING: usize> {
    values: Vec<f32>,
    flags: Vec<u8>,
    buckets: [Vec<u32>; RING],
    buckets_per_metre: f32,
    /// The bucket being settled.
    current: u32,
    waiting: usize,
}

impl<const RING: usize> Front<RING> {
    #[inline]
    fn lower(&mut self, index: usize, value: f32) {
        let old = std::mem::replace(&mut self.values[index], value);
        let bucket = ((value * self.buckets_per_metre) as u32).max(self.current);
        if self.flags[index] & QUEUED == 0 || (old * self.buckets_per_metre) as u32 > bucket {
            self.flags[index] |= QUEUED;
            self.buckets[bucket as usize % RING].push(index as u32);
            self.waiting += 1;
        }
    }

    /// Passes a settled cell's value through the corners that it sees to the other cells that see
    /// them.
    fn round_corners(&mut self, links: &Links, index: usize, corner_values: &mut [f32]) {
        let first = links
            .ties
            .partition_point(|tie| (tie.cell as usize) < index);
        for &Tie { corner, length, .. } in links.ties[first..]
            .iter()
            .take_while(|tie| tie.cell as usize == index)
        {
            let at_corner = self.values[index] + length;
            if at_corner < corner_values[corner as usize] {
                corner_values[corner as usize] = at_corner;
                for &Tie {
                    cell,
                    length: onward,
                    ..
                } in &links.corners[corner as usize]
                {
                    if at_corner + onward < self.values[cell as usize] {
                        self.lower(cell as usize, at_corner + onward);
                    }
                }
            }
        }
    }
}

/// The walking distance from every cell to the seeds, or infinity.
pub(crate) fn distances(grid: &Grid, links: &Links, seeds: &[Seed]) -> Vec<f32> {
    solve::<SMALL_RING>(grid, links, seeds, true, |_| 1.0, |_| true)
}

/// The least cost from every cell to the seeds, where a metre through a cell costs its `slowness`,
/// from 1 to [`MAX_SLOWNESS`].
pub(crate) fn costs(
    grid: &Grid,
    links: &Links,
    seeds: &[Seed],
    slowness: impl Fn(usize) -> f32,
) -> Vec<f32> {
    costs_within(grid, links, seeds, slowness, |_| true)
}

/// The same, by ways that keep to some of the cells. The seeds need not be among those.
pub(crate) fn costs_within(
    grid: &Grid,
    links: &Links,
    seeds: &[Seed],
    slowness: impl Fn(usize) -> f32,
    is_within: impl Fn(usize) -> bool,
) -> Vec<f32> {
    let slowness = |index| slowness(index).min(MAX_SLOWNESS);
    solve::<SMALL_RING>(grid, links, seeds, false, slowness, is_within)
}

/// The same for a slowness of up to some hundreds.
pub(crate) fn steep_costs_within(
    grid: &Grid,
    links: &Links,
    seeds: &[Seed],
    slowness: impl Fn(usize) -> f32,
    is_within: impl Fn(usize) -> bool,
) -> Vec<f32> {
    let slowness = |index| slowness(index).min(MAX_STEEP_SLOWNESS);
    solve::<LARGE_RING>(grid, links, seeds, false, slowness, is_within)
}

fn solve<const RING: usize>(
    grid: &Grid,
    links: &Links,
    seeds: &[Seed],
    corners: bool,
    slowness: impl Fn(usize) -> f32,
    is_within: impl Fn(usize) -> bool,
) -> Vec<f32> {
    let mut front = Front::<RING> {
        values: vec![f32::INFINITY; grid.layer_len()],
        flags: vec![0; grid.layer_len()],
        buckets: std::array::from_fn(|_| Vec::new()),
        buckets_per_metre: SQRT_2 / grid.cell(),
        current: 0,
        waiting: 0,
    };
    let mut corner_values = vec![f32::INFINITY; links.corners.len()];
    if corners {
        links
            .ties
            .iter()
            .for_each(|tie| front.flags[tie.cell as usize] = TIED);
    }
    // Seeds join as the front comes to them, since the ring holds only so many buckets.
    let mut seeds = seeds.to_vec();
    seeds.sort_by(|a, b| b.value.total_cmp(&a.value));
    let mut settling = Vec::new();
    let inward = links.inward_ways();
    while front.waiting > 0 || !seeds.is_empty() {
        let bucket_of = |seed: &Seed| (seed.value * SQRT_2 / grid.cell()) as u32;
        if let Some(first) = seeds.last().filter(|_| front.waiting == 0) {
            front.current = front.current.max(bucket_of(first));
        }
        while let Some(Seed { cell, value }) =
            seeds.pop_if(|seed| bucket_of(seed) <= front.current.saturating_add(2))
        {
            if value < front.values[cell] {
                front.lower(cell, value);
            }
        }
        std::mem::swap(
            &mut settling,
            &mut front.buckets[front.current as usize % RING],
        );
        if settling.is_empty() {
            front.current += 1;
        }
        front.waiting -= settling.len();
        for index in settling.drain(..).map(|index| index as usize) {
            let flags = front.flags[index];
            if flags & QUEUED == 0 {
                continue;
            }
            front.flags[index] = flags & !QUEUED;
            let around = grid.around(index);
            let values = open_values(&front.values, &around, inward[index]);
            let own = front.values[index];
            let cost = grid.cell() * slowness(index);
            let offers = match links.stencil {
                Stencil::AnyAngle => offers(own, &values, cost),
                Stencil::Octile => {
                    let straight = own + cost;
                    let diagonal = own + cost * SQRT_2;
                    [
                        straight, diagonal, straight, diagonal, straight, diagonal, straight,
                        diagonal,
                    ]
                }
            };
            let mut better = (0..8).fold(0u8, |bits, way| {
                bits | u8::from(offers[way] < values[way]) << way
            });
            better &= inward[index];
            while better != 0 {
                let way = better.trailing_zeros() as usize;
                if is_within(around[way]) {
                    front.lower(around[way], offers[way]);
                }
                better &= better - 1;
            }
            if flags & TIED != 0 {
                front.round_corners(links, index, &mut corner_values);
            }
        }
    }
    front.values
}

/// The values of a cell's neighbours, with infinity for those behind a wall.
#[inline(always)]
pub(crate) fn open_values(values: &[f32], around: &[usize; 8], open: u8) -> [f32; 8] {
    let mut all = [0.0; 8];
    for (value, &index) in all.iter_mut().zip(around) {
        *value = values[index];
    }
    if open != u8::MAX {
        (0..8)
            .filter(|way| open >> way & 1 == 0)
            .for_each(|way| all[way] = f32::INFINITY);
    }
    all
}

/// What a settled cell offers each neighbour: the value of a plane front through the cell and one
/// more corner of the triangle that the two share. Free of branches, so that it compiles to vector
/// instructions.
#[inline(always)]
fn offers(own: f32, values: &[f32; 8], cost: f32) -> [f32; 8] {
    let least = |a: f32, b: f32| if a < b { a } else { b };
    let most = |a: f32, b: f32| if a > b { a } else { b };
    let steepest = cost * FRAC_1_SQRT_2;
    let axes = [values[0], values[2], values[4], values[6]];
    let straight: [f32; 4] = std::array::from_fn(|i| {
        let drop = least(
            most(own - least(axes[(i + 1) % 4], axes[(i + 3) % 4]), 0.0),
            steepest,
        );
        own + (cost * cost - drop * drop).sqrt()
    });
    let diagonal: [f32; 4] = std::array::from_fn(|i| {
        let rise = least(most(least(axes[i], axes[(i + 1) % 4]) - own, 0.0), steepest);
        own + rise + (cost * cost - rise * rise).sqrt()
    });
    std::array::from_fn(|way| {
        if way % 2 == 0 {
            straight[way / 2]
        } else {
            diagonal[way / 2]
        }
    })
}
