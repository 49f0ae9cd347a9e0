//! The evacuation curves of a study's designs: their mean, their band, and whether more seeds
//! would still move the mean.

use super::figure::{MOST_COMPARED, name};
use super::plots::Span;
use super::statistics::{Observation, PRECISION, Sample};
use crate::words::{grouped, quantity};
use serde_json::{Value, json};
use throng_record::CURVE_PARTS;
use throng_record::study::Results;

/// The times at which one design's runs had let out each part of the crowd.
pub(super) struct Curves {
    /// One sample for each part that every run let out.
    pub parts: Vec<Sample>,
}

impl Curves {
    /// None unless some run has a curve. Those of the first release have none.
    pub(super) fn of(results: &Results, design: usize) -> Option<Curves> {
        let rows = results.designs[design].rows.iter().flatten();
        Curves::new(&rows.filter_map(|row| row.curve()).collect::<Vec<_>>())
    }

    fn new(runs: &[&[f32]]) -> Option<Curves> {
        let shared = runs.iter().map(|run| run.len()).min()?;
        let part = |part: usize| {
            Sample::new(runs.iter().map(|run| Observation {
                value: run[part].into(),
                is_censored: false,
            }))
        };
        let parts: Vec<Sample> = (0..shared).filter_map(part).collect();
        (parts.len() > 1).then_some(Curves { parts })
    }

    fn runs(&self) -> usize {
        self.parts[0].values.len()
    }

    /// The mean time of the last part.
    fn length(&self) -> f64 {
        self.parts[self.parts.len() - 1].mean().value
    }

    /// The seconds to within which the mean curve is known, where it is known least well. None for
    /// one run.
    fn uncertainty(&self) -> Option<f64> {
        let half = |part: &Sample| Some(part.mean().interval?[1] - part.mean().value);
        let halves: Option<Vec<f64>> = self.parts.iter().map(half).collect();
        halves?.into_iter().reduce(f64::max)
    }

    /// About how many runs it takes to know the mean curve to [`PRECISION`] of its length.
    fn runs_needed(&self) -> Option<usize> {
        let excess = self.uncertainty()? / (PRECISION * self.length());
        Some((self.runs() as f64 * excess * excess).ceil() as usize)
    }

    fn has_converged(&self) -> bool {
        self.runs_needed()
            .is_some_and(|needed| needed <= self.runs())
    }
}

/// The chart of the first designs, with a row for each about its convergence.
pub(super) fn context(results: &Results) -> Option<Value> {
    let all: Vec<(usize, Curves)> = (0..results.designs.len())
        .filter_map(|design| Some((design, Curves::of(results, design)?)))
        .collect();
    let shown = &all[..all.len().min(MOST_COMPARED)];
    let times = shown.iter().flat_map(|(_, curves)| &curves.parts);
    let latest = times
        .flat_map(|part| part.values.last().copied())
        .reduce(f64::max)?;
    let axis = Span::holding([0.0, latest].into_iter());
    let line = |(design, curves): &(usize, Curves)| {
        let corners = |time: fn(&Sample) -> f64| -> Vec<String> {
            let corner = |(part, sample): (usize, &Sample)| {
                format!(
                    "{} {}",
                    axis.at(time(sample)),
                    100 - 100 * part / CURVE_PARTS
                )
            };
            curves.parts.iter().enumerate().map(corner).collect()
        };
        let quickest = corners(|sample| sample.values[0]);
        let mut slowest = corners(|sample| sample.values[sample.values.len() - 1]);
        slowest.reverse();
        json!({
            "name": name(results, *design),
            "mean": format!("M{}", corners(|sample| sample.mean().value).join(" ")),
            "band": format!("M{} {}z", quickest.join(" "), slowest.join(" ")),
            "runs": curves.runs(),
            "uncertainty": curves.uncertainty().map(|seconds| quantity(Some(seconds), "s")),
            "converged": curves.has_converged(),
            "needed": curves.runs_needed().map(|runs| grouped(runs.min(1 << 30) as u64)),
            "reaches": 100 * (curves.parts.len() - 1) / CURVE_PARTS,
        })
    };
    Some(json!({
        "ticks": axis.ticks(),
        "lines": shown.iter().map(line).collect::<Vec<_>>(),
        "percent": PRECISION * 100.0,
        "designs": all.len(),
        "converged": all.iter().filter(|(_, curves)| curves.has_converged()).count(),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_has_converged_when_its_least_certain_part_has() {
        // The ends agree. The middles have a deviation of 10 s, and t is 4.303 for three runs.
        let runs: [&[f32]; 3] = [
            &[1.0, 40.0, 100.0],
            &[1.0, 50.0, 100.0],
            &[1.0, 60.0, 100.0],
        ];
        let few = Curves::new(&runs).unwrap();
        assert!((few.uncertainty().unwrap() - 43.03 / 3f64.sqrt()).abs() < 0.01);
        assert!(!few.has_converged());
        // The deviation is now 8.2 s, so 1.98 * 8.2 / sqrt(n) is 2 s at about 66 runs.
        assert!(!Curves::new(&runs.repeat(20)).unwrap().has_converged());
        assert!(Curves::new(&runs.repeat(24)).unwrap().has_converged());
        assert!(!Curves::new(&runs[..1]).unwrap().has_converged());
    }

    #[test]
    fn the_curves_end_where_the_shortest_run_does() {
        let curves = Curves::new(&[&[1.0, 2.0, 3.0], &[1.0, 4.0]]).unwrap();
        assert_eq!((curves.parts.len(), curves.length()), (2, 3.0));
    }
}
