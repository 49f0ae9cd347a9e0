//! Follows the files that the last compile read or looked for.
//!
//! Their folders are watched, since a save may replace a file. An event is only a reason to look:
//! what counts is whether the content differs from what was compiled.

use super::Notice;
use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;
use throng_compiler::{Disk, Files, Stamp, read_bounded};

/// A file that a compile asked for.
struct Seen {
    path: PathBuf,
    version: Version,
}

/// Either is None if the file could not be read.
enum Version {
    Content(Option<blake3::Hash>),
    /// Of a file that is too large to read at every event.
    Stamp(Option<Stamp>),
}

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

    /// Reads a file, and remembers that it must be watched.
    pub(super) fn note(&self, path: &Path) -> io::Result<Vec<u8>> {
        let bytes = read_bounded(path);
        self.seen.borrow_mut().push(Seen {
            path: path.to_owned(),
            version: Version::Content(bytes.as_deref().ok().map(blake3::hash)),
        });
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
        // The added text must be in the script's own encoding, which may be UTF-16.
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

    fn locate(&self, path: &str) -> Option<PathBuf> {
        let path = self.disk.locate(path)?;
        self.seen.borrow_mut().push(Seen {
            version: Version::Stamp(Stamp::of(&path).ok()),
            path: path.clone(),
        });
        Some(path)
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
    /// The folders that are watched.
    folders: BTreeSet<PathBuf>,
    /// The entries of those folders that matter.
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

    /// Whether an event may be about a followed file. One with no paths says that some were lost.
    pub(super) fn concerns(&self, paths: &[PathBuf]) -> bool {
        // On Windows and macOS, a script may spell a name with other capitals than the disk does.
        let folded = |path: &PathBuf| path.to_string_lossy().to_lowercase();
        let watched = self.entries.iter().chain(&self.folders);
        let watched: BTreeSet<String> = watched.map(folded).collect();
        paths.is_empty() || paths.iter().any(|path| watched.contains(&folded(path)))
    }

    /// Whether any file differs from what was compiled. It first moves the watches to where the
    /// files now are, or would appear.
    pub(super) fn has_changed(&mut self) -> bool {
        self.renew_watches();
        self.seen.iter().any(|seen| match seen.version {
            Version::Content(hash) => {
                read_bounded(&seen.path).ok().as_deref().map(blake3::hash) != hash
            }
            Version::Stamp(stamp) => Stamp::of(&seen.path).ok() != stamp,
        })
    }

    fn renew_watches(&mut self) {
        // Both a link and its target are followed.
        let paths = self.seen.iter().map(|seen| &seen.path);
        let paths = paths.flat_map(|path| [std::path::absolute(path), path.canonicalize()]);
        self.entries = paths
            .flatten()
            .filter_map(|path| entry_to_watch(&path))
            .collect();
        let folders = self.entries.iter().filter_map(|entry| entry.parent());
        let folders: BTreeSet<PathBuf> = folders.map(Path::to_owned).collect();
        for folder in &self.folders {
            // On Windows, a second watch of a folder is added to the first, which then never ends.
            if cfg!(windows) || !folders.contains(folder) {
                let _ = self.notify.unwatch(folder);
            }
        }
        // Each is watched anew, since a folder may have been replaced by another of its name.
        for folder in &folders {
            if let Err(error) = self.notify.watch(folder, RecursiveMode::NonRecursive) {
                super::note(format!(
                    "Changes in {} will be missed: {error}",
                    folder.display()
                ));
            }
        }
        self.folders = folders;
    }
}

/// The file itself if its folder exists, and else the first folder on the way to it that is
/// missing.
fn entry_to_watch(path: &Path) -> Option<PathBuf> {
    path.ancestors().find_map(|entry| {
        let folder = entry.parent().filter(|folder| folder.is_dir())?;
        // Some drives on Windows, such as those in memory, have no canonical paths.
        let folder = folder.canonicalize().unwrap_or(folder.to_owned());
        Some(folder.join(entry.file_name()?))
    })
}
