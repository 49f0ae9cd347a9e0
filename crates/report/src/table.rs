//! A table of figures: for the page, where a long one is folded, and as CSV.
//!
//! The macro `table` of `templates/pages/parts.html` shows it.

use crate::answer::MOST_LISTED;
use crate::canvas::data_url;
use crate::words::{clipped, fixed, time_of_day};
use serde_json::{Value, json};
use std::cmp::Ordering;

/// A CSV file ends with the row that takes it past this size.
const MOST_CSV_BYTES: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Text,
    /// With so many decimals.
    Number(usize),
    /// A time of the run. On the page it is by the clock, if the scenario has one.
    Moment,
}

pub(crate) struct Column {
    label: String,
    unit: &'static str,
    format: Format,
    has_bar: bool,
}

impl Column {
    fn new(label: &str, unit: &'static str, format: Format) -> Column {
        Column {
            label: label.to_owned(),
            unit,
            format,
            has_bar: false,
        }
    }

    pub(crate) fn text(label: &str) -> Column {
        Column::new(label, "", Format::Text)
    }

    pub(crate) fn count(label: &str) -> Column {
        Column::number(label, "", 0)
    }

    /// The unit is in ASCII, such as `/m2`.
    pub(crate) fn number(label: &str, unit: &'static str, decimals: usize) -> Column {
        Column::new(label, unit, Format::Number(decimals))
    }

    pub(crate) fn seconds(label: &str) -> Column {
        Column::number(label, "s", 1)
    }

    pub(crate) fn moment(label: &str) -> Column {
        Column::new(label, "s", Format::Moment)
    }

    /// On the page, each value has a bar of its length.
    pub(crate) fn with_bar(self) -> Column {
        Column {
            has_bar: true,
            ..self
        }
    }
}

pub(crate) enum Cell {
    Empty,
    Text(String),
    Number(f64),
}

macro_rules! cells_from {
    ($($type:ty => $convert:expr),*) => {$(
        impl From<$type> for Cell {
            fn from(value: $type) -> Cell {
                $convert(value)
            }
        }
    )*};
}

cells_from! {
    String => Cell::Text,
    &str => |text: &str| Cell::Text(text.to_owned()),
    &String => |text: &String| Cell::Text(text.clone()),
    f64 => Cell::Number,
    u32 => |count| Cell::Number(f64::from(count)),
    u64 => |count| Cell::Number(count as f64)
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Cell {
        value.map_or(Cell::Empty, Into::into)
    }
}

/// A [`Row`] of anything that can be a [`Cell`].
macro_rules! row {
    ($($cell:expr),* $(,)?) => {
        $crate::table::Row::new(vec![$($cell.into()),*])
    };
}
pub(crate) use row;

pub(crate) struct Row {
    pub cells: Vec<Cell>,
    weight: f64,
    is_part: bool,
}

impl Row {
    pub(crate) fn new(cells: Vec<Cell>) -> Row {
        Row {
            cells,
            weight: 0.0,
            is_part: false,
        }
    }

    /// The heaviest rows stay in view when a table is folded.
    pub(crate) fn weighing(self, weight: f64) -> Row {
        Row { weight, ..self }
    }

    /// It is a part of the last whole row before it, and is always folded.
    pub(crate) fn part(self) -> Row {
        Row {
            is_part: true,
            ..self
        }
    }
}

pub(crate) struct Table {
    title: String,
    columns: Vec<Column>,
    rows: Vec<Row>,
    /// The rows that stay in view, and those that the page holds at all.
    shown: usize,
    held: usize,
    /// The time of day at which the run starts.
    starts: Option<f64>,
}

impl Table {
    pub(crate) fn new(
        title: &str,
        columns: impl Into<Vec<Column>>,
        rows: impl IntoIterator<Item = Row>,
    ) -> Table {
        Table {
            title: title.to_owned(),
            columns: columns.into(),
            rows: rows.into_iter().collect(),
            shown: 5,
            held: MOST_LISTED,
            starts: None,
        }
    }

    pub(crate) fn showing(self, shown: usize) -> Table {
        Table { shown, ..self }
    }

    pub(crate) fn holding(self, held: usize) -> Table {
        Table { held, ..self }
    }

    pub(crate) fn by_the_clock(self, starts: Option<f64>) -> Table {
        Table { starts, ..self }
    }

    /// Null if it has no rows.
    pub(crate) fn context(&self) -> Value {
        if self.rows.is_empty() {
            return Value::Null;
        }
        let has_values = |&index: &usize| {
            let mut cells = self.rows.iter().map(|row| row.cells.get(index));
            cells.any(|cell| !matches!(cell, None | Some(Cell::Empty)))
        };
        let used: Vec<usize> = (0..self.columns.len()).filter(has_values).collect();
        let greatest: Vec<f64> = used.iter().map(|&index| self.greatest(index)).collect();
        let wholes = self.rows.iter().filter(|row| !row.is_part).count();
        // Folding away a row or two would save no room.
        let shown = if wholes <= self.shown + 2 {
            wholes
        } else {
            self.shown
        };
        let rows = self.rows.iter().zip(self.ranks());
        let rows = rows.filter(|(_, rank)| *rank < self.held).map(|(row, rank)| {
            let cells = used.iter().zip(&greatest);
            let cells = cells.map(|(&index, &most)| self.cell(row, index, most));
            json!({ "cells": cells.collect::<Value>(), "is_part": row.is_part, "is_folded": rank >= shown })
        });
        json!({
            "title": self.title,
            "columns": used.iter().map(|&index| self.heading(index)).collect::<Value>(),
            "rows": rows.collect::<Value>(),
            "folded": self.rows.len().min(self.held) - shown,
            "left_out": self.rows.len().saturating_sub(self.held),
            "csv": self.download(),
        })
    }

    /// For each row, how many come before it in weight. Parts come last.
    fn ranks(&self) -> Vec<usize> {
        let heavier = |a: &Row, b: &Row| -> Ordering {
            (a.is_part.cmp(&b.is_part)).then(b.weight.total_cmp(&a.weight))
        };
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        order.sort_by(|&a, &b| heavier(&self.rows[a], &self.rows[b]));
        let mut ranks = vec![0; order.len()];
        for (rank, index) in order.into_iter().enumerate() {
            ranks[index] = rank;
        }
        ranks
    }

    fn greatest(&self, column: usize) -> f64 {
        let value = |row: &Row| match row.cells.get(column) {
            Some(&Cell::Number(value)) => value,
            _ => 0.0,
        };
        self.rows.iter().map(value).fold(1e-9, f64::max)
    }

    fn heading(&self, index: usize) -> Value {
        let column = &self.columns[index];
        let is_clock = column.format == Format::Moment && self.starts.is_some();
        json!({
            "label": column.label,
            "unit": (!is_clock).then(|| column.unit.replace("m2", "m²")),
            "is_number": column.format != Format::Text,
            "has_bar": column.has_bar,
        })
    }

    fn cell(&self, row: &Row, index: usize, greatest: f64) -> Value {
        let column = &self.columns[index];
        match row.cells.get(index) {
            None | Some(Cell::Empty) => json!({ "text": "–", "is_empty": true }),
            Some(Cell::Text(text)) => json!({ "text": clipped(text, 200) }),
            Some(&Cell::Number(value)) => {
                let text = match (column.format, self.starts) {
                    (Format::Moment, Some(starts)) => time_of_day(starts + value),
                    (Format::Moment, None) => fixed(value, 1),
                    (Format::Number(decimals), _) => fixed(value, decimals),
                    (Format::Text, _) => crate::words::number(value),
                };
                let bar = column.has_bar.then(|| (100.0 * value / greatest).round());
                json!({ "text": text, "bar": bar })
            }
        }
    }

    /// The whole table as a link, for the macro `csv` of `parts.html`.
    pub(crate) fn download(&self) -> Value {
        let (text, rows) = self.csv();
        // A spreadsheet needs the mark to read anything but ASCII.
        let mark = if text.is_ascii() { "" } else { "\u{feff}" };
        let words = self.title.split(|c: char| !c.is_ascii_alphanumeric());
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        json!({
            "name": format!("{}.csv", words.join("-").to_lowercase()),
            "href": data_url("text/csv;charset=utf-8", format!("{mark}{text}").as_bytes()),
            "cut_after": (rows < self.rows.len()).then_some(rows),
        })
    }

    /// The text, and the number of rows in it.
    fn csv(&self) -> (String, usize) {
        let heading = |column: &Column| match column.unit {
            "" => field(&column.label),
            unit => field(&format!("{} ({unit})", column.label)),
        };
        let value = |cell: Option<&Cell>| match cell {
            Some(Cell::Text(text)) => field(text),
            Some(Cell::Number(value)) if value.is_finite() => {
                ((value * 1e6).round() / 1e6 + 0.0).to_string()
            }
            _ => String::new(),
        };
        let line = |fields: Vec<String>| fields.join(",") + "\r\n";
        let mut text = line(self.columns.iter().map(heading).collect());
        for (count, row) in self.rows.iter().enumerate() {
            if text.len() > MOST_CSV_BYTES {
                return (text, count);
            }
            let cells = (0..self.columns.len()).map(|index| value(row.cells.get(index)));
            text += &line(cells.collect());
        }
        (text, self.rows.len())
    }
}

/// Quoted if need be, and with an apostrophe before what a spreadsheet would take for a formula.
fn field(text: &str) -> String {
    let text = throng_record::as_text(text);
    if text.contains([',', ';', '"', '\t', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn columns() -> [Column; 2] {
        [Column::text("Door"), Column::number("Flow", "/s", 1)]
    }

    #[test]
    fn csv_has_plain_numbers_and_no_formulas() {
        let rows = [
            row!["=1+1", 1234.56],
            row![" @a, \"b\"", -2.0],
            row!["c", None::<f64>],
        ];
        let (text, _) = Table::new("Doors", columns(), rows).csv();
        let lines = [
            "Door,Flow (/s)",
            "'=1+1,1234.56",
            "\"' @a, \"\"b\"\"\",-2",
            "c,",
        ];
        assert_eq!(text, lines.join("\r\n") + "\r\n");
    }

    #[test]
    fn a_long_table_keeps_its_heaviest_rows_in_view_and_in_their_order() {
        let weights = [1.0, 9.0, 2.0, 3.0, 10.0, 4.0];
        let rows = weights.map(|weight| row!["door", weight].weighing(weight));
        let table = Table::new("Doors", columns(), rows).showing(2).context();
        let rows = table["rows"].as_array().unwrap().iter();
        let shown = rows.filter(|row| row["is_folded"] == false);
        let shown: Vec<_> = shown.map(|row| &row["cells"][1]["text"]).collect();
        assert_eq!(shown, ["9.0", "10.0"]);
        assert_eq!(table["folded"], 4);
    }
}
