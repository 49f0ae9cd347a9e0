//! The recording's loader: what it accepts must render and export. The input is the blocks, with [`PARTING`] between
//! them; they are compressed and given true hashes here.

#![no_main]

use std::sync::{Arc, LazyLock};
use tempfile::TempDir;
use throng_fuzz::{bundles, seed, start};
use throng_record::{Export, RunWriter, StoredRun, Tally};
use throng_runtime::{Options, Simulation};

const PARTING: &[u8] = b"<block>";
/// Bytes of the file's magic and version, and of a block's hash.
const HEAD: usize = 12;
const HASH: usize = 12;

/// A short run in a folder, and its recording's head.
static RUN: LazyLock<(TempDir, Vec<u8>)> = LazyLock::new(|| {
    let (folder, [_, _, bundle, _]) = (tempfile::tempdir().unwrap(), bundles());
    let mut writer = RunWriter::create(folder.path(), Some(&[])).unwrap();
    writer.record(&bundle, false).unwrap();
    let mut simulation = Simulation::new(Arc::new(bundle), Options::default()).unwrap();
    let mut tally = Tally::new(&simulation);
    while writer.observe(&simulation, &tally).is_ok() && simulation.time() < 2.0 {
        simulation.step();
        tally.observe(&simulation);
    }
    writer.close_recording(&simulation, &tally).unwrap();
    let file = std::fs::read(folder.path().join("unfinished/recording.bin")).unwrap();
    let (mut rest, mut blocks) = (&file[HEAD..], Vec::new());
    while let Some((length, after)) = rest.split_first_chunk() {
        let (block, after) = after[HASH..].split_at(u32::from_le_bytes(*length) as usize);
        blocks.push(zstd::decode_all(block).unwrap());
        rest = after;
    }
    seed("recording", &blocks.join(PARTING));
    (folder, file[..HEAD].to_vec())
});

fn begin() {
    start();
    LazyLock::force(&RUN);
}

fn open(mut rest: &[u8]) {
    let (folder, mut file) = (RUN.0.path(), RUN.1.clone());
    while !rest.is_empty() {
        let end = rest.windows(PARTING.len()).position(|part| part == PARTING).unwrap_or(rest.len());
        let block = zstd::bulk::compress(&rest[..end], 1).unwrap();
        file.extend([&(block.len() as u32).to_le_bytes(), &blake3::hash(&block).as_bytes()[..HASH], &block].concat());
        rest = rest.get(end + PARTING.len()..).unwrap_or_default();
    }
    std::fs::write(folder.join("unfinished/recording.bin"), file).unwrap();
    if let Ok(run) = StoredRun::open(folder) {
        drop((throng_report::render(&run), run.export(Export::Txt)));
    }
}

libfuzzer_sys::fuzz_target!(init: begin(), |blocks: &[u8]| open(blocks));
