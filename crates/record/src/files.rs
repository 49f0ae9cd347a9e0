//! Writing files so that nothing is lost: whole or not at all, one process at a time, and never over the user's own.

use crate::Error;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;

/// Makes a file under a temporary name and renames it, so that it exists whole or not at all.
pub(crate) fn make_whole(
    path: &Path,
    make: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(Error::writing(path))?;
    // Made by hand, since a temporary file of its own would be private to its owner.
    let create = |path: &Path| File::create_new(path);
    let temporary = tempfile::Builder::new()
        .prefix(".throng")
        .make_in(folder, create)
        .map_err(Error::writing(path))?;
    let temporary = temporary.into_temp_path();
    make(&temporary)?;
    temporary
        .persist(path)
        .map_err(|failure| Error::writing(path)(failure.error))
}

pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    // Renaming onto a device or a pipe would replace it.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return File::create(path)
            .and_then(|mut file| file.write_all(bytes))
            .map_err(Error::writing(path));
    }
    make_whole(path, |temporary| {
        fs::write(temporary, bytes).map_err(Error::writing(path))
    })
}

/// Makes a subfolder, and locks a file in it against other processes.
pub(crate) fn lock(folder: &Path, subfolder: &Path, name: &str) -> Result<File, Error> {
    if folder.is_file() {
        return Err(Error::writing(folder)(
            "it is a file, and a folder is needed",
        ));
    }
    fs::create_dir_all(subfolder).map_err(Error::writing(folder))?;
    let lock = File::options()
        .create(true)
        .append(true)
        .open(subfolder.join(name))
        .map_err(Error::writing(folder))?;
    match lock.try_lock() {
        Err(fs::TryLockError::WouldBlock) => {
            Err(Error::writing(folder)("another run is writing to it"))
        }
        // Some network file systems have no locks.
        _ => Ok(lock),
    }
}

/// Refuses to go on if `path` holds something without `mark` near its start, which Throng would have put there.
pub fn spare_foreign(path: &Path, mark: Option<&[u8]>) -> Result<(), Error> {
    let mut start = Vec::new();
    if path.is_file() {
        File::open(path)
            .and_then(|file| file.take(1024).read_to_end(&mut start))
            .map_err(Error::writing(path))?;
    }
    match start.is_empty()
        || mark.is_some_and(|mark| start.windows(mark.len()).any(|part| part == mark))
    {
        true => Ok(()),
        false => Err(Error::writing(path)(
            "a file is there that Throng did not write; move it, or give another name after -o",
        )),
    }
}
