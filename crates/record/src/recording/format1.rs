//! Converts the blocks of a format 1 recording to format 2.
//!
//! Format 1 is postcard, which stores values in order and without names. The module uses none of
//! the crate's types and is frozen: whatever was added later is absent from what it writes, and
//! gets its default. Each function gives None if the bytes are not format 1.

use Field::{Float, Number, Optional};
use minicbor::Encoder;
use serde::Deserialize;

/// How a field of an event lies in format 1.
enum Field {
    /// An integer, or a Boolean.
    Number(&'static str),
    Optional(&'static str),
    Float(&'static str),
}

/// The kinds of event in the order of their numbers, with the names that format 2 gives them.
const KINDS: [(&str, &[Field]); 20] = [
    (
        "Entered",
        &[Number("agent"), Number("map"), Float("radius")],
    ),
    ("SetOut", &[Optional("goal")]),
    ("Arrived", &[Number("goal")]),
    ("Left", &[]),
    ("Placed", &[Number("map")]),
    ("Wanders", &[Number("now")]),
    ("Situation", &[Number("situation"), Number("now")]),
    ("State", &[Optional("state")]),
    ("Began", &[Number("action")]),
    ("Logged", &[Number("message")]),
    ("Joined", &[Number("goal")]),
    ("Reneged", &[Number("goal")]),
    ("Called", &[Number("goal"), Number("steps")]),
    ("Served", &[Number("goal")]),
    ("Fell", &[]),
    ("CutOff", &[Number("now")]),
    ("Door", &[Number("door"), Number("open")]),
    (
        "Hazard",
        &[Number("hazard"), Float("inner"), Float("outer")],
    ),
    ("Congestion", &[Number("bottleneck"), Number("now")]),
    ("Follows", &[Number("leader")]),
];

fn read<'a, T: Deserialize<'a>>(input: &mut &'a [u8]) -> Option<T> {
    let (value, rest) = postcard::take_from_bytes(input).ok()?;
    *input = rest;
    Some(value)
}

/// Format 1 does not name its levels: it has one for each emotion, and then perhaps the pressure.
pub(super) fn header(mut input: &[u8], emotions: usize, has_pressure: bool) -> Option<Vec<u8>> {
    let input = &mut input;
    let mut output = Encoder::new(Vec::new());
    output.map(5).ok()?;
    output.str("version").ok()?.str(read(input)?).ok()?;
    output
        .str("bundle")
        .ok()?
        .bytes(input.split_off(..32)?)
        .ok()?;
    output.str("interval").ok()?.f64(read(input)?).ok()?;

    output.str("events").ok()?.array(KINDS.len() as u64).ok()?;
    for (kind, fields) in KINDS {
        output.map(2).ok()?.str("kind").ok()?.str(kind).ok()?;
        output.str("fields").ok()?.array(fields.len() as u64).ok()?;
        for Number(name) | Optional(name) | Float(name) in fields {
            output.str(name).ok()?;
        }
    }

    let mut levels: Vec<String> = (0..emotions).map(|id| format!("emotion.{id}")).collect();
    levels.extend(has_pressure.then(|| "pressure".to_owned()));
    output.str("levels").ok()?.encode(levels).ok()?;
    Some(output.into_writer())
}

pub(super) fn outcome(mut input: &[u8]) -> Option<Vec<u8>> {
    let input = &mut input;
    let mut output = Encoder::new(Vec::new());
    output.map(7).ok()?;
    output.str("summary").ok()?.str(read(input)?).ok()?;
    output.str("frames").ok()?.u32(read(input)?).ok()?;
    output.str("samples").ok()?.u64(read(input)?).ok()?;
    for name in ["stuck", "cut_off"] {
        // Each person is an id, a map and a point.
        let mut people = Vec::new();
        for _ in 0..read::<usize>(input)? {
            people.extend(read::<u32>(input)?.to_le_bytes());
            people.extend(read::<u32>(input)?.to_le_bytes());
            people.extend(input.split_off(..8)?);
        }
        output.str(name).ok()?.bytes(&people).ok()?;
    }
    output
        .str("delays")
        .ok()?
        .encode(read::<Vec<f64>>(input)?)
        .ok()?;
    output.str("held_back").ok()?.u32(read(input)?).ok()?;
    Some(output.into_writer())
}

/// Format 1 holds frame after frame, and format 2 column after column.
pub(super) fn frames(mut input: &[u8]) -> Option<Vec<u8>> {
    let input = &mut input;
    let count: u32 = read(input)?;
    let mut step = 0;
    let mut events = Vec::new();
    let mut pieces: Vec<&[u8]> = Vec::new();
    let mut levels: Vec<Vec<u8>> = Vec::new();
    let mut samples = Vec::new();
    for _ in 0..count {
        convert_events(input, &mut step, &mut events)?;
        for _ in 0..read::<usize>(input)? {
            pieces.push(read(input)?);
        }
        for level in 0..read::<u8>(input)?.into() {
            levels.resize(levels.len().max(level + 1), Vec::new());
            levels[level].extend_from_slice(read(input)?);
        }
        let length = read::<usize>(input)?.checked_mul(8)?;
        samples.extend_from_slice(input.split_off(..length)?);
    }

    let mut output = Encoder::new(Vec::new());
    output.map(5).ok()?;
    output.str("count").ok()?.u32(count).ok()?;
    output.str("events").ok()?.bytes(&events).ok()?;
    let levels = levels.iter().map(Vec::as_slice).collect();
    for (name, strings) in [("pieces", pieces), ("levels", levels)] {
        output.str(name).ok()?.array(strings.len() as u64).ok()?;
        for bytes in strings {
            output.bytes(bytes).ok()?;
        }
    }
    output.str("samples").ok()?.bytes(&samples).ok()?;
    Some(output.into_writer())
}

/// Converts the events of one frame. `last_step` is that of the block's last event, or 0.
fn convert_events(input: &mut &[u8], last_step: &mut u32, output: &mut Vec<u8>) -> Option<()> {
    let mut write = |number: u64| postcard::to_io(&number, &mut *output).ok().map(drop);
    let count = read(input)?;
    write(count)?;
    for _ in 0..count {
        let step: u32 = read(input)?;
        let person: u32 = read(input)?;
        let kind: usize = read(input)?;
        write(kind as u64)?;
        write(step.wrapping_sub(*last_step).into())?;
        write(person.into())?;
        for field in KINDS.get(kind)?.1 {
            write(match field {
                Number(_) => read::<u32>(input)?.into(),
                Optional(_) => read::<Option<u32>>(input)?.map_or(0, |id| u64::from(id) + 1),
                Float(_) => read::<f32>(input)?.to_bits().into(),
            })?;
        }
        *last_step = step;
    }
    Some(())
}
