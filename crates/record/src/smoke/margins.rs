//! Maps of ASET, RSET and the margin between them. They need no bundle to be drawn.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use serde::{Deserialize, Serialize};
use throng_bundle::{Bundle, MapId, Table};

/// The side of a square, in metres, unless the map would then have too many.
const USUAL_SQUARE: f32 = 0.5;
const MOST_SQUARES: f32 = 65_536.0;
/// No real run's margins unpack to more bytes than this.
const MOST_BYTES: u64 = 1 << 30;

/// A time in tenths of a second.
type Tenths = Option<i32>;

fn tenths(seconds: f32) -> Tenths {
    seconds.is_finite().then(|| (seconds * 10.0).round() as i32)
}

/// The one that `pick` picks, or else the only one.
fn either(a: Tenths, b: Tenths, pick: fn(i32, i32) -> i32) -> Tenths {
    a.into_iter().chain(b).reduce(pick)
}

/// The margins of one run, or of all the runs of a design.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Margins {
    pub maps: Table<MapId, MarginMap>,
    /// None if nobody was in a place that is ever untenable.
    pub worst: Option<WorstPlace>,
    /// The margin there, in seconds. Without such a place it is the time from the last RSET to the
    /// end of what is known of the smoke, which the true margin is no less than.
    /// None if the run outlasted the FDS data, and no margin had run out by then.
    pub least: Option<f64>,
}

/// Where the margin is least.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WorstPlace {
    pub map: String,
    pub room: Option<String>,
    /// In the script's coordinates.
    pub at: [f64; 2],
    pub aset: f64,
    pub rset: f64,
}

/// Squares over one map, in rows from its lower left corner.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MarginMap {
    pub name: String,
    /// The corner in the script's coordinates. It is (0, 0) of the map's own frame.
    pub origin: [f64; 2],
    /// The side of a square, in metres.
    pub square: f32,
    pub columns: u32,
    pub rows: u32,
    is_floor: Vec<bool>,
    aset: Vec<Tenths>,
    rset: Vec<Tenths>,
    margin: Vec<Tenths>,
}

/// The times of one square, in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MarginCell {
    /// When any part of it first passes a limit. None if none is known to.
    pub aset: Option<f64>,
    /// When anyone was last in it. None if nobody ever was.
    pub rset: Option<f64>,
    /// The least ASET less RSET among the map's own, finer cells. So smoke on one side of a wall
    /// does not count against people on the other.
    pub margin: Option<f64>,
}

impl MarginMap {
    /// `times` gives the ASET and the RSET of the map's cell with this index. Neither is finite
    /// where there is none.
    pub(super) fn new(bundle: &Bundle, map: MapId, times: impl Fn(usize) -> [f32; 2]) -> MarginMap {
        let terrain = &bundle.terrains[map];
        let grid = &terrain.grid;
        let size = terrain.outline.bounds().max;
        let wanted = USUAL_SQUARE.max((size.x * size.y / MOST_SQUARES).sqrt());
        let cells_across = (wanted / grid.cell()).round().max(1.0) as i32;
        let (last_column, last_row) = grid.cell_at(size);
        let columns = last_column / cells_across + 1;
        let rows = last_row / cells_across + 1;
        let count = columns as usize * rows as usize;
        let mut squares = MarginMap {
            name: bundle.scenario.maps[map].name.clone(),
            origin: bundle.scenario.maps[map].origin,
            square: cells_across as f32 * grid.cell(),
            columns: columns as u32,
            rows: rows as u32,
            is_floor: vec![false; count],
            aset: vec![None; count],
            rset: vec![None; count],
            margin: vec![None; count],
        };
        for cell in grid.first_index()..grid.layer_len() {
            let [aset, rset] = times(cell);
            if terrain.clearance[cell] > 0 || rset.is_finite() {
                let (column, row) = grid.cell_of(cell);
                let square = (row / cells_across).min(rows - 1) * columns
                    + (column / cells_across).min(columns - 1);
                squares.take_in(square as usize, [aset, rset, aset - rset].map(tenths));
            }
        }
        squares
    }

    fn take_in(&mut self, square: usize, [aset, rset, margin]: [Tenths; 3]) {
        self.is_floor[square] = true;
        self.aset[square] = either(self.aset[square], aset, i32::min);
        self.rset[square] = either(self.rset[square], rset, i32::max);
        self.margin[square] = either(self.margin[square], margin, i32::min);
    }

    /// None for a square that holds no floor.
    pub fn get(&self, column: u32, row: u32) -> Option<MarginCell> {
        let square = row as usize * self.columns as usize + column as usize;
        let seconds = |times: &[Tenths]| Some(f64::from((*times.get(square)?)?) / 10.0);
        (column < self.columns && *self.is_floor.get(square)?).then(|| MarginCell {
            aset: seconds(&self.aset),
            rset: seconds(&self.rset),
            margin: seconds(&self.margin),
        })
    }

    /// The square that holds a point in the script's coordinates.
    pub fn at(&self, point: [f64; 2]) -> Option<MarginCell> {
        let [column, row] =
            [0, 1].map(|axis| (point[axis] - self.origin[axis]) / f64::from(self.square));
        (column >= 0.0 && row >= 0.0).then(|| self.get(column as u32, row as u32))?
    }

    fn is_whole(&self) -> bool {
        let count = self.columns as usize * self.rows as usize;
        [
            self.is_floor.len(),
            self.aset.len(),
            self.rset.len(),
            self.margin.len(),
        ] == [count; 4]
    }
}

impl Margins {
    pub(crate) fn is_whole(&self) -> bool {
        self.maps.iter().all(MarginMap::is_whole)
    }

    /// Takes in another run of the same design: the latest RSET, the earliest ASET and the least
    /// margin of each square. The order of the runs makes no difference.
    pub(crate) fn merge(&mut self, other: Margins) {
        for (own, theirs) in self.maps.iter_mut().zip(&other.maps) {
            let squares = 0..own.is_floor.len().min(theirs.is_floor.len());
            for square in squares.filter(|&square| theirs.is_floor[square]) {
                own.take_in(
                    square,
                    [
                        theirs.aset[square],
                        theirs.rset[square],
                        theirs.margin[square],
                    ],
                );
            }
        }
        let rank = |margins: &Margins| {
            let place = margins
                .worst
                .as_ref()
                .map(|worst| (worst.map.clone(), worst.at, worst.rset));
            (
                margins.least.is_none_or(|least| least > 0.0) || place.is_none(),
                margins.least.is_some(),
                place.is_none(),
                margins.least,
                place,
            )
        };
        if rank(&other) < rank(self) {
            self.worst = other.worst;
            self.least = other.least;
        }
    }

    /// For a line of a study's log: postcard, then zstd, then base64.
    pub fn to_text(&self) -> String {
        let bytes = postcard::to_stdvec(self).expect("margins serialise");
        BASE64.encode(zstd::bulk::compress(&bytes, 6).expect("compressing in memory cannot fail"))
    }

    pub(crate) fn from_text(text: &str) -> Option<Margins> {
        use std::io::Read;
        let packed = BASE64.decode(text).ok()?;
        let mut bytes = Vec::new();
        let decoder = zstd::Decoder::with_buffer(packed.as_slice()).ok()?;
        decoder.take(MOST_BYTES).read_to_end(&mut bytes).ok()?;
        postcard::from_bytes(&bytes).ok().filter(Margins::is_whole)
    }
}
