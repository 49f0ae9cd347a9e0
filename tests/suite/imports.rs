//! `throng import`, on small scenarios in each foreign form.

use crate::support::Folder;
use serde_json::{Value, json};

fn rect(x: f64, y: f64, width: f64, height: f64) -> Value {
    json!({ "type": "RECTANGLE", "x": x, "y": y, "width": width, "height": height })
}

fn vadere() -> Value {
    let constant = |seconds: f64| json!({ "type": "org.vadere.AttributesConstantDistribution", "updateFrequency": seconds });
    json!({ "name": "Hall \"A\"\n} nonsense", "scenario": {
        "mainModel": "org.vadere.OptimalStepsModel",
        "attributesSimulation": { "finishTime": 50.0, "fixedSeed": -7 },
        "topography": {
            "attributes": { "bounds": { "x": 0, "y": 0, "width": 31, "height": 11 }, "bounded": true, "boundingBoxWidth": 0.5 },
            "attributesPedestrian": { "radius": 0.2, "speedDistributionMean": 1.0, "speedDistributionStandardDeviation": 0.0 },
            "obstacles": [{ "shape": rect(14.0, 0.0, 4.0, 4.0) }, { "shape": rect(14.0, 6.0, 4.0, 5.0) },
                { "shape": { "type": "CIRCLE", "center": { "x": 25, "y": 9 }, "radius": 1 } }],
            "stairs": [{ "shape": rect(14.0, 4.0, 4.0, 2.0), "treadCount": 12, "upwardDirection": { "x": -1, "y": 0 } }],
            "targets": [
                { "id": 1, "shape": rect(10.0, 4.0, 2.0, 2.0), "absorber": { "enabled": false }, "waiter": { "enabled": true, "distribution": constant(30.0) } },
                { "id": -2, "shape": rect(29.0, 0.0, 2.0, 11.0), "absorbing": true }],
            "sources": [
                { "id": 3, "shape": rect(1.0, 1.0, 3.0, 3.0), "targetIds": [1, -2], "spawner": { "eventElementCount": 4, "constraintsTimeEnd": 0 } },
                { "id": 4, "shape": rect(1.0, 6.0, 3.0, 3.0), "targetIds": [-2], "spawnNumber": 2, "startTime": 5, "endTime": 25,
                    "interSpawnTimeDistribution": "org.vadere.ConstantDistribution", "distributionParameters": [10.0] }],
            "measurementAreas": [{ "shape": rect(20.0, 0.0, 2.0, 11.0) }],
            "targetChangers": [{ "id": 9 }],
        } } })
}

fn imported(file: &str, content: &Value, geometry: &str) -> (Folder, String) {
    let folder = Folder::with("");
    folder.write(file, content.to_string());
    folder.write("web/geometry.wkt", geometry);
    let said = folder.throng(&format!("import {file} -o i.throng")).ends(0);
    assert_eq!(said.err, "");
    folder.throng("fmt --check i.throng").ends(0);
    folder.throng("run i.throng -o out --no-record").ends(0);
    (folder, said.out)
}

#[test]
fn a_vadere_scenario_keeps_its_walls_stairs_targets_and_sources() {
    let (folder, said) = imported("a.scenario", &vadere(), "");
    let summary = folder.json("out/summary.json");
    assert_eq!(
        [
            &summary["agents"]["left"],
            &summary["goals"]["target_1"]["arrivals"],
            &summary["stairs"]["stairs_1"]["down"],
            &summary["seed"]
        ],
        [10, 4, 10, 7]
    );
    assert!(
        (55.0..75.0).contains(&summary["evacuation_time"].as_f64().unwrap()),
        "{summary}"
    );
    assert_eq!(
        [[25.0, 9.0], [0.3, 5.0], [25.0, 5.0]]
            .map(|p| folder.probe("i.throng", p)["walkable"] == true),
        [false, false, true]
    );
    for omitted in [
        "OptimalStepsModel",
        "targetChangers",
        "time limit of 50 s",
        "batches of source 4",
    ] {
        assert!(
            said.contains(omitted) && folder.text("i.throng").contains(omitted),
            "{omitted}: {said}"
        );
    }
}

#[test]
fn a_jupedsim_scenario_keeps_its_journeys_zones_and_limits() {
    let strip = |from: f64, to: f64| json!([[from, 0], [to, 0], [to, 4], [from, 4], [from, 0]]);
    let config = json!({
        "exits": { "far": { "coordinates": strip(29.0, 30.0) }, "near": { "coordinates": strip(0.0, 1.0), "enable_throughput_throttling": true, "max_throughput": 0.2 } },
        "checkpoints": { "stop": { "coordinates": strip(8.0, 9.0), "waiting_time": 20 } },
        "zones": { "mud": { "coordinates": strip(15.0, 25.0), "speed_factor": 0.5 } },
        "distributions": {
            "one": { "coordinates": strip(3.8, 4.2), "parameters": { "number": 1, "v0": 1.0, "use_premovement": true, "premovement_distribution": "uniform", "premovement_param_a": 5, "premovement_param_b": 5 } },
            "rest": { "coordinates": strip(1.5, 3.0), "parameters": { "number": 3, "use_flow_spawning": true, "flow_end_time": 2 } } },
        "journeys": [{ "stages": ["one", "stop", "far"] }],
        "waypoint_routing": { "stop": {} },
    });
    let (folder, said) = imported(
        "web/config.json",
        &config,
        "POLYGON ((0 0, 30 0, 30 4, 0 4, 0 0), (12 3.99, 13 3.99, 13 3.9, 12 3.99))",
    );
    let summary = folder.json("out/summary.json");
    assert_eq!(
        [
            &summary["goals"]["exit_1"]["arrivals"],
            &summary["goals"]["exit_2"]["arrivals"]
        ],
        [1, 3]
    );
    assert!(
        (summary["evacuation_time"].as_f64().unwrap() - (5.0 + 20.0 + 15.0 + 20.0)).abs() < 1.0,
        "{summary}"
    );
    assert!(
        said.contains("`waypoint_routing`") && folder.text("i.throng").contains("max_flow: 0.2 /s")
    );
    folder.throng("import web -o i.throng").ends(0);
}

#[test]
fn bad_foreign_files_are_named_and_nothing_is_overwritten() {
    let mut broken = vadere();
    broken["scenario"]["topography"]["obstacles"][1]["shape"]["width"] = "wide".into();
    let folder = Folder::with("mine");
    for (content, said) in [
        (
            broken.to_string(),
            "`scenario.topography.obstacles[1].shape.width` is not a number",
        ),
        ("{\n\"scenario\": ,".to_owned(), "a.scenario:2"),
        ("[]".to_owned(), "no scenario that Throng knows"),
        ("{\"exits\": {}}".to_owned(), "cannot read `geometry.wkt`"),
    ] {
        folder.write("a.scenario", content);
        let message = folder.throng("import a.scenario -o i.throng").ends(2).err;
        assert!(
            message.contains(said) && !folder.path("i.throng").exists(),
            "{message}"
        );
    }
    folder.write("a.scenario", vadere().to_string());
    folder.throng("import a.scenario -o s.throng").ends(2);
    assert_eq!(folder.text("s.throng"), "mine");
}
