//! Brings people in when they are due and there is room. Nobody is dropped: without room, they wait.

mod birth;
mod newcomers;
mod placer;

use crate::State;
use crate::cells::Cells;
use crate::clock::Clock;
use crate::random::{Purpose, Stream, mix};
use newcomers::Newcomers;
use placer::Placer;
use std::collections::VecDeque;
use throng_bundle::{Bundle, Placement, Spawn, Timing};
use throng_layers::Vec2;

/// Why someone cannot be added at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// No body fits there, or their goal cannot be reached from there.
    Unusable,
    Taken,
}

/// One spawn's progress.
struct Source {
    key: u64,
    /// People to an arrival.
    size: usize,
    /// How many arrivals have become due.
    due: u32,
    /// The time of the next, if there is one.
    next: Option<f64>,
    /// The numbers of those who are due but not placed.
    waiting: VecDeque<u32>,
    /// The lattice's slots in a random order, and how many have been tried.
    slots: Vec<Vec2>,
    tried: usize,
    started: bool,
    /// How many arrivals have been added from outside.
    added: u32,
}

impl Source {
    /// The time of person number `due`, given that of the one before.
    fn time_of_next(&self, spawn: &Spawn, before: f64) -> Option<f64> {
        let time = match &spawn.timing {
            _ if self.due >= spawn.count => return None,
            Timing::Every(interval) => spawn.start + f64::from(self.due) * interval,
            Timing::Listed(times) => spawn.start + times[self.due as usize],
            Timing::Poisson { rate, length } => {
                let gap = -libm::log(
                    1.0 - Stream::new(self.key, Purpose::Arrival)
                        .occasion(self.due)
                        .unit(),
                ) / rate;
                Some(before + gap).filter(|&time| time < spawn.start + length)?
            }
        };
        Some(time)
    }

    fn collect_due(&mut self, spawn: &Spawn, clock: Clock) {
        while let Some(time) = self.next.filter(|&time| clock.has_reached(time)) {
            self.waiting.push_back(self.due);
            self.due += 1;
            self.next = self.time_of_next(spawn, time);
        }
    }
}

pub(crate) struct Spawner {
    sources: Vec<Source>,
    newcomers: Newcomers,
    /// The largest radius of any body.
    widest: f32,
    /// Some spawn has more due, however long the run.
    endless: bool,
    /// People have been added from outside since the last step, and are in `newcomers`.
    pub has_added: bool,
}

impl Spawner {
    pub(crate) fn new(bundle: &Bundle, seed: u64) -> Spawner {
        let source = |spawn: &Spawn| {
            let key = mix(mix(seed, 0), spawn.key);
            let mut slots = if let Placement::Area(area) = &spawn.placement {
                area.slots.clone()
            } else {
                Vec::new()
            };
            let mut random = Stream::new(key, Purpose::Place);
            // The slots of a group stay side by side.
            let size = bundle.scenario.members_of(spawn).len();
            for last in (1..slots.len() / size).rev() {
                let other = random.below(last + 1);
                (0..size)
                    .for_each(|member| slots.swap(last * size + member, other * size + member));
            }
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
        };
        let widest = bundle
            .scenario
            .agents
            .iter()
            .map(|agent| agent.largest_radius)
            .fold(0.1, f32::max);
        Spawner {
            sources: bundle.scenario.spawns.iter().map(source).collect(),
            newcomers: Newcomers::default(),
            widest,
            has_added: false,
            endless: bundle.scenario.spawns.iter().any(|spawn| spawn.endless),
        }
    }

    pub(crate) fn is_done(&self) -> bool {
        !self.endless
            && self
                .sources
                .iter()
                .all(|source| source.next.is_none() && source.waiting.is_empty())
    }

    pub(crate) fn held_back(&self) -> u32 {
        self.sources
            .iter()
            .map(|source| (source.waiting.len() * source.size) as u32)
            .sum()
    }

    /// One more arrival of a spawn, at a given place. Gives the id of its first person.
    pub(crate) fn add(
        &mut self,
        bundle: &Bundle,
        cells: &Cells,
        state: &mut State,
        (index, p): (usize, Vec2),
    ) -> Result<u32, Refusal> {
        if !std::mem::replace(&mut self.has_added, true) {
            self.newcomers
                .reset(state.bodies.len(), 1024, 4.0 * self.widest);
        }
        let (source, spawn, id) = (
            &mut self.sources[index],
            &bundle.scenario.spawns.raw[index],
            state.spawned + 1,
        );
        let mut placer = Placer::new(
            bundle,
            cells,
            state,
            &mut self.newcomers,
            self.widest,
            spawn,
        );
        // Numbered from the top, to leave the draws of the scheduled people as they are.
        placer.at(source, u32::MAX - source.added, p)?;
        source.added += 1;
        Ok(id)
    }

    pub(crate) fn spawn(&mut self, bundle: &Bundle, cells: &Cells, state: &mut State) {
        let spawns = &bundle.scenario.spawns;
        self.sources
            .iter_mut()
            .zip(spawns)
            .for_each(|(source, spawn)| source.collect_due(spawn, state.clock));
        // A backlog is placed a few at a time, however long it is.
        let expected = |source: &Source| {
            source.size
                * if source.started {
                    source.waiting.len().min(1024)
                } else {
                    source.waiting.len()
                }
        };
        match self.sources.iter().map(expected).sum() {
            0 => return,
            expected => self
                .newcomers
                .reset(state.bodies.len(), expected, 4.0 * self.widest),
        }
        for (source, spawn) in self
            .sources
            .iter_mut()
            .zip(spawns)
            .filter(|(source, _)| !source.waiting.is_empty())
        {
            let mut placer = Placer::new(
                bundle,
                cells,
                state,
                &mut self.newcomers,
                self.widest,
                spawn,
            );
            match &spawn.placement {
                Placement::Points(points) => placer.at_points(source, points),
                Placement::Area(area) => placer.in_area(source, area),
            }
            source.started = true;
            source.waiting.shrink_to(2 * source.waiting.len() + 1024);
        }
        self.newcomers.release();
    }
}
