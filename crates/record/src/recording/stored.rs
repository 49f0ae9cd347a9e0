//! What a recording's blocks hold, in CBOR. A new field needs `#[serde(default)]`.

use super::events::Layout;
use crate::summary::Summary;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use throng_bundle::{BottleneckId, MapId, Table};
use throng_layers::{Vec2, bulk};
use throng_runtime::PersonId;

/// The first block.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    /// The version of Throng that ran it.
    pub version: String,
    /// The hash of the bundle's file.
    #[serde(with = "serde_bytes")]
    pub(super) bundle: [u8; 32],
    /// Seconds between two frames.
    pub interval: f64,
    /// The kinds of event, in the order of the numbers that stand for them in this file.
    pub(super) events: Vec<Layout>,
    /// The name of each of [`Frames::levels`].
    pub(super) levels: Vec<String>,
}

/// Some frames in a row. Each column holds the frames one after another.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Frames {
    pub count: u32,
    /// See [`super::events`].
    pub events: ByteBuf,
    /// See [`super::track`].
    pub pieces: Vec<ByteBuf>,
    /// For each level, a column with a byte for each person.
    pub levels: Vec<ByteBuf>,
    /// Two numbers for each measure.
    #[serde(with = "bulk")]
    pub samples: Vec<f32>,
}

/// How the run stood when a block of frames ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    #[serde(with = "as_json")]
    pub summary: Summary,
    pub frames: u32,
    /// People summed over the frames.
    pub samples: u64,
    #[serde(with = "bulk")]
    pub stuck: Vec<Whereabouts>,
    /// Those whom doors or hazards left no way.
    #[serde(with = "bulk")]
    pub cut_off: Vec<Whereabouts>,
    /// The person-seconds lost before each bottleneck.
    pub delays: Table<BottleneckId, f64>,
    /// People who were due and had found no room.
    pub held_back: u32,
    /// Only the outcome at which the recording was ended has it, so a run that was killed has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub smoke: Option<crate::SmokeRecord>,
}

/// Where one person is.
#[derive(Clone, Copy, Debug)]
pub struct Whereabouts {
    pub person: PersonId,
    pub map: MapId,
    pub position: Vec2,
}

impl bulk::Item for Whereabouts {
    const SIZE: usize = 16;

    fn write(self, bytes: &mut Vec<u8>) {
        self.person.0.write(bytes);
        self.map.0.write(bytes);
        self.position.write(bytes);
    }

    fn read(bytes: &[u8]) -> Whereabouts {
        Whereabouts {
            person: PersonId(u32::read(bytes)),
            map: MapId(u32::read(&bytes[4..])),
            position: Vec2::read(&bytes[8..]),
        }
    }
}

/// The summary is stored as the text of `summary.json`, so that it has one stored form.
mod as_json {
    use crate::summary::Summary;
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
        serde_json::from_slice(String::deserialize(deserializer)?.as_bytes())
            .map_err(D::Error::custom)
    }
}
