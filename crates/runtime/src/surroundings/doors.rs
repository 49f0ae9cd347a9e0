//! The state of a door. A closed one is a wall. One with a `max_flow` is a wall to anyone who has
//! not been let in, and a one-way door to anyone beyond it.

use crate::people::{Identity, PersonId};
use serde::{Deserialize, Serialize};
use throng_bundle::Door;
use throng_layers::Vec2;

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

    /// Whether it is a wall to someone who stands outside it.
    #[inline]
    pub(super) fn stops(&self, door: &Door, who: &Identity, position: Vec2) -> bool {
        let bounds = door.area.bounds();
        let is_beyond = |way: Vec2| (position - (bounds.min + bounds.max) * 0.5).dot(way) > 0.0;
        self.closed
            || !door.users.include(who.agent)
            || door.one_way.is_some_and(is_beyond)
            || (door.max_flow.is_some() && !self.has_let_in(who.id))
    }

    /// Whether it is a wall to anyone at all.
    #[inline]
    pub(super) fn may_stop(&self, door: &Door) -> bool {
        self.closed
            || door.max_flow.is_some()
            || door.one_way.is_some()
            || !door.users.are_everyone()
    }
}
