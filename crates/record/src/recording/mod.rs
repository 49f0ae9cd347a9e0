//! The recording: everyone's position in every frame, streamed to a file.
//!
//! After `THRONGR\n` and a little-endian version come blocks, each with its length and hash, in postcard and zstd.
//! The first is the [`Header`]. Then a block of frames is always followed by the [`Outcome`] so far, so a file that
//! a crash cut short opens up to its last whole pair.

mod levels;
mod read;
mod track;
mod write;

pub use levels::Level;
pub use read::{Frame, Person, Reader};
pub use track::Track;
pub(crate) use write::Writer;

use crate::Summary;
use serde::{Deserialize, Serialize};
use throng_bundle::{
    ActionNameId, AgentTypeId, BottleneckId, DoorId, GoalId, HazardId, MapId, MessageId,
    SituationId, StateId, Table,
};
use throng_layers::Vec2;
use throng_runtime::PersonId;

const MAGIC: &[u8; 8] = b"THRONGR\n";
const FORMAT: u32 = 1;
/// Bytes of a block's hash that are kept.
const HASH: usize = 12;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    /// The version of Throng that ran it.
    pub version: String,
    /// The hash of the bundle's file.
    bundle: [u8; 32],
    /// Seconds between two frames.
    pub interval: f64,
}

/// How the run stood when a block ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    #[serde(with = "as_json")]
    pub summary: Summary,
    pub frames: u32,
    /// People summed over the frames.
    pub samples: u64,
    /// Each one's id, map and position.
    pub stuck: Vec<(PersonId, MapId, Vec2)>,
    /// The same for those whom doors or hazards left no way.
    pub cut_off: Vec<(PersonId, MapId, Vec2)>,
    /// For each bottleneck, the person-seconds lost before it.
    pub delays: Table<BottleneckId, f64>,
    /// People who were due and had found no room.
    pub held_back: u32,
}

/// The summary has optional shapes that postcard cannot tell apart.
mod as_json {
    use crate::Summary;
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub(super) fn serialize<S: Serializer>(
        summary: &Summary,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&summary.to_json())
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Summary, D::Error> {
        serde_json::from_str(&String::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

/// A runtime event in its stored form, which must not change when the runtime does. New kinds go at the end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Happening {
    Entered {
        agent: AgentTypeId,
        map: MapId,
        radius: f32,
    },
    SetOut {
        goal: Option<GoalId>,
    },
    Arrived {
        goal: GoalId,
    },
    Left,
    Placed {
        map: MapId,
    },
    Wanders {
        now: bool,
    },
    Situation {
        situation: SituationId,
        now: bool,
    },
    State {
        state: Option<StateId>,
    },
    Began {
        action: ActionNameId,
    },
    /// The id is 0 at top level.
    Logged {
        message: MessageId,
    },
    Joined {
        goal: GoalId,
    },
    Reneged {
        goal: GoalId,
    },
    Called {
        goal: GoalId,
        steps: u32,
    },
    Served {
        goal: GoalId,
    },
    /// They are a casualty, and stay in the frames.
    Fell,
    CutOff {
        now: bool,
    },
    /// This and the next two have the id 0.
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
    Follows {
        leader: PersonId,
    },
}

#[derive(Default, Serialize, Deserialize)]
struct StoredFrame {
    /// The step, the person's id, and what happened, since the frame before.
    events: Vec<(u32, PersonId, Happening)>,
    /// See [`track`].
    pieces: Vec<serde_bytes::ByteBuf>,
    /// For each [`Level`], a byte for each person.
    levels: Vec<Vec<u8>>,
    /// One for each measure.
    samples: Vec<[f32; 2]>,
}
