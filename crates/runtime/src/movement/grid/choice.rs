//! Which cell one person wants: of the nine round them, the one with the greatest product of all
//! layers (equation 1). The product is taken as a sum of logarithms, since the path layer's
//! gamma^d would underflow.
//!
//! A *way* is one of the eight directions of [`AROUND`].
//! A set of ways is a byte with a bit for each.

use super::board::{Board, Pawn};
use crate::movement::occupancy::{FIXED, tag};
use crate::people::{Aim, PersonRef};
use crate::random::mix;
use crate::surroundings::turned;
use std::f32::consts::{FRAC_1_SQRT_2, LN_2, SQRT_2};
use throng_bundle::GridModel;
use throng_layers::{AROUND, Cell, Vec2};

/// The least value of an author's layer, whose logarithm must be finite.
const FLOOR: f32 = 1e-6;

/// The path layer of someone who has nowhere to go.
const NO_PATH: Option<fn(Cell, usize) -> f32> = None;

#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub cell: usize,
    /// The cell is held, and its holder is asked to change places.
    pub is_swap: bool,
}

impl Wanted {
    fn free(cell: usize) -> Wanted {
        Wanted {
            cell,
            is_swap: false,
        }
    }
}

/// The length of a move, in cells.
fn length(way: usize) -> f32 {
    if way.is_multiple_of(2) { 1.0 } else { SQRT_2 }
}

fn direction(way: usize) -> Vec2 {
    let (x, y) = AROUND[way];
    Vec2::new(x as f32, y as f32)
        * if way.is_multiple_of(2) {
            1.0
        } else {
            FRAC_1_SQRT_2
        }
}

fn beside(cell: Cell, way: usize) -> Cell {
    (cell.0 + AROUND[way].0, cell.1 + AROUND[way].1)
}

/// Equation 2 as minus its logarithm: a half for each neighbour of the cell at this offset.
/// `crowd` has a bit for each of five by five cells.
#[inline]
fn crowding(crowd: u32, (x, y): Cell) -> f32 {
    const ONES: [u8; 8] = [0, 1, 1, 2, 1, 2, 2, 3];
    let bits = (crowd >> ((y + 1) * 5 + x + 1)) as usize;
    f32::from(ONES[bits & 7] + ONES[bits >> 5 & 7] + ONES[bits >> 10 & 7]) * LN_2
}

/// Of the ways in `allowed`, the one with the greatest value above `least`.
/// It has no branches, which would be mispredicted half of the time.
#[inline]
fn greatest(values: &[f32; 8], allowed: u8, least: f32) -> Option<usize> {
    // A key is a whole number in the order of the values, with the way in its lowest bits.
    let key =
        |value: f32| (value.to_bits() ^ ((value.to_bits() as i32 >> 31) as u32 | 1 << 31)) & !15;
    let keys = (0..8).map(|way| (key(values[way]) | way as u32) * u32::from(allowed >> way & 1));
    Some(keys.fold(key(least) | 8, u32::max) as usize & 15).filter(|&way| way < 8)
}

impl Board<'_> {
    #[inline]
    pub(super) fn choose(&self, pawn: &mut Pawn, random: u64) -> Option<Wanted> {
        let grid = self.grid(pawn.body);
        match self.aim_of(pawn.person()) {
            Aim::Ahead | Aim::Wander => self.follow_drift(pawn).map(Wanted::free),
            Aim::Follow(route) if self.world.route_of(pawn.person()).is_some() => {
                let field = self.world.field_for(route, pawn.person());
                let own = self.cell_of(pawn.body);
                if field.distance_of(own).is_none() {
                    return self.best(pawn, random, NO_PATH);
                }
                pawn.body.arrived = self.is_in_goal(pawn.person(), own);
                // A cell with no way from it holds the greatest distance of all.
                let path = |_, index: usize| field.distance[field.place_of(index)] as f32 * 1e-3;
                self.best(pawn, random, Some(path))
                    .filter(|_| !pawn.body.arrived)
            }
            Aim::Toward(point) if grid.cell_at(point) != grid.cell_at(pawn.body.position) => {
                let [x, y] = [point.x, point.y].map(|metres| (metres / grid.cell()).floor() as i32);
                let path = |cell: Cell, _| {
                    let across = (cell.0 - x).abs();
                    let up = (cell.1 - y).abs();
                    (across.max(up) as f32 + (SQRT_2 - 1.0) * across.min(up) as f32) * grid.cell()
                };
                self.best(pawn, random, Some(path))
            }
            _ => self.best(pawn, random, NO_PATH),
        }
    }

    /// Someone who walks by their facing steps to the cell that they have drifted into.
    fn follow_drift(&self, pawn: &mut Pawn) -> Option<usize> {
        let grid = self.grid(pawn.body);
        let own = grid.cell_at(pawn.body.position);
        let half = 0.5 * grid.cell();
        let drift = pawn.stride.drift;
        let [x, y] = [drift.x, drift.y].map(|part| {
            if part.abs() > half {
                part.signum() as i32
            } else {
                0
            }
        });
        let open = self.layers.links[pawn.body.map].open_ways(grid.index(own));
        let is_possible = |step: &Cell| {
            let cell = (own.0 + step.0, own.1 + step.1);
            AROUND
                .iter()
                .position(|way| way == step)
                .is_some_and(|way| open >> way & 1 == 1)
                && self.is_free(pawn, grid.index(cell))
                && self.may_step(pawn.person(), grid.centre(cell))
        };
        let step = [(x, y), (x, 0), (0, y)].into_iter().find(is_possible);
        if step != Some((x, y)) {
            let limit = |part: f32| part.clamp(-1.01 * half, 1.01 * half);
            pawn.stride.drift = Vec2::new(limit(drift.x), limit(drift.y));
            pawn.body.hindered = true;
        }
        step.map(|step| grid.index((own.0 + step.0, own.1 + step.1)))
    }

    /// The logarithm of the hazards' and the author's layers at a point.
    #[inline]
    fn other_layers(&self, person: PersonRef, p: Vec2, has_path: bool) -> f32 {
        let bundle = self.world.bundle;
        let map = person.body.map;
        let mut sum = 0.0;
        for hazard in self
            .world
            .hazards_on(map)
            .filter(|hazard| !(has_path && hazard.reroute))
        {
            sum += hazard.log_value_at(bundle, p);
        }
        for &attraction in &bundle.scenario.agents[person.identity.agent].attractions {
            let layer = &bundle.scenario.attractions[attraction];
            if has_path && bundle.rasters[layer.raster].map == map {
                let value = f32::from(bundle.raster_at(layer.raster, p)) / f32::from(u16::MAX);
                sum += layer.weight * libm::logf(value.max(FLOOR));
            }
        }
        sum
    }

    /// `path` gives the metres left from a cell. Without it, a person moves only from a hazard.
    #[inline]
    fn best(
        &self,
        pawn: &mut Pawn,
        random: u64,
        path: Option<impl Fn(Cell, usize) -> f32>,
    ) -> Option<Wanted> {
        let scenario = &self.world.bundle.scenario;
        let GridModel {
            progress, patience, ..
        } = scenario.models.grid;
        let person = pawn.person();
        let body = person.body;
        let grid = self.grid(body);
        let own = grid.cell_at(body.position);
        let own_index = grid.index(own);
        let here = match &path {
            Some(path) => path(own, own_index),
            None if self.world.away_from_hazards(person, Vec2::ZERO) == Vec2::ZERO => return None,
            None => 0.0,
        };
        let around = grid.around(own_index);
        let is_impatient = pawn.stride.held_for > patience;
        let crowd = match is_impatient {
            true => 0,
            false => self
                .occupancy
                .crowd_round(body.map, grid, body.position, own_index),
        };
        let open = self.layers.links[body.map].open_ways(own_index);
        let now = self.world.clock.steps;
        let mut free = self
            .occupancy
            .admitting(body.map, &around, pawn.stride.left_cell, now);

        // Each value is discounted by the time of the move, which is 1 for staying (section 3.2).
        // Staying wins a tie.
        let mut staying = 1e-2 - if path.is_some() { progress } else { 0.0 };
        let noise = mix(random, 0).to_le_bytes();
        let per_metre = 1.0 / grid.cell();
        let mut values = [0.0; 8];
        for way in 0..8 {
            let cost = path.as_ref().map_or(0.0, |path| {
                (path(beside(own, way), around[way]) - here) * per_metre + length(way)
            });
            // Distances are whole millimetres, so ties are settled by more than that.
            values[way] = f32::from(noise[way]) * (8e-3 / 255.0) - progress * cost;
        }
        if self.may_be_blocked() || !scenario.attractions.is_empty() {
            staying += self.other_layers(person, body.position, path.is_some());
            for way in (0..8).filter(|way| open >> way & 1 == 1) {
                let to = grid.centre(beside(own, way));
                values[way] += self.other_layers(person, to, path.is_some());
                free &= !(u8::from(!self.may_step(person, to)) << way);
            }
        }
        let pull = self.wants.pull(pawn.row) + self.veering(person, own_index);
        if pull != Vec2::ZERO {
            (0..8).for_each(|way| values[way] += progress * pull.dot(direction(way)) * length(way));
        }
        let mut products = values;
        (0..8).for_each(|way| products[way] -= crowding(crowd, AROUND[way]));

        if let Some(way) = greatest(&products, open & free, staying - crowding(crowd, (0, 0))) {
            pawn.body.facing = direction(way);
            return Some(Wanted::free(around[way]));
        }
        pawn.stride.held_for += self.world.step();
        pawn.body.hindered = true;
        let way = greatest(&values, open, staying)?;
        pawn.body.facing = direction(way);
        if is_impatient && self.retries {
            self.get_past(pawn, way, random)
        } else {
            None
        }
    }

    /// What bearing round a crowd adds to the direction of a person's field.
    #[inline]
    fn veering(&self, person: PersonRef, cell: usize) -> Vec2 {
        let pull = |route| {
            let veer =
                Some(self.world.steering(route, person.row).veer()).filter(|&veer| veer != 0)?;
            let direction = self
                .world
                .usual_field(route, person.row)
                .heading_of(cell)
                .direction()?;
            Some(turned(direction, veer) - direction)
        };
        person
            .intent
            .aim
            .route()
            .and_then(pull)
            .unwrap_or(Vec2::ZERO)
    }

    /// What someone does who has long wanted to go a way that is held.
    fn get_past(&self, pawn: &Pawn, way: usize, random: u64) -> Option<Wanted> {
        let body = &*pawn.body;
        let aim = pawn.intent.aim;
        let grid = self.grid(body);
        let own = self.cell_of(body);
        let around = grid.around(own);
        let may_go = |way: usize| {
            let to = body.position + direction(way) * (length(way) * grid.cell());
            self.may_step(pawn.person(), to)
        };
        match self.occupancy.holder(body.map, around[way])? {
            // They queue behind someone on the same route. Someone with a guide may be going
            // against the others on it.
            holder
                if holder == tag(aim)
                    && aim.route().is_some()
                    && self.guide_of(pawn.person()).is_none() =>
            {
                None
            }
            // They step round someone who will not budge.
            FIXED => {
                let aside = (way + [2, 6, 3, 5][(random >> 2) as usize & 3]) % 8;
                let is_open = self.layers.links[body.map].open_ways(own) >> aside & 1 == 1;
                let can_go = is_open && self.is_free(pawn, around[aside]) && may_go(aside);
                can_go.then_some(Wanted::free(around[aside]))
            }
            _ => may_go(way).then_some(Wanted {
                cell: around[way],
                is_swap: true,
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_branchless_choice_is_the_greatest_allowed_value() {
        for case in 0..2000 {
            let bytes = mix(case, 0).to_le_bytes();
            let values: [f32; 8] =
                std::array::from_fn(|way| f32::from(bytes[way]) - 128.0 + 0.1 * way as f32);
            let allowed = mix(case, 1) as u8;
            let expected = (0..8)
                .filter(|&way| allowed >> way & 1 == 1 && values[way] > -20.05)
                .max_by(|&a, &b| values[a].total_cmp(&values[b]));
            assert_eq!(greatest(&values, allowed, -20.05), expected);
        }
    }
}
