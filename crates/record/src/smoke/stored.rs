//! What a recording keeps of the smoke, and the smoke brought back from it.

use super::margins::Margins;
use serde::{Deserialize, Serialize};
use throng_bundle::{Air, Atmosphere, Bundle, HazeId, MapId, Scenario, Smoke, Table};
use throng_layers::Vec2;
use throng_runtime::PersonId;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SmokeRecord {
    pub margins: Margins,
    /// Everyone's dose when they left or fell, or else at the end. Person 1 comes first.
    pub doses: Vec<f32>,
    /// In the order of their times.
    pub incapacitated: Vec<Incapacitation>,
    /// The changes of each haze, in the order of their times.
    pub(super) hazes: Table<HazeId, Vec<HazeChange>>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Incapacitation {
    pub person: PersonId,
    /// In seconds.
    pub time: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct HazeChange {
    pub time: f64,
    pub air: Air,
}

impl SmokeRecord {
    pub(crate) fn fits(&self, scenario: &Scenario) -> bool {
        self.margins.maps.len() == scenario.maps.len() && self.margins.is_whole()
    }

    pub fn dose_of(&self, person: PersonId) -> Option<f32> {
        self.doses.get(usize::from(person).checked_sub(1)?).copied()
    }

    /// The smoke of the run at time zero. `bundle` is the run's own.
    pub fn replay<'a>(&'a self, bundle: &'a Bundle) -> Option<SmokeReplay<'a>> {
        let mut replay = SmokeReplay {
            bundle,
            smoke: bundle.scenario.smoke.as_ref()?,
            record: self,
            atmosphere: Atmosphere::default(),
        };
        replay.seek(0.0);
        Some(replay)
    }
}

/// The smoke of a stored run at one time, whether it came from FDS or was written by hand.
pub struct SmokeReplay<'a> {
    bundle: &'a Bundle,
    smoke: &'a Smoke,
    record: &'a SmokeRecord,
    atmosphere: Atmosphere,
}

impl SmokeReplay<'_> {
    /// Goes to any time, in seconds. Small steps forward cost the least.
    pub fn seek(&mut self, time: f64) {
        let air_then = |changes: &Vec<HazeChange>| {
            let past = &changes[..changes.partition_point(|change| change.time <= time)];
            past.last().map_or(Air::FRESH, |change| change.air)
        };
        let hazes: Table<HazeId, Air> = self.record.hazes.iter().map(air_then).collect();
        self.atmosphere.set_hazes(self.smoke, &hazes);
        self.atmosphere.set_time(self.bundle, time);
    }

    /// Whether smoke can ever be on a map.
    pub fn reaches(&self, map: MapId) -> bool {
        let own = &self.smoke.maps[map];
        own.blends.is_some() || !own.covers.is_empty()
    }

    /// Per metre, at a point in the map's own frame.
    pub fn extinction(&self, map: MapId, p: Vec2) -> f32 {
        self.atmosphere.extinction(self.bundle, map, p)
    }

    pub fn air(&self, map: MapId, p: Vec2) -> Air {
        self.atmosphere.air(self.bundle, map, p)
    }
}
