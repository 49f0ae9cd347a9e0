//! The id of each table of a scenario.

use crate::validate::{Scope, Validate, Verdict};

pub use throng_layers::{MapId, Table, TableSlice};

/// Declares id types, each of which is valid when its table in the [`Scope`] has such a row.
macro_rules! table_ids {
    ($($(#[$doc:meta])* pub struct $name:ident($number:ty);)*) => {
        throng_layers::ids! { $($(#[$doc])* pub struct $name($number);)* }
        $(impl Validate for $name {
            fn validate(&self, scope: &Scope) -> Verdict {
                scope.holds(*self)
            }
        })*
    };
}

impl Validate for MapId {
    fn validate(&self, scope: &Scope) -> Verdict {
        scope.holds(*self)
    }
}

table_ids! {
    /// One of [`crate::Scenario::stairs`].
    pub struct StairsId(u32);
    /// One of [`crate::Scenario::lifts`].
    pub struct LiftId(u32);
    /// One of [`crate::Scenario::signs`].
    pub struct SignId(u32);
    /// One of [`crate::Scenario::goals`].
    pub struct GoalId(u32);
    /// One of [`crate::Scenario::routes`], and its field among [`crate::Bundle::fields`].
    pub struct RouteId(u32);
    /// One of [`crate::Scenario::agents`].
    pub struct AgentTypeId(u32);
    /// One of [`crate::Scenario::emotions`].
    pub struct EmotionId(u32);
    /// One of [`crate::Scenario::groups`].
    pub struct GroupId(u32);
    /// One of [`crate::Scenario::spawns`].
    pub struct SpawnId(u32);
    /// One of [`crate::Scenario::measures`].
    pub struct MeasureId(u32);
    /// One of [`crate::Scenario::attractions`].
    pub struct AttractionId(u32);
    /// One of [`crate::Scenario::figures`].
    pub struct FigureId(u32);
    /// One of [`crate::Bundle::rasters`].
    pub struct RasterId(u32);

    /// One of [`crate::Obstacles::doors`].
    pub struct DoorId(u32);
    /// One of [`crate::Obstacles::hazards`].
    pub struct HazardId(u32);
    /// One of [`crate::Obstacles::bottlenecks`].
    pub struct BottleneckId(u32);

    /// One of [`crate::Smoke::hazes`].
    pub struct HazeId(u32);
    /// One of [`crate::Smoke::fires`].
    pub struct FireId(u32);
    /// One of [`crate::Smoke::patches`].
    pub struct PatchId(u32);

    /// One of [`crate::Network::rooms`].
    pub struct RoomId(u16);
    /// One of [`crate::Network::openings`].
    pub struct OpeningId(u32);

    /// One of [`crate::Program::routines`].
    pub struct RoutineId(u32);
    /// One of [`crate::Program::callbacks`].
    pub struct CallbackId(u32);
    /// One of [`crate::Program::globals`].
    pub struct GlobalId(u32);
    /// One of [`crate::Program::memory`]: a variable that each person has for themselves.
    pub struct VariableId(u32);
    /// One of [`crate::Program::watched`].
    pub struct WatchedId(u32);
    /// One of [`crate::Program::areas`].
    pub struct AreaId(u32);
    /// One of [`crate::Program::functions`].
    pub struct FunctionId(u32);
    /// One of [`crate::Program::messages`].
    pub struct MessageId(u32);
    /// One of [`crate::Notes::guards`].
    pub struct GuardId(u32);

    /// One of [`crate::Mixer::situations`].
    pub struct SituationId(u32);
    /// One of [`crate::Mixer::zones`].
    pub struct ZoneId(u16);
    /// One of [`crate::Mixer::state_names`].
    pub struct StateId(u32);
    /// One of [`crate::Mixer::action_names`]. Actions of several states may share a name.
    pub struct ActionNameId(u32);
    /// One of [`crate::Mixer::actions`].
    pub struct ActionId(u32);
    /// One of [`crate::Mixer::inclinations`].
    pub struct InclinationId(u32);
    /// One of [`crate::Mixer::sensors`].
    pub struct SensorId(u32);
}
