//! Where people wait for a car, and at which door of its bank.

use super::operator::{Operator, Redirection};
use crate::lifts::{Car, Phase};
use throng_bundle::LiftId;

/// Those who wait keep this far from the door, in metres, so that others can get out.
const KEEP_CLEAR: f32 = 1.2;
/// The floor that the queue takes for each place, in square metres.
const ROOM_TO_WAIT: f32 = 0.6;

impl Operator<'_> {
    /// Those whom another car of the bank comes for go to its door.
    pub(super) fn send_to_cars(&mut self) {
        let cars = self.state.lifts.cars.iter_enumerated();
        let mut coming: Vec<(LiftId, &Car)> =
            cars.filter(|(_, car)| car.serves().is_some()).collect();
        // Those that are there come first, and then those that come soonest.
        coming.sort_by_key(|(_, car)| match car.phase {
            Phase::Moving { .. } => car.until,
            _ => 0,
        });
        let mut is_taken = vec![false; self.scratch.waiters.len()];
        let mut redirections = std::mem::take(&mut self.scratch.redirections);
        for (id, car) in coming {
            let Some(landing) = car.serves() else {
                continue;
            };
            let staying = car.riders.iter().filter(|rider| rider.to != landing);
            let mut load: u32 = staying.map(|rider| rider.places).sum();
            for (waiter, is_taken) in self.scratch.waiters.iter().zip(&mut is_taken) {
                if *is_taken || waiter.from != landing || !self.can_fetch(id, waiter) {
                    continue;
                }
                let places = self.places_of(id, waiter);
                let is_same_way = car
                    .goes_up(landing)
                    .is_none_or(|is_up| is_up == (waiter.to > landing));
                if is_same_way && load + places <= self.lift(id).capacity {
                    load += places;
                    *is_taken = true;
                    if waiter.lift != id {
                        redirections.push(Redirection {
                            row: waiter.row,
                            lift: id,
                            landing,
                        });
                    }
                }
            }
        }
        self.scratch.redirections = redirections;
    }

    /// People wait in a half circle round the door. Each stands once those nearer fill the inside.
    pub(super) fn form_queues(&mut self) {
        let mut waiters = std::mem::take(&mut self.scratch.waiters);
        waiters.sort_by(|a, b| {
            (a.lift, a.from)
                .cmp(&(b.lift, b.from))
                .then(a.walk.total_cmp(&b.walk))
        });
        for queue in waiters.chunk_by(|a, b| (a.lift, a.from) == (b.lift, b.from)) {
            let mut places = 0;
            for waiter in queue {
                let floor = places as f32 * ROOM_TO_WAIT;
                let radius = (KEEP_CLEAR * KEEP_CLEAR + 2.0 * floor / std::f32::consts::PI).sqrt();
                places += self.places_of(waiter.lift, waiter);
                // To wait is not to be stuck.
                self.state.people.progress[waiter.row].since = self.state.clock.steps;
                if let Some(wayfinding) = &mut self.state.surroundings.wayfinding {
                    wayfinding.set_waiting(waiter.row, waiter.walk <= radius);
                }
            }
        }
        self.scratch.waiters = waiters;
    }
}
