//! Time, counted in whole steps so that it never drifts.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub steps: u32,
    /// In seconds.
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

    /// In seconds, rounded so that step 3 of 0.1 s is 0.3.
    pub(crate) fn time(self) -> f64 {
        (f64::from(self.steps) * self.step * 1e7).round() / 1e7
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
}
