//! Doors, hazards, congestion, and the bottlenecks that the fields lead through.

use super::places::{Floor, map_of, walkable_part};
use super::{Declared, declared, single};
use crate::cache::{Cache, Key};
use crate::check::{Checker, Entries};
use crate::context::{Checked, all};
use crate::region::{Point, Region, describe};
use std::rc::Rc;
use std::sync::Arc;
use throng_bundle::{
    Binary, Bottleneck, Bundle, Congestion, Door, Expr, Hazard, MAX_BOTTLENECKS, Map, Movement,
    Obstacles,
};
use throng_bundle::{MapId, Table};
use throng_layers::{Field, Outline, Segment, Vec2, find_bottlenecks, find_gaps};

/// People per second through each metre of width, as measured at bottlenecks.
const SPECIFIC_FLOW: f32 = 1.9;
const STAIR_FLOW: f32 = 1.1;

/// `body` is the width of the widest body.
pub(super) fn lower(
    checker: &mut Checker,
    floors: &Table<MapId, Floor>,
    movement: Movement,
    body: f32,
) -> Checked<Obstacles> {
    let doors = declared(checker, "door").and_then(|doors| {
        all(doors
            .iter()
            .map(|each| door(checker, floors, each, (movement, body))))
    });
    let hazards = declared(checker, "hazard")
        .and_then(|hazards| all(hazards.iter().map(|each| hazard(checker, floors, each))));
    let congestion = single(checker, "congestion")?
        .map(|entries| congestion(checker, &entries))
        .transpose()?;
    Ok(Obstacles {
        doors: doors?.into(),
        hazards: hazards?.into(),
        congestion,
        bottlenecks: Table::new(),
        counts_crowds: checker.counts_crowds,
    })
}

fn door(
    checker: &mut Checker,
    floors: &Table<MapId, Floor>,
    Declared { name, entries }: &Declared,
    (movement, body): (Movement, f32),
) -> Checked<Door> {
    let (map, region): (_, Rc<Region>) = (map_of(entries), entries.get("area"));
    let floor = &floors[map];
    let bounds = walkable_part(checker, floors, entries, &format!("door `{name}`"))?.bounds();
    let window = |margin: f32| {
        Region::rect(
            floor.map.to_world(bounds.grown(margin).min),
            floor.map.to_world(bounds.grown(margin).max),
        )
    };
    // A little into the walls, so that no rounding leaves a way between the two.
    let area = region.intersection(&window(0.05)).outline(&floor.map);
    let closed = floor
        .ground
        .intersection(&window(2.0 * body + 1.0))
        .minus(&[&region])
        .outline(&floor.map);
    let touches = |line: &Segment| {
        [line.a, line.b]
            .into_iter()
            .any(|end| area.edges().distance_within(end, 2e-3) < 2e-3)
    };
    let seals = find_gaps(&closed, body)
        .into_iter()
        .map(|gap| gap.across)
        .filter(touches)
        .collect();
    if let Some(way) = way_past(
        &floor
            .ground
            .intersection(&window(2.0 + body))
            .minus(&[&region])
            .outline(&floor.map),
        &area,
        body,
    ) {
        let (width, at) = (way.along().length(), floor.map.describe(way.middle()));
        checker.warn(
            entries.span_of("area"),
            format!("people can walk past door `{name}`, through {width:.2} m at {at}"),
            "let its area reach from wall to wall",
        );
    }
    // An edge through cell centres would leave it open which side those on them are on.
    let origin = [floor.map.origin[0] - 0.003, floor.map.origin[1] - 0.0017];
    let nudged = || {
        region.intersection(&window(0.05)).outline(&Map {
            origin,
            ..floor.map.clone()
        })
    };
    let area = if movement.snaps_to_cells() {
        nudged()
    } else {
        area
    };
    Ok(Door {
        name: (*name).to_owned(),
        map,
        area,
        seals,
        open: entries.get("open"),
        max_flow: entries.optional("max_flow"),
    })
}

/// A passage between the end of a thin door and a wall. `closed` is the floor without the door.
fn way_past(closed: &Outline, door: &Outline, body: f32) -> Option<Segment> {
    let size = door.bounds().size();
    let (thickness, along) = if size.x < size.y {
        (size.x, Vec2::new(0.0, 1.0))
    } else {
        (size.y, Vec2::new(1.0, 0.0))
    };
    let is_on_door = |end: Vec2| door.edges().distance_within(end, 2e-3) < 2e-3;
    let mut ways = find_gaps(closed, 2.0)
        .into_iter()
        .filter(|gap| thickness <= 0.5 && !gap.stops(body))
        .map(|gap| gap.across);
    let is_beyond_end = |way: &Segment| {
        !door.bounds().grown(0.1).contains(way.middle())
            && way.along().unit_or(Vec2::ZERO).dot(along).abs() > 0.9
    };
    ways.find(|way| is_on_door(way.a) != is_on_door(way.b) && is_beyond_end(way))
}

fn hazard(
    checker: &mut Checker,
    floors: &Table<MapId, Floor>,
    Declared { name, entries }: &Declared,
) -> Checked<Hazard> {
    let (map, point): (_, Point) = (map_of(entries), entries.get("at"));
    let floor = &floors[map];
    if Region::circle(point, 0.005)
        .intersection(&floor.walkable)
        .area()
        < 7e-5
    {
        let message = format!(
            "hazard `{name}` lies at {}, which is not on the walkable area",
            describe(point)
        );
        return checker.fail(
            entries.span_of("at"),
            message,
            "it reaches as far as can be seen from there, so put it on the floor",
        );
    }
    let inner: Expr = entries.get("inner");
    let outer = entries
        .optional("outer")
        .unwrap_or_else(|| Expr::binary(Binary::Multiply, inner.clone(), Expr::Const(4.0)));
    if matches!((&inner, &outer), (Expr::Const(inner), Expr::Const(outer)) if outer < inner) {
        return checker.fail(
            entries.span_of("outer"),
            "`outer` is less than `inner`",
            "both are radii from the hazard's middle",
        );
    }
    let holds = |key| entries.get::<f64>(key) > 0.0;
    Ok(Hazard {
        name: (*name).to_owned(),
        map,
        at: floor.map.to_local(point),
        active: entries.get("while"),
        inner,
        outer,
        avoidance: entries.get::<f64>("avoidance") as f32,
        lethal: holds("lethal"),
        reroute: holds("reroute"),
    })
}

fn congestion(checker: &mut Checker, entries: &Entries) -> Checked<Congestion> {
    let high: f64 = entries.get("high");
    let low = entries.optional("low").unwrap_or(high / 2.0);
    if low >= high {
        return checker.fail(
            entries.span_of("low"),
            "`low` must be less than `high`",
            "the space between them keeps a jam from flickering",
        );
    }
    Ok(Congestion {
        high: high as f32,
        low: low as f32,
    })
}

pub(super) fn bottlenecks(cache: &Cache, bundle: &Bundle) -> Vec<Bottleneck> {
    let scenario = &bundle.scenario;
    let mut found = Vec::new();
    for (map, terrain) in bundle.terrains.iter_enumerated() {
        let fields: Vec<&Field> = scenario
            .goals
            .iter()
            .filter_map(|goal| bundle.field_of(goal, map))
            .filter(|_| scenario.flight(map).is_none())
            .collect();
        if fields.is_empty() {
            continue;
        }
        let key = Key::of(&("bottlenecks", super::routes::key(bundle, map)));
        let find = || {
            cache.keep(
                key,
                "bottlenecks",
                terrain.grid.layer_len(),
                find_bottlenecks(terrain, &fields),
            )
        };
        let lines: Arc<Vec<Segment>> = cache.find(key, "bottlenecks").unwrap_or_else(find);
        found.extend(lines.iter().map(|&across| Bottleneck {
            map,
            across,
            capacity: SPECIFIC_FLOW * across.along().length(),
            flight: None,
        }));
    }
    // Each end at which a flight can be entered is one.
    for (stairs, portal) in scenario
        .stairs
        .iter()
        .flat_map(|stairs| [(stairs, &stairs.portals[0]), (stairs, &stairs.portals[2])])
    {
        let (map, capacity) = (portal.from.map, STAIR_FLOW * portal.width);
        found.retain(|other| {
            other.map != map || other.flight.is_some() || !portal.holds(other.across.middle(), 0.3)
        });
        found.extend(portal.is_open.then(|| Bottleneck {
            map,
            across: portal.line(),
            capacity,
            flight: Some(stairs.map),
        }));
    }
    // A door that limits the flow is a bottleneck wherever it stands.
    for (door, limit) in scenario
        .obstacles
        .doors
        .iter()
        .filter_map(|door| Some((door, door.max_flow? as f32)))
    {
        let bounds = door.area.bounds();
        let is_there = |other: &&mut Bottleneck| {
            other.map == door.map && bounds.grown(1.0).contains(other.across.middle())
        };
        match found.iter_mut().find(is_there) {
            Some(other) => other.capacity = other.capacity.min(limit),
            None => {
                let (size, middle) = (bounds.size(), (bounds.min + bounds.max) * 0.5);
                let half = if size.x > size.y {
                    Vec2::new(size.x / 2.0, 0.0)
                } else {
                    Vec2::new(0.0, size.y / 2.0)
                };
                found.push(Bottleneck {
                    map: door.map,
                    across: Segment::new(middle - half, middle + half),
                    capacity: limit,
                    flight: None,
                });
            }
        }
    }
    found.sort_by(|a, b| a.capacity.total_cmp(&b.capacity));
    found.truncate(MAX_BOTTLENECKS);
    found
}
