//! The editor's unsaved texts over the files on disk, and the scripts that include one another.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use throng_compiler::{Disk, Files, read_bounded};
use throng_syntax::tree::{File, ItemKind};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b':');
/// Scripts read in search of those that include a file, and scripts of one scenario.
const MOST_SCRIPTS: usize = 200;

/// Each open file's address as the editor writes it, and its text.
#[derive(Clone, Default)]
pub(super) struct Documents(BTreeMap<PathBuf, (String, Arc<str>)>);

pub(super) fn path_of(uri: &str) -> PathBuf {
    let path = percent_decode_str(uri.strip_prefix("file://").unwrap_or(uri)).decode_utf8_lossy();
    PathBuf::from(
        path.strip_prefix('/')
            .filter(|_| cfg!(windows))
            .unwrap_or(&path),
    )
}

/// Without `..`, so that one file has one path.
fn tidy(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut tidy, part| {
        if part != Component::ParentDir || !tidy.pop() {
            tidy.push(part);
        }
        tidy
    })
}

pub(super) fn tree_of(text: &str) -> File {
    throng_syntax::parse(0, text, &mut Vec::new())
}

impl Documents {
    /// None if the notification changes no file.
    pub(super) fn apply(&mut self, method: &str, params: &Value) -> Option<()> {
        let uri = params["textDocument"]["uri"].as_str()?;
        let text = match method {
            "textDocument/didOpen" => &params["textDocument"]["text"],
            "textDocument/didChange" => &params["contentChanges"].as_array()?.last()?["text"],
            "textDocument/didClose" => return self.0.remove(&path_of(uri)).map(drop),
            _ => return (method == "textDocument/didSave").then_some(()),
        };
        self.0
            .insert(path_of(uri), (uri.to_owned(), text.as_str()?.into()));
        Some(())
    }

    pub(super) fn open(&self) -> impl Iterator<Item = &Path> {
        self.0.keys().map(PathBuf::as_path)
    }

    pub(super) fn uri_of(&self, path: &Path) -> String {
        let made = || {
            let path = path.to_string_lossy().replace('\\', "/");
            format!(
                "file:///{}",
                utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)
            )
        };
        self.0.get(path).map_or_else(made, |open| open.0.clone())
    }

    fn bytes(&self, path: &Path) -> std::io::Result<Vec<u8>> {
        self.0
            .get(path)
            .map_or_else(|| read_bounded(path), |open| Ok(open.1.as_bytes().into()))
    }

    pub(super) fn text(&self, path: &Path) -> String {
        String::from_utf8_lossy(&self.bytes(path).unwrap_or_default()).into_owned()
    }

    fn includes(&self, path: &Path) -> Vec<PathBuf> {
        let named = |kind: ItemKind| {
            if let ItemKind::Include(name) = kind {
                Some(name.text)
            } else {
                None
            }
        };
        let names = tree_of(&self.text(path))
            .items
            .into_iter()
            .filter_map(|item| named(item.kind));
        names
            .map(|name| tidy(&path.with_file_name("").join(name.replace('\\', "/"))))
            .collect()
    }

    /// A script and all that it includes.
    pub(super) fn scripts_of(&self, main: &Path) -> Vec<PathBuf> {
        let mut scripts = vec![main.to_owned()];
        for next in 0..MOST_SCRIPTS {
            let Some(script) = scripts.get(next) else {
                break;
            };
            let new: Vec<_> = self
                .includes(script)
                .into_iter()
                .filter(|path| !scripts.contains(path))
                .collect();
            scripts.extend(new);
        }
        scripts
    }

    /// The script to compile for a file: the largest that includes it, among those open, beside it or a folder up.
    pub(super) fn main_of(&self, path: &Path) -> PathBuf {
        let entries = path
            .ancestors()
            .skip(1)
            .take(2)
            .flat_map(|folder| folder.read_dir().into_iter().flatten().flatten());
        let near = entries.take(50 * MOST_SCRIPTS).map(|entry| entry.path());
        let near = near.filter(|near| {
            near.extension()
                .is_some_and(|extension| extension == "throng")
        });
        let families = self
            .open()
            .map(Path::to_owned)
            .chain(near)
            .take(MOST_SCRIPTS)
            .map(|main| self.scripts_of(&main));
        let largest = families
            .filter(|family| family.iter().any(|own| own == path))
            .max_by_key(|family| (family.len(), family[0].clone()));
        largest.map_or(path.to_owned(), |family| family[0].clone())
    }
}

/// The files as the compiler sees them from a main script's folder.
pub(super) struct Overlay<'a>(pub &'a Documents, pub &'a Path);

impl Files for Overlay<'_> {
    fn read(&self, path: &str) -> std::io::Result<Vec<u8>> {
        self.0.bytes(&tidy(&self.1.join(path)))
    }

    fn list(&self, folder: &str) -> Vec<String> {
        Disk(self.1.to_owned()).list(folder)
    }

    fn display(&self, path: &str) -> String {
        tidy(&self.1.join(path)).display().to_string()
    }
}
