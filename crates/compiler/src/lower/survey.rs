//! Looks at each found room for what it could be named after: its shape, and what lies in it.

use std::collections::BTreeMap;
use throng_bundle::{Bundle, GoalId, LiftId, MapId, OpeningKind, RoomId, Table};
use throng_layers::{Outline, Rect};

/// The most cells that are looked at of one declared room or goal. A larger one is sampled.
const MOST_SAMPLES: f32 = 100_000.0;

/// What is known of one found room.
#[derive(Clone)]
pub(super) struct Place {
    pub bounds: Rect,
    /// Of the widest circle that fits, in metres.
    pub width: f32,
    pub openings: usize,
    /// In metres.
    pub widest_opening: f32,
    pub has_stairs: bool,
    /// The smallest of the declared rooms that cover most of it.
    pub declared: Option<usize>,
    /// Those that lie mostly in it.
    pub goals: Vec<GoalId>,
    /// The lift whose car it is.
    pub car: Option<LiftId>,
}

/// All the rooms of a map together.
pub(super) struct Extent {
    pub bounds: Rect,
    /// In square metres.
    pub area: f32,
}

pub(super) struct Survey {
    pub places: Table<RoomId, Place>,
    pub maps: Table<MapId, Extent>,
}

impl Survey {
    pub(super) fn of(bundle: &Bundle) -> Survey {
        let network = &bundle.scenario.network;
        let places = network.rooms.iter().map(|room| Place {
            bounds: Rect::around(room.centre, 0.0),
            width: bundle.terrains[room.map].grid.cell(),
            openings: 0,
            widest_opening: 0.0,
            has_stairs: false,
            declared: None,
            goals: Vec::new(),
            car: None,
        });
        let maps = bundle.terrains.iter().map(|terrain| Extent {
            bounds: terrain.outline.bounds(),
            area: 0.0,
        });
        let mut survey = Survey {
            places: places.collect(),
            maps: maps.collect(),
        };
        for room in &network.rooms {
            survey.maps[room.map].area += room.area;
        }
        for opening in &network.openings {
            for room in opening.rooms {
                let place = &mut survey.places[room];
                place.openings += 1;
                place.widest_opening = place.widest_opening.max(opening.width());
                place.has_stairs |= matches!(opening.kind, OpeningKind::Stairs { .. });
            }
        }
        survey.measure(bundle);
        survey.find_declared_rooms(bundle);
        survey.find_goals(bundle);
        survey.find_cars(bundle);
        survey
    }

    fn measure(&mut self, bundle: &Bundle) {
        for (map, terrain) in bundle.terrains.iter_enumerated() {
            let grid = &terrain.grid;
            for index in grid.first_index()..grid.layer_len() {
                let Some(room) = bundle.room_of(map, index) else {
                    continue;
                };
                let p = grid.centre(grid.cell_of(index));
                let Place { bounds, width, .. } = &mut self.places[room];
                bounds.min.x = bounds.min.x.min(p.x);
                bounds.min.y = bounds.min.y.min(p.y);
                bounds.max.x = bounds.max.x.max(p.x);
                bounds.max.y = bounds.max.y.max(p.y);
                *width = width.max(2.0 * terrain.clearance_of(index));
            }
        }
    }

    fn find_declared_rooms(&mut self, bundle: &Bundle) {
        let scenario = &bundle.scenario;
        let mut declared: Vec<_> = scenario.declared_rooms.iter().enumerate().collect();
        declared.sort_by(|a, b| a.1.area.area().total_cmp(&b.1.area.area()));
        for (number, own) in declared {
            for (room, shared) in overlaps(bundle, own.map, &own.area) {
                if shared > scenario.network.rooms[room].area / 2.0 {
                    self.places[room].declared.get_or_insert(number);
                }
            }
        }
    }

    fn find_goals(&mut self, bundle: &Bundle) {
        for (id, goal) in bundle.scenario.goals.iter_enumerated() {
            let overlaps = overlaps(bundle, goal.map, &goal.area);
            let half = overlaps.values().sum::<f32>() / 2.0;
            if let Some((&room, _)) = overlaps.iter().find(|(_, shared)| **shared > half) {
                self.places[room].goals.push(id);
            }
        }
    }

    fn find_cars(&mut self, bundle: &Bundle) {
        let scenario = &bundle.scenario;
        for (id, lift) in scenario.lifts.iter_enumerated() {
            for landing in &lift.landings {
                for (room, shared) in overlaps(bundle, landing.map, &landing.car) {
                    if shared > scenario.network.rooms[room].area / 2.0 {
                        self.places[room].car = Some(id);
                    }
                }
            }
        }
    }
}

/// The square metres that an area has in common with each found room.
fn overlaps(bundle: &Bundle, map: MapId, area: &Outline) -> BTreeMap<RoomId, f32> {
    let grid = &bundle.terrains[map].grid;
    let cells = area.area() as f32 / (grid.cell() * grid.cell());
    let stride = (cells / MOST_SAMPLES).sqrt().ceil().max(1.0);
    let sample = (stride * grid.cell()).powi(2);
    let (left, bottom) = grid.cell_at(area.bounds().min);
    let (_, top) = grid.cell_at(area.bounds().max);
    let mut shared = BTreeMap::new();
    for row in (bottom..=top).step_by(stride as usize) {
        for (from, to) in area.spans(grid.centre((left, row)).y) {
            let [first, end] = [from, to].map(|x| (x / grid.cell()).round() as i32);
            for column in (first..end).step_by(stride as usize) {
                if let Some(room) = bundle.room_of(map, grid.index((column, row))) {
                    *shared.entry(room).or_default() += sample;
                }
            }
        }
    }
    shared
}
