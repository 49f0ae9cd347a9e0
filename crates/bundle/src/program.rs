//! Plans and callbacks, compiled.

use crate::expr::Expr;
use crate::ids::*;
use crate::target::Target;
use crate::validate::{Scope, Validate, Verdict};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use throng_layers::Outline;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Program {
    /// The plans first, in the order of their declarations.
    pub routines: Table<RoutineId, Routine>,
    pub callbacks: Table<CallbackId, Callback>,
    /// The callbacks that stand at top level.
    pub top_level: Vec<CallbackId>,
    pub globals: Table<GlobalId, Global>,
    /// The names of people's own variables. Agent types that use one name share its id.
    pub memory: Table<VariableId, String>,
    /// Expressions that are the same for everyone. They are worked out once a step, and a change
    /// wakes everyone.
    pub watched: Table<WatchedId, Expr>,
    /// The regions that expressions ask about.
    pub areas: Table<AreaId, Area>,
    /// The functions that `call` needs from the embedding program.
    pub functions: Table<FunctionId, String>,
    /// The texts of `log`.
    pub messages: Table<MessageId, String>,
}

/// The place of an op, or the end of a routine.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    routine: RoutineId,
    op: u32,
}

impl Step {
    fn next(self) -> Step {
        Step {
            op: self.op + 1,
            ..self
        }
    }
}

impl Program {
    pub fn global(&self, name: &str) -> Option<GlobalId> {
        self.globals.position(|global| global.name == name)
    }

    /// The target of each `go` that a `leave` may follow with no other `go` between them.
    pub(crate) fn last_targets(&self) -> Vec<&Target> {
        let ops = || {
            self.routines.iter_enumerated().flat_map(|(routine, code)| {
                let steps = (0..).map(move |op| Step { routine, op });
                steps.zip(&code.ops)
            })
        };
        let mut before: BTreeMap<Step, Vec<Step>> = BTreeMap::new();
        for (step, op) in ops() {
            for next in self.successors(step, op) {
                before.entry(next).or_default().push(step);
            }
            // A routine that is run by another goes on in that one.
            if let Op::Do(routine) | Op::Repeat(_, routine) = *op {
                let op = self.routines[routine].ops.len() as u32;
                let ends = before.entry(step.next()).or_default();
                ends.push(Step { routine, op });
            }
        }
        let leaves = ops().filter(|(_, op)| matches!(op, Op::Leave));
        let mut pending: Vec<Step> = leaves.map(|(step, _)| step).collect();
        let mut targets = Vec::new();
        while let Some(step) = pending.pop() {
            match self.routines[step.routine].ops.get(step.op as usize) {
                Some(Op::Go(target)) => targets.push(target),
                Some(Op::Place(_)) => {}
                _ => pending.extend(before.remove(&step).unwrap_or_default()),
            }
        }
        targets
    }

    /// The ops that may be run straight after one.
    fn successors(&self, step: Step, op: &Op) -> Vec<Step> {
        let end = self.routines[step.routine].ops.len() as u32;
        let within = |op: u32| Step {
            op: op.min(end),
            ..step
        };
        match *op {
            Op::Leave => Vec::new(),
            Op::Jump(op) => vec![within(op)],
            Op::JumpUnless(_, op) => vec![within(op), step.next()],
            Op::Do(routine) | Op::Switch(routine) | Op::Repeat(_, routine) => {
                vec![Step { routine, op: 0 }]
            }
            _ => vec![step.next()],
        }
    }

    pub(crate) fn add_to(&self, scope: &mut Scope) {
        scope.add(&self.routines);
        scope.add(&self.callbacks);
        scope.add(&self.globals);
        scope.add(&self.memory);
        scope.add(&self.watched);
        scope.add(&self.areas);
        scope.add(&self.functions);
        scope.add(&self.messages);
    }
}

impl Validate for Program {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.routines.validate(scope)?;
        self.callbacks.validate(scope)?;
        self.top_level.validate(scope)?;
        self.globals.validate(scope)?;
        self.watched.validate(scope)?;
        self.areas.validate(scope)
    }
}

/// A region that an expression asks about.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Area {
    pub map: MapId,
    pub outline: Outline,
}

impl Validate for Area {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.map.validate(scope)
    }
}

/// A plan, or the body of a callback or of a `repeat`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Routine {
    pub ops: Vec<Op>,
    /// In force for as long as the routine is.
    pub callbacks: Vec<CallbackId>,
}

impl Validate for Routine {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.ops.validate(scope)?;
        self.callbacks.validate(scope)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Op {
    Go(Target),
    Wait(Expr),
    WaitUntil(Live),
    Wander(Option<Expr>),
    Turn(Expr),
    Place(Target),
    Leave,
    SetGlobal(GlobalId, Expr),
    SetMemory(VariableId, Expr),
    /// Goes to this op of the same routine.
    Jump(u32),
    JumpUnless(Expr, u32),
    /// Runs a routine so many times, or for ever.
    Repeat(Option<Expr>, RoutineId),
    Do(RoutineId),
    Switch(RoutineId),
    Log(MessageId),
    Call(FunctionId, Vec<Expr>),
}

impl Validate for Op {
    fn validate(&self, scope: &Scope) -> Verdict {
        match self {
            // A jump past the end ends the routine, and the runtime bounds the work of a step.
            Op::Leave | Op::Jump(_) => Ok(()),
            Op::Go(target) | Op::Place(target) => target.validate(scope),
            Op::Wait(expr) | Op::Turn(expr) | Op::JumpUnless(expr, _) => expr.validate(scope),
            Op::Wander(time) => time.validate(scope),
            Op::WaitUntil(condition) => condition.validate(scope),
            Op::SetGlobal(global, value) => global.validate(scope).and(value.validate(scope)),
            Op::SetMemory(variable, value) => variable.validate(scope).and(value.validate(scope)),
            Op::Repeat(count, routine) => routine.validate(scope).and(count.validate(scope)),
            Op::Do(routine) | Op::Switch(routine) => routine.validate(scope),
            Op::Log(message) => message.validate(scope),
            Op::Call(function, arguments) => {
                function.validate(scope).and(arguments.validate(scope))
            }
        }
    }
}

/// An expression that must be kept up with, and how.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Live {
    pub expr: Expr,
    pub changes: Changes,
}

impl Validate for Live {
    fn validate(&self, scope: &Scope) -> Verdict {
        if let Changes::With(watched) = self.changes {
            watched.validate(scope)?;
        }
        self.expr.validate(scope)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Changes {
    /// Only by the person's own doing, so only while they are awake anyway.
    WhileAwake,
    /// With this one of [`Program::watched`].
    With(WatchedId),
    /// At any step.
    Always,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Callback {
    pub trigger: Trigger,
    pub routine: RoutineId,
}

impl Validate for Callback {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.routine.validate(scope)?;
        match &self.trigger {
            Trigger::At(expr) | Trigger::Every(expr) => expr.validate(scope),
            Trigger::When(condition) => condition.validate(scope),
            Trigger::Enter | Trigger::Exit | Trigger::Stay => Ok(()),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Trigger {
    At(Expr),
    Every(Expr),
    When(Live),
    Enter,
    Exit,
    Stay,
}

/// A `var` or a `signal`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Global {
    pub name: String,
    pub initial: Expr,
    pub is_signal: bool,
    /// Its values are true and false.
    pub is_condition: bool,
    pub unit: String,
}

impl Validate for Global {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.initial.validate(scope)
    }
}
