//! What closed doors, hazards and jams put in the way of a map's fields.

use super::hazards::{HazardState, Radii};
use serde::{Deserialize, Serialize};
use throng_bundle::{BottleneckId, Bundle, DoorId, HazardId, MapId, Table};
use throng_layers::{Cell, Obstruction, Rect, Terrain, Vec2};

/// A metre where a hazard's value is 1/e costs this many more.
const HAZARD_COST: f32 = 3.0;
/// A jam's influence reaches this many times as far as its crowd is counted.
const JAM_OUTER: f32 = 1.5;

/// A congested bottleneck.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Jam {
    pub bottleneck: BottleneckId,
    /// The detour that is worth avoiding it, in metres.
    pub detour: f32,
}

/// All that the fields of one building depend on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Conditions {
    pub building: MapId,
    pub closed: Vec<DoorId>,
    /// Those that routes avoid, each with its rounded radii.
    pub hazards: Vec<(HazardId, Radii)>,
    pub jams: Vec<Jam>,
}

impl Conditions {
    /// Nothing is in the way.
    pub(super) fn clear(building: MapId) -> Conditions {
        Conditions {
            building,
            ..Conditions::default()
        }
    }

    pub(super) fn obstruction(
        &self,
        bundle: &Bundle,
        hazards: &Table<HazardId, HazardState>,
        map: MapId,
    ) -> Obstruction {
        let grid = &bundle.terrains[map].grid;
        let mut obstruction = Obstruction::default();
        let doors = self
            .closed
            .iter()
            .map(|&door| &bundle.scenario.obstacles.doors[door]);
        for door in doors.filter(|door| door.map == map) {
            obstruction
                .blocked
                .extend(grid.cells_inside(&door.area).map(|cell| grid.index(cell)));
            obstruction
                .barriers
                .extend(door.area.edges().all().iter().chain(&door.seals));
        }
        if !self.hazards.is_empty() || !self.jams.is_empty() {
            obstruction.slowness = vec![0.0; grid.layer_len()];
        }
        for &(hazard, radii) in &self.hazards {
            if hazards[hazard].map == map {
                add_hazard(&mut obstruction, bundle, &hazards[hazard], radii);
            }
        }
        for &jam in &self.jams {
            add_jam(&mut obstruction, bundle, map, jam);
        }
        obstruction
    }
}

/// A cell of the floor, and its distance from some point.
struct NearCell {
    cell: Cell,
    index: usize,
    distance: f32,
}

/// The floor in the square that reaches `range` from a point.
fn floor_near(terrain: &Terrain, point: Vec2, range: f32) -> impl Iterator<Item = NearCell> {
    let grid = &terrain.grid;
    let square = Rect::around(point, range.min(terrain.outline.bounds().max.length()));
    grid.cells_in(square)
        .map(move |cell| NearCell {
            cell,
            index: grid.index(cell),
            distance: grid.centre(cell).distance(point),
        })
        .filter(|near| terrain.clearance[near.index] > 0)
}

fn add_hazard(obstruction: &mut Obstruction, bundle: &Bundle, hazard: &HazardState, radii: Radii) {
    let scenario = &bundle.scenario;
    let terrain = &bundle.terrains[hazard.map];
    let girths = scenario
        .agents
        .iter()
        .map(|agent| scenario.movement.girth(agent.largest_radius));
    let girth = girths.fold(0.0, f32::max);
    let floor = floor_near(terrain, hazard.at, radii.outer + 1.0);
    for NearCell {
        index, distance, ..
    } in floor.filter(|near| hazard.sees(near.cell))
    {
        // Between the core and a wall there is a way only if a body fits.
        let is_squeezed = distance <= radii.inner + girth + terrain.grid.cell()
            && terrain.clearance_of(index) < girth;
        if radii.inner > 0.0 && (distance <= radii.inner || is_squeezed) {
            obstruction.blocked.push(index);
        } else {
            obstruction.slowness[index] -=
                HAZARD_COST * radii.log_value(distance, hazard.avoidance);
        }
    }
}

/// A jam is equation 4 with a = 2, and reaches through walls. Its core is slow and not shut, since
/// it may be the only way.
fn add_jam(obstruction: &mut Obstruction, bundle: &Bundle, map: MapId, jam: Jam) {
    let terrain = &bundle.terrains[map];
    let bottleneck = &bundle.scenario.obstacles.bottlenecks[jam.bottleneck];
    // At a flight it slows the flight itself. The floor before it also leads to the next flight.
    if let Some(stairs) = bundle.scenario.flight(map)
        && bottleneck.flight == Some(stairs.map)
    {
        let run = stairs.portals[1]
            .from
            .middle
            .distance(stairs.portals[3].from.middle);
        for cell in terrain.grid.cells_inside(&stairs.footprint) {
            obstruction.slowness[terrain.grid.index(cell)] += jam.detour / run;
        }
    }
    if bottleneck.map == map && bottleneck.flight.is_none() {
        let inner = bottleneck.reach();
        let outer = JAM_OUTER * inner;
        for near in floor_near(terrain, bottleneck.across.middle(), outer) {
            let share = ((near.distance - inner) / (outer - inner)).clamp(0.0, 1.0);
            obstruction.slowness[near.index] +=
                jam.detour / (inner + outer) * (1.0 - share * share);
        }
    }
}
