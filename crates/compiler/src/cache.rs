//! Baked layers by the hash of all that they were baked from: in memory between compiles, and on
//! disk between runs.

use serde::{Serialize, de::DeserializeOwned};
use std::any::Any;
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

/// The folder is kept under this size, by deleting the layers that were used longest ago.
const MOST_BYTES: u64 = 512 << 20;
/// A layer of fewer cells is baked as quickly as it is read.
const LEAST_CELLS: usize = 50_000;
/// An unused layer stays in memory for this many generations, so that an undo finds it.
const GENERATIONS: u32 = 2;
const EXTENSION: &str = "layer";

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct Key([u8; 32]);

impl Key {
    pub(crate) fn of(inputs: &impl Serialize) -> Key {
        Key(blake3::hash(&postcard::to_stdvec(inputs).expect("a layer's inputs serialise")).into())
    }
}

/// The names of the layers that a compile baked, and of those that it found.
#[derive(Clone, Debug, Default)]
pub struct Reuse {
    pub baked: Vec<String>,
    pub reused: Vec<String>,
}

struct Remembered {
    layer: Arc<dyn Any + Send + Sync>,
    /// The generation that last used it.
    last_used: u32,
}

struct Folder {
    path: PathBuf,
    /// Tells this build of the program from others, which may bake differently.
    build: Key,
}

#[derive(Default)]
struct Memory {
    layers: HashMap<Key, Remembered>,
    /// Counts the compiles that baked something or gave a bundle.
    generation: u32,
    reuse: Reuse,
}

/// Keeps baked layers. The default cache keeps them in memory only.
///
/// Trouble with the folder is never an error: the layer is simply baked again.
#[derive(Default)]
pub struct Cache {
    memory: Mutex<Memory>,
    folder: Option<Folder>,
}

impl Cache {
    pub fn in_folder(folder: PathBuf) -> Cache {
        let program = std::env::current_exe()
            .and_then(|path| path.metadata())
            .ok();
        let build = program.map(|file| {
            Key::of(&(
                env!("CARGO_PKG_VERSION"),
                file.len(),
                format!("{:?}", file.modified()),
            ))
        });
        Cache {
            folder: build.map(|build| Folder {
                path: folder,
                build,
            }),
            ..Cache::default()
        }
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn path(&self, key: Key) -> Option<PathBuf> {
        let Folder {
            path: folder,
            build,
        } = self.folder.as_ref()?;
        Some(folder.join(format!(
            "{}.{EXTENSION}",
            blake3::Hash::from(Key::of(&(build, key)).0)
        )))
    }

    pub(crate) fn find<T: DeserializeOwned + Send + Sync + 'static>(
        &self,
        key: Key,
        name: &str,
    ) -> Option<Arc<T>> {
        let known = self
            .memory()
            .layers
            .get(&key)
            .and_then(|known| known.layer.clone().downcast::<T>().ok());
        let layer = known.or_else(|| read(&self.path(key)?, key).map(Arc::new))?;
        self.remember(key, layer.clone())
            .reuse
            .reused
            .push(name.to_owned());
        Some(layer)
    }

    pub(crate) fn keep<T: Serialize + Send + Sync + 'static>(
        &self,
        key: Key,
        name: &str,
        cells: usize,
        layer: T,
    ) -> Arc<T> {
        if let Some(path) = self.path(key).filter(|_| cells >= LEAST_CELLS) {
            write(&path, key, &layer);
        }
        let layer = Arc::new(layer);
        self.remember(key, layer.clone())
            .reuse
            .baked
            .push(name.to_owned());
        layer
    }

    fn remember(&self, key: Key, layer: Arc<dyn Any + Send + Sync>) -> MutexGuard<'_, Memory> {
        let mut memory = self.memory();
        let last_used = memory.generation;
        memory.layers.insert(key, Remembered { layer, last_used });
        memory
    }

    /// Ends a compile, and forgets the layers that have long been unused. A compile that failed
    /// before it baked anything does not count, since it never asked for its layers.
    pub(crate) fn settle(&self, succeeded: bool) -> Reuse {
        let mut memory = self.memory();
        let mut reuse = std::mem::take(&mut memory.reuse);
        memory.generation += u32::from(succeeded || !reuse.baked.is_empty());
        let generation = memory.generation;
        memory
            .layers
            .retain(|_, known| generation - known.last_used <= GENERATIONS);
        if let Some(folder) = self.folder.as_ref().filter(|_| !reuse.baked.is_empty()) {
            trim(&folder.path, MOST_BYTES);
        }
        for names in [&mut reuse.baked, &mut reuse.reused] {
            names.sort();
            names.dedup();
        }
        reuse
    }
}

/// A file is a hash, keyed by the layer's key, and then the layer in postcard.
fn read<T: DeserializeOwned>(path: &Path, key: Key) -> Option<T> {
    let bytes = fs::read(path).ok()?;
    let (hash, content) = bytes.split_first_chunk::<32>()?;
    // The time of modification tells `trim` when the layer was last used.
    let _ = File::options()
        .write(true)
        .open(path)
        .and_then(|file| file.set_modified(SystemTime::now()));
    (blake3::keyed_hash(&key.0, content) == *hash).then(|| postcard::from_bytes(content).ok())?
}

fn write(path: &Path, key: Key, layer: &impl Serialize) -> Option<()> {
    let content = postcard::to_stdvec(layer)
        .ok()
        .filter(|content| (content.len() as u64) < MOST_BYTES / 4)?;
    fs::create_dir_all(path.parent()?).ok()?;
    let mut file = File::create(path).ok()?;
    file.write_all(blake3::keyed_hash(&key.0, &content).as_bytes())
        .and_then(|()| file.write_all(&content))
        .ok()
}

/// Removes the layers that were used longest ago, until the rest take at most `most` bytes.
fn trim(folder: &Path, most: u64) {
    let is_layer = |path: &PathBuf| {
        path.extension().is_some_and(|own| own == EXTENSION)
            && path.file_stem().is_some_and(|stem| stem.len() == 64)
    };
    let paths = folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(is_layer);
    let mut files: Vec<_> = paths
        .filter_map(|path| Some((path.metadata().ok()?, path)))
        .collect();
    files.sort_by_key(|(metadata, _)| metadata.modified().ok());
    let mut total = 0;
    for (metadata, path) in files.into_iter().rev() {
        total += metadata.len();
        if total > most {
            let _ = fs::remove_file(path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn trimming_drops_the_oldest_layers_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let names = [
            "notes.layer".to_owned(),
            format!("{:064}.layer", 2),
            format!("{:064}.layer", 1),
            format!("{:064}.layer", 3),
        ];
        for (name, age) in names.iter().zip(1..) {
            let file = File::create(folder.path().join(name)).unwrap();
            file.set_len(100)
                .and_then(|()| file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(age)))
                .unwrap();
        }
        trim(folder.path(), 250);
        assert_eq!(
            names.map(|name| folder.path().join(name).exists()),
            [true, false, true, true]
        );
    }

    #[test]
    fn after_any_edits_the_bundle_is_that_of_a_cold_compile() {
        let choices: [&[&str]; 7] = [
            &["scenario \"\" {}", "scenario \"\" { movement: grid }"],
            &["let w = 0.5 m", "let w = 1.2 m", "let w = nonsense"],
            &["let c = 0.2 m", "let c = 0.25 m"],
            &[
                "goal g { area: rect(11, 0, 12, 6) }",
                "goal g { area: rect(11, 0, 12, 2), service: 2 s }",
            ],
            &[
                "",
                "goal h { area: rect(0, 0, 1, 1) }",
                "map n { walkable: rect(0, 0, 3, 3) }",
            ],
            &[
                "agent a { radius: 0.15 m }",
                "agent a { radius: 0.2 m }",
                "agent a { radius: 0.2 m }\nagent b { radius: 0.3 m }",
            ],
            &[
                "spawn { agent: a, at: [(2, 2)], goal: g }",
                "spawn { agent: a, count: 5, area: m, goal: g }",
                "spawn { agent: a, count: 5, area: rect(0, 0, 4, 4), goal: g }",
            ],
        ];
        let cache = Cache::default();
        let mut picks = [0; 7];
        let mut reused = 0;
        for edit in 0..120u32 {
            let Key([line, pick, ..]) = Key::of(&edit);
            picks[usize::from(line) % 7] = usize::from(pick);
            let mut script =
                "map m { walkable: rect(0, 0, 12, 6) - rect(6, w, 6.4, 4), cell: c }".to_owned();
            choices
                .iter()
                .zip(picks)
                .for_each(|(lines, pick)| script += &format!("\n{}", lines[pick % lines.len()]));
            let file = throng_bundle::SourceFile {
                path: "s".to_owned(),
                bytes: script.clone().into(),
            };
            let files = throng_bundle::SourceSet {
                files: vec![file],
                settings: Vec::new(),
            };
            let warm = crate::compile_with(&cache, &files, "s", &[]);
            let cold = crate::compile(&files, "s", &[]);
            reused += warm.reuse.reused.len();
            assert!(
                warm.bundle.map(|bundle| bundle.to_bytes())
                    == cold.bundle.map(|bundle| bundle.to_bytes()),
                "{script}"
            );
        }
        assert!(reused > 100 && cache.memory().layers.len() < 20, "{reused}");
    }
}
