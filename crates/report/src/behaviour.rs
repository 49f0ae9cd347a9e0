//! The report's part on behaviour: states, actions, service points, variables and the log.

use crate::table::{Cell, Column, Row, Table, row};
use crate::words::{clipped, duration, grouped};
use serde_json::{Value, json};
use throng_bundle::{MessageId, Scenario};
use throng_record::{Event, EventKind, Frame, PersonId, ServiceFigures, Summary};

/// Lines of the log that are kept, and those of them that the page shows.
const MOST_LOGGED: usize = 10_000;
const MOST_SHOWN: usize = 1000;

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
    }

    pub(crate) fn context(&mut self, scenario: &Scenario) -> Value {
        self.lines.sort_by_key(|line| (line.step, line.person));
        self.lines.truncate(MOST_LOGGED);
        let columns = [
            Column::moment("Time"),
            Column::text("Who"),
            Column::text("Message"),
        ];
        let rows = self.lines.iter().map(|line| {
            row![
                f64::from(line.step) * scenario.step,
                (line.person.0 > 0).then(|| format!("Person {}", line.person.0)),
                clipped(&scenario.program.messages[line.message], 200),
            ]
        });
        let table = Table::new("Log", columns, rows).holding(MOST_SHOWN);
        let more = self.total - self.lines.len() as u64;
        json!({
            "table": table.by_the_clock(scenario.starts).context(),
            "more": (more > 0).then(|| grouped(more)),
        })
    }
}

/// Rows of a type, a name, an amount, and its share of the type's amounts.
fn shares<'a>(
    agent: &'a str,
    amounts: impl Iterator<Item = (&'a String, f64)> + Clone + 'a,
) -> impl Iterator<Item = Row> + 'a {
    let total: f64 = amounts.clone().map(|(_, amount)| amount).sum();
    let happened = amounts.filter(|&(_, amount)| amount > 0.0);
    happened.map(move |(name, amount)| {
        row![agent, name, amount, 100.0 * amount / total].weighing(amount)
    })
}

fn states(summary: &Summary) -> Table {
    let columns = [
        Column::text("Type"),
        Column::text("State"),
        Column::number("Time", "person-s", 0),
        Column::number("Share", "%", 0).with_bar(),
    ];
    let rows = summary.states.iter().flat_map(|(agent, states)| {
        shares(agent, states.iter().map(|(name, &seconds)| (name, seconds)))
    });
    Table::new("Time in each state", columns, rows).showing(12)
}

fn actions(summary: &Summary) -> Table {
    let columns = [
        Column::text("Type"),
        Column::text("Action"),
        Column::count("Times begun"),
        Column::number("Share", "%", 0).with_bar(),
    ];
    let rows = summary.actions.iter().flat_map(|(agent, actions)| {
        shares(
            agent,
            actions.iter().map(|(name, &count)| (name, count as f64)),
        )
    });
    Table::new("Actions", columns, rows).showing(12)
}

fn variables(summary: &Summary, scenario: &Scenario) -> Table {
    let columns = [
        Column::text("Name"),
        Column::text("Value"),
        Column::text("Unit"),
    ];
    let rows = scenario.program.globals.iter().map(|global| {
        let value = summary
            .vars
            .get(&global.name)
            .or(summary.signals.get(&global.name));
        let value: Cell = match value {
            Some(Value::Bool(truth)) => truth.to_string().into(),
            value => value.and_then(Value::as_f64).into(),
        };
        row![
            &global.name,
            value,
            Some(&global.unit).filter(|unit| !unit.is_empty())
        ]
    });
    Table::new("Variables and signals at the end", columns, rows)
}

pub(crate) fn context(summary: &Summary, scenario: &Scenario) -> Value {
    let tables = [
        states(summary),
        actions(summary),
        variables(summary, scenario),
    ];
    let tables = tables.iter().map(Table::context);
    tables.filter(|table| !table.is_null()).collect()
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
