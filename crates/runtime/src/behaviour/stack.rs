//! A mind's stack of routines: its plan at the bottom, and what that calls or is interrupted by.

use serde::{Deserialize, Serialize};
use std::num::NonZeroU32;
use std::ops::{Deref, DerefMut};
use throng_bundle::{GoalId, RoutineId};

/// A routine under way.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Frame {
    pub routine: RoutineId,
    /// The place of the current op in the routine.
    pub op: u32,
    pub role: Role,
    pub pending: Pending,
}

impl Frame {
    /// The goal of its current op.
    pub(super) fn goal(&self) -> Option<GoalId> {
        if let Pending::Goal(pick) = self.pending {
            Some(pick.goal)
        } else {
            None
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Role {
    Plan,
    Callback,
    Loop {
        /// The turns left, this one included. None for ever.
        turns: Option<NonZeroU32>,
        /// The step at which this turn began.
        began: u32,
    },
}

/// What the current op of a frame has settled so far.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Pending {
    Nothing,
    /// It lasts until this step.
    Until(u32),
    Goal(Pick),
}

/// The goal that a `go` or a `place` has picked.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pick {
    pub goal: GoalId,
    /// The goal that it picked first.
    pub first: GoalId,
    /// The occasion of the random numbers that it picks with.
    pub occasion: u32,
    /// The epoch of the fields when it last picked.
    pub epoch: u32,
    /// The step at which to pick again.
    pub review: u32,
}

/// How a person starts out.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Start {
    pub plan: Option<RoutineId>,
    /// The step at which they appeared.
    pub spawned: u32,
    /// The step at which their delay ends.
    pub reacts: u32,
}

/// Most minds have one frame all their lives, and that needs no allocation.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) enum Stack {
    /// They have not reacted yet.
    Awaiting(Start),
    #[default]
    Empty,
    One(Frame),
    Many(Vec<Frame>),
}

impl Stack {
    pub(super) fn awaited_start(&self) -> Option<Start> {
        if let Stack::Awaiting(start) = self {
            Some(*start)
        } else {
            None
        }
    }

    pub(super) fn push(&mut self, frame: Frame) {
        match self {
            Stack::Awaiting(_) | Stack::Empty => *self = Stack::One(frame),
            Stack::One(first) => *self = Stack::Many(vec![*first, frame]),
            Stack::Many(frames) => frames.push(frame),
        }
    }

    pub(super) fn truncate(&mut self, depth: usize) {
        match self {
            Stack::Many(frames) => frames.truncate(depth),
            _ if depth == 0 => *self = Stack::Empty,
            _ => {}
        }
    }
}

impl Deref for Stack {
    type Target = [Frame];

    fn deref(&self) -> &[Frame] {
        match self {
            Stack::Awaiting(_) | Stack::Empty => &[],
            Stack::One(frame) => std::slice::from_ref(frame),
            Stack::Many(frames) => frames,
        }
    }
}

impl DerefMut for Stack {
    fn deref_mut(&mut self) -> &mut [Frame] {
        match self {
            Stack::Awaiting(_) | Stack::Empty => &mut [],
            Stack::One(frame) => std::slice::from_mut(frame),
            Stack::Many(frames) => frames,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::mix;

    #[test]
    fn it_behaves_as_a_vector_of_frames() {
        let mut stack = Stack::default();
        let mut expected = Vec::new();
        for op in 0..300 {
            let random = mix(3, op.into()) as usize;
            if random.is_multiple_of(2) {
                let routine = RoutineId(0);
                stack.push(Frame {
                    routine,
                    op,
                    role: Role::Plan,
                    pending: Pending::Nothing,
                });
                expected.push(op);
            } else {
                stack.truncate(random / 2 % 3);
                expected.truncate(random / 2 % 3);
            }
            assert!(
                stack
                    .iter()
                    .map(|frame| frame.op)
                    .eq(expected.iter().copied())
            );
        }
    }
}
