//! Carries out plans and the bodies of callbacks.

use super::thinker::Thinker;
use crate::Event;
use crate::body::{Intent, Presence};
use crate::host::Call;
use crate::mind::{Frame, Owner, Pending, Role};
use std::num::NonZeroU32;
use throng_bundle::{Expr, Op, Target, holds};

/// Deeper than any compiled program nests.
const MAX_FRAMES: usize = 10_000;

/// What came of one op.
pub(super) enum Flow {
    Done,
    /// It takes time.
    Waits,
    /// It has changed the frames itself.
    Moved,
}

impl Thinker<'_> {
    pub(super) fn push(&mut self, routine: u32, role: Role, since: u32) {
        let owner = Owner::Frame(self.mind.frames.len() as u32);

        self.mind.frames.push(Frame {
            routine,
            op: 0,
            role,
            pending: Pending::Nothing,
        });
        self.arm(
            &self.scenario.program.routines.raw[routine as usize].callbacks,
            owner,
            since,
        );
    }

    /// Drops the frames from this depth on, with their callbacks.
    fn unwind(&mut self, depth: usize) {
        self.mind.frames.truncate(depth);
        if let Some(extras) = self.mind.extras.if_any() {
            extras.watches.retain(
                |watch| !matches!(watch.owner, Owner::Frame(owner) if owner as usize >= depth),
            );
        }
    }

    pub(super) fn top(&mut self) -> &mut Frame {
        self.mind.frames.last_mut().expect("an op runs in a frame")
    }

    fn next_op(&mut self) {
        if let Some(frame) = self.mind.frames.last_mut() {
            (frame.op, frame.pending) = (frame.op + 1, Pending::Nothing);
        }
    }

    /// Runs until something takes time, or only `depth` frames are left.
    pub(super) fn run(&mut self, depth: usize) {
        while self.mind.frames.len() > depth && self.advance() {}
    }

    /// Runs the callback at this depth and all above it. Says whether it is still under way.
    pub(super) fn run_callback(&mut self, depth: usize) -> bool {
        while self
            .mind
            .frames
            .get(depth)
            .is_some_and(|frame| frame.role == Role::Callback)
        {
            if !self.advance() {
                return true;
            }
        }
        false
    }

    /// Carries out one op, and says whether there is time for another.
    fn advance(&mut self) -> bool {
        (self.intent, self.goal) = (Intent::Stand, None);
        if self.fuel == 0 || !self.body.is_here() || self.mind.frames.len() > MAX_FRAMES {
            self.wake_at(0);
            return false;
        }
        self.fuel -= 1;
        let frame = *self.top();
        let flow = match self.scenario.program.routines.raw[frame.routine as usize]
            .ops
            .get(frame.op as usize)
        {
            Some(op) => self.execute(op, frame.pending).unwrap_or(Flow::Waits),
            None => self.end_routine(frame.role),
        };
        if matches!(flow, Flow::Done) {
            self.next_op();
        }
        !matches!(flow, Flow::Waits)
    }

    fn end_routine(&mut self, role: Role) -> Flow {
        let now = self.now();
        if let Role::Loop(left, began) = role {
            if began == now {
                self.wake_at(0);
                return Flow::Waits;
            }
            let more = left.map(|left| NonZeroU32::new(left.get() - 1));
            if more != Some(None) {
                *self.top() = Frame {
                    op: 0,
                    role: Role::Loop(more.flatten(), now),
                    ..*self.top()
                };
                return Flow::Moved;
            }
        }
        self.unwind(self.mind.frames.len() - 1);
        // A callback interrupted the op beneath it; anything else was that op.
        if role == Role::Callback {
            Flow::Moved
        } else {
            Flow::Done
        }
    }

    /// Leaves, or falls.
    pub(super) fn end(&mut self, presence: Presence) {
        let (id, leaves) = (self.body.id, presence == Presence::Leaving);
        // Their situations cease to apply. `on exit` runs as far as it takes no time.
        self.is_ending = true;
        super::situations_of(self.mix(), self.mind.parts)
            .for_each(|situation| self.exit_from(situation));
        self.unwind(0);
        self.body.presence = presence;
        self.body.intent = if leaves && self.body.arrived {
            Intent::Ahead
        } else {
            Intent::Hold
        };
        self.set_state(None);
        self.emit(if leaves {
            Event::Left {
                id: crate::PersonId(id),
            }
        } else {
            Event::Fell {
                id: crate::PersonId(id),
            }
        });
    }

    pub(super) fn finite(&mut self, expr: &Expr) -> Option<f64> {
        Some(self.drawn(expr)).filter(|value| value.is_finite())
    }

    /// None after a fault.
    fn execute(&mut self, op: &Op, pending: Pending) -> Option<Flow> {
        let (id, now) = (self.body.id, self.now());
        match op {
            Op::Go(_) | Op::Place(_) | Op::Switch(_) | Op::Leave if self.is_ending => {
                return Some(Flow::Waits);
            }
            Op::Go(target) => return self.go(target, pending),
            Op::Wait(time) => return self.last(time, pending, Intent::Stand),
            Op::Wander(Some(time)) => return self.last(time, pending, Intent::Wander),
            Op::Wander(None) => {
                self.intent = Intent::Wander;
                return Some(Flow::Waits);
            }
            Op::WaitUntil(condition) => {
                return Some(if holds(self.watch(condition)) {
                    Flow::Done
                } else {
                    Flow::Waits
                });
            }
            Op::Place(target) => return Some(self.place(target, pending)),
            Op::Turn(angle) => {
                self.body.facing = self
                    .body
                    .facing
                    .turned(self.finite(angle)? as f32)
                    .unit_or(self.body.facing)
            }
            Op::Leave => {
                self.end(Presence::Leaving);
                return Some(Flow::Waits);
            }
            Op::SetGlobal(global, value) => {
                let value = self.finite(value)?;
                self.shared_mut()
                    .into_iter()
                    .for_each(|shared| shared.globals[(*global).0 as usize] = value);
            }
            Op::SetMemory(slot, value) => {
                let value = self.finite(value)?;
                // Its own conditions may read this, and they have been looked at already.
                if self
                    .mind
                    .extras
                    .memory
                    .get_mut((*slot).0 as usize)
                    .is_some_and(|own| std::mem::replace(own, value) != value)
                {
                    self.wake_at(0);
                }
            }
            Op::JumpUnless(condition, _) if holds(self.drawn(condition)) => {}
            Op::Jump(to) | Op::JumpUnless(_, to) => {
                self.top().op = *to;
                return Some(Flow::Moved);
            }
            Op::Repeat(count, routine) => {
                let left = match count {
                    Some(count) => NonZeroU32::new(self.finite(count)?.round() as u32).map(Some),
                    None => Some(None),
                };
                if let Some(left) = left {
                    self.push((*routine).0, Role::Loop(left, now), now);
                    return Some(Flow::Moved);
                }
            }
            Op::Do(plan) => {
                self.push((*plan).0, Role::Plan, now);
                return Some(Flow::Moved);
            }
            // Plans that switch to each other at once go round once a step.
            Op::Switch(_) if self.switches > 0 && self.top().role != Role::Callback => {
                self.wake_at(0);
                return Some(Flow::Waits);
            }
            Op::Switch(plan) => {
                self.unwind(0);
                self.switches += 1;
                self.mind.end_act();
                self.push((*plan).0, Role::Plan, now);
                return Some(Flow::Moved);
            }
            Op::Log(message) => self.emit(Event::Logged {
                id: crate::PersonId(id),
                message: *message,
            }),
            Op::Call(function, arguments) => {
                let arguments: Vec<f64> = arguments
                    .iter()
                    .map(|argument| self.finite(argument))
                    .collect::<Option<_>>()?;
                let (time, caller) = (
                    self.world.clock.time(),
                    (id > 0).then_some((id, self.body.map, self.body.position)),
                );
                if let Some(shared) = self.shared_mut() {
                    shared.functions[(*function).0 as usize](Call {
                        arguments: &arguments,
                        time,
                        caller: caller.map(|(id, map, p)| {
                            (crate::PersonId(id), throng_bundle::MapId(map), p)
                        }),
                        globals: throng_bundle::TableSlice::from_mut(&mut shared.globals),
                    });
                }
            }
        }
        Some(Flow::Done)
    }

    /// Keeps up an intent for a time. An interruption does not stop the clock.
    fn last(&mut self, time: &Expr, pending: Pending, intent: Intent) -> Option<Flow> {
        let until = if let Pending::Until(step) = pending {
            step
        } else {
            self.world.clock.after(self.finite(time)?)
        };
        if until <= self.now() {
            return Some(Flow::Done);
        }
        (self.top().pending, self.intent) = (Pending::Until(until), intent);
        self.wake_at(until);
        Some(Flow::Waits)
    }

    fn go(&mut self, target: &Target, pending: Pending) -> Option<Flow> {
        let index = self.settle_on(target, pending);
        let goal = &self.scenario.goals.raw[index as usize];
        self.goal = Some(index);
        let flow = match &goal.service {
            Some(service) if goal.map == throng_bundle::MapId(self.body.map) => {
                self.visit(index, service)?
            }
            _ if self.has_come_by(goal.routes.raw[self.body.agent as usize].0) => Flow::Done,
            _ => Flow::Waits,
        };
        if matches!(flow, Flow::Done) {
            self.entered = Some(index).filter(|_| goal.service.is_none());
            self.emit(Event::Arrived {
                id: crate::PersonId(self.body.id),
                goal: throng_bundle::GoalId(index),
            });
        }
        Some(flow)
    }

    /// Whether it is at the end of a route. If not, it sets out on it.
    pub(super) fn has_come_by(&mut self, route: u32) -> bool {
        let (body, route) = (self.body, self.route_here(route));
        self.intent = Intent::Follow(route);
        let is_on_map = self.scenario.routes.raw[route as usize].map
            == throng_bundle::MapId(body.map)
            && self.scenario.ends_on_map(throng_bundle::RouteId(route));
        (body.arrived && body.intent == self.intent)
            || (is_on_map
                && self
                    .world
                    .bundle
                    .end_of(throng_bundle::RouteId(route))
                    .contains(body.position))
    }

    /// The same way on its own map, if there is one.
    pub(super) fn route_here(&self, route: u32) -> u32 {
        (self
            .scenario
            .route_on(
                throng_bundle::RouteId(route),
                throng_bundle::MapId(self.body.map),
            )
            .unwrap_or(throng_bundle::RouteId(route)))
        .0
    }
}
