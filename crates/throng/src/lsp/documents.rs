//! The editor's unsaved texts over the files on disk, and the scripts that include one another.

use super::params::Params;
use super::uris::{self, is_same_file};
use crate::load::has_extension;
use lsp_types::Uri;
use lsp_types::notification::{
    DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument,
    Notification,
};
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use throng_compiler::{Disk, Files, read_bounded};
use throng_syntax::tree::{File, ItemKind};

/// Bounds both the scripts of one scenario, and those searched for the one that includes a file.
const MOST_SCRIPTS: usize = 200;

/// The files that are open in the editor.
#[derive(Clone, Default)]
pub(super) struct Documents(BTreeMap<PathBuf, Document>);

#[derive(Clone)]
struct Document {
    /// As the editor spells it, which is how it must be spelled back.
    uri: String,
    text: Arc<str>,
}

/// Removes `..`, so that one file has one path.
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
    /// Follows a notification, and tells whether a file has changed.
    pub(super) fn apply(&mut self, method: &str, mut params: Params) -> bool {
        let uri = params.text_document.uri;
        let path = uris::path_of(&uri);
        let text = match method {
            DidOpenTextDocument::METHOD => params.text_document.text,
            DidChangeTextDocument::METHOD => params.content_changes.pop().map(|last| last.text),
            DidCloseTextDocument::METHOD => return self.0.remove(&path).is_some(),
            _ => return method == DidSaveTextDocument::METHOD,
        };
        let Some(text) = text.map(Arc::from) else {
            return false;
        };
        self.0.insert(path, Document { uri, text });
        true
    }

    pub(super) fn open(&self) -> impl Iterator<Item = &Path> {
        self.0.keys().map(PathBuf::as_path)
    }

    fn find(&self, path: &Path) -> Option<&Document> {
        let (_, document) = self.0.iter().find(|(open, _)| is_same_file(open, path))?;
        Some(document)
    }

    /// The editor's own URI for the file, if it has given a valid one.
    pub(super) fn uri_of(&self, path: &Path) -> Option<Uri> {
        let own = self.find(path).and_then(|open| open.uri.parse().ok());
        own.or_else(|| uris::uri_of(path))
    }

    fn bytes(&self, path: &Path) -> std::io::Result<Vec<u8>> {
        match self.find(path) {
            Some(open) => Ok(open.text.as_bytes().into()),
            None => read_bounded(path),
        }
    }

    pub(super) fn text(&self, path: &Path) -> String {
        String::from_utf8_lossy(&self.bytes(path).unwrap_or_default()).into_owned()
    }

    fn includes(&self, path: &Path) -> Vec<PathBuf> {
        let folder = path.with_file_name("");
        let items = tree_of(&self.text(path)).items.into_iter();
        let included = items.filter_map(|item| match item.kind {
            ItemKind::Include(name) => Some(tidy(&folder.join(name.text.replace('\\', "/")))),
            _ => None,
        });
        included.collect()
    }

    /// A script, and then all that it includes.
    pub(super) fn scripts_of(&self, main: &Path) -> Vec<PathBuf> {
        let mut scripts = vec![main.to_owned()];
        for next in 0..MOST_SCRIPTS {
            let Some(script) = scripts.get(next) else {
                break;
            };
            let mut included = self.includes(script);
            included.retain(|path| !scripts.iter().any(|known| is_same_file(known, path)));
            scripts.extend(included);
        }
        scripts
    }

    /// The script to compile for a file. Of those that are open, beside it or a folder up, it is
    /// the one that includes the file and the most others.
    pub(super) fn main_of(&self, path: &Path) -> PathBuf {
        let folders = path.ancestors().skip(1).take(2);
        let nearby = folders
            .flat_map(|folder| folder.read_dir().into_iter().flatten().flatten())
            .take(50 * MOST_SCRIPTS)
            .map(|entry| entry.path())
            .filter(|near| has_extension(near, "throng"));
        let candidates = self.open().map(Path::to_owned).chain(nearby);
        let largest = candidates
            .take(MOST_SCRIPTS)
            .map(|main| self.scripts_of(&main))
            .filter(|scripts| scripts.iter().any(|script| is_same_file(script, path)))
            .max_by_key(|scripts| (scripts.len(), scripts[0].clone()));
        largest.map_or(path.to_owned(), |scripts| scripts[0].clone())
    }
}

/// The files as the compiler sees them: the editor's texts, and else the disk.
pub(super) struct Overlay<'a> {
    pub documents: &'a Documents,
    /// The main script's folder.
    pub folder: &'a Path,
}

impl Files for Overlay<'_> {
    fn read(&self, path: &str) -> std::io::Result<Vec<u8>> {
        self.documents.bytes(&tidy(&self.folder.join(path)))
    }

    fn locate(&self, path: &str) -> Option<PathBuf> {
        Some(tidy(&self.folder.join(path)))
    }

    fn list(&self, folder: &str) -> Vec<String> {
        Disk(self.folder.to_owned()).list(folder)
    }

    fn display(&self, path: &str) -> String {
        tidy(&self.folder.join(path)).display().to_string()
    }
}
