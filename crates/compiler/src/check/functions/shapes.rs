//! Functions that make regions and lines from numbers.

use super::call::Call;
use crate::check::Checker;
use crate::context::Checked;
use crate::fields::parameters;
use crate::fields::spec::{POINT, POINTS, coordinate, size};
use crate::region::{Point, Region, describe};
use crate::value::{Spanned, Value};

parameters! {
    struct Rect {
        x0: f64 = coordinate(),
        y0: f64 = coordinate(),
        x1: f64 = coordinate(),
        y1: f64 = coordinate(),
    }

    struct Circle {
        x: f64 = coordinate(),
        y: f64 = coordinate(),
        radius as "r": f64 = size(),
    }

    struct Path {
        points: Vec<Spanned<Point>> = POINTS,
        width: f64 = size(),
    }

    struct Line {
        p: Point = POINT,
        q: Point = POINT,
    }
}

pub(super) fn rect(checker: &mut Checker, call: &Call, rect: Rect) -> Checked<Value> {
    let region = Region::rect(
        [rect.x0.value, rect.y0.value],
        [rect.x1.value, rect.y1.value],
    );
    let hint =
        "both its x are equal, or both its y; give two opposite corners, not a corner and a size";
    call.with_area(checker, region, hint)
}

pub(super) fn circle(checker: &mut Checker, call: &Call, circle: Circle) -> Checked<Value> {
    let region = Region::circle([circle.x.value, circle.y.value], circle.radius.value);
    call.with_area(checker, region, "give it a radius")
}

pub(super) fn path(checker: &mut Checker, call: &Call, path: Path) -> Checked<Value> {
    let points = Spanned::values(path.points.value);
    let region = if points.iter().any(|point| *point != points[0]) {
        Region::path(&points, path.width.value)
    } else {
        Region::default()
    };
    call.with_area(checker, region, "give it at least two different points")
}

pub(super) fn line(checker: &mut Checker, call: &Call, line: Line) -> Checked<Value> {
    if line.p.value == line.q.value {
        return checker.fail(
            call.span,
            "this line has no length",
            "give it two different points",
        );
    }
    Ok(Value::Line([line.p.value, line.q.value]))
}

pub(super) fn polygon(checker: &mut Checker, call: &Call) -> Checked<Value> {
    let corners = call.read_list(checker, "each corner", POINT)?;
    let (region, crossing) = Region::polygon(&Spanned::values(corners));
    if let Some(point) = crossing {
        let message = format!("this polygon crosses itself at {}", describe(point));
        let hint = "all that it encloses is used; list the corners in their order round it";
        checker.warn(call.span, message, hint);
    }
    call.with_area(
        checker,
        region,
        "give it three or more corners that are not in one line",
    )
}
