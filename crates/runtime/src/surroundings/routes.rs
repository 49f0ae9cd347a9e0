//! The fields as they stand. A closed door, a hazard or a jam has those of its map baked again around it.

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

/// All that the fields of one map depend on.
#[derive(Clone, Debug, Default, PartialEq)]
struct Conditions {
    map: u32,
    closed: Vec<usize>,
    /// Each with its rounded radii.
    hazards: Vec<(usize, [f32; 2])>,
    /// Each bottleneck with the detour that is worth avoiding it, in metres.
    jams: Vec<(usize, f32)>,
}

/// One for each route; only those of the map in question are set.
type Fields = Vec<Option<Arc<Field>>>;

pub(crate) struct Routes {
    /// Rises whenever any field changes.
    pub epoch: u32,
    /// With doors and hazards.
    clear: Vec<Arc<Field>>,
    /// With jams too, and with hazards but no doors; None where that makes no difference.
    avoiding: Fields,
    through_doors: Fields,
    /// For each map, what `clear` and `avoiding` were baked for.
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
        let bare = |map| [0, 1].map(|_| Conditions { map, ..Conditions::default() });
        Routes {
            epoch: 0,
            clear: bundle.fields.clone(),
            avoiding: none(),
            through_doors: none(),
            conditions: (0..bundle.terrains.len() as u32).map(bare).collect(),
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
        self.avoiding[route as usize].as_deref().filter(|_| !in_jam).unwrap_or(self.clear(route))
    }

    #[inline]
    pub(crate) fn through_doors(&self, route: u32) -> Option<&Field> {
        self.through_doors[route as usize].as_deref()
    }

    fn blockages(bundle: &Bundle, map: u32, gates: &[Gate], patches: &[Patch]) -> Conditions {
        let doors = &bundle.scenario.obstacles.doors;
        let closed = (0..gates.len()).filter(|&door| gates[door].closed && doors[door].map == map).collect();
        let hazards =
            patches.iter().enumerate().filter(|(_, patch)| patch.map == map && patch.reroute && patch.outer > 0.0);
        Conditions {
            map,
            closed,
            hazards: hazards.map(|(index, patch)| (index, rounded(patch))).collect(),
            jams: Vec::new(),
        }
    }

    /// Brings the fields up to date with doors and hazards, and says whether any changed.
    pub(super) fn repair(&mut self, bundle: &Bundle, gates: &[Gate], patches: &[Patch]) -> bool {
        let before = self.epoch;
        for map in (0..bundle.terrains.len()).filter(|_| bundle.scenario.obstacles.can_block()) {
            let now = Routes::blockages(bundle, map as u32, gates, patches);
            if now != self.conditions[map][0] {
                let open = (!now.closed.is_empty())
                    .then(|| self.baked(bundle, patches, Conditions { closed: Vec::new(), ..now.clone() }));
                for (route, field) in self.baked(bundle, patches, now.clone()).into_iter().enumerate() {
                    let Some(field) = field else { continue };
                    (self.clear[route], self.through_doors[route]) =
                        (field, open.as_ref().and_then(|open| open[route].clone()));
                }
                (self.conditions[map][0], self.epoch) = (now, self.epoch + 1);
            }
        }
        self.epoch != before
    }

    /// Brings up to date the fields that also avoid jams.
    pub(super) fn avoid(&mut self, bundle: &Bundle, gates: &[Gate], patches: &[Patch], traffic: &Traffic) {
        for map in (0..bundle.terrains.len()).filter(|_| bundle.scenario.obstacles.congestion.is_some()) {
            let jams: Vec<_> = traffic
                .jams()
                .filter(|&(index, _)| bundle.scenario.obstacles.bottlenecks[index].map as usize == map)
                .collect();
            let now = Conditions { jams, ..Routes::blockages(bundle, map as u32, gates, patches) };
            if now != self.conditions[map][1] {
                for (route, field) in self
                    .baked(bundle, patches, now.clone())
                    .into_iter()
                    .enumerate()
                    .filter(|(_, field)| field.is_some())
                {
                    self.avoiding[route] = field.filter(|_| !now.jams.is_empty());
                }
                (self.conditions[map][1], self.epoch) = (now, self.epoch + 1);
            }
        }
    }

    fn baked(&mut self, bundle: &Bundle, patches: &[Patch], conditions: Conditions) -> Fields {
        if let Some(known) = self.remembered.iter().position(|known| known.0 == conditions) {
            self.remembered[known..].rotate_left(1);
            return self.remembered[self.remembered.len() - 1].1.clone();
        }
        let (scenario, terrain) = (&bundle.scenario, &bundle.terrains[conditions.map as usize]);
        let is_bare = conditions == Conditions { map: conditions.map, ..Conditions::default() };
        let obstruction = if is_bare { Obstruction::default() } else { obstruction(bundle, patches, &conditions) };
        let bake = |(index, route): (usize, &throng_bundle::Route)| {
            let base = Some(&bundle.fields[index]).filter(|_| route.map == conditions.map)?;
            if is_bare {
                return Some(base.clone());
            }
            let links = self.links[index]
                .get_or_init(|| Links::new(terrain, base.barriers.all().to_vec(), scenario.movement.stencil()));
            let links = links.obstructed(terrain, &obstruction);
            Some(Arc::new(Field::bake(
                terrain,
                &links,
                bundle.end_of(index as u32),
                route.radius,
                &obstruction.slowness,
            )))
        };
        let fields: Fields = scenario.routes.par_iter().enumerate().map(bake).collect();
        self.remembered.drain(..self.remembered.len().saturating_sub(REMEMBERED - 1));
        self.remembered.push((conditions, fields.clone()));
        fields
    }
}

fn obstruction(bundle: &Bundle, patches: &[Patch], conditions: &Conditions) -> Obstruction {
    let (scenario, terrain) = (&bundle.scenario, &bundle.terrains[conditions.map as usize]);
    let grid = &terrain.grid;
    let mut result = Obstruction::default();
    for door in conditions.closed.iter().map(|&door| &scenario.obstacles.doors[door]) {
        result.blocked.extend(grid.cells_inside(&door.area).map(|cell| grid.index(cell)));
        result.barriers.extend(door.area.edges().all().iter().chain(&door.seals));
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

    let body = scenario.agents.iter().map(|agent| scenario.movement.girth(agent.largest_radius)).fold(0.0, f32::max);
    for &(index, radii @ [inner, outer]) in &conditions.hazards {
        let patch = &patches[index];
        for (_, index, distance) in within(patch.at, outer + 1.0).filter(|cell| patch.sees(cell.0)) {
            // Between the core and a wall there is a way only if a body fits.
            let is_squeezed = distance <= inner + body + grid.cell() && terrain.clearance_of(index) < body;
            if inner > 0.0 && (distance <= inner || is_squeezed) {
                result.blocked.push(index);
            } else {
                result.slowness[index] -= HAZARD_COST * patch.log_value(distance, radii);
            }
        }
    }
    for &(index, detour) in &conditions.jams {
        // Equation 4 with a = 2, through walls too. Its core is slow instead of shut, since it may be the only way.
        let bottleneck = &scenario.obstacles.bottlenecks[index];
        let (inner, outer) = (bottleneck.reach(), JAM_OUTER * bottleneck.reach());
        for (_, index, distance) in within(bottleneck.across.middle(), outer) {
            let share = ((distance - inner) / (outer - inner)).clamp(0.0, 1.0);
            result.slowness[index] += detour / (inner + outer) * (1.0 - share * share);
        }
    }
    result
}
