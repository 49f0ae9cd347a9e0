//! Puts the report together.

use crate::Layer;
use crate::answer::{self, MOST_LISTED};
use crate::behaviour::{self, Log, shares};
use crate::canvas::data_url;
use crate::curves::Curves;
use crate::density::Density;
use crate::heat;
use crate::obstacles::History;
use crate::player::replay_data;
use crate::replay::Replay;
use crate::words::{clipped, grouped, number, run_command};
use minijinja::{Environment, value::Serde};
use rayon::prelude::*;
use serde_json::{Value, json};
use throng_bundle::{Bundle, MapId, Scenario, Table};
use throng_record::{Error, Level, StoredRun, Summary};

/// No report is larger than this.
const MAX_BYTES: usize = 19_000_000;
/// Pixels of all heat maps together, and of all other layers together. Both pack to well under a
/// byte each.
const HEAT_PIXELS: usize = 1_000_000;
const LAYER_PIXELS: usize = 6_000_000;
/// Positions that the heat maps are made from, at most; they take fewer moments from a large run.
const HEAT_SAMPLES: f64 = 4_000_000.0;
/// Characters of source text shown.
const SOURCE_CHARACTERS: usize = 200_000;
const SOURCE_LINES: usize = 10_000;

pub fn render(run: &StoredRun) -> Result<String, Error> {
    let bundle = &run.bundle;
    let recording = &run.recording;
    let scenario = &bundle.scenario;
    let outcome = &recording.outcome;
    let interval = recording.header.interval;
    let mut replay = Replay::new(recording, scenario.step);
    let mut curves = Curves::new(recording, scenario);
    let mut log = Log::default();
    let mut history = History::new(scenario, outcome);
    let mut densities: Table<MapId, Density> = bundle
        .terrains
        .iter()
        .map(|t| Density::new(t, HEAT_PIXELS / bundle.terrains.len()))
        .collect();
    let heat_stride = (0.5 / interval)
        .round()
        .max((outcome.samples as f64 / HEAT_SAMPLES).ceil())
        .max(1.0) as u32;
    let pressure = recording.place_of(Level::Pressure);
    recording.each_frame(scenario, |frame| {
        let mut follow = || {
            replay.add(frame);
            curves.add(frame);
            log.add(frame);
            history.add(frame);
        };
        if !frame.number.is_multiple_of(heat_stride) {
            follow();
            return Ok(());
        }
        rayon::join(follow, || {
            for (index, track) in frame
                .tracks
                .iter()
                .enumerate()
                .filter(|(_, track)| !frame.person(track.id).is_casualty)
            {
                let pressure = pressure.map_or(0.0, |level| {
                    Level::Pressure.value(frame.levels[level][index])
                });
                densities[frame.person(track.id).map].add(track.position(), pressure);
            }
            densities
                .iter_mut()
                .for_each(|density| density.end_moment(heat_stride as f32 * interval as f32));
        });
        Ok(())
    })?;

    let arrivals = outcome
        .summary
        .goals
        .iter()
        .map(|(name, goal)| (name, goal.arrivals as f64));
    let mut data = replay_data(bundle, recording, &replay, &history);
    let maps = densities
        .raw
        .into_par_iter()
        .enumerate()
        .map(|(map, density)| heat::figures(&density, map, pressure.is_some()));
    let (tracks, (heat, layers)) = rayon::join(
        || replay.pack(MAX_BYTES),
        || (maps.collect::<Vec<_>>(), underlays(bundle)),
    );
    data["layers"] = layers.into();
    let mut context = json!({
        "title": clipped(&scenario.title, 300),
        "answer": answer::context(scenario, outcome),
        "plans": data["plans"],
        "heat": heat,
        "heat_interval": number(f64::from(heat_stride) * interval),
        "timeline": history.timeline(),
        "bottlenecks": history.ranking(),
        "remaining": curves.remaining(),
        "goals": shares(arrivals, MOST_LISTED, |count| grouped(count as u64)),
        "stairs": stairs(scenario, &outcome.summary),
        "lifts": crate::lifts::table(&outcome.summary),
        "services": curves.services(&outcome.summary),
        "emotions": curves.emotions(scenario),
        "behaviour": behaviour::types(&outcome.summary),
        "variables": behaviour::variables(&outcome.summary, scenario),
        "log": log.context(scenario),
        "measures": curves.measures(&outcome.summary),
        "more_measures": scenario.measures.len().saturating_sub(MOST_LISTED),
        "provenance": provenance(bundle, outcome.summary.seed, &recording.header.version),
        "data": script_json(&data),
        "modules": modules(throng_templates::REPORT_SCRIPTS),
        "tracks": "",
    });
    let room = MAX_BYTES.saturating_sub(fill("report.html", &context).len() + 1000);
    context["tracks"] = if tracks.len() <= room {
        tracks
    } else {
        replay.pack(room)
    }
    .into();
    context["thinning"] = replay.thinning(scenario.step).into();
    Ok(fill("report.html", &context))
}

/// Each flight's name, the floors that it joins, and how many went up and down.
fn stairs(scenario: &Scenario, summary: &Summary) -> Vec<[String; 4]> {
    let name = |map: MapId| clipped(&scenario.maps[map].name, 40);
    let rows = scenario
        .stairs
        .iter()
        .zip(summary.stairs.values())
        .take(MOST_LISTED)
        .map(|(stairs, used)| {
            let floors = format!(
                "{} to {}",
                name(stairs.portals[0].from.map),
                name(stairs.portals[2].from.map)
            );
            [
                name(stairs.map),
                floors,
                grouped(used.up),
                grouped(used.down),
            ]
        });
    rows.collect()
}

/// The layers as pictures to show under the replay.
pub fn underlays(bundle: &Bundle) -> Vec<Value> {
    let layers = Layer::all(bundle);
    let pixels = (LAYER_PIXELS / layers.len()).min(1_000_000);
    layers
        .par_iter()
        .take(MOST_LISTED)
        .filter_map(|layer| layer.underlay(bundle, pixels))
        .collect()
}

pub(crate) fn fill(page: &str, context: &Value) -> String {
    let mut environment = Environment::new();
    let added = throng_templates::TEMPLATES
        .iter()
        .try_for_each(|(name, source)| environment.add_template(name, source));
    let page = added.and_then(|()| environment.get_template(page)?.render(Serde(context)));
    page.expect("the templates are embedded, and the tests render every part of them")
}

/// JSON that is safe inside a script element, whatever its strings hold.
fn script_json(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c")
}

/// An import map that holds the replay's scripts and a page's own, so that they stay real modules
/// in a single file.
pub(crate) fn modules(own: &[(&str, &str)]) -> String {
    let module = |(name, source): &(&str, &str)| {
        (
            format!("throng/{name}"),
            data_url("text/javascript", source.as_bytes()),
        )
    };
    script_json(&json!({
        "imports": throng_templates::SCRIPTS.iter().chain(own).map(module).collect::<Value>(),
    }))
}

/// What it takes to repeat the run.
fn provenance(bundle: &Bundle, seed: u64, version: &str) -> Value {
    let scenario = &bundle.scenario;
    let sources = &bundle.sources;
    let command = run_command(&sources.files[0].path, "out", seed, &sources.settings);
    let share = scenario.notes.scripts.len().max(1);
    let scripts = scenario
        .notes
        .scripts
        .iter()
        .take(MOST_LISTED)
        .map(|(path, text)| {
            let shown = clipped(text, SOURCE_CHARACTERS / share);
            let line = |line: &str| {
                // A `#` after an odd number of quotes is inside a text.
                let comment = line
                    .match_indices('#')
                    .find(|(at, _)| line[..*at].matches('"').count().is_multiple_of(2));
                json!(line.split_at(comment.map_or(line.len(), |(at, _)| at)))
            };
            let lines: Vec<Value> = shown.lines().take(SOURCE_LINES / share).map(line).collect();
            json!({
                "path": path,
                "cut": shown != *text || lines.len() < text.lines().count(),
                "lines": lines,
            })
        });
    let assets = sources.files.iter().filter(|file| {
        scenario
            .notes
            .scripts
            .iter()
            .all(|script| script.0 != file.path)
    });
    let params = scenario
        .notes
        .params
        .iter()
        .take(MOST_LISTED)
        .map(|(name, value)| [clipped(name, 80), clipped(value, 200)]);
    json!({
        "command": clipped(&command, 10_000),
        "version": version,
        "seed": seed.to_string(),
        "movement": scenario.movement.name(),
        "step": number(scenario.step),
        "params": params.collect::<Vec<_>>(),
        "assets": assets.take(MOST_LISTED).map(|file| &file.path).collect::<Vec<_>>(),
        "scripts": scripts.collect::<Vec<_>>(),
    })
}
