//! The part of an agent that only decisions touch. It stays in one place while the body is sorted.

mod agenda;
mod extras;

pub(crate) use agenda::{Agenda, Birth};

use crate::body::Intent;
use crate::stuck::Progress;
use extras::LazyExtras;
use std::sync::{Mutex, MutexGuard, PoisonError};
use throng_bundle::Parts;

#[derive(Clone, Debug, Default)]
pub(crate) struct Mind {
    /// Keys its random numbers.
    pub key: u64,
    /// How many times its own statements, its graph and its group's plan have drawn random numbers.
    pub draws: [u32; 3],
    /// The speed of its intent, before its group has had a say.
    pub pace: f32,
    /// The speed that it likes to walk at.
    pub speed: f32,
    pub progress: Progress,
    pub frames: Agenda,
    /// The zone whose mix `parts` refers to.
    pub zone: u16,
    pub parts: Parts,
    /// What it was last reported to be doing.
    pub goal: Option<u32>,
    pub extras: LazyExtras,
}

// With the body and the index, this keeps a plain walker under 300 bytes.
const _: () = assert!(size_of::<Mind>() <= 120);

/// A routine under way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub routine: u32,
    pub op: u32,
    pub role: Role,
    pub pending: Pending,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Plan,
    Callback,
    /// The turns left with this one, or None for ever; and the step at which this turn began.
    Loop(Option<std::num::NonZeroU32>, u32),
}

/// What the current op of a frame has settled so far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pending {
    Nothing,
    /// A step.
    Until(u32),
    /// With the goal that it set out for, the occasion of the random numbers that picked it, the epoch of the fields then, and the step at which
    /// to think again.
    Goal {
        goal: u32,
        first: u32,
        occasion: u32,
        epoch: u32,
        review: u32,
    },
}

impl Mind {
    /// Ends the action under way, and gives it.
    pub(crate) fn end_act(&mut self) -> Option<Act> {
        self.extras.if_any()?.act.take()
    }

    /// One of its own variables.
    pub(crate) fn recall(&self, slot: usize) -> f64 {
        self.extras.memory.get(slot).copied().unwrap_or(f64::NAN)
    }

    /// The goal of the statement under way.
    pub(crate) fn making_for(&self) -> Option<u32> {
        self.frames.last()?.goal()
    }
}

impl Frame {
    /// The goal of its statement under way.
    pub(crate) fn goal(&self) -> Option<u32> {
        if let Pending::Goal { goal, .. } = self.pending {
            Some(goal)
        } else {
            None
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Watch {
    pub callback: u32,
    pub owner: Owner,
    /// For `at` and `every`, when it is next due. For `when`, 1 if the condition held when last looked at.
    pub mark: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Owner {
    Agent,
    /// The frame at this depth.
    Frame(u32),
    Situation(u32),
}

/// An action under way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Act {
    pub action: u32,
    /// The situation that brought it.
    pub situation: Option<u32>,
    pub until: u32,
    /// With its speed. None to carry on with the plan.
    pub motion: Option<(Intent, f32)>,
}

/// Minds by slot. The slot of one who left is used again, so memory follows the crowd and not the run's length.
///
/// Only an agent's own task takes its lock. The locks are there so that tasks in cell order can reach minds in
/// slot order, and are never contended.
#[derive(Default)]
pub(crate) struct Minds {
    slots: Vec<Mutex<Mind>>,
    free: Vec<u32>,
}

impl Minds {
    pub(crate) fn add(&mut self, mind: Mind) -> u32 {
        match self.free.pop() {
            Some(slot) => {
                self.slots[slot as usize] = Mutex::new(mind);
                slot
            }
            None => {
                self.slots.push(Mutex::new(mind));
                self.slots.len() as u32 - 1
            }
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.slots.len()
    }

    pub(crate) fn release(&mut self, slot: u32) {
        self.free.push(slot);
    }

    /// Brings these minds into the cache all at once. Taking their locks would wait for each in turn.
    pub(crate) fn fetch(&self, slots: impl Iterator<Item = u32>) {
        std::hint::black_box(
            slots
                .filter(|&slot| {
                    self.slots
                        .get(slot as usize)
                        .is_some_and(Mutex::is_poisoned)
                })
                .count(),
        );
    }

    pub(crate) fn lock(&self, slot: u32) -> MutexGuard<'_, Mind> {
        self.slots[slot as usize]
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}
