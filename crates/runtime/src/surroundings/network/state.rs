//! All that is remembered of people's ways, and the questions that other systems ask of it.

use super::closures::{Closures, Openness};
use super::exits::{ExitId, Leg};
use super::finder::{Finder, Reach};
use super::journey::{GuideId, Journey, LiftWaiter, Steering};
use super::queues::{Queue, Queues};
use crate::column::{Column, HasColumns, Row, Visitor};
use crate::people::{Body, People};
use crate::surroundings::hazards::HazardState;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;
use throng_bundle::{
    BottleneckId, Bundle, GoalId, HazardId, OpeningKind, RoomId, RouteId, Routing, Scenario, Table,
};
use throng_layers::{Field, Vec2};

/// What a guide was made for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct GuideKey {
    pub route: RouteId,
    pub room: RoomId,
    pub leg: Leg,
    pub leads_to_closed_door: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Wayfinding {
    pub(super) steering: Column<Steering>,
    /// None if there is nothing to choose between, and nothing can come in the way.
    pub(super) journeys: Option<Column<Journey>>,
    pub(super) guides: Table<GuideId, Arc<Field>>,
    pub(super) guide_ids: BTreeMap<GuideKey, GuideId>,
    pub(super) closures: Closures,
    pub(super) queues: Queues,
    /// The building has changed, and everyone is yet to choose anew.
    pub(super) must_choose_anew: bool,
}

/// Whether a scenario needs more than the goals' own fields, baked again for what is in the way.
fn needs_network(scenario: &Scenario) -> bool {
    let mut doors = scenario.obstacles.doors.iter();
    let mut flights = scenario.stairs.iter();
    let has_access = !scenario.lifts.is_empty()
        || scenario.agents.iter().any(|agent| agent.avoids_steps)
        || doors.any(|door| door.one_way.is_some() || !door.users.are_everyone())
        || flights.any(|stairs| stairs.open.is_some() || !stairs.users.are_everyone());
    let network = &scenario.network;
    !network.maps.is_empty() && (network.routing == Routing::Quickest || has_access)
}

impl Wayfinding {
    /// None if the scenario does without.
    pub(crate) fn new(scenario: &Scenario) -> Option<Wayfinding> {
        let has_choices = !scenario.network.openings.is_empty()
            || scenario.obstacles.can_block()
            || scenario.obstacles.counts_crowds
            || scenario.obstacles.congestion.is_some();
        needs_network(scenario).then(|| Wayfinding {
            steering: Column::new(),
            journeys: has_choices.then(Column::new),
            guides: Table::new(),
            guide_ids: BTreeMap::new(),
            closures: Closures::new(scenario),
            queues: Queues {
                exits: ExitId::all(scenario).map(|_| Queue::default()).collect(),
                goals: vec![Queue::default(); scenario.goals.len()].into(),
            },
            must_choose_anew: false,
        })
    }

    /// None if nobody has a choice to make.
    pub(crate) fn finder(&self, bundle: &Bundle) -> Option<Finder> {
        self.journeys
            .as_ref()
            .map(|_| Finder::new(bundle, &self.closures))
    }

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

    pub(super) fn queue_mut(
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

    /// Whether anything is closed or in the way.
    pub(crate) fn is_changed(&self) -> bool {
        self.closures.is_changed
    }

    /// How someone on this route is led.
    #[inline]
    pub(crate) fn steering(&self, row: Row, route: RouteId) -> Steering {
        let steering = self.steering.get(row).copied();
        steering
            .filter(|steering| steering.route == Some(route))
            .unwrap_or_default()
    }

    #[inline]
    pub(crate) fn guide(&self, guide: GuideId) -> &Field {
        &self.guides[guide]
    }

    fn journey(&self, row: Row, route: RouteId) -> Option<&Journey> {
        let journey = self.journeys.as_ref()?.get(row)?;
        (self.steering[row].route == Some(route)).then_some(journey)
    }

    /// The metres that a point lies from the goal, by the way that someone has chosen.
    /// None if they go by the route's own field.
    pub(crate) fn distance_left(
        &self,
        bundle: &Bundle,
        row: Row,
        route: RouteId,
        p: Vec2,
    ) -> Option<f32> {
        let journey = self.journey(row, route)?;
        if journey.is_cut_off {
            return Some(f32::INFINITY);
        }
        let guide = self.guide(self.steering[row].guide?);
        let walk = guide.distance_at(&bundle.terrains[bundle.scenario.routes[route].map], p);
        Some(walk.unwrap_or(journey.walk) + journey.beyond)
    }

    /// Whether someone's leg ends at a flight.
    pub(crate) fn makes_for_flight(&self, scenario: &Scenario, row: Row) -> bool {
        let exit = self
            .journeys
            .as_ref()
            .and_then(|journeys| journeys[row].leg?.exit());
        exit.is_some_and(|exit| matches!(exit.opening(scenario).kind, OpeningKind::Stairs { .. }))
    }

    /// The bottleneck at the end of someone's leg and the metres to it, if there is one.
    pub(crate) fn next_bottleneck(
        &self,
        scenario: &Scenario,
        row: Row,
        route: RouteId,
    ) -> Option<(BottleneckId, f32)> {
        let journey = self.journey(row, route)?;
        let opening = journey.leg?.exit()?.opening(scenario);
        let bottleneck = opening.bottleneck?;
        let is_here = scenario.obstacles.bottlenecks[bottleneck].map == scenario.routes[route].map;
        is_here.then_some((bottleneck, journey.walk))
    }

    /// How the end of a route can be reached from a body's place. None if that lies in no room.
    /// The seconds are worked out only for a `speed`.
    pub(crate) fn reach(
        &self,
        bundle: &Bundle,
        finder: &Finder,
        route: RouteId,
        body: &Body,
        speed: Option<f32>,
    ) -> Option<Reach> {
        let view = finder.view(bundle, &self.closures, &self.queues);
        let from = view.standpoint(route, body.position, speed.unwrap_or(1.0))?;
        Some(view.reach(from, speed.is_some()))
    }

    /// Everyone who is in the queue of a lift, in the order of their rows.
    pub(crate) fn lift_waiters(
        &self,
        scenario: &Scenario,
        people: &People,
    ) -> impl Iterator<Item = LiftWaiter> {
        let landing_of = |exit: ExitId| match exit.opening(scenario).kind {
            OpeningKind::Lift { lift, landing } => Some((lift, landing as usize)),
            _ => None,
        };
        let journeys = self.journeys.iter().flat_map(|all| all.iter_enumerated());
        journeys.filter_map(move |(row, journey)| {
            let joined = journey.joined?;
            let (lift, from) = landing_of(journey.leg?.exit()?)?;
            let (_, to) = landing_of(journey.next?)?;
            let is_on_route = people.intents[row].aim.route() == self.steering[row].route;
            (people.bodies[row].is_here() && is_on_route && !journey.is_cut_off).then_some(
                LiftWaiter {
                    row,
                    lift,
                    room: journey.room?,
                    from,
                    to,
                    walk: journey.walk,
                    joined,
                },
            )
        })
    }

    /// Has someone in a lift's queue stand, or move up.
    pub(crate) fn set_waiting(&mut self, row: Row, waits: bool) {
        self.steering[row].stands = waits;
    }
}

impl HasColumns for Wayfinding {
    fn visit_columns<'a>(&'a mut self, visit: Visitor<'_, 'a>) {
        visit(&mut self.steering);
        if let Some(journeys) = &mut self.journeys {
            visit(journeys);
        }
    }
}
