//! The outer form of a recording's file, which is the same in every format.
//!
//! After `THRONGR\n` and the version come blocks. Each is its length, the start of its BLAKE3 hash,
//! and its content in zstd. Numbers are four bytes, little-endian.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

const MAGIC: &[u8; 8] = b"THRONGR\n";
/// The version of the files that this release writes.
const FORMAT: u32 = 2;
/// Bytes of a block's hash that are kept.
const HASH: usize = 12;
/// No block of a real recording unpacks to more bytes than this.
const MAX_BLOCK: u64 = 2 << 30;

pub(super) const DAMAGED: &str = "it is damaged";

/// The bytes that come before the first block.
pub(super) fn file_start() -> Vec<u8> {
    [&MAGIC[..], &FORMAT.to_le_bytes()].concat()
}

/// A whole block with this content.
pub(super) fn pack(content: &[u8]) -> io::Result<Vec<u8>> {
    let packed = zstd::bulk::compress(content, 1)?;
    let length = (packed.len() as u32).to_le_bytes();
    Ok([
        &length[..],
        &blake3::hash(&packed).as_bytes()[..HASH],
        &packed,
    ]
    .concat())
}

/// The content of a block whose hash is true, still compressed.
pub(super) struct Packed(Vec<u8>);

impl Packed {
    pub(super) fn unpack(&self) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let decoder = zstd::Decoder::with_buffer(self.0.as_slice()).ok()?;
        decoder.take(MAX_BLOCK).read_to_end(&mut bytes).ok()?;
        Some(bytes)
    }
}

/// Reads a file's blocks in turn.
pub(super) struct Blocks {
    file: BufReader<File>,
    pub version: u32,
}

impl Blocks {
    pub(super) fn open(path: &Path) -> Result<Blocks, String> {
        let mut file = BufReader::new(File::open(path).map_err(|error| error.to_string())?);
        let version = match take(&mut file) {
            Some(magic) if magic == *MAGIC => take(&mut file).map(u32::from_le_bytes),
            _ => None,
        };
        match version {
            None => Err("it is not a Throng recording".to_owned()),
            Some(0) => Err(DAMAGED.to_owned()),
            Some(version) if version > FORMAT => Err(crate::newer(version, FORMAT)),
            Some(version) => Ok(Blocks { file, version }),
        }
    }

    /// None at the end, or where the file is cut short.
    pub(super) fn next(&mut self) -> Result<Option<Packed>, &'static str> {
        let length = take(&mut self.file).map(u32::from_le_bytes);
        let Some((length, hash)) = length.zip(take::<HASH>(&mut self.file)) else {
            return Ok(None);
        };
        let mut packed = Vec::new();
        let mut content = self.file.by_ref().take(length.into());
        content.read_to_end(&mut packed).map_err(|_| DAMAGED)?;
        if packed.len() < length as usize {
            Ok(None)
        } else if blake3::hash(&packed).as_bytes()[..HASH] == hash {
            Ok(Some(Packed(packed)))
        } else {
            Err(DAMAGED)
        }
    }
}

fn take<const N: usize>(file: &mut impl Read) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).ok().map(|()| bytes)
}
