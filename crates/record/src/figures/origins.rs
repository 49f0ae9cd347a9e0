//! Where a journey begins, in the words of the script.

use std::collections::HashMap;
use throng_bundle::{
    Bundle, Goal, GoalId, MapId, Placement, Scenario, Spawn, SpawnId, Table, Timing,
};
use throng_layers::{Rect, Vec2};

/// A spawn lies in a goal if it sticks out by no more than this, in metres.
const OVERHANG: f32 = 0.05;
/// People who keep coming within so many metres of a goal come in by it.
const BESIDE: f32 = 2.0;

/// The first of these that fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    /// The whole spawn lies in this goal or beside it, as at a station's entrance.
    Goal(GoalId),
    /// The smallest declared room around them, by its place among those.
    Room(u32),
    /// A spawn that has a name.
    Spawn(SpawnId),
    Map(MapId),
}

impl Origin {
    pub fn name(self, scenario: &Scenario) -> &str {
        match self {
            Origin::Goal(goal) => &scenario.goals[goal].name,
            Origin::Room(number) => &scenario.declared_rooms[number as usize].name,
            Origin::Spawn(spawn) => &scenario.spawns[spawn].name,
            Origin::Map(map) => &scenario.maps[map].name,
        }
    }
}

pub(super) struct Origins {
    /// For each spawn, the goal that it lies at.
    goals: Table<SpawnId, Option<GoalId>>,
}

impl Origins {
    pub(super) fn new(bundle: &Bundle) -> Origins {
        let scenario = &bundle.scenario;
        let mut goals_on: HashMap<MapId, Vec<GoalId>> = HashMap::new();
        for (id, goal) in scenario.goals.iter_enumerated() {
            goals_on.entry(goal.map).or_default().push(id);
        }
        let goal_of = |spawn: &Spawn| {
            let goals = goals_on.get(&spawn.map)?.iter().copied();
            let area = |&goal: &GoalId| scenario.goals[goal].area.area();
            goals
                .filter(|&goal| lies_at(spawn, &scenario.goals[goal]))
                .min_by(|a, b| area(a).total_cmp(&area(b)))
        };
        Origins {
            goals: scenario.spawns.iter().map(goal_of).collect(),
        }
    }

    /// `room` is the smallest declared room around the person.
    pub(super) fn of(
        &self,
        scenario: &Scenario,
        spawn: SpawnId,
        map: MapId,
        room: Option<u32>,
    ) -> Origin {
        let goal = self.goals[spawn].filter(|&goal| scenario.goals[goal].map == map);
        let has_name = !scenario.spawns[spawn].name.is_empty();
        (goal.map(Origin::Goal))
            .or(room.map(Origin::Room))
            .or(has_name.then_some(Origin::Spawn(spawn)))
            .unwrap_or(Origin::Map(map))
    }
}

fn lies_at(spawn: &Spawn, goal: &Goal) -> bool {
    let is_stream = !matches!(spawn.timing, Timing::Every(0.0));
    let reach = if is_stream { BESIDE } else { OVERHANG };
    let bounds: Rect = goal.area.bounds().grown(reach);
    let is_near = |&p: &Vec2| {
        let is_at_edge = || goal.area.edges().distance_within(p, reach) < reach;
        bounds.contains(p) && (goal.area.contains(p) || is_at_edge())
    };
    match &spawn.placement {
        Placement::Points(points) => points.iter().all(is_near),
        // The corners of a hall may all lie in a goal of several parts.
        Placement::Area(area) => {
            let edges = goal.area.edges().all().iter();
            let perimeter: f32 = edges.map(|edge| edge.along().length()).sum();
            area.outline.rings().iter().flatten().all(is_near)
                && area.outline.area() <= goal.area.area() + f64::from(perimeter * reach)
        }
    }
}
