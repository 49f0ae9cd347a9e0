//! The bundle's loader: what it accepts must be safe to run. The input is the compiled part, which is compressed and
//! given a true checksum here, since no mutation would get past those.

#![no_main]

use std::sync::LazyLock;
use throng_bundle::Bundle;
use throng_fuzz::{bundles, seed, start, step};

/// The magic and the version, and then the hash.
const HEAD: usize = 12;
const CONTENT: usize = HEAD + 32;

/// A true bundle up to its compiled part.
static START: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut start = Vec::new();
    for bundle in bundles() {
        start = bundle.to_bytes();
        let sources = u64::from_le_bytes(*start[CONTENT..].first_chunk().unwrap()) as usize;
        seed("bundle", &zstd::decode_all(&start.split_off(CONTENT + 8 + sources)[..]).unwrap());
    }
    start
});

fn begin() {
    start();
    LazyLock::force(&START);
}

libfuzzer_sys::fuzz_target!(init: begin(), |compiled: &[u8]| {
    let mut file = [&START[..], &zstd::bulk::compress(compiled, 1).unwrap()].concat();
    let hash = blake3::Hasher::new().update(&file[8..HEAD]).update(&file[CONTENT..]).finalize();
    file[HEAD..CONTENT].copy_from_slice(hash.as_bytes());
    if let Ok(bundle) = Bundle::from_bytes(&file) {
        step(bundle);
    }
});
