//! Entities as chains of points, in the coordinates of their block.

use super::records::Record;
use crate::read::Fault;
use crate::region::Point;
use std::f64::consts::TAU;

/// The most pieces of a whole turn.
const FINEST: f64 = 512.0;

/// A closed chain ends on its first point. `tolerance` is how far a chord may be from its arc.
/// `following` are the records after the entity. None for an entity that is no line.
pub(super) fn chain(
    entity: &Record,
    following: &[Record],
    tolerance: f64,
) -> Result<Option<Vec<Point>>, Fault> {
    let points = match entity.kind.as_str() {
        "LINE" => return Ok(Some(vec![entity.point(10)?, entity.point(11)?])),
        "ELLIPSE" => return ellipse(entity, tolerance).map(Some),
        "SPLINE" => return spline(entity).map(Some),
        "CIRCLE" | "ARC" => {
            let start = entity.number(50, 0.0)?.to_radians();
            let end = entity.number(51, 360.0)?.to_radians();
            arc(
                entity.point(10)?,
                entity.number(40, 0.0)?,
                start,
                sweep(start, end),
                tolerance,
            )
        }
        "LWPOLYLINE" => {
            let mut vertices: Vec<(Point, f64)> = Vec::new();
            for tag in &entity.tags {
                match (tag.code, vertices.last_mut()) {
                    (10, _) => vertices.push(([tag.number()?, 0.0], 0.0)),
                    (20, Some(vertex)) => vertex.0[1] = tag.number()?,
                    (42, Some(vertex)) => vertex.1 = tag.number()?,
                    _ => {}
                }
            }
            bulging(vertices, entity.has_flag(1)?, tolerance)
        }
        // Flags 16 and 64 make it a mesh.
        "POLYLINE" if !entity.has_flag(16 | 64)? => {
            let vertices = following
                .iter()
                .take_while(|record| record.kind == "VERTEX");
            let on_curve =
                vertices.filter(|vertex| !vertex.has_flag(16).is_ok_and(|is_control| is_control));
            let vertices = on_curve.map(|vertex| Ok((vertex.point(10)?, vertex.number(42, 0.0)?)));
            bulging(
                vertices.collect::<Result<_, Fault>>()?,
                entity.has_flag(1)?,
                tolerance,
            )
        }
        _ => return Ok(None),
    };
    let side = mirror(entity)?;
    Ok(Some(
        points.into_iter().map(|[x, y]| [side * x, y]).collect(),
    ))
}

/// -1 for an entity that is seen from below, as mirroring leaves it; its own x axis then runs the
/// other way.
pub(super) fn mirror(entity: &Record) -> Result<f64, Fault> {
    Ok(if entity.number(230, 1.0)? < 0.0 {
        -1.0
    } else {
        1.0
    })
}

fn sweep(start: f64, end: f64) -> f64 {
    Some((end - start).rem_euclid(TAU))
        .filter(|&sweep| sweep > 1e-6)
        .unwrap_or(TAU)
}

fn arc([x, y]: Point, radius: f64, start: f64, sweep: f64, tolerance: f64) -> Vec<Point> {
    let whole = (TAU * (radius.abs() / (8.0 * tolerance)).sqrt()).clamp(24.0, FINEST);
    let pieces = (whole * sweep.abs() / TAU).ceil().max(1.0);
    let angles = (0..=pieces as u32).map(|piece| start + sweep * f64::from(piece) / pieces);
    angles
        .map(|angle| [x + radius * libm::cos(angle), y + radius * libm::sin(angle)])
        .collect()
}

/// A bulge is the tangent of a quarter of the angle that the arc to the next vertex spans.
fn bulging(mut vertices: Vec<(Point, f64)>, is_closed: bool, tolerance: f64) -> Vec<Point> {
    vertices.extend(vertices.first().copied().filter(|_| is_closed));
    let mut points: Vec<Point> = vertices.iter().take(1).map(|vertex| vertex.0).collect();
    for pair in vertices.windows(2) {
        let (a, bulge) = pair[0];
        let (b, _) = pair[1];
        if bulge.abs() > 1e-6 && a != b {
            let offset = (1.0 / bulge - bulge) / 4.0;
            let centre = [
                (a[0] + b[0]) / 2.0 - offset * (b[1] - a[1]),
                (a[1] + b[1]) / 2.0 + offset * (b[0] - a[0]),
            ];
            let x = a[0] - centre[0];
            let y = a[1] - centre[1];
            let curve = arc(
                centre,
                libm::hypot(x, y),
                libm::atan2(y, x),
                4.0 * libm::atan(bulge),
                tolerance,
            );
            points.extend(&curve[1..curve.len() - 1]);
        }
        points.push(b);
    }
    points
}

fn ellipse(entity: &Record, tolerance: f64) -> Result<Vec<Point>, Fault> {
    let centre = entity.point(10)?;
    let [x, y] = entity.point(11)?;
    let ratio = entity.number(40, 1.0)? * mirror(entity)?;
    let start = entity.number(41, 0.0)?;
    let end = entity.number(42, TAU)?;
    let circle = arc(
        [0.0; 2],
        1.0,
        start,
        sweep(start, end),
        tolerance / libm::hypot(x, y).max(tolerance),
    );
    Ok(circle
        .into_iter()
        .map(|[cos, sin]| {
            [
                centre[0] + cos * x - sin * ratio * y,
                centre[1] + cos * y + sin * ratio * x,
            ]
        })
        .collect())
}

/// By de Boor's algorithm; or straight through the fit points if there are no usable control
/// points.
fn spline(entity: &Record) -> Result<Vec<Point>, Fault> {
    const PIECES_PER_SPAN: u32 = 16;
    let degree = entity.number(71, 3.0)? as usize;
    let knots = entity.numbers(40)?;
    let controls = entity.points(10)?;
    let weights = entity.numbers(41)?;
    if !(1..=11).contains(&degree)
        || controls.len() <= degree
        || knots.len() != controls.len() + degree + 1
        || !knots.is_sorted()
    {
        let mut points = entity.points(11)?;
        points.extend(
            points
                .first()
                .copied()
                .filter(|_| entity.has_flag(1).is_ok_and(|is_closed| is_closed)),
        );
        return Ok(points);
    }
    let at = |span: usize, piece: u32| {
        let t = knots[span]
            + (knots[span + 1] - knots[span]) * f64::from(piece) / f64::from(PIECES_PER_SPAN);
        let weighted = |index: usize| {
            let weight = weights
                .get(index)
                .copied()
                .filter(|&weight| weight > 0.0)
                .unwrap_or(1.0);
            [
                controls[index][0] * weight,
                controls[index][1] * weight,
                weight,
            ]
        };
        let mut points: Vec<[f64; 3]> = (span - degree..=span).map(weighted).collect();
        for (round, j) in
            (1..=degree).flat_map(|round| (round..=degree).rev().map(move |j| (round, j)))
        {
            let from = knots[span - degree + j];
            let to = knots[span + 1 + j - round];
            let share = (t - from) / (to - from);
            points[j] =
                [0, 1, 2].map(|axis| points[j - 1][axis] * (1.0 - share) + points[j][axis] * share);
        }
        [
            points[degree][0] / points[degree][2],
            points[degree][1] / points[degree][2],
        ]
    };
    let spans = (degree..controls.len()).filter(|&span| knots[span] < knots[span + 1]);
    Ok(spans
        .flat_map(|span| (0..=PIECES_PER_SPAN).map(move |piece| at(span, piece)))
        .collect())
}
