//! What the replay's scripts are told of a run, apart from its trajectories.

use crate::colour::hex;
use crate::obstacles::History;
use crate::plan::plans;
use crate::replay::Replay;
use crate::stack::stack;
use crate::words::clipped;
use serde_json::{Value, json};
use throng_bundle::Bundle;
use throng_record::Reader;

/// The `Run` of `templates/scripts/player.js`.
pub(crate) fn replay_data(
    bundle: &Bundle,
    recording: &Reader,
    replay: &Replay,
    history: &History,
) -> Value {
    let outcome = &recording.outcome;
    let scenario = &bundle.scenario;
    let types = scenario.agents.iter().map(|agent| {
        json!({
            "name": clipped(&agent.name, 40),
            "colour": agent.color.map(hex),
            "lookAhead": agent.look_ahead,
        })
    });
    let mixer = &scenario.mixer;
    let stuck = outcome
        .stuck
        .iter()
        .take(10_000)
        .map(|each| json!([each.map, each.position.x, each.position.y]));
    json!({
        "duration": outcome.summary.simulated_time,
        "starts": scenario.starts,
        "interval": replay.interval(),
        "plans": plans(bundle),
        "stack": stack(bundle),
        "types": types.collect::<Vec<_>>(),
        "goals": short(scenario.goals.iter().map(|goal| &goal.name)),
        "states": short(&mixer.state_names),
        "actions": short(&mixer.action_names),
        "situations": short(mixer.situations.iter().map(|situation| &situation.name)),
        "lifts": short(scenario.lifts.iter().map(|lift| &lift.name)),
        "openings": replay.choices.names(scenario),
        "layers": [],
        "levels": crate::levels::for_replay(scenario, &recording.levels),
        "hasGroups": !scenario.groups.is_empty(),
        "obstacles": history.for_replay(bundle),
        "smoke": crate::smoke::film::for_replay(bundle, outcome),
        "strideTime": if scenario.movement.snaps_to_cells() { 1.0 } else { 0.0 },
        "stuck": stuck.collect::<Vec<_>>(),
    })
}

fn short<'a>(names: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    names.into_iter().map(|name| clipped(name, 40)).collect()
}
