//! What a person can find out: the inputs of expressions, and the sensors.

use super::state::Fault;
use super::thinker::{Prospect, Thinker, UNCOUNTED};
use std::sync::atomic::Ordering::Relaxed;
use throng_bundle::{
    AgentTypeId, Area, AreaId, Environment, GuardId, Input, Sensor, SensorId, Tenability,
};
use throng_layers::{Rect, Vec2};

/// How far `nearest` and `clearance` see, in metres.
const NEAREST_RANGE: f32 = 20.0;
const CLEARANCE_RANGE: f32 = 50.0;

impl Environment for Thinker<'_> {
    fn read(&mut self, input: Input) -> f64 {
        match input {
            Input::Time => self.world.clock.time(),
            Input::Global(global) => self.shared().globals[global],
            Input::Memory(variable) => self.mind.recall(variable),
            Input::Count(area) => self.count(area).into(),
            Input::Inside(area) => {
                let Area { map, outline } = &self.scenario.program.areas[area];
                f64::from(*map == self.me.body.map && outline.contains(self.me.body.position))
            }
            Input::Reading(sensor) => self.sense(sensor, None, false),
            Input::Senses(sensor) => self.sense(sensor, None, true),
            Input::Extinction => self.extinction().into(),
            Input::Visibility => {
                let seen = |limits: &Tenability| limits.visibility(self.extinction());
                let tenability = self.world.tenability();
                tenability.map_or(Tenability::MAX_VISIBILITY, seen).into()
            }
            Input::Temperature => {
                let body = &self.me.body;
                self.world.air(body.map, body.position).temperature.into()
            }
            Input::Dose => self.world.dose(self.me.row),
            Input::Figure(_) => f64::NAN,
        }
    }

    fn random(&mut self) -> f64 {
        self.random.unit()
    }

    fn fault(&mut self, guard: GuardId, value: f64) {
        self.output.fault = Fault::first_of(
            self.output.fault,
            Some(Fault {
                guard,
                value,
                id: self.id(),
            }),
        );
    }

    fn clearance(&mut self, angle: f64) -> f64 {
        let body = &self.me.body;
        let walls = self.terrain().walls();
        let range = self.world.tenability().map_or(CLEARANCE_RANGE, |limits| {
            CLEARANCE_RANGE.min(limits.visibility_factor / self.extinction().abs())
        });
        if angle.is_finite() {
            walls
                .free_run(body.position, body.facing.turned(angle as f32), range)
                .into()
        } else {
            f64::NAN
        }
    }
}

impl Thinker<'_> {
    fn extinction(&self) -> f32 {
        self.world
            .extinction(self.me.body.map, self.me.body.position)
    }

    /// Two threads may both count, and both store the same number.
    fn count(&self, area: AreaId) -> u32 {
        let known = &self.context.counts[area];
        if known.load(Relaxed) == UNCOUNTED {
            let Area { map, outline } = &self.scenario.program.areas[area];
            let bodies = self.context.bodies;
            let near = self.world.cells.once_within(*map, outline.bounds(), bodies);
            let inside = near
                .map(|row| &bodies[row])
                .filter(|body| body.is_here() && outline.contains(body.position));
            known.store(inside.count() as u32, Relaxed);
        }
        known.load(Relaxed)
    }

    /// Whether the sensor reads differently for different actions.
    pub(super) fn reads_prospect(&self, sensor: SensorId) -> bool {
        matches!(
            self.scenario.mixer.sensors[sensor],
            Sensor::Proximity(_) | Sensor::Orientation { .. }
        )
    }

    /// A reading for an action, or without one for the person as they stand.
    /// A Boolean one is 1 or 0.
    pub(super) fn sense(
        &mut self,
        sensor: SensorId,
        prospect: Option<Prospect>,
        boolean: bool,
    ) -> f64 {
        let body = self.me.body;
        let [x, y] = self.scenario.maps[body.map].to_world(body.position);
        let (reading, holds) = match self.scenario.mixer.sensors[sensor] {
            Sensor::Proximity(point) => {
                let distance = |step: Vec2| {
                    let dx = x + f64::from(step.x) - point[0];
                    let dy = y + f64::from(step.y) - point[1];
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
                    agent,
                    if boolean {
                        within as f32
                    } else {
                        NEAREST_RANGE.max(within as f32)
                    },
                );
                (distance.into(), distance < within as f32)
            }
            Sensor::Sight { point, within } => {
                let p = self.scenario.maps[body.map].to_local(point);
                let sees = f64::from(p.distance(body.position)) <= within
                    && self.world.can_see(body.map, body.position, p);
                (f64::from(sees), sees)
            }
            Sensor::Value(ref expr) => {
                let value = self.value_of(expr);
                (value, value > 0.0)
            }
        };
        if boolean { f64::from(holds) } else { reading }
    }

    /// The distance from `p` to the nearest other person in sight, or `range` if there is none.
    /// It looks in ever larger squares, so that the cost follows the distance found.
    fn nearest(&self, p: Vec2, agent: Option<AgentTypeId>, range: f32) -> f32 {
        let terrain = self.terrain();
        let mut reach = range.min(1.2);
        loop {
            let mut best = reach;
            for row in self
                .world
                .cells
                .within(self.me.body.map, Rect::around(p, reach))
            {
                let other = &self.context.bodies[row];
                let distance = other.position.distance(p);
                if distance < best
                    && row != self.me.row
                    && other.is_here()
                    && agent.is_none_or(|agent| agent == self.context.identities[row].agent)
                    && terrain.in_sight(p, other.position)
                    && !self.world.smoke_hides(self.me.body.map, p, other.position)
                {
                    best = distance;
                }
            }
            if best < reach || reach >= range {
                return best;
            }
            reach = range.min(3.0 * reach);
        }
    }
}
