//! All that is remembered of people's ways, and the questions that other systems ask of it.

use super::closures::{Closures, Openness};
use super::exits::{ExitId, Leg};
use super::finder::Finder;
use super::guides::Guides;
use super::journey::{GuideId, Journey, LiftWaiter, Steering};
use super::knowledge::{FactsId, Knowledge};
use super::queues::{Queue, Queues};
use super::reach::{Enquiry, Reach};
use super::smoky::SmokyRoom;
use super::thickness::Thickness;
use super::view::View;
use crate::clock::Clock;
use crate::column::{Column, HasColumns, Row, Visitor};
use crate::people::{People, PersonRef};
use crate::surroundings::hazards::HazardState;
use crate::surroundings::smoke::SmokeState;
use serde::{Deserialize, Serialize};
use throng_bundle::{
    BottleneckId, Bundle, GoalId, HazardId, OpeningKind, RoomId, RouteId, Routing, Scenario, Table,
};
use throng_layers::{Field, Vec2};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Wayfinding {
    pub(super) steering: Column<Steering>,
    /// None if there is nothing to choose between, and nothing can come in the way.
    pub(super) journeys: Option<Column<Journey>>,
    /// None if everyone knows all.
    pub(super) knowledge: Option<Knowledge>,
    pub(super) guides: Guides,
    pub(super) thickness: Thickness,
    pub(super) closures: Closures,
    pub(super) queues: Queues,
    /// The building has changed, and everyone is yet to choose anew.
    pub(super) must_choose_anew: bool,
    /// The rooms in which people are yet to be led round the smoke as it is now, in order.
    pub(super) rooms_to_guide: Vec<RoomId>,
    /// There has been such a room.
    pub(super) has_met_uneven_smoke: bool,
}

/// The seconds between two readings of the smoke.
const SMOKE_INTERVAL: f64 = 2.0;

/// Whether the goals' own fields can be wrong for some, though nothing is in their way.
fn ways_differ(scenario: &Scenario) -> bool {
    scenario.smoke.is_some() || scenario.limits_knowledge()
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
    !network.maps.is_empty()
        && (network.routing == Routing::Quickest || has_access || ways_differ(scenario))
}

/// Whether there is anything to choose between or to go round, apart from smoke.
pub(super) fn has_choices(scenario: &Scenario) -> bool {
    !scenario.network.openings.is_empty()
        || scenario.obstacles.can_block()
        || scenario.obstacles.counts_crowds
        || scenario.obstacles.congestion.is_some()
        || scenario.limits_knowledge()
}

impl Wayfinding {
    /// None if the scenario does without.
    pub(crate) fn new(scenario: &Scenario) -> Option<Wayfinding> {
        needs_network(scenario).then(|| Wayfinding {
            steering: Column::new(),
            journeys: (has_choices(scenario) || scenario.smoke.is_some()).then(Column::new),
            knowledge: scenario.limits_knowledge().then(Knowledge::default),
            guides: Guides::default(),
            thickness: Thickness::default(),
            closures: Closures::new(scenario),
            queues: Queues {
                exits: ExitId::all(scenario).map(|_| Queue::default()).collect(),
                goals: vec![Queue::default(); scenario.goals.len()].into(),
            },
            must_choose_anew: false,
            rooms_to_guide: Vec::new(),
            has_met_uneven_smoke: false,
        })
    }

    /// None if nobody has a choice to make.
    pub(crate) fn finder(&self, bundle: &Bundle) -> Option<Finder> {
        self.journeys.as_ref()?;
        let mut finder = Finder::new(bundle, &self.closures, &self.thickness);
        if let Some(knowledge) = &self.knowledge {
            finder.take_in_knowledge(bundle, &self.closures, knowledge);
        }
        Some(finder)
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

    /// Reads the smoke if that is due, and says whether it is too thick in other places than before.
    pub(crate) fn take_in_smoke(
        &mut self,
        bundle: &Bundle,
        clock: Clock,
        finder: &mut Finder,
        smoke: &SmokeState,
    ) -> bool {
        let is_due = clock.is_due_every(SMOKE_INTERVAL) && smoke.epoch != self.thickness.epoch;
        let Some(declared) = bundle.scenario.smoke.as_ref().filter(|_| is_due) else {
            return false;
        };
        self.thickness.epoch = smoke.epoch;
        let rooms = &bundle.scenario.network.rooms;
        let extinction_at =
            |room: RoomId, p| smoke.atmosphere.extinction(bundle, rooms[room].map, p);
        let limit = declared.tenability.avoid;
        let change = self
            .thickness
            .read(&finder.atlas.squares, limit, extinction_at);
        if change.rooms.is_empty() {
            return false;
        }
        let uneven_rooms = |finder: &Finder| {
            let is_uneven =
                |room: &RoomId| finder.smoke.get(*room).is_some_and(SmokyRoom::is_uneven);
            change
                .rooms
                .iter()
                .copied()
                .filter(is_uneven)
                .collect::<Vec<_>>()
        };
        self.rooms_to_guide.extend(uneven_rooms(finder));
        finder.take_in_smoke(bundle, &self.thickness, &change.rooms);
        self.rooms_to_guide.extend(uneven_rooms(finder));
        self.rooms_to_guide.sort_unstable();
        self.has_met_uneven_smoke |= !self.rooms_to_guide.is_empty();
        self.guides.outdate(&change.rooms);
        change.moves_thick_smoke
    }

    /// What someone knows. None if it is all.
    #[inline]
    pub(super) fn facts_id(&self, row: Row) -> Option<FactsId> {
        self.knowledge.as_ref()?.learners[row].facts
    }

    /// A number that rises whenever someone learns something that bears on their way.
    #[inline]
    pub(crate) fn revision(&self, row: Row) -> u32 {
        let learner = self
            .knowledge
            .as_ref()
            .and_then(|all| all.learners.get(row));
        learner.map_or(0, |learner| learner.revision.into())
    }

    /// The network as one person knows it.
    pub(super) fn view_of<'a>(
        &'a self,
        bundle: &'a Bundle,
        finder: &'a Finder,
        row: Row,
    ) -> View<'a> {
        let view = finder.view(bundle, &self.closures, &self.queues);
        view.known_by(self.facts_id(row))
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
            Leg::ToGoal | Leg::ToPart(_) => &mut self.queues.goals[goal],
        }
    }

    /// Whether the goals' own fields may not give someone's ways: anything is closed, in the way or
    /// smoky, or they do not know all.
    pub(crate) fn is_changed_for(&self, row: Row) -> bool {
        self.closures.is_changed || !self.thickness.rooms.is_empty() || self.facts_id(row).is_some()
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
        &self.guides.all[guide].field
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
        let guide = self.guides.all[self.steering[row].guide?].gauge();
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

    /// How the end of a route can be reached by someone. None if they stand in no room.
    pub(crate) fn reach(
        &self,
        bundle: &Bundle,
        finder: &Finder,
        route: RouteId,
        person: PersonRef,
        enquiry: Enquiry,
    ) -> Option<Reach> {
        let view = self.view_of(bundle, finder, person.row);
        let speed = enquiry.speed.unwrap_or(1.0);
        let from = view.standpoint(route, person.body.position, speed)?;
        Some(view.reach(from, enquiry))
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
        if let Some(knowledge) = &mut self.knowledge {
            visit(&mut knowledge.learners);
        }
    }
}
