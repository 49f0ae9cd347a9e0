//! The shape of a lift's car: its door, its walls, and the places in it.

use crate::check::Checker;
use crate::context::Checked;
use crate::fields::Field;
use crate::region::{Point, Region, describe};
use std::rc::Rc;
use throng_bundle::{Landing, Map, MapId};
use throng_layers::{Rect, Segment, Vec2};

/// The thickness of the wall round a car, in metres. It lies within the car's area.
const WALL: f64 = 0.01;
/// How far a door's line may lie from the car's edge.
const OFF_EDGE: f64 = 0.01;
/// The floor must begin within this distance before the door.
const SILL: f64 = 0.1;
/// How far the opening in the wall reaches to each side of the door's line.
const DOORWAY: f64 = 0.025;
/// How far the walls overlap the ends of the door's line, so that no rounding leaves a way past it.
const OVERLAP: f64 = 2e-4;
/// The most that a car may measure in x or in y.
const LARGEST: f64 = 30.0;
/// The least floor for each place, in square metres.
const LEAST_ROOM: f64 = 0.12;
/// The floor for each place that a hint proposes.
const USUAL_ROOM: f64 = 0.19;
/// No two places are nearer to each other than this.
const LEAST_SPACING: f32 = 0.15;

/// A car in the author's coordinates.
pub(super) struct Car {
    pub area: Rc<Region>,
    /// The car lies on its right.
    door: [Point; 2],
}

impl Car {
    pub(super) fn new(
        checker: &mut Checker,
        area: &Field<Rc<Region>>,
        door: &Field<[Point; 2]>,
    ) -> Checked<Car> {
        let Some((min, max)) = area.value.bounds() else {
            let hint = "`+`, `-` and `&` apply from left to right";
            return checker.fail(area.span, "the area of this car is empty", hint);
        };
        let extent = (max[0] - min[0]).max(max[1] - min[1]);
        if extent > LARGEST {
            let message = format!("this car is {extent:.0} m across; the limit is {LARGEST} m");
            return checker.fail(area.span, message, "`area` is the floor of one car");
        }
        let [a, b] = door.value;
        let mut sides = [[a, b], [b, a]].into_iter().map(|door| Car {
            area: area.value.clone(),
            door,
        });
        if let Some(car) = sides.find(Car::has_door_on_edge) {
            return Ok(car);
        }
        let message = format!(
            "the door from {} to {} is not on the edge of the car",
            describe(a),
            describe(b)
        );
        let hint = format!(
            "draw it along one straight side of `area`, which spans {}",
            area.value.extent()
        );
        checker.fail(door.span, message, hint)
    }

    fn has_door_on_edge(&self) -> bool {
        let inside = self.strip(-2.0 * OFF_EDGE, -OFF_EDGE, 0.0);
        let outside = self.strip(OFF_EDGE, 2.0 * OFF_EDGE, 0.0);
        share_in(&inside, &self.area) > 0.98 && share_in(&outside, &self.area) < 0.02
    }

    pub(super) fn door_width(&self) -> f64 {
        let [a, b] = self.door;
        libm::hypot(b[0] - a[0], b[1] - a[1])
    }

    pub(super) fn door_middle(&self) -> Point {
        let [a, b] = self.door;
        [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0]
    }

    /// The rectangle between two distances before the door, wider by a margin on each side.
    fn strip(&self, from: f64, to: f64, margin: f64) -> Region {
        let [a, b] = self.door;
        let width = self.door_width().max(1e-6);
        let [dx, dy] = [(b[0] - a[0]) / width, (b[1] - a[1]) / width];
        let at =
            |along: f64, out: f64| [a[0] + along * dx - out * dy, a[1] + along * dy + out * dx];
        let corners = [
            at(-margin, from),
            at(width + margin, from),
            at(width + margin, to),
            at(-margin, to),
        ];
        Region::polygon(&corners).0
    }

    pub(super) fn has_floor_before_door(&self, walkable: &Region) -> bool {
        let edge = self.strip(SILL, SILL + 0.01, 0.0);
        let lobby = self.strip(SILL, SILL + 0.4, 0.0);
        share_in(&edge, walkable) > 0.9 && share_in(&lobby, walkable) > 0.5
    }

    /// What joins the car to the floor.
    pub(super) fn sill(&self) -> Region {
        self.strip(-DOORWAY, SILL + 0.005, 0.0)
    }

    /// Nothing may be put here, or it would touch the car.
    pub(super) fn doorway(&self) -> Region {
        self.strip(-DOORWAY, DOORWAY, WALL)
    }

    /// The wall round the car, and the posts at the ends of its door.
    pub(super) fn walls(&self) -> [Region; 2] {
        let opening = self.strip(-DOORWAY, DOORWAY, -OVERLAP);
        let shell = self.area.minus(&[&self.area.grown(-WALL), &opening]);
        let frame = self.strip(-2.0 * DOORWAY, 0.0, WALL);
        let between_posts = self.strip(-1.0, 1.0, -OVERLAP);
        [shell, frame.minus(&[&between_posts])]
    }

    /// A place for each of `capacity`, as far apart as they can be, the furthest from the door
    /// first.
    pub(super) fn places(
        &self,
        checker: &mut Checker,
        capacity: &Field<u64>,
    ) -> Checked<Vec<Point>> {
        let area = self.area.area();
        let count = capacity.value as usize;
        let has_room = area >= LEAST_ROOM * count as f64;
        if let Some(places) = has_room.then(|| self.spread(count)).flatten() {
            return Ok(places);
        }
        let message = format!("a car of {area:.2} m2 has no room for {count} people");
        let usual = (area / USUAL_ROOM).floor();
        let hint = if has_room || usual < 1.0 {
            "make its `area` wider".to_owned()
        } else {
            format!("set `capacity: {usual}`, or make its `area` larger")
        };
        checker.fail(capacity.span, message, hint)
    }

    /// The points of the widest lattice along the door that has so many in the car.
    fn spread(&self, count: usize) -> Option<Vec<Point>> {
        let frame = Map {
            origin: self.door_middle(),
            ..Map::default()
        };
        let outline = self.area.outline(&frame);
        let along = frame.to_local(self.door[1]).unit_or(Vec2::ZERO);
        let inward = -along.left();
        let corners = outline.rings().iter().flatten();
        let turned = corners.map(|p| Vec2::new(p.dot(along), p.dot(inward)));
        let bounds = Rect::holding(turned);
        let steps = |from: f32, length: f32, spacing: f32| {
            let parts = (length / spacing).floor().max(1.0);
            (0..parts as u32).map(move |part| from + (part as f32 + 0.5) * length / parts)
        };
        let mut spacing = (self.area.area() / count as f64).sqrt() as f32;
        while spacing >= LEAST_SPACING {
            let margin = 0.4 * spacing;
            let mut places = Vec::new();
            for depth in steps(bounds.min.y, bounds.size().y, spacing).rev() {
                let row = steps(bounds.min.x, bounds.size().x, spacing);
                places.extend(row.map(|aside| along * aside + inward * depth));
            }
            places.retain(|&p| {
                outline.contains(p) && outline.edges().distance_within(p, margin) >= margin
            });
            if places.len() >= count {
                return Some(places[..count].iter().map(|&p| frame.to_world(p)).collect());
            }
            spacing *= 0.97;
        }
        None
    }

    /// The car on one map, whose final frame is `frame`.
    pub(super) fn landing(&self, map: MapId, frame: &Map, places: &[Point]) -> Landing {
        let [a, b] = self.door.map(|end| frame.to_local(end));
        Landing {
            map,
            door: Segment::new(a, b),
            car: self.area.outline(frame),
            places: places.iter().map(|&p| frame.to_local(p)).collect(),
        }
    }
}

/// The share of `part` that lies in `whole`; 0 if it is empty.
fn share_in(part: &Region, whole: &Region) -> f64 {
    part.intersection(whole).area() / part.area().max(1e-12)
}

/// Whether a point lies in a car or on its wall.
pub(super) fn touches(landing: &Landing, p: Vec2) -> bool {
    let reach = 2.0 * WALL as f32;
    landing.car.contains(p)
        || landing.car.edges().distance_within(p, reach) < reach
        || is_at_door(landing, p)
}

/// Whether a point lies on the sill of a car's door, or on one of its posts.
pub(super) fn is_at_door(landing: &Landing, p: Vec2) -> bool {
    landing.door.nearest(p).distance(p) < (SILL + 2.0 * WALL) as f32
}
