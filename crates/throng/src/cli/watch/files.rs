//! Follows the files that the last compile read or looked for.
//!
//! Their folders are watched, since a save may replace a file. An event is only a reason to look: what counts is
//! whether the content differs from what was compiled.

use super::Notice;
use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;
use throng_compiler::{Disk, Files, read_bounded};

/// A file, and the hash of its content if it could be read.
type Seen = (PathBuf, Option<blake3::Hash>);

/// The disk as one compile sees it.
pub(super) struct Reading {
    disk: Disk,
    pub main: String,
    /// Text to add to the main script.
    added: String,
    seen: RefCell<Vec<Seen>>,
}

impl Reading {
    pub(super) fn new(script: &Path, added: String) -> Reading {
        let main = script
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        Reading {
            disk: Disk(script.parent().unwrap_or(script).to_owned()),
            main,
            added,
            seen: RefCell::default(),
        }
    }

    pub(super) fn note(&self, path: &Path) -> io::Result<Vec<u8>> {
        let bytes = read_bounded(path);
        self.seen
            .borrow_mut()
            .push((path.to_owned(), bytes.as_deref().ok().map(blake3::hash)));
        bytes
    }
}

impl Files for Reading {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let mut bytes = self.note(&self.disk.0.join(path))?;
        let added = if path == self.main {
            self.added.as_str()
        } else {
            ""
        };
        match bytes[..] {
            [0xff, 0xfe, ..] | [_, 0, ..] => {
                bytes.extend(added.encode_utf16().flat_map(u16::to_le_bytes))
            }
            [0xfe, 0xff, ..] | [0, ..] => {
                bytes.extend(added.encode_utf16().flat_map(u16::to_be_bytes))
            }
            _ => bytes.extend(added.bytes()),
        }
        Ok(bytes)
    }

    fn list(&self, folder: &str) -> Vec<String> {
        self.disk.list(folder)
    }

    fn display(&self, path: &str) -> String {
        self.disk.display(path)
    }
}

pub(super) struct Watcher {
    notify: RecommendedWatcher,
    seen: Vec<Seen>,
    /// The folders watched, and the entries of them that matter.
    folders: BTreeSet<PathBuf>,
    entries: BTreeSet<PathBuf>,
}

impl Watcher {
    pub(super) fn new(notices: Sender<Notice>) -> notify::Result<Watcher> {
        let notify =
            notify::recommended_watcher(move |event: notify::Result<notify::Event>| match event {
                Ok(event) if matches!(event.kind, EventKind::Access(_)) => {}
                event => drop(notices.send(Notice::Touched(
                    event.map(|event| event.paths).unwrap_or_default(),
                ))),
            })?;
        Ok(Watcher {
            notify,
            seen: Vec::new(),
            folders: BTreeSet::new(),
            entries: BTreeSet::new(),
        })
    }

    pub(super) fn follow(&mut self, reading: Reading) {
        self.seen = reading.seen.into_inner();
    }

    /// An event with no paths says that some were lost.
    pub(super) fn concerns(&self, paths: &[PathBuf]) -> bool {
        paths.is_empty()
            || paths
                .iter()
                .any(|path| self.entries.contains(path) || self.folders.contains(path))
    }

    /// Also moves the watches to where the files now are, or would appear.
    pub(super) fn has_changed(&mut self) -> bool {
        let paths = self
            .seen
            .iter()
            .flat_map(|(path, _)| [std::path::absolute(path), path.canonicalize()])
            .flatten();
        let entry = |path: PathBuf| {
            path.ancestors()
                .find_map(|part| Some(part.parent()?.canonicalize().ok()?.join(part.file_name()?)))
        };
        self.entries = paths.filter_map(entry).collect();
        let folders: BTreeSet<PathBuf> = self
            .entries
            .iter()
            .filter_map(|entry| entry.parent().map(Path::to_owned))
            .collect();
        for folder in self.folders.difference(&folders) {
            let _ = self.notify.unwatch(folder);
        }
        // All anew, since a folder may have been replaced by another of its name.
        for folder in &folders {
            if let Err(error) = self.notify.watch(folder, RecursiveMode::NonRecursive) {
                super::note(format!(
                    "Changes in {} will be missed: {error}",
                    folder.display()
                ));
            }
        }
        self.folders = folders;
        self.seen
            .iter()
            .any(|(path, hash)| read_bounded(path).as_deref().ok().map(blake3::hash) != *hash)
    }
}
