//! People keep to the stair that they are on, however long its queue.
//!
//! Nobody in a stairwell can see that another is freer, and nobody climbs a floor in order to go
//! down. They leave it only when it is no longer the best way with nobody in it.

use super::exits::{ExitId, Leg};
use super::journey::Journey;
use super::view::Way;
use throng_bundle::{OpeningKind, Scenario};

/// Someone with a flight up and a flight down within so many metres is on a landing.
const LANDING: f32 = 6.0;

/// Leaves out of `ways` those that only a queue on the stairs could make worth a thought.
/// The way by the leg `kept` stays in any case.
pub(super) fn keep_to_stairs(
    scenario: &Scenario,
    journey: &Journey,
    ways: &mut Vec<Way>,
    kept: Option<Leg>,
) {
    let climbs = |way: &Way| climbs(scenario, way.leg.exit()?);
    let Some(&best) = ways
        .iter()
        .min_by(|a, b| a.free_cost().total_cmp(&b.free_cost()))
    else {
        return;
    };
    let Some(is_upward) = climbs(&best) else {
        return;
    };
    // Whoever took the stairs for the queue at a lift is not sent back to it.
    let exits = [journey.leg.and_then(Leg::exit), journey.came_by].into_iter();
    let heading = exits
        .flatten()
        .find_map(|exit| self::climbs(scenario, exit));
    if heading == Some(!is_upward) {
        return;
    }
    let is_on_flight = best
        .leg
        .exit()
        .is_some_and(|exit| !exit.leaves_first_room());
    let leads_back = |way: &Way| climbs(way) == Some(!is_upward) && way.walk < LANDING;
    let is_on_landing = best.walk < LANDING && ways.iter().any(leads_back);
    let is_in_stair = is_on_flight || is_on_landing;
    let goes_on = |way: &Way| climbs(way).map_or(!is_in_stair, |goes_up| goes_up == is_upward);
    ways.retain(|way| goes_on(way) || Some(way.leg) == kept);
}

/// Whether an exit at the end of a flight leads upward. None for any other exit.
fn climbs(scenario: &Scenario, exit: ExitId) -> Option<bool> {
    let OpeningKind::Stairs { stairs, is_top } = exit.opening(scenario).kind else {
        return None;
    };
    let leads_to_top = is_top != exit.leaves_first_room();
    Some(leads_to_top == (scenario.stairs[stairs].rise >= 0.0))
}
