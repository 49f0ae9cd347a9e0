//! The record of one draw of an action, for `throng explain`.

use serde::{Deserialize, Serialize};
use throng_bundle::{ActionId, InclinationId};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Draw {
    pub time: f64,
    /// Each action that was available.
    pub options: Vec<Odds>,
    /// Each inclination that applied.
    pub inclinations: Vec<Leaning>,
    /// A position in `options`.
    pub chosen: usize,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Odds {
    pub action: ActionId,
    pub weight: f64,
    pub probability: f64,
}

/// One inclination's part in a draw.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Leaning {
    pub inclination: InclinationId,
    /// For each effect and each option, the sensor's reading if the effect bears on it.
    pub readings: Vec<Vec<Option<f64>>>,
    /// For each option.
    pub factors: Vec<f64>,
}
