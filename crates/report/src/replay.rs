//! Packs the trajectories for the page, thinned as far as its size demands.
//!
//! The data is a zlib stream of unsigned LEB128 numbers; `templates/scripts/tracks.js` reads it. First come the
//! number of people and of samples. Then for each person: id, type, map, radius in cm, first frame, frame count and
//! mark count; each mark as frame, subject and value; and for x, y (in cm) and facing (in 256ths of a turn) in turn,
//! the zigzagged change at each frame.

use crate::words::{grouped, number};
use base64::{Engine, engine::general_purpose::STANDARD};
use flate2::{Compression, write::ZlibEncoder};
use std::f32::consts::TAU;
use std::io::Write;
use throng_record::{Frame, Happening, Person, Reader, Track};

/// Positions that a browser on a phone still holds with ease.
const MOST_SAMPLES: f64 = 3_500_000.0;
const MOST_PEOPLE: f64 = 150_000.0;
/// Frames are thinned to this many seconds before people are, unless the run is very long.
const COARSEST_INTERVAL: f64 = 2.0;
const MOST_FRAMES: f64 = 20_000.0;

/// What a mark changes about a person.
#[derive(Clone, Copy)]
enum Subject {
    /// The value is the goal's index plus one, or 0 for none.
    Goal = 0,
}

struct Kept {
    id: u32,
    person: Person,
    first: u32,
    frames: u32,
    marks: Vec<(u32, Subject, u32)>,
    last: [i32; 3],
    changes: [Vec<u8>; 3],
}

impl Kept {
    fn add(&mut self, track: &Track) {
        let ([x, y], facing) = (track.millimetres(), track.facing());
        let now = [x / 10 + x % 10 / 5, y / 10 + y % 10 / 5, (facing.y.atan2(facing.x) / TAU * 256.0).round() as i32];
        for (part, value) in now.into_iter().enumerate() {
            let change = value.wrapping_sub(self.last[part]);
            let change = if part == 2 { i32::from(change as i8) } else { change };
            push(&mut self.changes[part], ((change << 1) ^ (change >> 31)) as u32);
        }
        (self.last, self.frames) = (now, self.frames + 1);
    }
}

fn push(bytes: &mut Vec<u8>, mut value: u32) {
    while value >= 128 {
        bytes.push(value as u8 | 128);
        value >>= 7;
    }
    bytes.push(value as u8);
}

pub(crate) struct Replay<'a> {
    recording: &'a Reader,
    /// One frame in so many is kept.
    frame_stride: u32,
    /// One person in so many is kept.
    id_stride: u32,
    people: Vec<Kept>,
}

impl<'a> Replay<'a> {
    pub(crate) fn new(recording: &'a Reader) -> Self {
        let outcome = &recording.outcome;
        let excess = outcome.samples as f64 / MOST_SAMPLES;
        let coarsest =
            (COARSEST_INTERVAL / recording.header.interval).max(f64::from(outcome.frames) / MOST_FRAMES).round();
        let frame_stride = excess.ceil().min(coarsest).max(1.0);
        let id_stride =
            (excess / frame_stride).max(f64::from(outcome.summary.agents.spawned) / MOST_PEOPLE).ceil().max(1.0);
        Replay { recording, frame_stride: frame_stride as u32, id_stride: id_stride as u32, people: Vec::new() }
    }

    fn kept(&mut self, id: u32) -> Option<&mut Kept> {
        (id - 1)
            .is_multiple_of(self.id_stride)
            .then(|| self.people.get_mut(((id - 1) / self.id_stride) as usize))
            .flatten()
    }

    pub(crate) fn add(&mut self, frame: &Frame) {
        let number = frame.number.div_ceil(self.frame_stride);
        let is_kept =
            frame.number.is_multiple_of(self.frame_stride) || frame.number + 1 == self.recording.outcome.frames;
        for &(_, id, happening) in frame.events {
            if matches!(happening, Happening::Entered { .. }) && (id - 1).is_multiple_of(self.id_stride) {
                let (marks, last, changes) = Default::default();
                self.people.push(Kept { id, person: frame.person(id), first: number, frames: 0, marks, last, changes });
            }
            let Some(kept) = self.kept(id) else { continue };
            match happening {
                Happening::SetOut { goal } => kept.marks.push((number, Subject::Goal, goal + 1)),
                // One who leaves between two kept frames is shown up to the place where they left.
                Happening::Left if !is_kept => {
                    if let Ok(index) = frame.tracks.binary_search_by_key(&id, |track| track.id) {
                        kept.add(&frame.tracks[index]);
                    }
                }
                _ => {}
            }
        }
        for track in frame.tracks.iter().take_while(|_| is_kept) {
            if let Some(kept) = self.kept(track.id) {
                kept.add(track);
            }
        }
    }

    /// Seconds between the kept frames.
    pub(crate) fn interval(&self) -> f64 {
        self.recording.header.interval * f64::from(self.frame_stride)
    }

    /// The data in base64, leaving out more people until it has at most `room` bytes.
    pub(crate) fn pack(&mut self, room: usize) -> String {
        loop {
            let text = STANDARD.encode(self.compressed());
            if text.len() <= room || self.people.is_empty() {
                return text;
            }
            let factor = text.len().div_ceil(room.max(1)).max(2) as u32;
            self.id_stride = self.id_stride.saturating_mul(factor);
            let (stride, several) = (self.id_stride, self.people.len() > 1);
            self.people.retain(|kept| several && (kept.id - 1).is_multiple_of(stride));
        }
    }

    fn compressed(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        push(&mut bytes, self.people.len() as u32);
        push(&mut bytes, self.people.iter().map(|kept| kept.frames).sum());
        for Kept { id, person, first, frames, marks, changes, .. } in &self.people {
            let head = [
                *id,
                person.agent,
                person.map,
                (person.radius * 100.0).round() as u32,
                *first,
                *frames,
                marks.len() as u32,
            ];
            let marks = marks.iter().flat_map(|&(frame, subject, value)| [frame, subject as u32, value]);
            head.into_iter().chain(marks).for_each(|value| push(&mut bytes, value));
            changes.iter().for_each(|changes| bytes.extend(changes));
        }
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(2));
        encoder.write_all(&bytes).and_then(|()| encoder.finish()).expect("compressing in memory cannot fail")
    }

    /// What to tell the reader, if the replay shows less than was simulated.
    pub(crate) fn thinning(&self, step: f64) -> Option<String> {
        let frames =
            (self.interval() > step.max(0.1) + 1e-6).then(|| format!("one frame every {} s", number(self.interval())));
        let people = (self.id_stride > 1).then(|| format!("one person in {}", grouped(self.id_stride.into())));
        let parts: Vec<String> = people.into_iter().chain(frames).collect();
        (!parts.is_empty()).then(|| parts.join(" and "))
    }
}
