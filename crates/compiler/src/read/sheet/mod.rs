//! Tables and matrices, as people save them.
//!
//! `workbook` turns a sheet of an xlsx file into CSV, so that everything after it reads one
//! format, and messages have a line to show. `grid` splits that into cells, `numbers` reads their
//! digits, and `layout` finds the headings among titles, totals and notes.

pub(crate) mod grid;
pub(crate) mod layout;
pub(crate) mod numbers;
pub(crate) mod workbook;
