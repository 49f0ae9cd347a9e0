//! Lets everyone think who has a reason to, and puts their decisions into effect.

use super::mind::Mind;
use super::state::{Alarm, Behaviour, Fault, Shared};
use super::thinker::{Access, Around, Context, Output, Subject, Thinker, UNCOUNTED};
use super::wander;
use crate::column::{CHUNK, Row};
use crate::event::Event;
use crate::people::{Intent, People, PersonId, Progress};
use crate::surroundings::Settings;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::AtomicU32;
use throng_bundle::{AreaId, Expr, Scenario, Table};
use throng_layers::Vec2;

/// Chunks that think before their output is gathered. That bounds the memory for output.
const WAVE: usize = 64;

/// A change to a body that no other thinker can see. It waits until the bodies are no longer read.
struct Touch {
    row: Row,
    facing: Vec2,
    arrived: bool,
}

/// What the thinking of one chunk gives.
#[derive(Default)]
struct ChunkOutput {
    output: Output,
    /// Those who have a reason to think.
    due: Vec<Row>,
    touches: Vec<Touch>,
    /// Those who must wait for their turn.
    deferred: Vec<(PersonId, Row)>,
    ended: Vec<Subject>,
}

pub(crate) struct BehaviourScratch {
    counts: Table<AreaId, AtomicU32>,
    chunks: Vec<ChunkOutput>,
    /// The output of those who think one at a time, into which the rest is gathered.
    serial: Output,
    deferred: Vec<(PersonId, Row)>,
    /// Those who leave or fall. The others see them as they were until everyone has thought.
    ended: Vec<Subject>,
}

impl BehaviourScratch {
    pub(crate) fn new(scenario: &Scenario) -> BehaviourScratch {
        BehaviourScratch {
            counts: scenario
                .program
                .areas
                .iter()
                .map(|_| AtomicU32::new(UNCOUNTED))
                .collect(),
            chunks: Vec::new(),
            serial: Output::default(),
            deferred: Vec::new(),
            ended: Vec::new(),
        }
    }
}

/// Behaviour at one instant.
pub(crate) struct Decider<'a> {
    pub around: Around<'a>,
    pub behaviour: &'a mut Behaviour,
    pub people: &'a mut People,
    pub scratch: &'a mut BehaviourScratch,
    pub events: &'a mut Vec<Event>,
}

/// The [`Context`] of a [`Decider`].
/// It is a macro so that it borrows only the fields that it names.
macro_rules! context {
    ($decider:ident, $watched:expr) => {
        Context {
            around: &$decider.around,
            identities: &$decider.people.identities,
            bodies: &$decider.people.bodies,
            queues: &$decider.behaviour.queues,
            counts: &$decider.scratch.counts,
            watched: $watched,
        }
    };
}

/// The value of an expression that is about nobody in particular.
fn value_of(context: Context, shared: &Shared, output: &mut Output, expr: &Expr) -> f64 {
    let mind = &mut Mind::default();
    Thinker::new(
        context,
        Access::Read(shared),
        mind,
        Subject::nobody(),
        output,
    )
    .value_of(expr)
}

impl Decider<'_> {
    /// Runs the top-level callbacks, and then reads what is asked of doors and hazards.
    pub(crate) fn run_top_level(self, settings: &mut Settings) {
        let scenario = &self.around.world.bundle.scenario;
        self.scratch
            .counts
            .iter_mut()
            .for_each(|count| *count.get_mut() = UNCOUNTED);
        let context = context!(self, None);
        let shared = &mut self.behaviour.shared;
        let output = &mut self.scratch.serial;
        let minds = self.behaviour.top_level.iter_mut();
        for (mind, &callback) in minds.zip(&scenario.program.top_level) {
            Thinker::new(
                context,
                Access::Write(shared),
                mind,
                Subject::nobody(),
                output,
            )
            .run_top_level(callback);
        }
        let mind = &mut Mind::default();
        let mut reader = Thinker::new(
            context,
            Access::Read(shared),
            mind,
            Subject::nobody(),
            output,
        );
        settings.read(scenario, |expr| reader.value_of(expr));
    }

    /// Gives everyone their intent. `on_end` is told the row of each who leaves or falls.
    pub(crate) fn decide(mut self, mut on_end: impl FnMut(Row, &People)) {
        self.strike();
        let wakes_all = self.look_for_changes();
        let count = self.people.len();
        for first in (0..count).step_by(WAVE * CHUNK) {
            self.think_in_parallel(first..count.min(first + WAVE * CHUNK), wakes_all);
            self.gather();
        }
        self.think_in_turn();

        for subject in self.scratch.ended.drain(..) {
            self.people.bodies[subject.row] = subject.body;
            self.people.intents[subject.row] = subject.intent;
            self.around
                .footing
                .occupy(&subject.body, subject.intent.aim);
            self.behaviour.minds.release(subject.identity.mind);
            on_end(subject.row, self.people);
        }
        if let Some(turning) = &mut self.behaviour.turning {
            wander::steer_all(self.around.world, self.people, turning);
        }
        self.finish();
    }

    /// Wakes those whom a lethal hazard has caught, or smoke has overcome.
    fn strike(&mut self) {
        let world = self.around.world;
        let smoke = world.surroundings.smoke.as_ref();
        let smoke = smoke.filter(|smoke| smoke.has_overcome_anyone);
        if !world.has_lethal_hazard() && smoke.is_none() {
            return;
        }
        let is_overcome =
            |row: usize| smoke.is_some_and(|smoke| smoke.has_overcome(&smoke.exposures.raw[row]));
        let rows = (&self.people.bodies.raw, &mut self.behaviour.alarms.raw).into_par_iter();
        rows.enumerate()
            .with_min_len(4 * CHUNK)
            .for_each(|(row, (body, alarm))| {
                if body.is_here() && (world.is_in_lethal_hazard(body) || is_overcome(row)) {
                    *alarm = Alarm {
                        step: 0,
                        struck: true,
                        ..*alarm
                    };
                }
            });
    }

    /// Whether the fields, or any expression that is the same for everyone, have changed.
    fn look_for_changes(&mut self) -> bool {
        let world = self.around.world;
        let epoch = world.surroundings.routes.epoch;
        let mut has_changed = std::mem::replace(&mut self.behaviour.epoch, epoch) != epoch;
        // Nobody may be using these now, so a fault in one counts only when someone comes to it.
        let unheeded = &mut Output::default();
        let context = context!(self, None);
        let values = self.behaviour.watched.iter_mut();
        for (value, expr) in values.zip(&world.bundle.scenario.program.watched) {
            let now = value_of(context, &self.behaviour.shared, unheeded, expr);
            has_changed |= std::mem::replace(value, now).to_bits() != now.to_bits();
        }
        has_changed
    }

    fn think_in_parallel(&mut self, rows: Range<usize>, wakes_all: bool) {
        let world = self.around.world;
        // Without a raster of zones, only a change of map changes the zone.
        // That wakes people anyway.
        let has_zones = world
            .bundle
            .scenario
            .maps
            .iter()
            .any(|map| map.zones.is_some());
        let outputs = &mut self.scratch.chunks;
        outputs.resize_with(
            outputs.len().max(rows.len().div_ceil(CHUNK)),
            ChunkOutput::default,
        );
        let context = context!(self, Some(&self.behaviour.watched));
        let minds = &self.behaviour.minds;
        let shared = &self.behaviour.shared;
        let chunks = (
            self.behaviour.alarms.raw[rows.clone()].par_chunks_mut(CHUNK),
            self.people.intents.raw[rows.clone()].par_chunks_mut(CHUNK),
            self.people.progress.raw[rows.clone()].par_chunks_mut(CHUNK),
            outputs,
        );
        chunks.into_par_iter().enumerate().with_min_len(2).for_each(
            |(number, (alarms, intents, progress, chunk))| {
                let first = rows.start + number * CHUNK;
                for ((body, alarm), row) in context.bodies.raw[first..]
                    .iter()
                    .zip(&*alarms)
                    .zip(first..)
                {
                    let is_due = || {
                        wakes_all
                            || body.arrived
                            || alarm.step <= world.clock.steps
                            || (has_zones
                                && world.bundle.zone_at(body.map, body.position) != alarm.zone)
                    };
                    if body.is_here() && is_due() {
                        chunk.due.push(row.into());
                    }
                }
                minds.prefetch(chunk.due.iter().map(|&row| context.identities[row].mind));
                for row in chunk.due.drain(..) {
                    let identity = context.identities[row];
                    if world.bundle.scenario.agents[identity.agent].takes_turns {
                        chunk.deferred.push((identity.id, row));
                        continue;
                    }
                    let place = usize::from(row) - first;
                    let own = OwnRow {
                        row,
                        alarm: &mut alarms[place],
                        intent: &mut intents[place],
                        progress: &mut progress[place],
                    };
                    let mind = &mut minds.lock(identity.mind);
                    match own.think(context, Access::Read(shared), mind, &mut chunk.output) {
                        Outcome::Stays(touch) => chunk.touches.extend(touch),
                        Outcome::Ends(subject) => chunk.ended.push(subject),
                    }
                }
            },
        );
    }

    /// Takes in the output of each chunk, in the order of the rows.
    fn gather(&mut self) {
        let BehaviourScratch {
            chunks,
            serial,
            deferred,
            ended,
            ..
        } = &mut *self.scratch;
        for chunk in chunks {
            chunk
                .touches
                .drain(..)
                .for_each(|touch| touch.apply(self.people));
            deferred.append(&mut chunk.deferred);
            ended.append(&mut chunk.ended);
            self.events.append(&mut chunk.output.events);
            serial.requests.append(&mut chunk.output.requests);
            serial.fault = Fault::first_of(serial.fault, chunk.output.fault.take());
            serial.draw = chunk.output.draw.take().or(serial.draw.take());
        }
    }

    fn think_in_turn(&mut self) {
        self.scratch.deferred.sort_unstable();
        for (_, row) in self.scratch.deferred.drain(..) {
            let context = context!(self, Some(&self.behaviour.watched));
            let own = OwnRow {
                row,
                alarm: &mut self.behaviour.alarms[row],
                intent: &mut self.people.intents[row],
                progress: &mut self.people.progress[row],
            };
            let mind = &mut self.behaviour.minds.lock(context.identities[row].mind);
            let access = Access::Write(&mut self.behaviour.shared);
            match own.think(context, access, mind, &mut self.scratch.serial) {
                Outcome::Stays(Some(touch)) => touch.apply(self.people),
                Outcome::Stays(None) => {}
                Outcome::Ends(subject) => self.scratch.ended.push(subject),
            }
        }
    }

    /// Keeps what the instant has given, and serves the lines.
    fn finish(self) {
        let now = self.around.world.clock.steps;
        let behaviour = self.behaviour;
        let Output {
            events,
            requests,
            fault,
            draw,
            ..
        } = &mut self.scratch.serial;
        self.events.append(events);
        behaviour.fault = behaviour.fault.or(fault.take());
        behaviour.last_draw = draw.take().or(behaviour.last_draw.take());
        requests.sort_by_key(|request| request.number);
        for request in requests.drain(..) {
            behaviour.queues[request.goal].grant(request, now, self.events);
        }
        for (goal, queue) in behaviour.queues.iter_mut_enumerated() {
            queue.call_next(goal, now, self.events);
        }
    }
}

impl Touch {
    fn apply(self, people: &mut People) {
        let body = &mut people.bodies[self.row];
        body.facing = self.facing;
        body.arrived = self.arrived;
    }
}

/// The parts of a row that no other thinker reads, and that its owner can so change in place.
struct OwnRow<'a> {
    row: Row,
    alarm: &'a mut Alarm,
    intent: &'a mut Intent,
    progress: &'a mut Progress,
}

enum Outcome {
    Stays(Option<Touch>),
    /// They leave or fall.
    Ends(Subject),
}

impl OwnRow<'_> {
    #[inline]
    fn think(
        self,
        context: Context,
        access: Access,
        mind: &mut Mind,
        output: &mut Output,
    ) -> Outcome {
        let row = self.row;
        let body = context.bodies[row];
        let identity = context.identities[row];
        let before = Subject {
            row,
            identity,
            body,
            intent: *self.intent,
            alarm: *self.alarm,
        };
        let after = Thinker::new(context, access, mind, before, output).think();
        if !after.body.is_here() {
            return Outcome::Ends(after);
        }
        if after.intent.aim != before.intent.aim {
            *self.progress = Progress::starting(context.around.world.clock.steps);
        }
        *self.alarm = after.alarm;
        *self.intent = after.intent;
        context.around.footing.occupy(&body, after.intent.aim);
        let touch = Touch {
            row,
            facing: after.body.facing,
            arrived: after.body.arrived,
        };
        Outcome::Stays((after.body != body).then_some(touch))
    }
}
