//! Brings the surroundings up to date at each instant.

use super::hazards::Radii;
use super::network::{Finder, Openness, Scene, WayfindingScratch};
use super::routes::Baker;
use super::stoppers::Stoppers;
use super::survey::{self, Findings};
use super::turnstiles::Turnstile;
use super::ways::Ways;
use super::world::{Surroundings, World};
use crate::cells::Cells;
use crate::clock::Clock;
use crate::event::Event;
use crate::people::People;
use std::sync::OnceLock;
use throng_bundle::{Air, Bundle, Expr, HazardId, HazeId, RouteId, Scenario, Table, holds};
use throng_layers::Links;

/// What the script asks of the doors, flights, lifts, hazards and smoke at this instant.
#[derive(Default)]
pub(crate) struct Settings {
    open: Openness,
    radii: Table<HazardId, Radii>,
    pub hazes: Table<HazeId, Air>,
}

impl Settings {
    pub(crate) fn read(&mut self, scenario: &Scenario, mut value_of: impl FnMut(&Expr) -> f64) {
        let obstacles = &scenario.obstacles;
        let Openness {
            doors,
            stairs,
            lifts,
        } = &mut self.open;
        let mut is_open = |open: &Expr| holds(value_of(open));
        doors.clear();
        doors.extend(obstacles.doors.iter().map(|door| is_open(&door.open)));
        stairs.clear();
        stairs.extend(
            scenario
                .stairs
                .iter()
                .map(|flight| flight.open.as_ref().is_none_or(&mut is_open)),
        );
        lifts.clear();
        lifts.extend(scenario.lifts.iter().map(|lift| is_open(&lift.open)));
        if let Some(smoke) = &scenario.smoke {
            self.hazes.clear();
            self.hazes
                .extend(smoke.hazes.iter().map(|haze| haze.air(&mut value_of)));
        }
        self.radii.clear();
        for hazard in &obstacles.hazards {
            self.radii.push(if holds(value_of(&hazard.active)) {
                Radii::limited(value_of(&hazard.inner), value_of(&hazard.outer))
            } else {
                Radii::default()
            });
        }
    }
}

pub(crate) struct SurroundingsScratch {
    pub ways: Ways,
    pub finder: Option<Finder>,
    pub wayfinding: WayfindingScratch,
    links: Table<RouteId, OnceLock<Links>>,
    findings: Vec<Findings>,
}

impl SurroundingsScratch {
    pub(crate) fn new(bundle: &Bundle, surroundings: &Surroundings) -> SurroundingsScratch {
        SurroundingsScratch {
            ways: Ways::new(bundle),
            finder: surroundings
                .wayfinding
                .as_ref()
                .and_then(|wayfinding| wayfinding.finder(bundle)),
            wayfinding: WayfindingScratch::default(),
            links: bundle.fields.iter().map(|_| OnceLock::new()).collect(),
            findings: Vec::new(),
        }
    }
}

impl World<'_> {
    /// Lets those look round who know only what they have seen. What they find stays in `scratch`
    /// until they learn it.
    pub(crate) fn look_round(&self, people: &People, scratch: &mut SurroundingsScratch) {
        let (Some(wayfinding), Some(finder)) = (&self.surroundings.wayfinding, &scratch.finder)
        else {
            return;
        };
        let scene = Scene {
            clock: self.clock,
            cells: self.cells,
            people,
            hazards: &self.surroundings.hazards,
            sight: &|map, from, to, contrast| self.can_make_out(map, from, to, contrast),
        };
        wayfinding.look_round(self.bundle, scene, finder, &mut scratch.wayfinding.looks);
    }
}

impl Surroundings {
    /// Opens and closes doors, and resizes hazards.
    pub(crate) fn apply(&mut self, bundle: &Bundle, settings: &Settings, events: &mut Vec<Event>) {
        if self.openness != settings.open {
            self.open_and_close(&bundle.scenario, &settings.open, events);
        }
        for (hazard, state) in self.hazards.iter_mut_enumerated() {
            let radii = settings.radii[hazard];
            if state.resize(&bundle.terrains[state.map], radii) {
                events.push(Event::Hazard {
                    hazard,
                    inner: radii.inner,
                    outer: radii.outer,
                });
            }
        }
    }

    fn open_and_close(&mut self, scenario: &Scenario, now: &Openness, events: &mut Vec<Event>) {
        for (door, state) in self.doors.iter_mut_enumerated() {
            let open = now.doors[door];
            if state.closed == open {
                state.closed = !open;
                events.push(Event::Door { door, open });
            }
        }
        for (stairs, &open) in now.stairs.iter_enumerated() {
            if open != self.openness.stairs[stairs] {
                events.push(Event::Stairs { stairs, open });
            }
        }
        self.openness.clone_from(now);
        self.stoppers = Stoppers::new(scenario, &self.doors);
    }

    /// Leads the routes round doors and hazards, surveys the walkers when that is due, and leads
    /// the routes round the jams that it finds.
    pub(crate) fn update_routes(
        &mut self,
        bundle: &Bundle,
        clock: Clock,
        people: &mut People,
        scratch: &mut SurroundingsScratch,
        events: &mut Vec<Event>,
    ) {
        let obstacles = &bundle.scenario.obstacles;
        let SurroundingsScratch {
            ways,
            links,
            findings,
            finder,
            ..
        } = scratch;
        let baker = Baker {
            bundle,
            doors: &self.doors,
            hazards: &self.hazards,
            links,
        };
        let has_changed = match (&mut self.wayfinding, finder) {
            (Some(wayfinding), Some(finder)) => {
                // Those who pick among goals pick again when the thick smoke has moved.
                let smoke = self.smoke.as_ref();
                let has_moved = smoke
                    .is_some_and(|smoke| wayfinding.take_in_smoke(bundle, clock, finder, smoke));
                self.routes.epoch += u32::from(has_moved);
                wayfinding.take_in(bundle, finder, &self.openness, &self.hazards)
            }
            (Some(_), None) => false,
            (None, _) => obstacles.can_block() && self.routes.repair(&baker),
        };
        if has_changed && self.wayfinding.is_some() {
            self.routes.epoch += 1;
        } else if has_changed {
            ways.forget();
        }
        self.traffic.epoch += u32::from(has_changed);
        if clock.is_due_every(survey::interval(obstacles)) {
            survey::survey(bundle, clock, ways, self, people, findings, events);
        }
        if obstacles.congestion.is_some() && self.wayfinding.is_none() {
            let baker = Baker {
                bundle,
                doors: &self.doors,
                hazards: &self.hazards,
                links,
            };
            self.routes.avoid(&baker, self.traffic.jams());
        }
    }

    /// Lets people into the doors that have a `max_flow`.
    pub(crate) fn admit(&mut self, bundle: &Bundle, clock: Clock, cells: &Cells, people: &People) {
        for (id, door) in bundle.scenario.obstacles.doors.iter_enumerated() {
            let Some(flow) = door.max_flow else { continue };
            let mut state = std::mem::take(&mut self.doors[id]);
            let world = World {
                bundle,
                clock,
                cells,
                surroundings: self,
            };
            Turnstile {
                world,
                people,
                door,
                flow,
            }
            .admit(&mut state);
            self.doors[id] = state;
        }
    }
}
