//! Which cell one person wants: the one of the nine with the greatest product of all layers (equation 1). The
//! product is taken as a sum of logarithms, since the path layer's gamma^d would underflow.

use super::Board;
use crate::body::{Body, Intent};
use crate::occupancy::{FIXED, tag};
use crate::random::mix;
use std::f32::consts::{FRAC_1_SQRT_2, LN_2, SQRT_2};
use throng_bundle::GridModel;
use throng_layers::{AROUND, Cell, Vec2};

/// The least value of an author's layer, whose logarithm must be finite.
const FLOOR: f32 = 1e-6;

/// Of the move in this direction, in cells.
fn length(way: usize) -> f32 {
    if way.is_multiple_of(2) { 1.0 } else { SQRT_2 }
}

fn toward(way: usize) -> Vec2 {
    Vec2::new(AROUND[way].0 as f32, AROUND[way].1 as f32)
        * if way.is_multiple_of(2) {
            1.0
        } else {
            FRAC_1_SQRT_2
        }
}

/// How many of the lowest three bits of each of three rows of five are set.
#[inline]
fn neighbours(bits: u32) -> f32 {
    const ONES: [u8; 8] = [0, 1, 1, 2, 1, 2, 2, 3];
    f32::from(
        ONES[bits as usize & 7] + ONES[bits as usize >> 5 & 7] + ONES[bits as usize >> 10 & 7],
    )
}

/// Of the ways in `allowed`, the one with the greatest value above `least`. It has no branches, which would be
/// guessed wrong half of the time.
#[inline]
fn greatest(values: &[f32; 8], allowed: u8, least: f32) -> Option<usize> {
    // Whole numbers in the order of the values, with the way in the lowest bits.
    let key =
        |value: f32| (value.to_bits() ^ ((value.to_bits() as i32 >> 31) as u32 | 1 << 31)) & !15;
    let keys = (0..8).map(|way| (key(values[way]) | way as u32) * u32::from(allowed >> way & 1));
    Some(keys.fold(key(least) | 8, u32::max) as usize & 15).filter(|&way| way < 8)
}

impl Board<'_> {
    /// Whether doors and hazards allow a step to a neighbouring cell.
    #[inline]
    pub(super) fn may_step(&self, body: &Body, to: Vec2) -> bool {
        let (surroundings, from) = (self.surroundings, body.position);
        !self.bundle.scenario.obstacles.can_block()
            || (surroundings
                .enters_core(self.bundle, body.map, from, to)
                .is_none()
                && !surroundings
                    .shut_to(self.bundle, body, from.distance(to))
                    .any(|door| door.area.edges().block(from, to)))
    }

    #[inline]
    fn is_free(&self, body: &Body, index: usize) -> bool {
        self.occupancy.admits(body, index, self.clock.steps)
    }

    /// The index of the cell wanted, and whether its holder is asked to change places.
    #[inline]
    pub(super) fn choose(&self, body: &mut Body, random: u64) -> Option<(usize, bool)> {
        let (bundle, surroundings) = (self.bundle, self.surroundings);
        let grid = &bundle.terrains.raw[body.map as usize].grid;
        match self.intent_of(body) {
            Intent::Ahead | Intent::Wander => self.drifted(body).map(|cell| (cell, false)),
            Intent::Follow(route)
                if bundle.scenario.routes.raw[route as usize].map
                    == throng_bundle::MapId(body.map) =>
            {
                let (field, own) = (
                    surroundings.field_for(bundle, route, body),
                    self.index_of(body),
                );
                if field.distance_of(own).is_none() {
                    return self.best(body, random, None::<fn(Cell, usize) -> f32>);
                }
                body.arrived = self.ends_way(body, own);
                // A cell with no way from it holds the greatest distance of all.
                self.best(
                    body,
                    random,
                    Some(|_, index: usize| field.distance[index] as f32 * 1e-3),
                )
                .filter(|_| !body.arrived)
            }
            Intent::Toward(point) if grid.cell_at(point) != grid.cell_at(body.position) => {
                let goal = (
                    (point.x / grid.cell()).floor() as i32,
                    (point.y / grid.cell()).floor() as i32,
                );
                let octile = |(x, y): Cell| {
                    (x.abs().max(y.abs()) as f32 + (SQRT_2 - 1.0) * x.abs().min(y.abs()) as f32)
                        * grid.cell()
                };
                self.best(
                    body,
                    random,
                    Some(|cell: Cell, _| octile((cell.0 - goal.0, cell.1 - goal.1))),
                )
            }
            _ => self.best(body, random, None::<fn(Cell, usize) -> f32>),
        }
    }

    /// One who walks by heading keeps an exact position as a drift from the cell's centre, and follows it.
    fn drifted(&self, body: &mut Body) -> Option<usize> {
        let grid = &self.bundle.terrains.raw[body.map as usize].grid;
        let (own, half) = (grid.cell_at(body.position), 0.5 * grid.cell());
        let [x, y] = [body.drift.x, body.drift.y].map(|drift| {
            if drift.abs() > half {
                drift.signum() as i32
            } else {
                0
            }
        });
        let open = self.links[body.map as usize].open_ways(grid.index(own));
        let is_possible = |step: &Cell| {
            let cell = (own.0 + step.0, own.1 + step.1);
            AROUND
                .iter()
                .position(|way| way == step)
                .is_some_and(|way| open >> way & 1 == 1)
                && self.is_free(body, grid.index(cell))
                && self.may_step(body, grid.centre(cell))
        };
        let step = [(x, y), (x, 0), (0, y)].into_iter().find(is_possible);
        if step != Some((x, y)) {
            (body.drift, body.hindered) = (
                Vec2::new(
                    body.drift.x.clamp(-1.01 * half, 1.01 * half),
                    body.drift.y.clamp(-1.01 * half, 1.01 * half),
                ),
                true,
            );
        }
        step.map(|step| grid.index((own.0 + step.0, own.1 + step.1)))
    }

    /// The logarithm of the hazards' and the author's layers.
    #[inline]
    fn extra(&self, body: &Body, p: Vec2, is_led: bool) -> f32 {
        let (bundle, mut sum) = (self.bundle, 0.0);
        for patch in self
            .surroundings
            .hazards_on(body.map)
            .filter(|patch| !(is_led && patch.reroute))
        {
            sum += patch
                .distance_within(bundle, p, patch.outer)
                .map_or(0.0, |distance| {
                    patch.log_value(distance, [patch.inner, patch.outer])
                });
        }
        for layer in bundle.scenario.agents.raw[body.agent as usize]
            .attractions
            .iter()
            .map(|&index| &bundle.scenario.attractions.raw[index.0 as usize])
        {
            if is_led
                && bundle.rasters.raw[layer.raster.0 as usize].map == throng_bundle::MapId(body.map)
            {
                sum += layer.weight
                    * libm::logf(
                        (f32::from(bundle.raster_at(layer.raster, p)) / f32::from(u16::MAX))
                            .max(FLOOR),
                    );
            }
        }
        sum
    }

    /// `path` gives the metres left from a cell. Without it the person has nowhere to go, and moves only from a hazard.
    #[inline]
    fn best(
        &self,
        body: &mut Body,
        random: u64,
        path: Option<impl Fn(Cell, usize) -> f32>,
    ) -> Option<(usize, bool)> {
        let grid = &self.bundle.terrains.raw[body.map as usize].grid;
        let (own, size) = (grid.cell_at(body.position), grid.cell());
        let own_index = grid.index(own);
        let here = match &path {
            Some(path) => path(own, own_index),
            None if self.surroundings.shy(self.bundle, body, Vec2::ZERO) == Vec2::ZERO => {
                return None;
            }
            None => 0.0,
        };
        let GridModel {
            progress, patience, ..
        } = self.bundle.scenario.models.grid;
        let (is_impatient, around) = (body.gait[1] > patience, grid.around(own_index));
        let crowd = if is_impatient {
            0
        } else {
            self.occupancy.crowd_round(grid, body, own_index)
        };
        let mut free = (0..8).fold(0, |free, way| {
            free | u8::from(self.is_free(body, around[way])) << way
        });
        // Equation 2: a half for each neighbour of the cell.
        let crowding = |(x, y): Cell| neighbours(crowd >> ((y + 1) * 5 + x + 1)) * LN_2;

        // Each value is discounted by the time of the move, which is 1 for staying (section 3.2). Staying wins a tie.
        let mut staying = 1e-2 - if path.is_some() { progress } else { 0.0 };
        let (open, noise) = (
            self.links[body.map as usize].open_ways(own_index),
            mix(random, 0).to_le_bytes(),
        );
        let (mut values, per_metre) = ([0.0; 8], 1.0 / size);
        for way in 0..8 {
            let cell = (own.0 + AROUND[way].0, own.1 + AROUND[way].1);
            let cost = path.as_ref().map_or(0.0, |path| {
                (path(cell, around[way]) - here) * per_metre + length(way)
            });
            // Distances are whole millimetres, so ties are settled by more than that.
            values[way] = f32::from(noise[way]) * (8e-3 / 255.0) - progress * cost;
        }
        if self.bundle.scenario.obstacles.can_block()
            || !self.bundle.scenario.attractions.is_empty()
        {
            staying += self.extra(body, body.position, path.is_some());
            for way in (0..8).filter(|way| open >> way & 1 == 1) {
                let to = grid.centre((own.0 + AROUND[way].0, own.1 + AROUND[way].1));
                values[way] += self.extra(body, to, path.is_some());
                free &= !(u8::from(!self.may_step(body, to)) << way);
            }
        }
        // The leader of a group is a moving patch.
        let pull = self.parties.pull(body);
        if pull != Vec2::ZERO {
            (0..8).for_each(|way| values[way] += progress * pull.dot(toward(way)) * length(way));
        }
        let mut products = values;
        (0..8).for_each(|way| products[way] -= crowding(AROUND[way]));

        if let Some(way) = greatest(&products, open & free, staying - crowding((0, 0))) {
            body.facing = toward(way);
            return Some((around[way], false));
        }
        (body.gait[1], body.hindered) = (body.gait[1] + self.clock.step as f32, true);
        let way = greatest(&values, open, staying)?;
        body.facing = toward(way);
        if !is_impatient || !self.clock.steps.is_multiple_of(self.glance) {
            return None;
        }
        match self.occupancy.holder(body.map, around[way])? {
            holder if holder == tag(body) && matches!(body.intent, Intent::Follow(_)) => None,
            // Round someone who will not budge, by any way that is free.
            FIXED => {
                let aside = (way + [2, 6, 3, 5][(random >> 2) as usize & 3]) % 8;
                let to = body.position + toward(aside) * (length(aside) * size);
                (open >> aside & 1 == 1
                    && self.is_free(body, around[aside])
                    && self.may_step(body, to))
                .then_some((around[aside], false))
            }
            _ => self
                .may_step(body, body.position + toward(way) * (length(way) * size))
                .then_some((around[way], true)),
        }
    }
}
