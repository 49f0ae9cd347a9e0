//! The logs of a study.

use super::{Inputs, LOGS, Manifest, StudyFolder};
use crate::Error;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use throng_bundle::{Setting, TitleBlock};

/// A design that has been compiled.
#[derive(Clone, Serialize, Deserialize)]
pub struct Compiled {
    pub key: String,
    pub main: String,
    pub settings: Vec<Setting>,
    pub inputs: Inputs,
    /// Why it did not compile.
    pub error: Option<String>,
    pub title: String,
    #[serde(default)]
    pub title_block: TitleBlock,
    /// There is an evacuation time to ask for: people leave, and do not keep coming.
    pub has_exit: bool,
    /// Figures' names, in which `*` is anything, with their units.
    pub units: Vec<(String, String)>,
}

impl Compiled {
    /// Identifies a design by all that its runs depend on.
    pub fn key_of(main: &str, settings: &[Setting], inputs: &Inputs) -> String {
        let all = serde_json::json!([main, sorted(settings), inputs]);
        blake3::hash(all.to_string().as_bytes()).to_hex()[..24].to_owned()
    }
}

fn sorted(settings: &[Setting]) -> Vec<(String, String)> {
    let mut pairs: Vec<_> = settings
        .iter()
        .map(|setting| (setting.name.clone(), setting.value.clone()))
        .collect();
    pairs.sort();
    pairs
}

/// One line of a log.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Entry {
    Design(Compiled),
    Run {
        design: String,
        seed: u64,
        /// The version of Throng that made the run.
        version: String,
        /// The time spent stepping.
        seconds: f64,
        /// The content of `summary.json`, or null if the run crashed.
        summary: serde_json::Value,
        /// With smoke: [`crate::Margins::to_text`].
        #[serde(default, skip_serializing_if = "Option::is_none")]
        margins: Option<String>,
        error: Option<String>,
    },
}

/// A log that is open for writing. Several threads may append to it.
#[derive(Clone)]
pub struct Log {
    file: Arc<Mutex<File>>,
    path: PathBuf,
}

impl Log {
    /// The log of the process that holds the folder, which is the only one that compiles.
    pub const LOCAL: &str = "local";

    /// The line break comes first, so that it also ends a line that a kill has cut short.
    pub fn append(&self, entry: &Entry) -> Result<(), Error> {
        let line = format!(
            "\n{}",
            serde_json::to_string(entry).map_err(Error::writing(&self.path))?
        );
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.write_all(line.as_bytes())
            .map_err(Error::writing(&self.path))
    }
}

impl StudyFolder {
    /// Opens a log to append to. No two processes may use one name at a time.
    pub fn log(&self, name: &str) -> Result<Log, Error> {
        let path = self.path.join(LOGS).join(format!("{name}.jsonl"));
        let file = File::options()
            .create(true)
            .append(true)
            .open(&path)
            .map_err(Error::writing(&path))?;
        Ok(Log {
            file: Arc::new(file.into()),
            path,
        })
    }

    /// Visits the whole lines of the logs whose names start with `prefix`.
    pub fn each_entry(&self, prefix: &str, mut visit: impl FnMut(Entry)) -> Result<(), Error> {
        let folder = self.path.join(LOGS);
        let files = folder
            .read_dir()
            .map_err(Error::reading(&folder))?
            .flatten();
        let is_log = |name: &str| name.starts_with(prefix) && name.ends_with(".jsonl");
        let mut paths: Vec<PathBuf> = files
            .filter(|file| file.file_name().to_str().is_some_and(is_log))
            .map(|file| file.path())
            .collect();
        paths.sort();
        for path in paths {
            for line in
                BufReader::new(File::open(&path).map_err(Error::reading(&path))?).split(b'\n')
            {
                serde_json::from_slice(&line.map_err(Error::reading(&path))?)
                    .into_iter()
                    .for_each(&mut visit);
            }
        }
        Ok(())
    }

    /// Every design that was ever compiled here.
    pub fn compiled(&self) -> Result<Vec<Compiled>, Error> {
        let mut all = Vec::new();
        self.each_entry(Log::LOCAL, |entry| {
            if let Entry::Design(compiled) = entry {
                all.push(compiled);
            }
        })?;
        Ok(all)
    }
}

impl Manifest {
    /// For each design, the one of `compiled` that has its settings and was made from the present
    /// files.
    pub fn match_up(&self, compiled: Vec<Compiled>) -> Vec<Option<Compiled>> {
        let is_current = |each: &Compiled| {
            each.main == self.main()
                && each
                    .inputs
                    .iter()
                    .all(|(path, hash)| self.inputs.get(path).is_none_or(|now| now == hash))
        };
        let mut current: HashMap<_, _> = compiled
            .into_iter()
            .filter(is_current)
            .map(|each| (sorted(&each.settings), each))
            .collect();
        (0..self.designs())
            .map(|design| current.remove(&sorted(&self.settings(design))))
            .collect()
    }
}
