//! Finds the headings and the body of a table or a matrix, among titles, totals and notes.

use super::grid::{Cell, Grid, Row, SAMPLE, commonest};
use super::numbers::Notation;
use crate::read::Fault;
use std::collections::HashSet;

/// Headings further down than this are not looked for.
const MOST_TITLE_ROWS: usize = 30;
const TOTALS: [&str; 12] = [
    "total",
    "totals",
    "grand total",
    "row total",
    "column total",
    "sum",
    "summe",
    "gesamt",
    "totaal",
    "totale",
    "somme",
    "σ",
];

/// What stands above a column: `Dwell time (s)` has the name `dwell_time` and the unit `s`.
#[derive(Default)]
pub(crate) struct Heading {
    pub name: String,
    pub unit: Option<String>,
}

impl Heading {
    pub(crate) fn new(text: &str) -> Heading {
        let bracketed = text
            .strip_suffix([')', ']', '）'])
            .and_then(|rest| rest.rsplit_once(['(', '[', '（']));
        let (name, unit) = match bracketed {
            Some((name, unit)) => (name, Some(unit.trim().to_owned())),
            None => (text, None),
        };
        Heading {
            name: field_name(name),
            unit,
        }
    }
}

/// The words of a text in lower case, joined by underscores.
pub(crate) fn field_name(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// Whether a cell says that it holds nothing.
pub(crate) fn is_blank(text: &str) -> bool {
    text.chars().all(|c| "-–—−".contains(c))
}

pub(crate) struct Column {
    pub heading: Heading,
    /// The heading as the file has it.
    pub text: String,
    /// Its place among the cells of a row.
    pub place: usize,
}

pub(crate) struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

impl Table {
    /// `may_have_margins` lets cells stand to the right of the last heading. In a CSV file they
    /// would show that a comma was taken for a delimiter.
    pub(crate) fn find(grid: Grid, may_have_margins: bool) -> Result<Table, Fault> {
        let (header, mut rows) = split_header(grid.rows)?;
        let numbers: Vec<bool> = header.filled().map(|(_, cell)| is_number(cell)).collect();
        if numbers[0] || numbers.iter().filter(|&&is_one| is_one).count() * 2 >= numbers.len() {
            let message = format!(
                "row {} should name the columns, but it holds numbers",
                header.number
            );
            return Err(
                Fault::new(message, "put a row of headings above the values").at(header.at()),
            );
        }
        let mut columns: Vec<Column> = Vec::new();
        let mut names = HashSet::new();
        for (place, cell) in header.filled() {
            let mut heading = Heading::new(&cell.text);
            // Headings like `count (AM)` and `count (PM)` differ only in their brackets.
            let is_twin = |(other, twin): (usize, &Cell)| {
                other != place && Heading::new(&twin.text).name == heading.name
            };
            if header.cells.len() <= SAMPLE && header.filled().any(is_twin) {
                heading.name = field_name(&cell.text);
            }
            if !heading.name.is_empty() && !names.insert(heading.name.clone()) {
                let message = format!("two columns are called `{}`", heading.name);
                return Err(Fault::new(message, "rename one of them").at(cell.at.clone()));
            }
            columns.push(Column {
                heading,
                text: cell.text.clone(),
                place,
            });
        }
        columns.retain(|column| !column.heading.name.is_empty());
        if may_have_margins {
            let is_inside = |row: &Row| {
                columns
                    .iter()
                    .any(|column| !row.cell(column.place).text.is_empty())
            };
            rows.retain(is_inside);
        } else {
            rows.iter()
                .try_for_each(|row| check_width(row, header.cells.len()))?;
        }
        rows.retain(|row| {
            !row.filled()
                .next()
                .is_some_and(|(_, cell)| is_total(&cell.text))
        });
        Ok(Table { columns, rows })
    }
}

/// One cell of a matrix, with the labels of its row and its column.
pub(crate) struct Crossing {
    pub row: usize,
    pub from: Cell,
    pub to: Cell,
    pub value: Cell,
}

pub(crate) struct Matrix {
    /// From the corner, as in `trips (/h)`.
    pub unit: Option<String>,
    /// Row by row, without the blank ones.
    pub crossings: Vec<Crossing>,
}

impl Matrix {
    pub(crate) fn find(grid: Grid) -> Result<Matrix, Fault> {
        let (mut header, mut rows) = split_header(grid.rows)?;
        // R leaves out the corner. An unlabelled last column would look the same, but for the
        // first heading.
        let is_longer = |row: &Row| row.cells.len() == header.cells.len() + 1;
        if rows.iter().all(is_longer)
            && rows
                .iter()
                .any(|row| row.cells[0].text == header.cells[0].text)
        {
            let at = header.at().start;
            header.cells.insert(
                0,
                Cell {
                    text: String::new(),
                    at: at..at,
                },
            );
        }
        let first_columns = rows.iter().filter_map(|row| Some(row.filled().next()?.0));
        let labels = first_columns.min().unwrap_or(0);
        let mut columns: Vec<(usize, &Cell)> = header
            .filled()
            .filter(|&(place, _)| place > labels)
            .collect();
        if columns.is_empty() {
            let hint =
                "write the destinations along the first row, and the origins down the first column";
            return Err(
                Fault::new("this is no matrix: it has only one column", hint).at(header.at()),
            );
        }
        rows.retain(|row| !is_total(&row.cell(labels).text));
        for row in &rows {
            check_width(row, header.cells.len())?;
            let is_unlabelled = |&(place, _): &(usize, &Cell)| {
                row.cell(labels).text.is_empty()
                    || (place > labels && header.cell(place).text.is_empty())
            };
            if let Some((_, cell)) = row.filled().find(is_unlabelled) {
                let message = format!(
                    "this cell in row {} lacks a label for its row or its column",
                    row.number
                );
                return Err(
                    Fault::new(message, "add the label; if it is a sum, label it `Total`")
                        .at(cell.at.clone()),
                );
            }
        }
        columns.retain(|(_, cell)| !is_total(&cell.text));
        if rows.len() > 1
            && columns.iter().all(|(_, cell)| !is_number(cell))
            && rows.iter().all(|row| is_number(&row.cells[labels]))
        {
            let message = "the columns of this matrix have names, but its rows begin with numbers";
            return Err(
                Fault::new(message, "name the origins in the first column").at(rows[0].at())
            );
        }
        check_distinct(columns.iter().map(|(_, cell)| *cell), "columns")?;
        check_distinct(rows.iter().map(|row| &row.cells[labels]), "rows")?;

        let mut crossings = Vec::new();
        for row in &rows {
            let present = columns
                .iter()
                .map_while(|&(place, to)| Some((to, row.cells.get(place)?)));
            crossings.extend(present.filter(|(_, value)| !is_blank(&value.text)).map(
                |(to, value)| Crossing {
                    row: row.number,
                    from: row.cell(labels),
                    to: to.clone(),
                    value: value.clone(),
                },
            ));
        }
        Ok(Matrix {
            unit: Heading::new(&header.cell(labels).text).unit,
            crossings,
        })
    }
}

fn is_number(cell: &Cell) -> bool {
    Notation::POINTS.number(&cell.text).is_some()
}

fn is_total(text: &str) -> bool {
    TOTALS.contains(&text.trim_end_matches(':').to_lowercase().as_str())
}

/// The row of headings, and the rows below it. It is the first that is as wide as most are, and
/// not mostly empty.
fn split_header(mut rows: Vec<Row>) -> Result<(Row, Vec<Row>), Fault> {
    let width = |row: &Row| row.filled().next_back().map_or(0, |(place, _)| place + 1);
    let is_note = |row: &Row| row.filled().count() == 1;
    let sample = || rows.iter().take(SAMPLE).filter(|row| !is_note(row));
    let usual_width = commonest(sample().map(width)).map(|common| common.value);
    let usual_count =
        commonest(sample().map(|row| row.filled().count())).map_or(0, |common| common.value);
    let is_header = |(index, row): (usize, &Row)| {
        let is_above_gap = rows.get(index + 1).is_some_and(|next| next.follows_gap);
        let Some(usual_width) = usual_width else {
            // In a table of one column, only the gap below a title tells it from the heading.
            return index > 0 || !is_above_gap;
        };
        let count = row.filled().count();
        let is_wide = width(row) >= usual_width || (count > 2 && !is_above_gap);
        let lacks_corner = count + 1 == usual_count
            && row.cells.len() == count
            && rows[index + 1..].iter().take(SAMPLE).all(starts_numbers);
        count > 1 && count * 2 > usual_count && (is_wide || lacks_corner)
    };
    let Some(index) = rows
        .iter()
        .take(MOST_TITLE_ROWS)
        .enumerate()
        .position(is_header)
    else {
        return Err(Fault::new(
            "it has no row of headings",
            "name the columns in the first row",
        ));
    };
    let mut body = rows.split_off(index + 1);
    let header = rows.swap_remove(index);
    // Notes stand apart below a table, and long listings repeat their headings.
    if usual_width.is_some() {
        let notes = body.iter().rev().take_while(|row| is_note(row)).count();
        let first_note = (body.len() - notes..body.len()).find(|&index| body[index].follows_gap);
        body.truncate(first_note.unwrap_or(body.len()));
    }
    let texts = |row: &Row| {
        row.filled()
            .map(|(_, cell)| cell.text.clone())
            .collect::<Vec<_>>()
    };
    let headings = texts(&header);
    body.retain(|row| texts(row) != headings);
    Ok((header, body))
}

/// Whether a cell of the row starts with a digit, as no heading is likely to.
fn starts_numbers(row: &Row) -> bool {
    row.filled()
        .any(|(_, cell)| cell.text.starts_with(|c: char| c.is_ascii_digit()))
}

fn check_width(row: &Row, columns: usize) -> Result<(), Fault> {
    match row.filled().next_back() {
        Some((place, _)) if place >= columns => {
            let message = format!(
                "row {} has {} cells, but there are {columns} columns",
                row.number,
                place + 1
            );
            let hint =
                "write decimals with a point, and put quotes round a cell that holds a comma";
            Err(Fault::new(message, hint).at(row.at()))
        }
        _ => Ok(()),
    }
}

fn check_distinct<'a>(mut labels: impl Iterator<Item = &'a Cell>, what: &str) -> Result<(), Fault> {
    let mut seen = HashSet::new();
    match labels.find(|label| !seen.insert(&label.text)) {
        Some(label) => {
            let message = format!("two {what} of this matrix are called `{}`", label.text);
            let hint = "add them up into one; a list with a row for each trip is read by `table`";
            Err(Fault::new(message, hint).at(label.at.clone()))
        }
        None => Ok(()),
    }
}
