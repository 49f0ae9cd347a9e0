//! A scenario with its names turned into ids, its quantities into SI units, and its places into
//! local frames.

use crate::agent::AgentType;
use crate::goal::{Goal, Route};
use crate::ids::*;
use crate::knowledge::Sign;
use crate::lift::{Landing, Lift};
use crate::map::{Attraction, DeclaredRoom, Map};
use crate::measure::{Expectation, Figure, Measure};
use crate::mixer::Mixer;
use crate::movement::{Models, Movement};
use crate::network::Network;
use crate::notes::Notes;
use crate::obstacles::{Door, Obstacles};
use crate::program::{Op, Program};
use crate::smoke::Smoke;
use crate::social::{Emotion, Group, MAX_EMOTIONS};
use crate::spawn::Spawn;
use crate::stairs::{Stairs, Stairwell};
use crate::validate::{Scope, Validate, Verdict, between, require};
use serde::{Deserialize, Serialize};
use throng_layers::{Portal, Segment, Shaft, Stop};

/// The most people that a scenario may spawn.
pub const MAX_AGENTS: u32 = 20_000_000;
/// The shortest and the longest step, in seconds.
pub const STEP_RANGE: (f64, f64) = (0.001, 0.25);
/// The longest run, in seconds: thirty days.
pub const MAX_DURATION: f64 = 30.0 * 86_400.0;

/// Every declaration of a script, compiled. The layers lie beside it in the [`crate::Bundle`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    pub title: String,
    pub duration: f64,
    /// The time of day at which the run starts, in seconds since midnight.
    #[serde(default)]
    pub starts: Option<f64>,
    pub seed: u64,
    pub step: f64,
    pub movement: Movement,
    pub models: Models,
    /// The floors, then the flights, and then the half landings and flights of the stairwells.
    pub maps: Table<MapId, Map>,
    pub stairs: Table<StairsId, Stairs>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stairwells: Vec<Stairwell>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub declared_rooms: Vec<DeclaredRoom>,
    #[serde(default)]
    pub lifts: Table<LiftId, Lift>,
    #[serde(default)]
    pub network: Network,
    pub goals: Table<GoalId, Goal>,
    #[serde(default, skip_serializing_if = "Table::is_empty")]
    pub signs: Table<SignId, Sign>,
    pub routes: Table<RouteId, Route>,
    pub agents: Table<AgentTypeId, AgentType>,
    pub emotions: Table<EmotionId, Emotion>,
    pub groups: Table<GroupId, Group>,
    pub spawns: Table<SpawnId, Spawn>,
    pub measures: Table<MeasureId, Measure>,
    pub attractions: Table<AttractionId, Attraction>,
    pub obstacles: Obstacles,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub smoke: Option<Smoke>,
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

    /// Whether people of a type may use a flight, as long as it is open.
    #[inline]
    pub fn may_use(&self, agent: AgentTypeId, stairs: &Stairs) -> bool {
        stairs.users.include(agent) && (stairs.is_ramp || !self.agents[agent].avoids_steps)
    }

    /// Whether a map is a half landing of a stairwell. A stairwell that has closed still lets
    /// people go on from there.
    pub fn is_half_landing(&self, map: MapId) -> bool {
        let mut storeys = self
            .stairwells
            .iter()
            .flat_map(|stairwell| &stairwell.storeys);
        storeys.any(|storey| storey.half_landing == map)
    }

    /// Whether anything can close or come in the way during the run.
    pub fn can_cut_ways(&self) -> bool {
        self.obstacles.can_block()
            || !self.lifts.is_empty()
            || self.stairs.iter().any(|stairs| stairs.open.is_some())
    }

    /// The lines of a map that can be crossed only toward their left.
    pub fn one_way_lines(&self, map: MapId) -> Vec<Segment> {
        let doors = self.obstacles.doors.iter();
        doors
            .filter(|door| door.map == map)
            .flat_map(Door::one_way_lines)
            .collect()
    }

    pub fn portals(&self) -> impl Iterator<Item = &Portal> {
        self.stairs.iter().flat_map(|stairs| &stairs.portals)
    }

    pub fn lifts_of(&self, building: MapId) -> impl Iterator<Item = &Lift> {
        let is_here = move |landing: &Landing| self.maps[landing.map].building == building;
        let lifts = self.lifts.iter();
        lifts.filter(move |lift| lift.landings.iter().all(is_here))
    }

    pub fn landings_on(&self, map: MapId) -> impl Iterator<Item = &Landing> {
        let landings = self.lifts.iter().flat_map(|lift| &lift.landings);
        landings.filter(move |landing| landing.map == map)
    }

    /// A lift as fields know it. A ride counts for the walk that takes as long as its usual trip.
    pub fn shaft(&self, lift: &Lift) -> Shaft {
        let ride = |from: &Landing, to: &Landing| {
            let height = self.maps[to.map].elevation - self.maps[from.map].elevation;
            lift.usual_trip_time(height.abs() as f32) * Stairs::USUAL_SPEED
        };
        let stop = |from: &Landing| Stop {
            map: from.map,
            door: from.door,
            rides: lift.landings.iter().map(|to| ride(from, to)).collect(),
        };
        Shaft {
            stops: lift.landings.iter().map(stop).collect(),
        }
    }

    /// In the order of their ranks.
    pub fn maps_of(&self, building: MapId) -> impl Iterator<Item = MapId> + Clone {
        self.maps
            .keys()
            .filter(move |&map| self.maps[map].building == building)
    }

    /// The same way on another map, if the two are of one building.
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

    /// Where nobody ever leaves, the time limit is no failure and there is no evacuation to speak
    /// of.
    pub fn has_exit(&self) -> bool {
        self.program
            .routines
            .iter()
            .flat_map(|routine| &routine.ops)
            .any(|op| matches!(op, Op::Leave))
    }

    /// Whether each goal is an exit: no service point, and a goal after which someone may leave
    /// without going anywhere else.
    pub fn exits(&self) -> Table<GoalId, bool> {
        let mut exits = Table::from(vec![false; self.goals.len()]);
        for target in self.program.last_targets() {
            for goal in target.goals() {
                exits[goal] = self.goals[goal].service.is_none();
            }
        }
        exits
    }

    /// Whether any type knows only what it has seen.
    pub fn limits_knowledge(&self) -> bool {
        self.agents.iter().any(|agent| !agent.knows.is_all())
    }

    /// How many come at most.
    pub fn people(&self) -> u64 {
        self.spawns
            .iter()
            .map(|spawn| u64::from(spawn.count) * self.members_of(spawn).len() as u64)
            .sum()
    }

    /// The tables that its parts may refer to.
    pub(crate) fn scope(&self) -> Scope {
        let mut scope = Scope::default();
        scope.add(&self.maps);
        scope.add(&self.stairs);
        scope.add(&self.lifts);
        scope.add(&self.network.rooms);
        scope.add(&self.obstacles.doors);
        scope.add(&self.obstacles.bottlenecks);
        scope.add(&self.goals);
        scope.add(&self.routes);
        scope.add(&self.agents);
        scope.add(&self.emotions);
        scope.add(&self.groups);
        scope.add(&self.spawns);
        scope.add(&self.measures);
        scope.add(&self.attractions);
        scope.add(&self.figures);
        scope.add(&self.notes.guards);
        self.program.add_to(&mut scope);
        self.mixer.add_to(&mut scope);
        if let Some(smoke) = &self.smoke {
            smoke.add_to(&mut scope);
        }
        scope
    }

    /// Checks the order of maps and routes that [`Scenario::route_on`] relies on.
    fn validate_buildings(&self) -> Verdict {
        const FAULT: &str = "its floors do not fit together";
        for (id, map) in self.maps.iter_enumerated() {
            require(
                self.maps_of(map.building).nth(map.rank as usize) == Some(id),
                FAULT,
            )?;
        }
        let mut rest = self.routes.raw.as_slice();
        while let Some(first) = rest.first() {
            let maps = self.maps_of(self.maps[first.map].building);
            let (block, after) = rest.split_at_checked(maps.clone().count()).ok_or(FAULT)?;
            for (route, map) in block.iter().zip(maps) {
                require(route.map == map && route.goal == first.goal, FAULT)?;
            }
            rest = after;
        }
        Ok(())
    }
}

impl Validate for Scenario {
    fn validate(&self, scope: &Scope) -> Verdict {
        require(
            !self.maps.is_empty() && !self.agents.is_empty(),
            "a part is missing",
        )?;
        require(
            self.emotions.len() <= MAX_EMOTIONS,
            "it has too many emotions",
        )?;
        between(self.step, STEP_RANGE)?;
        between(self.duration, (0.0, MAX_DURATION))?;
        between(self.starts.unwrap_or(0.0), (0.0, 86_400.0))?;
        self.models.validate(scope)?;
        self.maps.validate(scope)?;
        self.stairs.validate(scope)?;
        self.stairwells.validate(scope)?;
        self.declared_rooms.validate(scope)?;
        self.lifts.validate(scope)?;
        self.network.validate(scope)?;
        self.goals.validate(scope)?;
        self.signs.validate(scope)?;
        self.routes.validate(scope)?;
        self.agents.validate(scope)?;
        self.emotions.validate(scope)?;
        self.groups.validate(scope)?;
        self.spawns.validate(scope)?;
        self.measures.validate(scope)?;
        self.attractions.validate(scope)?;
        self.obstacles.validate(scope)?;
        self.smoke.validate(scope)?;
        self.program.validate(scope)?;
        self.mixer.validate(scope)?;
        self.expectations.validate(scope)?;

        // Every id is valid by now, so the checks between tables may follow them.
        for goal in &self.goals {
            goal.validate_routes(&self.routes, scope)?;
        }
        self.validate_buildings()?;
        self.notes.validate_against(&self.program, &self.mixer)?;
        between(self.people() as f64, (0.0, MAX_AGENTS.into()))
    }
}
