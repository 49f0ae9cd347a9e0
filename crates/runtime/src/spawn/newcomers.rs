//! A hash grid of the people added in this step, whom the sorted cells do not hold yet.

use crate::column::Row;
use crate::random::mix;
use throng_layers::{Rect, Vec2};

pub(super) struct Newcomers {
    /// The largest radius of any body.
    pub widest: f32,
    /// The number of the first newcomer's row.
    first: usize,
    /// Each bucket is a linked list. An entry is a newcomer's number plus one, or 0 at the end.
    heads: Vec<u32>,
    links: Vec<u32>,
}

impl Newcomers {
    pub(super) fn new(widest: f32) -> Newcomers {
        Newcomers {
            widest,
            first: 0,
            heads: Vec::new(),
            links: Vec::new(),
        }
    }

    pub(super) fn reset(&mut self, first: usize, expected: usize) {
        self.first = first;
        self.heads.clear();
        self.heads.resize((2 * expected).next_power_of_two(), 0);
        self.links.clear();
    }

    /// Gives back the memory that a whole crowd took.
    pub(super) fn release(&mut self) {
        if self.heads.len() > 1 << 14 {
            *self = Newcomers::new(self.widest);
        }
    }

    fn cell(&self, p: Vec2) -> (usize, usize) {
        let per_metre = 0.25 / self.widest;
        ((p.x * per_metre) as usize, (p.y * per_metre) as usize)
    }

    fn bucket(&self, (column, row): (usize, usize)) -> usize {
        (mix(0, row as u64) as usize).wrapping_add(column) & (self.heads.len() - 1)
    }

    pub(super) fn add(&mut self, p: Vec2) {
        let bucket = self.bucket(self.cell(p));
        self.links.push(self.heads[bucket]);
        self.heads[bucket] = self.links.len() as u32;
    }

    /// Every newcomer in `rect`, among others.
    pub(super) fn within(&self, rect: Rect) -> impl Iterator<Item = Row> {
        let low = self.cell(rect.min);
        let high = self.cell(rect.max);
        let cells =
            (low.1..=high.1).flat_map(move |row| (low.0..=high.0).map(move |column| (column, row)));
        let entry = |entry: u32| (entry as usize).checked_sub(1);
        cells
            .flat_map(move |cell| {
                std::iter::successors(entry(self.heads[self.bucket(cell)]), move |&n| {
                    entry(self.links[n])
                })
            })
            .map(|number| Row::from(self.first + number))
    }
}
