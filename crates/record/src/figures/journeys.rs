//! Those who have left: by type, by origin and destination, and over time.

use super::origins::Origin;
use super::tables::{JourneyFigures, TypeFigures};
use crate::{hundredths, tenths};
use indexmap::IndexMap;
use std::collections::BTreeMap;
use throng_bundle::{AgentTypeId, GoalId, MapId, Scenario, Table};

/// So many pairs of origin and destination are listed: the busiest.
const MOST_JOURNEYS: usize = 1000;
/// The evacuation curve has a time for each of so many equal parts of the crowd.
pub const CURVE_PARTS: usize = 20;

/// One person's way, from appearing to leaving.
pub(super) struct Journey {
    pub agent: AgentTypeId,
    pub origin: Origin,
    /// The last goal that they reached. Without one, the map stands for it.
    pub goal: Option<GoalId>,
    pub map: MapId,
    /// All three are in seconds.
    pub appeared: f64,
    pub left: f64,
    pub lost: f32,
}

#[derive(Clone, Default)]
struct TypeCount {
    spawned: u32,
    left: u32,
    last_left: Option<f64>,
    seconds: f64,
}

#[derive(Clone, Default)]
struct Times {
    each: Vec<f32>,
    lost: f64,
}

#[derive(Clone)]
pub(super) struct Journeys {
    types: Table<AgentTypeId, TypeCount>,
    /// A destination is a goal or a map, so it is named as an origin is.
    pairs: BTreeMap<[Origin; 2], Times>,
    /// Each time at which someone left, with the count of all who had left by then.
    departures: Vec<(f64, u32)>,
}

impl Journeys {
    pub(super) fn new(scenario: &Scenario) -> Journeys {
        Journeys {
            types: vec![TypeCount::default(); scenario.agents.len()].into(),
            pairs: BTreeMap::new(),
            departures: Vec::new(),
        }
    }

    pub(super) fn begin(&mut self, agent: AgentTypeId) {
        self.types[agent].spawned += 1;
    }

    pub(super) fn end(&mut self, journey: &Journey) {
        let seconds = journey.left - journey.appeared;
        let count = &mut self.types[journey.agent];
        count.left += 1;
        count.last_left = Some(journey.left);
        count.seconds += seconds;

        let destination = journey.goal.map_or(Origin::Map(journey.map), Origin::Goal);
        let times = self.pairs.entry([journey.origin, destination]).or_default();
        times.each.push(seconds as f32);
        times.lost += f64::from(journey.lost.max(0.0));

        let earlier = self.departures.last().map_or(0, |&(_, count)| count);
        self.departures.pop_if(|(time, _)| *time == journey.left);
        self.departures.push((journey.left, earlier + 1));
    }

    pub(super) fn types(&self, scenario: &Scenario) -> IndexMap<String, TypeFigures> {
        let figures = |count: &TypeCount| TypeFigures {
            spawned: count.spawned,
            left: count.left,
            last_left: count.last_left.map(crate::tidy),
            mean_time: (count.left > 0).then(|| hundredths(count.seconds / f64::from(count.left))),
        };
        let names = scenario.agents.iter().map(|agent| agent.name.clone());
        names.zip(self.types.iter().map(figures)).collect()
    }

    pub(super) fn list(&self, scenario: &Scenario) -> Vec<JourneyFigures> {
        // A goal and a room may share a name, and are then one place to the reader.
        let mut named: IndexMap<[&str; 2], Times> = IndexMap::new();
        for (ends, times) in &self.pairs {
            let all = named.entry(ends.map(|end| end.name(scenario))).or_default();
            all.each.extend(&times.each);
            all.lost += times.lost;
        }
        if named.len() > MOST_JOURNEYS {
            named.sort_by_key(|_, times| std::cmp::Reverse(times.each.len()));
            named.truncate(MOST_JOURNEYS);
        }
        let figures = |([origin, destination], mut times): ([&str; 2], Times)| {
            let people = times.each.len();
            let total: f64 = times.each.iter().map(|&time| f64::from(time)).sum();
            let rank = (people * 95).div_ceil(100) - 1;
            let (_, &mut tail, _) = times.each.select_nth_unstable_by(rank, f32::total_cmp);
            JourneyFigures {
                origin: origin.to_owned(),
                destination: destination.to_owned(),
                people: people as u32,
                mean_time: hundredths(total / people as f64),
                p95_time: hundredths(tail.into()),
                mean_delay: tenths(times.lost / people as f64),
            }
        };
        named.into_iter().map(figures).collect()
    }

    /// When the first had left, and then each further part of so many people. It stops short if
    /// not all have.
    pub(super) fn curve(&self, people: u32) -> Vec<f64> {
        let time_of = |part: usize| {
            let count = (people as usize * part).div_ceil(CURVE_PARTS).max(1);
            let place = (self.departures).partition_point(|&(_, left)| (left as usize) < count);
            Some(crate::tidy(self.departures.get(place)?.0))
        };
        (0..=CURVE_PARTS).map_while(time_of).collect()
    }
}
