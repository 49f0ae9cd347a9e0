//! Something that may differ among the people of one spawn.

use crate::value::Weighted;
use throng_bundle::{Pick, Share};

pub(super) enum Spread<T> {
    Shares(Vec<Weighted<T>>),
    /// One for each row of the spawn's file.
    Rows(Vec<T>),
}

impl<T: Copy + PartialEq> Spread<T> {
    pub(super) fn one(option: T) -> Self {
        Spread::Shares(vec![Weighted { option, share: 1.0 }])
    }

    /// What the person at one of the spawn's points may get.
    pub(super) fn at(&self, point: usize) -> Vec<T> {
        match self {
            Spread::Shares(shares) => shares.iter().map(|each| each.option).collect(),
            Spread::Rows(rows) => vec![rows[point]],
        }
    }

    pub(super) fn first(&self) -> T {
        self.at(0)[0]
    }

    pub(super) fn is_varied(&self) -> bool {
        match self {
            Spread::Shares(shares) => shares.len() > 1,
            Spread::Rows(rows) => rows.iter().any(|row| *row != rows[0]),
        }
    }

    /// As the bundle holds it, with quotas for `count` arrivals. None if all get the same.
    pub(super) fn pick<U>(&self, count: u32, convert: impl Fn(T) -> U) -> Option<Pick<U>> {
        self.is_varied().then(|| match self {
            Spread::Rows(rows) => Pick::Listed(rows.iter().copied().map(convert).collect()),
            Spread::Shares(shares) => {
                let chances: Vec<f64> = shares.iter().map(|each| each.share).collect();
                let share = |(each, quota): (&Weighted<T>, u32)| Share {
                    option: convert(each.option),
                    chance: each.share,
                    quota,
                };
                Pick::Shares(
                    shares
                        .iter()
                        .zip(quotas(&chances, count))
                        .map(share)
                        .collect(),
                )
            }
        })
    }
}

/// Shares out a count by the largest remainders.
fn quotas(shares: &[f64], count: u32) -> Vec<u32> {
    let exact: Vec<f64> = shares
        .iter()
        .map(|share| share * f64::from(count))
        .collect();
    let mut quotas: Vec<u32> = exact.iter().map(|&exact| exact as u32).collect();
    let mut order: Vec<usize> = (0..shares.len()).collect();
    order.sort_by(|&a, &b| exact[b].fract().total_cmp(&exact[a].fract()));
    let left = count.saturating_sub(quotas.iter().sum());
    for option in order.into_iter().take(left as usize) {
        quotas[option] += 1;
    }
    quotas
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_rounding_leaves_goes_to_the_largest_remainders() {
        assert_eq!(quotas(&[0.97, 0.03], 100), [97, 3]);
        assert_eq!(quotas(&[0.46, 0.27, 0.27], 10), [4, 3, 3]);
        assert_eq!(quotas(&[0.5, 0.5], 0), [0, 0]);
    }
}
