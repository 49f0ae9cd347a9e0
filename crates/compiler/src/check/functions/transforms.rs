//! Functions that move, resize and measure regions, points and lines.

use super::call::Call;
use crate::check::Checker;
use crate::context::Checked;
use crate::fields::spec::{LINE, POINT, REGION, SHAPE, angle, coordinate, factor, length};
use crate::fields::{Field, parameters};
use crate::limits;
use crate::region::{Point, Region};
use crate::schema::units::Dimension;
use crate::value::{Scalar, Shape, Sort, Spanned, Value};
use std::rc::Rc;
use throng_syntax::Span;

parameters! {
    struct Translation {
        shape as "r": Shape = SHAPE,
        dx: f64 = coordinate(),
        dy: f64 = coordinate(),
    }

    struct Rotation {
        shape as "r": Shape = SHAPE,
        angle: f64 = angle(),
        about: Point = POINT.or("(0, 0)"),
    }

    struct Reflection {
        shape as "r": Shape = SHAPE,
        line: [Point; 2] = LINE,
    }

    struct Scaling {
        shape as "r": Shape = SHAPE,
        factor: f64 = factor(-1e6, 1e6),
        y: Option<f64> = factor(-1e6, 1e6).optional(),
        about: Point = POINT.or("(0, 0)"),
    }

    struct Growth {
        region as "r": Rc<Region> = REGION,
        by: f64 = length(-limits::MAP_EXTENT, limits::MAP_EXTENT),
    }

    struct OneRegion {
        region as "r": Rc<Region> = REGION,
    }
}

/// An affine map of the plane.
struct Transform {
    /// The point about which `matrix` applies, and where it goes.
    from: Point,
    to: Point,
    /// By rows.
    matrix: [[f64; 2]; 2],
}

impl Transform {
    fn about(centre: Point, matrix: [[f64; 2]; 2]) -> Transform {
        Transform {
            from: centre,
            to: centre,
            matrix,
        }
    }

    fn place(&self, point: Point) -> Point {
        let x = point[0] - self.from[0];
        let y = point[1] - self.from[1];
        [0, 1].map(|axis| self.to[axis] + self.matrix[axis][0] * x + self.matrix[axis][1] * y)
    }

    fn mirrors(&self) -> bool {
        let [[a, b], [c, d]] = self.matrix;
        a * d < b * c
    }

    fn apply(&self, checker: &mut Checker, shape: Field<Shape>) -> Checked<Value> {
        self.apply_to(checker, shape.value.0, shape.span)
    }

    fn apply_to(&self, checker: &mut Checker, value: Value, span: Span) -> Checked<Value> {
        match value {
            Value::Point(point) => Ok(Value::Point(self.point(checker, point, span)?)),
            Value::Line([p, q]) => Ok(Value::Line([
                self.point(checker, p, span)?,
                self.point(checker, q, span)?,
            ])),
            Value::List(items) => {
                let moved = items.iter().map(|item| {
                    let value = self.apply_to(checker, item.value.clone(), item.span)?;
                    Ok(Spanned {
                        value,
                        span: item.span,
                    })
                });
                Ok(Value::List(moved.collect::<Checked<_>>()?))
            }
            other => {
                let key = REGION.key("what is moved, unless it is a point or a line,", "");
                let region: Rc<Region> = checker.coerce(other, span, &key)?.to();
                if let Some((low, high)) = region.bounds() {
                    for corner in [low, high, [low[0], high[1]], [high[0], low[1]]] {
                        self.point(checker, corner, span)?;
                    }
                }
                Ok(region
                    .moved(self.mirrors(), |corner| self.place(corner))
                    .into())
            }
        }
    }

    /// The point's new place, to the micrometre as the corners of regions are.
    fn point(&self, checker: &mut Checker, point: Point, span: Span) -> Checked<Point> {
        let placed = self.place(point);
        if !placed.iter().all(|value| value.abs() <= limits::COORDINATE) {
            return checker.fail(
                span,
                "this is moved too far out",
                "coordinates are in metres",
            );
        }
        Ok(placed.map(|value| (value * 1e6).round() / 1e6))
    }
}

pub(super) fn translate(checker: &mut Checker, _: &Call, given: Translation) -> Checked<Value> {
    let transform = Transform {
        from: [0.0, 0.0],
        to: [given.dx.value, given.dy.value],
        matrix: [[1.0, 0.0], [0.0, 1.0]],
    };
    transform.apply(checker, given.shape)
}

pub(super) fn rotate(checker: &mut Checker, _: &Call, given: Rotation) -> Checked<Value> {
    let (sin, cos) = libm::sincos(given.angle.value);
    Transform::about(given.about.value, [[cos, -sin], [sin, cos]]).apply(checker, given.shape)
}

pub(super) fn mirror(checker: &mut Checker, _: &Call, given: Reflection) -> Checked<Value> {
    let [p, q] = given.line.value;
    let (sin, cos) = libm::sincos(2.0 * libm::atan2(q[1] - p[1], q[0] - p[0]));
    Transform::about(p, [[cos, sin], [sin, -cos]]).apply(checker, given.shape)
}

pub(super) fn scale(checker: &mut Checker, call: &Call, given: Scaling) -> Checked<Value> {
    let x = given.factor.value;
    let y = given.y.value.unwrap_or(x);
    if x * y == 0.0 {
        return checker.fail(
            call.span,
            "a factor of zero leaves nothing",
            "a factor of 1 keeps the size",
        );
    }
    Transform::about(given.about.value, [[x, 0.0], [0.0, y]]).apply(checker, given.shape)
}

pub(super) fn grow(checker: &mut Checker, call: &Call, given: Growth) -> Checked<Value> {
    let grown = given.region.value.grown(given.by.value);
    if grown.is_empty() && !given.region.value.is_empty() {
        let hint = "it is nowhere twice as wide as what is taken off each side";
        return checker.fail(call.span, "nothing is left of this region", hint);
    }
    Ok(grown.into())
}

pub(super) fn area(_: &mut Checker, _: &Call, given: OneRegion) -> Checked<Value> {
    Ok(Scalar::constant(given.region.value.area(), Sort::Number(Dimension::AREA)).into())
}
