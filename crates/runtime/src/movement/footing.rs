//! Where people can stand: anywhere that their bodies fit, or one to a cell.
//!
//! Spawning, `place` and the ends of flights put people down without walking them there. They ask
//! these questions, and so work under every model.

use super::occupancy::{self, Occupancy};
use crate::people::{Aim, Body};
use throng_bundle::{Bundle, MapId};
use throng_layers::{Cell, Mouth, Rect, Vec2};

#[derive(Clone, Copy)]
pub(crate) struct Footing<'a> {
    bundle: &'a Bundle,
    /// Who holds each cell, if people stand on cells.
    occupancy: Option<&'a Occupancy>,
}

impl<'a> Footing<'a> {
    pub(super) fn anywhere(bundle: &'a Bundle) -> Self {
        Footing {
            bundle,
            occupancy: None,
        }
    }

    pub(super) fn on_cells(bundle: &'a Bundle, occupancy: &'a Occupancy) -> Self {
        Footing {
            bundle,
            occupancy: Some(occupancy),
        }
    }

    /// Where someone stands who is meant to be at `p`.
    pub(crate) fn standing_place(self, map: MapId, p: Vec2) -> Vec2 {
        let grid = &self.bundle.terrains[map].grid;
        self.occupancy.map_or(p, |_| grid.centre(grid.cell_at(p)))
    }

    /// A standing place in a cell, `offset` cells from its centre if people can stand there.
    pub(crate) fn place_in_cell(self, map: MapId, cell: Cell, offset: Vec2) -> Vec2 {
        let grid = &self.bundle.terrains[map].grid;
        grid.centre(cell) + self.occupancy.map_or(offset * grid.cell(), |_| Vec2::ZERO)
    }

    /// The least distance between two people whose radii add up to `radii`.
    pub(crate) fn spacing(self, radii: f32) -> f32 {
        self.occupancy.map_or(radii, |_| 1e-3)
    }

    /// Whether a standing place is vacant. `is_clear_of_bodies` is asked if that decides it.
    pub(crate) fn is_vacant(
        self,
        map: MapId,
        p: Vec2,
        is_clear_of_bodies: impl FnOnce() -> bool,
    ) -> bool {
        let terrain = &self.bundle.terrains[map];
        self.occupancy.map_or_else(is_clear_of_bodies, |occupancy| {
            let cell = terrain.grid.index_at(p);
            terrain.clearance[cell] > 0 && occupancy.holder(map, cell).is_none()
        })
    }

    /// The nearest vacant cell in sight, for someone whose given start shares a cell with
    /// another's.
    pub(crate) fn substitute_for(self, map: MapId, p: Vec2) -> Option<Vec2> {
        let terrain = &self.bundle.terrains[map];
        self.nearest_vacant_cell(map, p, 2.5, |centre| terrain.in_sight(p, centre))
    }

    /// Where a body comes down that is carried through `mouth` and wants to be at `wanted`.
    /// `edge` is the nearest point that is certainly on the floor. None if there is no room.
    pub(crate) fn landing(
        self,
        mouth: Mouth,
        wanted: Vec2,
        edge: Vec2,
        radius: f32,
    ) -> Option<Vec2> {
        let terrain = &self.bundle.terrains[mouth.map];
        if self.occupancy.is_none() {
            let fits = terrain.fits(wanted, 0.98 * radius) && terrain.in_sight(wanted, edge);
            return Some(if fits { wanted } else { edge });
        }
        self.nearest_vacant_cell(mouth.map, wanted, 1.2, |centre| {
            (centre - edge).dot(mouth.beyond) < 0.0 && terrain.in_sight(centre, edge)
        })
    }

    /// The nearest vacant cell beyond a crowd that fills the landing at `edge`, for someone who
    /// cannot go back. None if people do not stand on cells.
    pub(crate) fn beyond_crowd(self, mouth: Mouth, edge: Vec2) -> Option<Vec2> {
        let terrain = &self.bundle.terrains[mouth.map];
        self.nearest_vacant_cell(mouth.map, edge, 8.0, |centre| {
            (centre - edge).dot(mouth.beyond) < 0.0 && terrain.in_sight(centre, edge)
        })
    }

    /// Looks so many cells round `p`. None if people do not stand on cells.
    fn nearest_vacant_cell(
        self,
        map: MapId,
        p: Vec2,
        cells: f32,
        will_do: impl Fn(Vec2) -> bool,
    ) -> Option<Vec2> {
        self.occupancy?;
        let grid = &self.bundle.terrains[map].grid;
        grid.cells_in(Rect::around(p, cells * grid.cell()))
            .map(|cell| grid.centre(cell))
            .filter(|&centre| self.is_vacant(map, centre, || true) && will_do(centre))
            .min_by(|a, b| a.distance(p).total_cmp(&b.distance(p)))
    }

    /// To be called when someone has been put down, or has a new aim.
    #[inline]
    pub(crate) fn occupy(self, body: &Body, aim: Aim) {
        self.mark(body, occupancy::tag(aim));
    }

    /// To be called before someone is picked up.
    pub(crate) fn vacate(self, body: &Body) {
        self.mark(body, occupancy::FREE);
    }

    #[inline]
    fn mark(self, body: &Body, tag: u8) {
        if let Some(occupancy) = self.occupancy {
            let cell = self.bundle.terrains[body.map].grid.index_at(body.position);
            occupancy.hold(body.map, cell, tag);
        }
    }
}
