//! Reads start positions from CSV as spreadsheets save it.

use super::sheet::layout::Heading;
use super::sheet::numbers::Notation;
use super::{Fault, clock, lines};
use crate::limits;
use crate::region::Point;
use std::ops::Range;

/// The columns that may say more about each person.
const DETAILS: [&str; 6] = ["goal", "plan", "agent", "speed", "delay", "map"];

pub(crate) struct Starts {
    /// In the order of the file.
    pub rows: Vec<Start>,
    pub details: Vec<Detail>,
    pub notation: Notation,
    /// The bytes of the header.
    pub header: Range<usize>,
    /// What to warn of.
    pub doubt: Option<Fault>,
}

pub(crate) struct Start {
    pub point: Point,
    pub time: Time,
    pub row: Range<usize>,
}

pub(crate) enum Time {
    /// Seconds from the spawn's start; 0 without a time column.
    After(f64),
    /// A time of day, perhaps with a date.
    Clock(String),
}

/// One of the [`DETAILS`], with a cell for each row.
pub(crate) struct Detail {
    pub heading: Heading,
    pub cells: Vec<String>,
    field: usize,
}

/// Which field holds a quantity, and the factor to SI units.
#[derive(Clone, Copy)]
struct Column {
    field: usize,
    scale: f64,
}

struct Layout {
    delimiter: u8,
    x: Column,
    y: Column,
    time: Option<Column>,
    fields: usize,
    /// The rows before the data.
    skip: usize,
    headings: Vec<String>,
}

/// Semicolons first: a row with them may also hold decimal commas.
const DELIMITERS: [u8; 5] = [b';', b'\t', b'|', b',', b' '];
/// A header further down than this is not looked for.
const MOST_TITLE_ROWS: usize = 30;
const MOST_LINES_IN_A_ROW: usize = 30;
const FORM: &str = "name the columns in a header row: x, y, and optionally time";

/// Splits rows into trimmed fields.
struct Splitter {
    delimiter: u8,
}

impl Splitter {
    /// The lines after the first so many. A quoted field may go on over a few of them, as a
    /// spreadsheet's notes do.
    fn rows<'a>(
        &self,
        text: &'a str,
        skip: usize,
    ) -> impl Iterator<Item = (&'a str, Range<usize>)> {
        let mut lines = lines(text).skip(skip);
        let delimiter = self.delimiter;
        let is_open = move |row: &str| {
            let step = |(is_open, may_open): (bool, bool), byte| match byte {
                b'"' => (!is_open && may_open, is_open),
                _ => (is_open, byte == delimiter),
            };
            row.bytes().fold((false, true), step).0
        };
        std::iter::from_fn(move || {
            let (line, at) = lines.next()?;
            let mut ends = lines.clone().take(if is_open(line) {
                MOST_LINES_IN_A_ROW
            } else {
                0
            });
            let more = ends.position(|(_, next)| !is_open(&text[at.start..next.end]));
            let row = at.start
                ..more
                    .and_then(|more| lines.nth(more))
                    .map_or(at.end, |last| last.1.end);
            Some((&text[row.clone()], row))
        })
    }

    fn fields(&self, line: &str) -> Vec<String> {
        let mut fields: Vec<String> = if line.contains('"') {
            let mut reader = csv::ReaderBuilder::new()
                .has_headers(false)
                .delimiter(self.delimiter)
                .from_reader(line.as_bytes());
            let record = reader
                .records()
                .next()
                .and_then(Result::ok)
                .unwrap_or_default();
            record
                .iter()
                .map(|field| field.trim().trim_matches('"').trim().to_owned())
                .collect()
        } else {
            line.split(char::from(self.delimiter))
                .map(|field| field.trim().to_owned())
                .collect()
        };
        if self.delimiter == b' ' {
            fields.retain(|field| !field.is_empty());
        }
        while fields.last().is_some_and(String::is_empty) {
            fields.pop();
        }
        fields
    }
}

fn number(field: &str) -> Option<f64> {
    // With both marks, one of them groups thousands, and it would be a guess which.
    let plain = if field.contains('.') {
        field.to_owned()
    } else {
        field.replace(',', ".")
    };
    plain
        .replace('−', "-")
        .parse()
        .ok()
        .filter(|value: &f64| value.abs() <= limits::COORDINATE)
}

/// The column whose heading is one of `names`, alone or followed by one of `units`.
fn find(headings: &[String], names: &[&str], units: &[(&str, f64)]) -> Option<Column> {
    headings.iter().enumerate().find_map(|(field, heading)| {
        let heading = heading.to_lowercase();
        let words: Vec<&str> = heading
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        let unit = words
            .last()
            .filter(|_| words.len() > 1)
            .and_then(|last| units.iter().find(|unit| unit.0 == *last));
        let name = words[..words.len() - usize::from(unit.is_some())].join("_");
        names.contains(&name.as_str()).then(|| Column {
            field,
            scale: unit.map_or(1.0, |unit| unit.1),
        })
    })
}

fn from_header(line: &str, delimiter: u8, skip: usize) -> Option<Layout> {
    const LENGTHS: &[(&str, f64)] = &[("m", 1.0), ("cm", 0.01), ("mm", 0.001), ("ft", 0.3048)];
    const TIMES: &[(&str, f64)] = &[
        ("s", 1.0),
        ("sec", 1.0),
        ("seconds", 1.0),
        ("ms", 0.001),
        ("min", 60.0),
        ("h", 3600.0),
    ];
    let headings = Splitter { delimiter }.fields(line.trim_start_matches('#'));
    let x = find(&headings, &["x", "pos_x"], LENGTHS)?;
    let y = find(&headings, &["y", "pos_y"], LENGTHS)?;
    let time = find(
        &headings,
        &["time", "t", "t_first", "start", "start_time"],
        TIMES,
    );
    Some(Layout {
        delimiter,
        x,
        y,
        time,
        fields: headings.len(),
        skip,
        headings,
    })
}

fn from_numbers(line: &str, delimiter: u8, skip: usize) -> Option<Layout> {
    let fields = Splitter { delimiter }.fields(line);
    let column = |field| Column { field, scale: 1.0 };
    let time = (fields.len() == 3).then(|| column(2));
    ((2..=3).contains(&fields.len()) && fields.iter().all(|field| number(field).is_some())).then(
        || Layout {
            delimiter,
            x: column(0),
            y: column(1),
            time,
            fields: fields.len(),
            skip,
            headings: Vec::new(),
        },
    )
}

fn layout(text: &str) -> Result<Layout, Fault> {
    let mut heading = None;
    for (row, (line, at)) in lines(text).take(MOST_TITLE_ROWS).enumerate() {
        if let Some(layout) = DELIMITERS
            .into_iter()
            .find_map(|delimiter| from_header(line, delimiter, row + 1))
        {
            return Ok(layout);
        }
        if let Some(layout) = DELIMITERS
            .into_iter()
            .find_map(|delimiter| from_numbers(line, delimiter, row))
        {
            // Under headings that mean nothing here, the order of the columns would be a guess.
            let splitter = Splitter {
                delimiter: layout.delimiter,
            };
            return match heading
                .filter(|(line, _): &(&str, _)| splitter.fields(line).len() == layout.fields)
            {
                Some((_, at)) => {
                    Err(Fault::new("this header has no columns `x` and `y`", FORM).at(at))
                }
                None => Ok(layout),
            };
        }
        if !line.trim().is_empty() && !line.starts_with('#') {
            heading = Some((line, at));
        }
    }
    let first = lines(text).map(|(_, at)| at).find(|at| !at.is_empty());
    Err(Fault {
        at: first,
        ..Fault::new("it has no columns `x` and `y`", FORM)
    })
}

/// Whether it reads like 2.500, which is 2500 where decimals have commas.
fn may_group_thousands(field: &str) -> bool {
    let parts = field.trim_start_matches('-').split_once('.');
    parts.is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
    })
}

/// A column that is not read, though it looks as if it should be.
fn passed_over(text: &str, layout: &Layout, first_row: &[String]) -> Option<Fault> {
    const LABELS: [&str; 9] = [
        "", "id", "nr", "no", "number", "person", "agent", "frame", "z",
    ];
    let mut columns = layout.headings.iter().zip(first_row).enumerate();
    columns.find_map(|(field, (heading, value))| {
        let name = heading.to_lowercase();
        let word = name
            .split(|c: char| !c.is_alphabetic())
            .next()
            .unwrap_or_default();
        let is_coordinate = field == layout.x.field || field == layout.y.field;
        let may_be_times = layout.time.is_none()
            && !is_coordinate
            && !LABELS.contains(&word)
            && number(value).is_some();
        let hint = match word {
            _ if DETAILS.contains(&Heading::new(heading).name.as_str()) => return None,
            "map" | "floor" => "if it names the map that each person starts on, call it `map`",
            _ if may_be_times => "if it holds the start times, call it `time`",
            _ => return None,
        };
        let at = lines(text).nth(layout.skip - 1)?.1;
        Some(Fault::new(format!("the column `{heading}` is not used"), hint).at(at))
    })
}

/// A row that begins with a spreadsheet's error is none.
fn is_remark(line: &str) -> bool {
    const ERRORS: [&str; 8] = [
        "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#FORMULA",
    ];
    line.starts_with('#') && !ERRORS.iter().any(|error| line.starts_with(error))
}

/// The columns among [`DETAILS`] that the file has, with no cells yet.
fn details(layout: &Layout) -> Vec<Detail> {
    let headings = layout.headings.iter().map(|text| Heading::new(text));
    let known = headings
        .enumerate()
        .filter(|(_, heading)| DETAILS.contains(&heading.name.as_str()));
    known
        .map(|(field, heading)| Detail {
            heading,
            cells: Vec::new(),
            field,
        })
        .collect()
}

pub(crate) fn read(text: &str) -> Result<Starts, Fault> {
    let layout = layout(text)?;
    let mut details = details(&layout);
    let splitter = Splitter {
        delimiter: layout.delimiter,
    };
    let mut starts = Vec::new();
    let mut doubt = None;
    let has_decimal_commas = layout.delimiter != b','
        && text
            .as_bytes()
            .windows(3)
            .any(|part| part[1] == b',' && part[0].is_ascii_digit() && part[2].is_ascii_digit());
    for (line, row) in splitter
        .rows(text, layout.skip)
        .filter(|(line, _)| !is_remark(line))
    {
        let fields = splitter.fields(line);
        if fields.is_empty() {
            continue;
        }
        if fields.len() > layout.fields {
            let message = format!(
                "this row has {} fields, but there are {} columns",
                fields.len(),
                layout.fields
            );
            return Err(Fault::new(
                message,
                "write decimals with a point, or put semicolons between the fields",
            )
            .at(row));
        }
        let value = |name: &str, column: Column| {
            let field = fields.get(column.field).map_or("", String::as_str);
            let message = || match field {
                "" => format!("this row has no {name}"),
                _ => format!("the {name} in this row, `{field}`, is not a number"),
            };
            if may_group_thousands(field)
                && (has_decimal_commas || (layout.delimiter == b';' && column.scale < 1.0))
            {
                let message = format!("the point in `{field}` may mark thousands or decimals");
                return Err(Fault::new(
                    message,
                    "leave out marks for thousands, and write decimals with a comma",
                )
                .at(row.clone()));
            }
            let hint = "write plain numbers like 1250.5, with no marks for thousands; \
                a unit goes in the heading";
            number(field)
                .map(|value| value * column.scale)
                .ok_or_else(|| Fault::new(message(), hint).at(row.clone()))
        };
        let point = [value("x", layout.x)?, value("y", layout.y)?];
        let is_clock = |field: &&String| {
            clock::time_of_day(field).is_some() || clock::Moment::parse(field).is_some()
        };
        let time = match layout.time {
            Some(column) => match fields.get(column.field).filter(is_clock) {
                Some(field) => Time::Clock(field.clone()),
                None => Time::After(value("time", column)?),
            },
            None => Time::After(0.0),
        };
        if matches!(time, Time::After(..0.0)) {
            return Err(Fault::new(
                "the time in this row is negative",
                "times count from the spawn's start",
            )
            .at(row));
        }
        if starts.is_empty() {
            doubt = passed_over(text, &layout, &fields);
        }
        for detail in &mut details {
            detail
                .cells
                .push(fields.get(detail.field).cloned().unwrap_or_default());
        }
        starts.push(Start { point, time, row });
    }
    if starts.is_empty() {
        return Err(Fault::new(
            "it has no rows below its header",
            "add a row for each person",
        ));
    }
    let cells = details
        .iter()
        .flat_map(|detail| &detail.cells)
        .map(String::as_str);
    let shown_elsewhere = has_decimal_commas.then_some("0,5");
    let header = lines(text).nth(layout.skip.saturating_sub(1));
    Ok(Starts {
        rows: starts,
        notation: Notation::shown_by(cells.chain(shown_elsewhere), layout.delimiter.into()),
        details,
        header: header.map_or(0..0, |(_, at)| at),
        doubt,
    })
}
