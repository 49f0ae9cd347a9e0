//! The safety margins of a study's designs, each over all its seeds.

use super::figure::{MOST_COMPARED, name};
use crate::smoke::maps::{self, Kind};
use crate::smoke::section::{is_short, least, worst_map, worst_place};
use crate::table::{Column, Table, row};
use crate::words::clipped;
use serde_json::{Value, json};
use throng_record::study::Results;
use throng_record::{MarginMap, Margins};

/// The map of a design's worst place, or else its first.
fn shown(margins: &Margins) -> Option<&MarginMap> {
    margins.maps.get(worst_map(margins).unwrap_or_default())
}

/// None without smoke.
pub(super) fn context(results: &Results) -> Option<Value> {
    let designs = results.designs.iter().enumerate();
    let all: Vec<(usize, &Margins)> = designs
        .filter_map(|(number, design)| Some((number, design.margins.as_ref()?)))
        .collect();
    let drawn = &all[..all.len().min(MOST_COMPARED)];
    let kinds = maps::kinds(drawn.iter().filter_map(|(_, margins)| shown(margins)));
    let sheet = |&(design, margins): &(usize, &Margins)| {
        let map = shown(margins)?;
        let figure = |kind: &Kind| {
            Some(json!({
                "title": kind.title,
                "src": kind.picture(map, true)?.src,
                "legend": kind.legend(),
            }))
        };
        Some(json!({
            "name": name(results, design),
            "map": (margins.maps.len() > 1).then(|| clipped(&map.name, 40)),
            "least": least(margins),
            "figures": kinds.iter().filter_map(figure).collect::<Value>(),
        }))
    };
    let rows = all.iter().map(|&(design, margins)| {
        let worst = margins.worst.as_ref();
        let place = worst_place(margins).unwrap_or("none is known".to_owned());
        let [aset, rset] = [worst.map(|worst| worst.aset), worst.map(|worst| worst.rset)];
        row![name(results, design), place, aset, rset, margins.least]
    });
    let columns = [
        Column::text("Design"),
        Column::text("Worst place"),
        Column::seconds("ASET"),
        Column::seconds("RSET"),
        Column::seconds("Margin"),
    ];
    (!all.is_empty()).then(|| {
        json!({
            "table": Table::new("The least margin", columns, rows).showing(MOST_COMPARED).context(),
            "sheets": drawn.iter().filter_map(sheet).collect::<Value>(),
            "designs": all.len(),
            "unknown": all.iter().filter(|(_, margins)| margins.least.is_none()).count(),
            "short": all.iter().filter(|(_, margins)| is_short(margins)).count(),
        })
    })
}
