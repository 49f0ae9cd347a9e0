//! The look at each walker: where they are, what queue they count in, and whether they must choose.
//! It reads the old state and writes only their own journey, so it is done in parallel.

use super::choice::Chooser;
use super::exits::{ExitId, Leg};
use super::graph::Regard;
use super::journey::{Journey, Steering};
use super::knowledge::Knowledge;
use super::veer;
use super::view::{View, Way};
use crate::clock::Clock;
use crate::column::Row;
use crate::people::PersonRef;
use crate::random::mix;
use crate::surroundings::smoke::{SmokeState, clear_speed};
use throng_bundle::{Bundle, OpeningKind, RoomId, RouteId};

/// The seconds between two censuses.
pub(super) const CENSUS: f64 = 1.0;
/// People weigh their ways again after so many censuses, at random.
const REVIEW: (u64, u64) = (2, 4);
/// With a longer wait before them, in seconds, they do so that many times less often.
const LONG_WAIT: f32 = 30.0;
/// Someone this near to an exit stands just before it, in metres.
const JUST_BEFORE: f32 = 3.0;
/// Someone this near to a lift's door is in its queue, in metres.
const LIFT_LOBBY: f32 = 6.0;

/// One person in the queue at the end of their leg.
pub(super) struct Counted {
    pub leg: Leg,
    pub next: Option<ExitId>,
    pub route: RouteId,
    pub walk: f32,
    pub weight: u8,
    pub is_held: bool,
}

/// What the look at one chunk found.
#[derive(Default)]
pub(super) struct Findings {
    /// Those who must choose.
    pub due: Vec<Row>,
    pub counted: Vec<Counted>,
    pub ways: Vec<Way>,
}

/// What is the same for everyone who is looked at.
#[derive(Clone, Copy)]
pub(super) struct Looker<'a> {
    pub view: View<'a>,
    pub clock: Clock,
    pub is_census: bool,
    pub must_choose_anew: bool,
    pub rooms_to_guide: &'a [RoomId],
    pub knowledge: Option<&'a Knowledge>,
    pub smoke: Option<&'a SmokeState>,
}

/// The step at which someone weighs their ways again who now expects to wait so many seconds.
pub(super) fn next_review(clock: Clock, person: PersonRef, wait: f32) -> u32 {
    let bits = mix(person.identity.sway_key.into(), clock.steps.into());
    let censuses = REVIEW.0 + bits % (REVIEW.1 - REVIEW.0 + 1);
    let patience = f64::from(wait / LONG_WAIT).clamp(1.0, 4.0);
    clock.after((censuses as f64 - 0.5) * CENSUS * patience)
}

impl<'a> Looker<'a> {
    #[inline]
    fn view_of(&self, person: PersonRef) -> View<'a> {
        let facts = self
            .knowledge
            .and_then(|all| all.learners[person.row].facts);
        self.view.known_by(facts)
    }

    /// Whether someone has learnt something, or the smoke that they are led round has changed.
    #[inline]
    fn has_news(&self, person: PersonRef, journey: &Journey) -> bool {
        let is_to_guide = |room: RoomId| self.rooms_to_guide.binary_search(&room).is_ok();
        self.knowledge
            .is_some_and(|all| all.learners[person.row].has_news)
            || (!self.rooms_to_guide.is_empty() && journey.room.is_some_and(is_to_guide))
    }

    /// Says whether someone must choose.
    #[inline]
    pub(super) fn look_at(
        &self,
        person: PersonRef,
        steering: &Steering,
        journey: &mut Journey,
        findings: &mut Findings,
    ) -> bool {
        self.follow_up(person, steering, journey, findings) || self.has_news(person, journey)
    }

    /// Notes how far someone has come, and says whether their leg is at an end.
    #[inline]
    fn follow_up(
        &self,
        person: PersonRef,
        steering: &Steering,
        journey: &mut Journey,
        findings: &mut Findings,
    ) -> bool {
        let bundle = self.view.graph.bundle;
        let wanted = person.intent.aim.route().filter(|_| person.body.is_here());
        let has_new_route =
            wanted != steering.route && person.route_walked(&bundle.scenario) != steering.route;
        let must_choose = has_new_route || self.must_choose_anew;
        if self.is_census {
            journey.weight = 0;
        }
        // Between censuses only those are looked at whose guide may end before the next one.
        let is_near_end = || {
            journey.walk < JUST_BEFORE + person.intent.speed * CENSUS as f32
                || journey.joined.is_some()
        };
        if !self.is_census && (steering.guide.is_none() || !is_near_end()) {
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
        let is_lift = leg.is_lift(&bundle.scenario);
        if !self.is_census && !is_lift {
            return false;
        }
        let walk = self.view_of(person).walk(from, leg, Regard::Closures);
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
            let headway =
                || veer::headway(bundle, person.body, person.intent, self.clock.step as f32);
            findings.counted.push(Counted {
                leg,
                next: journey.next,
                route,
                walk,
                weight: journey.weight,
                is_held: walk < JUST_BEFORE && headway() < 0.5,
            });
        }
        false
    }

    /// Says whether someone whose review is due would change anything.
    #[inline]
    pub(super) fn review(
        &self,
        person: PersonRef,
        steering: &Steering,
        journey: &mut Journey,
        ways: &mut Vec<Way>,
    ) -> bool {
        // Whoever has news is due already.
        if journey.weight == 0
            || journey.follows
            || self.clock.steps < journey.review
            || self.has_news(person, journey)
        {
            return false;
        }
        let from = steering.route.and_then(|route| {
            self.view
                .standpoint(route, person.body.position, clear_speed(self.smoke, person))
        });
        let choice = from.and_then(|from| {
            Chooser::new(
                self.view_of(person),
                from,
                person,
                journey,
                steering.guide.is_some(),
            )
            .choose(ways)
        });
        journey.review = next_review(
            self.clock,
            person,
            choice.map_or(0.0, |choice| choice.way.wait),
        );
        choice.is_none_or(|choice| {
            Some(choice.way.leg) != journey.leg || choice.needs_guide != steering.guide.is_some()
        })
    }
}

/// What someone counts for in the queue at the end of a leg.
#[inline]
pub(super) fn weight_of(bundle: &Bundle, person: PersonRef, leg: Leg) -> u8 {
    let scenario = &bundle.scenario;
    match leg.exit().map(|exit| exit.opening(scenario).kind) {
        Some(OpeningKind::Lift { lift, .. }) => {
            scenario.lifts[lift].places_for(person.body.radius).min(255) as u8
        }
        _ => 1,
    }
}
