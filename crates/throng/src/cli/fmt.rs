//! `throng fmt`.

use super::terminal::{self, say};
use super::{Failure, Outcome};
use crate::load::Messages;
use std::path::{Path, PathBuf};
use throng_syntax::{Diagnostic, Sources};

/// Goes through every file, and ends as the worst of them did.
pub(super) fn fmt(files: &[PathBuf], check: bool) -> Outcome {
    files
        .iter()
        .filter_map(|path| format(path, check).err())
        .max_by_key(|&failure| failure as u8)
        .map_or(Ok(()), Err)
}

fn format(path: &Path, check: bool) -> Outcome {
    let error = |cause: &str| {
        Diagnostic::error(None, format!("cannot format `{}`: {cause}", path.display()))
    };
    let bytes = throng_compiler::read_bounded(path);
    let bytes =
        bytes.map_err(|cause| Failure::BadInput.with(error(&throng_compiler::describe(&cause))))?;
    if bytes.starts_with(throng_bundle::Bundle::MAGIC) {
        return Err(Failure::BadInput
            .with(error("it is a bundle").hint("give the script that it was compiled from")));
    }
    let is_plain = |text: &String| !text.contains('\0') && !text.replace("\r\n", "").contains('\r');
    let Some(text) = String::from_utf8(bytes).ok().filter(is_plain) else {
        let error = error("it is not UTF-8 with LF or CRLF line breaks");
        return Err(Failure::BadInput
            .with(error.hint("save it so first; the formatter never changes an encoding")));
    };
    let mut sources = Sources::default();
    let formatted = throng_syntax::format(sources.add(path.display().to_string(), &text), &text)
        .map_err(|diagnostics| {
            terminal::show(&Messages {
                diagnostics,
                sources,
            });
            Failure::BadInput
        })?;
    if formatted == text {
        return Ok(());
    }
    if check {
        say(format!("{} is not formatted", path.display()));
        return Err(Failure::Expectation);
    }
    // A link stays a link, and the file keeps its permissions. Other paths are left as they are,
    // since on Windows `canonicalize` would put `\\?\` into the messages.
    let target = match path.canonicalize() {
        Ok(target) if path.is_symlink() => target,
        _ => path.to_owned(),
    };
    let permissions = target.metadata().map(|metadata| metadata.permissions());
    if permissions
        .as_ref()
        .is_ok_and(|permissions| permissions.readonly())
    {
        return Err(Failure::Other.with(error("it is read-only")));
    }
    throng_record::write_whole(&target, formatted.as_bytes())?;
    let restored =
        permissions.and_then(|permissions| std::fs::set_permissions(&target, permissions));
    restored.map_err(|cause| Failure::Other.with(error(&throng_compiler::describe(&cause))))?;
    say(format!("Formatted {}", path.display()));
    Ok(())
}
