//! Picks, for each cell of each map, the level of an FDS slice that is nearest to head height.

use crate::read::fds::level::Level;
use crate::read::fds::quantity::{Conversion, Meaning, meaning_of};
use crate::read::fds::smv::Case;
use throng_bundle::{AirQuantity, Bundle, MapId};
use throng_layers::{Rect, Vec2};

/// How far a level may be from head height on a floor, in metres. One further off may be another
/// storey's.
pub(super) const FLOOR_REACH: f64 = 1.5;
/// The same on stairs, which seldom have slices of their own and take those of the nearer floor.
const STAIR_REACH: f64 = 3.0;
/// Levels whose distances from head height differ by less than this are as good as each other.
const SAME_HEIGHT: f64 = 0.5;
/// A cell that no level covers.
const UNCOVERED: u16 = u16::MAX;

/// How an FDS run lies in the script's world.
#[derive(Clone, Copy)]
pub(super) struct Placing {
    /// Added to FDS's coordinates, it gives the script's.
    pub offset: [f64; 3],
    pub head_height: f64,
    pub visibility_factor: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Pick<'a> {
    /// The slice's place in the case.
    pub slice: usize,
    pub level: Level<'a>,
    pub meaning: Meaning,
    /// What it covers, in the map's frame.
    pub bounds: Rect,
    /// From head height, in metres.
    pub distance: f64,
}

/// Where one quantity on one map comes from.
pub(super) struct Choice<'a> {
    pub map: MapId,
    pub quantity: AirQuantity,
    pub picks: Vec<Pick<'a>>,
    /// Each cell's place in `picks`.
    pub places: Vec<u16>,
    /// Of the map's floor, from 0 to 1.
    pub covered_share: f64,
}

pub(super) fn is_floor(bundle: &Bundle, map: MapId) -> bool {
    bundle.scenario.flight(map).is_none() && !bundle.scenario.is_half_landing(map)
}

/// The levels that could serve a map, the best first.
fn candidates<'a>(case: &'a Case, placing: Placing, bundle: &Bundle, map: MapId) -> Vec<Pick<'a>> {
    let frame = &bundle.scenario.maps[map];
    let [east, north, up] = placing.offset;
    let half_rise = bundle
        .scenario
        .flight(map)
        .map_or(0.0, |flight| flight.rise / 2.0);
    let head = frame.elevation + f64::from(half_rise) + placing.head_height - up;
    let reach = if is_floor(bundle, map) {
        FLOOR_REACH
    } else {
        STAIR_REACH
    };
    let floor = bundle.terrains[map].outline.bounds();
    let pick = |(number, slice)| {
        let meaning = meaning_of(slice, placing.visibility_factor)?;
        let level = Level::nearest(&case.meshes[slice.mesh], slice, head)?;
        let corner = |end: usize| {
            frame.to_local([level.extent(0)[end] + east, level.extent(1)[end] + north])
        };
        let bounds = Rect::holding([corner(0), corner(1)]);
        let distance = (level.height() - head).abs();
        let is_near = distance <= reach.max(level.thickness() / 2.0) && bounds.overlaps(floor);
        is_near.then_some(Pick {
            slice: number,
            level,
            meaning,
            bounds,
            distance,
        })
    };
    let mut picks: Vec<Pick> = case.slices.iter().enumerate().filter_map(pick).collect();
    let nearest = picks
        .iter()
        .map(|pick| pick.distance)
        .fold(f64::INFINITY, f64::min);
    // Where meshes overlap the finer one counts, and then the one that is listed first.
    picks.sort_by_cached_key(|pick| {
        (
            ((pick.distance - nearest) / SAME_HEIGHT) as u32,
            matches!(pick.meaning.conversion, Conversion::FromVisibility(_)),
            (pick.level.coarseness() * 1e4).round() as u64,
            pick.level.slice.mesh,
            (pick.distance * 1e3).round() as u64,
        )
    });
    picks
}

/// Gives each cell to the first level that covers it. None if no cell of the floor is covered.
fn choose<'a>(
    bundle: &Bundle,
    map: MapId,
    quantity: AirQuantity,
    candidates: &[Pick<'a>],
) -> Option<Choice<'a>> {
    let terrain = &bundle.terrains[map];
    let grid = &terrain.grid;
    let around = terrain.outline.bounds().grown(grid.cell());
    let mut places = Vec::new();
    let mut picks: Vec<Pick> = Vec::new();
    let mut covered = 0;
    for pick in candidates
        .iter()
        .filter(|pick| pick.meaning.quantity == quantity)
    {
        let Rect { min, max } = pick.bounds;
        let is_hidden = |better: &Pick| better.bounds.contains(min) && better.bounds.contains(max);
        if picks.iter().any(is_hidden) || picks.len() == usize::from(UNCOVERED) {
            continue;
        }
        let within = Rect {
            min: Vec2::new(min.x.max(around.min.x), min.y.max(around.min.y)),
            max: Vec2::new(max.x.min(around.max.x), max.y.min(around.max.y)),
        };
        places.resize(grid.layer_len(), UNCOVERED);
        let cells = grid.cells_in(within).map(|cell| grid.index(cell));
        let free: Vec<usize> = cells
            .filter(|&cell| cell >= grid.first_index() && places[cell] == UNCOVERED)
            .collect();
        let gained = free
            .iter()
            .filter(|&&cell| terrain.clearance[cell] > 0)
            .count();
        if gained > 0 {
            free.into_iter()
                .for_each(|cell| places[cell] = picks.len() as u16);
            picks.push(*pick);
            covered += gained;
        }
    }
    let floor_cells = || {
        terrain
            .clearance
            .iter()
            .filter(|&&clearance| clearance > 0)
            .count()
    };
    (covered > 0).then(|| Choice {
        map,
        quantity,
        picks,
        places,
        covered_share: covered as f64 / floor_cells() as f64,
    })
}

pub(super) fn choose_all<'a>(case: &'a Case, placing: Placing, bundle: &Bundle) -> Vec<Choice<'a>> {
    let on_map = |map| {
        let candidates = candidates(case, placing, bundle, map);
        AirQuantity::ALL.map(|quantity| choose(bundle, map, quantity, &candidates))
    };
    bundle.terrains.keys().flat_map(on_map).flatten().collect()
}
