//! Sorts bodies by cell, so that neighbours lie side by side in memory.
//!
//! A row of cells is a run of buckets, so all candidates in one row are one slice. A map with few people for its
//! size folds its rows onto a table as small as the crowd: the cost of a step never depends on the map's area.
//! Folding only adds far-off candidates, which every query must already tell from near ones.

use crate::CHUNK;
use crate::body::{Body, Presence};
use rayon::prelude::*;
use std::ops::Range;
use throng_bundle::{Bundle, Movement, Op, Scenario, Sensor};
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
    /// Bucket `b` holds the bodies `starts[b]..starts[b + 1]`.
    starts: Vec<u32>,
    buckets: Vec<u32>,
    order: Vec<u32>,
    spare: Vec<Body>,
}

impl Cells {
    pub(crate) fn new(bundle: &Bundle) -> Cells {
        let tables = bundle.terrains.iter().map(|terrain| {
            let corner = terrain.outline.bounds().max;
            Table { columns: (corner.x / COLUMN) as u32 + 1, rows: (corner.y / ROW) as u32 + 1, ..Table::default() }
        });
        let mut cells = Cells {
            tables: tables.collect(),
            starts: Vec::new(),
            buckets: Vec::new(),
            order: Vec::new(),
            spare: Vec::new(),
        };
        cells.sort(&mut Vec::new());
        cells
    }

    /// Whether anything looks for neighbours at every step. If not, sorting only keeps memory in order.
    pub(crate) fn are_needed(scenario: &Scenario) -> bool {
        let mut ops = scenario.program.routines.iter().flat_map(|routine| &routine.ops);
        scenario.movement != Movement::Grid
            || !scenario.program.areas.is_empty()
            || !scenario.stairs.is_empty()
            || !scenario.emotions.is_empty()
            || !scenario.groups.is_empty()
            || scenario.mixer.sensors.iter().any(|sensor| matches!(sensor, Sensor::Nearest { .. }))
            || scenario.obstacles.doors.iter().any(|door| door.max_flow.is_some())
            || ops.any(|op| matches!(op, Op::Wait(_) | Op::WaitUntil(_) | Op::Place(_) | Op::Repeat(..)))
    }

    /// A stable counting sort that also drops those who have left.
    pub(crate) fn sort(&mut self, bodies: &mut Vec<Body>) {
        if let [only] = &mut self.tables[..] {
            only.people = bodies.len() as u32;
        } else {
            self.tables.iter_mut().for_each(|table| table.people = 0);
            bodies.iter().for_each(|body| self.tables[body.map as usize].people += 1);
        }
        let dropped = self.tables.iter_mut().fold(0, |first, table| first + table.lay_out(first));

        let tables = &self.tables;
        let bucket_of = |body: &Body| {
            let table = &tables[body.map as usize];
            if body.presence == Presence::Gone {
                dropped
            } else {
                table.row_start(table.row(body.position.y)) + table.column(body.position.x)
            }
        };
        bodies.par_iter().with_min_len(4 * CHUNK).map(bucket_of).collect_into_vec(&mut self.buckets);

        // Counting two places ahead makes each entry end as its own bucket's start.
        self.starts.clear();
        self.starts.resize(dropped as usize + 3, 0);
        self.buckets.iter().for_each(|&bucket| self.starts[bucket as usize + 2] += 1);
        self.starts.iter_mut().fold(0, |total, start| {
            *start += total;
            *start
        });
        self.order.resize(bodies.len(), 0);
        for (&bucket, index) in self.buckets.iter().zip(0..) {
            let next = &mut self.starts[bucket as usize + 1];
            self.order[*next as usize] = index;
            *next += 1;
        }

        let kept = &self.order[..self.starts[dropped as usize] as usize];
        kept.par_iter().with_min_len(2 * CHUNK).map(|&index| bodies[index as usize]).collect_into_vec(&mut self.spare);
        std::mem::swap(bodies, &mut self.spare);
    }

    #[inline]
    fn slice(&self, table: &Table, row: u32, (left, right): (u32, u32)) -> Range<usize> {
        let start = table.row_start(row);
        self.starts[(start + left) as usize] as usize..self.starts[(start + right + 1) as usize] as usize
    }

    /// Three slices that do not overlap and hold everyone within [`ROW`] of `centre`, among others.
    #[inline]
    pub(crate) fn around(&self, map: u32, centre: Vec2) -> [Range<usize>; 3] {
        let table = &self.tables[map as usize];
        let columns = (table.column(centre.x - ROW), table.column(centre.x + ROW));
        let middle = table.row(centre.y);
        [middle.wrapping_sub(1), middle, middle + 1]
            .map(|row| if row < table.rows { self.slice(table, row, columns) } else { 0..0 })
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
            bodies[self.slice(table, row, columns)].iter().filter(move |body| table.row(body.position.y) == row)
        })
    }

    /// Everyone who was in `rect` at the last sort, among others. In a tall rectangle one may come twice.
    pub(crate) fn within(&self, map: u32, rect: Rect) -> impl Iterator<Item = usize> {
        let table = &self.tables[map as usize];
        let columns = (table.column(rect.min.x), table.column(rect.max.x));
        (table.row(rect.min.y)..=table.row(rect.max.y)).flat_map(move |row| self.slice(table, row, columns))
    }
}
