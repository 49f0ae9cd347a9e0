//! The compiled scenario and its versioned file.
//!
//! The crate knows neither how a bundle is made nor how it is run.

mod draw;
mod expr;
mod file;
mod ids;
mod mixer;
mod movement;
mod notes;
mod obstacles;
mod pack;
mod program;
mod scenario;
mod social;
mod sources;
mod stairs;
mod validate;

pub use draw::Draw;
pub use expr::{Binary, Environment, Expr, Guard, Input, Range, Unary, holds};
pub use file::{FORMAT, LoadError};
pub use ids::*;
pub use mixer::*;
pub use movement::*;
pub use notes::*;
pub use obstacles::*;
pub use program::*;
pub use scenario::*;
pub use social::*;
pub use sources::{Setting, SourceFile, SourceSet};
pub use stairs::*;

use std::sync::Arc;
use throng_layers::{Building, Field, Links, Outline, Storey, Terrain, Vec2};

/// Everything that a run needs, and the sources to make it again.
#[derive(Clone, Debug)]
pub struct Bundle {
    pub sources: SourceSet,
    pub scenario: Scenario,
    pub terrains: Table<MapId, Arc<Terrain>>,
    pub fields: Table<RouteId, Arc<Field>>,
    pub rasters: Table<RasterId, Arc<Raster>>,
}

/// A layer of plain numbers on one map's grid: zones, heights or an attraction.
#[derive(Clone, Debug)]
pub struct Raster {
    pub map: MapId,
    pub values: Vec<u16>,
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

    /// The field that leads a type of agent on `map` to a goal, if stairs join the two maps.
    pub fn field_for(&self, goal: GoalId, agent: AgentTypeId, map: MapId) -> Option<&Field> {
        let route = self
            .scenario
            .route_on(self.scenario.goals[goal].routes[agent], map)?;
        Some(&self.fields[route])
    }

    /// The field of the smallest bodies, which gives the distances shown to authors.
    pub fn field_of(&self, goal: &Goal, map: MapId) -> Option<&Field> {
        Some(
            &self.fields[self
                .scenario
                .route_on(goal.routes.iter().copied().min()?, map)?],
        )
    }

    /// `links` and `slowness` hold one entry for each of the building's maps.
    pub fn building<'a>(
        &'a self,
        building: MapId,
        links: &'a [Links],
        slowness: &[&'a [f32]],
    ) -> Building<'a> {
        let storey = |((map, links), &slowness): ((MapId, &'a Links), &&'a [f32])| {
            let (stretch, effort) = self
                .scenario
                .flight(map)
                .map_or((1.0, 1.0), |stairs| (stairs.stretch, stairs.effort()));
            Storey {
                map,
                terrain: &self.terrains[map],
                links,
                slowness,
                stretch,
                effort,
            }
        };
        let portals = self
            .scenario
            .portals()
            .filter(|portal| self.scenario.maps[portal.from.map].building == building);
        Building {
            storeys: self
                .scenario
                .maps_of(building)
                .zip(links)
                .zip(slowness)
                .map(storey)
                .collect(),
            portals: portals.copied().collect(),
        }
    }
}
