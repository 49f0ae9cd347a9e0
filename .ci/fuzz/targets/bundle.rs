//! The bundle's loader: what it accepts must be safe to run. The input edits the compiled part of a bundle, which is
//! then compressed and given a true checksum, since no mutation would get past those.

#![no_main]

use std::sync::LazyLock;
use throng_bundle::Bundle;
use throng_fuzz::{MODELS, bundles, edited, read, start, step};

/// The magic and the version, and then the hash.
const HEAD: usize = 12;
const CONTENT: usize = HEAD + 32;

/// A true bundle, ready for editing.
struct File {
    /// All that comes before the compiled part.
    start: Vec<u8>,
    /// That part, unpacked.
    compiled: Vec<u8>,
}

impl File {
    fn new(mut start: Vec<u8>) -> File {
        let sources = u64::from_le_bytes(*start[CONTENT..].first_chunk().unwrap()) as usize;
        let compiled = zstd::decode_all(&start.split_off(CONTENT + 8 + sources)[..]).unwrap();
        File { start, compiled }
    }
}

/// One for each model in each format.
static FILES: LazyLock<Vec<File>> = LazyLock::new(|| {
    let new = bundles().map(|bundle| bundle.to_bytes());
    let old = MODELS.map(|model| read(&format!("tests/stored/v1/{model}.bundle")));
    new.into_iter().chain(old).map(File::new).collect()
});

libfuzzer_sys::fuzz_target!(init: start(), |input: &[u8]| {
    let Some((&model, edits)) = input.split_first() else { return };
    let File { start, compiled } = &FILES[usize::from(model) % FILES.len()];
    let mut file = [&start[..], &zstd::bulk::compress(&edited(compiled, edits), 1).unwrap()].concat();
    let hash = blake3::Hasher::new().update(&file[8..HEAD]).update(&file[CONTENT..]).finalize();
    file[HEAD..CONTENT].copy_from_slice(hash.as_bytes());
    match Bundle::from_bytes(&file) {
        Ok(bundle) if model < 40 => drop(throng_report::underlays(&bundle)),
        Ok(bundle) => step(bundle),
        Err(error) => assert!(edits.len() >= 4, "{error}"),
    }
});
