//! Who has passed a door, a flight or a stairway, and what that comes to.

use super::tables::PassageFigures;
use crate::{hundredths, tenths};
use throng_runtime::PersonId;

/// Someone who loses fewer seconds than this does not count in a queue.
const LEAST_QUEUED: f32 = 1.0;

#[derive(Clone, Copy)]
pub(super) struct Passage {
    pub person: PersonId,
    /// When they were through, in seconds.
    pub time: f64,
    /// The seconds that they lost on the way to it. A quick walker's may be a little below zero.
    pub wait: f32,
}

#[derive(Clone, Default)]
pub(super) struct Passages(pub Vec<Passage>);

impl Passages {
    /// The place of someone's latest passage.
    pub(super) fn latest_of(&self, person: PersonId) -> Option<usize> {
        self.0.iter().rposition(|passage| passage.person == person)
    }

    pub(super) fn figures(&self, width: f32) -> PassageFigures {
        let count = self.0.len() as f64;
        let times = self.0.iter().map(|passage| passage.time);
        let first = times.clone().reduce(f64::min);
        let last = times.reduce(f64::max);
        let span = first.zip(last).map(|(first, last)| last - first);
        let waits = self
            .0
            .iter()
            .map(|passage| f64::from(passage.wait.max(0.0)));
        PassageFigures {
            width: hundredths(width.into()),
            crossings: self.0.len() as u32,
            first: first.map(hundredths),
            last: last.map(hundredths),
            flow: (span.filter(|&span| span > 0.0)).map(|span| crate::tidy((count - 1.0) / span)),
            mean_wait: first.map(|_| tenths(waits.clone().sum::<f64>() / count)),
            max_wait: waits.reduce(f64::max).map(tenths),
            max_queue: self.longest_queue(),
        }
    }

    /// The greatest gap between the curves of arrivals and of departures. Someone arrives when
    /// they would have been through if they had lost no time.
    fn longest_queue(&self) -> u32 {
        let queued = self.0.iter().filter(|each| each.wait >= LEAST_QUEUED);
        let (mut arrivals, mut departures): (Vec<f64>, Vec<f64>) = queued
            .map(|passage| (passage.time - f64::from(passage.wait), passage.time))
            .unzip();
        arrivals.sort_unstable_by(f64::total_cmp);
        departures.sort_unstable_by(f64::total_cmp);
        let mut departed = 0;
        let mut longest = 0;
        for (earlier, &arrival) in arrivals.iter().enumerate() {
            while departures[departed] <= arrival {
                departed += 1;
            }
            longest = longest.max(earlier + 1 - departed);
        }
        longest as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_queue_is_those_who_would_be_through_but_for_the_others() {
        // Five come at once and pass two seconds apart. One more comes when all is clear.
        let queue = (0..5).map(|place| (10.0 + 2.0 * f64::from(place), 2.0 * place as f32));
        let passage = |(time, wait)| Passage {
            person: PersonId(1),
            time,
            wait,
        };
        let figures = Passages(queue.chain([(30.0, -0.1)]).map(passage).collect()).figures(1.0);
        assert_eq!([figures.crossings, figures.max_queue], [6, 4]);
        assert_eq!([figures.first, figures.last], [Some(10.0), Some(30.0)]);
        assert_eq!(figures.flow, Some(0.25));
        assert_eq!(
            [figures.mean_wait, figures.max_wait],
            [Some(3.3), Some(8.0)]
        );
    }

    #[test]
    fn nobody_has_no_times_and_one_person_no_flow() {
        let mut passages = Passages::default();
        assert_eq!(passages.figures(1.0).mean_wait, None);
        passages.0.push(Passage {
            person: PersonId(1),
            time: 3.0,
            wait: 0.0,
        });
        assert_eq!(passages.figures(1.0).flow, None);
    }
}
