//! Finds where the way to a goal is cut.

use crate::{Field, Links, Segment, Segments, Stencil, Terrain, Vec2};
use std::collections::VecDeque;

/// No thicker wall is looked through, in metres.
const THICKEST: f32 = 100.0;

#[derive(Clone, Copy, Debug)]
pub enum Cut {
    /// The line across a gap that is too narrow.
    Gap(Segment),
    /// The shortest way through the walls.
    Wall(Segment),
}

/// What keeps someone at `start` from the part of this map that the field reaches. None if it
/// reaches none near.
pub fn find_cut(terrain: &Terrain, field: &Field, stencil: Stencil, start: Vec2) -> Option<Cut> {
    const UNSEEN: u8 = 8;
    let grid = &terrain.grid;
    let links = Links::new(terrain, Vec::new(), stencil);
    let centre = |index: usize| grid.centre(grid.cell_of(index));
    let first = Some(grid.index_at(start)).filter(|&index| terrain.clearance[index] > 0)?;
    // For each cell, the way back. The search takes no notice of narrow gaps.
    let mut back = vec![UNSEEN; grid.layer_len()];
    let mut pending = VecDeque::from([first]);
    let mut rim = Vec::new();
    back[first] = 0;
    while let Some(index) = pending.pop_front() {
        if field.distance_of(index).is_some() {
            let cells = std::iter::successors(Some(index), |&at| {
                (at != first).then(|| grid.around(at)[usize::from(back[at])])
            });
            let way: Vec<Vec2> = cells.map(centre).collect();
            let gaps = way
                .windows(2)
                .filter_map(|hop| field.barriers.first_met(Segment::new(hop[0], hop[1])));
            return gaps
                .map(|gap| field.barriers.all()[gap])
                .min_by(|a, b| a.along().length().total_cmp(&b.along().length()))
                .map(Cut::Gap);
        }
        rim.extend((links.open[index] != u8::MAX).then(|| centre(index)));
        for (way, other) in grid.around(index).into_iter().enumerate() {
            if links.open[index] >> way & 1 == 1 && back[other] == UNSEEN {
                back[other] = (way as u8 + 4) % 8;
                pending.push_back(other);
            }
        }
    }
    let reached = (grid.first_index()..grid.layer_len())
        .filter(|&index| links.open[index] != u8::MAX && field.distance_of(index).is_some());
    let reached = Segments::new(
        reached
            .map(|index| Segment::new(centre(index), centre(index)))
            .collect(),
    );
    // The rim comes in the order of the search, so of walls equally thin the nearest to the start
    // wins.
    let mut best: Option<Segment> = None;
    for p in rim {
        let range = best.map_or(THICKEST, |line| line.along().length() - 0.2 * grid.cell());
        best = reached
            .nearest_where(p, range.max(0.0), |_| true)
            .map(|q| Segment::new(p, q))
            .or(best);
    }
    let line = best?;
    let walls = terrain.walls();
    let way = line.along().unit_or(Vec2::ZERO);
    let length = line.along().length();
    let [near, far] = [
        walls.free_run(line.a, way, length),
        walls.free_run(line.b, -way, length),
    ];
    Some(Cut::Wall(if near + far <= length {
        Segment::new(line.a + way * near, line.b - way * far)
    } else {
        line
    }))
}
