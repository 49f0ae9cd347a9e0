//! What is assumed of the people: how many, how fast, when they come and start, and where they go.

use super::draws::{constant, described};
use super::{Alike, sentence};
use crate::crowd::{Trips, percentile};
use crate::purpose::due_by;
use crate::words::{
    clipped, counted, duration, grouped, listed, number, rounded_duration, time_into_run,
};
use throng_bundle::{AgentType, Expr, Knows, Op, Scenario, Spawn, Target, Timing};
use throng_record::Summary;

/// How many people a spawn brings within the time limit.
fn brought(scenario: &Scenario, spawn: &Spawn) -> u64 {
    let size = scenario.members_of(spawn).len() as f64;
    (due_by(spawn, scenario.duration) * size).round() as u64
}

pub(super) fn population(scenario: &Scenario, summary: &Summary) -> Vec<String> {
    let all = counted(summary.agents.spawned.into(), "person", "people");
    let present = summary.types.iter().filter(|(_, each)| each.spawned > 0);
    let types: Vec<String> = present
        .map(|(name, each)| format!("{} {}", grouped(each.spawned.into()), clipped(name, 40)))
        .collect();
    let mut lines = vec![match types.len() {
        0 | 1 => format!("{all}."),
        _ => format!("{all}: {}.", listed(&types)),
    }];
    let groups = scenario.groups.iter();
    let groups: Vec<String> = groups
        .map(|group| {
            format!(
                "{} ({} people)",
                clipped(&group.name, 40),
                group.members.len()
            )
        })
        .collect();
    lines.extend(
        (!groups.is_empty()).then(|| format!("Groups keep together: {}.", listed(&groups))),
    );
    lines
}

pub(super) fn arrivals(scenario: &Scenario) -> Vec<String> {
    let at = |time: f64| time_into_run(scenario.starts, time.min(scenario.duration));
    let mut alike = Alike::default();
    for spawn in scenario
        .spawns
        .iter()
        .filter(|spawn| brought(scenario, spawn) > 0)
    {
        let from = spawn.start;
        let when = match &spawn.timing {
            Timing::Every(0.0) if from == 0.0 => "in place at the start".to_owned(),
            Timing::Every(0.0) => format!("entering at {}", at(from)),
            Timing::Every(gap) => {
                let until = from + gap * f64::from(spawn.count);
                format!("entering evenly from {} to {}", at(from), at(until))
            }
            Timing::Poisson { rate, length } => {
                let until = from + length.min(f64::from(spawn.count) / rate);
                format!(
                    "entering at random from {} to about {}",
                    at(from),
                    at(until)
                )
            }
            Timing::Listed(times) => match times.last().filter(|&&last| from + last > 0.0) {
                Some(last) => format!("entering at listed times up to {}", at(from + last)),
                None => "in place at the start".to_owned(),
            },
        };
        alike.add(when, brought(scenario, spawn));
    }
    alike.lines(|when, counts| format!("{} {when}.", grouped(counts.iter().sum())))
}

fn body(agent: &AgentType) -> String {
    let size = match constant(&agent.radius) {
        Some(radius) => format!("a body {} m wide", number(2.0 * radius)),
        None => format!("a body's radius of {}", described(&agent.radius, "m")),
    };
    let steps = if agent.avoids_steps {
        "; cannot use steps"
    } else {
        ""
    };
    format!("{}; {size}{steps}", described(&agent.speed, "m/s"))
}

/// The types that came. A run of the first release does not count them, and gives them all.
pub(super) fn types_present<'a>(
    scenario: &'a Scenario,
    summary: &'a Summary,
) -> impl Iterator<Item = &'a AgentType> {
    let came = |agent: &&AgentType| {
        summary
            .types
            .get(&agent.name)
            .is_none_or(|each| each.spawned > 0)
    };
    scenario.agents.iter().filter(came)
}

pub(super) fn speeds(scenario: &Scenario, summary: &Summary) -> Vec<String> {
    let mut types = Alike::default();
    for agent in types_present(scenario, summary) {
        types.add(body(agent), clipped(&agent.name, 40));
    }
    let mut lines = types.lines(|body, names| format!("{}: {body}.", listed(names)));
    let mut own = Alike::default();
    for spawn in &scenario.spawns {
        if let Some(speed) = &spawn.variety.speed {
            own.add(described(speed, "m/s"), brought(scenario, spawn));
        } else if !spawn.variety.speeds.is_empty() {
            own.add(
                "speeds that are listed one by one".to_owned(),
                brought(scenario, spawn),
            );
        }
    }
    lines.extend(own.lines(|speed, counts| {
        format!(
            "In place of their type's speed, {} have {speed}.",
            grouped(counts.iter().sum())
        )
    }));
    let paced = scenario.agents.iter().any(|agent| agent.pace.is_some());
    lines.extend(paced.then(|| "The script changes people's pace during the run.".to_owned()));
    lines
}

pub(super) fn knowledge(scenario: &Scenario, summary: &Summary) -> Vec<String> {
    let mut alike = Alike::default();
    for agent in types_present(scenario, summary) {
        let known = match &agent.knows {
            Knows::All => "every way out, and whether it is open",
            Knows::Seen { familiar: None } => "the nearest way out, and then what they see",
            Knows::Seen { .. } => "the ways out that the script lists, and then what they see",
        };
        alike.add(known.to_owned(), clipped(&agent.name, 40));
    }
    match alike.len() {
        1 => alike.lines(|known, _| format!("People know {known}.")),
        _ => alike.lines(|known, names| format!("{}: they know {known}.", listed(names))),
    }
}

/// Without the figures of this run.
pub(super) fn delays(scenario: &Scenario) -> Vec<String> {
    let mut alike = Alike::default();
    for spawn in &scenario.spawns {
        let delay = match &spawn.delay {
            _ if !spawn.variety.delays.is_empty() => "times that are listed one by one".to_owned(),
            Expr::Const(0.0) => "none".to_owned(),
            delay => constant(delay).map_or_else(|| described(delay, "s"), duration),
        };
        alike.add(delay, brought(scenario, spawn));
    }
    let is_common = alike.len() == 1;
    alike.lines(|delay, counts| match is_common {
        true => sentence(delay),
        false => format!(
            "{}: {delay}.",
            counted(counts.iter().sum(), "person", "people")
        ),
    })
}

pub(super) fn delays_seen(trips: &Trips) -> Option<String> {
    let [first, half, last] = [0.0, 0.5, 1.0].map(|share| percentile(&trips.delays, share));
    (first? < last?).then(|| {
        let [first, half, last] = [first, half, last].map(|time| rounded_duration(time.unwrap_or(0.0)));
        format!("In this run the first started after {first}, half by {half}, and the last after {last}.")
    })
}

fn target(scenario: &Scenario, own: &Target) -> String {
    let all = |targets: &[Target]| {
        listed(
            &targets
                .iter()
                .map(|each| target(scenario, each))
                .collect::<Vec<_>>(),
        )
    };
    match own {
        Target::Goal(goal) => clipped(&scenario.goals[*goal].name, 40),
        Target::Nearest(targets) => format!("the nearest of {}", all(targets)),
        Target::Quickest(targets) => format!("the quickest to reach of {}", all(targets)),
        Target::Choice(options) => {
            let option = |(each, share): &(Target, f64)| {
                format!("{} ({:.0}%)", target(scenario, each), 100.0 * share)
            };
            format!(
                "one of {}, drawn by lot",
                listed(&options.iter().map(option).collect::<Vec<_>>())
            )
        }
    }
}

pub(super) fn destinations(scenario: &Scenario) -> Vec<String> {
    let mut alike = Alike::default();
    for spawn in &scenario.spawns {
        let ops = spawn
            .plan
            .map(|plan| &scenario.program.routines[plan].ops[..]);
        let errand = match ops {
            _ if spawn.variety.plans.is_some() => "following the script's plans".to_owned(),
            Some([Op::Go(goal), Op::Leave]) => format!("leaving by {}", target(scenario, goal)),
            Some(_) => "following the script's plans".to_owned(),
            None => "with no goal but what their behaviour gives them".to_owned(),
        };
        alike.add(errand, brought(scenario, spawn));
    }
    alike.lines(|errand, counts| format!("{} {errand}.", grouped(counts.iter().sum())))
}
