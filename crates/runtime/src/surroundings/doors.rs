//! Doors. A closed one is a wall, and so is one with a `max_flow` to anyone who has not been let in.

use super::Surroundings;
use crate::State;
use crate::body::{Body, Intent};
use crate::cells::Cells;
use crate::random::mix;
use throng_bundle::{Bundle, Door};
use throng_layers::Vec2;

/// From how far off someone can be let in, in metres.
const APPROACH: f32 = 0.7;
/// Seconds after which a pass that has not been used is void.
const PASS_TIME: f64 = 4.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Gate {
    pub closed: bool,
    /// How many more it could have let in by now.
    credit: f64,
    /// Who has been let in, the step at which that lapses, and whether they have entered.
    passes: Vec<(u32, u32, bool)>,
}

impl Surroundings {
    /// The doors within `range` that are walls to this body.
    #[inline]
    pub(crate) fn shut_to<'a>(
        &'a self,
        bundle: &'a Bundle,
        body: &Body,
        range: f32,
    ) -> impl Iterator<Item = &'a Door> + use<'a> {
        let &Body {
            id, map, position, ..
        } = body;
        let is_shut = move |(door, gate): &(&Door, &Gate)| {
            (gate.closed || door.max_flow.is_some())
                && door.map == throng_bundle::MapId(map)
                && door.area.bounds().grown(range).contains(position)
                && !door.area.contains(position)
                && (gate.closed || gate.passes.iter().all(|pass| pass.0 != id))
        };
        bundle
            .scenario
            .obstacles
            .doors
            .iter()
            .zip(&self.gates)
            .filter(is_shut)
            .map(|(door, _)| door)
    }

    /// Whether no wall and no closed door lies between two points, the first of which is walkable.
    #[inline]
    pub(crate) fn in_sight(&self, bundle: &Bundle, map: u32, a: Vec2, b: Vec2) -> bool {
        let mut doors = bundle.scenario.obstacles.doors.iter().zip(&self.gates);
        bundle.terrains.raw[map as usize].in_sight(a, b)
            && !doors.any(|(door, gate)| {
                gate.closed
                    && door.map == throng_bundle::MapId(map)
                    && door.area.edges().block(a, b)
            })
    }

    /// Which way a body wants to go, whatever is in the way.
    fn aim(&self, bundle: &Bundle, body: &Body) -> Option<Vec2> {
        match body.intent {
            Intent::Hold | Intent::Stand => None,
            Intent::Follow(route)
                if bundle.scenario.routes.raw[route as usize].map
                    == throng_bundle::MapId(body.map) =>
            {
                let heading = self
                    .field_for(bundle, route, body)
                    .heading_at(&bundle.terrains.raw[body.map as usize], body.position);
                heading
                    .reaches_goal()
                    .then(|| heading.direction().unwrap_or(body.facing))
            }
            Intent::Toward(point) => Some((point - body.position).unit_or(Vec2::ZERO)),
            _ => Some(body.facing),
        }
    }
}

/// Lets in the nearest of those who want to enter, as fast as each door allows.
pub(super) fn admit(
    bundle: &Bundle,
    cells: &Cells,
    surroundings: &mut Surroundings,
    state: &State,
) {
    let clock = state.clock;
    for (index, door) in bundle.scenario.obstacles.doors.iter().enumerate() {
        let Some(flow) = door.max_flow else { continue };
        let cell = bundle.terrains.raw[door.map.0 as usize].grid.cell();
        let reach = APPROACH.max(1.5 * cell);
        let near = || {
            cells
                .exactly_within(
                    door.map.0,
                    door.area.bounds().grown(2.0 * reach + 1.0),
                    &state.bodies,
                )
                .filter(|body| body.is_here())
        };

        let mut gate = std::mem::take(&mut surroundings.gates[index]);
        gate.passes.retain_mut(|(id, lapses, entered)| {
            let Some(body) = near().find(|body| body.id == *id) else {
                return false;
            };
            let inside = door.area.contains(body.position);
            *entered |= inside || door.area.edges().block(body.previous, body.position);
            if *entered {
                inside
            } else {
                clock.steps < *lapses
            }
        });
        // Credit is not saved up, or a pause would be followed by a burst.
        gate.credit = if clock.steps == 0 {
            1.0
        } else {
            (gate.credit + flow * clock.step).min(1.0 + flow * clock.step)
        };
        while gate.credit >= 1.0 - 1e-9 && !gate.closed {
            let waiting = near().filter(|body| {
                gate.passes.iter().all(|pass| pass.0 != body.id)
                    && !door.area.contains(body.position)
            });
            let wanting = waiting.filter_map(|body| {
                let run = door.area.edges().free_run(
                    body.position,
                    surroundings.aim(bundle, body)?,
                    reach + body.radius,
                );
                // On the grid whole rows are equally near, and one side must not always win.
                let lot =
                    (mix(body.salt.into(), clock.steps.into()) >> 40) as f32 / (1 << 24) as f32;
                (run < reach + body.radius).then_some((
                    run + if state.occupancy.is_used() {
                        lot * cell
                    } else {
                        0.0
                    },
                    body.id,
                ))
            });
            let Some((_, id)) = wanting.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
            else {
                gate.credit = 1.0 - flow * clock.step;
                break;
            };
            gate.passes.push((id, clock.after(PASS_TIME), false));
            gate.credit -= 1.0;
        }
        surroundings.gates[index] = gate;
    }
}
