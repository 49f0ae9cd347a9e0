//! Emotions and pressure as the replay colours by them.

use crate::colour::{STIRRED, Scale};
use crate::words::clipped;
use serde_json::{Value, json};
use throng_bundle::Scenario;
use throng_record::Level;

pub(crate) fn name(scenario: &Scenario, level: Level) -> String {
    match level {
        Level::Emotion(index) => clipped(&scenario.emotions[index].name, 40),
        Level::Pressure => "pressure".to_owned(),
    }
}

pub(crate) fn scale(level: Level) -> Scale {
    match level {
        Level::Emotion(_) => Scale::new(STIRRED, 10, 0.1, ""),
        Level::Pressure => Scale::new(STIRRED, 9, 200.0, "N/m"),
    }
}

pub(crate) fn for_replay(scenario: &Scenario, levels: &[Level]) -> Value {
    let entry = |level| {
        json!({
            "name": name(scenario, level),
            "step": scale(level).step,
            "legend": scale(level).legend(),
        })
    };
    levels.iter().copied().map(entry).collect()
}
