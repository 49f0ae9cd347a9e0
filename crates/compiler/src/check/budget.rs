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
    /// The calls that the call under way has led to, with no loop between.
    pub(super) inner_calls: usize,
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
        let hint = "loops within loops multiply, and each call of a function counts as a turn";
        self.fail(cause, message, hint)
    }

    /// Counts a call that stands directly in a function.
    pub(super) fn spend_on_inner_call(&mut self, call: Span) -> Checked<()> {
        self.spent.inner_calls += 1;
        if self.spent.inner_calls > limits::INNER_CALLS {
            self.spent.give_up();
            let limit = limits::INNER_CALLS;
            let message =
                format!("with this, one call leads to more than the limit of {limit} others");
            return self.fail(
                call,
                message,
                "functions that each call another twice double the work",
            );
        }
        Ok(())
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
