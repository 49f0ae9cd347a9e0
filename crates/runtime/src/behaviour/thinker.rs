//! What one person reads and writes while they think. The modules after this one add the steps of
//! their turn to [`Thinker`].

use super::draw::Draw;
use super::mind::{Mind, Watch};
use super::queues::{Queue, Request};
use super::state::{Alarm, Fault, Shared};
use crate::column::{Column, Row};
use crate::event::Event;
use crate::groups::Groups;
use crate::host::Function;
use crate::movement::Footing;
use crate::people::{Aim, Body, Identity, Intent, PersonId, PersonRef};
use crate::random::{Purpose, Stream};
use crate::surroundings::{Enquiry, Finder, Reach, Ways, World};
use std::sync::atomic::AtomicU32;
use throng_bundle::{
    ActionNameId, AreaId, Changes, Edge, Expr, FunctionId, GoalId, Live, Mix, RouteId, Scenario,
    Table, WatchedId,
};
use throng_layers::{Terrain, Vec2};

/// Statements that one person may carry out in one step. Any more wait for the next step, so no
/// script can hang a run.
const FUEL: u32 = 10_000;

/// An area whose people have not been counted at this instant.
pub(super) const UNCOUNTED: u32 = u32::MAX;

/// What behaviour reads of the other systems, and of the embedding program.
#[derive(Clone, Copy)]
pub(crate) struct Around<'a> {
    pub world: World<'a>,
    pub ways: &'a Ways,
    pub finder: Option<&'a Finder>,
    pub footing: Footing<'a>,
    pub groups: &'a Groups,
    pub functions: &'a Table<FunctionId, Function>,
    /// The person whose draws are recorded.
    pub traced: Option<PersonId>,
}

/// What all thinkers read. None of it changes while they think in parallel.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub around: &'a Around<'a>,
    pub identities: &'a Column<Identity>,
    pub bodies: &'a Column<Body>,
    pub queues: &'a Table<GoalId, Queue>,
    /// The values of the watched expressions at the start of this instant, once they are known.
    pub watched: Option<&'a Table<WatchedId, f64>>,
    /// The people in each area, counted when first asked for.
    pub counts: &'a Table<AreaId, AtomicU32>,
}

pub(super) enum Access<'a> {
    Read(&'a Shared),
    Write(&'a mut Shared),
}

/// A copy of one person's row. The others still see the row as it was.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    pub row: Row,
    pub identity: Identity,
    pub body: Body,
    pub intent: Intent,
    pub alarm: Alarm,
}

impl Subject {
    /// The stand-in that top-level callbacks run with. It has no row.
    pub(super) fn nobody() -> Subject {
        Subject {
            row: Row(u32::MAX),
            identity: Identity::default(),
            body: Body::default(),
            intent: Intent::default(),
            alarm: Alarm::default(),
        }
    }
}

/// What came of one op.
pub(super) enum Flow {
    Done,
    /// It takes time.
    Waits,
    /// It has changed the stack itself.
    Moved,
}

/// What an action would change, as the sensors see it.
#[derive(Clone, Copy)]
pub(super) struct Prospect {
    pub displacement: Vec2,
    /// A unit vector, or zero for standing still.
    pub direction: Vec2,
}

/// An action that may be drawn.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub edge: Edge,
    pub name: ActionNameId,
    pub weight: f64,
    pub prospect: Prospect,
    /// The paper's v for the inclination at hand.
    pub value: f64,
    /// The product of the factors so far is `product` times e to the `exponent`.
    /// A plain product would underflow.
    pub product: f64,
    pub exponent: f64,
}

/// What thinking gives, apart from the thinker's own row.
#[derive(Default)]
pub(super) struct Output {
    pub events: Vec<Event>,
    pub requests: Vec<Request>,
    pub fault: Option<Fault>,
    pub draw: Option<Draw>,
    /// Buffers that a turn borrows.
    pub fired: Vec<Watch>,
    pub candidates: Vec<Candidate>,
}

pub(super) struct Thinker<'a> {
    pub context: Context<'a>,
    pub world: &'a World<'a>,
    pub scenario: &'a Scenario,
    pub access: Access<'a>,
    pub mind: &'a mut Mind,
    pub me: Subject,
    pub output: &'a mut Output,
    pub random: Stream,
    /// What they have decided so far.
    pub aim: Aim,
    /// The goal that this aim is for.
    pub goal: Option<GoalId>,
    /// The goal that they have walked into at this instant.
    pub entered: Option<GoalId>,
    /// How many more statements they may carry out in this step.
    pub fuel: u32,
    /// How often they have switched plans in this step.
    pub switches: u32,
    /// They are leaving or falling.
    pub is_ending: bool,
    /// They are carrying out their plan, and no callback.
    pub is_planning: bool,
}

impl<'a> Thinker<'a> {
    pub(super) fn new(
        context: Context<'a>,
        access: Access<'a>,
        mind: &'a mut Mind,
        me: Subject,
        output: &'a mut Output,
    ) -> Self {
        let world = &context.around.world;
        Thinker {
            context,
            world,
            scenario: &world.bundle.scenario,
            access,
            random: Stream::new(mind.key, Purpose::Condition).occasion(world.clock.steps),
            mind,
            me,
            output,
            aim: Aim::Stand,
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

    pub(super) fn id(&self) -> PersonId {
        self.me.identity.id
    }

    pub(super) fn person(&self) -> PersonRef<'_> {
        let Subject {
            row,
            identity,
            body,
            intent,
            ..
        } = &self.me;
        PersonRef {
            row: *row,
            identity,
            body,
            intent,
        }
    }

    pub(super) fn terrain(&self) -> &'a Terrain {
        self.world.terrain(self.me.body.map)
    }

    /// Their type's graph, merged with those of the situations where they are.
    pub(super) fn mix(&self) -> &'a Mix {
        self.world
            .bundle
            .mix(self.mind.zone, self.me.identity.agent)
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

    /// How the network leads from here to the end of a route on their map. None if the route's
    /// field is to be asked. The seconds are worked out only if it `is_timed`.
    pub(super) fn reach(&self, route: RouteId, is_timed: bool, is_current: bool) -> Option<Reach> {
        let wayfinding = self.world.surroundings.wayfinding.as_ref()?;
        let finder = self
            .context
            .around
            .finder
            .filter(|_| is_timed || wayfinding.is_changed_for(self.me.row))?;
        let speed = is_timed.then_some(self.mind.free_speed);
        let enquiry = Enquiry { speed, is_current };
        wayfinding.reach(self.world.bundle, finder, route, self.person(), enquiry)
    }

    /// How far they keep their centre from walls.
    pub(super) fn girth(&self) -> f32 {
        self.scenario.movement.girth(self.me.body.radius)
    }

    /// Whether no wall, shut door or hazard lies on their straight way to a point.
    pub(super) fn has_clear_way_to(&self, p: Vec2) -> bool {
        let here = self.me.body.position;
        self.terrain().has_clear_way(here, p, self.girth())
            && !self.world.obstructs(self.person(), p)
    }

    /// Sees to it that they think again at this step at the latest.
    pub(super) fn wake_at(&mut self, step: u32) {
        self.me.alarm.step = self.me.alarm.step.min(step.max(self.now() + 1));
    }

    pub(super) fn wake_next_step(&mut self) {
        self.wake_at(0);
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

    /// The count of draws that the statement under way uses. The members of a group draw the same
    /// numbers in their plan, and so take the same turns in it.
    pub(super) fn statement_draws(&mut self) -> &mut u32 {
        let is_shared = self.mind.group().is_some() && self.is_planning;
        let draws = &mut self.mind.draws;
        if is_shared {
            &mut draws.group_plan
        } else {
            &mut draws.statements
        }
    }

    /// Runs `work` with the random numbers of the nth draw of their statements, which do not depend
    /// on when that is. Also says whether it used any.
    pub(super) fn with_draw<T>(
        &mut self,
        occasion: u32,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, bool) {
        let group = self.mind.group().filter(|_| self.is_planning);
        let key = group.map_or(self.mind.key, |group| {
            self.context.around.groups.all[group].key
        });
        let stream = Stream::new(key, Purpose::Statement).occasion(occasion);
        let of_the_step = std::mem::replace(&mut self.random, stream);
        let result = work(self);
        let has_drawn = std::mem::replace(&mut self.random, of_the_step) != stream;
        (result, has_drawn)
    }

    pub(super) fn count_draw(&mut self) {
        let draws = self.statement_draws();
        *draws = draws.wrapping_add(1);
    }

    /// A value with the next random numbers of their statements.
    pub(super) fn drawn(&mut self, expr: &Expr) -> f64 {
        let occasion = *self.statement_draws();
        let (value, has_drawn) = self.with_draw(occasion, |this| this.value_of(expr));
        if has_drawn {
            self.count_draw();
        }
        value
    }

    /// The same, or None after a fault.
    pub(super) fn finite(&mut self, expr: &Expr) -> Option<f64> {
        Some(self.drawn(expr)).filter(|value| value.is_finite())
    }

    /// The value now. It also sees to it that they wake when that may have changed.
    pub(super) fn watch(&mut self, live: &Live) -> f64 {
        let value = self.value_of(&live.expr);
        let may_change_unseen = match live.changes {
            Changes::WhileAwake => false,
            // Someone has changed it in this very step, and may change it back before anyone is
            // woken for it.
            Changes::With(watched) => self
                .context
                .watched
                .is_some_and(|seen| seen[watched].to_bits() != value.to_bits()),
            Changes::Always => true,
        };
        if may_change_unseen {
            self.wake_next_step();
        }
        value
    }
}
