//! What the text in a cell of a table means: a number with its unit, a truth value, or a text.

use crate::read::clock;
use crate::read::sheet::numbers::{Notation, is_ambiguous, split_unit};
use crate::schema::units::{Dimension, UNITS, Unit};
use crate::value::{Scalar, Sort, Text, Value};
use throng_syntax::Span;

/// What planners write before the stroke of a rate or a density.
const PEOPLE: [&str; 10] = [
    "1",
    "p",
    "pax",
    "ped",
    "peds",
    "people",
    "pers",
    "persons",
    "passengers",
    "trips",
];

/// What a heading says about the numbers under it.
#[derive(Clone, Copy)]
enum Measure {
    Unstated,
    In(&'static Unit),
    /// `(mm:ss)`
    MinutesAndSeconds,
    /// Something in brackets that is no unit here, such as `(pax)` or `(yd)`. The numbers are
    /// plain, so that they can be counts but are never taken for metres or seconds.
    Remark,
}

/// Reads the cells of one column.
#[derive(Clone, Copy)]
pub(crate) struct CellReader {
    measure: Measure,
    notation: Notation,
}

impl CellReader {
    /// `unit` is what the heading has in brackets.
    pub(crate) fn new(unit: Option<&str>, notation: Notation) -> CellReader {
        let measure = match unit {
            None => Measure::Unstated,
            Some("mm:ss" | "m:ss" | "min:s" | "min:sec") => Measure::MinutesAndSeconds,
            Some(unit) => unit_called(unit).map_or(Measure::Remark, Measure::In),
        };
        CellReader { measure, notation }
    }

    /// What is no number stays a text, and is an error only where a number is needed.
    pub(crate) fn value(self, text: &str, span: Span) -> Value {
        if let Some(scalar) = self
            .number(text)
            .or_else(|| self.span_of_time(text))
            .or_else(|| truth(text))
        {
            return scalar.into();
        }
        Value::Text(Text {
            text: text.into(),
            span,
        })
    }

    fn number(self, text: &str) -> Option<Scalar> {
        let (digits, symbol) = split_unit(text);
        let number = self.notation.number(digits)?;
        let unit = match (symbol, self.measure) {
            ("", Measure::Unstated) => return Some(Scalar::constant(number, Sort::Bare)),
            ("", Measure::In(unit)) => unit,
            ("", _) => return Some(Scalar::constant(number, Sort::Number(Dimension::NONE))),
            _ => unit_called(symbol)?,
        };
        Some(Scalar::constant(
            unit.in_si(number),
            Sort::Number(unit.dimension),
        ))
    }

    /// Under a heading in minutes or seconds, `1:30` and `0:01:30` are spans and no times of day.
    fn span_of_time(self, text: &str) -> Option<Scalar> {
        let with_hours = || clock::time_of_day(text).filter(|_| text.matches(':').count() == 2);
        let seconds = match self.measure {
            Measure::MinutesAndSeconds => clock::minutes_and_seconds(text).or_else(with_hours),
            Measure::In(Unit {
                symbol: "s" | "min",
                ..
            }) => with_hours().filter(|&seconds| seconds < 3600.0),
            _ => None,
        };
        Some(Scalar::constant(seconds?, Sort::Number(Dimension::TIME)))
    }
}

fn truth(text: &str) -> Option<Scalar> {
    let truth: bool = text.to_ascii_lowercase().parse().ok()?;
    Some(Scalar::constant(f64::from(truth), Sort::Condition))
}

/// The unit with this symbol, or with another usual spelling such as `sec` or `pax/h`.
fn unit_called(text: &str) -> Option<&'static Unit> {
    let mut symbol = format!(" {text}")
        .replace('²', "2")
        .replace(" per ", "/")
        .replace([' ', '^'], "");
    // A single capital is more likely a code, as in platform `2S`.
    if symbol.len() > 1 && !symbol.starts_with("N/") {
        symbol = symbol.to_lowercase();
    }
    let symbol = match symbol.find('/') {
        Some(stroke) if PEOPLE.contains(&&symbol[..stroke]) => &symbol[stroke..],
        _ => &symbol,
    };
    let is_meant = |unit: &&Unit| unit.symbol == symbol || unit.confused_with.contains(&symbol);
    UNITS
        .iter()
        .find(is_meant)
        .filter(|unit| unit.dimension != Dimension::FORCE)
        // In a table `12C` is a seat, and a column of ppm holds plain numbers.
        .filter(|unit| !["C", "ppm", "/m"].contains(&unit.symbol))
}

/// Why a text that stands where a number is needed is none.
pub(crate) fn why_no_number(text: &str) -> String {
    let (digits, rest) = split_unit(text);
    let hint = match text {
        "" => "it is empty; fill it in, or leave it out with an `if`",
        "#FORMULA" => {
            "its formula has no stored result; open the workbook in a spreadsheet and save it"
        }
        _ if text.starts_with('#') => {
            return format!("the spreadsheet has the error `{text}` there");
        }
        _ if clock::time_of_day(text).is_some() => "it is a time of day",
        _ if is_ambiguous(digits) => {
            return format!(
                "the mark in `{digits}` may part thousands or decimals; leave out marks for thousands"
            );
        }
        _ if digits.len() > 1 && digits.starts_with('0') && rest.is_empty() => {
            return format!(
                "with its leading zero `{text}` is taken for a code; a time of day is written `08:00`"
            );
        }
        _ if text.contains(':') => {
            return format!("`{text}` is no time of day, like `08:01` or `08:01:30`");
        }
        _ => return format!("`{text}` is not a number with a known unit"),
    };
    hint.to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_has_its_own_unit_or_its_headings() {
        let time = Sort::Number(Dimension::TIME);
        for (unit, text, number, sort) in [
            (None, "40", 40.0, Sort::Bare),
            (Some("min"), "2", 120.0, time),
            (Some("min"), "30 sec", 30.0, time),
            (Some("mm:ss"), "1:30", 90.0, time),
            (Some("s"), "00:00:40", 40.0, time),
            (Some("pax/h"), "1800", 0.5, Sort::Number(Dimension::RATE)),
            (Some("n"), "3", 3.0, Sort::Number(Dimension::NONE)),
            (Some("%"), "30%", 0.3, Sort::Number(Dimension::NONE)),
        ] {
            let value = CellReader::new(unit, Notation::POINTS).value(text, Span::new(0, 0..0));
            let scalar: Scalar = value.to();
            assert_eq!(
                (scalar.as_constant(), scalar.sort),
                (Some(number), sort),
                "{text}"
            );
        }
    }
}
