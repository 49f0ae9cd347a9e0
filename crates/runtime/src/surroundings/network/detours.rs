//! The rooms that a hazard or a closed door lies in, and the local fields that lead round it.
//! No other room is touched.

use super::atlas::{Atlas, ClassId, Ground, LocalWay, WayKey};
use super::closures::MapObstacles;
use super::slots::LegSlots;
use crate::surroundings::obstruction::Conditions;
use std::collections::BTreeSet;
use std::sync::Arc;
use throng_bundle::{Bundle, RoomId, Table};
use throng_layers::{Field, Links};

/// One map with what lies on it.
struct ObstructedMap {
    conditions: Conditions,
    /// None for the classes of other buildings.
    links: Table<ClassId, Option<Links>>,
    slowness: Vec<f32>,
}

/// Its fields are baked when first asked for.
pub(super) struct ObstructedRoom {
    map: Arc<ObstructedMap>,
    fields: LegSlots<Arc<Field>>,
}

impl ObstructedRoom {
    pub(super) fn has_hazards_near(&self) -> bool {
        !self.map.conditions.hazards.is_empty()
    }

    pub(super) fn field(
        &self,
        bundle: &Bundle,
        atlas: &Atlas,
        key: WayKey,
        way: &LocalWay,
    ) -> Option<&Arc<Field>> {
        let ground = self.ground(atlas, key)?;
        let slot = self.fields.get(bundle, atlas, key)?;
        Some(slot.get_or_init(|| atlas.bake(bundle, key, way, ground)))
    }

    pub(super) fn ground(&self, atlas: &Atlas, key: WayKey) -> Option<Ground<'_>> {
        Some(Ground {
            links: self.map.links[atlas.destinations[key.destination].class].as_ref()?,
            slowness: &self.map.slowness,
            factors: &[],
        })
    }
}

#[derive(Default)]
pub(super) struct Detours {
    rooms: Table<RoomId, Option<Box<ObstructedRoom>>>,
}

impl Detours {
    #[inline]
    pub(super) fn in_room(&self, room: RoomId) -> Option<&ObstructedRoom> {
        self.rooms.get(room)?.as_deref()
    }

    /// Keeps what was made for the maps on which nothing has changed.
    pub(super) fn update(&mut self, bundle: &Bundle, atlas: &Atlas, obstacles: &[MapObstacles]) {
        self.rooms
            .resize_with(bundle.scenario.network.rooms.len(), || None);
        let mut new: Vec<&MapObstacles> = obstacles.iter().collect();
        for slot in &mut self.rooms {
            let Some(room) = slot else { continue };
            let is_same = |now: &MapObstacles| now.conditions == room.map.conditions;
            if obstacles.iter().any(is_same) {
                new.retain(|now| !is_same(now));
            } else {
                *slot = None;
            }
        }
        for obstacles in new {
            self.add(bundle, atlas, obstacles);
        }
    }

    fn add(&mut self, bundle: &Bundle, atlas: &Atlas, obstacles: &MapObstacles) {
        let map = obstacles.map;
        let terrain = &bundle.terrains[map];
        let grid = &terrain.grid;
        let obstruction = obstacles
            .conditions
            .obstruction(bundle, &obstacles.hazards, map);
        let slowed =
            (0..obstruction.slowness.len()).filter(|&cell| obstruction.slowness[cell] > 0.0);
        let beside_barriers = obstruction
            .barriers
            .iter()
            .flat_map(|line| grid.cells_in(line.bounds().grown(grid.cell())))
            .map(|cell| grid.index(cell));
        let mut touched = BTreeSet::new();
        let mut last = None;
        for cell in slowed
            .chain(beside_barriers)
            .chain(obstruction.blocked.iter().copied())
        {
            let room = bundle.room_of(map, cell);
            if std::mem::replace(&mut last, room) != room {
                touched.extend(room);
            }
        }

        let building = bundle.scenario.maps[map].building;
        let links = atlas.classes.iter().map(|class| {
            let is_here = class.building == building;
            is_here.then(|| {
                class
                    .floor(bundle, map)
                    .links
                    .obstructed(terrain, &obstruction)
            })
        });
        let shared = Arc::new(ObstructedMap {
            conditions: obstacles.conditions.clone(),
            links: links.collect(),
            slowness: obstruction.slowness,
        });
        for room in touched {
            self.rooms[room] = Some(Box::new(ObstructedRoom {
                map: shared.clone(),
                fields: LegSlots::new(atlas),
            }));
        }
    }
}
