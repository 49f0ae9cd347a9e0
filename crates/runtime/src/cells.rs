//! An index of people by cell, for finding neighbours.
//!
//! A strip of cells is a run of buckets, so all candidates in one strip are one slice. A map with
//! few people for its size folds its strips onto a table as small as the crowd, so the cost of a
//! step never depends on the map's area. Folding only adds far-off candidates, which every query
//! must tell from near ones anyway.

use crate::column::{CHUNK, Column, Reordering, Row};
use crate::people::{Body, Presence};
use rayon::prelude::*;
use std::ops::Range;
use throng_bundle::{Bundle, MapId, Op, Routine, Scenario, Sensor, Table};
use throng_layers::{Rect, Vec2};

/// The height of a strip of cells, in metres.
pub(crate) const STRIP: f32 = 1.2;
/// The width of a cell. It is less than its height, since a narrower slice costs nothing more.
const CELL_WIDTH: f32 = 0.6;
/// The width of the vector kernels, which read this far past the end of [`Cells::order`].
pub(crate) const LANES: usize = 8;

/// Where the buckets of one map lie.
#[derive(Clone, Copy, Default)]
struct Layout {
    columns: u32,
    strips: u32,
    /// Strip `s` starts at bucket `first + (s * stride & mask)`.
    first: u32,
    stride: u32,
    mask: u32,
    people: u32,
}

impl Layout {
    #[inline]
    fn column(&self, x: f32) -> u32 {
        ((x * (1.0 / CELL_WIDTH)) as u32).min(self.columns - 1)
    }

    #[inline]
    fn strip(&self, y: f32) -> u32 {
        ((y * (1.0 / STRIP)) as u32).min(self.strips - 1)
    }

    #[inline]
    fn strip_start(&self, strip: u32) -> u32 {
        self.first + (strip.wrapping_mul(self.stride) & self.mask)
    }

    /// The columns from `left` to `right`, both in metres.
    #[inline]
    fn span(&self, left: f32, right: f32) -> Range<u32> {
        self.column(left)..self.column(right) + 1
    }

    /// Lays the buckets out from `first` on, and gives how many there are.
    fn arrange(&mut self, first: u32) -> u32 {
        let folded = (4 * self.people).next_power_of_two().max(128);
        self.first = first;
        if self.strips * self.columns <= folded + self.columns {
            self.stride = self.columns;
            self.mask = u32::MAX;
            return self.strips * self.columns;
        }
        // The golden section keeps strips that are near on the map far apart in the table.
        self.stride = (f64::from(folded) * 0.381_966) as u32 | 1;
        self.mask = folded - 1;
        folded + self.columns
    }
}

pub(crate) struct Cells {
    layouts: Table<MapId, Layout>,
    /// Bucket `b` holds the rows at `order[starts[b]..starts[b + 1]]`.
    starts: Vec<u32>,
    order: Vec<u32>,
    /// The bucket of each row.
    buckets: Vec<u32>,
}

impl Cells {
    pub(crate) fn new(bundle: &Bundle, bodies: &Column<Body>) -> Cells {
        let corners = bundle
            .terrains
            .iter()
            .map(|terrain| terrain.outline.bounds().max);
        Cells::covering(corners, bodies)
    }

    /// `corners` holds the upper right corner of each map.
    fn covering(corners: impl Iterator<Item = Vec2>, bodies: &Column<Body>) -> Cells {
        let layouts = corners.map(|corner| Layout {
            columns: (corner.x / CELL_WIDTH) as u32 + 1,
            strips: (corner.y / STRIP) as u32 + 1,
            ..Layout::default()
        });
        let mut cells = Cells {
            layouts: layouts.collect(),
            starts: Vec::new(),
            order: Vec::new(),
            buckets: Vec::new(),
        };
        cells.sort(bodies);
        cells
    }

    /// Whether anything looks for neighbours at every step.
    /// If not, people are sorted only to keep their rows in order.
    pub(crate) fn are_needed(scenario: &Scenario) -> bool {
        let mut ops = scenario
            .program
            .routines
            .iter()
            .flat_map(|routine| &routine.ops);
        let mut sensors = scenario.mixer.sensors.iter();
        let may_wait = |op: &Op| {
            matches!(
                op,
                Op::Wait(_) | Op::WaitUntil(_) | Op::Place(_) | Op::Repeat(..)
            )
        };
        let may_stay_in_goal = |routine: &Routine| {
            let goes_on = |next| matches!(routine.ops.get(next), Some(Op::Go(_) | Op::Leave));
            let mut ops = routine.ops.iter().enumerate();
            ops.any(|(place, op)| matches!(op, Op::Go(_)) && !goes_on(place + 1))
        };
        !scenario.movement.snaps_to_cells()
            || scenario.program.routines.iter().any(may_stay_in_goal)
            || !scenario.program.areas.is_empty()
            || !scenario.network.flows.are_measured()
            || !scenario.stairs.is_empty()
            || !scenario.lifts.is_empty()
            || !scenario.emotions.is_empty()
            || !scenario.groups.is_empty()
            || scenario.limits_knowledge()
            || sensors.any(|sensor| matches!(sensor, Sensor::Nearest { .. }))
            || scenario
                .obstacles
                .doors
                .iter()
                .any(|door| door.max_flow.is_some())
            || ops.any(may_wait)
    }

    /// A stable counting sort, which puts those who are gone last.
    pub(crate) fn sort(&mut self, bodies: &Column<Body>) {
        let count = bodies.len();
        if let [only] = &mut self.layouts.raw[..] {
            only.people = count as u32;
        } else {
            self.layouts.iter_mut().for_each(|layout| layout.people = 0);
            bodies
                .iter()
                .for_each(|body| self.layouts[body.map].people += 1);
        }
        let last_bucket = self
            .layouts
            .iter_mut()
            .fold(0, |first, layout| first + layout.arrange(first));

        let layouts = &self.layouts;
        let bucket_of = |body: &Body| {
            let layout = &layouts[body.map];
            if body.presence == Presence::Gone {
                last_bucket
            } else {
                layout.strip_start(layout.strip(body.position.y)) + layout.column(body.position.x)
            }
        };
        let buckets = bodies.raw.par_iter().with_min_len(4 * CHUNK).map(bucket_of);
        buckets.collect_into_vec(&mut self.buckets);

        self.starts.resize(last_bucket as usize + 2, 0);
        self.order.resize(count + LANES, 0);
        self.order[count..].fill(count as u32);
        let tasks = (count / (32 * CHUNK)).clamp(1, rayon::current_num_threads().min(8));
        counting_sort(
            &self.buckets,
            &mut self.starts[1..],
            &mut self.order[..count],
            tasks,
        );
    }

    /// The reordering that puts the rows as last sorted, and drops those who are gone.
    /// The index holds for the new rows, so the caller must apply it to every column.
    pub(crate) fn reordering(&mut self) -> Reordering<'_> {
        let count = self.order.len() - LANES;
        let kept = self.starts[self.starts.len() - 2] as usize;
        let reordering = Reordering::new(&mut self.order[..count], kept, &mut self.buckets);
        self.order.truncate(kept);
        self.order.resize(kept + LANES, kept as u32);
        reordering
    }

    /// The rows in the order of their cells, and then [`LANES`] times the row past the last.
    #[inline]
    pub(crate) fn order(&self) -> &[u32] {
        &self.order
    }

    #[inline]
    fn slice(&self, layout: &Layout, strip: u32, columns: &Range<u32>) -> Range<usize> {
        let start = layout.strip_start(strip);
        let place = |column: u32| self.starts[(start + column) as usize] as usize;
        place(columns.start)..place(columns.end)
    }

    /// Three slices of [`Cells::order`] that do not overlap.
    /// They hold everyone within [`STRIP`] of `centre`, among others.
    #[inline(always)]
    pub(crate) fn around(&self, map: MapId, centre: Vec2) -> [Range<usize>; 3] {
        let layout = &self.layouts[map];
        let columns = layout.span(centre.x - STRIP, centre.x + STRIP);
        let middle = layout.strip(centre.y);
        let slice = |strip: u32| {
            if strip < layout.strips {
                self.slice(layout, strip, &columns)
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

    /// Everyone in `rect` once, among others. Nobody may have moved since the last sort.
    pub(crate) fn once_within<'a>(
        &'a self,
        map: MapId,
        rect: Rect,
        bodies: &'a Column<Body>,
    ) -> impl Iterator<Item = Row> {
        self.once_by(map, rect, |row| bodies[row].position.y)
    }

    /// The same for a caller who knows only each row's y.
    pub(crate) fn once_by(
        &self,
        map: MapId,
        rect: Rect,
        y_of: impl Fn(Row) -> f32 + Copy,
    ) -> impl Iterator<Item = Row> {
        let layout = &self.layouts[map];
        let columns = layout.span(rect.min.x, rect.max.x);
        (layout.strip(rect.min.y)..=layout.strip(rect.max.y)).flat_map(move |strip| {
            self.order[self.slice(layout, strip, &columns)]
                .iter()
                .map(|&row| Row(row))
                .filter(move |&row| layout.strip(y_of(row)) == strip)
        })
    }

    /// Everyone who was in `rect` at the last sort, among others.
    /// In a tall rectangle someone may come twice.
    pub(crate) fn within(&self, map: MapId, rect: Rect) -> impl Iterator<Item = Row> {
        let layout = &self.layouts[map];
        let columns = layout.span(rect.min.x, rect.max.x);
        (layout.strip(rect.min.y)..=layout.strip(rect.max.y))
            .flat_map(move |strip| &self.order[self.slice(layout, strip, &columns)])
            .map(|&row| Row(row))
    }
}

/// Lists the indices of `buckets` in `order` by their value, and gives where each value ends.
/// Each task reads them all and takes a range of values, so the result is the same for any number.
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

    // Each task gets its own part of `order`, and the place at which that begins.
    let parts = totals.iter().scan(0, |next, &total| {
        let first = std::mem::replace(next, *next + total);
        Some((first, order.split_off_mut(..total as usize)?))
    });
    let parts: Vec<_> = parts.collect();
    ends.par_chunks_mut(share)
        .zip(parts)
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
    use super::*;
    use crate::column::AnyColumn;
    use crate::random::{Purpose, Stream, mix};

    #[test]
    fn the_counting_sort_is_a_stable_sort_for_any_number_of_tasks() {
        let buckets: Vec<u32> = (0..500).map(|index| mix(1, index) as u32 % 37).collect();
        let mut expected: Vec<u32> = (0..500).collect();
        expected.sort_by_key(|&index| buckets[index as usize]);
        let at_most = |value| buckets.iter().filter(|&&bucket| bucket <= value).count() as u32;
        for tasks in 1..9 {
            let mut ends = vec![7; 40];
            let mut order = vec![0; 500];
            counting_sort(&buckets, &mut ends, &mut order, tasks);
            assert_eq!(order, expected);
            assert_eq!(ends, (0..40).map(at_most).collect::<Vec<_>>());
        }
    }

    /// A small map has a bucket for each cell, and a large one is folded.
    #[test]
    fn a_query_finds_whom_a_search_of_everyone_finds() {
        for side in [8.0, 300.0] {
            let mut random = Stream::new(5, Purpose::Place);
            let mut point = || Vec2::new(random.unit() as f32, random.unit() as f32) * side;
            let body = |number| Body {
                position: point(),
                presence: if number % 7 == 0 {
                    Presence::Gone
                } else {
                    Presence::Here
                },
                ..Body::default()
            };
            let mut bodies: Column<Body> = (0..350).map(body).collect();
            let mut cells = Cells::covering([Vec2::new(side, side)].into_iter(), &bodies);
            bodies.reorder(&cells.reordering());
            assert_eq!(bodies.len(), 300);
            assert!(bodies.iter().all(Body::is_here));

            for _ in 0..50 {
                let rect = Rect::around(point(), 0.2 * side);
                let is_inside = |row: &Row| rect.contains(bodies[*row].position);
                let mut found: Vec<Row> = cells
                    .once_within(MapId(0), rect, &bodies)
                    .filter(is_inside)
                    .collect();
                found.sort();
                assert_eq!(found, bodies.keys().filter(is_inside).collect::<Vec<_>>());
            }
        }
    }
}
