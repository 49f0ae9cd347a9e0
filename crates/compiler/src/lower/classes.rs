//! Sorts the agent types into classes that find a building the same, and so share their routes.

use serde::Serialize;
use std::collections::BTreeMap;
use throng_bundle::{AgentTypeId, Door, MapId, Scenario, Table};
use throng_layers::{Gap, Segment};

/// For each door, flight and lift of a building in turn, whether a type cannot use it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(super) struct Limits(Vec<bool>);

impl Limits {
    pub(super) fn of(
        scenario: &Scenario,
        building: MapId,
        agent: AgentTypeId,
        radius: f32,
    ) -> Limits {
        let is_here = |map: MapId| scenario.maps[map].building == building;
        let doors = scenario.obstacles.doors.iter();
        let doors = doors
            .filter(|door| is_here(door.map))
            .map(|door| !door.users.include(agent));
        let flights = scenario.stairs.iter();
        let flights = flights
            .filter(|stairs| is_here(stairs.map))
            .map(|stairs| !scenario.may_use(agent, stairs));
        let lifts = scenario.lifts_of(building);
        let lifts = lifts.map(|lift| !lift.takes(agent, radius));
        Limits(doors.chain(flights).chain(lifts).collect())
    }

    /// Whether all that these bar is barred by the others too.
    pub(super) fn are_within(&self, others: &Limits) -> bool {
        let mut pairs = self.0.iter().zip(&others.0);
        pairs.all(|(&own, &other)| other || !own)
    }

    fn count(&self) -> usize {
        self.0.iter().filter(|&&is_barred| is_barred).count()
    }
}

/// What the types of a class have in common. Classes are in the order of these fields.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Traits {
    limit_count: usize,
    gaps_that_stop: usize,
    limits: Limits,
}

/// Types that the same gaps stop, and that may use the same doors, flights and lifts.
pub(super) struct Class {
    /// The widest of them.
    pub agent: AgentTypeId,
    pub width: f32,
    pub limits: Limits,
}

/// The classes of one building. Most have just one.
pub(super) struct Classes {
    /// Those with the fewest limits come first, and of those the narrowest.
    pub all: Vec<Class>,
    /// The position among them of each type's class.
    pub of_agent: Table<AgentTypeId, usize>,
}

impl Classes {
    /// `gaps` holds those of each of the building's maps.
    pub(super) fn new(
        scenario: &Scenario,
        building: MapId,
        gaps: &[Vec<Gap>],
        widths: &Table<AgentTypeId, f32>,
    ) -> Classes {
        let mut members: BTreeMap<Traits, Vec<AgentTypeId>> = BTreeMap::new();
        for (agent, &width) in widths.iter_enumerated() {
            let limits = Limits::of(scenario, building, agent, width / 2.0);
            let stopping = |gaps: &Vec<Gap>| gaps.partition_point(|gap| gap.stops(width));
            let traits = Traits {
                limit_count: limits.count(),
                gaps_that_stop: gaps.iter().map(stopping).sum(),
                limits,
            };
            members.entry(traits).or_default().push(agent);
        }
        let mut all = Vec::new();
        let mut of_agent = Table::from(vec![0; widths.len()]);
        for (traits, agents) in members {
            let mut widest = agents[0];
            for agent in agents {
                of_agent[agent] = all.len();
                if widths[agent] > widths[widest] {
                    widest = agent;
                }
            }
            all.push(Class {
                agent: widest,
                width: widths[widest],
                limits: traits.limits,
            });
        }
        Classes { all, of_agent }
    }
}

impl Class {
    /// The lines on a map that its ways never cross. `gaps` are the map's, narrowest first.
    pub(super) fn barriers(&self, scenario: &Scenario, map: MapId, gaps: &[Gap]) -> Vec<Segment> {
        let narrow = gaps.iter().take_while(|gap| gap.stops(self.width));
        let mut barriers: Vec<Segment> = narrow.map(|gap| gap.across).collect();
        for door in doors_on(scenario, map) {
            if !door.users.include(self.agent) {
                barriers.extend(door.area.edges().all().iter().chain(&door.seals));
            } else if door.one_way.is_some() {
                // Or the field would slip back past the door, where no body can.
                let seals = door.seals.iter();
                barriers.extend(seals.filter(|seal| seal.along().length() < self.width));
            }
        }
        barriers.extend(scenario.landings_on(map).map(|landing| landing.door));
        barriers
    }
}

fn doors_on(scenario: &Scenario, map: MapId) -> impl Iterator<Item = &Door> {
    let doors = scenario.obstacles.doors.iter();
    doors.filter(move |door| door.map == map)
}
