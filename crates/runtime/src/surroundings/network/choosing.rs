//! Lets those choose who must, and puts them on their ways.
//!
//! They choose in turn, the nearest to their goal first, so that each counts in a queue before the
//! next one chooses. That makes a crowd split, and not swing.

use super::census::{next_review, weight_of};
use super::choice::{Choice, Chooser};
use super::exits::{ExitId, Leg};
use super::graph::Regard;
use super::guides::Guides;
use super::journey::{Journey, Steering, Trust};
use super::view::Standpoint;
use super::wayfinder::Wayfinder;
use crate::column::Row;
use crate::people::Progress;
use crate::surroundings::smoke::clear_speed;
use throng_bundle::{LiftId, RouteId};

/// How someone stands before a choice.
struct Outset {
    journey: Journey,
    steering: Steering,
    /// They go on along the journey's leg unless another way is clearly better.
    keeps_leg: bool,
}

impl Wayfinder<'_> {
    pub(super) fn choose_in_turn(&mut self) {
        let mut due = std::mem::take(&mut self.scratch.due);
        for findings in &mut self.scratch.findings {
            due.extend(findings.due.drain(..).map(|row| {
                let person = self.people.get(row);
                let millimetres = person.route_walked(&self.bundle.scenario).map(|route| {
                    let cell = self.bundle.terrains[person.body.map]
                        .grid
                        .index_at(person.body.position);
                    self.bundle.fields[route].distance[cell]
                });
                (millimetres.unwrap_or(0), row)
            }));
        }
        due.sort_unstable();
        if self.state.must_choose_anew {
            self.state.guides = Guides::default();
        }
        for (_, row) in due.drain(..) {
            self.choose_for(row);
        }
        self.scratch.due = due;
        self.state.must_choose_anew = false;
        self.state.rooms_to_guide.clear();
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
            person.route_walked(&self.bundle.scenario)?,
            person.body.position,
            clear_speed(self.smoke, person),
        )
    }

    fn choose_for(&mut self, row: Row) {
        self.uncount(row);
        let before = *self.journey_mut(row);
        let route = self.people.get(row).route_walked(&self.bundle.scenario);
        let from = self.standpoint(row);
        let Outset {
            mut journey,
            steering,
            keeps_leg,
        } = self.brought_up_to_date(row, route, from);
        let knowledge = self.state.knowledge.as_mut();
        let has_learnt =
            knowledge.is_some_and(|all| std::mem::take(&mut all.learners[row].has_news));
        if has_learnt {
            journey.turns = 0;
        }
        *self.journey_mut(row) = journey;
        let was_guided = std::mem::replace(&mut self.state.steering[row], steering)
            .guide
            .is_some();
        let (Some(from), Some(finder)) = (from, &self.finder) else {
            return;
        };

        let person = self.people.get(row);
        let view = self.state.view_of(self.bundle, finder, row);
        let chooser = Chooser::new(view, from, person, &journey, keeps_leg);
        let choice = chooser.choose(&mut self.scratch.ways);
        if let Some(choice) = choice.filter(|choice| Some(choice.way.leg) != before.leg) {
            let is_news = journey.leg.is_none()
                || choice.has_switched
                || has_learnt
                || self.state.must_choose_anew;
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
        let is_changed = view.graph.closures.is_changed;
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

    /// It also notes the exit that they have passed.
    fn brought_up_to_date(
        &mut self,
        row: Row,
        route: Option<RouteId>,
        from: Option<Standpoint>,
    ) -> Outset {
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
            return Outset {
                journey,
                steering: Steering { guide, ..steering },
                keeps_leg: guide.is_some(),
            };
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
            quest: before.quest,
            trust: match before.trust {
                _ if !same_way => Trust::Fully,
                Trust::WhereClear if pushed_back.is_some() => Trust::Never,
                trust => trust,
            },
            ..Journey::default()
        };
        let steering = Steering {
            route,
            ..Steering::default()
        };
        Outset {
            journey,
            steering,
            // Whoever is pushed back goes on as before.
            keeps_leg: pushed_back.is_some(),
        }
    }

    /// Puts someone on a way, and into its queue.
    fn take(&mut self, row: Row, from: Standpoint, choice: Choice) {
        let way = choice.way;
        let (Some(finder), Some(route)) = (&self.finder, self.state.steering[row].route) else {
            return;
        };
        let state = &mut *self.state;
        let is_open = choice.regard != Regard::Hazards;
        let view = finder.view(self.bundle, &state.closures, &state.queues);
        let view = view.known_by(state.facts_id(row));
        let guides = &mut state.guides;
        let guide = choice
            .needs_guide
            .then(|| guides.along(&view, route, from, way.leg, choice.regard))
            .flatten();
        let weight = weight_of(self.bundle, self.people.get(row), way.leg) * u8::from(is_open);
        let goal = self.bundle.scenario.routes[route].goal;
        state
            .queue_mut(self.bundle, finder, way.leg, goal)
            .join(way.walk, weight.into());
        state.steering[row].guide = guide;
        state.steering[row].stands = false;

        let is_lift = way.leg.is_lift(&self.bundle.scenario);
        let journey = self.journey_mut(row);
        *journey = Journey {
            leg: Some(way.leg),
            next: way.next,
            goes_round: way.goes_round,
            quest: choice.quest,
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
    fn send_along(&mut self, row: Row, leg: Leg) {
        let (Some(from), Some(finder)) = (self.standpoint(row), &self.finder) else {
            return;
        };
        let quest = self.state.journeys.as_ref().map(|all| all[row].quest);
        let view = self.state.view_of(self.bundle, finder, row);
        let view = view.for_choosing(from, quest.unwrap_or_default());
        let Some(way) = view.ways(from, Regard::Closures).find(|way| way.leg == leg) else {
            return;
        };
        let quest = view.quest;
        self.uncount(row);
        let choice = Choice {
            way,
            regard: Regard::Closures,
            quest,
            needs_guide: true,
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
            self.send_along(row, Leg::Through(ExitId::out_of_first_room(opening)));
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
            self.send_along(member, leg);
        }
    }
}
