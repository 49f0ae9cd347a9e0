//! Bounds the work that loops, comprehensions and functions can ask for.

use super::Checker;
use crate::context::Checked;
use crate::limits;
use throng_syntax::Span;

/// What has been written out so far.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spent {
    turns: usize,
    bytes: usize,
    /// The values of ranges.
    values: usize,
}

impl Spent {
    pub(crate) fn is_too_much(self) -> bool {
        self.turns > limits::TURNS
            || self.bytes > limits::WRITTEN_OUT_BYTES
            || self.values > limits::LIST_ITEMS
    }
}

impl Checker<'_> {
    /// Counts so many copies of `body` before they are made. An error points at `cause`.
    pub(crate) fn spend(&mut self, turns: usize, body: Span, cause: Span) -> Checked<()> {
        self.spent.turns += turns;
        self.spent.bytes += turns * body.range().len();
        let message = if self.spent.turns > limits::TURNS {
            let limit = limits::TURNS;
            format!("with this, loops and functions take more than the limit of {limit} turns")
        } else if self.spent.bytes > limits::WRITTEN_OUT_BYTES {
            let limit = limits::WRITTEN_OUT_BYTES >> 20;
            format!("with this written out, the script is larger than the limit of {limit} MB")
        } else {
            return Ok(());
        };
        let hint = "loops within loops multiply, as do functions that call another twice";
        self.fail(cause, message, hint)
    }

    /// Counts the values of a range before they are made.
    pub(super) fn spend_on_values(&mut self, count: usize, range: Span) -> Checked<()> {
        self.spent.values += count;
        if self.spent.values > limits::LIST_ITEMS {
            let limit = limits::LIST_ITEMS;
            let message =
                format!("with this, the ranges have more than the limit of {limit} values");
            return self.fail(range, message, "a range in a loop counts in each turn");
        }
        Ok(())
    }
}
