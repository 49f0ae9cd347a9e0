//! The floor that each person has to themselves.
//!
//! It is their Voronoi cell: the floor that they can see, and that is nearer to them than to anyone
//! else in sight. So it is as exact beside a wall or in a row of seats as in the open, and nobody
//! counts through a wall. The cell is measured along rays from the person.

use rayon::prelude::*;
use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;
use throng_layers::{Rect, Segment, Terrain, Vec2};

/// No cell reaches further than this, in metres.
pub(crate) const REACH: f32 = 1.5;
/// In a dense crowd, those within this many metres settle a cell.
const CLOSE: f32 = 1.0;
/// With so many, the area of a rectangle comes out within 1%.
const RAYS: usize = 40;
/// People for one task.
const BATCH: usize = 512;

struct Rays {
    x: [f32; RAYS],
    y: [f32; RAYS],
}

/// None lies along an axis, where it would graze the walls of most buildings.
static DIRECTIONS: LazyLock<Rays> = LazyLock::new(|| {
    let direction = |ray: usize| Vec2::from_angle((ray as f32 + 0.5) * TAU / RAYS as f32);
    Rays {
        x: std::array::from_fn(|ray| direction(ray).x),
        y: std::array::from_fn(|ray| direction(ray).y),
    }
});

/// These two compile to one vector instruction each, which `f32::min` and `f32::max` do not.
#[inline]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

impl Rays {
    /// How far a vector goes along one ray.
    #[inline]
    fn along(&self, ray: usize, vector: Vec2) -> f32 {
        self.x[ray] * vector.x + self.y[ray] * vector.y
    }
}

/// For each ray, one over its length. In that form a straight edge is a dot product.
struct Cell([f32; RAYS]);

impl Cell {
    /// The ends of the wall are counted from the person.
    #[inline(never)]
    fn cut_by_wall(&mut self, rays: &Rays, a: Vec2, b: Vec2) {
        let (a, b) = if a.cross(b) < 0.0 { (b, a) } else { (a, b) };
        let normal = (a - b).left() * (1.0 / a.cross(b).max(1e-6));
        // Both are huge along a ray between the ends, and one is negative along any other.
        let past_a = a.left() * 1e9;
        let short_of_b = b.left() * -1e9;
        for ray in 0..RAYS {
            let gate = lesser(rays.along(ray, past_a), rays.along(ray, short_of_b)) + 1e3;
            self.0[ray] = greater(lesser(rays.along(ray, normal), gate), self.0[ray]);
        }
    }

    /// Whether the edge with this normal would shorten any ray.
    #[inline(never)]
    fn is_cut_by(&self, rays: &Rays, normal: Vec2) -> bool {
        let is_cut = |ray: usize| rays.along(ray, normal) > self.0[ray];
        (0..RAYS).fold(false, |any, ray| any | is_cut(ray))
    }

    #[inline(never)]
    fn cut_by(&mut self, rays: &Rays, normal: Vec2) {
        for ray in 0..RAYS {
            self.0[ray] = greater(rays.along(ray, normal), self.0[ray]);
        }
    }

    /// Folds the rays four abreast.
    #[inline]
    fn fold(&self, first: f32, step: impl Fn(f32, f32) -> f32) -> [f32; 4] {
        let mut lanes = [first; 4];
        for four in self.0.as_chunks::<4>().0 {
            lanes = std::array::from_fn(|lane| step(lanes[lane], four[lane]));
        }
        lanes
    }

    fn longest_ray(&self) -> f32 {
        1.0 / self
            .fold(f32::MAX, lesser)
            .into_iter()
            .fold(f32::MAX, lesser)
    }

    fn area(&self) -> f32 {
        let squares = self.fold(0.0, |sum, inverse| sum + 1.0 / (inverse * inverse));
        squares.iter().sum::<f32>() * PI / RAYS as f32
    }
}

/// The order in which [`areas`] takes people: in strips of a metre, and from west to east in each.
pub(super) fn order(p: Vec2) -> u64 {
    (strip(p.y) as u64) << 32 | u64::from(p.x.max(0.0).to_bits())
}

fn strip(y: f32) -> usize {
    y as u32 as usize
}

/// Everyone on one map at one moment.
struct Strips<'a> {
    points: &'a [Vec2],
    /// Where each strip starts among the points, and where the last one ends.
    starts: Vec<usize>,
}

impl<'a> Strips<'a> {
    fn new(points: &'a [Vec2]) -> Self {
        let mut starts = Vec::new();
        for (index, p) in points.iter().enumerate() {
            starts.resize(starts.len().max(strip(p.y) + 1), index);
        }
        starts.push(points.len());
        Strips { points, starts }
    }

    /// Visits those who are further from `p` than `inner`, and no further than `outer`.
    #[inline]
    fn each_between(&self, p: Vec2, inner: f32, outer: f32, mut visit: impl FnMut(Vec2)) {
        let last = strip(p.y + outer).min(self.starts.len() - 2);
        for number in strip(p.y - outer)..last + 1 {
            let points = &self.points[self.starts[number]..self.starts[number + 1]];
            let first = points.partition_point(|other| other.x < p.x - outer);
            for &other in points[first..].iter().take_while(|q| q.x <= p.x + outer) {
                let squared = (other - p).length_squared();
                if squared > inner * inner && squared <= outer * outer {
                    visit(other);
                }
            }
        }
    }
}

/// Buffers that one person after another uses.
#[derive(Default)]
struct Walls {
    numbers: Vec<u32>,
    near: Vec<Segment>,
}

fn area_at(terrain: &Terrain, strips: &Strips, walls: &mut Walls, p: Vec2) -> f32 {
    let rays = &*DIRECTIONS;
    let clear = terrain.clear_for(p);
    let mut cell = Cell([1.0 / REACH; RAYS]);
    walls.near.clear();
    if clear < REACH {
        let all = terrain.walls();
        all.gather(Rect::around(p, REACH), &mut walls.numbers);
        for wall in walls.numbers.iter().map(|&each| all.all()[each as usize]) {
            if (wall.nearest(p) - p).length_squared() < REACH * REACH {
                cell.cut_by_wall(rays, wall.a - p, wall.b - p);
                walls.near.push(wall);
            }
        }
    }
    let is_in_sight = |other: Vec2| match p.distance(other) {
        ..REACH => !(walls.near.iter()).any(|wall| wall.meets(Segment::new(p, other))),
        _ => !terrain.walls().block(p, other),
    };
    let share_with = |cell: &mut Cell, other: Vec2| {
        let squared = (other - p).length_squared();
        // Of the line halfway between the two.
        let normal = (other - p) * (2.0 / squared);
        let is_in_the_open = clear > 0.0 && squared < clear * clear;
        if is_in_the_open || (cell.is_cut_by(rays, normal) && is_in_sight(other)) {
            cell.cut_by(rays, normal);
        }
    };
    strips.each_between(p, 1e-3, CLOSE, |other| share_with(&mut cell, other));
    // Nobody further off than this can take anything from the cell.
    let furthest = 2.0 * cell.longest_ray();
    if furthest > CLOSE {
        strips.each_between(p, CLOSE, furthest, |other| share_with(&mut cell, other));
    }
    cell.area()
}

/// The square metres of each person's cell. The points must be in their [`order`].
pub(super) fn areas(terrain: &Terrain, points: &[Vec2]) -> Vec<f32> {
    let strips = Strips::new(points);
    let area = |walls: &mut Walls, &p: &Vec2| area_at(terrain, &strips, walls, p);
    if points.len() < 2 * BATCH {
        let mut walls = Walls::default();
        return points.iter().map(|p| area(&mut walls, p)).collect();
    }
    let points = points.par_iter().with_min_len(BATCH);
    points.map_init(Walls::default, area).collect()
}
