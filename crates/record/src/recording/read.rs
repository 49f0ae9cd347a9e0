//! Reads a recording frame by frame, in memory that does not depend on its length.

use super::blocks::{Blocks, DAMAGED, Packed};
use super::events::{Event, EventKind, EventReader};
use super::format1;
use super::levels::Level;
use super::stored::{Frames, Header, Outcome};
use super::track::{self, Track};
use crate::Error;
use serde::de::DeserializeOwned;
use serde_bytes::ByteBuf;
use std::path::{Path, PathBuf};
use throng_bundle::{AgentTypeId, MapId, Scenario};
use throng_runtime::PersonId;

/// What seldom or never changes about a person.
#[derive(Clone, Copy, Debug)]
pub struct Person {
    pub agent: AgentTypeId,
    pub map: MapId,
    pub radius: f32,
    pub is_casualty: bool,
}

pub struct Frame<'a> {
    pub number: u32,
    /// In the order of their ids.
    pub tracks: &'a [Track],
    /// What happened since the frame before.
    pub events: &'a [Event],
    /// For each measure: a line's crossings so far, or an area's density and mean speed, which may
    /// be NaN.
    pub samples: &'a [[f32; 2]],
    /// For each of [`Reader::levels`], a byte for each track.
    pub levels: &'a [&'a [u8]],
    people: &'a [Person],
}

impl Frame<'_> {
    #[inline]
    pub fn person(&self, id: PersonId) -> Person {
        self.people[usize::from(id) - 1]
    }
}

/// A recording whose blocks have true hashes, and whose header and outcome fit its scenario.
pub struct Reader {
    path: PathBuf,
    pub header: Header,
    pub outcome: Outcome,
    /// Those that the file holds and that this release knows.
    pub levels: Vec<Level>,
    /// For each of `levels`, its place among the file's columns.
    columns: Vec<usize>,
}

impl Reader {
    /// `bundle` is the hash of the bundle's file, and `scenario` its content.
    pub(crate) fn open(
        path: &Path,
        bundle: [u8; 32],
        scenario: &Scenario,
    ) -> Result<Reader, Error> {
        Reader::read_ends(path, bundle, scenario).map_err(Error::reading(path))
    }

    /// Reads the header and the last outcome.
    fn read_ends(path: &Path, bundle: [u8; 32], scenario: &Scenario) -> Result<Reader, String> {
        let mut blocks = Blocks::open(path)?;
        let first = blocks.next()?.ok_or(DAMAGED)?;
        let mut last = None;
        while let (Some(_), Some(outcome)) = (blocks.next()?, blocks.next()?) {
            last = Some(outcome);
        }
        let last = last.ok_or("it ends before its first frame")?;
        let outcome: Outcome = decode(&last, blocks.version, format1::outcome)?;
        let header: Header = decode(&first, blocks.version, |bytes| {
            format1::header(
                bytes,
                scenario.emotions.len(),
                outcome.summary.max_pressure.is_some(),
            )
        })?;
        if header.bundle != bundle {
            return Err("it was not recorded from the bundle beside it".to_owned());
        }
        let mut listed = outcome.stuck.iter().chain(&outcome.cut_off);
        let fits = (1e-4..=10.0).contains(&header.interval)
            && outcome.summary.expectations.len() == scenario.expectations.len()
            && outcome.delays.len() == scenario.obstacles.bottlenecks.len()
            && listed.all(|person| scenario.maps.get(person.map).is_some());
        if !fits {
            return Err(DAMAGED.to_owned());
        }
        let column = |level: Level| header.levels.iter().position(|name| *name == level.name());
        let (levels, columns) = Level::possible(scenario)
            .filter_map(|level| Some((level, column(level)?)))
            .unzip();
        Ok(Reader {
            path: path.to_owned(),
            header,
            outcome,
            levels,
            columns,
        })
    }

    /// The place of a level in [`Frame::levels`], if the file holds it.
    pub fn place_of(&self, level: Level) -> Option<usize> {
        self.levels.iter().position(|&held| held == level)
    }

    /// Calls `visit` on every frame in turn. Every id in a frame is valid for `scenario`.
    pub fn each_frame(
        &self,
        scenario: &Scenario,
        mut visit: impl FnMut(&Frame) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.play(scenario, &mut visit)
    }

    fn play(
        &self,
        scenario: &Scenario,
        visit: &mut dyn FnMut(&Frame) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let damaged = || Error::reading(&self.path)(DAMAGED);
        let mut blocks = Blocks::open(&self.path).map_err(Error::reading(&self.path))?;
        let event_reader = EventReader::new(&self.header.events, scenario);
        let mut crowd = Crowd::default();
        let mut number = 0;
        while number < self.outcome.frames {
            let frames = next_frames(&mut blocks).map_err(|_| damaged())?;
            let mut rest = Unread::new(&frames, &self.columns);
            for _ in 0..frames.count {
                let events = event_reader
                    .read_frame(&mut rest.step, &mut rest.events)
                    .ok_or_else(damaged)?;
                crowd
                    .advance(&events, &mut rest.pieces)
                    .ok_or_else(damaged)?;
                let levels = rest.take_levels(crowd.tracks.len()).ok_or_else(damaged)?;
                let samples = rest
                    .samples
                    .split_off(..scenario.measures.len())
                    .ok_or_else(damaged)?;
                visit(&Frame {
                    number,
                    tracks: &crowd.tracks,
                    events: &events,
                    samples,
                    levels: &levels,
                    people: &crowd.people,
                })?;
                number += 1;
            }
        }
        Ok(())
    }
}

/// Decodes a block of a file of this version. `from_format1` converts that kind of block.
fn decode<T: DeserializeOwned>(
    block: &Packed,
    version: u32,
    from_format1: impl Fn(&[u8]) -> Option<Vec<u8>>,
) -> Result<T, &'static str> {
    let mut bytes = block.unpack().ok_or(DAMAGED)?;
    if version == 1 {
        bytes = from_format1(&bytes).ok_or(DAMAGED)?;
    }
    minicbor_serde::from_slice(&bytes).map_err(|_| DAMAGED)
}

/// Skips the header or an outcome, and decodes the frames that follow it.
fn next_frames(blocks: &mut Blocks) -> Result<Frames, &'static str> {
    blocks.next()?;
    decode(
        &blocks.next()?.ok_or(DAMAGED)?,
        blocks.version,
        format1::frames,
    )
}

/// What is left to read of each column of a block.
struct Unread<'a> {
    events: &'a [u8],
    /// That of the last event that was read.
    step: u32,
    pieces: &'a [ByteBuf],
    levels: Vec<&'a [u8]>,
    samples: &'a [[f32; 2]],
}

impl<'a> Unread<'a> {
    fn new(frames: &'a Frames, columns: &[usize]) -> Self {
        let level = |&column: &usize| frames.levels.get(column).map_or(&[][..], |bytes| bytes);
        Unread {
            events: &frames.events,
            step: 0,
            pieces: &frames.pieces,
            levels: columns.iter().map(level).collect(),
            samples: frames.samples.as_chunks().0,
        }
    }

    fn take_levels(&mut self, people: usize) -> Option<Vec<&'a [u8]>> {
        self.levels
            .iter_mut()
            .map(|bytes| bytes.split_off(..people))
            .collect()
    }
}

/// Everyone so far, as of the last frame that was read.
#[derive(Default)]
struct Crowd {
    /// Those in the frame.
    tracks: Vec<Track>,
    /// By id, from 1.
    people: Vec<Person>,
    /// Those who are in their last frame.
    leaving: Vec<PersonId>,
}

impl Crowd {
    /// Moves on by one frame, and takes its pieces. None if it does not fit the frames before it.
    fn advance(&mut self, events: &[Event], pieces: &mut &[ByteBuf]) -> Option<()> {
        track::drop_leavers(&mut self.tracks, &mut self.leaving);
        for event in events {
            match event.kind {
                EventKind::Entered { agent, map, radius } => {
                    self.people.push(Person {
                        agent,
                        map,
                        radius,
                        is_casualty: false,
                    });
                    self.tracks.push(Track::new(self.people.len().into()));
                }
                EventKind::Placed { map } => self.person(event.person)?.map = map,
                EventKind::Fell => self.person(event.person)?.is_casualty = true,
                EventKind::Left => self.leaving.push(event.person),
                _ => {}
            }
            if usize::from(event.person) > self.people.len() {
                return None;
            }
        }
        track::read(&mut self.tracks, pieces)
    }

    fn person(&mut self, id: PersonId) -> Option<&mut Person> {
        self.people.get_mut(usize::from(id).checked_sub(1)?)
    }
}
