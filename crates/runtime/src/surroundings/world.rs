//! The surroundings as they stand, and the questions that people ask of them.

use super::doors::DoorState;
use super::hazards::HazardState;
use super::routes::{Routes, WayLeft};
use super::traffic::Traffic;
use super::ways::{Ahead, Ways};
use crate::cells::Cells;
use crate::clock::Clock;
use crate::column::{HasColumns, Visitor};
use crate::people::{Aim, Body, PersonRef};
use serde::{Deserialize, Serialize};
use throng_bundle::{Bundle, Door, DoorId, HazardId, MapId, RouteId, Table};
use throng_layers::{Field, Segment, Terrain, Vec2};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Surroundings {
    pub doors: Table<DoorId, DoorState>,
    pub hazards: Table<HazardId, HazardState>,
    pub routes: Routes,
    pub traffic: Traffic,
}

impl Surroundings {
    pub(crate) fn new(bundle: &Bundle) -> Surroundings {
        let obstacles = &bundle.scenario.obstacles;
        Surroundings {
            doors: vec![DoorState::default(); obstacles.doors.len()].into(),
            hazards: obstacles.hazards.iter().map(HazardState::new).collect(),
            routes: Routes::new(bundle),
            traffic: Traffic::new(bundle),
        }
    }
}

impl HasColumns for Surroundings {
    fn visit_columns<'a>(&'a mut self, visit: Visitor<'_, 'a>) {
        visit(&mut self.traffic.surveyed);
    }
}

/// The place and the time: all that a system reads apart from the people themselves.
#[derive(Clone, Copy)]
pub(crate) struct World<'a> {
    pub bundle: &'a Bundle,
    pub clock: Clock,
    pub cells: &'a Cells,
    pub surroundings: &'a Surroundings,
}

impl<'a> World<'a> {
    #[inline]
    pub(crate) fn terrain(&self, map: MapId) -> &'a Terrain {
        &self.bundle.terrains[map]
    }

    /// The length of a step, in seconds.
    #[inline]
    pub(crate) fn step(&self) -> f32 {
        self.clock.step as f32
    }

    /// The route that a person follows, unless it lies on another map.
    #[inline]
    pub(crate) fn route_of(&self, person: PersonRef) -> Option<RouteId> {
        let route = person.intent.aim.route()?;
        (self.bundle.scenario.routes[route].map == person.body.map).then_some(route)
    }

    /// The field that a person on this route walks by. Someone whom a door has closed on walks out
    /// of it as before, and someone whom only doors cut off walks up to them.
    #[inline]
    pub(crate) fn field_for(&self, route: RouteId, person: PersonRef) -> &'a Field {
        let Surroundings {
            routes, traffic, ..
        } = self.surroundings;
        let body = person.body;
        let field = routes.followed(route, traffic.of(person.row).in_jam);
        let is_cut = |_: &&Field| {
            !field
                .heading_at(self.terrain(body.map), body.position)
                .reaches_goal()
        };
        routes.through_doors(route).filter(is_cut).unwrap_or(field)
    }

    fn doors(&self) -> impl Iterator<Item = (&'a Door, &'a DoorState)> + use<'a> {
        self.bundle
            .scenario
            .obstacles
            .doors
            .iter()
            .zip(&self.surroundings.doors)
    }

    /// The doors within `range` that are walls to this person.
    #[inline]
    pub(crate) fn doors_shut_to(
        &self,
        person: PersonRef,
        range: f32,
    ) -> impl Iterator<Item = &'a Door> + use<'a> {
        let id = person.identity.id;
        let &Body { map, position, .. } = person.body;
        let is_shut = move |(door, state): &(&Door, &DoorState)| {
            state.may_stop(door)
                && door.map == map
                && door.area.bounds().grown(range).contains(position)
                && !door.area.contains(position)
                && (state.closed || !state.has_let_in(id))
        };
        self.doors().filter(is_shut).map(|(door, _)| door)
    }

    /// Whether a door that is shut to a person lies on the straight way to a point.
    #[inline]
    pub(crate) fn door_blocks(&self, person: PersonRef, to: Vec2) -> bool {
        let from = person.body.position;
        self.doors_shut_to(person, from.distance(to))
            .any(|door| door.area.edges().block(from, to))
    }

    /// Whether no wall and no closed door lies between two points, the first of which is walkable.
    #[inline]
    pub(crate) fn in_sight(&self, map: MapId, a: Vec2, b: Vec2) -> bool {
        let hides = |(door, state): (&Door, &DoorState)| {
            state.closed && door.map == map && door.area.edges().block(a, b)
        };
        self.terrain(map).in_sight(a, b) && !self.doors().any(hides)
    }

    /// The hazards that are on a map now.
    #[inline]
    pub(crate) fn hazards_on(&self, map: MapId) -> impl Iterator<Item = &'a HazardState> + use<'a> {
        let hazards = self.surroundings.hazards.iter();
        hazards.filter(move |hazard| hazard.map == map && hazard.is_there())
    }

    pub(crate) fn has_lethal_hazard(&self) -> bool {
        self.surroundings.hazards.iter().any(HazardState::kills)
    }

    pub(crate) fn is_in_lethal_hazard(&self, body: &Body) -> bool {
        self.hazards_on(body.map)
            .any(|hazard| hazard.kills() && hazard.core_holds(self.bundle, body.map, body.position))
    }

    /// A desired direction as hazards bend it. A repaired route leads round its hazards already.
    #[inline]
    pub(crate) fn away_from_hazards(&self, person: PersonRef, desired: Vec2) -> Vec2 {
        let body = person.body;
        let aim = person.intent.aim;
        if self.surroundings.hazards.is_empty() || aim == Aim::Hold || !body.is_here() {
            return desired;
        }
        let is_on_route = desired != Vec2::ZERO && aim.route().is_some();
        self.hazards_on(body.map)
            .filter(|hazard| !(hazard.reroute && is_on_route))
            .filter_map(|hazard| hazard.push(self.bundle, body.position, desired))
            .reduce(|a, b| a + b)
            .map_or(desired, |push| (desired + push).unit_or(desired.left()))
    }

    /// The hazard whose core a step goes deeper into, if any.
    #[inline]
    pub(crate) fn core_entered(&self, map: MapId, from: Vec2, to: Vec2) -> Option<&'a HazardState> {
        self.hazards_on(map).find(|hazard| {
            hazard.core_holds(self.bundle, map, to)
                && to.distance(hazard.at) < from.distance(hazard.at)
        })
    }

    /// Whether a shut door or a hazard lies on the straight way to a point.
    pub(crate) fn obstructs(&self, person: PersonRef, to: Vec2) -> bool {
        let map = person.body.map;
        let way = Segment::new(person.body.position, to);
        let is_on_way =
            |hazard: &HazardState| hazard.core_holds(self.bundle, map, way.nearest(hazard.at));
        self.door_blocks(person, to) || self.hazards_on(map).any(is_on_way)
    }

    /// The seconds that a way takes from `p`. That is the walk, or longer if those ahead take
    /// longer to get through a bottleneck.
    pub(crate) fn time_for(&self, ways: &Ways, way: WayLeft, p: Vec2, speed: f32) -> f32 {
        let Surroundings {
            routes, traffic, ..
        } = self.surroundings;
        let time_through = |Ahead {
                                bottleneck,
                                distance,
                            }| {
            let crowd = traffic.bottlenecks[bottleneck].crowd_within(distance);
            let capacity = self.bundle.scenario.obstacles.bottlenecks[bottleneck].capacity;
            crowd as f32 / capacity + (way.distance - distance) / speed
        };
        let times = ways.ahead(self.bundle, routes, way, p).map(time_through);
        times.fold(way.distance / speed, f32::max)
    }

    /// The metres that the jams on a person's way count for.
    pub(crate) fn detour_for(&self, ways: &Ways, way: WayLeft, person: PersonRef) -> f32 {
        let Surroundings {
            routes, traffic, ..
        } = self.surroundings;
        if traffic.of(person.row).in_jam || traffic.jams().next().is_none() {
            return 0.0;
        }
        ways.ahead(self.bundle, routes, way, person.body.position)
            .filter_map(|ahead| traffic.bottlenecks[ahead.bottleneck].detour)
            .sum()
    }
}
