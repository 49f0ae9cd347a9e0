//! The summary's `hydraulic`: the result of the hand calculation, and its steps.
//!
//! Times are in seconds, lengths in metres, and flows in people per second.

use serde::{Deserialize, Serialize};
use throng_bundle::ComponentKind;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Hydraulic {
    /// The later of the `queue`'s time and the `last_walker`'s.
    pub evacuation_time: f64,
    /// The name of the element whose queue ends last. Null if the last walker is later still.
    pub governs: Option<String>,
    /// These three add up to the evacuation time.
    pub pre_movement: f64,
    pub travel: f64,
    /// The time at the governing element.
    pub flow: f64,
    /// How many it counts.
    pub people: u32,
    pub left_out: LeftOut,
    /// The one whose queue ends last comes first.
    pub elements: Vec<Element>,
    /// The queue at the first element. Null if there is none anywhere.
    pub queue: Option<Queue>,
    pub last_walker: LastWalker,
    /// The doors and stairways that it takes as shut.
    pub shut: Vec<String>,
    /// Those that it takes as open, though they were shut for a part of the run.
    pub taken_as_open: Vec<String>,
    /// The last one to leave in the simulation, for comparison.
    pub last_out: Option<LastOut>,
}

/// The people whom the calculation does not count.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LeftOut {
    /// They have no way on foot, and may use a lift.
    pub by_lift: u32,
    pub no_way: u32,
    /// They never set out for an exit.
    pub no_exit: u32,
}

/// A door, a narrow place, a corridor or a stairway.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Element {
    pub name: String,
    pub kind: ComponentKind,
    /// Of a stairway of several flights: the one that the figures are of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub flight: Option<String>,
    /// For some people, no other element on their way clears later.
    pub controls: bool,
    /// How many more of this kind and width it stands for. None of them has more people.
    pub alike: u32,
    pub people: u32,
    pub clear_width: f64,
    /// Those of both sides together.
    pub boundary_layer: f64,
    pub effective_width: f64,
    /// For each metre of effective width.
    pub specific_flow: f64,
    /// The specific flow times the effective width, or its door's `max_flow` if that is less.
    pub calculated_flow: f64,
    /// The people over the calculated flow.
    pub passage_time: f64,
}

/// A queue that never empties from its first person to its last, and their ways.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Queue {
    /// When its first person sets out.
    pub pre_movement: f64,
    /// That person's way to it.
    pub approach: Vec<Stretch>,
    /// How long they wait for the element to open.
    pub shut: f64,
    /// Those who pass before it forms are not among them.
    pub people: u32,
    pub passage_time: f64,
    /// The way of its last person from there to the exit.
    pub onward: Vec<Stretch>,
    /// The sum of all these times.
    pub time: f64,
}

/// Whoever would be out last if nobody had to queue.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LastWalker {
    pub pre_movement: f64,
    pub way: Vec<Stretch>,
    /// The sum of these times.
    pub time: f64,
}

/// All of a way that is covered on one kind of ground at one speed.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Stretch {
    pub ground: Ground,
    /// Along the slope.
    pub length: f64,
    /// In people per square metre. Null where the speed does not depend on it.
    pub density: Option<f64>,
    pub speed: f64,
    pub time: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ground {
    /// Ramps too.
    Level,
    /// With the landings between their flights.
    Stairs,
    Escalator,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LastOut {
    pub agent: String,
    pub set_out: f64,
    /// Their own speed on the level, in metres per second.
    pub speed: f64,
    pub by_lift: bool,
}

impl Stretch {
    pub fn time_of(way: &[Stretch]) -> f64 {
        way.iter().fold(0.0, |sum, stretch| sum + stretch.time)
    }
}

/// To three decimals, which is as much as a check by calculator needs.
pub(super) fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}
