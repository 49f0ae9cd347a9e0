//! Calls that read a region from a file.

use super::{Checker, Entries, Image, Value};
use crate::context::{Checked, Reported};
use crate::read::picture::Picture;
use crate::read::{Fault, dxf, linework, moving_ai, ros, wkt};
use crate::region::describe;
use std::rc::Rc;
use throng_syntax::{Diagnostic, Span};

/// The thickest strokes that `min_wall` can take out, in pixels.
const MOST_PIXELS: f64 = 64.0;

impl Checker<'_> {
    pub(super) fn plan(&mut self, function: &str, given: &Entries) -> Checked<Value> {
        let (name, span): (Rc<str>, Span) = given.get("file");
        let (region, hint) = match function {
            "wkt" => {
                let ((region, repairs), file) = self.context.read_with(&name, span, wkt::read)?;
                for Fault { message, hint, at } in repairs {
                    self.context.report(
                        Diagnostic::warning(at.map_or(span, |at| Span::new(file, at)), message)
                            .hint(hint),
                    );
                }
                return Ok(region.into());
            }
            "grid" => {
                let read = |text: &str| {
                    moving_ai::read(text)?.trace(given.get("cell"), given.get("origin"))
                };
                (
                    self.context.read_with(&name, span, read)?.0,
                    "its floor cells are written as `.`",
                )
            }
            "ros" => {
                let (description, file) = self.context.read_with(&name, span, ros::read)?;
                let named_at = self
                    .context
                    .sources
                    .text(file)
                    .find(&description.image)
                    .unwrap_or(0);
                let length = if named_at > 0 {
                    description.image.len()
                } else {
                    0
                };
                let image = (
                    description.image.as_str().into(),
                    Span::new(file, named_at..named_at + length),
                );
                (
                    self.with_picture(image, |picture| description.floor(&picture))?,
                    "no pixel is free; check `negate` and `free_thresh`",
                )
            }
            "dxf" => return self.dxf(&name, span, given),
            _ => return self.image(given),
        };
        self.with_area(region, function, given.span, hint)
    }

    fn dxf(&mut self, name: &str, span: Span, given: &Entries) -> Checked<Value> {
        let path = self.context.resolve(name, span);
        let bytes = self.context.bytes(&path, Some(span))?;
        dxf::refuse_binary(&bytes).map_err(|fault| {
            self.context
                .report(self.context.fault(&path, None, Some(span), fault))
        })?;
        let layer = given.optional::<(Rc<str>, Span)>("layer");
        let read = |text: &str| {
            let chains = dxf::read(
                text,
                layer.as_ref().map(|layer| &*layer.0),
                given.optional("unit"),
            )?;
            match given.optional("thickness") {
                Some(thickness) => Ok((linework::walls(&chains, thickness), None)),
                None => linework::enclosed(chains),
            }
        };
        let ((region, loose), _) = self.context.read_with(name, span, read)?;
        if let Some(end) = loose {
            let message = format!(
                "lines that enclose nothing are left out; one ends loose at {}",
                describe(end)
            );
            self.warn(
                given.span,
                message,
                "close them; or, if they are walls, subtract the layer with `thickness: 10 cm`",
            );
        }
        self.with_area(region, "drawing", given.span, "its lines have no length")
    }

    /// Reads the image that a key names, and makes something of it.
    fn with_picture<T>(
        &mut self,
        file: (Rc<str>, Span),
        make: impl FnOnce(Picture) -> Result<T, Fault>,
    ) -> Checked<T> {
        let (path, span) = (self.context.resolve(&file.0, file.1), Some(file.1));
        let bytes = self.context.bytes(&path, span)?;
        Picture::read(&bytes)
            .and_then(make)
            .map_err(|fault| -> Reported {
                self.context
                    .report(self.context.fault(&path, None, span, fault))
            })
    }

    /// An image with the `pixel` and `origin` that are given.
    pub(crate) fn image_on_ground(
        &mut self,
        file: (Rc<str>, Span),
        given: &Entries,
    ) -> Checked<Image> {
        self.with_picture(file, |picture| {
            Ok(Image {
                picture,
                pixel: given.get("pixel"),
                origin: given.get("origin"),
            })
        })
    }

    fn image(&mut self, given: &Entries) -> Checked<Value> {
        self.one_of(given, &["color", "threshold"])?;
        let stroke =
            (given.optional("min_wall").unwrap_or(0.0) / given.get::<f64>("pixel") - 1e-6).ceil();
        if stroke > MOST_PIXELS {
            let message = format!("`min_wall` is {stroke} pixels; the limit is {MOST_PIXELS}");
            return self.fail(given.span_of("min_wall"), message, "scale the image down");
        }
        self.with_picture(given.get("file"), |picture| {
            let colour = given.optional("color");
            let bitmap = colour.map_or_else(
                || picture.light(given.get::<f64>("threshold") as f32),
                |colour| picture.coloured(colour),
            );
            let region = bitmap
                .without_strokes_under(stroke as usize)
                .trace(given.get("pixel"), given.get("origin"))?;
            if region.is_empty() {
                let message = if colour.is_some() {
                    "no pixel has this colour"
                } else {
                    "it has no light pixels"
                };
                return Err(Fault::new(
                    message,
                    format!("its main colours are {}", picture.main_colours().join(", ")),
                ));
            }
            Ok(region.into())
        })
    }
}
