//! What the architecture page says of the source, checked on the source.

use crate::files_in;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A file's code, without its comments and its unit tests.
fn code_of(path: &Path) -> String {
    let text = std::fs::read_to_string(path).unwrap();
    let before_tests = text.split("#[cfg(test)]").next().unwrap();
    let lines = before_tests
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    lines.collect::<Vec<_>>().join("\n")
}

/// The file of the longest module path that `names` begins with, below `folder`.
fn module_file(folder: &Path, names: &[&str]) -> Option<PathBuf> {
    let (first, rest) = names.split_first()?;
    let own = [
        folder.join(format!("{first}.rs")),
        folder.join(first).join("mod.rs"),
    ];
    module_file(&folder.join(first), rest).or(own.into_iter().find(|path| path.is_file()))
}

/// The paths in a `use`, with one level of braces written out.
fn paths_in(tree: &str) -> Vec<String> {
    let (prefix, group) = tree.split_once('{').unwrap_or(("", tree));
    group
        .split(',')
        .map(|item| format!("{prefix}{}", item.trim_matches(['}', ' ', '\n'])))
        .collect()
}

/// The files that a file of the crate in `root` imports from.
fn imports_of(root: &Path, file: &Path) -> Vec<PathBuf> {
    let folder = file.parent().unwrap();
    let is_parent = file.ends_with("mod.rs") || file.ends_with("lib.rs");
    let above = if is_parent {
        folder.parent().unwrap()
    } else {
        folder
    };
    let resolve = |path: String| {
        let names: Vec<&str> = path.split("::").collect();
        match names[0] {
            "crate" => module_file(root, &names[1..]).or(Some(root.join("lib.rs"))),
            "super" => module_file(above, &names[1..]).or(Some(above.join("mod.rs"))),
            _ => module_file(folder, &names).filter(|_| is_parent),
        }
    };
    let code = code_of(file);
    let trees = code
        .split("use ")
        .skip(1)
        .filter_map(|rest| Some(rest.split_once(';')?.0));
    let paths = trees
        .flat_map(paths_in)
        .filter(|path| !path.ends_with("::"));
    paths.filter_map(resolve).collect()
}

#[test]
fn the_runtimes_files_import_each_other_in_no_circle() {
    let root = crate::support::root().join("crates/runtime/src");
    let files = files_in("crates/runtime/src", "rs");
    let mut left: BTreeMap<_, _> = files
        .iter()
        .map(|file| (file, imports_of(&root, file)))
        .collect();
    assert!(left[&root.join("systems.rs")].contains(&root.join("stairs.rs")));
    assert!(left[&root.join("behaviour/turn.rs")].contains(&root.join("behaviour/thinker.rs")));

    // Takes away the files that import none of those left. Only a circle stops that.
    while let Some((&free, _)) = left
        .iter()
        .find(|(_, imports)| imports.iter().all(|import| !left.contains_key(import)))
    {
        left.remove(free);
    }
    assert!(left.is_empty(), "{:#?}", left.keys());
}

#[test]
fn only_movement_modules_ask_which_model_runs() {
    let names_a_model = |path: &&PathBuf| {
        let code = code_of(path);
        ["Velocity", "Grid", "SocialForce", "Priority"]
            .iter()
            .any(|model| code.contains(&format!("Movement::{model}")))
    };
    let files = files_in("crates", "rs");
    let naming: Vec<&PathBuf> = files.iter().filter(names_a_model).collect();
    assert!(!naming.is_empty());
    for path in naming {
        let is_movement = path
            .iter()
            .any(|part| part == "movement" || part == "movement.rs");
        assert!(is_movement, "{}", path.display());
    }
}
