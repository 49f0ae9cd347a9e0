//! Running totals of the lifts.

use crate::summary::LiftFigures;
use indexmap::IndexMap;
use std::collections::HashMap;
use throng_bundle::{LiftId, MapId, Scenario, Table};
use throng_runtime::{Event, PersonId};

/// The totals of one lift. Times are in steps.
#[derive(Clone, Default)]
struct Counts {
    aboard: u32,
    /// Where its doors have shut on someone, until they next open.
    left_from: Option<MapId>,
    trips: u64,
    boarded: u64,
    carried: u64,
    waited: u64,
    longest_wait: u32,
}

#[derive(Clone)]
pub(crate) struct LiftCounts {
    lifts: Table<LiftId, Counts>,
    riders: HashMap<PersonId, LiftId>,
}

impl LiftCounts {
    pub(crate) fn new(lifts: usize) -> LiftCounts {
        LiftCounts {
            lifts: vec![Counts::default(); lifts].into(),
            riders: HashMap::new(),
        }
    }

    pub(crate) fn count(&mut self, event: Event) {
        match event {
            Event::Boarded { id, lift, steps } => {
                self.riders.insert(id, lift);
                let counts = &mut self.lifts[lift];
                counts.aboard += 1;
                counts.boarded += 1;
                counts.waited += u64::from(steps);
                counts.longest_wait = counts.longest_wait.max(steps);
            }
            Event::Alighted { id, lift } => {
                self.lifts[lift].carried += 1;
                self.take_off(id);
            }
            Event::Left { id } => self.take_off(id),
            Event::LiftDoors { lift, map, open } => {
                let counts = &mut self.lifts[lift];
                if !open && counts.aboard > 0 {
                    counts.trips += 1;
                    counts.left_from = Some(map);
                } else if counts.left_from.take() == Some(map) {
                    // It has not moved after all.
                    counts.trips -= 1;
                }
            }
            _ => {}
        }
    }

    fn take_off(&mut self, id: PersonId) {
        if let Some(lift) = self.riders.remove(&id) {
            self.lifts[lift].aboard -= 1;
        }
    }

    /// By the name of the lift.
    pub(crate) fn figures(&self, scenario: &Scenario) -> IndexMap<String, LiftFigures> {
        let names = scenario.lifts.iter().map(|lift| lift.name.clone());
        let figures = self.lifts.iter().map(|each| each.figures(scenario.step));
        names.zip(figures).collect()
    }
}

impl Counts {
    fn figures(&self, step: f64) -> LiftFigures {
        let seconds = |steps: f64| (self.boarded > 0).then(|| crate::tidy(steps * step));
        LiftFigures {
            trips: self.trips,
            carried: self.carried,
            mean_wait: seconds(self.waited as f64 / self.boarded as f64),
            max_wait: seconds(self.longest_wait.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trip_is_a_departure_with_someone_aboard() {
        let lift = LiftId(0);
        let doors = |map, open| Event::LiftDoors {
            lift,
            map: MapId(map),
            open,
        };
        let board = |id, steps| Event::Boarded {
            id: PersonId(id),
            lift,
            steps,
        };
        let alight = |id| Event::Alighted {
            id: PersonId(id),
            lift,
        };
        let empty = [doors(0, true), doors(0, false)];
        let held = [doors(1, true), board(1, 10), doors(1, false)];
        let full = [doors(1, true), board(2, 30), doors(1, false)];
        let arrival = [doors(0, true), alight(1), alight(2), doors(0, false)];
        let mut counts = LiftCounts::new(1);
        for event in [&empty[..], &held, &full, &arrival].concat() {
            counts.count(event);
        }
        let figures = counts.lifts[lift].figures(0.5);
        assert_eq!([figures.trips, figures.carried], [1, 2]);
        assert_eq!(
            [figures.mean_wait, figures.max_wait],
            [Some(10.0), Some(15.0)]
        );
    }
}
