//! Maps, and the rasters that lie on them.

use crate::ids::{MapId, RasterId, StairsId, ZoneId};
use crate::validate::{Scope, Validate, Verdict};
use serde::{Deserialize, Serialize};
use throng_layers::{Outline, Vec2};

/// A floor, or a flight of stairs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Map {
    pub name: String,
    /// Where the local frame's (0, 0) lies in the author's coordinates.
    pub origin: [f64; 2],
    pub elevation: f64,
    /// The first of the maps that stairs or lifts join it to, and its own place among those.
    pub building: MapId,
    pub rank: u32,
    /// The stairs whose flight it is.
    pub flight: Option<StairsId>,
    /// The zone of every cell, if there is no raster of zones.
    pub zone: ZoneId,
    pub zones: Option<RasterId>,
    pub relief: Option<Relief>,
}

impl Map {
    pub fn to_world(&self, p: Vec2) -> [f64; 2] {
        [
            self.origin[0] + f64::from(p.x),
            self.origin[1] + f64::from(p.y),
        ]
    }

    pub fn to_local(&self, [x, y]: [f64; 2]) -> Vec2 {
        Vec2::new((x - self.origin[0]) as f32, (y - self.origin[1]) as f32)
    }

    /// A point in the author's coordinates, for a message.
    pub fn describe(&self, p: Vec2) -> String {
        let [x, y] = self
            .to_world(p)
            .map(|value| (value * 100.0).round() / 100.0 + 0.0);
        format!("({x}, {y})")
    }
}

impl Validate for Map {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.flight.validate(scope)?;
        self.zone.validate(scope)?;
        self.zones.validate(scope)?;
        self.relief.validate(scope)
    }
}

/// A part of a map that the script names. The rooms of the network are found without regard to it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeclaredRoom {
    pub name: String,
    pub map: MapId,
    /// The walkable part of the author's area.
    pub area: Outline,
}

impl Validate for DeclaredRoom {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.map.validate(scope)
    }
}

/// The heights of a map's ground.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Relief {
    pub raster: RasterId,
    /// The metres to one unit of the raster.
    pub unit: f32,
}

impl Validate for Relief {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.raster.validate(scope)
    }
}

/// A `layer`: how much wanderers like each place.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Attraction {
    pub name: String,
    /// Its values run from 0 to `u16::MAX`.
    pub raster: RasterId,
    pub weight: f32,
}

impl Validate for Attraction {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.raster.validate(scope)
    }
}

/// A layer of plain numbers on one map's grid: zones, heights or an attraction.
#[derive(Clone, Debug)]
pub struct Raster {
    pub map: MapId,
    pub values: Vec<u16>,
}
