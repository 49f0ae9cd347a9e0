//! How thick the smoke is in each square of each room, as routes last took it in.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use throng_bundle::{Bundle, MapId, RoomId, Table};
use throng_layers::Vec2;

/// Routes take no notice of thinner smoke than this, per metre.
const THINNEST: f32 = 0.05;
/// A level is so many times as thick as the one before. Smaller changes pass unnoticed.
const LEVEL_RATIO: f32 = 1.25;
/// Smoke that was too thick stays so until it is this share of the limit.
const CLEARED: f32 = 0.8;

/// The floor of one room in one block of the grid.
#[derive(Clone, Copy)]
pub(super) struct Square {
    pub block: usize,
    pub middle: Vec2,
}

/// The squares of each room that smoke can reach, in the order of their blocks.
pub(super) fn squares_of(bundle: &Bundle) -> Table<RoomId, Vec<Square>> {
    let scenario = &bundle.scenario;
    let mut squares = Table::from(vec![Vec::new(); scenario.network.rooms.len()]);
    let maps = scenario
        .smoke
        .iter()
        .flat_map(|smoke| smoke.maps.iter_enumerated());
    for (map, _) in maps.filter(|(_, smoke)| smoke.blends.is_some() || !smoke.covers.is_empty()) {
        add_squares(bundle, map, &mut squares);
    }
    squares
}

fn add_squares(bundle: &Bundle, map: MapId, squares: &mut Table<RoomId, Vec<Square>>) {
    /// The cells of one room in one block.
    #[derive(Clone)]
    struct Cells {
        room: RoomId,
        first: Vec2,
        sum: Vec2,
        count: f32,
    }
    let grid = &bundle.terrains[map].grid;
    let mut blocks: Vec<Vec<Cells>> = vec![Vec::new(); grid.block_count()];
    for cell in grid.first_index()..grid.layer_len() {
        let Some(room) = bundle.room_of(map, cell) else {
            continue;
        };
        let p = grid.centre(grid.cell_of(cell));
        let block = &mut blocks[grid.block_of(cell)];
        match block.iter_mut().find(|cells| cells.room == room) {
            Some(cells) => {
                cells.sum += p;
                cells.count += 1.0;
            }
            None => block.push(Cells {
                room,
                first: p,
                sum: p,
                count: 1.0,
            }),
        }
    }
    for (block, all) in blocks.into_iter().enumerate() {
        for cells in all {
            let mean = grid.cell_at(cells.sum * (1.0 / cells.count));
            let is_inside = bundle.room_of(map, grid.index(mean)) == Some(cells.room);
            let middle = if is_inside {
                grid.centre(mean)
            } else {
                cells.first
            };
            squares[cells.room].push(Square { block, middle });
        }
    }
}

/// The smoke in one square.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Level {
    /// 0 is clear air.
    step: u8,
    pub is_too_thick: bool,
}

impl Level {
    pub(super) fn is_clear(self) -> bool {
        self == Level::default()
    }

    /// The extinction coefficient that it stands for.
    pub(super) fn extinction(self) -> f32 {
        match self.step {
            0 => 0.0,
            step => THINNEST * libm::powf(LEVEL_RATIO, f32::from(step - 1)),
        }
    }

    /// The level after a new reading. It lags a little, so that flickering smoke changes no route.
    fn after(self, extinction: f32, limit: f32) -> Level {
        let exact = match extinction {
            ..THINNEST => 0.0,
            _ => 1.0 + libm::logf(extinction / THINNEST) / libm::logf(LEVEL_RATIO),
        };
        let has_moved = (exact - f32::from(self.step)).abs() >= 1.0;
        let limit = if self.is_too_thick {
            CLEARED * limit
        } else {
            limit
        };
        Level {
            step: if has_moved {
                exact.round() as u8
            } else {
                self.step
            },
            is_too_thick: extinction >= limit,
        }
    }
}

/// What a new reading has changed.
#[derive(Default)]
pub(super) struct Change {
    pub rooms: Vec<RoomId>,
    /// Some square has become too thick, or is so no longer.
    pub moves_thick_smoke: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Thickness {
    /// A level for each square of each room that has any smoke.
    pub rooms: BTreeMap<RoomId, Vec<Level>>,
    /// The smoke's epoch at the last reading.
    pub epoch: u32,
}

impl Thickness {
    /// Reads the smoke in every square. From `limit` on it is too thick.
    pub(super) fn read(
        &mut self,
        squares: &Table<RoomId, Vec<Square>>,
        limit: f32,
        extinction_at: impl Fn(RoomId, Vec2) -> f32,
    ) -> Change {
        let mut change = Change::default();
        for (room, squares) in squares.iter_enumerated() {
            let mut levels = self.rooms.remove(&room).unwrap_or_default();
            levels.resize(squares.len(), Level::default());
            let mut has_changed = false;
            for (level, square) in levels.iter_mut().zip(squares) {
                let now = level.after(extinction_at(room, square.middle), limit);
                has_changed |= now != *level;
                change.moves_thick_smoke |= now.is_too_thick != level.is_too_thick;
                *level = now;
            }
            change.rooms.extend(has_changed.then_some(room));
            if !levels.iter().all(|level| level.is_clear()) {
                self.rooms.insert(room, levels);
            }
        }
        change
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smoke_that_flickers_about_the_limit_keeps_its_level() {
        let first = Level::default().after(1.0, 1.0);
        assert!(first.is_too_thick);
        assert!((first.extinction() - 1.0).abs() < 0.12);
        for extinction in [0.9, 1.1, 0.85] {
            assert_eq!(first.after(extinction, 1.0), first);
        }
        assert!(!first.after(0.7, 1.0).is_too_thick);
        assert!(first.after(0.0, 1.0).is_clear());
    }
}
