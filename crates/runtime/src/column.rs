//! People are stored as columns, with one row for each person.
//!
//! Each system owns the columns that it needs. All columns have the same rows in the same order,
//! so a row is added, copied or moved in all of them at once, through [`HasColumns`].

use rayon::prelude::*;
use throng_bundle::Table;

/// People in one parallel task. A smaller crowd never leaves its thread.
pub(crate) const CHUNK: usize = 512;

throng_layers::ids! {
    /// A person's place in the columns. It changes when the rows are put in order.
    pub(crate) struct Row(u32);
}

impl Row {
    /// The rows of the nth chunk, and all after it.
    pub(crate) fn from_chunk(chunk: usize) -> impl Iterator<Item = Row> + Clone {
        (chunk * CHUNK..).map(Row::from)
    }
}

pub(crate) type Column<T> = Table<Row, T>;

/// What can be done to a column without knowing what it holds.
pub(crate) trait AnyColumn: Send {
    fn push_default(&mut self);
    fn push_copy(&mut self, row: Row);
    fn reorder(&mut self, reordering: &Reordering);
}

impl<T: Copy + Default + Send> AnyColumn for Column<T> {
    fn push_default(&mut self) {
        self.push(T::default());
    }

    fn push_copy(&mut self, row: Row) {
        self.push(self[row]);
    }

    fn reorder(&mut self, reordering: &Reordering) {
        reordering.apply(&mut self.raw);
    }
}

/// Is shown each column of a system in turn.
pub(crate) type Visitor<'v, 'a> = &'v mut dyn FnMut(&'a mut dyn AnyColumn);

/// Anything that owns columns.
pub(crate) trait HasColumns {
    /// Shows every column in use. One that the scenario does not need is never made.
    fn visit_columns<'a>(&'a mut self, visit: Visitor<'_, 'a>);
}

/// A new order for the rows, worked out once and applied to each column in place.
pub(crate) struct Reordering<'a> {
    /// The cycles of the permutation, one after another. Each row takes the values of the next.
    /// The first row of a cycle has [`Reordering::FIRST`] added.
    cycles: &'a [u32],
    /// The rows beyond this many are dropped.
    kept: usize,
}

impl<'a> Reordering<'a> {
    const FIRST: u32 = 1 << 31;

    /// `order` holds the old row for each new one, and is left as 0, 1, 2 and so on.
    pub(crate) fn new(order: &mut [u32], kept: usize, buffer: &'a mut Vec<u32>) -> Self {
        buffer.clear();
        for start in 0..order.len() as u32 {
            let mut row = std::mem::replace(&mut order[start as usize], start);
            if row != start {
                buffer.push(start + Reordering::FIRST);
            }
            while row != start {
                buffer.push(row);
                row = std::mem::replace(&mut order[row as usize], row);
            }
        }
        Reordering {
            cycles: buffer,
            kept,
        }
    }

    pub(crate) fn apply_to(&self, owner: &mut impl HasColumns) {
        let mut columns = Vec::new();
        owner.visit_columns(&mut |column| columns.push(column));
        let per_task = if self.cycles.len() < 8 * CHUNK {
            columns.len()
        } else {
            1
        };
        columns
            .into_par_iter()
            .with_min_len(per_task)
            .for_each(|column| column.reorder(self));
    }

    fn apply<T: Copy>(&self, values: &mut Vec<T>) {
        for cycle in self.cycles.chunk_by(|_, &next| next < Reordering::FIRST) {
            let mut to = (cycle[0] - Reordering::FIRST) as usize;
            let first = values[to];
            for &from in &cycle[1..] {
                values[to] = values[from as usize];
                to = from as usize;
            }
            values[to] = first;
        }
        values.truncate(self.kept);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reordering_equals_picking_the_rows_one_by_one() {
        for length in 0..60u32 {
            let mut order: Vec<u32> = (0..length).collect();
            order.sort_by_key(|row| (row * row + 3 * length) % 17);
            let kept = length as usize * 3 / 4;
            let mut column: Column<u32> = (0..length).map(|row| 100 + row).collect();
            let expected: Vec<u32> = order[..kept].iter().map(|row| 100 + row).collect();

            column.reorder(&Reordering::new(&mut order, kept, &mut Vec::new()));

            assert_eq!(column.raw, expected);
            assert!(order.into_iter().eq(0..length));
        }
    }
}
