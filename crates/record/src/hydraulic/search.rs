//! The quickest way from each pass to a wish's goals, where some components cost a toll.

use super::network::{ComponentId, Leads, Network, PassId, Spot};
use super::parties::{Leg, Party, Wish};
use super::travel::Surface;
use super::walks::Walks;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use throng_bundle::{Going, Table};

/// In seconds.
pub(super) type Tolls = Table<ComponentId, f64>;

/// The result of a search from the goals back.
pub(super) struct Tree<'a> {
    network: &'a Network<'a>,
    wish: &'a Wish,
    /// The seconds and tolls from just before each pass, or infinity.
    costs: Table<PassId, f64>,
    /// None where the goal is reached.
    next: Table<PassId, Option<Leg>>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(
        network: &'a Network<'a>,
        walks: &mut Walks,
        wish: &'a Wish,
        tolls: &Tolls,
    ) -> Tree<'a> {
        let route = network.bundle.scenario.goals[wish.goals[0]].routes[wish.agent];
        let toll_of = |pass: PassId| match network.admits(pass, wish.agent, route) {
            true => network.passes[pass].component.map_or(0.0, |id| tolls[id]),
            false => f64::INFINITY,
        };
        let tolls: Table<PassId, f64> = network.passes.keys().map(toll_of).collect();
        let mut tree = Tree {
            network,
            wish,
            costs: vec![f64::INFINITY; network.passes.len()].into(),
            next: vec![None; network.passes.len()].into(),
        };
        // The bits of a float that is not negative stand in its order.
        let mut pending = BinaryHeap::new();
        for (id, pass) in network.passes.iter_enumerated() {
            let is_last = match pass.leads {
                Leads::Into(goal) => wish.goals.contains(&goal),
                Leads::Through(_, beyond) => tree.is_in_goal(beyond),
            };
            if is_last && tolls[id].is_finite() {
                tree.costs[id] = tolls[id];
                pending.push(Reverse((tolls[id].to_bits(), id)));
            }
        }
        while let Some(Reverse((bits, exit))) = pending.pop() {
            if bits != tree.costs[exit].to_bits() {
                continue;
            }
            for &entry in &network.ways_in[network.passes[exit].room] {
                if let Some(cost) = tree.improve(walks, entry, exit, tolls[entry]) {
                    pending.push(Reverse((cost.to_bits(), entry)));
                }
            }
        }
        tree
    }

    fn is_in_goal(&self, spot: Spot) -> bool {
        let goals = &self.network.bundle.scenario.goals;
        let map = self.network.map_of(spot.room);
        let mut own = self.wish.goals.iter().map(|&goal| &goals[goal]);
        own.any(|goal| goal.map == map && goal.area.contains(spot.inside))
    }

    /// No way from a place through a pass costs less.
    fn least_cost(&self, from: Spot, exit: PassId) -> f64 {
        let metres = from
            .point
            .distance(self.network.passes[exit].spot_for(from.point).point);
        let is_on_flight = self
            .network
            .bundle
            .scenario
            .flight(self.network.map_of(from.room));
        let seconds = f64::from(metres) / Going::LEVEL.free_speed;
        // A belt may be quicker than any walk.
        self.costs[exit] + is_on_flight.map_or(seconds, |_| 0.0)
    }

    /// Lets the way from `entry` go on through `exit` if that is better, and then gives its cost.
    fn improve(
        &mut self,
        walks: &mut Walks,
        entry: PassId,
        exit: PassId,
        toll: f64,
    ) -> Option<f64> {
        let passes = &self.network.passes;
        let from = passes[entry].beyond()?;
        let could_gain = toll + self.costs[exit] < self.costs[entry]
            && passes[entry].opening() != passes[exit].opening()
            && toll + self.least_cost(from, exit) < self.costs[entry];
        if !could_gain {
            return None;
        }
        let metres = walks.metres(from, exit);
        let seconds = Surface::of(self.network, Some(entry), exit, metres).seconds(metres, 0.0);
        let cost = toll + seconds + self.costs[exit];
        (cost < self.costs[entry]).then(|| {
            self.costs[entry] = cost;
            self.next[entry] = Some(Leg {
                to: exit,
                metres,
                seconds: seconds as f32,
            });
            cost
        })
    }

    /// It is empty for a party that starts in its goal, and None for one that has no way.
    pub(super) fn way_for(&self, walks: &mut Walks, party: &Party) -> Option<Vec<Leg>> {
        let start = party.start;
        if self.is_in_goal(start) {
            return Some(Vec::new());
        }
        let exits = self.network.ways_out[start.room].iter();
        let mut exits: Vec<(f64, PassId)> = exits
            .filter(|&&exit| self.costs[exit].is_finite())
            .map(|&exit| (self.least_cost(start, exit), exit))
            .collect();
        exits.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut least = f64::INFINITY;
        let mut first = None;
        for (bound, exit) in exits {
            if bound >= least {
                break;
            }
            let metres = walks.metres(start, exit);
            let surface = Surface::of(self.network, None, exit, metres);
            // The crowd of their room does not sway them to the nearer of two doors.
            let cost = surface.seconds(metres, 0.0) + self.costs[exit];
            if cost < least {
                least = cost;
                first = Some(Leg {
                    to: exit,
                    metres,
                    seconds: surface.seconds(metres, party.density) as f32,
                });
            }
        }
        Some(std::iter::successors(Some(first?), |leg| self.next[leg.to]).collect())
    }
}
