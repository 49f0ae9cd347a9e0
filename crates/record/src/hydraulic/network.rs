//! The building as the calculation walks it: rooms, and the *passes* that lead out of them.

use super::closures::{Closures, Standing};
use throng_bundle::{
    AgentTypeId, Bundle, Component, Entry, GoalId, Location, MapId, Opening, OpeningId,
    OpeningKind, RoomId, RouteId, Table,
};
use throng_layers::{Mouth, Rect, Segment, Vec2};

throng_layers::ids! {
    pub(super) struct ComponentId(u32);
    pub(super) struct PassId(u32);
}

/// Lines of sight begin and end this far from a line, in metres.
const INSET: f32 = 0.05;
/// A gap that stops a body may lie this far from the line of its doorway, in metres.
const DOORWAY: f32 = 0.7;

/// A place in a room.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub room: RoomId,
    /// Distances are measured from here. It may lie on the room's edge.
    pub point: Vec2,
    /// A point beside it that is clear of that edge.
    pub inside: Vec2,
}

/// An opening passed in one direction, or the edge of a goal.
pub(super) struct Pass {
    /// The end at which a flight is left has none.
    pub component: Option<ComponentId>,
    pub room: RoomId,
    /// They have the room on their left.
    pub lines: Vec<Segment>,
    pub leads: Leads,
}

#[derive(Clone, Copy)]
pub(super) enum Leads {
    Through(OpeningId, Spot),
    Into(GoalId),
}

pub(super) struct Network<'a> {
    pub bundle: &'a Bundle,
    pub components: Table<ComponentId, Component>,
    pub standings: Table<ComponentId, Standing>,
    pub passes: Table<PassId, Pass>,
    pub ways_out: Table<RoomId, Vec<PassId>>,
    pub ways_in: Table<RoomId, Vec<PassId>>,
}

impl Spot {
    fn on(line: Segment, point: Vec2, room: RoomId) -> Spot {
        let inward = line.along().unit_or(Vec2::ZERO).left();
        let off_the_wall = (line.middle() - point).unit_or(Vec2::ZERO);
        Spot {
            room,
            point,
            inside: point + (inward + off_the_wall) * INSET,
        }
    }
}

impl Pass {
    /// Where someone from `p` passes: in the middle of an opening, or at the nearest point of a goal.
    pub(super) fn spot_for(&self, p: Vec2) -> Spot {
        let spots = self.lines.iter().map(|&line| match self.leads {
            Leads::Through(..) => Spot::on(line, line.middle(), self.room),
            Leads::Into(_) => Spot::on(line, line.nearest(p), self.room),
        });
        let nearest = spots.min_by(|a, b| a.point.distance(p).total_cmp(&b.point.distance(p)));
        nearest.expect("a pass has a line")
    }

    pub(super) fn opening(&self) -> Option<OpeningId> {
        match self.leads {
            Leads::Through(opening, _) => Some(opening),
            Leads::Into(_) => None,
        }
    }

    pub(super) fn beyond(&self) -> Option<Spot> {
        match self.leads {
            Leads::Through(_, spot) => Some(spot),
            Leads::Into(_) => None,
        }
    }
}

impl<'a> Network<'a> {
    /// `goals` are those that people leave at, and `end` is the time at which the run ended.
    pub(super) fn new(
        bundle: &'a Bundle,
        goals: impl Iterator<Item = GoalId>,
        closures: &Closures,
        end: f64,
    ) -> Network<'a> {
        let scenario = &bundle.scenario;
        let mut components = bundle.components();
        components.retain(|component| !matches!(component.location, Location::Edge(_)));
        components.extend(goals.flat_map(|goal| bundle.edges_of(goal)));
        let no_passes = vec![Vec::new(); scenario.network.rooms.len()];
        let mut network = Network {
            bundle,
            standings: (components.iter())
                .map(|component| closures.standing(component, end))
                .collect(),
            components: components.into(),
            passes: Table::new(),
            ways_out: no_passes.clone().into(),
            ways_in: no_passes.into(),
        };
        network.add_passes();
        network
    }

    fn add_passes(&mut self) {
        let scenario = &self.bundle.scenario;
        let mut flights = vec![None; scenario.stairs.len()];
        for id in (0..self.components.len()).map(ComponentId::from) {
            match self.components[id].location {
                _ if self.standings[id] == Standing::Shut => {}
                Location::Opening(opening) => self.add_doorway(id, opening),
                Location::Flight(stairs) => flights[usize::from(stairs)] = Some(id),
                Location::Edge(goal) => self.add_edge(id, goal),
            }
        }
        for (id, opening) in scenario.network.openings.iter_enumerated() {
            let OpeningKind::Stairs { stairs, is_top } = opening.kind else {
                continue;
            };
            let portals = &scenario.stairs[stairs].portals[2 * usize::from(is_top)..];
            let [floor, flight] = opening.rooms;
            let beyond = |mouth: Mouth, room: RoomId| Spot {
                room,
                point: mouth.middle,
                inside: mouth.middle - mouth.beyond * INSET,
            };
            let component = flights[usize::from(stairs)];
            if portals[0].is_open && component.is_some() {
                let leads = Leads::Through(id, beyond(portals[0].to, flight));
                self.add(component, floor, vec![portals[0].line()], leads);
            }
            if portals[1].is_open {
                let leads = Leads::Through(id, beyond(portals[1].to, floor));
                self.add(None, flight, vec![portals[1].line()], leads);
            }
        }
    }

    fn add_doorway(&mut self, component: ComponentId, id: OpeningId) {
        let scenario = &self.bundle.scenario;
        let Opening { line, rooms, .. } = scenario.network.openings[id];
        let door = self.components[component].door;
        let one_way = door.and_then(|door| scenario.obstacles.doors[door].one_way);
        let lines = [line, Segment::new(line.b, line.a)];
        for (near, far) in [(0, 1), (1, 0)] {
            let through = lines[far].along().left();
            if one_way.is_none_or(|way| way.dot(through) > 0.0) {
                let beyond = Spot::on(lines[far], lines[far].middle(), rooms[far]);
                let leads = Leads::Through(id, beyond);
                self.add(Some(component), rooms[near], vec![lines[near]], leads);
            }
        }
    }

    /// An edge may border on several rooms.
    fn add_edge(&mut self, component: ComponentId, goal: GoalId) {
        let mut sides: Vec<(RoomId, Segment)> = Vec::new();
        for &Entry { map, line } in &self.components[component].entries {
            let before = line.middle() + line.along().unit_or(Vec2::ZERO).left() * INSET;
            sides.extend(room_at(self.bundle, map, before).map(|room| (room, line)));
        }
        sides.sort_by_key(|&(room, _)| room);
        for side in sides.chunk_by(|a, b| a.0 == b.0) {
            let lines = side.iter().map(|&(_, line)| line).collect();
            self.add(Some(component), side[0].0, lines, Leads::Into(goal));
        }
    }

    fn add(
        &mut self,
        component: Option<ComponentId>,
        room: RoomId,
        lines: Vec<Segment>,
        leads: Leads,
    ) {
        let id = self.passes.push_and_get_key(Pass {
            component,
            room,
            lines,
            leads,
        });
        self.ways_out[room].push(id);
        if let Leads::Through(_, beyond) = leads {
            self.ways_in[beyond.room].push(id);
        }
    }

    pub(super) fn map_of(&self, room: RoomId) -> MapId {
        self.bundle.scenario.network.rooms[room].map
    }

    /// Whether people of a type may use a pass, and fit through it. `route` is any one of theirs.
    pub(super) fn admits(&self, pass: PassId, agent: AgentTypeId, route: RouteId) -> bool {
        let scenario = &self.bundle.scenario;
        let pass = &self.passes[pass];
        let Some(component) = pass.component.map(|id| &self.components[id]) else {
            return true;
        };
        let Some(route) = scenario.route_on(route, self.map_of(pass.room)) else {
            return false;
        };
        let fits = || {
            let around = pass.lines[0].bounds().grown(DOORWAY);
            let mut too_narrow = self.bundle.fields[route].barriers.near(around);
            !too_narrow.any(|gap| {
                around.contains(gap.middle())
                    && f64::from(gap.along().length()) > component.clear_width - 0.005
            })
        };
        let door = component.door.map(|door| &scenario.obstacles.doors[door]);
        door.is_none_or(|door| door.users.include(agent))
            && match component.location {
                Location::Opening(_) => fits(),
                Location::Flight(stairs) => {
                    scenario.may_use(agent, &scenario.stairs[stairs]) && fits()
                }
                Location::Edge(_) => true,
            }
    }
}

/// The cell that speaks for a point: its own, or the nearest in sight that will do.
pub(super) fn cell_for(
    bundle: &Bundle,
    map: MapId,
    p: Vec2,
    will_do: impl Fn(RoomId) -> bool,
) -> Option<usize> {
    let terrain = &bundle.terrains[map];
    let grid = &terrain.grid;
    let is_fit = |&cell: &usize| bundle.room_of(map, cell).is_some_and(&will_do);
    let centre = |&cell: &usize| grid.centre(grid.cell_of(cell));
    let own = Some(grid.index_at(p)).filter(is_fit);
    let is_plain =
        |cell: &usize| terrain.clear_for(p) > grid.cell() || terrain.in_sight(p, centre(cell));
    own.filter(is_plain).or_else(|| {
        let near = grid.cells_in(Rect::around(p, 3.0 * grid.cell()));
        near.map(|cell| grid.index(cell))
            .filter(is_fit)
            .filter(|cell| terrain.in_sight(p, centre(cell)))
            .min_by(|a, b| centre(a).distance(p).total_cmp(&centre(b).distance(p)))
    })
}

pub(super) fn room_at(bundle: &Bundle, map: MapId, p: Vec2) -> Option<RoomId> {
    bundle.room_of(map, cell_for(bundle, map, p, |_| true)?)
}
