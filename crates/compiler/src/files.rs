//! The one way in which the compiler reads files.

use crate::{library, limits};
use serde::Serialize;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use throng_bundle::SourceSet;

/// Supplies files by their path relative to the main script's folder.
pub trait Files {
    fn read(&self, path: &str) -> io::Result<Vec<u8>>;

    /// Where a file that is too large to read whole would lie on disk. None if these files are not
    /// on disk.
    fn locate(&self, _path: &str) -> Option<PathBuf> {
        None
    }

    /// An earlier text of one of the scripts that ship with Throng, to be read in its place.
    fn kept_library(&self, _path: &str) -> Option<Vec<u8>> {
        None
    }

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

    fn locate(&self, path: &str) -> Option<PathBuf> {
        Some(self.0.join(path))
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

/// Tells whether a file has changed, without reading it.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub struct Stamp {
    length: u64,
    /// In nanoseconds from 1970.
    modified: Option<u128>,
}

impl Stamp {
    /// It fails unless the file is an ordinary one. A pipe or a device could block or never end.
    pub fn of(path: &Path) -> io::Result<Stamp> {
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::other(if metadata.is_dir() {
                "it is a folder"
            } else {
                "it is not an ordinary file"
            }));
        }
        let age = |time: SystemTime| time.duration_since(SystemTime::UNIX_EPOCH).ok();
        Ok(Stamp {
            length: metadata.len(),
            modified: metadata
                .modified()
                .ok()
                .and_then(age)
                .map(|age| age.as_nanos()),
        })
    }
}

/// Reads an ordinary file of bounded size.
pub fn read_bounded(path: &Path) -> io::Result<Vec<u8>> {
    if Stamp::of(path)?.length > limits::FILE_BYTES {
        return Err(io::Error::other(format!(
            "it is larger than the limit of {} MB",
            limits::FILE_BYTES >> 20
        )));
    }
    std::fs::read(path)
}

impl Files for SourceSet {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let find = |path: &str| self.files.iter().find(|file| file.path == path);
        // Bundles of format 1 store a leading `//` as `/`.
        let file = find(path).or_else(|| path.starts_with("//").then(|| find(&path[1..]))?);
        file.map(|file| file.bytes.clone())
            .ok_or(ErrorKind::NotFound.into())
    }

    fn kept_library(&self, path: &str) -> Option<Vec<u8>> {
        self.read(path).ok()
    }
}

/// An I/O error in words for a message.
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

/// The path of the file that the script at `from` calls `written`. It has `/` between its parts on
/// every system, since it is stored in the bundle.
pub(crate) fn resolve(from: &str, written: &str) -> String {
    if library::is_named_by(written) {
        return written.to_owned();
    }
    let mut path = without_verbatim_prefix(&written.replace('\\', "/"));
    if root_length(&path) == 0 {
        path.insert_str(0, split(from).0);
    }
    let (root, rest) = path.split_at(root_length(&path));
    let mut parts: Vec<&str> = Vec::new();
    for part in rest.split('/') {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|&last| last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    root.to_owned() + &parts.join("/")
}

/// Windows takes a path that starts with `\\?\` letter for letter, so `/` would not work in it.
fn without_verbatim_prefix(path: &str) -> String {
    match path.strip_prefix("//?/UNC/") {
        Some(share) => format!("//{share}"),
        None => path.strip_prefix("//?/").unwrap_or(path).to_owned(),
    }
}

/// The length of the start that makes a path absolute: `/`, a drive such as `C:/`, or the `//` of a
/// network share. It is 0 for a relative path.
fn root_length(path: &str) -> usize {
    match path.as_bytes() {
        [b'/', b'/', server, ..] if *server != b'/' => 2,
        [b'/', ..] => 1,
        [_, b':', b'/', ..] => 3,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use throng_bundle::SourceFile;

    #[test]
    fn a_relative_path_starts_at_its_scripts_folder() {
        assert_eq!(resolve("main.throng", r".\plans\a.dxf"), "plans/a.dxf");
        assert_eq!(resolve("parts/b.throng", "../plans//a.dxf"), "plans/a.dxf");
        assert_eq!(resolve("../b.throng", "../a.dxf"), "../../a.dxf");
        assert_eq!(resolve("/parts/b.throng", "../a.dxf"), "/a.dxf");
    }

    #[test]
    fn a_drive_or_a_network_share_is_kept() {
        for (written, resolved) in [
            (r"C:\plans\..\a.dxf", "C:/a.dxf"),
            (r"C:\..\a.dxf", "C:/../a.dxf"),
            (r"\\server\share\a.dxf", "//server/share/a.dxf"),
            (r"\\?\C:\plans\a.dxf", "C:/plans/a.dxf"),
            (r"\\?\UNC\server\share\a.dxf", "//server/share/a.dxf"),
        ] {
            assert_eq!(resolve("parts/b.throng", written), resolved);
        }
        let beside = resolve("//server/share/parts/b.throng", r"..\a.dxf");
        assert_eq!(beside, "//server/share/a.dxf");
    }

    #[test]
    fn a_bundle_that_stored_a_double_slash_as_one_still_finds_the_file() {
        let sources = SourceSet {
            files: vec![SourceFile {
                path: "/plans/a.dxf".to_owned(),
                bytes: b"drawing".to_vec(),
            }],
            settings: Vec::new(),
        };
        let path = resolve("main.throng", "//plans/a.dxf");
        assert_eq!(sources.read(&path).unwrap(), b"drawing");
    }
}
