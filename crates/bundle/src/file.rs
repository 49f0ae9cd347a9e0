//! The bundle file.
//!
//! | bytes | content |
//! |---|---|
//! | 8 | `THRONGB\n` |
//! | 4 | the format version, little-endian |
//! | 32 | the BLAKE3 hash of the version and of all that follows |
//! | 8 | the length of the next part, little-endian |
//! | ... | the sources: postcard, then zstd |
//! | ... | the scenario and its layers: postcard, then zstd |
//!
//! Only the last part differs between versions, so any later release can read the sources and compile them again.

use crate::pack::{Packed, compress};
use crate::{Bundle, MapId, Raster, Scenario, SourceSet, Table};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::io::Read;
use std::sync::Arc;
use throng_layers::{Field, Grid, Outline, Segments, Terrain};

/// The version of the files that this release writes.
pub const FORMAT: u32 = 1;
/// No part of a real bundle unpacks to more bytes than this.
const MAX_PART: u64 = 4 << 30;

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error("it is not a Throng bundle")]
    NotABundle,
    #[error("it was written by a newer Throng (format {0}; this one reads up to {FORMAT})")]
    Newer(u32),
    #[error("it is damaged: {0}")]
    Damaged(&'static str),
}

#[derive(Serialize, Deserialize)]
struct Compiled {
    scenario: Scenario,
    terrains: Vec<(Outline, Grid, Packed)>,
    fields: Vec<(Segments, Packed, Packed, bool)>,
    rasters: Vec<(MapId, Packed)>,
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    compress(&postcard::to_stdvec(value).expect("every bundle type serialises"))
}

fn decode<T: DeserializeOwned>(part: &[u8]) -> Result<T, LoadError> {
    let mut bytes = Vec::new();
    zstd::Decoder::new(part)
        .and_then(|decoder| decoder.take(MAX_PART).read_to_end(&mut bytes))
        .map_err(|_| LoadError::Damaged("a part does not unpack"))?;
    postcard::from_bytes(&bytes).map_err(|_| LoadError::Damaged("a part does not decode"))
}

fn checksum(version: &[u8; 4], content: &[u8]) -> [u8; 32] {
    *blake3::Hasher::new()
        .update(version)
        .update(content)
        .finalize()
        .as_bytes()
}

impl Bundle {
    /// How its file begins.
    pub const MAGIC: &[u8; 8] = b"THRONGB\n";

    pub fn to_bytes(&self) -> Vec<u8> {
        let terrains = self
            .terrains
            .iter()
            .map(|t| (t.outline.clone(), t.grid.clone(), Packed::new(&t.clearance)));
        let fields = self.fields.iter().map(|f| {
            (
                f.barriers.clone(),
                Packed::new(&f.distance),
                Packed::new(&f.heading),
                f.by_touch,
            )
        });
        let compiled = Compiled {
            scenario: self.scenario.clone(),
            terrains: terrains.collect(),
            fields: fields.collect(),
            rasters: self
                .rasters
                .iter()
                .map(|raster| (raster.map, Packed::new(&raster.values)))
                .collect(),
        };
        let sources = encode(&self.sources);
        let content = [
            &(sources.len() as u64).to_le_bytes()[..],
            &sources,
            &encode(&compiled),
        ]
        .concat();
        let version = FORMAT.to_le_bytes();
        [
            &Bundle::MAGIC[..],
            &version,
            &checksum(&version, &content),
            &content,
        ]
        .concat()
    }

    /// Reads and validates a bundle. Whatever the bytes, the result is an error or is safe to run.
    pub fn from_bytes(bytes: &[u8]) -> Result<Bundle, LoadError> {
        const SHORT: LoadError = LoadError::Damaged("it ends too soon");
        let rest = bytes
            .strip_prefix(Bundle::MAGIC)
            .ok_or(LoadError::NotABundle)?;
        let (version, rest) = rest.split_first_chunk().ok_or(SHORT)?;
        if u32::from_le_bytes(*version) > FORMAT {
            return Err(LoadError::Newer(u32::from_le_bytes(*version)));
        }
        let (sum, content) = rest.split_first_chunk().ok_or(SHORT)?;
        if checksum(version, content) != *sum {
            return Err(LoadError::Damaged("its checksum does not match"));
        }
        let (length, rest) = content.split_first_chunk().ok_or(SHORT)?;
        let (sources, compiled) = rest
            .split_at_checked(u64::from_le_bytes(*length) as usize)
            .ok_or(SHORT)?;
        let bundle = unpack(decode(sources)?, decode(compiled)?)
            .ok_or(LoadError::Damaged("a layer does not fit its grid"))?;
        bundle.validate().map_err(LoadError::Damaged)?;
        Ok(bundle)
    }
}

fn unpack(sources: SourceSet, compiled: Compiled) -> Option<Bundle> {
    let Compiled {
        scenario,
        terrains,
        fields,
        rasters,
    } = compiled;
    let terrains: Table<MapId, Arc<Terrain>> = (terrains.into_iter())
        .map(|(outline, grid, packed)| {
            Some(Arc::new(Terrain {
                clearance: packed.unpack(grid.layer_len())?,
                outline,
                grid,
            }))
        })
        .collect::<Option<_>>()?;
    let fields = (fields.into_iter().zip(&scenario.routes))
        .map(|((barriers, distance, heading, by_touch), route)| {
            let length = terrains.get(route.map)?.grid.layer_len();
            Some(Arc::new(Field {
                barriers,
                distance: distance.unpack(length)?,
                heading: heading.unpack(length)?,
                by_touch,
            }))
        })
        .collect::<Option<_>>()?;
    let raster = |(map, packed): (MapId, Packed)| {
        Some(Arc::new(Raster {
            map,
            values: packed.unpack(terrains.get(map)?.grid.layer_len())?,
        }))
    };
    let rasters = rasters.into_iter().map(raster).collect::<Option<_>>()?;
    Some(Bundle {
        sources,
        scenario,
        terrains,
        fields,
        rasters,
    })
}
