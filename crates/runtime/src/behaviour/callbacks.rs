//! Arms and fires callbacks.

use super::mind::{Owner, Watch};
use super::stack::Role;
use super::thinker::Thinker;
use throng_bundle::{CallbackId, SituationId, Trigger, holds};

impl Thinker<'_> {
    /// Puts callbacks in force. An `at` before the step `since` is past.
    pub(super) fn arm(&mut self, callbacks: &[CallbackId], owner: Owner, since: u32) {
        let clock = self.world.clock;
        for &callback in callbacks {
            let mark = match &self.scenario.program.callbacks[callback].trigger {
                Trigger::At(time) => {
                    Some(self.drawn(time)).filter(|&time| clock.steps_in(time) >= since)
                }
                Trigger::Every(period) => Some(clock.time() + self.drawn(period)),
                Trigger::When(_) => Some(0.0),
                Trigger::Enter | Trigger::Exit | Trigger::Stay => None,
            };
            if let Some(mark) = mark {
                self.mind.extras.watches.push(Watch {
                    callback,
                    owner,
                    mark,
                });
                self.wake_next_step();
            }
        }
    }

    pub(super) fn fire_watches(&mut self) {
        let clock = self.world.clock;
        let mut fired = std::mem::take(&mut self.output.fired);
        for index in 0..self.mind.extras.watches.len() {
            let watch = self.mind.extras.watches[index];
            let (fires, mark) = match &self.scenario.program.callbacks[watch.callback].trigger {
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

    /// Runs a callback up to the first thing that takes time, unless it is still under way.
    pub(super) fn fire(&mut self, callback: CallbackId) {
        let routine = self.scenario.program.callbacks[callback].routine;
        if self.me.body.is_here() && self.mind.stack.iter().all(|frame| frame.routine != routine) {
            self.push(routine, Role::Callback, self.now());
            self.run_callback(self.mind.stack.len() - 1);
        }
    }

    /// Coming back while `on enter` is still under way is no new visit, so neither it nor the next
    /// `on exit` runs. A watch that is never due marks that.
    pub(super) fn enter(&mut self, situation: SituationId) {
        let program = &self.scenario.program;
        let owner = Owner::Situation(situation);
        let callbacks = &self.scenario.mixer.situations[situation].callbacks;
        self.arm(callbacks, owner, self.now());
        let is_under_way = |callback: &&CallbackId| {
            let callback = &program.callbacks[**callback];
            matches!(callback.trigger, Trigger::Enter)
                && self
                    .mind
                    .stack
                    .iter()
                    .any(|frame| frame.routine == callback.routine)
        };
        match callbacks.iter().find(is_under_way) {
            Some(&callback) => self.mind.extras.watches.push(Watch {
                callback,
                owner,
                mark: f64::INFINITY,
            }),
            None => self.fire_on(situation, |trigger| matches!(trigger, Trigger::Enter)),
        }
    }

    pub(super) fn exit_from(&mut self, situation: SituationId) {
        let callbacks = &self.scenario.program.callbacks;
        let mut was_no_new_visit = false;
        if let Some(extras) = self.mind.extras.if_any() {
            let is_own = |watch: &mut Watch| watch.owner == Owner::Situation(situation);
            for watch in extras.watches.extract_if(.., is_own) {
                was_no_new_visit |= matches!(callbacks[watch.callback].trigger, Trigger::Enter);
            }
        }
        if !was_no_new_visit {
            self.fire_on(situation, |trigger| matches!(trigger, Trigger::Exit));
        }
    }

    /// Fires those callbacks of a situation that `is_due` picks.
    pub(super) fn fire_on(&mut self, situation: SituationId, is_due: fn(&Trigger) -> bool) {
        let scenario = self.scenario;
        for &callback in &scenario.mixer.situations[situation].callbacks {
            let trigger = &scenario.program.callbacks[callback].trigger;
            if matches!(trigger, Trigger::Stay) {
                self.wake_next_step();
            }
            if is_due(trigger) {
                self.fire(callback);
            }
        }
    }
}
