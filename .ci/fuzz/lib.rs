//! What the fuzz targets share.

use std::sync::Arc;
use throng_bundle::{Bundle, SourceFile, SourceSet};
use throng_record::Tally;
use throng_runtime::{Options, Simulation};

/// Compiles the first of these files, and shows its messages to nobody.
pub fn compile(files: &[(&str, &[u8])]) -> Option<Bundle> {
    let files = sources(files);
    let compiled = throng_compiler::compile(&files, &files.files[0].path, &[]);
    compiled
        .diagnostics
        .iter()
        .for_each(|diagnostic| drop(diagnostic.render(&compiled.sources, false)));
    compiled.bundle
}

pub fn sources(files: &[(&str, &[u8])]) -> SourceSet {
    let files = files.iter().map(|&(path, bytes)| SourceFile {
        path: path.to_owned(),
        bytes: bytes.to_vec(),
    });
    SourceSet {
        files: files.collect(),
        settings: Vec::new(),
    }
}

/// Takes some steps, unless the crowd is large.
pub fn step(bundle: Bundle) {
    let is_small = bundle.scenario.people() < 200;
    let Some(Ok(mut simulation)) =
        is_small.then(|| Simulation::new(Arc::new(bundle), Options::default()))
    else {
        return;
    };
    let mut tally = Tally::new(&simulation);
    for _ in 0..25 {
        simulation.step();
        tally.observe(&simulation);
    }
    tally.summary(&simulation).to_json();
}

/// On one thread, so that coverage is repeatable.
pub fn start() {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread()
        .build_global()
        .unwrap();
}

/// Adds a first input to a target's corpus.
pub fn seed(target: &str, bytes: &[u8]) {
    let folder = format!("{}/corpus/{target}", env!("CARGO_MANIFEST_DIR"));
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(format!("{folder}/{}", blake3::hash(bytes)), bytes).unwrap();
}

/// A file of the repository.
pub fn read(path: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A script that uses most of the language on small maps.
pub const SCRIPT: &str = "tests/stored/sources/everything.throng";

pub const MODELS: [&str; 4] = ["velocity", "grid", "social_force", "priority"];

/// That script under each model.
pub fn bundles() -> [Bundle; 4] {
    let script = String::from_utf8(read(SCRIPT)).unwrap();
    MODELS.map(|model| {
        compile(&[(
            "s",
            script
                .replace("movement: velocity", &format!("movement: {model}"))
                .as_bytes(),
        )])
        .unwrap()
    })
}

/// Takes the input as edits of a true file, which reach far deeper than bytes from nothing. Each is a kind, a place
/// in two bytes, and a value.
pub fn edited(file: &[u8], edits: &[u8]) -> Vec<u8> {
    let mut bytes = file.to_vec();
    for &[kind, low, high, value] in edits.as_chunks().0.iter().take(6) {
        let at = usize::from(u16::from_le_bytes([low, high])) % bytes.len();
        match kind % 8 {
            0 => bytes.insert(at, value),
            1 => drop(bytes.remove(at)),
            // A large number in postcard, and then in CBOR.
            2 => drop(bytes.splice(at..=at, [255, 255, 255, 255, value % 16])),
            5 => drop(bytes.splice(at..=at, [0x1a, value, 255, 255, 255])),
            3 | 4 => bytes[at] = value % 8,
            _ => bytes[at] = value,
        }
    }
    bytes
}
