//! Estimates how often edges cross. A Boolean operation needs memory for every crossing, and a few thousand edges
//! can have many millions.

use crate::limits;
use i_overlay::i_float::int::point::IntPoint;

type Corner = IntPoint<i64>;

/// Whether the edges of these rings cross more often than a region may have corners, judged by a sample of pairs.
pub(crate) fn are_too_many<'a>(rings: impl Iterator<Item = &'a Vec<Corner>> + Clone) -> bool {
    let count: usize = rings.clone().map(Vec::len).sum();
    let pairs = (count as f64).powi(2) / 2.0;
    if pairs <= limits::VERTICES as f64 {
        return false;
    }
    let edges: Vec<_> = rings
        .flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)))
        .collect();
    // Enough to find a hundred crossings at the limit, unless that is much more than the operation's own work.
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

fn cross(first: (&Corner, &Corner), second: (&Corner, &Corner)) -> bool {
    let side = |(a, b): (&Corner, &Corner), p: &Corner| {
        (i128::from(b.x - a.x) * i128::from(p.y - a.y)
            - i128::from(b.y - a.y) * i128::from(p.x - a.x))
        .signum()
    };
    side(first, second.0) * side(first, second.1) < 0
        && side(second, first.0) * side(second, first.1) < 0
}
