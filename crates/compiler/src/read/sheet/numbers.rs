//! The digits of a cell, with marks for decimals and thousands that differ from file to file.

use super::grid::Grid;

/// What only ever groups thousands.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The mark for decimals in one file, as far as the file shows it.
#[derive(Clone, Copy)]
pub(crate) struct Notation {
    decimal: Option<char>,
    /// The one mark that is taken for decimals in a file that shows none.
    usual: Option<char>,
}

impl Notation {
    /// As a script writes numbers.
    pub(crate) const POINTS: Notation = Notation {
        decimal: Some('.'),
        usual: None,
    };

    pub(crate) fn of(grid: &Grid) -> Notation {
        let cells = grid.rows.iter().flat_map(|row| &row.cells);
        Notation::shown_by(cells.map(|cell| cell.text.as_str()), grid.delimiter)
    }

    pub(crate) fn shown_by<'a>(
        cells: impl Iterator<Item = &'a str> + Clone,
        delimiter: char,
    ) -> Notation {
        let shows = |mark: char, other: char| {
            let mut digits = cells.clone().map(|cell| split_unit(cell).0);
            digits.any(|digits| {
                digits.contains([mark, other])
                    && read(digits, mark).is_some()
                    && read(digits, other).is_none()
            })
        };
        let usual = match delimiter {
            ';' => ',',
            _ => '.',
        };
        match (shows('.', ','), shows(',', '.')) {
            (true, false) => Notation::POINTS,
            (false, true) => Notation {
                decimal: Some(','),
                usual: None,
            },
            (false, false) => Notation {
                decimal: None,
                usual: Some(usual),
            },
            (true, true) => Notation {
                decimal: None,
                usual: None,
            },
        }
    }

    /// None if it is no number, or could be either of two.
    pub(crate) fn number(self, digits: &str) -> Option<f64> {
        if !digits.contains(['.', ',']) {
            return read(digits, '.');
        }
        match (read(digits, '.'), read(digits, ',')) {
            (Some(with_point), Some(with_comma)) if with_point != with_comma => {
                let usual = self.usual.filter(|&mark| digits.contains(mark));
                read(digits, self.decimal.or(usual)?)
            }
            (with_point, with_comma) => with_point.or(with_comma),
        }
    }
}

/// Whether it reads like 1,250, which is a whole number in one country and not in the next.
pub(crate) fn is_ambiguous(digits: &str) -> bool {
    read(digits, '.')
        .zip(read(digits, ','))
        .is_some_and(|(a, b)| a != b)
}

/// Splits a cell into what may be a number and what may be its unit.
pub(crate) fn split_unit(text: &str) -> (&str, &str) {
    let is_digit = |c: char| c.is_ascii_digit() || ".,+-−eE".contains(c) || SPACERS.contains(&c);
    let digits = &text[..text.find(|c| !is_digit(c)).unwrap_or(text.len())];
    let digits = digits.trim_end_matches(|c: char| !c.is_ascii_digit());
    (digits, text[digits.len()..].trim())
}

/// The number, if `decimal` marks the decimals. Codes like `007` and `1E05` are no numbers.
fn read(text: &str, decimal: char) -> Option<f64> {
    let text = text.replace('−', "-");
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent))
            if exponent.starts_with(['+', '-']) || mantissa.contains(decimal) =>
        {
            (mantissa, exponent)
        }
        Some(_) => return None,
        None => (text.as_str(), "0"),
    };
    let sign = if mantissa.starts_with('-') { "-" } else { "" };
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
    let groups: Vec<&str> = whole
        .split(|c| c == '.' || c == ',' || SPACERS.contains(&c))
        .collect();
    let is_grouped_well = groups.len() == 1
        || ((1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3));
    let whole = groups.concat();
    if !is_grouped_well || (whole.len() > 1 && whole.starts_with('0')) {
        return None;
    }
    let number: f64 = format!("{sign}{whole}.{fraction}e{exponent}")
        .parse()
        .ok()?;
    number.is_finite().then_some(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_number(text: &str) -> Option<f64> {
        let grid = Grid::read(text, None).unwrap();
        Notation::of(&grid).number(&grid.rows.last()?.cells.last()?.text)
    }

    #[test]
    fn a_file_shows_what_its_marks_mean() {
        for (text, number) in [
            ("a,b\n1,1.250", Some(1.25)),
            ("a;b\n1;1,250", Some(1.25)),
            ("a;b\n0,5;1.250", Some(1250.0)),
            ("a,b\n0.5,\"1,250\"", Some(1250.0)),
            ("a;b\n1;1.234,5", Some(1234.5)),
            ("a;b\n1;−1 250", Some(-1250.0)),
            ("a;b\n1;1.5E+03", Some(1500.0)),
            ("a;b\n1;1.250", None),
            ("a,b\n1,\"1,250\"", None),
            ("a,b\n1,0800", None),
            ("a,b\n1,1E05", None),
            ("a,b\n1,1.2.3", None),
        ] {
            assert_eq!(last_number(text), number, "{text}");
        }
    }
}
