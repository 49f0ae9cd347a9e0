//! Layers that come from the author's pictures: attraction maps and reliefs.

use super::Declared;
use super::places::{Floor, map_of};
use crate::check::{Checker, Entries, Image};
use crate::context::Checked;
use crate::limits;
use crate::region::{Point, Region};
use std::rc::Rc;
use std::sync::Arc;
use throng_bundle::{Attraction, Bundle, Raster};
use throng_bundle::{MapId, Relief, Table};

/// Half the thickness of the wall that a cliff becomes, in metres.
const CLIFF: f64 = 0.001;

impl Image {
    fn grey_at(&self, p: Point) -> Option<f32> {
        let [column, row] = [0, 1].map(|axis| (p[axis] - self.origin[axis]) / self.pixel);
        (column >= 0.0 && row >= 0.0)
            .then(|| self.picture.grey(column as u32, row as u32))
            .flatten()
    }

    /// Between the pixels' centres, so that a coarse gradient has a slope everywhere.
    fn smooth_grey_at(&self, p: Point) -> Option<f32> {
        let own = self.grey_at(p)?;
        let [x, y] =
            [0, 1].map(|axis| ((p[axis] - self.origin[axis]) / self.pixel + 0.5).fract() as f32);
        let corner = |dx: f64, dy: f64| {
            self.grey_at([p[0] + dx * self.pixel, p[1] + dy * self.pixel])
                .unwrap_or(own)
        };
        let row = |dy| corner(-0.5, dy) * (1.0 - x) + corner(0.5, dy) * x;
        Some(row(-0.5) * (1.0 - y) + row(0.5) * y)
    }
}

fn stored(share: f32) -> u16 {
    (share * f32::from(u16::MAX)).round() as u16
}

/// A thin wall along every edge between two pixels that differ by more than `max_step`. Beyond the image is height 0.
pub(super) fn cliffs(checker: &mut Checker, image: &Image, entries: &Entries) -> Checked<Region> {
    let limit = (entries.get::<f64>("max_step") / entries.get::<f64>("max_height")) as f32 + 1e-6;
    let (width, height) = image.picture.size();
    let mut rings = Vec::new();
    for (across, lines, length) in [(0, width, height), (1, height, width)] {
        let oriented = |line: f64, along: f64| {
            if across == 0 {
                [line, along]
            } else {
                [along, line]
            }
        };
        let grey = |line: u32, along: u32| {
            if across == 0 {
                image.picture.grey(line, along)
            } else {
                image.picture.grey(along, line)
            }
        };
        for line in 0..=lines {
            let is_cliff = |along| {
                (grey(line.wrapping_sub(1), along).unwrap_or(0.0)
                    - grey(line, along).unwrap_or(0.0))
                .abs()
                    > limit
            };
            let mut start = None;
            for along in 0..=length {
                match (start, along < length && is_cliff(along)) {
                    (None, true) => start = Some(along),
                    (Some(first), false) => {
                        let corner = |along: u32, margin: f64| {
                            let p = oriented(line.into(), along.into());
                            [0, 1].map(|axis| image.origin[axis] + p[axis] * image.pixel + margin)
                        };
                        let ([x0, y0], [x1, y1]) = (corner(first, -CLIFF), corner(along, CLIFF));
                        rings.push(vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]]);
                        start = None;
                    }
                    _ => {}
                }
            }
            if 4 * rings.len() > limits::VERTICES {
                return checker.fail(
                    entries.span_of("height"),
                    "this relief has too many cliffs",
                    "smooth the image, or raise `max_step`",
                );
            }
        }
    }
    Ok(Region::from_clean_rings(rings))
}

/// Where a layer's values come from.
pub(super) enum Source {
    Image(Image),
    Area(Rc<Region>),
}

pub(super) fn source(
    checker: &mut Checker,
    Declared { entries, .. }: &Declared,
) -> Checked<Source> {
    checker.one_of(entries, &["image", "value"])?;
    match checker.one_of(entries, &["image", "area"])? {
        Some("image") if entries.written("pixel").is_none() => checker.fail(
            entries.span,
            "a layer's `image` needs `pixel`",
            "add `pixel: 10 cm`",
        ),
        Some("image") => checker
            .image_on_ground(entries.get("image"), entries)
            .map(Source::Image),
        Some(_) => {
            if entries.get::<f64>("value") == entries.get::<f64>("elsewhere") {
                let hint = "a `value` above `elsewhere` draws people, and one below it repels them";
                checker.warn(
                    entries.span_of("value"),
                    "this layer is the same everywhere, so it has no effect",
                    hint,
                );
            }
            Ok(Source::Area(entries.get("area")))
        }
        None => checker.fail(
            entries.span,
            "a layer needs `image` or `area`",
            "add `area: rect(0, 0, 10, 5)`",
        ),
    }
}

pub(super) fn bake(
    checker: &mut Checker,
    floors: &Table<MapId, Floor>,
    layers: &[(Declared, Source)],
    bundle: &mut Bundle,
) -> Checked<()> {
    let mut cells = 0;
    for (Declared { entries, .. }, _) in layers {
        cells += bundle.terrains[map_of(entries)].grid.layer_len();
        if cells > limits::FIELD_CELLS {
            return checker.fail(
                entries.span,
                format!(
                    "the layers have more than {} cells in all",
                    limits::FIELD_CELLS
                ),
                "merge some, or give the map a larger `cell`",
            );
        }
    }
    let Bundle {
        scenario,
        terrains,
        rasters,
        ..
    } = bundle;
    let mut add = |map: MapId, values| rasters.push_and_get_key(Arc::new(Raster { map, values }));
    let sampled =
        |map: MapId, image: &Image, read: fn(&Image, Point) -> Option<f32>, outside: f32| {
            let frame = &floors[map].map;
            terrains[map].grid.sample(stored(outside), |p| {
                stored(read(image, frame.to_world(p)).unwrap_or(outside))
            })
        };
    for (map, floor) in floors.iter_enumerated() {
        if let Some((image, height)) = &floor.relief {
            scenario.maps[map].relief = Some(Relief {
                raster: add(map, sampled(map, image, Image::grey_at, 0.0)),
                unit: *height as f32 / f32::from(u16::MAX),
            });
        }
    }
    for (Declared { name, entries }, source) in layers {
        let (map, share) = (map_of(entries), |key| entries.get::<f64>(key) as f32);
        let values = match source {
            Source::Image(image) => sampled(map, image, Image::smooth_grey_at, share("elsewhere")),
            Source::Area(area) => {
                let (outline, [inside, outside]) = (
                    area.outline(&floors[map].map),
                    ["value", "elsewhere"].map(share).map(stored),
                );
                terrains[map].grid.sample(outside, |p| {
                    if outline.contains(p) { inside } else { outside }
                })
            }
        };
        scenario.attractions.push(Attraction {
            name: (*name).to_owned(),
            raster: add(map, values),
            weight: share("weight"),
        });
    }
    Ok(())
}
