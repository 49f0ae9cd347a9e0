//! Calls that make regions and lines from numbers.

use super::{Checker, Entries, Value};
use crate::context::Checked;
use crate::region::{Point, Region, describe};
use crate::schema::functions::Function;
use crate::schema::{Key, Type};
use throng_syntax::Span;
use throng_syntax::tree::Argument;

impl Checker<'_> {
    pub(super) fn shape(&mut self, name: &str, given: &Entries) -> Checked<Value> {
        let point = |x: &str, y: &str| [given.get(x), given.get(y)];
        let (region, hint) = match name {
            "line" if given.get::<Point>("p") == given.get::<Point>("q") => {
                return self.fail(
                    given.span,
                    "this line has no length",
                    "give it two different points",
                );
            }
            "line" => return Ok(Value::Line([given.get("p"), given.get("q")])),
            "rect" => (
                Region::rect(point("x0", "y0"), point("x1", "y1")),
                "both its x are equal, or both its y; give two opposite corners, not a corner and a size",
            ),
            "circle" => (
                Region::circle(point("x", "y"), given.get("r")),
                "give it a radius",
            ),
            "path" => {
                let points: Vec<Point> = given
                    .get::<Vec<(Point, Span)>>("points")
                    .into_iter()
                    .map(|p| p.0)
                    .collect();
                let distinct = points.iter().any(|point| *point != points[0]);
                let region = if distinct {
                    Region::path(&points, given.get("width"))
                } else {
                    Region::default()
                };
                (region, "give it at least two different points")
            }
            _ => return self.plan(name, given),
        };
        self.with_area(region, name, given.span, hint)
    }

    pub(super) fn with_area(
        &mut self,
        region: Region,
        name: &str,
        span: Span,
        hint: &str,
    ) -> Checked<Value> {
        if region.is_empty() {
            self.fail(span, format!("this {name} has no area"), hint)
        } else {
            Ok(region.into())
        }
    }

    pub(super) fn polygon(
        &mut self,
        function: &Function,
        arguments: &[Argument],
        span: Span,
    ) -> Checked<Value> {
        let corners = self.open_arguments(
            function,
            arguments,
            span,
            &Key::required("each corner", Type::Point, ""),
        )?;
        let (region, crossing) = Region::polygon(
            &corners
                .iter()
                .map(|(corner, _)| corner.to())
                .collect::<Vec<Point>>(),
        );
        if let Some(point) = crossing {
            let message = format!("this polygon crosses itself at {}", describe(point));
            self.warn(
                span,
                message,
                "all that it encloses is used; list the corners in their order round it",
            );
        }
        self.with_area(
            region,
            "polygon",
            span,
            "give it three or more corners that are not in one line",
        )
    }
}
