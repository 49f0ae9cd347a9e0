//! Takes what people have seen into their knowledge, and lets groups share it.

use super::census::CENSUS;
use super::facts::{Fact, Facts};
use super::hopes::Quest;
use super::outlooks::Truth;
use super::wayfinder::Wayfinder;
use crate::column::Row;

/// Members of a group share what they know while they are this near to its leader, in metres.
const TOGETHER: f32 = 10.0;

impl Wayfinder<'_> {
    /// `wake` is told of each who should think again about their goal.
    pub(crate) fn learn(&mut self, mut wake: impl FnMut(Row)) {
        let mut chunks = std::mem::take(&mut self.scratch.looks.reports);
        for report in chunks.iter_mut().flat_map(|chunk| chunk.drain(..)) {
            if let Some(knowledge) = &mut self.state.knowledge {
                knowledge.learners[report.row].room = report.room;
            }
            if report.facts.is_some() && self.set_facts(report.row, report.facts) {
                wake(report.row);
            }
        }
        self.scratch.looks.reports = chunks;
        if let (Some(knowledge), Some(finder)) = (&mut self.state.knowledge, &mut self.finder)
            && knowledge.tidy()
        {
            finder.take_in_knowledge(self.bundle, &self.state.closures, knowledge);
        }
    }

    /// Has someone know these facts, or with None all. It says whether that bears on their way.
    fn set_facts(&mut self, row: Row, facts: Option<Facts>) -> bool {
        let state = &mut *self.state;
        let (Some(knowledge), Some(finder)) = (&mut state.knowledge, &mut self.finder) else {
            return false;
        };
        let before = knowledge.facts_of(row);
        if before == facts.as_ref() {
            return false;
        }
        let believes_the_same = before
            .zip(facts.as_ref())
            .is_some_and(|(old, new)| old.beliefs().eq(new.beliefs()));
        let explores = state
            .journeys
            .as_ref()
            .is_some_and(|all| all[row].quest == Quest::Explore || all[row].is_cut_off);
        let matters = !believes_the_same || explores;
        let truth = Truth {
            bundle: self.bundle,
            atlas: &finder.atlas,
            closures: &state.closures,
        };
        let id = facts.map(|facts| finder.outlooks.id_of(truth, knowledge, facts));
        let learner = &mut knowledge.learners[row];
        learner.facts = id;
        learner.has_begun = true;
        learner.has_news |= matters;
        learner.revision = learner.revision.wrapping_add(matters.into());
        matters
    }

    /// Has the members of a group who are together know all that any of them does.
    /// The leader comes first. `wake` is as for [`Wayfinder::learn`].
    pub(crate) fn share(
        &mut self,
        members: impl Iterator<Item = Row> + Clone,
        mut wake: impl FnMut(Row),
    ) {
        let (Some(knowledge), Some(leader)) = (&self.state.knowledge, members.clone().next())
        else {
            return;
        };
        let has_news = members.clone().any(|row| knowledge.learners[row].has_news);
        if !has_news && !self.clock.is_due_every(CENSUS) {
            return;
        }
        let bodies = &self.people.bodies;
        let agents = &self.bundle.scenario.agents;
        let is_together = |&row: &Row| {
            let knows_all = agents[self.people.identities[row].agent].knows.is_all();
            bodies[row].map == bodies[leader].map
                && bodies[row].position.distance(bodies[leader].position) < TOGETHER
                && (knows_all || knowledge.learners[row].has_begun)
        };
        let together: Vec<Row> = members.filter(is_together).collect();
        let ids = together.iter().map(|&row| knowledge.learners[row].facts);
        if ids.clone().min() == ids.max() {
            return;
        }
        // It is None if one of them knows all. They are all as attached as their leader.
        let mut pooled = knowledge.facts_of(together[0]).cloned();
        for &row in &together[1..] {
            pooled = pooled
                .zip(knowledge.facts_of(row))
                .map(|(mut pooled, own)| {
                    let told = own
                        .iter()
                        .filter(|fact| !matches!(fact, Fact::Attachment(_)));
                    told.for_each(|fact| pooled.insert(fact));
                    pooled
                });
        }
        // What one of them has seen open again, the others no longer take for shut.
        let openness = &self.state.closures.openness;
        let is_common = |fact: Fact| {
            let mut all = together.iter().filter_map(|&row| knowledge.facts_of(row));
            all.all(|own| own.holds(fact))
        };
        let pooled =
            pooled.map(|all| all.only(|fact| fact.still_holds(openness) || is_common(fact)));
        for row in together {
            if self.set_facts(row, pooled.clone()) {
                wake(row);
            }
        }
    }
}
