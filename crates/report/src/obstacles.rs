//! Doors, flights, lifts, hazards and jams over time.

use crate::answer::MOST_LISTED;
use crate::charts::chart;
use crate::names::Names;
use crate::plan::{label_point, path};
use crate::words::{clipped, time_into_run};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::f32::consts::TAU;
use throng_bundle::{BottleneckId, Bundle, DoorId, HazardId, LiftId, Scenario, StairsId, Table};
use throng_layers::{Terrain, Vec2};
use throng_record::{Event, EventKind, Frame, Outcome};

/// Changes kept of all doors, hazards and jams together. Of changes too close in time to fit, the
/// last stands.
const MOST_CHANGES: usize = 60_000;
/// Bars in one row of the timeline, at most.
const MOST_BARS: usize = 150;
/// Lines of sight that outline what a hazard can reach.
const RAYS: usize = 360;

/// What holds from a time on: a hazard's radii, or 1 for both while a door or a flight is closed or
/// a jam lasts. For a lift it is the map where its car is, and 1 while its doors are open.
#[derive(Clone, Copy)]
struct Change {
    time: f64,
    inner: f64,
    outer: f64,
}

/// As the replay's script takes them.
fn rows(changes: &[Change]) -> Vec<[f64; 3]> {
    let row = |change: &Change| [change.time, change.inner, change.outer];
    changes.iter().map(row).collect()
}

/// A flight that can close, or the flights of a stairwell, which close together.
struct Closable<'a> {
    name: &'a str,
    flights: Vec<StairsId>,
    changes: Vec<Change>,
}

/// By the first of their flights.
fn closables(scenario: &Scenario) -> BTreeMap<StairsId, Closable<'_>> {
    let closable = |name, flights| Closable {
        name,
        flights,
        changes: Vec::new(),
    };
    let mut all = BTreeMap::new();
    for (id, stairs) in scenario.stairs.iter_enumerated() {
        all.insert(id, closable(&scenario.maps[stairs.map].name, vec![id]));
    }
    for well in &scenario.stairwells {
        let storeys = well.storeys.iter();
        let flights: Vec<_> = storeys
            .flat_map(|storey| [storey.lower, storey.upper])
            .collect();
        all.retain(|id, _| !flights.contains(id));
        if let Some(&first) = flights.first() {
            all.insert(first, closable(&well.name, flights));
        }
    }
    all.retain(|&id, _| scenario.stairs[id].open.is_some());
    all.into_iter().take(MOST_LISTED).collect()
}

pub(crate) struct History<'a> {
    scenario: &'a Scenario,
    outcome: &'a Outcome,
    /// In seconds.
    grain: f64,
    doors: Table<DoorId, Vec<Change>>,
    stairs: BTreeMap<StairsId, Closable<'a>>,
    lifts: Table<LiftId, Vec<Change>>,
    hazards: Table<HazardId, Vec<Change>>,
    /// By bottleneck.
    jams: BTreeMap<BottleneckId, Vec<Change>>,
}

impl<'a> History<'a> {
    pub(crate) fn new(scenario: &'a Scenario, outcome: &'a Outcome) -> Self {
        let obstacles = &scenario.obstacles;
        let jams = obstacles
            .congestion
            .map_or(0, |_| obstacles.bottlenecks.len());
        let stairs = closables(scenario);
        let counts = [
            obstacles.doors.len(),
            obstacles.hazards.len(),
            scenario.lifts.len(),
            stairs.len(),
            jams,
        ]
        .map(|count| count.min(MOST_LISTED));
        let grain = outcome.summary.simulated_time * counts.iter().sum::<usize>() as f64
            / MOST_CHANGES as f64;
        let doors = vec![Vec::new(); counts[0]].into();
        let hazards = vec![Vec::new(); counts[1]].into();
        let lifts = vec![Vec::new(); counts[2]].into();
        History {
            scenario,
            outcome,
            grain,
            doors,
            stairs,
            lifts,
            hazards,
            jams: BTreeMap::new(),
        }
    }

    pub(crate) fn add(&mut self, frame: &Frame) {
        for &Event { step, kind, .. } in frame.events {
            let has_room = self.jams.len() < MOST_LISTED;
            let (changes, [inner, outer]) = match kind {
                EventKind::Door { door, open } => (self.doors.get_mut(door), [f32::from(!open); 2]),
                EventKind::Stairs { stairs, open } => (
                    self.stairs.get_mut(&stairs).map(|each| &mut each.changes),
                    [f32::from(!open); 2],
                ),
                EventKind::LiftDoors { lift, map, open } => {
                    (self.lifts.get_mut(lift), [map.0 as f32, f32::from(open)])
                }
                EventKind::Hazard {
                    hazard,
                    inner,
                    outer,
                } => (self.hazards.get_mut(hazard), [inner, outer]),
                EventKind::Congestion { bottleneck, now } if has_room => (
                    Some(self.jams.entry(bottleneck).or_default()),
                    [f32::from(now); 2],
                ),
                EventKind::Congestion { bottleneck, now } => {
                    (self.jams.get_mut(&bottleneck), [f32::from(now); 2])
                }
                _ => continue,
            };
            let Some(changes) = changes else { continue };
            let time = f64::from(step) * self.scenario.step;
            let time = changes
                .pop_if(|last| time - last.time < self.grain)
                .map_or(time, |last| last.time);
            let rounded = |value: f64| (value * 100.0).round() / 100.0;
            changes.push(Change {
                time: rounded(time),
                inner: rounded(inner.into()),
                outer: rounded(outer.into()),
            });
        }
    }

    pub(crate) fn for_replay(&self, bundle: &Bundle) -> Value {
        let obstacles = &self.scenario.obstacles;
        let doors = obstacles
            .doors
            .iter()
            .zip(&self.doors)
            .map(|(door, changes)| {
                let at = label_point(&door.area);
                json!({
                    "name": clipped(&door.name, 40),
                    "map": door.map,
                    "at": [at.x, at.y],
                    "path": path(&door.area, 100),
                    "changes": rows(changes),
                })
            });
        let hazards = obstacles
            .hazards
            .iter()
            .zip(&self.hazards)
            .map(|(hazard, changes)| {
                let reach = changes
                    .iter()
                    .map(|change| change.outer)
                    .fold(0.0, f64::max) as f32;
                let path = view_from(&bundle.terrains[hazard.map], hazard.at, reach);
                json!({
                    "name": clipped(&hazard.name, 40),
                    "map": hazard.map,
                    "at": [hazard.at.x, hazard.at.y],
                    "path": path,
                    "changes": rows(changes),
                })
            });
        let jams = self.jams.iter().map(|(&index, changes)| {
            let bottleneck = &obstacles.bottlenecks[index];
            let at = bottleneck.across.middle();
            let reach = bottleneck.reach();
            let path = format!("M{} {}a{reach} {reach} 0 1 0 0 .001Z", at.x + reach, at.y);
            json!({
                "name": "congested",
                "map": bottleneck.map,
                "at": [at.x, at.y + reach],
                "path": path,
                "changes": rows(changes),
            })
        });
        let stairs = self.stairs.values().map(|each| {
            let maps: Vec<_> = each
                .flights
                .iter()
                .map(|&id| self.scenario.stairs[id].map)
                .collect();
            json!({ "name": clipped(each.name, 40), "maps": maps, "changes": rows(&each.changes) })
        });
        let lifts = self.scenario.lifts.iter().zip(&self.lifts);
        let lifts = lifts.map(|(lift, changes)| {
            json!({
                "name": clipped(&lift.name, 40),
                "landings": crate::lifts::landings(lift),
                "changes": rows(changes),
            })
        });
        json!({
            "doors": doors.collect::<Value>(),
            "stairs": stairs.collect::<Value>(),
            "lifts": lifts.collect::<Value>(),
            "hazards": hazards.collect::<Value>(),
            "jams": jams.collect::<Value>(),
        })
    }

    /// The starts and ends of the times when it was closed, there or congested.
    fn spans(&self, changes: &[Change], least_gap: f64) -> Vec<[f64; 2]> {
        let ends = changes
            .iter()
            .skip(1)
            .map(|next| next.time)
            .chain([self.outcome.summary.simulated_time]);
        let mut spans: Vec<[f64; 2]> = Vec::new();
        for (change, end) in changes
            .iter()
            .zip(ends)
            .filter(|(change, _)| change.outer > 0.0)
        {
            let start = spans
                .pop_if(|last| change.time - last[1] <= least_gap)
                .map_or(change.time, |last| last[0]);
            spans.push([start, end]);
        }
        spans
    }

    pub(crate) fn timeline(&self, names: Names) -> Value {
        let obstacles = &self.scenario.obstacles;
        let end = self.outcome.summary.simulated_time;
        let starts = self.scenario.starts;
        let row = |kind: &str, label: String, changes: &[Change]| {
            let bar = |[from, to]: [f64; 2]| {
                let [left, width] =
                    [from, to - from].map(|seconds| (1e4 * seconds / end).round() / 100.0);
                json!({
                    "left": left,
                    "width": width,
                    "text": format!("{} to {}", time_into_run(starts, from), time_into_run(starts, to)),
                })
            };
            let bars = self.spans(changes, end / MOST_BARS as f64);
            json!({
                "kind": kind,
                "label": label,
                "bars": bars.into_iter().map(bar).collect::<Value>(),
            })
        };
        let hazards = obstacles.hazards.iter().zip(&self.hazards);
        let doors = obstacles.doors.iter().zip(&self.doors);
        let mut rows = Vec::new();
        for (hazard, changes) in hazards {
            rows.push(row("hazard", clipped(&hazard.name, 40), changes));
        }
        for (door, changes) in doors {
            let label = format!("{} closed", clipped(&door.name, 40));
            rows.push(row("door", label, changes));
        }
        for stairs in self.stairs.values() {
            let label = format!("{} closed", clipped(stairs.name, 40));
            rows.push(row("door", label, &stairs.changes));
        }
        for (&bottleneck, changes) in &self.jams {
            let label = format!("congestion at {}", names.bottleneck_on_floor(bottleneck));
            rows.push(row("jam", label, changes));
        }
        rows.retain(|row| row["bars"] != json!([]));
        rows.truncate(if end > 0.0 { MOST_LISTED } else { 0 });
        json!({ "rows": rows, "axis": chart("", &[(0.0, 0.0), (end, 0.0)], 1.0, starts) })
    }
}

/// The outline of what can be seen from `at`, as far as `reach`.
fn view_from(terrain: &Terrain, at: Vec2, reach: f32) -> String {
    let corner = |ray: usize| {
        let (sin, cos) = (ray as f32 * TAU / RAYS as f32).sin_cos();
        let way = Vec2::new(cos, sin);
        let mut seen = 0.0;
        let mut hidden = reach + 0.1;
        while hidden - seen > 0.02 {
            let middle = (seen + hidden) / 2.0;
            *if terrain.walls().block(at, at + way * middle) {
                &mut hidden
            } else {
                &mut seen
            } = middle;
        }
        let p = at + way * seen;
        format!("{:.2} {:.2} ", p.x, p.y)
    };
    format!("M{}Z", (0..RAYS).map(corner).collect::<String>())
}
