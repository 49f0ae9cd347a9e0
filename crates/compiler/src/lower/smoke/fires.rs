//! Turns the slices of an FDS run into patches, and lays them on the maps.

use super::cover::{self, Choice, Pick, Placing};
use super::gaps;
use crate::cache::Key;
use crate::check::Checker;
use crate::context::{Checked, Context};
use crate::files::{self, Stamp};
use crate::limits;
use crate::lower::rasters;
use crate::read::Fault;
use crate::read::fds::digest::{Contents, digest};
use crate::read::fds::quantity::Conversion;
use crate::read::fds::smv::Case;
use serde_bytes::ByteBuf;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Cursor, ErrorKind};
use throng_bundle::{
    Axis, Blocks, Bundle, Cover, Fire, MAX_SMOKE_SAMPLES, Patch, PatchId, PlacedPatch, Smoke,
    SourceFile, Table,
};
use throng_syntax::Span;

pub(super) struct WrittenFire {
    pub name: String,
    /// The path of the `.smv` file, and where the script names it.
    pub path: String,
    pub span: Span,
    pub case: Case,
    pub placing: Placing,
    pub start: f64,
}

/// One level of one slice, by their indices.
type LevelKey = (usize, usize);

fn key_of(pick: &Pick) -> LevelKey {
    (pick.slice, pick.level.index)
}

fn missing(error: io::Error) -> Fault {
    let hint = "the `.smv` file lists it, so it must lie in the same folder";
    Fault::new(files::describe(&error), hint)
}

/// The name of a level's digest among the bundle's sources.
fn digest_path(file: &str, pick: &Pick) -> String {
    match pick.meaning.conversion {
        Conversion::FromVisibility(factor) => format!("{file}#k={},c={factor}", pick.level.index),
        _ => format!("{file}#k={}", pick.level.index),
    }
}

/// Whether the samples of two covers lie in the same places.
fn lie_alike(patches: &Table<PatchId, Patch>, a: &Cover, b: &Cover) -> bool {
    let layout = |placed: &PlacedPatch| {
        let patch = &patches[placed.patch];
        (placed.corner, &patch.columns, &patch.rows)
    };
    a.raster == b.raster
        && a.patches
            .iter()
            .map(layout)
            .eq(b.patches.iter().map(layout))
}

impl WrittenFire {
    fn slice_path(&self, pick: &Pick) -> String {
        files::resolve(&self.path, &pick.level.slice.file)
    }

    /// The digest of a level: from the cache, from the slice file, or as a bundle has kept it.
    fn digest(&self, context: &Context, pick: &Pick, most_frames: u64) -> Result<Vec<u8>, Fault> {
        let path = self.slice_path(pick);
        let Pick { level, meaning, .. } = *pick;
        let Some(on_disk) = context.files().locate(&path) else {
            if let Ok(kept) = context.files().read(&digest_path(&path, pick)) {
                return Ok(kept);
            }
            return match context.files().read(&path) {
                Ok(bytes) => digest(Cursor::new(bytes), level, meaning, most_frames),
                Err(error) if error.kind() == ErrorKind::NotFound => Err(Fault::new(
                    "the bundle holds only the slices that it was compiled with",
                    "compile it again from its script, beside the FDS results",
                )),
                Err(error) => Err(missing(error)),
            };
        };
        let stamp = Stamp::of(&on_disk).map_err(missing)?;
        let place = std::path::absolute(&on_disk).map_err(missing)?;
        let shape = (
            level.slice.bounds,
            level.slice.is_cell_centred,
            level.index,
            &level.mesh.obstacles,
        );
        let key = Key::of(&(
            "smoke",
            place.to_string_lossy(),
            stamp,
            shape,
            meaning,
            most_frames,
        ));
        let name = format!("smoke {}", self.name);
        if let Some(known) = context.cache.find::<ByteBuf>(key, &name) {
            return Ok(known.to_vec());
        }
        let made = digest(
            File::open(&on_disk).map_err(missing)?,
            level,
            meaning,
            most_frames,
        )?;
        let values = level.samples().saturating_mul(most_frames as usize);
        Ok(context
            .cache
            .keep(key, &name, values, ByteBuf::from(made))
            .to_vec())
    }

    /// The most frames that each of these levels may keep.
    fn frame_budget(
        &self,
        checker: &mut Checker,
        smoke: &Smoke,
        levels: &BTreeMap<LevelKey, Pick>,
    ) -> Checked<u64> {
        let own: usize = levels.values().map(|pick| pick.level.samples()).sum();
        let earlier: usize = smoke.patches.iter().map(Patch::samples).sum();
        let most = limits::FDS_FRAME_VALUES.min(MAX_SMOKE_SAMPLES - earlier);
        if own > most {
            let message = format!(
                "the slices of `{}` have {own} values in a frame, and the limit is {most}",
                self.path
            );
            return checker.fail(
                self.span,
                message,
                "have FDS write slices of fewer quantities, or only of the escape routes",
            );
        }
        Ok((limits::FDS_VALUES / own).min(limits::FDS_FRAMES) as u64)
    }

    /// Adds the fire and a patch for each level that some map uses.
    fn add_patches(
        &self,
        checker: &mut Checker,
        choices: &[Choice],
        sources: &mut Vec<SourceFile>,
        smoke: &mut Smoke,
    ) -> Checked<BTreeMap<LevelKey, PatchId>> {
        let picks = choices.iter().flat_map(|choice| &choice.picks);
        let levels: BTreeMap<LevelKey, Pick> = picks.map(|pick| (key_of(pick), *pick)).collect();
        let most_frames = self.frame_budget(checker, smoke, &levels)?;
        let mut ids = BTreeMap::new();
        let mut all_contents = Vec::new();
        for (&key, pick) in &levels {
            let file = self.slice_path(pick);
            let path = digest_path(&file, pick);
            let context = &mut checker.context;
            let refuse = |context: &mut Context, fault| {
                context.report(context.fault(&file, None, Some(self.span), fault))
            };
            // Two declarations may read one run.
            let known = sources.iter().position(|source| source.path == path);
            if known.is_none() {
                let bytes = self
                    .digest(context, pick, most_frames)
                    .map_err(|fault| refuse(context, fault))?;
                sources.push(SourceFile { path, bytes });
            }
            let source = known.unwrap_or(sources.len() - 1);
            let (contents, offsets) = Contents::of(&sources[source].bytes).ok_or_else(|| {
                refuse(
                    context,
                    Fault::new(
                        "the bundle's copy is damaged",
                        "compile it again from its script",
                    ),
                )
            })?;
            let patch = Patch {
                fire: smoke.fires.next_key(),
                quantity: pick.meaning.quantity,
                columns: Axis(pick.level.edges(0)),
                rows: Axis(pick.level.edges(1)),
                times: contents.times.clone(),
                source: source as u32,
                offsets,
            };
            ids.insert(key, smoke.patches.push_and_get_key(patch));
            all_contents.push((file, contents));
        }

        let end_of = |contents: &Contents| contents.times[contents.times.len() - 1];
        all_contents.sort_by(|(_, a), (_, b)| {
            end_of(a)
                .total_cmp(&end_of(b))
                .then(b.is_cut.cmp(&a.is_cut))
        });
        let (file, shortest) = &all_contents[0];
        gaps::check_end(checker, self, file, shortest);
        let all = all_contents.iter().map(|(_, contents)| contents);
        gaps::check_thinning(
            checker,
            self,
            all.max_by_key(|contents| contents.stride)
                .unwrap_or(shortest),
        );
        smoke.fires.push(Fire {
            name: self.name.clone(),
            start: self.start,
            end: self.start + f64::from(end_of(shortest)),
        });
        Ok(ids)
    }

    pub(super) fn bake(
        &self,
        checker: &mut Checker,
        bundle: &mut Bundle,
        smoke: &mut Smoke,
    ) -> Checked<()> {
        let choices = cover::choose_all(&self.case, self.placing, bundle);
        gaps::check_cover(checker, self, bundle, &choices)?;
        let ids = self.add_patches(checker, &choices, &mut bundle.sources.files, smoke)?;
        for choice in choices {
            let covers = &mut smoke.maps[choice.map].covers;
            // The quantities of one run mostly lie on the same meshes.
            let mut known = covers.iter().map(|cover| cover.raster);
            let known = known.find(|&raster| bundle.rasters[raster].values == choice.places);
            let placed = |pick: &Pick| PlacedPatch {
                patch: ids[&key_of(pick)],
                corner: pick.bounds.min,
            };
            let mut cover = Cover {
                quantity: choice.quantity,
                patches: choice.picks.iter().map(placed).collect(),
                blocks: Blocks::of(&bundle.terrains[choice.map].grid, &choice.places),
                raster: known.unwrap_or_else(|| rasters::add(bundle, choice.map, choice.places)),
                lies_like_last: false,
            };
            cover.lies_like_last = covers
                .last()
                .is_some_and(|last| lie_alike(&smoke.patches, last, &cover));
            covers.push(cover);
        }
        Ok(())
    }
}
