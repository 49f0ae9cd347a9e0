//! The `map` declaration.

use super::floor::{FINE_CELL, Floor, Floors};
use super::relief::Heights;
use crate::check::Checker;
use crate::context::{Checked, Reported, all};
use crate::fields::declaration;
use crate::fields::spec::{OWN_REGION, RELIEF, coordinate, length, size};
use crate::images::Image;
use crate::limits;
use crate::region::Region;
use crate::schema::kinds::Kind;
use std::rc::Rc;
use throng_bundle::{Map, Movement};
use throng_layers::Grid;
use throng_syntax::Span;

/// The cell size in metres where people stand on cells, so that one cell is the room of one person.
const PERSON_CELL: f64 = 0.4;

declaration! {
    /// A floor to walk on. Where a region is needed, its name stands for its walkable area.
    struct MapDecl for Kind::Map;

    /// Where people may be. Its outline is the walls.
    walkable: Rc<Region> = OWN_REGION,
    /// The cell size of the layers: by default 0.1 m, or up to 0.5 m on a large site. Walls stay
    /// exact. Under `grid` it is the room of one person, 0.4 m by default.
    cell: Option<f64> = length(0.01, 2.0).optional(),
    /// Its height, written as z in exports.
    elevation: f64 = coordinate().or("0 m"),
    /// A relief, from black at 0 to white at `max_height`. People climb it more slowly.
    height: Option<Rc<Image>> = RELIEF.optional(),
    /// The height of white.
    max_height: f64 = size().or("1 m"),
    /// A greater step between two pixels is a wall.
    max_step: f64 = size().or("0.25 m"),
}

/// `top` is the start of the main script.
pub(super) fn lower(checker: &mut Checker, top: Span, movement: Movement) -> Checked<Floors> {
    let maps: Vec<MapDecl> = checker.read_all()?;
    if maps.is_empty() {
        if checker.context.has_errors() {
            return Err(Reported);
        }
        let hint = "add one, like `map ground { walkable: rect(0, 0, 20, 10) }`";
        return checker.fail(top, "the script has no map", hint);
    }
    all(maps.into_iter().map(|map| map.lower(checker, movement))).map(Floors::from)
}

/// The default cell size for a walkable area of so many square metres.
fn usual_cell(area: f64, movement: Movement) -> f64 {
    match area {
        _ if movement.snaps_to_cells() => PERSON_CELL,
        ..=20_000.0 => FINE_CELL,
        ..=160_000.0 => 0.2,
        ..=500_000.0 => 0.25,
        _ => 0.5,
    }
}

impl MapDecl {
    fn lower(self, checker: &mut Checker, movement: Movement) -> Checked<Floor> {
        checker.only_with(
            &self.height,
            &[self.max_step.written(), self.max_height.written()],
        )?;
        let name = self.name;
        let mut walkable = self.walkable.value;
        let max_height = self.max_height.value;
        let heights = self.height.value.map(|image| Heights { image, max_height });
        if let Some(heights) = &heights {
            let Some(cliffs) = heights.cliffs(self.max_step.value) else {
                let hint = "smooth the image, or raise `max_step`";
                return checker.fail(self.height.span, "this relief has too many cliffs", hint);
            };
            walkable = walkable.minus(&[&cliffs]).into();
        }
        let Some((min, max)) = walkable.bounds() else {
            let message = format!("map `{name}` has no walkable area");
            let hint = "`+`, `-` and `&` apply from left to right";
            return checker.fail(self.walkable.span, message, hint);
        };
        let extent = (max[0] - min[0]).max(max[1] - min[1]);
        if extent > limits::MAP_EXTENT {
            let message = format!(
                "map `{name}` is {extent:.0} m across; the limit is {} m",
                limits::MAP_EXTENT
            );
            let hint = format!(
                "it reaches from {}; coordinates are metres, not millimetres, \
                 and `dxf` takes a `unit`",
                walkable.extent()
            );
            return checker.fail(self.walkable.span, message, hint);
        }
        let area = walkable.area();
        let floor = Floor {
            map: Map {
                name,
                origin: min,
                elevation: self.elevation.value,
                ..Map::default()
            },
            ground: walkable.clone(),
            walkable,
            cell: self.cell.value.unwrap_or(usual_cell(area, movement)),
            is_cell_fixed: self.cell.is_written || movement.snaps_to_cells(),
            snaps_to_cells: movement.snaps_to_cells(),
            heights,
            span: self.span,
        };
        let finest = (area / limits::CELLS as f64)
            .sqrt()
            .max(extent / f64::from(Grid::MAX_SIDE));
        if floor.cell < finest {
            return Err(floor.refuse_cell(checker, finest, "would have too many cells"));
        }
        Ok(floor)
    }
}
