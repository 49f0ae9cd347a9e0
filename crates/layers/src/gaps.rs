//! Gaps too narrow for a body, found on the exact outline so that the answer does not depend on the
//! cell size.

use crate::outline::Corner;
use crate::{Outline, Rect, Segment, Vec2};

/// The narrowest line across a narrowing.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub across: Segment,
    pub width: f32,
    /// Whether it joins two places where a body fits, as a door would. If not, it is the mouth of a
    /// mere niche.
    pub joins_rooms: bool,
}

/// A gap of exactly a body's width is passable, whatever the rounding.
const SLACK: f32 = 1e-3;

impl Gap {
    /// Whether a body this wide cannot pass.
    pub fn stops(&self, width: f32) -> bool {
        self.width < width - SLACK
    }
}

/// Every local narrowing under `width`, narrowest first.
///
/// A body can go wherever a point can that crosses none of them. One end of each is a jutting
/// corner, and the line leaves that corner between the normals of its two edges.
pub fn find_gaps(outline: &Outline, width: f32) -> Vec<Gap> {
    let mut gaps: Vec<Gap> = Vec::new();
    for corner in outline.jutting_corners() {
        let mut lines = lines_from(outline, &corner, width - SLACK);
        lines.retain(|&line| is_narrowing(outline, line));
        for across in lines {
            let through = across.along().unit_or(Vec2::ZERO).left();
            let joins_rooms = [through, -through]
                .into_iter()
                .all(|way| widens(outline, across.middle(), way, width));
            gaps.push(Gap {
                across,
                width: across.along().length(),
                joins_rooms,
            });
        }
    }
    gaps.sort_by(|a, b| a.width.total_cmp(&b.width));
    gaps
}

/// The shortest narrowing from one corner, if it is under `width`.
pub(crate) fn narrowest_from(outline: &Outline, corner: &Corner, width: f32) -> Option<Segment> {
    lines_from(outline, corner, width)
        .into_iter()
        .take(8)
        .find(|&line| is_narrowing(outline, line))
}

/// The lines from a corner to the nearest points of the walls that it faces, shortest first.
fn lines_from(outline: &Outline, corner: &Corner, width: f32) -> Vec<Segment> {
    let facing = outline
        .edges()
        .near(Rect::around(corner.at, width))
        .filter(|wall| wall.side(corner.at) >= 0.0);
    let leaves_corner = |line: &Segment| {
        let along = line.along();
        let length = line.along().length();
        (1e-4..width).contains(&length)
            && along.dot(corner.inward) > -1e-3 * length
            && along.dot(corner.onward) < 1e-3 * length
    };
    let mut lines: Vec<Segment> = facing
        .map(|wall| Segment::new(corner.at, wall.nearest(corner.at)))
        .filter(leaves_corner)
        .collect();
    lines.sort_by(|a, b| {
        a.along()
            .length_squared()
            .total_cmp(&b.along().length_squared())
    });
    lines.dedup();
    lines
}

/// At a true narrowing no other wall comes nearer to the middle than the two ends.
fn is_narrowing(outline: &Outline, line: Segment) -> bool {
    let length = line.along().length();
    let inset = line.along() * (2e-3 / length).min(0.1);
    outline.edges().distance_within(line.middle(), length) > 0.49 * length
        && !outline.edges().block(line.a + inset, line.b - inset)
}

/// Whether the way from a gap's middle opens out to a body's width within a few metres.
fn widens(outline: &Outline, from: Vec2, direction: Vec2, width: f32) -> bool {
    let run = outline.edges().free_run(from, direction, 5.0);
    (1..=(run * 10.0) as u32).any(|i| {
        outline
            .edges()
            .distance_within(from + direction * (i as f32 * 0.1), width)
            >= width / 2.0
    })
}
