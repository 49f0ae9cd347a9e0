//! Bounds the work that loops, comprehensions and functions can ask for.

use super::Checker;
use crate::context::{Checked, Reported};
use crate::limits;
use throng_syntax::Span;

/// What has been written out so far.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spent {
    turns: usize,
    bytes: usize,
    /// The items of the lists that have been made or gone through.
    values: usize,
}

impl Spent {
    /// Stops all further work, because another limit has been met.
    pub(crate) fn give_up(&mut self) {
        self.turns = limits::TURNS + 1;
    }

    pub(crate) fn is_too_much(self) -> bool {
        self.turns > limits::TURNS
            || self.bytes > limits::WRITTEN_OUT_BYTES
            || self.values > limits::LIST_STEPS
    }
}

impl Checker<'_> {
    /// Counts so many copies of `body` before they are made. An error points at `cause`.
    pub(crate) fn spend(&mut self, turns: usize, body: Span, cause: Span) -> Checked<()> {
        if self.spent.is_too_much() {
            return Err(Reported);
        }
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

    /// Counts the items of a list before it is made or gone through.
    pub(super) fn spend_on_values(&mut self, count: usize, list: Span) -> Checked<()> {
        self.spent.values += count;
        if self.spent.values > limits::LIST_STEPS {
            let limit = limits::LIST_STEPS;
            let message =
                format!("with this, the lists take more than the limit of {limit} items in all");
            return self.fail(list, message, "a list in a loop counts in each turn; name what does not change with a `let` outside it");
        }
        Ok(())
    }
}
