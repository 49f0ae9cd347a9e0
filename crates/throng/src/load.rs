//! Gets a bundle from a script or a bundle file.

use std::io::Read;
use std::path::Path;
use throng_bundle::{Bundle, LoadError, SourceSet};
use throng_compiler::{Cache, Compilation, Disk, Files, Override, compile, compile_with};
use throng_syntax::{Diagnostic, Sources};

/// Diagnostics with the texts that they point into.
#[derive(Default)]
pub(crate) struct Messages {
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
}

impl Messages {
    pub(crate) fn of(diagnostic: Diagnostic) -> Messages {
        Messages {
            diagnostics: vec![diagnostic],
            sources: Sources::default(),
        }
    }

    /// The first error in one line, with its file's name and its line number.
    #[cfg(feature = "cli")]
    pub(crate) fn first_error(&self) -> Option<String> {
        let error = self.diagnostics.iter().find(|each| each.is_error())?;
        let Some(span) = error.span else {
            return Some(error.message.clone());
        };
        let place = self.sources.locate(span);
        let file = Path::new(place.file).file_name().unwrap_or_default();
        Some(format!(
            "{}:{}: {}",
            file.display(),
            place.line,
            error.message
        ))
    }

    pub(crate) fn render(&self, colour: bool) -> Vec<String> {
        self.diagnostics
            .iter()
            .map(|diagnostic| diagnostic.render(&self.sources, colour))
            .collect()
    }
}

/// There is a bundle unless some message is an error.
pub(crate) type Loaded = (Option<Bundle>, Messages);

/// Keeps the bundle and the messages of a compile.
pub(crate) fn loaded(compilation: Compilation) -> Loaded {
    let messages = Messages {
        diagnostics: compilation.diagnostics,
        sources: compilation.sources,
    };
    (compilation.bundle, messages)
}

/// Compiles from the sources that a bundle keeps. `overrides` win over the bundle's own settings.
pub(crate) fn rebuild(sources: &SourceSet, overrides: &[Override]) -> Loaded {
    let own = sources.settings.iter().cloned().map(Override::One);
    let all: Vec<Override> = own.chain(overrides.iter().cloned()).collect();
    loaded(compile(sources, &sources.files[0].path, &all))
}

/// Compiles a main script that is not on disk.
pub(crate) fn from_text(script: &str) -> Loaded {
    const NAME: &str = "scenario.throng";
    struct Unsaved<'a>(&'a str);
    impl Files for Unsaved<'_> {
        fn read(&self, path: &str) -> std::io::Result<Vec<u8>> {
            if path == NAME {
                Ok(self.0.into())
            } else {
                Disk(Default::default()).read(path)
            }
        }

        fn locate(&self, path: &str) -> Option<std::path::PathBuf> {
            Some(path.into())
        }
    }
    loaded(compile(&Unsaved(script), NAME, &[]))
}

/// Loads a script or a bundle, and keeps no baked layer on disk.
pub(crate) fn load(path: &Path, overrides: &[Override]) -> Loaded {
    load_with(&Cache::default(), path, overrides)
}

pub(crate) fn compile_script(cache: &Cache, path: &Path, overrides: &[Override]) -> Compilation {
    let folder = Disk(path.parent().unwrap_or(path).to_owned());
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    compile_with(cache, &folder, &name, overrides)
}

pub(crate) fn load_with(cache: &Cache, path: &Path, overrides: &[Override]) -> Loaded {
    let refuse = |cause: String, hint: &str| {
        let message = format!("cannot use `{}`: {cause}", path.display());
        (
            None,
            Messages::of(Diagnostic::error(None, message).hint(hint)),
        )
    };
    if has_extension(path, "yaml") || has_extension(path, "yml") {
        return refuse(
            "it is YAML, and not a script".to_owned(),
            "a study is for `throng study`, and parameters for `--params`",
        );
    }
    if !is_bundle(path) {
        return loaded(compile_script(cache, path, overrides));
    }
    if !has_magic(path) {
        return refuse(
            LoadError::NotABundle.to_string(),
            "make it with `throng compile`",
        );
    }
    match std::fs::read(path).map(|bytes| Bundle::from_bytes(&bytes)) {
        Ok(Ok(bundle)) if overrides.is_empty() => (Some(bundle), Messages::default()),
        Ok(Ok(bundle)) => rebuild(&bundle.sources, overrides),
        Ok(Err(error @ (LoadError::Newer(_) | LoadError::Unknown(_)))) => refuse(
            error.to_string(),
            "update Throng, or compile the script again",
        ),
        Ok(Err(error)) => refuse(error.to_string(), "make it again with `throng compile`"),
        Err(error) => refuse(error.to_string(), "check its permissions"),
    }
}

/// A bundle is known by its name, or by its first bytes.
pub(crate) fn is_bundle(path: &Path) -> bool {
    path.is_file() && (has_extension(path, "bundle") || has_magic(path))
}

/// Capitals do not count, since they do not on Windows and macOS.
pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn has_magic(path: &Path) -> bool {
    let mut start = [0; 8];
    std::fs::File::open(path)
        .and_then(|mut file| file.read_exact(&mut start))
        .is_ok_and(|()| start == *Bundle::MAGIC)
}
