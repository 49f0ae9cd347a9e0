//! Bundles as older and newer releases would write them, made by editing a stored one.

use super::*;
use crate::{Binary, Expr, Target};
use minicbor::{Decoder, data::Type};

fn stored(path: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/../../tests/stored/{path}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn everything() -> Bundle {
    Bundle::from_bytes(&stored("v1/velocity.bundle")).unwrap()
}

/// A struct, or an enum's variant, in the compiled part.
struct Map {
    /// The keys that lead to it, such as `/scenario/agents`.
    path: String,
    /// The place of its first byte, which holds the number of its entries.
    start: usize,
    /// Each key, with the bytes of the key and its value.
    entries: Vec<(String, std::ops::Range<usize>)>,
}

fn find_maps(decoder: &mut Decoder, path: &str, maps: &mut Vec<Map>) {
    let start = decoder.position();
    match decoder.datatype().unwrap() {
        Type::Array => {
            for _ in 0..decoder.array().unwrap().unwrap() {
                find_maps(decoder, path, maps);
            }
        }
        Type::Map => {
            let mut entries = Vec::new();
            for _ in 0..decoder.map().unwrap().unwrap() {
                let from = decoder.position();
                let key = decoder.str().unwrap();
                find_maps(decoder, &format!("{path}/{key}"), maps);
                entries.push((key.to_owned(), from..decoder.position()));
            }
            maps.push(Map {
                path: path.to_owned(),
                start,
                entries,
            });
        }
        _ => decoder.skip().unwrap(),
    }
}

/// A bundle's file, opened for editing.
struct Editor {
    file: Vec<u8>,
    maps: Vec<Map>,
}

impl Editor {
    fn new(bundle: &Bundle) -> Editor {
        let file = bundle.to_bytes();
        let mut maps = Vec::new();
        find_maps(
            &mut Decoder::new(&Parts::split(&file).unwrap().compiled),
            "",
            &mut maps,
        );
        Editor { file, maps }
    }

    fn at(&self, path: &str) -> &Map {
        self.maps.iter().find(|map| map.path == path).unwrap()
    }

    /// Loads the bundle with the entry `drop` taken out of one map, and an entry `add` put in.
    fn load(&self, map: &Map, drop: Option<&str>, add: Option<&str>) -> Result<Bundle, LoadError> {
        let mut parts = Parts::split(&self.file).unwrap();
        let kept = map
            .entries
            .iter()
            .filter(|(key, _)| Some(key.as_str()) != drop);
        let mut encoder = minicbor::Encoder::new(Vec::new());
        encoder
            .map((kept.clone().count() + add.iter().len()) as u64)
            .unwrap();
        for (_, bytes) in kept {
            encoder.writer_mut().extend(&parts.compiled[bytes.clone()]);
        }
        if let Some(key) = add {
            encoder.str(key).unwrap().encode([1.5, 2.5]).unwrap();
        }
        let end = map.entries.last().unwrap().1.end;
        parts.compiled.splice(map.start..end, encoder.into_writer());
        Bundle::from_bytes(&parts.join())
    }
}

#[test]
fn a_field_that_a_file_lacks_gets_its_default() {
    let bundle = everything();
    assert!(bundle.scenario.obstacles.counts_crowds);
    let editor = Editor::new(&bundle);
    let obstacles = editor.at("/scenario/obstacles");
    let loaded = editor.load(obstacles, Some("counts_crowds"), None).unwrap();

    let mut expected = bundle;
    expected.scenario.obstacles.counts_crowds = false;
    assert!(loaded.to_bytes() == expected.to_bytes());
}

#[test]
fn a_field_without_a_default_is_never_made_up() {
    let editor = Editor::new(&everything());
    let loaded = editor.load(editor.at("/scenario/agents"), Some("speed"), None);
    assert!(matches!(loaded, Err(LoadError::Damaged(_))));
}

/// This fails for a struct that lacks `deny_unknown_fields`, if the stored script makes one.
#[test]
fn anything_unknown_is_refused_by_name_unless_it_is_a_note() {
    let editor = Editor::new(&everything());
    assert!(editor.maps.len() > 200);
    for map in &editor.maps {
        let first = map.entries[0].0.as_str();
        let is_variant = first.starts_with(char::is_uppercase);
        let loaded = editor.load(map, is_variant.then_some(first), Some("novelty"));
        match loaded {
            Ok(bundle) if map.path.starts_with("/scenario/notes") => {
                assert!(bundle.to_bytes() == editor.file)
            }
            Err(LoadError::Unknown(name)) if !map.path.starts_with("/scenario/notes") => {
                assert_eq!(name, "novelty")
            }
            other => panic!("{}: {:?}", map.path, other.err()),
        }
    }
}

#[test]
fn format_1_gives_the_same_bundle_as_format_2() {
    for model in crate::Movement::NAMES {
        let [old, new] = ["v1", "v2"].map(|format| {
            Bundle::from_bytes(&stored(&format!("{format}/{model}.bundle")))
                .unwrap()
                .to_bytes()
        });
        assert!(old == new, "{model}");
    }
}

#[test]
fn numbers_that_are_not_finite_are_kept() {
    for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -0.0] {
        let mut bundle = everything();
        bundle.scenario.expectations[0].condition = Expr::Const(value);
        let loaded = Bundle::from_bytes(&bundle.to_bytes()).unwrap();
        let condition = &loaded.scenario.expectations[0].condition;
        assert!(matches!(condition, Expr::Const(kept) if kept.to_bits() == value.to_bits()));
    }
}

#[test]
fn nesting_is_limited() {
    for (depth, loads) in [(500, true), (501, false)] {
        let mut deep_expr = everything();
        let expr = &mut deep_expr.scenario.expectations[0].condition;
        *expr = (0..depth).fold(Expr::Const(1.0), |inner, _| {
            Expr::Binary(Binary::Add, Box::new([inner, Expr::Const(1.0)]))
        });
        assert_eq!(Bundle::from_bytes(&deep_expr.to_bytes()).is_ok(), loads);

        let mut deep_target = everything();
        let target = (0..depth).fold(Target::Goal(0.into()), |inner, _| {
            Target::Choice(vec![(inner, 1.0)])
        });
        deep_target.scenario.spawns.raw[0].target = Some(target);
        assert_eq!(Bundle::from_bytes(&deep_target.to_bytes()).is_ok(), loads);
    }
}

#[test]
fn nesting_is_limited_in_format_1() {
    let file = stored("v1/velocity.bundle");
    // The text of the last expectation comes just before its condition.
    let text = everything().scenario.expectations.pop().unwrap().text;
    for (depth, loads) in [(400, true), (1_000_000, false)] {
        let mut parts = Parts::split(&file).unwrap();
        let found = parts
            .compiled
            .windows(text.len())
            .position(|bytes| bytes == text.as_bytes());
        let condition = found.unwrap() + text.len();
        // These two bytes are `Expr::Unary` and `Unary::Negate`.
        parts
            .compiled
            .splice(condition..condition, [2, 0].repeat(depth));
        assert_eq!(Bundle::from_bytes(&parts.join()).is_ok(), loads);
    }
}
