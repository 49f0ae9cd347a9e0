//! `throng import`.

use super::terminal::{self, note, say};
use super::{Failure, Outcome};
use crate::load::{self, Messages};
use std::path::Path;
use throng_compiler::Disk;
use throng_syntax::Diagnostic;

pub(super) fn import(foreign: &Path, output: &Path) -> Outcome {
    let is_geometry = foreign
        .file_name()
        .is_some_and(|name| name.eq_ignore_ascii_case("geometry.wkt"));
    let file = match (foreign.is_dir(), is_geometry) {
        (true, _) => foreign.join("config.json"),
        (_, true) => foreign.with_file_name("config.json"),
        _ => foreign.to_owned(),
    };
    let folder = file.parent().unwrap_or(&file);
    let name = file.file_name().unwrap_or_default();
    let (imported, diagnostics, sources) =
        throng_compiler::import(&Disk(folder.to_owned()), &name.to_string_lossy());
    terminal::show(&Messages {
        diagnostics,
        sources,
    });
    let imported = imported.ok_or(Failure::BadInput)?;
    // A script from an earlier import may have been edited since.
    if output.is_file()
        && throng_compiler::read_bounded(output).ok().as_deref() != Some(imported.script.as_bytes())
    {
        let error = Diagnostic::error(None, format!("`{}` exists already", output.display()));
        return Err(Failure::BadInput
            .with(error.hint("remove it or give another name; nothing was changed")));
    }
    throng_record::write_whole(output, imported.script.as_bytes())?;
    say(format!("Wrote {}. Not carried over:", output.display()));
    imported
        .omissions
        .iter()
        .for_each(|what| say(format!("  - {what}")));
    if output.is_file() {
        let (bundle, messages) = load::load(output, &[]);
        terminal::show(&messages);
        if bundle.is_none() {
            note("The script needs mending before it can run.");
        }
    }
    Ok(())
}
