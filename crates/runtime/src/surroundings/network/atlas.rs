//! All about the network that follows from the bundle alone. Every run of a bundle shares it.
//! Walks and local fields are worked out when first asked for, and equal floors share them.

use super::exits::{ExitId, Leg, PartId};
use super::parts::Part;
use super::thickness::{Square, squares_of};
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use throng_bundle::{
    AgentTypeId, Bundle, Door, DoorId, GoalId, LiftId, MapId, OpeningId, OpeningKind, RoomId,
    RouteId, Table,
};
use throng_layers::{Field, Links, LocalEnd, LocalRoom, Mesh, Segment, Threshold, Vec2};

throng_layers::ids! {
    /// People whom the same gaps, doors, flights and lifts stop, in one building.
    pub(super) struct ClassId(u32);
    /// One block of routes: the way of one class to one goal.
    pub(super) struct DestinationId(u32);
}

/// A door may reach this far out of its doorway and still close nothing else, in metres.
const FRAME: f32 = 0.35;

/// One map as one class finds it.
pub(super) struct Floor {
    pub links: Links,
    pub mesh: Mesh,
    exits: Mutex<HashMap<ExitPlace, Arc<LocalWay>>>,
}

/// What is the same about an exit on equal floors.
#[derive(PartialEq, Eq, Hash)]
struct ExitPlace {
    /// The room's number on its map.
    room: u16,
    /// The bits of the line's ends.
    line: [u32; 4],
}

/// The way through one room to an exit or a goal, with nothing in it.
#[derive(Default)]
pub(super) struct LocalWay {
    /// It has no steps if the way leads to a goal.
    pub threshold: Threshold,
    goal_cells: Vec<usize>,
    walks: OnceLock<Vec<f32>>,
    field: OnceLock<Arc<Field>>,
}

pub(super) struct Class {
    pub agent: AgentTypeId,
    pub radius: f32,
    pub building: MapId,
    /// By the rank of their maps.
    floors: Vec<Arc<Floor>>,
    ways: Table<ExitId, OnceLock<Arc<LocalWay>>>,
}

pub(super) struct Destination {
    pub class: ClassId,
    /// The route on the goal's own map.
    pub route: RouteId,
    /// The people per second who can step into the goal.
    pub capacity: f32,
    /// The rooms that hold a part of the goal.
    ends: OnceLock<Vec<(RoomId, LocalWay)>>,
    /// The same for each part by itself.
    part_ends: OnceLock<Vec<PartEnd>>,
}

/// The way to one part of an exit, in a room that holds some of it.
pub(super) struct PartEnd {
    pub room: RoomId,
    pub part: PartId,
    way: LocalWay,
}

impl LocalWay {
    /// The cells of its room in which it ends.
    pub(super) fn last_cells(&self) -> impl Iterator<Item = usize> {
        let before = self.threshold.steps.iter().map(|step| step.from);
        before.chain(self.goal_cells.iter().copied())
    }
}

/// What a local field is baked round.
#[derive(Clone, Copy)]
pub(super) struct Ground<'a> {
    pub links: &'a Links,
    /// See [`LocalRoom`].
    pub slowness: &'a [f32],
    pub factors: &'a [f32],
}

pub(super) struct Atlas {
    pub classes: Table<ClassId, Class>,
    pub destinations: Table<DestinationId, Destination>,
    pub destination_of: Table<RouteId, DestinationId>,
    /// The ways out of each room.
    pub exits: Table<RoomId, Vec<ExitId>>,
    /// For each lift, the opening of each landing.
    pub landings: Table<LiftId, Vec<Option<OpeningId>>>,
    /// Whether closing a door does no more than close its openings.
    pub closes_cleanly: Table<DoorId, bool>,
    pub parts: Table<PartId, Part>,
    /// Where the smoke is read in each room.
    pub squares: Table<RoomId, Vec<Square>>,
}

/// Which local way is meant.
#[derive(Clone, Copy)]
pub(super) struct WayKey {
    pub destination: DestinationId,
    pub room: RoomId,
    pub leg: Leg,
}

impl Atlas {
    pub(super) fn new(bundle: &Bundle) -> Atlas {
        let scenario = &bundle.scenario;
        let mut atlas = Atlas {
            classes: Table::new(),
            destinations: Table::new(),
            destination_of: Table::new(),
            exits: vec![Vec::new(); scenario.network.rooms.len()].into(),
            landings: scenario
                .lifts
                .iter()
                .map(|lift| vec![None; lift.landings.len()])
                .collect(),
            closes_cleanly: scenario
                .obstacles
                .doors
                .keys()
                .map(|door| closes_cleanly(bundle, door))
                .collect(),
            parts: Part::all(scenario),
            squares: squares_of(bundle),
        };
        for exit in ExitId::all(scenario) {
            if let OpeningKind::Lift { lift, landing } = exit.opening(scenario).kind {
                atlas.landings[lift][landing as usize] = Some(exit.opening_id());
            }
            if exit.leaves_first_room() || !exit.is_lift(scenario) {
                atlas.exits[exit.room_before(scenario)].push(exit);
            }
        }
        let mut floors = FloorList::default();
        let mut floors_of_classes = Vec::new();
        for (id, route) in scenario.routes.iter_enumerated() {
            let map = &scenario.maps[route.map];
            if map.rank == 0 {
                let is_own = |class: &Class| {
                    (class.building, class.agent, class.radius)
                        == (map.building, route.agent, route.radius)
                };
                let class = atlas.classes.position(is_own).unwrap_or_else(|| {
                    let count = scenario.maps_of(map.building).count() as u32;
                    let block =
                        (id.0..id.0 + count).map(|route| floors.add(bundle, RouteId(route)));
                    floors_of_classes.push(block.collect::<Vec<usize>>());
                    atlas.classes.push_and_get_key(Class::new(bundle, id))
                });
                atlas.destinations.push(Destination::new(bundle, class, id));
            }
            atlas
                .destination_of
                .push((atlas.destinations.len() - 1).into());
        }
        let floors = floors.build(bundle);
        for (class, own) in atlas.classes.iter_mut().zip(floors_of_classes) {
            class.floors = own.into_iter().map(|place| floors[place].clone()).collect();
        }
        atlas
    }

    #[inline]
    pub(super) fn class_of(&self, destination: DestinationId) -> &Class {
        &self.classes[self.destinations[destination].class]
    }

    /// The ways to a goal in the rooms that hold a part of it.
    pub(super) fn ends(
        &self,
        bundle: &Bundle,
        destination: DestinationId,
    ) -> &[(RoomId, LocalWay)] {
        let destination = &self.destinations[destination];
        destination
            .ends
            .get_or_init(|| ends_of(bundle, destination.route))
    }

    /// It is empty unless the goal is an exit that someone may not know.
    pub(super) fn part_ends(&self, bundle: &Bundle, id: DestinationId) -> &[PartEnd] {
        let destination = &self.destinations[id];
        let route = bundle.scenario.routes[destination.route];
        let grid = &bundle.terrains[route.map].grid;
        destination.part_ends.get_or_init(|| {
            let mut cells: BTreeMap<(RoomId, PartId), LocalWay> = BTreeMap::new();
            for (room, way) in self.ends(bundle, id) {
                for &cell in &way.goal_cells {
                    if let Some(part) = self.part_near(route.goal, grid.centre(grid.cell_of(cell)))
                    {
                        cells
                            .entry((*room, part))
                            .or_default()
                            .goal_cells
                            .push(cell);
                    }
                }
            }
            let end = |((room, part), way)| PartEnd { room, part, way };
            cells.into_iter().map(end).collect()
        })
    }

    /// The part of a goal that is nearest to a point as the crow flies.
    pub(super) fn part_near(&self, goal: GoalId, p: Vec2) -> Option<PartId> {
        let own = self.parts.keys().filter(|&id| self.parts[id].goal == goal);
        let distances = own.map(|id| (id, self.parts[id].distance(p)));
        Some(distances.min_by(|a, b| a.1.total_cmp(&b.1))?.0)
    }

    /// None if the leg leads to a goal that is not in the room.
    #[inline]
    pub(super) fn way(&self, bundle: &Bundle, key: WayKey) -> Option<&LocalWay> {
        match key.leg {
            Leg::Through(exit) => Some(self.class_of(key.destination).way(bundle, exit)),
            Leg::ToGoal => {
                let mut ends = self.ends(bundle, key.destination).iter();
                ends.find(|(room, _)| *room == key.room).map(|(_, way)| way)
            }
            Leg::ToPart(part) => {
                let mut ends = self.part_ends(bundle, key.destination).iter();
                let end = ends.find(|end| end.room == key.room && end.part == part);
                end.map(|end| &end.way)
            }
        }
    }

    /// The metres from a cell of a room to the end of a way, or infinity.
    #[inline]
    pub(super) fn walk(&self, bundle: &Bundle, key: WayKey, way: &LocalWay, cell: usize) -> f32 {
        let network = &bundle.scenario.network;
        let map = network.rooms[key.room].map;
        let mesh = &self.class_of(key.destination).floor(bundle, map).mesh;
        let walks = way.walks.get_or_init(|| {
            let cells = way.last_cells();
            mesh.walks_to(&bundle.terrains[map], network.number_of(key.room), cells)
        });
        walks
            .get(mesh.patch_of(cell))
            .copied()
            .unwrap_or(f32::INFINITY)
    }

    /// The local field of a way.
    pub(super) fn field<'a>(
        &self,
        bundle: &Bundle,
        key: WayKey,
        way: &'a LocalWay,
    ) -> &'a Arc<Field> {
        way.field
            .get_or_init(|| self.bake(bundle, key, way, self.clear_ground(bundle, key)))
    }

    /// The ground of a way with nothing on it.
    pub(super) fn clear_ground(&self, bundle: &Bundle, key: WayKey) -> Ground<'_> {
        let map = bundle.scenario.network.rooms[key.room].map;
        Ground {
            links: &self.class_of(key.destination).floor(bundle, map).links,
            slowness: &[],
            factors: &[],
        }
    }

    /// The local field of a way on any ground. It takes no other thread, so it may be called under
    /// a lock.
    pub(super) fn bake(
        &self,
        bundle: &Bundle,
        key: WayKey,
        way: &LocalWay,
        ground: Ground,
    ) -> Arc<Field> {
        let network = &bundle.scenario.network;
        let map = network.rooms[key.room].map;
        let room = LocalRoom {
            terrain: &bundle.terrains[map],
            links: ground.links,
            slowness: ground.slowness,
            factors: ground.factors,
            raster: raster_of(bundle, map),
            number: network.number_of(key.room),
        };
        let whole = &bundle.fields[self.destinations[key.destination].route];
        Arc::new(room.bake(match key.leg {
            Leg::Through(_) => LocalEnd::Across(&way.threshold),
            Leg::ToGoal | Leg::ToPart(_) => LocalEnd::Goal(whole, &way.goal_cells),
        }))
    }
}

impl Class {
    fn new(bundle: &Bundle, route: RouteId) -> Class {
        let scenario = &bundle.scenario;
        let route = scenario.routes[route];
        Class {
            agent: route.agent,
            radius: route.radius,
            building: scenario.maps[route.map].building,
            floors: Vec::new(),
            ways: ExitId::all(scenario).map(|_| OnceLock::new()).collect(),
        }
    }

    #[inline]
    pub(super) fn floor(&self, bundle: &Bundle, map: MapId) -> &Floor {
        &self.floors[bundle.scenario.maps[map].rank as usize]
    }

    #[inline]
    pub(super) fn way(&self, bundle: &Bundle, exit: ExitId) -> &LocalWay {
        self.ways[exit].get_or_init(|| self.find_way(bundle, exit))
    }

    fn find_way(&self, bundle: &Bundle, exit: ExitId) -> Arc<LocalWay> {
        let scenario = &bundle.scenario;
        let room = exit.room_before(scenario);
        let map = scenario.network.rooms[room].map;
        let floor = self.floor(bundle, map);
        let line = exit.line(bundle);
        let bits = [line.a.x, line.a.y, line.b.x, line.b.y].map(f32::to_bits);
        let make = || {
            let after = exit.room_after(scenario);
            let stays_on_map = scenario.network.rooms[after].map == map;
            let beyond = if stays_on_map { after } else { room };
            let mut threshold = Threshold::new(&bundle.terrains[map], &floor.links, line);
            threshold.steps.retain(|step| {
                [step.from, step.to].map(|cell| bundle.room_of(map, cell))
                    == [Some(room), Some(beyond)]
            });
            Arc::new(LocalWay {
                threshold,
                ..LocalWay::default()
            })
        };
        let mut known = floor.exits.lock().unwrap_or_else(PoisonError::into_inner);
        let key = ExitPlace {
            room: scenario.network.number_of(room),
            line: bits,
        };
        known.entry(key).or_insert_with(make).clone()
    }
}

impl Destination {
    fn new(bundle: &Bundle, class: ClassId, route: RouteId) -> Destination {
        let scenario = &bundle.scenario;
        let map = scenario.goals[scenario.routes[route].goal].map;
        let route = scenario.route_on(route, map).unwrap_or(route);
        let area = bundle.end_of(route);
        let walls = bundle.terrains[map].walls();
        let is_open = |edge: &&Segment| walls.distance_within(edge.middle(), 0.05) >= 0.05;
        let open_edges = area.edges().all().iter().filter(is_open);
        let width: f32 = open_edges.map(|edge| edge.along().length()).sum();
        let holds_goal = |door: &&Door| {
            let bounds = door.area.bounds().grown(FRAME);
            door.map == map
                && bounds.contains(area.bounds().min)
                && bounds.contains(area.bounds().max)
        };
        let doors = scenario.obstacles.doors.iter().filter(holds_goal);
        let limits = doors.filter_map(|door| Some(door.max_flow? as f32));
        Destination {
            class,
            route,
            capacity: limits
                .fold(scenario.network.flows.through(width.max(0.5)), f32::min)
                .max(1e-4),
            ends: OnceLock::new(),
            part_ends: OnceLock::new(),
        }
    }
}

fn raster_of(bundle: &Bundle, map: MapId) -> &[u16] {
    &bundle.rasters[bundle.scenario.network.maps[map].raster].values
}

/// The cells in which a route's field ends, by room.
fn ends_of(bundle: &Bundle, route: RouteId) -> Vec<(RoomId, LocalWay)> {
    let map = bundle.scenario.routes[route].map;
    let grid = &bundle.terrains[map].grid;
    let field = &bundle.fields[route];
    let near = 2.0 * grid.cell();
    let mut ends: Vec<(RoomId, LocalWay)> = Vec::new();
    for cell in grid.cells_in(bundle.end_of(route).bounds().grown(near)) {
        let cell = grid.index(cell);
        let is_end = field.heading_of(cell).is_last()
            && field.distance_of(cell).is_some_and(|metres| metres <= near);
        let Some(room) = bundle.room_of(map, cell).filter(|_| is_end) else {
            continue;
        };
        let place = ends
            .iter()
            .position(|end| end.0 == room)
            .unwrap_or_else(|| {
                ends.push((room, LocalWay::default()));
                ends.len() - 1
            });
        ends[place].1.goal_cells.push(cell);
    }
    ends
}

/// Whether all the floor under a door lies in the doorways of its openings, and holds no goal.
fn closes_cleanly(bundle: &Bundle, id: DoorId) -> bool {
    let scenario = &bundle.scenario;
    let door = &scenario.obstacles.doors[id];
    let terrain = &bundle.terrains[door.map];
    let openings = scenario.network.openings.iter();
    let lines: Vec<Segment> = openings
        .filter(|opening| opening.kind == OpeningKind::Door(id))
        .map(|opening| opening.line)
        .collect();
    let is_in_doorway = |cell| {
        let p = terrain.grid.centre(cell);
        let clearance = terrain.clearance_of(terrain.grid.index(cell));
        clearance == 0.0
            || lines.iter().any(|line| {
                let half = line.along().length() / 2.0;
                let aside = (p - line.middle()).dot(line.along()).abs() / (2.0 * half);
                line.nearest(p).distance(p) <= FRAME || aside + clearance <= half + 0.05
            })
    };
    let mut goals = scenario.goals.iter().filter(|goal| goal.map == door.map);
    !lines.is_empty()
        && !goals.any(|goal| goal.area.bounds().overlaps(door.area.bounds()))
        && terrain.grid.cells_inside(&door.area).all(is_in_doorway)
}

/// The floors that differ, each by a route on it.
#[derive(Default)]
struct FloorList(Vec<RouteId>);

impl FloorList {
    /// Gives the place of the route's floor in the list.
    fn add(&mut self, bundle: &Bundle, route: RouteId) -> usize {
        let is_same = |&other: &RouteId| {
            let maps = [route, other].map(|route| bundle.scenario.routes[route].map);
            let [own, others] = maps.map(|map| &bundle.terrains[map]);
            own.outline.rings() == others.outline.rings()
                && own.grid.cell() == others.grid.cell()
                && bundle.fields[route].barriers.all() == bundle.fields[other].barriers.all()
                && bundle.scenario.one_way_lines(maps[0]) == bundle.scenario.one_way_lines(maps[1])
                && raster_of(bundle, maps[0]) == raster_of(bundle, maps[1])
        };
        self.0.iter().position(is_same).unwrap_or_else(|| {
            self.0.push(route);
            self.0.len() - 1
        })
    }

    fn build(self, bundle: &Bundle) -> Vec<Arc<Floor>> {
        let floor = |route: RouteId| {
            let map = bundle.scenario.routes[route].map;
            let terrain = &bundle.terrains[map];
            let barriers = bundle.fields[route].barriers.all().to_vec();
            let links = Links::new(terrain, barriers, bundle.scenario.movement.stencil())
                .with_one_way(terrain, bundle.scenario.one_way_lines(map));
            Arc::new(Floor {
                mesh: Mesh::new(terrain, &links, raster_of(bundle, map)),
                links,
                exits: Mutex::default(),
            })
        };
        self.0.into_par_iter().map(floor).collect()
    }
}
