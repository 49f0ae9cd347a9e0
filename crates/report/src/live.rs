//! The page of `throng watch`, and what it is sent.

use crate::answer::{MOST_LISTED, headline, measure_figures};
use crate::obstacles::History;
use crate::page::{fill, modules};
use crate::player::replay_data;
use crate::replay::Replay;
use crate::words::{clipped, grouped, quantity};
use serde_json::{Value, json};
use throng_bundle::Scenario;
use throng_record::{Error, StoredRun, Summary};

/// Bytes of trajectories in one message.
const ROOM: usize = 12_000_000;

pub fn live_page() -> String {
    fill(
        "watch.html",
        &json!({ "modules": modules(throng_templates::LIVE_SCRIPTS) }),
    )
}

/// The replay and the key figures of a run so far. It has no layers: see [`crate::underlays`].
pub fn snapshot(
    StoredRun {
        bundle, recording, ..
    }: &StoredRun,
) -> Result<Value, Error> {
    let scenario = &bundle.scenario;
    let outcome = &recording.outcome;
    let mut replay = Replay::new(recording, scenario.step);
    let mut history = History::new(scenario, outcome);
    recording.each_frame(scenario, |frame| {
        replay.add(frame);
        history.add(frame);
        Ok(())
    })?;
    Ok(json!({
        "title": clipped(&scenario.title, 300),
        "headline": headline(&outcome.summary, scenario),
        "figures": key_figures(&outcome.summary, scenario),
        "params": scenario.notes.params,
        "ranges": scenario.notes.ranges,
        "run": replay_data(bundle, recording, &replay, &history),
        "tracks": replay.pack(ROOM),
    }))
}

fn key_figures(summary: &Summary, scenario: &Scenario) -> Vec<(String, String)> {
    let agents = &summary.agents;
    let mut figures = vec![(
        "Evacuation time".to_owned(),
        quantity(summary.evacuation_time, "s"),
    )];
    let casualties = scenario.obstacles.can_block().then_some(agents.casualties);
    let counts = [
        ("Left", Some(agents.left)),
        ("Stuck", Some(agents.stuck)),
        ("Casualties", casualties),
        ("Cut off", agents.cut_off),
    ];
    figures.extend(
        counts
            .into_iter()
            .filter_map(|(label, count)| Some((label.to_owned(), grouped(count?.into())))),
    );
    let measures = summary
        .measures
        .iter()
        .map(|(name, figures)| (name, measure_figures(figures, scenario.starts)[1].clone()));
    let waits = summary.goals.iter().filter_map(|(name, goal)| {
        Some((
            name,
            ("Mean wait", quantity(goal.service.as_ref()?.mean_wait, "s")),
        ))
    });
    figures.extend(
        measures
            .chain(waits)
            .map(|(name, (label, value))| (format!("{name}: {}", label.to_lowercase()), value)),
    );
    let verdicts = summary.expectations.iter();
    figures.extend(verdicts.map(|each| {
        (
            clipped(&each.text, 80),
            if each.holds { "met" } else { "not met" }.to_owned(),
        )
    }));
    figures.truncate(MOST_LISTED);
    figures
}
