//! What one arrival is given, where the people of a spawn differ.

use crate::random::{Purpose, Stream, mix};
use crate::schedule::Arrival;
use throng_bundle::{AgentTypeId, MapId, Pick, RoutineId, Share, Spawn};

#[derive(Clone, Copy)]
pub(super) struct Role {
    /// For a group, the type of its widest member.
    pub agent: AgentTypeId,
    pub map: MapId,
    pub plan: Option<RoutineId>,
    /// What its row of the spawn's file says, if anything.
    pub speed: Option<f64>,
    pub delay: Option<f64>,
}

impl Role {
    /// That of everyone in a spawn without variety.
    pub(super) fn usual(spawn: &Spawn) -> Role {
        Role {
            agent: spawn.agent,
            map: spawn.map,
            plan: spawn.plan,
            speed: None,
            delay: None,
        }
    }

    pub(super) fn of(spawn: &Spawn, arrival: Arrival) -> Role {
        let variety = &spawn.variety;
        let own = |numbers: &[f64]| numbers.get(arrival.number as usize).copied();
        Role {
            agent: pick(&variety.agents, arrival, Purpose::AgentType).unwrap_or(spawn.agent),
            map: pick(&variety.maps, arrival, Purpose::Map).unwrap_or(spawn.map),
            plan: pick(&variety.plans, arrival, Purpose::Plan).unwrap_or(spawn.plan),
            speed: own(&variety.speeds).filter(|&speed| speed > 0.0),
            delay: own(&variety.delays),
        }
    }
}

fn pick<T: Copy>(pick: &Option<Pick<T>>, arrival: Arrival, purpose: Purpose) -> Option<T> {
    match pick.as_ref()? {
        Pick::Listed(options) => options
            .get(arrival.number as usize)
            .or(options.first())
            .copied(),
        Pick::Shares(shares) => {
            let total = shares
                .iter()
                .fold(0u32, |sum, share| sum.saturating_add(share.quota));
            if arrival.number >= total {
                let lot = Stream::new(arrival.key_of(0), purpose).unit();
                return option_at(shares, lot, |share| share.chance);
            }
            let rank = shuffled(
                arrival.number,
                total,
                Stream::new(arrival.source_key, purpose),
            );
            option_at(shares, rank.into(), |share| share.quota.into())
        }
    }
}

/// The option at a point of the line on which they lie end to end.
fn option_at<T: Copy>(
    shares: &[Share<T>],
    mut point: f64,
    length: fn(&Share<T>) -> f64,
) -> Option<T> {
    let found = shares.iter().find(|share| {
        point -= length(share);
        point < 0.0
    });
    found.or(shares.last()).map(|share| share.option)
}

/// The place of `number` in a random order of `0..count`, which needs no memory: a Feistel network
/// is applied until its result lies in range (Black and Rogaway 2002).
fn shuffled(number: u32, count: u32, mut random: Stream) -> u32 {
    const ROUNDS: u64 = 6;
    let key = random.bits();
    let half = (count.ilog2() / 2 + 1).max(3);
    let mask = (1 << half) - 1;
    let mut place = u64::from(number);
    loop {
        for round in 0..ROUNDS {
            let low = place & mask;
            place = low << half | (place >> half) ^ (mix(key, round << 32 | low) & mask);
        }
        if place < u64::from(count) {
            return place as u32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffle_gives_each_place_once() {
        for count in [1, 2, 63, 64, 65, 1000] {
            let random = Stream::new(count.into(), Purpose::Plan);
            let mut places: Vec<u32> = (0..count)
                .map(|number| shuffled(number, count, random))
                .collect();
            assert!(count < 3 || !places.is_sorted());
            places.sort();
            assert!(places.into_iter().eq(0..count));
        }
    }
}
