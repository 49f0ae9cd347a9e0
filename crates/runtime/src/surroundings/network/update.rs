//! Keeps everyone's way up to date: a census each second, and a choice for whoever needs one.
//!
//! Looking is done in parallel. Choosing is done in turn, the nearest to their goal first, so that
//! each counts in a queue before the next one chooses. That makes a crowd split, and not swing.

use super::atlas::DestinationId;
use super::census::{CENSUS, Findings, Looker, next_review, weight_of};
use super::choice::{Choice, Chooser};
use super::closures::Openness;
use super::exits::{ExitId, Leg};
use super::finder::{Finder, Flow, Standpoint, Way};
use super::journey::{Journey, Steering, Trust, route_of};
use super::queues::Queue;
use super::state::{GuideKey, Wayfinding};
use super::to_go::Regard;
use super::veer::Hindrance;
use crate::clock::Clock;
use crate::column::{CHUNK, Row};
use crate::event::Event;
use crate::people::{People, PersonRef, Progress};
use crate::surroundings::hazards::HazardState;
use rayon::prelude::*;
use throng_bundle::{Bundle, GoalId, HazardId, LiftId, RouteId, Routing, Table};

#[derive(Default)]
pub(crate) struct WayfindingScratch {
    findings: Vec<Findings>,
    due: Vec<(u32, Row)>,
    ways: Vec<Way>,
    /// Empty between censuses.
    flows: Table<DestinationId, Table<ExitId, Flow>>,
    hindrance: Hindrance,
}

impl Wayfinding {
    /// Takes in what is closed and where hazards are, and says whether any way may have changed.
    pub(crate) fn take_in(
        &mut self,
        bundle: &Bundle,
        finder: &mut Finder,
        openness: &Openness,
        hazards: &Table<HazardId, HazardState>,
    ) -> bool {
        let closes_cleanly = &finder.atlas.closes_cleanly;
        let has_changed = self
            .closures
            .update(&bundle.scenario, closes_cleanly, openness, hazards);
        if has_changed {
            finder.take_in(bundle, &self.closures);
            self.must_choose_anew = true;
        }
        has_changed
    }

    fn queue_mut(
        &mut self,
        bundle: &Bundle,
        finder: &Finder,
        leg: Leg,
        goal: GoalId,
    ) -> &mut Queue {
        match leg {
            Leg::Through(exit) => {
                let view = finder.view(bundle, &self.closures, &self.queues);
                let exit = view.graph.queue_for(exit);
                &mut self.queues.exits[exit]
            }
            Leg::ToGoal => &mut self.queues.goals[goal],
        }
    }
}

/// Wayfinding at one instant.
pub(crate) struct Wayfinder<'a> {
    pub bundle: &'a Bundle,
    pub clock: Clock,
    pub state: &'a mut Wayfinding,
    pub finder: Option<&'a mut Finder>,
    pub scratch: &'a mut WayfindingScratch,
    pub people: &'a mut People,
    pub events: &'a mut Vec<Event>,
}

impl Wayfinder<'_> {
    /// To be called when everyone has their intent.
    pub(crate) fn update(&mut self) {
        let is_census = self.clock.is_due_every(CENSUS);
        let chunks = self.people.len().div_ceil(CHUNK);
        if self.scratch.findings.len() < chunks {
            self.scratch.findings.resize_with(chunks, Findings::default);
        }
        if self.finder.is_some() {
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

    fn choose_in_turn(&mut self) {
        let mut due = std::mem::take(&mut self.scratch.due);
        for findings in &mut self.scratch.findings {
            due.extend(findings.due.drain(..).map(|row| {
                let person = self.people.get(row);
                let metres = route_of(self.bundle, person).map(|route| {
                    let cell = self.bundle.terrains[person.body.map]
                        .grid
                        .index_at(person.body.position);
                    self.bundle.fields[route].distance[cell]
                });
                (metres.unwrap_or(0), row)
            }));
        }
        due.sort_unstable();
        if self.state.must_choose_anew {
            self.state.guides.clear();
            self.state.guide_ids.clear();
        }
        for (_, row) in due.drain(..) {
            self.choose_for(row);
        }
        self.scratch.due = due;
        self.state.must_choose_anew = false;
    }

    fn journey_mut(&mut self, row: Row) -> &mut Journey {
        let journeys = self.state.journeys.as_mut();
        &mut journeys.expect("there are journeys wherever there is a finder")[row]
    }

    /// Takes someone out of the queue that they are counted in.
    fn uncount(&mut self, row: Row) {
        let journey = *self.journey_mut(row);
        let route = self.state.steering[row].route;
        if let (Some(finder), Some(leg), Some(route)) = (&self.finder, journey.leg, route) {
            let goal = self.bundle.scenario.routes[route].goal;
            self.state
                .queue_mut(self.bundle, finder, leg, goal)
                .leave(journey.walk, journey.weight.into());
        }
        self.journey_mut(row).weight = 0;
    }

    fn standpoint(&self, row: Row) -> Option<Standpoint> {
        let person = self.people.get(row);
        let view =
            self.finder
                .as_ref()?
                .view(self.bundle, &self.state.closures, &self.state.queues);
        view.standpoint(
            route_of(self.bundle, person)?,
            person.body.position,
            person.intent.speed,
        )
    }

    fn choose_for(&mut self, row: Row) {
        self.uncount(row);
        let before = *self.journey_mut(row);
        let route = route_of(self.bundle, self.people.get(row));
        let from = self.standpoint(row);
        let (journey, steering) = self.brought_up_to_date(row, route, from);
        *self.journey_mut(row) = journey;
        let was_guided = std::mem::replace(&mut self.state.steering[row], steering)
            .guide
            .is_some();
        let (Some(from), Some(finder)) = (from, &self.finder) else {
            return;
        };

        let person = self.people.get(row);
        let view = finder.view(self.bundle, &self.state.closures, &self.state.queues);
        let chooser = Chooser::new(view, from, person, &journey, steering);
        let choice = chooser.choose(&mut self.scratch.ways);
        if let Some(choice) = choice.filter(|choice| Some(choice.way.leg) != before.leg) {
            let is_news =
                journey.leg.is_none() || choice.has_switched || self.state.must_choose_anew;
            if is_news {
                chooser.tell(
                    person.identity.id,
                    choice.way,
                    &mut self.scratch.ways,
                    self.events,
                );
            }
        }
        let review = next_review(
            self.clock,
            person,
            choice.map_or(0.0, |choice| choice.way.wait),
        );
        let is_changed = self.state.closures.is_changed;
        let journey = self.journey_mut(row);
        journey.review = review;
        journey.is_cut_off =
            is_changed && choice.is_none_or(|choice| choice.regard == Regard::Hazards);
        match choice {
            Some(choice) => self.take(row, from, choice),
            None => {
                journey.leg = None;
                self.state.steering[row].guide = None;
                self.state.steering[row].stands = is_changed;
            }
        }
        let is_guided = self.state.steering[row].guide.is_some();
        if (was_guided || is_guided) && self.journey_mut(row).leg != before.leg {
            self.people.progress[row] = Progress::starting(self.clock.steps);
        }
    }

    /// Someone's journey and steering as they stand before a choice. It notes what they have passed.
    fn brought_up_to_date(
        &mut self,
        row: Row,
        route: Option<RouteId>,
        from: Option<Standpoint>,
    ) -> (Journey, Steering) {
        let scenario = &self.bundle.scenario;
        let before = *self.journey_mut(row);
        let steering = self.state.steering[row];
        let room = from.map(|from| from.room);
        let same_way = steering.route.zip(route).is_some_and(|(old, new)| {
            scenario.route_on(old, scenario.routes[new].map) == Some(new)
        });
        let is_fresh = !same_way || self.state.must_choose_anew;
        if same_way && room == before.room {
            let journey = Journey {
                came_by: before.came_by.filter(|_| !is_fresh),
                turns: if is_fresh { 0 } else { before.turns },
                ..before
            };
            // They keep their leg unless it has been closed, or another has opened.
            let guide = steering
                .guide
                .filter(|_| !is_fresh || before.joined.is_some());
            return (journey, Steering { guide, ..steering });
        }

        let leads_here = |exit: &ExitId| same_way && Some(exit.room_after(scenario)) == room;
        let passed = before.leg.and_then(Leg::exit).filter(leads_here);
        let pushed_back = before
            .came_by
            .filter(|exit| passed.is_none() && leads_here(&exit.reversed()));
        for (exit, count) in [(passed, 1), (pushed_back, -1)] {
            if let Some(exit) = exit {
                self.state.queues.exits[exit].note_passing(count);
            }
        }
        let journey = Journey {
            room,
            leg: pushed_back.map(Leg::Through),
            planned: before
                .next
                .filter(|_| passed.is_some() && before.goes_round && !is_fresh),
            came_by: passed.filter(|_| !is_fresh),
            turns: if is_fresh { 0 } else { before.turns },
            trust: match before.trust {
                _ if !same_way => Trust::Fully,
                Trust::WhereClear if pushed_back.is_some() => Trust::Never,
                trust => trust,
            },
            ..Journey::default()
        };
        let steering = Steering {
            route,
            // Whoever is pushed back goes on as before. The guide itself is replaced at once.
            guide: pushed_back.map(|_| Default::default()),
            ..Steering::default()
        };
        (journey, steering)
    }

    /// Puts someone on a way, and into its queue.
    fn take(&mut self, row: Row, from: Standpoint, choice: Choice) {
        let way = choice.way;
        let (Some(finder), Some(route)) = (&self.finder, self.state.steering[row].route) else {
            return;
        };
        let state = &mut *self.state;
        let is_open = choice.regard != Regard::Hazards;
        let key = GuideKey {
            route,
            room: from.room,
            leg: way.leg,
            leads_to_closed_door: !is_open,
        };
        let mut guide = state
            .guide_ids
            .get(&key)
            .copied()
            .filter(|_| choice.needs_guide);
        if choice.needs_guide && guide.is_none() {
            let view = finder.view(self.bundle, &state.closures, &state.queues);
            let field = view.field(from, way.leg, choice.regard).cloned();
            guide = field.map(|field| state.guides.push_and_get_key(field));
            state.guide_ids.extend(guide.map(|guide| (key, guide)));
        }
        let weight = weight_of(self.bundle, self.people.get(row), way.leg) * u8::from(is_open);
        let goal = self.bundle.scenario.routes[route].goal;
        state
            .queue_mut(self.bundle, finder, way.leg, goal)
            .join(way.walk, weight.into());
        state.steering[row].guide = guide;
        state.steering[row].stands = false;

        let scenario = &self.bundle.scenario;
        let is_lift = way.leg.exit().is_some_and(|exit| exit.is_lift(scenario));
        let journey = self.journey_mut(row);
        *journey = Journey {
            leg: Some(way.leg),
            next: way.next,
            goes_round: way.goes_round,
            planned: None,
            walk: way.walk,
            beyond: way.beyond,
            weight,
            turns: journey.turns + u8::from(choice.turns_back),
            trust: match journey.trust {
                Trust::Fully if guide.is_some() => Trust::WhereClear,
                trust => trust,
            },
            joined: journey.joined.filter(|_| is_lift),
            ..*journey
        };
    }

    /// Has someone take a leg of their room, if it is open to them.
    fn send_along(&mut self, row: Row, leg: Leg, needs_guide: bool) {
        let (Some(from), Some(finder)) = (self.standpoint(row), &self.finder) else {
            return;
        };
        let view = finder.view(self.bundle, &self.state.closures, &self.state.queues);
        let Some(way) = view.ways(from, Regard::Closures).find(|way| way.leg == leg) else {
            return;
        };
        self.uncount(row);
        let choice = Choice {
            way,
            regard: Regard::Closures,
            needs_guide,
            has_switched: false,
            turns_back: false,
        };
        self.take(row, from, choice);
        self.people.progress[row] = Progress::starting(self.clock.steps);
    }

    /// Has someone who waits for a lift go to another car's door.
    pub(crate) fn send_to_lift(&mut self, row: Row, lift: LiftId, landing: usize) {
        let opening = self
            .finder
            .as_ref()
            .and_then(|finder| finder.atlas.landings[lift][landing]);
        if let Some(opening) = opening {
            self.send_along(row, Leg::Through(ExitId::out_of_first_room(opening)), true);
        }
    }

    /// Has a member of a group leave a room by the way that its leader has chosen.
    pub(crate) fn follow(&mut self, member: Row, leader: Row) {
        let Some(journeys) = &mut self.state.journeys else {
            return;
        };
        let routes = &self.bundle.scenario.routes;
        let [own, leaders] = [member, leader].map(|row| self.state.steering[row]);
        let goal = |steering: Steering| steering.route.map(|route| routes[route].goal);
        let is_together =
            journeys[member].room == journeys[leader].room && goal(own) == goal(leaders);
        let Some(leg) = journeys[leader].leg.filter(|_| is_together) else {
            return;
        };
        // In a lift's queue it is the lift that sends people from door to door.
        if journeys[member].joined.is_some() && journeys[leader].joined.is_some() {
            return;
        }
        let agree = journeys[member].leg == Some(leg);
        let either_guided = own.guide.is_some() || leaders.guide.is_some();
        journeys[member].follows = agree && either_guided;
        if !agree && either_guided {
            self.send_along(member, leg, true);
        }
    }
}
