//! Where the command keeps baked layers between runs.

use std::path::PathBuf;
use throng_compiler::Cache;

pub(super) fn cache() -> Cache {
    let variable = |name: &str| std::env::var_os(name).map(PathBuf::from);
    folder(variable, std::env::home_dir()).map_or_else(Cache::default, Cache::in_folder)
}

/// `THRONG_CACHE`, or none if that is empty, or else a folder in the user's cache folder.
fn folder(variable: impl Fn(&str) -> Option<PathBuf>, home: Option<PathBuf>) -> Option<PathBuf> {
    if let Some(chosen) = variable("THRONG_CACHE") {
        return (!chosen.as_os_str().is_empty()).then_some(chosen);
    }
    // A variable may hold a path of the other system, under WSL or in Git's shell for Windows.
    // Such a path is not absolute here.
    let candidates = [
        variable("XDG_CACHE_HOME"),
        variable("LOCALAPPDATA"),
        home.map(|home| home.join(".cache")),
    ];
    let usual = candidates
        .into_iter()
        .flatten()
        .find(|each| each.is_absolute());
    usual.map(|folder| folder.join("throng"))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn folder_with(variables: &[(&str, &str)]) -> Option<PathBuf> {
        let variable = |name: &str| {
            let (_, value) = variables.iter().find(|(own, _)| *own == name)?;
            Some(PathBuf::from(value))
        };
        folder(variable, Some("/home/ada".into()))
    }

    #[test]
    fn a_variable_that_holds_no_absolute_path_is_passed_over() {
        let foreign = [("XDG_CACHE_HOME", ""), ("LOCALAPPDATA", r"C:\Users\ada")];
        assert_eq!(
            folder_with(&foreign),
            Some("/home/ada/.cache/throng".into())
        );
        let own = [("XDG_CACHE_HOME", "cache"), ("LOCALAPPDATA", "/local")];
        assert_eq!(folder_with(&own), Some("/local/throng".into()));
    }

    #[test]
    fn throng_cache_names_the_folder_or_turns_the_cache_off() {
        assert_eq!(
            folder_with(&[("THRONG_CACHE", "here")]),
            Some("here".into())
        );
        assert_eq!(folder_with(&[("THRONG_CACHE", "")]), None);
    }
}
