//! A scenario together with its layers and its sources.

use crate::derived::Derived;
use crate::goal::{Goal, Route};
use crate::ids::*;
use crate::lift::Lift;
use crate::map::{Raster, Relief};
use crate::mixer::Mix;
use crate::network::OpeningKind;
use crate::scenario::Scenario;
use crate::sources::SourceSet;
use crate::validate::{MAX_EXTENT, Validate, Verdict, require};
use std::sync::Arc;
use throng_layers::{
    Building, Field, Links, NO_ROOM, Outline, Portal, Segment, Storey, Terrain, Vec2,
};

/// Everything that a run needs, and the sources to make it again.
#[derive(Clone, Debug)]
pub struct Bundle {
    pub sources: SourceSet,
    pub scenario: Scenario,
    pub terrains: Table<MapId, Arc<Terrain>>,
    pub fields: Table<RouteId, Arc<Field>>,
    pub rasters: Table<RasterId, Arc<Raster>>,
    pub derived: Derived,
}

impl Bundle {
    #[inline]
    pub fn raster_at(&self, raster: RasterId, p: Vec2) -> u16 {
        let raster = &self.rasters[raster];
        raster.values[self.terrains[raster.map].grid.index_at(p)]
    }

    #[inline]
    pub fn zone_at(&self, map: MapId, p: Vec2) -> ZoneId {
        let map = &self.scenario.maps[map];
        map.zones
            .map_or(map.zone, |raster| ZoneId(self.raster_at(raster, p)))
    }

    /// The room of the cell with this index.
    #[inline]
    pub fn room_of(&self, map: MapId, cell: usize) -> Option<RoomId> {
        let rooms = self.scenario.network.maps.get(map)?;
        let number = self.rasters[rooms.raster].values[cell];
        (number != NO_ROOM).then(|| RoomId(rooms.first.0.wrapping_add(number)))
    }

    /// The lines on a map that no route leads across.
    pub fn common_barriers(&self, map: MapId) -> Vec<Segment> {
        let routes = self.scenario.routes.iter().zip(&self.fields);
        let mut here = routes.filter(|(route, _)| route.map == map);
        let Some((first, field)) = here.next() else {
            return Vec::new();
        };
        let mut barriers = field.barriers.all().to_vec();
        // The routes to one goal cover every class of people.
        for (_, other) in here.take_while(|(route, _)| route.goal == first.goal) {
            barriers.retain(|&line| other.barriers.near(line.bounds()).any(|own| own == line));
        }
        barriers
    }

    /// Metres above the map's elevation.
    #[inline]
    pub fn height_at(&self, map: MapId, p: Vec2) -> f32 {
        let on_stairs = self
            .scenario
            .flight(map)
            .map_or(0.0, |stairs| stairs.height_at(p));
        self.scenario.maps[map]
            .relief
            .map_or(on_stairs, |Relief { raster, unit }| {
                f32::from(self.raster_at(raster, p)) * unit
            })
    }

    #[inline]
    pub fn mix(&self, zone: ZoneId, agent: AgentTypeId) -> &Mix {
        &self.scenario.mixer.mixes
            [usize::from(zone) * self.scenario.agents.len() + usize::from(agent)]
    }

    /// The area that a route leads to.
    #[inline]
    pub fn end_of(&self, route: RouteId) -> &Outline {
        let route = self.scenario.routes[route];
        let goal = &self.scenario.goals[route.goal];
        let entrance = goal
            .service
            .as_ref()
            .and_then(|service| service.entrance.as_ref());
        entrance
            .filter(|_| route.to_entrance)
            .map_or(&goal.area, |entrance| &entrance.area)
    }

    /// The field that leads people of an agent type on `map` to a goal, if the two maps are of
    /// one building.
    pub fn field_for(&self, goal: GoalId, agent: AgentTypeId, map: MapId) -> Option<&Field> {
        let route = self
            .scenario
            .route_on(self.scenario.goals[goal].routes[agent], map)?;
        Some(&self.fields[route])
    }

    /// The field of the smallest bodies among those with the fewest limits. It gives the distances
    /// shown to authors.
    pub fn field_of(&self, goal: &Goal, map: MapId) -> Option<&Field> {
        Some(
            &self.fields[self
                .scenario
                .route_on(goal.routes.iter().copied().min()?, map)?],
        )
    }

    /// The building as those who take a route find it, with all that has an `open` open.
    /// `links` and `slowness` hold one entry for each of the building's maps.
    pub fn building<'a>(
        &'a self,
        route: &Route,
        links: &'a [Links],
        slowness: &[&'a [f32]],
    ) -> Building<'a> {
        let scenario = &self.scenario;
        let building = scenario.maps[route.map].building;
        let storey = |((map, links), &slowness): ((MapId, &'a Links), &&'a [f32])| {
            let (stretch, effort) = self
                .scenario
                .flight(map)
                .map_or((1.0, 1.0), |stairs| (stairs.stretch, stairs.effort()));
            let doors = scenario.obstacles.doors.iter();
            let barred = doors.filter(|door| door.map == map && !door.users.include(route.agent));
            Storey {
                map,
                terrain: &self.terrains[map],
                links,
                slowness,
                barred: barred.map(|door| &door.area).collect(),
                stretch,
                effort,
            }
        };
        let portals = self
            .scenario
            .portals()
            .filter(|portal| self.scenario.maps[portal.from.map].building == building);
        let as_found = |portal: &Portal| {
            let onto = scenario.flight(portal.to.map);
            let may_enter = onto.is_none_or(|stairs| scenario.may_use(route.agent, stairs));
            Portal {
                is_open: portal.is_open && may_enter,
                ..*portal
            }
        };
        let lifts = scenario.lifts_of(building);
        let lifts = lifts.filter(|lift| lift.takes(route.agent, route.radius));
        Building {
            storeys: self
                .scenario
                .maps_of(building)
                .zip(links)
                .zip(slowness)
                .map(storey)
                .collect(),
            portals: portals.map(as_found).collect(),
            shafts: lifts.map(|lift| scenario.shaft(lift)).collect(),
        }
    }

    /// Checks all that the runtime relies on, given layers that are as long as their grids ask.
    pub(crate) fn validate(&self) -> Verdict {
        let scenario = &self.scenario;
        require(!self.sources.files.is_empty(), "a part is missing")?;
        require(
            self.terrains.len() == scenario.maps.len()
                && self.fields.len() == scenario.routes.len(),
            "a layer is missing",
        )?;
        let mut scope = scenario.scope();
        scope.add(&self.rasters);
        scenario.validate(&scope)?;

        for terrain in &self.terrains {
            let bounds = terrain.outline.bounds();
            require(
                bounds.min.x >= 0.0 && bounds.min.y >= 0.0 && bounds.max.length() < MAX_EXTENT,
                "a map is out of range",
            )?;
            let outside = &terrain.clearance[..terrain.grid.first_index()];
            require(
                outside.iter().all(|&clearance| clearance == 0),
                "a map has floor outside its tiles",
            )?;
        }
        for (route, field) in scenario.routes.iter().zip(&self.fields) {
            let outside = &field.distance[..self.terrains[route.map].grid.first_index()];
            require(
                outside.iter().all(|&distance| distance == Field::UNREACHED),
                "a field reaches outside its map",
            )?;
        }
        for zones in scenario.maps.iter().filter_map(|map| map.zones) {
            let highest = self.rasters[zones].values.iter().copied().max();
            highest.map(ZoneId).validate(&scope)?;
        }
        self.validate_network()
    }

    /// Checks that the rooms' rasters, the openings and the maps agree. Every id must be valid.
    fn validate_network(&self) -> Verdict {
        const FAULT: &str = "its rooms do not fit together";
        let scenario = &self.scenario;
        let network = &scenario.network;
        for (map, rooms) in network.maps.iter_enumerated() {
            let raster = &self.rasters[rooms.raster];
            require(raster.map == map, FAULT)?;
            let outside = &raster.values[..self.terrains[map].grid.first_index()];
            require(outside.iter().all(|&number| number == NO_ROOM), FAULT)?;
            let own = network.rooms.iter().skip(rooms.first.into());
            let count = own.take_while(|room| room.map == map).count();
            let is_known = |&number: &u16| number == NO_ROOM || usize::from(number) < count;
            require(raster.values.iter().all(is_known), FAULT)?;
        }
        for opening in &network.openings {
            let [near, far] = opening.rooms.map(|room| network.rooms[room].map);
            let fits = match opening.kind {
                OpeningKind::Gap | OpeningKind::Door(_) => near == far,
                OpeningKind::Stairs { stairs, is_top } => {
                    let onto = scenario.stairs[stairs].portals[2 * usize::from(is_top)];
                    near == onto.from.map && far == onto.to.map
                }
                OpeningKind::Lift { lift, landing } => {
                    near == far && scenario.lifts[lift].landing_on(near) == Some(landing as usize)
                }
            };
            let [near, far] = [near, far].map(|map| scenario.maps[map].building);
            require(fits && near == far, FAULT)?;
        }
        for lift in &scenario.lifts {
            let maps = |lift: &Lift| lift.landings.iter().map(|at| at.map).collect::<Vec<_>>();
            let building = |map: &MapId| scenario.maps[*map].building;
            require(
                maps(lift)
                    .chunk_by(|a, b| building(a) == building(b))
                    .count()
                    == 1,
                FAULT,
            )?;
            let first = &scenario.lifts[lift.bank];
            require(first.bank == lift.bank && maps(first) == maps(lift), FAULT)?;
        }
        Ok(())
    }
}
