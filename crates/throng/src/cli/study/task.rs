//! A job array as it lies in the shared folder, and one of its tasks.

use super::workers::{self, Job};
use crate::cli::{Failure, Outcome};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use throng_bundle::Bundle;
use throng_record::study::{Entry, StudyFolder};

/// Under the study's folder: the arrays, the compiled designs, and what the tasks print.
pub(super) const FOLDER: &str = "slurm";

/// For each task, its runs as a design's key and a seed.
#[derive(Serialize, Deserialize)]
pub(super) struct Array(pub Vec<Vec<(String, u64)>>);

impl Array {
    pub(super) fn read(path: &Path) -> Option<Array> {
        serde_json::from_slice(&std::fs::read(path).ok()?).ok()
    }
}

pub(super) fn bundle_path(folder: &StudyFolder, key: &str) -> PathBuf {
    folder.path.join(FOLDER).join(format!("{key}.bundle"))
}

pub(in crate::cli) fn run_task(folder: &Path, array: &str, index: usize) -> Outcome {
    let (folder, name) = (StudyFolder::at(folder), format!("{array}.{index}"));
    let unreadable = |path: &Path| {
        Failure::Other.saying(
            format!("cannot read `{}`", path.display()),
            "the study's folder must be shared with the nodes",
        )
    };
    let path = folder.path.join(FOLDER).join(format!("{array}.json"));
    let mut runs = Array::read(&path)
        .and_then(|array| array.0.into_iter().nth(index))
        .ok_or_else(|| unreadable(&path))?;

    // Slurm may start a task again.
    let (log, mut done) = (folder.log(&name)?, HashSet::new());
    folder.each_entry(&format!("{name}."), |entry| {
        if let Entry::Run { design, seed, .. } = entry {
            done.insert((design, seed));
        }
    })?;
    runs.retain(|run| !done.contains(run));

    workers::run_all(
        &log,
        runs.len(),
        || (),
        |hand_out| {
            for runs in runs.chunk_by(|a, b| a.0 == b.0) {
                let path = bundle_path(&folder, &runs[0].0);
                let bundle = Arc::new(
                    std::fs::read(&path)
                        .ok()
                        .and_then(|bytes| Bundle::from_bytes(&bytes).ok())
                        .ok_or_else(|| unreadable(&path))?,
                );
                if !runs.iter().cloned().all(|(design, seed)| {
                    hand_out(Job {
                        design,
                        bundle: bundle.clone(),
                        seed,
                    })
                }) {
                    break;
                }
            }
            Ok(())
        },
    )
}
