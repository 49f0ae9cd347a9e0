//! A place for one value for each leg of a room, filled when first asked for.

use super::atlas::{Atlas, ClassId, DestinationId, WayKey};
use super::exits::Leg;
use std::sync::OnceLock;
use throng_bundle::{Bundle, Table};

type Slots<T> = OnceLock<Vec<OnceLock<T>>>;

pub(super) struct LegSlots<T> {
    /// For each class, one for each of the room's exits.
    to_exits: Table<ClassId, Slots<T>>,
    /// For each destination, one for the whole goal and then one for each end of a part.
    to_goals: Table<DestinationId, Slots<T>>,
}

impl<T> LegSlots<T> {
    pub(super) fn new(atlas: &Atlas) -> LegSlots<T> {
        LegSlots {
            to_exits: atlas.classes.iter().map(|_| OnceLock::new()).collect(),
            to_goals: atlas.destinations.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// None if the leg is not one of the room's.
    #[inline]
    pub(super) fn get(&self, bundle: &Bundle, atlas: &Atlas, key: WayKey) -> Option<&OnceLock<T>> {
        let empty = |count: usize| (0..count).map(|_| OnceLock::new()).collect();
        if let Leg::Through(exit) = key.leg {
            let exits = &atlas.exits[key.room];
            let slots = &self.to_exits[atlas.destinations[key.destination].class];
            let place = exits.binary_search(&exit).ok()?;
            return slots.get_or_init(|| empty(exits.len())).get(place);
        }
        let ends = atlas.part_ends(bundle, key.destination);
        let place = match key.leg {
            Leg::ToPart(part) => 1 + ends.iter().position(|end| end.part == part)?,
            _ => 0,
        };
        let slots = &self.to_goals[key.destination];
        slots.get_or_init(|| empty(1 + ends.len())).get(place)
    }
}
