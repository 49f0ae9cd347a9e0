//! The narrow places that people must pass: those that the fields lead through, the ends of
//! flights, and doors that limit the flow.

use super::classes::Limits;
use super::{car, routes};
use crate::cache::{Cache, Key};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use throng_bundle::{Bottleneck, Bundle, Door, Goal, MAX_BOTTLENECKS, MapId, Stairs};
use throng_layers::{Field, Segment, Vec2, find_bottlenecks};

/// The greatest flow on stairs, in people per second through each metre of width.
const STAIR_FLOW: f32 = 1.1;

/// The narrowest come first.
pub(super) fn find(cache: &Cache, bundle: &Bundle) -> Vec<Bottleneck> {
    let scenario = &bundle.scenario;
    let floors = scenario
        .maps
        .keys()
        .filter(|&map| scenario.flight(map).is_none());
    let mut found: Vec<Bottleneck> = floors
        .flat_map(|map| on_routes(cache, bundle, map))
        .collect();
    for stairs in &scenario.stairs {
        add_stairs(&mut found, stairs);
    }
    for door in &scenario.obstacles.doors {
        add_door(&mut found, door);
    }
    found.sort_by(|a, b| a.capacity.total_cmp(&b.capacity));
    found.truncate(MAX_BOTTLENECKS);
    found
}

fn on_routes(cache: &Cache, bundle: &Bundle, map: MapId) -> Vec<Bottleneck> {
    let goals = bundle.scenario.goals.iter();
    let fields: Vec<&Field> = goals
        .flat_map(|goal| fields_to(bundle, goal, map))
        .collect();
    if fields.is_empty() {
        return Vec::new();
    }
    let terrain = &bundle.terrains[map];
    let key = Key::of(&("bottlenecks", routes::key(bundle, map)));
    let lines: Arc<Vec<Segment>> = cache.find(key, "bottlenecks").unwrap_or_else(|| {
        let lines = find_bottlenecks(terrain, &fields);
        cache.keep(key, "bottlenecks", terrain.grid.layer_len(), lines)
    });
    let bottleneck = |&across: &Segment| Bottleneck {
        map,
        across,
        capacity: bundle
            .scenario
            .network
            .flows
            .through(across.along().length()),
        flight: None,
    };
    let is_of_car = |line: &&Segment| {
        bundle.scenario.landings_on(map).any(|landing| {
            landing.car.contains(line.middle())
                || car::is_at_door(landing, line.a)
                || car::is_at_door(landing, line.b)
        })
    };
    let lines = lines.iter().filter(|line| !is_of_car(line));
    lines.map(bottleneck).collect()
}

/// Of the types that may use the same doors, flights and lifts, the field of the narrowest.
fn fields_to<'a>(bundle: &'a Bundle, goal: &Goal, map: MapId) -> Vec<&'a Field> {
    let scenario = &bundle.scenario;
    let building = scenario.maps[map].building;
    let routes = goal.routes.iter();
    let routes: BTreeSet<_> = routes
        .filter_map(|&route| scenario.route_on(route, map))
        .collect();
    let mut fields = BTreeMap::new();
    for id in routes {
        let route = scenario.routes[id];
        let limits = Limits::of(scenario, building, route.agent, route.radius);
        fields.entry(limits).or_insert(&*bundle.fields[id]);
    }
    fields.into_values().collect()
}

/// Each end at which a flight can be entered is a bottleneck, in place of any found there.
fn add_stairs(found: &mut Vec<Bottleneck>, stairs: &Stairs) {
    let [onto_bottom, _, onto_top, _] = &stairs.portals;
    for portal in [onto_bottom, onto_top] {
        let map = portal.from.map;
        found.retain(|other| {
            other.map != map || other.flight.is_some() || !portal.holds(other.across.middle(), 0.3)
        });
        if portal.is_open {
            found.push(Bottleneck {
                map,
                across: portal.line(),
                capacity: STAIR_FLOW * portal.width,
                flight: Some(stairs.map),
            });
        }
    }
}

/// A door that limits the flow is a bottleneck wherever it stands.
fn add_door(found: &mut Vec<Bottleneck>, door: &Door) {
    let Some(max_flow) = door.max_flow else {
        return;
    };
    let capacity = max_flow as f32;
    let bounds = door.area.bounds();
    let is_there = |other: &&mut Bottleneck| {
        other.map == door.map && bounds.grown(1.0).contains(other.across.middle())
    };
    if let Some(other) = found.iter_mut().find(is_there) {
        other.capacity = other.capacity.min(capacity);
        return;
    }
    let size = bounds.size();
    let middle = (bounds.min + bounds.max) * 0.5;
    let half = if size.x > size.y {
        Vec2::new(size.x / 2.0, 0.0)
    } else {
        Vec2::new(0.0, size.y / 2.0)
    };
    found.push(Bottleneck {
        map: door.map,
        across: Segment::new(middle - half, middle + half),
        capacity,
        flight: None,
    });
}
