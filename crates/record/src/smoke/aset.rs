//! When each place first passes a limit of tenability, as far as the bundle alone can tell.

use rayon::prelude::*;
use throng_bundle::{
    Air, Bundle, Cover, Environment, Expr, Haze, HazeId, Input, MapId, Patch, PatchId, Smoke, Table,
};

/// The time of what never happens.
pub(super) const NEVER: f32 = f32::INFINITY;
/// A haze that follows the clock is tried at this many even times over the scenario's duration.
const TRIALS: u32 = 4000;

struct AtTime(f64);

impl Environment for AtTime {
    fn read(&mut self, input: Input) -> f64 {
        if input == Input::Time {
            self.0
        } else {
            f64::NAN
        }
    }

    fn random(&mut self) -> f64 {
        f64::NAN
    }
}

/// Whether a haze depends on nothing but the time, so that it can be told without a run.
pub(super) fn follows_the_clock(haze: &Haze) -> bool {
    let mut depends_on_run = false;
    for expr in haze.expressions() {
        expr.walk(&mut |part| {
            depends_on_run |= matches!(part, Expr::Input(input) if *input != Input::Time)
        });
    }
    !depends_on_run
}

fn air_at(haze: &Haze, time: f64) -> Air {
    haze.air(|expr| expr.evaluate(&mut AtTime(time)))
}

/// The air of each haze at a time. None if only a run can tell.
pub fn hazes_at(smoke: &Smoke, time: f64) -> Option<Table<HazeId, Air>> {
    let known = |haze| follows_the_clock(haze).then(|| air_at(haze, time));
    smoke.hazes.iter().map(known).collect()
}

/// When a haze that follows the clock first passes a limit, up to `duration`.
pub(super) fn forecast(smoke: &Smoke, haze: &Haze, duration: f64) -> f32 {
    if !follows_the_clock(haze) {
        return NEVER;
    }
    let is_passed = |time: f64| smoke.tenability.is_passed_by(&air_at(haze, time));
    let interval = duration / f64::from(TRIALS);
    let mut times = (0..=TRIALS).map(|trial| f64::from(trial) * interval);
    let Some(mut late) = times.find(|&time| is_passed(time)) else {
        return NEVER;
    };
    let mut early = (late - interval).max(0.0);
    while late - early > 1e-3 {
        let middle = early.midpoint(late);
        if is_passed(middle) {
            late = middle;
        } else {
            early = middle;
        }
    }
    late as f32
}

/// The time of the run at which each sample of a patch first passes its limit. The values change
/// evenly between frames, as they do for people. Empty if its quantity has no limit.
fn first_passes(bundle: &Bundle, smoke: &Smoke, patch: &Patch) -> Vec<f32> {
    let Some(limit) = smoke.tenability.limit(patch.quantity) else {
        return Vec::new();
    };
    let start = smoke.fires[patch.fire].start as f32;
    let mut passes = vec![NEVER; patch.samples()];
    let mut earlier: Vec<u16> = Vec::new();
    for (frame, &time) in patch.times.iter().enumerate() {
        let codes = patch.unpack(&bundle.sources, frame);
        for (sample, pass) in passes.iter_mut().enumerate() {
            let value = patch.quantity.decode(codes[sample]);
            if value > limit && *pass == NEVER {
                *pass = earlier.get(sample).map_or(0.0, |&code| {
                    let share = (value - limit) / (value - patch.quantity.decode(code));
                    (start + time - share * (time - patch.times[frame - 1])).max(0.0)
                });
            }
        }
        earlier = codes;
    }
    passes
}

/// The ASET that the FDS data give each cell of each map. It is empty for a map that has none.
pub(super) fn of_fires(bundle: &Bundle, smoke: &Smoke) -> Table<MapId, Vec<f32>> {
    let patches = smoke.patches.raw.par_iter();
    let passes: Vec<Vec<f32>> = patches
        .map(|patch| first_passes(bundle, smoke, patch))
        .collect();
    let passes: Table<PatchId, Vec<f32>> = passes.into();
    let on_map = |map: MapId| {
        let grid = &bundle.terrains[map].grid;
        let has_limit = |cover: &&Cover| smoke.tenability.limit(cover.quantity).is_some();
        let covers: Vec<&Cover> = smoke.maps[map].covers.iter().filter(has_limit).collect();
        if covers.is_empty() {
            return Vec::new();
        }
        grid.sample(NEVER, |p| {
            let cell = grid.index_at(p);
            let placed = covers
                .iter()
                .filter_map(|cover| cover.patches.get(cover.place_of(bundle, grid, cell)));
            let times = placed.filter_map(|placed| {
                let sample = smoke.patches[placed.patch].sample_at(p - placed.corner);
                passes[placed.patch].get(sample).copied()
            });
            times.fold(NEVER, f32::min)
        })
    };
    smoke.maps.keys().map(on_map).collect()
}
