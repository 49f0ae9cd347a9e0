//! A study's folder.
//!
//! `study.json` says what is asked. The answers are lines of JSON that each process appends to a
//! log of its own under `runs`, so a kill or a shared file system can cost at most the line being
//! written. A design is known by the hash of its settings and of the files that it was compiled
//! from, so runs outlive any edit that does not touch them.

mod log;
mod results;

pub use log::{Compiled, Entry, Log};
pub use results::{Column, Design, Results, Row};

use crate::Error;
use crate::files::{lock, spare_foreign, write_whole};
use crate::folder::{STUDY_LOGS as LOGS, STUDY_MANIFEST as MANIFEST, holds_a_run, holds_a_study};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use throng_bundle::Setting;

const FORMAT: u32 = 1;

/// Files by their paths from the script's folder, each with the hash of its content if it could be
/// read.
pub type Inputs = BTreeMap<String, Option<String>>;

/// `study.json`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    /// The script's path, as the command named it.
    pub scenario: PathBuf,
    pub seeds: Vec<u64>,
    pub varied: Vec<Axis>,
    pub fixed: Vec<Setting>,
    /// The files that earlier designs were compiled from, as they were when the study was last
    /// started.
    pub inputs: Inputs,
}

/// A `param` that is varied.
#[derive(Clone, Serialize, Deserialize)]
pub struct Axis {
    pub name: String,
    pub values: Vec<String>,
    /// The same in SI units with the unit's symbol, if all are plain quantities.
    pub numbers: Option<(Vec<f64>, String)>,
}

impl Manifest {
    pub fn new(
        scenario: PathBuf,
        seeds: Vec<u64>,
        varied: Vec<Axis>,
        fixed: Vec<Setting>,
    ) -> Manifest {
        Manifest {
            format: FORMAT,
            scenario,
            seeds,
            varied,
            fixed,
            inputs: Inputs::new(),
        }
    }

    pub fn designs(&self) -> usize {
        self.varied.iter().map(|axis| axis.values.len()).product()
    }

    /// For each axis, the place of a design's value on it. The last axis changes fastest.
    pub fn places(&self, design: usize) -> Vec<usize> {
        let mut stride = self.designs();
        let place = |axis: &Axis| {
            stride /= axis.values.len();
            design / stride % axis.values.len()
        };
        self.varied.iter().map(place).collect()
    }

    pub fn settings(&self, design: usize) -> Vec<Setting> {
        let setting = |(axis, place): (&Axis, usize)| Setting {
            name: axis.name.clone(),
            value: axis.values[place].clone(),
        };
        self.varied
            .iter()
            .zip(self.places(design))
            .map(setting)
            .chain(self.fixed.iter().cloned())
            .collect()
    }

    /// The script's name among the inputs.
    pub fn main(&self) -> String {
        // A study that was started on Windows may be read on a system where `\` separates nothing.
        let path = self.scenario.to_string_lossy();
        let name = path.rsplit(['/', '\\']).next();
        name.unwrap_or_default().to_owned()
    }

    fn is_sound(&self) -> bool {
        let fits = |axis: &Axis| {
            axis.numbers
                .as_ref()
                .is_none_or(|numbers| numbers.0.len() == axis.values.len())
        };
        let designs: f64 = self
            .varied
            .iter()
            .map(|axis| axis.values.len() as f64)
            .product();
        self.varied.iter().all(fits) && (1.0..=1e7).contains(&(designs * self.seeds.len() as f64))
    }
}

pub struct StudyFolder {
    pub path: PathBuf,
}

impl StudyFolder {
    pub fn at(path: &Path) -> StudyFolder {
        StudyFolder {
            path: path.to_owned(),
        }
    }

    pub fn is_in_use(&self) -> bool {
        holds_a_study(&self.path)
    }

    /// None if no study has been started here.
    pub fn manifest(&self) -> Result<Option<Manifest>, Error> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let path = self.path.join(MANIFEST);
        if !path.is_file() {
            return Ok(None);
        }
        let bytes = fs::read(&path).map_err(Error::reading(&path))?;
        if let Some(Version { format }) = serde_json::from_slice(&bytes)
            .ok()
            .filter(|found: &Version| found.format > FORMAT)
        {
            return Err(Error::reading(&path)(crate::newer(format, FORMAT)));
        }
        let manifest = serde_json::from_slice(&bytes)
            .ok()
            .filter(Manifest::is_sound);
        manifest.map(Some).ok_or_else(|| {
            Error::reading(&path)("it is damaged, or `throng study` did not write it")
        })
    }

    /// Makes the folder, and keeps other studies out of it for as long as the result is held.
    pub fn claim(&self) -> Result<File, Error> {
        if holds_a_run(&self.path) {
            return Err(Error::writing(&self.path)(
                "it holds a single run; give the study a folder of its own",
            ));
        }
        if !self.is_in_use() {
            ["report.html", "results.csv", "timing.json"]
                .iter()
                .try_for_each(|name| spare_foreign(&self.path.join(name), None))?;
        }
        lock(&self.path, &self.path.join(LOGS), "lock")
    }

    pub fn write_manifest(&self, manifest: &Manifest) -> Result<(), Error> {
        self.write_json(MANIFEST, manifest)
    }

    pub fn write_json(&self, name: &str, value: &impl Serialize) -> Result<(), Error> {
        let path = self.path.join(name);
        write_whole(
            &path,
            (serde_json::to_string_pretty(value).map_err(Error::writing(&path))? + "\n").as_bytes(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scripts_name_is_found_in_a_path_of_any_system() {
        for path in ["hall.throng", "plans/hall.throng", r"C:\plans\hall.throng"] {
            let manifest = Manifest::new(path.into(), vec![1], Vec::new(), Vec::new());
            assert_eq!(manifest.main(), "hall.throng");
        }
    }
}
