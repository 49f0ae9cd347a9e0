//! What smoke adds to a walk through a room: time, and where it is too thick an aversion that
//! outweighs any detour. It never closes a way.

use super::atlas::{Atlas, LocalWay, WayKey};
use super::slots::LegSlots;
use super::thickness::{Level, Square, Thickness};
use throng_bundle::{Bundle, RoomId, Stairs, Table, Tenability};
use throng_layers::{Toll, Vec2};

/// A metre of smoke at the limit is worth a detour of so many metres. Thicker smoke is worth more.
const AVERSION: f32 = 1500.0;
/// In a local field no metre counts for more than so many of the room's best.
const MOST_FACTOR: f32 = 200.0;
/// Smoke is taken as even if no metre of the room costs more than so many times another.
const EVEN: f32 = 1.2;

pub(super) struct SmokyRoom {
    /// The toll of a metre in each block from `first_block` on. Those of other rooms have `least`.
    tolls: Vec<Toll>,
    first_block: usize,
    least: Toll,
    /// The toll of every metre, if the smoke is even. People then walk as they would without it.
    even: Option<Toll>,
    /// The tolls from each patch of the mesh, if it is not.
    walks: LegSlots<Vec<Toll>>,
}

fn toll_of(level: Level, tenability: &Tenability) -> Toll {
    let extinction = level.extinction();
    let speed = tenability.speed_law.speed(Stairs::USUAL_SPEED, extinction);
    let excess = (extinction / tenability.avoid).clamp(1.0, 100.0);
    Toll {
        effort: Stairs::USUAL_SPEED / speed,
        aversion: AVERSION * excess * f32::from(level.is_too_thick),
    }
}

impl SmokyRoom {
    fn new(atlas: &Atlas, squares: &[Square], own: &[Toll]) -> Option<SmokyRoom> {
        let by_total = |a: &&Toll, b: &&Toll| a.total().total_cmp(&b.total());
        let least = *own.iter().min_by(by_total)?;
        let most = *own.iter().max_by(by_total)?;
        let sum = own.iter().copied().reduce(Toll::plus)?;
        let first_block = squares.first()?.block;
        let mut tolls = vec![least; squares.last()?.block + 1 - first_block];
        for (square, &toll) in squares.iter().zip(own) {
            tolls[square.block - first_block] = toll;
        }
        let is_even = most.total() <= EVEN * least.total();
        Some(SmokyRoom {
            tolls,
            first_block,
            least,
            even: is_even.then(|| sum.times(1.0 / own.len() as f32)),
            walks: LegSlots::new(atlas),
        })
    }

    /// Whether the best way through it may differ from the one in clear air.
    pub(super) fn is_uneven(&self) -> bool {
        self.even.is_none()
    }

    fn toll_in(&self, block: usize) -> Toll {
        let own = self.tolls.get(block.wrapping_sub(self.first_block));
        own.copied().unwrap_or(self.least)
    }

    /// What it adds to the walk from a cell to the end of a leg.
    pub(super) fn surcharge(
        &self,
        bundle: &Bundle,
        atlas: &Atlas,
        key: WayKey,
        way: &LocalWay,
        cell: usize,
    ) -> Option<Toll> {
        let plain = atlas.walk(bundle, key, way, cell);
        let whole = match self.even {
            Some(toll) => toll.times(plain),
            None => {
                let network = &bundle.scenario.network;
                let map = network.rooms[key.room].map;
                let terrain = &bundle.terrains[map];
                let grid = &terrain.grid;
                let mesh = &atlas.class_of(key.destination).floor(bundle, map).mesh;
                let toll_at = |p: Vec2| self.toll_in(grid.block_of(grid.index_at(p)));
                let walks = self.walks.get(bundle, atlas, key)?.get_or_init(|| {
                    mesh.tolls_to(
                        terrain,
                        network.number_of(key.room),
                        way.last_cells(),
                        toll_at,
                    )
                });
                *walks.get(mesh.patch_of(cell))?
            }
        };
        plain.is_finite().then(|| Toll {
            effort: (whole.effort - plain).max(0.0),
            ..whole
        })
    }

    /// For each of a map's blocks, the factor by which a local field raises the cost of a metre.
    pub(super) fn factors(&self, blocks: usize) -> Vec<f32> {
        let factor = |block: usize| self.toll_in(block).total() / self.least.total();
        (0..blocks)
            .map(|block| factor(block).min(MOST_FACTOR))
            .collect()
    }
}

/// It is scratch, and follows from the [`Thickness`].
#[derive(Default)]
pub(super) struct SmokyRooms {
    /// It is empty if there is no smoke anywhere.
    rooms: Table<RoomId, Option<Box<SmokyRoom>>>,
}

impl SmokyRooms {
    #[inline]
    pub(super) fn get(&self, room: RoomId) -> Option<&SmokyRoom> {
        self.rooms.get(room)?.as_deref()
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.rooms.is_empty()
    }

    /// Takes in the smoke of some rooms anew.
    pub(super) fn update(
        &mut self,
        bundle: &Bundle,
        atlas: &Atlas,
        thickness: &Thickness,
        rooms: impl Iterator<Item = RoomId>,
    ) {
        let smoke = bundle.scenario.smoke.as_ref();
        let Some(smoke) = smoke.filter(|_| !thickness.rooms.is_empty()) else {
            self.rooms.clear();
            return;
        };
        self.rooms.resize_with(atlas.squares.len(), || None);
        for room in rooms {
            let levels = thickness.rooms.get(&room).into_iter().flatten();
            let tolls: Vec<Toll> = levels
                .map(|&level| toll_of(level, &smoke.tenability))
                .collect();
            self.rooms[room] = SmokyRoom::new(atlas, &atlas.squares[room], &tolls).map(Box::new);
        }
    }
}
