//! Bakes the zones, and merges the transition graphs once for each zone and type.

use super::behaviour::{Behaviour, Subgraph};
use super::places::Floor;
use crate::check::Checker;
use crate::context::Checked;
use crate::limits;
use std::collections::HashMap;
use std::sync::Arc;
use throng_bundle::{Action, Bundle, Edge, MAX_OVERLAP, Mix, Parts, Raster};
use throng_bundle::{ActionId, AgentTypeId, Brought, MapId, SituationId, Table, ZoneId};

pub(super) fn bake(
    checker: &mut Checker,
    floors: &Table<MapId, Floor>,
    behaviour: &Behaviour,
    bundle: &mut Bundle,
) -> Checked<()> {
    let types = || behaviour.agent_graphs.keys();
    let mut zones: Vec<Vec<SituationId>> = Vec::new();
    for ((map, floor), terrain) in floors.iter_enumerated().zip(&bundle.terrains) {
        let here = || {
            behaviour
                .situations
                .iter()
                .zip(behaviour.situations.keys())
                .filter(|((reach, _), _)| reach.map.is_none_or(|own| own == map))
        };
        // Each situation splits the combinations under it. Most that this makes are covered again later.
        let mut combinations = vec![
            here()
                .filter(|((reach, _), _)| reach.area.is_none())
                .map(|(_, index)| index)
                .collect::<Vec<SituationId>>(),
        ];
        let mut cells: Vec<u32> = Vec::new();
        for ((reach, _), index) in here() {
            let Some(area) = &reach.area else { continue };
            cells.resize(terrain.grid.layer_len(), 0);
            let outline = area.outline(&floor.map);
            let mut split: HashMap<u32, u32> = HashMap::new();
            let mut on_floor = false;
            for cell in terrain
                .grid
                .cells_inside(&outline)
                .map(|cell| terrain.grid.index(cell))
                .filter(|&cell| cell >= terrain.grid.first_index())
            {
                on_floor |= terrain.clearance[cell] > 0;
                cells[cell] = *split.entry(cells[cell]).or_insert_with_key(|&before| {
                    combinations.push([&combinations[before as usize][..], &[index]].concat());
                    combinations.len() as u32 - 1
                });
            }
            let deep = split
                .values()
                .map(|&new| &combinations[new as usize])
                .filter(|all| all.len() > MAX_OVERLAP);
            if deep
                .into_iter()
                .any(|all| types().any(|agent| applying(behaviour, all, agent).len() > MAX_OVERLAP))
            {
                return too_many(checker, reach.span);
            }
            if combinations.len() + zones.len() > limits::ZONES {
                let message = format!(
                    "the situations overlap in more than {} different ways",
                    limits::ZONES
                );
                return checker.fail(
                    reach.span,
                    message,
                    "merge some of them, or simplify their areas",
                );
            }
            if !on_floor {
                let hint = format!(
                    "it spans {}; it must overlap the floor by a cell of {} m",
                    area.extent(),
                    floor.cell
                );
                checker.warn(
                    reach.span,
                    "this situation covers no walkable cell, so it never applies",
                    hint,
                );
            }
        }

        let mut numbers: Vec<Option<u16>> = vec![None; combinations.len()];
        let first = zones.len();
        let number = |combination: u32| {
            *numbers[combination as usize].get_or_insert_with(|| {
                zones.push(combinations[combination as usize].clone());
                zones
                    .last_mut()
                    .into_iter()
                    .for_each(|zone| zone.sort_unstable());
                zones.len() as u16 - 1
            })
        };
        // The first cell belongs to no tile, and so has the combination of no area.
        cells.resize(cells.len().max(1), 0);
        let values: Vec<u16> = cells.into_iter().map(number).collect();
        bundle.scenario.maps[map].zone = ZoneId(values[0]);
        if zones.len() > first + 1 {
            bundle.scenario.maps[map].zones = Some(bundle.rasters.next_key());
            bundle.rasters.push(Arc::new(Raster { map, values }));
        }
    }

    let mixer = &mut bundle.scenario.mixer;
    for zone in &zones {
        for agent in types() {
            let situations = applying(behaviour, zone, agent);
            if let Some(&last) = situations
                .last()
                .filter(|_| situations.len() > MAX_OVERLAP || mixer.mixes.len() > limits::MIXES)
            {
                return too_many(checker, behaviour.situations[last].0.span);
            }
            let graphs = situations
                .iter()
                .map(|&index| &behaviour.situations[index].1);
            let graphs: Vec<&Subgraph> = [&behaviour.agent_graphs[agent]]
                .into_iter()
                .chain(graphs)
                .collect();
            mixer.mixes.push(Mix {
                situations,
                ..merge(&graphs, &mixer.actions)
            });
        }
    }
    mixer.zones = zones.into();
    Ok(())
}

/// Those of a zone's situations that are for one type.
fn applying(behaviour: &Behaviour, zone: &[SituationId], agent: AgentTypeId) -> Vec<SituationId> {
    zone.iter()
        .copied()
        .filter(|&index| behaviour.situations[index].0.includes(agent))
        .collect()
}

fn too_many(checker: &mut Checker, span: throng_syntax::Span) -> Checked<()> {
    let message = format!(
        "too many situations overlap here; the limit is {MAX_OVERLAP} at one place, and {} zones times types",
        limits::MIXES
    );
    checker.fail(span, message, "merge some of them")
}

fn merge(graphs: &[&Subgraph], actions: &Table<ActionId, Action>) -> Mix {
    let mut mix = Mix::default();

    for (graph, part) in graphs.iter().zip((0..).map(|bit| (1 as Parts) << bit)) {
        for (state, own, _) in &graph.states {
            mix.states.push(Brought {
                id: *state,
                by: part,
            });
            for &action in own {
                let same = |edge: &&mut Edge| {
                    edge.state == *state && actions[edge.action].name == actions[action].name
                };
                mix.edges
                    .iter_mut()
                    .filter(same)
                    .for_each(|edge| edge.replaced_by |= part);
                mix.edges.push(Edge {
                    state: *state,
                    action,
                    part,
                    replaced_by: 0,
                });
            }
        }
        // One that two situations bring counts once.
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
