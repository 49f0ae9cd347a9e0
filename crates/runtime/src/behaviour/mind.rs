//! The part of a person that only decisions touch. It stays in one place while the rows are sorted.

use super::queues::Ticket;
use super::stack::Stack;
use crate::groups::ActiveGroupId;
use crate::people::{Intent, MindId};
use serde::{Deserialize, Serialize};
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};
use throng_bundle::{
    ActionId, CallbackId, GoalId, Parts, SituationId, StateId, Table, VariableId, ZoneId,
};
use throng_layers::Vec2;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Mind {
    /// Keys their random numbers.
    pub(super) key: u64,
    pub(super) draws: Draws,
    /// The speed that they like to walk at.
    pub(super) free_speed: f32,
    /// The speed of their intent, before their group has had a say.
    pub own_speed: f32,
    pub(super) stack: Stack,
    /// The zone whose mix `parts` refers to.
    pub(super) zone: ZoneId,
    pub(super) parts: Parts,
    /// The goal that they were last reported to make for.
    pub goal: Option<GoalId>,
    pub(super) extras: LazyExtras,
}

// With the columns and the index, this keeps a plain walker under 300 bytes.
const _: () = assert!(size_of::<Mind>() <= 104);

/// How many times each part of a mind has drawn random numbers.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Draws {
    pub statements: u32,
    pub actions: u32,
    /// The statements of a plan that their group shares.
    pub group_plan: u32,
}

impl Mind {
    pub(crate) fn new(key: u64, free_speed: f32, stack: Stack) -> Mind {
        Mind {
            key,
            free_speed,
            stack,
            ..Mind::default()
        }
    }

    /// One of their own variables.
    pub(crate) fn recall(&self, variable: VariableId) -> f64 {
        self.extras
            .memory
            .get(usize::from(variable))
            .copied()
            .unwrap_or(f64::NAN)
    }

    /// Changes one of their own variables, and says whether its value is new.
    pub(crate) fn remember(&mut self, variable: VariableId, value: f64) -> bool {
        let place = self
            .extras
            .if_any()
            .and_then(|own| own.memory.get_mut(usize::from(variable)));
        place.is_some_and(|place| std::mem::replace(place, value) != value)
    }

    /// Makes room for so many variables, all 0.
    pub(crate) fn make_memory(&mut self, variables: usize) {
        self.extras.memory.resize(variables, 0.0);
    }

    pub(crate) fn group(&self) -> Option<ActiveGroupId> {
        self.extras.group
    }

    pub(crate) fn join(&mut self, group: ActiveGroupId) {
        self.extras.group = Some(group);
    }

    /// They are in a line, or being served.
    pub(crate) fn is_queueing(&self) -> bool {
        self.extras.ticket.is_some()
    }

    /// Ends the action under way, and gives it.
    pub(super) fn end_action(&mut self) -> Option<ActiveAction> {
        self.extras.if_any()?.action.take()
    }

    pub(super) fn stop_waiting(&mut self) {
        if let Some(extras) = self.extras.if_any() {
            extras.waiting = None;
        }
    }

    /// The goal of the statement under way.
    pub(super) fn making_for(&self) -> Option<GoalId> {
        self.stack.last()?.goal()
    }
}

/// The part of a mind that a plain walker does without.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Extras {
    pub group: Option<ActiveGroupId>,
    /// The callbacks in force, apart from `on`.
    pub watches: Vec<Watch>,
    /// Their own variables.
    pub memory: Vec<f64>,
    pub ticket: Option<Box<Ticket>>,
    pub state: Option<StateId>,
    pub action: Option<ActiveAction>,
    pub waiting: Option<Waiting>,
}

static NO_EXTRAS: Extras = Extras {
    group: None,
    watches: Vec::new(),
    memory: Vec::new(),
    ticket: None,
    state: None,
    action: None,
    waiting: None,
};

/// It reads as empty until it is first written to, and takes no memory until then.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct LazyExtras(Option<Box<Extras>>);

impl LazyExtras {
    /// For taking something away, which must not allocate.
    pub(super) fn if_any(&mut self) -> Option<&mut Extras> {
        self.0.as_deref_mut()
    }
}

impl Deref for LazyExtras {
    type Target = Extras;

    fn deref(&self) -> &Extras {
        self.0.as_deref().unwrap_or(&NO_EXTRAS)
    }
}

impl DerefMut for LazyExtras {
    fn deref_mut(&mut self) -> &mut Extras {
        self.0.get_or_insert_with(|| NO_EXTRAS.clone().into())
    }
}

/// A callback in force.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Watch {
    pub callback: CallbackId,
    pub owner: Owner,
    /// For `at` and `every`, when it is next due. For `when`, 1 if the condition last held.
    pub mark: f64,
}

/// What a callback is in force for as long as.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Owner {
    Person,
    /// The frame at this depth.
    Frame(u32),
    Situation(SituationId),
}

/// An action under way.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct ActiveAction {
    pub action: ActionId,
    /// The situation that brought it.
    pub situation: Option<SituationId>,
    /// The step at which it ends.
    pub until: u32,
    /// None to carry on with the plan.
    pub motion: Option<Intent>,
}

/// Someone's stay in a goal.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Waiting {
    pub goal: GoalId,
    pub stage: Stage,
    /// The step at which they next look where they are.
    pub looks: u32,
    /// The step from which they may search for a better place.
    pub searches: u32,
    /// How many searches in a row have found none.
    pub failures: u8,
    /// How often they have moved of late.
    pub moves: u8,
}

impl Waiting {
    pub(super) fn new(goal: GoalId) -> Waiting {
        Waiting {
            goal,
            stage: Stage::Arriving,
            looks: 0,
            searches: 0,
            failures: 0,
            moves: 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Stage {
    /// They have not picked a place yet.
    Arriving,
    /// They walk straight to a place, and give up at the step `until`.
    Walking { to: Vec2, until: u32 },
    /// They stand about here, and make room for others.
    Standing(Vec2),
    /// They keep to this place, since the crowd would nudge them over the goal's edge.
    Holding(Vec2),
    /// They are out of sight of the goal, and follow its route.
    Returning,
}

/// All minds. The place of someone who has left is used again, so memory follows the size of the
/// crowd and not the length of the run.
///
/// Only a person's own task takes their lock, so the locks are never contended. They let tasks that
/// go by rows reach minds that lie in another order.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Minds {
    all: Table<MindId, Mutex<Mind>>,
    unused: Vec<MindId>,
}

impl Clone for Minds {
    fn clone(&self) -> Minds {
        let all = self.all.keys().map(|id| Mutex::new(self.lock(id).clone()));
        Minds {
            all: all.collect(),
            unused: self.unused.clone(),
        }
    }
}

impl Minds {
    pub(crate) fn add(&mut self, mind: Mind) -> MindId {
        let Some(id) = self.unused.pop() else {
            return self.all.push_and_get_key(Mutex::new(mind));
        };
        self.all[id] = Mutex::new(mind);
        id
    }

    pub(crate) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn release(&mut self, id: MindId) {
        self.unused.push(id);
    }

    /// Brings these minds into the cache all at once.
    /// Taking their locks would wait for each in turn.
    pub(super) fn prefetch(&self, ids: impl Iterator<Item = MindId>) {
        let touched = ids.filter(|&id| self.all.get(id).is_some_and(Mutex::is_poisoned));
        std::hint::black_box(touched.count());
    }

    pub(crate) fn lock(&self, id: MindId) -> MutexGuard<'_, Mind> {
        self.all[id].lock().unwrap_or_else(PoisonError::into_inner)
    }
}
