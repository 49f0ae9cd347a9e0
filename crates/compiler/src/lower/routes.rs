//! Bakes a field for each goal and each size of body that sees the map differently.

use super::places::{Floor, too_many_cells};
use crate::cache::Key;
use crate::check::Checker;
use crate::context::Checked;
use crate::limits;
use rayon::prelude::*;
use throng_bundle::{Bundle, Movement, Route};
use throng_layers::{Field, Gap, Links, find_gaps};

/// Gaps nearer to each other than this are told as one place.
const SAME_PLACE: f32 = 1.0;
const MOST_PLACES_NAMED: usize = 5;

pub(super) fn bake(checker: &mut Checker, floors: &[Floor], bundle: &mut Bundle) -> Checked<()> {
    let Bundle { scenario, terrains, fields, .. } = bundle;
    let mut widths: Vec<f32> = scenario.agents.iter().map(|agent| 2.0 * agent.largest_radius).collect();
    // On the grid everyone takes one cell, and so the way of the narrowest.
    if scenario.movement == Movement::Grid {
        widths = vec![widths.iter().copied().fold(f32::MAX, f32::min); widths.len()];
    }
    let widest = widths.iter().copied().fold(0.0, f32::max);
    let stencil = scenario.movement.stencil();
    let names: Vec<String> = scenario.goals.iter().map(|goal| format!("goal {}", goal.name)).collect();
    let mut cells = 0;
    for ((floor, terrain), map) in floors.iter().zip(terrains.iter()).zip(0..) {
        let gaps = find_gaps(&terrain.outline, widest);
        warn_of(checker, floor, &gaps, widest);

        // A size is the number of gaps that stop it. Most maps have just one.
        let size_of = |width: f32| gaps.partition_point(|gap| gap.stops(width));
        let mut sizes: Vec<usize> = widths.iter().copied().map(size_of).collect();
        sizes.sort_unstable();
        sizes.dedup();

        let radius = |size: usize| {
            widths.iter().filter(|&&width| size_of(width) == sizes[size]).fold(0.0, |a, b| b.max(a)) / 2.0
        };

        let first = scenario.routes.len();
        // Each job is a route, its size, and the area that it leads to.
        let mut jobs = Vec::new();
        for (goal, index) in scenario.goals.iter_mut().zip(0..).filter(|(goal, _)| goal.map == map) {
            let entrance = goal.service.as_mut().and_then(|service| service.entrance.as_mut());
            let entrance = entrance.map(|(area, routes)| (&*area, routes, true));
            for (area, routes, to_entrance) in [(&goal.area, &mut goal.routes, false)].into_iter().chain(entrance) {
                let route_of = |&width: &f32| first + jobs.len() + sizes.partition_point(|&size| size < size_of(width));
                *routes = widths.iter().map(|width| route_of(width) as u32).collect();
                jobs.extend(
                    (0..sizes.len())
                        .map(|size| (Route { goal: index, map, to_entrance, radius: radius(size) }, size, area)),
                );
            }
        }
        cells += jobs.len() * terrain.grid.layer_len();
        if cells > limits::FIELD_CELLS {
            let finest = floor.cell * (cells as f64 / limits::FIELD_CELLS as f64).sqrt();
            return too_many_cells(
                checker,
                floor,
                finest,
                &format!("needs {} GB for its goals' fields", cells * 6 / 1_000_000_000),
            );
        }
        if jobs.is_empty() {
            continue;
        }
        let barriers = |size: usize| gaps[..size].iter().map(|gap| gap.across).collect::<Vec<_>>();
        let (cache, ground) = (checker.context.cache, Key::of(&(&terrain.outline, &terrain.grid, scenario.movement)));
        let find = |&(route, size, area): &(Route, usize, _)| {
            let (key, name) =
                (Key::of(&("field", ground, barriers(sizes[size]), area, route.radius)), &names[route.goal as usize]);
            (key, name, cache.find::<Field>(key, name))
        };
        let found: Vec<_> = jobs.par_iter().map(find).collect();
        let needed = if found.iter().all(|found| found.2.is_some()) { &[] } else { &sizes[..] };
        let links: Vec<Links> = needed.par_iter().map(|&size| Links::new(terrain, barriers(size), stencil)).collect();
        fields.par_extend(jobs.par_iter().zip(found).map(|(&(route, size, area), (key, name, found))| {
            let bake = || Field::bake(terrain, &links[size], area, route.radius, &[]);
            found.unwrap_or_else(|| cache.keep(key, name, terrain.grid.layer_len(), bake()))
        }));
        scenario.routes.extend(jobs.iter().map(|job| job.0));
    }
    Ok(())
}

/// Stands for the terrain and all the fields of a map, in the key of something made from them.
pub(super) fn key(Bundle { scenario, terrains, fields, .. }: &Bundle, map: u32) -> Key {
    let routes: Vec<_> = scenario.routes.iter().zip(fields).map(|(route, field)| (route, &field.barriers)).collect();
    let goals: Vec<_> = scenario.goals.iter().map(|goal| (goal.map, &goal.area, &goal.routes)).collect();
    let terrain = &terrains[map as usize];
    Key::of(&(map, &terrain.outline, &terrain.grid, scenario.movement, routes, goals))
}

fn warn_of(checker: &mut Checker, floor: &Floor, gaps: &[Gap], body: f32) {
    // Widest first: those are the ones most likely meant as doors.
    let mut places: Vec<&Gap> = Vec::new();
    for gap in gaps.iter().rev().filter(|gap| gap.joins_rooms).take(2000) {
        if places.iter().all(|place| place.across.middle().distance(gap.across.middle()) > SAME_PLACE) {
            places.push(gap);
        }
    }
    let describe = |gap: &&Gap| {
        format!("{:.2} m at {}", (gap.width * 100.0 + 0.05).floor() / 100.0, floor.map.describe(gap.across.middle()))
    };
    let mut named: Vec<String> = places.iter().take(MOST_PLACES_NAMED).map(describe).collect();
    named.extend((places.len() > MOST_PLACES_NAMED).then(|| "...".to_owned()));
    let count = match places.len() {
        0 => return,
        1 => "a gap".to_owned(),
        count => format!("{count} gaps"),
    };
    let message =
        format!("map `{}` has {count} narrower than a body ({body:.2} m): {}", floor.map.name, named.join(", "));
    checker.warn(floor.span, message, "routes treat such a gap as a wall; widen it if it is meant as a door");
}
