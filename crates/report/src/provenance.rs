//! Where a report comes from: its title block, its sources, and the command that repeats its run.

use crate::answer::MOST_LISTED;
use crate::words::{clipped, run_command};
use serde_json::{Value, json};
use throng_bundle::{Bundle, TitleBlock};

/// Characters of source text shown.
const SOURCE_CHARACTERS: usize = 200_000;
const SOURCE_LINES: usize = 10_000;

/// For the macros `title_block` and `signatures` of `templates/pages/parts.html`.
pub(crate) fn title_block(block: &TitleBlock) -> Value {
    let field = |label: &str, text: &str| json!({ "label": label, "text": clipped(text, 200) });
    json!({
        "fields": [
            field("Project", &block.project),
            field("Client", &block.client),
            field("Reference", &block.reference),
            field("Revision", &block.revision),
            field("Date", &block.date),
        ],
        "signers": [field("Prepared by", &block.author), field("Checked by", &block.checked_by)],
        "notes": clipped(&block.notes, 4000),
    })
}

/// What it takes to repeat the run.
pub(crate) fn provenance(bundle: &Bundle, seed: u64, version: &str) -> Value {
    let scenario = &bundle.scenario;
    let sources = &bundle.sources;
    let command = run_command(&sources.files[0].path, "out", seed, &sources.settings);
    let share = scenario.notes.scripts.len().max(1);
    let scripts = scenario
        .notes
        .scripts
        .iter()
        .take(MOST_LISTED)
        .map(|(path, text)| {
            let shown = clipped(text, SOURCE_CHARACTERS / share);
            let line = |line: &str| {
                // A `#` after an odd number of quotes is inside a text.
                let comment = line
                    .match_indices('#')
                    .find(|(at, _)| line[..*at].matches('"').count().is_multiple_of(2));
                json!(line.split_at(comment.map_or(line.len(), |(at, _)| at)))
            };
            let lines: Vec<Value> = shown.lines().take(SOURCE_LINES / share).map(line).collect();
            json!({
                "path": path,
                "cut": shown != *text || lines.len() < text.lines().count(),
                "lines": lines,
            })
        });
    let assets = sources.files.iter().filter(|file| {
        scenario
            .notes
            .scripts
            .iter()
            .all(|script| script.0 != file.path)
    });
    // What is kept of an FDS slice has a `#` after its file's name. The .smv stands for them all.
    let assets = assets.filter(|file| !file.path.contains("#k="));
    json!({
        "command": clipped(&command, 10_000),
        "version": version,
        "assets": assets.take(MOST_LISTED).map(|file| &file.path).collect::<Vec<_>>(),
        "scripts": scripts.collect::<Vec<_>>(),
    })
}
