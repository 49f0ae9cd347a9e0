//! Packs the trajectories for the page, thinned as far as its size demands.
//!
//! The data is a zlib stream of unsigned LEB128 numbers; `templates/scripts/tracks.js` reads it.
//! First come the number of people and of samples. Then for each person: id, type, map, radius in
//! cm, first frame, frame count and mark count; each mark as frame, subject and value; and for x, y
//! (in cm) and facing (in 256ths of a turn) in turn, the zigzagged change at each frame. Last
//! comes, for each level in turn, its step of colour at each frame. After all the people come their
//! [choices](crate::choices).

use crate::choices::Choices;
use crate::words::{grouped, number};
use base64::{Engine, engine::general_purpose::STANDARD};
use flate2::{Compression, write::ZlibEncoder};
use std::f32::consts::TAU;
use std::io::Write;
use std::sync::LazyLock;

use throng_record::{Event, EventKind, Frame, Level, Person, PersonId, Reader, Track};

/// Positions that a browser on a phone still holds with ease.
const MOST_SAMPLES: f64 = 3_500_000.0;
const MOST_PEOPLE: f64 = 150_000.0;
/// Frames are thinned to this many seconds before people are, unless the run is very long.
const COARSEST_INTERVAL: f64 = 2.0;
const MOST_FRAMES: f64 = 20_000.0;

/// Marks of actions are no longer kept past this many marks in all.
const MOST_MARKS: usize = 3_000_000;

/// What a mark changes about a person. Where the value is an index, it is one more than that, and 0
/// for none.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Goal = 0,
    State = 1,
    Action = 2,
    /// 1 or 0.
    Wandering = 3,
    /// A situation begins, or ends, to apply.
    Enter = 4,
    Exit = 5,
    /// 1 in line, 2 at a server, else 0.
    Queue = 6,
    /// 1 cut off, 2 a casualty, else 0.
    Fate = 7,
    /// The id of their group's leader.
    Leader = 8,
    /// The lift that they are in.
    Lift = 9,
}

fn mark_of(kind: EventKind) -> Option<(Subject, u32)> {
    let optional = |index: Option<u32>| index.map_or(0, |index| index + 1);
    Some(match kind {
        EventKind::SetOut { goal } => (Subject::Goal, optional(goal.map(|id| id.0))),
        EventKind::State { state } => (Subject::State, optional(state.map(|id| id.0))),
        EventKind::Began { action } => (Subject::Action, action.0 + 1),
        EventKind::Wanders { now } => (Subject::Wandering, now.into()),
        EventKind::Situation { situation, now } => (
            if now { Subject::Enter } else { Subject::Exit },
            situation.0 + 1,
        ),
        EventKind::Joined { .. } => (Subject::Queue, 1),
        EventKind::Called { .. } => (Subject::Queue, 2),
        EventKind::Reneged { .. } | EventKind::Served { .. } => (Subject::Queue, 0),
        EventKind::CutOff { now } => (Subject::Fate, now.into()),
        EventKind::Follows { leader } => (Subject::Leader, leader.0),
        EventKind::Boarded { lift, .. } => (Subject::Lift, lift.0 + 1),
        EventKind::Alighted { .. } => (Subject::Lift, 0),
        EventKind::Fell => (Subject::Fate, 2),
        _ => return None,
    })
}

/// A change in what the inspector shows of a person.
#[derive(Clone, Copy)]
struct Mark {
    /// Among the kept frames.
    frame: u32,
    subject: Subject,
    value: u32,
}

/// One person's stretch of the replay: from entering, or from being placed, to leaving or being
/// placed again.
struct Stretch {
    id: PersonId,
    person: Person,
    first: u32,
    frames: u32,
    marks: Vec<Mark>,
    last: [i32; 3],
    /// Frame by frame: the three changes, and then the levels.
    samples: Vec<u8>,
}

impl Stretch {
    fn add(&mut self, frame: &Frame, index: usize, steps: &[[u8; 256]]) {
        let track = &frame.tracks[index];
        let [x, y] = track.millimetres();
        let now = [
            x / 10 + x % 10 / 5,
            y / 10 + y % 10 / 5,
            ANGLES[usize::from(track.turn)],
        ];
        for (part, value) in now.into_iter().enumerate() {
            let change = value.wrapping_sub(self.last[part]);
            let change = if part == 2 {
                i32::from(change as i8)
            } else {
                change
            };
            push(&mut self.samples, ((change << 1) ^ (change >> 31)) as u32);
        }
        self.samples.extend(
            steps
                .iter()
                .zip(frame.levels)
                .map(|(steps, bytes)| steps[usize::from(bytes[index])]),
        );
        self.last = now;
        self.frames += 1;
    }

    /// `series` is scratch, with an entry for each number of a frame.
    fn write(&self, bytes: &mut Vec<u8>, series: &mut [Vec<u8>]) {
        let Stretch {
            id,
            person,
            first,
            frames,
            marks,
            ..
        } = self;
        let head = [
            id.0,
            person.agent.0,
            person.map.0,
            (person.radius * 100.0).round() as u32,
            *first,
            *frames,
            marks.len() as u32,
        ];
        let marks = marks
            .iter()
            .flat_map(|mark| [mark.frame, mark.subject as u32, mark.value]);
        head.into_iter()
            .chain(marks)
            .for_each(|value| push(bytes, value));
        let mut part = 0;
        for &byte in &self.samples {
            series[part].push(byte);
            part += usize::from(byte < 128);
            part = if part == series.len() { 0 } else { part };
        }
        series.iter_mut().for_each(|numbers| bytes.append(numbers));
    }
}

/// For each recorded turn, the angle in 256ths of a circle.
static ANGLES: LazyLock<[i32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|turn| {
        let facing = Track::facing(turn as u8);
        (facing.y.atan2(facing.x) / TAU * 256.0).round() as i32
    })
});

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
    people: Vec<Stretch>,
    /// For each id that is kept, its latest entry in `people`.
    latest: Vec<usize>,
    marks: usize,
    pub choices: Choices,
    /// For each level, the step of colour that each recorded byte stands for.
    steps: Vec<[u8; 256]>,
}

impl<'a> Replay<'a> {
    /// `step` is the run's, in seconds.
    pub(crate) fn new(recording: &'a Reader, step: f64) -> Self {
        let steps = |level: Level| {
            let scale = crate::levels::scale(level);
            std::array::from_fn(|byte| scale.index(level.value(byte as u8)) as u8)
        };
        let outcome = &recording.outcome;
        let excess = outcome.samples as f64 / MOST_SAMPLES;
        let coarsest = (COARSEST_INTERVAL / recording.header.interval)
            .max(f64::from(outcome.frames) / MOST_FRAMES)
            .round();
        let frame_stride = excess.ceil().min(coarsest).max(1.0);
        let id_stride = (excess / frame_stride)
            .max(f64::from(outcome.summary.agents.spawned) / MOST_PEOPLE)
            .ceil()
            .max(1.0);
        Replay {
            recording,
            frame_stride: frame_stride as u32,
            id_stride: id_stride as u32,
            people: Vec::new(),
            latest: Vec::new(),
            marks: 0,
            choices: Choices::new(step, id_stride as u32),
            steps: recording.levels.iter().copied().map(steps).collect(),
        }
    }

    fn place_of(&self, id: PersonId) -> Option<usize> {
        id.0.checked_sub(1)
            .filter(|before| before.is_multiple_of(self.id_stride))
            .map(|before| (before / self.id_stride) as usize)
    }

    fn kept(&mut self, id: PersonId) -> Option<&mut Stretch> {
        let index = *self.latest.get(self.place_of(id)?)?;
        self.people.get_mut(index)
    }

    fn begin(&mut self, frame: &Frame, id: PersonId, first: u32) {
        let Some(place) = self.place_of(id) else {
            return;
        };
        // Of the marks so far, only the last on each subject, and on each situation, still holds.
        let mut marks = Vec::new();
        let topic = |&Mark { subject, value, .. }: &Mark| match subject {
            Subject::Enter | Subject::Exit => (Subject::Enter, value),
            _ => (subject, 0),
        };
        for mark in self.kept(id).map_or(&[][..], |earlier| &earlier.marks) {
            marks.retain(|older| topic(older) != topic(mark));
            marks.push(*mark);
        }
        self.latest.resize(self.latest.len().max(place + 1), 0);
        self.latest[place] = self.people.len();
        self.people.push(Stretch {
            id,
            person: frame.person(id),
            first,
            frames: 0,
            marks,
            last: [0; 3],
            samples: Vec::new(),
        });
    }

    pub(crate) fn add(&mut self, frame: &Frame) {
        for event in frame.events {
            self.choices.add(event);
        }
        let steps = std::mem::take(&mut self.steps);
        let number = frame.number.div_ceil(self.frame_stride);
        let is_kept = frame.number.is_multiple_of(self.frame_stride)
            || frame.number + 1 == self.recording.outcome.frames;
        for &Event {
            person: id, kind, ..
        } in frame.events
        {
            if matches!(kind, EventKind::Entered { .. } | EventKind::Placed { .. }) {
                self.begin(frame, id, number);
            }
            let has_room = self.marks < MOST_MARKS;
            let Some(kept) = self.kept(id) else { continue };
            // One who leaves between two kept frames is shown up to the place where they left.
            if kind == EventKind::Left
                && !is_kept
                && let Ok(index) = frame.tracks.binary_search_by_key(&id, |track| track.id)
            {
                kept.add(frame, index, &steps);
            }
            let Some((subject, value)) = mark_of(kind) else {
                continue;
            };
            let value = if subject == Subject::Action && !has_room {
                0
            } else {
                value
            };
            let repeats = kept
                .marks
                .iter()
                .rev()
                .take(8)
                .find(|mark| mark.subject == subject)
                .is_some_and(|mark| mark.value == value);
            if subject != Subject::Action || !repeats {
                kept.marks.push(Mark {
                    frame: number,
                    subject,
                    value,
                });
                self.marks += 1;
            }
        }
        for (index, track) in frame.tracks.iter().enumerate().take_while(|_| is_kept) {
            if let Some(kept) = self.kept(track.id) {
                kept.add(frame, index, &steps);
            }
        }
        self.steps = steps;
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
            self.choices.thin(factor);
            let stride = self.id_stride;
            let several = self.people.len() > 1;
            self.people
                .retain(|kept| several && (kept.id.0 - 1).is_multiple_of(stride));
        }
    }

    fn compressed(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        push(&mut bytes, self.people.len() as u32);
        push(&mut bytes, self.people.iter().map(|kept| kept.frames).sum());
        let mut series = vec![Vec::new(); 3 + self.steps.len()];
        self.people
            .iter()
            .for_each(|kept| kept.write(&mut bytes, &mut series));
        self.choices.write(|number| push(&mut bytes, number));
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(2));
        encoder
            .write_all(&bytes)
            .and_then(|()| encoder.finish())
            .expect("compressing in memory cannot fail")
    }

    /// What to tell the reader, if the replay shows less than was simulated.
    pub(crate) fn thinning(&self, step: f64) -> Option<String> {
        let frames = (self.interval() > step.max(0.1) + 1e-6)
            .then(|| format!("one frame every {} s", number(self.interval())));
        let people = (self.id_stride > 1)
            .then(|| format!("one person in {}", grouped(self.id_stride.into())));
        let parts: Vec<String> = people.into_iter().chain(frames).collect();
        (!parts.is_empty()).then(|| parts.join(" and "))
    }
}
