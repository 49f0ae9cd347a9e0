//! The recording's loader: what it accepts must render and export. The input edits one block of a true recording, which
//! is then compressed and given a true hash.

#![no_main]

use std::sync::{Arc, LazyLock};
use tempfile::TempDir;
use throng_fuzz::{bundles, edited, read, start};
use throng_record::{Export, RunWriter, StoredRun, Tally};
use throng_runtime::{Options, Simulation};

/// Bytes of the file's magic and version, and of a block's hash.
const HEAD: usize = 12;
const HASH: usize = 12;

/// A run in a folder, with its recording ready for editing.
struct Run {
    folder: TempDir,
    head: Vec<u8>,
    /// Unpacked.
    blocks: Vec<Vec<u8>>,
}

impl Run {
    fn new(folder: TempDir) -> Run {
        let file = std::fs::read(folder.path().join("unfinished/recording.bin")).unwrap();
        let mut rest = &file[HEAD..];
        let mut blocks = Vec::new();
        while let Some((length, after)) = rest.split_first_chunk() {
            let (block, after) = after[HASH..].split_at(u32::from_le_bytes(*length) as usize);
            blocks.push(zstd::decode_all(block).unwrap());
            rest = after;
        }
        Run {
            folder,
            head: file[..HEAD].to_vec(),
            blocks,
        }
    }
}

/// Two seconds under a model that records every level.
fn new_run() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let [_, _, bundle, _] = bundles();
    let mut writer = RunWriter::create(folder.path(), Some(&[])).unwrap();
    writer.record(&bundle, false).unwrap();
    let mut simulation = Simulation::new(Arc::new(bundle), Options::default()).unwrap();
    let mut tally = Tally::new(&simulation);
    while writer.observe(&simulation, &tally).is_ok() && simulation.time() < 2.0 {
        simulation.step();
        tally.observe(&simulation);
    }
    writer.close_recording(&simulation, &tally).unwrap();
    folder
}

fn format_1_run() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let unfinished = folder.path().join("unfinished");
    std::fs::create_dir(&unfinished).unwrap();
    for name in ["recording.bin", "scenario.bundle"] {
        std::fs::write(
            unfinished.join(name),
            read(&format!("tests/stored/v1/run/{name}")),
        )
        .unwrap();
    }
    folder
}

static RUNS: LazyLock<[Run; 2]> = LazyLock::new(|| [new_run(), format_1_run()].map(Run::new));

fn open(pick: u8, edits: &[u8]) {
    let Run {
        folder,
        head,
        blocks,
    } = &RUNS[usize::from(pick / 128)];
    let folder = folder.path();
    let mut file = head.clone();
    for (index, block) in blocks.iter().enumerate() {
        let edits = if index == usize::from(pick) % blocks.len() {
            edits
        } else {
            &[]
        };
        let block = zstd::bulk::compress(&edited(block, edits), 1).unwrap();
        file.extend(
            [
                &(block.len() as u32).to_le_bytes(),
                &blake3::hash(&block).as_bytes()[..HASH],
                &block,
            ]
            .concat(),
        );
    }
    std::fs::write(folder.join("unfinished/recording.bin"), file).unwrap();
    let opened = StoredRun::open(folder)
        .and_then(|run| throng_report::render(&run).and_then(|_| run.export(Export::Txt)));
    assert!(opened.is_ok() || edits.len() >= 4);
}

libfuzzer_sys::fuzz_target!(init: start(), |input: &[u8]| {
    input.split_first().into_iter().for_each(|(&pick, edits)| open(pick, edits));
});
