//! The lines at which a floor may be cut into rooms: its narrow places, and its doors.

use crate::bottlenecks::{distinct_corners, widens};
use crate::gaps::narrowest_from;
use crate::{Outline, Rect, Segment, Segments, Terrain, Vec2};
use rayon::prelude::*;

/// Nothing wider is an opening, in metres.
const WIDEST: f32 = 6.0;
/// An obstacle that is smaller than this both ways is a pillar, in metres.
const PILLAR: f32 = 2.0;
/// Beside a pillar only a gap up to this width is an opening, as between ticket gates.
const WIDEST_AT_PILLAR: f32 = 1.5;
/// Narrowings that follow each other within this many metres are one doorway.
const DEEPEST_DOORWAY: f32 = 1.2;
/// The floor is also probed at this angle to each side of the way through, in radians.
const ASKEW: f32 = 0.4;
/// A point this near to a wall is on it.
const ON_WALL: f32 = 0.01;

/// The lines across the narrow places of a floor, the narrowest first. No two cross.
pub fn find_narrowings(terrain: &Terrain) -> Vec<Segment> {
    let pillars = pillars(&terrain.outline);
    let is_at_pillar = |line: Segment| {
        [line.a, line.b]
            .iter()
            .any(|&end| pillars.distance_within(end, ON_WALL) < ON_WALL)
    };
    let mut lines: Vec<Segment> = distinct_corners(terrain)
        .par_iter()
        .filter_map(|corner| narrowest_from(&terrain.outline, corner, WIDEST))
        .filter(|&line| line.along().length() <= WIDEST_AT_PILLAR || !is_at_pillar(line))
        .filter(|&line| {
            let through = line.along().unit_or(Vec2::ZERO).left();
            // A doorway that is flush with a wall opens out to one side only.
            let ways = [0.0, ASKEW, -ASKEW].map(|angle| through.turned(angle));
            ways.iter()
                .any(|&way| widens(terrain, line, way) || widens(terrain, line, -way))
        })
        .collect();
    lines.sort_by(|a, b| a.along().length().total_cmp(&b.along().length()));
    one_for_each_doorway(terrain, &Segments::new(lines))
}

/// The edges of the small obstacles.
fn pillars(outline: &Outline) -> Segments {
    let is_small = |ring: &&Vec<Vec2>| {
        let size = Rect::holding(ring.iter().copied()).size();
        size.x.max(size.y) < PILLAR
    };
    let edges = outline.rings().iter().filter(is_small).flat_map(|ring| {
        let onward = ring.iter().cycle().skip(1);
        ring.iter().zip(onward).map(|(&a, &b)| Segment::new(a, b))
    });
    Segments::new(edges.collect())
}

/// Keeps the narrowest line of each doorway, moved to the middle of the wall's thickness.
fn one_for_each_doorway(terrain: &Terrain, lines: &Segments) -> Vec<Segment> {
    let all = lines.all();
    let mut is_spent = vec![false; all.len()];
    let mut near = Vec::new();
    let mut kept = Vec::new();
    for (number, &line) in all.iter().enumerate() {
        if is_spent[number] {
            continue;
        }
        let width = line.along().length();
        let across = line.along().unit_or(Vec2::ZERO);
        let mut far_face = Vec2::ZERO;
        lines.gather(line.bounds().grown(DEEPEST_DOORWAY), &mut near);
        for other in near.iter().map(|&other| other as usize) {
            let offset = all[other].middle() - line.middle();
            let follows = across.dot(offset).abs() < 0.3 * width
                && across.cross(offset).abs() < DEEPEST_DOORWAY.max(0.6 * width)
                && across.dot(all[other].along().unit_or(Vec2::ZERO)).abs() > 0.8
                && is_one_passage(terrain, line, all[other]);
            is_spent[other] |= follows || inner_part(line).meets(inner_part(all[other]));
            let is_as_narrow = all[other].along().length() < width + 1e-3;
            if follows && is_as_narrow && offset.length() > far_face.length() {
                far_face = offset;
            }
        }
        let middle = Segment::new(line.a + far_face * 0.5, line.b + far_face * 0.5);
        let is_on_wall = |p: Vec2| terrain.walls().distance_within(p, ON_WALL) < ON_WALL;
        let spans = is_on_wall(middle.a) && is_on_wall(middle.b);
        kept.push(if spans { middle } else { line });
    }
    kept
}

/// Whether the floor stays narrow between two lines.
fn is_one_passage(terrain: &Terrain, first: Segment, second: Segment) -> bool {
    let half_width = first.along().length().max(second.along().length()) / 2.0;
    let between = (first.middle() + second.middle()) * 0.5;
    terrain.in_sight(first.middle(), second.middle())
        && terrain.walls().distance_within(between, 2.0 * half_width) < 1.3 * half_width
}

/// A line without its very ends, which other lines may share.
fn inner_part(line: Segment) -> Segment {
    let inset = line.along() * 0.02;
    Segment::new(line.a + inset, line.b - inset)
}

/// The lines from wall to wall through the middle of a door's area: one for each passage that it
/// spans. There are none if it does not reach the walls.
pub fn lines_across(terrain: &Terrain, area: &Outline) -> Vec<Segment> {
    let mut edges = area.edges().all().to_vec();
    edges.sort_by(|a, b| b.along().length().total_cmp(&a.along().length()));
    let total = |lines: &Vec<Segment>| lines.iter().map(|line| line.along().length()).sum::<f32>();
    edges
        .iter()
        .take(8)
        .map(|edge| lines_along(terrain, area, edge.along().unit_or(Vec2::ZERO)))
        .filter(|lines| !lines.is_empty())
        .min_by(|a, b| total(a).total_cmp(&total(b)))
        .unwrap_or_default()
}

/// The stretches of floor between two walls on the line through an area's middle.
fn lines_along(terrain: &Terrain, area: &Outline, direction: Vec2) -> Vec<Segment> {
    /// An area may stop this far short of a wall, in metres.
    const SHORT: f32 = 0.1;
    let bounds = area.bounds();
    let centre = (bounds.min + bounds.max) * 0.5;
    let corners = area.rings().iter().flatten();
    let reach = corners.fold(0.0, |reach: f32, &p| {
        reach.max((p - centre).dot(direction).abs())
    });
    let half = direction * (reach + SHORT);
    let probe = Segment::new(centre - half, centre + half);
    let mut hits: Vec<f32> = terrain
        .walls()
        .near(probe.bounds())
        .filter(|wall| wall.meets(probe))
        .map(|wall| (wall.a - centre).cross(wall.along()) / direction.cross(wall.along()))
        .filter(|hit| hit.is_finite())
        .collect();
    hits.sort_by(f32::total_cmp);
    hits.windows(2)
        .filter(|pair| pair[1] - pair[0] > SHORT)
        .map(|pair| Segment::new(centre + direction * pair[0], centre + direction * pair[1]))
        .filter(|line| terrain.fits(line.middle(), ON_WALL) && area.contains(line.middle()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::{terrain, two_rooms};

    #[test]
    fn a_doorway_has_one_line_in_the_middle_of_its_wall() {
        let [line] = find_narrowings(&two_rooms())[..] else {
            panic!("not one line")
        };
        assert!(line.middle().distance(Vec2::new(5.2, 2.5)) < 1e-3);
        assert!((line.along().length() - 1.0).abs() < 1e-3);
    }

    #[test]
    fn a_passage_in_the_corner_of_a_room_is_cut_off_and_a_bend_is_not() {
        let room = [
            (0.0, 0.0),
            (9.0, 0.0),
            (9.0, 1.0),
            (5.0, 1.0),
            (5.0, 5.0),
            (0.0, 5.0),
        ];
        let lines = find_narrowings(&terrain(&[&room]));
        assert_eq!(
            lines,
            [Segment::new(Vec2::new(5.0, 1.0), Vec2::new(5.0, 0.0))]
        );
        let bend = [
            (0.0, 0.0),
            (9.0, 0.0),
            (9.0, 2.0),
            (2.0, 2.0),
            (2.0, 9.0),
            (0.0, 9.0),
        ];
        assert_eq!(find_narrowings(&terrain(&[&bend])), []);
    }

    #[test]
    fn a_pillar_in_a_hall_cuts_nothing() {
        let hall = [(0.0, 0.0), (12.0, 0.0), (12.0, 6.0), (0.0, 6.0)];
        let pillar = [(5.0, 2.5), (5.0, 3.5), (6.0, 3.5), (6.0, 2.5)];
        assert_eq!(find_narrowings(&terrain(&[&hall, &pillar])), []);
    }

    #[test]
    fn a_door_is_crossed_from_wall_to_wall() {
        let area = |corners: &[(f32, f32)]| terrain(&[corners]).outline;
        let spanning = area(&[(5.1, 1.9), (5.3, 1.9), (5.3, 3.1), (5.1, 3.1)]);
        let lines = lines_across(&two_rooms(), &spanning);
        assert_eq!(lines.len(), 1);
        assert!((lines[0].along().length() - 1.0).abs() < 1e-3);

        let free_standing = area(&[(2.0, 2.0), (2.2, 2.0), (2.2, 3.0), (2.0, 3.0)]);
        assert_eq!(lines_across(&two_rooms(), &free_standing), []);
    }
}
