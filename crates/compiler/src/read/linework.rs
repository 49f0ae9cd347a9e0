//! Makes regions of a drawing's lines: what they enclose, or the lines themselves as walls.

use super::Fault;
use crate::region::{Point, Region, describe};
use std::collections::HashMap;

/// Two ends nearer than this meet, in metres.
const SNAP: f64 = 0.005;

fn meet(a: Point, b: Point) -> bool {
    libm::hypot(a[0] - b[0], a[1] - b[1]) <= SNAP
}

/// Each piece as a band, longer by half its thickness at both ends so that corners are closed.
pub(crate) fn walls(chains: &[Vec<Point>], thickness: f64) -> Region {
    let pieces = chains
        .iter()
        .flat_map(|chain| chain.windows(2))
        .filter(|piece| piece[0] != piece[1]);
    Region::from_overlapping_rings(pieces.map(|piece| {
        let [ax, ay] = piece[0];
        let [bx, by] = piece[1];
        let scale = thickness / 2.0 / libm::hypot(bx - ax, by - ay);
        let x = (bx - ax) * scale;
        let y = (by - ay) * scale;
        vec![
            [ax - x + y, ay - y - x],
            [bx + x + y, by + y - x],
            [bx + x - y, by + y + x],
            [ax - x - y, ay - y + x],
        ]
    }))
}

/// All that the closed outlines enclose. One that lies wholly in another is a hole in it; two that
/// only overlap are united. Also gives the loose end of a line that closes nothing.
pub(crate) fn enclosed(chains: Vec<Vec<Point>>) -> Result<(Region, Option<Point>), Fault> {
    let (rings, loose) = join(chains);
    let mut shapes: Vec<Region> = rings
        .iter()
        .map(|ring| Region::polygon(ring).0)
        .filter(|shape| !shape.is_empty())
        .collect();
    if shapes.is_empty() {
        let end = loose.map_or(String::new(), |p| {
            format!("; one ends loose at {}", describe(p))
        });
        return Err(Fault::new(
            format!("its lines enclose nothing{end}"),
            "close the outline; or, if these lines are walls, add `thickness: 10 cm`",
        ));
    }
    shapes.sort_by_cached_key(|shape| {
        (
            std::cmp::Reverse((shape.area() * 1e6) as u64),
            shape.bounds().map(|(min, _)| min.map(f64::to_bits)),
        )
    });
    shapes.dedup_by(|a, b| a.bounds() == b.bounds() && a.minus(&[b]).area() < 1e-6);
    // Each is looked for only within those that the one round it holds.
    let mut inner: Vec<Vec<usize>> = vec![Vec::new(); shapes.len() + 1];
    let bounds: Vec<_> = shapes
        .iter()
        .map(|shape| shape.bounds().unwrap_or_default())
        .collect();
    let mut levels: Vec<Vec<&Region>> = Vec::new();
    for (index, shape) in shapes.iter().enumerate() {
        let (min, max) = bounds[index];
        let holds = |&&other: &&usize| {
            (0..2).all(|axis| {
                bounds[other].0[axis] <= min[axis] && max[axis] <= bounds[other].1[axis]
            }) && shapes[other].holds(shape)
        };
        let chain: Vec<usize> = std::iter::successors(Some(shapes.len()), |&at| {
            inner[at].iter().take(MOST_HOLDERS).find(holds).copied()
        })
        .take(MOST_LEVELS)
        .collect();
        inner[chain[chain.len() - 1]].push(index);
        levels.resize(levels.len().max(chain.len()), Vec::new());
        levels[chain.len() - 1].push(shape);
    }
    let region = levels
        .iter()
        .rev()
        .fold(Region::default(), |within, level| {
            Region::union(level).minus(&[&within])
        });
    Ok((region, loose))
}

/// Bounds on the work of nesting: only the largest outlines of a level are tried as holders, down
/// to so many levels.
const MOST_HOLDERS: usize = 2000;
const MOST_LEVELS: usize = 16;

/// Joins chains end to end into rings.
fn join(chains: Vec<Vec<Point>>) -> (Vec<Vec<Point>>, Option<Point>) {
    let is_ring = |chain: &Vec<Point>| chain.len() > 3 && meet(chain[0], chain[chain.len() - 1]);
    let (mut rings, mut open): (Vec<_>, Vec<_>) = chains.into_iter().partition(is_ring);
    // A line that is drawn twice would lead straight back.
    let mut seen = std::collections::HashSet::new();
    open.retain(|chain| {
        let mut marks = [
            chain[0],
            chain[(chain.len() - 1) / 2],
            chain[chain.len() / 2],
            chain[chain.len() - 1],
        ]
        .map(|p| p.map(|value| (value * 1e4).round() as i64));
        marks.sort_unstable();
        marks[0] != marks[3] && seen.insert(marks)
    });
    let cell = |p: Point| p.map(|value| (value / SNAP).floor() as i64);
    let mut ends: HashMap<[i64; 2], Vec<usize>> = HashMap::new();
    for (index, chain) in open.iter().enumerate() {
        [chain[0], chain[chain.len() - 1]]
            .into_iter()
            .for_each(|end| ends.entry(cell(end)).or_default().push(index));
    }
    let mut loose = None;
    for first in 0..open.len() {
        let mut chain = std::mem::take(&mut open[first]);
        while let Some(&end) = chain.last().filter(|_| !is_ring(&chain)) {
            let [x, y] = cell(end);
            let near = (0..9)
                .filter_map(|way| ends.get(&[x + way % 3 - 1, y + way / 3 - 1]))
                .flat_map(|near| near.iter().take(64));
            let touches = |&index: &usize| {
                [open[index].first(), open[index].last()]
                    .into_iter()
                    .flatten()
                    .any(|&other| meet(other, end))
            };
            let Some(next) = near.copied().find(touches) else {
                loose = loose.or(Some(end));
                break;
            };
            let mut next = std::mem::take(&mut open[next]);
            if !meet(next[0], end) {
                next.reverse();
            }
            chain.extend(&next[1..]);
        }
        rings.extend(Some(chain).filter(is_ring));
    }
    (rings, loose)
}
