//! Gaps too narrow for a body, found on the exact outline so that the answer does not depend on the cell size.

use crate::{Outline, Rect, Segment, Vec2};

/// The narrowest line across a narrowing.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub across: Segment,
    pub width: f32,
    /// Whether it joins two places where a body fits, as a door would. If not, it is the mouth of a mere niche.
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
/// A body can go wherever a point can that crosses none of them. One end of each is a jutting corner, and the line
/// leaves that corner between the normals of its two edges.
pub fn find_gaps(outline: &Outline, width: f32) -> Vec<Gap> {
    let walls = outline.edges();
    let mut gaps: Vec<Gap> = Vec::new();
    let mut numbers = Vec::new();
    for corner in outline.jutting_corners() {
        walls.gather(Rect::around(corner.at, width), &mut numbers);
        let mut ends: Vec<Vec2> = Vec::new();
        for wall in numbers.iter().map(|&number| walls.all()[number as usize]) {
            let end = wall.nearest(corner.at);
            let length = end.distance(corner.at);
            if length < 1e-4 || length >= width - SLACK || wall.side(corner.at) < 0.0 || ends.contains(&end) {
                continue;
            }
            let direction = (end - corner.at) * (1.0 / length);
            let leaves_corner = direction.dot(corner.inward) > -1e-3 && direction.dot(corner.onward) < 1e-3;
            let inset = direction * (0.1 * length).min(2e-3);
            let middle = (corner.at + end) * 0.5;
            // At a true narrowing no other wall comes nearer to the middle than the two ends.
            if leaves_corner
                && walls.distance_within(middle, length) > 0.49 * length
                && !walls.block(corner.at + inset, end - inset)
            {
                ends.push(end);
                let across = Segment::new(corner.at, end);
                let joins_rooms = [1.0, -1.0].iter().all(|&way| widens(outline, middle, direction.left() * way, width));
                gaps.push(Gap { across, width: length, joins_rooms });
            }
        }
    }
    gaps.sort_by(|a, b| a.width.total_cmp(&b.width));
    gaps
}

/// Whether the way from a gap's middle opens out to a body's width within a few metres.
fn widens(outline: &Outline, from: Vec2, direction: Vec2, width: f32) -> bool {
    let run = outline.edges().free_run(from, direction, 5.0);
    (1..=(run * 10.0) as u32)
        .any(|i| outline.edges().distance_within(from + direction * (i as f32 * 0.1), width) >= width / 2.0)
}
