//! The summary's tables of floors, rooms, doors, stairs, lifts, types, goals and journeys.
//!
//! What nobody used is left out.

use crate::crowd::{Site, SiteKind, Sites};
use crate::names::Names;
use crate::table::{Cell, Column, Row, Table, row};
use serde_json::{Value, json};
use throng_bundle::{MapId, StairsId};
use throng_record::{PassageFigures, PlaceFigures, StairsFigures, Stairway, Summary};

pub(crate) fn context(names: Names, summary: &Summary, sites: &Sites) -> Value {
    let starts = names.bundle.scenario.starts;
    let shown = |table: Table| table.by_the_clock(starts).context();
    json!({
        "floors": shown(floors(summary, sites)),
        "rooms": shown(rooms(summary, sites)),
        "waves": shown(waves(summary)),
        "doors": shown(doors(summary)),
        "stairs": shown(stairs(names, summary)),
        "lifts": shown(lifts(summary)),
        "types": shown(types(summary)),
        "goals": shown(goals(summary)),
        "journeys": shown(journeys(summary)),
        "elements_csv": elements(summary).download(),
    })
}

fn place_columns() -> [Column; 6] {
    [
        Column::number("Area", "m2", 1),
        Column::count("Started here"),
        Column::moment("Cleared"),
        Column::number("Fullest", "/m2", 2),
        Column::number("Mean density", "/m2", 1),
        Column::number("Peak density", "/m2", 1),
    ]
}

/// Goes on with the cells of [`place_columns`]. The places that cleared last matter most, and
/// before them those that never did.
fn with_place(mut row: Row, place: &PlaceFigures, site: Option<&Site>) -> Row {
    let densities = site.map(|site| site.densities);
    let mean = densities.and_then(|densities| densities.mean());
    let peak = densities.map(|densities| densities.peak);
    row.cells.extend([
        place.area.into(),
        place.people.into(),
        place.cleared.into(),
        place.max_density.into(),
        mean.into(),
        mean.and(peak).into(),
    ]);
    row.weighing(place.cleared.unwrap_or(f64::INFINITY))
}

fn was_used(place: &PlaceFigures) -> bool {
    place.people > 0 || place.cleared.is_some() || place.max_density > 0.0
}

fn floors(summary: &Summary, sites: &Sites) -> Table {
    /// It follows the count of those who started there.
    const VACATED_COLUMN: usize = 3;
    let are_passed_through = (summary.maps.values())
        .any(|floor| floor.vacated.is_some() && floor.vacated != floor.cleared);
    let used = summary.maps.iter().filter(|(_, floor)| was_used(floor));
    let rows = used.map(|(name, floor)| {
        let site = sites.all.iter().find(|site| site.name == name);
        let mut row = with_place(row![name], floor, site);
        let vacated = floor.vacated.filter(|_| are_passed_through);
        row.cells.insert(VACATED_COLUMN, vacated.into());
        row
    });
    let mut columns = vec![Column::text("Floor")];
    columns.extend(place_columns());
    columns.insert(VACATED_COLUMN, Column::moment("All of them out"));
    Table::new("Clearing of floors", columns, rows).showing(10)
}

fn rooms(summary: &Summary, sites: &Sites) -> Table {
    let parts: Vec<&Site> = sites
        .all
        .iter()
        .filter(|site| site.kind == SiteKind::Room)
        .collect();
    let used = summary.rooms.iter().filter(|(_, room)| was_used(room));
    let rows = used.map(|(name, room)| {
        let site = parts.iter().copied().find(|site| site.name == name);
        let floor = room.map.as_ref().filter(|_| summary.maps.len() > 1);
        with_place(row![name, floor], room, site)
    });
    let mut columns = vec![Column::text("Room"), Column::text("Floor")];
    columns.extend(place_columns());
    Table::new("Clearing of rooms", columns, rows)
}

fn waves(summary: &Summary) -> Table {
    let columns = [
        Column::text("Floor"),
        Column::moment("Arrival"),
        Column::count("People"),
        Column::seconds("Time to clear").with_bar(),
        Column::seconds("Time to the next"),
    ];
    let mut rows = Vec::new();
    for (name, floor) in &summary.maps {
        for (index, wave) in floor.waves.iter().enumerate() {
            let headway = floor
                .waves
                .get(index + 1)
                .map(|next| next.start - wave.start);
            let row = row![name, wave.start, wave.people, wave.clearing, headway];
            rows.push(row.weighing(wave.clearing.unwrap_or(f64::INFINITY)));
        }
    }
    Table::new("Clearing after each arrival", columns, rows).showing(8)
}

fn passage_columns() -> [Column; 7] {
    [
        Column::number("Width", "m", 2),
        Column::moment("First"),
        Column::moment("Last"),
        Column::number("Flow", "/s", 2),
        Column::seconds("Mean wait"),
        Column::seconds("Longest wait"),
        Column::count("Longest queue"),
    ]
}

/// Goes on with the cells of [`passage_columns`]. The passages that cost most time matter most.
fn with_passage(mut row: Row, passage: &PassageFigures) -> Row {
    let cells: [Cell; 7] = [
        passage.width.into(),
        passage.first.into(),
        passage.last.into(),
        passage.flow.into(),
        passage.mean_wait.into(),
        passage.max_wait.into(),
        passage.max_queue.into(),
    ];
    row.cells.extend(cells);
    row.weighing(f64::from(passage.crossings) * (passage.mean_wait.unwrap_or(0.0) + 1e-3))
}

fn doors(summary: &Summary) -> Table {
    let mut columns = vec![
        Column::text("Door or opening"),
        Column::text("Floor"),
        Column::count("People"),
    ];
    columns.extend(passage_columns());
    let doors = summary.doors.iter();
    let used = doors.filter(|(_, door)| door.passage.crossings + door.passage.max_queue > 0);
    let rows = used.map(|(name, door)| {
        let floor = (summary.maps.len() > 1).then_some(&door.map);
        with_passage(row![name, floor, door.passage.crossings], &door.passage)
    });
    Table::new("Doors and openings", columns, rows).showing(6)
}

fn stairs(names: Names, summary: &Summary) -> Table {
    let mut columns = vec![
        Column::text("Stair"),
        Column::text("Joins"),
        Column::count("Up"),
        Column::count("Down"),
    ];
    columns.extend(passage_columns());
    let stairways = names.places.stairways.iter();
    let rows = stairways.flat_map(|stairway| stairway_rows(names, summary, stairway));
    Table::new("Stairs and escalators", columns, rows).showing(6)
}

/// The whole stairway, and then its flights if it has several.
fn stairway_rows(names: Names, summary: &Summary, stairway: &Stairway) -> Vec<Row> {
    let scenario = &names.bundle.scenario;
    let name = |map: MapId| &scenario.maps[map].name;
    let row = |own: &str, ends: Option<[MapId; 2]>, figures: &StairsFigures| {
        let joins = ends.map(|[from, to]| format!("{} to {}", name(from), name(to)));
        let row = row![own, joins, figures.up, figures.down];
        match &figures.passage {
            Some(passage) => with_passage(row, passage),
            None => row.weighing((figures.up + figures.down) as f64),
        }
    };
    let used = |&id: &StairsId| {
        let figures = summary.stairs.get(name(scenario.stairs[id].map))?;
        (figures.up + figures.down > 0).then_some((id, figures))
    };
    let flights: Vec<_> = stairway.flights.iter().filter_map(used).collect();
    if flights.is_empty() {
        return Vec::new();
    }
    // A run of the first release has no figures for the whole. Its busiest flight stands in.
    let busiest = StairsFigures {
        up: flights.iter().map(|(_, each)| each.up).max().unwrap_or(0),
        down: flights.iter().map(|(_, each)| each.down).max().unwrap_or(0),
        ..StairsFigures::default()
    };
    let whole = summary.stairs.get(&stairway.name).unwrap_or(&busiest);
    let ends = stairway.floors.first().zip(stairway.floors.last());
    let mut rows = vec![row(&stairway.name, ends.map(|(a, b)| [*a, *b]), whole)];
    if stairway.flights.len() > 1 {
        rows.extend(flights.into_iter().map(|(id, figures)| {
            let stairs = &scenario.stairs[id];
            let ends = [0, 2].map(|end| stairs.portals[end].from.map);
            row(name(stairs.map), Some(ends), figures).part()
        }));
    }
    rows
}

fn lifts(summary: &Summary) -> Table {
    let columns = [
        Column::text("Lift"),
        Column::count("Trips"),
        Column::count("Carried"),
        Column::seconds("Mean wait"),
        Column::seconds("Longest wait"),
    ];
    let used = summary
        .lifts
        .iter()
        .filter(|(_, lift)| lift.carried + lift.trips > 0);
    let rows = used.map(|(name, lift)| {
        let row = row![
            name,
            lift.trips,
            lift.carried,
            lift.mean_wait,
            lift.max_wait
        ];
        row.weighing(lift.carried as f64)
    });
    Table::new("Lifts", columns, rows)
}

fn types(summary: &Summary) -> Table {
    let columns = [
        Column::text("Type"),
        Column::count("People"),
        Column::count("Left"),
        Column::moment("Last left"),
        Column::seconds("Mean time"),
    ];
    let present = summary.types.iter().filter(|(_, each)| each.spawned > 0);
    let rows = present.map(|(name, each)| {
        let row = row![
            name,
            each.spawned,
            each.left,
            each.last_left,
            each.mean_time
        ];
        row.weighing(each.spawned.into())
    });
    Table::new("Types of people", columns, rows).showing(6)
}

fn goals(summary: &Summary) -> Table {
    let columns = [
        Column::text("Goal"),
        Column::count("Arrivals").with_bar(),
        Column::number("Share", "%", 0),
    ];
    let total: u64 = summary.goals.values().map(|goal| goal.arrivals).sum();
    let reached = summary.goals.iter().filter(|(_, goal)| goal.arrivals > 0);
    let rows = reached.map(|(name, goal)| {
        let share = 100.0 * goal.arrivals as f64 / total as f64;
        row![name, goal.arrivals, share].weighing(share)
    });
    Table::new("Goals reached", columns, rows).showing(4)
}

fn journeys(summary: &Summary) -> Table {
    let columns = [
        Column::text("From"),
        Column::text("To"),
        Column::count("People"),
        Column::seconds("Mean time").with_bar(),
        Column::seconds("95% within"),
        Column::seconds("Mean delay"),
    ];
    let rows = summary.journeys.iter().map(|each| {
        let row = row![
            &each.origin,
            &each.destination,
            each.people,
            each.mean_time,
            each.p95_time,
            each.mean_delay,
        ];
        row.weighing(f64::from(each.people) * each.mean_time)
    });
    Table::new("Journey times", columns, rows).showing(10)
}

/// Those of the hand calculation, which `hydraulic.html` shows.
fn elements(summary: &Summary) -> Table {
    let columns = [
        Column::text("Element"),
        Column::count("People"),
        Column::number("Clear width", "m", 2),
        Column::number("Boundary layers", "m", 2),
        Column::number("Effective width", "m", 2),
        Column::number("Specific flow", "/m/s", 2),
        Column::number("Calculated flow", "/s", 3),
        Column::seconds("Time of passage"),
    ];
    let elements = summary.hydraulic.iter().flat_map(|each| &each.elements);
    let rows = elements.map(|each| {
        row![
            &each.name,
            each.people,
            each.clear_width,
            each.boundary_layer,
            each.effective_width,
            each.specific_flow,
            each.calculated_flow,
            each.passage_time,
        ]
    });
    Table::new("Elements of the hand calculation", columns, rows)
}

/// The steps in the context of `hydraulic.html`, for saving.
pub(crate) fn steps_csv(hydraulic: &Value) -> Value {
    let columns = [
        Column::text("Case"),
        Column::text("Step"),
        Column::text("Working"),
        Column::seconds("Time"),
    ];
    let mut rows = Vec::new();
    for case in hydraulic["cases"].as_array().into_iter().flatten() {
        for step in case["steps"].as_array().into_iter().flatten() {
            let time = step["time"]
                .as_str()
                .and_then(|text| text.parse::<f64>().ok());
            rows.push(row![
                case["title"].as_str(),
                step["what"].as_str(),
                step["working"].as_str(),
                time
            ]);
        }
    }
    Table::new("Steps of the hand calculation", columns, rows).download()
}
