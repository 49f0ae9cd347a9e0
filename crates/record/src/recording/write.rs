//! Writes a recording while the run goes on.

use super::{FORMAT, HASH, Happening, Header, Level, MAGIC, Outcome, StoredFrame, Track, track};
use crate::Tally;
use rayon::prelude::*;
use serde::Serialize;
use std::fs::File;
use std::io::{self, Write};
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};
use throng_bundle::Scenario;
use throng_runtime::{Agent, Event, PersonId, Simulation};

/// Seconds between frames for a crowd of up to so many people.
const INTERVALS: [(u64, f64); 3] = [(20_000, 0.1), (200_000, 0.5), (u64::MAX, 1.0)];
/// A block ends at this many positions or frames, which bounds both the memory used and what a crash loses.
const BLOCK_SAMPLES: usize = 1_000_000;
const BLOCK_FRAMES: usize = 600;

pub(crate) struct Writer {
    file: File,
    /// Steps between two frames.
    stride: u32,
    tracks: Vec<Track>,
    /// By id.
    latest: Vec<AtomicU64>,
    levels: Vec<(Level, Vec<AtomicU8>)>,
    leaving: Vec<PersonId>,
    next: StoredFrame,
    block: Vec<StoredFrame>,
    /// Positions and events in the block.
    held: usize,
    frames: u32,
    samples: u64,
}

impl Writer {
    /// With `every_frame`, a large crowd is recorded as finely as a small one.
    pub(crate) fn new(
        mut file: File,
        scenario: &Scenario,
        bundle: [u8; 32],
        every_frame: bool,
    ) -> io::Result<Writer> {
        let people = if every_frame { 0 } else { scenario.people() };
        let wanted = INTERVALS
            .iter()
            .find(|interval| people <= interval.0)
            .map_or(1.0, |interval| interval.1);
        let stride = ((wanted / scenario.step + 1e-6) as u32).max(1);
        file.write_all(&[&MAGIC[..], &FORMAT.to_le_bytes()].concat())?;
        let (version, interval) = (
            env!("CARGO_PKG_VERSION").to_owned(),
            f64::from(stride) * scenario.step,
        );
        file.write_all(&block(&Header {
            version,
            bundle,
            interval,
        })?)?;
        let (tracks, latest, leaving, next, block) = Default::default();
        let levels = Level::all(scenario)
            .into_iter()
            .map(|level| (level, Vec::new()))
            .collect();
        Ok(Writer {
            file,
            stride,
            levels,
            tracks,
            latest,
            leaving,
            next,
            block,
            held: 0,
            frames: 0,
            samples: 0,
        })
    }

    pub(crate) fn observe(&mut self, simulation: &Simulation, tally: &Tally) -> io::Result<()> {
        let leavers = self.leaving.len();
        for &event in simulation.events() {
            let (id, happening) = match event {
                Event::Spawned {
                    id,
                    agent,
                    map,
                    radius,
                } => {
                    self.tracks.push(Track::new(id));
                    (id, Happening::Entered { agent, map, radius })
                }
                Event::SetOut { id, goal } => (id, Happening::SetOut { goal }),
                Event::Arrived { id, goal } => (id, Happening::Arrived { goal }),
                Event::Placed { id, map } => (id, Happening::Placed { map }),
                Event::Wanders { id, now } => (id, Happening::Wanders { now }),
                Event::Situation { id, situation, now } => {
                    (id, Happening::Situation { situation, now })
                }
                Event::State { id, to, .. } => (id, Happening::State { state: to }),
                Event::Began { id, action, .. } => (id, Happening::Began { action }),
                Event::Logged { id, message } => (id, Happening::Logged { message }),
                Event::Joined { id, goal } => (id, Happening::Joined { goal }),
                Event::Reneged { id, goal } => (id, Happening::Reneged { goal }),
                Event::Called { id, goal, steps } => (id, Happening::Called { goal, steps }),
                Event::Served { id, goal, .. } => (id, Happening::Served { goal }),
                Event::Follows { id, leader } => (id, Happening::Follows { leader }),
                Event::Stepped { .. } => continue,
                Event::Fell { id } => (id, Happening::Fell),
                Event::CutOff { id, now } => (id, Happening::CutOff { now }),
                Event::Door { door, open } => (PersonId(0), Happening::Door { door, open }),
                Event::Hazard {
                    hazard,
                    inner,
                    outer,
                } => (
                    PersonId(0),
                    Happening::Hazard {
                        hazard,
                        inner,
                        outer,
                    },
                ),
                Event::Congestion { bottleneck, now } => {
                    (PersonId(0), Happening::Congestion { bottleneck, now })
                }
                Event::Left { id } => {
                    self.leaving.push(id);
                    (id, Happening::Left)
                }
            };
            self.next.events.push((simulation.steps(), id, happening));
        }
        if simulation.steps().is_multiple_of(self.stride) {
            self.end_frame(simulation, tally);

            if self.held >= BLOCK_SAMPLES || self.block.len() >= BLOCK_FRAMES || self.frames == 1 {
                self.end_block(simulation, tally)?;
            }
        } else if self.leaving.len() > leavers {
            self.note_positions(simulation, true);
        }
        Ok(())
    }

    fn note_positions(&mut self, simulation: &Simulation, only_leavers: bool) {
        let Writer { latest, levels, .. } = self;
        latest.resize_with(simulation.spawned() as usize + 1, AtomicU64::default);
        levels
            .iter_mut()
            .for_each(|(_, bytes)| bytes.resize_with(latest.len(), AtomicU8::default));
        let note = |agent: Agent| {
            latest[usize::from(agent.id())]
                .store(track::pose(agent.position(), agent.facing()), Relaxed);
            levels.iter().for_each(|(level, bytes)| {
                bytes[usize::from(agent.id())].store(level.encode(agent), Relaxed)
            });
        };
        if only_leavers {
            simulation.leavers().for_each(note)
        } else {
            simulation.par_agents().for_each(note)
        }
    }

    fn end_frame(&mut self, simulation: &Simulation, tally: &Tally) {
        self.note_positions(simulation, false);
        let mut frame = std::mem::take(&mut self.next);
        frame.pieces = track::write(&mut self.tracks, |id| {
            self.latest[usize::from(id)].load(Relaxed)
        });
        let in_order = |bytes: &[AtomicU8]| {
            self.tracks
                .iter()
                .map(|track| bytes[usize::from(track.id)].load(Relaxed))
                .collect()
        };
        frame.levels = self
            .levels
            .iter()
            .map(|(_, bytes)| in_order(bytes))
            .collect();
        frame.samples = tally.samples();
        self.held += self.tracks.len() + frame.events.len();
        self.block.push(frame);
        self.frames += 1;
        self.samples += self.tracks.len() as u64;
        track::drop_leavers(&mut self.tracks, &mut self.leaving);
    }

    pub(crate) fn end_block(&mut self, simulation: &Simulation, tally: &Tally) -> io::Result<()> {
        let (frames, summary) = rayon::join(|| block(&self.block), || tally.summary(simulation));
        let stuck = if summary.agents.stuck > 0 {
            simulation.stuck()
        } else {
            Vec::new()
        };
        let place = |agent: Agent| (agent.id(), agent.map(), agent.position());
        let mut cut_off: Vec<_> = simulation
            .par_agents()
            .filter(|agent| agent.is_cut_off())
            .map(place)
            .collect();
        cut_off.sort_unstable_by_key(|person| person.0);
        let outcome = Outcome {
            summary,
            frames: self.frames,
            samples: self.samples,
            stuck: stuck.into_iter().map(place).collect(),
            cut_off,
            delays: simulation.delays().to_vec(),
            held_back: simulation.held_back(),
        };
        self.file.write_all(&[frames?, block(&outcome)?].concat())?;
        self.block.clear();
        self.held = 0;
        Ok(())
    }

    /// A run that ends between two frames gets one more, so that its last state is kept.
    pub(crate) fn finish(&mut self, simulation: &Simulation, tally: &Tally) -> io::Result<()> {
        if !simulation.steps().is_multiple_of(self.stride) {
            self.end_frame(simulation, tally);
        }
        self.end_block(simulation, tally)
    }
}

fn block(value: &impl Serialize) -> io::Result<Vec<u8>> {
    let packed = zstd::bulk::compress(&postcard::to_stdvec(value).map_err(io::Error::other)?, 1)?;
    Ok([
        &(packed.len() as u32).to_le_bytes()[..],
        &blake3::hash(&packed).as_bytes()[..HASH],
        &packed,
    ]
    .concat())
}
