//! Reads polygons in well-known text. The `wkt` crate would not say where in the file a fault lies.

use super::Fault;
use crate::limits;
use crate::region::{Point, Region, describe};
use std::ops::Range;

const MAX_NESTING: usize = 32;

struct Reader<'a> {
    text: &'a str,
    at: usize,
    polygons: Vec<Region>,
    repairs: Vec<Fault>,
}

/// The union of every polygon in the text, and what had to be repaired.
pub(crate) fn read(text: &str) -> Result<(Region, Vec<Fault>), Fault> {
    let mut reader = Reader {
        text,
        at: 0,
        polygons: Vec::new(),
        repairs: Vec::new(),
    };
    while !reader.peek().0.is_empty() {
        // Lists of geometries come one to a line, and out of spreadsheets with quotes round each.
        if !(reader.eat(";") || reader.eat(",") || reader.eat("\"")) {
            reader.geometry(0)?;
        }
    }
    let region = Region::union(&reader.polygons.iter().collect::<Vec<_>>());
    if region.is_empty() {
        return Err(Fault::new(
            "it holds no polygon with an area",
            "a plan is a POLYGON, or a collection of them",
        ));
    }
    Ok((region, reader.repairs))
}

impl<'a> Reader<'a> {
    /// The next word, number or single sign; empty at the end.
    fn peek(&self) -> (&'a str, Range<usize>) {
        let rest = self.text[self.at..].trim_start();
        let word = rest
            .find(|c: char| c.is_whitespace() || "(),;=\"".contains(c))
            .unwrap_or(rest.len());
        let length = if word == 0 { rest.len().min(1) } else { word };
        let start = if rest.is_empty() {
            self.at
        } else {
            self.text.len() - rest.len()
        };
        (&rest[..length], start..start + length)
    }

    fn eat(&mut self, token: &str) -> bool {
        let (next, range) = self.peek();
        let found = next.eq_ignore_ascii_case(token);
        if found {
            self.at = range.end;
        }
        found
    }

    fn unexpected(&self, wanted: &str, hint: &str) -> Fault {
        match self.peek() {
            ("", range) => Fault::new(
                format!("expected {wanted}, but the file ends"),
                "it may be cut off",
            )
            .at(range),
            (token, range) => {
                let token: String = token.chars().take(30).collect();
                Fault::new(format!("expected {wanted}, found `{token}`"), hint).at(range)
            }
        }
    }

    /// `EMPTY`, or items in brackets with commas between them.
    fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        const FORM: &str = "a polygon reads POLYGON ((0 0, 4 0, 4 3, 0 0))";
        let mut items = Vec::new();
        if self.eat("EMPTY") {
            return Ok(items);
        }
        if !self.eat("(") {
            return Err(self.unexpected("`(`", FORM));
        }
        loop {
            items.push(item(self)?);
            if self.eat(")") {
                return Ok(items);
            }
            if !self.eat(",") {
                return Err(self.unexpected("`,` or `)`", FORM));
            }
        }
    }

    fn geometry(&mut self, depth: usize) -> Result<(), Fault> {
        if self.eat("SRID") && self.eat("=") {
            self.at = self.peek().1.end;
            self.eat(";");
        }
        let (word, range) = self.peek();
        let upper = word.to_ascii_uppercase();
        let kind = upper.trim_end_matches(['Z', 'M']);
        if !matches!(kind, "POLYGON" | "MULTIPOLYGON" | "GEOMETRYCOLLECTION") {
            let hint =
                "only areas make a region: POLYGON, MULTIPOLYGON, or a GEOMETRYCOLLECTION of them";
            return Err(self.unexpected("a polygon", hint));
        }
        if depth == MAX_NESTING {
            let message = format!("collections nest more than {MAX_NESTING} deep");
            return Err(Fault::new(message, "put the polygons in one collection").at(range));
        }
        self.at = range.end;
        let _ = self.eat("Z") || self.eat("M") || self.eat("ZM");
        match kind {
            "POLYGON" => self.polygon(),
            "MULTIPOLYGON" => self.list(Self::polygon).map(drop),
            _ => self.list(|reader| reader.geometry(depth + 1)).map(drop),
        }
    }

    fn polygon(&mut self) -> Result<(), Fault> {
        if let Some((outer, holes)) = self.list(Self::ring)?.split_first() {
            self.polygons
                .push(outer.minus(&holes.iter().collect::<Vec<_>>()));
        }
        Ok(())
    }

    fn ring(&mut self) -> Result<Region, Fault> {
        let start = self.peek().1;
        let (region, crossing) = Region::polygon(&self.list(Self::point)?);
        if let Some(point) = crossing {
            let message = format!("this ring crosses itself at {}", describe(point));
            self.repairs.push(
                Fault::new(
                    message,
                    "all that it encloses is used; check the order of its points",
                )
                .at(start),
            );
        }
        Ok(region)
    }

    fn point(&mut self) -> Result<Point, Fault> {
        const HINT: &str =
            "a point is two numbers with a space between them, and a decimal has a point, like 1.5";
        let mut coordinate = || {
            self.number()
                .ok_or_else(|| self.unexpected("a coordinate", HINT))
        };
        let point = [coordinate()?, coordinate()?];
        // Heights and measures.
        let _ = (self.number(), self.number());
        Ok(point)
    }

    fn number(&mut self) -> Option<f64> {
        let (token, range) = self.peek();
        let value = token
            .parse()
            .ok()
            .filter(|value: &f64| value.abs() <= limits::COORDINATE)?;
        self.at = range.end;
        Some(value)
    }
}
