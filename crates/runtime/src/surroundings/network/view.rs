//! The ways that someone can take from where they stand, each with the time that it would take.

use super::atlas::{DestinationId, PartEnd, WayKey};
use super::exits::{ExitId, Leg};
use super::facts::Fact;
use super::graph::{Graph, Regard, TOIL, ToGo};
use super::hopes::Quest;
use super::knowledge::FactsId;
use super::outlooks::{Outlooks, Viewpoint};
use super::search::{SmallTree, Tree};
use std::sync::OnceLock;
use throng_bundle::{RoomId, RouteId, Table};
use throng_layers::Vec2;

/// So many exits of a way are looked at for queues that someone has seen, or for a loop.
const FEW: usize = 10;

/// The searches for one destination. Each is made when first asked for.
#[derive(Default)]
pub(super) struct Trees {
    as_baked: OnceLock<Tree>,
    round_hazards: OnceLock<Tree>,
    open: OnceLock<Tree>,
    /// The ways of `open`, with their queues.
    open_with_queues: OnceLock<Tree>,
    round_queues: OnceLock<Tree>,
}

impl Trees {
    pub(super) fn forget_obstacles(&mut self) {
        self.round_hazards.take();
        self.open.take();
        self.forget_queues();
    }

    pub(super) fn forget_queues(&mut self) {
        self.open_with_queues.take();
        self.round_queues.take();
    }
}

/// The result of a search, for those who know all or for some who do not.
#[derive(Clone, Copy)]
enum Found<'a> {
    Whole(&'a Tree),
    Small(&'a SmallTree),
}

impl Found<'_> {
    #[inline]
    fn beyond(self, exit: ExitId) -> Option<ToGo> {
        match self {
            Found::Whole(tree) => tree.beyond[exit],
            Found::Small(tree) => tree.beyond(exit),
        }
    }
}

/// Where someone stands on their way.
#[derive(Clone, Copy)]
pub(super) struct Standpoint {
    pub destination: DestinationId,
    pub room: RoomId,
    pub cell: usize,
    /// On the level, in metres per second.
    pub speed: f32,
}

/// One way out of a room, or to a goal in it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Way {
    pub leg: Leg,
    /// The metres to the end of the leg, and from there on.
    pub walk: f32,
    pub beyond: f32,
    /// In seconds: the walk, and the whole way with nobody in it.
    pub walk_time: f32,
    pub free_time: f32,
    /// The seconds that the whole way is expected to take.
    pub time: f32,
    /// Of those, the seconds in the queue at the end of the leg.
    pub wait: f32,
    /// See [`ToGo`].
    pub aversion: f32,
    pub doubt: f32,
    /// The exit that the way goes on by.
    pub next: Option<ExitId>,
    /// From the exit on it is not the shortest way, but one round a queue.
    pub goes_round: bool,
}

impl Way {
    /// What people compare ways by, in seconds.
    #[inline]
    pub(super) fn cost(&self) -> f32 {
        self.time + TOIL * self.free_time + self.aversion + self.doubt
    }

    /// The seconds that it counts for with nobody in it.
    #[inline]
    pub(super) fn free_cost(&self) -> f32 {
        self.free_time + self.aversion + self.doubt
    }
}

/// Those who make for one goal through one exit.
#[derive(Clone, Copy, Default)]
pub(super) struct Flow {
    /// They have not chosen it yet, but their ways lead through it.
    pub coming: u32,
    /// They have chosen it, and have no plan for the next room.
    pub undecided: u32,
}

/// The network as it stands, with its searches.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub graph: Graph<'a>,
    pub trees: &'a Table<DestinationId, Trees>,
    pub outlooks: &'a Outlooks,
    /// None for someone who knows all.
    pub viewpoint: Option<Viewpoint<'a>>,
    pub quest: Quest,
}

impl<'a> View<'a> {
    /// The view of someone who knows only these facts, if any are given.
    #[inline]
    pub(super) fn known_by(self, facts: Option<FactsId>) -> View<'a> {
        let Some(viewpoint) = facts.map(|facts| self.outlooks.get(facts)) else {
            return self;
        };
        let graph = Graph {
            closures: &viewpoint.belief.closures,
            detours: &viewpoint.layout.detours,
            facts: Some(&viewpoint.belief.facts),
            ..self.graph
        };
        View {
            graph,
            viewpoint: Some(viewpoint),
            ..self
        }
    }

    /// The same person's view when they look for an exit. None unless they may have to.
    pub(super) fn exploring(self, destination: DestinationId) -> Option<View<'a>> {
        let graph = Graph {
            facts: Some(self.viewpoint?.facts),
            ..self.graph
        };
        (!self.part_ends(destination).is_empty()).then_some(View {
            graph,
            quest: Quest::Explore,
            ..self
        })
    }

    /// The parts of a goal, if this person tells them apart.
    #[inline]
    pub(super) fn part_ends(&self, destination: DestinationId) -> &'a [PartEnd] {
        match self.viewpoint {
            Some(_) => self.graph.atlas.part_ends(self.graph.bundle, destination),
            None => &[],
        }
    }

    /// None if the point lies in no room.
    #[inline]
    pub(super) fn standpoint(&self, route: RouteId, p: Vec2, speed: f32) -> Option<Standpoint> {
        let bundle = self.graph.bundle;
        let map = bundle.scenario.routes[route].map;
        let terrain = &bundle.terrains[map];
        let own = terrain.grid.index_at(p);
        // No wall can lie between a point and the centre of its cell if that is a cell from walls.
        let is_plain = terrain.clearance_of(own) > terrain.grid.cell();
        let (cell, room) = match bundle.room_of(map, own).filter(|_| is_plain) {
            Some(room) => (own, room),
            None => {
                let cell = bundle.fields[route].index_for(terrain, p);
                (cell, bundle.room_of(map, cell)?)
            }
        };
        Some(Standpoint {
            destination: self.graph.atlas.destination_of[route],
            room,
            cell,
            speed: speed.max(0.05),
        })
    }

    #[inline]
    fn tree(&self, destination: DestinationId, regard: Regard) -> &'a Tree {
        let trees = &self.trees[destination];
        let slot = match regard {
            Regard::AsBaked => &trees.as_baked,
            Regard::Hazards => &trees.round_hazards,
            Regard::Closures => &trees.open,
            Regard::Queues => &trees.round_queues,
        };
        slot.get_or_init(|| self.graph.search(destination, regard))
    }

    #[inline]
    fn found(&self, destination: DestinationId, regard: Regard) -> Found<'a> {
        let Some((viewpoint, facts)) = self.viewpoint.zip(self.graph.facts) else {
            return Found::Whole(self.tree(destination, regard));
        };
        let searches = match self.quest {
            Quest::Known => &viewpoint.belief.searches,
            Quest::Explore => viewpoint.exploring,
        };
        let slot = searches.slot(self.graph.atlas, destination, regard);
        Found::Small(
            slot.get_or_init(|| self.graph.search_by(facts, self.quest, destination, regard)),
        )
    }

    /// The rest of the way beyond an exit, if there is one.
    pub(super) fn beyond(
        &self,
        destination: DestinationId,
        exit: ExitId,
        regard: Regard,
    ) -> Option<ToGo> {
        self.found(destination, regard).beyond(exit)
    }

    /// The metres to the end of a leg, or infinity.
    #[inline]
    pub(super) fn walk(&self, from: Standpoint, leg: Leg, regard: Regard) -> f32 {
        let key = from.key(leg);
        let way = self.graph.atlas.way(self.graph.bundle, key);
        way.map_or(f32::INFINITY, |way| {
            self.graph.walk(key, way, from.cell, regard)
        })
    }

    /// The ways that lead to the goal, with no notice taken of queues.
    #[inline]
    pub(super) fn ways(
        &self,
        from: Standpoint,
        regard: Regard,
    ) -> impl Iterator<Item = Way> + use<'a> {
        let graph = self.graph;
        let quest = self.quest;
        let found = self.found(from.destination, regard);
        let exits = graph.atlas.exits[from.room].iter();
        let legs = exits.filter_map(move |&exit| Some((Leg::Through(exit), found.beyond(exit)?)));
        let ends = self.part_ends(from.destination);
        let to_goal = ends.is_empty().then_some((Leg::ToGoal, ToGo::ARRIVED));
        let here = ends.iter().filter(move |end| end.room == from.room);
        let to_parts = here.filter_map(move |end| {
            let doubt = quest.doubt_at(graph.facts?, end)?;
            Some((Leg::ToPart(end.part), ToGo::doubted(doubt)))
        });
        let legs = legs.chain(to_goal).chain(to_parts);
        legs.filter_map(move |(leg, rest)| {
            let key = from.key(leg);
            let way = graph.atlas.way(graph.bundle, key)?;
            let walk = graph.walk(key, way, from.cell, regard);
            let whole = graph.after_walk(from.room, way.threshold.through, walk, rest, regard);
            let whole = graph.through_smoke(key, way, from.cell, whole, regard);
            let free_time = whole.free_time(from.speed);
            walk.is_finite().then_some(Way {
                leg,
                walk,
                beyond: rest.metres,
                walk_time: free_time - rest.free_time(from.speed),
                free_time,
                time: free_time,
                wait: 0.0,
                aversion: whole.aversion,
                doubt: whole.doubt,
                goes_round: false,
                next: rest.next,
            })
        })
    }

    /// An open way with its queues. `own` is the weight with which the walker is in its queue.
    ///
    /// It takes the walk, or longer if those ahead need longer to pass its exit or to clear the
    /// queues further on. From the exit they may go on by the shortest way or round those queues.
    #[inline]
    pub(super) fn with_queues(&self, from: Standpoint, way: Way, own: u32) -> Way {
        let graph = &self.graph;
        let destination = from.destination;
        let ahead = graph.queue(destination, way.leg).ahead_of(way.walk);
        let ahead = (ahead - 0.5 * own as f32).max(0.0);
        let at_exit = way
            .walk_time
            .max(graph.time_to_serve(destination, way.leg, ahead));
        let wait = at_exit - way.walk_time;
        if let Some(viewpoint) = self.viewpoint {
            return self.with_seen_queues(viewpoint, from, way, wait);
        }
        let Leg::Through(exit) = way.leg else {
            return Way {
                time: at_exit,
                wait,
                ..way
            };
        };
        let open = self.tree(destination, Regard::Closures);
        let slot = &self.trees[destination].open_with_queues;
        let Some(shortest) = slot
            .get_or_init(|| graph.with_queues(destination, open))
            .beyond[exit]
        else {
            return way;
        };
        let passed_on = graph.queue(destination, way.leg).passed_on();
        let going_on = |rest: ToGo| {
            let free = rest.free_time(from.speed);
            // Those who pass this exit count by who is ahead, and not in the loads further on.
            let others_until = rest.queued_until - passed_on * rest.per_person;
            let behind_the_others = free.max(others_until) + ahead / shortest.capacity;
            Way {
                time: (at_exit + free).max(behind_the_others),
                wait,
                next: rest.next,
                free_time: way.walk_time + free,
                aversion: (way.aversion - shortest.aversion).max(0.0) + rest.aversion,
                goes_round: rest.effort > shortest.effort + 0.1,
                ..way
            }
        };
        let direct = going_on(shortest);
        let is_held_further_on = shortest.queued_until > shortest.free_time(from.speed)
            && direct.time > way.free_time + wait + 1.0;
        if !is_held_further_on {
            return direct;
        }
        let round = self.tree(destination, Regard::Queues).beyond[exit].map(going_on);
        round
            .filter(|round| round.cost() < direct.cost() || self.comes_back(from, &direct))
            .unwrap_or(direct)
    }

    /// The same with the queues only at the openings that someone has seen. `wait` is that at the
    /// end of the leg.
    fn with_seen_queues(&self, viewpoint: Viewpoint, from: Standpoint, way: Way, wait: f32) -> Way {
        let destination = from.destination;
        let is_seen = |exit: ExitId| viewpoint.facts.holds(Fact::Saw(exit.opening_id()));
        let wait = if way.leg.exit().is_none_or(is_seen) {
            wait
        } else {
            0.0
        };
        let found = self.found(destination, Regard::Closures);
        let later = std::iter::successors(way.next, |&exit| found.beyond(exit)?.next);
        let behind_the_last = |exit: ExitId| {
            let leg = Leg::Through(exit);
            let waiting = self.graph.queue(destination, leg).counted as f32;
            let until = self.graph.time_to_serve(destination, leg, waiting);
            Some(until + found.beyond(exit)?.free_time(from.speed))
        };
        let times = later
            .take(FEW)
            .filter(|&exit| is_seen(exit))
            .filter_map(behind_the_last);
        Way {
            time: times.fold(way.free_time + wait, f32::max),
            wait,
            ..way
        }
    }

    /// Whether a way leads through a few rooms and then into the one that it began in.
    pub(super) fn comes_back(&self, from: Standpoint, way: &Way) -> bool {
        let regard = if way.goes_round {
            Regard::Queues
        } else {
            Regard::Closures
        };
        let found = self.found(from.destination, regard);
        std::iter::successors(way.next, |&exit| found.beyond(exit)?.next)
            .take(FEW)
            .any(|exit| exit.room_after(self.graph.scenario()) == from.room)
    }

    /// Carries `flows` down the open ways to a goal. Each exit gets all who come to it from
    /// those before it, and those at the goal are given back.
    pub(super) fn carry_down(
        &self,
        destination: DestinationId,
        flows: &mut Table<ExitId, Flow>,
    ) -> u32 {
        let tree = self.tree(destination, Regard::Closures);
        let mut at_goal = 0;
        for &exit in tree.order.iter().rev() {
            let onward = flows[exit].coming + flows[exit].undecided;
            match tree.beyond[exit].and_then(|rest| rest.next) {
                Some(next) => flows[next].coming += onward,
                None => at_goal += onward,
            }
        }
        at_goal
    }
}

impl Standpoint {
    #[inline]
    pub(super) fn key(self, leg: Leg) -> WayKey {
        WayKey {
            destination: self.destination,
            room: self.room,
            leg,
        }
    }
}
