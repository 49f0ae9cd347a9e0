//! An index of the bottlenecks that lie on the way from any cell to any goal.

use super::routes::{Routes, WayLeft};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};
use throng_bundle::{BottleneckId, Bundle, MapId, RouteId, Table};
use throng_layers::{Segment, Segments, Vec2};

/// How many bottlenecks ahead count.
pub(super) const CHAIN: usize = 8;

/// A cell of the index holds one of these, or a bottleneck's id plus one.
const UNKNOWN: u16 = 0;
const NONE: u16 = u16::MAX;

/// The bottlenecks of one map.
struct Lines {
    across: Segments,
    ids: Vec<BottleneckId>,
}

/// A bottleneck on someone's way.
#[derive(Clone, Copy)]
pub(super) struct Ahead {
    pub bottleneck: BottleneckId,
    /// The walk to it, in metres.
    pub distance: f32,
}

pub(crate) struct Ways {
    lines: Table<MapId, Lines>,
    /// For each route and cell, the next bottleneck. It is filled in as people ask.
    next: Table<RouteId, OnceLock<Vec<AtomicU16>>>,
}

impl Ways {
    pub(super) fn new(bundle: &Bundle) -> Ways {
        let lines = bundle.terrains.keys().map(|map| {
            let all = bundle.scenario.obstacles.bottlenecks.iter_enumerated();
            let own = all.filter(|(_, bottleneck)| bottleneck.map == map);
            let (across, ids) = own.map(|(id, bottleneck)| (bottleneck.across, id)).unzip();
            Lines {
                across: Segments::new(across),
                ids,
            }
        });
        Ways {
            lines: lines.collect(),
            next: bundle.fields.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// To be called when the fields have changed.
    pub(super) fn forget(&mut self) {
        self.next
            .iter_mut()
            .for_each(|known| *known = OnceLock::new());
    }

    /// The first bottleneck on the way from `p`.
    /// It depends on the cell alone, so threads that race to fill in a cell store the same.
    fn next_from(
        &self,
        bundle: &Bundle,
        routes: &Routes,
        route: RouteId,
        p: Vec2,
    ) -> Option<BottleneckId> {
        let map = bundle.scenario.routes[route].map;
        let terrain = &bundle.terrains[map];
        let lines = &self.lines[map];
        let field = routes.clear(route);
        let cell = field.index_for(terrain, p);
        if lines.ids.is_empty() || field.distance_of(cell).is_none() {
            return None;
        }
        let unknown = || {
            field
                .heading
                .iter()
                .map(|_| AtomicU16::new(UNKNOWN))
                .collect()
        };
        let known = &self.next[route].get_or_init(unknown)[cell];
        if known.load(Relaxed) == UNKNOWN {
            let start = terrain.grid.centre(terrain.grid.cell_of(cell));
            let crossed = |hop: Segment| lines.across.first_met(hop).map(|line| lines.ids[line]);
            let mut way = field.way_from(terrain, start, bundle.scenario.movement.stencil());
            known.store(
                way.find_map(crossed).map_or(NONE, |id| id.0 as u16 + 1),
                Relaxed,
            );
        }
        match known.load(Relaxed) {
            NONE => None,
            next => Some(BottleneckId(u32::from(next) - 1)),
        }
    }

    /// The bottlenecks on the way from `p`, the nearest first. Each is found only when asked for.
    pub(super) fn ahead<'a>(
        &'a self,
        bundle: &'a Bundle,
        routes: &'a Routes,
        way: WayLeft,
        p: Vec2,
    ) -> impl Iterator<Item = Ahead> + 'a {
        let terrain = &bundle.terrains[bundle.scenario.routes[way.route].map];
        let field = routes.clear(way.route);
        let middle = |id: BottleneckId| bundle.scenario.obstacles.bottlenecks[id].across.middle();
        let after = move |id: BottleneckId| {
            let onward = field.heading_at(terrain, middle(id)).direction()?;
            let beyond = middle(id) + onward * (1.5 * terrain.grid.cell());
            self.next_from(bundle, routes, way.route, beyond)
                .filter(|&next| next != id)
        };
        let mut last = None;
        let chain = std::iter::from_fn(move || {
            last = last.map_or_else(|| self.next_from(bundle, routes, way.route, p), after);
            last
        });
        chain.take(CHAIN).map(move |bottleneck| {
            let beyond = field
                .distance_at(terrain, middle(bottleneck))
                .unwrap_or(0.0);
            Ahead {
                bottleneck,
                distance: (way.distance - beyond).max(0.0),
            }
        })
    }
}
