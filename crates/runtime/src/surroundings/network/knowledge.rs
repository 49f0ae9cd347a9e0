//! Who knows what. People who know the same share one set of facts.

use super::facts::Facts;
use crate::column::{Column, Row};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use throng_bundle::{RoomId, Table};

throng_layers::ids! {
    /// A set of facts that some people know.
    pub(super) struct FactsId(u32);
}

/// What is kept for each person.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Learner {
    /// None if they know all.
    pub facts: Option<FactsId>,
    /// The room in which they last looked round.
    pub room: Option<RoomId>,
    /// Rises whenever they learn something that bears on their way.
    pub revision: u16,
    /// They have done so since they last chose.
    pub has_news: bool,
    /// They have been given what they know at the start.
    pub has_begun: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Knowledge {
    pub learners: Column<Learner>,
    /// No two are equal. Some may be nobody's any more.
    pub sets: Table<FactsId, Arc<Facts>>,
}

impl Knowledge {
    /// None if they know all.
    #[inline]
    pub(super) fn facts_of(&self, row: Row) -> Option<&Facts> {
        Some(&self.sets[self.learners[row].facts?])
    }

    /// Drops the sets that are nobody's once they are many, and says whether it did.
    pub(super) fn tidy(&mut self) -> bool {
        if self.sets.len() <= 2 * self.learners.len() + 64 {
            return false;
        }
        let old = std::mem::take(&mut self.sets);
        let mut new_ids: Table<FactsId, Option<FactsId>> = vec![None; old.len()].into();
        for id in self.learners.iter_mut().flat_map(|one| &mut one.facts) {
            let kept = &old[*id];
            *id = *new_ids[*id].get_or_insert_with(|| self.sets.push_and_get_key(kept.clone()));
        }
        true
    }
}
