//! The state of what holds one component to the handbook's flow under `flows: sfpe`.

use crate::people::PersonId;
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Meter {
    /// In people. The next one may pass unless it is negative.
    pub saved: f64,
    /// Someone has passed, and there have been people at it ever since.
    pub has_been_used: bool,
    /// Those who have been let through and are still at it.
    pub passes: Vec<PersonId>,
    /// Those who have been held, in the order in which they first were.
    pub waiting: Vec<PersonId>,
}

impl Meter {
    /// Whoever has not been held yet comes last.
    pub(crate) fn place_in_line(&self, id: PersonId) -> usize {
        let place = self.waiting.iter().position(|&other| other == id);
        place.unwrap_or(self.waiting.len())
    }

    pub(crate) fn hold(&mut self, id: PersonId) {
        if !self.waiting.contains(&id) {
            self.waiting.push(id);
        }
    }

    pub(crate) fn let_through(&mut self, id: PersonId) {
        self.waiting.retain(|&other| other != id);
        self.passes.push(id);
        self.saved -= 1.0;
        self.has_been_used = true;
    }
}
