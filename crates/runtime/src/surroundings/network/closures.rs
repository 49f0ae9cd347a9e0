//! What is closed, and where hazards are, as routes last took it in.

use crate::surroundings::hazards::HazardState;
use crate::surroundings::obstruction::Conditions;
use serde::{Deserialize, Serialize};
use throng_bundle::{DoorId, HazardId, LiftId, MapId, OpeningKind, Scenario, StairsId, Table};

/// Whether each door, flight and lift is open.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Openness {
    pub doors: Table<DoorId, bool>,
    pub stairs: Table<StairsId, bool>,
    pub lifts: Table<LiftId, bool>,
}

impl Openness {
    pub(crate) fn all_open(scenario: &Scenario) -> Openness {
        Openness {
            doors: vec![true; scenario.obstacles.doors.len()].into(),
            stairs: vec![true; scenario.stairs.len()].into(),
            lifts: vec![true; scenario.lifts.len()].into(),
        }
    }

    /// Whether an opening can be passed from its first room.
    #[inline]
    pub(super) fn admits(&self, kind: OpeningKind) -> bool {
        Closable::of(kind).is_none_or(|closable| self.is_open(closable))
    }

    #[inline]
    pub(super) fn is_open(&self, closable: Closable) -> bool {
        match closable {
            Closable::Door(door) => self.doors[door],
            Closable::Stairs(stairs) => self.stairs[stairs],
            Closable::Lift(lift) => self.lifts[lift],
        }
    }

    pub(super) fn close(&mut self, closable: Closable) {
        match closable {
            Closable::Door(door) => self.doors[door] = false,
            Closable::Stairs(stairs) => self.stairs[stairs] = false,
            Closable::Lift(lift) => self.lifts[lift] = false,
        }
    }
}

/// What can be closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) enum Closable {
    Door(DoorId),
    Stairs(StairsId),
    Lift(LiftId),
}

impl Closable {
    pub(super) fn of(kind: OpeningKind) -> Option<Closable> {
        match kind {
            OpeningKind::Gap => None,
            OpeningKind::Door(door) => Some(Closable::Door(door)),
            OpeningKind::Stairs { stairs, .. } => Some(Closable::Stairs(stairs)),
            OpeningKind::Lift { lift, .. } => Some(Closable::Lift(lift)),
        }
    }
}

/// What lies on the floor of one map.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct MapObstacles {
    pub map: MapId,
    /// Its doors are those that close more than their openings.
    pub conditions: Conditions,
    /// As they were when the conditions last changed.
    pub hazards: Table<HazardId, HazardState>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Closures {
    pub openness: Openness,
    /// Only for the maps that have any.
    pub obstacles: Vec<MapObstacles>,
    /// Something is closed or in the way, so the goals' own fields may mislead.
    pub is_changed: bool,
}

impl Closures {
    pub(super) fn new(scenario: &Scenario) -> Closures {
        Closures {
            openness: Openness::all_open(scenario),
            obstacles: Vec::new(),
            is_changed: false,
        }
    }

    /// Takes in the present state, and says whether it differs from the last.
    pub(super) fn update(
        &mut self,
        scenario: &Scenario,
        closes_cleanly: &Table<DoorId, bool>,
        openness: &Openness,
        hazards: &Table<HazardId, HazardState>,
    ) -> bool {
        let avoided = || {
            let all = hazards.iter_enumerated();
            all.filter(|(_, hazard)| hazard.reroute && hazard.is_there())
                .map(|(id, hazard)| (id, hazard.radii.rounded()))
        };
        let known = || {
            self.obstacles
                .iter()
                .flat_map(|each| &each.conditions.hazards)
        };
        let has_same_hazards = avoided().count() == known().count()
            && avoided().all(|hazard| known().any(|known| *known == hazard));
        if has_same_hazards && *openness == self.openness {
            return false;
        }

        let doors = &scenario.obstacles.doors;
        let shut = || {
            doors
                .keys()
                .filter(|&door| !openness.doors[door] && !closes_cleanly[door])
        };
        let mut maps: Vec<MapId> = shut().map(|door| doors[door].map).collect();
        maps.extend(avoided().map(|(id, _)| hazards[id].map));
        maps.sort_unstable();
        maps.dedup();
        let obstacles_on = |map: MapId| {
            let conditions = Conditions {
                closed: shut().filter(|&door| doors[door].map == map).collect(),
                hazards: avoided()
                    .filter(|&(id, _)| hazards[id].map == map)
                    .collect(),
                ..Conditions::clear(map)
            };
            let same = self
                .obstacles
                .iter()
                .find(|old| old.conditions == conditions);
            same.cloned().unwrap_or_else(|| MapObstacles {
                map,
                conditions,
                hazards: hazards.clone(),
            })
        };
        self.obstacles = maps.into_iter().map(obstacles_on).collect();
        self.openness.clone_from(openness);
        self.is_changed = !self.obstacles.is_empty() || *openness != Openness::all_open(scenario);
        true
    }
}
