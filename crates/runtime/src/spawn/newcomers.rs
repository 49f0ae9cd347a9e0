//! A hash grid of the bodies added in this step, which the sorted cells do not hold yet.

use crate::random::mix;
use throng_layers::{Rect, Vec2};

#[derive(Default)]
pub(super) struct Newcomers {
    /// The index of the first of them.
    first: usize,
    per_metre: f32,
    /// Linked lists; an entry is a newcomer's number plus one.
    heads: Vec<u32>,
    links: Vec<u32>,
}

impl Newcomers {
    pub(super) fn reset(&mut self, first: usize, expected: usize, cell: f32) {
        (self.first, self.per_metre) = (first, 1.0 / cell);
        self.heads.clear();
        self.heads.resize((2 * expected).next_power_of_two(), 0);
        self.links.clear();
    }

    /// Gives back the memory that a whole crowd took.
    pub(super) fn release(&mut self) {
        if self.heads.len() > 1 << 14 {
            *self = Newcomers::default();
        }
    }

    fn cell(&self, p: Vec2) -> (usize, usize) {
        (
            (p.x * self.per_metre) as usize,
            (p.y * self.per_metre) as usize,
        )
    }

    fn bucket(&self, (column, row): (usize, usize)) -> usize {
        (mix(0, row as u64) as usize).wrapping_add(column) & (self.heads.len() - 1)
    }

    pub(super) fn add(&mut self, p: Vec2) {
        let bucket = self.bucket(self.cell(p));
        self.links.push(self.heads[bucket]);
        self.heads[bucket] = self.links.len() as u32;
    }

    pub(super) fn within(&self, rect: Rect) -> impl Iterator<Item = usize> {
        let (low, high) = (self.cell(rect.min), self.cell(rect.max));
        let cells =
            (low.1..=high.1).flat_map(move |row| (low.0..=high.0).map(move |column| (column, row)));
        let entry = |entry: u32| (entry as usize).checked_sub(1);
        cells
            .flat_map(move |cell| {
                std::iter::successors(entry(self.heads[self.bucket(cell)]), move |&n| {
                    entry(self.links[n])
                })
            })
            .map(|number| self.first + number)
    }
}
