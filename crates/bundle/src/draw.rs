//! The distributions.

use crate::validate::Range;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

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
}

impl Draw {
    /// Whether it can take this many parameters.
    pub(crate) fn takes(self, count: usize) -> bool {
        match self {
            Draw::Normal { .. } | Draw::LogNormal { .. } | Draw::Uniform => count == 2,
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
                let cut = (min.unwrap_or(0.0), max.unwrap_or(f64::INFINITY));
                within(cut, parameters, |z| {
                    mean * libm::exp(variance.sqrt() * z - variance / 2.0)
                })
            }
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
