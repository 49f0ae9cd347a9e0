//! Places the wide bodies of a tight crowd before the rest, who would leave no gap for them.

use super::newcomers::Newcomers;
use super::placer::Placer;
use crate::cells::Cells;
use crate::schedule::Schedule;
use crate::state::State;
use std::collections::HashSet;
use throng_bundle::{Bundle, Placement, SpawnArea, SpawnId};

/// So many may find no place before the rest are left to their spawns. Each such search is long.
const MOST_FAILURES: usize = 50;

struct Wide<'a> {
    spawn: SpawnId,
    area: &'a SpawnArea,
    /// That of the arrival.
    number: u32,
    radius: f32,
}

/// It takes all spawns together that start now, and the widest first.
pub(super) fn place_first(
    bundle: &Bundle,
    cells: &Cells,
    state: &mut State,
    newcomers: &mut Newcomers,
    schedule: &mut Schedule,
) {
    let spawns = &bundle.scenario.spawns;
    let mut all = Vec::new();
    for (id, source) in schedule.sources.iter_enumerated() {
        let Placement::Area(area) = &spawns[id].placement else {
            continue;
        };
        let Some(wide_from) = area.wide_from.filter(|_| !source.started) else {
            continue;
        };
        let mut placer = Placer::new(bundle, cells, state, newcomers, id);
        let arrivals = source.waiting.iter().map(|&number| Wide {
            spawn: id,
            area,
            number,
            radius: placer.radius_of(source.arrival(number)),
        });
        all.extend(arrivals.filter(|arrival| arrival.radius > wide_from));
    }
    if all.is_empty() {
        return;
    }
    all.sort_by(|a, b| b.radius.total_cmp(&a.radius));

    let mut placed = HashSet::new();
    let mut failures = 0;
    for wide in all {
        let arrival = schedule.sources[wide.spawn].arrival(wide.number);
        let mut placer = Placer::new(bundle, cells, state, newcomers, wide.spawn);
        if placer.scatter(arrival, wide.area) {
            placed.insert((wide.spawn, wide.number));
        } else {
            failures += 1;
        }
        if failures == MOST_FAILURES {
            break;
        }
    }
    for (id, source) in schedule.sources.iter_mut_enumerated() {
        source
            .waiting
            .retain(|&number| !placed.contains(&(id, number)));
    }
}
