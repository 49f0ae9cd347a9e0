//! Plans and callbacks, compiled.

use crate::ids::*;
use crate::{Expr, Target};
use serde::{Deserialize, Serialize};
use throng_layers::Outline;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Program {
    /// The plans first, in the order of their declarations.
    pub routines: Table<RoutineId, Routine>,
    pub callbacks: Table<CallbackId, Callback>,
    /// The callbacks that stand at top level.
    pub top_level: Vec<CallbackId>,
    pub globals: Table<GlobalId, Global>,
    /// The names of the agents' own variables. Types that use one name share its slot.
    pub memory: Table<VariableId, String>,
    /// Expressions that are the same for everyone. They are worked out once a step, and a change wakes everyone.
    pub watched: Table<WatchedId, Expr>,
    /// The regions that expressions ask about.
    pub areas: Table<AreaId, Area>,
    /// The functions that `call` needs from the embedding program.
    pub functions: Table<FunctionId, String>,
    /// The texts of `log`.
    pub messages: Table<MessageId, String>,
}

impl Program {
    pub fn global(&self, name: &str) -> Option<GlobalId> {
        self.globals.position(|global| global.name == name)
    }
}

/// A region that an expression asks about.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Area {
    pub map: MapId,
    pub outline: Outline,
}

/// A plan, or the body of a callback or of a `repeat`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Routine {
    pub ops: Vec<Op>,
    /// In force for as long as the routine is.
    pub callbacks: Vec<CallbackId>,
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

/// An expression that must be kept up with, and how.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Live {
    pub expr: Expr,
    pub changes: Changes,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Changes {
    /// Only by the agent's own doing, so only while it is awake anyway.
    WhileAwake,
    /// With this one of [`Program::watched`].
    With(WatchedId),
    /// At any step.
    Always,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Callback {
    pub trigger: Trigger,
    pub routine: RoutineId,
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
pub struct Global {
    pub name: String,
    pub initial: Expr,
    pub is_signal: bool,
    /// Its values are true and false.
    pub is_condition: bool,
    pub unit: String,
}
