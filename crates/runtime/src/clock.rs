//! Time, counted in whole steps so that it never drifts.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Clock {
    /// The steps taken so far.
    pub steps: u32,
    /// The length of a step, in seconds.
    pub step: f64,
}

impl Clock {
    /// A step that no run reaches.
    pub(crate) const NEVER: u32 = u32::MAX;

    pub(crate) fn new(step: f64) -> Clock {
        Clock { steps: 0, step }
    }

    pub(crate) fn tick(&mut self) {
        self.steps = (self.steps + 1).min(Clock::NEVER - 1);
    }

    /// In seconds.
    pub(crate) fn time(self) -> f64 {
        self.time_at(self.steps)
    }

    /// The time of a step in seconds, rounded so that step 3 of 0.1 s is 0.3.
    pub(crate) fn time_at(self, step: u32) -> f64 {
        (f64::from(step) * self.step * 1e7).round() / 1e7
    }

    /// The fewest steps that last at least this long.
    pub(crate) fn steps_in(self, seconds: f64) -> u32 {
        (seconds / self.step - 1e-6).ceil() as u32
    }

    /// The first step at which this much time has passed from now.
    pub(crate) fn after(self, seconds: f64) -> u32 {
        self.steps.saturating_add(self.steps_in(seconds))
    }

    pub(crate) fn has_reached(self, time: f64) -> bool {
        self.steps >= self.steps_in(time)
    }

    /// Whether something that recurs with this period, from time zero, is due now.
    pub(crate) fn is_due_every(self, seconds: f64) -> bool {
        self.steps.is_multiple_of(self.steps_in(seconds).max(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_the_decimals_that_an_author_would_write() {
        let clock = Clock::new(0.1);
        assert_eq!(clock.time_at(3), 0.3);
        assert_eq!(clock.time_at(25_920_001), 2_592_000.1);
    }

    #[test]
    fn a_time_takes_the_fewest_steps_that_cover_it() {
        let clock = Clock::new(0.1);
        let steps = [0.0, 0.3, 0.31, 0.7].map(|seconds| clock.steps_in(seconds));
        assert_eq!(steps, [0, 3, 4, 7]);
        assert_eq!(clock.after(f64::INFINITY), Clock::NEVER);
    }
}
