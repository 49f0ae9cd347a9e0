//! The bundle's loader: what it accepts must be safe to run. The input edits the compiled part of a bundle, which is
//! then compressed and given a true checksum, since no mutation would get past those.

#![no_main]

use std::sync::LazyLock;
use throng_bundle::Bundle;
use throng_fuzz::{bundles, edited, start, step};

/// The magic and the version, and then the hash.
const HEAD: usize = 12;
const CONTENT: usize = HEAD + 32;

/// For each model, a true bundle up to its compiled part, and that part unpacked.
static FILES: LazyLock<[(Vec<u8>, Vec<u8>); 4]> = LazyLock::new(|| {
    bundles().map(|bundle| {
        let mut start = bundle.to_bytes();
        let sources = u64::from_le_bytes(*start[CONTENT..].first_chunk().unwrap()) as usize;
        let compiled = zstd::decode_all(&start.split_off(CONTENT + 8 + sources)[..]).unwrap();
        (start, compiled)
    })
});

libfuzzer_sys::fuzz_target!(init: start(), |input: &[u8]| {
    let Some((&model, edits)) = input.split_first() else { return };
    let (start, compiled) = &FILES[usize::from(model) % 4];
    let mut file = [&start[..], &zstd::bulk::compress(&edited(compiled, edits), 1).unwrap()].concat();
    let hash = blake3::Hasher::new().update(&file[8..HEAD]).update(&file[CONTENT..]).finalize();
    file[HEAD..CONTENT].copy_from_slice(hash.as_bytes());
    match Bundle::from_bytes(&file) {
        Ok(bundle) if model < 40 => drop(throng_report::underlays(&bundle)),
        Ok(bundle) => step(bundle),
        Err(error) => assert!(edits.len() >= 4, "{error}"),
    }
});
