//! The state of an escalator: whether its belt runs, and how many may step on.

use crate::people::PersonId;
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Belt {
    /// A rider could not be carried on. Those aboard walk off as there is room.
    pub is_stopped: bool,
    /// How many may step on in this step. None if there is no limit.
    pub admits: Option<u32>,
    /// Until this step, it takes only as many as its landing will have room for.
    pub metered_until: u32,
    /// It is measured when first needed.
    pub room: Option<Room>,
    /// The riders who have stepped off and are still on the landing.
    pub alighted: Vec<PersonId>,
    /// About how many riders have left the landing in the time of one ride.
    pub drained: f32,
    /// The steps in which someone was kept from stepping on.
    pub held_steps: u32,
    /// The steps in which it was stopped.
    pub stopped_steps: u32,
}

/// In people.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Room {
    /// So many fill an escalator's landing.
    pub landing: f32,
    /// If turnstiles fence it in: those who fit before them, and those whom they let out in the
    /// time of one ride.
    pub fenced: Option<f32>,
}
