//! One agent's turn to think: situations, then callbacks, then its graph or its plan.

use super::{Access, Output, Shared, World};
use crate::Event;
use crate::body::{Body, Intent, Presence};
use crate::clock::Clock;
use crate::mind::{Mind, Owner, Role};
use crate::random::{Purpose, Stream, draw};
use crate::stuck::Progress;
use throng_bundle::{Changes, Expr, Live, Scenario};

/// Statements that one agent may carry out in one step. Any more wait for the next, so nothing can hang a run.
const FUEL: u32 = 10_000;

pub(super) struct Thinker<'a> {
    pub world: World<'a>,
    pub scenario: &'a Scenario,
    pub access: Access<'a>,
    pub mind: &'a mut Mind,
    /// A copy: the others still see the body as it was.
    pub body: Body,
    pub output: &'a mut Output,
    pub random: Stream,
    /// What it has decided so far, and the goal that this is for.
    pub intent: Intent,
    pub goal: Option<u32>,
    /// The goal that it has walked into at this instant.
    pub entered: Option<u32>,
    pub fuel: u32,
    pub switches: u32,
    /// It is leaving or falling.
    pub is_ending: bool,
    /// It is carrying out its plan, and no callback.
    pub is_planning: bool,
}

impl<'a> Thinker<'a> {
    pub(super) fn new(
        world: World<'a>,
        access: Access<'a>,
        mind: &'a mut Mind,
        body: Body,
        output: &'a mut Output,
    ) -> Self {
        let (scenario, random) = (
            &world.bundle.scenario,
            Stream::new(mind.key, Purpose::Condition).occasion(world.clock.steps),
        );
        Thinker {
            world,
            scenario,
            access,
            mind,
            body,
            output,
            random,
            intent: Intent::Stand,
            goal: None,
            entered: None,
            fuel: FUEL,
            switches: 0,
            is_ending: false,
            is_planning: false,
        }
    }

    pub(super) fn now(&self) -> u32 {
        self.world.clock.steps
    }

    pub(super) fn shared(&self) -> &Shared {
        match &self.access {
            Access::Read(shared) => shared,
            Access::Write(shared) => shared,
        }
    }

    /// The compiler lets only those who take turns change anything shared.
    pub(super) fn shared_mut(&mut self) -> Option<&mut Shared> {
        match &mut self.access {
            Access::Read(_) => None,
            Access::Write(shared) => Some(shared),
        }
    }

    /// How far it keeps from walls.
    pub(super) fn girth(&self) -> f32 {
        self.scenario.movement.girth(self.body.radius)
    }

    pub(super) fn wake_at(&mut self, step: u32) {
        self.body.wake = self.body.wake.min(step.max(self.now() + 1));
    }

    pub(super) fn emit(&mut self, event: Event) {
        self.output.events.push(event);
    }

    /// For what is looked at again and again. Its random numbers belong to the step.
    pub(super) fn value_of(&mut self, expr: &Expr) -> f64 {
        if let Expr::Const(value) = expr {
            *value
        } else {
            expr.evaluate(self)
        }
    }

    /// Which of its counts of draws the statement under way uses. The members of a group draw the same numbers in
    /// their plan, and so take the same turns in it.
    pub(super) fn dice(&self) -> usize {
        let is_shared = self.mind.extras.party.is_some() && self.is_planning;
        if is_shared { 2 } else { 0 }
    }

    /// The random numbers of the nth draw of a statement, which do not depend on when that is.
    pub(super) fn statement_stream(&self, occasion: u32) -> Stream {
        let party = self.mind.extras.party.filter(|_| self.is_planning);
        Stream::new(
            party.map_or(self.mind.key, |party| {
                self.world.parties[party as usize].key
            }),
            Purpose::Statement,
        )
        .occasion(occasion)
    }

    /// Runs `work` with the next random numbers of the agent's statements.
    pub(super) fn drawing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let dice = self.dice();
        let stream = self.statement_stream(self.mind.draws[dice]);
        let stepwise = std::mem::replace(&mut self.random, stream);
        let result = work(self);
        self.mind.draws[dice] =
            self.mind.draws[dice].wrapping_add(u32::from(self.random != stream));
        self.random = stepwise;
        result
    }

    pub(super) fn drawn(&mut self, expr: &Expr) -> f64 {
        self.drawing(|this| this.value_of(expr))
    }

    /// The value now, seeing to it that the agent wakes when that may have changed.
    pub(super) fn watch(&mut self, live: &Live) -> f64 {
        let value = self.value_of(&live.expr);
        let is_stale = match live.changes {
            Changes::WhileAwake => false,
            // Someone has changed it in this very step, and it may be changed back before anyone is woken for it.
            Changes::With(index) => self
                .world
                .watched
                .get(index.0 as usize)
                .is_some_and(|seen| seen.to_bits() != value.to_bits()),
            Changes::Always => true,
        };
        if is_stale {
            self.wake_at(0);
        }
        value
    }

    pub(super) fn run_top_level(mut self, callback: u32) {
        if self.now() == 0 {
            self.arm(&[throng_bundle::CallbackId(callback)], Owner::Agent, 0);
        }
        self.run(0);
        self.fire_watches();
    }

    pub(super) fn think(mut self) -> Body {
        self.body.zone = (self
            .world
            .bundle
            .zone_at(throng_bundle::MapId(self.body.map), self.body.position))
        .0;
        if self.body.struck {
            self.end(Presence::Falling);
            self.give_up_stale_ticket();
            return self.body;
        }
        if let Some(birth) = self
            .mind
            .frames
            .birth()
            .filter(|birth| birth.reacts_at > self.now())
        {
            return Body {
                wake: birth.reacts_at,
                ..self.body
            };
        }
        self.body.wake = Clock::NEVER;
        if let Some(birth) = self.mind.frames.birth() {
            self.mind.frames.truncate(0);
            // An `at` that fell within the delay still happens, late.
            self.arm(
                &self.scenario.agents.raw[self.body.agent as usize].callbacks,
                Owner::Agent,
                birth.step,
            );
            birth
                .plan
                .into_iter()
                .for_each(|plan| self.push(plan, Role::Plan, birth.step));
        }
        self.update_situations();
        self.fire_watches();
        let own_speed = if self.body.is_here() {
            self.choose_intent()
        } else {
            None
        };
        self.give_up_stale_ticket();
        if self.body.is_here() {
            self.commit(own_speed);
        }
        Body {
            arrived: false,
            ..self.body
        }
    }

    /// Gives the speed if an action sets it.
    fn choose_intent(&mut self) -> Option<f32> {
        if let Some(depth) = self
            .mind
            .frames
            .iter()
            .position(|frame| frame.role == Role::Callback)
            && self.run_callback(depth)
        {
            self.mind.end_act();
            return None;
        }
        // The plan first, if it had the last step: it may have arrived.
        let on_plan = self.mind.extras.act.is_none_or(|act| act.motion.is_none());
        if on_plan {
            self.run_plan();
        }
        if self.body.is_here() {
            self.advance_graph();
        }
        match self.mind.extras.act.and_then(|act| act.motion) {
            Some((intent, speed)) => {
                (self.intent, self.goal) = (intent, None);
                return Some(speed);
            }
            None if !on_plan => self.run_plan(),
            None => {}
        }
        None
    }

    fn run_plan(&mut self) {
        (self.intent, self.goal, self.is_planning) = (Intent::Stand, None, true);
        self.run(0);
        self.is_planning = false;
    }

    fn commit(&mut self, own_speed: Option<f32>) {
        let (id, scenario) = (self.body.id, self.scenario);
        let situations = super::situations_of(self.mix(), self.mind.parts)
            .map(|index| &scenario.mixer.situations.raw[index as usize].pace);
        let paces = situations
            .chain([&scenario.agents.raw[self.body.agent as usize].pace])
            .flatten();
        let pace: f64 = paces.map(|pace| self.watch(pace).max(0.0)).product();
        let top = scenario.agents.raw[self.body.agent as usize]
            .max_speed
            .as_ref()
            .map_or(100.0, |top| {
                draw(top, self.mind.key, Purpose::MaxSpeed) as f32
            });
        self.mind.pace = (own_speed.unwrap_or(self.mind.speed) * pace as f32).min(top);
        self.body.speed = self.mind.pace;

        self.take_a_seat();
        // Being made to stand still is waiting, and not being stuck.
        let intent = if self.body.speed == 0.0 {
            Intent::Hold
        } else {
            self.intent
        };
        if intent != self.body.intent {
            self.mind.progress = Progress::starting(self.now());
        }
        if (intent == Intent::Wander) != (self.body.intent == Intent::Wander) {
            self.emit(Event::Wanders {
                id: crate::PersonId(id),
                now: intent == Intent::Wander,
            });
        }
        if self.goal != self.mind.goal {
            self.mind.goal = self.goal;
            self.emit(Event::SetOut {
                id: crate::PersonId(id),
                goal: self.goal.map(throng_bundle::GoalId),
            });
        }
        self.body.intent = intent;
    }
}
