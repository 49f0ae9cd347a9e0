//! Runs the lifts: moves the cars, keeps their queues, and takes people in and out.

mod operator;

mod cars;
mod lobbies;
mod passages;

pub(crate) use operator::RidingScratch;

use crate::cells::Cells;
use crate::people::Presence;
use crate::state::State;
use operator::Operator;
use throng_bundle::Bundle;

/// To be called after a move, with the cells as they were before it.
pub(crate) fn run(bundle: &Bundle, cells: &Cells, state: &mut State, scratch: &mut RidingScratch) {
    let scenario = &bundle.scenario;
    let Some(wayfinding) = state
        .surroundings
        .wayfinding
        .as_ref()
        .filter(|_| !scenario.lifts.is_empty())
    else {
        return;
    };
    scratch.waiters.clear();
    scratch
        .waiters
        .extend(wayfinding.lift_waiters(scenario, &state.people));
    let identities = &state.people.identities;
    scratch
        .waiters
        .sort_by_key(|waiter| (waiter.joined, identities[waiter.row].id));
    scratch.riders.clear();
    if !state.lifts.passages.is_empty() || state.lifts.cars.iter().any(|car| !car.riders.is_empty())
    {
        let bodies = state.people.bodies.iter_enumerated();
        let riding = bodies.filter(|(_, body)| body.presence == Presence::Riding);
        scratch
            .riders
            .extend(riding.map(|(row, _)| (identities[row].id, row)));
        scratch.riders.sort_unstable();
    }

    let mut operator = Operator {
        bundle,
        cells,
        state,
        scratch,
    };
    for lift in scenario.lifts.keys() {
        operator.operate(lift);
    }
    operator.lead_through_doors();
    operator.send_to_cars();
    operator.form_queues();
}
