//! Sorts the occupants into *parties*, who start at one place and take one way. In all but a very
//! large crowd each person is a party of their own.

use super::network::{PassId, Spot, room_at};
use super::roll::{Occupant, Roll};
use indexmap::{IndexMap, IndexSet};
use std::collections::HashMap;
use throng_bundle::{AgentTypeId, Bundle, GoalId, Op, RoomId, Routing, Scenario, Table, Target};
use throng_layers::Rect;

/// About so many parties are made of a larger crowd.
const MOST_PARTIES: usize = 8192;
/// A party sets out in at most so many batches.
const MOST_BATCHES: usize = 16;

/// Who wants to go where.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Wish {
    /// The first of the types that may use the same ways.
    pub agent: AgentTypeId,
    /// Any one of them will do.
    pub goals: Vec<GoalId>,
    /// They would take a longer way to avoid a queue.
    pub may_be_shared: bool,
}

pub(super) struct Party {
    /// A place among the wishes.
    pub wish: usize,
    pub start: Spot,
    /// That of the room that they start in, in people per square metre.
    pub density: f64,
    pub people: u32,
    pub batches: Vec<Batch>,
    /// When its last member sets out.
    pub latest: f64,
    pub way: Vec<Leg>,
}

#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub set_out: f64,
    pub people: u32,
}

/// The walk through one room.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub to: PassId,
    /// In the plan.
    pub metres: f32,
    /// With nobody in the way, but for the crowd that they start in.
    pub seconds: f32,
}

pub(super) struct Crowd {
    pub wishes: Vec<Wish>,
    pub parties: Vec<Party>,
    /// How many never set out for an exit.
    pub no_exit: u32,
    /// How many start on a scrap of floor that belongs to no room.
    pub no_room: u32,
}

/// The people who start in one room.
#[derive(Clone, Copy, Default)]
struct Occupancy {
    people: u32,
    bounds: Option<Rect>,
}

impl Crowd {
    pub(super) fn of(bundle: &Bundle, roll: &Roll) -> Crowd {
        let scenario = &bundle.scenario;
        let rooms: Vec<Option<RoomId>> = (roll.occupants.iter())
            .map(|occupant| room_at(bundle, occupant.map, occupant.position))
            .collect();
        let occupancies = occupancies(scenario, &roll.occupants, &rooms);
        let grain = grain(scenario, &occupancies, roll.occupants.len());

        let mut wishes = IndexSet::new();
        let mut known_wishes = HashMap::new();
        let mut members: IndexMap<_, (Spot, Vec<f32>)> = IndexMap::new();
        let mut crowd = Crowd {
            wishes: Vec::new(),
            parties: Vec::new(),
            no_exit: 0,
            no_room: 0,
        };
        for (occupant, room) in roll.occupants.iter().zip(rooms) {
            let Some(goal) = roll.exit_of(occupant) else {
                crowd.no_exit += 1;
                continue;
            };
            let Some(room) = room else {
                crowd.no_room += 1;
                continue;
            };
            let wish = *known_wishes
                .entry((occupant.agent, goal, occupant.comparison))
                .or_insert_with(|| wishes.insert_full(Wish::of(scenario, occupant, goal)).0);
            let point = occupant.position;
            let square = [point.x, point.y].map(|metres| (metres / grain) as u32);
            let start = Spot {
                room,
                point,
                inside: point,
            };
            let party = members.entry((wish, room, square));
            party
                .or_insert((start, Vec::new()))
                .1
                .push(occupant.set_out);
        }
        let party = |((wish, room, _), (start, times)): ((usize, RoomId, _), _)| {
            let area = scenario.network.rooms[room].area.max(0.1);
            let density = f64::from(occupancies[room].people) / f64::from(area);
            Party::new(wish, start, density, times)
        };
        crowd.parties = members.into_iter().map(party).collect();
        crowd.wishes = wishes.into_iter().collect();
        crowd
    }
}

fn occupancies(
    scenario: &Scenario,
    occupants: &[Occupant],
    rooms: &[Option<RoomId>],
) -> Table<RoomId, Occupancy> {
    let mut all: Table<RoomId, _> = vec![Occupancy::default(); scenario.network.rooms.len()].into();
    for (occupant, room) in occupants.iter().zip(rooms) {
        let Some(room) = *room else { continue };
        let p = occupant.position;
        let before = all[room].bounds.unwrap_or(Rect::around(p, 0.0));
        all[room].bounds = Some(Rect::holding([before.min, before.max, p]));
        all[room].people += 1;
    }
    all
}

/// The side of the squares whose people form one party, in metres.
fn grain(scenario: &Scenario, occupancies: &Table<RoomId, Occupancy>, people: usize) -> f32 {
    const FINEST: f32 = 0.01;
    if people <= MOST_PARTIES {
        return FINEST;
    }
    let rooms = occupancies.iter().zip(&scenario.network.rooms);
    let areas = rooms.filter_map(|(occupancy, room)| {
        let size = occupancy.bounds?.size();
        Some(room.area.min(size.x * size.y))
    });
    (areas.sum::<f32>() / MOST_PARTIES as f32)
        .sqrt()
        .max(FINEST)
}

impl Wish {
    fn of(scenario: &Scenario, occupant: &Occupant, goal: GoalId) -> Wish {
        let op = occupant.comparison.and_then(|comparison| {
            let ops = &scenario.program.routines[comparison.routine].ops;
            ops.get(comparison.op as usize)
        });
        let goals = match op {
            Some(Op::Go(target)) => compared_with(target, goal),
            _ => None,
        };
        let routes = &scenario.goals[goal].routes;
        Wish {
            agent: (routes.position(|&route| route == routes[occupant.agent]))
                .unwrap_or(occupant.agent),
            may_be_shared: goals.is_some() || scenario.network.routing == Routing::Quickest,
            goals: goals.unwrap_or(vec![goal]),
        }
    }
}

/// The goals of the widest `quickest` that holds this one.
fn compared_with(target: &Target, goal: GoalId) -> Option<Vec<GoalId>> {
    match target {
        Target::Goal(_) => None,
        Target::Quickest(_) => Some(target.goals()).filter(|goals| goals.contains(&goal)),
        Target::Nearest(options) => options.iter().find_map(|own| compared_with(own, goal)),
        Target::Choice(options) => options.iter().find_map(|own| compared_with(&own.0, goal)),
    }
}

impl Party {
    /// `times` are those at which its members set out.
    fn new(wish: usize, start: Spot, density: f64, mut times: Vec<f32>) -> Party {
        times.sort_by(f32::total_cmp);
        let batch = |times: &[f32]| Batch {
            set_out: times[times.len() / 2].into(),
            people: times.len() as u32,
        };
        let batches = times.chunks(times.len().div_ceil(MOST_BATCHES));
        Party {
            wish,
            start,
            density,
            people: times.len() as u32,
            batches: batches.map(batch).collect(),
            latest: times[times.len() - 1].into(),
            way: Vec::new(),
        }
    }
}

/// The seconds that a way takes without a queue.
pub(super) fn free_time(way: &[Leg]) -> f64 {
    way.iter().map(|leg| f64::from(leg.seconds)).sum()
}
