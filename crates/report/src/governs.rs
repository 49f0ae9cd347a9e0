//! What governs the time, in a sentence or two.
//!
//! An evacuation is as long as the trip of the last one out, so that trip is taken apart. Names
//! stand between backticks, which the page sets off.

use crate::crowd::{Trip, Trips};
use crate::names::Names;
use crate::queues::Queue;
use crate::words::{clipped, counted, duration, listed, rounded_duration};
use throng_bundle::BottleneckId;
use throng_record::{Outcome, Summary};

/// A queue or a lift governs if it took this share of the trip, and at least so many seconds.
/// Setting out sooner would only have meant a longer wait.
const GOVERNING_SHARE: f32 = 0.15;
const LEAST_WAIT: f32 = 5.0;
/// A queue that ends this near to a bottleneck may have been for that one, in metres.
const RELEASE: f64 = 8.0;

/// The seconds of one trip, by what they went on.
struct Shares {
    before_entering: f32,
    before_moving: f32,
    lift_wait: f32,
    queued: f32,
    stood: f32,
    moved: f32,
}

impl Shares {
    fn of(trip: &Trip) -> Shares {
        let started = trip.started.unwrap_or(trip.left);
        let under_way = trip.left - started;
        // The wait for a lift has been counted as standing, or in a crowd as queueing.
        let stood = (trip.stood - trip.lift_wait).max(0.0);
        let queued = (trip.queued + trip.stood - trip.lift_wait - stood).max(0.0);
        Shares {
            before_entering: trip.entered,
            before_moving: started - trip.entered,
            lift_wait: trip.lift_wait,
            queued,
            stood,
            moved: (under_way - trip.lift_wait - queued - stood).max(0.0),
        }
    }
}

pub(crate) struct Governs<'a> {
    pub names: Names<'a>,
    pub outcome: &'a Outcome,
    pub trips: &'a Trips,
}

impl Governs<'_> {
    pub(crate) fn evacuation(&self) -> Vec<String> {
        let summary = &self.outcome.summary;
        if summary.evacuation_time.is_none() {
            return self.unfinished();
        }
        let Some(last) = &self.trips.last_out else {
            return Vec::new();
        };
        let cause = self.cause(last);
        let mut sentences = vec![
            format!("The time is governed by {cause}."),
            self.story(last),
        ];
        if let (Some(_), Some(on_foot)) = (last.lift, &self.trips.last_on_foot) {
            sentences.push(format!(
                "Those who took no lift were out in {}, governed by {}.",
                duration(on_foot.left.into()),
                self.cause(on_foot)
            ));
        }
        sentences
    }

    fn unfinished(&self) -> Vec<String> {
        let agents = &self.outcome.summary.agents;
        let mut reasons = Vec::new();
        for (count, what) in [
            (agents.cut_off.unwrap_or(0), "cut off"),
            (agents.stuck, "stuck"),
        ] {
            let people = counted(count.into(), "person was", "people were");
            reasons.extend((count > 0).then(|| format!("{people} {what}")));
        }
        let why = match reasons[..] {
            [] => "the run ended before everyone had left".to_owned(),
            _ => listed(&reasons),
        };
        let mut sentences = vec![format!("There is no evacuation time: {why}.")];
        sentences.extend(self.trips.last_out.map(|last| {
            let time = duration(last.left.into());
            format!("The last to leave did so after {time}.")
        }));
        sentences
    }

    fn cause(&self, trip: &Trip) -> String {
        let shares = Shares::of(trip);
        let least = LEAST_WAIT.max(GOVERNING_SHARE * (trip.left - trip.entered));
        if let Some(lift) = trip
            .lift
            .filter(|_| shares.lift_wait >= least.max(shares.queued))
        {
            let name = &self.names.bundle.scenario.lifts[lift].name;
            return format!("the wait for `lift {}`", clipped(name, 60));
        }
        if shares.queued >= least.max(shares.stood) {
            return self.queue_of(trip);
        }
        let others = [
            (shares.before_entering, "`when people enter`"),
            (shares.before_moving, "`pre-movement`"),
            (shares.stood, "`waits` that the script sets"),
            (shares.moved, "`travel distance`"),
        ];
        let longest = others.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
        longest.map_or("", |(_, cause)| cause).to_owned()
    }

    /// What the longest queue of a trip was for.
    fn queue_of(&self, trip: &Trip) -> String {
        let spell = trip.longest_spell;
        let names = self.names;
        if spell.seconds == 0.0 {
            return "`other people` on the way".to_owned();
        }
        if spell.on_stairs > spell.seconds / 2.0 {
            return format!("the flow on `{}`", names.map(spell.stairway));
        }
        let bottlenecks = &names.bundle.scenario.obstacles.bottlenecks;
        let distance = |id: BottleneckId| {
            let nearest = bottlenecks[id].across.nearest(spell.position);
            f64::from(nearest.distance(spell.position))
        };
        // In an aisle the nearest is the end of some row, so the time lost at each counts too.
        let claim = |id: BottleneckId| self.outcome.delays[id] / (1.0 + distance(id));
        let is_near = |&id: &BottleneckId| {
            bottlenecks[id].map == spell.map && distance(id) < RELEASE && claim(id) > 0.0
        };
        let near = bottlenecks.keys().filter(is_near);
        match near.max_by(|&a, &b| claim(a).total_cmp(&claim(b))) {
            Some(id) => format!("the queue at `{}`", names.bottleneck_on_floor(id)),
            None if spell.on_stairs > 0.0 && spell.stairway == spell.map => {
                format!("the queue for `{}`", names.map(spell.map))
            }
            None => {
                let place = names.point(spell.map, spell.position);
                format!("the crowd `{}`", names.on_floor(place, spell.map))
            }
        }
    }

    fn story(&self, trip: &Trip) -> String {
        let scenario = &self.names.bundle.scenario;
        let shares = Shares::of(trip);
        let parts = [
            (shares.before_entering, "entered after", ""),
            (shares.before_moving, "took", " to start"),
            (shares.lift_wait, "waited", " for the lift"),
            (shares.queued, "queued for", ""),
            (shares.stood, "stood for", ""),
            (shares.moved, "travelled for", ""),
        ];
        let told = parts.into_iter().filter(|part| part.0 >= 1.0);
        let told: Vec<String> = told
            .map(|(seconds, verb, rest)| {
                format!("{verb} {}{rest}", rounded_duration(seconds.into()))
            })
            .collect();
        let mut who = Vec::new();
        if scenario.agents.len() > 1 {
            let name = clipped(&scenario.agents[trip.agent].name, 40);
            who.push(format!("of type {name}"));
        }
        if scenario.maps.len() > 1 {
            who.push(format!("from {}", self.names.map(trip.origin)));
        }
        let who = match who[..] {
            [] => String::new(),
            _ => format!(", {},", who.join(" and ")),
        };
        match told[..] {
            [] => format!("The last one out{who} left at once."),
            _ => format!("The last one out{who} {}.", listed(&told)),
        }
    }

    /// For a place in operation: the slowest journey, the costliest queue, and whether each crowd
    /// was gone before the next.
    pub(crate) fn operation(&self, queues: &[Queue]) -> Vec<String> {
        let summary = &self.outcome.summary;
        let mut sentences = Vec::new();
        if let Some(queue) = queues.first() {
            sentences.push(format!("Most time is lost at `{}`.", queue.name));
        }
        let journeys = summary.journeys.iter();
        if let Some(slowest) = journeys.max_by(|a, b| a.mean_delay.total_cmp(&b.mean_delay)) {
            sentences.push(format!(
                "The journey most delayed is from `{}` to `{}`: it takes {} on average, of which {} is delay.",
                clipped(&slowest.origin, 60),
                clipped(&slowest.destination, 60),
                rounded_duration(slowest.mean_time),
                rounded_duration(slowest.mean_delay),
            ));
        }
        sentences.extend(clearing(summary));
        sentences
    }
}

/// Of the floor with the most crowds, whether each had left before the next came.
fn clearing(summary: &Summary) -> Option<String> {
    let (name, floor) = summary.maps.iter().max_by_key(|(_, map)| map.waves.len())?;
    let name = clipped(name, 60);
    let waves = floor.waves.get(1..).filter(|later| !later.is_empty())?;
    let overlaps = (floor.waves.iter().zip(waves))
        .filter(|(wave, next)| {
            wave.clearing
                .is_none_or(|time| wave.start + time > next.start)
        })
        .count();
    let all = floor.waves.len();
    Some(match overlaps {
        0 => format!("Each of the {all} crowds had left `{name}` before the next came."),
        _ => format!("Of {all} crowds, {overlaps} had not left `{name}` when the next came."),
    })
}
