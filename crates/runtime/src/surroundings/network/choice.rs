//! Which of their ways one person takes.

use super::exits::{ExitId, Leg};
use super::flights::keep_to_stairs;
use super::graph::{Regard, USUAL_SPEED};
use super::hopes::Quest;
use super::journey::{Journey, Trust};
use super::view::{Standpoint, View, Way};
use crate::event::Event;
use crate::people::{PersonId, PersonRef};
use crate::random::{mix, share_from};
use throng_bundle::Routing;
use throng_layers::Vec2;

/// Another way must save at least the first of these seconds. Each person has their own figure,
/// up to the second.
const RELUCTANCE: (f32, f32) = (1.0, 5.0);
/// It must also save this share of the time to go, and of the time walked in this room.
const SHARE_TO_GO: f32 = 0.02;
const SHARE_WALKED: f32 = 0.1;
/// Nobody turns back more often for a quicker way, unless the building changes.
const MOST_TURNS: u8 = 1;
/// For a way with less than half as much thick smoke, they turn back up to this often.
const MOST_TURNS_FROM_SMOKE: u8 = 3;
/// Another way must also save this share of their aversion to the smoke on their own.
const SHARE_OF_AVERSION: f32 = 0.25;
/// Nobody thinks again this near to the end of their leg, in metres.
const COMMITTED: f32 = 1.2;
/// A goal's own field is trusted to lead to an exit if the next best is this many metres longer.
const CLEAR_LEAD: f32 = 4.0;
/// A way that takes this many seconds longer than it would with nobody in it is delayed.
const DELAYED: f32 = 1.0;

/// An event tells of this many ways at most.
const MOST_TOLD: usize = 4;

/// What one person knows when they choose.
pub(super) struct Chooser<'a> {
    view: View<'a>,
    from: Standpoint,
    position: Vec2,
    journey: &'a Journey,
    /// They are guided along their leg, and stay guided until they leave the room.
    keeps_leg: bool,
    counts_queues: bool,
    /// From 0 to 1: how loth they are to change their mind.
    stubbornness: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub way: Way,
    /// What the way was found under: [`Regard::Hazards`] if it ends before something closed.
    pub regard: Regard,
    pub quest: Quest,
    pub needs_guide: bool,
    /// They gave up the way that they had, or would have taken, for a quicker one.
    pub has_switched: bool,
    pub turns_back: bool,
}

/// Where a goal's own field leads.
struct Baked {
    leg: Leg,
    /// By how many metres it is shorter than the next best.
    lead: f32,
}

fn least_by(ways: impl Iterator<Item = Way>, key: impl Fn(&Way) -> f32) -> Option<Way> {
    ways.min_by(|a, b| key(a).total_cmp(&key(b)))
}

impl<'a> Chooser<'a> {
    pub(super) fn new(
        view: View<'a>,
        from: Standpoint,
        person: PersonRef,
        journey: &'a Journey,
        keeps_leg: bool,
    ) -> Chooser<'a> {
        let scenario = view.graph.scenario();
        let bits = mix(person.identity.sway_key.into(), u64::MAX);
        Chooser {
            view: view.for_choosing(from, journey.quest),
            from,
            position: person.body.position,
            journey,
            keeps_leg,
            counts_queues: scenario.network.routing == Routing::Quickest
                || scenario.obstacles.congestion.is_some(),
            stubbornness: share_from(bits),
        }
    }

    /// Tells observers of a choice, if there was another way worth a thought.
    pub(super) fn tell(
        &self,
        id: PersonId,
        taken: Way,
        ways: &mut Vec<Way>,
        events: &mut Vec<Event>,
    ) {
        ways.retain(|way| {
            way.leg != taken.leg
                && way.free_time < 1.25 * taken.time + 15.0
                && way.aversion <= taken.aversion
                && !self.leads_back(way)
        });
        ways.sort_by(|a, b| a.free_time.total_cmp(&b.free_time));
        ways.truncate(MOST_TOLD - 1);
        let others = ways.iter().map(|&way| self.timed(way));
        let all = (!ways.is_empty())
            .then_some(taken)
            .into_iter()
            .chain(others);
        events.extend(all.map(|way| Event::Weighed {
            id,
            opening: way.leg.exit().map(ExitId::opening_id),
            is_chosen: way.leg == taken.leg,
            walk: way.walk_time,
            queue: way.wait,
            to_go: way.time - way.walk_time - way.wait,
        }));
    }

    /// None if there is no way at all. `ways` is left with the open ways that were weighed.
    pub(super) fn choose(&self, ways: &mut Vec<Way>) -> Option<Choice> {
        ways.clear();
        ways.extend(self.view.ways(self.from, Regard::Closures));
        // Smoke can make now one way the best and now another, so there the habit stays open.
        let has_smoke = !self.view.graph.smoke.is_empty();
        let kept = has_smoke.then(|| self.habit(ways, None)).flatten();
        let kept = kept.map(|place| ways[place].leg);
        keep_to_stairs(self.view.graph.scenario(), self.journey, ways, kept);
        // Whoever keeps to their guide has no use for the goal's own field.
        let keeps_guide =
            self.keeps_leg && ways.iter().any(|way| Some(way.leg) == self.journey.leg);
        // Nor has anyone who does not know all that it does.
        let is_led_by_field = !keeps_guide && self.view.viewpoint.is_none();
        let baked = is_led_by_field.then(|| self.baked()).flatten();
        let Some(place) = self.habit(ways, baked.as_ref()) else {
            return self.up_to_a_closed_door(baked.as_ref());
        };
        let habit = self.timed(ways[place]);
        let mut taken = habit;
        let mut best_gain = 0.0;
        let has_reasons = self.counts_queues
            || self.view.viewpoint.is_some()
            || !self.view.graph.smoke.is_empty();
        let may_switch = has_reasons && !self.is_committed(&habit);
        for way in ways.iter_mut() {
            // No queue makes a way quicker.
            if way.leg == habit.leg || !may_switch || way.cost() >= habit.cost() {
                continue;
            }
            *way = self.timed(*way);
            let gain = habit.cost() - way.cost() - self.reluctance(&habit, way);
            if gain > best_gain && !self.view.comes_back(self.from, way) {
                best_gain = gain;
                taken = *way;
            }
        }
        ways[place] = habit;
        let has_switched = taken.leg != habit.leg;
        Some(Choice {
            way: taken,
            regard: Regard::Closures,
            quest: self.view.quest,
            needs_guide: self.needs_guide(&taken, baked.as_ref()),
            has_switched,
            turns_back: has_switched && self.would_turn_back(&habit, &taken),
        })
    }

    /// A way with its queues, if those count.
    fn timed(&self, way: Way) -> Way {
        if !self.counts_queues {
            return way;
        }
        let is_own = self.journey.leg == Some(way.leg);
        let own = if is_own { self.journey.weight } else { 0 };
        self.view.with_queues(self.from, way, own.into())
    }

    fn baked(&self) -> Option<Baked> {
        let mut best: Option<Way> = None;
        let mut second = f32::INFINITY;
        let from = Standpoint {
            speed: USUAL_SPEED,
            ..self.from
        };
        for way in self.view.ways(from, Regard::AsBaked) {
            let least = best.map_or(f32::INFINITY, |best| best.free_time);
            second = second.min(least.max(way.free_time));
            if way.free_time < least {
                best = Some(way);
            }
        }
        best.map(|best| Baked {
            leg: best.leg,
            lead: (second - best.free_time) * from.speed,
        })
    }

    /// The place of the way that they take unless another is clearly quicker: the one that they
    /// are guided along or came here for, or else the quickest with nobody in it that does not lead straight back.
    fn habit(&self, ways: &[Way], baked: Option<&Baked>) -> Option<usize> {
        let place_of = |leg: Option<Leg>| ways.iter().position(|way| Some(way.leg) == leg);
        let merit = |way: &Way| {
            let is_unchanged = !self.view.graph.is_changed();
            let is_baked = is_unchanged && baked.is_some_and(|baked| baked.leg == way.leg);
            let back = if self.leads_back(way) { 1e6 } else { 0.0 };
            way.free_cost() + back - if is_baked { 0.5 } else { 0.0 }
        };
        let quickest = || least_by(ways.iter().copied(), merit).map(|way| way.leg);
        let own = self.journey.leg.filter(|_| self.keeps_leg);
        place_of(own.or(self.journey.planned.map(Leg::Through))).or_else(|| place_of(quickest()))
    }

    fn leads_back(&self, way: &Way) -> bool {
        let back = self.journey.came_by.map(ExitId::reversed);
        back.is_some() && way.leg.exit() == back
    }

    fn is_committed(&self, way: &Way) -> bool {
        let scenario = self.view.graph.scenario();
        way.walk < COMMITTED && !way.leg.is_lift(scenario)
    }

    /// The seconds that `other` must save.
    fn reluctance(&self, habit: &Way, other: &Way) -> f32 {
        let own = RELUCTANCE.0 + (RELUCTANCE.1 - RELUCTANCE.0) * self.stubbornness;
        let walked = self.journey.walked / self.from.speed;
        let most_turns = if other.aversion < 0.5 * habit.aversion {
            MOST_TURNS_FROM_SMOKE
        } else {
            MOST_TURNS
        };
        if self.journey.turns >= most_turns && self.would_turn_back(habit, other) {
            return f32::INFINITY;
        }
        own + SHARE_TO_GO * habit.time + SHARE_WALKED * walked + SHARE_OF_AVERSION * habit.aversion
    }

    /// Whether they would leave by the way that they came, or walk away from where they were going.
    fn would_turn_back(&self, habit: &Way, other: &Way) -> bool {
        let bundle = self.view.graph.bundle;
        let toward = |way: &Way| {
            let end = match way.leg {
                Leg::Through(exit) => exit.line(bundle).middle(),
                Leg::ToPart(part) => self.view.graph.atlas.parts[part].nearest(self.position),
                Leg::ToGoal => {
                    let route = self.view.graph.atlas.destinations[self.from.destination].route;
                    let bounds = bundle.end_of(route).bounds();
                    (bounds.min + bounds.max) * 0.5
                }
            };
            end - self.position
        };
        let is_under_way = self.journey.leg.is_some();
        self.leads_back(other) || (is_under_way && toward(habit).dot(toward(other)) < 0.0)
    }

    fn needs_guide(&self, way: &Way, baked: Option<&Baked>) -> bool {
        let graph = &self.view.graph;
        let scenario = graph.scenario();
        let Some(baked) = baked.filter(|baked| baked.leg == way.leg) else {
            return true;
        };
        let matters = self.journey.trust == Trust::WhereClear
            || graph.is_changed()
            || way.time > way.free_time + DELAYED;
        let has_lift = || {
            graph.atlas.exits[self.from.room]
                .iter()
                .any(|exit| exit.is_lift(scenario))
        };
        self.keeps_leg
            || self.journey.trust == Trust::Never
            || (matters && baked.lead < CLEAR_LEAD)
            || graph.obstructed(self.from.room, Regard::Closures).is_some()
            || graph.uneven_smoke_in(self.from.room).is_some()
            || (!scenario.lifts.is_empty() && (baked.lead < 5.0 * CLEAR_LEAD && has_lift()))
            || way.leg.is_lift(scenario)
    }

    /// Someone whom only closed doors, flights or lifts cut off walks up to them.
    fn up_to_a_closed_door(&self, baked: Option<&Baked>) -> Option<Choice> {
        let graph = &self.view.graph;
        let way = self.view.best(self.from, Regard::Hazards)?;
        Some(Choice {
            way,
            regard: Regard::Hazards,
            quest: self.view.quest,
            needs_guide: baked.is_none_or(|baked| baked.leg != way.leg)
                || graph.obstructed(self.from.room, Regard::Hazards).is_some()
                || graph.uneven_smoke_in(self.from.room).is_some(),
            has_switched: false,
            turns_back: false,
        })
    }
}
