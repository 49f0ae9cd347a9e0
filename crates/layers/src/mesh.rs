//! A coarse graph over the rooms of a floor, on which the walk to an opening is quickly found.
//!
//! Its nodes are *patches*: the cells of one room in one square block that hang together. Each is
//! joined to its neighbours, and to their neighbours where that is a short cut. A walk on it is at
//! most 3% too long, and is right to within a block.

use crate::grid::{SIDE, TILE};
use crate::rooms::NO_ROOM;
use crate::{Links, Terrain, Vec2};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const NO_PATCH: u32 = u32::MAX;

/// What a walk costs, as so many metres of a plain one.
#[derive(Clone, Copy, Debug)]
pub struct Toll {
    /// For the time that it takes.
    pub effort: f32,
    /// For what people would rather keep out of.
    pub aversion: f32,
}

impl Toll {
    /// That of one plain metre.
    pub const PLAIN: Toll = Toll {
        effort: 1.0,
        aversion: 0.0,
    };
    const NO_WAY: Toll = Toll {
        effort: f32::INFINITY,
        aversion: 0.0,
    };

    #[inline]
    pub fn total(self) -> f32 {
        self.effort + self.aversion
    }

    #[inline]
    pub fn plus(self, other: Toll) -> Toll {
        Toll {
            effort: self.effort + other.effort,
            aversion: self.aversion + other.aversion,
        }
    }

    #[inline]
    pub fn times(self, factor: f32) -> Toll {
        Toll {
            effort: self.effort * factor,
            aversion: self.aversion * factor,
        }
    }
}

/// A way into a patch from another.
#[derive(Clone, Copy)]
struct Edge {
    from: u32,
    metres: f32,
}

/// The patches of one room.
#[derive(Default)]
struct RoomMesh {
    centres: Vec<Vec2>,
    edges: Vec<Vec<Edge>>,
}

pub struct Mesh {
    /// For each cell, its patch's number in its room.
    patches: Vec<u32>,
    rooms: Vec<RoomMesh>,
}

impl Mesh {
    /// `raster` holds the room of each cell.
    pub fn new(terrain: &Terrain, links: &Links, raster: &[u16]) -> Mesh {
        let mut mesh = Mesh {
            patches: vec![NO_PATCH; raster.len()],
            rooms: Vec::new(),
        };
        let mut cells = Vec::new();
        for first in TILE..raster.len() {
            if raster[first] != NO_ROOM && mesh.patches[first] == NO_PATCH {
                mesh.add_patch(terrain, links, raster, first, &mut cells);
            }
        }
        mesh.join_neighbours(terrain, links, raster);
        for room in &mut mesh.rooms {
            room.add_short_cuts(terrain, links);
        }
        mesh
    }

    /// `cells` is a buffer.
    fn add_patch(
        &mut self,
        terrain: &Terrain,
        links: &Links,
        raster: &[u16],
        first: usize,
        cells: &mut Vec<usize>,
    ) {
        let grid = &terrain.grid;
        let room = usize::from(raster[first]);
        if self.rooms.len() <= room {
            self.rooms.resize_with(room + 1, RoomMesh::default);
        }
        let patch = self.rooms[room].centres.len() as u32;
        let block = grid.block_of(first);
        let inward = links.inward_ways();
        cells.clear();
        cells.push(first);
        self.patches[first] = patch;
        let mut next = 0;
        while let Some(&cell) = cells.get(next) {
            next += 1;
            let both_ways = links.open[cell] & inward[cell];
            for (way, step) in [(0, 1), (2, SIDE), (4, -1), (6, -SIDE)] {
                let other = cell.wrapping_add_signed(step as isize);
                if both_ways >> way & 1 == 1
                    && grid.block_of(other) == block
                    && self.patches[other] == NO_PATCH
                    && raster[other] == raster[first]
                {
                    self.patches[other] = patch;
                    cells.push(other);
                }
            }
        }
        let place = |&cell: &usize| grid.centre(grid.cell_of(cell));
        let offset = |cell| place(cell) - place(&first);
        let sum = cells
            .iter()
            .fold(Vec2::ZERO, |sum, cell| sum + offset(cell));
        let mean = place(&first) + sum * (1.0 / cells.len() as f32);
        let is_inside = terrain.clearance[grid.index_at(mean)] > 0;
        let centre = if is_inside {
            mean
        } else {
            place(&cells[cells.len() / 2])
        };
        self.rooms[room].centres.push(centre);
        self.rooms[room].edges.push(Vec::new());
    }

    fn join_neighbours(&mut self, terrain: &Terrain, links: &Links, raster: &[u16]) {
        let inward = links.inward_ways();
        for cell in (TILE..raster.len()).filter(|&cell| raster[cell] != NO_ROOM) {
            let own = self.patches[cell];
            let room = &mut self.rooms[usize::from(raster[cell])];
            for (way, other) in terrain.grid.around(cell).into_iter().enumerate() {
                let from = self.patches[other];
                if from != own && raster[other] == raster[cell] && inward[cell] >> way & 1 == 1 {
                    room.join(from, own);
                }
            }
        }
    }

    /// The metres from each patch of a room to the nearest of some cells in it, or infinity.
    pub fn walks_to(
        &self,
        terrain: &Terrain,
        room: u16,
        cells: impl Iterator<Item = usize>,
    ) -> Vec<f32> {
        let tolls = self.tolls_to(terrain, room, cells, |_| Toll::PLAIN);
        tolls.iter().map(|toll| toll.effort).collect()
    }

    /// The same by the ways of least toll, given that of a metre at each point.
    pub fn tolls_to(
        &self,
        terrain: &Terrain,
        room: u16,
        cells: impl Iterator<Item = usize>,
        toll_at: impl Fn(Vec2) -> Toll,
    ) -> Vec<Toll> {
        let Some(room) = self.rooms.get(usize::from(room)) else {
            return Vec::new();
        };
        let grid = &terrain.grid;
        let mut tolls = vec![Toll::NO_WAY; room.centres.len()];
        // The bits of a float that is not negative stand in its order.
        let mut pending = BinaryHeap::new();
        for cell in cells {
            let patch = self.patches[cell];
            let centre = room.centres[patch as usize];
            let toll = toll_at(centre).times(centre.distance(grid.centre(grid.cell_of(cell))));
            if toll.total() < tolls[patch as usize].total() {
                tolls[patch as usize] = toll;
                pending.push(Reverse((toll.total().to_bits(), patch)));
            }
        }
        while let Some(Reverse((bits, patch))) = pending.pop() {
            let own = tolls[patch as usize];
            if bits != own.total().to_bits() {
                continue;
            }
            let end = room.centres[patch as usize];
            let at_end = toll_at(end);
            for edge in &room.edges[patch as usize] {
                // A short cut leaps over a patch, so its middle counts too.
                let start = room.centres[edge.from as usize];
                let ends = at_end.plus(toll_at(start));
                let mean = ends
                    .times(0.25)
                    .plus(toll_at((start + end) * 0.5).times(0.5));
                let toll = own.plus(mean.times(edge.metres));
                if toll.total() < tolls[edge.from as usize].total() {
                    tolls[edge.from as usize] = toll;
                    pending.push(Reverse((toll.total().to_bits(), edge.from)));
                }
            }
        }
        tolls
    }

    /// The point of a cell's patch that its walks are measured from.
    pub fn centre_for(&self, room: u16, cell: usize) -> Option<Vec2> {
        self.rooms
            .get(usize::from(room))?
            .centres
            .get(self.patch_of(cell))
            .copied()
    }

    /// The place of a cell's value in the walks of its room.
    #[inline]
    pub fn patch_of(&self, cell: usize) -> usize {
        self.patches[cell] as usize
    }
}

impl RoomMesh {
    fn join(&mut self, from: u32, to: u32) {
        let edges = &mut self.edges[to as usize];
        if edges.iter().all(|edge| edge.from != from) {
            let metres = self.centres[from as usize].distance(self.centres[to as usize]);
            edges.push(Edge { from, metres });
        }
    }

    /// Joins the patches that are two steps apart, where a straight walk is shorter than those.
    fn add_short_cuts(&mut self, terrain: &Terrain, links: &Links) {
        let neighbours: Vec<usize> = self.edges.iter().map(Vec::len).collect();
        let mut around: Vec<Edge> = Vec::new();
        for (patch, &count) in neighbours.iter().enumerate() {
            around.clear();
            for near in &self.edges[patch][..count] {
                for far in &self.edges[near.from as usize][..neighbours[near.from as usize]] {
                    let metres = near.metres + far.metres;
                    match around.iter_mut().find(|known| known.from == far.from) {
                        Some(known) => known.metres = known.metres.min(metres),
                        None => around.push(Edge { metres, ..*far }),
                    }
                }
            }
            let to = self.centres[patch];
            for edge in around.iter().filter(|edge| edge.from as usize != patch) {
                let from = self.centres[edge.from as usize];
                if from.distance(to) < 0.99 * edge.metres
                    && terrain.in_sight(from, to)
                    && !links.barriers.block(from, to)
                    && !links.one_way.block(from, to)
                {
                    self.join(edge.from, patch as u32);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::two_rooms;
    use crate::{Rooms, Stencil};

    #[test]
    fn walks_are_within_a_block_and_three_percent_of_the_true_ones() {
        let terrain = two_rooms();
        let grid = &terrain.grid;
        let links = Links::new(&terrain, Vec::new(), Stencil::AnyAngle);
        let rooms = Rooms::new(&terrain, &links, &[], 1);
        let mesh = Mesh::new(&terrain, &links, &rooms.raster);
        let end = Vec2::new(0.35, 2.55);
        let walks = mesh.walks_to(&terrain, 0, [grid.index_at(end)].into_iter());

        let jamb = Vec2::new(5.4, 3.0);
        let round_the_jamb = Vec2::new(6.05, 4.85);
        let in_sight = Vec2::new(4.45, 0.45);
        for (start, exact) in [
            (in_sight, in_sight.distance(end)),
            (
                round_the_jamb,
                round_the_jamb.distance(jamb) + jamb.distance(end),
            ),
        ] {
            let walk = walks[mesh.patch_of(grid.index_at(start))];
            assert!(
                (walk - exact).abs() < 0.6 + 0.03 * exact,
                "{walk} for {exact}"
            );
        }
    }
}
