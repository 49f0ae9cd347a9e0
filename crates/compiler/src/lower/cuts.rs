//! Looks through a building for the place where the way to a goal is cut.

use super::hindrances::before_door;
use throng_bundle::Bundle;
use throng_bundle::{AgentTypeId, GoalId, MapId};
use throng_layers::{Cut, Vec2, find_cut};

/// The map and the cut: on the start's own map if the goal can be reached from any of it, or else
/// on the nearest that stairs or lifts lead to.
pub(super) fn find(
    bundle: &Bundle,
    goal: GoalId,
    agent: AgentTypeId,
    map: MapId,
    start: Vec2,
) -> Option<(MapId, Cut)> {
    let scenario = &bundle.scenario;
    let mut places = vec![(map, start)];
    for next in 0..scenario.maps.len() {
        let &(map, p) = places.get(next)?;
        if let Some(cut) = find_cut(
            &bundle.terrains[map],
            bundle.field_for(goal, agent, map)?,
            scenario.movement.stencil(),
            p,
        ) {
            return Some((map, cut));
        }
        for portal in scenario
            .portals()
            .filter(|portal| portal.is_open && portal.from.map == map)
        {
            if places.iter().all(|place| place.0 != portal.to.map) {
                places.push((portal.to.map, portal.landing(Vec2::new(0.25, 0.0))));
            }
        }
        let lifts = scenario.lifts.iter();
        let lifts = lifts.filter(|lift| lift.landing_on(map).is_some());
        for landing in lifts.flat_map(|lift| &lift.landings) {
            if places.iter().all(|place| place.0 != landing.map) {
                places.push((landing.map, before_door(bundle, landing).point));
            }
        }
    }
    None
}
