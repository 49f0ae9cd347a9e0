//! The tagged text of a DXF file. The `dxf` crate would not say on which line a fault lies.

use crate::limits;
use crate::read::{Fault, lines};
use crate::region::Point;
use std::ops::Range;

/// The tags from one group code 0 to the next: an entity, or the start or the end of a section or a
/// block.
pub(super) struct Record<'a> {
    pub kind: String,
    pub at: Range<usize>,
    pub tags: Vec<Tag<'a>>,
}

pub(super) struct Tag<'a> {
    pub code: i32,
    pub value: &'a str,
    at: Range<usize>,
}

impl Tag<'_> {
    pub(super) fn number(&self) -> Result<f64, Fault> {
        // Programs in some locales write decimal commas.
        let number = self
            .value
            .replace(',', ".")
            .parse()
            .ok()
            .filter(|value: &f64| value.abs() <= 1e3 * limits::COORDINATE);
        let fault = || {
            Fault::new(
                format!("group code {} needs a number", self.code),
                "export the drawing again",
            )
            .at(self.at.clone())
        };
        number.ok_or_else(fault)
    }
}

impl<'a> Record<'a> {
    pub(super) fn text(&self, code: i32) -> Option<&'a str> {
        self.tags
            .iter()
            .find(|tag| tag.code == code)
            .map(|tag| tag.value)
    }

    pub(super) fn number(&self, code: i32, default: f64) -> Result<f64, Fault> {
        self.tags
            .iter()
            .find(|tag| tag.code == code)
            .map_or(Ok(default), Tag::number)
    }

    pub(super) fn numbers(&self, code: i32) -> Result<Vec<f64>, Fault> {
        self.tags
            .iter()
            .filter(|tag| tag.code == code)
            .map(Tag::number)
            .collect()
    }

    pub(super) fn point(&self, code: i32) -> Result<Point, Fault> {
        Ok([self.number(code, 0.0)?, self.number(code + 10, 0.0)?])
    }

    pub(super) fn points(&self, code: i32) -> Result<Vec<Point>, Fault> {
        Ok(self
            .numbers(code)?
            .into_iter()
            .zip(self.numbers(code + 10)?)
            .map(|(x, y)| [x, y])
            .collect())
    }

    pub(super) fn has_flag(&self, flag: u32) -> Result<bool, Fault> {
        Ok(self.number(70, 0.0)? as u32 & flag != 0)
    }
}

pub(super) fn read(text: &str) -> Result<Vec<Record<'_>>, Fault> {
    let mut lines = lines(text).map(|(line, at)| (line.trim(), at));
    let mut records: Vec<Record> = Vec::new();
    // A value may be empty, but a code may not.
    while let Some((code, at)) = lines.find(|line| !line.0.is_empty()) {
        let Ok(code) = code.parse() else {
            return Err(match records.is_empty() {
                true => Fault::new("it is not a DXF drawing", "save it as ASCII DXF"),
                false => Fault::new(
                    "expected a group code, which is a whole number",
                    "export the drawing again",
                ),
            }
            .at(at));
        };
        let Some((value, at)) = lines.next() else {
            break;
        };
        match (code, records.last_mut()) {
            (0, _) if value.eq_ignore_ascii_case("EOF") => return Ok(records),
            (0, _) => records.push(Record {
                kind: value.to_ascii_uppercase(),
                at,
                tags: Vec::new(),
            }),
            (_, Some(record)) => record.tags.push(Tag { code, value, at }),
            (_, None) => {}
        }
    }
    match records.last() {
        Some(last) if last.kind == "ENDSEC" => Ok(records),
        Some(last) => Err(Fault::new(
            "the drawing ends in the middle of a section",
            "it may be cut off",
        )
        .at(last.at.clone())),
        None => Err(Fault::new(
            "it is not a DXF drawing",
            "save it as ASCII DXF",
        )),
    }
}
