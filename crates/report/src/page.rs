//! Puts the report together.

use crate::answer::MOST_LISTED;
use crate::behaviour::{self, Log};
use crate::canvas::data_url;
use crate::crowd::Crowd;
use crate::curves::Curves;
use crate::names::Names;
use crate::obstacles::History;
use crate::player::replay_data;
use crate::provenance::{provenance, title_block};
use crate::replay::Replay;
use crate::words::{clipped, number};
use crate::{Layer, assumptions, heat, opening, queues, schedules, service, sheets, smoke};
use minijinja::{Environment, value::Serde};
use rayon::prelude::*;
use serde_json::{Value, json};
use throng_bundle::Bundle;
use throng_record::{Error, Places, StoredRun};

/// No report is larger than this.
const MAX_BYTES: usize = 19_000_000;
/// Pixels of all layers together. They pack to well under a byte each.
const LAYER_PIXELS: usize = 6_000_000;
/// Stands in the page for what is known only once the size of the rest is.
const TRACKS: &str = "<!--tracks-->";
const THINNING: &str = "<!--thinning-->";

pub fn render(run: &StoredRun) -> Result<String, Error> {
    let bundle = &run.bundle;
    let recording = &run.recording;
    let scenario = &bundle.scenario;
    let outcome = &recording.outcome;
    let summary = &outcome.summary;
    let places = &Places::of(bundle);
    let names = Names { bundle, places };
    let mut replay = Replay::new(recording, scenario.step);
    let mut curves = Curves::new(recording, scenario);
    let mut log = Log::default();
    let mut history = History::new(scenario, outcome);
    let mut crowd = Crowd::new(bundle, places, recording);
    recording.each_frame(scenario, |frame| {
        let mut follow = || {
            replay.add(frame);
            curves.add(frame);
            log.add(frame);
            history.add(frame);
        };
        if crowd.looks_at(frame) {
            rayon::join(follow, || crowd.add(frame));
        } else {
            follow();
            crowd.add(frame);
        }
        Ok(())
    })?;
    crowd.finish();

    let mut data = replay_data(bundle, recording, &replay, &history);
    let (tracks, (mut overlays, layers)) = rayon::join(
        || replay.pack(MAX_BYTES),
        || (heat::overlays(&crowd), underlays(bundle)),
    );
    let margins = run.smoke().map(|record| &record.margins);
    overlays.splice(..0, margins.into_iter().flat_map(smoke::maps::overlays));
    data["layers"] = layers.into();
    let mut context = json!({
        "title": clipped(&scenario.title, 300),
        "block": title_block(&scenario.notes.title_block),
        "answer": opening::context(names, outcome, &crowd.trips),
        "remaining": curves.remaining(),
        "tables": schedules::context(names, summary, &crowd.sites),
        "outlines": sheets::outlines(bundle),
        "floors": places.floors.iter().rev().map(|&map| (map.0, names.map(map))).collect::<Vec<_>>(),
        "sheets": sheets::sheets(names, outcome, &crowd.sites, &overlays, margins),
        "smoke": run.smoke().and_then(|record| smoke::section::context(names, summary, record)),
        "moment": number(crowd.seconds),
        "service": service::context(&crowd, summary.simulated_time, scenario.starts),
        "bottlenecks": queues::bottlenecks(names, outcome).context(),
        "timeline": history.timeline(names),
        "measures": curves.measures(summary),
        "services": curves.services(summary),
        "hydraulic": crate::hydraulic::context(scenario, summary),
        "emotions": curves.emotions(scenario),
        "behaviour": behaviour::context(summary, scenario),
        "log": log.context(scenario),
        "assumptions": assumptions::context(names, outcome, &crowd.trips),
        "provenance": provenance(bundle, summary.seed, &recording.header.version),
        "data": script_json(&data),
        "modules": modules(throng_templates::REPORT_SCRIPTS),
    });
    context["tables"]["steps_csv"] = schedules::steps_csv(&context["hydraulic"]);
    let page = fill("report.html", &context);
    let room = MAX_BYTES.saturating_sub(page.len() + 1000);
    let tracks = if tracks.len() <= room {
        tracks
    } else {
        replay.pack(room)
    };
    let thinning = fill(
        "thinning.html",
        &json!({ "thinning": replay.thinning(scenario.step) }),
    );
    Ok(page
        .replacen(THINNING, &thinning, 1)
        .replacen(TRACKS, &tracks, 1))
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
