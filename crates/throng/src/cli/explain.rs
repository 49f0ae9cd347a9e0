//! `throng explain`: runs up to a moment, and tells why one person does what they do.

use super::arguments::Explain;
use super::explain_way::{Journey, knowledge};
use super::terminal::{printable, say, say_json};
use super::{Failure, Outcome, compiled, start};
use serde_json::{Value, json};
use std::sync::Arc;
use throng_bundle::{InclinationNote, RoutineNote, Scenario, Site};
use throng_runtime::{Draw, Event, Explanation, Options, Person, PersonId, Simulation, Statement};
use throng_syntax::Diagnostic;

pub(super) fn explain(arguments: &Explain) -> Outcome {
    let id = arguments.agent;
    let options = Options {
        seed: arguments.seed,
        trace: Some(PersonId(id)),
        ..super::options()
    };
    let mut simulation = start(Arc::new(compiled(&arguments.input)?), options)?;
    let step = simulation.bundle().scenario.step;
    let duration = simulation.bundle().scenario.duration;
    let has_left = |simulation: &Simulation| {
        simulation
            .events()
            .contains(&Event::Left { id: PersonId(id) })
    };
    let mut journey = Journey::new(PersonId(id), &simulation);
    while simulation.time() + step <= arguments.at + 1e-9
        && !simulation.is_finished()
        && !has_left(&simulation)
    {
        simulation.step();
        journey.observe(&simulation);
    }
    super::check_fault(&simulation)?;

    let time = simulation.time();
    let found = simulation
        .explain()
        .zip(simulation.people().find(|person| person.id().0 == id))
        .filter(|_| arguments.at <= duration);
    let Some((explanation, agent)) = found else {
        let hint = match simulation.spawned() {
            _ if has_left(&simulation) => format!("they left at {time} s"),
            spawned if spawned < id => {
                format!("only {spawned} had entered by {time} s; people are numbered from 1")
            }
            _ => format!("the run ends at {time} s"),
        };
        return Err(Failure::BadInput.with(
            Diagnostic::error(
                None,
                format!("agent {id} is not there at {} s", arguments.at),
            )
            .hint(hint),
        ));
    };
    let mut account = account(&simulation, agent, &explanation);
    account["route"] = journey.choice(&simulation.bundle().scenario);
    account["lift"] = journey.ride(&simulation.bundle().scenario);
    account["knows"] = knowledge(&simulation);
    if arguments.json {
        say_json(&account)
    } else {
        super::explain_text::print(&account)
            .iter()
            .for_each(|line| say(printable(line)))
    }
    Ok(())
}

/// Adding zero turns a negative zero into a plain one.
fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0
}

fn place(site: &Site) -> Value {
    json!({ "file": site.file, "line": site.line })
}

/// The explanation as `--json` prints it. The text form is made from the same value.
fn account(simulation: &Simulation, person: Person, mind: &Explanation) -> Value {
    let scenario = &simulation.bundle().scenario;
    let mixer = &scenario.mixer;
    let notes = &scenario.notes;
    let kind = &scenario.agents[person.agent_type()];
    let map = &scenario.maps[person.map()];
    let plan = mind.frames.iter().filter_map(
        |&Statement {
             routine,
             op,
             is_callback,
         }| {
            let RoutineNote { heading, ops } = &notes.routines[routine];
            let statement = ops.get(op as usize).or(ops.last())?;
            Some(json!({
                "in": heading.text,
                "callback": is_callback,
                "statement": statement.text,
                "file": statement.site.file,
                "line": statement.site.line,
            }))
        },
    );
    let own = kind.memory.iter().map(|variable| {
        (
            scenario.program.memory[variable.id].clone(),
            json!(mind.memory[variable.id]),
        )
    });
    let globals = scenario.program.globals.iter().zip(simulation.globals());
    let globals = globals.map(|(global, &value)| {
        (
            global.name.clone(),
            throng_record::global_value(global, value),
        )
    });
    let situations = || {
        mind.situations.iter().map(|&index| {
            (
                mixer.situations[index].name.clone(),
                &notes.situations[index],
            )
        })
    };

    let mut account = json!({
        "agent": person.id(),
        "type": kind.name,
        "time": simulation.time(),
        "map": map.name,
        "position": map.to_world(person.position()).map(|value| rounded(value, 3)),
        "heading": rounded(f64::from(person.facing().y.atan2(person.facing().x).to_degrees()), 1),
        "speed": rounded(mind.speed.into(), 3),
        "reacts_at": mind.reacts_at,
        "plan": plan.collect::<Vec<_>>(),
        "until": mind.until,
        "cut_off": mind.is_cut_off,
        "goal": mind.goal.map(|goal| &scenario.goals[goal].name),
        "queue": mind.in_line.map(|ahead| json!({ "ahead": ahead, "served": ahead.is_none() })),
        "vars": own.chain(globals).collect::<Value>(),
        "situations": situations().map(|(name, _)| name).collect::<Vec<_>>(),
        "state": mind.state.map(|state| &mixer.state_names[state]),
        "action": null,
        "drawn_at": null,
        "actions": {},
        "weights": {},
        "inclinations": {},
        "sources": {
            "situations": situations().map(|(name, site)| (name, place(site))).collect::<Value>(),
            "actions": {},
        },
    });
    mind.draw
        .iter()
        .for_each(|draw| add_draw(&mut account, scenario, draw));
    account
}

/// Adds the last random choice among actions, with all that weighed in it.
fn add_draw(account: &mut Value, scenario: &Scenario, draw: &Draw) {
    let mixer = &scenario.mixer;
    let notes = &scenario.notes;
    let name = |position: usize| {
        mixer.action_names[mixer.actions[draw.options[position].action].name].clone()
    };
    let by_action = |value: &dyn Fn(usize) -> Option<Value>| -> Value {
        (0..draw.options.len())
            .filter_map(|position| Some((name(position), value(position)?)))
            .collect()
    };
    account["action"] = name(draw.chosen).into();
    account["drawn_at"] = draw.time.into();
    account["actions"] =
        by_action(&|position| Some(rounded(draw.options[position].probability, 9).into()));
    account["weights"] = by_action(&|position| Some(draw.options[position].weight.into()));
    account["sources"]["actions"] =
        by_action(&|position| Some(place(&notes.actions[draw.options[position].action])));
    for leaning in &draw.inclinations {
        let inclination = &mixer.inclinations[leaning.inclination];
        let InclinationNote {
            site,
            sensors: quotes,
        } = &notes.inclinations[leaning.inclination];
        let mut sensors = Vec::new();
        let effects = inclination.effects.iter().zip(quotes);
        for ((effect, quote), readings) in effects.zip(&leaning.readings) {
            let reading = |value: f64| {
                if effect.boolean {
                    json!(value > 0.0)
                } else {
                    json!(rounded(value, 6))
                }
            };
            sensors.push(json!({
                "sensor": quote.text,
                "file": quote.site.file,
                "line": quote.site.line,
                "readings": by_action(&|position| readings[position].map(reading)),
            }));
        }
        let factors = by_action(&|position| Some(rounded(leaning.factors[position], 9).into()));
        account["inclinations"][&inclination.name] = json!({
            "file": site.file,
            "line": site.line,
            "sensors": sensors,
            "factors": factors,
        });
    }
}
