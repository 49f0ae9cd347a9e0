//! Counts people through doors and found openings.
//!
//! Someone who is pushed back over a line has not passed it. So a passage can be taken back for as
//! long as its person stays near the line.

use super::account::Account;
use super::layout::{GateKind, Layout};
use super::passages::{Passage, Passages};
use super::tables::DoorFigures;
use indexmap::IndexMap;
use std::collections::HashMap;
use throng_bundle::Scenario;
use throng_layers::Segment;
use throng_runtime::PersonId;

/// Near a line, in metres.
const NEAR: f32 = 1.0;
/// Of the openings that the compiler found, so many are listed: those that cost the most time.
const MOST_FOUND: usize = 100;

/// One line of a gate.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct GateLine {
    pub gate: usize,
    pub line: Segment,
}

#[derive(Clone)]
pub(super) struct Gates {
    passages: Vec<Passages>,
    /// The line that someone has last passed, while they are near it.
    latest: HashMap<PersonId, GateLine>,
}

impl Gates {
    pub(super) fn new(layout: &Layout) -> Gates {
        Gates {
            passages: vec![Passages::default(); layout.gates.len()],
            latest: HashMap::new(),
        }
    }

    pub(super) fn cross(
        &mut self,
        layout: &Layout,
        person: PersonId,
        account: &mut Account,
        crossed: GateLine,
        time: f64,
    ) {
        let before = self.latest.remove(&person).and_then(|line| {
            let place = self.passages[line.gate].latest_of(person)?;
            Some((line, place))
        });
        let mut wait = std::mem::take(&mut account.wait);
        if let Some((line, place)) = before {
            let passages = &mut self.passages[line.gate].0;
            if line == crossed {
                account.wait = wait + passages.remove(place).wait;
                account.is_at_gate = false;
                return;
            }
            // The queue for a door forms at the mouth of the passage that it stands in.
            if is_found(layout, line.gate) && !is_found(layout, crossed.gate) {
                wait += passages[place].wait;
            }
        }
        let passage = Passage { person, time, wait };
        self.passages[crossed.gate].0.push(passage);
        self.latest.insert(person, crossed);
        account.is_at_gate = true;
    }

    /// Makes someone's last passage final if they have moved on.
    #[inline]
    pub(super) fn follow(&mut self, person: PersonId, account: &mut Account) {
        let p = account.position;
        let is_near = |latest: &GateLine| latest.line.nearest(p).distance(p) < NEAR;
        if account.is_at_gate && !self.latest.get(&person).is_some_and(is_near) {
            self.forget(person, account);
        }
    }

    pub(super) fn forget(&mut self, person: PersonId, account: &mut Account) {
        if std::mem::take(&mut account.is_at_gate) {
            self.latest.remove(&person);
        }
    }

    /// The declared doors, and then the found openings that someone passed.
    pub(super) fn doors(
        &self,
        scenario: &Scenario,
        layout: &Layout,
    ) -> IndexMap<String, DoorFigures> {
        let declared = scenario.obstacles.doors.len();
        let is_used = |&gate: &usize| !self.passages[gate].0.is_empty();
        let mut found: Vec<usize> = (declared..layout.gates.len()).filter(is_used).collect();
        if found.len() > MOST_FOUND {
            // Each passage counts for a second, so that a busy opening with no queue stays.
            let cost = |passage: &Passage| 1 + passage.wait as u64;
            found.sort_by_cached_key(|&gate| {
                std::cmp::Reverse(self.passages[gate].0.iter().map(cost).sum::<u64>())
            });
            found.truncate(MOST_FOUND);
            found.sort_unstable();
        }
        let entry = |number: usize| {
            let gate = &layout.gates[number];
            let name = match gate.kind {
                GateKind::Door(door) => &scenario.obstacles.doors[door].name,
                GateKind::Found(opening) => &scenario.network.openings[opening].name,
            };
            let figures = DoorFigures {
                map: layout.places.name(scenario, gate.map).to_owned(),
                found: is_found(layout, number),
                passage: self.passages[number].figures(gate.width),
            };
            (name.clone(), figures)
        };
        (0..declared).chain(found).map(entry).collect()
    }
}

fn is_found(layout: &Layout, gate: usize) -> bool {
    matches!(layout.gates[gate].kind, GateKind::Found(_))
}
