//! An index of what is a wall to some people or for some time: doors, and the cars of lifts.

use super::doors::DoorState;
use serde::{Deserialize, Serialize};
use throng_bundle::{DoorId, LiftId, MapId, Scenario, Table};
use throng_layers::{Rect, Vec2};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Stopper {
    Door(DoorId),
    /// A lift, and the place of a landing among its own.
    Car(LiftId, usize),
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct MapStoppers {
    /// Each with the corners of its bounds.
    all: Vec<(Stopper, [Vec2; 2])>,
    /// The corners of the bounds of them all.
    bounds: [Vec2; 2],
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Stoppers(Table<MapId, MapStoppers>);

impl Stoppers {
    /// It leaves out the doors that stop nobody now.
    pub(super) fn new(scenario: &Scenario, doors: &Table<DoorId, DoorState>) -> Stoppers {
        let mut maps: Table<MapId, MapStoppers> = Table::new();
        let mut add = |map: MapId, stopper: Stopper, bounds: Rect| {
            maps.resize_with(scenario.maps.len(), MapStoppers::default);
            maps[map].all.push((stopper, [bounds.min, bounds.max]));
        };
        for (id, door) in scenario.obstacles.doors.iter_enumerated() {
            if doors[id].may_stop(door) {
                add(door.map, Stopper::Door(id), door.area.bounds());
            }
        }
        for (id, lift) in scenario.lifts.iter_enumerated() {
            for (place, landing) in lift.landings.iter().enumerate() {
                add(landing.map, Stopper::Car(id, place), landing.car.bounds());
            }
        }
        for map in &mut maps {
            let bounds = Rect::holding(map.all.iter().flat_map(|(_, corners)| *corners));
            map.bounds = [bounds.min, bounds.max];
        }
        Stoppers(maps)
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Those whose bounds come within `range` of a point.
    #[inline]
    pub(super) fn near(&self, map: MapId, p: Vec2, range: f32) -> impl Iterator<Item = Stopper> {
        let is_near = move |[min, max]: [Vec2; 2]| Rect { min, max }.grown(range).contains(p);
        let here = self.0.get(map).filter(|here| is_near(here.bounds));
        let all = here.map_or(&[][..], |here| &here.all).iter();
        all.filter(move |(_, corners)| is_near(*corners))
            .map(|(stopper, _)| *stopper)
    }
}
