//! The time to go from beyond each exit to one goal: a search on the network, from the goal back.

use super::atlas::{DestinationId, LocalWay, WayKey};
use super::exits::{ExitId, Leg};
use super::graph::{Graph, Regard, ToGo, USUAL_SPEED};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use throng_bundle::{OpeningKind, RoomId, Table};
use throng_layers::Vec2;

/// The exits of a room share its crowd if their ways differ by no more than this many seconds.
const SIDE_BY_SIDE: f32 = 10.0;

/// The result of a search.
pub(super) struct Tree {
    pub beyond: Table<ExitId, Option<ToGo>>,
    /// The exits that have a way, each after its `next`.
    pub order: Vec<ExitId>,
}

impl Graph<'_> {
    /// The metres from just beyond `entry` to the end of a leg, or infinity.
    fn walk_from(&self, entry: ExitId, key: WayKey, way: &LocalWay, regard: Regard) -> f32 {
        let class = self.atlas.class_of(key.destination);
        let scenario = self.scenario();
        let map = scenario.network.rooms[key.room].map;
        let grid = &self.bundle.terrains[map].grid;
        let mesh = &class.floor(self.bundle, map).mesh;
        let inward = entry
            .reversed()
            .line(self.bundle)
            .along()
            .unit_or(Vec2::ZERO)
            .left();
        // A walk on the mesh begins at the middle of a patch, some way into the room.
        let head_start = |cell: usize| {
            let centre = mesh.centre_for(scenario.network.number_of(key.room), cell);
            let is_on_mesh = self.obstructed(key.room, regard).is_none();
            let offset = centre.filter(|_| is_on_mesh)? - grid.centre(grid.cell_of(cell));
            Some(offset.dot(inward).max(0.0))
        };
        let walk = |cell: usize| {
            let metres = self.walk(key, way, cell, regard) + head_start(cell).unwrap_or(0.0);
            metres.is_finite().then_some(metres)
        };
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
