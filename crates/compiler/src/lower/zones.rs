//! Bakes the zones, and merges the transition graphs once for each zone and type.

use super::behaviour::Behaviour;
use super::floor::{Floor, Floors};
use super::graph::Subgraph;
use super::rasters;
use crate::check::Checker;
use crate::context::Checked;
use crate::limits;
use std::collections::HashMap;
use throng_bundle::{
    Action, ActionId, AgentTypeId, Brought, Bundle, Edge, MAX_OVERLAP, MapId, Mix, Mixer, Parts,
    SituationId, Table, ZoneId,
};
use throng_layers::Terrain;
use throng_syntax::Span;

pub(super) fn bake(
    checker: &mut Checker,
    floors: &Floors,
    behaviour: &Behaviour,
    bundle: &mut Bundle,
) -> Checked<()> {
    let mut zones: Table<ZoneId, Vec<SituationId>> = Table::new();
    for (map, floor) in floors.iter_enumerated() {
        let terrain = &bundle.terrains[map];
        let overlay = Overlay::new(checker, behaviour, map, floor, terrain, zones.len())?;
        let first = zones.len();
        let values = overlay.into_zones(&mut zones);
        bundle.scenario.maps[map].zone = ZoneId(values[0]);
        if zones.len() > first + 1 {
            bundle.scenario.maps[map].zones = Some(rasters::add(bundle, map, values));
        }
    }
    let mixer = &mut bundle.scenario.mixer;
    for zone in &zones {
        add_mixes(checker, behaviour, zone, mixer)?;
    }
    mixer.zones = zones;
    Ok(())
}

/// The situations of one map, laid over one another.
struct Overlay {
    /// Every combination of situations that a cell has had. Most are covered again by a later area.
    combinations: Vec<Vec<SituationId>>,
    /// The combination of each cell. It is empty if no situation here has an area.
    cells: Vec<u32>,
}

impl Overlay {
    /// `zones_before` is the number of zones on the maps before this one.
    fn new(
        checker: &mut Checker,
        behaviour: &Behaviour,
        map: MapId,
        floor: &Floor,
        terrain: &Terrain,
        zones_before: usize,
    ) -> Checked<Overlay> {
        let here = || {
            behaviour
                .situations
                .iter_enumerated()
                .filter(|(_, reach)| reach.map.is_none_or(|own| own == map))
        };
        let everywhere = here().filter(|(_, reach)| reach.area.is_none());
        let mut combinations: Vec<Vec<SituationId>> = vec![everywhere.map(|(id, _)| id).collect()];
        let mut cells: Vec<u32> = Vec::new();
        let grid = &terrain.grid;
        for (id, reach) in here() {
            let Some(area) = &reach.area else { continue };
            cells.resize(grid.layer_len(), 0);
            let outline = area.outline(&floor.map);
            // Each combination under the area gives a new one, with this situation added.
            let mut split: HashMap<u32, u32> = HashMap::new();
            let mut is_on_floor = false;
            let covered = grid.cells_inside(&outline).map(|cell| grid.index(cell));
            for cell in covered.filter(|&cell| cell >= grid.first_index()) {
                is_on_floor |= terrain.clearance[cell] > 0;
                cells[cell] = *split.entry(cells[cell]).or_insert_with_key(|&before| {
                    combinations.push([&combinations[before as usize][..], &[id]].concat());
                    combinations.len() as u32 - 1
                });
            }
            let is_too_deep = |situations: &[SituationId]| {
                let mut agents = behaviour.agents.keys();
                situations.len() > MAX_OVERLAP
                    && agents
                        .any(|agent| applying(behaviour, situations, agent).len() > MAX_OVERLAP)
            };
            if split
                .values()
                .any(|&new| is_too_deep(&combinations[new as usize]))
            {
                return too_many(checker, reach.span);
            }
            if combinations.len() + zones_before > limits::ZONES {
                let message = format!(
                    "the situations overlap in more than {} different ways",
                    limits::ZONES
                );
                let hint = "merge some of them, or simplify their areas";
                return checker.fail(reach.span, message, hint);
            }
            if !is_on_floor {
                let message = "this situation covers no walkable cell, so it never applies";
                let hint = format!(
                    "it spans {}; it must overlap the floor by a cell of {} m",
                    area.extent(),
                    floor.cell
                );
                checker.warn(reach.span, message, hint);
            }
        }
        Ok(Overlay {
            combinations,
            cells,
        })
    }

    /// Adds a zone for each combination that some cell still has, and gives each cell's zone.
    fn into_zones(mut self, zones: &mut Table<ZoneId, Vec<SituationId>>) -> Vec<u16> {
        // The first cell belongs to no tile, and so has the combination of no area.
        self.cells.resize(self.cells.len().max(1), 0);
        let mut ids: Vec<Option<ZoneId>> = vec![None; self.combinations.len()];
        let zone_of = |combination: u32| {
            let id = ids[combination as usize].get_or_insert_with(|| {
                let mut situations = self.combinations[combination as usize].clone();
                situations.sort_unstable();
                zones.push_and_get_key(situations)
            });
            id.0
        };
        self.cells.into_iter().map(zone_of).collect()
    }
}

/// Adds the graph that each agent type has in one zone.
fn add_mixes(
    checker: &mut Checker,
    behaviour: &Behaviour,
    zone: &[SituationId],
    mixer: &mut Mixer,
) -> Checked<()> {
    for (agent, own) in behaviour.agent_graphs.iter_enumerated() {
        let situations = applying(behaviour, zone, agent);
        if let Some(&last) = situations.last()
            && (situations.len() > MAX_OVERLAP || mixer.mixes.len() > limits::MIXES)
        {
            return too_many(checker, behaviour.situations[last].span);
        }
        let added = situations.iter().map(|&id| &behaviour.situations[id].graph);
        let graphs: Vec<&Subgraph> = [own].into_iter().chain(added).collect();
        mixer.mixes.push(Mix {
            situations,
            ..merge(&graphs, &mixer.actions)
        });
    }
    Ok(())
}

/// Those of a zone's situations that are for one type.
fn applying(behaviour: &Behaviour, zone: &[SituationId], agent: AgentTypeId) -> Vec<SituationId> {
    zone.iter()
        .copied()
        .filter(|&id| behaviour.situations[id].includes(agent))
        .collect()
}

fn too_many<T>(checker: &mut Checker, span: Span) -> Checked<T> {
    let message = format!(
        "too many situations overlap here; the limit is {MAX_OVERLAP} at one place, \
         and {} zones times types",
        limits::MIXES
    );
    checker.fail(span, message, "merge some of them")
}

/// The first graph is the agent type's own. An action replaces those of its name and state before
/// it.
fn merge(graphs: &[&Subgraph], actions: &Table<ActionId, Action>) -> Mix {
    let mut mix = Mix::default();

    for (graph, part) in graphs.iter().zip((0..).map(|bit| (1 as Parts) << bit)) {
        for state in &graph.states {
            mix.states.push(Brought {
                id: state.id,
                by: part,
            });
            for &action in &state.actions {
                let same = |edge: &&mut Edge| {
                    edge.state == state.id && actions[edge.action].name == actions[action].name
                };
                mix.edges
                    .iter_mut()
                    .filter(same)
                    .for_each(|edge| edge.replaced_by |= part);
                mix.edges.push(Edge {
                    state: state.id,
                    action,
                    part,
                    replaced_by: 0,
                });
            }
        }
        // An inclination that two situations bring counts once.
        for &inclination in &graph.inclinations {
            match mix
                .inclinations
                .iter_mut()
                .find(|brought| brought.id == inclination)
            {
                Some(brought) => brought.by |= part,
                None => mix.inclinations.push(Brought {
                    id: inclination,
                    by: part,
                }),
            }
        }
    }
    mix.edges.sort_by_key(|edge| edge.state);
    mix
}
