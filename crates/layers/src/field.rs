//! A goal's layers: how far it is from each cell, and which way to walk.

use crate::grid::{AROUND, TILE};
use crate::{Links, Outline, Rect, Segment, Segments, Stencil, Terrain, Vec2, eikonal};
use rayon::prelude::*;
use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::LazyLock;

/// Routes pay extra for passing nearer to a wall than this, in metres.
const WALL_SHYNESS: f32 = 0.45;
/// How much extra: a metre along the wall itself costs this many more.
const WALL_COST: f32 = 4.0;

/// One cell of the heading layer: a direction in 1,024 steps, and flags.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Heading(u16);

impl Heading {
    const DIRECTION: u16 = 1023;
    const REACHED: u16 = 1 << 10;
    /// Within [`Field::NEAR`] of the goal.
    const NEAR: u16 = 1 << 11;
    /// So near that the goal's own outline gives the direction.
    const LAST: u16 = 1 << 12;
    /// A wall or barrier may run through the cell, so its value may not hold for every point in it.
    const SPLIT: u16 = 1 << 13;

    #[inline]
    pub fn reaches_goal(self) -> bool {
        self.0 & Heading::REACHED != 0
    }

    #[inline]
    pub fn is_near_goal(self) -> bool {
        self.0 & Heading::NEAR != 0
    }

    /// The way to walk, unless the goal is out of reach or is the next thing ahead.
    #[inline]
    pub fn direction(self) -> Option<Vec2> {
        (self.0 & (Heading::REACHED | Heading::LAST) == Heading::REACHED)
            .then(|| DIRECTIONS[usize::from(self.0 & Heading::DIRECTION)])
    }
}

/// Direction `octant * 128 + n` leans from the octant's axis toward its diagonal by a tangent of n / 127.
static DIRECTIONS: LazyLock<[Vec2; 1024]> = LazyLock::new(|| {
    std::array::from_fn(|code| {
        let (axis, diagonal) = octant_ways(code / 128);
        let [axis, diagonal] = [axis, diagonal].map(|way| Vec2::new(AROUND[way].0 as f32, AROUND[way].1 as f32));
        (axis + (diagonal - axis) * ((code % 128) as f32 / 127.0)).unit_or(axis)
    })
});

/// The straight and the diagonal neighbour that bound an octant.
fn octant_ways(octant: usize) -> (usize, usize) {
    (((octant + 1) & !1) % 8, octant | 1)
}

/// The layers that lead bodies of one size to one goal.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Field {
    /// Lines across the gaps that are too narrow.
    pub barriers: Segments,
    /// Millimetres along the shortest way, or [`Field::UNREACHED`].
    pub distance: Vec<u32>,
    /// [`Heading`]s. They follow a way that keeps off walls, and so is a little longer than the shortest.
    pub heading: Vec<u16>,
    /// No body's centre can get into the goal, so touching it must do.
    pub by_touch: bool,
}

impl Field {
    pub const UNREACHED: u32 = u32::MAX;
    /// In metres: more than any one step, so that arrivals need only be looked for this near.
    pub const NEAR: f32 = 1.5;

    /// `goal` must lie within the walkable area. `radius` is that of the largest body that will follow the field.
    /// `slowness` is that of an [`crate::Obstruction`].
    pub fn bake(terrain: &Terrain, links: &Links, goal: &Outline, radius: f32, slowness: &[f32]) -> Field {
        let extra = |index: usize| slowness.get(index).copied().unwrap_or(0.0);
        if links.stencil == Stencil::Octile {
            return Field::bake_octile(terrain, links, goal, extra);
        }
        let grid = &terrain.grid;
        let found = seeds(terrain, links, goal, radius);
        let seeds: Vec<(u32, f32)> = found.iter().map(|seed| seed.0).collect();
        // People are led to the part of the goal that they can enter, and not to its edge at a door's jamb.
        let open: Vec<(u32, f32)> = found.iter().filter(|seed| seed.1).map(|seed| seed.0).collect();
        let by_touch = open.is_empty();
        let shortest = || millimetres(&eikonal::distances(grid, links, &seeds));
        let (mut distance, mut heading): (Vec<u32>, _) =
            rayon::join(shortest, || headings(terrain, links, if by_touch { &seeds } else { &open }, extra));

        let near = ((Field::NEAR + 2.0 * grid.cell()) * 1e3) as u32;
        let split = (terrain.half_diagonal() * 1e3) as u16;
        for ((heading, distance), &clearance) in heading.iter_mut().zip(&mut distance).zip(&terrain.clearance) {
            // The corners can carry a distance through a door that no heading leads through.
            if *heading == 0 {
                *distance = Field::UNREACHED;
            }
            *heading |=
                (u16::from(*distance <= near) * Heading::NEAR) | (u16::from(clearance <= split) * Heading::SPLIT);
        }
        for &barrier in links.barriers.all() {
            grid.cells_along(barrier, terrain.half_diagonal(), |cell| heading[grid.index(cell)] |= Heading::SPLIT);
        }
        Field { barriers: links.barriers.clone(), distance, heading, by_touch }
    }

    /// The path layer of Banerjee, Abukmail and Kraemer. Its value is gamma to the power of this distance, which
    /// also counts any slowness. A goal too thin to hold a cell's centre gets the cells beside it.
    fn bake_octile(terrain: &Terrain, links: &Links, goal: &Outline, extra: impl Fn(usize) -> f32) -> Field {
        let grid = &terrain.grid;
        let is_floor = |index: &usize| terrain.clearance[*index] > 0;
        let mut cells: Vec<usize> = grid.cells_inside(goal).map(|cell| grid.index(cell)).filter(is_floor).collect();
        if cells.is_empty() {
            let beside = seeds(terrain, links, goal, 0.0).into_iter().map(|seed| seed.0);
            let nearest = beside.clone().map(|seed| seed.1).fold(f32::MAX, f32::min);
            cells.extend(beside.filter(|seed| seed.1 <= nearest + 0.45 * grid.cell()).map(|seed| seed.0 as usize));
        }
        let seeds: Vec<(u32, f32)> =
            cells.into_iter().filter(|&index| links.open[index] != 0).map(|index| (index as u32, 0.0)).collect();
        let costs = eikonal::costs(grid, links, &seeds, |index| 1.0 + extra(index));
        let heading = directions(terrain, links, &costs, &seeds, |_, values| {
            let cost = |way: usize| values[way] + if way % 2 == 1 { SQRT_2 * grid.cell() } else { grid.cell() };
            let best = (1..8).fold(0, |best, way| if cost(way) < cost(best) - 1e-4 { way } else { best });
            if best % 2 == 0 { best as u16 * 128 } else { best as u16 * 128 + 127 }
        });
        Field { barriers: links.barriers.clone(), distance: millimetres(&costs), heading, by_touch: false }
    }

    /// The index of the cell that speaks for the walkable point `p`: its own, or the nearest in plain sight.
    #[inline]
    pub fn index_for(&self, terrain: &Terrain, p: Vec2) -> usize {
        let index = terrain.grid.index_at(p);
        if self.heading[index] & Heading::SPLIT == 0 { index } else { self.nearest_in_sight(terrain, p) }
    }

    #[cold]
    fn nearest_in_sight(&self, terrain: &Terrain, p: Vec2) -> usize {
        let grid = &terrain.grid;
        let mut best = (f32::INFINITY, 0);
        for cell in grid.cells_in(Rect::around(p, 2.0 * grid.cell())) {
            let (index, centre) = (grid.index(cell), grid.centre(cell));
            if self.distance[index] != Field::UNREACHED
                && centre.distance(p) < best.0
                && !terrain.walls().block(p, centre)
                && !self.barriers.block(p, centre)
            {
                best = (centre.distance(p), index);
            }
        }
        best.1
    }

    #[inline]
    pub fn heading_at(&self, terrain: &Terrain, p: Vec2) -> Heading {
        Heading(self.heading[self.index_for(terrain, p)])
    }

    #[inline]
    pub fn heading_of(&self, index: usize) -> Heading {
        Heading(self.heading[index])
    }

    /// The way from `p` in short pieces, and one more into the goal.
    pub fn way_from(&self, terrain: &Terrain, mut p: Vec2, stencil: Stencil) -> impl Iterator<Item = Segment> {
        let (cell, mut last) = (terrain.grid.cell(), None);
        let hops = std::iter::from_fn(move || {
            let direction = self.heading_at(terrain, p).direction();
            let hop = match (direction, stencil) {
                (None, _) => last.take()? * (2.0 * cell + 0.5),
                (Some(way), Stencil::Octile) => way * (cell / way.x.abs().max(way.y.abs())),
                (Some(way), Stencil::AnyAngle) => way * (0.5 * terrain.clear_for(p)).clamp(0.5 * cell, 1.0),
            };
            (last, p) = (direction, p + hop);
            Some(Segment::new(p - hop, p))
        });
        hops.take(20_000)
    }

    /// The walking distance from the walkable point `p` in metres, if the goal can be reached.
    pub fn distance_at(&self, terrain: &Terrain, p: Vec2) -> Option<f32> {
        let grid = &terrain.grid;
        let index = self.index_for(terrain, p);
        let own = self.distance_of(index)?;
        // Carry the cell's value to the point along the local slope, taken from the lower neighbour on each axis.
        let (centre, around) = (grid.centre(grid.cell_of(index)), grid.around(index));
        let drop = |way: usize| {
            let drop = own - self.distance_of(around[way]).unwrap_or(own);
            if drop > 0.0 && drop < 1.1 * grid.cell() { drop / grid.cell() } else { 0.0 }
        };
        let slope = |up: usize, down: usize| if drop(up) > drop(down) { -drop(up) } else { drop(down) };
        Some((own + Vec2::new(slope(0, 4), slope(2, 6)).dot(p - centre)).max(0.0))
    }

    /// The walking distance from a cell's centre in metres, if the goal can be reached.
    #[inline]
    pub fn distance_of(&self, index: usize) -> Option<f32> {
        (self.distance[index] != Field::UNREACHED).then(|| self.distance[index] as f32 * 1e-3)
    }

    /// The nearest point of `goal` that can be walked to from `p` in a straight line of at most `range`.
    pub fn nearest_point(terrain: &Terrain, barriers: &Segments, goal: &Outline, p: Vec2, range: f32) -> Option<Vec2> {
        goal.edges().nearest_where(p, range, |q| {
            // The goal's edge may lie on a wall, so stop just short of it.
            let short = q + (p - q).unit_or(Vec2::ZERO) * 2e-3;
            terrain.in_sight(p, short) && !barriers.block(p, short)
        })
    }
}

/// The cells in the goal and those next to it, each with its exact distance, and whether a body fits where it is
/// nearest.
fn seeds(terrain: &Terrain, links: &Links, goal: &Outline, radius: f32) -> Vec<((u32, f32), bool)> {
    let grid = &terrain.grid;
    let reach = 1.5 * grid.cell();
    let walkable = |index: &usize| links.open[*index] != 0;
    let mut rim = Vec::new();
    for &edge in goal.edges().all() {
        grid.cells_along(edge, reach, |cell| rim.push(grid.index(cell)));
    }
    rim.sort_unstable();
    rim.dedup();
    let beside = rim.into_iter().filter(walkable).filter_map(|index| {
        let p = grid.centre(grid.cell_of(index));
        Field::nearest_point(terrain, &links.barriers, goal, p, reach)
            .map(|q| ((index as u32, q.distance(p)), terrain.fits(q, radius + 0.005)))
    });
    let inside = grid.cells_inside(goal).map(|cell| grid.index(cell)).filter(walkable);
    inside.map(|index| ((index as u32, 0.0), terrain.clearance_of(index) > radius)).chain(beside).collect()
}

fn millimetres(metres: &[f32]) -> Vec<u32> {
    metres
        .par_iter()
        .with_min_len(8 * TILE)
        .map(|m| if m.is_finite() { (m * 1e3 + 0.5) as u32 } else { Field::UNREACHED })
        .collect()
}

fn headings(terrain: &Terrain, links: &Links, seeds: &[(u32, f32)], extra: impl Fn(usize) -> f32) -> Vec<u16> {
    let costs = eikonal::costs(&terrain.grid, links, seeds, |index| {
        let closeness = (1.0 - terrain.clearance_of(index) * (1.0 / WALL_SHYNESS)).max(0.0);
        1.0 + WALL_COST * closeness * closeness + extra(index)
    });
    directions(terrain, links, &costs, seeds, downhill)
}

/// The heading layer, where `pick` gives a direction from a cell's cost and those round it.
fn directions(
    terrain: &Terrain,
    links: &Links,
    costs: &[f32],
    seeds: &[(u32, f32)],
    pick: impl Fn(f32, &[f32; 8]) -> u16 + Sync,
) -> Vec<u16> {
    let mut heading: Vec<u16> = (costs.par_iter().enumerate().with_min_len(TILE))
        .map(|(index, &own)| match own.is_finite() {
            true => {
                Heading::REACHED
                    | pick(own, &eikonal::open_values(costs, &terrain.grid.around(index), links.open[index]))
            }
            false => 0,
        })
        .collect();
    seeds.iter().for_each(|&(index, _)| heading[index as usize] = Heading::REACHED | Heading::LAST);
    heading
}

/// The direction of steepest descent. Only the steepest triangle counts, so on a ridge between two equal routes
/// the result is one of them and never the useless average.
#[inline]
fn downhill(own: f32, values: &[f32; 8]) -> u16 {
    let slope = |way: usize| (own - values[way]) * if way % 2 == 1 { FRAC_1_SQRT_2 } else { 1.0 };
    let steepest = (1..8).fold(0, |best, way| if slope(way) > slope(best) { way } else { best });
    let before = (steepest + 7) % 8;
    let octant = if values[before] < values[(steepest + 1) % 8] { before } else { steepest };
    let (axis, diagonal) = octant_ways(octant);
    let (along, aside) = (own - values[axis], values[axis] - values[diagonal]);
    let lean = if along > 0.0 { (aside / along).clamp(0.0, 1.0) } else { 1.0 };
    (octant * 128) as u16 + (lean * 127.0 + 0.5) as u16
}
