//! Estimates from a sample of runs, with their 95% confidence intervals.
//!
//! A run that hit the time limit is *censored*: its time is known only to be more than that limit.

use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, StudentsT};

/// The normal quantiles of 0.975 and 0.95.
const Z: f64 = 1.959_964;
const Z_95: f64 = 1.644_854;
/// There are enough seeds for a mean when its interval reaches no further than this share of it.
pub(super) const PRECISION: f64 = 0.02;
/// From so many runs on, the greatest bounds the 95th percentile from above: 0.95 to this power is
/// under 0.025.
pub(super) const SEEDS_FOR_TAIL: usize = 72;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Estimate {
    pub value: f64,
    /// The truth is more than `value`, by an amount that censored runs hide.
    pub is_floor: bool,
    /// An upper end that is not known is infinite.
    pub interval: Option<[f64; 2]>,
    /// The upper end takes the tail to be normal.
    pub assumes_normal: bool,
}

impl Estimate {
    fn exact(value: f64, interval: Option<[f64; 2]>) -> Estimate {
        Estimate {
            value,
            is_floor: false,
            interval,
            assumes_normal: false,
        }
    }
}

/// One run's value of a figure.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Observation {
    pub value: f64,
    pub is_censored: bool,
}

pub(super) struct Sample {
    /// Ascending, with the limits of the censored last.
    pub values: Vec<f64>,
    pub censored: usize,
}

impl Sample {
    /// None if there are no observations.
    pub(super) fn new(values: impl Iterator<Item = Observation>) -> Option<Sample> {
        let mut values: Vec<_> = values.collect();
        values.sort_by(|a, b| {
            a.is_censored
                .cmp(&b.is_censored)
                .then(a.value.total_cmp(&b.value))
        });
        let censored = values.iter().filter(|each| each.is_censored).count();
        (!values.is_empty()).then(|| Sample {
            values: values.into_iter().map(|each| each.value).collect(),
            censored,
        })
    }

    fn count(&self) -> f64 {
        self.values.len() as f64
    }

    /// The mean and the standard deviation.
    fn moments(&self) -> (f64, f64) {
        let mean = self.values.iter().sum::<f64>() / self.count();
        let squares: f64 = self.values.iter().map(|value| (value - mean).powi(2)).sum();
        (mean, (squares / (self.count() - 1.0)).sqrt())
    }

    /// By Student's t.
    pub(super) fn mean(&self) -> Estimate {
        let (mean, deviation) = self.moments();
        let student = StudentsT::new(0.0, 1.0, self.count() - 1.0)
            .ok()
            .filter(|_| self.censored == 0);
        let half =
            student.map(|student| student.inverse_cdf(0.975) * deviation / self.count().sqrt());
        Estimate {
            is_floor: self.censored > 0,
            ..Estimate::exact(mean, half.map(|half| [mean - half, mean + half]))
        }
    }

    /// About how many runs would give the mean to within this share of it.
    pub(super) fn runs_for(&self, share: f64) -> Option<usize> {
        let Estimate {
            value, interval, ..
        } = self.mean();
        let half = interval?[1] - value;
        Some(if half == 0.0 {
            2
        } else {
            (self.count() * (half / (share * value)).powi(2)).ceil() as usize
        })
    }

    /// Between the two nearest runs, as NumPy and R have it. The interval's ends are runs too,
    /// picked by the binomial distribution. With too few runs for that, the upper end is Natrella's
    /// normal tolerance limit.
    pub(super) fn percentile_95(&self) -> Estimate {
        let values = &self.values;
        let known = self.values.len() - self.censored;
        let rank = 0.95 * (self.count() - 1.0);
        let below = values[rank.floor() as usize];
        let above = values[rank.ceil() as usize];
        let value = below + (above - below) * rank.fract();
        let Some(under) = Binomial::new(0.95, values.len() as u64)
            .ok()
            .filter(|_| values.len() >= 5)
        else {
            return Estimate {
                is_floor: rank.ceil() as usize >= known,
                ..Estimate::exact(value, None)
            };
        };
        let [low, high] = [0.025, 0.975].map(|level| under.inverse_cdf(level) as usize);
        let assumes_normal = high >= values.len() && self.censored == 0;
        let upper = match assumes_normal {
            true => self.tolerance_limit().max(values[known - 1]),
            false => values[..known].get(high).copied().unwrap_or(f64::INFINITY),
        };
        let is_floor = rank.ceil() as usize >= known;
        Estimate {
            value,
            is_floor,
            interval: (!is_floor).then(|| [values[low.max(1) - 1], upper]),
            assumes_normal,
        }
    }

    fn tolerance_limit(&self) -> f64 {
        let (mean, deviation) = self.moments();
        let count = self.count();
        let a = 1.0 - Z * Z / (2.0 * (count - 1.0));
        let b = Z_95 * Z_95 - Z * Z / count;
        mean + deviation * (Z_95 + (Z_95 * Z_95 - a * b).sqrt()) / a
    }
}

/// A share of successes, with Wilson's interval.
pub(super) fn share(successes: usize, count: usize) -> Estimate {
    let count = count as f64;
    let share = successes as f64 / count;
    let middle = share + Z * Z / (2.0 * count);
    let spread = Z * (share * (1.0 - share) / count + (Z / (2.0 * count)).powi(2)).sqrt();
    Estimate::exact(
        share,
        Some(
            [middle - spread, middle + spread]
                .map(|end| (end / (1.0 + Z * Z / count)).clamp(0.0, 1.0)),
        ),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(values: impl Iterator<Item = f64>, limit: f64) -> Sample {
        Sample::new(values.map(|value| Observation {
            value: value.min(limit),
            is_censored: value > limit,
        }))
        .unwrap()
    }

    fn near(found: Option<[f64; 2]>, wanted: [f64; 2]) -> bool {
        found.is_some_and(|found| (0..2).all(|end| (found[end] - wanted[end]).abs() < 1e-3))
    }

    #[test]
    fn intervals_equal_those_from_tables() {
        // The deviation of 1 to 10 is 3.0277, and t is 2.2622 at nine degrees of freedom.
        assert!(near(
            sample((1..=10).map(f64::from), 99.0).mean().interval,
            [3.3341, 7.6659]
        ));
        let tail = sample((1..=100).map(f64::from), 999.0).percentile_95();
        assert!(
            (tail.value - 95.05).abs() < 1e-9
                && tail.interval == Some([90.0, 100.0])
                && !tail.assumes_normal
        );
        assert!(
            near(share(30, 30).interval, [0.8865, 1.0])
                && near(share(5, 10).interval, [0.2366, 0.7634])
        );
        let assumes = |count| {
            sample((1..=count).map(|value| value as f64), 999.0)
                .percentile_95()
                .assumes_normal
        };
        assert!(assumes(SEEDS_FOR_TAIL - 1) && !assumes(SEEDS_FOR_TAIL));
    }

    #[test]
    fn the_percentiles_interval_covers_the_truth() {
        let normal = statrs::distribution::Normal::standard();
        let mut state = 1u64;
        let mut draw = || {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            normal.inverse_cdf(((state >> 11) as f64 + 0.5) / (1u64 << 53) as f64)
        };
        for count in [10, 30, 200] {
            let covers = |_: &u32| {
                let [low, high] = sample((0..count).map(|_| draw()), 99.0)
                    .percentile_95()
                    .interval
                    .unwrap();
                (low..=high).contains(&Z_95)
            };
            let covered = (0..1000).filter(covers).count();
            assert!(
                (940..995).contains(&covered),
                "{covered} of 1000 with {count} runs"
            );
        }
    }

    #[test]
    fn censored_runs_make_floors_and_are_never_dropped() {
        let few = sample((1..=100).map(f64::from), 98.0);
        assert!(
            few.mean().is_floor
                && few.mean().interval.is_none()
                && (few.mean().value - 50.47).abs() < 1e-9
        );
        assert!(
            !few.percentile_95().is_floor
                && few.percentile_95().interval == Some([90.0, f64::INFINITY])
        );
        let many = sample((1..=100).map(f64::from), 80.0).percentile_95();
        assert!(many.is_floor && many.value == 80.0);
    }
}
