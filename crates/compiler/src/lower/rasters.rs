//! Adds rasters to a bundle.

use std::sync::Arc;
use throng_bundle::{Bundle, MapId, Raster, RasterId};
use throng_layers::Vec2;

/// `values` has one for each cell of the map's grid.
pub(super) fn add(bundle: &mut Bundle, map: MapId, values: Vec<u16>) -> RasterId {
    bundle
        .rasters
        .push_and_get_key(Arc::new(Raster { map, values }))
}

/// Adds a raster of shares from 0 to 1. A cell for which `share_at` has none gets `elsewhere`.
pub(super) fn sample(
    bundle: &mut Bundle,
    map: MapId,
    elsewhere: f32,
    share_at: impl Fn(Vec2) -> Option<f32> + Sync,
) -> RasterId {
    let stored = |share: f32| (share * f32::from(u16::MAX)).round() as u16;
    let grid = &bundle.terrains[map].grid;
    let values = grid.sample(stored(elsewhere), |p| {
        stored(share_at(p).unwrap_or(elsewhere))
    });
    add(bundle, map, values)
}
