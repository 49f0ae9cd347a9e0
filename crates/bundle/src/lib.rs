//! The compiled scenario and its versioned file.
//!
//! The crate knows neither how a bundle is made nor how it is run.

mod draw;
mod expr;
mod file;
mod mixer;
mod models;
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
pub use mixer::*;
pub use models::*;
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
    /// One for each of [`Scenario::maps`].
    pub terrains: Vec<Arc<Terrain>>,
    /// One for each of [`Scenario::routes`].
    pub fields: Vec<Arc<Field>>,
    pub sheets: Vec<Arc<Sheet>>,
}

/// A layer of plain numbers on one map's grid: zones, heights or an attraction.
#[derive(Clone, Debug)]
pub struct Sheet {
    pub map: u32,
    pub values: Vec<u16>,
}

impl Bundle {
    #[inline]
    pub fn sheet_at(&self, sheet: u32, p: Vec2) -> u16 {
        let sheet = &self.sheets[sheet as usize];
        sheet.values[self.terrains[sheet.map as usize].grid.index_at(p)]
    }

    #[inline]
    pub fn zone_at(&self, map: u32, p: Vec2) -> u16 {
        let map = &self.scenario.maps[map as usize];
        map.zones.map_or(map.zone, |sheet| self.sheet_at(sheet, p))
    }

    /// Metres above the map's elevation.
    #[inline]
    pub fn height_at(&self, map: u32, p: Vec2) -> f32 {
        let on_stairs = self
            .scenario
            .flight(map)
            .map_or(0.0, |stairs| stairs.height_at(p));
        self.scenario.maps[map as usize]
            .relief
            .map_or(on_stairs, |(sheet, unit)| {
                f32::from(self.sheet_at(sheet, p)) * unit
            })
    }

    #[inline]
    pub fn mix(&self, zone: u16, agent: u32) -> &Mix {
        &self.scenario.mixer.mixes[usize::from(zone) * self.scenario.agents.len() + agent as usize]
    }

    /// The area that a route leads to.
    #[inline]
    pub fn end_of(&self, route: u32) -> &Outline {
        let route = self.scenario.routes[route as usize];
        let goal = &self.scenario.goals[route.goal as usize];
        let entrance = goal
            .service
            .as_ref()
            .and_then(|service| service.entrance.as_ref());
        entrance
            .filter(|_| route.to_entrance)
            .map_or(&goal.area, |(area, _)| area)
    }

    /// The field that leads a type of agent on `map` to a goal, if stairs join the two maps.
    pub fn field_for(&self, goal: u32, agent: u32, map: u32) -> Option<&Field> {
        let route = self.scenario.route_on(
            self.scenario.goals[goal as usize].routes[agent as usize],
            map,
        )?;
        Some(&self.fields[route as usize])
    }

    /// The field of the smallest bodies, which gives the distances shown to authors.
    pub fn field_of(&self, goal: &Goal, map: u32) -> Option<&Field> {
        Some(
            &self.fields[self
                .scenario
                .route_on(goal.routes.iter().copied().min()?, map)?
                as usize],
        )
    }

    /// `links` and `slowness` hold one entry for each of the building's maps.
    pub fn building<'a>(
        &'a self,
        building: u32,
        links: &'a [Links],
        slowness: &[&'a [f32]],
    ) -> Building<'a> {
        let storey = |((map, links), &slowness): ((u32, &'a Links), &&'a [f32])| {
            let (stretch, effort) = self
                .scenario
                .flight(map)
                .map_or((1.0, 1.0), |stairs| (stairs.stretch, stairs.effort()));
            Storey {
                map,
                terrain: &self.terrains[map as usize],
                links,
                slowness,
                stretch,
                effort,
            }
        };
        let portals = self
            .scenario
            .portals()
            .filter(|portal| self.scenario.maps[portal.from.map as usize].building == building);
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
