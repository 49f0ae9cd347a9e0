//! Writes the reference page from the table.

use super::statements::{CALLBACKS, SHORTHANDS, STATEMENTS, WRITTEN_OUT};
use crate::check::functions::FUNCTIONS;
use crate::lower::schema_of;
use crate::schema::figures::{FIGURES, Owner};
use crate::schema::kinds::Kind;
use crate::schema::units::UNITS;
use crate::schema::{Key, Needs, Presence, Type};

/// The language reference in Markdown.
pub fn reference() -> String {
    let mut lines = vec![
        "# Reference".to_owned(),
        "\nEvery kind, key, statement, function, unit and figure. \
         [The language](language.md) explains the rules."
            .to_owned(),
        "This page is written from the compiler's own table by `THRONG_BLESS=1 cargo test \
         reference`."
            .to_owned(),
        "\n## Declarations".to_owned(),
    ];
    for kind in Kind::all() {
        let schema = schema_of(kind);
        lines.push(format!("\n### `{}`\n\n{}", kind.form(), schema.help));
        if !kind.stands_at_top_level() {
            lines.push(format!(
                "It stands in {}.",
                throng_syntax::listed(kind.parents().iter().map(|parent| parent.name()), "or")
            ));
        }
        if !schema.keys.is_empty() {
            lines.push("\n| key | value | default | meaning |\n|---|---|---|---|".to_owned());
            lines.extend(schema.keys.iter().map(key_row));
        }
    }
    let loops = [WRITTEN_OUT, SHORTHANDS].concat();
    for (title, rows) in [
        ("Loops, families and lists", &loops[..]),
        ("Statements", STATEMENTS),
        ("Callbacks", CALLBACKS),
    ] {
        lines.push(format!("\n## {title}\n\n| form | meaning |\n|---|---|"));
        lines.extend(
            rows.iter()
                .map(|(form, help)| format!("| `{form}` | {help} |")),
        );
    }
    lines.push(
        "\n## Functions\n\nA parameter with a colon is optional. Any may be given by name."
            .to_owned(),
    );
    lines.push("\n| call | result |\n|---|---|".to_owned());
    lines.extend(
        FUNCTIONS
            .iter()
            .map(|function| format!("| `{}` | {} |", function.form(), function.help)),
    );

    lines.push("\n## Units\n\n| for | units |\n|---|---|".to_owned());
    for units in UNITS.chunk_by(|a, b| a.dimension == b.dimension) {
        let symbols: Vec<String> = units
            .iter()
            .map(|unit| format!("`{}`", unit.symbol))
            .collect();
        lines.push(format!(
            "| {} | {} |",
            units[0].dimension.describe(),
            symbols.join(" ")
        ));
    }

    lines
        .push("\n## Figures\n\nThese stand in `summary.json`, and `expect` reads them.".to_owned());
    lines.push("\n| figure | unit | meaning |\n|---|---|---|".to_owned());
    for figure in FIGURES {
        let owner = match figure.owner {
            Owner::Run => "",
            Owner::Agents => "agents.",
            Owner::Goal | Owner::Service => "GOAL.",
            Owner::Stairs => "STAIRS.",
            Owner::Lift => "LIFT.",
            Owner::Line | Owner::Area => "MEASURE.",
            Owner::Place => "PLACE.",
            Owner::Map => "MAP.",
            Owner::Passage => "PASSAGE.",
            Owner::Type => "TYPE.",
            Owner::Journey => "journeys.FROM.TO.",
            Owner::Hydraulic => "hydraulic.",
        };
        lines.push(format!(
            "| `{owner}{}` | {} | {} |",
            figure.name,
            figure.dimension.symbol(),
            figure.help
        ));
    }
    lines.push("| `actions.TYPE.ACTION` | | How often people of that type began it. |".to_owned());
    lines.push(
        "| `states.TYPE.STATE` | s | The time that they spent in it, all together. |".to_owned(),
    );
    lines.push("| a global `var` or a `signal` | | Its last value. |".to_owned());
    lines.join("\n") + "\n"
}

fn key_row(key: &Key) -> String {
    let mut value = key.ty.describe();
    if let Type::Number(dimension, (low, high)) = key.ty
        && low > 1e-4
        && high <= 1000.0
    {
        value += &format!(", {} to {}", dimension.format(low), dimension.format(high));
    }
    if key.allows.has(Needs::CHANCE) {
        value += "; may be a distribution";
    }
    if key.allows.has(Needs::LIVE) {
        value += "; may be live";
    }
    let default = match key.presence {
        Presence::Required => "required".to_owned(),
        Presence::Optional => String::new(),
        Presence::Default(text) => format!("`{text}`"),
    };
    format!("| `{}` | {value} | {default} | {} |", key.name, key.help)
}
