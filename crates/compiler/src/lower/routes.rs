//! Bakes a field for each goal and each class of people that finds a building different.

use super::car;
use super::classes::{Class, Classes};
use super::floor::{Floor, Floors};
use crate::cache::{Cache, Key};
use crate::check::Checker;
use crate::context::Checked;
use crate::limits;
use rayon::prelude::*;
use std::sync::Arc;
use throng_bundle::{AgentTypeId, MapId, RouteId, Table};
use throng_bundle::{Bundle, Route, Scenario};
use throng_layers::{Field, Gap, Links, Segment, Stencil, find_gaps};

/// Gaps nearer to each other than this are told as one place.
const SAME_PLACE: f32 = 1.0;
const MOST_PLACES_NAMED: usize = 5;

/// Gaps get a warning if they stop `widest_spawned`, so a type that nobody uses brings none.
pub(super) fn bake(
    checker: &mut Checker,
    floors: &Floors,
    widest_spawned: Option<f32>,
    bundle: &mut Bundle,
) -> Checked<()> {
    let mut widths: Table<AgentTypeId, f32> = bundle
        .scenario
        .agents
        .iter()
        .map(|agent| 2.0 * agent.largest_radius)
        .collect();
    // Where people stand on cells, everyone takes one cell, and so the way of the narrowest.
    if bundle.scenario.movement.snaps_to_cells() {
        widths = vec![widths.iter().copied().fold(f32::MAX, f32::min); widths.len()].into();
    }
    let widest = widths.iter().copied().fold(0.0, f32::max);
    let body = widest_spawned.map_or(widest, |spawned| spawned.min(widest));
    let mut cells = 0;
    for building in floors.keys().filter(|&map| floors[map].map.building == map) {
        let maps: Vec<MapId> = bundle.scenario.maps_of(building).collect();
        let gaps: Vec<Vec<Gap>> = maps
            .iter()
            .map(|&map| find_gaps(&bundle.terrains[map].outline, widest))
            .collect();
        maps.iter().zip(&gaps).for_each(|(&map, gaps)| {
            warn_of_gaps(checker, &floors[map], map, &bundle.scenario, gaps, body)
        });
        let first = bundle.scenario.routes.len();
        let classes = Classes::new(&bundle.scenario, building, &gaps, &widths);
        add_routes(&mut bundle.scenario, &maps, &classes);

        let blocks = (bundle.scenario.routes.len() - first) / maps.len();
        cells += blocks * cells_of(bundle, building);
        check_cells(checker, &floors[building], cells)?;
        let fields = fields(checker.context.cache, bundle, &maps, first, &gaps, &classes);
        bundle.fields.extend(fields);
    }
    Ok(())
}

/// Refuses too many goals before anything is worked out for them. Each needs at least one field.
pub(super) fn check_goals(checker: &mut Checker, floors: &Floors, bundle: &Bundle) -> Checked<()> {
    let mut cells = 0;
    let mut goals = Table::<MapId, usize>::from(vec![0; floors.len()]);
    bundle
        .scenario
        .goals
        .iter()
        .for_each(|goal| goals[floors[goal.map].map.building] += 1);
    for (building, count) in goals.into_iter_enumerated() {
        cells += count * cells_of(bundle, building);
        check_cells(checker, &floors[building], cells)?;
    }
    Ok(())
}

fn cells_of(bundle: &Bundle, building: MapId) -> usize {
    bundle
        .scenario
        .maps_of(building)
        .map(|map| bundle.terrains[map].grid.layer_len())
        .sum()
}

fn check_cells(checker: &mut Checker, floor: &Floor, cells: usize) -> Checked<()> {
    if cells <= limits::FIELD_CELLS {
        return Ok(());
    }
    let finest = floor.cell * (cells as f64 / limits::FIELD_CELLS as f64).sqrt();
    let fault = format!(
        "needs {} GB for its goals' fields",
        cells * 6 / 1_000_000_000
    );
    Err(floor.refuse_cell(checker, finest, &fault))
}

/// A block of routes for each class, to each goal in the building and to the entrance of its line.
fn add_routes(Scenario { goals, routes, .. }: &mut Scenario, maps: &[MapId], classes: &Classes) {
    for (index, goal) in goals.iter_mut_enumerated() {
        let Some(rank) = maps.iter().position(|&map| map == goal.map) else {
            continue;
        };
        let entrance = goal
            .service
            .as_mut()
            .and_then(|service| service.entrance.as_mut())
            .map(|entrance| (&mut entrance.routes, true));
        for (own, to_entrance) in [(&mut goal.routes, false)].into_iter().chain(entrance) {
            *own = classes
                .of_agent
                .iter()
                .map(|class| RouteId::from(routes.len() + class * maps.len() + rank))
                .collect();
            for class in &classes.all {
                routes.extend(maps.iter().map(|&map| Route {
                    goal: index,
                    map,
                    to_entrance,
                    radius: class.width / 2.0,
                    agent: class.agent,
                }));
            }
        }
    }
}

/// The fields of one block of routes: the way to one goal for one class, on each map of a building.
struct Job {
    /// The block's first route.
    route: Route,
    id: RouteId,
    /// An index into [`Classes::all`].
    class: usize,
    key: Key,
    /// What the cache calls it.
    name: String,
    /// The fields, if the cache has them all.
    found: Option<Vec<Arc<Field>>>,
}

/// The fields of the routes from `first` on.
fn fields(
    cache: &Cache,
    bundle: &Bundle,
    maps: &[MapId],
    first: usize,
    gaps: &[Vec<Gap>],
    classes: &Classes,
) -> Vec<Arc<Field>> {
    let scenario = &bundle.scenario;
    let building = maps[0];
    let ground = ground_key(bundle, maps[0]);
    let barriers_of = |class: &Class| -> Vec<Vec<Segment>> {
        let on_map = |(&map, gaps): (&MapId, &Vec<Gap>)| class.barriers(scenario, map, gaps);
        maps.iter().zip(gaps).map(on_map).collect()
    };
    let barriers: Vec<_> = classes.all.iter().map(barriers_of).collect();
    let find = |(block, start): (usize, usize)| {
        let route = scenario.routes[RouteId::from(start)];
        let class = block % classes.all.len();
        let goal = &scenario.goals[route.goal];
        let key = Key::of(&(
            "field",
            ground,
            &barriers[class],
            &classes.all[class].limits,
            goal.map.0 - building.0,
            bundle.end_of(start.into()),
            route.radius,
        ));
        let name = format!("goal {}", goal.name);
        let found: Option<Vec<Arc<Field>>> = (0..maps.len())
            .map(|rank| cache.find(Key::of(&(key, rank)), &name))
            .collect();
        Job {
            route,
            id: start.into(),
            class,
            key,
            name,
            found,
        }
    };
    let jobs: Vec<_> = (first..scenario.routes.len())
        .into_par_iter()
        .step_by(maps.len())
        .enumerate()
        .map(find)
        .collect();
    let links = |class: usize| -> Vec<Links> {
        if jobs
            .iter()
            .all(|job| job.class != class || job.found.is_some())
        {
            return Vec::new();
        }
        let links = |(&map, barriers): (&MapId, &Vec<Segment>)| {
            let terrain = &bundle.terrains[map];
            Links::new(terrain, barriers.clone(), scenario.movement.stencil())
                .with_one_way(terrain, scenario.one_way_lines(map))
        };
        maps.par_iter().zip(&barriers[class]).map(links).collect()
    };
    let links: Vec<Vec<Links>> = (0..classes.all.len()).into_par_iter().map(links).collect();
    let baked = jobs.into_par_iter().map(
        |Job {
             route,
             id,
             class,
             key,
             name,
             found,
         }| {
            found.unwrap_or_else(|| {
                let building = bundle.building(&route, &links[class], &vec![&[][..]; maps.len()]);
                let fields = building.bake(
                    scenario.goals[route.goal].map,
                    bundle.end_of(id),
                    route.radius,
                );
                fields
                    .into_iter()
                    .enumerate()
                    .map(|(rank, field)| {
                        cache.keep(Key::of(&(key, rank)), &name, field.heading.len(), field)
                    })
                    .collect()
            })
        },
    );
    baked.flatten().collect()
}

/// Stands for the terrains, stairs, one-way doors and lifts of the building that a map belongs to.
fn ground_key(
    Bundle {
        scenario, terrains, ..
    }: &Bundle,
    map: MapId,
) -> Key {
    let building = scenario.maps[map].building;
    let maps = scenario.maps_of(building);
    let ground: Vec<_> = maps
        .map(|map| {
            (
                &terrains[map].outline,
                &terrains[map].grid,
                scenario.flight(map),
                scenario.one_way_lines(map),
            )
        })
        .collect();
    let shafts: Vec<_> = scenario
        .lifts_of(building)
        .map(|lift| scenario.shaft(lift))
        .collect();
    let is_octile = scenario.movement.stencil() == Stencil::Octile;
    Key::of(&(ground, shafts, is_octile))
}

/// Stands for the terrain and all the fields of a map, in the key of something made from them.
pub(super) fn key(bundle: &Bundle, map: MapId) -> Key {
    let routes: Vec<_> = bundle
        .scenario
        .routes
        .iter()
        .zip(&bundle.fields)
        .map(|(route, field)| (route, &field.barriers))
        .collect();
    let goals: Vec<_> = bundle
        .scenario
        .goals
        .iter()
        .map(|goal| (goal.map, &goal.area, &goal.routes))
        .collect();
    let agents = bundle.scenario.agents.iter();
    let avoid_steps: Vec<bool> = agents.map(|agent| agent.avoids_steps).collect();
    let lifts = bundle.scenario.lifts.iter();
    let riders: Vec<_> = lifts.map(|lift| &lift.users).collect();
    let ground = ground_key(bundle, map);
    Key::of(&(map, ground, routes, goals, avoid_steps, riders))
}

/// A gap's width to the centimetre, such that it never reads as wide enough.
pub(super) fn rounded_down(width: f32) -> f32 {
    (width * 100.0 + 0.05).floor() / 100.0
}

fn warn_of_gaps(
    checker: &mut Checker,
    floor: &Floor,
    map: MapId,
    scenario: &Scenario,
    gaps: &[Gap],
    body: f32,
) {
    // Widest first: those are the ones most likely meant as doors.
    let mut places: Vec<&Gap> = Vec::new();
    // The author did not draw the walls of a stub, or those of a car.
    let is_at_stub = |gap: &Gap| {
        scenario.portals().any(|portal| {
            portal.from.map == map
                && [gap.across.a, gap.across.b]
                    .iter()
                    .any(|&end| portal.holds(end, 0.02))
        })
    };
    let is_at_car = |gap: &Gap| {
        let ends = [gap.across.a, gap.across.b];
        let mut landings = scenario.landings_on(map);
        landings.any(|landing| ends.iter().any(|&end| car::touches(landing, end)))
    };
    for gap in gaps
        .iter()
        .rev()
        .filter(|gap| gap.joins_rooms && gap.stops(body))
        .take(2000)
        .filter(|gap| !is_at_stub(gap) && !is_at_car(gap))
    {
        if places
            .iter()
            .all(|place| place.across.middle().distance(gap.across.middle()) > SAME_PLACE)
        {
            places.push(gap);
        }
    }
    let describe = |gap: &&Gap| {
        format!(
            "{:.2} m at {}",
            rounded_down(gap.width),
            floor.map.describe(gap.across.middle())
        )
    };
    let mut named: Vec<String> = places
        .iter()
        .take(MOST_PLACES_NAMED)
        .map(describe)
        .collect();
    named.extend((places.len() > MOST_PLACES_NAMED).then(|| "...".to_owned()));
    let count = match places.len() {
        0 => return,
        1 => "a gap".to_owned(),
        count => format!("{count} gaps"),
    };
    let message = format!(
        "map `{}` has {count} narrower than a body ({body:.2} m): {}",
        floor.map.name,
        named.join(", ")
    );
    checker.warn(
        floor.span,
        message,
        "routes treat such a gap as a wall; widen it if it is meant as a door",
    );
}
