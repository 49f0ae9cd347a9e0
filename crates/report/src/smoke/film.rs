//! The smoke of a run as frames for the replay. `templates/scripts/smoke.js` reads them.
//!
//! A frame has a byte for each square of a map, in rows from the top: the share of light that is
//! lost over [`DEPTH`]. A map's frames are stored as pairs of a count and a byte, in base64.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};
use throng_bundle::{Bundle, MapId};
use throng_layers::{Outline, Vec2};
use throng_record::{Outcome, SmokeReplay};

/// Smoke is drawn as it would look through so many metres of it.
const DEPTH: f32 = 1.5;
/// The byte of smoke that lets no light through. Few levels make long runs.
const OPAQUE: f32 = 50.0;
const MOST_FRAMES: f64 = 120.0;
/// Squares of all maps in one frame. With the frames, that bounds the page's smoke to 4 MB.
const MOST_SQUARES: f32 = 12_000.0;
/// In metres.
const FINEST_SQUARE: f32 = 0.2;

/// The frames of one map.
struct Film {
    map: MapId,
    columns: usize,
    rows: usize,
    /// For each square, the point of the floor that stands for it.
    points: Vec<Option<Vec2>>,
    runs: Vec<[u8; 2]>,
}

/// The `Smoke` of `smoke.js`, or None for a run without any.
pub(crate) fn for_replay(bundle: &Bundle, outcome: &Outcome) -> Option<Value> {
    let record = outcome.smoke.as_ref()?;
    let mut smoke = record.replay(bundle)?;
    let maps = bundle.terrains.keys().filter(|&map| smoke.reaches(map));
    let maps: Vec<MapId> = maps.collect();
    let extent = |map: MapId| bundle.terrains[map].outline.bounds().max;
    let area: f32 = maps.iter().map(|&map| extent(map).x * extent(map).y).sum();
    let square = FINEST_SQUARE.max((area / MOST_SQUARES).sqrt());
    let film = |&map: &MapId| Film::new(map, &bundle.terrains[map].outline, square);
    let mut films: Vec<Film> = maps.iter().map(film).collect();

    let duration = outcome.summary.simulated_time;
    let intervals = duration.ceil().clamp(1.0, MOST_FRAMES);
    let interval = duration / intervals;
    for frame in 0..=intervals as u32 {
        smoke.seek(f64::from(frame) * interval);
        films.iter_mut().for_each(|film| film.add_frame(&smoke));
    }
    let stored = |film: &Film| {
        json!({
            "map": film.map,
            "columns": film.columns,
            "rows": film.rows,
            "runs": STANDARD.encode(film.runs.as_flattened()),
        })
    };
    Some(json!({
        "interval": interval,
        "frames": intervals + 1.0,
        "square": square,
        "depth": DEPTH,
        "opaque": OPAQUE,
        "maps": films.iter().map(stored).collect::<Vec<_>>(),
    }))
}

impl Film {
    fn new(map: MapId, floor: &Outline, square: f32) -> Film {
        let extent = floor.bounds().max;
        let [columns, rows] = [extent.x, extent.y].map(|side| (side / square) as usize + 1);
        // A square in a wall takes the smoke beside it, or the picture would fade toward each wall.
        let offsets = [0.0, 0.4, 0.8].into_iter().flat_map(|reach| {
            let eighths = (0..8).map(|eighth| eighth as f32 * std::f32::consts::FRAC_PI_4);
            eighths.map(move |angle| Vec2::from_angle(angle) * (reach * square))
        });
        let point = |index: usize| {
            let column = (index % columns) as f32;
            let row = (rows - 1 - index / columns) as f32;
            let centre = Vec2::new(column + 0.5, row + 0.5) * square;
            let mut near = offsets.clone().map(|offset| centre + offset);
            near.find(|&p| floor.contains(p))
        };
        Film {
            map,
            columns,
            rows,
            points: (0..columns * rows).map(point).collect(),
            runs: Vec::new(),
        }
    }

    fn add_frame(&mut self, smoke: &SmokeReplay) {
        for point in &self.points {
            let extinction = point.map_or(0.0, |p| smoke.extinction(self.map, p));
            let level = (OPAQUE * (1.0 - (-extinction * DEPTH).exp())).round() as u8;
            match self.runs.last_mut() {
                Some([count, last]) if *last == level && *count < u8::MAX => *count += 1,
                _ => self.runs.push([1, level]),
            }
        }
    }
}
