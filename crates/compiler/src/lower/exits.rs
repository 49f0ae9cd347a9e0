//! Warns of goals whose way in is too narrow. A rule like `nearest` would pass them over in silence.

use super::hindrances::{self, Hindrance, Journey, Place, Squeeze};
use crate::check::Checker;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use throng_bundle::{AgentTypeId, Bundle, GoalId, MapId, RouteId, Table};
use throng_layers::{Field, Gap, Segment, Terrain, Vec2, find_gaps};

/// The metres between the points at which a passage is looked at.
const STRIDE: f32 = 0.1;
/// A passage is followed for so many straight legs, each between these lengths in metres.
const MOST_LEGS: usize = 8;
const SHORTEST_LEG: f32 = 0.5;
const LONGEST_LEG: f32 = 50.0;
/// A body must fit within so many metres of a passage's mouth.
const LOBBY: f32 = 1.0;
/// A passage that would save fewer metres than this is not missed.
const LEAST_SAVING: f32 = 1.0;

/// The people of one spawn.
pub(super) struct Party {
    pub agents: BTreeSet<AgentTypeId>,
    /// Enough places to stand for all at which they start.
    pub starts: Vec<Place>,
    /// Every goal that they may pick.
    pub goals: BTreeSet<GoalId>,
}

impl Party {
    fn reaches(&self, bundle: &Bundle, goal: GoalId) -> bool {
        let reaches = |agent: AgentTypeId, start: &Place| {
            let terrain = &bundle.terrains[start.map];
            let field = bundle.field_for(goal, agent, start.map);
            field.is_some_and(|field| field.heading_at(terrain, start.point).reaches_goal())
        };
        let mut agents = self.agents.iter();
        agents.any(|&agent| self.starts.iter().any(|start| reaches(agent, start)))
    }
}

/// A gap that keeps a type from a goal.
struct Finding {
    agent: AgentTypeId,
    squeeze: Squeeze,
}

pub(super) fn check(checker: &mut Checker, bundle: &Bundle, parties: &[Party]) {
    let scenario = &bundle.scenario;
    let width = |agent: AgentTypeId| super::body_width(&scenario.agents[agent]);
    let spawned = parties.iter().flat_map(|party| &party.agents).copied();
    let Some(narrowest) = spawned.min_by(|&a, &b| width(a).total_cmp(&width(b))) else {
        return;
    };
    let goal_maps: BTreeSet<MapId> = scenario.goals.iter().map(|goal| goal.map).collect();
    let passages_on = |(map, terrain): (MapId, &Arc<Terrain>)| match goal_maps.contains(&map) {
        true => Passage::all(terrain, width(narrowest)),
        false => Vec::new(),
    };
    let passages: Table<MapId, _> = bundle.terrains.iter_enumerated().map(passages_on).collect();
    for (id, goal) in scenario.goals.iter_enumerated() {
        let journey = Journey {
            bundle,
            goal: id,
            agent: narrowest,
        };
        let found = cut_off(bundle, id, parties);
        let found = found.or_else(|| missed_passage(journey, &passages[goal.map]));
        let Some(Finding { agent, squeeze }) = found else {
            continue;
        };
        let frame = &scenario.maps[squeeze.map];
        let on = match scenario.maps.len() {
            1 => String::new(),
            _ => format!(" on `{}`", frame.name),
        };
        let message = format!(
            "a way to goal `{}` is too narrow for `{}` ({:.2} m): {:.2} m at {}{on}",
            goal.name,
            scenario.agents[agent].name,
            width(agent),
            super::routes::rounded_down(squeeze.across.along().length()),
            frame.describe(squeeze.across.middle())
        );
        let hint = "routes treat such a gap as a wall; widen it if people are meant to go that way";
        checker.warn(checker.scope.declaration(id).head(), message, hint);
    }
}

/// The gap that keeps a whole spawn from a goal that it may pick, or everyone from any goal.
fn cut_off(bundle: &Bundle, goal: GoalId, parties: &[Party]) -> Option<Finding> {
    let scenario = &bundle.scenario;
    let is_used = parties.iter().any(|party| party.reaches(bundle, goal));
    let misses =
        |party: &&Party| !is_used || (party.goals.contains(&goal) && !party.reaches(bundle, goal));
    // Types that share a route are searched for together.
    let mut searches: BTreeMap<RouteId, Search> = BTreeMap::new();
    for party in parties.iter().filter(misses) {
        for &agent in &party.agents {
            let search = searches.entry(scenario.goals[goal].routes[agent]);
            let starts = Vec::new();
            let search = search.or_insert(Search { agent, starts });
            search.starts.extend(&party.starts);
        }
    }
    searches.into_values().find_map(|Search { agent, starts }| {
        let maps = scenario.maps.keys();
        let mut fields = maps.filter_map(|map| bundle.field_for(goal, agent, map));
        if fields.all(|field| field.barriers.all().is_empty()) {
            return None;
        }
        let journey = Journey {
            bundle,
            goal,
            agent,
        };
        let gaps = journey.hindrances(&starts, |each| matches!(each, Hindrance::Gap(_)))?;
        let squeeze = hindrances::narrowest(&gaps)?;
        Some(Finding { agent, squeeze })
    })
}

struct Search {
    agent: AgentTypeId,
    starts: Vec<Place>,
}

/// A passage into a goal, though there may be other ways to it.
fn missed_passage(journey: Journey, passages: &[Passage]) -> Option<Finding> {
    let Journey { bundle, agent, .. } = journey;
    let goal = &bundle.scenario.goals[journey.goal];
    let terrain = &bundle.terrains[goal.map];
    let field = bundle.field_for(journey.goal, agent, goal.map)?;
    let is_missed = |passage: &&Passage| {
        let strides = passage.line.iter().position(|&p| goal.area.contains(p));
        strides.is_some_and(|strides| passage.saves(terrain, field, strides as f32 * STRIDE))
    };
    let squeeze = Squeeze {
        map: goal.map,
        across: passages.iter().find(is_missed)?.mouth,
    };
    Some(Finding { agent, squeeze })
}

/// A way too narrow for a body that leads off a place where one fits.
struct Passage {
    mouth: Segment,
    /// A point before the mouth where a body fits.
    lobby: Vec2,
    /// Points along it, up to its end or to the first at which a body fits again.
    line: Vec<Vec2>,
}

impl Passage {
    /// Gaps that join two rooms are left out. They have a warning of their own.
    fn all(terrain: &Terrain, body: f32) -> Vec<Passage> {
        let gaps = find_gaps(&terrain.outline, body);
        let mouths = gaps.iter().filter(|gap| !gap.joins_rooms);
        let both_ways = |gap: &Gap| {
            let through = gap.across.along().unit_or(Vec2::ZERO).left();
            [through, -through].map(|way| Passage::new(terrain, gap.across, way, body / 2.0))
        };
        mouths.flat_map(both_ways).flatten().collect()
    }

    fn new(terrain: &Terrain, mouth: Segment, inward: Vec2, radius: f32) -> Option<Passage> {
        let fits = |p: &Vec2| terrain.fits(*p, radius);
        let lobby = strides(terrain, mouth.middle(), -inward, LOBBY).find(fits)?;
        let half_width = mouth.along().length() / 2.0;
        let mut line = Vec::new();
        let mut from = mouth.middle();
        let mut way = inward;
        for _ in 0..MOST_LEGS {
            for p in strides(terrain, from, way, LONGEST_LEG) {
                line.push(p);
                if fits(&p) {
                    return Some(Passage { mouth, lobby, line });
                }
            }
            let run = terrain.walls().free_run(from, way, LONGEST_LEG);
            from += way * (run - half_width).max(0.0);
            match onward(terrain, from, way) {
                Some(turned) if run >= SHORTEST_LEG => way = turned,
                _ => break,
            }
        }
        Some(Passage { mouth, lobby, line })
    }

    /// Whether it would shorten the way to a goal that lies so many metres into it.
    fn saves(&self, terrain: &Terrain, field: &Field, length: f32) -> bool {
        let through = self.lobby.distance(self.mouth.middle()) + length;
        let round = field.distance_at(terrain, self.lobby);
        round.is_none_or(|round| round > through + LEAST_SAVING)
    }
}

/// The points in one direction, up to a wall or to `range`.
fn strides(terrain: &Terrain, from: Vec2, way: Vec2, range: f32) -> impl Iterator<Item = Vec2> {
    let run = terrain.walls().free_run(from, way, range) - 0.01;
    (1..=(run / STRIDE) as u32).map(move |stride| from + way * (stride as f32 * STRIDE))
}

/// The direction in which a passage goes on from a bend, if it does.
fn onward(terrain: &Terrain, bend: Vec2, way: Vec2) -> Option<Vec2> {
    let run = |way: &Vec2| terrain.walls().free_run(bend, *way, LONGEST_LEG);
    let turns = (-6..=6).map(|step| way.turned((15.0 * step as f32).to_radians()));
    let longest = turns.max_by(|a, b| run(a).total_cmp(&run(b)));
    longest.filter(|way| run(way) >= SHORTEST_LEG)
}
