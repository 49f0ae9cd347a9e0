//! Lets those look round who know only what they have seen: when they come, whenever they enter a
//! room, and at each census. It reads the old state only, so it is done in parallel.

use super::census::CENSUS;
use super::facts::{DOUBTS, Fact, Facts, Source};
use super::finder::Finder;
use super::glance::{Glance, Scene, Sights};
use super::landmarks::{Approach, Landmarks};
use super::leads::Leads;
use super::state::Wayfinding;
use crate::column::{CHUNK, Row};
use crate::people::PersonRef;
use crate::random::mix;
use rayon::prelude::*;
use std::borrow::Cow;
use throng_bundle::{Bundle, Knows, RoomId};

/// What came of one person's look.
pub(super) struct Report {
    pub row: Row,
    pub room: Option<RoomId>,
    /// All that they know now, if that has changed.
    pub facts: Option<Facts>,
}

#[derive(Default)]
pub(crate) struct LookScratch {
    landmarks: Option<Landmarks>,
    leads: Leads,
    /// For each chunk of rows.
    pub(super) reports: Vec<Vec<Report>>,
}

impl Wayfinding {
    /// Leaves what people have found in `scratch`.
    pub(crate) fn look_round(
        &self,
        bundle: &Bundle,
        scene: Scene,
        finder: &Finder,
        scratch: &mut LookScratch,
    ) {
        let Some(knowledge) = &self.knowledge else {
            return;
        };
        let atlas = &finder.atlas;
        let is_census = scene.clock.is_due_every(CENSUS);
        scratch.leads.clear();
        if is_census {
            scratch
                .leads
                .draw(bundle, scene.clock, atlas, self, scene.people);
        }
        let landmarks = scratch
            .landmarks
            .get_or_insert_with(|| Landmarks::new(bundle, atlas));
        let sights = Sights {
            scene,
            view: finder.view(bundle, &self.closures, &self.queues),
            landmarks,
            knowledge,
            thickness: &self.thickness,
            leads: &scratch.leads,
        };
        let count = scene.people.len();
        scratch.reports.resize_with(count.div_ceil(CHUNK), Vec::new);
        let chunks = scratch.reports.par_iter_mut().enumerate();
        chunks
            .with_min_len(if is_census { 1 } else { 8 })
            .for_each(|(chunk, reports)| {
                let rows = Row::from_chunk(chunk).take(CHUNK.min(count - chunk * CHUNK));
                reports.extend(
                    rows.filter_map(|row| self.report(&sights, scene.people.get(row), is_census)),
                );
            });
    }

    /// None if nothing about someone has changed.
    #[inline]
    fn report(&self, sights: &Sights, person: PersonRef, is_census: bool) -> Option<Report> {
        let row = person.row;
        let learner = sights.knowledge.learners[row];
        let agent = &sights.view.graph.scenario().agents[person.identity.agent];
        let Knows::Seen { familiar } = &agent.knows else {
            return None;
        };
        let known = sights.knowledge.facts_of(row);
        if !person.body.is_here() || (learner.has_begun && known.is_none()) {
            return None;
        }
        let room = Wayfinding::room_of(sights, person);
        if learner.has_begun && !is_census && (room == learner.room || room.is_none()) {
            return None;
        }
        let mut glance = Glance {
            sights,
            person,
            room: room.unwrap_or_default(),
            facts: known.map_or_else(Cow::default, Cow::Borrowed),
        };
        if !learner.has_begun {
            let lot = mix(person.identity.sway_key.into(), u64::MAX - 2);
            glance.learn(Fact::Attachment((lot % DOUBTS.len() as u64) as u8));
            let directions = glance.directions();
            let marks: Vec<_> = match familiar {
                Some(all) => all
                    .iter()
                    .flat_map(|&one| directions.all_about(one))
                    .collect(),
                None => {
                    let nearest = directions.nearest(None, person.body.map, person.body.position);
                    nearest.into_iter().flat_map(Approach::marks).collect()
                }
            };
            glance.learn_marks(marks, Source::Familiar);
        }
        if room.is_some() {
            glance.look_for_ways();
            glance.look_for_obstacles(
                self.journeys
                    .as_ref()
                    .is_some_and(|all| all[row].is_cut_off),
            );
        }
        let facts = match glance.facts {
            Cow::Owned(facts) => Some(facts),
            Cow::Borrowed(_) => None,
        };
        (facts.is_some() || room != learner.room).then_some(Report { row, room, facts })
    }

    /// The room that someone will choose their way in.
    #[inline]
    fn room_of(sights: &Sights, person: PersonRef) -> Option<RoomId> {
        let bundle = sights.view.graph.bundle;
        let scenario = &bundle.scenario;
        let body = person.body;
        let on_map = |route| scenario.route_on(route, body.map);
        let any = || {
            scenario
                .goals
                .iter()
                .find_map(|goal| on_map(goal.routes[person.identity.agent]))
        };
        let route = person.intent.aim.route().and_then(on_map).or_else(any)?;
        Some(sights.view.standpoint(route, body.position, 0.0)?.room)
    }
}
