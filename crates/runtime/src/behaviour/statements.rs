//! Carries out plans and the bodies of callbacks.

use super::mind::Owner;
use super::stack::{Frame, Pending, Role};
use super::thinker::{Flow, Thinker};
use crate::event::Event;
use crate::host::{Call, Caller};
use crate::people::{Aim, Body, PersonId, Presence};
use std::num::NonZeroU32;
use throng_bundle::{Expr, FunctionId, Op, RouteId, RoutineId, Target, holds};

/// Deeper than any compiled program nests.
const MAX_FRAMES: usize = 10_000;

impl Thinker<'_> {
    /// Starts a routine. An `at` of its own before the step `since` is past.
    pub(super) fn push(&mut self, routine: RoutineId, role: Role, since: u32) {
        let owner = Owner::Frame(self.mind.stack.len() as u32);
        self.mind.stack.push(Frame {
            routine,
            op: 0,
            role,
            pending: Pending::Nothing,
        });
        self.arm(
            &self.scenario.program.routines[routine].callbacks,
            owner,
            since,
        );
    }

    /// Drops the frames from this depth on, with their callbacks.
    fn unwind(&mut self, depth: usize) {
        self.mind.stack.truncate(depth);
        if let Some(extras) = self.mind.extras.if_any() {
            extras.watches.retain(
                |watch| !matches!(watch.owner, Owner::Frame(owner) if owner as usize >= depth),
            );
        }
    }

    pub(super) fn top(&mut self) -> &mut Frame {
        self.mind.stack.last_mut().expect("an op runs in a frame")
    }

    fn next_op(&mut self) {
        if let Some(frame) = self.mind.stack.last_mut() {
            frame.op += 1;
            frame.pending = Pending::Nothing;
        }
    }

    /// Runs until something takes time, or the stack is empty.
    pub(super) fn run(&mut self) {
        while !self.mind.stack.is_empty() && self.advance() {}
    }

    /// Runs the callback at this depth and all above it. Says whether it is still under way.
    pub(super) fn run_callback(&mut self, depth: usize) -> bool {
        while self
            .mind
            .stack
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
        self.aim = Aim::Stand;
        self.goal = None;
        if self.fuel == 0 || !self.me.body.is_here() || self.mind.stack.len() > MAX_FRAMES {
            self.wake_next_step();
            return false;
        }
        self.fuel -= 1;
        let frame = *self.top();
        let flow = match self.scenario.program.routines[frame.routine]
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
        if let Role::Loop { turns, began } = role {
            if began == now {
                self.wake_next_step();
                return Flow::Waits;
            }
            let more = turns.map(|turns| NonZeroU32::new(turns.get() - 1));
            if more != Some(None) {
                *self.top() = Frame {
                    op: 0,
                    role: Role::Loop {
                        turns: more.flatten(),
                        began: now,
                    },
                    ..*self.top()
                };
                return Flow::Moved;
            }
        }
        self.unwind(self.mind.stack.len() - 1);
        // A callback interrupted the op beneath it; anything else was that op.
        if role == Role::Callback {
            Flow::Moved
        } else {
            Flow::Done
        }
    }

    /// Leaves, or falls.
    pub(super) fn end(&mut self, presence: Presence) {
        let id = self.id();
        let leaves = presence == Presence::Leaving;
        // Their situations cease to apply. `on exit` runs as far as it takes no time.
        self.is_ending = true;
        self.mix()
            .situations_in(self.mind.parts)
            .for_each(|situation| self.exit_from(situation));
        self.unwind(0);
        self.me.body.presence = presence;
        self.me.intent.aim = if leaves && self.me.body.arrived {
            Aim::Ahead
        } else {
            Aim::Hold
        };
        self.set_state(None);
        self.emit(if leaves {
            Event::Left { id }
        } else {
            Event::Fell { id }
        });
    }

    /// None after a fault.
    fn execute(&mut self, op: &Op, pending: Pending) -> Option<Flow> {
        let id = self.id();
        let now = self.now();
        match op {
            Op::Go(_) | Op::Place(_) | Op::Switch(_) | Op::Leave if self.is_ending => {
                return Some(Flow::Waits);
            }
            Op::Go(target) => return self.go(target, pending),
            Op::Wait(time) => return self.keep_up(time, pending, Aim::Stand),
            Op::Wander(Some(time)) => return self.keep_up(time, pending, Aim::Wander),
            Op::Wander(None) => {
                self.aim = Aim::Wander;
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
                self.me.body.facing = self
                    .me
                    .body
                    .facing
                    .turned(self.finite(angle)? as f32)
                    .unit_or(self.me.body.facing)
            }
            Op::Leave => {
                self.end(Presence::Leaving);
                return Some(Flow::Waits);
            }
            Op::SetGlobal(global, value) => {
                let value = self.finite(value)?;
                if let Some(shared) = self.shared_mut() {
                    shared.globals[*global] = value;
                }
            }
            Op::SetMemory(variable, value) => {
                let value = self.finite(value)?;
                // Their own conditions may read this, and have been looked at already.
                if self.mind.remember(*variable, value) {
                    self.wake_next_step();
                }
            }
            Op::JumpUnless(condition, _) if holds(self.drawn(condition)) => {}
            Op::Jump(to) | Op::JumpUnless(_, to) => {
                self.top().op = *to;
                return Some(Flow::Moved);
            }
            Op::Repeat(count, routine) => {
                let turns = match count {
                    Some(count) => NonZeroU32::new(self.finite(count)?.round() as u32).map(Some),
                    None => Some(None),
                };
                if let Some(turns) = turns {
                    self.push(*routine, Role::Loop { turns, began: now }, now);
                    return Some(Flow::Moved);
                }
            }
            Op::Do(plan) => {
                self.push(*plan, Role::Plan, now);
                return Some(Flow::Moved);
            }
            // Plans that switch to each other at once go round once a step.
            Op::Switch(_) if self.switches > 0 && self.top().role != Role::Callback => {
                self.wake_next_step();
                return Some(Flow::Waits);
            }
            Op::Switch(plan) => {
                self.unwind(0);
                self.switches += 1;
                self.mind.end_action();
                self.push(*plan, Role::Plan, now);
                return Some(Flow::Moved);
            }
            Op::Log(message) => self.emit(Event::Logged {
                id,
                message: *message,
            }),
            Op::Call(function, arguments) => self.call(*function, arguments)?,
        }
        Some(Flow::Done)
    }

    /// Calls a function of the embedding program. None after a fault.
    fn call(&mut self, function: FunctionId, arguments: &[Expr]) -> Option<()> {
        let arguments = arguments.iter().map(|argument| self.finite(argument));
        let arguments: Vec<f64> = arguments.collect::<Option<_>>()?;
        let Body { map, position, .. } = self.me.body;
        let caller = (self.id() != PersonId(0)).then_some(Caller {
            id: self.id(),
            map,
            position,
        });
        let function = &self.context.around.functions[function];
        let time = self.world.clock.time();
        if let Some(shared) = self.shared_mut() {
            function(Call {
                arguments: &arguments,
                time,
                caller,
                globals: &mut shared.globals,
            });
        }
        Some(())
    }

    /// Keeps up an aim for a time. An interruption does not stop the clock.
    fn keep_up(&mut self, time: &Expr, pending: Pending, aim: Aim) -> Option<Flow> {
        let until = if let Pending::Until(step) = pending {
            step
        } else {
            self.world.clock.after(self.finite(time)?)
        };
        if until <= self.now() {
            return Some(Flow::Done);
        }
        self.top().pending = Pending::Until(until);
        self.aim = aim;
        self.wake_at(until);
        Some(Flow::Waits)
    }

    fn go(&mut self, target: &Target, pending: Pending) -> Option<Flow> {
        if pending == Pending::Nothing && target.counts_crowds() {
            let Frame { routine, op, .. } = *self.top();
            let id = self.id();
            self.emit(Event::Compares { id, routine, op });
        }
        let picked = self.settle_on(target, pending);
        let goal = &self.scenario.goals[picked];
        self.goal = Some(picked);
        let flow = match &goal.service {
            Some(service) if goal.map == self.me.body.map => self.visit(picked, service)?,
            _ if self.has_come_by(goal.routes[self.me.identity.agent]) => Flow::Done,
            _ => Flow::Waits,
        };
        if matches!(flow, Flow::Done) {
            self.entered = Some(picked).filter(|_| goal.service.is_none());
            self.emit(Event::Arrived {
                id: self.id(),
                goal: picked,
            });
        }
        Some(flow)
    }

    /// Whether they are at the end of a route. If not, they set out on it.
    pub(super) fn has_come_by(&mut self, route: RouteId) -> bool {
        let body = &self.me.body;
        let route = self.scenario.route_on(route, body.map).unwrap_or(route);
        self.aim = Aim::Follow(route);
        let ends_here =
            self.scenario.routes[route].map == body.map && self.scenario.ends_on_map(route);
        (body.arrived && self.me.intent.aim == self.aim)
            || (ends_here && self.world.bundle.end_of(route).contains(body.position))
    }
}
