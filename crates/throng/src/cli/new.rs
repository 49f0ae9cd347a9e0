//! `throng new`.

use super::terminal::say;
use super::{Failure, Outcome};
use std::path::Path;
use throng_syntax::Diagnostic;

pub(super) fn new(folder: &Path) -> Outcome {
    let path = folder.join("scenario.throng");
    if path.symlink_metadata().is_ok() {
        let error = Diagnostic::error(None, format!("`{}` exists already", path.display()));
        return Err(Failure::BadInput.with(error.hint("give another folder; nothing was changed")));
    }
    throng_record::write_whole(&path, include_bytes!("starter.throng"))?;
    let word = |path: &Path| throng_report::shell_word(&path.to_string_lossy());
    say(format!(
        "Wrote {}. Run it with:\n  throng run {} -o {} --open",
        path.display(),
        word(&path),
        word(&folder.join("out"))
    ));
    Ok(())
}
