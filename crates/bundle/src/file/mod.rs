//! The bundle file.
//!
//! | bytes | content |
//! |---|---|
//! | 8 | `THRONGB\n` |
//! | 4 | the format version, little-endian |
//! | 32 | the BLAKE3 hash of the version and of all that follows |
//! | 8 | the length of the next part, little-endian |
//! | ... | the sources: postcard, then zstd |
//! | ... | the scenario and its layers: CBOR, then zstd |
//!
//! Only the last part differs between versions, so any later release can read the sources and
//! compile them again.
//!
//! In that part, fields and variants are stored by their Rust names, so their order is free and a
//! renamed one needs `#[serde(rename)]`. A new field needs `#[serde(default)]`, with a default
//! that means what older files meant. With `skip_serializing_if` as well, older releases still
//! open the bundles that do not use it.
//!
//! Every struct that can bear on a run has `#[serde(deny_unknown_fields)]`, since a bundle that
//! holds something unknown would run differently without it.

mod compiled;
mod format1;
mod pack;
#[cfg(test)]
mod tests;

use crate::bundle::Bundle;
use compiled::Compiled;
use pack::compress;
use std::io::Read;

/// The version of the files that this release writes.
pub const FORMAT: u32 = 2;
/// No part of a real bundle unpacks to more bytes than this.
const MAX_PART: u64 = 4 << 30;
const UNDECODABLE: LoadError = LoadError::Damaged("a part does not decode");

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error("it is not a Throng bundle")]
    NotABundle,
    #[error("it was written by a newer Throng (format {0}; this one reads up to {FORMAT})")]
    Newer(u32),
    /// It holds a field or a variant of this name.
    #[error("it was written by a newer Throng (it uses `{0}`, which this one does not know)")]
    Unknown(String),
    #[error("it is damaged: {0}")]
    Damaged(&'static str),
}

impl Bundle {
    /// How its file begins.
    pub const MAGIC: &[u8; 8] = b"THRONGB\n";

    pub fn to_bytes(&self) -> Vec<u8> {
        let sources = postcard::to_stdvec(&self.sources).expect("the sources serialise");
        let compiled = minicbor_serde::to_vec(Compiled::pack(self)).expect("a bundle serialises");
        Parts {
            version: FORMAT,
            sources,
            compiled,
        }
        .join()
    }

    /// Reads and validates a bundle. Whatever the bytes, the result is an error or is safe to run.
    pub fn from_bytes(bytes: &[u8]) -> Result<Bundle, LoadError> {
        let parts = Parts::split(bytes)?;
        let sources = postcard::from_bytes(&parts.sources).map_err(|_| UNDECODABLE)?;
        let compiled = match parts.version {
            1 => format1::convert(&parts.compiled, MAX_PART).ok_or(UNDECODABLE)?,
            _ => parts.compiled,
        };
        let compiled: Compiled =
            minicbor_serde::from_slice(&compiled).map_err(|error| refusal(&error.to_string()))?;
        let bundle = compiled
            .unpack(sources)
            .ok_or(LoadError::Damaged("a layer does not fit its grid"))?;
        bundle.validate().map_err(LoadError::Damaged)?;
        Ok(bundle)
    }
}

/// Tells an unknown name from damage, which serde does only in the words of its message.
fn refusal(message: &str) -> LoadError {
    let found = message
        .split_once("unknown field `")
        .or(message.split_once("unknown variant `"));
    let Some((_, rest)) = found else {
        return UNDECODABLE;
    };
    let name = rest
        .chars()
        .take_while(|&c| c.is_alphanumeric() || c == '_');
    LoadError::Unknown(name.take(60).collect())
}

/// The content of a file, uncompressed and not yet decoded.
struct Parts {
    version: u32,
    sources: Vec<u8>,
    compiled: Vec<u8>,
}

impl Parts {
    fn join(&self) -> Vec<u8> {
        let sources = compress(&self.sources);
        let length = (sources.len() as u64).to_le_bytes();
        let content = [&length[..], &sources, &compress(&self.compiled)].concat();
        let sum = checksum(self.version, &content);
        [
            &Bundle::MAGIC[..],
            &self.version.to_le_bytes(),
            &sum,
            &content,
        ]
        .concat()
    }

    fn split(file: &[u8]) -> Result<Parts, LoadError> {
        const SHORT: LoadError = LoadError::Damaged("it ends too soon");
        let rest = file
            .strip_prefix(Bundle::MAGIC)
            .ok_or(LoadError::NotABundle)?;
        let (version, rest) = rest.split_first_chunk().ok_or(SHORT)?;
        let version = u32::from_le_bytes(*version);
        if version > FORMAT {
            return Err(LoadError::Newer(version));
        }
        let (sum, content) = rest.split_first_chunk().ok_or(SHORT)?;
        if checksum(version, content) != *sum {
            return Err(LoadError::Damaged("its checksum does not match"));
        }
        let (length, rest) = content.split_first_chunk().ok_or(SHORT)?;
        let (sources, compiled) = rest
            .split_at_checked(u64::from_le_bytes(*length) as usize)
            .ok_or(SHORT)?;
        Ok(Parts {
            version,
            sources: decompress(sources)?,
            compiled: decompress(compiled)?,
        })
    }
}

fn checksum(version: u32, content: &[u8]) -> [u8; 32] {
    let mut hasher = blake3::Hasher::new();
    hasher.update(&version.to_le_bytes());
    hasher.update(content);
    hasher.finalize().into()
}

fn decompress(part: &[u8]) -> Result<Vec<u8>, LoadError> {
    let mut bytes = Vec::new();
    zstd::Decoder::with_buffer(part)
        .and_then(|decoder| decoder.take(MAX_PART).read_to_end(&mut bytes))
        .map_err(|_| LoadError::Damaged("a part does not unpack"))?;
    Ok(bytes)
}
