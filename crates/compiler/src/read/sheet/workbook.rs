//! Writes one sheet of an xlsx workbook as CSV, with a line for each of its rows.

use super::grid::too_many_cells;
use crate::limits;
use crate::read::{Fault, clock};
use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Style, Xlsx};
use std::collections::{BTreeMap, HashSet};
use std::io::{self, Cursor, Read};
use throng_syntax::{did_you_mean, listed};

const SAVE_AGAIN: &str = "open it in a spreadsheet, and save it as .xlsx or CSV";

pub(crate) struct Sheet {
    pub name: String,
    pub csv: String,
    /// The other sheets that could have been meant.
    pub others: Vec<String>,
}

/// Whether the bytes are those of some spreadsheet's own format, and not text.
pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || is_compound_file(bytes)
}

fn is_compound_file(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0])
}

/// Reads the sheet of this name, or else the first that is visible.
pub(crate) fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Sheet, Fault> {
    if is_compound_file(bytes) {
        return Err(Fault::new(
            "it is an old .xls workbook, or has a password",
            SAVE_AGAIN,
        ));
    }
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| {
        sheet.typ == SheetType::WorkSheet
            && (wanted.is_some() || sheet.visible == SheetVisible::Visible)
    });
    let mut others: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    let is_wanted = |name: &String| {
        wanted.is_none_or(|wanted| wanted.trim().to_lowercase() == name.trim().to_lowercase())
    };
    let Some(position) = others.iter().position(is_wanted) else {
        let wanted = wanted.unwrap_or_default();
        let names = || others.iter().map(String::as_str);
        let hint = did_you_mean(wanted, names())
            .unwrap_or_else(|| format!("there is {}", listed(names(), "and")));
        return Err(Fault::new(format!("it has no sheet `{wanted}`"), hint));
    };
    let name = others.remove(position);
    let csv = to_csv(&cells(&mut workbook, &name)?)?;
    Ok(Sheet { name, csv, others })
}

fn unreadable(error: impl std::fmt::Display) -> Fault {
    Fault::new(
        format!("it is not a whole xlsx workbook ({error})"),
        SAVE_AGAIN,
    )
}

fn too_large() -> Fault {
    let message = format!(
        "unpacked, it is larger than the limit of {} MB",
        limits::TABLE_BYTES >> 20
    );
    Fault::new(message, "copy the table into a workbook of its own")
}

/// Unpacks every part without keeping it, since the sizes that an archive states may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), Fault> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = limits::TABLE_BYTES as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(unreadable)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// The texts of the filled cells, by row and column.
type Cells = BTreeMap<(u32, u32), String>;

fn cells(workbook: &mut Xlsx<Cursor<&[u8]>>, sheet: &str) -> Result<Cells, Fault> {
    let percentages = percentages(workbook, sheet)?;
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let mut cells = Cells::new();
    let mut bytes = 0;
    while let Some(cell) = reader
        .next_cell_with_formula_metadata()
        .map_err(unreadable)?
    {
        let text = match cell.value {
            DataRef::Empty if cell.formula.is_some() => "#FORMULA".to_owned(),
            DataRef::Empty => continue,
            DataRef::Float(share) if percentages.contains(&cell.pos) => {
                text_of(DataRef::Float(share * 100.0)) + "%"
            }
            value => text_of(value),
        };
        // Many cells can share one long text.
        bytes += text.len();
        if bytes > limits::TABLE_BYTES {
            return Err(too_large());
        }
        cells.insert(cell.pos, text);
        if cells.len() > limits::TABLE_CELLS {
            return Err(too_many_cells());
        }
    }
    Ok(cells)
}

/// The cells that show their numbers in percent. Under a heading like `share (%)`, 0.3 would else
/// be taken for 0.3%.
fn percentages(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    sheet: &str,
) -> Result<HashSet<(u32, u32)>, Fault> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let is_percent = |style: &Style| {
        style.number_format.as_ref().is_some_and(|format| {
            format.format_code.ends_with('%') && !format.format_code.ends_with("\\%")
        })
    };
    let styles: Vec<bool> = reader.styles().iter().map(is_percent).collect();
    let mut found = HashSet::new();
    if styles.contains(&true) {
        while let Some((row, column, style)) = reader.next_style_id().map_err(unreadable)? {
            found.extend((styles.get(style) == Some(&true)).then_some((row, column)));
        }
    }
    Ok(found)
}

fn text_of(value: DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        // A spreadsheet shows 15 digits, and so hides the rounding in its sums.
        DataRef::Float(number) => format!("{number:.14e}")
            .parse()
            .unwrap_or(number)
            .to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
        DataRef::SharedString(text) => text.to_owned(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(moment) => moment_text(moment),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// A spreadsheet counts in days, so a time without a date is a small number.
fn moment_text(moment: ExcelDateTime) -> String {
    let days = moment.as_f64();
    if days < 0.0 {
        return "#NEGATIVE TIME".to_owned();
    }
    if moment.is_duration() || days < 32.0 {
        return clock::written(days * clock::DAY);
    }
    let (year, month, day, hour, minute, second, millisecond) = moment.to_ymd_hms_milli();
    let whole = u32::from(hour) * 3600 + u32::from(minute) * 60 + u32::from(second);
    let time = clock::written(f64::from(whole) + f64::from(millisecond) / 1000.0);
    format!("{year}-{month:02}-{day:02} {time}")
}

fn to_csv(cells: &Cells) -> Result<String, Fault> {
    let mut csv = String::new();
    let mut last_row = 0;
    let mut last_column = 0;
    for (&(row, column), text) in cells {
        if row > last_row {
            last_column = 0;
        }
        let gap = (row - last_row) as usize + (column - last_column) as usize;
        if csv.len() + gap > limits::TABLE_BYTES {
            return Err(too_many_cells());
        }
        csv += &"\n".repeat((row - last_row) as usize);
        csv += &",".repeat((column - last_column) as usize);
        let text = text.replace(['\n', '\r'], " ");
        if text.contains([',', '"']) || text.starts_with("# ") {
            csv += &format!("\"{}\"", text.replace('"', "\"\""));
        } else {
            csv += &text;
        }
        last_row = row;
        last_column = column;
    }
    Ok(csv)
}
