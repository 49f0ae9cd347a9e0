//! The smoke of a whole scenario at one instant.

use super::air::{Air, AirQuantity};
use super::{Patch, Smoke};
use crate::bundle::Bundle;
use crate::ids::{HazeId, MapId, PatchId, Table, TableSlice};
use crate::sources::SourceSet;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use throng_layers::Vec2;

/// Of each patch it keeps unpacked only the two frames on either side of the instant.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Atmosphere {
    hazes: Table<HazeId, Air>,
    /// The air of each of [`Smoke::blends`].
    blends: Vec<Air>,
    /// They follow from the time alone, so [`Atmosphere::set_time`] brings them back.
    #[serde(skip)]
    frames: Table<PatchId, FramePair>,
}

#[derive(Clone, Default)]
struct FramePair {
    before: Frame,
    after: Frame,
    /// From 0 at the one to 1 at the other.
    share: f32,
}

#[derive(Clone, Default)]
struct Frame {
    number: Option<usize>,
    codes: Arc<[u16]>,
}

impl FramePair {
    #[inline]
    fn value(&self, quantity: AirQuantity, sample: usize) -> Option<f32> {
        let before = quantity.decode(*self.before.codes.get(sample)?);
        let after = quantity.decode(*self.after.codes.get(sample)?);
        Some(before + (after - before) * self.share)
    }

    fn move_to(&mut self, patch: &Patch, sources: &SourceSet, time: f32) {
        let times = &patch.times;
        let passed = times.partition_point(|&frame| frame <= time);
        let before = passed.saturating_sub(1);
        let after = passed.min(times.len() - 1);
        let frame = |number: usize| {
            let mut known = [&self.before, &self.after].into_iter();
            let known = known.find(|frame| frame.number == Some(number));
            known.cloned().unwrap_or_else(|| Frame {
                number: Some(number),
                codes: patch.unpack(sources, number).into(),
            })
        };
        *self = FramePair {
            before: frame(before),
            after: frame(after),
            share: match after > before {
                true => (time - times[before]) / (times[after] - times[before]),
                false => 0.0,
            },
        };
    }
}

impl Atmosphere {
    /// Moves the FDS data to a time of the run, forward or back.
    pub fn set_time(&mut self, bundle: &Bundle, time: f64) {
        let Some(smoke) = &bundle.scenario.smoke else {
            return;
        };
        self.frames
            .resize_with(smoke.patches.len(), FramePair::default);
        for (frames, patch) in self.frames.iter_mut().zip(&smoke.patches) {
            let own_time = time - smoke.fires[patch.fire].start;
            frames.move_to(patch, &bundle.sources, own_time as f32);
        }
    }

    /// Takes the air of each haze, and says whether any has changed.
    pub fn set_hazes(&mut self, smoke: &Smoke, hazes: &TableSlice<HazeId, Air>) -> bool {
        if self.hazes.raw == hazes.raw {
            return false;
        }
        self.hazes.raw.clear();
        self.hazes.raw.extend(hazes);
        let blended = |blend: &Vec<HazeId>| {
            let airs = blend.iter().filter_map(|&haze| hazes.get(haze).copied());
            airs.reduce(Air::worse).unwrap_or(Air::FRESH)
        };
        self.blends.clear();
        self.blends.extend(smoke.blends.iter().map(blended));
        true
    }

    pub fn hazes(&self) -> &TableSlice<HazeId, Air> {
        &self.hazes
    }

    /// Per metre.
    #[inline]
    pub fn extinction(&self, bundle: &Bundle, map: MapId, p: Vec2) -> f32 {
        let is_wanted = |quantity| quantity == AirQuantity::Extinction;
        self.look_up(bundle, map, p, is_wanted).extinction
    }

    #[inline]
    pub fn air(&self, bundle: &Bundle, map: MapId, p: Vec2) -> Air {
        self.look_up(bundle, map, p, |_| true)
    }

    /// Where several declarations meet, the worst value of each quantity holds.
    #[inline(always)]
    fn look_up(
        &self,
        bundle: &Bundle,
        map: MapId,
        p: Vec2,
        is_wanted: impl Fn(AirQuantity) -> bool,
    ) -> Air {
        let Some(smoke) = &bundle.scenario.smoke else {
            return Air::FRESH;
        };
        let own = &smoke.maps[map];
        let grid = &bundle.terrains[map].grid;
        let cell = grid.index_at(p);
        let blend = own.blend_of(bundle, grid, cell);
        let blend = self.blends.get(blend).filter(|_| blend > 0);
        let mut air = blend.copied().unwrap_or(Air::FRESH);
        let mut is_known = [blend.is_some(); AirQuantity::ALL.len()];
        let mut last_place = None;
        let mut last_sample = None;
        for cover in &own.covers {
            if !cover.lies_like_last {
                last_place = None;
                last_sample = None;
            }
            if !is_wanted(cover.quantity) {
                continue;
            }
            let place = *last_place.get_or_insert_with(|| cover.place_of(bundle, grid, cell));
            let Some(placed) = cover.patches.get(place) else {
                continue;
            };
            let sample = *last_sample
                .get_or_insert_with(|| smoke.patches[placed.patch].sample_at(p - placed.corner));
            let frames = self.frames.get(placed.patch);
            let Some(value) = frames.and_then(|frames| frames.value(cover.quantity, sample)) else {
                continue;
            };
            let slot = air.get_mut(cover.quantity);
            *slot = match std::mem::replace(&mut is_known[cover.quantity as usize], true) {
                true => cover.quantity.worse(*slot, value),
                false => value,
            };
        }
        air
    }
}
