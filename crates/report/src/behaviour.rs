//! The report's part on behaviour: states, actions, service points, variables and the log.

use crate::answer::MOST_LISTED;
use crate::words::{clipped, duration, grouped, moment};
use serde_json::{Value, json};
use throng_bundle::{MessageId, Scenario};
use throng_record::{Event, EventKind, Frame, PersonId, ServiceFigures, Summary};

const MOST_LOGGED: usize = 1000;
/// Rows of one type's states or actions.
const MOST_ROWS: usize = 60;

struct Line {
    step: u32,
    /// 0 at top level.
    person: PersonId,
    message: MessageId,
}

/// The first lines of the log, and how many there were in all.
#[derive(Default)]
pub(crate) struct Log {
    lines: Vec<Line>,
    total: u64,
}

impl Log {
    pub(crate) fn add(&mut self, frame: &Frame) {
        let is_full = self.lines.len() >= MOST_LOGGED;
        for &Event { step, person, kind } in frame.events {
            if let EventKind::Logged { message } = kind {
                self.total += 1;
                self.lines.extend((!is_full).then_some(Line {
                    step,
                    person,
                    message,
                }));
            }
        }
        if !is_full {
            self.lines.sort_by_key(|line| (line.step, line.person));
            self.lines.truncate(MOST_LOGGED);
        }
    }

    pub(crate) fn context(&self, scenario: &Scenario) -> Value {
        let lines = self.lines.iter().map(|line| {
            let who = if line.person.0 == 0 {
                String::new()
            } else {
                format!("Person {}", line.person.0)
            };
            let time = moment(scenario.starts, f64::from(line.step) * scenario.step);
            [
                time,
                who,
                clipped(&scenario.program.messages[line.message], 200),
            ]
        });
        let more = (self.total > self.lines.len() as u64)
            .then(|| grouped(self.total - self.lines.len() as u64));
        json!({ "lines": lines.collect::<Vec<_>>(), "more": more })
    }
}

/// Rows of a name, an amount as text, and its share of them all.
pub(crate) fn shares<'a>(
    amounts: impl Iterator<Item = (&'a String, f64)> + Clone,
    most: usize,
    text: impl Fn(f64) -> String,
) -> Vec<Value> {
    let total = amounts
        .clone()
        .map(|(_, amount)| amount)
        .sum::<f64>()
        .max(1e-9);
    let row = |(name, amount): (&String, f64)| {
        json!([
            clipped(name, 80),
            text(amount),
            (100.0 * amount / total).round() as u32
        ])
    };
    amounts.take(most).map(row).collect()
}

pub(crate) fn types(summary: &Summary) -> Vec<Value> {
    let cards = summary
        .states
        .iter()
        .take(MOST_LISTED / 4)
        .map(|(name, states)| {
            let actions = summary.actions.get(name).into_iter().flatten();
            let actions = actions.map(|(name, &count)| (name, count as f64));
            let states = states.iter().map(|(name, &seconds)| (name, seconds));
            json!({
                "name": clipped(name, 80),
                "states": shares(states, MOST_ROWS, duration),
                "actions": shares(actions, MOST_ROWS, |count| grouped(count as u64)),
            })
        });
    cards.collect()
}

pub(crate) fn variables(summary: &Summary, scenario: &Scenario) -> Vec<[String; 2]> {
    let rows = scenario
        .program
        .globals
        .iter()
        .take(MOST_LISTED)
        .map(|global| {
            [
                clipped(&global.name, 80),
                crate::answer::global(summary, global),
            ]
        });
    rows.collect()
}

/// A service point's figures with their labels.
pub fn service_figures(served: u64, figures: &ServiceFigures) -> [(&'static str, String); 5] {
    let time = |seconds: Option<f64>| seconds.map_or("none".to_owned(), duration);
    [
        ("Served", grouped(served)),
        ("Mean wait", time(figures.mean_wait)),
        ("Longest wait", time(figures.max_wait)),
        ("Longest line", grouped(figures.max_queue.into())),
        ("Mean service", time(figures.mean_service)),
    ]
}
