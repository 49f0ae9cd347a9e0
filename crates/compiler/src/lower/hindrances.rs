//! Finds what keeps people of one type from a goal: narrow gaps, and the doors, flights and lifts
//! that they cannot use. The search passes these, but as few of them as it can.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use throng_bundle::{
    AgentTypeId, Bundle, DoorId, GoalId, Landing, LiftId, MapId, Route, Scenario, StairsId,
};
use throng_layers::{Field, Links, Outline, Rect, Segment, Segments, Terrain, Vec2};

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub map: MapId,
    pub point: Vec2,
}

/// The line across a gap that is too narrow.
#[derive(Clone, Copy)]
pub(super) struct Squeeze {
    pub map: MapId,
    pub across: Segment,
}

#[derive(Clone, Copy)]
pub(super) enum Hindrance {
    Gap(Squeeze),
    /// The door is for others.
    Door(DoorId),
    /// The door leads the other way.
    OneWay(DoorId),
    Flight(StairsId),
    Lift(LiftId),
}

impl Hindrance {
    /// The less it weighs, the sooner it is taken for the mistake. Stairs weigh most, so that a
    /// ramp or a lift that just fails to serve is named before them.
    fn weight(self) -> u32 {
        match self {
            Hindrance::Door(_) | Hindrance::OneWay(_) => 1,
            Hindrance::Lift(_) => 2,
            Hindrance::Gap(_) => 3,
            Hindrance::Flight(_) => 20,
        }
    }

    /// Why it stops a type, and what would help. None for a gap.
    pub(super) fn explain(self, scenario: &Scenario, agent: AgentTypeId) -> Option<String> {
        let who = &scenario.agents[agent].name;
        let not_for =
            |kind, name| format!("{kind} `{name}` is not `for` `{who}`; add it to the list");
        Some(match self {
            Hindrance::Gap(_) => return None,
            Hindrance::Door(door) => not_for("door", &scenario.obstacles.doors[door].name),
            Hindrance::OneWay(door) => format!(
                "door `{}` is one-way, and leads the other way; 0 deg is east, and 90 deg north",
                scenario.obstacles.doors[door].name
            ),
            Hindrance::Flight(stairs) => {
                let stairs = &scenario.stairs[stairs];
                let name = &scenario.maps[stairs.map].name;
                if !stairs.users.include(agent) {
                    return Some(not_for("flight", name));
                }
                format!("`{who}` cannot use steps, and no ramp or lift leads round stairs `{name}`")
            }
            Hindrance::Lift(lift) => {
                let lift = &scenario.lifts[lift];
                if !lift.users.include(agent) {
                    return Some(not_for("lift", &lift.name));
                }
                format!(
                    "the door of lift `{}` is too narrow for `{who}`, who needs {:.2} m",
                    lift.name,
                    super::body_width(&scenario.agents[agent])
                )
            }
        })
    }
}

/// The narrowest of the gaps among some hindrances.
pub(super) fn narrowest(hindrances: &[Hindrance]) -> Option<Squeeze> {
    let gaps = hindrances.iter().filter_map(|hindrance| match hindrance {
        Hindrance::Gap(squeeze) => Some(*squeeze),
        _ => None,
    });
    let width = |squeeze: &Squeeze| squeeze.across.along().length();
    gaps.min_by(|a, b| width(a).total_cmp(&width(b)))
}

/// People of one type on their way to a goal.
#[derive(Clone, Copy)]
pub(super) struct Journey<'a> {
    pub bundle: &'a Bundle,
    pub goal: GoalId,
    pub agent: AgentTypeId,
}

/// A place from which the search is still to spread.
struct Lead {
    place: Place,
    /// The lead from which it was found, and what lies between the two.
    from: Option<usize>,
    hindrance: Option<Hindrance>,
}

/// A way onward to a place, over what hinders it.
#[derive(Clone, Copy)]
struct Hop {
    to: Place,
    hindrance: Option<Hindrance>,
}

impl Journey<'_> {
    /// What lies on the least hindered way from any of `starts`, in the order in which it is met.
    /// None if there is no way that passes only what `may_pass` allows.
    pub(super) fn hindrances(
        self,
        starts: &[Place],
        may_pass: impl Fn(&Hindrance) -> bool,
    ) -> Option<Vec<Hindrance>> {
        let first = |&place: &Place| Lead {
            place,
            from: None,
            hindrance: None,
        };
        let mut leads: Vec<Lead> = starts.iter().map(first).collect();
        let mut pending: BinaryHeap<_> = (0..leads.len()).map(|lead| Reverse((0, lead))).collect();
        let mut charts = BTreeMap::new();
        while let Some(Reverse((weight, lead))) = pending.pop() {
            let Place { map, point } = leads[lead].place;
            let chart = charts.entry(map).or_insert_with(|| Chart::new(self, map));
            let Some(chart) = chart else { continue };
            let mut hops = Vec::new();
            if chart.flood(point, &mut hops) {
                let back = std::iter::successors(Some(lead), |&lead| leads[lead].from);
                let mut met: Vec<_> = back.filter_map(|lead| leads[lead].hindrance).collect();
                met.reverse();
                return Some(met);
            }
            hops.retain(|hop| hop.hindrance.as_ref().is_none_or(&may_pass));
            for Hop { to, hindrance } in hops {
                let weight = weight + hindrance.map_or(0, Hindrance::weight);
                pending.push(Reverse((weight, leads.len())));
                leads.push(Lead {
                    place: to,
                    from: Some(lead),
                    hindrance,
                });
            }
        }
        None
    }

    fn route(self) -> Route {
        let scenario = &self.bundle.scenario;
        scenario.routes[scenario.goals[self.goal].routes[self.agent]]
    }

    /// The hops from a map to others, by the cell at which each starts.
    fn hops_from(self, map: MapId) -> BTreeMap<usize, Vec<Hop>> {
        let Bundle {
            scenario, terrains, ..
        } = self.bundle;
        let mut hops: BTreeMap<usize, Vec<Hop>> = BTreeMap::new();
        let mut add = |from: Vec2, hop: Hop| {
            let cell = terrains[map].grid.index_at(from);
            hops.entry(cell).or_default().push(hop);
        };
        let portals = scenario.portals();
        for portal in portals.filter(|portal| portal.is_open && portal.from.map == map) {
            let in_stub = portal.from.middle + portal.from.beyond * 0.25;
            let to = Place {
                map: portal.to.map,
                point: portal.carry(in_stub),
            };
            let onto = scenario.maps[to.map].flight;
            let barred = onto.filter(|&id| !scenario.may_use(self.agent, &scenario.stairs[id]));
            let hindrance = barred.map(Hindrance::Flight);
            add(in_stub, Hop { to, hindrance });
        }
        for (id, lift) in scenario.lifts.iter_enumerated() {
            let Some(own) = lift.landing_on(map) else {
                continue;
            };
            let from = before_door(self.bundle, &lift.landings[own]);
            let is_barred = !lift.takes(self.agent, self.route().radius);
            let hindrance = is_barred.then_some(Hindrance::Lift(id));
            for landing in &lift.landings {
                let to = before_door(self.bundle, landing);
                add(from.point, Hop { to, hindrance });
            }
        }
        hops
    }

    /// The lines on a map that hinder, given the barriers of its field.
    fn lines_on(self, map: MapId, barriers: &[Segment]) -> Vec<Line> {
        let mut lines = Vec::new();
        let mut add = |across, hindrance, is_one_way| {
            lines.push(Line {
                across,
                hindrance,
                is_one_way,
            });
        };
        let mut of_doors = Vec::new();
        let doors = self.bundle.scenario.obstacles.doors.iter_enumerated();
        for (id, door) in doors.filter(|(_, door)| door.map == map) {
            if !door.users.include(self.agent) {
                for &line in door.area.edges().all().iter().chain(&door.seals) {
                    add(line, Hindrance::Door(id), false);
                    of_doors.push(line);
                }
            }
            for line in door.one_way_lines() {
                add(line, Hindrance::OneWay(id), true);
            }
        }
        for &across in barriers.iter().filter(|line| !of_doors.contains(line)) {
            add(across, Hindrance::Gap(Squeeze { map, across }), false);
        }
        lines
    }
}

/// A place whose cell lies on the floor before a lift's door.
pub(super) fn before_door(bundle: &Bundle, landing: &Landing) -> Place {
    let cell = bundle.terrains[landing.map].grid.cell();
    Place {
        map: landing.map,
        point: landing.door.middle() + landing.outward() * (0.75 * cell),
    }
}

struct Line {
    across: Segment,
    hindrance: Hindrance,
    /// It hinders only those who cross toward its right.
    is_one_way: bool,
}

impl Line {
    fn hinders(&self, step: Segment) -> bool {
        let is_allowed = self.is_one_way && self.across.along().cross(step.along()) >= 0.0;
        !is_allowed && self.across.meets(step)
    }
}

/// One map as the search knows it.
struct Chart<'a> {
    map: MapId,
    terrain: &'a Terrain,
    field: &'a Field,
    /// The goal's area, if it lies here.
    goal: Option<&'a Outline>,
    /// They know only walls, and the doors of lifts.
    links: Links,
    lines: Vec<Line>,
    /// The same lines, to find those near a cell.
    index: Segments,
    hops: BTreeMap<usize, Vec<Hop>>,
    is_seen: Vec<bool>,
}

impl<'a> Chart<'a> {
    /// None if the map is of another building than the goal.
    fn new(journey: Journey<'a>, map: MapId) -> Option<Chart<'a>> {
        let bundle = journey.bundle;
        let scenario = &bundle.scenario;
        let field = bundle.field_for(journey.goal, journey.agent, map)?;
        let terrain = &bundle.terrains[map];
        let goal = &scenario.goals[journey.goal];
        let lift_doors = scenario.landings_on(map).map(|landing| landing.door);
        let lines = journey.lines_on(map, field.barriers.all());
        Some(Chart {
            map,
            terrain,
            field,
            goal: (goal.map == map).then_some(&goal.area),
            links: Links::new(terrain, lift_doors.collect(), scenario.movement.stencil()),
            index: Segments::new(lines.iter().map(|line| line.across).collect()),
            lines,
            hops: journey.hops_from(map),
            is_seen: vec![false; terrain.grid.layer_len()],
        })
    }

    /// Spreads from a point as far as nothing hinders, and notes the hops that lead on. Says
    /// whether it came to the goal, or to a cell from which that can be reached.
    fn flood(&mut self, start: Vec2, hops: &mut Vec<Hop>) -> bool {
        let grid = &self.terrain.grid;
        let centre = |cell: usize| grid.centre(grid.cell_of(cell));
        let first = grid.index_at(start);
        if self.terrain.clearance[first] == 0 || std::mem::replace(&mut self.is_seen[first], true) {
            return false;
        }
        let mut pending = VecDeque::from([first]);
        let mut near = Vec::new();
        while let Some(cell) = pending.pop_front() {
            let here = centre(cell);
            let is_in_goal = self.goal.is_some_and(|goal| goal.contains(here));
            if is_in_goal || self.field.distance_of(cell).is_some() {
                return true;
            }
            hops.extend(self.hops.get(&cell).into_iter().flatten());
            self.index
                .gather(Rect::around(here, 1.5 * grid.cell()), &mut near);
            for (way, other) in grid.around(cell).into_iter().enumerate() {
                if self.links.open_ways(cell) >> way & 1 == 0 || self.is_seen[other] {
                    continue;
                }
                let step = Segment::new(here, centre(other));
                let mut lines = near.iter().map(|&number| &self.lines[number as usize]);
                if let Some(line) = lines.find(|line| line.hinders(step)) {
                    hops.push(Hop {
                        to: Place {
                            map: self.map,
                            point: step.b,
                        },
                        hindrance: Some(line.hindrance),
                    });
                } else {
                    self.is_seen[other] = true;
                    pending.push_back(other);
                }
            }
        }
        false
    }
}
