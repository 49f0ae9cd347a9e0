//! The part of an agent that only decisions touch. It stays in one place while the body is sorted.

use crate::body::Intent;
use crate::queues::Ticket;
use crate::stuck::Progress;
use std::sync::{Mutex, MutexGuard, PoisonError};
use throng_bundle::Parts;
use throng_layers::Vec2;

#[derive(Clone, Debug, Default)]
pub(crate) struct Mind {
    /// Keys its random numbers.
    pub key: u64,
    /// How many times its own statements, its graph and its group's plan have drawn random numbers.
    pub draws: [u32; 3],
    pub party: Option<u32>,
    /// The speed of its intent, before its group has had a say.
    pub pace: f32,
    /// The speed that it likes to walk at.
    pub speed: f32,
    pub progress: Progress,
    /// Until it has reacted and started on its plan.
    pub birth: Option<Birth>,

    /// The plan at the bottom, and what it does or is interrupted by on top.
    pub frames: Vec<Frame>,
    /// The callbacks in force, apart from `on`.
    pub watches: Vec<Watch>,
    pub memory: Box<[f64]>,
    pub ticket: Option<Box<Ticket>>,

    /// The zone whose mix `parts` refers to.
    pub zone: u16,
    pub parts: Parts,
    pub state: Option<u32>,
    pub act: Option<Act>,
    /// The place that it has picked to wait at, and the step at which it stops making for it.
    pub seat: Option<(Vec2, u32)>,
    /// What it was last reported to be doing.
    pub goal: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Birth {
    pub plan: Option<u32>,
    pub step: u32,
    pub reacts_at: u32,
}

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
    /// One of its own variables.
    pub(crate) fn recall(&self, slot: usize) -> f64 {
        self.memory.get(slot).copied().unwrap_or(f64::NAN)
    }

    /// The goal of the statement under way.
    pub(crate) fn making_for(&self) -> Option<u32> {
        self.frames.last()?.goal()
    }
}

impl Frame {
    /// The goal of its statement under way.
    pub(crate) fn goal(&self) -> Option<u32> {
        if let Pending::Goal { goal, .. } = self.pending { Some(goal) } else { None }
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
                *self.get_mut(slot) = mind;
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

    pub(crate) fn lock(&self, slot: u32) -> MutexGuard<'_, Mind> {
        self.slots[slot as usize].lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn get_mut(&mut self, slot: u32) -> &mut Mind {
        self.slots[slot as usize].get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}
