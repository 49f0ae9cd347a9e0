//! One person's place from frame to frame, and its stored form.
//!
//! People mostly keep their velocity and their facing, so a frame holds only how far each is from
//! that. It has a *piece* for every [`PIECE`] people in the order of their ids: a byte for each of
//! them for x, then for y, then for the facing. The byte is the zigzagged difference, or [`FAR`] if
//! that follows at the end in four bytes.

use rayon::prelude::*;
use serde_bytes::ByteBuf;
use throng_layers::Vec2;
use throng_runtime::PersonId;

/// Pieces are written and read in parallel.
const PIECE: usize = 8192;
const FAR: u8 = 255;

/// One person in one frame. Someone who leaves is in one more frame, at the place where they left.
#[derive(Clone, Copy, Debug)]
pub struct Track {
    pub id: PersonId,
    /// Local x and y in millimetres.
    place: [i32; 2],
    /// Millimetres moved since the frame before.
    motion: [i32; 2],
    /// In 256 steps along a diamond, which unlike a circle needs no trigonometry.
    pub turn: u8,
    is_new: bool,
}

/// A place and a facing in one word: x and y in 28 bits each, and the turn.
pub(super) fn pose(position: Vec2, facing: Vec2) -> u64 {
    let share = facing.x / (facing.x.abs() + facing.y.abs());
    let turn = if facing.y >= 0.0 {
        1.0 - share
    } else {
        3.0 + share
    };
    let [x, y] =
        [position.x, position.y].map(|metres| (metres * 1e3 + 0.5) as i32 as u64 & 0xfff_ffff);
    x << 36 | y << 8 | (turn * 64.0 + 0.5) as u64 & 255
}

impl Track {
    pub(super) fn new(id: PersonId) -> Track {
        Track {
            id,
            place: [0; 2],
            motion: [0; 2],
            turn: 0,
            is_new: true,
        }
    }

    /// How far x, y and the turn of a pose are from what the last frames predict.
    fn residual(&self, pose: u64) -> [i32; 3] {
        let off = |axis: usize, now: i64| {
            (now as i32)
                .wrapping_sub(self.place[axis])
                .wrapping_sub(self.motion[axis])
        };
        [
            off(0, pose as i64 >> 36),
            off(1, (pose as i64) << 28 >> 36),
            ((pose as u8).wrapping_sub(self.turn) as i8).into(),
        ]
    }

    fn advance(&mut self, residual: [i32; 3]) {
        let moved = [0, 1].map(|axis| self.motion[axis].wrapping_add(residual[axis]));
        self.place = [0, 1].map(|axis| self.place[axis].wrapping_add(moved[axis]));
        self.motion = if self.is_new { [0; 2] } else { moved };
        self.turn = self.turn.wrapping_add(residual[2] as u8);
        self.is_new = false;
    }

    #[inline]
    pub fn millimetres(&self) -> [i32; 2] {
        self.place
    }

    #[inline]
    pub fn position(&self) -> Vec2 {
        Vec2::new(self.place[0] as f32, self.place[1] as f32) * 1e-3
    }

    /// The unit vector of a turn.
    pub fn facing(turn: u8) -> Vec2 {
        let turn = f32::from(turn) / 64.0;
        let x = if turn <= 2.0 { 1.0 - turn } else { turn - 3.0 };
        Vec2::new(x, (1.0 - x.abs()).copysign(2.0 - turn)).unit_or(Vec2::ZERO)
    }
}

/// Moves every track on to the pose of its id, and gives the pieces that tell of it.
pub(super) fn write(
    tracks: &mut [Track],
    pose_of: impl Fn(PersonId) -> u64 + Sync,
) -> Vec<ByteBuf> {
    let piece = |tracks: &mut [Track]| {
        let count = tracks.len();
        let mut bytes = vec![0; 3 * count];
        for (index, track) in tracks.iter_mut().enumerate() {
            let residual = track.residual(pose_of(track.id));
            for (part, value) in residual.into_iter().enumerate() {
                let byte = (((value << 1) ^ (value >> 31)) as u32).min(FAR.into()) as u8;
                bytes[part * count + index] = byte;
                if byte == FAR {
                    bytes.extend(value.to_le_bytes());
                }
            }
            track.advance(residual);
        }
        ByteBuf::from(bytes)
    };
    tracks.par_chunks_mut(PIECE).map(piece).collect()
}

/// Moves every track on by one frame, whose pieces it takes from the start of `unread`. None if
/// they do not fit.
pub(super) fn read(tracks: &mut [Track], unread: &mut &[ByteBuf]) -> Option<()> {
    let pieces = unread.split_off(..tracks.len().div_ceil(PIECE))?;
    tracks
        .par_chunks_mut(PIECE)
        .zip(pieces)
        .try_for_each(|(tracks, piece)| {
            let count = tracks.len();
            let (bytes, far) = piece.split_at_checked(3 * count)?;
            let mut far = far.as_chunks().0.iter();
            for (index, track) in tracks.iter_mut().enumerate() {
                let mut part = |part: usize| match bytes[part * count + index] {
                    FAR => far.next().copied().map(i32::from_le_bytes),
                    byte => Some(i32::from(byte >> 1) ^ -i32::from(byte & 1)),
                };
                track.advance([part(0)?, part(1)?, part(2)?]);
            }
            Some(())
        })
}

/// Removes the tracks of those in `leaving`, and empties it.
pub(super) fn drop_leavers(tracks: &mut Vec<Track>, leaving: &mut Vec<PersonId>) {
    leaving.sort_unstable();
    let places = leaving
        .drain(..)
        .filter_map(|id| tracks.binary_search_by_key(&id, |track| track.id).ok());
    let mut places: Vec<usize> = places.chain([tracks.len()]).collect();
    places.dedup();
    for (dropped, pair) in places.windows(2).enumerate() {
        tracks.copy_within(pair[0] + 1..pair[1], pair[0] - dropped);
    }
    tracks.truncate(tracks.len() + 1 - places.len());
}
