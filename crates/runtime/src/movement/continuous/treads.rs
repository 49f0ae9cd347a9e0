//! On stairs people keep to the treads, so their speed follows from the area that each has.
//!
//! That area is taken across the flight, which makes the flow grow steadily with its width.

use super::view::Scene;
use crate::column::Row;
use crate::people::Body;
use throng_bundle::Stairs;
use throng_layers::{Rect, Vec2};

/// Someone in a queue on stairs has this width to themselves, in metres.
const STANDING_WIDTH: f32 = 0.5;
/// They stand on one tread and leave one free.
const STANDING_TREADS: f32 = 2.0;
/// The most that they leave for that, in metres. On deeper treads they stand as on the level.
const STANDING_DEPTH: f32 = 0.7;
/// How far ahead and to each side others count, in metres.
const SIGHT: f32 = 1.2;
/// A narrower flight holds a single file just as this one does, in metres.
const FILE_WIDTH: f32 = 0.6;
/// Within this distance before or behind, in metres, someone is on the same tread.
const ABREAST: f32 = 0.14;
/// The seconds in which people would cover the free space before them, going up and going down. They
/// are fitted to the published greatest flows, 1.0 to 1.25 people a second for each metre.
const TIME_GAP_UP: f32 = 0.48;
const TIME_GAP_DOWN: f32 = 0.57;
/// The least speed that this rule leaves, in metres per second.
const SHUFFLE: f32 = 0.02;

/// The greatest speed in the plan that the people ahead leave to someone on a flight.
#[inline(never)]
pub(super) fn speed_limit(scene: &Scene, stairs: &Stairs, row: Row, body: &Body) -> f32 {
    let desired = scene.view.appearances[row].desired();
    let onward = stairs.axis() * desired.dot(stairs.axis()).signum();
    let mouth = &stairs.portals[3];
    let aside = mouth.offsets(body.position).y.abs();
    let half = 0.5 * mouth.width;
    let width = ((half - aside).min(SIGHT) + (half + aside).min(SIGHT)).max(FILE_WIDTH);

    // The weight falls evenly with the distance ahead. The walker is on its edge, and counts half.
    let mut people = 0.5;
    let around = Rect::around(body.position + onward * (0.5 * SIGHT), 1.4 * SIGHT);
    for other in scene.rows_within(body.map, around) {
        let other = (other != row).then(|| &scene.view.appearances[other]);
        let Some(other) = other.filter(|other| goes_along(other.desired(), onward)) else {
            continue;
        };
        let offset = other.place() - body.position;
        let ahead = offset.dot(onward);
        if offset.cross(onward).abs() < SIGHT && ahead > -ABREAST {
            let in_front = (0.5 + 0.5 * ahead / ABREAST).min(1.0);
            people += in_front * (1.0 - ahead / SIGHT).max(0.0);
        }
    }
    let area = 0.5 * SIGHT * width / people;
    let standing = STANDING_WIDTH * (STANDING_TREADS * stairs.tread).min(STANDING_DEPTH);
    let climbs = onward.dot(stairs.axis()) * stairs.rise > 0.0;
    let time_gap = if climbs { TIME_GAP_UP } else { TIME_GAP_DOWN };
    ((area - standing) / (STANDING_WIDTH * time_gap)).max(SHUFFLE)
}

fn goes_along(desired: Vec2, onward: Vec2) -> bool {
    desired.dot(onward) > 0.0
}
