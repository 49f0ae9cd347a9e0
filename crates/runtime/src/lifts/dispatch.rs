//! Where a car goes next: collective control, with an order of floors if the lift has one.

use super::car::Car;
use throng_bundle::Lift;

/// Those who wait on one floor to go one way, and whom no other car will take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    pub landing: usize,
    pub is_up: bool,
    /// The step at which the first of them came.
    pub since: u32,
    /// The places that the smallest of them takes.
    pub least_places: u32,
}

/// An empty car goes to the first call in the lift's order, or else to the oldest. A car with
/// riders goes to the nearest floor that one of them wants. If it has room, it stops on the way for
/// those who go the same way, unless a floor that comes earlier in the order is still calling.
pub(crate) fn next_stop(lift: &Lift, car: &Car, calls: &[Call]) -> Option<usize> {
    let rank = |call: &Call| {
        let map = lift.landings[call.landing].map;
        lift.order
            .iter()
            .position(|&listed| listed == map)
            .unwrap_or(usize::MAX)
    };
    let away = |landing: usize| landing.abs_diff(car.at);
    let Some(is_up) = car.goes_up(car.at) else {
        let first = calls
            .iter()
            .min_by_key(|call| (rank(call), call.since, away(call.landing)));
        return first.map(|call| call.landing);
    };
    let first_rank = calls.iter().map(rank).min();
    let is_on_the_way = |call: &&Call| {
        call.is_up == is_up
            && call.landing != car.at
            && (call.landing > car.at) == is_up
            && car.load() + call.least_places <= lift.capacity
            && Some(rank(call)) == first_rank
    };
    let wanted = car.riders.iter().map(|rider| rider.to);
    let called = calls.iter().filter(is_on_the_way).map(|call| call.landing);
    wanted.chain(called).min_by_key(|&landing| away(landing))
}
