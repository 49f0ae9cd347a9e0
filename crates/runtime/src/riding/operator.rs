//! What the lifts read and write in a step. The modules after this one add their work to
//! [`Operator`].

use crate::cells::Cells;
use crate::column::Row;
use crate::lifts::Car;
use crate::people::PersonId;
use crate::state::State;
use crate::surroundings::LiftWaiter;
use throng_bundle::{Bundle, Lift, LiftId, RoomId};

/// Someone who is to go to another car of their bank.
pub(crate) struct Redirection {
    pub row: Row,
    pub lift: LiftId,
    pub landing: usize,
}

#[derive(Default)]
pub(crate) struct RidingScratch {
    pub(super) waiters: Vec<LiftWaiter>,
    /// The row of everyone in a car, by id.
    pub(super) riders: Vec<(PersonId, Row)>,
    pub redirections: Vec<Redirection>,
}

pub(super) struct Operator<'a> {
    pub bundle: &'a Bundle,
    pub cells: &'a Cells,
    pub state: &'a mut State,
    pub scratch: &'a mut RidingScratch,
}

impl<'a> Operator<'a> {
    pub(super) fn lift(&self, id: LiftId) -> &'a Lift {
        &self.bundle.scenario.lifts[id]
    }

    pub(super) fn car(&mut self, id: LiftId) -> &mut Car {
        &mut self.state.lifts.cars[id]
    }

    pub(super) fn row_of(&self, id: PersonId) -> Option<Row> {
        let riders = &self.scratch.riders;
        Some(riders[riders.binary_search_by_key(&id, |rider| rider.0).ok()?].1)
    }

    pub(super) fn places_of(&self, id: LiftId, waiter: &LiftWaiter) -> u32 {
        self.lift(id)
            .places_for(self.state.people.bodies[waiter.row].radius)
    }

    /// The room that a car's door opens into.
    pub(super) fn lobby(&self, id: LiftId, landing: usize) -> Option<RoomId> {
        let landing = &self.lift(id).landings[landing];
        let grid = &self.bundle.terrains[landing.map].grid;
        let before = landing.door.middle() + landing.outward() * grid.cell().max(0.3);
        self.bundle.room_of(landing.map, grid.index_at(before))
    }

    /// Whether a car can fetch someone: it is theirs, or in its bank and opens into their room.
    pub(super) fn can_fetch(&self, id: LiftId, waiter: &LiftWaiter) -> bool {
        let is_in_bank = || {
            self.lift(waiter.lift).bank == self.lift(id).bank
                && self.lobby(id, waiter.from) == Some(waiter.room)
        };
        self.state.surroundings.openness.lifts[id] && (waiter.lift == id || is_in_bank())
    }
}
