//! Reads a recording frame by frame, in memory that does not depend on its length.

use super::{FORMAT, HASH, Happening, Header, Level, MAGIC, Outcome, StoredFrame, Track, track};
use crate::Error;
use serde::de::DeserializeOwned;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use throng_bundle::{AgentTypeId, MapId, Scenario};
use throng_runtime::PersonId;

/// No block of a real recording unpacks to more bytes than this.
const MAX_BLOCK: u64 = 2 << 30;
const DAMAGED: &str = "it is damaged";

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
    /// The step, the person's id, and what happened, since the frame before.
    pub events: &'a [(u32, PersonId, Happening)],
    /// For each measure: a line's crossings so far, or an area's density and mean speed, which may be NaN.
    pub samples: &'a [[f32; 2]],
    /// For each of [`Level::all`], a byte for each track.
    pub levels: &'a [Vec<u8>],
    people: &'a [Person],
}

impl Frame<'_> {
    #[inline]
    pub fn person(&self, id: PersonId) -> Person {
        self.people[usize::from(id) - 1]
    }
}

pub struct Reader {
    path: PathBuf,
    pub header: Header,
    pub outcome: Outcome,
}

struct Blocks(BufReader<File>);

impl Blocks {
    fn open(path: &Path) -> Result<(Blocks, Header), String> {
        let mut blocks = Blocks(BufReader::new(
            File::open(path).map_err(|error| error.to_string())?,
        ));
        let (mut magic, mut version) = ([0; 8], [0; 4]);
        if blocks
            .0
            .read_exact(&mut magic)
            .and_then(|()| blocks.0.read_exact(&mut version))
            .is_err()
            || magic != *MAGIC
        {
            return Err("it is not a Throng recording".to_owned());
        }
        if u32::from_le_bytes(version) > FORMAT {
            return Err(crate::newer(u32::from_le_bytes(version), FORMAT));
        }
        let header = decode(&blocks.next()?.ok_or(DAMAGED)?)?;
        Ok((blocks, header))
    }

    /// None at the end, or where the file is cut short.
    fn next(&mut self) -> Result<Option<Vec<u8>>, &'static str> {
        let (mut length, mut hash, mut packed) = ([0; 4], [0; HASH], Vec::new());
        if self
            .0
            .read_exact(&mut length)
            .and_then(|()| self.0.read_exact(&mut hash))
            .is_err()
        {
            return Ok(None);
        }
        let length = u32::from_le_bytes(length);
        if self
            .0
            .by_ref()
            .take(length.into())
            .read_to_end(&mut packed)
            .map_err(|_| DAMAGED)?
            < length as usize
        {
            return Ok(None);
        }
        if blake3::hash(&packed).as_bytes()[..HASH] == hash {
            Ok(Some(packed))
        } else {
            Err(DAMAGED)
        }
    }
}

fn decode<T: DeserializeOwned>(packed: &[u8]) -> Result<T, &'static str> {
    let mut bytes = Vec::new();
    zstd::Decoder::new(packed)
        .and_then(|decoder| decoder.take(MAX_BLOCK).read_to_end(&mut bytes))
        .map_err(|_| DAMAGED)?;
    postcard::from_bytes(&bytes).map_err(|_| DAMAGED)
}

impl Reader {
    /// `bundle` is the hash of the bundle's file, and `scenario` its content.
    pub(crate) fn open(
        path: &Path,
        bundle: [u8; 32],
        scenario: &Scenario,
    ) -> Result<Reader, Error> {
        let open = || -> Result<Reader, String> {
            let (mut blocks, header) = Blocks::open(path)?;
            if header.bundle != bundle {
                return Err("it was not recorded from the bundle beside it".to_owned());
            }
            let mut last = None;
            while let (Some(_), Some(outcome)) = (blocks.next()?, blocks.next()?) {
                last = Some(outcome);
            }
            let outcome: Outcome = decode(&last.ok_or("it ends before its first frame")?)?;
            let fits = (1e-4..=10.0).contains(&header.interval)
                && outcome.summary.expectations.len() == scenario.expectations.len()
                && outcome.delays.len() == scenario.obstacles.bottlenecks.len()
                && outcome
                    .stuck
                    .iter()
                    .chain(&outcome.cut_off)
                    .all(|person| usize::from(person.1) < scenario.maps.len());
            if fits {
                Ok(Reader {
                    path: path.to_owned(),
                    header,
                    outcome,
                })
            } else {
                Err(DAMAGED.to_owned())
            }
        };
        open().map_err(Error::reading(path))
    }

    /// Calls `visit` on every frame in turn. Every index in a frame is valid for `scenario`.
    pub fn each_frame(
        &self,
        scenario: &Scenario,
        mut visit: impl FnMut(&Frame) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let damaged = Error::reading(&self.path);
        let mut blocks = Blocks::open(&self.path)
            .map_err(Error::reading(&self.path))?
            .0;
        let mut playback = Playback::default();
        let mut number = 0;
        while number < self.outcome.frames {
            let frames: Vec<StoredFrame> = blocks
                .next()
                .and_then(|block| decode(&block.ok_or(DAMAGED)?))
                .map_err(&damaged)?;
            blocks.next().map_err(&damaged)?;
            for frame in &frames {
                playback
                    .apply(frame, scenario)
                    .ok_or(DAMAGED)
                    .map_err(&damaged)?;
                let Playback { tracks, people, .. } = &playback;
                visit(&Frame {
                    number,
                    tracks,
                    events: &frame.events,
                    samples: &frame.samples,
                    levels: &frame.levels,
                    people,
                })?;
                number += 1;
            }
        }
        Ok(())
    }
}

#[derive(Default)]
struct Playback {
    tracks: Vec<Track>,
    people: Vec<Person>,
    leaving: Vec<PersonId>,
}

impl Playback {
    /// None if the frame does not fit the scenario or the frames before it.
    fn apply(&mut self, frame: &StoredFrame, scenario: &Scenario) -> Option<()> {
        track::drop_leavers(&mut self.tracks, &mut self.leaving);
        for &(_, id, happening) in &frame.events {
            match happening {
                Happening::Entered { agent, map, radius } => {
                    scenario.agents.get(agent).and(scenario.maps.get(map))?;
                    self.people.push(Person {
                        agent,
                        map,
                        radius,
                        is_casualty: false,
                    });
                    self.tracks.push(Track::new(self.people.len().into()));
                }
                Happening::Placed { map } => {
                    scenario.maps.get(map)?;
                    self.people.get_mut(usize::from(id).checked_sub(1)?)?.map = map;
                }
                Happening::Left => self.leaving.push(id),
                Happening::Fell => {
                    self.people
                        .get_mut(usize::from(id).checked_sub(1)?)?
                        .is_casualty = true
                }
                Happening::Logged { message } => {
                    scenario.program.messages.get(message).map(drop)?
                }
                Happening::Door { door, .. } => scenario.obstacles.doors.get(door).map(drop)?,
                Happening::Hazard { hazard, .. } => {
                    scenario.obstacles.hazards.get(hazard).map(drop)?
                }
                Happening::Congestion { bottleneck, .. } => {
                    scenario.obstacles.bottlenecks.get(bottleneck).map(drop)?
                }
                Happening::SetOut { goal: Some(goal) }
                | Happening::Arrived { goal }
                | Happening::Joined { goal }
                | Happening::Reneged { goal }
                | Happening::Called { goal, .. }
                | Happening::Served { goal } => scenario.goals.get(goal).map(drop)?,
                Happening::Situation { situation, .. } => {
                    scenario.mixer.situations.get(situation).map(drop)?
                }
                Happening::State { state: Some(state) } => {
                    scenario.mixer.state_names.get(state).map(drop)?
                }
                Happening::Began { action } => scenario.mixer.action_names.get(action).map(drop)?,
                Happening::SetOut { goal: None }
                | Happening::State { state: None }
                | Happening::Wanders { .. }
                | Happening::Follows { .. }
                | Happening::CutOff { .. } => {}
            }
            if usize::from(id) > self.people.len() {
                return None;
            }
        }
        if frame.samples.len() != scenario.measures.len()
            || frame.levels.len() != Level::all(scenario).len()
            || frame
                .levels
                .iter()
                .any(|all| all.len() != self.tracks.len())
        {
            return None;
        }
        track::read(&mut self.tracks, &frame.pieces)
    }
}
