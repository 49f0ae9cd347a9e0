//! Whether a scenario is an evacuation or a place in operation, which decides what a report leads
//! with.

use throng_bundle::{Scenario, Spawn, Timing};

/// Those who come later than this keep a place in operation, in seconds.
const OUTSET: f64 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// People are there at the start, and leave.
    Evacuation,
    /// People keep coming and going.
    Operation,
    /// Nobody ever leaves.
    Occupation,
}

impl Purpose {
    pub(crate) fn of(scenario: &Scenario) -> Purpose {
        if !scenario.has_exit() {
            return Purpose::Occupation;
        }
        let mut figures = scenario.figures.iter();
        if figures.any(|figure| figure.path == ["evacuation_time"]) {
            return Purpose::Evacuation;
        }
        let mut early = 0.0;
        let mut late = 0.0;
        for spawn in &scenario.spawns {
            let size = scenario.members_of(spawn).len() as f64;
            let at_outset = due_by(spawn, OUTSET);
            early += size * at_outset;
            late += size * (due_by(spawn, scenario.duration) - at_outset);
        }
        let is_endless = |spawn: &Spawn| spawn.endless && spawn.start < scenario.duration;
        if late > early || scenario.spawns.iter().any(is_endless) {
            Purpose::Operation
        } else {
            Purpose::Evacuation
        }
    }
}

/// About how many of a spawn's arrivals are due by a time of the run.
pub(crate) fn due_by(spawn: &Spawn, time: f64) -> f64 {
    let since = time - spawn.start;
    let due = match &spawn.timing {
        _ if since < 0.0 => 0.0,
        Timing::Every(gap) => (since / gap.max(1e-12)).floor() + 1.0,
        Timing::Poisson { rate, length } => rate * since.min(*length),
        Timing::Listed(times) => times.partition_point(|&each| each <= since) as f64,
    };
    match spawn.timing {
        Timing::Every(0.0) if since >= 0.0 => spawn.count.into(),
        _ => due.min(spawn.count.into()),
    }
}

/// Whether people keep coming and going, so that there is no evacuation time to ask for.
pub fn is_operation(scenario: &Scenario) -> bool {
    Purpose::of(scenario) == Purpose::Operation
}
