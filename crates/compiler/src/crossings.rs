//! Estimates how often edges cross. A Boolean operation needs memory for every crossing, and a few
//! thousand edges can have many millions.

use crate::limits;
use i_overlay::i_float::int::point::IntPoint;

type Corner = IntPoint<i64>;

#[derive(Clone, Copy)]
struct Edge<'a> {
    from: &'a Corner,
    to: &'a Corner,
}

/// Whether the edges of these rings cross more often than a region may have corners, judged by a
/// sample of pairs.
pub(crate) fn are_too_many<'a>(rings: impl Iterator<Item = &'a Vec<Corner>> + Clone) -> bool {
    let count: usize = rings.clone().map(Vec::len).sum();
    let pairs = (count as f64).powi(2) / 2.0;
    if pairs <= limits::VERTICES as f64 {
        return false;
    }
    let edges: Vec<_> = rings
        .flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)))
        .map(|(from, to)| Edge { from, to })
        .collect();
    // Enough to find a hundred crossings at the limit, unless that is much more than the
    // operation's own work.
    let trials = ((100.0 * pairs / limits::VERTICES as f64) as usize).min(4 * count);
    let mut state = 1u64;
    let mut pick = || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        edges[(state >> 32) as usize % count]
    };
    let found = (0..trials).filter(|_| cross(pick(), pick())).count();
    found > 10 && found as f64 / trials as f64 * pairs > limits::VERTICES as f64
}

impl Edge<'_> {
    /// 1 for a corner on its left, -1 for one on its right, and 0 for one on its line.
    fn side_of(self, p: &Corner) -> i128 {
        let Edge { from, to } = self;
        (i128::from(to.x - from.x) * i128::from(p.y - from.y)
            - i128::from(to.y - from.y) * i128::from(p.x - from.x))
        .signum()
    }

    /// Whether the ends of `other` lie on opposite sides of it.
    fn parts(self, other: Edge) -> bool {
        self.side_of(other.from) * self.side_of(other.to) < 0
    }
}

fn cross(first: Edge, second: Edge) -> bool {
    first.parts(second) && second.parts(first)
}
