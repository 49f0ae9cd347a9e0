//! Functions that read the rows of a table or the cells of a matrix from a file.

use super::call::Call;
use crate::cells::{CellReader, why_no_number};
use crate::check::Checker;
use crate::context::{Checked, TableText};
use crate::fields::parameters;
use crate::fields::spec::TEXT;
use crate::read::sheet::grid::{self, Grid};
use crate::read::sheet::layout::{Matrix, Table};
use crate::read::sheet::numbers::Notation;
use crate::read::{Fault, clock};
use crate::turns::CellPlace;
use crate::value::{Cell, Row, Spanned, Text, Value};
use std::rc::Rc;
use throng_syntax::{Diagnostic, FileId, Span};

parameters! {
    struct TableFile {
        file: Text = TEXT,
        sheet: Option<Text> = TEXT.optional(),
    }
}

/// The file that cells come from.
struct Source {
    file: FileId,
    /// What messages call it.
    name: Rc<str>,
    is_sheet: bool,
    notation: Notation,
}

/// Makes the rows that a script sees.
type Reader = fn(Grid, &Source) -> Result<Vec<Row>, Fault>;

pub(super) fn table(checker: &mut Checker, call: &Call, given: TableFile) -> Checked<Value> {
    read(checker, call, given, table_rows)
}

pub(super) fn matrix(checker: &mut Checker, call: &Call, given: TableFile) -> Checked<Value> {
    read(checker, call, given, matrix_rows)
}

/// A file is read once, however many turns of a loop name it.
fn read(checker: &mut Checker, call: &Call, given: TableFile, reader: Reader) -> Checked<Value> {
    let Text {
        text: written,
        span,
    } = given.file.value;
    let sheet = given.sheet.value.as_ref().map(|sheet| &*sheet.text);
    let table = checker.context.table_text(&written, span, sheet)?;
    let TableText { file, is_sheet, .. } = table;
    let key = (call.function.name, file);
    if let Some(known) = checker.tables.get(&key) {
        return known.clone();
    }
    let name = checker.context.path_of(file).into();
    let rows = checker.context.read_table(&table, span, |text| {
        let grid = Grid::read(text, is_sheet.then_some(','))?;
        let notation = if is_sheet {
            Notation::POINTS
        } else {
            Notation::of(&grid)
        };
        reader(
            grid,
            &Source {
                file,
                name,
                is_sheet,
                notation,
            },
        )
    });
    if rows.as_ref().is_ok_and(Vec::is_empty) {
        let message = format!("`{written}` has no values below its headings");
        let warning =
            Diagnostic::warning(span, message).hint("check that it is the right file and sheet");
        checker.context.doubt(file, warning);
    }
    let item = |row| Spanned {
        value: Value::Row(Rc::new(row)),
        span: call.span.as_written(),
    };
    let list = rows.map(|rows| Value::List(rows.into_iter().map(item).collect()));
    checker.tables.insert(key, list.clone());
    list
}

impl Source {
    fn value(&self, cell: &grid::Cell, unit: Option<&str>) -> Value {
        let span = Span::new(self.file, cell.at.clone());
        CellReader::new(unit, self.notation).value(&cell.text, span)
    }

    fn place(&self, row: usize, column: Rc<str>) -> CellPlace {
        CellPlace {
            file: self.name.clone(),
            row,
            column,
        }
    }
}

fn table_rows(grid: Grid, source: &Source) -> Result<Vec<Row>, Fault> {
    let Table {
        columns,
        rows: mut lines,
    } = Table::find(grid, source.is_sheet)?;
    let cells = lines.iter_mut().flat_map(|line| &mut line.cells);
    clock::remove_dates(cells.map(|cell| &mut cell.text));
    let label = |line: &grid::Row| format!("row {} of `{}`", line.number, source.name);
    let mut rows: Vec<Row> = lines
        .iter()
        .map(|line| Row {
            label: label(line),
            cells: Vec::new(),
        })
        .collect();
    for column in columns {
        let field: Rc<str> = column.heading.name.into();
        let heading: Rc<str> = column.text.into();
        let reader = CellReader::new(column.heading.unit.as_deref(), source.notation);
        for (row, line) in rows.iter_mut().zip(&lines) {
            let cell = line.cell(column.place);
            row.cells.push(Cell {
                field: field.clone(),
                heading: heading.clone(),
                value: reader.value(&cell.text, Span::new(source.file, cell.at)),
                place: source.place(line.number, heading.clone()),
            });
        }
    }
    Ok(rows)
}

/// A row for each cell that is neither blank nor zero.
fn matrix_rows(grid: Grid, source: &Source) -> Result<Vec<Row>, Fault> {
    let Matrix { unit, crossings } = Matrix::find(grid)?;
    let mut rows = Vec::new();
    for crossing in crossings {
        let place = source.place(crossing.row, crossing.to.text.as_str().into());
        let value = source.value(&crossing.value, unit.as_deref());
        match &value {
            Value::Scalar(number) if number.as_constant() == Some(0.0) => continue,
            Value::Scalar(_) => {}
            _ => {
                let message = format!("the cell in {place} is not a number");
                return Err(
                    Fault::new(message, why_no_number(&crossing.value.text)).at(crossing.value.at)
                );
            }
        }
        let cell = |field: &str, value| Cell {
            field: field.into(),
            heading: field.into(),
            value,
            place: place.clone(),
        };
        rows.push(Row {
            label: format!("the cell in {place}"),
            cells: vec![
                cell("from", source.value(&crossing.from, None)),
                cell("to", source.value(&crossing.to, None)),
                cell("value", value),
            ],
        });
    }
    Ok(rows)
}
