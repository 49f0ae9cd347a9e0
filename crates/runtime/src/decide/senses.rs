//! What an agent can find out: the inputs of expressions, and the sensors.

use super::graph::Prospect;
use super::thinker::Thinker;
use crate::Fault;
use std::sync::atomic::Ordering::Relaxed;
use throng_bundle::{Environment, Input, Sensor};
use throng_layers::{Rect, Vec2};

pub(super) const UNCOUNTED: u32 = u32::MAX;
/// How far `nearest` and `clearance` see, in metres.
const NEAREST_RANGE: f32 = 20.0;
const CLEARANCE_RANGE: f32 = 50.0;

impl Environment for Thinker<'_> {
    fn read(&mut self, input: Input) -> f64 {
        match input {
            Input::Time => self.world.clock.time(),
            Input::Global(global) => self.shared().globals[global.0 as usize],
            Input::Memory(slot) => self.mind.recall(slot.0 as usize),
            Input::Count(area) => self.count(area.0).into(),
            Input::Inside(area) => {
                let throng_bundle::Area { map, outline } =
                    &self.scenario.program.areas.raw[area.0 as usize];
                f64::from(
                    *map == throng_bundle::MapId(self.body.map)
                        && outline.contains(self.body.position),
                )
            }
            Input::Reading(sensor) => self.sense(sensor.0, None, false),
            Input::Senses(sensor) => self.sense(sensor.0, None, true),
            Input::Figure(_) => f64::NAN,
        }
    }

    fn random(&mut self) -> f64 {
        self.random.unit()
    }

    fn fault(&mut self, guard: throng_bundle::GuardId, value: f64) {
        let guard = guard.0;
        self.output.fault = Fault::first_of(
            self.output.fault,
            Some(Fault {
                guard: throng_bundle::GuardId(guard),
                value,
                id: crate::PersonId(self.body.id),
            }),
        );
    }

    fn clearance(&mut self, angle: f64) -> f64 {
        let (body, walls) = (
            &self.body,
            self.world.bundle.terrains.raw[self.body.map as usize].walls(),
        );
        if angle.is_finite() {
            walls
                .free_run(
                    body.position,
                    body.facing.turned(angle as f32),
                    CLEARANCE_RANGE,
                )
                .into()
        } else {
            f64::NAN
        }
    }
}

impl Thinker<'_> {
    /// Two threads may both count, and both store the same number.
    fn count(&self, area: u32) -> u32 {
        let (world, throng_bundle::Area { map, outline }) =
            (self.world, &self.scenario.program.areas.raw[area as usize]);
        let known = &world.counts[area as usize];
        if known.load(Relaxed) == UNCOUNTED {
            let near = world
                .cells
                .exactly_within((*map).0, outline.bounds(), world.bodies);
            known.store(
                near.filter(|body| body.is_here() && outline.contains(body.position))
                    .count() as u32,
                Relaxed,
            );
        }
        known.load(Relaxed)
    }

    /// Whether the sensor reads differently for different actions.
    pub(super) fn reads_prospect(&self, sensor: u32) -> bool {
        matches!(
            self.scenario.mixer.sensors.raw[sensor as usize],
            Sensor::Proximity(_) | Sensor::Orientation { .. }
        )
    }

    /// A reading for an action, or without one for the agent as it stands. A Boolean one is 1 or 0.
    pub(super) fn sense(&mut self, sensor: u32, prospect: Option<Prospect>, boolean: bool) -> f64 {
        let body = self.body;
        let [x, y] = self.scenario.maps.raw[body.map as usize].to_world(body.position);
        let (reading, holds) = match self.scenario.mixer.sensors.raw[sensor as usize] {
            Sensor::Proximity(point) => {
                let distance = |step: Vec2| {
                    let (dx, dy) = (
                        x + f64::from(step.x) - point[0],
                        y + f64::from(step.y) - point[1],
                    );
                    (dx * dx + dy * dy).sqrt()
                };
                let change =
                    distance(prospect.map_or(body.facing * 1e-3, |prospect| prospect.displacement))
                        - distance(Vec2::ZERO);
                (
                    if prospect.is_some() {
                        change
                    } else {
                        distance(Vec2::ZERO)
                    },
                    change > 0.0,
                )
            }
            Sensor::Orientation { point, within } => {
                let toward =
                    Vec2::new((point[0] - x) as f32, (point[1] - y) as f32).unit_or(Vec2::ZERO);
                let apart = f64::from(
                    toward.distance(prospect.map_or(body.facing, |prospect| prospect.direction)),
                );
                (apart, apart < within)
            }
            Sensor::Nearest { agent, within } => {
                let distance = self.nearest(
                    body.position,
                    agent.map(|id| id.0),
                    if boolean {
                        within as f32
                    } else {
                        NEAREST_RANGE.max(within as f32)
                    },
                );
                (distance.into(), distance < within as f32)
            }
            Sensor::Sight { point, within } => {
                let (world, p) = (
                    self.world,
                    self.scenario.maps.raw[body.map as usize].to_local(point),
                );
                let sees = f64::from(p.distance(body.position)) <= within
                    && world
                        .surroundings
                        .in_sight(world.bundle, body.map, body.position, p);
                (f64::from(sees), sees)
            }
            Sensor::Value(ref expr) => {
                let value = self.value_of(expr);
                (value, value > 0.0)
            }
        };
        if boolean { f64::from(holds) } else { reading }
    }

    /// Looks in ever larger squares, so that the cost follows the distance found.
    pub(super) fn nearest(&self, p: Vec2, agent: Option<u32>, range: f32) -> f32 {
        let (world, body) = (self.world, &self.body);
        let terrain = &world.bundle.terrains.raw[body.map as usize];
        let mut reach = range.min(1.2);
        loop {
            let mut best = reach;
            for other in world
                .cells
                .within(body.map, Rect::around(p, reach))
                .map(|index| &world.bodies[index])
            {
                let counts = other.id != body.id
                    && other.is_here()
                    && agent.is_none_or(|agent| agent == other.agent);
                if counts
                    && other.position.distance(p) < best
                    && terrain.in_sight(p, other.position)
                {
                    best = other.position.distance(p);
                }
            }
            if best < reach || reach >= range {
                return best;
            }
            reach = range.min(3.0 * reach);
        }
    }
}
