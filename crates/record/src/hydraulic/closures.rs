//! When each door and flight was shut, and what the calculation makes of that.

use throng_bundle::{Component, DoorId, Location, Scenario, StairsId, Table};
use throng_runtime::Event;

#[derive(Clone)]
pub(super) struct Closures {
    doors: Table<DoorId, History>,
    flights: Table<StairsId, History>,
}

#[derive(Clone, Copy, Default)]
struct History {
    /// None while it is open.
    shut_since: Option<f64>,
    /// The seconds of the closures that have ended.
    shut_for: f64,
    /// When it first opened, if it began shut.
    opened: Option<f64>,
}

/// How the calculation takes a component.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Open,
    /// It was shut for a while, and is taken as open from this time on.
    OpenFrom(f64),
    /// It ended shut, after more than half the run. It is for those who have no other way.
    Lost,
    Shut,
}

impl Closures {
    pub(super) fn new(scenario: &Scenario) -> Closures {
        Closures {
            doors: vec![History::default(); scenario.obstacles.doors.len()].into(),
            flights: vec![History::default(); scenario.stairs.len()].into(),
        }
    }

    #[inline]
    pub(super) fn note(&mut self, event: &Event, time: f64) {
        match *event {
            Event::Door { door, open } => self.doors[door].note(open, time),
            Event::Stairs { stairs, open } => self.flights[stairs].note(open, time),
            _ => {}
        }
    }

    /// `end` is the time at which the run ended.
    pub(super) fn standing(&self, component: &Component, end: f64) -> Standing {
        match (component.location, component.door) {
            (Location::Flight(stairs), _) => self.flights[stairs].standing(end),
            (_, Some(door)) => self.doors[door].standing(end),
            (_, None) => Standing::Open,
        }
    }
}

impl History {
    fn note(&mut self, is_open: bool, time: f64) {
        if !is_open {
            self.shut_since = Some(time);
        } else if let Some(since) = self.shut_since.take() {
            self.shut_for += time - since;
            if since == 0.0 {
                self.opened = Some(time);
            }
        }
    }

    fn standing(&self, end: f64) -> Standing {
        match self.shut_since {
            None if self.shut_for == 0.0 => Standing::Open,
            Some(0.0) => Standing::Shut,
            Some(since) if self.shut_for + end - since > end / 2.0 => Standing::Lost,
            _ => Standing::OpenFrom(self.opened.unwrap_or(0.0)),
        }
    }
}
