//! What is recorded of each person besides their place, as one byte each.

use throng_bundle::{EmotionId, Scenario};
use throng_runtime::Agent;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Emotion(EmotionId),
    Pressure,
}

/// A pressure is kept as its square root times this, which reaches 28,900 N/m.
const PRESSURE_SCALE: f32 = 1.5;

impl Level {
    /// Those of a scenario, in the order in which a frame holds them.
    pub fn all(scenario: &Scenario) -> Vec<Level> {
        let pressure = scenario
            .movement
            .gives_pressure()
            .then_some(Level::Pressure);
        scenario
            .emotions
            .keys()
            .map(Level::Emotion)
            .chain(pressure)
            .collect()
    }

    pub(super) fn encode(self, agent: Agent) -> u8 {
        match self {
            Level::Emotion(emotion) => (agent.emotion(emotion) * 255.0 + 0.5) as u8,
            Level::Pressure => (agent.pressure().sqrt() * PRESSURE_SCALE + 0.5) as u8,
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
