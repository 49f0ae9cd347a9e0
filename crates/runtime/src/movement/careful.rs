//! The way on for a body that has run into a wall.
//!
//! A cell's heading holds for a point at its centre. From the cell's edge, or for a body nearly as wide as the door, it
//! may lead into a jamb. This is slower, and goes by the exact walls.

use crate::body::Body;
use crate::clock::Clock;
use crate::random::mix;
use throng_layers::{Field, Rect, Segment, Terrain, Vec2};

/// Toward the best cell in sight, passing each corner on the way at a body's distance.
#[cold]
pub(super) fn direction(
    terrain: &Terrain,
    field: &Field,
    body: &Body,
    clock: Clock,
) -> Option<Vec2> {
    let (grid, p) = (&terrain.grid, body.position);
    let reach = (2.5 * grid.cell()).max(2.5 * body.radius);
    // Coarse strides keep the number of sight lines small on a fine grid.
    let stride = (reach / grid.cell() / 5.0).ceil() as i32;
    let mood = mix(body.salt.into(), clock.time() as u64);
    let mut best = (f32::INFINITY, None);
    for cell in grid
        .cells_in(Rect::around(p, reach))
        .filter(|cell| cell.0 % stride == 0 && cell.1 % stride == 0)
    {
        let (index, centre) = (grid.index(cell), grid.centre(cell));
        let Some(distance) = field.distance_of(index) else {
            continue;
        };
        // The way there counts less, so that of two cells on one path the further wins. One under the body is no aim.
        let cramped = (body.radius - terrain.clearance_of(index)).max(0.0);
        // A little noise, new each second, gets a body out of any trap that the grid still sets.
        let noise = (mix(mood, index as u64) >> 56) as f32 / 255.0 * grid.cell();
        let score = distance + 0.5 * centre.distance(p) + cramped + noise;
        if score < best.0
            && centre.distance(p) > 1.3 * body.radius
            && !terrain.walls().block(p, centre)
            && !field.barriers.block(p, centre)
        {
            best = (score, Some(centre));
        }
    }
    let way = Segment::new(p, best.1?);
    let ahead = way.along().unit_or(body.facing);

    let corners = terrain
        .walls()
        .near(way.bounds().grown(body.radius))
        .map(|wall| wall.a);
    let in_the_way = corners.filter(|&corner| {
        (corner - p).dot(ahead) > 0.0 && way.nearest(corner).distance(corner) < body.radius
    });
    let Some(corner) = in_the_way.min_by(|a, b| a.distance(p).total_cmp(&b.distance(p))) else {
        return Some(ahead);
    };
    // The tangent to the circle round that corner, on the side where the line of sight passes it.
    let toward = (corner - p).unit_or(ahead);
    let sine = ((body.radius + 0.005) / corner.distance(p)).min(1.0);
    Some(toward * (1.0 - sine * sine).sqrt() + toward.left() * sine.copysign(toward.cross(ahead)))
}
