//! What a step tells its observers.

use crate::PersonId;
use throng_bundle::{
    ActionNameId, AgentTypeId, BottleneckId, DoorId, GoalId, HazardId, MapId, MessageId,
    SituationId, StairsId, StateId,
};

/// Something that happened at the end of the last step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    Spawned {
        id: PersonId,
        agent: AgentTypeId,
        map: MapId,
        radius: f32,
    },
    /// It makes for this goal now, or for none.
    SetOut {
        id: PersonId,
        goal: Option<GoalId>,
    },
    Arrived {
        id: PersonId,
        goal: GoalId,
    },
    Left {
        id: PersonId,
    },
    /// It has become a casualty.
    Fell {
        id: PersonId,
    },
    /// Doors or hazards leave it no way, or do so no longer.
    CutOff {
        id: PersonId,
        now: bool,
    },
    Door {
        door: DoorId,
        open: bool,
    },
    /// Both radii are 0 when it is gone.
    Hazard {
        hazard: HazardId,
        inner: f32,
        outer: f32,
    },
    Congestion {
        bottleneck: BottleneckId,
        now: bool,
    },
    /// In a group, from the start and whenever its leader changes. A leader follows themselves.
    Follows {
        id: PersonId,
        leader: PersonId,
    },
    /// Onto a flight or off it, at one of its ends.
    Stepped {
        id: PersonId,
        stairs: StairsId,
        is_top: bool,
        onto: bool,
    },
    /// By `place`, or by stairs.
    Placed {
        id: PersonId,
        map: MapId,
    },
    Wanders {
        id: PersonId,
        now: bool,
    },
    Situation {
        id: PersonId,
        situation: SituationId,
        now: bool,
    },
    State {
        id: PersonId,
        agent: AgentTypeId,
        from: Option<StateId>,
        to: Option<StateId>,
    },
    /// An action, by its name.
    Began {
        id: PersonId,
        agent: AgentTypeId,
        action: ActionNameId,
    },
    /// The id is 0 at top level.
    Logged {
        id: PersonId,
        message: MessageId,
    },
    /// A line at a service point.
    Joined {
        id: PersonId,
        goal: GoalId,
    },
    Reneged {
        id: PersonId,
        goal: GoalId,
    },
    /// To a server, after waiting so many steps.
    Called {
        id: PersonId,
        goal: GoalId,
        steps: u32,
    },
    /// So many steps after being called.
    Served {
        id: PersonId,
        goal: GoalId,
        steps: u32,
    },
}
