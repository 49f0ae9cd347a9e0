//! A survey of all walkers every second or two: their progress, who is cut off, and the crowd, the delay and the
//! congestion at each bottleneck.

use super::{Patch, Routes, routes};
use crate::body::{Body, Intent};
use crate::{CHUNK, Event, State};
use rayon::prelude::*;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};
use throng_bundle::Bundle;
use throng_layers::{Rect, Segment, Segments, Vec2};

/// Lost time is put down to a bottleneck up to this many metres before it, and from this share of the time.
const QUEUE_LENGTH: f32 = 25.0;
const HELD_UP: f32 = 0.25;
/// The crowd before a bottleneck is counted by the metre, out to this many.
const BINS: usize = 128;
/// How many bottlenecks ahead count.
const CHAIN: usize = 8;
/// The speed at which a wait is turned into a detour.
const WALKING_SPEED: f32 = 1.34;
/// The longest detour that a jam is worth, and the steps in which that rises, in metres.
const LONGEST_DETOUR: f32 = 160.0;
const DETOUR_GRAIN: f32 = 10.0;

/// Seconds in which someone gets out of a hazard, unless a wall stops them.
const STEPPING_BACK: f64 = 10.0;

const UNKNOWN: u16 = 0;
const NONE: u16 = u16::MAX;

#[derive(Clone, Debug)]
struct Station {
    /// The people who will pass it, summed by their distance from it.
    nearer_than: [u32; BINS],
    /// Those within its reach, and the floor that they stand on.
    close: u32,
    floor: f32,
    /// While it is congested, the detour that is worth avoiding it.
    detour: Option<f32>,
}

/// What one chunk found.
#[derive(Default)]
struct Findings {
    /// A bottleneck, the distance to it, whether that is within its reach, and the seconds lost.
    approaches: Vec<(usize, f32, bool, f32)>,
    events: Vec<Event>,
}

pub(crate) struct Traffic {
    /// In seconds.
    pub interval: f64,
    /// For each bottleneck, in person-seconds.
    pub delays: Vec<f64>,
    counts_crowds: bool,
    stations: Vec<Station>,
    /// For each map, its bottlenecks' lines and their indices.
    lines: Vec<(Segments, Vec<u16>)>,
    /// For each route and cell, the next bottleneck plus one. Filled in as people ask.
    next: Vec<OnceLock<Vec<AtomicU16>>>,
    findings: Vec<Findings>,
    /// That of the fields at the last survey.
    epoch: u32,
}

impl Traffic {
    pub(super) fn new(bundle: &Bundle) -> Traffic {
        let obstacles = &bundle.scenario.obstacles;
        let counts_crowds = obstacles.counts_crowds || obstacles.congestion.is_some();
        let station = |bottleneck: &throng_bundle::Bottleneck| {
            let (terrain, at, reach) = (
                &bundle.terrains.raw[bottleneck.map.0 as usize],
                bottleneck.across.middle(),
                bottleneck.reach(),
            );
            let cells = terrain
                .grid
                .cells_in(Rect::around(at, reach))
                .map(|cell| terrain.grid.centre(cell));
            let seen = cells
                .take_while(|_| obstacles.congestion.is_some())
                .filter(|&p| p.distance(at) < reach && !terrain.walls().block(at, p));
            // The crowd stands on one side, and is as likely to come from either.
            let floor = (seen.count() as f32 * terrain.grid.cell() * terrain.grid.cell() / 2.0)
                .max(reach * bottleneck.width());
            Station {
                nearer_than: [0; BINS],
                close: 0,
                floor,
                detour: None,
            }
        };
        let lines = (0..bundle.terrains.len() as u32).map(|map| {
            let own = obstacles
                .bottlenecks
                .iter()
                .zip(0..)
                .filter(|(bottleneck, _)| bottleneck.map == throng_bundle::MapId(map));
            let (lines, indices) = own
                .map(|(bottleneck, index)| (bottleneck.across, index))
                .unzip();
            (Segments::new(lines), indices)
        });
        Traffic {
            interval: if counts_crowds || obstacles.can_block() {
                1.0
            } else {
                2.0
            },
            delays: vec![0.0; obstacles.bottlenecks.len()],
            counts_crowds,
            stations: obstacles.bottlenecks.iter().map(station).collect(),
            lines: lines.collect(),
            next: bundle.fields.iter().map(|_| OnceLock::new()).collect(),
            findings: Vec::new(),
            epoch: 0,
        }
    }

    pub(super) fn forget_ways(&mut self) {
        self.next.iter_mut().for_each(|known| drop(known.take()));
        self.epoch += 1;
    }

    /// The congested bottlenecks, each with the detour that is worth avoiding it.
    pub(super) fn jams(&self) -> impl Iterator<Item = (usize, f32)> {
        self.stations
            .iter()
            .enumerate()
            .filter_map(|(index, station)| Some((index, station.detour?)))
    }

    /// The first bottleneck on the way from `p`. It depends on the cell alone, so threads that race find the same.
    fn next_from(&self, bundle: &Bundle, routes: &Routes, route: u32, p: Vec2) -> Option<usize> {
        let map = bundle.scenario.routes.raw[route as usize].map.0 as usize;
        let (terrain, (lines, indices), field) = (
            &bundle.terrains.raw[map],
            &self.lines[map],
            routes.clear(route),
        );
        let index = Some(field.index_for(terrain, p))
            .filter(|&index| !indices.is_empty() && field.distance_of(index).is_some())?;
        let known = &self.next[route as usize].get_or_init(|| {
            field
                .heading
                .iter()
                .map(|_| AtomicU16::new(UNKNOWN))
                .collect()
        })[index];
        if known.load(Relaxed) == UNKNOWN {
            let start = terrain.grid.centre(terrain.grid.cell_of(index));
            let crossed = |hop: Segment| lines.first_met(hop).map(|line| indices[line] + 1);
            known.store(
                field
                    .way_from(terrain, start, bundle.scenario.movement.stencil())
                    .find_map(crossed)
                    .unwrap_or(NONE),
                Relaxed,
            );
        }
        Some(known.load(Relaxed))
            .filter(|&next| next != NONE)
            .map(|next| usize::from(next) - 1)
    }

    /// The bottlenecks on the way from `p`, which is `distance` from the goal, each with how far off it is.
    fn ahead<'a>(
        &'a self,
        bundle: &'a Bundle,
        routes: &'a Routes,
        route: u32,
        p: Vec2,
        distance: f32,
    ) -> impl Iterator<Item = (usize, f32)> + 'a {
        let (terrain, field) = (
            &bundle.terrains.raw[bundle.scenario.routes.raw[route as usize].map.0 as usize],
            routes.clear(route),
        );
        let middle = |index: usize| {
            bundle.scenario.obstacles.bottlenecks.raw[index]
                .across
                .middle()
        };
        let after = move |&index: &usize| {
            let beyond = middle(index)
                + field.heading_at(terrain, middle(index)).direction()?
                    * (1.5 * terrain.grid.cell());
            self.next_from(bundle, routes, route, beyond)
                .filter(|&next| next != index)
        };
        // Each is looked for only when it is asked for.
        let mut last = None;
        let chain = std::iter::from_fn(move || {
            last = last.map_or_else(
                || self.next_from(bundle, routes, route, p),
                |last| after(&last),
            );
            last
        });
        chain.take(CHAIN).map(move |index| {
            (
                index,
                (distance - field.distance_at(terrain, middle(index)).unwrap_or(0.0)).max(0.0),
            )
        })
    }

    /// The seconds that a body needs for a route: the walk, or longer if those ahead of it take longer to get through.
    pub(crate) fn time_for(
        &self,
        bundle: &Bundle,
        routes: &Routes,
        route: u32,
        body: &Body,
        (distance, speed): (f32, f32),
    ) -> f32 {
        let through = |(index, away): (usize, f32)| {
            let ahead = self.stations[index].nearer_than[(away as usize).min(BINS - 1)];
            ahead as f32 / bundle.scenario.obstacles.bottlenecks.raw[index].capacity
                + (distance - away) / speed
        };
        self.ahead(bundle, routes, route, body.position, distance)
            .map(through)
            .fold(distance / speed, f32::max)
    }

    /// The metres that the jams on a route count for.
    pub(crate) fn detour_for(
        &self,
        bundle: &Bundle,
        routes: &Routes,
        route: u32,
        body: &Body,
        distance: f32,
    ) -> f32 {
        if body.in_jam || self.jams().next().is_none() {
            return 0.0;
        }
        self.ahead(bundle, routes, route, body.position, distance)
            .filter_map(|(index, _)| self.stations[index].detour)
            .sum()
    }

    pub(super) fn survey(
        &mut self,
        bundle: &Bundle,
        routes: &Routes,
        patches: &[Patch],
        state: &mut State,
    ) {
        let mut findings = std::mem::take(&mut self.findings);
        findings.resize_with(state.bodies.len().div_ceil(CHUNK), Findings::default);
        let (clock, minds) = (state.clock, &state.minds);
        let seconds = (f64::from(clock.steps_in(self.interval)) * clock.step) as f32;
        state.bodies.par_chunks_mut(CHUNK).zip(&mut findings).with_min_len(2).for_each(|(bodies, findings)| {
            minds.fetch(bodies.iter().map(|body| body.slot));
            for body in bodies.iter_mut().filter(|body| body.is_here()) {
                let (route, distance) = crate::stuck::distance_left(bundle, routes, body).unzip();
                // Someone at the very rim of a hazard has no way either, until they have stepped back.
                let at_rim = |patch: &Patch| {
                    patch.map == body.map && body.position.distance(patch.at) < routes::rounded(patch)[0] + 0.5
                };
                let is_pinned = || clock.steps - minds.lock(body.slot).progress.since > clock.steps_in(STEPPING_BACK);
                let no_way =
                    distance == Some(f32::INFINITY) && (body.cut_off || is_pinned() || !patches.iter().any(at_rim));
                let cut_off = no_way && matches!(body.intent, Intent::Follow(route) if had_a_way(bundle, route, body));
                if std::mem::replace(&mut body.cut_off, cut_off) != cut_off {
                    findings.events.push(Event::CutOff { id: crate::PersonId(body.id), now: cut_off });
                }
                body.in_jam = false;
                let Some((route, distance)) = route.zip(distance) else { continue };
                let gained = minds.lock(body.slot).progress.note(distance, clock.steps, self.epoch, cut_off);
                let lost = gained
                    .map(|gained| (seconds - gained / body.speed).min(seconds))
                    .filter(|&lost| lost > HELD_UP * seconds && body.speed > 0.0);
                if distance.is_finite() && (lost.is_some() || self.counts_crowds) {
                    self.approach(bundle, routes, body, (route, distance), lost, findings);
                }
            }
        });

        self.stations
            .iter_mut()
            .for_each(|station| (station.nearer_than, station.close) = ([0; BINS], 0));
        for found in &mut findings {
            state.events.append(&mut found.events);
            for (index, away, is_close, lost) in found.approaches.drain(..) {
                self.delays[index] += f64::from(lost);
                self.stations[index].nearer_than[(away as usize).min(BINS - 1)] += 1;
                self.stations[index].close += u32::from(is_close);
            }
        }
        self.findings = findings;
        self.judge(bundle, &mut state.events);
    }

    fn approach(
        &self,
        bundle: &Bundle,
        routes: &Routes,
        body: &mut Body,
        (route, distance): (u32, f32),
        mut lost: Option<f32>,
        findings: &mut Findings,
    ) {
        for (index, away) in self
            .ahead(bundle, routes, route, body.position, distance)
            .take(if self.counts_crowds { CHAIN } else { 1 })
        {
            let bottleneck = &bundle.scenario.obstacles.bottlenecks.raw[index];
            let is_close = away < bottleneck.reach()
                && body.position.distance(bottleneck.across.middle()) < bottleneck.reach();
            body.in_jam |= is_close;
            findings.approaches.push((
                index,
                away,
                is_close,
                lost.take().filter(|_| away < QUEUE_LENGTH).unwrap_or(0.0),
            ));
        }
    }

    /// Sums the counts, and turns congestion on above `high` and off below `low`.
    fn judge(&mut self, bundle: &Bundle, events: &mut Vec<Event>) {
        let obstacles = &bundle.scenario.obstacles;
        for ((station, bottleneck), index) in self
            .stations
            .iter_mut()
            .zip(&obstacles.bottlenecks)
            .zip(0..)
        {
            (1..BINS).for_each(|bin| station.nearer_than[bin] += station.nearer_than[bin - 1]);
            let Some(limits) = obstacles.congestion else {
                continue;
            };
            let density = station.close as f32 / station.floor;
            let is_congested = if station.detour.is_some() {
                density >= limits.low
            } else {
                density > limits.high
            };
            if is_congested != station.detour.is_some() {
                events.push(Event::Congestion {
                    bottleneck: throng_bundle::BottleneckId(index),
                    now: is_congested,
                });
            }
            // As far as one could walk while the crowd at it gets through. It only rises, so fields are seldom baked.
            let crowd = station.nearer_than[((2.0 * bottleneck.reach()) as usize).min(BINS - 1)];
            let worth = (crowd as f32 / bottleneck.capacity * WALKING_SPEED / DETOUR_GRAIN).ceil()
                * DETOUR_GRAIN;
            station.detour =
                is_congested.then(|| worth.max(station.detour.unwrap_or(0.0)).min(LONGEST_DETOUR));
        }
    }
}

/// Whether there was a way from here before any door or hazard.
fn had_a_way(bundle: &Bundle, route: u32, body: &Body) -> bool {
    bundle.scenario.routes.raw[route as usize].map == throng_bundle::MapId(body.map)
        && bundle.fields.raw[route as usize]
            .heading_at(&bundle.terrains.raw[body.map as usize], body.position)
            .reaches_goal()
}
