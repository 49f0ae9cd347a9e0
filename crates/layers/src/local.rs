//! Local fields: the way through one room to one of its openings, or to a goal in it.

use crate::bake::{downhill, octile_downhill, wall_cost};
use crate::eikonal::{self, Seed};
use crate::grid::TILE;
use crate::rooms::Threshold;
use crate::{Field, Heading, Links, Stencil, Terrain};

/// A cramped cell of a threshold counts as this many metres along its wall.
const THRESHOLD_DEPTH: f32 = 0.4;

/// Where a local field leads.
#[derive(Clone, Copy)]
pub enum LocalEnd<'a> {
    Across(&'a Threshold),
    /// These cells, in which the goal's own field ends.
    Goal(&'a Field, &'a [usize]),
}

/// One room as bodies of one size find it.
#[derive(Clone, Copy)]
pub struct LocalRoom<'a> {
    pub terrain: &'a Terrain,
    pub links: &'a Links,
    /// See [`crate::Obstruction::slowness`].
    pub slowness: &'a [f32],
    /// For each block of the grid, the factor by which smoke raises the cost of a metre; or empty.
    pub factors: &'a [f32],
    /// The room of each cell of the map, and this one's number there.
    pub raster: &'a [u16],
    pub number: u16,
}

impl LocalRoom<'_> {
    /// The field holds only the tiles that it reaches. Its distances count any slowness.
    /// This runs on the calling thread alone.
    pub fn bake(&self, end: LocalEnd) -> Field {
        let seeds = self.seeds(end);
        let distances = self.solve(&seeds, |_| 0.0);
        let off_walls = (self.links.stencil == Stencil::AnyAngle).then(|| {
            let at_wall = |index: usize| wall_cost(self.terrain.clearance_of(index));
            let mut seeds = seeds.clone();
            if matches!(end, LocalEnd::Across(_)) {
                for seed in &mut seeds {
                    seed.value += THRESHOLD_DEPTH * at_wall(seed.cell);
                }
            }
            self.solve(&seeds, at_wall)
        });
        let mut field = self.field_of(&distances, off_walls.as_ref().unwrap_or(&distances));
        match end {
            LocalEnd::Across(threshold) => {
                let through = Heading::code_of(threshold.through);
                for seed in &seeds {
                    let place = field.place_of(seed.cell);
                    field.heading[place] = field.heading[place] & !Heading::DIRECTION | through;
                }
            }
            LocalEnd::Goal(whole, _) => self.mark_goal(&mut field, whole, &seeds),
        }
        field
    }

    fn seeds(&self, end: LocalEnd) -> Vec<Seed> {
        let mut seeds: Vec<Seed> = match end {
            LocalEnd::Across(threshold) => {
                let beyond = threshold.steps.iter().map(|step| step.to);
                beyond.map(|cell| Seed { cell, value: 0.0 }).collect()
            }
            LocalEnd::Goal(whole, cells) => {
                let seed = |&cell: &usize| {
                    Some(Seed {
                        cell,
                        value: whole.distance_of(cell)?,
                    })
                };
                cells.iter().filter_map(seed).collect()
            }
        };
        seeds.retain(|seed| self.links.inward_ways()[seed.cell] != 0);
        seeds
    }

    fn solve(&self, seeds: &[Seed], extra: impl Fn(usize) -> f32) -> Vec<f32> {
        let slowness = |index: usize| self.slowness.get(index).copied().unwrap_or(0.0);
        let grid = &self.terrain.grid;
        let cost = |index: usize| 1.0 + slowness(index) + extra(index);
        let is_within = |index: usize| self.raster[index] == self.number;
        if self.factors.is_empty() {
            return eikonal::costs_within(grid, self.links, seeds, cost, is_within);
        }
        let raised = |index: usize| cost(index) * self.factors[grid.block_of(index)];
        eikonal::steep_costs_within(grid, self.links, seeds, raised, is_within)
    }

    /// The headings lead down `costs`.
    fn field_of(&self, distances: &[f32], costs: &[f32]) -> Field {
        let grid = &self.terrain.grid;
        let mut field = Field {
            barriers: self.links.barriers.clone(),
            distance: vec![Field::UNREACHED; TILE],
            heading: vec![0; TILE],
            by_touch: false,
            tiles: vec![0; distances.len() / TILE],
        };
        for (slot, tile) in distances.chunks(TILE).enumerate().skip(1) {
            if !tile
                .iter()
                .fold(false, |any, value| any | value.is_finite())
            {
                continue;
            }
            field.tiles[slot] = (field.distance.len() / TILE) as u32;
            for (&metres, index) in tile.iter().zip(slot * TILE..) {
                let flags = Heading::flags_for(self.terrain, index);
                if metres.is_finite() {
                    field.distance.push((metres * 1e3 + 0.5) as u32);
                    field
                        .heading
                        .push(flags | Heading::REACHED | self.direction_at(costs, index));
                } else {
                    field.distance.push(Field::UNREACHED);
                    field.heading.push(flags);
                }
            }
        }
        for &barrier in self.links.barriers.all() {
            grid.cells_along(barrier, self.terrain.half_diagonal(), |cell| {
                let place = field.place_of(grid.index(cell));
                field.heading[place] |= u16::from(place >= TILE) * Heading::SPLIT;
            });
        }
        field
    }

    #[inline]
    fn direction_at(&self, costs: &[f32], index: usize) -> u16 {
        let grid = &self.terrain.grid;
        let values = eikonal::open_values(costs, &grid.around(index), self.links.open[index]);
        match self.links.stencil {
            Stencil::AnyAngle => downhill(costs[index], &values),
            Stencil::Octile => octile_downhill(grid.cell(), &values),
        }
    }

    fn mark_goal(&self, field: &mut Field, whole: &Field, seeds: &[Seed]) {
        field.by_touch = whole.by_touch;
        for seed in seeds {
            let place = field.place_of(seed.cell);
            field.heading[place] |= Heading::LAST;
        }
        for (slot, &own) in field.tiles.iter().enumerate().filter(|(_, own)| **own != 0) {
            let headings = &mut field.heading[own as usize * TILE..][..TILE];
            for (heading, whole) in headings.iter_mut().zip(&whole.heading[slot * TILE..]) {
                *heading |= whole & Heading::NEAR;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::two_rooms;
    use crate::{Rooms, Segment, Vec2};

    #[test]
    fn a_local_field_leads_across_its_threshold_and_keeps_to_its_room() {
        let terrain = two_rooms();
        let links = Links::new(&terrain, Vec::new(), Stencil::AnyAngle);
        let door = Segment::new(Vec2::new(5.2, 2.0), Vec2::new(5.2, 3.0));
        let rooms = Rooms::new(&terrain, &links, &[door], 2);
        let room = LocalRoom {
            terrain: &terrain,
            links: &links,
            slowness: &[],
            factors: &[],
            raster: &rooms.raster,
            number: 0,
        };
        let field = room.bake(LocalEnd::Across(&Threshold::new(&terrain, &links, door)));

        let straight = field.distance_at(&terrain, Vec2::new(1.0, 2.5)).unwrap();
        assert!((straight - 4.25).abs() < 0.02, "{straight}");
        assert_eq!(field.distance_at(&terrain, Vec2::new(8.0, 2.5)), None);
        let mut way = field.way_from(&terrain, Vec2::new(4.5, 0.5), Stencil::AnyAngle);
        assert!(way.any(|hop| hop.meets(door)));
    }
}
