//! Compiles a study's designs, all from the files as they were when first read.

use crate::cli::terminal::{self, note, printable};
use crate::load::Messages;
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use throng_bundle::Bundle;
use throng_compiler::{Cache, Compilation, Disk, Files, Override, Stamp, compile_with};
use throng_record::study::{Compiled, Inputs, Manifest};

/// At most this many different errors and warnings are shown. Each design's error is in the
/// results.
const MOST_SHOWN: usize = 5;
/// The slice files of FDS may hold gigabytes.
const SLICE_EXTENSION: &str = ".sf";

/// The disk, with each file as it was when it was first read.
struct Snapshot {
    disk: Disk,
    contents: RefCell<HashMap<String, io::Result<Vec<u8>>>>,
    /// The hashes of the files that are too large to keep, each worked out once.
    large: RefCell<Inputs>,
    /// What the compile under way has asked for.
    seen: RefCell<Inputs>,
}

/// The same hash as that of the whole content, without holding it.
fn hash_in_pieces(path: &Path) -> Option<String> {
    Stamp::of(path).ok()?;
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(File::open(path).ok()?).ok()?;
    Some(hasher.finalize().to_string())
}

impl Files for Snapshot {
    fn locate(&self, path: &str) -> Option<PathBuf> {
        let on_disk = self.disk.locate(path)?;
        let mut large = self.large.borrow_mut();
        let hash = large
            .entry(path.to_owned())
            .or_insert_with(|| hash_in_pieces(&on_disk));
        self.seen.borrow_mut().insert(path.to_owned(), hash.clone());
        Some(on_disk)
    }

    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let mut contents = self.contents.borrow_mut();
        let content = contents
            .entry(path.to_owned())
            .or_insert_with(|| self.disk.read(path));
        self.seen.borrow_mut().insert(
            path.to_owned(),
            content
                .as_ref()
                .ok()
                .map(|bytes| blake3::hash(bytes).to_string()),
        );
        content
            .as_ref()
            .cloned()
            .map_err(|error| io::Error::new(error.kind(), error.to_string()))
    }

    fn list(&self, folder: &str) -> Vec<String> {
        self.disk.list(folder)
    }

    fn display(&self, path: &str) -> String {
        self.disk.display(path)
    }
}

pub(super) struct Compiler {
    files: Snapshot,
    cache: Cache,
    shown: HashSet<String>,
}

impl Compiler {
    pub(super) fn new(manifest: &Manifest) -> Compiler {
        let disk = Disk(manifest.scenario.with_file_name(""));
        let files = Snapshot {
            disk,
            contents: RefCell::default(),
            large: RefCell::default(),
            seen: RefCell::default(),
        };
        Compiler {
            files,
            cache: crate::cli::cache(),
            shown: HashSet::new(),
        }
    }

    /// The present hashes of these files.
    pub(super) fn inputs<'a>(&self, paths: impl Iterator<Item = &'a String>) -> Inputs {
        paths.collect::<HashSet<_>>().into_iter().for_each(|path| {
            match path.ends_with(SLICE_EXTENSION) {
                true => drop(self.files.locate(path)),
                false => drop(self.files.read(path)),
            }
        });
        self.files.seen.take()
    }

    pub(super) fn compile(
        &mut self,
        manifest: &Manifest,
        design: usize,
        bar: &indicatif::ProgressBar,
    ) -> (Compiled, Option<Bundle>) {
        let main = manifest.main();
        let settings = manifest.settings(design);
        let overrides: Vec<Override> = settings.iter().cloned().map(Override::One).collect();
        let Compilation {
            bundle,
            diagnostics,
            sources,
            ..
        } = compile_with(&self.cache, &self.files, &main, &overrides);
        let messages = Messages {
            diagnostics,
            sources,
        };
        let inputs = self.files.seen.take();
        let is_news =
            |message: &String| self.shown.len() < MOST_SHOWN && self.shown.insert(message.clone());
        if messages
            .diagnostics
            .iter()
            .map(|diagnostic| &diagnostic.message)
            .any(is_news)
        {
            let words: Vec<String> = settings
                .iter()
                .map(|setting| format!("{}={}", setting.name, setting.value))
                .collect();
            bar.suspend(|| {
                note(printable(&format!(
                    "Design {}: {}",
                    design + 1,
                    words.join(", ")
                )));
                terminal::show(&messages);
            });
        }
        let scenario = bundle.as_ref().map(|bundle| &bundle.scenario);
        let compiled = Compiled {
            key: Compiled::key_of(&main, &settings, &inputs),
            error: messages.first_error(),
            title: scenario.map_or_else(String::new, |scenario| scenario.title.clone()),
            title_block: scenario
                .map(|scenario| scenario.notes.title_block.clone())
                .unwrap_or_default(),
            has_exit: scenario.is_some_and(|scenario| {
                scenario.has_exit() && !throng_report::is_operation(scenario)
            }),
            units: scenario.map(throng_compiler::units).unwrap_or_default(),
            main,
            settings,
            inputs,
        };
        (compiled, bundle)
    }
}
