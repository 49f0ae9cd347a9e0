//! How a lift hands a field's values from one floor to the others.

use crate::eikonal::Seed;
use crate::{MapId, Segment, Storey, Vec2};
use serde::Serialize;

/// A smaller gain than this, in metres, is not worth solving a floor again.
const LEAST_GAIN: f32 = 0.01;

/// A lift, as fields know it.
#[derive(Serialize)]
pub struct Shaft {
    pub stops: Vec<Stop>,
}

/// One floor of a shaft.
#[derive(Serialize)]
pub struct Stop {
    pub map: MapId,
    /// The floor lies on its left.
    pub door: Segment,
    /// The metres that a ride to each of the shaft's stops counts for.
    pub rides: Vec<f32>,
}

/// The floor just before a stop's door, while one field spreads.
pub(crate) struct Threshold<'a> {
    /// The storey that it lies on.
    pub place: usize,
    /// The position of its shaft in the building, and of its stop in the shaft.
    shaft: usize,
    stop: usize,
    rides: &'a [f32],
    cells: Vec<usize>,
    /// The least value among the cells.
    value: f32,
    /// The least value that a ride from here leads to, with the ride.
    by_lift: f32,
}

impl Threshold<'_> {
    /// One for each stop that has floor before its door.
    pub(crate) fn all<'a>(shafts: &'a [Shaft], storeys: &[Storey]) -> Vec<Threshold<'a>> {
        let mut thresholds = Vec::new();
        for (shaft, Shaft { stops }) in shafts.iter().enumerate() {
            for (stop, Stop { map, door, rides }) in stops.iter().enumerate() {
                let Some(place) = storeys.iter().position(|storey| storey.map == *map) else {
                    continue;
                };
                thresholds.push(Threshold {
                    place,
                    shaft,
                    stop,
                    rides,
                    cells: cells_before(*door, &storeys[place]),
                    value: f32::INFINITY,
                    by_lift: f32::INFINITY,
                });
            }
        }
        thresholds.retain(|threshold| !threshold.cells.is_empty());
        thresholds
    }

    /// What the lift offers, if that is less than walking from here.
    pub(crate) fn gain(&self) -> Option<f32> {
        (self.by_lift + LEAST_GAIN < self.value).then_some(self.by_lift)
    }

    /// None unless the lift is as good as any way that has been found from here.
    pub(crate) fn seeds(&self) -> impl Iterator<Item = Seed> {
        let value = self.by_lift;
        let cells = self.cells.iter().filter(move |_| value <= self.value);
        cells.map(move |&cell| Seed { cell, value })
    }
}

/// Takes the new values of one storey to the other stops of each lift that stops there.
pub(crate) fn hand_on(thresholds: &mut [Threshold], place: usize, values: &[f32]) {
    for index in 0..thresholds.len() {
        let end = &mut thresholds[index];
        if end.place != place {
            continue;
        }
        let own = end.cells.iter().map(|&cell| values[cell]);
        end.value = own.fold(f32::INFINITY, f32::min);
        let Threshold {
            shaft, stop, value, ..
        } = *end;
        for start in thresholds.iter_mut() {
            if start.shaft == shaft && start.stop != stop {
                start.by_lift = start.by_lift.min(value + start.rides[stop]);
            }
        }
    }
}

/// The first row of cells on the left of a door.
fn cells_before(door: Segment, Storey { terrain, links, .. }: &Storey) -> Vec<usize> {
    let grid = &terrain.grid;
    let along = door.along().unit_or(Vec2::ZERO);
    let depth = 1.01 * grid.cell();
    let half_width = door.along().length().max(depth) / 2.0;
    let sill = door.middle() + along.left() * 2e-3;
    let is_before = |p: Vec2| {
        let offset = p - door.middle();
        door.side(p) > 0.0
            && along.cross(offset) <= depth
            && along.dot(offset).abs() <= half_width
            && !terrain.walls().block(p, sill)
    };
    grid.cells_in(door.bounds().grown(2.0 * depth))
        .filter(|&cell| is_before(grid.centre(cell)))
        .map(|cell| grid.index(cell))
        .filter(|&index| links.open[index] != 0)
        .collect()
}
