//! The `layer` declaration, which is baked into a raster that attracts people.

use super::floor::Floors;
use super::rasters;
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::declaration;
use crate::fields::spec::{OWN_MAP, POINT, REGION, TEXT, factor, share, size};
use crate::images::Image;
use crate::limits;
use crate::region::{Point, Region};
use crate::schema::kinds::Kind;
use crate::value::Text;
use std::rc::Rc;
use throng_bundle::{Attraction, Bundle, MapId};

declaration! {
    /// An attraction or visibility map, which draws the wanderers whose type lists it, and under
    /// `grid` all its walkers. It needs `image` or `area`.
    struct LayerDecl for Kind::Layer;

    /// An image file whose grey levels are the values: black 0, white 1.
    image: Option<Text> = TEXT.optional(),
    /// The size of its pixels.
    pixel: Option<f64> = size().optional(),
    /// Its lower left corner.
    origin: Point = POINT.or("(0, 0)"),
    /// A region with one value.
    area: Option<Rc<Region>> = REGION.optional(),
    /// That value.
    inside as "value": f64 = share().or("1"),
    /// The value outside the image or the area.
    elsewhere: f64 = share().or("0.5"),
    /// How strongly it draws; if negative, it repels.
    weight: f32 = factor(-1e4, 1e4).or("1"),
    map: Option<MapId> = OWN_MAP,
}

/// A layer that is checked, and ready to be baked.
pub(super) struct Layer {
    declared: LayerDecl,
    source: Source,
}

/// Where a layer's values come from.
enum Source {
    Image(Image),
    Area(Rc<Region>),
}

pub(super) fn read(checker: &mut Checker) -> Checked<Vec<Layer>> {
    let layers: Vec<LayerDecl> = checker.read_all()?;
    all(layers.into_iter().map(|declared| {
        let source = declared.source(checker)?;
        Ok(Layer { declared, source })
    }))
}

impl LayerDecl {
    fn source(&self, checker: &mut Checker) -> Checked<Source> {
        checker.at_most_one(&[self.image.written(), self.inside.written()])?;
        checker.at_most_one(&[self.image.written(), self.area.written()])?;
        if let Some(file) = &self.image.value {
            let Some(pixel) = self.pixel.value else {
                let message = "a layer's `image` needs `pixel`";
                return checker.fail(self.span, message, "add `pixel: 10 cm`");
            };
            return checker
                .image_on_ground(file, pixel, self.origin.value)
                .map(Source::Image);
        }
        let Some(area) = &self.area.value else {
            let message = "a layer needs `image` or `area`";
            return checker.fail(self.span, message, "add `area: rect(0, 0, 10, 5)`");
        };
        if self.inside.value == self.elsewhere.value {
            let message = "this layer is the same everywhere, so it has no effect";
            let hint = "a `value` above `elsewhere` draws people, and one below it repels them";
            checker.warn(self.inside.span, message, hint);
        }
        Ok(Source::Area(area.clone()))
    }
}

/// Refuses layers that would need too much memory together.
pub(super) fn check_size(checker: &mut Checker, layers: &[Layer], bundle: &Bundle) -> Checked<()> {
    let mut cells = 0;
    for Layer { declared, .. } in layers {
        cells += bundle.terrains[declared.map.or_first()].grid.layer_len();
        if cells > limits::FIELD_CELLS {
            let message = format!(
                "the layers have more than {} cells in all",
                limits::FIELD_CELLS
            );
            let hint = "merge some, or give the map a larger `cell`";
            return checker.fail(declared.span, message, hint);
        }
    }
    Ok(())
}

pub(super) fn bake(floors: &Floors, layers: &[Layer], bundle: &mut Bundle) {
    for Layer { declared, source } in layers {
        let map = declared.map.or_first();
        let frame = &floors[map].map;
        let elsewhere = declared.elsewhere.value as f32;
        let raster = match source {
            Source::Image(image) => rasters::sample(bundle, map, elsewhere, |p| {
                image.smooth_grey_at(frame.to_world(p))
            }),
            Source::Area(area) => {
                let outline = area.outline(frame);
                let inside = declared.inside.value as f32;
                rasters::sample(bundle, map, elsewhere, |p| {
                    outline.contains(p).then_some(inside)
                })
            }
        };
        bundle.scenario.attractions.push(Attraction {
            name: declared.name.clone(),
            raster,
            weight: declared.weight.value,
        });
    }
}
