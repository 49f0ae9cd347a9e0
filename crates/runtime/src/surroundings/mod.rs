//! What changes about the maps during a run: doors, hazards, jams, and the routes that follow from them.

mod doors;
mod hazards;
mod routes;
mod traffic;

pub(crate) use doors::Gate;
pub(crate) use hazards::Patch;
pub(crate) use routes::Routes;
pub(crate) use traffic::Traffic;

use crate::body::{Body, Intent};
use crate::cells::Cells;
use crate::{CHUNK, Event, State};
use rayon::prelude::*;
use throng_bundle::{Bundle, Expr, holds};
use throng_layers::{Field, Segment, Vec2};

pub(crate) struct Surroundings {
    pub gates: Vec<Gate>,
    pub patches: Vec<Patch>,
    pub routes: Routes,
    pub traffic: Traffic,
}

impl Surroundings {
    pub(crate) fn new(bundle: &Bundle) -> Surroundings {
        let obstacles = &bundle.scenario.obstacles;
        Surroundings {
            gates: vec![Gate::default(); obstacles.doors.len()],
            patches: obstacles.hazards.iter().map(Patch::new).collect(),
            routes: Routes::new(bundle),
            traffic: Traffic::new(bundle),
        }
    }

    /// The values that [`Surroundings::update`] needs, in its order. A hazard that is not there has no radii.
    pub(crate) fn read_inputs(
        bundle: &Bundle,
        mut value_of: impl FnMut(&Expr) -> f64,
        inputs: &mut Vec<f64>,
    ) {
        let obstacles = &bundle.scenario.obstacles;
        inputs.extend(obstacles.doors.iter().map(|door| value_of(&door.open)));
        for hazard in &obstacles.hazards {
            inputs.extend(match holds(value_of(&hazard.active)) {
                true => [1.0, value_of(&hazard.inner), value_of(&hazard.outer)],
                false => [0.0; 3],
            });
        }
    }

    pub(crate) fn update(
        &mut self,
        bundle: &Bundle,
        cells: &Cells,
        state: &mut State,
        inputs: &[f64],
    ) {
        let (doors, hazards) = inputs.split_at(self.gates.len());
        for ((gate, &open), door) in self.gates.iter_mut().zip(doors).zip(0..) {
            if std::mem::replace(&mut gate.closed, !holds(open)) != gate.closed {
                state.events.push(Event::Door {
                    door: throng_bundle::DoorId(door),
                    open: !gate.closed,
                });
            }
        }
        for ((patch, values), hazard) in self
            .patches
            .iter_mut()
            .zip(hazards.chunks_exact(3))
            .zip(0..)
        {
            if patch.update(
                &bundle.terrains.raw[patch.map as usize],
                holds(values[0]).then_some([values[1], values[2]]),
            ) {
                state.events.push(Event::Hazard {
                    hazard: throng_bundle::HazardId(hazard),
                    inner: patch.inner,
                    outer: patch.outer,
                });
            }
        }
        if self.patches.iter().any(Patch::kills) {
            let strikes = |body: &Body| {
                self.patches
                    .iter()
                    .any(|patch| patch.kills() && patch.core_holds(bundle, body.map, body.position))
            };
            let struck = state
                .bodies
                .par_iter_mut()
                .with_min_len(4 * CHUNK)
                .filter(|body| body.is_here() && strikes(body));
            struck.for_each(|body| (body.struck, body.wake) = (true, 0));
        }

        let surveys = state
            .clock
            .steps
            .is_multiple_of(state.clock.steps_in(self.traffic.interval));
        if self.routes.repair(bundle, &self.gates, &self.patches) {
            self.traffic.forget_ways();
        }
        if surveys {
            self.traffic
                .survey(bundle, &self.routes, &self.patches, state);
        }
        self.routes
            .avoid(bundle, &self.gates, &self.patches, &self.traffic);
        doors::admit(bundle, cells, self, state);
    }

    /// The hazards that are there now on a map.
    #[inline]
    pub(crate) fn hazards_on(&self, map: u32) -> impl Iterator<Item = &Patch> {
        self.patches
            .iter()
            .filter(move |patch| patch.map == map && patch.outer > 0.0)
    }

    /// The field that a body on this route goes by. Someone whom a door has closed on walks out of it as before,
    /// and someone whom only doors cut off walks up to them.
    #[inline]
    pub(crate) fn field_for<'a>(
        &'a self,
        bundle: &'a Bundle,
        route: u32,
        body: &Body,
    ) -> &'a Field {
        let field = self.routes.followed(route, body.in_jam);
        match self.routes.through_doors(route) {
            Some(fallback)
                if !field
                    .heading_at(&bundle.terrains.raw[body.map as usize], body.position)
                    .reaches_goal() =>
            {
                fallback
            }
            _ => field,
        }
    }

    /// A wish as hazards change it. Routes that were repaired lead round them already.
    #[inline]
    pub(crate) fn shy(&self, bundle: &Bundle, body: &Body, wish: Vec2) -> Vec2 {
        if self.patches.is_empty() || body.intent == Intent::Hold || !body.is_here() {
            return wish;
        }
        let is_led = |patch: &Patch| {
            patch.reroute && wish != Vec2::ZERO && matches!(body.intent, Intent::Follow(_))
        };
        let pushes = self
            .hazards_on(body.map)
            .filter(|patch| !is_led(patch))
            .filter_map(|patch| patch.push(bundle, body.position, wish));
        pushes
            .reduce(|a, b| a + b)
            .map_or(wish, |push| (wish + push).unit_or(wish.left()))
    }

    /// Whether a shut door or a hazard lies on the straight way to a point.
    pub(crate) fn obstructs(&self, bundle: &Bundle, body: &Body, to: Vec2) -> bool {
        let way = Segment::new(body.position, to);
        self.shut_to(bundle, body, way.along().length())
            .any(|door| door.area.edges().block(way.a, way.b))
            || self
                .hazards_on(body.map)
                .any(|patch| patch.core_holds(bundle, body.map, way.nearest(patch.at)))
    }

    /// Whether a step goes deeper into the core of a hazard.
    #[inline(always)]
    pub(crate) fn enters_core(
        &self,
        bundle: &Bundle,
        map: u32,
        from: Vec2,
        to: Vec2,
    ) -> Option<&Patch> {
        self.hazards_on(map).find(|patch| {
            patch.core_holds(bundle, map, to) && to.distance(patch.at) < from.distance(patch.at)
        })
    }
}
