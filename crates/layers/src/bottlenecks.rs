//! Finds bottlenecks, after Banerjee, Abukmail and Kraemer (2009), section 6.1, and measures them
//! on the exact outline.

use crate::gaps::narrowest_from;
use crate::grid::AROUND;
use crate::outline::Corner;
use crate::{Cell, Field, Rect, Segment, Terrain, Vec2};
use rayon::prelude::*;
use std::collections::HashSet;

/// Nothing wider counts as a bottleneck, in metres.
const WIDEST: f32 = 5.0;
/// The way must widen by this factor on one side. Round a plain corner it widens by 1.17.
const WIDENING: f32 = 1.3;
/// Narrowings whose middles are nearer than this, and in sight of each other, are one.
const SAME: f32 = 1.2;

/// The lines across the narrowings that some field funnels through.
pub fn find_bottlenecks(terrain: &Terrain, fields: &[&Field]) -> Vec<Segment> {
    let corners = distinct_corners(terrain);
    let reach = (2.5 * terrain.grid.cell()).max(0.8);
    let found = corners.par_iter().filter_map(|corner| {
        let line = narrowest_from(&terrain.outline, corner, WIDEST)?;
        let through = line.along().unit_or(Vec2::ZERO).left();
        let funnels = |field: &&Field| {
            field.heading_at(terrain, line.middle()).reaches_goal()
                && !field.barriers.block(
                    line.middle() - through * 0.01,
                    line.middle() + through * 0.01,
                )
                && field
                    .heading_at(terrain, line.middle())
                    .direction()
                    .is_none_or(|way| way.dot(through).abs() > 0.3)
                && terrain
                    .grid
                    .cells_in(Rect::around(corner.at, reach))
                    .any(|cell| is_funnel(terrain, field, cell))
        };
        ([through, -through]
            .into_iter()
            .any(|way| widens(terrain, line, way))
            && fields.iter().any(funnels))
        .then_some(line)
    });
    let mut lines: Vec<Segment> = found.collect();
    lines.sort_by(|a, b| a.along().length().total_cmp(&b.along().length()));
    merge(terrain, &lines)
}

/// The jutting corners. A wall traced from pixels has one at every step; one in each patch will do.
pub(crate) fn distinct_corners(terrain: &Terrain) -> Vec<Corner> {
    let mut patches = HashSet::new();
    let patch = |p: Vec2, turn: Vec2| {
        [p.x * 4.0, p.y * 4.0, turn.x.signum(), turn.y.signum()].map(|value| value as i32)
    };
    terrain
        .outline
        .jutting_corners()
        .filter(|c| patches.insert(patch(c.at, c.inward - c.onward)))
        .collect()
}

/// The paper's equation 5: more cells lead into this one than into the one that it leads to.
fn is_funnel(terrain: &Terrain, field: &Field, cell: Cell) -> bool {
    let next = |cell: Cell| {
        let way = field.heading_of(terrain.grid.index(cell)).direction()? * 1.307;
        Some((cell.0 + way.x.round() as i32, cell.1 + way.y.round() as i32))
    };
    let inflow = |cell: Cell| {
        AROUND
            .iter()
            .filter(|(x, y)| next((cell.0 + x, cell.1 + y)) == Some(cell))
            .count()
    };
    next(cell).is_some_and(|onward| inflow(cell) > inflow(onward))
}

/// Whether the floor opens out on one side of a line.
pub(crate) fn widens(terrain: &Terrain, line: Segment, way: Vec2) -> bool {
    let middle = line.middle();
    let half = line.along().length() / 2.0;
    let run = terrain.walls().free_run(middle, way, 1.0 + 2.0 * half);
    (1..=(run * 5.0) as u32).any(|step| {
        terrain
            .walls()
            .distance_within(middle + way * (step as f32 * 0.2), 2.0 * half)
            >= WIDENING * half
    })
}

/// Narrowings that count as one.
struct Cluster {
    narrowest: Segment,
    /// Of those about as narrow: the sum of their offsets from it, and their number.
    offsets: Vec2,
    count: f32,
}

/// Replaces near lines, given narrowest first, by one at the centroid of those about as narrow as
/// the first.
fn merge(terrain: &Terrain, lines: &[Segment]) -> Vec<Segment> {
    let mut clusters: Vec<Cluster> = Vec::new();
    for &line in lines {
        let middle = line.middle();
        let width = line.along().length();
        let is_near = |first: Segment| {
            first.middle().distance(middle) < SAME.max(0.6 * width)
                && terrain.in_sight(first.middle(), middle)
        };
        let Some(cluster) = clusters
            .iter_mut()
            .find(|cluster| is_near(cluster.narrowest))
        else {
            clusters.push(Cluster {
                narrowest: line,
                offsets: Vec2::ZERO,
                count: 1.0,
            });
            continue;
        };
        let first = cluster.narrowest;
        if width < first.along().length() + 1e-3 && line.along().cross(first.along()).abs() < 1e-2 {
            cluster.offsets += middle - first.middle();
            cluster.count += 1.0;
        }
    }
    let centred = |cluster: Cluster| {
        let shift = cluster.offsets * (1.0 / cluster.count);
        Segment::new(cluster.narrowest.a + shift, cluster.narrowest.b + shift)
    };
    clusters.into_iter().map(centred).collect()
}
