//! When the people of each spawn are due, and who of them still waits for room.

use crate::clock::Clock;
use crate::random::{Purpose, Stream, mix};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use throng_bundle::{Placement, Scenario, Spawn, SpawnId, Table, Timing};
use throng_layers::Vec2;

/// One spawn's progress.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Source {
    /// Keys the random numbers of its people.
    key: u64,
    /// People to an arrival.
    pub size: usize,
    /// How many arrivals have become due.
    due: u32,
    /// The time of the next, if there is one.
    next: Option<f64>,
    /// The numbers of the arrivals that are due but not placed.
    pub waiting: VecDeque<u32>,
    /// The places of the spawn's lattice, in a random order.
    pub slots: Vec<Vec2>,
    /// How many of those have been tried.
    pub tried: usize,
    /// It has tried to place someone before.
    pub started: bool,
    /// How many arrivals the embedding program has added.
    pub added: u32,
}

/// One person, or one group, that a spawn brings.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub source_key: u64,
    pub number: u32,
}

impl Arrival {
    /// Keys the random numbers of one of its people.
    pub(crate) fn key_of(self, member: usize) -> u64 {
        mix(self.source_key, u64::from(self.number) << 8 | member as u64)
    }
}

impl Source {
    pub(crate) fn arrival(&self, number: u32) -> Arrival {
        Arrival {
            source_key: self.key,
            number,
        }
    }

    fn new(spawn: &Spawn, size: usize, seed: u64) -> Source {
        let key = mix(mix(seed, 0), spawn.key);
        let mut slots = match &spawn.placement {
            Placement::Area(area) => area.slots.clone(),
            Placement::Points(_) => Vec::new(),
        };
        shuffle_in_blocks(&mut slots, size, Stream::new(key, Purpose::Place));
        let mut source = Source {
            key,
            size,
            due: 0,
            next: None,
            waiting: VecDeque::new(),
            slots,
            tried: 0,
            started: false,
            added: 0,
        };
        source.next = source.time_of_next(spawn, spawn.start);
        source
    }

    /// The time of arrival number `due`, given that of the one before.
    fn time_of_next(&self, spawn: &Spawn, before: f64) -> Option<f64> {
        if self.due >= spawn.count {
            return None;
        }
        match &spawn.timing {
            Timing::Every(interval) => Some(spawn.start + f64::from(self.due) * interval),
            Timing::Listed(times) => Some(spawn.start + times[self.due as usize]),
            Timing::Poisson { rate, length } => {
                let unit = Stream::new(self.key, Purpose::Arrival)
                    .occasion(self.due)
                    .unit();
                let gap = -libm::log(1.0 - unit) / rate;
                Some(before + gap).filter(|&time| time < spawn.start + length)
            }
        }
    }

    pub(crate) fn collect_due(&mut self, spawn: &Spawn, clock: Clock) {
        while let Some(time) = self.next.filter(|&time| clock.has_reached(time)) {
            self.waiting.push_back(self.due);
            self.due += 1;
            self.next = self.time_of_next(spawn, time);
        }
    }
}

/// Shuffles blocks of `size` slots, so that the slots of a group stay side by side.
fn shuffle_in_blocks(slots: &mut [Vec2], size: usize, mut random: Stream) {
    for last in (1..slots.len() / size).rev() {
        let other = random.below(last + 1);
        (0..size).for_each(|member| slots.swap(last * size + member, other * size + member));
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Schedule {
    pub sources: Table<SpawnId, Source>,
    /// Some spawn has more people due, however long the run.
    is_endless: bool,
}

impl Schedule {
    pub(crate) fn new(scenario: &Scenario, seed: u64) -> Schedule {
        let source = |spawn| Source::new(spawn, scenario.members_of(spawn).len(), seed);
        Schedule {
            sources: scenario.spawns.iter().map(source).collect(),
            is_endless: scenario.spawns.iter().any(|spawn| spawn.endless),
        }
    }

    /// Whether everyone has been placed.
    pub(crate) fn is_done(&self) -> bool {
        let is_done = |source: &Source| source.next.is_none() && source.waiting.is_empty();
        !self.is_endless && self.sources.iter().all(is_done)
    }

    /// The people who are due but have found no room.
    pub(crate) fn held_back(&self) -> u32 {
        self.sources
            .iter()
            .map(|source| (source.waiting.len() * source.size) as u32)
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffle_keeps_the_slots_of_a_group_together() {
        let mut slots: Vec<Vec2> = (0..60).map(|x| Vec2::new(x as f32, 0.0)).collect();
        shuffle_in_blocks(&mut slots, 3, Stream::new(1, Purpose::Place));
        let mut blocks: Vec<Vec<u32>> = slots
            .chunks(3)
            .map(|block| block.iter().map(|p| p.x as u32).collect())
            .collect();
        assert!(!blocks.is_sorted());
        blocks.sort();
        assert!(blocks.concat().into_iter().eq(0..60));
    }
}
