//! One round of moves: people bid for cells, and the bids are granted.

use super::board::{Board, Pawn, Stride};
use super::choice::Wanted;
use crate::column::{CHUNK, Column, Row};
use crate::movement::occupancy::tag;
use crate::movement::walking;
use crate::people::{Aim, Body, Presence};
use crate::random::mix;
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use throng_bundle::MapId;
use throng_layers::Vec2;

#[derive(Clone, Copy)]
pub(super) struct Bid {
    pub row: Row,
    pub map: MapId,
    pub wanted: Wanted,
    /// The least wins.
    pub lot: u64,
    /// The cell is in the bidder's goal.
    arrives: bool,
}

/// What the people of one chunk are up to in a round.
#[derive(Default)]
pub(super) struct Round {
    pub bids: Vec<Bid>,
    /// Those who can move in the next round.
    pub movers: Vec<Row>,
    /// Those who have left or fallen, and still hold a cell.
    leavers: Vec<Row>,
}

/// The rows that one task moves.
pub(super) struct Chunk<'a> {
    /// The number of its first row.
    pub first: usize,
    pub bodies: &'a mut [Body],
    pub strides: &'a mut [Stride],
}

impl<'a> Board<'a> {
    #[inline(always)]
    fn pawn<'p>(&'p self, chunk: &'p mut Chunk, row: Row) -> Pawn<'p> {
        let place = usize::from(row) - chunk.first;
        Pawn::new(
            self.wants,
            row,
            &mut chunk.bodies[place],
            &mut chunk.strides[place],
        )
    }

    #[inline]
    fn claims_on(&self, map: MapId, cell: usize) -> &AtomicU8 {
        &self.layers.claims[map][cell]
    }

    /// Nothing here writes to the occupancy layer, which everyone is reading.
    pub(super) fn bid(&self, number: u32, mut chunk: Chunk, round: &mut Round) {
        if number == 0 {
            self.begin_step(&mut chunk, round);
        }
        let prefetched = round
            .movers
            .iter()
            .map(|&row| self.prefetch(&self.pawn(&mut chunk, row)));
        std::hint::black_box(prefetched.fold(0, |a, b| a ^ b));

        for row in round.movers.drain(..) {
            let mut pawn = self.pawn(&mut chunk, row);
            let key = u64::from(pawn.identity.sway_key) << 8 | u64::from(number);
            let random = mix(key, self.world.clock.steps.into());
            if let Some(wanted) = self.choose(&mut pawn, random) {
                // The id makes lots unique.
                let lot = random & !0xffff_ffff | u64::from(pawn.identity.id.0);
                let arrives = self.is_in_goal(pawn.person(), wanted.cell);
                round.bids.push(Bid {
                    row,
                    map: pawn.body.map,
                    wanted,
                    lot,
                    arrives,
                });
            }
        }
        for bid in round.bids.iter().filter(|bid| !bid.wanted.is_swap) {
            self.claims_on(bid.map, bid.wanted.cell)
                .fetch_add(1, Relaxed);
        }
    }

    fn begin_step(&self, chunk: &mut Chunk, round: &mut Round) {
        for row in (chunk.first..chunk.first + chunk.bodies.len()).map(Row::from) {
            let mut pawn = self.pawn(chunk, row);
            pawn.body.previous = pawn.body.position;
            pawn.body.hindered = false;
            match pawn.body.presence {
                Presence::Leaving | Presence::Falling => round.leavers.push(row),
                Presence::Shadow => pawn.body.presence = Presence::Gone,
                Presence::Here => round.movers.extend(self.earn(&mut pawn).then_some(row)),
                _ => {}
            }
        }
    }

    /// Reads the memory that a person's choice will need.
    /// In a short loop of this, many cache misses are under way at once.
    #[inline]
    fn prefetch(&self, pawn: &Pawn) -> u32 {
        let Aim::Follow(route) = pawn.intent.aim else {
            return 0;
        };
        let map = pawn.body.map;
        let own = self.cell_of(pawn.body);
        let field = self.world.usual_field(route, pawn.row);
        if field.is_local() {
            return 0;
        }
        let distances = &field.distance;
        let grid = self.grid(pawn.body);
        let above = |y: i32| grid.offset_in_tile(own, (0, y)).min(distances.len() - 1);
        let held = |y: i32| self.occupancy.peek(map, above(y));
        let bytes = held(-2)
            ^ held(0)
            ^ held(2)
            ^ self.layers.links[map].open_ways(own)
            ^ self.claims_on(map, own).load(Relaxed);
        u32::from(bytes) ^ distances[above(-1)] ^ distances[above(0)] ^ distances[above(1)]
    }

    /// Adds the step's way to a person's credit, and says whether that may be enough for a move.
    #[inline]
    fn earn(&self, pawn: &mut Pawn) -> bool {
        let world = self.world;
        let size = self.grid(pawn.body).cell();
        let speed =
            walking::climbing_speed(world.bundle, pawn.body, pawn.intent, pawn.body.facing, size);
        let way = speed * world.step();
        match self.aim_of(pawn.person()) {
            Aim::Hold => false,
            _ if way == 0.0 && pawn.intent.aim != Aim::Stand => false,
            Aim::Stand if world.surroundings.hazards.is_empty() => false,
            Aim::Ahead | Aim::Wander => {
                pawn.stride.drift += pawn.body.facing * way;
                pawn.stride.has_drifted_off(size)
            }
            _ => {
                // Waiting earns no more than the next move.
                // A diagonal move leaves a debt, and so takes longer.
                let stride = &mut *pawn.stride;
                stride.credit = stride.credit.min(size) + way;
                pawn.body.hindered = stride.held_for > 0.0 && !self.retries;
                stride.held_for += if pawn.body.hindered {
                    world.step()
                } else {
                    0.0
                };
                stride.credit >= size - 1e-4 && !pawn.body.hindered
            }
        }
    }

    /// Grants the bids that have no rival, and leaves the others in the round.
    pub(super) fn settle(&self, mut chunk: Chunk, round: &mut Round) {
        for row in round.leavers.drain(..) {
            let body = self.pawn(&mut chunk, row).body;
            self.occupancy
                .release(body.map, self.cell_of(body), self.world.clock.steps);
            let fell = body.presence == Presence::Falling;
            body.presence = if fell {
                Presence::Casualty
            } else {
                Presence::Gone
            };
        }
        round.bids.retain(|bid| {
            let is_alone =
                !bid.wanted.is_swap && self.claims_on(bid.map, bid.wanted.cell).load(Relaxed) == 1;
            if is_alone && self.grant(&mut self.pawn(&mut chunk, bid.row), bid) {
                round.movers.push(bid.row);
            }
            !is_alone
        });
    }

    /// Makes the move, and says whether the person can go further in this step.
    #[inline]
    pub(super) fn grant(&self, pawn: &mut Pawn, bid: &Bid) -> bool {
        self.claims_on(bid.map, bid.wanted.cell).store(0, Relaxed);
        let own = self.cell_of(pawn.body);
        pawn.stride.left_cell = own as u32;
        self.occupancy.release(bid.map, own, self.world.clock.steps);
        self.step_to(pawn, bid.wanted.cell, bid.arrives);
        let size = self.grid(pawn.body).cell();
        !pawn.body.arrived && (pawn.stride.credit >= size || pawn.stride.has_drifted_off(size))
    }

    #[inline]
    fn step_to(&self, pawn: &mut Pawn, cell: usize, arrives: bool) {
        let grid = self.grid(pawn.body);
        let to = grid.centre(grid.cell_of(cell));
        let step = to - pawn.body.position;
        pawn.body.position = to;
        pawn.body.arrived = arrives;
        self.occupancy
            .hold(pawn.body.map, cell, tag(pawn.intent.aim));
        if self.aim_of(pawn.person()).goes_by_facing() {
            pawn.stride.drift = pawn.stride.drift - step;
        } else {
            pawn.stride.credit -= step.length();
            pawn.stride.held_for = 0.0;
            pawn.stride.drift = Vec2::ZERO;
        }
    }

    /// Someone who has long been held up by a person who is not going their way changes places
    /// with them. Without this two streams would lock.
    pub(super) fn swap(
        &self,
        mut bids: Vec<Bid>,
        bodies: &mut Column<Body>,
        strides: &mut Column<Stride>,
    ) {
        bids.sort_unstable_by_key(|bid| bid.lot);
        let holders = self.holders_asked(&bids, bodies);
        let mut swapped = HashSet::new();
        for bid in bids {
            let Some(&other) = holders.get(&(bid.map, bid.wanted.cell)) else {
                continue;
            };
            let bidder = &bodies[bid.row];
            let holder = self.wants.person(other, &bodies[other]);
            let asker = self.wants.person(bid.row, bidder);
            let has_same_field = asker.intent.aim == holder.intent.aim
                && self.guide_of(asker) == self.guide_of(holder);
            let goes_same_way = holder.intent.aim.route().is_some()
                && (has_same_field || holder.body.facing.dot(bidder.facing) > 0.5);
            let have_stood =
                holder.body.position == holder.body.previous && bidder.position == bidder.previous;
            if have_stood
                && !goes_same_way
                && self.may_step(holder, bidder.position)
                && !swapped.contains(&other)
                && swapped.insert(bid.row)
            {
                swapped.insert(other);
                let cell = self.cell_of(bidder);
                let arrives = self.is_in_goal(holder, cell);
                let mut step_to = |row: Row, cell, arrives| {
                    let mut pawn = Pawn::new(self.wants, row, &mut bodies[row], &mut strides[row]);
                    self.step_to(&mut pawn, cell, arrives);
                };
                step_to(other, cell, arrives);
                step_to(bid.row, bid.wanted.cell, bid.arrives);
                strides[other].drift = Vec2::ZERO;
            }
        }
    }

    /// Who is on each cell that the bids ask for, if they have not moved in this step.
    fn holders_asked(&self, bids: &[Bid], bodies: &Column<Body>) -> HashMap<(MapId, usize), Row> {
        // Marking the cells with a claim is quicker than looking everyone up in a hash map.
        let mark = |value| {
            bids.iter().for_each(|bid| {
                self.claims_on(bid.map, bid.wanted.cell)
                    .store(value, Relaxed)
            });
        };
        let is_asked = |&row: &Row| {
            let body = &bodies[row];
            body.is_here()
                && body.position == body.previous
                && self.claims_on(body.map, self.cell_of(body)).load(Relaxed) == 1
        };
        mark(1);
        let rows = (0..bodies.len())
            .into_par_iter()
            .with_min_len(4 * CHUNK)
            .map(Row::from);
        let asked: Vec<Row> = rows.filter(is_asked).collect();
        mark(0);
        asked
            .into_iter()
            .map(|row| ((bodies[row].map, self.cell_of(&bodies[row])), row))
            .collect()
    }
}
