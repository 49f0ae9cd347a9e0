//! Smoke: written by hand, or read from the slices of an FDS run.

mod air;
mod atmosphere;
mod blocks;
mod patch;

pub use air::{Air, AirQuantity, SpeedLaw, Tenability};
pub use atmosphere::Atmosphere;
pub use blocks::Blocks;
pub use patch::{Axis, MAX_SMOKE_SAMPLES, Patch};

use crate::bundle::Bundle;
use crate::expr::{Expr, holds};
use crate::ids::{FireId, HazeId, MapId, PatchId, RasterId, Table};
use crate::validate::{Scope, Validate, Verdict, require};
use serde::{Deserialize, Serialize};
use throng_layers::{Grid, Vec2};

/// All the smoke of a scenario that has any.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Smoke {
    pub tenability: Tenability,
    pub hazes: Table<HazeId, Haze>,
    /// Each set of hazes that share some cell. The first set is empty.
    pub blends: Vec<Vec<HazeId>>,
    pub fires: Table<FireId, Fire>,
    pub patches: Table<PatchId, Patch>,
    pub maps: Table<MapId, MapSmoke>,
}

/// Smoke written by hand. It is the same all over its area.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Haze {
    pub name: String,
    pub active: Expr,
    pub extinction: Expr,
    pub temperature: Expr,
    /// The gases are shares of the volume, from 0 to 1.
    pub co: Expr,
    pub co2: Expr,
    pub o2: Expr,
}

/// An FDS run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fire {
    pub name: String,
    /// The time of the run at which the fire's own clock reads 0, in seconds.
    pub start: f64,
    /// The time of the run at which its data end. Its last frame holds from then on.
    pub end: f64,
}

/// Where the smoke of one map comes from.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MapSmoke {
    /// Each cell's place in [`Smoke::blends`].
    pub blends: Option<RasterId>,
    /// The same by blocks.
    #[serde(default)]
    pub block_blends: Blocks,
    pub covers: Vec<Cover>,
}

impl MapSmoke {
    /// The place in [`Smoke::blends`] of the cell with this index on this map's grid.
    #[inline]
    pub fn blend_of(&self, bundle: &Bundle, grid: &Grid, cell: usize) -> usize {
        let blend = |raster: RasterId| self.block_blends.value(&bundle.rasters[raster], grid, cell);
        self.blends.and_then(blend).unwrap_or(0)
    }
}

/// The patches that give one quantity of one fire on a map.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cover {
    pub quantity: AirQuantity,
    /// Each cell's place in `patches`. A cell that none covers has a number past the last.
    pub raster: RasterId,
    /// The same by blocks.
    #[serde(default)]
    pub blocks: Blocks,
    pub patches: Vec<PlacedPatch>,
    /// Its samples lie exactly where those of the cover before it do.
    #[serde(default)]
    pub lies_like_last: bool,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PlacedPatch {
    pub patch: PatchId,
    /// Where its axes begin, in the map's frame.
    pub corner: Vec2,
}

impl Cover {
    /// The place in `patches` of the cell with this index on its map's grid.
    #[inline]
    pub fn place_of(&self, bundle: &Bundle, grid: &Grid, cell: usize) -> usize {
        let place = self.blocks.value(&bundle.rasters[self.raster], grid, cell);
        place.unwrap_or(usize::MAX)
    }
}

impl Haze {
    pub fn expressions(&self) -> [&Expr; 6] {
        [
            &self.active,
            &self.extinction,
            &self.temperature,
            &self.co,
            &self.co2,
            &self.o2,
        ]
    }

    /// Its air at one instant. A value that is no number counts as fresh air's.
    pub fn air(&self, mut value_of: impl FnMut(&Expr) -> f64) -> Air {
        if !holds(value_of(&self.active)) {
            return Air::FRESH;
        }
        let mut read = |expr: &Expr, scale: f64, fresh: f32| {
            let value = (value_of(expr) * scale) as f32;
            if value.is_finite() { value } else { fresh }
        };
        Air {
            extinction: read(&self.extinction, 1.0, 0.0).max(0.0),
            temperature: read(&self.temperature, 1.0, Air::FRESH.temperature),
            co: read(&self.co, 1e6, 0.0).max(0.0),
            co2: read(&self.co2, 100.0, 0.0),
            o2: read(&self.o2, 100.0, Air::FRESH.o2),
        }
    }
}

impl Smoke {
    /// Whether FDS data give anything that adds to a dose.
    pub fn has_computed_gases(&self) -> bool {
        let mut covers = self.maps.iter().flat_map(|map| &map.covers);
        covers.any(|cover| AirQuantity::GASES.contains(&cover.quantity))
    }

    pub(crate) fn add_to(&self, scope: &mut Scope) {
        scope.add(&self.hazes);
        scope.add(&self.fires);
        scope.add(&self.patches);
    }
}

impl Validate for Smoke {
    fn validate(&self, scope: &Scope) -> Verdict {
        const FAULT: &str = "its smoke does not fit together";
        require(self.maps.len() == scope.count::<MapId>(), FAULT)?;
        let samples: u64 = self
            .patches
            .iter()
            .map(|patch| patch.samples() as u64)
            .sum();
        require(samples <= MAX_SMOKE_SAMPLES as u64, FAULT)?;
        let is_timed = |fire: &Fire| fire.start.is_finite() && fire.end.is_finite();
        require(self.fires.iter().all(is_timed), FAULT)?;
        for expr in self.hazes.iter().flat_map(Haze::expressions) {
            expr.validate(scope)?;
        }
        for blend in &self.blends {
            blend.validate(scope)?;
        }
        for map in &self.maps {
            map.blends.validate(scope)?;
            for cover in &map.covers {
                cover.raster.validate(scope)?;
                for placed in &cover.patches {
                    placed.patch.validate(scope)?;
                }
            }
        }
        self.patches.validate(scope)?;
        self.tenability.validate(scope)
    }
}
