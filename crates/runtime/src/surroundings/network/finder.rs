//! The ways that someone can take from where they stand, each with the time that it would take.

use super::atlas::{Atlas, DestinationId, WayKey};
use super::closures::Closures;
use super::detours::Detours;
use super::exits::{ExitId, Leg};
use super::graph::{Graph, Regard, TOIL, ToGo};
use super::queues::Queues;
use super::search::Tree;
use std::sync::{Arc, OnceLock};
use throng_bundle::{Bundle, RoomId, RouteId, Table};
use throng_layers::{Field, Vec2};

/// The searches for one destination. Each is made when first asked for.
#[derive(Default)]
struct Trees {
    as_baked: OnceLock<Tree>,
    round_hazards: OnceLock<Tree>,
    open: OnceLock<Tree>,
    /// The ways of `open`, with their queues.
    open_with_queues: OnceLock<Tree>,
    round_queues: OnceLock<Tree>,
}

/// It is scratch: all in it follows from the bundle, the closures and the last census.
pub(crate) struct Finder {
    pub(super) atlas: Arc<Atlas>,
    detours: Detours,
    trees: Table<DestinationId, Trees>,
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
    /// The exit that the way goes on by.
    pub next: Option<ExitId>,
    /// From the exit on it is not the shortest way, but one round a queue.
    pub goes_round: bool,
}

impl Way {
    /// What people compare ways by, in seconds.
    #[inline]
    pub(super) fn cost(&self) -> f32 {
        self.time + TOIL * self.free_time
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

/// Whether and how soon a goal can be reached.
#[derive(Clone, Copy)]
pub(crate) enum Reach {
    Open {
        metres: f32,
        seconds: f32,
    },
    /// Only once something has opened.
    BehindDoors {
        metres: f32,
    },
    /// Hazards leave no way.
    Cut,
}

impl Finder {
    pub(super) fn new(bundle: &Bundle, closures: &Closures) -> Finder {
        let atlas = bundle.derived.get_or_make(|| Atlas::new(bundle));
        let mut finder = Finder {
            trees: atlas
                .destinations
                .iter()
                .map(|_| Trees::default())
                .collect(),
            detours: Detours::default(),
            atlas,
        };
        finder.take_in(bundle, closures);
        finder
    }

    /// To be called when the closures have changed.
    pub(super) fn take_in(&mut self, bundle: &Bundle, closures: &Closures) {
        self.detours.update(bundle, &self.atlas, closures);
        for trees in &mut self.trees {
            trees.round_hazards.take();
            trees.open.take();
        }
        self.forget_queues();
    }

    /// To be called after a census.
    pub(super) fn forget_queues(&mut self) {
        for trees in &mut self.trees {
            trees.open_with_queues.take();
            trees.round_queues.take();
        }
    }

    pub(super) fn view<'a>(
        &'a self,
        bundle: &'a Bundle,
        closures: &'a Closures,
        queues: &'a Queues,
    ) -> View<'a> {
        View {
            graph: Graph {
                bundle,
                atlas: &self.atlas,
                closures,
                detours: &self.detours,
                queues,
            },
            trees: &self.trees,
        }
    }
}

/// The network as it stands, with its searches.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub graph: Graph<'a>,
    trees: &'a Table<DestinationId, Trees>,
}

impl<'a> View<'a> {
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
        let tree = self.tree(from.destination, regard);
        let exits = graph.atlas.exits[from.room].iter();
        let legs = exits.filter_map(|&exit| Some((Leg::Through(exit), tree.beyond[exit]?)));
        legs.chain([(Leg::ToGoal, ToGo::ARRIVED)])
            .filter_map(move |(leg, rest)| {
                let key = from.key(leg);
                let way = graph.atlas.way(graph.bundle, key)?;
                let walk = graph.walk(key, way, from.cell, regard);
                let whole = graph.after_walk(from.room, way.threshold.through, walk, rest, regard);
                let free_time = whole.free_time(from.speed);
                walk.is_finite().then_some(Way {
                    leg,
                    walk,
                    beyond: rest.metres,
                    walk_time: free_time - rest.free_time(from.speed),
                    free_time,
                    time: free_time,
                    wait: 0.0,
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

    /// Whether a way leads through a few rooms and then into the one that it began in.
    pub(super) fn comes_back(&self, from: Standpoint, way: &Way) -> bool {
        const FEW: usize = 10;
        let regard = if way.goes_round {
            Regard::Queues
        } else {
            Regard::Closures
        };
        let tree = self.tree(from.destination, regard);
        std::iter::successors(way.next, |&exit| tree.beyond[exit]?.next)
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

    /// The local field of a leg.
    pub(super) fn field(
        &self,
        from: Standpoint,
        leg: Leg,
        regard: Regard,
    ) -> Option<&'a Arc<Field>> {
        let Graph { bundle, atlas, .. } = self.graph;
        let key = from.key(leg);
        let way = atlas.way(bundle, key)?;
        match self.graph.obstructed(from.room, regard) {
            Some(room) => room.field(bundle, atlas, key, way),
            None => Some(atlas.field(bundle, key, way)),
        }
    }

    pub(super) fn reach(&self, from: Standpoint, counts_queues: bool) -> Reach {
        let metres = |way: &Way| way.walk + way.beyond;
        let mut shortest = f32::INFINITY;
        let mut seconds = f32::INFINITY;
        for way in self.ways(from, Regard::Closures) {
            shortest = shortest.min(metres(&way));
            if counts_queues && way.free_time < seconds {
                seconds = seconds.min(self.with_queues(from, way, 0).time);
            }
        }
        if shortest.is_finite() {
            return Reach::Open {
                metres: shortest,
                seconds,
            };
        }
        let through_doors = self.ways(from, Regard::Hazards).map(|way| metres(&way));
        through_doors
            .reduce(f32::min)
            .map_or(Reach::Cut, |metres| Reach::BehindDoors { metres })
    }
}

impl Standpoint {
    #[inline]
    fn key(self, leg: Leg) -> WayKey {
        WayKey {
            destination: self.destination,
            room: self.room,
            leg,
        }
    }
}
