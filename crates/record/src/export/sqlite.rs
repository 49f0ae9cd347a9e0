//! The sqlite export, in version 2 of JuPedSim's schema, which is the newest whose geometry PedPy
//! reads.

use super::world_millimetres;
use crate::{Error, StoredRun, tidy};
use rusqlite::{Connection, params};
use std::path::Path;
use throng_bundle::{Bundle, Map, MapId};
use throng_layers::{Outline, Vec2};

const SCHEMA: &str = "
    PRAGMA journal_mode = OFF;
    PRAGMA synchronous = OFF;
    BEGIN;
    CREATE TABLE trajectory_data (frame INTEGER NOT NULL, id INTEGER NOT NULL,
        pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL);
    CREATE TABLE metadata (key TEXT NOT NULL UNIQUE PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE geometry (hash INTEGER NOT NULL UNIQUE, wkt TEXT NOT NULL);
    CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);
    CREATE INDEX frame_id_idx ON trajectory_data (frame, id);";

/// At most this many people are looked at to find which pieces of a map are in use.
const MOST_STARTS: usize = 5000;

/// Where a person first appears.
struct Start {
    map: MapId,
    position: Vec2,
}

/// Writes to `path`, which errors call `shown`.
pub(super) fn write(run: &StoredRun, path: &Path, shown: &Path) -> Result<(), Error> {
    let failed = Error::writing::<rusqlite::Error>(shown);
    let database = Connection::open(path).map_err(&failed)?;
    database.execute_batch(SCHEMA).map_err(&failed)?;
    let starts = insert_trajectories(&database, run, shown)?;
    insert_geometry(&database, run, &starts).map_err(&failed)?;
    insert_metadata(&database, run).map_err(&failed)?;
    database.execute_batch("COMMIT").map_err(&failed)
}

/// Gives the starts of an even sample of the people.
fn insert_trajectories(
    database: &Connection,
    run: &StoredRun,
    shown: &Path,
) -> Result<Vec<Start>, Error> {
    let failed = Error::writing::<rusqlite::Error>(shown);
    let scenario = &run.bundle.scenario;
    let mut insert = database
        .prepare("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)")
        .map_err(&failed)?;
    let stride = run.recording.outcome.summary.agents.spawned as usize / MOST_STARTS + 1;
    let mut starts = Vec::new();
    let mut highest_id = 0;
    run.recording.each_frame(scenario, |frame| {
        for track in frame.tracks {
            let id = track.id.0;
            let map = frame.person(track.id).map;
            if id > highest_id {
                highest_id = id;
                if (id as usize - 1).is_multiple_of(stride) {
                    let position = track.position();
                    starts.push(Start { map, position });
                }
            }
            let [x, y] =
                world_millimetres(&scenario.maps[map], track).map(|value| value as f64 / 1e3);
            let facing = crate::Track::facing(track.turn);
            let [facing_x, facing_y] = [facing.x, facing.y].map(|value| tidy(value.into()));
            let row = params![frame.number, id, x, y, facing_x, facing_y];
            insert.execute(row).map_err(&failed)?;
        }
        Ok(())
    })?;
    Ok(starts)
}

/// The schema lets each frame have a geometry of its own. Here all refer to the same.
fn insert_geometry(
    database: &Connection,
    run: &StoredRun,
    starts: &[Start],
) -> rusqlite::Result<()> {
    let wkt = geometry(&run.bundle, starts);
    let hash = blake3::hash(wkt.as_bytes()).as_bytes()[..7]
        .iter()
        .fold(0, |hash, &byte| hash << 8 | i64::from(byte));
    database.execute("INSERT INTO geometry VALUES (?, ?)", params![hash, wkt])?;
    let mut insert = database.prepare("INSERT INTO frame_data VALUES (?, ?)")?;
    for frame in 0..run.recording.outcome.frames {
        insert.execute(params![frame, hash])?;
    }
    Ok(())
}

fn insert_metadata(database: &Connection, run: &StoredRun) -> rusqlite::Result<()> {
    let maps = run.bundle.scenario.maps.iter().zip(&run.bundle.terrains);
    let corners = maps.flat_map(|(map, terrain)| {
        let bounds = terrain.outline.bounds();
        [world(map, bounds.min), world(map, bounds.max)]
    });
    let extreme = |axis: usize, pick: fn(f64, f64) -> f64| {
        let coordinates = corners.clone().map(|corner| corner[axis]);
        coordinates.reduce(pick).unwrap_or(0.0)
    };
    for (key, value) in [
        ("version", 2.0),
        ("fps", tidy(1.0 / run.recording.header.interval)),
        ("xmin", extreme(0, f64::min)),
        ("xmax", extreme(0, f64::max)),
        ("ymin", extreme(1, f64::min)),
        ("ymax", extreme(1, f64::max)),
    ] {
        database.execute(
            "INSERT INTO metadata VALUES (?, ?)",
            params![key, value.to_string()],
        )?;
    }
    Ok(())
}

/// A point in the script's coordinates, to a tenth of a millimetre.
fn world(map: &Map, point: Vec2) -> [f64; 2] {
    map.to_world(point).map(|value| (value * 1e4).round() / 1e4)
}

/// The connected pieces of the maps that people start in, as WKT. PedPy takes only one polygon, so
/// pockets that nobody uses are left out.
fn geometry(bundle: &Bundle, starts: &[Start]) -> String {
    let mut polygons = Vec::new();
    for ((id, map), terrain) in bundle.scenario.maps.iter_enumerated().zip(&bundle.terrains) {
        let rings = terrain.outline.rings().iter();
        let rings = rings.map(|ring| Outline::new(vec![ring.clone()]));
        let (mut outers, holes): (Vec<Outline>, Vec<Outline>) =
            rings.partition(|ring| ring.area() > 0.0);
        outers.sort_by(|a, b| a.area().total_cmp(&b.area()));
        let innermost = |point: Vec2| outers.iter().position(|outer| outer.contains(point));
        let mut used: Vec<usize> = starts
            .iter()
            .filter(|start| start.map == id)
            .filter_map(|start| innermost(start.position))
            .collect();
        // A run without people gets the largest piece.
        used.extend(outers.len().checked_sub(1).filter(|_| starts.is_empty()));
        used.sort_unstable();
        used.dedup();

        // The floor lies to the left of a hole's edges.
        let owner = |hole: &Outline| {
            let edge = hole.edges().all()[0];
            innermost(edge.middle() + edge.along().left().unit_or(Vec2::ZERO) * 1e-3)
        };
        let owners: Vec<Option<usize>> = holes.iter().map(owner).collect();
        for outer in used {
            let mut rings = vec![ring_text(map, &outers[outer])];
            for (hole, &owner) in holes.iter().zip(&owners) {
                if owner == Some(outer) {
                    rings.push(ring_text(map, hole));
                }
            }
            polygons.push(format!("({})", rings.join(", ")));
        }
    }
    match polygons.as_slice() {
        [one] => format!("POLYGON {one}"),
        several => format!("MULTIPOLYGON ({})", several.join(", ")),
    }
}

/// WKT closes a ring by repeating its first point.
fn ring_text(map: &Map, ring: &Outline) -> String {
    let corners = &ring.rings()[0];
    let text = |&corner: &Vec2| {
        let [x, y] = world(map, corner);
        format!("{x} {y}")
    };
    let points: Vec<String> = corners.iter().chain(&corners[..1]).map(text).collect();
    format!("({})", points.join(", "))
}
