//! Splits delimited text into rows of cells that know their places.

use crate::limits;
use crate::read::Fault;
use std::collections::BTreeMap;
use std::ops::Range;

/// Semicolons first: a row with them may also hold decimal commas.
const DELIMITERS: [char; 4] = [';', '\t', '|', ','];
const TRIM: &str = "remove the rows and columns that the script does not need";
/// The rows by which the delimiter and the headings are found.
pub(super) const SAMPLE: usize = 200;

#[derive(Clone, Default)]
pub(crate) struct Cell {
    /// Without quotes and padding.
    pub text: String,
    /// The bytes of the file's text.
    pub at: Range<usize>,
}

pub(crate) struct Row {
    /// As a spreadsheet counts, from 1.
    pub number: usize,
    pub cells: Vec<Cell>,
    /// An empty row stands before it.
    pub follows_gap: bool,
}

impl Row {
    /// The cells that hold something, each with its column.
    pub(crate) fn filled(&self) -> impl DoubleEndedIterator<Item = (usize, &Cell)> {
        self.cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| !cell.text.is_empty())
    }

    pub(crate) fn at(&self) -> Range<usize> {
        self.cells[0].at.start..self.cells[self.cells.len() - 1].at.end
    }

    /// A row that ends early has empty cells.
    pub(crate) fn cell(&self, column: usize) -> Cell {
        let missing = || Cell {
            text: String::new(),
            at: self.at(),
        };
        self.cells.get(column).cloned().unwrap_or_else(missing)
    }
}

/// The rows that hold something.
pub(crate) struct Grid {
    pub rows: Vec<Row>,
    pub delimiter: char,
}

impl Grid {
    /// Finds the delimiter, unless it is given.
    pub(crate) fn read(text: &str, delimiter: Option<char>) -> Result<Grid, Fault> {
        if text.len() > limits::TABLE_BYTES {
            let message = format!(
                "it is larger than the limit of {} MB for a table",
                limits::TABLE_BYTES >> 20
            );
            return Err(Fault::new(message, TRIM));
        }
        let delimiter = delimiter.unwrap_or_else(|| find_delimiter(text));
        let rows = Splitter::new(text, delimiter).collect::<Result<_, _>>()?;
        Ok(Grid { rows, delimiter })
    }
}

/// The delimiter that gives the most rows the same number of cells.
fn find_delimiter(text: &str) -> char {
    let agreeing_rows = |delimiter: &char| {
        let rows = Splitter::new(text, *delimiter).take(SAMPLE).flatten();
        let widths = rows
            .filter(|row| row.filled().count() > 1)
            .map(|row| row.cells.len());
        commonest(widths).map_or(0, |common| common.count)
    };
    let best = DELIMITERS.into_iter().rev().max_by_key(agreeing_rows);
    best.filter(|best| agreeing_rows(best) > 0).unwrap_or(',')
}

pub(super) struct Common {
    pub value: usize,
    pub count: usize,
}

/// The value that occurs most often; of several, the greatest.
pub(super) fn commonest(values: impl Iterator<Item = usize>) -> Option<Common> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    let (value, count) = counts.into_iter().max_by_key(|&(_, count)| count)?;
    Some(Common { value, count })
}

/// The `csv` crate does not tell where a field lies, nor take quotes after padding.
struct Splitter<'a> {
    text: &'a str,
    delimiter: char,
    position: usize,
    rows: usize,
    cells: usize,
}

impl<'a> Splitter<'a> {
    fn new(text: &'a str, delimiter: char) -> Self {
        Splitter {
            text,
            delimiter,
            position: 0,
            rows: 0,
            cells: 0,
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn skip_to(&mut self, is_end: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let skipped = &rest[..rest.find(is_end).unwrap_or(rest.len())];
        self.position += skipped.len();
        skipped
    }

    fn take_char(&mut self, wanted: char) -> bool {
        let is_there = self.rest().starts_with(wanted);
        self.position += usize::from(is_there);
        is_there
    }

    /// What stands between quotes, from just after the first.
    fn quoted(&mut self) -> Result<String, Fault> {
        let opening = self.position - 1..self.position;
        let mut content = String::new();
        loop {
            content += self.skip_to(|c| c == '"');
            if !self.take_char('"') {
                let message = format!("a quote in row {} is never closed", self.rows);
                return Err(
                    Fault::new(message, "close it; within quotes, write a quote twice").at(opening),
                );
            }
            if !self.take_char('"') {
                return Ok(content);
            }
            content.push('"');
        }
    }

    fn cell(&mut self) -> Result<Cell, Fault> {
        let delimiter = self.delimiter;
        let is_end = |c: char| c == delimiter || c == '\n';
        self.skip_to(|c| is_end(c) || !c.is_whitespace());
        let start = self.position;
        let mut text = if self.take_char('"') {
            self.quoted()?
        } else {
            String::new()
        };
        text += self.skip_to(is_end);
        let at = start..start + self.text[start..self.position].trim_end().len();
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        Ok(Cell {
            text: text.trim_matches(is_padding).to_owned(),
            at,
        })
    }

    fn row(&mut self) -> Result<Vec<Cell>, Fault> {
        let mut cells = Vec::new();
        loop {
            cells.push(self.cell()?);
            self.cells += 1;
            if self.cells > limits::TABLE_CELLS {
                return Err(too_many_cells());
            }
            if !self.take_char(self.delimiter) {
                self.take_char('\n');
                return Ok(cells);
            }
        }
    }
}

impl Iterator for Splitter<'_> {
    type Item = Result<Row, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut follows_gap = false;
        while !self.rest().is_empty() {
            self.rows += 1;
            // A remark, or the line by which Excel is told the delimiter.
            if self.rest().starts_with("# ") || self.rest().starts_with("sep=") {
                self.skip_to(|c| c == '\n');
                self.take_char('\n');
                continue;
            }
            match self.row() {
                Ok(cells) if cells.iter().all(|cell| cell.text.is_empty()) => follows_gap = true,
                Ok(cells) => {
                    return Some(Ok(Row {
                        number: self.rows,
                        cells,
                        follows_gap,
                    }));
                }
                Err(fault) => {
                    self.position = self.text.len();
                    return Some(Err(fault));
                }
            }
        }
        None
    }
}

pub(super) fn too_many_cells() -> Fault {
    let message = format!(
        "it has more than the limit of {} cells",
        limits::TABLE_CELLS
    );
    Fault::new(message, TRIM)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(text: &str) -> Vec<Vec<String>> {
        let rows = Grid::read(text, None).unwrap().rows;
        rows.into_iter()
            .map(|row| row.cells.into_iter().map(|cell| cell.text).collect())
            .collect()
    }

    #[test]
    fn quotes_hold_delimiters_lines_and_quotes() {
        assert_eq!(
            texts("a, \"b,\n\"\"c\"\"\" \n\n1,2"),
            [["a", "b,\n\"c\""], ["1", "2"]]
        );
    }

    #[test]
    fn decimal_commas_and_titles_do_not_decide_the_delimiter() {
        assert_eq!(texts("Trains, AM\na;b\n1,5;2\n")[2], ["1,5", "2"]);
        assert_eq!(texts("Trains; AM\na,b\n1,2\n")[2], ["1", "2"]);
    }
}
