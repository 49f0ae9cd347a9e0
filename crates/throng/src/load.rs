//! Gets a bundle from a script or a bundle file.

use std::io::Read;
use std::path::{Path, PathBuf};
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

    /// In one line, with its place but without its file's folder.
    pub(crate) fn first_error(&self) -> Option<String> {
        let error = self
            .diagnostics
            .iter()
            .find(|diagnostic| diagnostic.is_error())?;
        let place = error
            .span
            .map(|span| self.sources.locate(span))
            .map(|place| {
                format!(
                    "{}:{}: ",
                    Path::new(place.file)
                        .file_name()
                        .unwrap_or_default()
                        .display(),
                    place.line
                )
            });
        Some(place.unwrap_or_default() + &error.message)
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

fn split(
    Compilation {
        bundle,
        diagnostics,
        sources,
        ..
    }: Compilation,
) -> Loaded {
    (
        bundle,
        Messages {
            diagnostics,
            sources,
        },
    )
}

/// Compiles from the sources that a bundle keeps, with its own settings under the new ones.
pub(crate) fn rebuild(sources: &SourceSet, overrides: &[Override]) -> Loaded {
    let all: Vec<Override> = sources
        .settings
        .iter()
        .cloned()
        .map(Override::One)
        .chain(overrides.iter().cloned())
        .collect();
    split(compile(sources, &sources.files[0].path, &all))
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
    }
    split(compile(&Unsaved(script), NAME, &[]))
}

/// The command's cache: in `THRONG_CACHE`, nowhere if that is empty, or else in the user's cache folder.
pub(crate) fn cache() -> Cache {
    let named = |name| std::env::var_os(name).map(PathBuf::from);
    let usual = || {
        named("XDG_CACHE_HOME")
            .or(named("LOCALAPPDATA"))
            .or(std::env::home_dir().map(|home| home.join(".cache")))
    };
    let folder = named("THRONG_CACHE").or_else(|| {
        usual()
            .filter(|folder| folder.is_absolute())
            .map(|folder| folder.join("throng"))
    });
    folder
        .filter(|folder| !folder.as_os_str().is_empty())
        .map_or_else(Cache::default, Cache::in_folder)
}

pub(crate) fn load(path: &Path, overrides: &[Override]) -> Loaded {
    load_with(&Cache::default(), path, overrides)
}

fn compile_script(cache: &Cache, path: &Path, overrides: &[Override]) -> Compilation {
    let (folder, name) = (
        path.parent().unwrap_or(path),
        path.file_name().unwrap_or_default(),
    );
    compile_with(
        cache,
        &Disk(folder.to_owned()),
        &name.to_string_lossy(),
        overrides,
    )
}

/// A bundle to look at. There may be one despite errors, and then it must not be run.
pub(crate) fn layers(path: &Path, overrides: &[Override]) -> Loaded {
    if is_bundle(path) {
        return load_with(&cache(), path, overrides);
    }
    let mut compilation = compile_script(&cache(), path, overrides);
    compilation.bundle = compilation.bundle.or(compilation.layers.take());
    split(compilation)
}

pub(crate) fn load_with(cache: &Cache, path: &Path, overrides: &[Override]) -> Loaded {
    let refuse = |cause: String, hint: &str| {
        (
            None,
            Messages::of(
                Diagnostic::error(None, format!("cannot use `{}`: {cause}", path.display()))
                    .hint(hint),
            ),
        )
    };
    if path
        .extension()
        .is_some_and(|extension| extension == "yaml" || extension == "yml")
    {
        return refuse(
            "it is YAML, and not a script".to_owned(),
            "a study is for `throng study`, and parameters for `--params`",
        );
    }
    if !is_bundle(path) {
        return split(compile_script(cache, path, overrides));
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
        Ok(Err(error @ LoadError::Newer(_))) => refuse(
            error.to_string(),
            "update Throng, or compile the script again",
        ),
        Ok(Err(error)) => refuse(error.to_string(), "make it again with `throng compile`"),
        Err(error) => refuse(error.to_string(), "check its permissions"),
    }
}

/// By its name, or by its first bytes.
pub(crate) fn is_bundle(path: &Path) -> bool {
    path.is_file()
        && (path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("bundle"))
            || has_magic(path))
}

fn has_magic(path: &Path) -> bool {
    let mut start = [0; 8];
    std::fs::File::open(path)
        .and_then(|mut file| file.read_exact(&mut start))
        .is_ok_and(|()| start == *Bundle::MAGIC)
}
