//! One person's turn to think: situations, then callbacks, then their graph or their plan.

use super::mind::Owner;
use super::stack::Role;
use super::thinker::{Subject, Thinker};
use crate::clock::Clock;
use crate::event::Event;
use crate::people::{Aim, Intent, Presence};
use crate::random::{Purpose, draw};
use throng_bundle::CallbackId;

/// The top speed of a type that sets none, in metres per second.
const TOP_SPEED: f32 = 100.0;

impl Thinker<'_> {
    pub(super) fn run_top_level(mut self, callback: CallbackId) {
        if self.now() == 0 {
            self.arm(&[callback], Owner::Person, 0);
        }
        self.run();
        self.fire_watches();
    }

    /// Gives their row as they have decided it.
    pub(super) fn think(mut self) -> Subject {
        self.me.alarm.zone = self
            .world
            .bundle
            .zone_at(self.me.body.map, self.me.body.position);
        if self.me.alarm.struck {
            self.end(Presence::Falling);
            self.give_up_stale_ticket();
            return self.me;
        }
        self.me.alarm.step = Clock::NEVER;
        if let Some(start) = self.mind.stack.awaited_start() {
            if start.reacts > self.now() {
                self.me.alarm.step = start.reacts;
                return self.me;
            }
            self.mind.stack.truncate(0);
            // An `at` that fell within the delay still happens, late.
            let callbacks = &self.scenario.agents[self.me.identity.agent].callbacks;
            self.arm(callbacks, Owner::Person, start.spawned);
            if let Some(plan) = start.plan {
                self.push(plan, Role::Plan, start.spawned);
            }
        }
        self.update_situations();
        self.fire_watches();
        let action_speed = if self.me.body.is_here() {
            self.choose_aim()
        } else {
            None
        };
        self.give_up_stale_ticket();
        if self.me.body.is_here() {
            self.commit(action_speed);
        }
        self.me.body.arrived = false;
        self.me
    }

    /// Gives the speed, if an action sets it.
    fn choose_aim(&mut self) -> Option<f32> {
        if let Some(depth) = self
            .mind
            .stack
            .iter()
            .position(|frame| frame.role == Role::Callback)
            && self.run_callback(depth)
        {
            self.mind.end_action();
            return None;
        }
        // The plan goes first if it had the last step, since they may have arrived.
        let was_on_plan = self
            .mind
            .extras
            .action
            .is_none_or(|action| action.motion.is_none());
        if was_on_plan {
            self.run_plan();
        }
        if self.me.body.is_here() {
            self.advance_graph();
        }
        if let Some(motion) = self.mind.extras.action.and_then(|action| action.motion) {
            self.aim = motion.aim;
            self.goal = None;
            return Some(motion.speed);
        }
        if !was_on_plan {
            self.run_plan();
        }
        None
    }

    fn run_plan(&mut self) {
        self.aim = Aim::Stand;
        self.goal = None;
        self.is_planning = true;
        self.run();
        self.is_planning = false;
    }

    /// Turns the aim into their intent, at the pace that their type and their situations set.
    fn commit(&mut self, action_speed: Option<f32>) {
        let scenario = self.scenario;
        let agent = &scenario.agents[self.me.identity.agent];
        let situations = self.mix().situations_in(self.mind.parts);
        let paces = situations
            .map(|id| &scenario.mixer.situations[id].pace)
            .chain([&agent.pace]);
        let pace: f64 = paces
            .flatten()
            .map(|pace| self.watch(pace).max(0.0))
            .product();
        let top_speed = agent.max_speed.as_ref();
        let top_speed = top_speed.map_or(TOP_SPEED, |top| {
            draw(top, self.mind.key, Purpose::MaxSpeed) as f32
        });
        let speed = (action_speed.unwrap_or(self.mind.free_speed) * pace as f32).min(top_speed);
        let speed = speed * self.wait_in_goal();
        self.mind.own_speed = speed;

        // Being made to stand still is waiting, and not being stuck.
        let aim = if speed == 0.0 { Aim::Hold } else { self.aim };
        let id = self.id();
        if (aim == Aim::Wander) != (self.me.intent.aim == Aim::Wander) {
            self.emit(Event::Wanders {
                id,
                now: aim == Aim::Wander,
            });
        }
        if self.goal != self.mind.goal {
            self.mind.goal = self.goal;
            self.emit(Event::SetOut {
                id,
                goal: self.goal,
            });
        }
        self.me.intent = Intent { aim, speed };
    }
}
