//! Reads one level of a slice file, a frame at a time, into its *digest*: the compressed frames
//! that a bundle keeps among its sources in place of the file.
//!
//! A slice file is a run of little-endian Fortran records, each between two copies of its length.
//! Three name the quantity and one gives the bounds. Each frame is then a record with its time and
//! a record with its values, x running fastest.

use super::level::Level;
use super::quantity::Meaning;
use crate::read::Fault;
use serde::{Deserialize, Serialize};
use std::io::{self, Read, Seek, SeekFrom};

const NAME_BYTES: u64 = 30;
/// The two lengths round a record.
const FRAMING: u64 = 8;
const BOUNDS_START: u64 = 3 * (NAME_BYTES + FRAMING);
const HEADER_BYTES: u64 = BOUNDS_START + 24 + FRAMING;
/// Before a frame's values: the record of its time, and the length of the next.
const FRAME_HEAD: u64 = 4 + FRAMING + 4;
const COPY_AGAIN: &str = "copy it again from where FDS wrote it";

/// The start of a digest, in postcard. The frames follow it. Its encoding never changes.
#[derive(Serialize, Deserialize)]
pub(crate) struct Contents {
    pub times: Vec<f32>,
    /// The bytes of each frame.
    lengths: Vec<u32>,
    /// One frame in so many was kept.
    pub stride: u64,
    /// The slice file ended within a frame.
    pub is_cut: bool,
}

impl Contents {
    /// Also gives where each frame begins in the digest, and where the last one ends.
    pub(crate) fn of(digest: &[u8]) -> Option<(Contents, Vec<u32>)> {
        let (contents, frames): (Contents, _) = postcard::take_from_bytes(digest).ok()?;
        let mut offsets = vec![u32::try_from(digest.len() - frames.len()).ok()?];
        for length in &contents.lengths {
            offsets.push(offsets.last()?.checked_add(*length)?);
        }
        let times = &contents.times;
        let is_whole = !times.is_empty()
            && times.len() == contents.lengths.len()
            && times.iter().all(|time| time.is_finite())
            && times.is_sorted_by(|a, b| a < b);
        is_whole.then_some((contents, offsets))
    }
}

struct SliceFile<F> {
    file: F,
    buffer: Vec<u8>,
}

fn unreadable(error: io::Error) -> Fault {
    Fault::new(error.to_string(), COPY_AGAIN)
}

impl<F: Read + Seek> SliceFile<F> {
    /// So many words of four bytes, from a place in the file.
    fn words(&mut self, start: u64, count: usize) -> Result<&[[u8; 4]], Fault> {
        self.buffer.resize(4 * count, 0);
        self.file.seek(SeekFrom::Start(start)).map_err(unreadable)?;
        self.file.read_exact(&mut self.buffer).map_err(unreadable)?;
        Ok(self.buffer.as_chunks().0)
    }

    fn check_header(&mut self, level: Level, length: u64) -> Result<(), Fault> {
        if length < HEADER_BYTES {
            return Err(Fault::new("it ends within its header", COPY_AGAIN));
        }
        if u64::from(u32::from_le_bytes(self.words(0, 1)?[0])) != NAME_BYTES {
            return Err(Fault::new("it is not a slice file of FDS", COPY_AGAIN));
        }
        let bounds = self.words(BOUNDS_START + 4, 6)?.iter();
        let bounds = bounds.map(|&word| i32::from_le_bytes(word).max(0) as usize);
        if !bounds.eq(level.slice.bounds.into_iter().flatten()) {
            let hint = "the two files are from different runs of FDS";
            return Err(Fault::new(
                "its bounds are not those that the `.smv` file gives",
                hint,
            ));
        }
        Ok(())
    }

    /// The time of the frame that starts here and should have so many values.
    fn time_at(&mut self, start: u64, values: u64) -> Result<Option<f32>, Fault> {
        let head = self.words(start, 4)?;
        let lengths = [head[0], head[2], head[3]].map(|word| u64::from(u32::from_le_bytes(word)));
        let time = f32::from_le_bytes(head[1]);
        Ok((lengths == [4, 4, 4 * values] && time.abs() < 1e9).then_some(time))
    }
}

/// Keeps at most `most_frames` frames, evenly spread, with the first and the last among them.
pub(crate) fn digest(
    mut file: impl Read + Seek,
    level: Level,
    meaning: Meaning,
    most_frames: u64,
) -> Result<Vec<u8>, Fault> {
    let length = file.seek(SeekFrom::End(0)).map_err(unreadable)?;
    let mut file = SliceFile {
        file,
        buffer: Vec::new(),
    };
    file.check_header(level, length)?;
    let [columns, rows, levels] = level
        .slice
        .bounds
        .map(|[first, last]| (last - first + 1) as u64);
    let values_in_frame = columns * rows * levels;
    let frame_bytes = FRAME_HEAD + 4 * values_in_frame + 4;
    let Some(last) = ((length - HEADER_BYTES) / frame_bytes).checked_sub(1) else {
        let hint = "wait until FDS has written some, or copy the file again";
        return Err(Fault::new("it holds no whole frame", hint));
    };
    let stride = last.div_ceil(most_frames - 1).max(1);
    let mut contents = Contents {
        times: Vec::new(),
        lengths: Vec::new(),
        stride,
        is_cut: !(length - HEADER_BYTES).is_multiple_of(frame_bytes),
    };
    let level_start =
        FRAME_HEAD + 4 * columns * rows * (level.index - level.slice.bounds[2][0]) as u64;
    let sources = level.sources();
    let mut values = vec![0.0; sources.len()];
    let mut frames = Vec::new();
    for frame in (0..last).step_by(stride as usize).chain([last]) {
        let start = HEADER_BYTES + frame * frame_bytes;
        let Some(time) = file.time_at(start, values_in_frame)? else {
            return Err(Fault::new(
                format!("frame {} is damaged", frame + 1),
                COPY_AGAIN,
            ));
        };
        // A run that was restarted writes some times again.
        if contents.times.last().is_some_and(|&before| time <= before) {
            continue;
        }
        let words = file.words(start + level_start, (columns * rows) as usize)?;
        for (value, &source) in values.iter_mut().zip(&sources) {
            *value = meaning.conversion.apply(f32::from_le_bytes(words[source]));
            if value.is_nan() {
                let message = format!("at {time} s it holds a value that is no number");
                return Err(Fault::new(
                    message,
                    "FDS may have become unstable; see its `.out` file",
                ));
            }
        }
        let packed = meaning.quantity.pack(&values);
        contents.times.push(time);
        contents.lengths.push(packed.len() as u32);
        frames.extend_from_slice(&packed);
    }
    let mut digest = postcard::to_stdvec(&contents).expect("plain numbers serialise");
    digest.extend_from_slice(&frames);
    Ok(digest)
}
