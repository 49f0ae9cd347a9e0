//! A set of segments, bucketed so that a query costs what lies near it.

use crate::{Rect, Segment, Vec2};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

/// Segments with a spatial index.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Segments {
    all: Vec<Segment>,
    bounds: Rect,
    per_metre: f32,
    columns: usize,
    rows: usize,
    /// Bucket `b` holds `members[starts[b]..starts[b + 1]]`.
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl Segments {
    pub fn new(all: Vec<Segment>) -> Self {
        let bounds = Rect::holding(all.iter().flat_map(|s| [s.a, s.b]));
        let size = bounds.size();
        let most = (all.len() * 256).clamp(1, 1 << 22) as f32;
        let bucket = (size.x * size.y / most)
            .sqrt()
            .max(size.x.max(size.y) / 4096.0)
            .max(1.0);
        let columns = (size.x / bucket) as usize + 1;
        let rows = (size.y / bucket) as usize + 1;
        let mut index = Segments {
            all,
            bounds,
            per_metre: 1.0 / bucket,
            columns,
            rows,
            starts: Vec::new(),
            members: Vec::new(),
        };

        let mut entries: Vec<(u32, u32)> = Vec::new();
        for (number, &segment) in index.all.iter().enumerate() {
            for row in index.rows_of(segment.bounds()) {
                let columns = index.columns_of(index.part_in_row(segment, row));
                entries.extend(
                    columns.map(|column| ((row * index.columns + column) as u32, number as u32)),
                );
            }
        }
        entries.sort_unstable();
        index.starts = vec![0; columns * rows + 1];
        for &(bucket, _) in &entries {
            index.starts[bucket as usize + 1] += 1;
        }
        for bucket in 0..columns * rows {
            index.starts[bucket + 1] += index.starts[bucket];
        }
        index.members = entries.into_iter().map(|(_, number)| number).collect();
        index
    }

    /// A rectangle that holds the part of `segment` in one row of buckets, with room for rounding.
    fn part_in_row(&self, segment: Segment, row: usize) -> Rect {
        let along = segment.along();
        if along.y.abs() < 1e-3 {
            return segment.bounds();
        }
        let edge = |row: usize, slack: f32| {
            let y = self.bounds.min.y + row as f32 / self.per_metre + slack;
            segment.a + along * ((y - segment.a.y) / along.y).clamp(0.0, 1.0)
        };
        Rect::holding([edge(row, -0.01), edge(row + 1, 0.01)]).grown(0.01)
    }

    #[inline]
    fn span(&self, low: f32, high: f32, count: usize) -> RangeInclusive<usize> {
        let bucket = |offset: f32| ((offset * self.per_metre) as u32 as usize).min(count - 1);
        bucket(low)..=bucket(high)
    }

    #[inline]
    fn rows_of(&self, rect: Rect) -> RangeInclusive<usize> {
        self.span(
            rect.min.y - self.bounds.min.y,
            rect.max.y - self.bounds.min.y,
            self.rows,
        )
    }

    #[inline]
    fn columns_of(&self, rect: Rect) -> RangeInclusive<usize> {
        self.span(
            rect.min.x - self.bounds.min.x,
            rect.max.x - self.bounds.min.x,
            self.columns,
        )
    }

    pub fn all(&self) -> &[Segment] {
        &self.all
    }

    pub fn bounds(&self) -> Rect {
        self.bounds
    }

    /// The numbers of the segments that may enter `rect`. One may come more than once.
    #[inline]
    fn numbers_near(&self, rect: Rect) -> impl Iterator<Item = u32> {
        let (first, last) = self.columns_of(rect).into_inner();
        let (low, high) = self.rows_of(rect).into_inner();
        let rows = if rect.overlaps(self.bounds) {
            low..high + 1
        } else {
            0..0
        };
        rows.flat_map(move |row| {
            let row = row * self.columns;
            self.members[self.starts[row + first] as usize..self.starts[row + last + 1] as usize]
                .iter()
                .copied()
        })
    }

    /// The segments that may enter `rect`. One may come more than once.
    #[inline]
    pub fn near(&self, rect: Rect) -> impl Iterator<Item = Segment> {
        self.numbers_near(rect)
            .map(|number| self.all[number as usize])
    }

    /// Fills `numbers` with the segments that may enter `rect`, each once, as indices into
    /// [`Segments::all`].
    #[inline]
    pub fn gather(&self, rect: Rect, numbers: &mut Vec<u32>) {
        numbers.clear();
        self.numbers_near(rect)
            .for_each(|number| numbers.push(number));
        numbers.sort_unstable();
        numbers.dedup();
    }

    /// Whether any segment meets the line from `a` to `b`.
    #[inline]
    pub fn block(&self, a: Vec2, b: Vec2) -> bool {
        let line = Segment::new(a, b);
        self.near(line.bounds()).any(|segment| segment.meets(line))
    }

    /// The index in [`Segments::all`] of a segment that meets `line`.
    pub fn first_met(&self, line: Segment) -> Option<usize> {
        self.numbers_near(line.bounds())
            .map(|number| number as usize)
            .find(|&number| self.all[number].meets(line))
    }

    /// The nearest point within `range` of `p` that `accept` allows, taking one candidate from each
    /// segment.
    #[inline]
    pub(crate) fn nearest_where(
        &self,
        p: Vec2,
        range: f32,
        mut accept: impl FnMut(Vec2) -> bool,
    ) -> Option<Vec2> {
        let mut least_squared = range * range;
        let mut nearest = None;
        self.near(Rect::around(p, range)).for_each(|segment| {
            let q = segment.nearest(p);
            let squared = (q - p).length_squared();
            if squared < least_squared && accept(q) {
                least_squared = squared;
                nearest = Some(q);
            }
        });
        nearest
    }

    /// The distance from `p` to the nearest segment, or `range` if none is nearer than that.
    pub fn distance_within(&self, p: Vec2, range: f32) -> f32 {
        self.nearest_where(p, range, |_| true)
            .map_or(range, |q| q.distance(p))
    }

    /// How far one can go from `p` along the unit vector `direction`, up to `range`.
    pub fn free_run(&self, p: Vec2, direction: Vec2, range: f32) -> f32 {
        let mut from = 0.0;
        while from < range {
            let to = (from + 4.0).min(range);
            let piece = Segment::new(p + direction * from, p + direction * to);
            let hits = self
                .near(piece.bounds())
                .filter(|wall| wall.meets(piece))
                .map(|wall| {
                    let slant = direction.cross(wall.along());
                    if slant.abs() < 1e-9 {
                        wall.nearest(p).distance(p)
                    } else {
                        (wall.a - p).cross(wall.along()) / slant
                    }
                });
            if let Some(hit) = hits.reduce(f32::min) {
                return hit.clamp(0.0, range);
            }
            from = to;
        }
        range
    }
}

impl Default for Segments {
    fn default() -> Self {
        Segments::new(Vec::new())
    }
}

/// Whether a stored point can be trusted with arithmetic.
pub(crate) fn is_sane(p: Vec2) -> bool {
    p.x.abs() < 1e7 && p.y.abs() < 1e7
}

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct Stored(#[serde(with = "crate::bulk")] Vec<Segment>);

impl TryFrom<Stored> for Segments {
    type Error = &'static str;

    fn try_from(Stored(all): Stored) -> Result<Self, Self::Error> {
        if all.iter().all(|s| is_sane(s.a) && is_sane(s.b)) {
            Ok(Segments::new(all))
        } else {
            Err("bad coordinate")
        }
    }
}

impl From<Segments> for Stored {
    fn from(segments: Segments) -> Self {
        Stored(segments.all)
    }
}
