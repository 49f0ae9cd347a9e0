//! The queue at each component, as if it alone held people up.
//!
//! A queue that lasts begins with one person. From their coming on the component passes its
//! calculated flow, until the last of the queue is through and walks on to the exit.

use super::closures::Standing;
use super::figures::{LastWalker, Queue, Stretch, rounded};
use super::network::{ComponentId, Network};
use super::parties::{Party, free_time};
use super::travel::{self, Stream};
use throng_bundle::Table;

/// Fewer people than this, who pass in less than so many seconds, are no queue.
const FEW: u32 = 5;
const BRIEF: f64 = 5.0;

/// What one component has to pass.
#[derive(Default)]
pub(super) struct Use {
    pub people: u32,
    /// Of its queues, the one whose people are out last.
    pub queue: Option<Queue>,
}

/// A party's way as far as one component.
#[derive(Clone, Copy)]
struct Visit<'a> {
    party: &'a Party,
    legs: usize,
    seconds: f64,
}

/// One batch of a party at a component.
#[derive(Clone, Copy)]
struct Arrival<'a> {
    visit: &'a Visit<'a>,
    set_out: f64,
    people: u32,
}

/// Those who pass one after another without a pause.
#[derive(Clone, Copy)]
struct Spell<'a> {
    first: Arrival<'a>,
    last: Arrival<'a>,
    people: u32,
    ends: f64,
}

impl Arrival<'_> {
    fn time(&self) -> f64 {
        self.set_out + self.visit.seconds
    }
}

pub(super) fn uses(network: &Network, parties: &[Party]) -> Table<ComponentId, Use> {
    let mut visits: Table<ComponentId, Vec<Visit>> =
        vec![Vec::new(); network.components.len()].into();
    for party in parties {
        let mut seconds = 0.0;
        for (leg, legs) in party.way.iter().zip(1..) {
            seconds += f64::from(leg.seconds);
            if let Some(component) = network.passes[leg.to].component {
                visits[component].push(Visit {
                    party,
                    legs,
                    seconds,
                });
            }
        }
    }
    let use_of = |(id, visits): (ComponentId, &Vec<Visit>)| Use {
        people: visits.iter().map(|visit| visit.party.people).sum(),
        queue: last_queue(network, id, visits),
    };
    visits.iter_enumerated().map(use_of).collect()
}

fn last_queue(network: &Network, component: ComponentId, visits: &[Visit]) -> Option<Queue> {
    let flow = network.components[component].flow();
    let opens = match network.standings[component] {
        Standing::OpenFrom(time) => time,
        _ => 0.0,
    };
    let mut spells = spells(visits, flow, opens);
    spells.retain(|spell| {
        let is_long = spell.people > 1 && f64::from(spell.people) / flow >= BRIEF;
        spell.people >= FEW || is_long || spell.first.time() < opens
    });
    // The last of a long queue walks on more slowly, and so may be later than those of the last one.
    let longest = spells.iter().max_by_key(|spell| spell.people);
    let queues = [longest?, spells.last()?].map(|spell| spell.written_out(network, flow, opens));
    queues.into_iter().max_by(|a, b| a.time.total_cmp(&b.time))
}

fn spells<'a>(visits: &'a [Visit<'a>], flow: f64, opens: f64) -> Vec<Spell<'a>> {
    let arrivals = visits.iter().flat_map(|visit| {
        visit.party.batches.iter().map(move |batch| Arrival {
            visit,
            set_out: batch.set_out,
            people: batch.people,
        })
    });
    let mut arrivals: Vec<Arrival> = arrivals.collect();
    arrivals.sort_by(|a, b| a.time().total_cmp(&b.time()));
    let mut spells: Vec<Spell> = Vec::new();
    for arrival in arrivals {
        let passage_time = f64::from(arrival.people) / flow;
        match spells
            .last_mut()
            .filter(|spell| arrival.time() <= spell.ends)
        {
            Some(spell) => {
                spell.last = arrival;
                spell.people += arrival.people;
                spell.ends += passage_time;
            }
            None => spells.push(Spell {
                first: arrival,
                last: arrival,
                people: arrival.people,
                ends: arrival.time().max(opens) + passage_time,
            }),
        }
    }
    spells
}

impl Spell<'_> {
    fn written_out(&self, network: &Network, flow: f64, opens: f64) -> Queue {
        let Spell {
            first,
            last,
            people,
            ..
        } = *self;
        let pre_movement = rounded(first.set_out);
        let approach = travel::approach(network, first.visit.party, first.visit.legs);
        let arrives = pre_movement + Stretch::time_of(&approach);
        let shut = rounded((opens - arrives).max(0.0));
        let passage_time = rounded(f64::from(people) / flow);
        let stream = Stream { people, flow };
        let onward = travel::onward(network, last.visit.party, last.visit.legs, stream);
        Queue {
            time: rounded(arrives + shut + passage_time + Stretch::time_of(&onward)),
            pre_movement,
            approach,
            shut,
            people,
            passage_time,
            onward,
        }
    }
}

/// None if there is nobody.
pub(super) fn last_walker(network: &Network, parties: &[Party]) -> Option<LastWalker> {
    let out = |party: &Party| party.latest + free_time(&party.way);
    let party = parties.iter().max_by(|a, b| out(a).total_cmp(&out(b)))?;
    let pre_movement = rounded(party.latest);
    let way = travel::approach(network, party, party.way.len());
    Some(LastWalker {
        time: rounded(pre_movement + Stretch::time_of(&way)),
        pre_movement,
        way,
    })
}
