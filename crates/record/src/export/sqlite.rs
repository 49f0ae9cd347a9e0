//! The sqlite export, in version 2 of JuPedSim's schema, which is the newest whose geometry PedPy reads.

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

/// Start positions looked at to find which pieces of a map are in use.
const MOST_STARTS: usize = 5000;

pub(super) fn write(run: &StoredRun, path: &Path, shown: &Path) -> Result<(), Error> {
    let failed = Error::writing::<rusqlite::Error>(shown);
    let scenario = &run.bundle.scenario;
    let database = Connection::open(path).map_err(&failed)?;
    database.execute_batch(SCHEMA).map_err(&failed)?;

    let mut insert = database
        .prepare("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)")
        .map_err(&failed)?;
    let every = run.recording.outcome.summary.agents.spawned as usize / MOST_STARTS + 1;
    let (mut starts, mut seen) = (Vec::new(), 0);
    run.recording.each_frame(scenario, |frame| {
        frame.tracks.iter().try_for_each(|track| {
            let map = frame.person(track.id).map;
            if track.id.0 > seen {
                seen = track.id.0;
                starts.extend(
                    (seen as usize - 1)
                        .is_multiple_of(every)
                        .then(|| (map, track.position())),
                );
            }
            let [x, y] =
                world_millimetres(&scenario.maps[map], track).map(|value| value as f64 / 1e3);
            let facing = crate::Track::facing(track.turn);
            let facing = [facing.x, facing.y].map(|value| tidy(value.into()));
            insert
                .execute(params![
                    frame.number,
                    track.id.0,
                    x,
                    y,
                    facing[0],
                    facing[1]
                ])
                .map(drop)
                .map_err(&failed)
        })
    })?;

    let wkt = geometry(&run.bundle, &starts);
    let hash = blake3::hash(wkt.as_bytes()).as_bytes()[..7]
        .iter()
        .fold(0, |hash, &byte| hash << 8 | i64::from(byte));
    database
        .execute("INSERT INTO geometry VALUES (?, ?)", params![hash, wkt])
        .map_err(&failed)?;
    let mut insert = database
        .prepare("INSERT INTO frame_data VALUES (?, ?)")
        .map_err(&failed)?;
    (0..run.recording.outcome.frames)
        .try_for_each(|frame| insert.execute(params![frame, hash]).map(drop))
        .map_err(&failed)?;

    let corners = scenario
        .maps
        .iter()
        .zip(&run.bundle.terrains)
        .flat_map(|(map, terrain)| {
            [terrain.outline.bounds().min, terrain.outline.bounds().max]
                .map(|corner| world(map, corner))
        });
    let extreme = |axis: usize, pick: fn(f64, f64) -> f64| {
        corners.clone().map(|p| p[axis]).reduce(pick).unwrap_or(0.0)
    };
    for (key, value) in [
        ("version", 2.0),
        ("fps", tidy(1.0 / run.recording.header.interval)),
        ("xmin", extreme(0, f64::min)),
        ("xmax", extreme(0, f64::max)),
        ("ymin", extreme(1, f64::min)),
        ("ymax", extreme(1, f64::max)),
    ] {
        database
            .execute(
                "INSERT INTO metadata VALUES (?, ?)",
                params![key, value.to_string()],
            )
            .map_err(&failed)?;
    }
    database.execute_batch("COMMIT").map_err(&failed)
}

fn world(map: &Map, p: Vec2) -> [f64; 2] {
    map.to_world(p).map(|value| (value * 1e4).round() / 1e4)
}

/// The connected pieces of the maps that people start in. PedPy takes only one polygon, so pockets that nobody
/// uses are left out.
fn geometry(bundle: &Bundle, starts: &[(MapId, Vec2)]) -> String {
    let mut polygons = Vec::new();
    for ((id, map), terrain) in bundle.scenario.maps.iter_enumerated().zip(&bundle.terrains) {
        let rings = terrain
            .outline
            .rings()
            .iter()
            .map(|ring| Outline::new(vec![ring.clone()]));
        let (mut outers, holes): (Vec<Outline>, Vec<Outline>) =
            rings.partition(|ring| ring.area() > 0.0);
        outers.sort_by(|a, b| a.area().total_cmp(&b.area()));
        let innermost = |p: Vec2| outers.iter().position(|outer| outer.contains(p));
        let mut used: Vec<usize> = starts
            .iter()
            .filter(|start| start.0 == id)
            .filter_map(|start| innermost(start.1))
            .collect();
        used.extend(outers.len().checked_sub(1).filter(|_| starts.is_empty()));
        used.sort_unstable();
        used.dedup();

        let owner = |hole: &Outline| {
            let edge = hole.edges().all()[0];
            innermost(edge.middle() + edge.along().left().unit_or(Vec2::ZERO) * 1e-3)
        };
        let owners: Vec<Option<usize>> = holes.iter().map(owner).collect();
        let text = |ring: &Outline| {
            let points = ring.rings()[0]
                .iter()
                .chain(&ring.rings()[0][..1])
                .map(|&p| world(map, p));
            format!(
                "({})",
                points
                    .map(|[x, y]| format!("{x} {y}"))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        for outer in used {
            let own = holes
                .iter()
                .zip(&owners)
                .filter(|(_, owner)| **owner == Some(outer))
                .map(|(hole, _)| hole);
            polygons.push(format!(
                "({})",
                [&outers[outer]]
                    .into_iter()
                    .chain(own)
                    .map(text)
                    .collect::<Vec<_>>()
                    .join(", ")
            ));
        }
    }
    match polygons.as_slice() {
        [one] => format!("POLYGON {one}"),
        several => format!("MULTIPOLYGON ({})", several.join(", ")),
    }
}
