//! Maps, and the goals and measures that lie on them.

use super::{Declared, declared};
use crate::cache::Key;
use crate::check::{Checker, Entries, Image};
use crate::context::{Checked, Reported, all};
use crate::limits;
use crate::region::{Point, Region};
use rayon::prelude::*;
use std::rc::Rc;
use std::sync::Arc;
use throng_bundle::{Goal, Map, Measure, MeasureShape, Movement, Stairs};
use throng_bundle::{MapId, StairsId, Table};
use throng_layers::{Grid, Outline, Segment, Terrain, find_gaps};
use throng_syntax::Span;

/// The default cell size for a walkable area of up to so many square metres.
const CELL_SIZES: [(f64, f64); 4] = [
    (20_000.0, 0.1),
    (160_000.0, 0.2),
    (500_000.0, 0.25),
    (f64::INFINITY, 0.5),
];

/// Under `movement: grid`, where a cell is the room of one person.
const GRID_CELL: f64 = 0.4;

/// A map before it is baked.
pub(super) struct Floor {
    pub map: Map,
    /// Where things can be put; and that with the stubs of its stairs, which gives the walls.
    pub walkable: Rc<Region>,
    pub ground: Rc<Region>,
    pub cell: f64,
    /// The cell size may not be changed to suit the doors.
    chose_cell: bool,
    is_grid: bool,
    /// With the height of white.
    pub relief: Option<(Rc<Image>, f64)>,
    /// Of its head.
    pub span: Span,
}

impl Floor {
    /// Changes its shape. The origin moves by whole cells, which keeps the cells where the author expects them.
    pub(super) fn reshape(&mut self, ground: Region, walkable: Region) {
        let (min, _) = ground.bounds().unwrap_or_default();
        self.map.origin = [0, 1].map(|axis| {
            self.map.origin[axis]
                + ((min[axis] - self.map.origin[axis]) / self.cell + 1e-9).floor() * self.cell
        });
        self.map.origin = [0, 1].map(|axis| self.map.origin[axis].min(min[axis]));
        (self.ground, self.walkable) = (ground.into(), walkable.into());
    }

    /// The map of a flight that starts on this floor.
    pub(super) fn flight(
        &self,
        name: &str,
        stairs: StairsId,
        walkable: Region,
        ground: Region,
        span: Span,
    ) -> Floor {
        let map = Map {
            name: name.to_owned(),
            flight: Some(stairs),
            ..self.map.clone()
        };
        let cell = if self.is_grid {
            self.cell
        } else {
            CELL_SIZES[0].1
        };
        let mut floor = Floor {
            map,
            cell,
            chose_cell: true,
            relief: None,
            span,
            walkable: Rc::default(),
            ground: Rc::default(),
            is_grid: self.is_grid,
        };
        floor.reshape(ground, walkable);
        floor
    }
}

/// Gives each map its building and its rank in it.
pub(super) fn join(floors: &mut Table<MapId, Floor>, stairs: &[Stairs]) {
    let mut buildings: Table<MapId, MapId> = floors.keys().collect();
    for portal in stairs.iter().flat_map(|stairs| &stairs.portals) {
        let [a, b] = [portal.from.map, portal.to.map].map(|map| buildings[map]);
        buildings
            .iter_mut()
            .filter(|building| **building == a.max(b))
            .for_each(|building| *building = a.min(b));
    }
    for (index, (floor, &building)) in floors.iter_mut().zip(&buildings).enumerate() {
        (floor.map.building, floor.map.rank) = (
            building,
            buildings.raw[..index]
                .iter()
                .filter(|&&other| other == building)
                .count() as u32,
        );
    }
}

pub(super) fn maps(
    checker: &mut Checker,
    top: Span,
    movement: Movement,
) -> Checked<Table<MapId, Floor>> {
    if checker.scope.all("map").is_empty() {
        let hint = "add one, like `map ground { walkable: rect(0, 0, 20, 10) }`";
        return if checker.context.has_errors() {
            Err(Reported)
        } else {
            checker.fail(top, "the script has no map", hint)
        };
    }
    let maps = declared(checker, "map")?;
    all(maps.iter().map(|map| floor(checker, map, movement))).map(Table::from)
}

fn floor(
    checker: &mut Checker,
    Declared { name, entries }: &Declared,
    movement: Movement,
) -> Checked<Floor> {
    let (mut walkable, span): (Rc<Region>, _) =
        (entries.get("walkable"), entries.span_of("walkable"));
    let relief: Option<Rc<Image>> = entries.optional("height");
    match &relief {
        Some(image) => {
            walkable = walkable
                .minus(&[&super::sheets::cliffs(checker, image, entries)?])
                .into()
        }
        None => only_with(checker, entries, "height", &["max_step", "max_height"])?,
    }
    let Some((min, max)) = walkable.bounds() else {
        return checker.fail(
            span,
            format!("map `{name}` has no walkable area"),
            "`+`, `-` and `&` apply from left to right",
        );
    };
    let extent = (max[0] - min[0]).max(max[1] - min[1]);
    if extent > limits::MAP_EXTENT {
        let message = format!(
            "map `{name}` is {extent:.0} m across; the limit is {} m",
            limits::MAP_EXTENT
        );
        let hint = format!(
            "it reaches from {}; coordinates are metres, not millimetres, and `dxf` takes a `unit`",
            walkable.extent()
        );
        return checker.fail(span, message, hint);
    }
    let area = walkable.area();
    let default = CELL_SIZES
        .iter()
        .find(|size| area <= size.0)
        .map_or(0.5, |size| size.1);
    let default = if movement.snaps_to_cells() {
        GRID_CELL
    } else {
        default
    };
    let map = Map {
        name: (*name).to_owned(),
        origin: min,
        elevation: entries.get("elevation"),
        ..Map::default()
    };
    let relief = relief.map(|image| (image, entries.get("max_height")));
    let floor = Floor {
        map,
        ground: walkable.clone(),
        walkable,
        relief,
        chose_cell: entries.written("cell").is_some() || movement.snaps_to_cells(),
        is_grid: movement.snaps_to_cells(),
        cell: entries.optional("cell").unwrap_or(default),
        span: entries.span,
    };
    let finest = (area / limits::CELLS as f64)
        .sqrt()
        .max(extent / f64::from(Grid::MAX_SIDE));
    if floor.cell < finest {
        return too_many_cells(checker, &floor, finest, "would have too many cells");
    }
    Ok(floor)
}

pub(super) fn too_many_cells<T>(
    checker: &mut Checker,
    floor: &Floor,
    finest: f64,
    fault: &str,
) -> Checked<T> {
    let message = format!(
        "at {} m to a cell, map `{}` {fault}",
        floor.cell, floor.map.name
    );
    checker.fail(
        floor.span,
        message,
        format!("set `cell: {} m` or more", (finest * 22.0).ceil() / 20.0),
    )
}

/// A door under one and a half cells wide may have no line of cells through it. Makes a default cell size finer
/// for that, or warns.
fn suit_doors(checker: &mut Checker, floor: &mut Floor, outline: &Outline, body: f32) {
    // On the grid such a warning would be given of every door one cell wide.
    let widest_missed = if floor.is_grid { 1.0 } else { 1.5 } * floor.cell as f32;
    let gaps = if widest_missed > body + 0.02 {
        find_gaps(outline, widest_missed)
    } else {
        Vec::new()
    };
    let Some(door) = gaps.iter().find(|gap| gap.joins_rooms && !gap.stops(body)) else {
        return;
    };
    let fine = (f64::from(door.width) / 1.5 * 20.0 + 0.1).floor().max(1.0) / 20.0;
    if !floor.chose_cell && floor.walkable.area() / (fine * fine) < 0.3 * limits::CELLS as f64 {
        floor.cell = fine;
    } else {
        let at = floor.map.describe(door.across.middle());
        let message = format!(
            "cells of {} m may miss the door of {:.2} m at {at}",
            floor.cell, door.width
        );
        checker.warn(floor.span, message, format!("set `cell: {fine} m`"));
    }
}

/// `body` is the width of the narrowest body.
pub(super) fn bake(
    checker: &mut Checker,
    floors: &mut Table<MapId, Floor>,
    body: f32,
) -> Checked<Table<MapId, Arc<Terrain>>> {
    let mut cells = 0;
    let grids = floors.iter_mut().map(|floor| {
        let outline = floor.ground.outline(&floor.map);
        suit_doors(checker, floor, &outline, body);
        let grid = Grid::covering(&outline, floor.cell as f32);
        cells += grid.layer_len();
        let excess = cells as f64 / (2 * limits::CELLS) as f64;
        match excess > 1.0 {
            true => too_many_cells(
                checker,
                floor,
                floor.cell * excess.sqrt(),
                if cells == grid.layer_len() {
                    "would have too many cells"
                } else {
                    "and those before it would have too many cells"
                },
            ),
            false => Ok((outline, grid)),
        }
    });
    let grids = grids.collect::<Checked<Vec<_>>>()?;
    let (cache, names): (_, Vec<_>) = (
        checker.context.cache,
        floors
            .iter()
            .map(|floor| format!("map {}", floor.map.name))
            .collect(),
    );
    let bake = |((outline, grid), name): ((_, Grid), String)| {
        let key = Key::of(&("terrain", &outline, &grid));
        cache.find(key, &name).unwrap_or_else(|| {
            cache.keep(key, &name, grid.layer_len(), Terrain::bake(outline, grid))
        })
    };
    Ok(grids
        .into_par_iter()
        .zip(names)
        .map(bake)
        .collect::<Vec<_>>()
        .into())
}

/// Refuses any of `keys` unless `needed` is given too.
pub(super) fn only_with(
    checker: &mut Checker,
    entries: &Entries,
    needed: &str,
    keys: &[&str],
) -> Checked<()> {
    match keys
        .iter()
        .find_map(|key| Some((key, entries.written(key)?)))
        .filter(|_| entries.written(needed).is_none())
    {
        Some((key, span)) => checker.fail(
            span,
            format!("`{key}` only applies together with `{needed}`"),
            format!("add `{needed}: ...`, or remove it"),
        ),
        None => Ok(()),
    }
}

/// The index of the map that a declaration lies on.
pub(super) fn map_of(entries: &Entries) -> MapId {
    entries.optional("map").unwrap_or_default()
}

/// The walkable part of a declaration's `area`.
pub(super) fn walkable_part(
    checker: &mut Checker,
    floors: &Table<MapId, Floor>,
    entries: &Entries,
    what: &str,
) -> Checked<Outline> {
    let (floor, area): (&Floor, Rc<Region>) = (&floors[map_of(entries)], entries.get("area"));
    let outline = area.intersection(&floor.walkable).outline(&floor.map);
    if area.is_empty() {
        let message = format!("the area of {what} is empty");
        return checker.fail(
            entries.span_of("area"),
            message,
            "`+`, `-` and `&` apply from left to right",
        );
    }
    if outline.area() < 1e-6 {
        let message = format!(
            "{what} lies outside the walkable area of map `{}`",
            floor.map.name
        );
        let hint = match floor
            .walkable
            .bounds()
            .is_some_and(|(min, max)| !area.intersection(&Region::rect(min, max)).is_empty())
        {
            true => format!(
                "it spans {}, which is all wall; `throng inspect FILE --layer walkable -o plan.png` draws the map",
                area.extent()
            ),
            false => {
                format!(
                    "it spans {} and the map {}; the two must overlap",
                    area.extent(),
                    floor.walkable.extent()
                )
            }
        };
        return checker.fail(entries.span_of("area"), message, hint);
    }
    Ok(outline)
}

pub(super) fn goal(
    checker: &mut Checker,
    floors: &Table<MapId, Floor>,
    Declared { name, entries }: &Declared,
) -> Checked<Goal> {
    let area = walkable_part(checker, floors, entries, &format!("goal `{name}`"))?;
    only_with(checker, entries, "service", &["servers", "queue"])?;
    Ok(Goal {
        name: (*name).to_owned(),
        map: map_of(entries),
        area,
        routes: Table::new(),
        spots: Vec::new(),
        service: None,
    })
}

/// The times from `start` to `until`.
pub(super) fn window(checker: &mut Checker, entries: &Entries) -> Checked<(f64, Option<f64>)> {
    let (start, until) = (entries.get("start"), entries.optional("until"));
    if until.is_some_and(|until| until <= start) {
        return checker.fail(
            entries.span_of("until"),
            "`until` must be later than `start`",
            "both count from the start of the run",
        );
    }
    Ok((start, until))
}

pub(super) fn measure(
    checker: &mut Checker,
    floors: &Table<MapId, Floor>,
    Declared { name, entries }: &Declared,
) -> Checked<Measure> {
    let map = map_of(entries);
    let shape = match checker.one_of(entries, &["line", "area"])? {
        Some("line") => {
            let floor = &floors[map];
            let ends: [Point; 2] = entries.get("line");
            if Region::path(&ends, 0.01)
                .intersection(&floor.ground)
                .is_empty()
            {
                let message = format!(
                    "measure `{name}` lies outside the walkable area, so nobody will cross it"
                );
                checker.warn(
                    entries.span_of("line"),
                    message,
                    format!("the map spans {}", floor.walkable.extent()),
                );
            }
            MeasureShape::Line(Segment::new(
                floor.map.to_local(ends[0]),
                floor.map.to_local(ends[1]),
            ))
        }
        Some(_) => MeasureShape::Area(
            walkable_part(checker, floors, entries, &format!("measure `{name}`"))?.into(),
        ),
        None => {
            let hint = "add `line: line((0, 0), (0, 2))` for a flow, or `area: rect(0, 0, 2, 2)` for a density";
            return checker.fail(entries.span, "a measure needs `line` or `area`", hint);
        }
    };
    let (start, until) = window(checker, entries)?;
    Ok(Measure {
        name: (*name).to_owned(),
        map,
        shape,
        start,
        until: until.unwrap_or(f64::INFINITY),
    })
}
