//! The compiled part of a bundle file: the scenario, and its layers in their packed form.

use super::pack::Packed;
use crate::bundle::Bundle;
use crate::ids::{MapId, RasterId, RouteId, Table};
use crate::map::Raster;
use crate::scenario::Scenario;
use crate::sources::SourceSet;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::sync::Arc;
use throng_layers::{Field, Grid, Outline, Segments, Terrain};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Compiled<'a> {
    scenario: Cow<'a, Scenario>,
    terrains: Table<MapId, PackedTerrain>,
    fields: Table<RouteId, PackedField>,
    #[serde(default)]
    rasters: Table<RasterId, PackedRaster>,
}

impl Compiled<'_> {
    pub(super) fn pack(bundle: &Bundle) -> Compiled<'_> {
        Compiled {
            scenario: Cow::Borrowed(&bundle.scenario),
            terrains: bundle
                .terrains
                .iter()
                .map(|terrain| PackedTerrain::new(terrain))
                .collect(),
            fields: bundle
                .fields
                .iter()
                .map(|field| PackedField::new(field))
                .collect(),
            rasters: bundle
                .rasters
                .iter()
                .map(|raster| PackedRaster::new(raster))
                .collect(),
        }
    }

    /// None if a layer does not fit its grid.
    pub(super) fn unpack(self, sources: SourceSet) -> Option<Bundle> {
        let scenario = self.scenario.into_owned();
        let mut terrains: Table<MapId, Arc<Terrain>> = Table::new();
        for terrain in self.terrains {
            terrains.push(Arc::new(terrain.unpack()?));
        }
        let mut fields = Table::new();
        for (route, field) in self.fields.into_iter_enumerated() {
            let map = scenario.routes.get(route)?.map;
            fields.push(Arc::new(field.unpack(&terrains.get(map)?.grid)?));
        }
        let mut rasters = Table::new();
        for raster in self.rasters {
            rasters.push(Arc::new(raster.unpack(&terrains.get(raster.map)?.grid)?));
        }
        Some(Bundle {
            sources,
            scenario,
            terrains,
            fields,
            rasters,
            derived: Default::default(),
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PackedTerrain {
    outline: Outline,
    grid: Grid,
    clearance: Packed,
}

impl PackedTerrain {
    fn new(terrain: &Terrain) -> PackedTerrain {
        PackedTerrain {
            outline: terrain.outline.clone(),
            grid: terrain.grid.clone(),
            clearance: Packed::new(&terrain.clearance),
        }
    }

    fn unpack(self) -> Option<Terrain> {
        Some(Terrain {
            clearance: self.clearance.unpack(self.grid.layer_len())?,
            outline: self.outline,
            grid: self.grid,
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PackedField {
    barriers: Segments,
    distance: Packed,
    heading: Packed,
    by_touch: bool,
}

impl PackedField {
    fn new(field: &Field) -> PackedField {
        PackedField {
            barriers: field.barriers.clone(),
            distance: Packed::new(&field.distance),
            heading: Packed::new(&field.heading),
            by_touch: field.by_touch,
        }
    }

    fn unpack(self, grid: &Grid) -> Option<Field> {
        Some(Field {
            barriers: self.barriers,
            distance: self.distance.unpack(grid.layer_len())?,
            heading: self.heading.unpack(grid.layer_len())?,
            by_touch: self.by_touch,
            tiles: Vec::new(),
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PackedRaster {
    map: MapId,
    values: Packed,
}

impl PackedRaster {
    fn new(raster: &Raster) -> PackedRaster {
        PackedRaster {
            map: raster.map,
            values: Packed::new(&raster.values),
        }
    }

    fn unpack(&self, grid: &Grid) -> Option<Raster> {
        Some(Raster {
            map: self.map,
            values: self.values.unpack(grid.layer_len())?,
        })
    }
}
