//! Gives each party its way, as an engineer would.
//!
//! All begin on their shortest way. Then people are moved from the components that clear last to
//! ways that clear sooner, those with the least detour first. Components side by side end up with
//! loads about in proportion to their flows, and nobody walks further than a queue is worth.

use super::closures::Standing;
use super::network::{ComponentId, Network};
use super::parties::{Leg, Party, Wish, free_time};
use super::search::{Tolls, Tree};
use super::walks::Walks;
use throng_bundle::Table;

/// In turn, the components that clear within these shares of the last one's time are relieved.
const MARGINS: [f64; 6] = [0.3, 0.1, 0.03, 0.01, 0.003, 0.0001];
/// The most rounds with one margin.
const MOST_ROUNDS: usize = 6;
/// The tolls, in seconds, are far more than any walk. So a way has as few lost components as it
/// can, and after that as few overloaded ones.
const OVERLOADED: f64 = 1e6;
const LOST: f64 = 1e10;

pub(super) struct Sharing<'a> {
    network: &'a Network<'a>,
    wishes: &'a [Wish],
    walks: Walks<'a>,
}

/// When a component would clear, if everyone set out at once.
#[derive(Clone, Copy, Default)]
struct Load {
    /// When its last person is out of the building.
    finish: f64,
    /// Whoever would be out sooner than this passes it before its last queue forms.
    since: f64,
}

/// Another way for a party.
struct Offer {
    party: usize,
    way: Vec<Leg>,
    /// In seconds.
    detour: f64,
}

impl<'a> Sharing<'a> {
    pub(super) fn new(network: &'a Network<'a>, wishes: &'a [Wish]) -> Sharing<'a> {
        Sharing {
            network,
            wishes,
            walks: Walks::new(network),
        }
    }

    /// Takes those who have no way out of `parties`, and gives them.
    pub(super) fn assign(&mut self, parties: &mut Vec<Party>) -> Vec<Party> {
        parties.sort_by_key(|party| party.wish);
        let tolls = self.tolls(|_| false);
        let mut ways = Vec::new();
        for alike in parties.chunk_by(|a, b| a.wish == b.wish) {
            let tree = self.search(alike[0].wish, &tolls);
            ways.extend(
                alike
                    .iter()
                    .map(|party| tree.way_for(&mut self.walks, party)),
            );
        }
        let mut stranded = Vec::new();
        for (party, way) in std::mem::take(parties).into_iter().zip(ways) {
            match way {
                Some(way) => parties.push(Party { way, ..party }),
                None => stranded.push(party),
            }
        }
        for margin in MARGINS {
            for _ in 0..MOST_ROUNDS {
                if !self.relieve(parties, margin) {
                    break;
                }
            }
        }
        stranded
    }

    fn search(&mut self, wish: usize, tolls: &Tolls) -> Tree<'a> {
        Tree::new(self.network, &mut self.walks, &self.wishes[wish], tolls)
    }

    fn tolls(&self, is_overloaded: impl Fn(ComponentId) -> bool) -> Tolls {
        let standings = self.network.standings.iter_enumerated();
        let tolls = standings.map(|(id, &standing)| {
            f64::from(standing == Standing::Lost) * LOST + f64::from(is_overloaded(id)) * OVERLOADED
        });
        tolls.collect()
    }

    fn components_on(&self, way: &[Leg]) -> impl Iterator<Item = ComponentId> {
        let passes = &self.network.passes;
        way.iter().filter_map(|leg| passes[leg.to].component)
    }

    fn passage_time(&self, party: &Party, component: ComponentId) -> f64 {
        f64::from(party.people) / self.network.components[component].flow()
    }

    fn loads(&self, parties: &[Party]) -> Table<ComponentId, Load> {
        let mut loads: Table<_, _> = vec![Load::default(); self.network.components.len()].into();
        let timed = parties.iter().map(|party| (free_time(&party.way), party));
        let mut in_order: Vec<(f64, &Party)> = timed.collect();
        in_order.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (time, party) in in_order {
            for id in self.components_on(&party.way) {
                let load: &mut Load = &mut loads[id];
                if time > load.finish {
                    load.since = time;
                }
                load.finish = load.finish.max(time) + self.passage_time(party, id);
            }
        }
        loads
    }

    /// One round. Says whether anyone was moved.
    fn relieve(&mut self, parties: &mut [Party], margin: f64) -> bool {
        let mut loads = self.loads(parties);
        let last = loads.iter().map(|load| load.finish).fold(0.0, f64::max);
        let tolls = self.tolls(|id| loads[id].finish > last * (1.0 - margin));
        let mut offers = self.offers(parties, &tolls);
        offers.sort_by(|a, b| a.detour.total_cmp(&b.detour));
        let mut has_moved = false;
        for offer in offers {
            let party = &mut parties[offer.party];
            if self.shift_load(party, &offer.way, &mut loads) {
                party.way = offer.way;
                has_moved = true;
            }
        }
        has_moved
    }

    /// The ways with less toll, for those who would take them.
    fn offers(&mut self, parties: &[Party], tolls: &Tolls) -> Vec<Offer> {
        let mut offers = Vec::new();
        let mut tree: Option<(usize, Tree)> = None;
        for (place, party) in parties.iter().enumerate() {
            let toll = self.toll_on(&party.way, tolls);
            if toll == 0.0 || !self.wishes[party.wish].may_be_shared {
                continue;
            }
            tree.take_if(|(wish, _)| *wish != party.wish);
            let (_, tree) =
                tree.get_or_insert_with(|| (party.wish, self.search(party.wish, tolls)));
            let way = tree.way_for(&mut self.walks, party);
            if let Some(way) = way.filter(|way| self.toll_on(way, tolls) < toll) {
                offers.push(Offer {
                    party: place,
                    detour: free_time(&way) - free_time(&party.way),
                    way,
                });
            }
        }
        offers
    }

    fn toll_on(&self, way: &[Leg], tolls: &Tolls) -> f64 {
        self.components_on(way).map(|id| tolls[id]).sum()
    }

    /// Moves a party's load to another way, if all that it joins then clears sooner than the last of
    /// the queues that it leaves does now.
    fn shift_load(&self, party: &Party, way: &[Leg], loads: &mut Table<ComponentId, Load>) -> bool {
        let [old, new] = [&party.way[..], way].map(|way| {
            let mut components: Vec<ComponentId> = self.components_on(way).collect();
            components.sort_unstable();
            components
        });
        let [old_time, new_time] = [&party.way[..], way].map(free_time);
        let is_left =
            |id: &ComponentId| new.binary_search(id).is_err() && old_time >= loads[*id].since;
        let left: Vec<ComponentId> = old.iter().copied().filter(is_left).collect();
        let joined = || {
            new.iter()
                .copied()
                .filter(|id| old.binary_search(id).is_err())
        };
        let with_party =
            |id: ComponentId, load: Load| load.finish.max(new_time) + self.passage_time(party, id);

        let before = left.iter().map(|&id| loads[id].finish).fold(0.0, f64::max);
        let after = joined().map(|id| with_party(id, loads[id]));
        if after.fold(new_time, f64::max) >= before - 1e-6 {
            return false;
        }
        for id in left {
            loads[id].finish -= self.passage_time(party, id);
        }
        for id in joined() {
            loads[id].finish = with_party(id, loads[id]);
        }
        true
    }
}
