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

/// One run of a study. In an array's file it is a pair.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "(String, u64)", into = "(String, u64)")]
pub(super) struct RunId {
    /// The design's key.
    pub design: String,
    pub seed: u64,
}

impl From<(String, u64)> for RunId {
    fn from((design, seed): (String, u64)) -> RunId {
        RunId { design, seed }
    }
}

impl From<RunId> for (String, u64) {
    fn from(run: RunId) -> (String, u64) {
        (run.design, run.seed)
    }
}

/// A Slurm job array.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Array {
    /// The runs of each task.
    pub tasks: Vec<Vec<RunId>>,
}

impl Array {
    pub(super) fn read(path: &Path) -> Option<Array> {
        serde_json::from_slice(&std::fs::read(path).ok()?).ok()
    }
}

pub(super) fn bundle_path(folder: &StudyFolder, key: &str) -> PathBuf {
    folder.path.join(FOLDER).join(format!("{key}.bundle"))
}

pub(in crate::cli) fn run_task(folder: &Path, array: &str, index: usize) -> Outcome {
    let folder = StudyFolder::at(folder);
    let name = format!("{array}.{index}");
    let unreadable = |path: &Path| {
        Failure::Other.saying(
            format!("cannot read `{}`", path.display()),
            "the study's folder must be shared with the nodes",
        )
    };
    let path = folder.path.join(FOLDER).join(format!("{array}.json"));
    let mut runs = Array::read(&path)
        .and_then(|array| array.tasks.into_iter().nth(index))
        .ok_or_else(|| unreadable(&path))?;

    // Slurm may start a task again, and then the runs in its log are skipped.
    let log = folder.log(&name)?;
    let mut done = HashSet::new();
    folder.each_entry(&format!("{name}."), |entry| {
        if let Entry::Run { design, seed, .. } = entry {
            done.insert(RunId { design, seed });
        }
    })?;
    runs.retain(|run| !done.contains(run));

    workers::run_all(
        &log,
        runs.len(),
        || (),
        |hand_out| {
            for runs in runs.chunk_by(|a, b| a.design == b.design) {
                let path = bundle_path(&folder, &runs[0].design);
                let bundle = Arc::new(
                    std::fs::read(&path)
                        .ok()
                        .and_then(|bytes| Bundle::from_bytes(&bytes).ok())
                        .ok_or_else(|| unreadable(&path))?,
                );
                if !runs.iter().cloned().all(|RunId { design, seed }| {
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
