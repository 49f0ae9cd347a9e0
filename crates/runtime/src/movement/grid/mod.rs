//! `movement: grid`: the layered intelligence of Banerjee, Abukmail and Kraemer (2009). One person to a cell.
//!
//! All choose from the same old state. Of those who want one cell, the one with the least random lot gets it, so
//! no order of updating exists that could favour anyone.

mod choice;

use crate::body::{Body, Intent, Presence};
use crate::clock::Clock;
use crate::occupancy::{Occupancy, tag};
use crate::parties::Parties;
use crate::random::mix;
use crate::surroundings::Surroundings;
use crate::{CHUNK, State};
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use throng_bundle::Bundle;
use throng_layers::{Links, Stencil, Vec2};

/// Seconds between two looks of someone who is held up.
const GLANCE: f64 = 0.3;
/// The most cells that anyone moves in one step.
const MOST_ROUNDS: u32 = 32;

/// A cell that someone wants.
#[derive(Clone, Copy)]
struct Bid {
    /// The bidder's place in its chunk.
    body: usize,
    map: u32,
    cell: usize,
    lot: u64,
    /// The cell is held, and the bidder asks to change places.
    swap: bool,
    /// The cell is in the bidder's goal.
    arrives: bool,
}

/// What one chunk of bodies is up to in a round.
#[derive(Default)]
struct Chunk {
    bids: Vec<Bid>,
    /// The places of those who have moved and can go further, and of those who have left.
    restless: Vec<usize>,
    leavers: Vec<usize>,
}

pub(super) struct GridMover {
    /// For each map.
    links: Vec<Links>,
    /// For each map and cell, how many want it.
    claims: Vec<Vec<AtomicU8>>,
    chunks: Vec<Chunk>,
}

/// What all can read during a round.
struct Board<'a> {
    bundle: &'a Bundle,
    surroundings: &'a Surroundings,
    occupancy: &'a Occupancy,
    parties: &'a Parties,
    links: &'a [Links],
    claims: &'a [Vec<AtomicU8>],
    clock: Clock,
    /// [`GLANCE`] in steps.
    glance: u32,
}

impl GridMover {
    pub(super) fn new(bundle: &Bundle) -> GridMover {
        let links = bundle.terrains.iter().zip(0..).map(|(terrain, map)| {
            let field = bundle
                .scenario
                .routes
                .iter()
                .position(|route| route.map == throng_bundle::MapId(map))
                .map(|route| &bundle.fields.raw[route]);
            Links::new(
                terrain,
                field.map_or(Vec::new(), |field| field.barriers.all().to_vec()),
                Stencil::Octile,
            )
        });
        let claims = bundle
            .terrains
            .iter()
            .map(|terrain| terrain.clearance.iter().map(|_| AtomicU8::new(0)).collect());
        GridMover {
            links: links.collect(),
            claims: claims.collect(),
            chunks: Vec::new(),
        }
    }

    pub(super) fn advance(
        &mut self,
        bundle: &Bundle,
        surroundings: &Surroundings,
        state: &mut State,
    ) {
        let (
            clock,
            State {
                occupancy,
                parties,
                bodies,
                ..
            },
        ) = (state.clock, state);
        let GridMover {
            links,
            claims,
            chunks,
        } = self;
        let board = Board {
            bundle,
            surroundings,
            occupancy,
            parties,
            links,
            claims,
            clock,
            glance: clock.steps_in(GLANCE).max(1),
        };
        occupancy.sweep(clock.steps);
        chunks.resize_with(bodies.len().div_ceil(CHUNK), Chunk::default);
        for round in 0..MOST_ROUNDS {
            bodies
                .par_chunks_mut(CHUNK)
                .zip(&mut *chunks)
                .with_min_len(4)
                .for_each(|(bodies, chunk)| board.bid(round, bodies, chunk));
            bodies
                .par_chunks_mut(CHUNK)
                .zip(&mut *chunks)
                .with_min_len(4)
                .for_each(|(bodies, chunk)| board.settle(bodies, chunk));
            let left = chunks.iter_mut().zip((0..).step_by(CHUNK));
            let left = left.flat_map(|(chunk, first)| {
                chunk.bids.drain(..).map(move |bid| Bid {
                    body: first + bid.body,
                    ..bid
                })
            });
            let (swaps, mut contested): (Vec<Bid>, Vec<Bid>) = left.partition(|bid| bid.swap);
            contested.sort_unstable_by_key(|bid| (bid.map, bid.cell, bid.lot));
            for rivals in contested.chunk_by(|a, b| (a.map, a.cell) == (b.map, b.cell)) {
                rivals[1..]
                    .iter()
                    .for_each(|loser| bodies[loser.body].hindered = true);
                if board.grant(&mut bodies[rivals[0].body], &rivals[0]) {
                    chunks[rivals[0].body / CHUNK]
                        .restless
                        .push(rivals[0].body % CHUNK);
                }
            }
            if !swaps.is_empty() {
                board.swap(swaps, bodies);
            }
            if chunks.iter().all(|chunk| chunk.restless.is_empty()) {
                break;
            }
        }
        chunks.iter_mut().for_each(|chunk| chunk.restless.clear());
    }
}

impl Board<'_> {
    #[inline]
    fn index_of(&self, body: &Body) -> usize {
        self.bundle.terrains.raw[body.map as usize]
            .grid
            .index_at(body.position)
    }

    /// On an escalator everyone makes for its end.
    #[inline]
    fn intent_of(&self, body: &Body) -> Intent {
        super::ride(self.bundle, body).map_or(body.intent, |ride| {
            Intent::Toward(body.position + ride * (8.0 * self.cell_size(body)))
        })
    }

    #[inline]
    fn cell_size(&self, body: &Body) -> f32 {
        self.bundle.terrains.raw[body.map as usize].grid.cell()
    }

    /// Nothing here writes to the occupancy layer, which everyone is reading.
    fn bid(
        &self,
        round: u32,
        bodies: &mut [Body],
        Chunk {
            bids,
            restless,
            leavers,
        }: &mut Chunk,
    ) {
        for (place, body) in bodies.iter_mut().enumerate().take_while(|_| round == 0) {
            (body.previous, body.hindered) = (body.position, false);
            if matches!(body.presence, Presence::Leaving | Presence::Falling) {
                leavers.push(place);
            } else if body.presence == Presence::Shadow {
                body.presence = Presence::Gone;
            } else if body.is_here() && self.earn(body) {
                restless.push(place);
            }
        }
        std::hint::black_box(
            restless
                .iter()
                .fold(0, |sum, &place| sum ^ self.fetch(&bodies[place])),
        );
        for place in restless.drain(..) {
            let body = &mut bodies[place];
            let random = mix(
                u64::from(body.salt) << 8 | u64::from(round),
                self.clock.steps.into(),
            );
            if let Some((cell, swap)) = self.choose(body, random) {
                // The id makes lots unique.
                let (lot, arrives) = (
                    random & !0xffff_ffff | u64::from(body.id),
                    self.ends_way(body, cell),
                );
                bids.push(Bid {
                    body: place,
                    map: body.map,
                    cell,
                    lot,
                    swap,
                    arrives,
                });
            }
        }
        for bid in bids.iter().filter(|bid| !bid.swap) {
            self.claims[bid.map as usize][bid.cell].fetch_add(1, Relaxed);
        }
    }

    #[inline]
    fn ends_way(&self, body: &Body, cell: usize) -> bool {
        let Intent::Follow(route) = body.intent else {
            return false;
        };
        self.bundle.scenario.routes.raw[route as usize].map == throng_bundle::MapId(body.map)
            && self.bundle.fields.raw[route as usize].distance[cell] == 0
    }

    /// Reads the memory that a body's choice will need. A short loop of this has many cache misses under way at once.
    #[inline]
    fn fetch(&self, body: &Body) -> u32 {
        let (own, grid) = (
            self.index_of(body),
            &self.bundle.terrains.raw[body.map as usize].grid,
        );
        let Intent::Follow(route) = body.intent else {
            return 0;
        };
        let distances = &self
            .surroundings
            .routes
            .followed(route, body.in_jam)
            .distance;
        let row = |y: i32| grid.offset_in_tile(own, (0, y)).min(distances.len() - 1);
        let held = |y: i32| self.occupancy.peek(body.map, row(y));
        let bytes = held(-2)
            ^ held(0)
            ^ held(2)
            ^ self.links[body.map as usize].open_ways(own)
            ^ self.claims[body.map as usize][own].load(Relaxed);
        u32::from(bytes) ^ distances[row(-1)] ^ distances[row(0)] ^ distances[row(1)]
    }

    /// Adds the step's way to a body's credit, and says whether that may be enough for a move.
    #[inline]
    fn earn(&self, body: &mut Body) -> bool {
        let cell = self.cell_size(body);
        let way =
            super::climbing_speed(self.bundle, body, body.facing, cell) * self.clock.step as f32;
        match self.intent_of(body) {
            Intent::Hold => false,
            _ if way == 0.0 && body.intent != Intent::Stand => false,
            Intent::Stand if self.surroundings.patches.is_empty() => false,
            Intent::Ahead | Intent::Wander => {
                body.drift += body.facing * way;
                body.drift.x.abs().max(body.drift.y.abs()) > 0.5 * cell
            }
            _ => {
                // Waiting earns no more than the next move. A diagonal leaves a debt, and so takes longer.
                body.gait[0] = body.gait[0].min(cell) + way;
                body.hindered = body.gait[1] > 0.0 && !self.clock.steps.is_multiple_of(self.glance);
                body.gait[1] += if body.hindered {
                    self.clock.step as f32
                } else {
                    0.0
                };
                body.gait[0] >= cell - 1e-4 && !body.hindered
            }
        }
    }

    /// Grants the bids that have no rival, and leaves the others.
    fn settle(
        &self,
        bodies: &mut [Body],
        Chunk {
            bids,
            restless,
            leavers,
        }: &mut Chunk,
    ) {
        for place in leavers.drain(..) {
            let body = &mut bodies[place];
            self.occupancy
                .release(body.map, self.index_of(body), self.clock.steps);
            body.presence = if body.presence == Presence::Falling {
                Presence::Casualty
            } else {
                Presence::Gone
            };
        }
        bids.retain(|bid| {
            let is_alone = !bid.swap && self.claims[bid.map as usize][bid.cell].load(Relaxed) == 1;
            if is_alone && self.grant(&mut bodies[bid.body], bid) {
                restless.push(bid.body);
            }
            !is_alone
        });
    }

    /// Makes the move, and says whether the body can go further in this step.
    #[inline]
    fn grant(&self, body: &mut Body, bid: &Bid) -> bool {
        self.claims[bid.map as usize][bid.cell].store(0, Relaxed);
        body.left_cell = self.index_of(body) as u32;
        self.occupancy
            .release(body.map, body.left_cell as usize, self.clock.steps);
        self.step_to(body, bid.cell, bid.arrives);
        let cell = self.cell_size(body);
        !body.arrived
            && (body.gait[0] >= cell || body.drift.x.abs().max(body.drift.y.abs()) > 0.5 * cell)
    }

    #[inline]
    fn step_to(&self, body: &mut Body, cell: usize, arrives: bool) {
        let grid = &self.bundle.terrains.raw[body.map as usize].grid;
        let to = grid.centre(grid.cell_of(cell));
        let step = to - body.position;
        (body.position, body.arrived) = (to, arrives);
        self.occupancy.hold(body.map, cell, tag(body));
        match self.intent_of(body) {
            Intent::Ahead | Intent::Wander => body.drift = body.drift - step,
            _ => (body.gait, body.drift) = ([body.gait[0] - step.length(), 0.0], Vec2::ZERO),
        }
    }

    /// Lets each who has long been held up by someone who is not going their way change places with them. Without
    /// this two streams lock.
    fn swap(&self, mut bids: Vec<Bid>, bodies: &mut [Body]) {
        bids.sort_unstable_by_key(|bid| bid.lot);
        let mut holders: HashMap<(u32, usize), Option<usize>> = bids
            .iter()
            .map(|bid| ((bodies[bid.body].map, bid.cell), None))
            .collect();
        // Those who are asked are found by a claim on their cell, which is quicker than the map.
        let claim = |map: u32, cell: usize| &self.claims[map as usize][cell];
        holders
            .keys()
            .for_each(|&(map, cell)| claim(map, cell).store(1, Relaxed));
        let asked = |(_, body): &(usize, &Body)| {
            body.is_here()
                && body.position == body.previous
                && claim(body.map, self.index_of(body)).load(Relaxed) == 1
        };
        for index in bodies
            .par_iter()
            .enumerate()
            .with_min_len(4 * CHUNK)
            .filter(asked)
            .map(|(index, _)| index)
            .collect::<Vec<_>>()
        {
            holders.insert(
                (bodies[index].map, self.index_of(&bodies[index])),
                Some(index),
            );
        }
        holders
            .keys()
            .for_each(|&(map, cell)| claim(map, cell).store(0, Relaxed));
        let mut done = HashSet::new();
        for bid in bids {
            let Some(other) = holders[&(bodies[bid.body].map, bid.cell)] else {
                continue;
            };
            let (own, holder) = (bodies[bid.body], bodies[other]);
            let same_way =
                matches!(holder.intent, Intent::Follow(_)) && holder.facing.dot(own.facing) > 0.5;
            let is_rested = holder.position == holder.previous && own.position == own.previous;
            if is_rested
                && !same_way
                && self.may_step(&holder, own.position)
                && !done.contains(&other)
                && done.insert(bid.body)
            {
                done.insert(other);
                self.step_to(
                    &mut bodies[other],
                    self.index_of(&own),
                    self.ends_way(&holder, self.index_of(&own)),
                );
                self.step_to(&mut bodies[bid.body], bid.cell, bid.arrives);
                bodies[other].drift = Vec2::ZERO;
            }
        }
    }
}
