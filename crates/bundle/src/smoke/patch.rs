//! One quantity on one level of one FDS mesh, over time.
//!
//! Each value is a 16-bit code, and each frame is compressed by itself. The frames lie among the
//! bundle's sources, in place of the slice file, so that the bundle can be compiled again and still
//! holds them only once. Their encoding therefore never changes.

use super::air::AirQuantity;
use crate::ids::FireId;
use crate::sources::SourceSet;
use crate::validate::{Scope, Validate, Verdict, require};
use serde::{Deserialize, Serialize};

/// The most values in one frame of all patches together.
pub const MAX_SMOKE_SAMPLES: usize = 16_000_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Patch {
    pub fire: FireId,
    pub quantity: AirQuantity,
    pub columns: Axis,
    pub rows: Axis,
    /// The times of its frames on the fire's clock. They rise.
    pub times: Vec<f32>,
    /// The place among the sources of the file that holds its frames.
    pub source: u32,
    /// Where each frame begins in that file, and where the last one ends.
    pub offsets: Vec<u32>,
}

/// The edges between samples along one side of a patch, in metres. They rise from 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis(pub Vec<f32>);

impl Axis {
    #[inline]
    pub fn samples(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// The sample that holds a coordinate, or else the nearest.
    #[inline(always)]
    fn sample_at(&self, at: f32) -> usize {
        let edges = &self.0;
        let last = self.samples() - 1;
        // This is right or nearly so, unless the mesh is stretched.
        let guess = at / edges[last + 1] * (last as u32 + 1) as f32;
        let mut sample = (guess as u32 as usize).min(last);
        while sample > 0 && at < edges[sample] {
            sample -= 1;
        }
        while sample < last && at >= edges[sample + 1] {
            sample += 1;
        }
        sample
    }
}

/// A value is `least` plus the square of its code times `step`, so small values are kept finely.
struct Scale {
    least: f32,
    step: f32,
}

impl AirQuantity {
    #[inline]
    fn scale(self) -> Scale {
        let (least, codes) = match self {
            AirQuantity::Extinction => (0.0, 1024.0),
            AirQuantity::Temperature => (-124.0, 512.0),
            AirQuantity::Co => (0.0, 64.0),
            AirQuantity::Co2 | AirQuantity::O2 => (0.0, 4096.0),
        };
        Scale {
            least,
            step: 1.0 / codes,
        }
    }

    #[inline]
    pub fn decode(self, code: u16) -> f32 {
        let Scale { least, step } = self.scale();
        let root = f32::from(code) * step;
        least + root * root
    }

    /// Compresses one frame. Values beyond the range of the codes are cut to it.
    pub fn pack(self, values: &[f32]) -> Vec<u8> {
        let Scale { least, step } = self.scale();
        let mut bytes = vec![0; 2 * values.len()];
        let (lows, highs) = bytes.split_at_mut(values.len());
        let mut previous = 0u16;
        for ((value, low), high) in values.iter().zip(lows).zip(highs) {
            let code = ((value - least).max(0.0).sqrt() / step).round() as u16;
            // Shifted so that a small change either way leaves the high byte at 0.
            [*low, *high] = code.wrapping_sub(previous).wrapping_add(128).to_le_bytes();
            previous = code;
        }
        zstd::bulk::compress(&bytes, 3).expect("compressing in memory cannot fail")
    }
}

impl Patch {
    /// The values in one frame.
    pub fn samples(&self) -> usize {
        self.columns.samples().saturating_mul(self.rows.samples())
    }

    /// The place in a frame of the value at a point, measured from the patch's corner.
    #[inline]
    pub fn sample_at(&self, p: throng_layers::Vec2) -> usize {
        self.rows.sample_at(p.y) * self.columns.samples() + self.columns.sample_at(p.x)
    }

    /// The codes of one frame. A frame that is damaged reads as zeros.
    pub fn unpack(&self, sources: &SourceSet, frame: usize) -> Vec<u16> {
        let count = self.samples();
        let range = self.offsets[frame] as usize..self.offsets[frame + 1] as usize;
        let bytes = sources
            .files
            .get(self.source as usize)
            .and_then(|file| zstd::bulk::decompress(file.bytes.get(range)?, 2 * count).ok())
            .filter(|bytes| bytes.len() == 2 * count);
        let Some(bytes) = bytes else {
            return vec![0; count];
        };
        let (lows, highs) = bytes.split_at(count);
        let mut code = 0u16;
        let next = |(&low, &high)| {
            code = code.wrapping_add(u16::from_le_bytes([low, high]).wrapping_sub(128));
            code
        };
        lows.iter().zip(highs).map(next).collect()
    }
}

impl Validate for Patch {
    fn validate(&self, scope: &Scope) -> Verdict {
        let is_whole = (1..=MAX_SMOKE_SAMPLES).contains(&self.samples())
            && !self.times.is_empty()
            && self.times.iter().all(|time| time.is_finite())
            && self.times.is_sorted_by(|a, b| a < b)
            && self.offsets.len() == self.times.len() + 1;
        require(is_whole, "its smoke does not fit together")?;
        self.fire.validate(scope)
    }
}
