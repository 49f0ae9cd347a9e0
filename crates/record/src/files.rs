//! Writes files so that nothing is lost: whole or not at all, by one process at a time, and never
//! over a file of the user's.

use crate::Error;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::Path;

/// Makes a file under a temporary name and renames it, so that it exists whole or not at all.
///
/// `make` must close the file before it returns: on Windows, SQLite's open files cannot be renamed.
pub(crate) fn make_whole(
    path: &Path,
    make: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(Error::writing(path))?;
    check_not_held_open(path)?;
    // `tempfile` would make a file that only its owner can read.
    let create = |path: &Path| File::create_new(path);
    let mut temporary = tempfile::Builder::new()
        .prefix(".throng")
        .make_in(folder, create)
        .map_err(Error::writing(path))?
        .into_temp_path();
    make(&temporary)?;
    // On Windows, `TempPath::persist` fails for a long path or a file that is being read.
    fs::rename(&temporary, path).map_err(Error::writing(path))?;
    temporary.disable_cleanup(true);
    Ok(())
}

/// Writes a file whole or not at all.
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

/// On Windows, a file that a spreadsheet or a database viewer has open can be neither replaced nor
/// removed. Other systems allow both.
pub(crate) fn check_not_held_open(path: &Path) -> Result<(), Error> {
    if cfg!(windows) && open_to_remove(path).is_err_and(|error| is_sharing_violation(&error)) {
        return Err(Error::writing(path)(
            "another program has it open; close it there",
        ));
    }
    Ok(())
}

/// Opens an existing file with the right to rename or remove it, on Windows.
fn open_to_remove(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(windows)]
    {
        const DELETE: u32 = 0x0001_0000;
        std::os::windows::fs::OpenOptionsExt::access_mode(&mut options, DELETE);
    }
    options.read(true).open(path)
}

fn is_sharing_violation(error: &io::Error) -> bool {
    const ERROR_SHARING_VIOLATION: i32 = 32;
    error.raw_os_error() == Some(ERROR_SHARING_VIOLATION)
}

/// Makes `subfolder` in `folder`, and locks the file `name` in it against other processes.
///
/// The file keeps its content, and is open for writing at its start.
pub(crate) fn lock(folder: &Path, subfolder: &Path, name: &str) -> Result<File, Error> {
    if folder.is_file() {
        return Err(Error::writing(folder)(
            "it is a file, and a folder is needed",
        ));
    }
    fs::create_dir_all(subfolder).map_err(Error::writing(folder))?;
    // Windows can neither lock nor shorten a file that is open only to append.
    let file = File::options()
        .create(true)
        .write(true)
        .truncate(false)
        .open(subfolder.join(name))
        .map_err(Error::writing(folder))?;
    check_lock(folder, file.try_lock())?;
    Ok(file)
}

/// Refuses to go on if another process has locked `file`. Ask before reading such a file, since on
/// Windows a lock also keeps readers out, and they would give a misleading error.
pub(crate) fn check_unlocked(folder: &Path, file: &Path) -> Result<(), Error> {
    let Ok(file) = File::open(file) else {
        return Ok(());
    };
    check_lock(folder, file.try_lock_shared())?;
    // Windows may take its time to release the lock of a file that is merely closed.
    let _ = file.unlock();
    Ok(())
}

fn check_lock(folder: &Path, attempt: Result<(), TryLockError>) -> Result<(), Error> {
    match attempt {
        Err(TryLockError::WouldBlock) => {
            Err(Error::writing(folder)("another run is writing to it"))
        }
        // Some network file systems have no locks.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(()),
    }
}

/// Refuses to go on if `path` holds a file that Throng did not write. Throng's own files have
/// `mark` near their start; without a mark, only an empty file may be replaced.
pub fn spare_foreign(path: &Path, mark: Option<&[u8]>) -> Result<(), Error> {
    let mut start = Vec::new();
    if path.is_file() {
        File::open(path)
            .and_then(|file| file.take(1024).read_to_end(&mut start))
            .map_err(Error::writing(path))?;
    }
    let has_mark = mark.is_some_and(|mark| start.windows(mark.len()).any(|part| part == mark));
    if start.is_empty() || has_mark {
        return Ok(());
    }
    Err(Error::writing(path)(
        "a file is there that Throng did not write; move it, or give another name after -o",
    ))
}

/// Puts an apostrophe before anything that a spreadsheet would take for a formula.
pub fn as_text(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lock_keeps_its_files_content_and_writes_from_the_start() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("lock");
        fs::write(&path, "earlier").unwrap();
        let mut file = lock(folder.path(), folder.path(), "lock").unwrap();
        file.write_all(b"EAR").unwrap();
        drop(file);
        assert_eq!(fs::read_to_string(path).unwrap(), "EARlier");
    }

    #[test]
    fn a_lock_is_seen_for_as_long_as_it_is_held() {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        let is_free = || check_unlocked(folder, &folder.join("lock")).is_ok();
        assert!(is_free());
        let held = lock(folder, folder, "lock").unwrap();
        assert!(!is_free());
        let refusal = lock(folder, folder, "lock").unwrap_err().to_string();
        assert!(refusal.contains("another run"), "{refusal}");
        drop(held);
        assert!(is_free());
    }

    #[test]
    fn a_failed_write_leaves_the_earlier_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        write_whole(&path, b"earlier").unwrap();
        let failed = make_whole(&path, |temporary| {
            fs::write(temporary, "half").unwrap();
            Err(Error::writing(&path)("the disk is full"))
        });
        assert!(failed.is_err());
        assert_eq!(fs::read(&path).unwrap(), b"earlier");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
