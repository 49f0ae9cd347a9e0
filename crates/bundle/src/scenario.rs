//! A scenario with its names turned into indices, its quantities into SI units, and its places into local frames.

use crate::ids::*;
use crate::{
    Emotion, Expr, Group, Live, Mixer, Models, Movement, Notes, Obstacles, Program, Stairs,
};
use serde::{Deserialize, Serialize};
use throng_layers::{Cell, Outline, Portal, Segment, Vec2};

/// The most people that a scenario may spawn.
pub const MAX_AGENTS: u32 = 20_000_000;
/// The least and the greatest radius of a body, in metres.
pub const RADIUS_RANGE: (f64, f64) = (0.05, 1.0);
/// The shortest and the longest step, in seconds.
pub const STEP_RANGE: (f64, f64) = (0.001, 0.25);
/// The longest run, in seconds: thirty days.
pub const MAX_DURATION: f64 = 30.0 * 86_400.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scenario {
    pub title: String,
    pub duration: f64,
    pub seed: u64,
    pub step: f64,
    pub movement: Movement,
    pub models: Models,
    /// The floors, and then the flights.
    pub maps: Table<MapId, Map>,
    pub stairs: Table<StairsId, Stairs>,
    pub goals: Table<GoalId, Goal>,
    pub routes: Table<RouteId, Route>,
    pub agents: Table<AgentTypeId, AgentType>,
    pub emotions: Table<EmotionId, Emotion>,
    pub groups: Table<GroupId, Group>,
    pub spawns: Table<SpawnId, Spawn>,
    pub measures: Table<MeasureId, Measure>,
    pub attractions: Table<AttractionId, Attraction>,
    pub obstacles: Obstacles,
    pub program: Program,
    pub mixer: Mixer,
    pub figures: Table<FigureId, Figure>,
    pub expectations: Vec<Expectation>,
    pub notes: Notes,
}

impl Scenario {
    /// The types of those who come with each arrival of a spawn, the leader's first.
    pub fn members_of<'a>(&'a self, spawn: &'a Spawn) -> &'a [AgentTypeId] {
        spawn
            .group
            .map_or(std::slice::from_ref(&spawn.agent), |group| {
                &self.groups[group].members
            })
    }

    #[inline]
    pub fn flight(&self, map: MapId) -> Option<&Stairs> {
        self.maps[map].flight.map(|stairs| &self.stairs[stairs])
    }

    pub fn portals(&self) -> impl Iterator<Item = &Portal> {
        self.stairs.iter().flat_map(|stairs| &stairs.portals)
    }

    /// In the order of their ranks.
    pub fn maps_of(&self, building: MapId) -> impl Iterator<Item = MapId> + Clone {
        self.maps
            .keys()
            .filter(move |&map| self.maps[map].building == building)
    }

    /// The same way on another map, if stairs join the two.
    #[inline]
    pub fn route_on(&self, route: RouteId, map: MapId) -> Option<RouteId> {
        let [own, other] = [self.routes[route].map, map].map(|map| &self.maps[map]);
        (own.building == other.building).then(|| RouteId(route.0 - own.rank + other.rank))
    }

    /// Whether a route's goal lies on the route's own map.
    #[inline]
    pub fn ends_on_map(&self, route: RouteId) -> bool {
        let route = &self.routes[route];
        self.goals[route.goal].map == route.map
    }

    /// Where nobody ever leaves, the time limit is no failure and there is no evacuation to speak of.
    pub fn has_exit(&self) -> bool {
        self.program
            .routines
            .iter()
            .flat_map(|routine| &routine.ops)
            .any(|op| matches!(op, crate::Op::Leave))
    }

    /// How many come at most.
    pub fn people(&self) -> u64 {
        self.spawns
            .iter()
            .map(|spawn| u64::from(spawn.count) * self.members_of(spawn).len() as u64)
            .sum()
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Map {
    pub name: String,
    /// Where the local frame's (0, 0) lies in the author's coordinates.
    pub origin: [f64; 2],
    pub elevation: f64,
    /// The first of the maps that stairs join it to, and its own place among those.
    pub building: MapId,
    pub rank: u32,
    /// The stairs whose flight it is.
    pub flight: Option<StairsId>,
    /// The zone of every cell, if there is no raster of zones.
    pub zone: ZoneId,
    pub zones: Option<RasterId>,
    pub relief: Option<Relief>,
}

/// The heights of a map's ground.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Relief {
    pub raster: RasterId,
    /// The metres to one unit of the raster.
    pub unit: f32,
}

/// A `layer`: how much wanderers like each place.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Attraction {
    pub name: String,
    /// Its values run from 0 to `u16::MAX`.
    pub raster: RasterId,
    pub weight: f32,
}

impl Map {
    pub fn to_world(&self, p: Vec2) -> [f64; 2] {
        [
            self.origin[0] + f64::from(p.x),
            self.origin[1] + f64::from(p.y),
        ]
    }

    pub fn to_local(&self, [x, y]: [f64; 2]) -> Vec2 {
        Vec2::new((x - self.origin[0]) as f32, (y - self.origin[1]) as f32)
    }

    /// A point in the author's coordinates, for a message.
    pub fn describe(&self, p: Vec2) -> String {
        let [x, y] = self
            .to_world(p)
            .map(|value| (value * 100.0).round() / 100.0 + 0.0);
        format!("({x}, {y})")
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Goal {
    pub name: String,
    pub map: MapId,
    /// The walkable part of the author's area.
    pub area: Outline,
    /// For each agent type, the route that its bodies take. Routes for smaller bodies come first.
    pub routes: Table<AgentTypeId, RouteId>,
    /// Places in or beside it where any body fits: one for each server, or else just one.
    pub spots: Vec<Vec2>,
    pub service: Option<Service>,
}

/// What makes a goal a service point.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Service {
    pub duration: Expr,
    /// About its mean, in seconds.
    pub typical: f32,
    /// Where people stand in line, from the front. Each is in plain sight of the next.
    pub places: Vec<Vec2>,
    /// How many of them lie on the line that the author drew.
    pub drawn: u32,
    pub entrance: Option<Entrance>,
}

/// The far end of the line that the author drew, where people join it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entrance {
    pub area: Outline,
    pub routes: Table<AgentTypeId, RouteId>,
}

/// The way to one goal on one map for bodies of one size. Types that fit through the same gaps share it. The same way
/// on all the maps of a building makes a block of routes, in the order of the maps' ranks.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Route {
    pub goal: GoalId,
    pub map: MapId,
    /// It leads to the entrance of the goal's line.
    pub to_entrance: bool,
    /// Of the largest body that takes it.
    pub radius: f32,
}

/// A goal, or a rule for picking one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Target {
    Goal(GoalId),
    Nearest(#[serde(deserialize_with = "crate::validate::nested")] Vec<Target>),
    Quickest(#[serde(deserialize_with = "crate::validate::nested")] Vec<Target>),
    /// With weights that sum to 1.
    Choice(#[serde(deserialize_with = "crate::validate::nested")] Vec<(Target, f64)>),
}

impl Target {
    /// Every goal that may be picked.
    pub fn goals(&self) -> Vec<GoalId> {
        match self {
            Target::Goal(goal) => vec![*goal],
            Target::Nearest(targets) | Target::Quickest(targets) => {
                targets.iter().flat_map(Target::goals).collect()
            }
            Target::Choice(targets) => targets
                .iter()
                .flat_map(|(target, _)| target.goals())
                .collect(),
        }
    }

    /// Whether the pick depends on the crowd, and so is made again now and then.
    pub fn counts_crowds(&self) -> bool {
        match self {
            Target::Goal(_) => false,
            Target::Quickest(_) => true,
            Target::Nearest(targets) => targets.iter().any(Target::counts_crowds),
            Target::Choice(targets) => targets.iter().any(|(target, _)| target.counts_crowds()),
        }
    }

    /// Whether whatever is picked can be reached, given which goals can.
    pub fn is_reachable(&self, reaches: &impl Fn(GoalId) -> bool) -> bool {
        match self {
            Target::Goal(goal) => reaches(*goal),
            Target::Nearest(targets) | Target::Quickest(targets) => {
                targets.iter().any(|target| target.is_reachable(reaches))
            }
            Target::Choice(targets) => targets
                .iter()
                .all(|(target, _)| target.is_reachable(reaches)),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AgentType {
    pub name: String,
    pub color: Option<[u8; 3]>,
    pub speed: Expr,
    pub radius: Expr,
    pub mass: Expr,
    pub max_speed: Option<Expr>,
    pub acceleration: Option<Expr>,
    /// No draw of `radius` exceeds this.
    pub largest_radius: f32,
    pub pace: Option<Live>,
    /// How far ahead it looks when it wanders, in metres.
    pub look_ahead: f32,
    pub attractions: Vec<AttractionId>,
    pub memory: Vec<Variable>,
    pub callbacks: Vec<CallbackId>,
    /// What it does can depend on what others do in the same step, so its agents must take turns.
    pub takes_turns: bool,
}

/// A variable that each person of a type has for themselves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variable {
    pub id: VariableId,
    pub initial: Expr,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Spawn {
    /// Empty if it has none.
    pub name: String,
    /// Keys the random numbers of this spawn's people. It does not depend on the other declarations.
    pub key: u64,
    pub map: MapId,
    /// For a group, the type of its widest member.
    pub agent: AgentTypeId,
    pub group: Option<GroupId>,
    /// How many people or groups come at most.
    pub count: u32,
    /// It is a rate with no end, and `count` is only what the time limit allows.
    pub endless: bool,
    pub start: f64,
    pub timing: Timing,
    pub placement: Placement,
    pub delay: Expr,
    pub heading: Option<Expr>,
    pub plan: Option<RoutineId>,
    /// The goals that its people must be able to reach from their places.
    pub target: Option<Target>,
}

/// When a spawn's people are due, counted from its start.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Timing {
    /// Evenly, with this many seconds between two; 0 for all at once.
    Every(f64),
    Poisson {
        rate: f64,
        length: f64,
    },
    /// At these times, which ascend. There is one for each point of the placement.
    Listed(Vec<f64>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Placement {
    /// These points in turn.
    Points(Vec<Vec2>),
    Area(Box<SpawnArea>),
}

/// The part of a spawn's area where a body fits and from which its goal can be reached.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SpawnArea {
    pub outline: Outline,
    /// Its cells, for drawing random places.
    pub runs: Vec<CellRun>,
    /// Places on a close lattice, for when random ones do not fit. Left empty for a large, sparse crowd.
    pub slots: Vec<Vec2>,
    /// The crowd is too dense for random places, and takes slots from the start.
    pub packed: bool,
}

/// Cells side by side in one row.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct CellRun {
    pub column: i32,
    pub row: i32,
    /// The number of cells in this run and all before it.
    pub total: u32,
}

impl CellRun {
    /// The cell with this number, counting from 0 through all the runs.
    pub fn cell(runs: &[CellRun], number: u32) -> Cell {
        let run = runs.partition_point(|run| run.total <= number);
        let before = run
            .checked_sub(1)
            .map_or(0, |previous| runs[previous].total);
        (
            runs[run].column.wrapping_add_unsigned(number - before),
            runs[run].row,
        )
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measure {
    pub name: String,
    pub map: MapId,
    pub shape: MeasureShape,
    pub start: f64,
    pub until: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum MeasureShape {
    Line(Segment),
    /// The walkable part of the author's area.
    Area(Box<Outline>),
}

/// A number in a run's summary that an expectation reads.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    /// As the author wrote it.
    pub label: String,
    /// The keys that lead to it in `summary.json`.
    pub path: Vec<String>,
    pub unit: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Expectation {
    pub text: String,
    pub condition: Expr,
}
