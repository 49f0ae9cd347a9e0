//! What there is to see of the ways out. It follows from the bundle alone.

use super::atlas::Atlas;
use super::exits::{ExitId, PartId};
use super::facts::Mark;
use super::parts::Part;
use throng_bundle::{Bundle, Door, DoorId, MapId, OpeningKind, RoomId, SignId, Table};
use throng_layers::{Segment, Vec2};

/// An opening looks like a way out if an exit lies in plain sight this near beyond it, in metres.
const JUST_BEYOND: f32 = 5.0;
/// A door this near to a part stands for it, open or closed, in metres.
const BEHIND: f32 = 1.0;
/// A part is looked for at about so many points.
const POINTS: usize = 32;

/// A point of a part.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub at: Vec2,
    pub room: RoomId,
    /// The door that it lies in or just behind.
    pub door: Option<DoorId>,
}

/// A part of an exit, and the way into its room for those who are not in it.
#[derive(Clone, Copy)]
pub(super) struct Approach {
    pub part: PartId,
    pub entry: Option<ExitId>,
}

impl Approach {
    pub(super) fn marks(self) -> impl Iterator<Item = Mark> {
        std::iter::once(Mark::Part(self.part)).chain(self.entry.map(Mark::Entry))
    }
}

#[derive(Clone, Default)]
pub(super) struct OnMap {
    pub parts: Vec<PartId>,
    pub signs: Vec<SignId>,
    pub doors: Vec<DoorId>,
}

pub(super) struct Landmarks {
    pub maps: Table<MapId, OnMap>,
    pub spots: Table<PartId, Vec<Spot>>,
    /// The parts that each room holds some of.
    pub parts_in: Table<RoomId, Vec<PartId>>,
    /// The way out that each exit of a room is known for by anyone who sees it.
    pub leads_out: Table<ExitId, Option<Approach>>,
}

impl Landmarks {
    pub(super) fn new(bundle: &Bundle, atlas: &Atlas) -> Landmarks {
        let scenario = &bundle.scenario;
        let mut landmarks = Landmarks {
            maps: vec![OnMap::default(); scenario.maps.len()].into(),
            spots: atlas
                .parts
                .iter()
                .map(|part| spots_of(bundle, part))
                .collect(),
            parts_in: vec![Vec::new(); scenario.network.rooms.len()].into(),
            leads_out: Table::new(),
        };
        for (id, part) in atlas.parts.iter_enumerated() {
            landmarks.maps[part.map].parts.push(id);
        }
        for (id, sign) in scenario.signs.iter_enumerated() {
            landmarks.maps[sign.map].signs.push(id);
        }
        for (id, door) in scenario.obstacles.doors.iter_enumerated() {
            landmarks.maps[door.map].doors.push(id);
        }
        for destination in atlas.destinations.keys() {
            for end in atlas.part_ends(bundle, destination) {
                if !landmarks.parts_in[end.room].contains(&end.part) {
                    landmarks.parts_in[end.room].push(end.part);
                }
            }
        }
        let exits = ExitId::all(scenario);
        landmarks.leads_out = exits
            .map(|exit| landmarks.just_beyond(bundle, atlas, exit))
            .collect();
        landmarks
    }

    fn just_beyond(&self, bundle: &Bundle, atlas: &Atlas, exit: ExitId) -> Option<Approach> {
        let scenario = &bundle.scenario;
        let opening = exit.opening(scenario);
        if !matches!(opening.kind, OpeningKind::Gap | OpeningKind::Door(_)) {
            return None;
        }
        let map = scenario.network.map_of(opening);
        let terrain = &bundle.terrains[map];
        let line = exit.line(bundle);
        let before = line.middle() + line.along().unit_or(Vec2::ZERO).left() * 0.05;
        self.maps[map].parts.iter().find_map(|&part| {
            let nearest = atlas.parts[part].nearest(line.middle());
            let is_beyond =
                |spot: &&Spot| line.side(spot.at) < 0.0 && terrain.in_sight(before, spot.at);
            let spots = self.spots[part].iter();
            let spot = spots
                .filter(|_| nearest.distance(before) <= JUST_BEYOND)
                .filter(is_beyond)
                .min_by(|a, b| a.at.distance(before).total_cmp(&b.at.distance(before)))?;
            let entry = entry_toward(bundle, atlas, before, *spot)?;
            Some(Approach {
                part,
                entry: Some(entry),
            })
        })
    }
}

/// The exit by which the straight line from a point comes into a spot's room.
pub(super) fn entry_toward(
    bundle: &Bundle,
    atlas: &Atlas,
    from: Vec2,
    spot: Spot,
) -> Option<ExitId> {
    let sight = Segment::new(from, spot.at);
    let crossed = |exit: &&ExitId| exit.line(bundle).meets(sight);
    Some(atlas.exits[spot.room].iter().find(crossed)?.reversed())
}

/// Points spread over a part, or just round it if it is smaller than a cell.
fn spots_of(bundle: &Bundle, part: &Part) -> Vec<Spot> {
    let terrain = &bundle.terrains[part.map];
    let grid = &terrain.grid;
    let spot = |cell| {
        let room = bundle.room_of(part.map, grid.index(cell))?;
        let at = grid.centre(cell);
        Some(Spot {
            at,
            room,
            door: None,
        })
    };
    let mut spots: Vec<Spot> = grid.cells_inside(&part.area).filter_map(spot).collect();
    if spots.is_empty() {
        let near = grid.cells_in(part.area.bounds().grown(grid.cell()));
        spots.extend(near.filter_map(spot));
    }
    // Each next one is the furthest from those before it.
    let mut gaps = vec![f32::INFINITY; spots.len()];
    let mut spread: Vec<Spot> = spots.get(spots.len() / 2).copied().into_iter().collect();
    while let Some(last) = spread
        .last()
        .filter(|_| spread.len() < POINTS.min(spots.len()))
    {
        for (gap, spot) in gaps.iter_mut().zip(&spots) {
            *gap = gap.min(spot.at.distance(last.at));
        }
        let furthest = (0..spots.len()).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b]));
        spread.extend(furthest.map(|place| spots[place]));
    }
    for spot in &mut spread {
        let is_over = |door: &Door| {
            door.map == part.map
                && (door.area.contains(spot.at)
                    || door.area.edges().distance_within(spot.at, BEHIND) < BEHIND)
        };
        spot.door = bundle.scenario.obstacles.doors.position(is_over);
    }
    spread
}
