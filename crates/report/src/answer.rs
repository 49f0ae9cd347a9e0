//! What a run came to, in words. The report leads with this, and the command line prints it.

use crate::purpose::Purpose;
use crate::words::{counted, duration, grouped, moment, quantity, rounded_duration};
use serde_json::Value;
use throng_bundle::{Expr, Global, Input, Scenario};
use throng_record::{MeasureFigures, StairsFigures, Status, Summary};

/// The most entries shown of any one list.
pub(crate) const MOST_LISTED: usize = 200;

/// For a place in operation, where the end of the run is no failure.
fn throughput(summary: &Summary) -> String {
    let agents = &summary.agents;
    let mut text = format!(
        "{} passed through in {}",
        counted(agents.left.into(), "person", "people"),
        duration(summary.simulated_time)
    );
    let journeys = summary.journeys.iter();
    let people: f64 = journeys.clone().map(|each| f64::from(each.people)).sum();
    if people > 0.0 {
        let total: f64 = journeys
            .map(|each| f64::from(each.people) * each.mean_time)
            .sum();
        text += &format!(", taking {} on average", rounded_duration(total / people));
    }
    let mut floors = summary.maps.iter();
    if let Some((name, longest)) = floors.find_map(|(name, map)| Some((name, map.max_clearing?))) {
        let longest = rounded_duration(longest);
        text += &format!("; {name} cleared within {longest} of each arrival");
    }
    text
}

pub fn headline(summary: &Summary, scenario: &Scenario) -> String {
    let agents = &summary.agents;
    let time = duration(summary.evacuation_time.unwrap_or(summary.simulated_time));
    let all = counted(agents.spawned.into(), "person", "people");
    let remain = format!("{} of {all} remained", grouped(agents.remaining.into()));
    let outcome = match (summary.status, agents.spawned) {
        (Status::Completed, 0) => "Nobody entered".to_owned(),
        (Status::Completed, _) if agents.left == 0 => "Nobody got out".to_owned(),
        (Status::Completed | Status::TimeLimit, _)
            if agents.left > 0 && Purpose::of(scenario) == Purpose::Operation =>
        {
            throughput(summary)
        }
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
