//! Gives each agent its intent. One who is just walking or waiting is not looked at.
//!
//! The result is as if agents thought one after another in the order of their ids. Those of a type that reads what
//! others write really do; all the rest think in parallel, since nothing can tell.

mod callbacks;
mod graph;
mod places;
mod senses;
mod service;
mod statements;
mod targets;
mod thinker;
mod wander;

pub(crate) use graph::situations_of;

use crate::body::{Body, Intent, Presence};
use crate::cells::Cells;
use crate::clock::Clock;
use crate::host::Function;
use crate::mind::Mind;
use crate::occupancy::{self, Occupancy};
use crate::parties::Party;
use crate::queues::{Number, Queue, Request};
use crate::random::{Purpose, Stream, mix};
use crate::surroundings::Surroundings;
use crate::trace::Draw;
use crate::{CHUNK, Event, Fault, State};
use rayon::prelude::*;
use std::sync::atomic::AtomicU32;
use thinker::Thinker;
use throng_bundle::Bundle;
use throng_layers::Vec2;

/// Chunks that think before their decisions are put into effect. That bounds the memory for decisions.
const WAVE: usize = 64;

/// What all can read while they think.
#[derive(Clone, Copy)]
struct World<'a> {
    bundle: &'a Bundle,
    cells: &'a Cells,
    bodies: &'a [Body],
    queues: &'a [Queue],
    surroundings: &'a Surroundings,
    occupancy: &'a Occupancy,
    parties: &'a [Party],
    clock: Clock,
    /// The values of the program's watched expressions at the start of this instant.
    watched: &'a [f64],
    /// The people in each of the program's areas, counted when first asked for.
    counts: &'a [AtomicU32],
    traced: Option<u32>,
}

impl<'a> World<'a> {
    fn of(
        bundle: &'a Bundle,
        cells: &'a Cells,
        surroundings: &'a Surroundings,
        state: &'a State,
        counts: &'a [AtomicU32],
        traced: Option<u32>,
    ) -> Self {
        let State {
            bodies,
            queues,
            occupancy,
            parties,
            clock,
            ..
        } = state;
        World {
            bundle,
            cells,
            bodies,
            queues,
            surroundings,
            occupancy,
            parties: &parties.all,
            clock: *clock,
            watched: &[],
            counts,
            traced,
        }
    }
}

/// What only one at a time may change.
#[derive(Default)]
pub(crate) struct Shared {
    pub globals: Vec<f64>,
    pub functions: Vec<Function>,
    /// Those to be put elsewhere as the next step begins: id, map and position.
    pub placements: Vec<(u32, u32, Vec2)>,
}

enum Access<'a> {
    Read(&'a Shared),
    Write(&'a mut Shared),
}

/// What thinking gives, gathered for one chunk.
#[derive(Default)]
struct Output {
    /// Each with its index.
    bodies: Vec<(usize, Body)>,
    /// The id and index of each who must wait for their turn.
    deferred: Vec<(u32, usize)>,
    events: Vec<Event>,
    requests: Vec<(Number, u32, Request)>,
    fault: Option<Fault>,
    draw: Option<Draw>,
    /// Scratch.
    due: Vec<usize>,
    fired: Vec<crate::mind::Watch>,
    candidates: Vec<graph::Candidate>,
}

impl Output {
    /// Takes over all but the bodies. The events go straight to the others.
    fn take_from(&mut self, other: &mut Output, events: &mut Vec<Event>) {
        events.append(&mut other.events);
        self.deferred.append(&mut other.deferred);
        self.requests.append(&mut other.requests);
        (self.fault, self.draw) = (
            Fault::first_of(self.fault, other.fault.take()),
            other.draw.take().or(self.draw.take()),
        );
    }
}

#[derive(Default)]
pub(crate) struct Decider {
    pub traced: Option<u32>,
    pub last_draw: Option<Draw>,
    pub shared: Shared,
    /// One for each top-level callback, so that each can wait without holding up the others.
    top_level: Vec<Mind>,
    watched: Vec<f64>,
    counts: Vec<AtomicU32>,
    outputs: Vec<Output>,
    serial: Output,
    anyone_wanders: bool,
    /// The values of [`Surroundings::read_inputs`], and the epoch of the fields that everyone has seen.
    inputs: Vec<f64>,
    epoch: u32,
}

impl Decider {
    pub(crate) fn new(
        bundle: &Bundle,
        seed: u64,
        traced: Option<u32>,
        functions: Vec<Function>,
    ) -> Decider {
        let program = &bundle.scenario.program;
        let mind = |(index, _)| Mind {
            key: mix(mix(seed, 1), index as u64),
            ..Mind::default()
        };
        Decider {
            traced,
            shared: Shared {
                globals: Decider::first_globals(bundle, seed),
                functions,
                placements: Vec::new(),
            },
            top_level: program.top_level.iter().enumerate().map(mind).collect(),
            watched: vec![f64::NAN; program.watched.len()],
            counts: program.areas.iter().map(|_| AtomicU32::new(0)).collect(),
            anyone_wanders: program
                .routines
                .iter()
                .flat_map(|r| &r.ops)
                .any(|op| matches!(op, throng_bundle::Op::Wander(_))),
            ..Decider::default()
        }
    }

    fn first_globals(bundle: &Bundle, seed: u64) -> Vec<f64> {
        let first = |global: &throng_bundle::Global| {
            let key = global
                .name
                .bytes()
                .fold(mix(seed, 2), |key, byte| mix(key, byte.into()));
            global
                .initial
                .evaluate(&mut Stream::new(key, Purpose::Memory))
        };
        bundle.scenario.program.globals.iter().map(first).collect()
    }

    /// Runs the top-level callbacks, and gives the values of [`Surroundings::read_inputs`] after them.
    pub(crate) fn run_top_level(
        &mut self,
        bundle: &Bundle,
        cells: &Cells,
        surroundings: &Surroundings,
        state: &State,
    ) -> &[f64] {
        let Decider {
            traced,
            top_level,
            counts,
            serial,
            inputs,
            shared,
            ..
        } = self;
        counts
            .iter_mut()
            .for_each(|count| *count.get_mut() = senses::UNCOUNTED);
        let world = World::of(bundle, cells, surroundings, state, counts, *traced);
        for (mind, &callback) in top_level.iter_mut().zip(&bundle.scenario.program.top_level) {
            Thinker::new(world, Access::Write(shared), mind, Body::default(), serial)
                .run_top_level(callback.0);
        }
        let mut nobody = Mind::default();
        let mut reader = Thinker::new(
            world,
            Access::Read(shared),
            &mut nobody,
            Body::default(),
            serial,
        );
        inputs.clear();
        Surroundings::read_inputs(bundle, |expr| reader.value_of(expr), inputs);
        inputs
    }

    pub(crate) fn decide(
        &mut self,
        bundle: &Bundle,
        cells: &Cells,
        surroundings: &Surroundings,
        state: &mut State,
    ) {
        let Decider {
            traced,
            watched,
            counts,
            outputs,
            serial,
            epoch,
            shared,
            ..
        } = self;
        let world = World::of(bundle, cells, surroundings, state, counts, *traced);
        let mut changed = std::mem::replace(epoch, surroundings.routes.epoch) != *epoch;
        // Nobody may be using these now, so a fault in one counts only when someone comes to it.
        let fault = serial.fault;
        for (value, expr) in watched.iter_mut().zip(&bundle.scenario.program.watched) {
            let now = Thinker::new(
                world,
                Access::Read(shared),
                &mut Mind::default(),
                Body::default(),
                serial,
            )
            .value_of(expr);
            changed |= std::mem::replace(value, now).to_bits() != now.to_bits();
        }

        serial.fault = fault;

        let (clock, mut ended) = (state.clock, Vec::new());
        outputs.resize_with(
            WAVE.min(state.bodies.len().div_ceil(CHUNK))
                .max(outputs.len()),
            Output::default,
        );
        for first in (0..state.bodies.len()).step_by(WAVE * CHUNK) {
            let wave = first..state.bodies.len().min(first + WAVE * CHUNK);
            let (world, minds) = (
                World {
                    watched,
                    ..World::of(bundle, cells, surroundings, state, counts, *traced)
                },
                &state.minds,
            );
            state.bodies[wave.clone()]
                .par_chunks(CHUNK)
                .zip(&mut *outputs)
                .enumerate()
                .with_min_len(2)
                .for_each(|(chunk, (bodies, output))| {
                    let is_due = |body: &Body| {
                        changed
                            || body.arrived
                            || body.wake <= clock.steps
                            || bundle.zone_at(throng_bundle::MapId(body.map), body.position)
                                != throng_bundle::ZoneId(body.zone)
                    };
                    let mut due = std::mem::take(&mut output.due);
                    due.extend(
                        (first + chunk * CHUNK..)
                            .zip(bodies)
                            .filter(|(_, body)| body.is_here() && is_due(body))
                            .map(|(index, _)| index),
                    );
                    minds.fetch(due.iter().map(|&index| world.bodies[index].slot));
                    for (index, body) in due.drain(..).map(|index| (index, world.bodies[index])) {
                        if bundle.scenario.agents.raw[body.agent as usize].takes_turns {
                            output.deferred.push((body.id, index));
                        } else {
                            let body = Thinker::new(
                                world,
                                Access::Read(shared),
                                &mut minds.lock(body.slot),
                                body,
                                output,
                            )
                            .think();
                            output.bodies.push((index, body));
                        }
                    }
                    output.due = due;
                });
            if outputs.iter().any(|output| !output.bodies.is_empty()) {
                let chunks = state.bodies[wave]
                    .par_chunks_mut(CHUNK)
                    .zip(&mut *outputs)
                    .with_min_len(4);
                chunks.for_each(|(bodies, output)| {
                    output.bodies.retain(|&(index, body)| {
                        !keep(bundle, &state.occupancy, &mut bodies[index % CHUNK], body)
                    })
                });
            }
            for output in &mut *outputs {
                ended.append(&mut output.bodies);
                serial.take_from(output, &mut state.events);
            }
        }

        let mut turns = std::mem::take(&mut serial.deferred);
        turns.sort_unstable();
        for (_, index) in turns.drain(..) {
            let (world, body) = (
                World {
                    watched,
                    ..World::of(bundle, cells, surroundings, state, counts, *traced)
                },
                state.bodies[index],
            );
            let body = Thinker::new(
                world,
                Access::Write(shared),
                &mut state.minds.lock(body.slot),
                body,
                serial,
            )
            .think();
            if !keep(bundle, &state.occupancy, &mut state.bodies[index], body) {
                ended.push((index, body));
            }
        }
        serial.deferred = turns;
        self.apply(bundle, state, ended);
    }

    /// `ended` holds those who leave or fall, each with their index. Others have seen them there until now.
    fn apply(&mut self, bundle: &Bundle, state: &mut State, ended: Vec<(usize, Body)>) {
        let clock = state.clock;
        state.leavers.clear();
        state.leavers.extend(
            ended
                .iter()
                .filter(|(_, body)| body.presence == Presence::Leaving)
                .map(|&(index, _)| index),
        );
        for (index, body) in ended {
            put(bundle, &state.occupancy, &mut state.bodies[index], body);
            state.minds.release(body.slot);
            match body.presence {
                Presence::Leaving => {
                    (state.left, state.last_leaving) = (state.left + 1, clock.time())
                }
                _ => state.casualties += 1,
            }
        }

        if self.anyone_wanders {
            let wanderers = state
                .bodies
                .par_iter_mut()
                .with_min_len(2 * CHUNK)
                .filter(|body| body.intent == Intent::Wander);
            wanderers.for_each(|body| wander::steer(bundle, body, clock.step as f32));
        }
        let Output {
            events,
            requests,
            fault,
            draw,
            ..
        } = &mut self.serial;
        state.events.append(events);
        state.fault = state.fault.or(fault.take());
        self.last_draw = draw.take().or(self.last_draw.take());
        requests.sort_by_key(|&(number, ..)| number);
        for (number, goal, request) in requests.drain(..) {
            state.queues[goal as usize].grant(goal, number, request, clock, &mut state.events);
        }

        state
            .queues
            .iter_mut()
            .zip(0..)
            .for_each(|(queue, goal)| queue.call_next(goal, clock, &mut state.events));
    }
}

/// Puts a decision into effect, unless it is to leave or to fall. Nothing else of it can show in another's thoughts.
#[inline]
fn keep(bundle: &Bundle, occupancy: &Occupancy, place: &mut Body, body: Body) -> bool {
    if body.is_here() {
        put(bundle, occupancy, place, body);
    }
    body.is_here()
}

#[inline]
fn put(bundle: &Bundle, occupancy: &Occupancy, place: &mut Body, body: Body) {
    *place = body;
    if occupancy.is_used() {
        occupancy.hold(
            body.map,
            bundle.terrains.raw[body.map as usize]
                .grid
                .index_at(body.position),
            occupancy::tag(&body),
        );
    }
}
