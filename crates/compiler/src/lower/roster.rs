//! The people whom a spawn's `from` file lists.

use crate::cells::CellReader;
use crate::check::Checker;
use crate::context::{Checked, Reported};
use crate::fields::Spec;
use crate::fields::spec::{TARGET, duration, name, speed};
use crate::read::clock;
use crate::read::sheet::layout::is_blank;
use crate::read::starts::{self, Detail, Starts, Time};
use crate::region::Point;
use crate::schema::kinds::Kind;
use crate::turns::CellPlace;
use crate::value::{FromValue, Spanned, Text, Value};
use std::collections::HashMap;
use throng_bundle::{AgentTypeId, MapId, RoutineId, Target};
use throng_syntax::{FileId, Span};

/// A column that is in use.
pub(super) struct Column<T> {
    /// Each distinct value, with the first row that has it.
    pub values: Vec<Spanned<T>>,
    /// For each person, a position in `values`, unless the cell is blank.
    pub picks: Vec<Option<usize>>,
}

impl<T: Copy> Column<T> {
    /// Each person's value.
    pub(super) fn or(&self, blank: T) -> Vec<T> {
        self.picks
            .iter()
            .map(|pick| pick.map_or(blank, |pick| self.values[pick].value))
            .collect()
    }
}

/// All lists are in the order in which the people come.
#[derive(Default)]
pub(super) struct Roster {
    pub points: Vec<Spanned<Point>>,
    /// Counted from the spawn's start.
    pub times: Vec<f64>,
    pub goals: Option<Column<Target>>,
    pub plans: Option<Column<RoutineId>>,
    pub agents: Option<Column<AgentTypeId>>,
    pub maps: Option<Column<MapId>>,
    pub speeds: Option<Column<f64>>,
    pub delays: Option<Column<f64>>,
}

/// `overruled` gives the key of the spawn, if any, that holds in place of a column.
pub(super) fn read(
    checker: &mut Checker,
    from: &Text,
    start: f64,
    overruled: &dyn Fn(&str) -> Option<&'static str>,
) -> Checked<Roster> {
    let table = checker.context.table_text(&from.text, from.span, None)?;
    let mut starts = checker
        .context
        .read_table(&table, from.span, starts::read)?;
    let file = table.file;
    if let Some(doubt) = starts.doubt.take() {
        let span = doubt.at.map_or(from.span, |at| Span::new(file, at));
        checker.warn(span, doubt.message, doubt.hint);
    }
    clock::remove_dates(
        starts
            .rows
            .iter_mut()
            .filter_map(|row| match &mut row.time {
                Time::Clock(text) => Some(text),
                Time::After(_) => None,
            }),
    );
    let mut reader = Reader {
        checker,
        file,
        order: (0..starts.rows.len()).collect(),
        starts: &starts,
        overruled,
    };
    let times: Vec<f64> = (0..starts.rows.len())
        .map(|row| reader.time(row, start))
        .collect::<Checked<_>>()?;
    reader.order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));

    // Each column is read even if one before it has failed, so that their errors come together.
    let goals = reader.names("goal", TARGET);
    let plans = reader.names("plan", name());
    let agents = reader.names("agent", name());
    let maps = reader.names("map", name());
    let speeds = reader.numbers("speed", speed(0.01, 10.0));
    let delays = reader.numbers("delay", duration());
    let point = |&row: &usize| Spanned {
        value: starts.rows[row].point,
        span: reader.span(row),
    };
    Ok(Roster {
        points: reader.order.iter().map(point).collect(),
        times: reader.order.iter().map(|&row| times[row]).collect(),
        goals: goals?,
        plans: plans?,
        agents: agents?,
        maps: maps?,
        speeds: speeds?,
        delays: delays?,
    })
}

struct Reader<'a, 'c> {
    checker: &'a mut Checker<'c>,
    file: FileId,
    starts: &'a Starts,
    /// The rows in the order of their times.
    order: Vec<usize>,
    overruled: &'a dyn Fn(&str) -> Option<&'static str>,
}

impl<'a> Reader<'a, '_> {
    fn span(&self, row: usize) -> Span {
        Span::new(self.file, self.starts.rows[row].row.clone())
    }

    fn time(&mut self, row: usize, start: f64) -> Checked<f64> {
        let text = match &self.starts.rows[row].time {
            Time::After(seconds) => return Ok(*seconds),
            Time::Clock(text) => text.as_str().into(),
        };
        let span = self.span(row);
        let time: f64 = self.fit(Value::Text(Text { text, span }), row, "time", duration())?;
        if time < start {
            return self.checker.fail(
                span,
                "the time in this row is before the spawn's `start`",
                "remove `start`, since times of day need none",
            );
        }
        Ok(time - start)
    }

    /// Fits a cell to its column. An error says where the cell is.
    fn fit<T: FromValue>(
        &mut self,
        value: Value,
        row: usize,
        column: &'static str,
        spec: Spec<T>,
    ) -> Checked<T> {
        let span = self.span(row);
        let told = self.checker.context.diagnostics.len();
        self.checker
            .fit(value, span, column, spec)
            .inspect_err(|_: &Reported| {
                let context = &mut self.checker.context;
                let place = CellPlace {
                    file: context.path_of(self.file).into(),
                    row: context.sources.line_of(span),
                    column: column.into(),
                };
                if let Some(error) = context.diagnostics.get_mut(told) {
                    error.hints.insert(0, format!("the value is from {place}"));
                }
            })
    }

    fn pass_over(&mut self, heading: &str, why: String) {
        let header = Span::new(self.file, self.starts.header.clone());
        self.checker
            .warn(header, format!("the column `{heading}` is not used"), why);
    }

    /// The column with this heading, unless the spawn has a key for it.
    fn detail(&mut self, heading: &str) -> Option<&'a Detail> {
        let detail = self
            .starts
            .details
            .iter()
            .find(|detail| detail.heading.name == heading)?;
        // Measured data often number their people in a column `agent`.
        let is_number = |cell: &String| cell.parse::<f64>().is_ok();
        let is_name = !matches!(heading, "speed" | "delay");
        if is_name && detail.cells.iter().all(is_number) {
            if heading != "agent" {
                self.pass_over(
                    heading,
                    format!("it holds numbers; give the name of each {heading}"),
                );
            }
            return None;
        }
        if let Some(key) = (self.overruled)(heading) {
            self.pass_over(
                heading,
                format!("the spawn's `{key}` holds for everyone; remove that, or the column"),
            );
            return None;
        }
        let has_no_types = heading == "agent" && self.checker.scope.all(Kind::Agent).is_empty();
        if has_no_types && detail.cells.iter().any(|cell| cell != "person") {
            self.pass_over(heading, "the script declares no `agent`".to_owned());
            return None;
        }
        Some(detail)
    }

    fn names<T: FromValue>(
        &mut self,
        heading: &'static str,
        spec: Spec<T>,
    ) -> Checked<Option<Column<T>>> {
        self.column(heading, spec, |_, cell, span| {
            Value::Text(Text {
                text: cell.into(),
                span,
            })
        })
    }

    fn numbers(&mut self, heading: &'static str, spec: Spec<f64>) -> Checked<Option<Column<f64>>> {
        self.column(heading, spec, CellReader::value)
    }

    fn column<T: FromValue>(
        &mut self,
        heading: &'static str,
        spec: Spec<T>,
        value_of: fn(CellReader, &str, Span) -> Value,
    ) -> Checked<Option<Column<T>>> {
        let Some(detail) = self.detail(heading) else {
            return Ok(None);
        };
        let reader = CellReader::new(detail.heading.unit.as_deref(), self.starts.notation);
        let mut column = Column {
            values: Vec::new(),
            picks: Vec::new(),
        };
        let mut known: HashMap<&str, usize> = HashMap::new();
        for row in self.order.clone() {
            let cell = detail.cells[row].as_str();
            if !is_blank(cell) && !known.contains_key(cell) {
                let span = self.span(row);
                let value = self.fit(value_of(reader, cell, span), row, heading, spec)?;
                known.insert(cell, column.values.len());
                column.values.push(Spanned { value, span });
            }
            column.picks.push(known.get(cell).copied());
        }
        Ok(Some(column))
    }
}
