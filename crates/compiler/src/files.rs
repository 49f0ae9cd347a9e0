//! The one way in which the compiler reads files.

use crate::limits;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use throng_bundle::SourceSet;

/// Supplies files by their path relative to the main script's folder.
pub trait Files {
    fn read(&self, path: &str) -> io::Result<Vec<u8>>;

    /// The names in a folder, for "did you mean".
    fn list(&self, _folder: &str) -> Vec<String> {
        Vec::new()
    }

    /// What to call the file in a message.
    fn display(&self, path: &str) -> String {
        path.to_owned()
    }
}

/// Files on disk, under the main script's folder.
pub struct Disk(pub PathBuf);

impl Files for Disk {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        read_bounded(&self.0.join(path))
    }

    fn list(&self, folder: &str) -> Vec<String> {
        let entries = Path::new(".")
            .join(&self.0)
            .join(folder)
            .read_dir()
            .into_iter()
            .flatten()
            .flatten();
        entries
            .take(10_000)
            .filter_map(|entry| entry.file_name().into_string().ok())
            .collect()
    }

    fn display(&self, path: &str) -> String {
        self.0.join(path).display().to_string()
    }
}

/// Reads an ordinary file of bounded size. A pipe or a device could block or never end.
pub fn read_bounded(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other(if metadata.is_dir() {
            "it is a folder"
        } else {
            "it is not an ordinary file"
        }));
    }
    if metadata.len() > limits::FILE_BYTES {
        return Err(io::Error::other(format!(
            "it is larger than the limit of {} MB",
            limits::FILE_BYTES >> 20
        )));
    }
    std::fs::read(path)
}

impl Files for SourceSet {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let file = self.files.iter().find(|file| file.path == path);
        file.map(|file| file.bytes.clone())
            .ok_or(ErrorKind::NotFound.into())
    }
}

/// An I/O error without its number.
pub fn describe(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file".to_owned(),
        ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    }
}

/// Splits a path into its folder, which is empty or ends in `/`, and its last part.
pub(crate) fn split(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

/// The path of the file that the script at `from` calls `written`.
pub(crate) fn resolve(from: &str, written: &str) -> String {
    let written = written.replace('\\', "/");
    let absolute = written.starts_with('/') || written.get(1..3) == Some(":/");
    let joined = if absolute {
        written
    } else {
        format!("{}{written}", split(from).0)
    };
    let mut parts: Vec<&str> = Vec::new();
    for (position, part) in joined.split('/').enumerate() {
        match part {
            "." => {}
            "" if position > 0 => {}
            ".." if parts.last().is_some_and(|last| !matches!(*last, ".." | "")) => {
                drop(parts.pop())
            }
            _ => parts.push(part),
        }
    }
    parts.join("/")
}
