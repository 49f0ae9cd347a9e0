//! The fields as they stand. A closed door, a hazard or a jam has the fields of its building baked
//! again. Baked fields never change, so snapshots share them.

use super::doors::DoorState;
use super::hazards::HazardState;
use super::obstruction::{Conditions, Jam};
use crate::people::{Aim, Body};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::sync::{Arc, OnceLock};
use throng_bundle::{Bundle, DoorId, HazardId, MapId, RouteId, Table};
use throng_layers::{Field, Links, Obstruction};

/// How many earlier bakes are kept. A door that opens and closes is then baked for once.
const REMEMBERED: usize = 4;

/// A field for each route of one building, and None for the other routes.
type Fields = Table<RouteId, Option<Arc<Field>>>;

/// What the fields of one building were last baked for.
#[derive(Clone, Serialize, Deserialize)]
struct Baked {
    clear: Conditions,
    avoiding: Conditions,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Routes {
    /// Rises whenever any field changes.
    pub epoch: u32,
    /// They lead round closed doors and hazards.
    clear: Table<RouteId, Arc<Field>>,
    /// They lead round jams too. None while there is no jam.
    avoiding: Fields,
    /// They lead round hazards but through closed doors. None while no door is closed.
    through_doors: Fields,
    buildings: Vec<Baked>,
    /// The most recently used comes last.
    remembered: Vec<(Conditions, Fields)>,
}

/// What is left of a walker's way.
#[derive(Clone, Copy)]
pub(crate) struct WayLeft {
    pub route: RouteId,
    /// In metres. It is infinite if there is no way.
    pub distance: f32,
}

/// What a bake reads.
pub(super) struct Baker<'a> {
    pub bundle: &'a Bundle,
    pub doors: &'a Table<DoorId, DoorState>,
    pub hazards: &'a Table<HazardId, HazardState>,
    /// Each route's links with nothing in the way, made when first needed.
    pub links: &'a Table<RouteId, OnceLock<Links>>,
}

impl Routes {
    pub(super) fn new(bundle: &Bundle) -> Routes {
        let maps = bundle.scenario.maps.iter_enumerated();
        let buildings = maps
            .filter(|(id, map)| map.building == *id)
            .map(|(building, _)| Baked {
                clear: Conditions::clear(building),
                avoiding: Conditions::clear(building),
            });
        Routes {
            epoch: 0,
            clear: bundle.fields.clone(),
            avoiding: no_fields(bundle),
            through_doors: no_fields(bundle),
            buildings: buildings.collect(),
            remembered: Vec::new(),
        }
    }

    /// The field that gives true distances.
    #[inline]
    pub(crate) fn clear(&self, route: RouteId) -> &Field {
        &self.clear[route]
    }

    /// The field that people walk by. Those who are in a jam already do not avoid it.
    #[inline]
    pub(crate) fn followed(&self, route: RouteId, in_jam: bool) -> &Field {
        self.avoiding[route]
            .as_deref()
            .filter(|_| !in_jam)
            .unwrap_or(self.clear(route))
    }

    #[inline]
    pub(crate) fn through_doors(&self, route: RouteId) -> Option<&Field> {
        self.through_doors[route].as_deref()
    }

    /// None unless the aim is to follow a route.
    pub(crate) fn way_left(&self, bundle: &Bundle, body: &Body, aim: Aim) -> Option<WayLeft> {
        let route = aim.route()?;
        let Some(route) = bundle.scenario.route_on(route, body.map) else {
            return Some(WayLeft {
                route,
                distance: f32::INFINITY,
            });
        };
        let distance = self
            .clear(route)
            .distance_at(&bundle.terrains[body.map], body.position);
        Some(WayLeft {
            route,
            distance: distance.unwrap_or(f32::INFINITY),
        })
    }

    /// Brings the fields up to date with doors and hazards, and says whether any changed.
    pub(super) fn repair(&mut self, baker: &Baker) -> bool {
        let before = self.epoch;
        for place in 0..self.buildings.len() {
            let now = baker.conditions_in(self.buildings[place].clear.building);
            if now == self.buildings[place].clear {
                continue;
            }
            let with_doors_open = Conditions {
                closed: Vec::new(),
                ..now.clone()
            };
            let through_doors =
                (!now.closed.is_empty()).then(|| self.fields_for(baker, with_doors_open));
            for (route, field) in self.fields_for(baker, now.clone()).into_iter_enumerated() {
                let Some(field) = field else { continue };
                self.clear[route] = field;
                self.through_doors[route] = through_doors
                    .as_ref()
                    .and_then(|fields| fields[route].clone());
            }
            self.buildings[place].clear = now;
            self.epoch += 1;
        }
        self.epoch != before
    }

    /// Brings up to date the fields that also avoid jams.
    pub(super) fn avoid(&mut self, baker: &Baker, jams: impl Iterator<Item = Jam> + Clone) {
        let scenario = &baker.bundle.scenario;
        for place in 0..self.buildings.len() {
            let building = self.buildings[place].clear.building;
            let is_here = |jam: &Jam| {
                let map = scenario.obstacles.bottlenecks[jam.bottleneck].map;
                scenario.maps[map].building == building
            };
            let jams = jams.clone().filter(is_here).collect();
            let now = Conditions {
                jams,
                ..baker.conditions_in(building)
            };
            if now == self.buildings[place].avoiding {
                continue;
            }
            for (route, field) in self.fields_for(baker, now.clone()).into_iter_enumerated() {
                if field.is_some() {
                    self.avoiding[route] = field.filter(|_| !now.jams.is_empty());
                }
            }
            self.buildings[place].avoiding = now;
            self.epoch += 1;
        }
    }

    fn fields_for(&mut self, baker: &Baker, conditions: Conditions) -> Fields {
        let known = self
            .remembered
            .iter()
            .position(|(known, _)| *known == conditions);
        let fields = match known {
            Some(place) => self.remembered.remove(place).1,
            None => baker.bake(&conditions),
        };
        self.remembered
            .drain(..self.remembered.len().saturating_sub(REMEMBERED - 1));
        self.remembered.push((conditions, fields.clone()));
        fields
    }
}

fn no_fields(bundle: &Bundle) -> Fields {
    vec![None; bundle.fields.len()].into()
}

impl Baker<'_> {
    /// The doors and hazards that are in the way now.
    fn conditions_in(&self, building: MapId) -> Conditions {
        let scenario = &self.bundle.scenario;
        let is_here = |map: MapId| scenario.maps[map].building == building;
        let is_closed =
            |&door: &DoorId| self.doors[door].closed && is_here(scenario.obstacles.doors[door].map);
        let hazards = self
            .hazards
            .iter_enumerated()
            .filter(|(_, hazard)| is_here(hazard.map) && hazard.reroute && hazard.is_there());
        Conditions {
            building,
            closed: self.doors.keys().filter(is_closed).collect(),
            hazards: hazards
                .map(|(id, hazard)| (id, hazard.radii.rounded()))
                .collect(),
            jams: Vec::new(),
        }
    }

    fn bake(&self, conditions: &Conditions) -> Fields {
        let scenario = &self.bundle.scenario;
        let building = conditions.building;
        let is_here =
            |&route: &RouteId| scenario.maps[scenario.routes[route].map].building == building;
        let routes: Vec<RouteId> = scenario.routes.keys().filter(is_here).collect();
        let baked: Vec<Arc<Field>> = if *conditions == Conditions::clear(building) {
            routes
                .iter()
                .map(|&route| self.bundle.fields[route].clone())
                .collect()
        } else {
            let obstruction = |map| conditions.obstruction(self.bundle, self.hazards, map);
            let obstructions: Vec<_> = scenario.maps_of(building).map(obstruction).collect();
            routes
                .par_chunks(obstructions.len())
                .flat_map_iter(|block| self.bake_block(block, &obstructions))
                .map(Arc::new)
                .collect()
        };
        let mut fields = no_fields(self.bundle);
        routes
            .into_iter()
            .zip(baked)
            .for_each(|(route, field)| fields[route] = Some(field));
        fields
    }

    /// Bakes the way to one goal. `block` and `obstructions` hold one entry for each map.
    fn bake_block(&self, block: &[RouteId], obstructions: &[Obstruction]) -> Vec<Field> {
        let bundle = self.bundle;
        let scenario = &bundle.scenario;
        let obstructed = |(&route, obstruction): (&RouteId, &Obstruction)| {
            let terrain = &bundle.terrains[scenario.routes[route].map];
            let links = self.links[route].get_or_init(|| {
                let barriers = bundle.fields[route].barriers.all().to_vec();
                Links::new(terrain, barriers, scenario.movement.stencil())
            });
            links.obstructed(terrain, obstruction)
        };
        let links: Vec<Links> = block.iter().zip(obstructions).map(obstructed).collect();
        let slowness: Vec<&[f32]> = obstructions.iter().map(|each| &each.slowness[..]).collect();
        let route = scenario.routes[block[0]];
        let goal_map = scenario.goals[route.goal].map;
        bundle.building(&route, &links, &slowness).bake(
            goal_map,
            bundle.end_of(block[0]),
            route.radius,
        )
    }
}
