//! Maps between their declaration and their baking, while their shapes are still exact regions.

use super::relief::Heights;
use crate::cache::Key;
use crate::check::Checker;
use crate::context::{Checked, Reported};
use crate::limits;
use crate::region::Region;
use rayon::prelude::*;
use std::rc::Rc;
use std::sync::Arc;
use throng_bundle::{Lift, LiftId, Map, MapId, Stairs, Table};
use throng_layers::{Grid, Outline, Terrain, find_gaps};
use throng_syntax::{Diagnostic, Span};

/// The cell size in metres of a small map and of a flight of stairs.
pub(super) const FINE_CELL: f64 = 0.1;

/// The maps that the script declares, then one for each of its flights of stairs, and then those
/// of its stairwells.
pub(super) type Floors = Table<MapId, Floor>;

/// A map before it is baked.
pub(super) struct Floor {
    pub map: Map,
    /// Where things can be put.
    pub walkable: Rc<Region>,
    /// The walkable area with the stubs of its stairs and the cars of its lifts. Its outline is the walls.
    pub ground: Rc<Region>,
    /// The cell size in metres.
    pub cell: f64,
    /// Whether the cell size may not be changed to suit the doors.
    pub is_cell_fixed: bool,
    /// Whether the movement model puts people at the centres of the cells.
    pub snaps_to_cells: bool,
    pub heights: Option<Heights>,
    /// The head of its declaration.
    pub span: Span,
}

impl Floor {
    /// Changes its shape. The origin moves by whole cells, which keeps the cells where the author
    /// expects them.
    pub(super) fn reshape(&mut self, ground: Region, walkable: Region) {
        let (min, _) = ground.bounds().unwrap_or_default();
        for (origin, min) in self.map.origin.iter_mut().zip(min) {
            let cells = ((min - *origin) / self.cell + 1e-9).floor();
            *origin = (*origin + cells * self.cell).min(min);
        }
        self.ground = ground.into();
        self.walkable = walkable.into();
    }

    /// The walkable part of the `area` written at `span`. Messages call its owner `what`.
    pub(super) fn walkable_part(
        &self,
        checker: &mut Checker,
        area: &Region,
        span: Span,
        what: &str,
    ) -> Checked<Outline> {
        if area.is_empty() {
            let message = format!("the area of {what} is empty");
            return checker.fail(span, message, "`+`, `-` and `&` apply from left to right");
        }
        let outline = area.intersection(&self.walkable).outline(&self.map);
        if outline.area() >= 1e-6 {
            return Ok(outline);
        }
        let message = format!(
            "{what} lies outside the walkable area of map `{}`",
            self.map.name
        );
        let overlaps = |(min, max)| !area.intersection(&Region::rect(min, max)).is_empty();
        let hint = if self.walkable.bounds().is_some_and(overlaps) {
            format!(
                "it spans {}, which is all wall; \
                 `throng inspect FILE --layer walkable -o plan.png` draws the map",
                area.extent()
            )
        } else {
            format!(
                "it spans {} and the map {}; the two must overlap",
                area.extent(),
                self.walkable.extent()
            )
        };
        checker.fail(span, message, hint)
    }

    /// Reports that the cells are too small. `finest` is the least size that would do.
    pub(super) fn refuse_cell(&self, checker: &mut Checker, finest: f64, fault: &str) -> Reported {
        let message = format!(
            "at {} m to a cell, map `{}` {fault}",
            self.cell, self.map.name
        );
        let hint = format!("set `cell: {} m` or more", (finest * 22.0).ceil() / 20.0);
        checker
            .context
            .report(Diagnostic::error(self.span, message).hint(hint))
    }

    /// A door under one and a half cells wide may have no line of cells through it. Makes a default
    /// cell size finer for that, or warns.
    fn suit_doors(&mut self, checker: &mut Checker, outline: &Outline, body_width: f32) {
        // Where people stand on cells, every door one cell wide would get that warning.
        let widest_missed = if self.snaps_to_cells { 1.0 } else { 1.5 } * self.cell as f32;
        if widest_missed <= body_width + 0.02 {
            return;
        }
        let gaps = find_gaps(outline, widest_missed);
        let Some(door) = gaps
            .iter()
            .find(|gap| gap.joins_rooms && !gap.stops(body_width))
        else {
            return;
        };
        let fine = (f64::from(door.width) / 1.5 * 20.0 + 0.1).floor().max(1.0) / 20.0;
        if !self.is_cell_fixed && self.walkable.area() / (fine * fine) < 0.3 * limits::CELLS as f64
        {
            self.cell = fine;
        } else {
            let at = self.map.describe(door.across.middle());
            let message = format!(
                "cells of {} m may miss the door of {:.2} m at {at}",
                self.cell, door.width
            );
            checker.warn(self.span, message, format!("set `cell: {fine} m`"));
        }
    }
}

/// Gives each map its building, which is the first map that stairs or lifts join it to, and its
/// rank there.
pub(super) fn join(floors: &mut Floors, stairs: &[Stairs], lifts: &Table<LiftId, Lift>) {
    let mut buildings: Table<MapId, MapId> = floors.keys().collect();
    let portals = stairs.iter().flat_map(|stairs| &stairs.portals);
    let by_stairs = portals.map(|portal| [portal.from.map, portal.to.map]);
    let hops = lifts.iter().flat_map(|lift| lift.landings.windows(2));
    let by_lift = hops.map(|hop| [hop[0].map, hop[1].map]);
    for joined in by_stairs.chain(by_lift) {
        let [a, b] = joined.map(|map| buildings[map]);
        for building in buildings
            .iter_mut()
            .filter(|building| **building == a.max(b))
        {
            *building = a.min(b);
        }
    }
    for (map, floor) in floors.iter_mut_enumerated() {
        let building = buildings[map];
        let below = buildings[..map].iter().filter(|&&other| other == building);
        floor.map.building = building;
        floor.map.rank = below.count() as u32;
    }
}

/// Bakes each map's terrain. `body_width` is that of the narrowest body.
pub(super) fn bake(
    checker: &mut Checker,
    floors: &mut Floors,
    body_width: f32,
) -> Checked<Table<MapId, Arc<Terrain>>> {
    let mut cells = 0;
    let mut jobs = Vec::new();
    for floor in floors {
        let outline = floor.ground.outline(&floor.map);
        floor.suit_doors(checker, &outline, body_width);
        let grid = Grid::covering(&outline, floor.cell as f32);
        cells += grid.layer_len();
        let excess = cells as f64 / (2 * limits::CELLS) as f64;
        if excess > 1.0 {
            let fault = if cells == grid.layer_len() {
                "would have too many cells"
            } else {
                "and those before it would have too many cells"
            };
            return Err(floor.refuse_cell(checker, floor.cell * excess.sqrt(), fault));
        }
        jobs.push((format!("map {}", floor.map.name), outline, grid));
    }
    let cache = checker.context.cache;
    let terrains = jobs.into_par_iter().map(|(name, outline, grid)| {
        let key = Key::of(&("terrain", &outline, &grid));
        cache.find(key, &name).unwrap_or_else(|| {
            cache.keep(key, &name, grid.layer_len(), Terrain::bake(outline, grid))
        })
    });
    Ok(terrains.collect::<Vec<_>>().into())
}
