//! Compresses a layer. Neighbouring cells differ by little, so differences split into byte planes
//! pack tightly.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

/// Values in one block. Blocks are packed and unpacked in parallel.
const BLOCK: usize = 1 << 18;

#[derive(Serialize, Deserialize)]
pub(super) struct Packed(Vec<ByteBuf>);

pub(super) trait Word: Copy + Default + Send + Sync + Into<u32> {
    fn truncate(value: u32) -> Self;
}

impl Word for u16 {
    fn truncate(value: u32) -> Self {
        value as u16
    }
}

impl Word for u32 {
    fn truncate(value: u32) -> Self {
        value
    }
}

pub(super) fn compress(bytes: &[u8]) -> Vec<u8> {
    zstd::bulk::compress(bytes, 1).expect("compressing in memory cannot fail")
}

impl Packed {
    pub(super) fn new<T: Word>(values: &[T]) -> Packed {
        let pack = |block: &[T]| {
            let mut planes = vec![0; size_of_val(block)];
            for (plane, bytes) in planes.chunks_mut(block.len()).enumerate() {
                let mut previous = 0u32;
                for (byte, &value) in bytes.iter_mut().zip(block) {
                    *byte = (value.into().wrapping_sub(previous) >> (8 * plane)) as u8;
                    previous = value.into();
                }
            }
            ByteBuf::from(compress(&planes))
        };
        Packed(values.par_chunks(BLOCK).map(pack).collect())
    }

    /// None unless it holds exactly `length` values.
    pub(super) fn unpack<T: Word>(&self, length: usize) -> Option<Vec<T>> {
        if self.0.len() != length.div_ceil(BLOCK) {
            return None;
        }
        let mut values = vec![T::default(); length];
        values
            .par_chunks_mut(BLOCK)
            .zip(&self.0)
            .try_for_each(|(block, packed)| {
                let count = block.len();
                let size = size_of_val(block);
                let planes = zstd::bulk::decompress(packed, size)
                    .ok()
                    .filter(|planes| planes.len() == size)?;
                let mut running = 0u32;
                for (at, value) in block.iter_mut().enumerate() {
                    let step = (0..size_of::<T>()).fold(0, |step, plane| {
                        step | u32::from(planes[plane * count + at]) << (8 * plane)
                    });
                    running = running.wrapping_add(step);
                    *value = T::truncate(running);
                }
                Some(())
            })?;
        Some(values)
    }
}
