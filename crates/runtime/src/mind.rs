//! The part of an agent that only decisions touch. It stays in one place while the body is sorted.

use crate::stuck::Progress;

#[derive(Clone, Debug)]
pub(crate) struct Mind {
    /// Keys its random numbers.
    pub key: u64,
    pub spawn: u32,
    pub agent: u32,
    /// The speed that it likes to walk at.
    pub speed: f32,
    pub goal: Option<u32>,
    pub progress: Progress,
}

/// Minds by slot. The slot of one who left is used again, so memory follows the crowd and not the run's length.
#[derive(Default)]
pub(crate) struct Minds {
    slots: Vec<Mind>,
    free: Vec<u32>,
}

impl Minds {
    pub(crate) fn add(&mut self, mind: Mind) -> u32 {
        match self.free.pop() {
            Some(slot) => {
                self.slots[slot as usize] = mind;
                slot
            }
            None => {
                self.slots.push(mind);
                self.slots.len() as u32 - 1
            }
        }
    }

    pub(crate) fn release(&mut self, slot: u32) {
        self.free.push(slot);
    }

    pub(crate) fn get(&self, slot: u32) -> &Mind {
        &self.slots[slot as usize]
    }

    pub(crate) fn get_mut(&mut self, slot: u32) -> &mut Mind {
        &mut self.slots[slot as usize]
    }
}
