//! Stores a long list of points or numbers as one string of little-endian bytes.
//!
//! Use it as `#[serde(with = "bulk")]` on a `Vec`. It is much quicker than storing each item with
//! the names of its fields, but an item's layout can then never change.

use crate::geometry::{Segment, Vec2};
use serde::{Deserialize, Deserializer, Serializer, de::Error};
use serde_bytes::ByteBuf;

/// A value that is stored in a fixed number of bytes.
pub trait Item: Copy {
    const SIZE: usize;
    fn write(self, bytes: &mut Vec<u8>);
    /// Reads the value from the start of `bytes`, which has at least [`Item::SIZE`] of them.
    fn read(bytes: &[u8]) -> Self;
}

pub fn serialize<T: Item, S: Serializer>(items: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    let mut bytes = Vec::with_capacity(items.len() * T::SIZE);
    for item in items {
        item.write(&mut bytes);
    }
    serializer.serialize_bytes(&bytes)
}

pub fn deserialize<'de, T: Item, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    let bytes = ByteBuf::deserialize(deserializer)?;
    if !bytes.len().is_multiple_of(T::SIZE) {
        return Err(D::Error::custom("a list ends within an item"));
    }
    Ok(bytes.chunks_exact(T::SIZE).map(T::read).collect())
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Item for $number {
            const SIZE: usize = size_of::<$number>();

            #[inline]
            fn write(self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_le_bytes());
            }

            #[inline]
            fn read(bytes: &[u8]) -> Self {
                Self::from_le_bytes(std::array::from_fn(|place| bytes[place]))
            }
        }
    )*};
}

numbers!(i32, u32, f32, f64);

impl Item for Vec2 {
    const SIZE: usize = 2 * f32::SIZE;

    #[inline]
    fn write(self, bytes: &mut Vec<u8>) {
        self.x.write(bytes);
        self.y.write(bytes);
    }

    #[inline]
    fn read(bytes: &[u8]) -> Self {
        Vec2::new(f32::read(bytes), f32::read(&bytes[f32::SIZE..]))
    }
}

impl Item for Segment {
    const SIZE: usize = 2 * Vec2::SIZE;

    #[inline]
    fn write(self, bytes: &mut Vec<u8>) {
        self.a.write(bytes);
        self.b.write(bytes);
    }

    #[inline]
    fn read(bytes: &[u8]) -> Self {
        Segment::new(Vec2::read(bytes), Vec2::read(&bytes[Vec2::SIZE..]))
    }
}
