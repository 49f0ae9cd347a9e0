//! How the maps stand to each other, for the replay: which are shown together in plan, and how high
//! each lies in 3D. It is the `Stack` of `templates/scripts/building.js`.

use crate::canvas::Canvas;
use crate::layers::walkable_index;
use serde_json::{Value, json};
use std::collections::VecDeque;
use throng_bundle::{Bundle, MapId, Stairs, Table};
use throng_layers::{Outline, Rect, Vec2};
use throng_record::{Place, Places};

/// Floors lie side by side if they share no more than this part of the smaller one. That leaves
/// room for a lift and its lobby.
const FLOORS_MAY_SHARE: f64 = 0.05;
/// The same for flights and landings, each of which reaches a little into the next.
const STAIRS_MAY_SHARE: f64 = 0.5;
/// The area that two maps share is counted on a grid with so many points to a side.
const SAMPLES: u32 = 24;
/// Floors in the same place at the same elevation are drawn so many metres above each other.
const NOMINAL_STOREY: f64 = 3.5;
/// Heights kept of all reliefs together.
const MOST_HEIGHTS: usize = 40_000;

pub(crate) fn stack(bundle: &Bundle) -> Value {
    let scenario = &bundle.scenario;
    let places = Places::of(bundle);
    let neighbours = neighbours(bundle);
    let floors = places.floors.iter().map(|&floor| {
        json!({
            "map": floor,
            "stairs": stairs_shown_with(bundle, &places, &neighbours, floor),
        })
    });
    let is_stacked = places.floors.iter().enumerate().any(|(index, &floor)| {
        let covers = |&other: &MapId| overlap(bundle, [floor, other], FLOORS_MAY_SHARE);
        places.floors[..index].iter().any(covers)
    });
    let reliefs = scenario.maps.iter().filter(|map| map.relief.is_some());
    let most_heights = MOST_HEIGHTS / reliefs.count().max(1);
    let elevations = drawn_elevations(bundle, &places);
    let maps = scenario.maps.keys().map(|map| {
        json!({
            "elevation": elevations[map],
            "flight": scenario.flight(map).map(flight),
            "relief": relief(bundle, map, most_heights),
        })
    });
    let drives = (scenario.lifts.iter())
        .map(|lift| json!({ "speed": lift.speed, "acceleration": lift.acceleration }));
    json!({
        "floors": floors.collect::<Value>(),
        "isStacked": is_stacked,
        "maps": maps.collect::<Value>(),
        "drives": drives.collect::<Value>(),
    })
}

/// The maps at a flight's bottom and top.
fn ends(stairs: &Stairs) -> [MapId; 2] {
    [0, 2].map(|portal| stairs.portals[portal].from.map)
}

/// For a flight the maps at its ends, and for any other map the flights that end on it.
fn neighbours(bundle: &Bundle) -> Table<MapId, Vec<MapId>> {
    let scenario = &bundle.scenario;
    let mut neighbours: Table<MapId, Vec<MapId>> = vec![Vec::new(); scenario.maps.len()].into();
    for stairs in &scenario.stairs {
        for end in ends(stairs) {
            neighbours[end].push(stairs.map);
            neighbours[stairs.map].push(end);
        }
    }
    neighbours
}

/// The flights that end on a floor, and the landings and flights beyond them as far as none hides
/// another. The way down comes before the way up.
fn stairs_shown_with(
    bundle: &Bundle,
    places: &Places,
    neighbours: &Table<MapId, Vec<MapId>>,
    floor: MapId,
) -> Vec<MapId> {
    let scenario = &bundle.scenario;
    let middle_height = |map: MapId| {
        let rise = scenario.flight(map).map_or(0.0, |stairs| stairs.rise);
        scenario.maps[map].elevation + f64::from(rise) / 2.0
    };
    let mut shown = neighbours[floor].clone();
    shown.sort_by(|&a, &b| middle_height(a).total_cmp(&middle_height(b)));
    shown.dedup();
    let mut waiting = VecDeque::from(shown.clone());
    while let Some(map) = waiting.pop_front() {
        for &next in &neighbours[map] {
            let hides =
                |&other: &MapId| other == next || overlap(bundle, [next, other], STAIRS_MAY_SHARE);
            if matches!(places.owner(next), Place::Stairway(_)) && !shown.iter().any(hides) {
                shown.push(next);
                waiting.push_back(next);
            }
        }
    }
    shown
}

fn footprint(bundle: &Bundle, map: MapId) -> &Outline {
    let flight = bundle.scenario.flight(map);
    flight.map_or(&bundle.terrains[map].outline, |stairs| &stairs.footprint)
}

/// Whether two maps share more than a part of the smaller one in plan.
fn overlap(bundle: &Bundle, maps: [MapId; 2], part: f64) -> bool {
    let [one, other] = maps.map(|map| footprint(bundle, map));
    let [frame, other_frame] = maps.map(|map| &bundle.scenario.maps[map]);
    let shift = frame.to_local(other_frame.origin);
    let [ours, theirs] = [one.bounds(), other.bounds()];
    let low = Rect::holding([ours.min, theirs.min + shift]).max;
    let high = Rect::holding([ours.max, theirs.max + shift]).min;
    let cell = (high - low) * (1.0 / SAMPLES as f32);
    if cell.x <= 0.0 || cell.y <= 0.0 {
        return false;
    }
    let is_shared = |&sample: &u32| {
        let [column, row] = [sample % SAMPLES, sample / SAMPLES].map(|index| index as f32 + 0.5);
        let p = low + Vec2::new(column * cell.x, row * cell.y);
        one.contains(p) && other.contains(p - shift)
    };
    let shared = (0..SAMPLES * SAMPLES).filter(is_shared).count();
    shared as f64 * f64::from(cell.x * cell.y) > part * one.area().min(other.area())
}

/// The maps' elevations, but with floors parted that would be drawn in each other.
fn drawn_elevations(bundle: &Bundle, places: &Places) -> Table<MapId, f64> {
    let maps = &bundle.scenario.maps;
    let mut elevations: Table<MapId, f64> = maps.iter().map(|map| map.elevation).collect();
    for (index, &floor) in places.floors.iter().enumerate() {
        let coincides = |&&other: &&MapId| {
            maps[other].elevation == maps[floor].elevation
                && overlap(bundle, [floor, other], FLOORS_MAY_SHARE)
        };
        if let Some(&below) = places.floors[..index].iter().rfind(coincides) {
            elevations[floor] = elevations[below] + NOMINAL_STOREY;
        }
    }
    elevations
}

fn flight(stairs: &Stairs) -> Value {
    let pair = |p: Vec2| [p.x, p.y].map(|value| (f64::from(value) * 1e4).round() / 1e4);
    let start = stairs.portals[1].from.middle;
    let mouths = [0, 2].map(|portal| {
        let mouth = stairs.portals[portal].from;
        json!({ "map": mouth.map, "at": pair(mouth.middle), "beyond": pair(mouth.beyond) })
    });
    json!({
        "mouths": mouths,
        "start": pair(start),
        "axis": pair(stairs.axis()),
        "run": -stairs.portals[3].offsets(start).x,
        "width": stairs.portals[0].width,
        "tread": (!stairs.is_ramp).then_some(stairs.tread),
        "belt": stairs.belt,
    })
}

/// The ground's heights in centimetres, at the centres of square cells, row by row from the south.
/// They are null off the floor.
fn relief(bundle: &Bundle, map: MapId, most: usize) -> Option<Value> {
    let relief = bundle.scenario.maps[map].relief?;
    let terrain = &bundle.terrains[map];
    let raster = &bundle.rasters[relief.raster];
    let canvas = Canvas::over(terrain, terrain.grid.cell(), most.max(1));
    let height = |cell: usize| {
        let centre = canvas.centre(cell % canvas.columns, cell / canvas.columns);
        let value = raster.values.get(walkable_index(terrain, centre)?)?;
        Some((f32::from(*value) * relief.unit * 100.0).round() as i32)
    };
    Some(json!({
        "columns": canvas.columns,
        "cell": canvas.pixel,
        "heights": (0..canvas.columns * canvas.rows).map(height).collect::<Vec<_>>(),
    }))
}
