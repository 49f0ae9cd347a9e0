//! What the last survey found: the crowd, the delay and the congestion at each bottleneck.

use super::obstruction::Jam;
use crate::column::{Column, Row};
use crate::event::Event;
use serde::{Deserialize, Serialize};
use throng_bundle::{Bottleneck, BottleneckId, Bundle, Obstacles, Table};
use throng_layers::Rect;

/// The crowd before a bottleneck is counted by the metre, out to this many.
const BINS: usize = 128;
/// The speed at which a wait is turned into a detour.
const WALKING_SPEED: f32 = 1.34;
/// The longest detour that a jam is worth, in metres.
const LONGEST_DETOUR: f32 = 160.0;
/// A detour rises in steps of so many metres.
const DETOUR_GRAIN: f32 = 10.0;

/// What the last survey found of one person.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Surveyed {
    /// Doors or hazards leave them no way.
    pub cut_off: bool,
    /// They are close before a bottleneck.
    pub in_jam: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct BottleneckState {
    /// For each whole metre, how many of those who will pass it are no further off.
    nearer_than: Vec<u32>,
    /// How many are within its reach.
    close: u32,
    /// The floor that those stand on, in square metres.
    floor: f32,
    /// While it is congested, the detour that is worth avoiding it.
    pub detour: Option<f32>,
}

impl BottleneckState {
    fn new(floor: f32) -> BottleneckState {
        BottleneckState {
            nearer_than: vec![0; BINS],
            close: 0,
            floor,
            detour: None,
        }
    }

    pub(super) fn begin_count(&mut self) {
        self.nearer_than.fill(0);
        self.close = 0;
    }

    pub(super) fn count(&mut self, distance: f32, is_close: bool) {
        self.nearer_than[bin(distance)] += 1;
        self.close += u32::from(is_close);
    }

    fn end_count(&mut self) {
        (1..BINS).for_each(|bin| self.nearer_than[bin] += self.nearer_than[bin - 1]);
    }

    /// How many will pass it before someone who is this far off.
    pub(super) fn crowd_within(&self, distance: f32) -> u32 {
        self.nearer_than[bin(distance)]
    }

    /// Congestion comes on above the density `high`, and goes off below `low`.
    fn judge(&mut self, bottleneck: &Bottleneck, low: f32, high: f32) {
        let density = self.close as f32 / self.floor;
        let is_congested = if self.detour.is_some() {
            density >= low
        } else {
            density > high
        };
        // The detour is as far as one could walk while the crowd gets through.
        // It never falls during a jam, so the fields are seldom baked.
        let seconds = self.crowd_within(2.0 * bottleneck.reach()) as f32 / bottleneck.capacity;
        let worth = (seconds * WALKING_SPEED / DETOUR_GRAIN).ceil() * DETOUR_GRAIN;
        let detour = worth.max(self.detour.unwrap_or(0.0)).min(LONGEST_DETOUR);
        self.detour = is_congested.then_some(detour);
    }
}

fn bin(distance: f32) -> usize {
    (distance as usize).min(BINS - 1)
}

/// The floor within a bottleneck's reach on which its crowd can stand, in square metres.
fn floor_before(bundle: &Bundle, bottleneck: &Bottleneck) -> f32 {
    let terrain = &bundle.terrains[bottleneck.map];
    let grid = &terrain.grid;
    let middle = bottleneck.across.middle();
    let reach = bottleneck.reach();
    let seen = grid
        .cells_in(Rect::around(middle, reach))
        .map(|cell| grid.centre(cell))
        .filter(|&p| p.distance(middle) < reach && !terrain.walls().block(middle, p));
    // The crowd stands on one side, and is as likely to come from either.
    (seen.count() as f32 * grid.cell() * grid.cell() / 2.0).max(reach * bottleneck.width())
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Traffic {
    /// The person-seconds lost before each bottleneck.
    pub delays: Table<BottleneckId, f64>,
    pub(super) bottlenecks: Table<BottleneckId, BottleneckState>,
    pub(super) surveyed: Column<Surveyed>,
    /// Rises whenever the true distances change.
    pub(super) epoch: u32,
}

impl Traffic {
    pub(super) fn new(bundle: &Bundle) -> Traffic {
        let obstacles = &bundle.scenario.obstacles;
        let state = |bottleneck| {
            let floor = obstacles
                .congestion
                .map(|_| floor_before(bundle, bottleneck));
            BottleneckState::new(floor.unwrap_or(0.0))
        };
        Traffic {
            delays: vec![0.0; obstacles.bottlenecks.len()].into(),
            bottlenecks: obstacles.bottlenecks.iter().map(state).collect(),
            surveyed: Column::new(),
            epoch: 0,
        }
    }

    #[inline]
    pub(crate) fn of(&self, row: Row) -> Surveyed {
        self.surveyed.get(row).copied().unwrap_or_default()
    }

    pub(crate) fn has_jam(&self) -> bool {
        self.jams().next().is_some()
    }

    pub(super) fn jams(&self) -> impl Iterator<Item = Jam> + Clone {
        self.bottlenecks
            .iter_enumerated()
            .filter_map(|(bottleneck, state)| {
                Some(Jam {
                    bottleneck,
                    detour: state.detour?,
                })
            })
    }

    /// To be called when everyone has been counted.
    pub(super) fn judge(&mut self, obstacles: &Obstacles, events: &mut Vec<Event>) {
        for (bottleneck, state) in self.bottlenecks.iter_mut_enumerated() {
            state.end_count();
            let Some(limits) = obstacles.congestion else {
                continue;
            };
            let was_congested = state.detour.is_some();
            state.judge(&obstacles.bottlenecks[bottleneck], limits.low, limits.high);
            if state.detour.is_some() != was_congested {
                events.push(Event::Congestion {
                    bottleneck,
                    now: !was_congested,
                });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_crowd_ahead_is_those_who_are_no_further_off() {
        let mut state = BottleneckState::new(10.0);
        for distance in [0.5, 1.2, 1.9, 7.0, 500.0] {
            state.count(distance, false);
        }
        state.end_count();
        let crowds = [0.1, 1.0, 6.0, 900.0].map(|distance| state.crowd_within(distance));
        assert_eq!(crowds, [1, 3, 3, 5]);
    }
}
