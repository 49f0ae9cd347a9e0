//! Functions that read a region from a file.

use super::call::Call;
use crate::check::Checker;
use crate::context::Checked;
use crate::fields::parameters;
use crate::fields::spec::{COLOR, POINT, TEXT, share, size};
use crate::images::Image;
use crate::read::picture::Picture;
use crate::read::{self, Fault, linework};
use crate::region::{Point, describe};
use crate::schema::Type;
use crate::value::{Text, Value};
use throng_syntax::Span;

/// The thickest strokes that `min_wall` can take out, in pixels.
const MOST_PIXELS: f64 = 64.0;

parameters! {
    /// A file that says all about itself.
    struct File {
        file: Text = TEXT,
    }

    struct ImageFile {
        file: Text = TEXT,
        pixel: f64 = size(),
        origin: Point = POINT.or("(0, 0)"),
        color: Option<[u8; 3]> = COLOR.optional(),
        threshold: f32 = share().or("50%"),
        min_wall: Option<f64> = size().optional(),
    }

    struct TextMap {
        file: Text = TEXT,
        cell: f64 = size().or("1 m"),
        origin: Point = POINT.or("(0, 0)"),
    }

    struct Drawing {
        file: Text = TEXT,
        layer: Option<Text> = TEXT.optional(),
        thickness: Option<f64> = size().optional(),
        unit: Option<f64> = size().optional(),
    }
}

pub(super) fn wkt(checker: &mut Checker, _: &Call, given: File) -> Checked<Value> {
    let Text { text: name, span } = given.file.value;
    let ((region, repairs), file) = checker.context.read_with(&name, span, read::wkt::read)?;
    for Fault { message, hint, at } in repairs {
        checker.warn(at.map_or(span, |at| Span::new(file, at)), message, hint);
    }
    Ok(region.into())
}

pub(super) fn grid(checker: &mut Checker, call: &Call, given: TextMap) -> Checked<Value> {
    let Text { text: name, span } = given.file.value;
    let read =
        |text: &str| read::moving_ai::read(text)?.trace(given.cell.value, given.origin.value);
    let (region, _) = checker.context.read_with(&name, span, read)?;
    call.with_area(checker, region, "its floor cells are written as `.`")
}

pub(super) fn ros(checker: &mut Checker, call: &Call, given: File) -> Checked<Value> {
    let Text { text: name, span } = given.file.value;
    let (description, file) = checker.context.read_with(&name, span, read::ros::read)?;
    let named_at = match checker.context.sources.text(file).find(&description.image) {
        None | Some(0) => 0..0,
        Some(start) => start..start + description.image.len(),
    };
    let image = Text {
        text: description.image.as_str().into(),
        span: Span::new(file, named_at),
    };
    let region = checker.with_picture(&image, |picture| description.floor(&picture))?;
    call.with_area(
        checker,
        region,
        "no pixel is free; check `negate` and `free_thresh`",
    )
}

pub(super) fn dxf(checker: &mut Checker, call: &Call, given: Drawing) -> Checked<Value> {
    let Text { text: name, span } = given.file.value;
    let context = &mut checker.context;
    let path = context.resolve(&name, span);
    let bytes = context.bytes(&path, Some(span))?;
    read::dxf::refuse_binary(&bytes)
        .map_err(|fault| context.report(context.fault(&path, None, Some(span), fault)))?;
    let layer = given.layer.value.as_ref().map(|layer| &*layer.text);
    let read = |text: &str| {
        let chains = read::dxf::read(text, layer, given.unit.value)?;
        match given.thickness.value {
            Some(thickness) => Ok((linework::walls(&chains, thickness), None)),
            None => linework::enclosed(chains),
        }
    };
    let ((region, loose_end), _) = context.read_with(&name, span, read)?;
    if let Some(end) = loose_end {
        let message = format!(
            "lines that enclose nothing are left out; one ends loose at {}",
            describe(end)
        );
        let hint = "close them; or, if they are walls, subtract the layer with `thickness: 10 cm`";
        checker.warn(call.span, message, hint);
    }
    if region.is_empty() {
        return checker.fail(
            call.span,
            "this drawing has no area",
            "its lines have no length",
        );
    }
    Ok(region.into())
}

/// Gives the image itself where a relief is wanted, and anywhere else the region of its floor.
pub(super) fn image(checker: &mut Checker, call: &Call, given: ImageFile) -> Checked<Value> {
    let pixel = given.pixel.value;
    let origin = given.origin.value;
    if call.wanted == Type::Relief {
        let image = checker.image_on_ground(&given.file.value, pixel, origin)?;
        return Ok(Value::Relief(image.into()));
    }
    checker.at_most_one(&[given.color.written(), given.threshold.written()])?;
    let stroke = (given.min_wall.value.unwrap_or(0.0) / pixel - 1e-6).ceil();
    if stroke > MOST_PIXELS {
        let message = format!("`min_wall` is {stroke} pixels; the limit is {MOST_PIXELS}");
        return checker.fail(given.min_wall.span, message, "scale the image down");
    }
    checker.with_picture(&given.file.value, |picture| {
        let bitmap = match given.color.value {
            Some(colour) => picture.coloured(colour),
            None => picture.light(given.threshold.value),
        };
        let region = bitmap
            .without_strokes_under(stroke as usize)
            .trace(pixel, origin)?;
        if region.is_empty() {
            let message = match given.color.value {
                Some(_) => "no pixel has this colour",
                None => "it has no light pixels",
            };
            let hint = format!("its main colours are {}", picture.main_colours().join(", "));
            return Err(Fault::new(message, hint));
        }
        Ok(region.into())
    })
}

impl Checker<'_> {
    /// Reads an image file, and makes something of it.
    fn with_picture<T>(
        &mut self,
        file: &Text,
        make: impl FnOnce(Picture) -> Result<T, Fault>,
    ) -> Checked<T> {
        let context = &mut self.context;
        let path = context.resolve(&file.text, file.span);
        let bytes = context.bytes(&path, Some(file.span))?;
        Picture::read(&bytes)
            .and_then(make)
            .map_err(|fault| context.report(context.fault(&path, None, Some(file.span), fault)))
    }

    pub(crate) fn image_on_ground(
        &mut self,
        file: &Text,
        pixel: f64,
        origin: Point,
    ) -> Checked<Image> {
        self.with_picture(file, |picture| {
            Ok(Image {
                picture,
                pixel,
                origin,
            })
        })
    }
}
