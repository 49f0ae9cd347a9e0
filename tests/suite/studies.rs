//! `throng study` on one machine.

use crate::support::{Folder, mean};
use std::collections::HashMap;
use std::process::Stdio;

const HALL: &str = "scenario \"Hall\" { duration: 2 min }\nparam door = 1 m\nparam people = 30
map m { walkable: rect(0, 0, 8, 6) + rect(8, 3 - door / 2, 10, 3 + door / 2) }
goal out { area: rect(9.5, 0, 10, 6) }\nspawn { count: people, area: rect(0, 0, 8, 6), goal: out }
measure exit { line: line((9, 0), (9, 6)) }\n";

fn study(script: &str, yaml: &str) -> Folder {
    let folder = Folder::with(script);
    folder.write("study.yaml", format!("scenario: s.throng\n{yaml}"));
    folder
}

fn table(folder: &Folder, name: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(folder.path(&format!("{name}/results.csv"))).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

fn logged_runs(folder: &Folder) -> usize {
    std::fs::read_to_string(folder.path("out/runs/local.jsonl"))
        .unwrap_or_default()
        .matches("{\"run\":")
        .count()
}

#[test]
fn a_row_is_the_run_with_that_seed_and_those_settings_at_any_thread_count() {
    let yaml = "seeds: [3, 1]\nvary:\n  door: { from: 80 cm, to: 1.2 m, step: 0.4 m }\n  movement: [velocity, grid]\n";
    let folder = study(HALL, yaml);
    folder
        .throng("study study.yaml -o one --threads 1 --set people=20")
        .ends(0);
    folder
        .throng("study study.yaml -o three --threads 3 --set people=20")
        .ends(0);
    assert_eq!(
        folder.text("one/results.csv"),
        folder.text("three/results.csv")
    );
    assert!(
        folder
            .text("one/results.csv")
            .starts_with("door,movement,seed,status,evacuation_time,simulated_time,agents.")
    );

    let rows = table(&folder, "one");
    let keys: Vec<String> = rows
        .iter()
        .map(|row| format!("{} {} {}", row["door"], row["movement"], row["seed"]))
        .collect();
    assert_eq!(
        (keys.len(), &keys[..3]),
        (
            8,
            &["0.8 velocity 3", "0.8 velocity 1", "0.8 grid 3"].map(String::from)[..]
        )
    );
    for row in rows {
        let settings = format!(
            "--set door={} --set movement={} --set people=20",
            row["door"], row["movement"]
        );
        folder
            .throng(&format!(
                "run s.throng -o run --no-record --seed {} {settings}",
                row["seed"]
            ))
            .ends(0);
        let mut summary = folder.json("run/summary.json");
        summary["journeys"] = serde_json::json!({ "m": { "out": summary["journeys"][0] } });
        for (column, text) in row.iter().filter(|(column, _)| column.contains(['.', '_'])) {
            assert_eq!(
                text.parse().ok(),
                column
                    .split('.')
                    .fold(&summary, |value, key| &value[key])
                    .as_f64(),
                "{column}"
            );
        }
    }
}

#[test]
fn a_killed_study_goes_on_and_redoes_nothing() {
    let folder = study(HALL, "seeds: 60\nvary:\n  people: [60, 40]\n");
    folder.throng("study study.yaml -o whole").ends(0);
    let mut child = folder
        .command("study study.yaml -o out --threads 1")
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    while logged_runs(&folder) < 5 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    // As if the kill had come in the middle of a line.
    let (log, done) = (folder.read("out/runs/local.jsonl"), logged_runs(&folder));
    folder.write("out/runs/local.jsonl", &log[..log.len() - 20]);
    assert!(
        done < 120
            && folder
                .throng("report out")
                .ends(0)
                .out
                .contains(&format!("{} runs are yet to run", 121 - done))
    );

    let said = folder.throng("study study.yaml -o out").ends(0).out;
    assert!(
        said.contains(&format!("{} of 120 runs were done already", done - 1)),
        "{said}"
    );
    assert_eq!(
        (logged_runs(&folder), folder.text("out/results.csv")),
        (121, folder.text("whole/results.csv"))
    );
}

#[test]
fn changed_inputs_are_noticed_and_more_seeds_or_values_cost_only_themselves() {
    let folder = study(
        &HALL.replace("rect(0, 0, 8, 6) +", "wkt(\"plan.wkt\") +"),
        "seeds: 2\nvary: { door: [1] }",
    );
    let plan = |left: i32| {
        folder.write(
            "plan.wkt",
            format!("POLYGON (({left} 0, 8 0, 8 6, {left} 6))"),
        )
    };
    let again = || {
        (
            folder.throng("study study.yaml -o out").ends(0).out,
            logged_runs(&folder),
            folder.text("out/results.csv"),
        )
    };
    plan(0);
    assert_eq!(again().1, 2);
    folder.write(
        "study.yaml",
        "scenario: s.throng\nseeds: 3\nvary: { door: [2, 1] }",
    );
    let (_, runs, first) = again();
    assert_eq!(runs, 6);
    plan(4);
    let (said, runs, second) = again();
    assert!(
        said.contains("The inputs have changed: `plan.wkt`") && runs == 12 && second != first,
        "{said}"
    );
    plan(0);
    let (_, runs, third) = again();
    assert_eq!((runs, third), (12, first));
}

#[test]
fn failures_stop_nothing_and_are_told() {
    let script =
        format!("{HALL}var luck = uniform(0, 2)\nvar x = 0\nat 1 s {{ set x = 1 / floor(luck) }}");
    let folder = study(&script, "seeds: 8\nvary: { people: [5000, 10] }");
    assert!(
        folder
            .throng("study study.yaml -o out")
            .ends(2)
            .err
            .contains("people do not fit")
    );
    let rows = table(&folder, "out");
    assert!(rows[..8].iter().all(
        |row| row["status"] == "failed" && row["error"].starts_with("s.throng:6: 5000 people")
    ));
    for row in &rows[8..] {
        let fails = row["vars.luck"].parse::<f64>().unwrap() < 1.0;
        assert_eq!(
            (
                row["status"] == "failed",
                row["error"].contains("not finite")
            ),
            (fails, fails)
        );
    }
    assert!(rows.len() == 16 && rows.iter().any(|row| row["status"] == "completed"));
}

#[test]
fn the_report_has_the_tables_figures_and_keeps_runs_at_the_time_limit() {
    let script = HALL.replace("2 min", "40 s") + "expect evacuation_time < 30 s";
    let folder = study(&script, "seeds: 5\nvary: { people: [20, 90] }");
    let said = folder.throng("study study.yaml -o out").ends(1).out;
    assert!(
        said.contains("to over 40 s")
            && said.contains("5 runs hit the time limit")
            && said.contains("met in 5 of 10"),
        "{said}"
    );
    let (rows, page) = (table(&folder, "out"), folder.text("out/report.html"));
    assert!(
        rows[5..]
            .iter()
            .all(|row| row["status"] == "time_limit" && row["evacuation_time"].is_empty())
    );
    let times: Vec<f64> = rows[..5]
        .iter()
        .map(|row| row["evacuation_time"].parse().unwrap())
        .collect();
    let middle = mean(times.clone());
    let half = 2.7764
        * (times
            .iter()
            .map(|time| (time - middle).powi(2))
            .sum::<f64>()
            / 4.0
            / 5.0)
            .sqrt();
    let [middle, low, high] =
        [middle, middle - half, middle + half].map(|time| (time * 10.0).round() / 10.0);
    assert!(
        page.contains(&format!("{middle} s<small>{low} to {high}</small>")),
        "{middle}, {low} to {high}"
    );
    assert!(page.contains("5 at the time limit") && page.contains("over 40 s"));
    assert!(
        page.split("<code>throng run ")
            .nth(1)
            .unwrap()
            .starts_with("s.throng -o replay --seed 1 --set people=90<")
    );

    std::fs::remove_file(folder.path("s.throng")).unwrap();
    folder.throng("report out").ends(0);
    assert!(folder.text("out/report.html") == page);
}

#[test]
fn texts_stay_texts() {
    let script =
        HALL.replace("\"Hall\"", "\"</title><script>\"") + "param label = \"\"\nparam seed = 1";
    let folder = study(
        &script,
        "seeds: 1\nvary:\n  label: ['=1+1', '</script>, \"b\"']\n  seed: 7",
    );
    folder.throng("study study.yaml -o out").ends(0);
    let rows = table(&folder, "out");
    assert_eq!(
        [
            &rows[0]["label"],
            &rows[1]["label"],
            &rows[0]["param.seed"],
            &rows[0]["seed"]
        ],
        ["'=1+1", "</script>, \"b\"", "7", "1"]
    );
    assert!(!folder.text("out/report.html").contains("script>"));
}

#[test]
fn a_mistake_names_its_line_and_key() {
    for (yaml, line, words) in [
        ("seed: 3", 2, "did you mean `seeds`"),
        ("seeds: 0", 2, "`seeds` must be from 1"),
        ("seeds: [1, two]", 2, "not `two`"),
        ("seeds: [1, 1]", 2, "lists 1 twice"),
        ("vary: [door]", 2, "`vary` needs `key: value` lines"),
        ("vary:\n  # dor: [1]\n  dor: [1]", 4, "did you mean `door`"),
        ("vary:\n  door:\n    - 1 m\n    - 2 s", 5, "needs a length"),
        ("vary:\n  door: []", 3, "`door` has no values"),
        ("vary:\n  door: [0,8 m, 1,2 m]", 3, "decimal commas"),
        ("vary:\n  movement: [gird]", 3, "did you mean `grid`"),
        (
            "vary:\n  people: { from: 1, to: 9, step: 0 }",
            3,
            "`people` has a `step` that never",
        ),
        (
            "vary:\n  people:\n    from: 1\n    too: 9",
            5,
            "no key `too`",
        ),
        (
            "vary:\n  door: { from: 1 m, to: 2 s, step: 1 }",
            3,
            "mixes units",
        ),
        (
            "vary:\n  people: { from: 1, to: 1e12 }",
            3,
            "limit of 10000",
        ),
        (
            "seeds: 500000\nvary:\n  people: [1, 2, 3]",
            3,
            "1500000 runs",
        ),
        (
            "slurm:\n  partition: a\n  time: soon",
            4,
            "`time` needs a time",
        ),
        ("slurm:\n  mem: 1G", 3, "no key `mem`"),
        ("seeds: 3\nvary: {a: [1}", 3, "not valid YAML"),
    ] {
        let folder = study(HALL, yaml);
        let message = folder.throng("study study.yaml -o out").ends(2).err;
        assert!(
            message.contains(&format!("study.yaml:{line}:")) && message.contains(words),
            "{yaml}\n{message}"
        );
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn a_study_reads_as_people_save_it() {
    let folder = study(HALL, "seeds: 2\nvary:\n  door: [0.8 m, 1.2 m]");
    folder.throng("study study.yaml -o clean").ends(0);
    folder.write("new/s.throng", HALL);
    let untidy = "\u{feff}Scenario: “new\\s.throng”\r\n\r\nSEEDS:\t2\r\nvary:\r\n\tdoor: [‘0.8\u{a0}m’, 1.2m]\r\n";
    folder.write(
        "untidy.yaml",
        untidy
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>(),
    );
    folder.throng("study untidy.yaml -o untidy").ends(0);
    assert_eq!(
        folder.text("untidy/results.csv"),
        folder.text("clean/results.csv")
    );
}

#[test]
fn a_study_and_a_run_keep_out_of_each_others_folders() {
    let folder = study(HALL, "seeds: 1");
    folder.throng("study study.yaml -o many").ends(0);
    folder.throng("run s.throng -o one").ends(0);
    assert!(
        folder
            .throng("run s.throng -o many")
            .ends(3)
            .err
            .contains("holds a study")
    );
    assert!(
        folder
            .throng("study study.yaml -o one")
            .ends(3)
            .err
            .contains("holds a single run")
    );
}
