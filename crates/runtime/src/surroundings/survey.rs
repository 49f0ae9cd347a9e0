//! A survey of all walkers every second or two: their progress, who is cut off, and who is held up
//! before which bottleneck.

use super::hazards::HazardState;
use super::network::Wayfinding;
use super::routes::{Routes, WayLeft};
use super::traffic::Surveyed;
use super::ways::{Ahead, CHAIN, Ways};
use super::world::{Surroundings, way_left};
use crate::clock::Clock;
use crate::column::{CHUNK, Row};
use crate::event::Event;
use crate::people::{Body, People, PersonRef, Progress};
use rayon::prelude::*;
use throng_bundle::{Bundle, HazardId, Obstacles, Table};

/// Lost time is put down to a bottleneck up to this many metres before it.
const QUEUE_LENGTH: f32 = 25.0;
/// Someone who loses a smaller share of their time is not held up.
const HELD_UP: f32 = 0.25;
/// Seconds in which someone gets out of a hazard, unless a wall stops them.
const STEPPING_BACK: f64 = 10.0;

/// One person on their way to one bottleneck.
struct Approach {
    ahead: Ahead,
    /// They are within its reach.
    is_close: bool,
    /// The seconds that they have lost to it since the last survey.
    lost: f32,
}

/// What the survey of one chunk found.
#[derive(Default)]
pub(super) struct Findings {
    approaches: Vec<Approach>,
    events: Vec<Event>,
}

/// Whether anything depends on the crowd before each bottleneck.
fn counts_crowds(obstacles: &Obstacles) -> bool {
    obstacles.counts_crowds || obstacles.congestion.is_some()
}

/// The seconds between two surveys.
pub(super) fn interval(obstacles: &Obstacles) -> f64 {
    if counts_crowds(obstacles) || obstacles.can_block() {
        1.0
    } else {
        2.0
    }
}

pub(super) fn survey(
    bundle: &Bundle,
    clock: Clock,
    ways: &Ways,
    surroundings: &mut Surroundings,
    people: &mut People,
    findings: &mut Vec<Findings>,
    events: &mut Vec<Event>,
) {
    let obstacles = &bundle.scenario.obstacles;
    let Surroundings {
        hazards,
        routes,
        traffic,
        wayfinding,
        ..
    } = surroundings;
    let surveyor = Surveyor {
        bundle,
        clock,
        ways,
        routes,
        wayfinding: wayfinding.as_ref(),
        hazards,
        epoch: traffic.epoch,
        seconds: (f64::from(clock.steps_in(interval(obstacles))) * clock.step) as f32,
    };
    findings.resize_with(people.len().div_ceil(CHUNK), Findings::default);
    let People {
        identities,
        bodies,
        intents,
        progress,
    } = people;
    let chunks = (
        progress.raw.par_chunks_mut(CHUNK),
        traffic.surveyed.raw.par_chunks_mut(CHUNK),
        &mut *findings,
    );
    chunks.into_par_iter().enumerate().with_min_len(2).for_each(
        |(chunk, (progress, surveyed, findings))| {
            for ((progress, surveyed), row) in progress
                .iter_mut()
                .zip(surveyed)
                .zip(Row::from_chunk(chunk))
            {
                let body = &bodies[row];
                if body.is_here() {
                    let identity = &identities[row];
                    let person = PersonRef {
                        row,
                        identity,
                        body,
                        intent: &intents[row],
                    };
                    surveyor.look_at(person, progress, surveyed, findings);
                }
            }
        },
    );

    traffic
        .bottlenecks
        .iter_mut()
        .for_each(|state| state.begin_count());
    for found in findings {
        events.append(&mut found.events);
        for Approach {
            ahead,
            is_close,
            lost,
        } in found.approaches.drain(..)
        {
            traffic.delays[ahead.bottleneck] += f64::from(lost);
            traffic.bottlenecks[ahead.bottleneck].count(ahead.distance, is_close);
        }
    }
    traffic.judge(obstacles, events);
}

struct Surveyor<'a> {
    bundle: &'a Bundle,
    clock: Clock,
    ways: &'a Ways,
    routes: &'a Routes,
    wayfinding: Option<&'a Wayfinding>,
    hazards: &'a Table<HazardId, HazardState>,
    epoch: u32,
    /// The time since the last survey.
    seconds: f32,
}

impl Surveyor<'_> {
    fn look_at(
        &self,
        person: PersonRef,
        progress: &mut Progress,
        surveyed: &mut Surveyed,
        findings: &mut Findings,
    ) {
        let now = self.clock.steps;
        let way = way_left(
            self.bundle,
            self.routes,
            self.wayfinding,
            person,
            person.body,
        );
        let cut_off = way.is_some_and(|way| way.distance == f32::INFINITY)
            && (surveyed.cut_off || !self.is_stepping_back(person.body, progress))
            && self.had_a_way(person);
        if cut_off != surveyed.cut_off {
            findings.events.push(Event::CutOff {
                id: person.identity.id,
                now: cut_off,
            });
        }
        *surveyed = Surveyed {
            cut_off,
            in_jam: false,
        };
        let Some(way) = way else { return };

        // To be cut off is to wait, and not to be stuck.
        if cut_off {
            *progress = Progress::starting(now);
        }
        let speed = person.intent.speed;
        let lost = progress
            .note(way.distance, now, self.epoch)
            .map(|gained| (self.seconds - gained / speed).min(self.seconds))
            .filter(|&lost| lost > HELD_UP * self.seconds && speed > 0.0);
        if way.distance.is_finite() {
            surveyed.in_jam = self.note_approaches(person, way, lost, findings);
        }
    }

    /// Someone at the very rim of a hazard has no way either, but only until they step back.
    fn is_stepping_back(&self, body: &Body, progress: &Progress) -> bool {
        let is_at_rim = |hazard: &HazardState| {
            hazard.map == body.map
                && body.position.distance(hazard.at) < hazard.radii.rounded().inner + 0.5
        };
        self.clock.steps - progress.since <= self.clock.steps_in(STEPPING_BACK)
            && self.hazards.iter().any(is_at_rim)
    }

    /// Whether there was a way from here before any door or hazard.
    fn had_a_way(&self, person: PersonRef) -> bool {
        let body = person.body;
        let terrain = &self.bundle.terrains[body.map];
        person.intent.aim.route().is_some_and(|route| {
            self.bundle.scenario.routes[route].map == body.map
                && self.bundle.fields[route]
                    .heading_at(terrain, body.position)
                    .reaches_goal()
        })
    }

    /// Counts a walker at the bottlenecks ahead, and says whether they are close before any.
    /// Their lost time goes to the first.
    fn note_approaches(
        &self,
        person: PersonRef,
        way: WayLeft,
        mut lost: Option<f32>,
        findings: &mut Findings,
    ) -> bool {
        let obstacles = &self.bundle.scenario.obstacles;
        let body = person.body;
        let wanted = match self.wayfinding {
            None if counts_crowds(obstacles) => CHAIN,
            _ => usize::from(lost.is_some() || obstacles.congestion.is_some()),
        };
        if wanted == 0 {
            return false;
        }
        let chosen = self.wayfinding.and_then(|wayfinding| {
            wayfinding.next_bottleneck(&self.bundle.scenario, person.row, way.route)
        });
        let is_guided = self
            .wayfinding
            .is_some_and(|wayfinding| wayfinding.steering(person.row, way.route).guide().is_some());
        let on_field = self
            .ways
            .ahead(self.bundle, self.routes, way, body.position);
        let chosen = chosen.map(|(bottleneck, distance)| Ahead {
            bottleneck,
            distance,
        });
        let mut in_jam = false;
        for ahead in chosen
            .into_iter()
            .chain(on_field.take(if is_guided { 0 } else { wanted }))
            .take(wanted)
        {
            let bottleneck = &obstacles.bottlenecks[ahead.bottleneck];
            let is_close = ahead.distance < bottleneck.reach()
                && body.position.distance(bottleneck.across.middle()) < bottleneck.reach();
            in_jam |= is_close;
            let lost = lost
                .take()
                .filter(|_| ahead.distance < QUEUE_LENGTH)
                .unwrap_or(0.0);
            findings.approaches.push(Approach {
                ahead,
                is_close,
                lost,
            });
        }
        in_jam
    }
}
