//! Keeps everyone's way up to date: a census each second, and a choice for whoever needs one.
//!
//! Looking is done in parallel. Choosing is done in turn, the nearest to their goal first, so that
//! each counts in a queue before the next one chooses. That makes a crowd split, and not swing.

use super::choice::{Choice, Chooser};
use super::closures::Openness;
use super::exits::{ExitId, Leg};
use super::finder::{Finder, Standpoint, View, Way};
use super::journey::{Journey, Steering};
use super::queues::Queue;
use super::state::{GuideKey, Wayfinding};
use super::to_go::Regard;
use super::veer::{self, Hindrance};
use crate::clock::Clock;
use crate::column::{CHUNK, Row};
use crate::event::Event;
use crate::people::{People, PersonRef, Progress};
use crate::random::mix;
use crate::surroundings::hazards::HazardState;
use rayon::prelude::*;
use throng_bundle::{
    Bundle, GoalId, HazardId, LiftId, MapId, OpeningKind, RouteId, Routing, Table,
};

/// The seconds between two censuses.
const CENSUS: f64 = 1.0;
/// People weigh their ways again after so many censuses, at random.
const REVIEW: (u64, u64) = (2, 4);
/// Someone this near to an exit stands just before it, in metres.
const JUST_BEFORE: f32 = 3.0;
/// Someone this near to a lift's door is in its queue, in metres.
const LIFT_LOBBY: f32 = 6.0;
/// An event tells of this many ways at most.
const MOST_TOLD: usize = 4;

/// One person in the queue at the end of their leg.
struct Counted {
    leg: Leg,
    goal: GoalId,
    walk: f32,
    weight: u8,
    is_held: bool,
}

/// One person who is held up.
struct Held {
    map: MapId,
    block: u32,
    loss: f32,
}

/// What the look at one chunk found.
#[derive(Default)]
struct Findings {
    /// Those who must choose.
    due: Vec<Row>,
    counted: Vec<Counted>,
    held: Vec<Held>,
    ways: Vec<Way>,
}

#[derive(Default)]
pub(crate) struct WayfindingScratch {
    findings: Vec<Findings>,
    due: Vec<(u32, Row)>,
    ways: Vec<Way>,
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

/// What is the same for everyone who is looked at.
#[derive(Clone, Copy)]
struct Looker<'a> {
    view: View<'a>,
    clock: Clock,
    is_census: bool,
    must_choose_anew: bool,
}

/// The route that someone walks, if they are here and it lies on their map.
#[inline]
fn route_of(bundle: &Bundle, person: PersonRef) -> Option<RouteId> {
    let route = person
        .intent
        .aim
        .route()
        .filter(|_| person.body.is_here())?;
    (bundle.scenario.routes[route].map == person.body.map).then_some(route)
}

fn counts_queues(bundle: &Bundle) -> bool {
    let scenario = &bundle.scenario;
    scenario.network.routing == Routing::Quickest || scenario.obstacles.congestion.is_some()
}

fn chooser<'a>(
    view: View<'a>,
    from: Standpoint,
    person: PersonRef,
    journey: &'a Journey,
    steering: Steering,
) -> Chooser<'a> {
    let bits = mix(person.identity.sway_key.into(), u64::MAX);
    Chooser {
        view,
        from,
        position: person.body.position,
        journey,
        is_guided: steering.guide.is_some(),
        counts_queues: counts_queues(view.graph.bundle),
        stubbornness: (bits >> 40) as f32 / (1 << 24) as f32,
    }
}

fn next_review(clock: Clock, person: PersonRef) -> u32 {
    let bits = mix(person.identity.sway_key.into(), clock.steps.into());
    let censuses = REVIEW.0 + bits % (REVIEW.1 - REVIEW.0 + 1);
    clock.after((censuses as f64 - 0.5) * CENSUS)
}

impl Looker<'_> {
    /// Says whether someone must choose.
    #[inline]
    fn look_at(
        &self,
        person: PersonRef,
        steering: &Steering,
        journey: &mut Journey,
        findings: &mut Findings,
    ) -> bool {
        let bundle = self.view.graph.bundle;
        let wanted = person.intent.aim.route().filter(|_| person.body.is_here());
        let has_new_route = wanted != steering.route && route_of(bundle, person) != steering.route;
        let must_choose = has_new_route || self.must_choose_anew;
        if self.is_census {
            journey.weight = 0;
        }
        // Those on a goal's own field need no guide in the next room either, for a moment.
        if !self.is_census && steering.guide.is_none() {
            return must_choose;
        }
        let Some(route) = steering.route.filter(|_| !must_choose) else {
            return must_choose;
        };
        let from = self
            .view
            .standpoint(route, person.body.position, person.intent.speed);
        let Some(from) = from else {
            return journey.room.is_some();
        };
        let Some(leg) = journey
            .leg
            .filter(|_| journey.room == Some(from.room) && !journey.is_cut_off)
        else {
            return journey.room != Some(from.room) || self.is_census;
        };
        let is_lift = leg
            .exit()
            .is_some_and(|exit| exit.is_lift(&bundle.scenario));
        if !self.is_census && !is_lift {
            return false;
        }
        let walk = self.view.walk(from, leg, Regard::Closures);
        if !walk.is_finite() {
            return true;
        }
        if is_lift && walk < LIFT_LOBBY {
            journey.joined.get_or_insert(self.clock.steps);
        }
        journey.walked += (journey.walk - walk).max(0.0) * f32::from(self.is_census);
        journey.walk = walk;
        if self.is_census {
            journey.weight = weight_of(bundle, person, leg);
            let loss = || veer::loss_of(bundle, person.body, person.intent, self.clock.step as f32);
            findings.counted.push(Counted {
                leg,
                goal: bundle.scenario.routes[route].goal,
                walk,
                weight: journey.weight,
                is_held: walk < JUST_BEFORE && loss() > 0.5,
            });
        }
        false
    }

    /// Says whether someone whose review is due would change anything.
    #[inline]
    fn review(
        &self,
        person: PersonRef,
        steering: &Steering,
        journey: &mut Journey,
        ways: &mut Vec<Way>,
    ) -> bool {
        if journey.weight == 0 || journey.follows || self.clock.steps < journey.review {
            return false;
        }
        journey.review = next_review(self.clock, person);
        let from = steering.route.and_then(|route| {
            self.view
                .standpoint(route, person.body.position, person.intent.speed)
        });
        let choice =
            from.and_then(|from| chooser(self.view, from, person, journey, *steering).choose(ways));
        choice.is_none_or(|choice| {
            Some(choice.way.leg) != journey.leg || choice.needs_guide != steering.guide.is_some()
        })
    }
}

/// What someone counts for in the queue at the end of a leg.
#[inline]
fn weight_of(bundle: &Bundle, person: PersonRef, leg: Leg) -> u8 {
    let scenario = &bundle.scenario;
    match leg.exit().map(|exit| exit.opening(scenario).kind) {
        Some(OpeningKind::Lift { lift, .. }) => {
            scenario.lifts[lift].places_for(person.body.radius).min(255) as u8
        }
        _ => 1,
    }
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
        if is_census && self.bundle.scenario.network.routing == Routing::Quickest {
            self.bear_round_crowds();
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
        for findings in &mut self.scratch.findings {
            for one in findings.counted.drain(..) {
                let queue = self.state.queue_mut(self.bundle, finder, one.leg, one.goal);
                queue.count(one.walk, one.weight.into(), one.is_held);
            }
        }
        self.state.queues.end_census();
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
        let chooser = chooser(view, from, person, &journey, steering);
        let choice = chooser.choose(&mut self.scratch.ways);
        if let Some(choice) = choice.filter(|choice| Some(choice.way.leg) != before.leg) {
            let is_news =
                journey.leg.is_none() || choice.has_switched || self.state.must_choose_anew;
            if is_news {
                tell(
                    &chooser,
                    person,
                    choice.way,
                    &mut self.scratch.ways,
                    self.events,
                );
            }
        }
        let review = next_review(self.clock, person);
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
            came_by: passed.filter(|_| !is_fresh),
            turns: if is_fresh { 0 } else { before.turns },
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
            walk: way.walk,
            beyond: way.beyond,
            weight,
            turns: journey.turns + u8::from(choice.turns_back),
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

    /// Finds where people are held up, and lets half of the walkers pick a bearing round that.
    fn bear_round_crowds(&mut self) {
        let bundle = self.bundle;
        let people = &*self.people;
        let step = self.clock.step as f32;
        let WayfindingScratch {
            findings,
            hindrance,
            ..
        } = self.scratch;
        let chunks = (
            people.bodies.raw.par_chunks(CHUNK),
            people.intents.raw.par_chunks(CHUNK),
            &mut *findings,
        );
        chunks
            .into_par_iter()
            .with_min_len(8)
            .for_each(|(bodies, intents, findings)| {
                for (body, intent) in bodies
                    .iter()
                    .zip(intents)
                    .filter(|(body, _)| body.is_here())
                {
                    let loss = veer::loss_of(bundle, body, intent, step);
                    if loss > 0.0 {
                        let grid = &bundle.terrains[body.map].grid;
                        let block = grid.block_of(grid.index_at(body.position)) as u32;
                        findings.held.push(Held {
                            map: body.map,
                            block,
                            loss,
                        });
                    }
                }
            });
        hindrance.clear();
        // Nobody has walked yet at the first instant.
        for held in findings
            .iter_mut()
            .flat_map(|findings| findings.held.drain(..))
        {
            if self.clock.steps > 0 {
                hindrance.add(bundle, held.map, held.block, held.loss);
            }
        }

        let round = self.clock.steps / self.clock.steps_in(CENSUS).max(1);
        let guides = &self.state.guides;
        let has_journeys = self.state.journeys.is_some();
        let chunks = self.state.steering.raw.par_chunks_mut(CHUNK).enumerate();
        chunks.with_min_len(4).for_each(|(chunk, steering)| {
            for (steering, row) in steering.iter_mut().zip(Row::from_chunk(chunk)) {
                let person = people.get(row);
                if (person.identity.sway_key ^ round) & 1 == 1 {
                    continue;
                }
                steering.veer = 0;
                let Some(route) = route_of(bundle, person).filter(|_| !hindrance.is_empty()) else {
                    continue;
                };
                if !has_journeys {
                    steering.route = Some(route);
                }
                let map = person.body.map;
                let field = steering
                    .guide
                    .map_or(&bundle.fields[route], |guide| &guides[guide]);
                steering.veer =
                    hindrance.best_bearing(&bundle.terrains[map], map, field, person.body.position);
            }
        });
    }
}

/// Tells observers of a choice, if there was another way worth a thought.
fn tell(
    chooser: &Chooser,
    person: PersonRef,
    taken: Way,
    ways: &mut Vec<Way>,
    events: &mut Vec<Event>,
) {
    ways.retain(|way| {
        way.leg != taken.leg && way.free_time < 1.25 * taken.time + 15.0 && !chooser.leads_back(way)
    });
    ways.sort_by(|a, b| a.free_time.total_cmp(&b.free_time));
    ways.truncate(MOST_TOLD - 1);
    let others = ways.iter().map(|&way| chooser.timed(way));
    let all = (!ways.is_empty())
        .then_some(taken)
        .into_iter()
        .chain(others);
    events.extend(all.map(|way| Event::Weighed {
        id: person.identity.id,
        opening: way.leg.exit().map(ExitId::opening_id),
        is_chosen: way.leg == taken.leg,
        walk: way.walk_time,
        queue: way.wait,
        to_go: way.time - way.walk_time - way.wait,
    }));
}
