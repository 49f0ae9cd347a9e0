//! The section on smoke: the least margin and its place, the margin of each room, and the doses.

use crate::names::Names;
use crate::table::{Column, Row, Table, row};
use crate::words::{clipped, duration, number};
use serde_json::{Value, json};
use throng_bundle::{MapId, Tenability};
use throng_layers::{Outline, Vec2};
use throng_record::{MarginCell, MarginMap, Margins, Place, SmokeRecord, Summary};

/// Where each band of doses starts.
const DOSE_BANDS: [f32; 5] = [0.0, 0.01, 0.1, 0.3, 1.0];

/// A margin with its sign, such as `-1 min 5 s`.
pub(crate) fn signed(seconds: f64) -> String {
    let sign = if seconds < 0.0 { "−" } else { "" };
    format!("{sign}{}", duration(seconds.abs()))
}

/// The least margin in short. Without a worst place it is a lower bound.
pub(crate) fn least(margins: &Margins) -> Option<String> {
    let bound = if margins.worst.is_some() { "" } else { "over " };
    Some(format!("{bound}{}", signed(margins.least?)))
}

/// Whether someone was in a place when it was untenable.
pub(crate) fn is_short(margins: &Margins) -> bool {
    margins.worst.is_some() && margins.least.is_some_and(|least| least <= 0.0)
}

/// The worst place by its room, and by its floor if there are several.
pub(crate) fn worst_place(margins: &Margins) -> Option<String> {
    let worst = margins.worst.as_ref()?;
    let name = match &worst.room {
        Some(room) if margins.maps.len() == 1 || room.starts_with(&worst.map) => room.clone(),
        Some(room) => format!("{room} on {}", worst.map),
        None => worst.map.clone(),
    };
    Some(clipped(&name, 80))
}

/// The map of the worst place.
pub(crate) fn worst_map(margins: &Margins) -> Option<MapId> {
    let worst = margins.worst.as_ref()?;
    margins.maps.position(|map| map.name == worst.map)
}

pub(crate) fn limits(tenability: &Tenability) -> String {
    format!(
        "A place is untenable from an extinction of {} /m, which is a visibility of {} m, or from {} °C.",
        number(tenability.extinction.into()),
        number(tenability.visibility(tenability.extinction).round().into()),
        number(tenability.temperature.into())
    )
}

pub(crate) fn context(names: Names, summary: &Summary, record: &SmokeRecord) -> Option<Value> {
    let tenability = &names.bundle.scenario.smoke.as_ref()?.tenability;
    let margins = &record.margins;
    let worst = margins.worst.as_ref().map(|worst| {
        json!({
            "place": worst_place(margins),
            "aset": duration(worst.aset.max(0.0)),
            "rset": duration(worst.rset),
        })
    });
    let past_data = summary.smoke.as_ref().map(|smoke| smoke.past_data);
    Some(json!({
        "least": least(margins),
        "is_short": is_short(margins),
        "worst": worst,
        "limits": limits(tenability),
        "past_data": past_data.filter(|&seconds| seconds > 0.0).map(duration),
        "max_dose": summary.max_dose.filter(|&dose| dose > 0.0).map(number),
        "dose_limit": number(tenability.dose.into()),
        "places": places(names, margins).context(),
        "doses": doses(&record.doses).context(),
    }))
}

/// The earliest ASET, the latest RSET and the least margin of some squares.
fn worst_of(cells: impl Iterator<Item = MarginCell>) -> Option<MarginCell> {
    let pick = |a: Option<f64>, b: Option<f64>, pick: fn(f64, f64) -> f64| {
        a.into_iter().chain(b).reduce(pick)
    };
    cells.reduce(|a, b| MarginCell {
        aset: pick(a.aset, b.aset, f64::min),
        rset: pick(a.rset, b.rset, f64::max),
        margin: pick(a.margin, b.margin, f64::min),
    })
}

/// The squares of a map whose floor lies in `area` alone, so that none of the next room counts.
fn cells_in(map: &MarginMap, floor: &Outline, area: &Outline) -> Vec<MarginCell> {
    let bounds = area.bounds();
    let span = |from: f32, to: f32| (from / map.square) as u32..=(to / map.square) as u32;
    let mut cells = Vec::new();
    for row in span(bounds.min.y, bounds.max.y) {
        for column in span(bounds.min.x, bounds.max.x) {
            let corner = Vec2::new(column as f32, row as f32);
            let probes = [[0.1, 0.1], [0.9, 0.1], [0.1, 0.9], [0.9, 0.9]];
            let probes = probes.map(|[x, y]| (corner + Vec2::new(x, y)) * map.square);
            let is_own = probes.iter().any(|&p| area.contains(p))
                && (probes.iter()).all(|&p| area.contains(p) || !floor.contains(p));
            cells.extend(map.get(column, row).filter(|_| is_own));
        }
    }
    cells
}

/// Each floor, stairway and declared room that becomes untenable.
fn places(names: Names, margins: &Margins) -> Table {
    let Names { bundle, places } = names;
    let mut rows = Vec::new();
    let mut add = |name: String, cells: Vec<MarginCell>| {
        if let Some(worst) = worst_of(cells.into_iter()).filter(|worst| worst.aset.is_some()) {
            let row: Row = row![name, worst.aset, worst.rset, worst.margin];
            rows.push(row.weighing(-worst.margin.unwrap_or(f64::MAX)));
        }
    };
    let whole = |map: MapId| {
        let floor = &bundle.terrains[map].outline;
        cells_in(&margins.maps[map], floor, floor)
    };
    for &floor in places.floors.iter().rev() {
        add(names.map(floor), whole(floor));
    }
    for (number, stairway) in places.stairways.iter().enumerate() {
        let is_part = |&map: &MapId| places.owner(map) == Place::Stairway(number);
        let cells = margins.maps.keys().filter(is_part).flat_map(whole);
        add(names.stairway(stairway), cells.collect());
    }
    for room in &bundle.scenario.declared_rooms {
        let floor = &bundle.terrains[room.map].outline;
        let cells = cells_in(&margins.maps[room.map], floor, &room.area);
        add(names.on_floor(clipped(&room.name, 60), room.map), cells);
    }
    let columns = [
        Column::text("Place"),
        Column::seconds("First untenable"),
        Column::seconds("Last occupied"),
        Column::seconds("Least margin"),
    ];
    Table::new("Margins by place", columns, rows)
}

/// How many people had a dose in each band. It has no rows if nobody had any.
fn doses(doses: &[f32]) -> Table {
    let band_of = |dose: f32| DOSE_BANDS.partition_point(|&start| start <= dose).max(1) - 1;
    let mut counts = [0u64; DOSE_BANDS.len()];
    doses.iter().for_each(|&dose| counts[band_of(dose)] += 1);
    let row = |(band, &count): (usize, &u64)| {
        let start = DOSE_BANDS[band];
        let label = match DOSE_BANDS.get(band + 1) {
            Some(end) if band == 0 => format!("under {end}"),
            Some(end) => format!("{start} to {end}"),
            None => format!("{start} or more"),
        };
        (count > 0).then(|| row![label, count])
    };
    let has_any = doses.iter().any(|&dose| dose > 0.0);
    let rows = counts
        .iter()
        .enumerate()
        .filter(|_| has_any)
        .filter_map(row);
    let columns = [Column::text("Dose"), Column::count("People").with_bar()];
    Table::new("Doses", columns, rows)
}
