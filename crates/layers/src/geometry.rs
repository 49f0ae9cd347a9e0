//! Points, segments and rectangles.

use serde::{Deserialize, Serialize};
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

/// A point or a direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vec2 {
    pub x: f32,
    pub y: f32,
}

impl Vec2 {
    pub const ZERO: Vec2 = Vec2::new(0.0, 0.0);

    #[inline]
    pub const fn new(x: f32, y: f32) -> Self {
        Vec2 { x, y }
    }

    /// The unit vector at `angle` radians anticlockwise from the x axis, the same on every
    /// platform.
    pub fn from_angle(angle: f32) -> Self {
        Vec2::new(libm::cosf(angle), libm::sinf(angle))
    }

    #[inline]
    pub fn dot(self, other: Vec2) -> f32 {
        self.x * other.x + self.y * other.y
    }

    /// Positive when `other` points to the left of `self`.
    #[inline]
    pub fn cross(self, other: Vec2) -> f32 {
        self.x * other.y - self.y * other.x
    }

    #[inline]
    pub fn length_squared(self) -> f32 {
        self.dot(self)
    }

    #[inline]
    pub fn length(self) -> f32 {
        self.length_squared().sqrt()
    }

    #[inline]
    pub fn distance(self, other: Vec2) -> f32 {
        (self - other).length()
    }

    /// A quarter turn anticlockwise.
    #[inline]
    pub fn left(self) -> Vec2 {
        Vec2::new(-self.y, self.x)
    }

    /// Turned anticlockwise by `angle` radians.
    pub fn turned(self, angle: f32) -> Vec2 {
        let turn = Vec2::from_angle(angle);
        self * turn.x + self.left() * turn.y
    }

    /// The unit vector along `self`, or `fallback` when it is too short to have a direction.
    #[inline]
    pub fn unit_or(self, fallback: Vec2) -> Vec2 {
        let length = self.length();
        if length > 1e-6 {
            self * (1.0 / length)
        } else {
            fallback
        }
    }

    pub fn is_finite(self) -> bool {
        self.x.is_finite() && self.y.is_finite()
    }
}

impl Add for Vec2 {
    type Output = Vec2;
    #[inline]
    fn add(self, other: Vec2) -> Vec2 {
        Vec2::new(self.x + other.x, self.y + other.y)
    }
}

impl AddAssign for Vec2 {
    #[inline]
    fn add_assign(&mut self, other: Vec2) {
        *self = *self + other;
    }
}

impl Sub for Vec2 {
    type Output = Vec2;
    #[inline]
    fn sub(self, other: Vec2) -> Vec2 {
        Vec2::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f32> for Vec2 {
    type Output = Vec2;
    #[inline]
    fn mul(self, factor: f32) -> Vec2 {
        Vec2::new(self.x * factor, self.y * factor)
    }
}

impl Neg for Vec2 {
    type Output = Vec2;
    #[inline]
    fn neg(self) -> Vec2 {
        Vec2::new(-self.x, -self.y)
    }
}

/// An axis-aligned rectangle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub min: Vec2,
    pub max: Vec2,
}

impl Rect {
    /// The square that reaches `range` from `centre`.
    #[inline]
    pub fn around(centre: Vec2, range: f32) -> Rect {
        Rect {
            min: centre,
            max: centre,
        }
        .grown(range)
    }

    /// The smallest rectangle that holds the points; a point at the origin if there are none.
    #[inline]
    pub fn holding(points: impl IntoIterator<Item = Vec2>) -> Rect {
        let mut points = points.into_iter();
        let first = points.next().unwrap_or_default();
        points.fold(
            Rect {
                min: first,
                max: first,
            },
            |rect, p| Rect {
                min: Vec2::new(rect.min.x.min(p.x), rect.min.y.min(p.y)),
                max: Vec2::new(rect.max.x.max(p.x), rect.max.y.max(p.y)),
            },
        )
    }

    #[inline]
    pub fn grown(self, margin: f32) -> Rect {
        let margin = Vec2::new(margin, margin);
        Rect {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    #[inline]
    pub fn size(self) -> Vec2 {
        self.max - self.min
    }

    #[inline]
    pub fn contains(self, p: Vec2) -> bool {
        self.overlaps(Rect { min: p, max: p })
    }

    #[inline]
    pub fn overlaps(self, other: Rect) -> bool {
        self.min.x <= other.max.x
            && other.min.x <= self.max.x
            && self.min.y <= other.max.y
            && other.min.y <= self.max.y
    }
}

/// A straight piece of wall, or any other line between two points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Segment {
    pub a: Vec2,
    pub b: Vec2,
}

impl Segment {
    #[inline]
    pub fn new(a: Vec2, b: Vec2) -> Self {
        Segment { a, b }
    }

    #[inline]
    pub fn along(self) -> Vec2 {
        self.b - self.a
    }

    #[inline]
    pub fn middle(self) -> Vec2 {
        (self.a + self.b) * 0.5
    }

    #[inline]
    pub fn bounds(self) -> Rect {
        Rect::holding([self.a, self.b])
    }

    /// The point of the segment nearest to `p`.
    #[inline]
    pub fn nearest(self, p: Vec2) -> Vec2 {
        let along = self.along();
        let t = (p - self.a).dot(along) / along.length_squared().max(1e-20);
        if t >= 1.0 {
            self.b
        } else {
            self.a + along * t.max(0.0)
        }
    }

    pub fn distance_to(self, other: Segment) -> f32 {
        let from_ends = |a: Segment, b: Segment| {
            a.nearest(b.a)
                .distance(b.a)
                .min(a.nearest(b.b).distance(b.b))
        };
        if self.meets(other) {
            0.0
        } else {
            from_ends(self, other).min(from_ends(other, self))
        }
    }

    /// Positive when `p` lies to the left. In `f64`, where the products are exact enough to trust
    /// the sign.
    #[inline]
    pub fn side(self, p: Vec2) -> f64 {
        let ax = f64::from(self.a.x);
        let ay = f64::from(self.a.y);
        (f64::from(self.b.x) - ax) * (f64::from(p.y) - ay)
            - (f64::from(self.b.y) - ay) * (f64::from(p.x) - ax)
    }

    /// Whether the two segments share a point. Touching counts.
    #[inline]
    pub fn meets(self, other: Segment) -> bool {
        self.side(other.a) * self.side(other.b) <= 0.0
            && other.side(self.a) * other.side(self.b) <= 0.0
            && self.bounds().overlaps(other.bounds())
    }

    /// Where the segment crosses the horizontal line at `y`. Its lower end counts and its upper end
    /// does not, so that a ring is crossed an even number of times.
    #[inline]
    pub(crate) fn x_at(self, y: f32) -> Option<f32> {
        ((self.a.y <= y) != (self.b.y <= y))
            .then(|| self.a.x + (self.b.x - self.a.x) * ((y - self.a.y) / (self.b.y - self.a.y)))
    }
}
