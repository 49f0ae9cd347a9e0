//! A piece of floor at the end of a flight that people can leave only through turnstiles.

use std::collections::{BTreeSet, HashSet};
use throng_bundle::Bundle;
use throng_layers::{Portal, Vec2};

/// No more floor than this is searched, in square metres.
const LARGEST: f32 = 200.0;

pub(crate) struct Pen {
    /// In square metres.
    pub area: f32,
    /// The most people a second that its turnstiles let out.
    pub flow: f32,
}

impl Pen {
    /// The pen from which a portal leads onto a flight. None if the floor there is large, or has a
    /// goal, a lift or another flight.
    pub(crate) fn before(bundle: &Bundle, portal: &Portal) -> Option<Pen> {
        let scenario = &bundle.scenario;
        let map = portal.from.map;
        let terrain = &bundle.terrains[map];
        let grid = &terrain.grid;
        let doors = scenario.obstacles.doors.iter_enumerated();
        let turnstiles: Vec<_> = doors
            .filter(|(_, door)| door.map == map && door.max_flow.is_some())
            .collect();
        if turnstiles.is_empty() {
            return None;
        }
        let first = grid.cell_at(portal.from.middle - portal.from.beyond * grid.cell());
        let mut seen = HashSet::from([first]);
        let mut pending = vec![first];
        let mut fence = BTreeSet::new();
        let mut area = 0.0;
        while let Some(cell) = pending.pop() {
            let here = grid.centre(cell);
            area += grid.cell().powi(2);
            if area > LARGEST || is_way_out(bundle, portal, here) {
                return None;
            }
            for (x, y) in [(1, 0), (0, 1), (-1, 0), (0, -1)] {
                let next = (cell.0 + x, cell.1 + y);
                let there = grid.centre(next);
                if !terrain.in_sight(here, there) || portal.holds(there, 0.0) {
                    continue;
                }
                let mut turnstiles = turnstiles.iter();
                let met = turnstiles.find(|(_, door)| door.area.edges().block(here, there));
                if let Some(&(id, _)) = met {
                    fence.insert(id);
                } else if seen.insert(next) {
                    pending.push(next);
                }
            }
        }
        let flows = fence
            .iter()
            .map(|&id| scenario.obstacles.doors[id].max_flow);
        let flow = flows.flatten().sum::<f64>() as f32;
        (!fence.is_empty()).then_some(Pen { area, flow })
    }
}

/// Whether people can end their walk at a point before a portal, or leave the map there otherwise.
fn is_way_out(bundle: &Bundle, own: &Portal, p: Vec2) -> bool {
    let scenario = &bundle.scenario;
    let map = own.from.map;
    let mut goals = scenario.goals.iter();
    let mut portals = scenario.portals();
    let mut landings = scenario.lifts.iter().flat_map(|lift| &lift.landings);
    goals.any(|goal| goal.map == map && goal.area.bounds().grown(0.5).contains(p))
        || portals.any(|other| {
            other.from.map == map
                && other.to.map != own.to.map
                && other.is_open
                && other.holds(p, 0.0)
        })
        || landings.any(|landing| landing.map == map && landing.door.nearest(p).distance(p) < 0.5)
}
