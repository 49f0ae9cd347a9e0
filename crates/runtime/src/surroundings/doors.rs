//! The state of a door. A closed one is a wall. One with a `max_flow` is a wall to anyone who has
//! not been let in.

use crate::people::PersonId;
use serde::{Deserialize, Serialize};
use throng_bundle::Door;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct DoorState {
    pub closed: bool,
    /// How many more people it could have let in by now.
    pub credit: f64,
    pub passes: Vec<Pass>,
}

/// Lets one person through a door with a `max_flow`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Pass {
    pub holder: PersonId,
    /// The step at which it is void, unless it has been used.
    pub lapses: u32,
    pub has_entered: bool,
}

impl DoorState {
    #[inline]
    pub(super) fn has_let_in(&self, id: PersonId) -> bool {
        self.passes.iter().any(|pass| pass.holder == id)
    }

    /// Whether it is a wall to anyone at all.
    #[inline]
    pub(super) fn may_stop(&self, door: &Door) -> bool {
        self.closed || door.max_flow.is_some()
    }
}
