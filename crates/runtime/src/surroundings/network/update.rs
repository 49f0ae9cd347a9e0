//! Keeps everyone's way up to date: a census each second, and a choice for whoever needs one.

use super::census::{CENSUS, Findings, Looker};
use super::exits::Leg;
use super::journey::{Journey, Steering};
use super::state::has_choices;
use super::view::Flow;
use super::wayfinder::Wayfinder;
use crate::column::{CHUNK, Row};
use crate::people::PersonRef;
use rayon::prelude::*;
use throng_bundle::{OpeningKind, Routing, StairsId, Table};

/// The queue for an escalator reaches this far, in metres.
const QUEUE: f32 = 8.0;

impl Wayfinder<'_> {
    /// To be called when everyone has their intent.
    pub(crate) fn update(&mut self) {
        let is_census = self.clock.is_due_every(CENSUS);
        let chunks = self.people.len().div_ceil(CHUNK);
        if self.scratch.findings.len() < chunks {
            self.scratch.findings.resize_with(chunks, Findings::default);
        }
        // In one open room there is nothing to choose until some smoke must be gone round.
        let is_needed = has_choices(&self.bundle.scenario) || self.state.has_met_uneven_smoke;
        if self.finder.is_some() && is_needed {
            self.for_everyone(is_census, |looker, person, steering, journey, findings| {
                looker.look_at(person, steering, journey, findings)
            });
            if is_census {
                self.count();
                self.for_everyone(true, |looker, person, steering, journey, findings| {
                    looker.review(person, steering, journey, &mut findings.ways)
                });
            }
            self.choose_in_turn();
        }
        // Nobody has walked yet at the first instant.
        let round = self.clock.steps / self.clock.steps_in(CENSUS).max(1);
        if is_census && round > 0 && self.bundle.scenario.network.routing == Routing::Quickest {
            self.scratch.hindrance.bear_round_crowds(
                self.bundle,
                self.clock,
                round,
                self.people,
                self.state,
            );
        }
    }

    /// Has those who queue for an escalator stand while it is stopped. If they pressed on, they
    /// could shut in the riders of the one beside it, whose queue does the same to theirs.
    pub(crate) fn stand_before(&mut self, is_stopped: impl Fn(StairsId) -> bool) {
        let scenario = &self.bundle.scenario;
        let has_escalator = scenario.stairs.iter().any(|stairs| stairs.belt != 0.0);
        let Some(journeys) = self
            .state
            .journeys
            .as_ref()
            .filter(|_| has_escalator && self.clock.is_due_every(CENSUS))
        else {
            return;
        };
        for (steering, journey) in self.state.steering.iter_mut().zip(journeys) {
            let onto = journey
                .leg
                .and_then(Leg::exit)
                .filter(|exit| exit.leaves_first_room());
            if let Some(OpeningKind::Stairs { stairs, .. }) =
                onto.map(|exit| exit.opening(scenario).kind)
            {
                steering.stands = is_stopped(stairs) && journey.walk < QUEUE;
            }
        }
    }

    /// Notes as due each person of whom `is_due` says so.
    fn for_everyone(
        &mut self,
        is_census: bool,
        is_due: impl Fn(&Looker, PersonRef, &Steering, &mut Journey, &mut Findings) -> bool + Sync,
    ) {
        let state = &mut *self.state;
        let (Some(finder), Some(journeys)) = (&self.finder, &mut state.journeys) else {
            return;
        };
        let looker = Looker {
            view: finder.view(self.bundle, &state.closures, &state.queues),
            clock: self.clock,
            is_census,
            must_choose_anew: state.must_choose_anew,
            rooms_to_guide: &state.rooms_to_guide,
            knowledge: state.knowledge.as_ref(),
            smoke: self.smoke,
        };
        let people = &*self.people;
        let chunks = (
            state.steering.raw.par_chunks(CHUNK),
            journeys.raw.par_chunks_mut(CHUNK),
            &mut self.scratch.findings,
        );
        let per_task = if is_census { 2 } else { 16 };
        chunks
            .into_par_iter()
            .enumerate()
            .with_min_len(per_task)
            .for_each(|(chunk, (steering, journeys, findings))| {
                for ((steering, journey), row) in
                    steering.iter().zip(journeys).zip(Row::from_chunk(chunk))
                {
                    if is_due(&looker, people.get(row), steering, journey, findings) {
                        findings.due.push(row);
                    }
                }
            });
    }

    fn count(&mut self) {
        let Some(finder) = &mut self.finder else {
            return;
        };
        let seconds = f64::from(self.clock.steps_in(CENSUS)) * self.clock.step;
        self.state.queues.begin_census(seconds as f32);
        let flows = &mut self.scratch.flows;
        flows.resize_with(finder.atlas.destinations.len(), Table::new);
        for findings in &mut self.scratch.findings {
            for one in findings.counted.drain(..) {
                let queue = self.state.queue_mut(
                    self.bundle,
                    finder,
                    one.leg,
                    self.bundle.scenario.routes[one.route].goal,
                );
                queue.count(one.walk, one.weight.into(), one.is_held);
                let Some(exit) = one.leg.exit() else { continue };
                let flows = &mut flows[finder.atlas.destination_of[one.route]];
                flows.resize(self.state.queues.exits.len(), Flow::default());
                match one.next {
                    Some(next) => flows[next].coming += 1,
                    None => flows[exit].undecided += 1,
                }
            }
        }
        self.state.queues.end_census();
        for (destination, flows) in flows
            .iter_mut_enumerated()
            .filter(|(_, flows)| !flows.is_empty())
        {
            let view = finder.view(self.bundle, &self.state.closures, &self.state.queues);
            let at_goal = view.carry_down(destination, flows);
            let route = finder.atlas.destinations[destination].route;
            self.state.queues.goals[self.bundle.scenario.routes[route].goal].coming += at_goal;
            for (queue, flow) in self.state.queues.exits.iter_mut().zip(flows.drain(..)) {
                queue.coming += flow.coming;
            }
        }
        finder.forget_queues();
    }
}
