//! The surroundings as they stand, and the questions that people ask of them.

use super::belts::Belt;
use super::doors::DoorState;
use super::hazards::HazardState;
use super::meters::Meter;
use super::network::{Contrast, Openness, Steering, Wayfinding};
use super::routes::{Routes, WayLeft};
use super::smoke::SmokeState;
use super::stoppers::{Stopper, Stoppers};
use super::traffic::Traffic;
use super::ways::{Ahead, Ways};
use crate::cells::Cells;
use crate::clock::Clock;
use crate::column::{HasColumns, Row, Visitor};
use crate::people::{Aim, Body, PersonRef};
use serde::{Deserialize, Serialize};
use throng_bundle::{Air, Bundle, DoorId, HazardId, MapId, RouteId, StairsId, Table, Tenability};
use throng_layers::{Field, Outline, Segment, Terrain, Vec2};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Surroundings {
    pub doors: Table<DoorId, DoorState>,
    pub hazards: Table<HazardId, HazardState>,
    pub smoke: Option<SmokeState>,
    /// Only those of escalators are used.
    pub belts: Table<StairsId, Belt>,
    /// There are none unless the scenario has `flows: sfpe`.
    pub meters: Vec<Meter>,
    pub openness: Openness,
    pub(super) stoppers: Stoppers,
    /// The goals' own fields. With `wayfinding` they stay as the compiler baked them.
    pub routes: Routes,
    pub wayfinding: Option<Wayfinding>,
    pub traffic: Traffic,
}

impl Surroundings {
    pub(crate) fn new(bundle: &Bundle) -> Surroundings {
        let obstacles = &bundle.scenario.obstacles;
        let doors = vec![DoorState::default(); obstacles.doors.len()].into();
        Surroundings {
            openness: Openness::all_open(&bundle.scenario),
            stoppers: Stoppers::new(&bundle.scenario, &doors),
            wayfinding: Wayfinding::new(&bundle.scenario),
            doors,
            belts: vec![Belt::default(); bundle.scenario.stairs.len()].into(),
            meters: Vec::new(),
            hazards: obstacles.hazards.iter().map(HazardState::new).collect(),
            smoke: bundle.scenario.smoke.as_ref().map(SmokeState::new),
            routes: Routes::new(bundle),
            traffic: Traffic::new(bundle),
        }
    }

    /// What is left of a person's way from a body's place. None unless they follow a route.
    pub(crate) fn way_left(
        &self,
        bundle: &Bundle,
        person: PersonRef,
        from: &Body,
    ) -> Option<WayLeft> {
        way_left(bundle, &self.routes, self.wayfinding.as_ref(), person, from)
    }
}

pub(super) fn way_left(
    bundle: &Bundle,
    routes: &Routes,
    wayfinding: Option<&Wayfinding>,
    person: PersonRef,
    from: &Body,
) -> Option<WayLeft> {
    let route = person.intent.aim.route()?;
    let chosen = wayfinding
        .filter(|_| from.map == person.body.map)
        .and_then(|wayfinding| wayfinding.distance_left(bundle, person.row, route, from.position));
    match chosen {
        Some(distance) => Some(WayLeft { route, distance }),
        None => routes.way_left(bundle, from, person.intent.aim),
    }
}

impl HasColumns for Surroundings {
    fn visit_columns<'a>(&'a mut self, visit: Visitor<'_, 'a>) {
        visit(&mut self.traffic.surveyed);
        if let Some(smoke) = &mut self.smoke {
            visit(&mut smoke.exposures);
        }
        if let Some(wayfinding) = &mut self.wayfinding {
            wayfinding.visit_columns(visit);
        }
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
        person.route(&self.bundle.scenario)
    }

    /// How a person on this route is led.
    #[inline]
    pub(crate) fn steering(&self, route: RouteId, row: Row) -> Steering {
        let wayfinding = self.surroundings.wayfinding.as_ref();
        wayfinding.map_or_else(Steering::default, |wayfinding| {
            wayfinding.steering(row, route)
        })
    }

    /// Whether a person on a route stands, because they wait for a lift or have no way at all.
    #[inline]
    pub(crate) fn is_halted(&self, route: RouteId, row: Row) -> bool {
        self.surroundings.wayfinding.is_some() && self.steering(route, row).stands()
    }

    /// The field that a person on this route is led by, unless it does not reach their place.
    #[inline]
    pub(crate) fn usual_field(&self, route: RouteId, row: Row) -> &'a Field {
        let Surroundings {
            routes,
            traffic,
            wayfinding,
            ..
        } = self.surroundings;
        match wayfinding {
            Some(wayfinding) => match wayfinding.steering(row, route).guide() {
                Some(guide) => wayfinding.guide(guide),
                None => &self.bundle.fields[route],
            },
            None => routes.followed(route, traffic.of(row).in_jam),
        }
    }

    /// The field that a person on this route walks by. Someone whom a door has closed on walks out
    /// of it as before, and someone whom only doors cut off walks up to them.
    #[inline]
    pub(crate) fn field_for(&self, route: RouteId, person: PersonRef) -> &'a Field {
        let body = person.body;
        let field = self.usual_field(route, person.row);
        let is_cut = |_: &&Field| {
            !field
                .heading_at(self.terrain(body.map), body.position)
                .reaches_goal()
        };
        let otherwise = match field.is_local() {
            true => Some(&*self.bundle.fields[route]),
            false => self.surroundings.routes.through_doors(route),
        };
        otherwise.filter(is_cut).unwrap_or(field)
    }

    /// Whether any door or lift is a wall to anyone.
    #[inline]
    pub(crate) fn has_shut_areas(&self) -> bool {
        !self.surroundings.stoppers.is_empty()
    }

    /// The doors and the cars of lifts within `range` that are walls to this person.
    #[inline]
    pub(crate) fn areas_shut_to(
        &self,
        person: PersonRef,
        range: f32,
    ) -> impl Iterator<Item = &'a Outline> + use<'a> {
        let who = *person.identity;
        let &Body { map, position, .. } = person.body;
        let scenario = &self.bundle.scenario;
        let Surroundings {
            doors, stoppers, ..
        } = self.surroundings;
        let area_of = move |stopper| match stopper {
            Stopper::Door(id) => {
                let door = &scenario.obstacles.doors[id];
                doors[id].stops(door, &who, position).then_some(&door.area)
            }
            Stopper::Car(lift, landing) => Some(&scenario.lifts[lift].landings[landing].car),
        };
        stoppers
            .near(map, position, range)
            .filter_map(area_of)
            .filter(move |area| !area.contains(position))
    }

    /// Whether a door or a car that is shut to a person lies on the straight way to a point.
    #[inline]
    pub(crate) fn door_blocks(&self, person: PersonRef, to: Vec2) -> bool {
        let from = person.body.position;
        self.areas_shut_to(person, from.distance(to))
            .any(|area| area.edges().block(from, to))
    }

    /// Whether no wall and no closed door lies between two points, the first of which is walkable.
    #[inline]
    pub(crate) fn in_sight(&self, map: MapId, a: Vec2, b: Vec2) -> bool {
        let Surroundings {
            doors, stoppers, ..
        } = self.surroundings;
        let hides = |stopper| match stopper {
            Stopper::Door(id) => {
                doors[id].closed
                    && self.bundle.scenario.obstacles.doors[id]
                        .area
                        .edges()
                        .block(a, b)
            }
            Stopper::Car(..) => false,
        };
        self.terrain(map).in_sight(a, b) && !stoppers.near(map, a, a.distance(b)).any(hides)
    }

    /// Whether neither a wall, a closed door nor smoke hides `b` from someone at `a`.
    #[inline]
    pub(crate) fn can_see(&self, map: MapId, a: Vec2, b: Vec2) -> bool {
        self.in_sight(map, a, b) && !self.smoke_hides(map, a, b)
    }

    /// Whether `b` lies beyond the visibility of the smoke between the two points.
    #[inline]
    pub(crate) fn smoke_hides(&self, map: MapId, a: Vec2, b: Vec2) -> bool {
        if !self.has_smoke() {
            return false;
        }
        let smoke = self.surroundings.smoke.as_ref().zip(self.tenability());
        smoke.is_some_and(|(smoke, tenability)| {
            smoke.optical_depth(self.bundle, map, a, b) > tenability.visibility_factor
        })
    }

    #[inline]
    pub(crate) fn has_smoke(&self) -> bool {
        self.surroundings.smoke.is_some()
    }

    /// Whether something of this contrast at `b` can be seen from `a`.
    pub(super) fn can_make_out(&self, map: MapId, a: Vec2, b: Vec2, contrast: Contrast) -> bool {
        let smoke = self.surroundings.smoke.as_ref();
        let depth = || smoke.map_or(0.0, |smoke| smoke.optical_depth(self.bundle, map, a, b));
        match contrast {
            Contrast::Usual => self.can_see(map, a, b),
            Contrast::Factor(factor) => self.in_sight(map, a, b) && depth() <= factor,
            Contrast::Unfailing => self.in_sight(map, a, b),
        }
    }

    /// None unless the scenario has smoke.
    #[inline]
    pub(crate) fn tenability(&self) -> Option<&'a Tenability> {
        Some(&self.bundle.scenario.smoke.as_ref()?.tenability)
    }

    /// The smoke's extinction coefficient now, per metre.
    #[inline]
    pub(crate) fn extinction(&self, map: MapId, p: Vec2) -> f32 {
        let smoke = self.surroundings.smoke.as_ref();
        smoke.map_or(0.0, |smoke| {
            smoke.atmosphere.extinction(self.bundle, map, p)
        })
    }

    pub(crate) fn air(&self, map: MapId, p: Vec2) -> Air {
        let smoke = self.surroundings.smoke.as_ref();
        smoke.map_or(Air::FRESH, |smoke| {
            smoke.atmosphere.air(self.bundle, map, p)
        })
    }

    /// A person's fractional effective dose.
    pub(crate) fn dose(&self, row: Row) -> f64 {
        let smoke = self.surroundings.smoke.as_ref();
        let exposure = smoke.and_then(|smoke| smoke.exposures.get(row));
        exposure.map_or(0.0, |exposure| exposure.dose)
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
        if traffic.of(person.row).in_jam || !traffic.has_jam() {
            return 0.0;
        }
        ways.ahead(self.bundle, routes, way, person.body.position)
            .filter_map(|ahead| traffic.bottlenecks[ahead.bottleneck].detour)
            .sum()
    }
}
