//! Walls as constraints, from the exact outline. No model can take a body into or through one.

use crate::people::Body;
use throng_bundle::Bundle;
use throng_layers::{Field, Outline, Rect, Segment, Terrain, Vec2};

/// How far off a neighbour can matter, and so how far off a wall can hide one, in metres.
const SIGHT: f32 = Field::OPEN;
/// Rounds of pushing a body out of the walls that it overlaps. A corner needs two.
const ROUNDS: usize = 4;

/// The walls round one body.
#[derive(Default)]
pub(crate) struct NearWalls {
    /// Their places in the outline.
    numbers: Vec<u32>,
    /// Those that face it and could hide a neighbour, relative to its centre.
    pub screens: Vec<Segment>,
    /// Those that it could touch in this step.
    close: Vec<Segment>,
    /// The offset from its centre to the nearest point of any of them.
    pub nearest: Option<Vec2>,
    /// A shut door is among them.
    pub has_obstacle: bool,
}

impl NearWalls {
    /// `stride` is the longest step.
    #[inline(always)]
    pub(super) fn gather(&mut self, bundle: &Bundle, body: &Body, is_open: bool, stride: f32) {
        self.screens.clear();
        self.close.clear();
        self.nearest = None;
        self.has_obstacle = false;
        // Being pushed out of one wall can move a body toward another, by less than its radius.
        let touch = 2.0 * body.radius + stride;
        if is_open && touch <= SIGHT {
            return;
        }
        let terrain = &bundle.terrains[body.map];
        if terrain.clear_for(body.position) < SIGHT.max(touch) {
            self.gather_within(terrain, body.position, touch);
        }
    }

    fn gather_within(&mut self, terrain: &Terrain, p: Vec2, touch: f32) {
        terrain
            .walls()
            .gather(Rect::around(p, SIGHT.max(touch)), &mut self.numbers);
        for position in 0..self.numbers.len() {
            self.add(
                terrain.walls().all()[self.numbers[position] as usize],
                p,
                touch,
            );
        }
    }

    /// Adds the edges of an area that the body is outside of, such as a shut door.
    pub(super) fn add_obstacle(&mut self, area: &Outline, body: &Body, stride: f32) {
        let before = self.close.len();
        for edge in area.edges().all() {
            self.add(
                Segment::new(edge.b, edge.a),
                body.position,
                2.0 * body.radius + stride,
            );
        }
        self.has_obstacle |= self.close.len() > before;
    }

    #[inline]
    fn add(&mut self, wall: Segment, p: Vec2, touch: f32) {
        let offset = wall.nearest(p) - p;
        let squared = offset.length_squared();
        if squared < SIGHT * SIGHT && wall.side(p) > 0.0 {
            self.screens.push(Segment::new(wall.a - p, wall.b - p));
        }
        if squared < touch * touch {
            self.close.push(wall);
        }
        if self
            .nearest
            .is_none_or(|nearest| squared < nearest.length_squared())
        {
            self.nearest = Some(offset);
        }
    }

    /// How far it is from the centre to a wall in a direction. It is infinite if none is in sight.
    pub(super) fn distance_along(&self, direction: Vec2) -> f32 {
        let is_met =
            |wall: &&Segment| wall.a.cross(direction) >= 0.0 && wall.b.cross(direction) < 0.0;
        let distance = |wall: &Segment| wall.a.cross(wall.along()) / direction.cross(wall.along());
        self.screens
            .iter()
            .filter(is_met)
            .map(distance)
            .fold(f32::INFINITY, f32::min)
    }

    /// No wall is near enough to touch.
    pub(super) fn is_empty(&self) -> bool {
        self.close.is_empty()
    }

    fn clearance(&self, p: Vec2) -> f32 {
        self.close
            .iter()
            .map(|wall| (wall.nearest(p) - p).length_squared())
            .fold(f32::INFINITY, f32::min)
            .sqrt()
    }

    /// Where a body at `from` ends that tries to move by `wanted`. It slides along what it meets.
    #[inline]
    pub(super) fn constrain(&self, from: Vec2, wanted: Vec2, radius: f32) -> Vec2 {
        if self.close.is_empty() {
            from + wanted
        } else {
            self.slide(from, wanted, radius)
        }
    }

    fn slide(&self, from: Vec2, wanted: Vec2, radius: f32) -> Vec2 {
        // In pieces shorter than the radius, the centre is pushed back before it passes a wall.
        let pieces = (wanted.length() / (0.8 * radius)).ceil().max(1.0);
        let mut at = from;
        for _ in 0..pieces as u32 {
            let to = self.pushed_clear(at + wanted * (1.0 / pieces), radius);
            let clearance = self.clearance(to);
            let wedged = clearance < 0.97 * radius && clearance < self.clearance(at);
            // Tested from the step's start, so that a recorded path cuts no corner either.
            if wedged
                || self
                    .close
                    .iter()
                    .any(|wall| wall.meets(Segment::new(from, to)))
            {
                break;
            }
            at = to;
        }
        at
    }

    fn pushed_clear(&self, mut p: Vec2, radius: f32) -> Vec2 {
        for _ in 0..ROUNDS {
            // The nearest first: on a jagged wall the others are then usually clear.
            let offsets = self.close.iter().map(|wall| p - wall.nearest(p));
            let away = offsets
                .reduce(|a, b| {
                    if b.length_squared() < a.length_squared() {
                        b
                    } else {
                        a
                    }
                })
                .unwrap_or(Vec2::ZERO);
            let distance = away.length();
            if distance >= radius - 1e-4 || distance < 1e-6 {
                break;
            }
            p += away * (radius / distance - 1.0);
        }
        p
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A wall along the x axis, with the floor above it.
    fn floor_edge(p: Vec2) -> NearWalls {
        let mut walls = NearWalls::default();
        walls.add(
            Segment::new(Vec2::new(-9.0, 0.0), Vec2::new(9.0, 0.0)),
            p,
            5.0,
        );
        walls
    }

    #[test]
    fn a_body_slides_along_a_wall_at_its_radius() {
        let from = Vec2::new(0.0, 0.25);
        let to = floor_edge(from).constrain(from, Vec2::new(0.3, -0.3), 0.2);
        assert!(to.distance(Vec2::new(0.3, 0.2)) < 1e-3, "{to:?}");
    }

    #[test]
    fn no_step_is_long_enough_to_pass_a_wall() {
        let from = Vec2::new(0.0, 0.5);
        for length in [0.4, 0.7, 1.5] {
            let to = floor_edge(from).constrain(from, Vec2::new(0.0, -length), 0.2);
            assert!((to.y - 0.2).abs() < 1e-3, "{to:?}");
        }
    }
}
