//! What a run assumes, in plain words, and which limits of the validation bear on it.

mod building;
mod draws;
mod people;
mod smoke;

use crate::answer::MOST_LISTED;
use crate::crowd::Trips;
use crate::names::Names;
use crate::purpose::Purpose;
use crate::table::{Column, Table, row};
use crate::words::{clipped, counted, duration, number};
use serde_json::{Value, json};
use std::collections::HashMap;
use throng_bundle::{Flows, Movement, OpeningKind, Routing, Scenario};
use throng_record::{Outcome, Summary, ranking};

/// The lines of one topic, at most.
const MOST_LINES: usize = 8;
/// From this width in metres, the validation finds that an opening passes too few.
const WIDE_OPENING: f32 = 2.5;

/// Things gathered by their description, in the order in which each was first met.
struct Alike<T> {
    groups: Vec<(String, Vec<T>)>,
    places: HashMap<String, usize>,
}

impl<T> Default for Alike<T> {
    fn default() -> Self {
        Alike {
            groups: Vec::new(),
            places: HashMap::new(),
        }
    }
}

impl<T> Alike<T> {
    fn add(&mut self, description: String, thing: T) {
        let place = *self
            .places
            .entry(description.clone())
            .or_insert(self.groups.len());
        if place == self.groups.len() {
            self.groups.push((description, Vec::new()));
        }
        self.groups[place].1.push(thing);
    }

    fn len(&self) -> usize {
        self.groups.len()
    }

    fn lines(&self, line: impl Fn(&str, &[T]) -> String) -> Vec<String> {
        let groups = self.groups.iter().take(MOST_LINES);
        let mut lines: Vec<String> = groups.map(|(text, things)| line(text, things)).collect();
        let more = self.len() - lines.len();
        lines.extend((more > 0).then(|| format!("The script has {more} more.")));
        lines
    }
}

/// With a capital and a full stop.
fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    let first: String = letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .collect();
    format!("{first}{}.", letters.as_str())
}

fn routing(scenario: &Scenario) -> &'static str {
    match scenario.network.routing {
        Routing::Quickest => {
            "People take the way that they expect to be quickest, counting the queues"
        }
        Routing::Shortest if scenario.obstacles.congestion.is_some() => {
            "People take the shortest way, but go round a jam"
        }
        Routing::Shortest => "People take the shortest way, whatever the queues",
    }
}

fn flows(scenario: &Scenario) -> &'static str {
    match scenario.network.flows {
        Flows::Measured => "Flows come from the movement model, and are not held to the handbook's",
        Flows::Sfpe => "Every opening and flight is held to the flow of the SFPE Handbook",
    }
}

fn topics(names: Names, summary: &Summary, trips: &Trips) -> Vec<(&'static str, Vec<String>)> {
    let scenario = &names.bundle.scenario;
    let mut delays = people::delays(scenario);
    delays.extend(people::delays_seen(trips));
    let params = scenario.notes.params.iter().take(MOST_LISTED);
    let params: Vec<String> = params
        .map(|(name, value)| format!("{} = {}", clipped(name, 80), clipped(value, 200)))
        .collect();
    let model = format!(
        "The model {}, in steps of {} s, with a time limit of {}.",
        scenario.movement.name(),
        number(scenario.step),
        duration(scenario.duration)
    );
    let seed = format!(
        "Seed {}. One seed is one sample: another gives other speeds, places and times.",
        summary.seed
    );
    let mut topics = vec![
        ("Building", building::floors(names)),
        ("People", people::population(scenario, summary)),
        ("Arrivals", people::arrivals(scenario)),
        ("Speeds and sizes", people::speeds(scenario, summary)),
        ("Pre-movement", delays),
        ("Destinations", people::destinations(scenario)),
        ("Routes", vec![sentence(routing(scenario))]),
        ("Knowledge", people::knowledge(scenario, summary)),
        ("Flows", vec![sentence(flows(scenario))]),
        ("Doors", building::doors(scenario)),
        ("Stairs", building::stairs(names)),
        ("Lifts", building::lifts(scenario)),
        ("Hazards", building::hazards(scenario)),
        ("Smoke", smoke::smoke(scenario)),
        ("Movement", vec![model]),
        ("Parameters", vec![params.join("; ")]),
        ("Chance", vec![seed]),
    ];
    topics.retain(|(_, lines)| lines.iter().any(|line| !line.is_empty()));
    topics
}

/// A few lines for the first screen.
fn in_brief(scenario: &Scenario, summary: &Summary) -> Vec<String> {
    let speeds = people::types_present(scenario, summary).map(|agent| {
        let text = draws::described(&agent.speed, "m/s");
        text.split(" (").next().unwrap_or_default().to_owned()
    });
    let mut speeds: Vec<String> = speeds.collect();
    speeds.dedup();
    let all = counted(summary.agents.spawned.into(), "person", "people");
    let has_own_speeds = (scenario.spawns.iter())
        .any(|spawn| spawn.variety.speed.is_some() || !spawn.variety.speeds.is_empty());
    let mut lines = vec![match &speeds[..] {
        [speed] if !has_own_speeds && !speed.starts_with("what") => {
            format!("{all}, walking at {speed}.")
        }
        _ if summary.types.len() > 3 => format!("{all} of {} types.", summary.types.len()),
        _ => people::population(scenario, summary).swap_remove(0),
    }];
    if Purpose::of(scenario) == Purpose::Operation {
        let arrivals = people::arrivals(scenario);
        lines.extend((arrivals.len() <= 2).then(|| arrivals.join(" ")));
    } else {
        lines.push(match &people::delays(scenario)[..] {
            [only] => format!("Pre-movement: {}", only.to_lowercase()),
            _ => "Pre-movement differs from one group to another.".to_owned(),
        });
    }
    lines.push(sentence(routing(scenario)));
    if scenario.limits_knowledge() {
        lines.push("Some know only their familiar exits and what they see.".to_owned());
    }
    let doors = scenario.obstacles.doors.iter();
    let shut: Vec<&String> = doors
        .filter(|door| door.is_always_shut())
        .map(|door| &door.name)
        .collect();
    match shut[..] {
        [] => {}
        [name] => lines.push(format!("Door {} is shut throughout.", clipped(name, 40))),
        _ => lines.push(format!("{} doors are shut throughout.", shut.len())),
    }
    lines.push(sentence(flows(scenario)));
    lines.push(format!("This is one run, with seed {}.", summary.seed));
    lines
}

/// What the scenario has that the validation speaks of. `limits.html` has the words.
fn bearing(scenario: &Scenario, outcome: &Outcome) -> Value {
    let summary = &outcome.summary;
    let worst = ranking(&outcome.delays);
    let widths = worst
        .iter()
        .map(|&id| scenario.obstacles.bottlenecks[id].width());
    let is_two_way = |up: u64, down: u64| up.min(down) >= 20 && 5 * up.min(down) > up.max(down);
    let mut openings = scenario.network.openings.iter();
    let untested = [
        ("groups", !scenario.groups.is_empty()),
        ("emotions", !scenario.emotions.is_empty()),
        ("hazards", !scenario.obstacles.hazards.is_empty()),
        ("behaviour in smoke", scenario.smoke.is_some()),
        ("finding unknown exits", scenario.limits_knowledge()),
        ("crowd pressure", summary.max_pressure.is_some()),
        ("lifts", !scenario.lifts.is_empty()),
        (
            "escalators",
            scenario.stairs.iter().any(|stairs| stairs.belt != 0.0),
        ),
        (
            "choosing among routes",
            scenario.network.routing == Routing::Quickest
                && openings.any(|opening| !matches!(opening.kind, OpeningKind::Lift { .. })),
        ),
    ];
    let untested: Vec<&str> = untested
        .into_iter()
        .filter_map(|(name, is_used)| is_used.then_some(name))
        .collect();
    json!({
        "model": scenario.movement.name(),
        "is_of_first_release": summary.types.is_empty(),
        "is_default_model": scenario.movement == Movement::default(),
        "has_handbook_flows": scenario.network.flows == Flows::Sfpe,
        "has_narrowings": widths.clone().any(|width| width < WIDE_OPENING),
        "has_wide_openings": widths.clone().any(|width| width >= WIDE_OPENING),
        "has_stairs": scenario.stairs.iter().any(|stairs| stairs.has_fixed_steps()),
        "may_have_counterflow": Purpose::of(scenario) != Purpose::Evacuation
            || summary.stairs.values().any(|each| is_two_way(each.up, each.down)),
        "untested": crate::words::listed(&untested),
    })
}

pub(crate) fn context(names: Names, outcome: &Outcome, trips: &Trips) -> Value {
    let scenario = &names.bundle.scenario;
    let topics = topics(names, &outcome.summary, trips);
    let rows = topics
        .iter()
        .flat_map(|(topic, lines)| lines.iter().map(|line| row![*topic, line]));
    let columns = [Column::text("Topic"), Column::text("Assumption")];
    json!({
        "in_brief": in_brief(scenario, &outcome.summary),
        "csv": Table::new("Assumptions", columns, rows).download(),
        "topics": topics,
        "bearing": bearing(scenario, outcome),
    })
}
