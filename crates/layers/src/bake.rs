//! Bakes the fields that lead to one goal from all the maps that stairs and lifts join to
//! its own.

use crate::eikonal::Seed;
use crate::field::octant_ways;
use crate::grid::TILE;
use crate::portal::Twin;
use crate::shaft::{self, Threshold};
use crate::{
    Field, Heading, Links, MapId, Outline, Portal, Segment, Shaft, Stencil, Terrain, Vec2, eikonal,
};
use rayon::prelude::*;
use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};

/// Routes pay extra for passing nearer to a wall than this, in metres.
const WALL_MARGIN: f32 = 0.45;
/// How much extra: a metre along the wall itself costs this many more.
const WALL_COST: f32 = 4.0;

/// A cell in the goal or next to it, with its exact distance from the goal.
#[derive(Clone, Copy)]
struct GoalCell {
    seed: Seed,
    /// A body fits at the nearest point of the goal.
    admits_body: bool,
}

/// What passing from one map to another costs, as a share of a [`Stub::error`]. If it were free,
/// that error could make a local minimum at the line, where people would step to and fro.
const TOLL: f32 = 0.75;

/// The cells of one storey that lie in the place of another's.
struct Stub {
    from: usize,
    to: usize,
    twins: Vec<Twin>,
    /// Cells of two grids never match exactly, and a gain within this is none.
    error: f32,
    toll: f32,
}

impl Stub {
    fn offers(&self, values: &[Vec<f32>]) -> impl Iterator<Item = Seed> {
        self.twins.iter().map(move |twin| Seed {
            cell: twin.own,
            value: values[self.to][twin.other] + self.toll,
        })
    }
}

/// One map as people of one class find it.
pub struct Storey<'a> {
    pub map: MapId,
    pub terrain: &'a Terrain,
    pub links: &'a Links,
    /// See [`crate::Obstruction::slowness`].
    pub slowness: &'a [f32],
    /// The areas of the doors that are not for them. No goal can be touched there.
    pub barred: Vec<&'a Outline>,
    /// The metres that a metre of its plan counts for in distances, and in the choice of a way.
    pub stretch: f32,
    pub effort: f32,
}

/// The maps that stairs and lifts join to one another.
pub struct Building<'a> {
    pub storeys: Vec<Storey<'a>>,
    pub portals: Vec<Portal>,
    pub shafts: Vec<Shaft>,
}

impl Building<'_> {
    /// A field for each storey. `goal` must lie within the walkable area of `map`. `radius` is that
    /// of the largest body that will follow the fields.
    pub fn bake(&self, map: MapId, goal: &Outline, radius: f32) -> Vec<Field> {
        let Some(home) = self.place_of(map) else {
            return Vec::new();
        };
        if self.storeys[home].links.stencil == Stencil::Octile {
            return self.bake_octile(home, goal);
        }
        let found = goal_cells(&self.storeys[home], goal, radius);
        let seeds: Vec<Seed> = found.iter().map(|found| found.seed).collect();
        // People are led to the part of the goal that they can enter, and not to its edge at a
        // door's jamb.
        let open: Vec<Seed> = found
            .iter()
            .filter(|found| found.admits_body)
            .map(|found| found.seed)
            .collect();
        let by_touch = open.is_empty();
        let shortest = || {
            self.spread(home, &seeds, 0.0, Storey::distances)
                .iter()
                .map(|metres| millimetres(metres))
                .collect::<Vec<_>>()
        };
        let headings = || {
            let seeds = if by_touch { &seeds } else { &open };
            self.headings(
                &self.spread(home, seeds, TOLL, Storey::costs_off_walls),
                home,
                seeds,
                |_, own, values| downhill(own, values),
            )
        };
        let (distances, headings) = rayon::join(shortest, headings);
        let layers = self.storeys.iter().zip(distances.into_iter().zip(headings));
        layers
            .map(|(storey, (distance, heading))| {
                storey.flagged(
                    Field {
                        barriers: storey.links.barriers.clone(),
                        distance,
                        heading,
                        by_touch,
                        tiles: Vec::new(),
                    },
                    storey.map == map,
                )
            })
            .collect()
    }

    /// The path layer of Banerjee, Abukmail and Kraemer. Its value is gamma to the power of this
    /// distance, which also counts any slowness. A goal too thin to hold a cell's centre gets the
    /// cells beside it.
    fn bake_octile(&self, home: usize, goal: &Outline) -> Vec<Field> {
        let Storey { terrain, links, .. } = self.storeys[home];
        let grid = &terrain.grid;
        let is_floor = |index: &usize| terrain.clearance[*index] > 0;
        let mut cells: Vec<usize> = grid
            .cells_inside(goal)
            .map(|cell| grid.index(cell))
            .filter(is_floor)
            .collect();
        if cells.is_empty() {
            let beside = goal_cells(&self.storeys[home], goal, 0.0)
                .into_iter()
                .map(|found| found.seed);
            let nearest = beside
                .clone()
                .map(|seed| seed.value)
                .fold(f32::MAX, f32::min);
            cells.extend(
                beside
                    .filter(|seed| seed.value <= nearest + 0.45 * grid.cell())
                    .map(|seed| seed.cell),
            );
        }
        let seeds: Vec<Seed> = cells
            .into_iter()
            .filter(|&index| links.open[index] != 0)
            .map(|cell| Seed { cell, value: 0.0 })
            .collect();
        let costs = self.spread(home, &seeds, TOLL, |storey, seeds| {
            eikonal::costs(&storey.terrain.grid, storey.links, seeds, |index| {
                storey.cost_of(index)
            })
        });
        let headings = self.headings(&costs, home, &seeds, |cell, _, values| {
            octile_downhill(cell, values)
        });
        let layers = self.storeys.iter().zip(costs).zip(headings);
        layers
            .map(|((storey, costs), heading)| Field {
                barriers: storey.links.barriers.clone(),
                distance: millimetres(&costs),
                heading,
                by_touch: false,
                tiles: Vec::new(),
            })
            .collect()
    }

    fn place_of(&self, map: MapId) -> Option<usize> {
        self.storeys.iter().position(|storey| storey.map == map)
    }

    /// Solves the storey that holds the seeds, and then again and again whichever has a stub or
    /// a lift that offers less than it has, the nearest first. Most are solved once.
    fn spread(
        &self,
        home: usize,
        seeds: &[Seed],
        toll: f32,
        solve: impl Fn(&Storey, &[Seed]) -> Vec<f32>,
    ) -> Vec<Vec<f32>> {
        let stubs = self
            .portals
            .iter()
            .filter(|portal| portal.is_open)
            .filter_map(|portal| {
                let [from, to] = [
                    self.place_of(portal.from.map)?,
                    self.place_of(portal.to.map)?,
                ];
                let mut twins = portal.twins(self.storeys[from].terrain, self.storeys[to].terrain);
                twins.retain(|twin| self.storeys[from].links.open[twin.own] != 0);
                let [own, other] = [from, to].map(|place| &self.storeys[place]);
                let error = own.terrain.grid.cell() + other.terrain.grid.cell();
                Some(Stub {
                    from,
                    to,
                    twins,
                    error,
                    toll: toll * error * own.effort.max(other.effort),
                })
            });
        let stubs: Vec<_> = stubs.collect();
        let mut in_use = vec![false; stubs.len()];
        let unreached = |(place, storey): (usize, &Storey)| {
            if place == home {
                Vec::new()
            } else {
                vec![f32::INFINITY; storey.terrain.grid.layer_len()]
            }
        };
        let mut values: Vec<Vec<f32>> = self.storeys.iter().enumerate().map(unreached).collect();
        let mut thresholds = Threshold::all(&self.shafts, &self.storeys);
        let mut next = Some(home);
        while let Some(place) = next {
            let own = stubs
                .iter()
                .zip(&in_use)
                .filter(|(stub, in_use)| stub.from == place && **in_use);
            let handed = own.flat_map(|(stub, _)| stub.offers(&values));
            let at_lifts = thresholds.iter().filter(|each| each.place == place);
            let all: Vec<Seed> = seeds
                .iter()
                .copied()
                .filter(|_| place == home)
                .chain(handed)
                .chain(at_lifts.flat_map(Threshold::seeds))
                .filter(|seed| seed.value.is_finite())
                .collect();
            values[place] = solve(&self.storeys[place], &all);
            shaft::hand_on(&mut thresholds, place, &values[place]);
            let offer = |stub: &Stub| {
                let better = stub
                    .offers(&values)
                    .filter(|offer| offer.value + stub.error < values[stub.from][offer.cell]);
                better.map(|offer| offer.value).reduce(f32::min)
            };
            let offers: Vec<Option<f32>> = stubs.iter().map(offer).collect();
            let by_lift = thresholds
                .iter()
                .filter_map(|each| Some((each.gain()?, each.place)));
            let best = offers
                .iter()
                .zip(&stubs)
                .filter_map(|(offer, stub)| Some(((*offer)?, stub.from)))
                .chain(by_lift)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            next = best.map(|best| best.1);
            for (number, stub) in stubs.iter().enumerate() {
                in_use[number] |= offers[number].is_some() && Some(stub.from) == next;
            }
        }
        values
    }

    /// The heading layers, where `pick` gives a direction from the size of a cell, its cost and
    /// those round it.
    fn headings(
        &self,
        costs: &[Vec<f32>],
        home: usize,
        seeds: &[Seed],
        pick: impl Fn(f32, f32, &[f32; 8]) -> u16 + Sync,
    ) -> Vec<Vec<u16>> {
        let has_other_ends = !self.portals.is_empty() || !self.shafts.is_empty();
        let layer = |(Storey { terrain, links, .. }, costs): (&Storey, &Vec<f32>)| {
            let heading = |(index, &own): (usize, &f32)| {
                if !own.is_finite() {
                    return 0;
                }
                let values =
                    eikonal::open_values(costs, &terrain.grid.around(index), links.open[index]);
                let is_lowest = has_other_ends && values.iter().all(|&value| value >= own);
                Heading::REACHED
                    | if is_lowest {
                        Heading::LAST
                    } else {
                        pick(terrain.grid.cell(), own, &values)
                    }
            };
            costs
                .par_iter()
                .enumerate()
                .with_min_len(TILE)
                .map(heading)
                .collect()
        };
        let mut layers: Vec<Vec<u16>> = self.storeys.iter().zip(costs).map(layer).collect();
        for seed in seeds {
            layers[home][seed.cell] = Heading::REACHED | Heading::LAST;
        }
        layers
    }
}

impl Storey<'_> {
    #[inline]
    fn cost_of(&self, index: usize) -> f32 {
        self.effort + self.slowness.get(index).copied().unwrap_or(0.0)
    }

    fn distances(storey: &Storey, seeds: &[Seed]) -> Vec<f32> {
        let seeds: Vec<Seed> = seeds
            .iter()
            .map(|&Seed { cell, value }| Seed {
                cell,
                value: value / storey.stretch,
            })
            .collect();
        let mut values = eikonal::distances(&storey.terrain.grid, storey.links, &seeds);
        if storey.stretch != 1.0 {
            values.iter_mut().for_each(|value| *value *= storey.stretch);
        }
        values
    }

    /// The costs of ways that keep off walls, which the headings follow.
    fn costs_off_walls(storey: &Storey, seeds: &[Seed]) -> Vec<f32> {
        eikonal::costs(&storey.terrain.grid, storey.links, seeds, |index| {
            storey.cost_of(index) + wall_cost(storey.terrain.clearance_of(index))
        })
    }

    /// Whether a door keeps someone at `p` from the point `q` of a goal's edge. The two may have
    /// their edges in common.
    fn bars(&self, p: Vec2, q: Vec2) -> bool {
        let step = Segment::new(p, q + (q - p).unit_or(Vec2::ZERO) * 2e-3);
        let is_against = |line: Segment| line.meets(step) && line.along().cross(step.along()) < 0.0;
        self.barred
            .iter()
            .any(|door| door.edges().block(step.a, step.b))
            || self.links.one_way.near(step.bounds()).any(is_against)
    }

    /// Marks the cells near the goal, those in the open, and those that a wall or a barrier may run
    /// through.
    fn flagged(&self, mut field: Field, holds_goal: bool) -> Field {
        let Storey { terrain, links, .. } = self;
        let grid = &terrain.grid;
        let near = ((Field::NEAR + 2.0 * grid.cell()) * self.stretch * 1e3) as u32;
        for ((heading, distance), index) in
            field.heading.iter_mut().zip(&mut field.distance).zip(0..)
        {
            // The corners can carry a distance through a door that no heading leads through.
            if *heading == 0 {
                *distance = Field::UNREACHED;
            }
            *heading |= (u16::from(holds_goal && *distance <= near) * Heading::NEAR)
                | Heading::flags_for(terrain, index);
        }
        for &barrier in links.barriers.all() {
            grid.cells_along(barrier, terrain.half_diagonal(), |cell| {
                field.heading[grid.index(cell)] |= Heading::SPLIT
            });
        }
        field
    }
}

/// The walkable cells in the goal, and then those next to it.
fn goal_cells(storey: &Storey, goal: &Outline, radius: f32) -> Vec<GoalCell> {
    let Storey { terrain, links, .. } = storey;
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
        let nearest = Field::nearest_point(terrain, &links.barriers, goal, p, reach);
        nearest.filter(|&q| !storey.bars(p, q)).map(|q| GoalCell {
            seed: Seed {
                cell: index,
                value: q.distance(p),
            },
            admits_body: terrain.fits(q, radius + 0.005),
        })
    });
    let inside = grid
        .cells_inside(goal)
        .map(|cell| grid.index(cell))
        .filter(walkable);
    inside
        .map(|cell| GoalCell {
            seed: Seed { cell, value: 0.0 },
            admits_body: terrain.clearance_of(cell) > radius,
        })
        .chain(beside)
        .collect()
}

fn millimetres(metres: &[f32]) -> Vec<u32> {
    metres
        .par_iter()
        .with_min_len(8 * TILE)
        .map(|m| {
            if m.is_finite() {
                (m * 1e3 + 0.5) as u32
            } else {
                Field::UNREACHED
            }
        })
        .collect()
}

/// How many more metres a metre counts for at this distance from a wall.
#[inline]
pub(crate) fn wall_cost(clearance: f32) -> f32 {
    let closeness = (1.0 - clearance * (1.0 / WALL_MARGIN)).max(0.0);
    WALL_COST * closeness * closeness
}

/// The direction of the neighbour through which the way is shortest. `cell` is a cell's side.
#[inline]
pub(crate) fn octile_downhill(cell: f32, values: &[f32; 8]) -> u16 {
    let cost = |way: usize| values[way] + if way % 2 == 1 { SQRT_2 * cell } else { cell };
    let best = (1..8).fold(0, |best, way| {
        if cost(way) < cost(best) - 1e-4 {
            way
        } else {
            best
        }
    });
    best as u16 * 128 + (best as u16 % 2) * 127
}

/// The direction of steepest descent. Only the steepest triangle counts, so on a ridge between two
/// equal routes the result is one of them and never the useless average.
#[inline]
pub(crate) fn downhill(own: f32, values: &[f32; 8]) -> u16 {
    let slope = |way: usize| (own - values[way]) * if way % 2 == 1 { FRAC_1_SQRT_2 } else { 1.0 };
    let steepest = (1..8).fold(
        0,
        |best, way| if slope(way) > slope(best) { way } else { best },
    );
    let before = (steepest + 7) % 8;
    let octant = if values[before] < values[(steepest + 1) % 8] {
        before
    } else {
        steepest
    };
    let (axis, diagonal) = octant_ways(octant);
    let along = own - values[axis];
    let aside = values[axis] - values[diagonal];
    let lean = if along > 0.0 {
        (aside / along).clamp(0.0, 1.0)
    } else {
        1.0
    };
    (octant * 128) as u16 + (lean * 127.0 + 0.5) as u16
}
