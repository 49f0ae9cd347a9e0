//! What a step tells its observers.

use crate::people::PersonId;
use serde::{Deserialize, Serialize};
use throng_bundle::{
    ActionNameId, AgentTypeId, BottleneckId, DoorId, GoalId, HazardId, LiftId, MapId, MessageId,
    OpeningId, RoutineId, SituationId, SpawnId, StairsId, StateId,
};
use throng_layers::Vec2;

/// Something that happened at the end of the last step. `id` is whom it happened to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Event {
    Spawned {
        id: PersonId,
        agent: AgentTypeId,
        spawn: SpawnId,
        map: MapId,
        position: Vec2,
        radius: f32,
    },
    /// They make for this goal now, or for none.
    SetOut {
        id: PersonId,
        goal: Option<GoalId>,
    },
    /// They begin a `go` that has a `quickest` in it, which is this op of this routine.
    Compares {
        id: PersonId,
        routine: RoutineId,
        op: u32,
    },
    Arrived {
        id: PersonId,
        goal: GoalId,
    },
    Left {
        id: PersonId,
    },
    /// They have become a casualty.
    Fell {
        id: PersonId,
    },
    /// Doors or hazards leave them no way, or do so no longer.
    CutOff {
        id: PersonId,
        now: bool,
    },
    Door {
        door: DoorId,
        open: bool,
    },
    /// Both radii are 0 when the hazard is gone.
    Hazard {
        hazard: HazardId,
        inner: f32,
        outer: f32,
    },
    Congestion {
        bottleneck: BottleneckId,
        now: bool,
    },
    /// Sent to each member of a group at the start, and whenever its leader changes.
    /// A leader follows themselves.
    Follows {
        id: PersonId,
        leader: PersonId,
    },
    /// They stepped onto a flight or off it, at one of its ends.
    Stepped {
        id: PersonId,
        stairs: StairsId,
        is_top: bool,
        onto: bool,
    },
    /// They are on this map now, by `place`, by a lift or by stairs. On stairs, `Stepped` follows.
    Placed {
        id: PersonId,
        map: MapId,
        position: Vec2,
    },
    /// They weighed the way through an opening, or with None the walk to a goal in their room.
    /// The ways of one choice come together, the chosen one first. All three times are in seconds.
    Weighed {
        id: PersonId,
        opening: Option<OpeningId>,
        is_chosen: bool,
        walk: f32,
        queue: f32,
        to_go: f32,
    },
    /// A flight can be entered now, or no longer.
    Stairs {
        stairs: StairsId,
        open: bool,
    },
    /// A lift's doors begin to open at a floor, or have shut and the car may leave.
    LiftDoors {
        lift: LiftId,
        map: MapId,
        open: bool,
    },
    /// They step into a car, so many steps after they joined its queue.
    Boarded {
        id: PersonId,
        lift: LiftId,
        steps: u32,
    },
    /// They have stepped out of it.
    Alighted {
        id: PersonId,
        lift: LiftId,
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
    Began {
        id: PersonId,
        agent: AgentTypeId,
        action: ActionNameId,
    },
    Logged {
        id: PersonId,
        message: MessageId,
    },
    /// They joined the line of a service point.
    Joined {
        id: PersonId,
        goal: GoalId,
    },
    /// They left that line without being served.
    Reneged {
        id: PersonId,
        goal: GoalId,
    },
    /// They were called to a server, after waiting so many steps.
    Called {
        id: PersonId,
        goal: GoalId,
        steps: u32,
    },
    /// Their service ended, so many steps after they were called.
    Served {
        id: PersonId,
        goal: GoalId,
        steps: u32,
    },
}
