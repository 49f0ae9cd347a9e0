//! Calls that make regions and lines, from numbers or from files.

use super::{Checker, Entries, Image, Value};
use crate::context::{Checked, Reported};
use crate::read::picture::Picture;
use crate::read::{Fault, moving_ai, wkt};
use crate::region::{Point, Region, describe};
use crate::schema::functions::Function;
use crate::schema::{Key, Type};
use std::rc::Rc;
use throng_syntax::tree::Argument;
use throng_syntax::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn shape(&mut self, name: &str, given: &Entries) -> Checked<Value> {
        let point = |x: &str, y: &str| [given.get(x), given.get(y)];
        let (region, hint) = match name {
            "line" if given.get::<Point>("p") == given.get::<Point>("q") => {
                return self.fail(given.span, "this line has no length", "give it two different points");
            }
            "line" => return Ok(Value::Line([given.get("p"), given.get("q")])),
            "rect" => (
                Region::rect(point("x0", "y0"), point("x1", "y1")),
                "give two opposite corners, not a corner and a size",
            ),
            "circle" => (Region::circle(point("x", "y"), given.get("r")), "give it a radius"),
            "path" => {
                let points: Vec<Point> = given.get::<Vec<(Point, Span)>>("points").into_iter().map(|p| p.0).collect();
                let distinct = points.iter().any(|point| *point != points[0]);
                let region = if distinct { Region::path(&points, given.get("width")) } else { Region::default() };
                (region, "give it at least two different points")
            }
            "wkt" => return self.wkt(given),
            "grid" => {
                let (file, span): (Rc<str>, Span) = given.get("file");
                let read = |text: &str| moving_ai::read(text)?.trace(given.get("cell"), given.get("origin"));
                (self.context.read_with(&file, span, read)?.0, "its floor cells are written as `.`")
            }
            _ => return self.image(given),
        };
        self.with_area(region, name, given.span, hint)
    }

    fn with_area(&mut self, region: Region, name: &str, span: Span, hint: &str) -> Checked<Value> {
        if region.is_empty() { self.fail(span, format!("this {name} has no area"), hint) } else { Ok(region.into()) }
    }

    pub(super) fn polygon(&mut self, function: &Function, arguments: &[Argument], span: Span) -> Checked<Value> {
        let corners = self.open_arguments(function, arguments, span, &Key::required("each corner", Type::Point, ""))?;
        let (region, crossing) =
            Region::polygon(&corners.iter().map(|(corner, _)| corner.to()).collect::<Vec<Point>>());
        if let Some(point) = crossing {
            let message = format!("this polygon crosses itself at {}", describe(point));
            self.warn(span, message, "all that it encloses is used; list the corners in their order round it");
        }
        self.with_area(region, "polygon", span, "give it three or more corners that are not in one line")
    }

    fn wkt(&mut self, given: &Entries) -> Checked<Value> {
        let (name, span): (Rc<str>, Span) = given.get("file");
        let ((region, repairs), file) = self.context.read_with(&name, span, wkt::read)?;
        for Fault { message, hint, at } in repairs {
            self.context.report(Diagnostic::warning(at.map_or(span, |at| Span::new(file, at)), message).hint(hint));
        }
        Ok(region.into())
    }

    /// Reads the image that a key names, and makes something of it.
    fn with_picture<T>(&mut self, file: (Rc<str>, Span), make: impl FnOnce(Picture) -> Result<T, Fault>) -> Checked<T> {
        let (path, span) = (self.context.resolve(&file.0, file.1), Some(file.1));
        let bytes = self.context.bytes(&path, span)?;
        Picture::read(&bytes)
            .and_then(make)
            .map_err(|fault| -> Reported { self.context.report(self.context.fault(&path, None, span, fault)) })
    }

    /// An image with the `pixel` and `origin` that are given.
    pub(crate) fn image_on_ground(&mut self, file: (Rc<str>, Span), given: &Entries) -> Checked<Image> {
        self.with_picture(file, |picture| Ok(Image { picture, pixel: given.get("pixel"), origin: given.get("origin") }))
    }

    fn image(&mut self, given: &Entries) -> Checked<Value> {
        self.with_picture(given.get("file"), |picture| {
            let colour = given.optional("color");
            let bitmap = colour.map_or_else(|| picture.light(), |colour| picture.coloured(colour));
            let region = bitmap.trace(given.get("pixel"), given.get("origin"))?;
            if region.is_empty() {
                let message = if colour.is_some() { "no pixel has this colour" } else { "it has no light pixels" };
                return Err(Fault::new(message, format!("its main colours are {}", picture.main_colours().join(", "))));
            }
            Ok(region.into())
        })
    }
}
