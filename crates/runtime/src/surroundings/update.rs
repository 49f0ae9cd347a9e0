//! Brings the surroundings up to date at each instant.

use super::hazards::Radii;
use super::routes::Baker;
use super::survey::{self, Findings};
use super::turnstiles::Turnstile;
use super::ways::Ways;
use super::world::{Surroundings, World};
use crate::cells::Cells;
use crate::clock::Clock;
use crate::event::Event;
use crate::people::People;
use std::sync::OnceLock;
use throng_bundle::{Bundle, DoorId, Expr, HazardId, Obstacles, RouteId, Table, holds};
use throng_layers::Links;

/// What the script asks of the doors and hazards at this instant.
#[derive(Default)]
pub(crate) struct Settings {
    open: Table<DoorId, bool>,
    radii: Table<HazardId, Radii>,
}

impl Settings {
    pub(crate) fn read(&mut self, obstacles: &Obstacles, mut value_of: impl FnMut(&Expr) -> f64) {
        self.open.clear();
        self.open.extend(
            obstacles
                .doors
                .iter()
                .map(|door| holds(value_of(&door.open))),
        );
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
    links: Table<RouteId, OnceLock<Links>>,
    findings: Vec<Findings>,
}

impl SurroundingsScratch {
    pub(crate) fn new(bundle: &Bundle) -> SurroundingsScratch {
        SurroundingsScratch {
            ways: Ways::new(bundle),
            links: bundle.fields.iter().map(|_| OnceLock::new()).collect(),
            findings: Vec::new(),
        }
    }
}

impl Surroundings {
    /// Opens and closes doors, and resizes hazards.
    pub(crate) fn apply(&mut self, bundle: &Bundle, settings: &Settings, events: &mut Vec<Event>) {
        for (door, state) in self.doors.iter_mut_enumerated() {
            let open = settings.open[door];
            if state.closed == open {
                state.closed = !open;
                events.push(Event::Door { door, open });
            }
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
            ..
        } = scratch;
        let baker = Baker {
            bundle,
            doors: &self.doors,
            hazards: &self.hazards,
            links,
        };
        if obstacles.can_block() && self.routes.repair(&baker) {
            ways.forget();
            self.traffic.epoch += 1;
        }
        if clock.is_due_every(survey::interval(obstacles)) {
            survey::survey(bundle, clock, ways, self, people, findings, events);
        }
        if obstacles.congestion.is_some() {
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
