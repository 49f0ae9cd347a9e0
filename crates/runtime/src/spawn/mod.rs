//! Brings people in when they are due and there is room.
//! Nobody is dropped: without room, they wait.

mod role;

mod entry;
mod newcomers;

mod placer;

mod wide;

pub use placer::Refusal;

use crate::cells::Cells;
use crate::people::PersonId;
use crate::schedule::Source;
use crate::state::State;
use newcomers::Newcomers;
use placer::Placer;
use throng_bundle::{Bundle, Placement, SpawnId};
use throng_layers::Vec2;

/// A spawn that has started places at most about so many people in one step.
const USUAL_BATCH: usize = 1024;

pub(crate) struct SpawnScratch {
    newcomers: Newcomers,
    /// The embedding program has added people since the cells were sorted.
    has_added: bool,
}

impl SpawnScratch {
    pub(crate) fn new(bundle: &Bundle) -> SpawnScratch {
        let radii = bundle
            .scenario
            .agents
            .iter()
            .map(|agent| agent.largest_radius);
        SpawnScratch {
            newcomers: Newcomers::new(radii.fold(0.1, f32::max)),
            has_added: false,
        }
    }

    /// Whether the cells must be sorted for people whom the embedding program has added.
    pub(crate) fn take_added(&mut self) -> bool {
        std::mem::take(&mut self.has_added)
    }
}

/// Places the people who are due.
pub(crate) fn spawn_due(
    bundle: &Bundle,
    cells: &Cells,
    state: &mut State,
    scratch: &mut SpawnScratch,
) {
    let spawns = &bundle.scenario.spawns;
    let mut schedule = std::mem::take(&mut state.schedule);
    for (source, spawn) in schedule.sources.iter_mut().zip(spawns) {
        source.collect_due(spawn, state.clock);
    }
    let expected = |source: &Source| {
        let most = if source.started {
            USUAL_BATCH
        } else {
            usize::MAX
        };
        source.size * source.waiting.len().min(most)
    };
    let expected = schedule.sources.iter().map(expected).sum();
    if expected > 0 {
        let newcomers = &mut scratch.newcomers;
        newcomers.reset(state.people.len(), expected);
        wide::place_first(bundle, cells, state, newcomers, &mut schedule);
        let sources = schedule.sources.iter_mut().zip(spawns.iter_enumerated());
        for (source, (id, spawn)) in sources.filter(|(source, _)| !source.waiting.is_empty()) {
            let mut placer = Placer::new(bundle, cells, state, newcomers, id);
            match &spawn.placement {
                Placement::Points(points) => placer.at_points(source, points),
                Placement::Area(area) => placer.in_area(source, area),
            }
            source.started = true;
            source
                .waiting
                .shrink_to(2 * source.waiting.len() + USUAL_BATCH);
        }
        newcomers.release();
    }
    state.schedule = schedule;
}

/// Adds one more arrival of a spawn, at a given place. Gives the id of its first person.
pub(crate) fn add(
    bundle: &Bundle,
    cells: &Cells,
    state: &mut State,
    scratch: &mut SpawnScratch,
    spawn: SpawnId,
    position: Vec2,
) -> Result<PersonId, Refusal> {
    if !std::mem::replace(&mut scratch.has_added, true) {
        scratch.newcomers.reset(state.people.len(), USUAL_BATCH);
    }
    let id = PersonId(state.headcount.spawned + 1);
    let source = &state.schedule.sources[spawn];
    // They are numbered from the top, which leaves the draws of the scheduled people as they are.
    let arrival = source.arrival(u32::MAX - source.added);
    Placer::new(bundle, cells, state, &mut scratch.newcomers, spawn).at(arrival, position)?;
    state.schedule.sources[spawn].added += 1;
    Ok(id)
}
