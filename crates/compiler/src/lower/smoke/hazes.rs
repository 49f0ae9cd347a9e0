//! Lays smoke that is written by hand on the cells of the maps.

use crate::check::Checker;
use crate::context::Checked;
use crate::limits;
use crate::lower::rasters;
use crate::region::Region;
use std::collections::HashMap;
use std::rc::Rc;
use throng_bundle::{Blocks, Bundle, Haze, HazeId, MapId, Scenario, Smoke};
use throng_layers::Terrain;
use throng_syntax::Span;

pub(super) struct WrittenHaze {
    pub haze: Haze,
    pub reach: Reach,
    pub span: Span,
}

pub(super) enum Reach {
    Everywhere,
    Map(MapId),
    Area { map: MapId, area: Rc<Region> },
}

/// The floor that a flight or a half landing rises from. Any other map is its own.
fn foot_of(scenario: &Scenario, map: MapId) -> MapId {
    let mut storeys = scenario.stairwells.iter().flat_map(|well| &well.storeys);
    let storey = storeys
        .find(|storey| storey.half_landing == map || scenario.stairs[storey.upper].map == map);
    let flight = match storey {
        Some(storey) => Some(&scenario.stairs[storey.lower]),
        None => scenario.flight(map),
    };
    flight.map_or(map, |flight| flight.portals[0].from.map)
}

impl Reach {
    /// The indices of the cells that it holds on a map, which rises from `foot`.
    fn cells(&self, bundle: &Bundle, map: MapId, foot: MapId) -> Vec<usize> {
        let Terrain { grid, outline, .. } = &*bundle.terrains[map];
        let all = grid.first_index()..grid.layer_len();
        match self {
            Reach::Everywhere => all.collect(),
            Reach::Map(own) if *own == map => all.collect(),
            Reach::Area { map: own, area } if *own == map || *own == foot => {
                let frame = &bundle.scenario.maps[map];
                let bounds = outline.bounds().grown(grid.cell());
                let around = Region::rect(frame.to_world(bounds.min), frame.to_world(bounds.max));
                let part = area.intersection(&around).outline(frame);
                let cells = grid.cells_inside(&part).map(|cell| grid.index(cell));
                cells.filter(|index| all.contains(index)).collect()
            }
            Reach::Map(_) | Reach::Area { .. } => Vec::new(),
        }
    }
}

/// Someone can stand in a cell whose centre is in a wall. It takes the smoke of the floor beside it.
fn fill_edges(terrain: &Terrain, blends: &mut [u16]) {
    let grid = &terrain.grid;
    for cell in grid.first_index()..grid.layer_len() {
        if terrain.clearance[cell] > 0 && blends[cell] > 0 {
            for beside in grid.around(cell) {
                let is_edge = beside >= grid.first_index() && terrain.clearance[beside] == 0;
                if is_edge && blends[beside] == 0 {
                    blends[beside] = blends[cell];
                }
            }
        }
    }
}

pub(super) fn bake(
    checker: &mut Checker,
    hazes: Vec<WrittenHaze>,
    bundle: &mut Bundle,
    smoke: &mut Smoke,
) -> Checked<()> {
    // The blend that a blend becomes when one more haze is added to it.
    let mut successors: HashMap<(u16, HazeId), u16> = HashMap::new();
    for map in bundle.terrains.keys() {
        let foot = foot_of(&bundle.scenario, map);
        let mut blends = Vec::new();
        for (number, written) in hazes.iter().enumerate() {
            let haze = HazeId::from(number);
            let mut last = None;
            for cell in written.reach.cells(bundle, map, foot) {
                blends.resize(bundle.terrains[map].grid.layer_len(), 0);
                let before = blends[cell];
                blends[cell] = match last {
                    Some((known, after)) if known == before => after,
                    _ => *successors.entry((before, haze)).or_insert_with(|| {
                        let members = [&smoke.blends[usize::from(before)][..], &[haze]].concat();
                        smoke.blends.push(members);
                        (smoke.blends.len() - 1) as u16
                    }),
                };
                last = Some((before, blends[cell]));
                if smoke.blends.len() > limits::ZONES {
                    let message = format!("smokes overlap in more than {} ways", limits::ZONES);
                    return checker.fail(written.span, message, "let fewer of their areas overlap");
                }
            }
        }
        if !blends.is_empty() {
            fill_edges(&bundle.terrains[map], &mut blends);
            smoke.maps[map].block_blends = Blocks::of(&bundle.terrains[map].grid, &blends);
            smoke.maps[map].blends = Some(rasters::add(bundle, map, blends));
        }
    }
    smoke.hazes = hazes.into_iter().map(|written| written.haze).collect();
    Ok(())
}
