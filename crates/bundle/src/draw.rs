//! The distributions.

use crate::validate::Range;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// The 99th percentile of the standard normal distribution.
const NORMAL_P99: f64 = 2.326_347_874_040_841;

/// A distribution. Its parameters are the operands of [`crate::Expr::Draw`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Draw {
    /// Mean and standard deviation. Values outside the cut are drawn again; an end that is not
    /// given lies three deviations from the mean.
    Normal { min: Option<f64>, max: Option<f64> },
    /// The mean and standard deviation of the values themselves, not of their logarithm.
    LogNormal { min: Option<f64>, max: Option<f64> },
    /// Least and greatest.
    Uniform,
    /// Mean.
    Exponential,
    /// Probability.
    Chance,
    /// Value and weight, in turn.
    Choice,
    /// The mean and standard deviation of the values' logarithm.
    LogNormalByLogarithm { min: Option<f64>, max: Option<f64> },
    /// The 1st and the 99th percentile, before any cut.
    LogNormalByPercentiles { min: Option<f64>, max: Option<f64> },
    /// Least, most likely and greatest.
    Triangular { min: Option<f64>, max: Option<f64> },
    /// Scale and shape.
    Weibull { min: Option<f64>, max: Option<f64> },
}

impl Draw {
    /// Whether a few of its values lie far from the rest.
    pub fn has_tails(self) -> bool {
        !matches!(
            self,
            Draw::Uniform | Draw::Chance | Draw::Choice | Draw::Triangular { .. }
        )
    }

    /// Whether it can take this many parameters.
    pub(crate) fn takes(self, count: usize) -> bool {
        match self {
            Draw::Normal { .. }
            | Draw::LogNormal { .. }
            | Draw::LogNormalByLogarithm { .. }
            | Draw::LogNormalByPercentiles { .. }
            | Draw::Weibull { .. }
            | Draw::Uniform => count == 2,
            Draw::Triangular { .. } => count == 3,
            Draw::Exponential | Draw::Chance => count == 1,
            Draw::Choice => count >= 2 && count.is_multiple_of(2),
        }
    }

    pub(crate) fn sample(self, parameters: &mut impl Parameters) -> f64 {
        match self {
            Draw::Normal { min, max } => {
                let mean = parameters.value(0);
                let deviation = parameters.value(1);
                let cut = normal_cut(mean, deviation, min, max);
                within(cut, parameters, |z| mean + deviation * z)
            }
            Draw::LogNormal { min, max } => {
                let mean = parameters.value(0);
                let deviation = parameters.value(1);
                let variance = libm::log(1.0 + (deviation / mean) * (deviation / mean));
                within(positive_cut(min, max), parameters, |z| {
                    mean * libm::exp(variance.sqrt() * z - variance / 2.0)
                })
            }
            Draw::LogNormalByLogarithm { min, max } => {
                let mu = parameters.value(0);
                let sigma = parameters.value(1);
                within(positive_cut(min, max), parameters, |z| {
                    libm::exp(mu + sigma * z)
                })
            }
            Draw::LogNormalByPercentiles { min, max } => {
                let low = libm::log(parameters.value(0));
                let high = libm::log(parameters.value(1));
                let mu = (low + high) / 2.0;
                let sigma = (high - low) / (2.0 * NORMAL_P99);
                within(positive_cut(min, max), parameters, |z| {
                    libm::exp(mu + sigma * z)
                })
            }
            Draw::Triangular { min, max } => triangular(min, max, parameters),
            Draw::Weibull { min, max } => weibull(positive_cut(min, max), parameters),
            Draw::Uniform => {
                let low = parameters.value(0);
                let high = parameters.value(1);
                low + (high - low) * parameters.random()
            }
            Draw::Exponential => -parameters.value(0) * libm::log(1.0 - parameters.random()),
            Draw::Chance => f64::from(parameters.value(0) > parameters.random()),
            Draw::Choice => {
                // Each option replaces the pick so far with its share of the weight so far.
                let mut total = 0.0;
                let mut pick = 0;
                for option in (0..parameters.count()).step_by(2) {
                    let weight = parameters.value(option + 1).max(0.0);
                    total += weight;
                    if parameters.random() * total < weight {
                        pick = option;
                    }
                }
                parameters.value(pick)
            }
        }
    }
}

/// Gives a distribution its parameters and its random numbers.
pub(crate) trait Parameters {
    fn count(&self) -> usize;
    /// Works out one parameter, which may itself use random numbers.
    fn value(&mut self, place: usize) -> f64;
    /// The next random number, uniform in [0, 1).
    fn random(&mut self) -> f64;
}

pub(crate) fn normal_cut(mean: f64, deviation: f64, min: Option<f64>, max: Option<f64>) -> Range {
    let reach = 3.0 * deviation.abs();
    let low = min.unwrap_or(max.map_or(mean, |max| mean.min(max)) - reach);
    (low, max.unwrap_or(mean.max(low) + reach))
}

fn positive_cut(min: Option<f64>, max: Option<f64>) -> Range {
    (min.unwrap_or(0.0), max.unwrap_or(f64::INFINITY))
}

/// Inverts the distribution function between the two cuts.
fn triangular(min: Option<f64>, max: Option<f64>, parameters: &mut impl Parameters) -> f64 {
    let low = parameters.value(0);
    let mode = parameters.value(1);
    let high = parameters.value(2);
    let rising = (high - low) * (mode - low);
    let falling = (high - low) * (high - mode);
    let share_below = |x: f64| match x {
        _ if x <= low => 0.0,
        _ if x >= high => 1.0,
        _ if x <= mode => (x - low) * (x - low) / rising,
        _ => 1.0 - (high - x) * (high - x) / falling,
    };
    let first = min.map_or(0.0, share_below);
    let last = max.map_or(1.0, share_below);
    let share = first + (last - first) * parameters.random();
    if share < share_below(mode) {
        low + (share * rising).sqrt()
    } else {
        high - ((1.0 - share) * falling).sqrt()
    }
}

/// Inverts the distribution function between the two cuts. `(x / scale) ^ shape` is exponential,
/// so it can be counted from the lower cut, which stays exact far out in the tail.
fn weibull((low, high): Range, parameters: &mut impl Parameters) -> f64 {
    let scale = parameters.value(0);
    let shape = parameters.value(1);
    let first = libm::pow(low.max(0.0) / scale, shape);
    let last = libm::pow(high / scale, shape);
    let beyond = -libm::log1p(parameters.random() * libm::expm1(first - last));
    scale * libm::pow(first + beyond, 1.0 / shape)
}

/// Shapes standard normal values until one lies within the cut. A cut far out in a tail gets its
/// nearer end.
fn within((low, high): Range, parameters: &mut impl Parameters, shape: impl Fn(f64) -> f64) -> f64 {
    let mut value = f64::NAN;
    for _ in 0..200 {
        // Box and Muller's transform.
        let radius = (-2.0 * libm::log(1.0 - parameters.random())).sqrt();
        value = shape(radius * libm::cos(TAU * parameters.random()));
        if !(value < low || value > high) {
            return value;
        }
    }
    value.max(low).min(high)
}
