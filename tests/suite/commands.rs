//! The command line's contract.

use crate::ROOM;
use crate::support::Folder;
use serde_json::json;

pub(crate) fn crowd() -> Folder {
    Folder::with(format!(
        "param n = 12\nparam limit = 1 min\n{ROOM}spawn {{ count: n, area: rect(0, 0, 4, 6), goal: exit }}
         measure half {{ line: line((5, 0), (5, 6)) }}\nexpect evacuation_time < limit"
    ))
}

pub(crate) fn names_in(folder: &Folder, name: &str) -> Vec<String> {
    let mut names: Vec<_> = folder
        .path(name)
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn the_starter_runs_and_is_never_overwritten() {
    let folder = Folder::with("");
    let advice = folder.throng("new demo").ends(0).out;
    let command = advice
        .lines()
        .last()
        .unwrap()
        .trim()
        .strip_prefix("throng ")
        .unwrap()
        .strip_suffix(" --open")
        .unwrap();
    assert!(folder.throng(command).ends(0).err.is_empty());
    folder.write("demo/scenario.throng", "mine");
    folder.throng("new demo").ends(2);
    assert_eq!(folder.text("demo/scenario.throng"), "mine");
}

#[test]
fn a_run_writes_its_folder() {
    let folder = crowd();
    folder.throng("run s.throng -o out --seed 9").ends(0);
    assert_eq!(
        names_in(&folder, "out"),
        [
            "recording.bin",
            "report.html",
            "scenario.bundle",
            "summary.json",
            "timing.json"
        ]
    );
    let summary = folder.json("out/summary.json");
    assert_eq!(
        (&summary["format"], &summary["status"], &summary["seed"]),
        (&json!(1), &json!("completed"), &json!(9))
    );
    assert_eq!(
        summary["agents"],
        json!({ "spawned": 12, "left": 12, "remaining": 0, "casualties": 0, "stuck": 0 })
    );
    assert_eq!(summary["goals"], json!({ "exit": { "arrivals": 12 } }));
    assert_eq!(
        summary["expectations"],
        json!([{ "text": "evacuation_time < limit", "holds": true }])
    );
    assert_eq!(summary["evacuation_time"], summary["simulated_time"]);
    let library = throng::Scenario::load(folder.path("s.throng"))
        .unwrap()
        .start_with_seed(9)
        .unwrap()
        .run();
    assert_eq!(library.to_json(), folder.text("out/summary.json"));

    // Each person is in one more frame than they took steps.
    folder.throng("report out --export txt").ends(0);
    let rows = folder.text("out/trajectories.txt");
    assert!(rows.starts_with("# framerate: 10 fps\n# id frame x/m y/m z/m\n1 0 "));
    assert_eq!(
        folder.json("out/timing.json")["agent_steps"],
        rows.lines().count() - 2 - 12
    );
}

#[test]
fn exit_statuses() {
    let folder = crowd();
    assert!(
        folder
            .throng("run s.throng -o out --set limit=2")
            .ends(1)
            .out
            .contains("NOT MET")
    );
    for usage in [
        "run s.throng",
        "run missing.throng -o out",
        "run s.throng -o out --threads 0",
        "run s.throng -o out --export xls",
        "run s.throng -o out --no-record --export csv",
        "run s.throng -o out --set n",
        "run s.throng -o out --set m=3",
        "run s.throng -o out --set limit=3m",
        "run s.throng -o out --set n=(",
        "run . -o out",
        "report nowhere",
        "inspect s.throng --layer nothing -o a.png",
        "compile s.throng -o s.throng",
    ] {
        assert!(
            folder.throng(usage).ends(2).err.starts_with("error: "),
            "{usage}"
        );
    }
    folder.throng("run s.throng -o s.throng").ends(3);
    folder.throng("check s.throng").ends(0);
}

#[test]
fn settings_reach_geometry_and_texts_and_set_wins_over_params() {
    let folder = Folder::with(
        "param far = 10 m\nparam plan = \"a.wkt\"\nmap m { walkable: wkt(plan) }\ngoal g { area: rect(far, 0, 99, 9) }",
    );
    folder.write("a.wkt", "POLYGON ((0 0, 40 0, 40 4, 0 4))");
    folder.write("b.wkt", "POLYGON ((0 0, 40 0, 40 2.5, 0 2.5))");
    folder.write("p.yaml", "far: 20\nplan: b.wkt");
    let probe = |settings: &str| {
        let found = folder
            .throng(format!("inspect s.throng --at 3,2 --json {settings}").trim())
            .ends(0)
            .json();
        [found["distance"]["g"].clone(), found["clearance"].clone()]
    };
    assert_eq!(probe(""), [7.0, 2.0]);
    assert_eq!(probe("--params p.yaml"), [17.0, 0.5]);
    assert_eq!(probe("--set far=1500cm --params p.yaml"), [12.0, 0.5]);
}

#[test]
fn inspect_lists_and_draws_layers() {
    let folder = Folder::with(
        "map m { walkable: rect(-10, 0, 10, 10) - rect(-10, 8, -5, 10) }\ngoal g { area: rect(9, 0, 10, 10) }",
    );
    let list = folder.throng("inspect s.throng").ends(0).out;
    assert!(
        ["walkable", "clearance", "distance.g"]
            .iter()
            .all(|name| list.contains(name)),
        "{list}"
    );
    folder.throng("inspect s.throng --layer g -o g.png").ends(0);
    let picture = image::open(folder.path("g.png")).unwrap().to_luma8();
    let at =
        |x: u32, y: u32| picture.get_pixel(picture.width() * x / 20, picture.height() * y / 10)[0];
    // The wall in the upper left is darkest, and the floor lightens toward the goal.
    assert!(at(1, 1) < at(1, 9) && at(1, 9) < at(10, 9) && at(10, 9) < at(19, 9));
    assert_eq!(
        folder.probe("s.throng", [-9.0, 9.0])["distance"],
        json!({ "g": null })
    );
}

#[test]
fn a_closed_pipe_does_not_stop_a_run() {
    let folder = crowd();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert!(
        folder
            .command("run s.throng -o out")
            .stdout(writer)
            .status()
            .unwrap()
            .success()
    );
    assert!(folder.path("out/report.html").exists());
}

#[test]
fn a_report_of_a_large_run_is_thinned_and_says_so() {
    let folder = Folder::with(
        "scenario { duration: 45 s }\nmap m { walkable: rect(0, 0, 300, 100), cell: 0.5 }\ngoal g { area: rect(299, 0, 300, 100) }
         spawn { count: 9000, area: rect(0, 0, 200, 100), goal: g }",
    );
    folder.throng("run s.throng -o out").ends(0);
    let report = folder.text("out/report.html");
    assert!(report.len() < 20_000_000 && report.contains("it shows one frame every 0.2 s"));
}

#[test]
fn every_command_has_an_example_and_is_completed() {
    let folder = Folder::with("");
    let help = folder.throng("--help").ends(0).out;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.starts_with("  help"));
    let commands: Vec<&str> = listed
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    let scripts = ["bash", "zsh", "fish", "powershell"]
        .map(|shell| folder.throng(&format!("completions {shell}")).ends(0).out);
    assert!(
        commands.len() > 12
            && scripts
                .iter()
                .all(|script| script.contains("no-record") && !script.contains("study-task"))
    );
    for command in commands {
        let help = folder.throng(&format!("{command} --help")).ends(0).out;
        assert!(
            help.split_once("Example")
                .is_some_and(|(_, examples)| examples.contains(&format!("throng {command}"))),
            "{command}"
        );
        assert!(scripts.iter().all(|script| script.contains(command)));
    }
}

#[test]
fn an_authors_text_stays_text_in_every_output() {
    let markup = "</script><img src=x>";
    let folder = Folder::with(format!(
        "scenario \"{markup}\u{1b}[2J\"\nparam note = \"a\"\n{ROOM}at 0 s {{ log \"{markup}\" }}\nspawn {{ count: 2, area: room, goal: exit }}"
    ));
    folder.write(
        "study.yaml",
        format!("scenario: s.throng\nseeds: 1\nvary:\n  note: ['=1+1', '{markup}', '$(id)']"),
    );
    let printed = [
        folder.throng("run s.throng -o out").ends(0).out,
        folder.throng("study study.yaml -o study").ends(0).out,
    ];
    assert!(printed[0].contains(markup) && printed.iter().all(|text| !text.contains('\u{1b}')));
    let pages = ["out/report.html", "study/report.html"].map(|page| folder.text(page));
    assert!(
        pages
            .iter()
            .all(|page| page.contains("&lt;img src=x&gt;") && !page.contains("<img src=x"))
    );
    assert!(
        pages[1].contains("--set &#x27;note=$(id)&#x27;")
            && folder.text("study/results.csv").contains("\n'=1+1,")
    );
}
