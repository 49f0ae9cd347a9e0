//! Arms and fires callbacks.

use super::thinker::Thinker;
use crate::mind::{Owner, Role, Watch};
use throng_bundle::{Trigger, holds};

impl Thinker<'_> {
    /// Puts callbacks in force. An `at` before the step `since` is past.
    pub(super) fn arm(
        &mut self,
        callbacks: &[throng_bundle::CallbackId],
        owner: Owner,
        since: u32,
    ) {
        let clock = self.world.clock;
        for &callback in callbacks {
            let mark = match &self.scenario.program.callbacks.raw[callback.0 as usize].trigger {
                Trigger::At(time) => {
                    Some(self.drawn(time)).filter(|&time| clock.steps_in(time) >= since)
                }
                Trigger::Every(period) => Some(clock.time() + self.drawn(period)),
                Trigger::When(_) => Some(0.0),
                Trigger::Enter | Trigger::Exit | Trigger::Stay => None,
            };
            if let Some(mark) = mark {
                self.mind.extras.watches.push(Watch {
                    callback: callback.0,
                    owner,
                    mark,
                });
                self.wake_at(0);
            }
        }
    }

    pub(super) fn fire_watches(&mut self) {
        let (clock, mut fired) = (self.world.clock, std::mem::take(&mut self.output.fired));
        for index in 0..self.mind.extras.watches.len() {
            let watch = self.mind.extras.watches[index];
            let (fires, mark) =
                match &self.scenario.program.callbacks.raw[watch.callback as usize].trigger {
                    Trigger::When(condition) => {
                        let now = holds(self.watch(condition));
                        self.mind.extras.watches[index].mark = f64::from(now);
                        fired.extend((now && watch.mark == 0.0).then_some(watch));
                        continue;
                    }
                    _ if !clock.has_reached(watch.mark) => (false, watch.mark),
                    Trigger::Every(period) => {
                        (true, (watch.mark + self.drawn(period)).max(clock.time()))
                    }
                    _ => (true, f64::INFINITY),
                };
            self.mind.extras.watches[index].mark = mark;
            self.wake_at(clock.steps_in(mark));
            fired.extend(fires.then_some(watch));
        }
        let switches = self.switches;
        for watch in fired.drain(..) {
            // An earlier one may have switched away from the plan that this one belongs to.
            if self.switches == switches || !matches!(watch.owner, Owner::Frame(_)) {
                self.fire(watch.callback);
            }
        }
        self.output.fired = fired;
    }

    /// Runs a callback up to the first thing that takes time, unless its last run is still under way.
    pub(super) fn fire(&mut self, callback: u32) {
        let routine = self.scenario.program.callbacks.raw[callback as usize].routine;
        if self.body.is_here()
            && self
                .mind
                .frames
                .iter()
                .all(|frame| frame.routine != routine.0)
        {
            self.push(routine.0, Role::Callback, self.now());
            self.run_callback(self.mind.frames.len() - 1);
        }
    }

    /// Coming back while `on enter` is still under way is no new visit: neither it nor the next `on exit` runs. A
    /// watch that is never due notes that.
    pub(super) fn enter(&mut self, situation: u32) {
        let (program, owner) = (&self.scenario.program, Owner::Situation(situation));
        let callbacks = &self.scenario.mixer.situations.raw[situation as usize].callbacks;
        self.arm(callbacks, owner, self.now());
        let is_under_way = |callback: &&throng_bundle::CallbackId| {
            let callback = &program.callbacks.raw[callback.0 as usize];
            matches!(callback.trigger, Trigger::Enter)
                && self
                    .mind
                    .frames
                    .iter()
                    .any(|frame| frame.routine == callback.routine.0)
        };
        match callbacks.iter().find(is_under_way) {
            Some(&callback) => self.mind.extras.watches.push(Watch {
                callback: callback.0,
                owner,
                mark: f64::INFINITY,
            }),
            None => self.fire_on(situation, |trigger| matches!(trigger, Trigger::Enter)),
        }
    }

    pub(super) fn exit_from(&mut self, situation: u32) {
        let callbacks = &self.scenario.program.callbacks;
        let own = self.mind.extras.if_any().into_iter().flat_map(|extras| {
            extras
                .watches
                .extract_if(.., |watch| watch.owner == Owner::Situation(situation))
        });
        if own
            .filter(|watch| {
                matches!(
                    callbacks.raw[watch.callback as usize].trigger,
                    Trigger::Enter
                )
            })
            .count()
            == 0
        {
            self.fire_on(situation, |trigger| matches!(trigger, Trigger::Exit));
        }
    }

    /// Fires those callbacks of a situation that `is_due` picks.
    pub(super) fn fire_on(&mut self, situation: u32, is_due: fn(&Trigger) -> bool) {
        let scenario = self.scenario;
        for &callback in &scenario.mixer.situations.raw[situation as usize].callbacks {
            let trigger = &scenario.program.callbacks.raw[callback.0 as usize].trigger;
            if matches!(trigger, Trigger::Stay) {
                self.wake_at(0);
            }
            if is_due(trigger) {
                self.fire(callback.0);
            }
        }
    }
}
