//! Follows the crowd through a recording: how dense it was, where, and for whom.

mod exposure;
mod field;
mod fruin;
mod space;
#[cfg(test)]
mod tests;
mod trips;

pub(crate) use exposure::{Exposure, Intervals, Site, SiteKind, Sites};
pub(crate) use field::{CROWDED, Field, Graded, Pixel};
pub(crate) use fruin::{Grade, Yardstick};
pub(crate) use space::REACH;
pub(crate) use trips::{STANDING, Trip, Trips, percentile};

use crate::canvas::Canvas;
use exposure::Sample;
use field::Sighting;
use throng_bundle::{Bundle, MapId, Scenario, Table};
use throng_layers::Portal;
use throng_record::{Frame, Level, Place, Places, Reader};
use trips::Seen;

/// Pixels of all maps together, and the metres that one is wide at least.
const MOST_PIXELS: f32 = 1_000_000.0;
const FINEST: f32 = 0.25;
/// A run of more person-seconds than this is looked at every other second, and not every second.
const LONG_RUN: f64 = 100_000.0;
/// Positions that are looked at, at most. A very large run is looked at less often still.
const MOST_SAMPLES: f64 = 800_000.0;

pub(crate) struct Crowd<'a> {
    pub fields: Table<MapId, Field<'a>>,
    pub sites: Sites<'a>,
    pub trips: Trips,
    /// The time from one moment that is looked at to the next.
    pub seconds: f64,
    /// The same in frames.
    stride: u32,
    /// The intervals that have ended.
    ended: usize,
    places: &'a Places,
    /// Those that lead out of each map.
    portals: Table<MapId, Vec<Portal>>,
    /// Its place among the frames' levels.
    pressure: Option<usize>,
}

/// What those who move on a map are judged by. People stand on an escalator, and walk on a ramp.
fn yardstick_of(scenario: &Scenario, places: &Places, map: MapId) -> Yardstick {
    match (scenario.flight(map), places.owner(map)) {
        (Some(stairs), _) if stairs.belt != 0.0 => Yardstick::Queue,
        (Some(stairs), _) if stairs.is_ramp => Yardstick::Walkway,
        (_, Place::Stairway(_)) => Yardstick::Stairs,
        (_, Place::Floor(_)) => Yardstick::Walkway,
    }
}

impl<'a> Crowd<'a> {
    pub(crate) fn new(bundle: &'a Bundle, places: &'a Places, recording: &Reader) -> Self {
        let scenario = &bundle.scenario;
        let outcome = &recording.outcome;
        let is_long = outcome.samples as f64 * recording.header.interval > LONG_RUN;
        let wanted = if is_long { 2.0 } else { 1.0 };
        let stride = (wanted / recording.header.interval)
            .round()
            .max((outcome.samples as f64 / MOST_SAMPLES).ceil())
            .max(1.0);
        let seconds = stride * recording.header.interval;
        let sizes = bundle.terrains.iter().map(|each| each.outline.bounds().max);
        let area: f32 = sizes.map(|size| size.x * size.y).sum();
        let pixel = FINEST * ((area / MOST_PIXELS).sqrt() / FINEST).ceil().max(1.0);
        let fields = bundle.terrains.iter_enumerated().map(|(map, terrain)| {
            let canvas = Canvas::over(terrain, pixel, MOST_PIXELS as usize);
            Field::new(terrain, canvas, yardstick_of(scenario, places, map))
        });
        let mut portals: Table<MapId, _> = vec![Vec::new(); scenario.maps.len()].into();
        for portal in scenario.portals() {
            portals[portal.from.map].push(*portal);
        }
        let intervals = Intervals::of(outcome.summary.simulated_time, seconds);
        Crowd {
            fields: fields.collect(),
            sites: Sites::new(scenario, places, intervals),
            trips: Trips::new(scenario),
            seconds,
            stride: stride as u32,
            ended: 0,
            places,
            portals,
            pressure: recording.place_of(Level::Pressure),
        }
    }

    pub(crate) fn has_pressure(&self) -> bool {
        self.pressure.is_some()
    }

    /// Whether a frame is one of the moments, which take time.
    pub(crate) fn looks_at(&self, frame: &Frame) -> bool {
        frame.number.is_multiple_of(self.stride)
    }

    pub(crate) fn add(&mut self, frame: &Frame) {
        frame.events.iter().for_each(|event| self.trips.add(event));
        if self.looks_at(frame) {
            let time = f64::from(frame.number / self.stride) * self.seconds;
            self.end_intervals(self.sites.intervals.at(time));
            self.sight(frame);
            self.measure(frame, time);
        }
    }

    /// Call it after the last frame.
    pub(crate) fn finish(&mut self) {
        self.end_intervals(self.sites.intervals.count);
    }

    fn end_intervals(&mut self, count: usize) {
        while self.ended < count {
            self.fields.iter_mut().for_each(Field::end_interval);
            self.ended += 1;
        }
    }

    /// Puts everyone on their map, but for casualties and those in a lift.
    fn sight(&mut self, frame: &Frame) {
        for (index, track) in frame.tracks.iter().enumerate() {
            let person = frame.person(track.id);
            let trip = self.trips.of(track.id);
            if person.is_casualty || trip.is_in_lift {
                continue;
            }
            let position = track.position();
            let stands = trip.move_to(position, self.seconds as f32);
            let yardstick = match self.fields[person.map].yardstick {
                Yardstick::Walkway if stands => Yardstick::Queue,
                own => own,
            };
            let level = self.pressure.map(|level| frame.levels[level][index]);
            let sighting = Sighting {
                position,
                track: Some(index as u32),
                pressure: level.map_or(0.0, |byte| Level::Pressure.value(byte)),
                yardstick: trip.started.map(|_| yardstick),
            };
            self.fields[person.map].add(sighting);
            for portal in &self.portals[person.map] {
                let offsets = portal.offsets(position);
                if offsets.x.abs() < Portal::STUB && offsets.y.abs() < portal.width / 2.0 {
                    self.fields[portal.to.map].add(Sighting {
                        position: portal.carry(position),
                        track: None,
                        ..sighting
                    });
                }
            }
        }
    }

    fn measure(&mut self, frame: &Frame, time: f64) {
        for (map, field) in self.fields.iter_mut_enumerated() {
            let is_on_stairway = matches!(self.places.owner(map), Place::Stairway(_));
            field.end_moment(self.seconds as f32, |person, density| {
                let sample = Sample {
                    interval: self.ended,
                    seconds: self.seconds,
                    density: density.into(),
                    yardstick: person.yardstick,
                };
                self.sites.add(map, person.position, sample);
                if let Some(track) = person.track {
                    self.trips.of(frame.tracks[track as usize].id).add(&Seen {
                        time: time as f32,
                        seconds: self.seconds as f32,
                        map,
                        is_on_stairway,
                        position: person.position,
                        density,
                    });
                }
            });
        }
    }
}
