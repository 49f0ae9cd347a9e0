//! Checks a loaded bundle, so that the runtime may index without a second thought.

mod behaviour;

use crate::*;
use serde::{Deserialize, Deserializer, de::Error};
use std::cell::Cell;
use throng_layers::{Field, Vec2};

/// Deeper than the compiler lets any expression or target grow.
const MAX_DEPTH: u32 = 500;

type Verdict = Result<(), &'static str>;

/// Deserialises a recursive part, refusing to go deep enough to exhaust the stack.
pub(crate) fn nested<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    thread_local!(static DEPTH: Cell<u32> = const { Cell::new(0) });
    if DEPTH.get() >= MAX_DEPTH {
        return Err(D::Error::custom("nested too deeply"));
    }
    DEPTH.set(DEPTH.get() + 1);
    let value = T::deserialize(deserializer);
    DEPTH.set(DEPTH.get() - 1);
    value
}

fn require(condition: bool, fault: &'static str) -> Verdict {
    if condition { Ok(()) } else { Err(fault) }
}

fn refers<Id: Into<usize>, T>(id: Id, table: &Table<Id, T>) -> Verdict {
    require(
        id.into() < table.len(),
        "it refers to something that it does not hold",
    )
}

fn between(value: f64, (low, high): Range) -> Verdict {
    require((low..=high).contains(&value), "a number is out of range")
}

pub(crate) fn bundle(bundle: &Bundle) -> Verdict {
    let s = &bundle.scenario;
    require(
        !bundle.sources.files.is_empty() && !s.maps.is_empty() && !s.agents.is_empty(),
        "a part is missing",
    )?;
    require(
        bundle.terrains.len() == s.maps.len() && bundle.fields.len() == s.routes.len(),
        "a layer is missing",
    )?;
    between(s.step, STEP_RANGE)?;
    between(s.duration, (0.0, MAX_DURATION))?;
    for terrain in &bundle.terrains {
        let bounds = terrain.outline.bounds();
        require(
            bounds.min.x >= 0.0 && bounds.min.y >= 0.0 && bounds.max.length() < 2e4,
            "a map is out of range",
        )?;
        let outside = &terrain.clearance[..terrain.grid.first_index()];
        require(
            outside.iter().all(|&clearance| clearance == 0),
            "a map has floor outside its tiles",
        )?;
    }
    for (route, field) in s.routes.iter().zip(&bundle.fields) {
        refers(route.goal, &s.goals)?;
        let outside = &field.distance[..bundle.terrains[route.map].grid.first_index()];
        require(
            outside.iter().all(|&distance| distance == Field::UNREACHED),
            "a field reaches outside its map",
        )?;
    }
    s.goals.iter().try_for_each(|each| goal(s, each))?;
    for map in &s.maps {
        refers(map.zone, &s.mixer.zones)?;
        map.zones
            .into_iter()
            .chain(map.relief.map(|relief| relief.raster))
            .try_for_each(|raster| refers(raster, &bundle.rasters))?;
        if let Some(raster) = map.zones {
            refers(
                ZoneId(
                    bundle.rasters[raster]
                        .values
                        .iter()
                        .copied()
                        .max()
                        .unwrap_or(0),
                ),
                &s.mixer.zones,
            )?;
        }
    }
    s.attractions
        .iter()
        .try_for_each(|attraction| refers(attraction.raster, &bundle.rasters))?;
    obstacles(s)?;
    buildings(s)?;
    behaviour::check(s)?;
    for agent in &s.agents {
        between(agent.largest_radius.into(), (0.0, RADIUS_RANGE.1))?;
        [&agent.speed, &agent.radius, &agent.mass]
            .into_iter()
            .chain(&agent.max_speed)
            .chain(&agent.acceleration)
            .try_for_each(|expr| expression(s, expr))?;
    }
    models(&s.models)?;
    social(s)?;
    s.spawns.iter().try_for_each(|each| spawn(s, each))?;
    between(s.people() as f64, (0.0, MAX_AGENTS.into()))?;
    s.measures
        .iter()
        .try_for_each(|measure| refers(measure.map, &s.maps))?;
    s.expectations
        .iter()
        .try_for_each(|expectation| expression(s, &expectation.condition))
}

/// Those that size a loop. Any other can at worst make a displacement that is not finite, and is then ignored.
fn models(Models { grid, priority, .. }: &Models) -> Verdict {
    between(grid.time_gap, (0.0, 10.0))?;
    between(
        priority.particles.into(),
        (1.0, PriorityModel::MAX_PARTICLES.into()),
    )?;
    between(
        priority.iterations.into(),
        (1.0, PriorityModel::MAX_ITERATIONS.into()),
    )?;
    between(
        priority.look_ahead.into(),
        (0.0, PriorityModel::MAX_FORESIGHT.into()),
    )
}

fn buildings(s: &Scenario) -> Verdict {
    const FAULT: &str = "its floors do not fit together";
    for (index, map) in s.maps.iter_enumerated() {
        require(
            s.maps_of(map.building).nth(map.rank as usize) == Some(index),
            FAULT,
        )?;
        map.flight
            .iter()
            .try_for_each(|&stairs| refers(stairs, &s.stairs))?;
    }
    let mut rest = &s.routes.raw[..];
    while let Some(first) = rest.first() {
        let maps = s.maps_of(s.maps[first.map].building);
        let (block, after) = rest.split_at_checked(maps.clone().count()).ok_or(FAULT)?;
        require(
            block
                .iter()
                .zip(maps)
                .all(|(route, map)| route.map == map && route.goal == first.goal),
            FAULT,
        )?;
        rest = after;
    }
    for stairs in &s.stairs {
        refers(stairs.map, &s.maps).and(between(stairs.stretch.into(), (0.5, 100.0)))?;
        for portal in &stairs.portals {
            between(portal.width.into(), (0.1, 2e4))?;
            for mouth in [portal.from, portal.to] {
                refers(mouth.map, &s.maps).and(require(
                    mouth.middle.length() < 2e4 && mouth.beyond.length() < 1.1,
                    FAULT,
                ))?;
            }
        }
    }
    s.obstacles
        .bottlenecks
        .iter()
        .filter_map(|bottleneck| bottleneck.flight)
        .try_for_each(|map| refers(map, &s.maps))
}

fn social(s: &Scenario) -> Verdict {
    require(s.emotions.len() <= MAX_EMOTIONS, "it has too many emotions")?;
    for emotion in &s.emotions {
        refers(emotion.variable, &s.program.memory)
            .and(between(emotion.range.into(), (0.0, 100.0)))?;
    }
    for group in &s.groups {
        between(group.members.len() as f64, (1.0, MAX_MEMBERS as f64))?;
        group
            .members
            .iter()
            .try_for_each(|&member| refers(member, &s.agents))?;
    }
    Ok(())
}

fn obstacles(s: &Scenario) -> Verdict {
    let Obstacles {
        doors,
        hazards,
        bottlenecks,
        ..
    } = &s.obstacles;
    let on_map = |map: MapId, points: &[Vec2]| {
        refers(map, &s.maps).and(require(
            points.iter().all(|p| p.length() < 2e4),
            "a place is out of range",
        ))
    };
    for door in doors {
        on_map(
            door.map,
            &door
                .seals
                .iter()
                .flat_map(|seal| [seal.a, seal.b])
                .collect::<Vec<_>>(),
        )
        .and(expression(s, &door.open))?;
        between(door.max_flow.unwrap_or(0.0), (0.0, 1e4))?;
    }
    for hazard in hazards {
        on_map(hazard.map, &[hazard.at])?;
        [&hazard.active, &hazard.inner, &hazard.outer]
            .into_iter()
            .try_for_each(|expr| expression(s, expr))?;
    }
    require(
        bottlenecks.len() <= MAX_BOTTLENECKS,
        "it has too many bottlenecks",
    )?;
    bottlenecks.iter().try_for_each(|bottleneck| {
        on_map(bottleneck.map, &[bottleneck.across.a, bottleneck.across.b])
    })
}

fn goal(s: &Scenario, goal: &Goal) -> Verdict {
    let service = goal.service.as_ref();
    for routes in [&goal.routes]
        .into_iter()
        .chain(service.and_then(|service| Some(&service.entrance.as_ref()?.routes)))
    {
        require(routes.len() == s.agents.len(), "a route is missing")?;
        for &route in routes {
            refers(route, &s.routes)?;
            require(
                s.routes[route].map == goal.map,
                "a route is on the wrong map",
            )?;
        }
    }
    require(
        !goal.spots.is_empty() && service.is_none_or(|service| !service.places.is_empty()),
        "a goal has no place",
    )?;
    service
        .iter()
        .try_for_each(|service| expression(s, &service.duration))
}

fn spawn(s: &Scenario, spawn: &Spawn) -> Verdict {
    refers(spawn.map, &s.maps)?;
    refers(spawn.agent, &s.agents)?;
    spawn
        .group
        .iter()
        .try_for_each(|&group| refers(group, &s.groups))?;
    spawn
        .heading
        .iter()
        .chain([&spawn.delay])
        .try_for_each(|expr| expression(s, expr))?;
    spawn
        .plan
        .iter()
        .try_for_each(|&plan| refers(plan, &s.program.routines))?;
    spawn.target.iter().try_for_each(|each| target(s, each))?;
    if let Timing::Listed(times) = &spawn.timing {
        require(times.len() >= spawn.count as usize, "a spawn lacks times")?;
    }
    let finite = |points: &[Vec2]| points.iter().all(|p| p.is_finite());
    match &spawn.placement {
        Placement::Points(points) => {
            require(!points.is_empty() && finite(points), "a spawn has no place")
        }
        Placement::Area(area) => {
            let ascending = area.runs.is_sorted_by(|a, b| a.total < b.total);
            require(
                ascending && area.runs.iter().all(|run| run.total > 0) && finite(&area.slots),
                "a spawn has no place",
            )
        }
    }
}

fn target(s: &Scenario, whole: &Target) -> Verdict {
    require(!whole.goals().is_empty(), "a choice has no options")?;
    match whole {
        Target::Goal(goal) => refers(*goal, &s.goals),
        Target::Nearest(parts) | Target::Quickest(parts) => {
            parts.iter().try_for_each(|part| target(s, part))
        }
        Target::Choice(parts) => parts.iter().try_for_each(|(part, _)| target(s, part)),
    }
}

fn expression(s: &Scenario, expr: &Expr) -> Verdict {
    match expr {
        Expr::Input(Input::Figure(figure)) => refers(*figure, &s.figures)?,
        Expr::Input(Input::Global(global)) => refers(*global, &s.program.globals)?,
        Expr::Input(Input::Memory(slot)) => refers(*slot, &s.program.memory)?,
        Expr::Input(Input::Count(area) | Input::Inside(area)) => refers(*area, &s.program.areas)?,
        Expr::Input(Input::Reading(sensor) | Input::Senses(sensor)) => {
            refers(*sensor, &s.mixer.sensors)?;
            require(
                !matches!(s.mixer.sensors[*sensor], Sensor::Value(_)),
                "a sensor may read itself",
            )?;
        }
        Expr::Guarded(guard, _) => refers(guard.note, &s.notes.guards)?,
        Expr::Draw(draw, operands) => require(
            draw.takes(operands.len()),
            "a distribution lacks parameters",
        )?,
        _ => {}
    }
    expr.operands()
        .iter()
        .try_for_each(|operand| expression(s, operand))
}
