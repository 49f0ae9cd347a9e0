//! The ways that people weighed, for the inspector.
//!
//! They follow the trajectories in the same stream. First come the stride of the ids that are kept
//! and the number of people. Then for each person: id and number of ways; and for each way its
//! time, its opening (one more than the id, or 0 for the walk to the goal), 1 if it was chosen, and
//! its walk, queue and time to go. All times are in tenths of a second.

use crate::words::clipped;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use throng_bundle::{OpeningId, Scenario};
use throng_record::{Event, EventKind, PersonId};

/// Ways kept of all people together. Past this, fewer people's are kept.
const MOST_WAYS: usize = 200_000;
/// Ways kept of one choice.
const MOST_OF_A_CHOICE: usize = 12;
/// A choice that only confirms the one before is kept if so many seconds have passed.
const CONFIRMED_EVERY: f64 = 10.0;

#[derive(Clone, Copy)]
struct Way {
    /// In seconds.
    time: f64,
    opening: Option<OpeningId>,
    is_chosen: bool,
    /// The walk, the queue and the time to go.
    seconds: [f32; 3],
}

pub(crate) struct Choices {
    /// The seconds of one step.
    step: f64,
    /// One person in so many is kept.
    stride: u32,
    by_person: BTreeMap<PersonId, Vec<Way>>,
    total: usize,
    /// How many more ways of the choice under way may be kept.
    room: usize,
}

impl Choices {
    pub(crate) fn new(step: f64, stride: u32) -> Choices {
        Choices {
            step,
            stride,
            by_person: BTreeMap::new(),
            total: 0,
            room: 0,
        }
    }

    pub(crate) fn add(&mut self, &Event { step, person, kind }: &Event) {
        let EventKind::Weighed {
            opening,
            is_chosen,
            walk,
            queue,
            to_go,
        } = kind
        else {
            return;
        };
        if is_chosen && self.total >= MOST_WAYS {
            self.thin(2);
        }
        if !is_kept(person, self.stride) || (is_chosen && self.total >= 2 * MOST_WAYS) {
            self.room = 0;
            return;
        }
        let time = f64::from(step) * self.step;
        let ways = self.by_person.entry(person).or_default();
        if is_chosen {
            let last = ways.iter().rfind(|way| way.is_chosen);
            let is_news = last
                .is_none_or(|last| last.opening != opening || time - last.time >= CONFIRMED_EVERY);
            self.room = if is_news { MOST_OF_A_CHOICE } else { 0 };
        }
        if self.room > 0 {
            ways.push(Way {
                time,
                opening,
                is_chosen,
                seconds: [walk, queue, to_go],
            });
            self.room -= 1;
            self.total += 1;
        }
    }

    /// Keeps one in so many of the people that it has kept so far.
    pub(crate) fn thin(&mut self, factor: u32) {
        self.stride = self.stride.saturating_mul(factor);
        self.by_person.retain(|&id, _| is_kept(id, self.stride));
        self.total = self.by_person.values().map(Vec::len).sum();
    }

    /// The names of the openings that anyone weighed, by their numbers in the stream.
    pub(crate) fn names(&self, scenario: &Scenario) -> Value {
        let ways = self.by_person.values().flatten();
        let weighed: BTreeSet<OpeningId> = ways.filter_map(|way| way.opening).collect();
        let name = |id: OpeningId| clipped(&scenario.network.openings[id].name, 80);
        let entries = weighed
            .into_iter()
            .map(|id| ((id.0 + 1).to_string(), name(id)));
        entries.collect()
    }

    /// Gives each number of the stream in turn.
    pub(crate) fn write(&self, mut push: impl FnMut(u32)) {
        let tenths = |seconds: f64| (seconds * 10.0).round() as u32;
        push(self.stride);
        push(self.by_person.len() as u32);
        for (id, ways) in &self.by_person {
            push(id.0);
            push(ways.len() as u32);
            for way in ways {
                push(tenths(way.time));
                push(way.opening.map_or(0, |id| id.0 + 1));
                push(way.is_chosen.into());
                for seconds in way.seconds {
                    push(tenths(seconds.into()));
                }
            }
        }
    }
}

fn is_kept(id: PersonId, stride: u32) -> bool {
    id.0.wrapping_sub(1).is_multiple_of(stride)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A choice between two openings.
    fn choose(choices: &mut Choices, person: u32, step: u32, chosen: u32) {
        for opening in [chosen, 1 - chosen] {
            let kind = EventKind::Weighed {
                opening: Some(OpeningId(opening)),
                is_chosen: opening == chosen,
                walk: 1.0,
                queue: 2.0,
                to_go: 3.0,
            };
            let person = PersonId(person);
            choices.add(&Event { step, person, kind });
        }
    }

    #[test]
    fn a_change_of_mind_is_kept_and_a_confirmation_only_now_and_then() {
        let mut choices = Choices::new(1.0, 1);
        for (step, chosen) in [(0, 0), (2, 0), (4, 1), (6, 1), (14, 1)] {
            choose(&mut choices, 1, step, chosen);
        }
        let times: Vec<f64> = choices.by_person[&PersonId(1)]
            .iter()
            .map(|way| way.time)
            .collect();
        assert_eq!(times, [0.0, 0.0, 4.0, 4.0, 14.0, 14.0]);
    }

    #[test]
    fn a_large_run_keeps_all_the_choices_of_some_people() {
        let mut choices = Choices::new(1.0, 1);
        for step in 0..30 {
            for person in 1..=10_000 {
                choose(&mut choices, person, step, step % 2);
            }
        }
        assert_eq!(choices.by_person.len(), 2500);
        assert!(choices.by_person.values().all(|ways| ways.len() == 60));
    }
}
