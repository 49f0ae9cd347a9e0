//! The time to go from beyond each exit to one goal: a search on the network, from the goal back.

use super::atlas::{Atlas, Class, DestinationId, LocalWay, WayKey};
use super::closures::Closures;
use super::detours::{Detours, ObstructedRoom};
use super::exits::{ExitId, Leg};
use super::queues::{Queue, Queues};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use throng_bundle::{Bundle, LiftId, OpeningKind, RoomId, Scenario, Stairs, Table};
use throng_layers::Vec2;

/// The speed on the level that times to go are worked out for, in metres per second.
pub(super) const USUAL_SPEED: f32 = Stairs::USUAL_SPEED;
/// People would rather wait than walk: a second under way counts for this much more.
pub(super) const TOIL: f32 = 0.2;
/// The exits of a room share its crowd if their ways differ by no more than this many seconds.
const SIDE_BY_SIDE: f32 = 10.0;

/// What a search takes notice of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Regard {
    /// Nothing, and it weighs flights as the goals' own fields do. So it tells where those lead.
    AsBaked,
    /// Hazards.
    Hazards,
    /// Hazards, and all that is closed.
    Closures,
    /// All that, and the queues.
    Queues,
}

/// The rest of a way.
#[derive(Clone, Copy, Debug)]
pub(super) struct ToGo {
    pub metres: f32,
    /// What is walked, as so many metres on the level.
    pub effort: f32,
    /// The seconds on escalators and in lifts.
    pub ride: f32,
    /// The seconds from now at which the last who queues on this way will reach the goal.
    pub queued_until: f32,
    /// The seconds that each person in that queue adds.
    pub per_person: f32,
    /// The people per second that the way can take.
    pub capacity: f32,
    /// The exit that comes next. After the way into a lift, it is the way out of it.
    pub next: Option<ExitId>,
}

impl ToGo {
    pub(super) const ARRIVED: ToGo = ToGo {
        metres: 0.0,
        effort: 0.0,
        ride: 0.0,
        queued_until: 0.0,
        per_person: 0.0,
        capacity: f32::INFINITY,
        next: None,
    };

    /// The seconds that it takes with nobody in the way.
    #[inline]
    pub(super) fn free_time(&self, speed: f32) -> f32 {
        self.effort / speed + self.ride
    }

    fn cost(&self) -> f32 {
        let free = self.free_time(USUAL_SPEED);
        free.max(self.queued_until) + TOIL * free
    }
}

/// The result of a search.
pub(super) struct Tree {
    pub beyond: Table<ExitId, Option<ToGo>>,
    /// The exits that have a way, each after its `next`.
    pub order: Vec<ExitId>,
}

/// The network as it stands.
#[derive(Clone, Copy)]
pub(super) struct Graph<'a> {
    pub bundle: &'a Bundle,
    pub atlas: &'a Atlas,
    pub closures: &'a Closures,
    pub detours: &'a Detours,
    pub queues: &'a Queues,
}

impl<'a> Graph<'a> {
    #[inline]
    pub(super) fn scenario(&self) -> &'a Scenario {
        &self.bundle.scenario
    }

    #[inline]
    pub(super) fn obstructed(&self, room: RoomId, regard: Regard) -> Option<&'a ObstructedRoom> {
        self.detours.in_room(room).filter(|room| match regard {
            Regard::AsBaked => false,
            Regard::Hazards => room.has_hazards_near(),
            Regard::Closures | Regard::Queues => true,
        })
    }

    /// The metres from a cell of a room to the end of a leg, or infinity.
    #[inline]
    pub(super) fn walk(&self, key: WayKey, way: &LocalWay, cell: usize, regard: Regard) -> f32 {
        match self.obstructed(key.room, regard) {
            None => self.atlas.walk(self.bundle, key, way, cell),
            Some(room) => room
                .field(self.bundle, self.atlas, key, way)
                .and_then(|field| field.distance_of(cell))
                .unwrap_or(f32::INFINITY),
        }
    }

    /// `rest` with a walk of so many metres through a room before it.
    #[inline]
    pub(super) fn after_walk(
        &self,
        room: RoomId,
        through: Vec2,
        metres: f32,
        rest: ToGo,
        regard: Regard,
    ) -> ToGo {
        let scenario = self.scenario();
        let mut whole = rest;
        let Some(stairs) = scenario.flight(scenario.network.rooms[room].map) else {
            whole.metres += metres;
            whole.effort += metres;
            return whole;
        };
        whole.metres += metres * stairs.stretch;
        let seconds = metres / stairs.speed(USUAL_SPEED, through);
        match regard {
            Regard::AsBaked => whole.effort += metres * stairs.effort(),
            _ if stairs.belt == 0.0 => whole.effort += seconds * USUAL_SPEED,
            _ => whole.ride += seconds,
        }
        whole
    }

    /// The exit whose queue counts for this one. A bank of lifts has one queue on each floor.
    #[inline]
    pub(super) fn queue_for(&self, exit: ExitId) -> ExitId {
        let scenario = self.scenario();
        let OpeningKind::Lift { lift, landing } = exit.opening(scenario).kind else {
            return exit;
        };
        let first = self.atlas.landings[scenario.lifts[lift].bank][landing as usize];
        first.map_or(exit, ExitId::out_of_first_room)
    }

    #[inline]
    pub(super) fn queue(&self, destination: DestinationId, leg: Leg) -> &'a Queue {
        match leg {
            Leg::Through(exit) => &self.queues.exits[self.queue_for(exit)],
            Leg::ToGoal => {
                let route = self.atlas.destinations[destination].route;
                &self.queues.goals[self.scenario().routes[route].goal]
            }
        }
    }

    /// The people per second that an exit can pass on paper. For a lift, it is its bank's places.
    #[inline]
    fn capacity(&self, exit: ExitId) -> f32 {
        let opening = exit.opening(self.scenario());
        let OpeningKind::Lift { lift, landing } = opening.kind else {
            return opening.capacity;
        };
        let openings = &self.scenario().network.openings;
        let open = self
            .bank_of(lift)
            .filter(|&car| car == lift || self.closures.openness.lifts[car]);
        open.filter_map(|car| Some(openings[self.atlas.landings[car][landing as usize]?].capacity))
            .sum()
    }

    fn bank_of(&self, lift: LiftId) -> impl Iterator<Item = LiftId> + use<'a> {
        let lifts = &self.scenario().lifts;
        lifts
            .keys()
            .filter(move |&other| lifts[other].bank == lifts[lift].bank)
    }

    /// The seconds until the end of a leg has let so many of its queue through.
    #[inline]
    pub(super) fn time_to_serve(&self, destination: DestinationId, leg: Leg, ahead: f32) -> f32 {
        let Leg::Through(exit) = leg else {
            return ahead / self.atlas.destinations[destination].capacity;
        };
        let OpeningKind::Lift { lift, landing } = exit.opening(self.scenario()).kind else {
            return ahead / self.queues.exits[exit].rate(self.capacity(exit));
        };
        // The cars also fetch those who wait on other floors.
        let landings = self.atlas.landings[lift].iter().zip(0..);
        let others = landings.filter_map(|(opening, place)| opening.filter(|_| place != landing));
        let elsewhere = others.map(ExitId::out_of_first_room).map(|other| {
            let waiting = self.queues.exits[self.queue_for(other)].counted;
            if waiting == 0 {
                0.0
            } else {
                waiting as f32 / self.capacity(other)
            }
        });
        ahead / self.capacity(exit) + elsewhere.sum::<f32>()
    }

    /// Whether a class may take an exit.
    #[inline]
    pub(super) fn admits(&self, class: &Class, exit: ExitId, regard: Regard) -> bool {
        let scenario = self.scenario();
        let opening = exit.opening(scenario);
        let is_open = matches!(regard, Regard::AsBaked | Regard::Hazards)
            || self.closures.openness.admits(opening.kind);
        let enters = exit.leaves_first_room();
        match opening.kind {
            // The links of a class lead through no gap and no door that stops it.
            OpeningKind::Gap | OpeningKind::Door(_) => is_open,
            OpeningKind::Stairs { stairs, is_top } => {
                let stairs = &scenario.stairs[stairs];
                let is_open = is_open || scenario.is_half_landing(scenario.network.map_of(opening));
                stairs.portals[2 * usize::from(is_top) + usize::from(!enters)].is_open
                    && (!enters || (is_open && scenario.may_use(class.agent, stairs)))
            }
            OpeningKind::Lift { lift, .. } => {
                is_open && scenario.lifts[lift].takes(class.agent, class.radius)
            }
        }
    }

    /// The metres from just beyond `entry` to the end of a leg, or infinity.
    fn walk_from(&self, entry: ExitId, key: WayKey, way: &LocalWay, regard: Regard) -> f32 {
        let class = self.atlas.class_of(key.destination);
        let walk = |cell: usize| Some(self.walk(key, way, cell, regard)).filter(|m| m.is_finite());
        // The cells nearest to the middle of the line come first.
        let found = match entry.opening(self.scenario()).kind {
            OpeningKind::Gap | OpeningKind::Door(_) => {
                let steps = &class.way(self.bundle, entry).threshold.steps;
                steps.iter().find_map(|step| walk(step.to))
            }
            OpeningKind::Stairs { .. } | OpeningKind::Lift { .. } => {
                let steps = &class.way(self.bundle, entry.reversed()).threshold.steps;
                steps.iter().find_map(|step| walk(step.from))
            }
        };
        found.unwrap_or(f32::INFINITY)
    }

    /// `rest`, which begins at the end of a leg, with the queue there.
    fn after_queue(&self, destination: DestinationId, leg: Leg, mut rest: ToGo) -> ToGo {
        let waiting = self.queue(destination, leg).load();
        if waiting > 0.0 {
            let until = self.time_to_serve(destination, leg, waiting) + rest.free_time(USUAL_SPEED);
            if until > rest.queued_until {
                rest.queued_until = until;
                rest.per_person = self.time_to_serve(destination, leg, 1.0)
                    - self.time_to_serve(destination, leg, 0.0);
            }
        }
        rest
    }

    /// For each exit, the best way on that does not turn straight back through it.
    pub(super) fn search(&self, destination: DestinationId, regard: Regard) -> Tree {
        let scenario = self.scenario();
        let mut search = Search {
            graph: *self,
            destination,
            regard,
            beyond: ExitId::all(scenario).map(|_| None).collect(),
            pending: BinaryHeap::new(),
        };
        for (room, _) in self.atlas.ends(self.bundle, destination) {
            search.spread_over(*room, Leg::ToGoal, ToGo::ARRIVED);
        }
        let mut order = Vec::new();
        while let Some(Reverse((bits, exit))) = search.pending.pop() {
            let Some(rest) = search.beyond[exit].filter(|rest| rest.cost().to_bits() == bits)
            else {
                continue;
            };
            order.push(exit);
            if exit.is_lift(scenario) && !exit.leaves_first_room() {
                search.spread_over_lift(exit, rest);
            } else {
                search.spread_over(exit.room_before(scenario), Leg::Through(exit), rest);
            }
        }
        let mut tree = Tree {
            beyond: search.beyond,
            order,
        };
        if regard == Regard::Closures {
            self.add_capacities(destination, &mut tree);
        }
        tree
    }

    /// A way can take what the exits of each room on it can, where those lie side by side.
    fn add_capacities(&self, destination: DestinationId, tree: &mut Tree) {
        let scenario = self.scenario();
        for &entry in &tree.order {
            let Some(own) = tree.beyond[entry] else {
                continue;
            };
            let room = entry.room_after(scenario);
            let share = |&exit: &ExitId| {
                let rest = tree.beyond[exit].filter(|_| exit != entry.reversed())?;
                let key = WayKey {
                    destination,
                    room,
                    leg: Leg::Through(exit),
                };
                let way = self.atlas.way(self.bundle, key)?;
                let walk = self.walk_from(entry, key, way, Regard::Closures);
                let time = walk / USUAL_SPEED + rest.free_time(USUAL_SPEED);
                let is_near = time <= own.free_time(USUAL_SPEED) + SIDE_BY_SIDE;
                is_near.then(|| self.capacity(exit).min(rest.capacity))
            };
            let capacity = match own.next {
                None => self.atlas.destinations[destination].capacity,
                Some(out_of_car) if entry.is_lift(scenario) && entry.leaves_first_room() => {
                    tree.beyond[out_of_car].map_or(f32::INFINITY, |rest| rest.capacity)
                }
                Some(_) => self.atlas.exits[room].iter().filter_map(share).sum(),
            };
            tree.beyond[entry] = Some(ToGo {
                capacity: capacity.max(1e-4),
                ..own
            });
        }
    }

    /// The ways of a tree, with the queues that stand on them now.
    pub(super) fn with_queues(&self, destination: DestinationId, tree: &Tree) -> Tree {
        let scenario = self.scenario();
        let mut beyond = tree.beyond.clone();
        for &exit in &tree.order {
            let Some(mut own) = beyond[exit] else {
                continue;
            };
            let rest = own
                .next
                .and_then(|next| beyond[next])
                .unwrap_or(ToGo::ARRIVED);
            let queued = if exit.is_lift(scenario) && exit.leaves_first_room() {
                rest
            } else {
                let leg = own.next.map_or(Leg::ToGoal, Leg::Through);
                self.after_queue(destination, leg, rest)
            };
            own.queued_until = queued.queued_until;
            own.per_person = queued.per_person;
            beyond[exit] = Some(own);
        }
        Tree {
            beyond,
            order: Vec::new(),
        }
    }
}

/// Dijkstra's algorithm under way.
struct Search<'a> {
    graph: Graph<'a>,
    destination: DestinationId,
    regard: Regard,
    beyond: Table<ExitId, Option<ToGo>>,
    /// By the bits of their costs, which stand in the order of the costs.
    pending: BinaryHeap<Reverse<(u32, ExitId)>>,
}

impl Search<'_> {
    fn offer(&mut self, exit: ExitId, rest: ToGo) {
        let cost = rest.cost();
        if cost.is_finite() && self.beyond[exit].is_none_or(|known| cost < known.cost()) {
            self.beyond[exit] = Some(rest);
            self.pending.push(Reverse((cost.to_bits(), exit)));
        }
    }

    fn admits(&self, exit: ExitId) -> bool {
        let class = self.graph.atlas.class_of(self.destination);
        self.graph.admits(class, exit, self.regard)
    }

    /// Offers a leg and the `rest` after it to each way into its room.
    fn spread_over(&mut self, room: RoomId, leg: Leg, mut rest: ToGo) {
        let graph = self.graph;
        let destination = self.destination;
        let key = WayKey {
            destination,
            room,
            leg,
        };
        let Some(way) = graph.atlas.way(graph.bundle, key) else {
            return;
        };
        if self.regard == Regard::Queues {
            rest = graph.after_queue(destination, leg, rest);
        }
        rest.next = leg.exit();
        for &exit in &graph.atlas.exits[room] {
            let entry = exit.reversed();
            let could_gain = self.beyond[entry].is_none_or(|known| rest.cost() < known.cost());
            if Some(exit) != leg.exit() && could_gain && self.admits(entry) {
                let metres = graph.walk_from(entry, key, way, self.regard);
                let through = way.threshold.through;
                self.offer(
                    entry,
                    graph.after_walk(room, through, metres, rest, self.regard),
                );
            }
        }
    }

    /// Offers the ride to a landing, and the `rest` after it, to the lift's other landings.
    fn spread_over_lift(&mut self, out_of_car: ExitId, rest: ToGo) {
        let scenario = self.graph.scenario();
        let OpeningKind::Lift { lift: id, landing } = out_of_car.opening(scenario).kind else {
            return;
        };
        let lift = &scenario.lifts[id];
        let elevation = |place: usize| scenario.maps[lift.landings[place].map].elevation;
        for (place, opening) in self.graph.atlas.landings[id].iter().enumerate() {
            let Some(opening) = opening.filter(|_| place != landing as usize) else {
                continue;
            };
            let height = (elevation(place) - elevation(landing as usize)).abs();
            let seconds = lift.usual_trip_time(height as f32);
            let whole = ToGo {
                metres: rest.metres + seconds * USUAL_SPEED,
                ride: rest.ride + seconds,
                next: Some(out_of_car),
                ..rest
            };
            let into_car = ExitId::out_of_first_room(opening);
            if self.admits(into_car) {
                self.offer(into_car, whole);
            }
        }
    }
}
