//! The time to go from beyond each exit to one goal: a search on the network, from the goal back.

use super::atlas::{DestinationId, LocalWay, WayKey};
use super::exits::{ExitId, Leg};
use super::facts::{Fact, Facts, Mark};
use super::graph::{Graph, Regard, ToGo, USUAL_SPEED};
use super::hopes::Quest;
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

/// The same for a search that reaches few exits, in the order of those.
pub(super) struct SmallTree(Vec<(ExitId, ToGo)>);

impl SmallTree {
    #[inline]
    pub(super) fn beyond(&self, exit: ExitId) -> Option<ToGo> {
        let place = self.0.binary_search_by_key(&exit, |&(exit, _)| exit).ok()?;
        Some(self.0[place].1)
    }
}

/// A walk through a room.
struct Walk {
    /// The cell that it begins in.
    cell: usize,
    metres: f32,
}

impl Graph<'_> {
    /// The walk from just beyond `entry` to the end of a leg, if there is one.
    fn walk_from(
        &self,
        entry: ExitId,
        key: WayKey,
        way: &LocalWay,
        regard: Regard,
    ) -> Option<Walk> {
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
            metres.is_finite().then_some(Walk { cell, metres })
        };
        // The cells nearest to the middle of the line come first.
        match entry.opening(self.scenario()).kind {
            OpeningKind::Gap | OpeningKind::Door(_) => {
                let steps = &class.way(self.bundle, entry).threshold.steps;
                steps.iter().find_map(|step| walk(step.to))
            }
            OpeningKind::Stairs { .. } | OpeningKind::Lift { .. } => {
                let steps = &class.way(self.bundle, entry.reversed()).threshold.steps;
                steps.iter().find_map(|step| walk(step.from))
            }
        }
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
        let mut search = Search::new(*self, destination, regard, Quest::Known);
        search.start_at_goal();
        let mut tree = search.run();
        if regard == Regard::Closures {
            self.add_capacities(destination, &mut tree);
        }
        tree
    }

    /// The same for someone who knows only some facts.
    pub(super) fn search_by(
        &self,
        facts: &Facts,
        quest: Quest,
        destination: DestinationId,
        regard: Regard,
    ) -> SmallTree {
        let mut search = Search::new(*self, destination, regard, quest);
        let ends = self.atlas.part_ends(self.bundle, destination);
        if ends.is_empty() {
            search.start_at_goal();
        }
        for end in ends {
            if let Some(doubt) = quest.doubt_at(facts, end) {
                search.spread_over(end.room, Leg::ToPart(end.part), ToGo::doubted(doubt));
            }
        }
        if quest == Quest::Explore {
            for (exit, guess) in self.frontier(destination, facts) {
                if search.is_passable(exit) {
                    search.offer(exit, guess);
                }
            }
        }
        let Tree { beyond, mut order } = search.run();
        order.sort_unstable();
        let ways = order.iter().filter_map(|&exit| Some((exit, beyond[exit]?)));
        SmallTree(ways.collect())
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
                let walk = self.walk_from(entry, key, way, Regard::Closures)?;
                let time = walk.metres / USUAL_SPEED + rest.free_time(USUAL_SPEED);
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
    quest: Quest,
    beyond: Table<ExitId, Option<ToGo>>,
    /// By the bits of their costs, which stand in the order of the costs.
    pending: BinaryHeap<Reverse<(u32, ExitId)>>,
}

impl<'a> Search<'a> {
    fn new(graph: Graph<'a>, destination: DestinationId, regard: Regard, quest: Quest) -> Self {
        Search {
            graph,
            destination,
            regard,
            quest,
            beyond: ExitId::all(graph.scenario()).map(|_| None).collect(),
            pending: BinaryHeap::new(),
        }
    }

    fn start_at_goal(&mut self) {
        for (room, _) in self.graph.atlas.ends(self.graph.bundle, self.destination) {
            self.spread_over(*room, Leg::ToGoal, ToGo::ARRIVED);
        }
    }

    fn run(mut self) -> Tree {
        let scenario = self.graph.scenario();
        let mut order = Vec::new();
        while let Some(Reverse((bits, exit))) = self.pending.pop() {
            let Some(rest) = self.beyond[exit].filter(|rest| rest.cost().to_bits() == bits) else {
                continue;
            };
            order.push(exit);
            if exit.is_lift(scenario) && !exit.leaves_first_room() {
                self.spread_over_lift(exit, rest);
            } else {
                self.spread_over(exit.room_before(scenario), Leg::Through(exit), rest);
            }
        }
        Tree {
            beyond: self.beyond,
            order,
        }
    }

    fn offer(&mut self, exit: ExitId, rest: ToGo) {
        let cost = rest.cost();
        if cost.is_finite() && self.beyond[exit].is_none_or(|known| cost < known.cost()) {
            self.beyond[exit] = Some(rest);
            self.pending.push(Reverse((cost.to_bits(), exit)));
        }
    }

    fn is_passable(&self, exit: ExitId) -> bool {
        let class = self.graph.atlas.class_of(self.destination);
        self.graph.admits(class, exit, self.regard)
    }

    /// An explorer's ways keep to the rooms that they have explored, up to their last exit.
    fn admits(&self, exit: ExitId) -> bool {
        let is_explored = || {
            let room = exit.room_before(self.graph.scenario());
            self.graph.knows(Fact::Explored(room))
        };
        (self.quest == Quest::Known || is_explored()) && self.is_passable(exit)
    }

    /// `rest` as it counts for those who come to a leg by `entry`. None if that is the last exit of
    /// a way out that they do not know.
    fn entered_by(&self, entry: ExitId, leg: Leg, rest: ToGo) -> Option<ToGo> {
        match (self.graph.facts, leg, self.quest) {
            (Some(facts), Leg::ToPart(_), Quest::Known) => Some(ToGo {
                doubt: rest.doubt.max(facts.doubt_of(Mark::Entry(entry))?),
                ..rest
            }),
            _ => Some(rest),
        }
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
            if Some(exit) != leg.exit()
                && could_gain
                && self.admits(entry)
                && let Some(rest) = self.entered_by(entry, leg, rest)
                && let Some(walk) = graph.walk_from(entry, key, way, self.regard)
            {
                let through = way.threshold.through;
                let whole = graph.after_walk(room, through, walk.metres, rest, self.regard);
                let whole = graph.through_smoke(key, way, walk.cell, whole, self.regard);
                self.offer(entry, whole);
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
