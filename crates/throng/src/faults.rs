//! What goes wrong after compiling, as diagnostics that point into the bundle's own sources.

use crate::load::Messages;
use throng_bundle::{Op, Quote, Scenario};
use throng_runtime::{MissingFunction, Simulation};
use throng_syntax::{Diagnostic, Sources, Span};

fn at(scenario: &Scenario, quote: Option<&Quote>, message: String, hint: &str) -> Messages {
    let mut sources = Sources::default();
    let span = quote.and_then(|quote| {
        let (path, text) = scenario
            .notes
            .scripts
            .iter()
            .find(|script| script.0 == quote.site.file)?;
        let file = sources.add(path, text);
        let line = sources.line(file, quote.site.line as usize);
        let found = sources
            .slice(line)
            .find(&quote.text)
            .map(|offset| line.start as usize + offset);
        Some(found.map_or(line, |start| {
            Span::new(file, start..start + quote.text.len())
        }))
    });
    Messages {
        diagnostics: vec![Diagnostic::error(span, message).hint(hint)],
        sources,
    }
}

pub(crate) fn missing_function(
    scenario: &Scenario,
    MissingFunction(function): MissingFunction,
) -> Messages {
    let mut ops = scenario
        .program
        .routines
        .iter()
        .zip(&scenario.notes.routines)
        .flat_map(|(routine, notes)| routine.ops.iter().zip(&notes.ops));
    let call = ops
        .find(|(op, _)| matches!(op, Op::Call(called, _) if *called == function))
        .map(|(_, quote)| quote);
    let message = format!(
        "no function `{}` is registered",
        scenario.program.functions[function]
    );
    at(
        scenario,
        call,
        message,
        "only a Rust program can run this scenario, after `Scenario::register`; \
         the command has no functions",
    )
}

pub(crate) fn fault(simulation: &Simulation) -> Option<Messages> {
    let scenario = &simulation.bundle().scenario;
    let fault = simulation.fault()?;
    let note = &scenario.notes.guards[fault.guard];
    let time = simulation.time();
    let who = match fault.id.0 {
        0 => String::new(),
        id => format!(" for agent {id}"),
    };
    let hint = if fault.value.is_finite() {
        format!("{}; `max` and `min` can keep it there", note.rule)
    } else {
        "look for a division by zero, the root of a negative number, \
         or a value that grows without end"
            .to_owned()
    };
    let message = format!(
        "at {time} s this gave {}{who}",
        describe(fault.value, &note.unit)
    );
    Some(at(scenario, Some(&note.quote), message, &hint))
}

fn describe(value: f64, unit: &str) -> String {
    if !value.is_finite() {
        return "a number that is not finite".to_owned();
    }
    let number = if value.abs() < 1e15 {
        ((value * 1e6).round() / 1e6).to_string()
    } else {
        format!("{value:e}")
    };
    format!("{number} {unit}").trim_end().to_owned()
}
