//! The smoke as it stands, and what each person has had of it.

use crate::clock::Clock;
use crate::column::{CHUNK, Column};
use crate::people::{Body, Intent, People, PersonRef};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use throng_bundle::{
    Air, Atmosphere, Bundle, HazeId, MapId, Smoke, SpeedLaw, StairSpeed, TableSlice,
};
use throng_layers::Vec2;

/// Seconds between two readings of the air at each person, where there are FDS data. Those change
/// smoothly, and cost more to read. Smoke by hand alone is read at every step.
const FDS_INTERVAL: f64 = 0.5;
/// A line of sight is sampled this many metres apart, or further apart if it is long.
const SIGHT_SPACING: f32 = 0.5;
const MOST_SIGHT_SAMPLES: f32 = 64.0;

/// What the smoke does to one person.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Exposure {
    /// Their fractional effective dose.
    pub dose: f64,
    /// What each second adds to it. None until they have drawn breath.
    rate: Option<f32>,
    /// Where they are.
    extinction: f32,
    /// The speed of their intent in clear air, while smoke slows them.
    clear_speed: Option<f32>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SmokeState {
    pub atmosphere: Atmosphere,
    /// Rises at each instant at which the smoke may differ from the instant before.
    pub epoch: u32,
    pub exposures: Column<Exposure>,
    /// The dose that incapacitates.
    limit: f64,
    /// Someone who is still under way has had that dose.
    pub has_overcome_anyone: bool,
}

impl SmokeState {
    pub(super) fn new(smoke: &Smoke) -> SmokeState {
        SmokeState {
            atmosphere: Atmosphere::default(),
            epoch: 0,
            exposures: Column::new(),
            limit: smoke.tenability.dose.into(),
            has_overcome_anyone: false,
        }
    }

    /// Brings the smoke to this instant. `hazes` is what the script asks of each now.
    pub(crate) fn advance(
        &mut self,
        bundle: &Bundle,
        clock: Clock,
        hazes: &TableSlice<HazeId, Air>,
    ) {
        let Some(smoke) = &bundle.scenario.smoke else {
            return;
        };
        let now = clock.time();
        let is_burning = |fire: &throng_bundle::Fire| {
            clock.steps == 0 || (fire.start < now && now - clock.step < fire.end)
        };
        let has_changed =
            self.atmosphere.set_hazes(smoke, hazes) | smoke.fires.iter().any(is_burning);
        self.atmosphere.set_time(bundle, now);
        self.epoch = self.epoch.wrapping_add(has_changed.into());
    }

    #[inline]
    pub(crate) fn has_overcome(&self, exposure: &Exposure) -> bool {
        exposure.dose >= self.limit
    }

    /// Adds the last step to everyone's dose, and reads the air where they are now. Their intents
    /// get back the speeds of clear air, which behaviour and groups work with.
    pub(crate) fn expose(&mut self, bundle: &Bundle, clock: Clock, people: &mut People) {
        let atmosphere = &self.atmosphere;
        let limit = self.limit;
        let smoke = bundle.scenario.smoke.as_ref();
        let has_fires = smoke.is_some_and(|smoke| !smoke.fires.is_empty());
        let reads_air = !has_fires || clock.is_due_every(FDS_INTERVAL);
        let expose_chunk =
            |(bodies, intents, exposures): (&[Body], &mut [Intent], &mut [Exposure])| {
                // Neighbours often breathe the same air.
                let mut last_air = Air::FRESH;
                let mut last_rate = 0.0;
                let mut has_overcome_anyone = false;
                for ((body, intent), exposure) in bodies.iter().zip(intents).zip(exposures) {
                    if !body.is_under_way() {
                        continue;
                    }
                    intent.speed = exposure.clear_speed.take().unwrap_or(intent.speed);
                    exposure.dose += f64::from(exposure.rate.unwrap_or(0.0)) * clock.step;
                    has_overcome_anyone |= exposure.dose >= limit;
                    if !reads_air && exposure.rate.is_some() {
                        continue;
                    }
                    let air = atmosphere.air(bundle, body.map, body.position);
                    if air != last_air {
                        last_air = air;
                        last_rate = air.dose_rate();
                    }
                    exposure.extinction = air.extinction;
                    exposure.rate = Some(last_rate);
                }
                has_overcome_anyone
            };
        let chunks = (
            people.bodies.raw.par_chunks(CHUNK),
            people.intents.raw.par_chunks_mut(CHUNK),
            self.exposures.raw.par_chunks_mut(CHUNK),
        );
        self.has_overcome_anyone = chunks
            .into_par_iter()
            .with_min_len(4)
            .map(expose_chunk)
            .reduce(|| false, |a, b| a | b);
    }

    /// Lowers the speed of each intent, so that every movement model obeys the same law.
    pub(crate) fn slow(&mut self, bundle: &Bundle, people: &mut People) {
        let Some(smoke) = &bundle.scenario.smoke else {
            return;
        };
        let law = smoke.tenability.speed_law;
        let rows = (
            &people.bodies.raw,
            &mut people.intents.raw,
            &mut self.exposures.raw,
        );
        let rows = rows.into_par_iter().with_min_len(8 * CHUNK);
        rows.for_each(|(body, intent, exposure)| {
            if exposure.extinction > 0.0 && body.is_under_way() {
                exposure.clear_speed = Some(intent.speed);
                intent.speed = slowed(bundle, law, body, intent.speed, exposure.extinction);
            }
        });
    }

    /// The extinction along a straight line, times its length.
    pub(super) fn optical_depth(&self, bundle: &Bundle, map: MapId, a: Vec2, b: Vec2) -> f32 {
        let length = a.distance(b);
        let samples = (length / SIGHT_SPACING)
            .ceil()
            .clamp(1.0, MOST_SIGHT_SAMPLES);
        let extinction_at = |sample: u32| {
            let p = a + (b - a) * ((sample as f32 + 0.5) / samples);
            self.atmosphere.extinction(bundle, map, p)
        };
        (0..samples as u32).map(extinction_at).sum::<f32>() * length / samples
    }
}

/// The speed of someone's intent, as it would be in clear air.
#[inline]
pub(super) fn clear_speed(smoke: Option<&SmokeState>, person: PersonRef) -> f32 {
    let speed = smoke.and_then(|smoke| smoke.exposures[person.row].clear_speed);
    speed.unwrap_or(person.intent.speed)
}

/// The speed on the level that gives the law's speed. On a flight, the law applies to the speed
/// along the slope.
#[inline]
fn slowed(bundle: &Bundle, law: SpeedLaw, body: &Body, clear: f32, extinction: f32) -> f32 {
    let Some(stairs) = bundle.scenario.flight(body.map) else {
        return law.speed(clear, extinction);
    };
    let is_downward = stairs.ride().unwrap_or(body.facing).dot(stairs.axis()) < 0.0;
    let rule = stairs.speeds[usize::from(is_downward)];
    let usual = rule.of(clear);
    let in_smoke = law.speed(usual, extinction);
    match rule {
        _ if in_smoke >= usual => clear,
        StairSpeed::Share(_) => clear * in_smoke / usual,
        StairSpeed::Fixed(_) => in_smoke,
    }
}
