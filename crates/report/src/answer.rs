//! What a run came to, in words. The report leads with this, and the command line prints it.

use crate::words::{clipped, counted, duration, grouped, moment, number, quantity};
use serde_json::{Value, json};
use throng_bundle::{Expr, Global, Input, MapId, Scenario};
use throng_layers::Vec2;
use throng_record::{MeasureFigures, Outcome, StairsFigures, Status, Summary, Whereabouts};

/// The most entries shown of any one list.
pub(crate) const MOST_LISTED: usize = 200;
const MOST_PEOPLE_NAMED: usize = 12;

pub fn headline(summary: &Summary, scenario: &Scenario) -> String {
    let agents = &summary.agents;
    let time = duration(summary.evacuation_time.unwrap_or(summary.simulated_time));
    let all = counted(agents.spawned.into(), "person", "people");
    let remain = format!("{} of {all} remained", grouped(agents.remaining.into()));
    let outcome = match (summary.status, agents.spawned) {
        (Status::Completed, 0) => "Nobody entered".to_owned(),
        (Status::Completed, _) if agents.left == 0 => "Nobody got out".to_owned(),
        (Status::Completed, _) if agents.casualties > 0 => {
            format!("{} of {all} left in {time}", grouped(agents.left.into()))
        }
        (Status::Completed, 1) => format!("The one person left in {time}"),
        (Status::Completed, _) => format!("All {all} left in {time}"),
        (Status::TimeLimit, _) if !scenario.has_exit() => format!("Simulated {all} for {time}"),
        (Status::TimeLimit, _) if agents.remaining == 0 => {
            format!("More people were still due at the time limit of {time}")
        }
        (Status::TimeLimit, _) => format!("{remain} at the time limit of {time}"),
        (Status::Failed, _) => {
            format!("{remain} when a fault in the script stopped the run at {time}")
        }
        (Status::Interrupted, _) => format!("{remain} when the run was interrupted at {time}"),
    };
    match agents.casualties {
        0 => outcome,
        count => format!(
            "{outcome}, with {}",
            counted(count.into(), "casualty", "casualties")
        ),
    }
}

/// The last value of a variable or a signal.
pub(crate) fn global(summary: &Summary, global: &Global) -> String {
    match summary
        .vars
        .get(&global.name)
        .or(summary.signals.get(&global.name))
    {
        Some(Value::Bool(truth)) => truth.to_string(),
        value => quantity(value.and_then(Value::as_f64), &global.unit),
    }
}

/// The values that decided one expectation.
pub fn evidence(summary: &Summary, scenario: &Scenario, expectation: usize) -> String {
    let mut values: Vec<String> = Vec::new();
    scenario.expectations[expectation]
        .condition
        .walk(&mut |part| {
            let value = match *part {
                Expr::Input(Input::Figure(index)) => {
                    let figure = &scenario.figures[index];
                    format!(
                        "{} is {}",
                        figure.label,
                        quantity(summary.figure(&figure.path), &figure.unit)
                    )
                }
                Expr::Input(Input::Global(index)) => {
                    let variable = &scenario.program.globals[index];
                    format!("{} is {}", variable.name, global(summary, variable))
                }
                _ => return,
            };
            values.extend((!values.contains(&value)).then_some(value));
        });
    if values.is_empty() {
        "fixed by the script".to_owned()
    } else {
        values.join(", ")
    }
}

/// A measure's figures with their labels. `starts` is the scenario's time of day.
pub fn measure_figures(
    figures: &MeasureFigures,
    starts: Option<f64>,
) -> [(&'static str, String); 3] {
    match *figures {
        MeasureFigures::Line {
            crossings,
            first,
            last,
            flow,
        } => {
            let span = first.zip(last).map(|(first, last)| {
                format!("{} to {}", moment(starts, first), moment(starts, last))
            });
            [
                ("Crossings", grouped(crossings.into())),
                ("Flow", quantity(flow, "/s")),
                ("Times", span.unwrap_or("none".to_owned())),
            ]
        }
        MeasureFigures::Area {
            mean_density,
            max_density,
            mean_speed,
        } => [
            ("Mean density", quantity(mean_density, "/m2")),
            ("Peak density", quantity(max_density, "/m2")),
            ("Mean speed", quantity(mean_speed, "m/s")),
        ],
    }
}

/// What a full landing did to an escalator, if anything.
pub fn holdups(figures: &StairsFigures) -> Option<String> {
    let tell = |what: &str, seconds: Option<f64>| {
        let seconds = seconds.filter(|&seconds| seconds > 0.0)?;
        Some(format!("{what} for {}", duration(seconds)))
    };
    let held = tell("people were kept from stepping on", figures.held);
    let stopped = tell("the belt was stopped", figures.stopped);
    let parts: Vec<String> = held.into_iter().chain(stopped).collect();
    (!parts.is_empty())
        .then(|| format!("for want of room on its landing, {}", parts.join(", and ")))
}

/// A point in the script's coordinates, with its map if there are several.
pub(crate) fn place(scenario: &Scenario, map: MapId, position: Vec2) -> String {
    let map = &scenario.maps[map];
    let on = if scenario.maps.len() > 1 {
        format!(" on {}", clipped(&map.name, 40))
    } else {
        String::new()
    };
    format!("{}{on}", map.describe(position))
}

/// The top of the page.
pub(crate) fn context(scenario: &Scenario, outcome: &Outcome) -> Value {
    let summary = &outcome.summary;
    let met = summary
        .expectations
        .iter()
        .filter(|verdict| verdict.holds)
        .count();
    let mut verdicts: Vec<_> = summary.expectations.iter().enumerate().collect();
    verdicts.sort_by_key(|(_, verdict)| verdict.holds);
    let expectations = verdicts.into_iter().take(MOST_LISTED).map(|(index, verdict)| {
        let evidence = clipped(&evidence(summary, scenario, index), 300);
        json!({ "text": clipped(&verdict.text, 300), "holds": verdict.holds, "evidence": evidence })
    });
    let warnings = scenario.notes.warnings.iter().map(|warning| {
        json!({
            "message": clipped(&warning.message, 600),
            "hints": warning.hints,
            "site": warning.site,
        })
    });
    let people = |people: &[Whereabouts]| {
        let named = people.iter().take(MOST_PEOPLE_NAMED).map(|each| {
            format!(
                "no. {} at {}",
                each.person.0,
                place(scenario, each.map, each.position)
            )
        });
        json!({
            "count": people.len(),
            "text": grouped(people.len() as u64),
            "named": named.collect::<Vec<_>>(),
        })
    };
    let can_kill = scenario
        .obstacles
        .hazards
        .iter()
        .any(|hazard| hazard.lethal);
    let held_back = counted(outcome.held_back.into(), "person was", "people were");
    let escalators = summary.stairs.iter().filter_map(|(name, figures)| {
        Some(json!({ "name": clipped(name, 40), "holdups": holdups(figures)? }))
    });
    json!({
        "headline": headline(summary, scenario),
        "has_exit": scenario.has_exit(),
        "evacuation_time": summary.evacuation_time.map(|time| quantity(Some(time), "s")),
        "simulated_time": quantity(Some(summary.simulated_time), "s"),
        "clock": scenario.starts.map(|starts| {
            [0.0, summary.simulated_time].map(|time| moment(Some(starts), time))
        }),
        "spawned": grouped(summary.agents.spawned.into()),
        "left": grouped(summary.agents.left.into()),
        "stuck": people(&outcome.stuck),
        "cut_off": scenario.can_cut_ways().then(|| people(&outcome.cut_off)),
        "casualties": can_kill.then(|| grouped(summary.agents.casualties.into())),
        "held_back": (outcome.held_back > 0).then_some(held_back),
        "escalators": escalators.take(MOST_LISTED).collect::<Vec<_>>(),
        "max_pressure": summary.max_pressure.map(|pressure| number(pressure / 1e3)),
        "met": met,
        "expected": summary.expectations.len(),
        "expectations": expectations.collect::<Vec<_>>(),
        "warnings": warnings.collect::<Vec<_>>(),
    })
}
