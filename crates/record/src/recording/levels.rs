//! What is recorded of each person besides their place, as one byte each.

use throng_bundle::{EmotionId, Scenario};
use throng_runtime::Person;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Emotion(EmotionId),
    Pressure,
}

/// A pressure is kept as its square root times this, which reaches 28,900 N/m.
const PRESSURE_SCALE: f32 = 1.5;

impl Level {
    /// Every level that a recording of this scenario could hold.
    pub(super) fn possible(scenario: &Scenario) -> impl Iterator<Item = Level> + Clone {
        (0..scenario.emotions.len())
            .map(|id| Level::Emotion(id.into()))
            .chain([Level::Pressure])
    }

    /// Those that a new recording holds.
    pub(super) fn recorded(scenario: &Scenario) -> impl Iterator<Item = Level> + Clone {
        Level::possible(scenario).filter(|level| match level {
            Level::Emotion(_) => true,
            Level::Pressure => scenario.movement.gives_pressure(),
        })
    }

    /// What a recording's header calls it. This must never change.
    pub(super) fn name(self) -> String {
        match self {
            Level::Emotion(id) => format!("emotion.{}", id.0),
            Level::Pressure => "pressure".to_owned(),
        }
    }

    pub(super) fn encode(self, person: Person) -> u8 {
        match self {
            Level::Emotion(emotion) => (person.emotion(emotion) * 255.0 + 0.5) as u8,
            Level::Pressure => (person.pressure().sqrt() * PRESSURE_SCALE + 0.5) as u8,
        }
    }

    /// An intensity from 0 to 1, or newtons per metre.
    pub fn value(self, byte: u8) -> f32 {
        match self {
            Level::Emotion(_) => f32::from(byte) / 255.0,
            Level::Pressure => (f32::from(byte) / PRESSURE_SCALE).powi(2),
        }
    }
}
