//! Recordings as older and newer releases write them.

use super::blocks::{self, Blocks};
use super::{Event, EventKind, Level, Reader};
use std::path::{Path, PathBuf};
use throng_bundle::{Bundle, EmotionId};

/// The folders of both formats hold the same run.
fn stored(format: &str, file: &str) -> PathBuf {
    format!(
        "{}/../../tests/stored/{format}/run/{file}",
        env!("CARGO_MANIFEST_DIR")
    )
    .into()
}

/// All that a recording tells.
#[derive(Default, PartialEq)]
struct Content {
    summary: String,
    delays: Vec<f64>,
    events: Vec<(u32, Event)>,
    /// For each frame, everyone's id, place and turn.
    tracks: Vec<Vec<(u32, [i32; 2], u8)>>,
    /// As bits, since some are NaN.
    samples: Vec<u32>,
    levels: Vec<Level>,
    level_bytes: Vec<u8>,
}

fn content(format: &str, recording: &Path) -> Content {
    let file = std::fs::read(stored(format, "scenario.bundle")).unwrap();
    let scenario = Bundle::from_bytes(&file).unwrap().scenario;
    let reader = Reader::open(recording, blake3::hash(&file).into(), &scenario).unwrap();
    let mut content = Content {
        summary: reader.outcome.summary.to_json(),
        delays: reader.outcome.delays.raw.clone(),
        levels: reader.levels.clone(),
        ..Content::default()
    };
    let read = reader.each_frame(&scenario, |frame| {
        content
            .events
            .extend(frame.events.iter().map(|&event| (frame.number, event)));
        let tracks = frame
            .tracks
            .iter()
            .map(|track| (track.id.0, track.millimetres(), track.turn));
        content.tracks.push(tracks.collect());
        content.samples.extend(
            frame
                .samples
                .as_flattened()
                .iter()
                .map(|value| value.to_bits()),
        );
        content.level_bytes.extend(frame.levels.concat());
        Ok(())
    });
    read.unwrap();
    content
}

fn unedited(format: &str) -> Content {
    content(format, &stored(format, "recording.bin"))
}

/// The stored run of format 2, after `edit` has had the bytes of each of its blocks.
fn edited(edit: impl Fn(&mut Vec<u8>)) -> Content {
    let mut original = Blocks::open(&stored("v2", "recording.bin")).unwrap();
    let mut bytes = blocks::file_start();
    while let Some(block) = original.next().unwrap() {
        let mut block = block.unpack().unwrap();
        edit(&mut block);
        bytes.extend(blocks::pack(&block).unwrap());
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    content("v2", file.path())
}

/// Replaces a name by another of the same length, if the block holds it.
fn rename(block: &mut [u8], old: &str, new: &str) {
    if let Some(start) = block
        .windows(old.len())
        .position(|bytes| bytes == old.as_bytes())
    {
        block[start..start + old.len()].copy_from_slice(new.as_bytes());
    }
}

#[test]
fn format_1_tells_the_same_as_format_2() {
    let old = unedited("v1");
    assert_eq!(
        old.summary,
        std::fs::read_to_string(stored("v1", "summary.json")).unwrap()
    );
    assert_eq!(old.levels, [Level::Emotion(EmotionId(0))]);
    assert!(old.events.len() > 100 && old.level_bytes.iter().any(|&byte| byte > 0));
    assert!(old == unedited("v2"));
}

#[test]
fn an_unknown_kind_of_event_is_left_out() {
    let mut expected = unedited("v2");
    let before = expected.events.len();
    expected
        .events
        .retain(|(_, event)| !matches!(event.kind, EventKind::Hazard { .. }));
    assert!(expected.events.len() < before);
    assert!(edited(|block| rename(block, "Hazard", "Smokes")) == expected);
}

#[test]
fn an_unknown_level_is_left_out_and_a_missing_one_is_not_offered() {
    let expected = Content {
        levels: Vec::new(),
        level_bytes: Vec::new(),
        ..unedited("v2")
    };
    assert!(edited(|block| rename(block, "emotion.0", "toxicity0")) == expected);
}

#[test]
fn an_unknown_field_of_any_block_is_skipped() {
    let with_more = edited(|block| {
        // A block is a CBOR map, whose first byte holds the number of its entries.
        block[0] += 1;
        minicbor::Encoder::new(block)
            .str("weather")
            .unwrap()
            .encode([[1.5, 2.5]])
            .unwrap();
    });
    assert!(with_more == unedited("v2"));
}
