//! A few of those in each room who know their way out, for others to see and to follow.

use super::atlas::Atlas;
use super::exits::Leg;
use super::hopes::Quest;
use super::state::Wayfinding;
use crate::clock::Clock;
use crate::column::Row;
use crate::people::People;
use crate::random::mix;
use throng_bundle::{Bundle, RoomId, Table};
use throng_layers::Vec2;

/// So many stand for all who take one leg. They are drawn anew at each census.
const WITNESSES: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Walker {
    pub row: Row,
    pub position: Vec2,
}

/// Some who take one leg. It leads through an exit or to a part.
pub(super) struct Lead {
    pub leg: Leg,
    pub walkers: [Option<Walker>; WITNESSES],
    /// The lot by which each of those was drawn. The lowest wins.
    lots: [u64; WITNESSES],
}

#[derive(Default)]
pub(super) struct Leads(Table<RoomId, Vec<Lead>>);

impl Leads {
    pub(super) fn in_room(&self, room: RoomId) -> &[Lead] {
        self.0.get(room).map_or(&[], Vec::as_slice)
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    pub(super) fn draw(
        &mut self,
        bundle: &Bundle,
        clock: Clock,
        atlas: &Atlas,
        state: &Wayfinding,
        people: &People,
    ) {
        let scenario = &bundle.scenario;
        self.0.resize_with(scenario.network.rooms.len(), Vec::new);
        for (row, journey) in state.journeys.iter().flat_map(|all| all.iter_enumerated()) {
            let person = people.get(row);
            let position = person.body.position;
            let is_sure = journey.quest == Quest::Known && !journey.is_cut_off;
            let route = person.route_walked(scenario);
            let route = route.filter(|_| is_sure && route == state.steering[row].route);
            let (Some(route), Some(room), Some(leg)) = (route, journey.room, journey.leg) else {
                continue;
            };
            let is_leaving = !atlas
                .part_ends(bundle, atlas.destination_of[route])
                .is_empty();
            let leg = match leg {
                _ if !is_leaving => None,
                Leg::ToGoal => atlas
                    .part_near(scenario.routes[route].goal, position)
                    .map(Leg::ToPart),
                _ => Some(leg),
            };
            if let Some(leg) = leg {
                let lot = mix(person.identity.sway_key.into(), clock.steps.into());
                self.add(room, leg, lot, Walker { row, position });
            }
        }
    }

    fn add(&mut self, room: RoomId, leg: Leg, lot: u64, walker: Walker) {
        let leads = &mut self.0[room];
        let place = leads
            .iter()
            .position(|lead| lead.leg == leg)
            .unwrap_or_else(|| {
                leads.push(Lead {
                    leg,
                    walkers: [None; WITNESSES],
                    lots: [u64::MAX; WITNESSES],
                });
                leads.len() - 1
            });
        let lead = &mut leads[place];
        let slot = lot as usize % WITNESSES;
        if lot <= lead.lots[slot] {
            lead.lots[slot] = lot;
            lead.walkers[slot] = Some(walker);
        }
    }
}
