//! A mind's stack of routines. Most minds have one frame all their lives, and that needs no allocation.

use super::Frame;
use std::ops::{Deref, DerefMut};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Birth {
    pub plan: Option<u32>,
    pub step: u32,
    pub reacts_at: u32,
}

/// The plan at the bottom, and what it does or is interrupted by on top.
#[derive(Clone, Debug, Default)]
pub(crate) enum Agenda {
    /// Until it has reacted and started on its plan.
    Awaits(Birth),
    #[default]
    Empty,
    One(Frame),
    Many(Vec<Frame>),
}

impl Agenda {
    pub(crate) fn birth(&self) -> Option<Birth> {
        if let Agenda::Awaits(birth) = self {
            Some(*birth)
        } else {
            None
        }
    }

    pub(crate) fn push(&mut self, frame: Frame) {
        match self {
            Agenda::Awaits(_) | Agenda::Empty => *self = Agenda::One(frame),
            Agenda::One(first) => *self = Agenda::Many(vec![*first, frame]),
            Agenda::Many(frames) => frames.push(frame),
        }
    }

    pub(crate) fn truncate(&mut self, depth: usize) {
        match self {
            Agenda::Many(frames) => frames.truncate(depth),
            _ if depth == 0 => *self = Agenda::Empty,
            _ => {}
        }
    }
}

impl Deref for Agenda {
    type Target = [Frame];

    fn deref(&self) -> &[Frame] {
        match self {
            Agenda::Awaits(_) | Agenda::Empty => &[],
            Agenda::One(frame) => std::slice::from_ref(frame),
            Agenda::Many(frames) => frames,
        }
    }
}

impl DerefMut for Agenda {
    fn deref_mut(&mut self) -> &mut [Frame] {
        match self {
            Agenda::Awaits(_) | Agenda::Empty => &mut [],
            Agenda::One(frame) => std::slice::from_mut(frame),
            Agenda::Many(frames) => frames,
        }
    }
}
