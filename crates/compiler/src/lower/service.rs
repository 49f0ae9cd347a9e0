//! Service points: where the servers stand, and where people wait in line.

use super::goal::GoalDecl;
use crate::check::Checker;
use crate::context::Checked;
use crate::limits;
use crate::region::{Point, Region, describe};
use crate::value::Spanned;
use std::f32::consts::FRAC_PI_8;
use throng_bundle::{Bundle, Environment, Expr, Goal, Input, Service};
use throng_bundle::{Entrance, GoalId, Table};
use throng_layers::{Portal, Rect, Terrain, Vec2};

/// The space between two bodies in line, in metres.
const GAP: f32 = 0.25;
/// How far the front of an undrawn line keeps from the area, so that those served can get away.
const STANDOFF: f32 = 0.8;
/// The radius of the spot at a drawn line's far end, in metres.
const ENTRANCE: f64 = 0.5;

/// Where the widest body can be on one map.
struct Ground<'a> {
    terrain: &'a Terrain,
    radius: f32,
    /// The ways off the map.
    portals: Vec<Portal>,
}

impl<'a> Ground<'a> {
    fn of(bundle: &'a Bundle, goal: &Goal) -> Self {
        let radius = bundle
            .scenario
            .agents
            .iter()
            .map(|agent| agent.largest_radius)
            .fold(0.0, f32::max);
        Ground {
            terrain: &bundle.terrains[goal.map],
            radius,
            portals: bundle
                .scenario
                .portals()
                .filter(|portal| portal.from.map == goal.map)
                .copied()
                .collect(),
        }
    }

    fn spacing(&self) -> f32 {
        2.0 * self.radius + GAP
    }

    /// `count` places spread along the area's longer side. If no body fits in it, the places beside
    /// it.
    fn spots(&self, goal: &Goal, count: usize) -> Vec<Vec2> {
        let grid = &self.terrain.grid;
        let bounds = goal.area.bounds();
        let fits = |cell: &_| self.terrain.clearance_of(grid.index(*cell)) >= self.radius;
        let mut places: Vec<Vec2> = grid
            .cells_inside(&goal.area)
            .filter(fits)
            .map(|cell| grid.centre(cell))
            .collect();
        if places.is_empty() {
            let reach = 2.0 * self.radius + grid.cell();
            let beside = |p: &Vec2| {
                throng_layers::Field::nearest_point(
                    self.terrain,
                    &Default::default(),
                    &goal.area,
                    *p,
                    reach,
                )
                .is_some()
            };
            places = grid
                .cells_in(bounds.grown(reach))
                .filter(fits)
                .map(|cell| grid.centre(cell))
                .filter(beside)
                .collect();
        }
        places.extend(places.is_empty().then(|| (bounds.min + bounds.max) * 0.5));
        if bounds.size().x > bounds.size().y && count > 1 {
            places.sort_by(|a, b| a.x.total_cmp(&b.x));
        }
        let spot = |index: usize| {
            let first = index * places.len() / count;
            let share = &places[first..((index + 1) * places.len() / count).max(first + 1)];
            let bounds = Rect::holding(share.iter().copied());
            let middle = (bounds.min + bounds.max) * 0.5;
            share
                .iter()
                .copied()
                .min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)))
                .unwrap_or(middle)
        };
        (0..count).map(spot).collect()
    }

    /// Lengthens a line: straight on where it can, and else by the least turn that keeps clear of
    /// walls, of every service point and of the line itself.
    fn extend(
        &self,
        places: &mut Vec<Vec2>,
        mut direction: Vec2,
        wanted: usize,
        keep_off: &[&Goal],
    ) {
        let spacing = self.spacing();
        while let Some(&last) = places.last().filter(|_| places.len() < wanted) {
            let is_free = |p: Vec2, room: f32| {
                self.terrain.fits(p, self.radius)
                    && self.terrain.has_clear_way(last, p, self.radius)
                    && self.portals.iter().all(|portal| !portal.holds(p, 1.0))
                    && keep_off.iter().all(|goal| !goal.area.contains(p))
                    && places
                        .iter()
                        .rev()
                        .skip(2)
                        .all(|other| other.distance(p) > room * spacing)
            };
            // An aisle between two stretches of the line, if there is room for one.
            let turns = (0..=5).flat_map(|eighths| {
                [1.0, -1.0].map(|side| direction.turned(side * eighths as f32 * FRAC_PI_8))
            });
            let open = |way: &Vec2| {
                is_free(last + *way * spacing, 1.6) && is_free(last + *way * (2.0 * spacing), 1.6)
            };
            let Some(way) = turns.clone().find(open).or_else(|| {
                turns
                    .clone()
                    .find(|&way| is_free(last + way * spacing, 0.95))
            }) else {
                return;
            };
            places.push(last + way * spacing);
            direction = way;
        }
    }
}

/// Gives a goal its spots, and a service point the drawn part of its line. This comes before the
/// fields.
pub(super) fn lay_out(
    checker: &mut Checker,
    declared: &GoalDecl,
    id: GoalId,
    bundle: &mut Bundle,
) -> Checked<()> {
    let goal = &bundle.scenario.goals[id];
    let frame = &bundle.scenario.maps[goal.map];
    let ground = Ground::of(bundle, goal);
    let spots = ground.spots(goal, declared.servers.value as usize);
    if spots
        .windows(2)
        .any(|pair| pair[0].distance(pair[1]) < 1.5 * ground.radius)
    {
        let hint = "enlarge the area: the servers stand side by side along its longer side";
        checker.warn(
            declared.servers.span,
            "there is too little room for so many to be served at once",
            hint,
        );
    }

    // The line's front is the end that is nearer to the area.
    let mut corners = declared.queue.value.clone().unwrap_or_default();
    let remoteness = |corner: Option<&Spanned<Point>>| {
        let p = frame.to_local(corner?.value);
        let edges = goal.area.edges().all().iter();
        Some(
            edges
                .map(|edge| edge.nearest(p).distance(p))
                .fold(f32::MAX, f32::min),
        )
    };
    if remoteness(corners.last()) < remoteness(corners.first()) {
        corners.reverse();
    }
    let mut places: Vec<Vec2> = Vec::new();
    for &Spanned {
        value: corner,
        span,
    } in &corners
    {
        let to = frame.to_local(corner);
        let from = places.last().copied().unwrap_or(to);
        if !ground.terrain.fits(to, 0.9 * ground.radius)
            || !ground.terrain.has_clear_way(from, to, ground.radius)
        {
            let message = format!(
                "the line runs into a wall on its way to {}",
                describe(corner)
            );
            return checker.fail(
                span,
                message,
                format!("keep it {} m clear of every wall", ground.radius),
            );
        }
        let steps = if places.is_empty() {
            1.0
        } else {
            (from.distance(to) / ground.spacing()).round()
        };
        let steps = steps.min(limits::QUEUE_PLACES as f32);
        places.extend((1..=steps as u32).map(|step| from + (to - from) * (step as f32 / steps)));
    }
    let entrance = places.last().map(|&end| {
        let area = Region::circle(
            frame.to_world(end),
            ENTRANCE.min(ground.terrain.exact_clearance(end).into()),
        );
        Entrance {
            area: area.outline(frame),
            routes: Table::new(),
        }
    });
    let service = declared.service.value.clone().map(|duration| Service {
        typical: typical(&duration),
        duration,
        drawn: places.len() as u32,
        places,
        entrance,
    });
    let goal = &mut bundle.scenario.goals[id];

    goal.spots = spots;
    goal.service = service;
    Ok(())
}

/// Lets each line grow past its drawn end, far enough for everyone in the scenario.
pub(super) fn extend_lines(bundle: &mut Bundle) {
    let people = bundle.scenario.people() as usize;
    for id in bundle.scenario.goals.keys() {
        let goal = &bundle.scenario.goals[id];
        let Some(service) = &goal.service else {
            continue;
        };
        let ground = Ground::of(bundle, goal);
        let spot = goal.spots[goal.spots.len() / 2];
        let mut places = service.places.clone();
        if places.is_empty() {
            places.push(front(bundle, goal, &ground, spot));
        }
        let before = places.iter().rev().nth(1).copied().unwrap_or(spot);
        let direction = (places[places.len() - 1] - before).unit_or(Vec2::new(1.0, 0.0));
        let counters: Vec<&Goal> = bundle
            .scenario
            .goals
            .iter()
            .filter(|other| other.service.is_some() && other.map == goal.map)
            .collect();
        ground.extend(
            &mut places,
            direction,
            people.min(limits::QUEUE_PLACES),
            &counters,
        );
        bundle.scenario.goals[id]
            .service
            .iter_mut()
            .for_each(|service| service.places = places.clone());
    }
}

/// The front of a line that was not drawn: just outside the area, on the side with the longest free
/// run.
fn front(bundle: &Bundle, goal: &Goal, ground: &Ground, spot: Vec2) -> Vec2 {
    let Some(field) = bundle.field_of(goal, goal.map) else {
        return spot;
    };
    let candidates = (0..16).filter_map(|sixteenth| {
        let way = Vec2::from_angle(sixteenth as f32 * FRAC_PI_8);
        let run = ground.terrain.walls().free_run(spot, way, 200.0);
        let along =
            (1..((run - ground.radius) * 10.0) as u32).map(|step| spot + way * (step as f32 * 0.1));
        let mut outside = along.filter(|&p| ground.terrain.fits(p, ground.radius));
        let p = outside.find(|&p| {
            field
                .distance_at(ground.terrain, p)
                .is_some_and(|distance| distance >= STANDOFF)
        })?;
        // A line square to the counter is worth some metres of run.
        Some((p, run.min(10.0) - 20.0 * p.distance(spot)))
    });
    candidates
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(spot, |(p, _)| p)
}

/// The mean of a time over a fixed spread of chances, with 1 for anything that only the run knows.
fn typical(time: &Expr) -> f32 {
    struct Spread(f64);
    impl Environment for Spread {
        fn read(&mut self, _: Input) -> f64 {
            1.0
        }

        fn random(&mut self) -> f64 {
            self.0 = (self.0 * 997.0 + std::f64::consts::FRAC_1_SQRT_2).fract();
            self.0
        }
    }
    let mut spread = Spread(0.5);
    ((0..500)
        .map(|_| time.evaluate(&mut spread).max(0.0))
        .sum::<f64>()
        / 500.0) as f32
}
