//! The queue at each exit and each goal: who has chosen it, and how fast it has lately moved.

use super::exits::ExitId;
use serde::{Deserialize, Serialize};
use throng_bundle::{GoalId, Table};

/// People are counted by their walk in whole metres, out to this many.
const FURTHEST: usize = 200;
/// Of those who are still on their way to an exit, this share is taken to get there first.
/// With less, people crowd onto a stair that others have no choice but to take.
const COMING_FIRST: f32 = 0.8;
/// While this many are held up just before an exit, its flow shows its capacity.
const SATURATING: u32 = 3;
/// The capacity on paper weighs as much as this many seconds of such flow. With less, the slow
/// start of a queue sends too many away, who then come back.
const TRUST: f32 = 12.0;
/// What has been seen of a flow fades over this many seconds.
const MEMORY: f32 = 30.0;
/// The least and the greatest share of its capacity that an exit is taken to give.
const SHARES: (f32, f32) = (0.1, 3.0);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Queue {
    /// For each whole metre, how many of those who have chosen it are less than one more away.
    within: Vec<u32>,
    /// All of them at the last census.
    pub counted: u32,
    /// How many had then not chosen it yet, but were on a way that leads through it.
    pub coming: u32,
    /// How many were held up just before it then.
    held: u32,
    /// How many have passed since.
    passed: i32,
    /// The fading sums of the seconds for which it was saturated, and of those who passed then.
    busy: f32,
    served: f32,
}

fn bin(walk: f32) -> usize {
    (walk as usize).min(FURTHEST)
}

impl Queue {
    /// How many will pass before someone who is this far off.
    #[inline]
    pub(super) fn ahead_of(&self, walk: f32) -> f32 {
        let within = |bin: usize| {
            self.within
                .get(bin)
                .or(self.within.last())
                .copied()
                .unwrap_or(0) as f32
        };
        let nearer = bin(walk).checked_sub(1).map_or(0.0, within);
        nearer + (within(bin(walk)) - nearer) * (walk - bin(walk) as f32).min(1.0)
    }

    /// How many someone who comes later must reckon with.
    #[inline]
    pub(super) fn load(&self) -> f32 {
        self.counted as f32 + COMING_FIRST * self.coming as f32
    }

    /// How many it adds to the load of each later queue on its way.
    #[inline]
    pub(super) fn passed_on(&self) -> f32 {
        COMING_FIRST * (self.counted + self.coming) as f32
    }

    /// The people per second that it lets through, given those that it should.
    #[inline]
    pub(super) fn rate(&self, capacity: f32) -> f32 {
        let seen = (TRUST * capacity + self.served) / (TRUST + self.busy);
        seen.clamp(SHARES.0 * capacity, SHARES.1 * capacity)
    }

    /// `weight` is 1, or more for a body that takes several places in a lift.
    pub(super) fn join(&mut self, walk: f32, weight: u32) {
        let all = self.within.last().copied().unwrap_or(0);
        self.within
            .resize(self.within.len().max(bin(walk) + 1), all);
        self.within[bin(walk)..]
            .iter_mut()
            .for_each(|count| *count += weight);
    }

    pub(super) fn leave(&mut self, walk: f32, weight: u32) {
        for count in self.within.iter_mut().skip(bin(walk)) {
            *count = count.saturating_sub(weight);
        }
    }

    /// `count` is -1 for someone who is pushed back.
    pub(super) fn note_passing(&mut self, count: i32) {
        self.passed += count;
    }

    /// `seconds` have gone by since the last census.
    fn begin_census(&mut self, seconds: f32) {
        let kept = 1.0 - seconds / MEMORY;
        self.busy *= kept;
        self.served *= kept;
        if self.held >= SATURATING {
            self.busy += seconds;
            self.served += self.passed as f32;
        }
        self.held = 0;
        self.coming = 0;
        self.passed = 0;
        self.within.clear();
    }

    #[inline]
    pub(super) fn count(&mut self, walk: f32, weight: u32, is_held_before_it: bool) {
        if self.within.len() <= bin(walk) {
            self.within.resize(bin(walk) + 1, 0);
        }
        self.within[bin(walk)] += weight;
        self.held += u32::from(is_held_before_it);
    }

    fn end_census(&mut self) {
        self.counted = 0;
        for count in &mut self.within {
            self.counted += *count;
            *count = self.counted;
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Queues {
    pub exits: Table<ExitId, Queue>,
    pub goals: Table<GoalId, Queue>,
}

impl Queues {
    fn all(&mut self) -> impl Iterator<Item = &mut Queue> {
        self.exits.iter_mut().chain(&mut self.goals)
    }

    /// Everyone must be counted between this call and [`Queues::end_census`].
    pub(super) fn begin_census(&mut self, seconds: f32) {
        self.all().for_each(|queue| queue.begin_census(seconds));
    }

    pub(super) fn end_census(&mut self) {
        self.all().for_each(Queue::end_census);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_those_who_are_nearer_count_as_ahead() {
        let mut queue = Queue::default();
        for walk in [0.5, 2.2, 2.4, 9.0] {
            queue.count(walk, 1, false);
        }
        queue.end_census();
        assert_eq!(
            [1.0, 2.5, 5.0, 50.0].map(|walk| queue.ahead_of(walk)),
            [1.0, 2.0, 3.0, 4.0]
        );
        queue.leave(2.2, 1);
        queue.join(30.0, 4);
        assert_eq!([5.0, 50.0].map(|walk| queue.ahead_of(walk)), [2.0, 7.0]);
    }

    #[test]
    fn a_flow_is_believed_only_while_people_are_held_up() {
        let rate_after_a_minute = |held: u32| {
            let mut queue = Queue::default();
            for _ in 0..60 {
                (0..held).for_each(|_| queue.count(1.0, 1, true));
                queue.note_passing(1);
                queue.begin_census(1.0);
            }
            queue.rate(2.0)
        };
        assert_eq!(rate_after_a_minute(0), 2.0);
        assert!((1.0..1.35).contains(&rate_after_a_minute(5)));
    }
}
