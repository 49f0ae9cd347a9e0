//! An index of the bodies by cell. The bodies themselves are put in its order only now and then, which is enough to
//! keep neighbours near each other in memory.
//!
//! A row of cells is a run of buckets, so all candidates in one row are one slice. A map with few people for its
//! size folds its rows onto a table as small as the crowd: the cost of a step never depends on the map's area.
//! Folding only adds far-off candidates, which every query must already tell from near ones.

use crate::CHUNK;
use crate::body::{Body, Presence};
use crate::movement::LANES;
use rayon::prelude::*;
use std::ops::Range;
use throng_bundle::{Bundle, Op, Scenario, Sensor};
use throng_layers::{Rect, Vec2};

/// A cell's height in metres.
pub(crate) const ROW: f32 = 1.2;
/// Narrower than high, since the width of a slice costs nothing to choose finely.
const COLUMN: f32 = 0.6;

#[derive(Clone, Copy, Default)]
struct Table {
    columns: u32,
    rows: u32,
    /// Row `r` starts at bucket `first + (r * stride & mask)`.
    first: u32,
    stride: u32,
    mask: u32,
    people: u32,
}

impl Table {
    #[inline]
    fn column(&self, x: f32) -> u32 {
        ((x * (1.0 / COLUMN)) as u32).min(self.columns - 1)
    }

    #[inline]
    fn row(&self, y: f32) -> u32 {
        ((y * (1.0 / ROW)) as u32).min(self.rows - 1)
    }

    #[inline]
    fn row_start(&self, row: u32) -> u32 {
        self.first + (row.wrapping_mul(self.stride) & self.mask)
    }

    /// Lays the table out from bucket `first`, and gives its length.
    fn lay_out(&mut self, first: u32) -> u32 {
        let folded = (4 * self.people).next_power_of_two().max(128);
        self.first = first;
        if self.rows * self.columns <= folded + self.columns {
            (self.stride, self.mask) = (self.columns, u32::MAX);
            return self.rows * self.columns;
        }
        // The golden section keeps rows that are near on the map far apart in the table.
        (self.stride, self.mask) = ((f64::from(folded) * 0.381_966) as u32 | 1, folded - 1);
        folded + self.columns
    }
}

pub(crate) struct Cells {
    tables: Vec<Table>,
    /// Bucket `b` holds the bodies at `order[starts[b]..starts[b + 1]]`.
    starts: Vec<u32>,
    buckets: Vec<u32>,
    order: Vec<u32>,
}

impl Cells {
    pub(crate) fn new(bundle: &Bundle) -> Cells {
        let tables = bundle.terrains.iter().map(|terrain| {
            let corner = terrain.outline.bounds().max;
            Table {
                columns: (corner.x / COLUMN) as u32 + 1,
                rows: (corner.y / ROW) as u32 + 1,
                ..Table::default()
            }
        });
        let mut cells = Cells {
            tables: tables.collect(),
            starts: Vec::new(),
            buckets: Vec::new(),
            order: Vec::new(),
        };
        cells.sort(&[]);
        cells
    }

    /// Whether anything looks for neighbours at every step. If not, sorting only keeps memory in order.
    pub(crate) fn are_needed(scenario: &Scenario) -> bool {
        let mut ops = scenario
            .program
            .routines
            .iter()
            .flat_map(|routine| &routine.ops);
        !scenario.movement.snaps_to_cells()
            || !scenario.program.areas.is_empty()
            || !scenario.stairs.is_empty()
            || !scenario.emotions.is_empty()
            || !scenario.groups.is_empty()
            || scenario
                .mixer
                .sensors
                .iter()
                .any(|sensor| matches!(sensor, Sensor::Nearest { .. }))
            || scenario
                .obstacles
                .doors
                .iter()
                .any(|door| door.max_flow.is_some())
            || ops.any(|op| {
                matches!(
                    op,
                    Op::Wait(_) | Op::WaitUntil(_) | Op::Place(_) | Op::Repeat(..)
                )
            })
    }

    /// A stable counting sort, which puts those who are gone last.
    pub(crate) fn sort(&mut self, bodies: &[Body]) {
        if let [only] = &mut self.tables[..] {
            only.people = bodies.len() as u32;
        } else {
            self.tables.iter_mut().for_each(|table| table.people = 0);
            bodies
                .iter()
                .for_each(|body| self.tables[body.map as usize].people += 1);
        }
        let dropped = self
            .tables
            .iter_mut()
            .fold(0, |first, table| first + table.lay_out(first));

        let tables = &self.tables;
        let bucket_of = |body: &Body| {
            let table = &tables[body.map as usize];
            if body.presence == Presence::Gone {
                dropped
            } else {
                table.row_start(table.row(body.position.y)) + table.column(body.position.x)
            }
        };
        bodies
            .par_iter()
            .with_min_len(4 * CHUNK)
            .map(bucket_of)
            .collect_into_vec(&mut self.buckets);

        self.starts.resize(dropped as usize + 2, 0);
        self.order.resize(bodies.len() + LANES, 0);
        self.order[bodies.len()..].fill(bodies.len() as u32);
        let tasks = (bodies.len() / (32 * CHUNK)).clamp(1, rayon::current_num_threads().min(8));
        counting_sort(
            &self.buckets,
            &mut self.starts[1..],
            &mut self.order[..bodies.len()],
            tasks,
        );
    }

    /// Puts the bodies of the last sort in its order, in place, and drops those who are gone.
    pub(crate) fn tidy(&mut self, bodies: &mut Vec<Body>) {
        for start in 0..bodies.len() {
            let (first, mut to) = (bodies[start], start);
            loop {
                let from = std::mem::replace(&mut self.order[to], to as u32) as usize;
                if from == start {
                    break;
                }
                (bodies[to], to) = (bodies[from], from);
            }
            bodies[to] = first;
        }
        bodies.truncate(self.starts[self.starts.len() - 2] as usize);
        self.order.truncate(bodies.len());
        self.order.resize(bodies.len() + LANES, bodies.len() as u32);
    }

    /// The indices of the bodies, and then a vector's worth of the index past the last.
    #[inline]
    pub(crate) fn order(&self) -> &[u32] {
        &self.order
    }

    #[inline]
    fn slice(&self, table: &Table, row: u32, (left, right): (u32, u32)) -> Range<usize> {
        let start = table.row_start(row);
        self.starts[(start + left) as usize] as usize
            ..self.starts[(start + right + 1) as usize] as usize
    }

    /// Three slices of [`Cells::order`] that do not overlap and hold everyone within [`ROW`] of `centre`, among others.
    #[inline(always)]
    pub(crate) fn around(&self, map: u32, centre: Vec2) -> [Range<usize>; 3] {
        let table = &self.tables[map as usize];
        let columns = (table.column(centre.x - ROW), table.column(centre.x + ROW));
        let middle = table.row(centre.y);
        let slice = |row: u32| {
            if row < table.rows {
                self.slice(table, row, columns)
            } else {
                0..0
            }
        };
        [
            slice(middle.wrapping_sub(1)),
            slice(middle),
            slice(middle + 1),
        ]
    }

    /// Everyone in `rect` once, among others. The bodies must not have moved since the last sort.
    pub(crate) fn exactly_within<'a>(
        &'a self,
        map: u32,
        rect: Rect,
        bodies: &'a [Body],
    ) -> impl Iterator<Item = &'a Body> {
        let table = &self.tables[map as usize];
        let columns = (table.column(rect.min.x), table.column(rect.max.x));
        (table.row(rect.min.y)..=table.row(rect.max.y)).flat_map(move |row| {
            self.order[self.slice(table, row, columns)]
                .iter()
                .map(|&index| &bodies[index as usize])
                .filter(move |body| table.row(body.position.y) == row)
        })
    }

    /// Everyone who was in `rect` at the last sort, among others. In a tall rectangle one may come twice.
    pub(crate) fn within(&self, map: u32, rect: Rect) -> impl Iterator<Item = usize> {
        let table = &self.tables[map as usize];
        let columns = (table.column(rect.min.x), table.column(rect.max.x));
        (table.row(rect.min.y)..=table.row(rect.max.y))
            .flat_map(move |row| &self.order[self.slice(table, row, columns)])
            .map(|&index| index as usize)
    }
}

/// Lists the indices of `buckets` in `order` by their value, and gives where each value ends. Each task reads them all
/// and takes a range of values, so the result does not depend on how many there are.
fn counting_sort(buckets: &[u32], ends: &mut [u32], mut order: &mut [u32], tasks: usize) {
    let share = ends.len().div_ceil(tasks);
    let count = |(task, ends): (usize, &mut [u32])| {
        ends.fill(0);
        for &bucket in buckets {
            if let Some(count) = ends.get_mut((bucket as usize).wrapping_sub(task * share)) {
                *count += 1;
            }
        }
        ends.iter().sum::<u32>()
    };
    let totals: Vec<u32> = ends.par_chunks_mut(share).enumerate().map(count).collect();
    let parts = totals.iter().scan(0, |first, &total| {
        Some((
            std::mem::replace(first, *first + total),
            order.split_off_mut(..total as usize)?,
        ))
    });
    ends.par_chunks_mut(share)
        .zip(parts.collect::<Vec<_>>())
        .enumerate()
        .for_each(|(task, (ends, (first, order)))| {
            ends.iter_mut()
                .fold(first, |start, end| start + std::mem::replace(end, start));
            for (&bucket, index) in buckets.iter().zip(0..) {
                if let Some(next) = ends.get_mut((bucket as usize).wrapping_sub(task * share)) {
                    order[(*next - first) as usize] = index;
                    *next += 1;
                }
            }
        });
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_counting_sort_is_a_stable_sort_for_any_number_of_tasks() {
        let buckets: Vec<u32> = (0..500)
            .map(|index| crate::random::mix(1, index) as u32 % 37)
            .collect();
        let mut expected: Vec<u32> = (0..500).collect();
        expected.sort_by_key(|&index| buckets[index as usize]);
        let at_most = |value| buckets.iter().filter(|&&bucket| bucket <= value).count() as u32;
        for tasks in 1..9 {
            let (mut ends, mut order) = (vec![7; 40], vec![0; 500]);
            super::counting_sort(&buckets, &mut ends, &mut order, tasks);
            assert_eq!((&order, ends), (&expected, (0..40).map(at_most).collect()));
        }
    }
}
