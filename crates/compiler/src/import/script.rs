//! A script being written.

use crate::region::{Point, Region};

/// The share of the closest packing up to which a crowd is put in place at once.
const FULLEST: f64 = 0.5;
const LINE: usize = 100;

/// A script made from another simulator's scenario.
pub struct Imported {
    pub script: String,
    /// What could not be carried over. The script lists it too.
    pub omissions: Vec<String>,
}

#[derive(Default)]
pub(super) struct Script {
    text: String,
    omissions: Vec<String>,
}

/// To a tenth of a millimetre.
pub(super) fn number(value: f64) -> String {
    ((value * 1e4).round() / 1e4 + 0.0).to_string()
}

pub(super) fn point([x, y]: Point) -> String {
    format!("({}, {})", number(x), number(y))
}

/// Another program's text, made safe in a comment or between quotes.
pub(super) fn plain(text: &str) -> String {
    text.chars()
        .take(200)
        .map(|c| {
            if c.is_control() || "\"\\“”„".contains(c) {
                ' '
            } else {
                c
            }
        })
        .collect()
}

/// A region with the text that makes it.
pub(super) struct Shape {
    pub text: String,
    pub region: Region,
}

impl Shape {
    pub(super) fn polygon(mut points: Vec<Point>) -> Shape {
        points.dedup();
        if points.len() > 1 && points.first() == points.last() {
            points.pop();
        }
        let region = Region::polygon(&points).0;
        let text = match region.bounds() {
            Some((min, max)) if (max[0] - min[0]) * (max[1] - min[1]) - region.area() < 1e-5 => {
                format!(
                    "rect({})",
                    [min[0], min[1], max[0], max[1]].map(number).join(", ")
                )
            }
            _ => format!("polygon({})", wrapped(points.into_iter().map(point), ",")),
        };
        Shape { text, region }
    }

    pub(super) fn rect([x0, y0]: Point, [x1, y1]: Point) -> Shape {
        Shape::polygon(vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
    }

    pub(super) fn circle(centre: Point, radius: f64) -> Shape {
        Shape {
            text: format!(
                "circle({}, {}, {})",
                number(centre[0]),
                number(centre[1]),
                number(radius)
            ),
            region: Region::circle(centre, radius.abs()),
        }
    }
}

/// Items with a sign after each but the last, in lines of a readable length.
pub(super) fn wrapped(items: impl IntoIterator<Item = String>, sign: &str) -> String {
    let mut text = String::new();
    for item in items {
        let room = LINE.saturating_sub(text.rsplit('\n').next().map_or(0, str::len));
        if !text.is_empty() {
            text += sign;
            text += if item.len() > room { "\n" } else { " " };
        }
        text += &item;
    }
    text
}

/// The entries for a crowd that is due at once. One too large for its area comes as fast as there
/// is room.
pub(super) fn crowd(count: f64, start: f64, area: &Region, radius: f64) -> String {
    let entries = format!("count: {}", count.round())
        + &if start > 0.0 {
            format!(", start: {} s", number(start))
        } else {
            String::new()
        };
    let fits = count <= 1.0 || count * 12f64.sqrt() * radius * radius <= FULLEST * area.area();
    if fits {
        entries
    } else {
        format!("{entries}, until: {} s", number(start + 0.1))
    }
}

impl Script {
    pub(super) fn line(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref();
        self.text.push('\n');
    }

    pub(super) fn omit(&mut self, what: impl AsRef<str>) {
        let what = plain(what.as_ref());
        self.omissions
            .extend(Some(what).filter(|what| !self.omissions.contains(what)));
    }

    /// A time limit that was set for another model would cut the answer short, so it stays only
    /// where people go on coming until then, or never leave.
    pub(super) fn head(&mut self, title: &str, seed: f64, limit: f64, ends_by_itself: bool) {
        let duration = match ends_by_itself && limit < 3600.0 {
            true => {
                self.omit(format!(
                    "the time limit of {} s: the run goes on until everyone has left",
                    number(limit)
                ));
                String::new()
            }
            false => format!(", duration: {} s", number(limit)),
        };
        self.text.insert_str(
            0,
            &format!(
                "scenario \"{}\" {{ seed: {}{duration} }}\n\n",
                plain(title),
                seed.abs().round()
            ),
        );
    }

    pub(super) fn finish(self, source: &str) -> Imported {
        let omissions: String = self
            .omissions
            .iter()
            .map(|what| format!("#   - {what}\n"))
            .collect();
        let script = format!(
            "# Imported from {}. Not carried over:\n{omissions}{}",
            plain(source),
            self.text
        );
        Imported {
            script: throng_syntax::format(0, &script).unwrap_or(script),
            omissions: self.omissions,
        }
    }
}
