//! The state of each car, and of those in it.

use crate::people::PersonId;
use serde::{Deserialize, Serialize};
use throng_bundle::{LiftId, Scenario, Table};
use throng_layers::Vec2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Phase {
    /// It stands with its doors shut.
    #[default]
    Idle,
    Moving {
        to: usize,
    },
    Opening,
    /// `since` is the step at which the doors were open, or the last person had got in or out.
    Open {
        since: u32,
    },
    Closing,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Rider {
    pub id: PersonId,
    /// The landing that they want.
    pub to: usize,
    /// Which of the car's places they stand on, and how many they take.
    pub place: usize,
    pub places: u32,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Car {
    /// The landing that it is at, or has last left.
    pub at: usize,
    pub phase: Phase,
    /// The step at which the phase ends, or the next person may get in or out.
    pub until: u32,
    pub riders: Vec<Rider>,
}

impl Car {
    pub(crate) fn load(&self) -> u32 {
        self.riders.iter().map(|rider| rider.places).sum()
    }

    /// Whether those in it go up. None if it holds nobody who goes further.
    pub(crate) fn goes_up(&self, from: usize) -> Option<bool> {
        let onward = self.riders.iter().find(|rider| rider.to != from)?;
        Some(onward.to > from)
    }

    /// The landing at which it takes people in next, if it is on its way there or there already.
    pub(crate) fn serves(&self) -> Option<usize> {
        match self.phase {
            Phase::Moving { to } => Some(to),
            Phase::Opening | Phase::Open { .. } => Some(self.at),
            Phase::Idle | Phase::Closing => None,
        }
    }
}

/// Someone on their way through a car's door.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Passage {
    pub id: PersonId,
    pub lift: LiftId,
    pub landing: usize,
    /// Where they make for after the door. None if they are getting out.
    pub place: Option<Vec2>,
    pub has_passed_door: bool,
    /// The step at which they set out.
    pub began: u32,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Lifts {
    pub cars: Table<LiftId, Car>,
    pub passages: Vec<Passage>,
}

impl Lifts {
    pub(crate) fn new(scenario: &Scenario) -> Lifts {
        Lifts {
            cars: vec![Car::default(); scenario.lifts.len()].into(),
            passages: Vec::new(),
        }
    }
}
