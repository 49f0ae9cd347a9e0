//! The first screen: whether the run passed, its chief figures, and what went wrong.

use crate::answer::{MOST_LISTED, evidence, headline, holdups};
use crate::crowd::{Trips, percentile};
use crate::governs::Governs;
use crate::names::Names;
use crate::purpose::Purpose;
use crate::queues::queues;
use crate::words::{
    clipped, counted, duration, grouped, moment, number, quantity, rounded_duration, unbroken,
};
use serde_json::{Value, json};
use throng_bundle::Scenario;
use throng_record::{Outcome, Status, Summary, Whereabouts};

const MOST_PEOPLE_NAMED: usize = 6;
const MOST_QUEUES: usize = 4;

/// One of the chief figures. `remark` stands under it.
fn tile(label: &str, value: String, remark: &str) -> Value {
    json!({ "label": label, "value": value, "remark": remark })
}

fn evacuation_tiles(summary: &Summary) -> Vec<Value> {
    let agents = &summary.agents;
    let time = match summary.evacuation_time {
        Some(time) => {
            let seconds = (time >= 60.0).then(|| quantity(Some(time), "s"));
            tile(
                "Evacuation time",
                duration(time),
                &seconds.unwrap_or_default(),
            )
        }
        None => {
            let time = format!("over {}", duration(summary.simulated_time));
            tile("Evacuation time", time, "the run ended first")
        }
    };
    let all = format!("of {}", grouped(agents.spawned.into()));
    vec![
        time,
        tile("People who left", grouped(agents.left.into()), &all),
    ]
}

fn operation_tiles(summary: &Summary, trips: &Trips) -> Vec<Value> {
    let mut tiles = Vec::new();
    if let Some(most) = percentile(&trips.durations, 0.95) {
        let total: f64 = trips.durations.iter().copied().map(f64::from).sum();
        let mean = rounded_duration(total / trips.durations.len() as f64);
        let remark = format!("95% within {}", rounded_duration(most));
        tiles.push(tile("Mean journey", mean, &remark));
    }
    let floors = summary.maps.iter().filter(|(_, map)| !map.waves.is_empty());
    for (name, floor) in floors.take(2) {
        let times = floor.waves.iter().filter_map(|wave| wave.clearing);
        let Some(longest) = times.clone().reduce(f64::max) else {
            continue;
        };
        let label = format!("Clearing {}", clipped(name, 30));
        let crowds = counted(times.count() as u64, "arrival", "arrivals");
        let remark = format!("the longest of {crowds}");
        tiles.push(tile(&label, rounded_duration(longest), &remark));
    }
    let agents = &summary.agents;
    let remark = match agents.remaining {
        0 => format!("of {}", grouped(agents.spawned.into())),
        count => format!("{} still on their way", grouped(count.into())),
    };
    tiles.push(tile("Journeys made", grouped(agents.left.into()), &remark));
    tiles
}

fn tiles(scenario: &Scenario, outcome: &Outcome, trips: &Trips) -> Vec<Value> {
    let summary = &outcome.summary;
    let mut tiles = match Purpose::of(scenario) {
        Purpose::Evacuation => evacuation_tiles(summary),
        Purpose::Operation => operation_tiles(summary, trips),
        Purpose::Occupation => vec![
            tile("Simulated time", duration(summary.simulated_time), ""),
            tile("People", grouped(summary.agents.spawned.into()), ""),
        ],
    };
    if scenario.starts.is_some() {
        let [from, until] = [0.0, summary.simulated_time].map(|time| moment(scenario.starts, time));
        tiles.push(tile(&format!("From {from} until"), until, ""));
    }
    if let Some(pressure) = summary.max_pressure {
        let value = format!("{} kN/m", number(pressure / 1e3));
        tiles.push(tile("Highest pressure", value, ""));
    }
    let mut hazards = scenario.obstacles.hazards.iter();
    let casualties = summary.agents.casualties as usize;
    let counts = [
        ("Casualties", casualties, hazards.any(|each| each.lethal)),
        (
            "Incapacitated",
            summary.agents.incapacitated.unwrap_or(0) as usize,
            summary.agents.incapacitated.is_some(),
        ),
        ("Cut off", outcome.cut_off.len(), false),
        ("Stuck", outcome.stuck.len(), true),
    ];
    for (label, count, is_always_shown) in counts {
        if count > 0 || is_always_shown {
            let mut tile = tile(label, grouped(count as u64), "");
            tile["is_bad"] = (count > 0).into();
            tiles.push(tile);
        }
    }
    tiles
}

/// Null if there are none.
fn people(names: Names, people: &[Whereabouts]) -> Value {
    let scenario = &names.bundle.scenario;
    let named = people.iter().take(MOST_PEOPLE_NAMED).map(|each| {
        let place = names.on_floor(names.point(each.map, each.position), each.map);
        let point = scenario.maps[each.map].describe(each.position);
        format!("no. {} at {point}, {place}", each.person.0)
    });
    match people.len() {
        0 => Value::Null,
        count => json!({
            "count": counted(count as u64, "person", "people"),
            "named": named.collect::<Value>(),
            "has_more": count > MOST_PEOPLE_NAMED,
        }),
    }
}

/// Those that are not met come first.
fn expectations(scenario: &Scenario, summary: &Summary) -> Value {
    let mut verdicts: Vec<_> = summary.expectations.iter().enumerate().collect();
    verdicts.sort_by_key(|(_, verdict)| verdict.holds);
    let entries = verdicts.into_iter().take(MOST_LISTED).map(|(index, verdict)| {
        let evidence = clipped(&evidence(summary, scenario, index), 300);
        json!({ "text": clipped(&verdict.text, 300), "holds": verdict.holds, "evidence": evidence })
    });
    entries.collect()
}

pub(crate) fn context(names: Names, outcome: &Outcome, trips: &Trips) -> Value {
    let scenario = &names.bundle.scenario;
    let summary = &outcome.summary;
    let warnings = scenario.notes.warnings.iter().map(|warning| {
        json!({
            "message": clipped(&warning.message, 600),
            "hints": warning.hints,
            "site": warning.site,
        })
    });
    let held_back = counted(outcome.held_back.into(), "person was", "people were");
    let escalators = summary.stairs.iter().filter_map(|(name, figures)| {
        Some(json!({ "name": clipped(name, 40), "holdups": holdups(figures)? }))
    });
    let queues = queues(names, outcome);
    let governs = Governs {
        names,
        outcome,
        trips,
    };
    let purpose = Purpose::of(scenario);
    let sentences = match purpose {
        Purpose::Evacuation => governs.evacuation(),
        Purpose::Operation | Purpose::Occupation => governs.operation(&queues),
    };
    let queues = queues.iter().take(MOST_QUEUES);
    json!({
        "headline": headline(summary, scenario),
        "is_operation": purpose == Purpose::Operation,
        "is_evacuation": purpose == Purpose::Evacuation,
        "was_cut_short": matches!(summary.status, Status::Failed | Status::Interrupted),
        "tiles": tiles(scenario, outcome, trips),
        "governs": sentences.iter().map(|each| unbroken(each)).collect::<Value>(),
        "queues": queues.map(|each| json!({ "name": each.name, "text": unbroken(&each.text) })).collect::<Value>(),
        "stuck": people(names, &outcome.stuck),
        "cut_off": people(names, &outcome.cut_off),
        "held_back": (outcome.held_back > 0).then_some(held_back),
        "escalators": escalators.take(MOST_LISTED).collect::<Value>(),
        "met": summary.expectations.iter().filter(|each| each.holds).count(),
        "expected": summary.expectations.len(),
        "expectations": expectations(scenario, summary),
        "warnings": warnings.collect::<Value>(),
    })
}
