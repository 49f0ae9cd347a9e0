//! The paths that people take, for the tests of what they know and of smoke on their way.

use crate::support::scenario;
use std::collections::BTreeMap;

/// One person's places, at every step.
#[derive(Default)]
pub(crate) struct Track(pub Vec<[f64; 2]>);

impl Track {
    pub(crate) fn end(&self) -> [f64; 2] {
        self.0[self.0.len() - 1]
    }

    pub(crate) fn least_x(&self) -> f64 {
        self.0.iter().map(|p| p[0]).fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn most_x(&self) -> f64 {
        self.0.iter().map(|p| p[0]).fold(f64::MIN, f64::max)
    }

    /// How often they went back more than a metre along x.
    pub(crate) fn reversals(&self) -> u32 {
        let mut furthest = self.0[0][0];
        let mut heading = 0.0;
        let mut count = 0;
        for &[x, _] in &self.0 {
            let gain = x - furthest;
            if gain * heading > 0.0 {
                furthest = x;
            } else if gain.abs() > 1.0 {
                count += u32::from(heading != 0.0);
                heading = gain.signum();
                furthest = x;
            }
        }
        count
    }

    /// The furthest that they came into a rectangle, given as in a script.
    pub(crate) fn depth_in(&self, [left, low, right, high]: [f64; 4]) -> f64 {
        let depth = |&[x, y]: &[f64; 2]| (x - left).min(right - x).min(y - low).min(high - y);
        self.0.iter().map(depth).fold(0.0, f64::max)
    }
}

pub(crate) struct Tracks {
    /// In the order of spawning.
    pub all: Vec<Track>,
    pub are_all_out: bool,
}

impl Tracks {
    pub(crate) fn of(script: &str) -> Tracks {
        let mut simulation = scenario(script).start().unwrap();
        let mut all: BTreeMap<u32, Track> = BTreeMap::new();
        while !simulation.is_finished() {
            for person in simulation.people() {
                all.entry(person.id())
                    .or_default()
                    .0
                    .push(person.position());
            }
            simulation.step();
        }
        Tracks {
            all: all.into_values().collect(),
            are_all_out: simulation.summary().evacuation_time().is_some(),
        }
    }

    /// The track of the first person, in a run in which all get out.
    #[track_caller]
    pub(crate) fn first_of(script: &str) -> Track {
        let mut tracks = Tracks::of(script);
        assert!(tracks.are_all_out, "{script}");
        tracks.all.remove(0)
    }

    /// How many ended at an x that is less than this.
    #[track_caller]
    pub(crate) fn out_west_of(&self, x: f64) -> usize {
        assert!(self.are_all_out);
        self.all.iter().filter(|track| track.end()[0] < x).count()
    }
}

#[test]
fn reversals_are_counted_and_sway_is_not() {
    let xs = [0.0, 2.0, 1.5, 4.0, 2.0, 0.0, 3.0];
    assert_eq!(Track(xs.map(|x| [x, 0.0]).to_vec()).reversals(), 2);
}
