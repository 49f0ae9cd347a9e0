//! `movement: grid`: the layered intelligence of Banerjee, Abukmail and Kraemer (2009).
//! One person stands on each cell.
//!
//! All choose from the same old state. Of those who want one cell, the one with the least random
//! lot gets it, so there is no order of updating that could favour anyone.

mod board;

mod choice;

mod moves;

use super::footing::Footing;
use super::model::{Advance, Crowd, Model};
use super::occupancy::{Occupancy, empty_layer};
use super::walking;
use crate::column::{CHUNK, Column, HasColumns, Row, Visitor};
use crate::people::PersonRef;
use crate::surroundings::World;
use board::{Board, Layers, Pawn, Stride};
use moves::{Bid, Round};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use throng_bundle::{Bundle, MapId};
use throng_layers::{Links, Stencil, Vec2};

/// The most cells that anyone moves in one step.
const MOST_ROUNDS: u32 = 32;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Grid {
    strides: Column<Stride>,
    occupancy: Occupancy,
}

#[derive(Default)]
pub(crate) struct GridScratch {
    layers: Option<Layers>,
    /// One for each chunk.
    rounds: Vec<Round>,
}

impl Grid {
    pub(super) fn new(bundle: &Bundle) -> Grid {
        let scenario = &bundle.scenario;
        let sizes = bundle
            .terrains
            .iter()
            .map(|terrain| terrain.clearance.len());
        let wake_steps = ((scenario.models.grid.time_gap / scenario.step).round() as u32).max(1);
        Grid {
            strides: Column::new(),
            occupancy: Occupancy::new(sizes, wake_steps),
        }
    }
}

fn layers_of(bundle: &Bundle) -> Layers {
    let links = |map: MapId| {
        Links::new(
            &bundle.terrains[map],
            bundle.common_barriers(map),
            Stencil::Octile,
        )
    };
    Layers {
        links: bundle.terrains.keys().map(links).collect(),
        claims: bundle
            .terrains
            .iter()
            .map(|each| empty_layer(each.clearance.len()))
            .collect(),
    }
}

impl HasColumns for Grid {
    fn visit_columns<'a>(&'a mut self, visit: Visitor<'_, 'a>) {
        visit(&mut self.strides);
    }
}

impl Model for Grid {
    fn footing<'a>(&'a self, bundle: &'a Bundle) -> Footing<'a> {
        Footing::on_cells(bundle, &self.occupancy)
    }

    fn desired_direction(&self, world: World, person: PersonRef) -> Vec2 {
        walking::desired_direction(world, person, false).0
    }

    fn note_change_of_map(&mut self, row: Row) {
        self.strides[row].drift = Vec2::ZERO;
    }
}

impl Advance for Grid {
    type Scratch = GridScratch;

    fn advance(&mut self, world: World, crowd: Crowd, scratch: &mut GridScratch) {
        let (bodies, wants) = crowd.split();
        let Grid { strides, occupancy } = self;
        let layers = scratch
            .layers
            .get_or_insert_with(|| layers_of(world.bundle));
        let board = Board::new(world, wants, occupancy, layers);
        let rounds = &mut scratch.rounds;
        occupancy.sweep(world.clock.steps);
        rounds.resize_with(bodies.len().div_ceil(CHUNK), Round::default);

        for number in 0..MOST_ROUNDS {
            let mut for_each_chunk = |work: &(dyn Fn(moves::Chunk, &mut Round) + Sync)| {
                let bodies = bodies.raw.par_chunks_mut(CHUNK);
                let chunks = (bodies, strides.raw.par_chunks_mut(CHUNK), &mut *rounds);
                chunks.into_par_iter().enumerate().with_min_len(4).for_each(
                    |(chunk, (bodies, strides, round))| {
                        work(
                            moves::Chunk {
                                first: chunk * CHUNK,
                                bodies,
                                strides,
                            },
                            round,
                        );
                    },
                );
            };
            for_each_chunk(&|chunk, round| board.bid(number, chunk, round));
            for_each_chunk(&|chunk, round| board.settle(chunk, round));

            let unsettled = rounds.iter_mut().flat_map(|round| round.bids.drain(..));
            let (swaps, mut contested): (Vec<Bid>, Vec<Bid>) =
                unsettled.partition(|bid| bid.wanted.is_swap);
            contested.sort_unstable_by_key(|bid| (bid.map, bid.wanted.cell, bid.lot));
            let are_rivals = |a: &Bid, b: &Bid| a.map == b.map && a.wanted.cell == b.wanted.cell;
            for rivals in contested.chunk_by(are_rivals) {
                rivals[1..]
                    .iter()
                    .for_each(|loser| bodies[loser.row].hindered = true);
                let row = rivals[0].row;
                let mut winner = Pawn::new(wants, row, &mut bodies[row], &mut strides[row]);
                if board.grant(&mut winner, &rivals[0]) {
                    rounds[usize::from(row) / CHUNK].movers.push(row);
                }
            }
            if !swaps.is_empty() {
                board.swap(swaps, bodies, strides);
            }
            if rounds.iter().all(|round| round.movers.is_empty()) {
                break;
            }
        }
        rounds.iter_mut().for_each(|round| round.movers.clear());
    }
}
