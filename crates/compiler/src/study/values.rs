//! The lists and ranges of a study.

use super::keys::by_key;
use crate::read::Fault;
use crate::read::yaml::{Content, Node};
use crate::schema::units::{Dimension, Unit, quantity};
use crate::{limits, members};
use std::collections::HashSet;

const RANGE: &str = "write `{ from: 100, to: 400, step: 100 }`";

/// A `param` that a study varies.
pub struct Varied {
    pub name: String,
    /// As source text.
    pub values: Vec<String>,
    /// The same in SI units with the unit's symbol, if all are plain quantities.
    pub numbers: Option<(Vec<f64>, String)>,
    /// For each value, its line.
    pub(super) lines: Vec<usize>,
}

pub(super) fn seeds(node: &Node) -> Result<Vec<u64>, Fault> {
    const HINT: &str = "write how many, like `seeds: 30`, or which, like `seeds: [1, 2, 7]`";
    let whole = |text: &str| {
        text.trim()
            .parse::<u64>()
            .map_err(|_| node.fault(format!("`seeds` needs whole numbers, not `{text}`"), HINT))
    };
    let Content::Text(text) = &node.content else {
        let seeds: Vec<u64> = listed(node, limits::RUNS)?
            .iter()
            .map(|seed| whole(&seed.0))
            .collect::<Result<_, _>>()?;
        return distinct(node, seeds.iter().map(u64::to_string)).map(|()| seeds);
    };
    match whole(text)? {
        count if (1..=limits::RUNS as u64).contains(&count) => Ok((1..=count).collect()),
        count => Err(node.fault(
            format!("`seeds` must be from 1 to {}, but is {count}", limits::RUNS),
            HINT,
        )),
    }
}

/// `text` is that of the whole file.
pub(super) fn varied(node: &Node, text: &str) -> Result<Varied, Fault> {
    if has_decimal_commas(text[node.at.clone()].split('#').next().unwrap_or_default()) {
        let message = format!(
            "`{}` seems to have decimal commas, which would split its numbers",
            node.key
        );
        return Err(node.fault(
            message,
            "write `0.8`, and a space after each comma between values",
        ));
    }
    let (values, lines): (Vec<String>, _) = listed(node, limits::DESIGNS)?.into_iter().unzip();
    distinct(node, values.iter().cloned())?;
    let quantities: Option<Vec<_>> = values.iter().map(|value| quantity(value)).collect();
    let numbers = quantities.and_then(|quantities| {
        let dimension = quantities
            .iter()
            .find_map(|each| each.1)
            .map_or(Dimension::NONE, |unit| unit.dimension);
        let in_si =
            |&(number, unit): &(f64, Option<&Unit>)| unit.map_or(number, |unit| unit.in_si(number));
        // An angle in radians would read badly, and could not be given back without its unit.
        (dimension != Dimension::ANGLE)
            .then(|| (quantities.iter().map(in_si).collect(), dimension.symbol()))
    });
    Ok(Varied {
        name: members::normal_name(&node.key),
        values,
        numbers,
        lines,
    })
}

/// A list that parts its values by a comma and a space, and also has a comma between two digits.
fn has_decimal_commas(line: &str) -> bool {
    let is_tight =
        |three: &[u8]| three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit();
    !line.contains(['(', '"', '\''])
        && (line.contains(", ") || line.contains(';'))
        && line.as_bytes().windows(3).any(is_tight)
}

fn distinct(node: &Node, mut values: impl Iterator<Item = String>) -> Result<(), Fault> {
    let mut seen = HashSet::new();
    values
        .find(|value| !seen.insert(value.clone()))
        .map_or(Ok(()), |twice| {
            Err(node.fault(
                format!("`{}` lists {twice} twice", node.key),
                "the same run would count twice; remove one",
            ))
        })
}

/// The values of a list or a range, or a single one, each with its line.
fn listed(node: &Node, most: usize) -> Result<Vec<(String, usize)>, Fault> {
    let empty = || {
        node.fault(
            format!("`{}` has no values", node.key),
            format!("write `{}: [1, 2, 3]`", node.key),
        )
    };
    let value = |item: &Node| {
        let text = item.source_text().ok_or_else(empty)?;
        if text.matches('(').count() != text.matches(')').count() {
            let message = format!(
                "the list of `{}` is split at a comma within `{text}`",
                node.key
            );
            return Err(item.fault(
                message,
                "put each value in quotes, like `[\"(1, 2)\", \"(3, 4)\"]`",
            ));
        }
        Ok((text.trim().to_owned(), item.line))
    };
    match &node.content {
        Content::List(items) if items.is_empty() => Err(empty()),
        Content::List(items) => items.iter().map(value).collect(),
        Content::Entries(entries) => Ok(range(node, entries, most)?
            .into_iter()
            .map(|text| (text, node.line))
            .collect()),
        _ => Ok(vec![value(node)?]),
    }
}

/// In the unit of the first end or step that has one.
fn range(node: &Node, entries: &[Node], most: usize) -> Result<Vec<String>, Fault> {
    let name = &node.key;
    let parts = by_key(
        entries,
        &format!("the range of `{name}`"),
        ["from", "to", "step"],
    )?;
    let read = |part: Option<&Node>, key: &str| {
        let part =
            part.ok_or_else(|| node.fault(format!("the range of `{name}` needs `{key}`"), RANGE))?;
        let found = part.source_text().and_then(|text| quantity(&text));
        found.ok_or_else(|| {
            part.fault(
                format!("`{key}` of `{name}` needs a number, with or without a unit"),
                RANGE,
            )
        })
    };
    let from = read(parts[0], "from")?;
    let to = read(parts[1], "to")?;
    let step = if parts[2].is_none() && from.1.is_none() {
        (1.0, None)
    } else {
        read(parts[2], "step")?
    };
    let unit = [from, to, step].iter().find_map(|part| part.1);
    let [from, to, step] = [from, to, step].map(|(number, own)| match own.zip(unit) {
        Some((own, unit)) if own.dimension != unit.dimension => f64::NAN,
        Some((own, unit)) => own.in_si(number) / unit.in_si(1.0),
        None => number,
    });
    let steps = ((to - from) / step + 1e-9).floor();
    let fault = match steps {
        _ if (from + to + step).is_nan() => "mixes units of different kinds".to_owned(),
        _ if step == 0.0 || steps < 0.0 => {
            "has a `step` that never leads from `from` to `to`".to_owned()
        }
        _ if steps >= most as f64 => format!("has more than the limit of {most} values"),
        _ => {
            let value = |index: u32| {
                // Twelve digits drop the noise of binary fractions.
                let number: f64 = format!("{:.12e}", from + step * f64::from(index))
                    .parse()
                    .unwrap_or(from);
                let number = if number.abs() < 1e-9 * step.abs() {
                    0.0
                } else {
                    number
                };
                unit.map_or(number.to_string(), |unit| {
                    format!("{number} {}", unit.symbol)
                })
            };
            return Ok((0..=steps as u32).map(value).collect());
        }
    };
    Err(node.fault(format!("the range of `{name}` {fault}"), RANGE))
}
