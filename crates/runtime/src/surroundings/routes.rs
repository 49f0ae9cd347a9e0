//! The fields as they stand. A closed door, a hazard or a jam has those of its building baked again around it.

use super::{Gate, Patch, Traffic};
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};
use throng_bundle::Bundle;
use throng_layers::{Field, Links, Obstruction, Rect};

/// A hazard's radii are rounded up to this many metres, so that one that grows is not baked for at every step.
const GRAIN: f32 = 0.25;
/// A metre where a hazard's value is 1/e costs this many more.
const HAZARD_COST: f32 = 3.0;
/// A jam's influence reaches this many times as far as its crowd is counted.
const JAM_OUTER: f32 = 1.5;
/// How many earlier states are kept. A door that opens and closes is then baked for once.
const REMEMBERED: usize = 4;

/// All that the fields of one building depend on.
#[derive(Clone, Debug, Default, PartialEq)]
struct Conditions {
    building: u32,
    closed: Vec<usize>,
    /// Each with its rounded radii.
    hazards: Vec<(usize, [f32; 2])>,
    /// Each bottleneck with the detour that is worth avoiding it, in metres.
    jams: Vec<(usize, f32)>,
}

/// One for each route; only those of the building in question are set.
type Fields = Vec<Option<Arc<Field>>>;

pub(crate) struct Routes {
    /// Rises whenever any field changes.
    pub epoch: u32,
    /// With doors and hazards.
    clear: Vec<Arc<Field>>,
    /// With jams too, and with hazards but no doors; None where that makes no difference.
    avoiding: Fields,
    through_doors: Fields,
    /// For each building, what `clear` and `avoiding` were baked for.
    conditions: Vec<[Conditions; 2]>,
    remembered: Vec<(Conditions, Fields)>,
    /// For each route.
    links: Vec<OnceLock<Links>>,
}

/// How far from a hazard's middle the fields are blocked.
pub(super) fn rounded(patch: &Patch) -> [f32; 2] {
    [patch.inner, patch.outer].map(|radius| (radius / GRAIN - 1e-3).ceil() * GRAIN)
}

impl Routes {
    pub(super) fn new(bundle: &Bundle) -> Routes {
        let none = || vec![None; bundle.fields.len()];
        let bare = |building| {
            [0, 1].map(|_| Conditions {
                building,
                ..Conditions::default()
            })
        };
        Routes {
            epoch: 0,
            clear: bundle.fields.raw.clone(),
            avoiding: none(),
            through_doors: none(),
            conditions: (0..bundle.terrains.len() as u32)
                .filter(|&map| {
                    bundle.scenario.maps.raw[map as usize].building == throng_bundle::MapId(map)
                })
                .map(bare)
                .collect(),
            remembered: Vec::new(),
            links: bundle.fields.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// The field that gives true distances.
    #[inline]
    pub(crate) fn clear(&self, route: u32) -> &Field {
        &self.clear[route as usize]
    }

    /// Those who are in a jam already do not avoid it.
    #[inline]
    pub(crate) fn followed(&self, route: u32, in_jam: bool) -> &Field {
        self.avoiding[route as usize]
            .as_deref()
            .filter(|_| !in_jam)
            .unwrap_or(self.clear(route))
    }

    #[inline]
    pub(crate) fn through_doors(&self, route: u32) -> Option<&Field> {
        self.through_doors[route as usize].as_deref()
    }

    fn blockages(bundle: &Bundle, building: u32, gates: &[Gate], patches: &[Patch]) -> Conditions {
        let (doors, is_here) = (&bundle.scenario.obstacles.doors, |map: u32| {
            bundle.scenario.maps.raw[map as usize].building == throng_bundle::MapId(building)
        });
        let closed = (0..gates.len())
            .filter(|&door| gates[door].closed && is_here(doors.raw[door].map.0))
            .collect();
        let hazards = patches
            .iter()
            .enumerate()
            .filter(|(_, patch)| is_here(patch.map) && patch.reroute && patch.outer > 0.0);
        Conditions {
            building,
            closed,
            hazards: hazards
                .map(|(index, patch)| (index, rounded(patch)))
                .collect(),
            jams: Vec::new(),
        }
    }

    /// Brings the fields up to date with doors and hazards, and says whether any changed.
    pub(super) fn repair(&mut self, bundle: &Bundle, gates: &[Gate], patches: &[Patch]) -> bool {
        let before = self.epoch;
        for place in (0..self.conditions.len()).filter(|_| bundle.scenario.obstacles.can_block()) {
            let now = Routes::blockages(bundle, self.conditions[place][0].building, gates, patches);
            if now != self.conditions[place][0] {
                let open = (!now.closed.is_empty()).then(|| {
                    self.baked(
                        bundle,
                        patches,
                        Conditions {
                            closed: Vec::new(),
                            ..now.clone()
                        },
                    )
                });
                for (route, field) in self
                    .baked(bundle, patches, now.clone())
                    .into_iter()
                    .enumerate()
                {
                    let Some(field) = field else { continue };
                    (self.clear[route], self.through_doors[route]) =
                        (field, open.as_ref().and_then(|open| open[route].clone()));
                }
                (self.conditions[place][0], self.epoch) = (now, self.epoch + 1);
            }
        }
        self.epoch != before
    }

    /// Brings up to date the fields that also avoid jams.
    pub(super) fn avoid(
        &mut self,
        bundle: &Bundle,
        gates: &[Gate],
        patches: &[Patch],
        traffic: &Traffic,
    ) {
        for place in
            (0..self.conditions.len()).filter(|_| bundle.scenario.obstacles.congestion.is_some())
        {
            let jams: Vec<_> = traffic
                .jams()
                .filter(|&(index, _)| {
                    bundle.scenario.maps.raw
                        [bundle.scenario.obstacles.bottlenecks.raw[index].map.0 as usize]
                        .building
                        == throng_bundle::MapId(self.conditions[place][0].building)
                })
                .collect();
            let now = Conditions {
                jams,
                ..Routes::blockages(bundle, self.conditions[place][0].building, gates, patches)
            };
            if now != self.conditions[place][1] {
                for (route, field) in self
                    .baked(bundle, patches, now.clone())
                    .into_iter()
                    .enumerate()
                    .filter(|(_, field)| field.is_some())
                {
                    self.avoiding[route] = field.filter(|_| !now.jams.is_empty());
                }
                (self.conditions[place][1], self.epoch) = (now, self.epoch + 1);
            }
        }
    }

    fn baked(&mut self, bundle: &Bundle, patches: &[Patch], conditions: Conditions) -> Fields {
        if let Some(known) = self
            .remembered
            .iter()
            .position(|known| known.0 == conditions)
        {
            self.remembered[known..].rotate_left(1);
            return self.remembered[self.remembered.len() - 1].1.clone();
        }
        let (scenario, building) = (&bundle.scenario, conditions.building);
        let own: Vec<usize> = (0..scenario.routes.len())
            .filter(|&route| {
                scenario.maps.raw[scenario.routes.raw[route].map.0 as usize].building
                    == throng_bundle::MapId(building)
            })
            .collect();
        let is_bare = conditions
            == Conditions {
                building,
                ..Conditions::default()
            };
        let obstructions: Vec<Obstruction> = scenario
            .maps_of(throng_bundle::MapId(building))
            .map(|map| obstruction(bundle, patches, &conditions, map.0))
            .collect();
        let bake = |block: &[usize]| -> Vec<Arc<Field>> {
            if is_bare {
                return block
                    .iter()
                    .map(|&route| bundle.fields.raw[route].clone())
                    .collect();
            }
            let links = |(&route, obstruction): (&usize, &Obstruction)| {
                let terrain = &bundle.terrains.raw[scenario.routes.raw[route].map.0 as usize];
                let bare = || {
                    Links::new(
                        terrain,
                        bundle.fields.raw[route].barriers.all().to_vec(),
                        scenario.movement.stencil(),
                    )
                };
                self.links[route]
                    .get_or_init(bare)
                    .obstructed(terrain, obstruction)
            };
            let links: Vec<Links> = block.iter().zip(&obstructions).map(links).collect();
            let slowness: Vec<&[f32]> = obstructions
                .iter()
                .map(|obstruction| &obstruction.slowness[..])
                .collect();
            let route = scenario.routes.raw[block[0]];
            let (map, area) = (
                scenario.goals.raw[route.goal.0 as usize].map,
                bundle.end_of(throng_bundle::RouteId(block[0] as u32)),
            );
            bundle
                .building(throng_bundle::MapId(building), &links, &slowness)
                .bake(map, area, route.radius)
                .into_iter()
                .map(Arc::new)
                .collect()
        };
        let mut fields: Fields = vec![None; scenario.routes.len()];
        let baked: Vec<_> = own
            .par_chunks(obstructions.len())
            .flat_map_iter(bake)
            .collect();
        own.iter()
            .zip(baked)
            .for_each(|(&route, field)| fields[route] = Some(field));
        self.remembered
            .drain(..self.remembered.len().saturating_sub(REMEMBERED - 1));
        self.remembered.push((conditions, fields.clone()));
        fields
    }
}

fn obstruction(
    bundle: &Bundle,
    patches: &[Patch],
    conditions: &Conditions,
    map: u32,
) -> Obstruction {
    let (scenario, terrain) = (&bundle.scenario, &bundle.terrains.raw[map as usize]);
    let grid = &terrain.grid;
    let mut result = Obstruction::default();
    for door in conditions
        .closed
        .iter()
        .map(|&door| &scenario.obstacles.doors.raw[door])
        .filter(|door| door.map == throng_bundle::MapId(map))
    {
        result
            .blocked
            .extend(grid.cells_inside(&door.area).map(|cell| grid.index(cell)));
        result
            .barriers
            .extend(door.area.edges().all().iter().chain(&door.seals));
    }
    if !conditions.hazards.is_empty() || !conditions.jams.is_empty() {
        result.slowness = vec![0.0; grid.layer_len()];
    }
    let within = |at, range: f32| {
        let square = Rect::around(at, range.min(terrain.outline.bounds().max.length()));
        grid.cells_in(square)
            .map(move |cell| (cell, grid.index(cell), grid.centre(cell).distance(at)))
            .filter(|cell| terrain.clearance[cell.1] > 0)
    };

    let body = scenario
        .agents
        .iter()
        .map(|agent| scenario.movement.girth(agent.largest_radius))
        .fold(0.0, f32::max);
    for &(index, radii @ [inner, outer]) in conditions
        .hazards
        .iter()
        .filter(|hazard| patches[hazard.0].map == map)
    {
        let patch = &patches[index];
        for (_, index, distance) in within(patch.at, outer + 1.0).filter(|cell| patch.sees(cell.0))
        {
            // Between the core and a wall there is a way only if a body fits.
            let is_squeezed =
                distance <= inner + body + grid.cell() && terrain.clearance_of(index) < body;
            if inner > 0.0 && (distance <= inner || is_squeezed) {
                result.blocked.push(index);
            } else {
                result.slowness[index] -= HAZARD_COST * patch.log_value(distance, radii);
            }
        }
    }
    for &(index, detour) in &conditions.jams {
        // Equation 4 with a = 2, through walls too. Its core is slow instead of shut, since it may be the only way.
        let bottleneck = &scenario.obstacles.bottlenecks.raw[index];
        if let Some(stairs) = scenario
            .flight(throng_bundle::MapId(map))
            .filter(|stairs| Some(stairs.map) == bottleneck.flight)
        {
            // The flight itself, and not the floor before it, which the flight beside it shares.
            let run = stairs.portals[1]
                .from
                .middle
                .distance(stairs.portals[3].from.middle);
            grid.cells_inside(&stairs.footprint)
                .for_each(|cell| result.slowness[grid.index(cell)] += detour / run);
        }
        if bottleneck.map != throng_bundle::MapId(map) || bottleneck.flight.is_some() {
            continue;
        }
        let (inner, outer) = (bottleneck.reach(), JAM_OUTER * bottleneck.reach());
        for (_, index, distance) in within(bottleneck.across.middle(), outer) {
            let share = ((distance - inner) / (outer - inner)).clamp(0.0, 1.0);
            result.slowness[index] += detour / (inner + outer) * (1.0 - share * share);
        }
    }
    result
}
