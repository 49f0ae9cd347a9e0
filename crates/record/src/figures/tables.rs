//! The rows of the summary's tables of places, passages, types and journeys.
//!
//! Times are in seconds, lengths in metres, and a figure is null when there was nothing to measure.

use serde::{Deserialize, Serialize};

/// Of a floor or a room.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PlaceFigures {
    /// Of a room: the floor that it is on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub map: Option<String>,
    /// Of a map that is only a landing: the stairway that it belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part_of: Option<String>,
    /// Of a room: the compiler found it, and gave it its name.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub found: bool,
    pub area: f64,
    /// How many started there.
    pub people: u32,
    /// When the last one left it. Null if nobody was ever in it, or someone still is.
    pub cleared: Option<f64>,
    /// Of a map: when the last of those who began on it had left it. On the floor of a tower that
    /// is before `cleared`, since those from above pass over its landings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vacated: Option<f64>,
    /// The most people in it at once, over its area.
    pub max_density: f64,
    /// Of a floor: the crowds that entered it together after the start, such as those off a train.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub waves: Vec<WaveFigures>,
    /// The longest `clearing` of those. Null if there are none, or one never cleared.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_clearing: Option<f64>,
}

/// A crowd that entered a floor together.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct WaveFigures {
    pub start: f64,
    pub people: u32,
    /// From its start until the last of them had left the floor. Null if some are still there.
    pub clearing: Option<f64>,
}

/// Of a door, a flight or a whole stairway.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PassageFigures {
    pub width: f64,
    pub crossings: u32,
    pub first: Option<f64>,
    pub last: Option<f64>,
    /// People per second, from the first crossing to the last.
    pub flow: Option<f64>,
    /// The time lost since the door or flight before it, against walking the same path alone.
    pub mean_wait: Option<f64>,
    pub max_wait: Option<f64>,
    /// The most people at once who would have been through, had they lost no time.
    pub max_queue: u32,
}

/// Of a declared door, or of an opening that the compiler found.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DoorFigures {
    /// The floor or the stairway that it is on.
    pub map: String,
    /// The compiler found it, and gave it its name.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub found: bool,
    #[serde(flatten)]
    pub passage: PassageFigures,
}

/// Of an agent type.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TypeFigures {
    pub spawned: u32,
    pub left: u32,
    pub last_left: Option<f64>,
    /// From appearing to leaving.
    pub mean_time: Option<f64>,
}

/// Of those who went from one origin to one destination, and left there.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct JourneyFigures {
    pub origin: String,
    pub destination: String,
    pub people: u32,
    /// From appearing to leaving.
    pub mean_time: f64,
    pub p95_time: f64,
    /// The time lost against walking the same path alone.
    pub mean_delay: f64,
}
