//! Writes a recording while the run goes on.

use super::blocks;
use super::events::{self, Event, EventKind, Layout};
use super::levels::Level;
use super::stored::{Frames, Header, Outcome, Whereabouts};
use super::track::{self, Track};
use crate::SmokeRecord;
use crate::tally::Tally;
use rayon::prelude::*;
use serde::Serialize;
use std::fs::File;
use std::io::{self, Write};
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};
use throng_bundle::Scenario;
use throng_runtime::{Person, PersonId, Simulation};

/// A block ends at this many positions or frames, which bounds both the memory used and what a
/// crash loses.
const BLOCK_SAMPLES: usize = 1_000_000;
const BLOCK_FRAMES: u32 = 600;

pub(crate) struct Writer {
    file: File,
    /// Steps between two frames.
    stride: u32,
    tracks: Vec<Track>,
    /// Each person's latest pose, by id.
    poses: Vec<AtomicU64>,
    levels: Vec<LatestLevel>,
    /// Those who left since the last frame, and what happened since then.
    leaving: Vec<PersonId>,
    events: Vec<Event>,
    block: Block,
    /// Frames so far, and people summed over them.
    frames: u32,
    samples: u64,
}

struct LatestLevel {
    level: Level,
    /// By id.
    bytes: Vec<AtomicU8>,
}

/// The frames that are not yet in the file.
#[derive(Default)]
struct Block {
    frames: Frames,
    /// That of its last event.
    step: u32,
    /// The count of its positions and events.
    size: usize,
}

impl Writer {
    /// With `every_frame`, a large crowd is recorded as finely as a small one.
    pub(crate) fn new(
        mut file: File,
        scenario: &Scenario,
        bundle: [u8; 32],
        every_frame: bool,
    ) -> io::Result<Writer> {
        let interval = match scenario.people() {
            _ if every_frame => 0.1,
            0..=20_000 => 0.1,
            20_001..=200_000 => 0.5,
            _ => 1.0,
        };
        let stride = ((interval / scenario.step + 1e-6) as u32).max(1);
        let levels = Level::recorded(scenario);
        let header = Header {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            bundle,
            interval: f64::from(stride) * scenario.step,
            events: Layout::all(),
            levels: levels.clone().map(Level::name).collect(),
        };
        file.write_all(&[blocks::file_start(), encode(&header)?].concat())?;
        Ok(Writer {
            file,
            stride,
            tracks: Vec::new(),
            poses: Vec::new(),
            levels: levels
                .map(|level| LatestLevel {
                    level,
                    bytes: Vec::new(),
                })
                .collect(),
            leaving: Vec::new(),
            events: Vec::new(),
            block: Block::default(),
            frames: 0,
            samples: 0,
        })
    }

    pub(crate) fn observe(&mut self, simulation: &Simulation, tally: &Tally) -> io::Result<()> {
        let earlier_leavers = self.leaving.len();
        let step = simulation.steps();
        for event in simulation
            .events()
            .iter()
            .filter_map(|&event| recorded(step, event))
        {
            match event.kind {
                EventKind::Entered { .. } => self.tracks.push(Track::new(event.person)),
                EventKind::Left => self.leaving.push(event.person),
                _ => {}
            }
            self.events.push(event);
        }
        self.note_totals(simulation, tally);
        if step.is_multiple_of(self.stride) {
            self.end_frame(simulation, tally);
            let is_full =
                self.block.size >= BLOCK_SAMPLES || self.block.frames.count >= BLOCK_FRAMES;
            // The first frame is written at once, so that even a run that is killed early opens.
            if is_full || self.frames == 1 {
                self.write_block(simulation, tally, None)?;
            }
        } else if self.leaving.len() > earlier_leavers {
            self.make_room(simulation);
            simulation.leavers().for_each(|person| self.note(person));
        }
        Ok(())
    }

    /// Keeps the totals of those who leave, and at the end those of everyone else.
    fn note_totals(&mut self, simulation: &Simulation, tally: &Tally) {
        let mut people: Vec<PersonId> = if simulation.is_finished() {
            simulation.people().map(Person::id).collect()
        } else {
            simulation.leavers().map(Person::id).collect()
        };
        people.sort_unstable();
        self.events.extend(people.into_iter().map(|person| {
            let totals = tally.ledger.totals(person);
            let kind = EventKind::Totals {
                origin: totals.origin,
                distance: totals.distance,
                queued: totals.queued,
            };
            let step = simulation.steps();
            Event { step, person, kind }
        }));
    }

    /// Lets [`Writer::note`] take anyone who has entered.
    fn make_room(&mut self, simulation: &Simulation) {
        let ids = simulation.spawned() as usize + 1;
        self.poses.resize_with(ids, AtomicU64::default);
        for latest in &mut self.levels {
            latest.bytes.resize_with(ids, AtomicU8::default);
        }
    }

    /// Keeps a person's pose and levels for the next frame.
    #[inline]
    fn note(&self, person: Person) {
        let id = usize::from(person.id());
        self.poses[id].store(track::pose(person.position(), person.facing()), Relaxed);
        for latest in &self.levels {
            latest.bytes[id].store(latest.level.encode(person), Relaxed);
        }
    }

    fn end_frame(&mut self, simulation: &Simulation, tally: &Tally) {
        self.make_room(simulation);
        simulation.par_people().for_each(|person| self.note(person));

        let frames = &mut self.block.frames;
        frames.count += 1;
        let events = std::mem::take(&mut self.events);
        events::write_frame(&events, &mut self.block.step, &mut frames.events);
        let pose_of = |id: PersonId| self.poses[usize::from(id)].load(Relaxed);
        frames
            .pieces
            .extend(track::write(&mut self.tracks, pose_of));
        frames
            .levels
            .resize_with(self.levels.len(), Default::default);
        for (column, latest) in frames.levels.iter_mut().zip(&self.levels) {
            let byte_of = |track: &Track| latest.bytes[usize::from(track.id)].load(Relaxed);
            column.extend(self.tracks.iter().map(byte_of));
        }
        frames.samples.extend(tally.samples().flatten());

        self.block.size += self.tracks.len() + events.len();
        self.frames += 1;
        self.samples += self.tracks.len() as u64;
        track::drop_leavers(&mut self.tracks, &mut self.leaving);
    }

    /// Ends a block for a reader, with all that is known of the smoke.
    pub(crate) fn end_block(&mut self, simulation: &Simulation, tally: &Tally) -> io::Result<()> {
        self.write_block(simulation, tally, tally.smoke_record(simulation))
    }

    fn write_block(
        &mut self,
        simulation: &Simulation,
        tally: &Tally,
        smoke: Option<SmokeRecord>,
    ) -> io::Result<()> {
        let block = std::mem::take(&mut self.block);
        let (frames, summary) = rayon::join(|| encode(&block.frames), || tally.summary(simulation));
        let stuck = match summary.agents.stuck {
            0 => Vec::new(),
            _ => simulation.stuck(),
        };
        let whereabouts = |person: Person| Whereabouts {
            person: person.id(),
            map: person.map(),
            position: person.position(),
        };
        let cut_off = simulation.par_people().filter(|person| person.is_cut_off());
        let mut cut_off: Vec<_> = cut_off.map(whereabouts).collect();
        cut_off.sort_unstable_by_key(|each| each.person);
        let outcome = Outcome {
            summary,
            frames: self.frames,
            samples: self.samples,
            stuck: stuck.into_iter().map(whereabouts).collect(),
            cut_off,
            delays: simulation.delays().to_vec(),
            held_back: simulation.held_back(),
            smoke,
        };
        self.file.write_all(&[frames?, encode(&outcome)?].concat())
    }

    /// A run that ends between two frames gets one more, so that its last state is kept.
    pub(crate) fn finish(&mut self, simulation: &Simulation, tally: &Tally) -> io::Result<()> {
        if !simulation.steps().is_multiple_of(self.stride) {
            self.end_frame(simulation, tally);
        }
        self.end_block(simulation, tally)
    }
}

fn encode(value: &impl Serialize) -> io::Result<Vec<u8>> {
    blocks::pack(&minicbor_serde::to_vec(value).map_err(io::Error::other)?)
}

/// The stored form of a runtime event, which does not change when the runtime does. None for an
/// event that is not stored.
fn recorded(step: u32, event: throng_runtime::Event) -> Option<Event> {
    use throng_runtime::Event as Live;
    const NOBODY: PersonId = PersonId(0);
    let (person, kind) = match event {
        Live::Spawned {
            id,
            agent,
            map,
            radius,
            ..
        } => (id, EventKind::Entered { agent, map, radius }),
        Live::SetOut { id, goal } => (id, EventKind::SetOut { goal }),
        Live::Arrived { id, goal } => (id, EventKind::Arrived { goal }),
        Live::Left { id } => (id, EventKind::Left),
        Live::Placed { id, map, .. } => (id, EventKind::Placed { map }),
        Live::Wanders { id, now } => (id, EventKind::Wanders { now }),
        Live::Situation { id, situation, now } => (id, EventKind::Situation { situation, now }),
        Live::State { id, to, .. } => (id, EventKind::State { state: to }),
        Live::Began { id, action, .. } => (id, EventKind::Began { action }),
        Live::Logged { id, message } => (id, EventKind::Logged { message }),
        Live::Joined { id, goal } => (id, EventKind::Joined { goal }),
        Live::Reneged { id, goal } => (id, EventKind::Reneged { goal }),
        Live::Called { id, goal, steps } => (id, EventKind::Called { goal, steps }),
        Live::Served { id, goal, .. } => (id, EventKind::Served { goal }),
        Live::Fell { id } => (id, EventKind::Fell),
        Live::CutOff { id, now } => (id, EventKind::CutOff { now }),
        Live::Door { door, open } => (NOBODY, EventKind::Door { door, open }),
        Live::Hazard {
            hazard,
            inner,
            outer,
        } => (
            NOBODY,
            EventKind::Hazard {
                hazard,
                inner,
                outer,
            },
        ),
        Live::Congestion { bottleneck, now } => (NOBODY, EventKind::Congestion { bottleneck, now }),
        Live::Follows { id, leader } => (id, EventKind::Follows { leader }),
        Live::Weighed {
            id,
            opening,
            is_chosen,
            walk,
            queue,
            to_go,
        } => (
            id,
            EventKind::Weighed {
                opening,
                is_chosen,
                walk,
                queue,
                to_go,
            },
        ),
        Live::Stairs { stairs, open } => (NOBODY, EventKind::Stairs { stairs, open }),
        Live::LiftDoors { lift, map, open } => (NOBODY, EventKind::LiftDoors { lift, map, open }),
        Live::Boarded { id, lift, steps } => (id, EventKind::Boarded { lift, steps }),
        Live::Alighted { id, lift } => (id, EventKind::Alighted { lift }),
        Live::Stepped { .. } | Live::Compares { .. } => return None,
    };
    Some(Event { step, person, kind })
}
