//! The figures that need no `measure`, against closed forms and counts made from trajectories.

use crate::support::{Folder, figure, mean, root, scenario};
use crate::{MODELS, advance};
use serde_json::Value;
use std::collections::BTreeMap;

/// A crowd of equal walkers leaves a room through a door 1 m wide, whose middle is (10.1, 4).
const ROOM: &str = "
    map ground { walkable: rect(0, 0, 10, 8) + rect(10, 3.5, 10.2, 4.5) + rect(10.2, 0, 16, 8) }
    room office { area: rect(0, 0, 10, 8) }
    door way_out { area: rect(10, 3.5, 10.2, 4.5) }
    goal street { area: rect(15, 0, 16, 8) }
    agent worker { speed: 1.2 m/s }
    spawn { count: 60, area: rect(0.5, 0.5, 8, 7.5), delay: 3 s, goal: street }\n";

#[track_caller]
fn assert_near(found: impl Into<Value>, expected: f64, margin: f64) {
    let found = found.into();
    let is_near = |found: f64| (found - expected).abs() <= margin;
    assert!(
        found.as_f64().is_some_and(is_near),
        "{found}, not {expected}"
    );
}

struct Point {
    time: f64,
    x: f64,
    y: f64,
    map: String,
}

/// A run's summary, its people.csv by heading, and each person's trajectory.
struct Exported {
    summary: Value,
    people: Vec<BTreeMap<String, String>>,
    paths: Vec<Vec<Point>>,
}

fn export(script: &str) -> Exported {
    let folder = Folder::with(script);
    (folder.throng("run s.throng -o out --export csv,people")).ends(0);
    let mut paths: Vec<Vec<Point>> = Vec::new();
    for line in folder.text("out/trajectories.csv").lines().skip(1) {
        let cells: Vec<&str> = line.splitn(5, ',').collect();
        let [id, time, x, y] = [0, 1, 2, 3].map(|place| cells[place].parse::<f64>().unwrap());
        paths.resize_with(paths.len().max(id as usize), Vec::new);
        let map = cells[4].to_owned();
        paths[id as usize - 1].push(Point { time, x, y, map });
    }
    let table = folder.text("out/people.csv");
    let mut lines = table.lines().map(|line| line.split(',').map(str::to_owned));
    let headings = lines.next().unwrap();
    Exported {
        summary: folder.json("out/summary.json"),
        people: lines
            .map(|cells| headings.clone().zip(cells).collect())
            .collect(),
        paths,
    }
}

fn number(row: &BTreeMap<String, String>, heading: &str) -> f64 {
    row[heading].parse().unwrap()
}

fn length(path: &[Point]) -> f64 {
    let step = |pair: &[Point]| (pair[1].x - pair[0].x).hypot(pair[1].y - pair[0].y);
    path.windows(2).map(step).sum()
}

fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::MIN, f64::max)
}

#[test]
fn a_doors_figures_agree_with_a_count_from_the_trajectories() {
    for model in MODELS {
        let run = export(&format!("scenario {{ movement: {model} }}{ROOM}"));
        let passed = |x: f64| -> Vec<f64> {
            let last_before = |path: &Vec<Point>| path.iter().rposition(|p| p.x < x).unwrap();
            (run.paths
                .iter()
                .map(|path| path[last_before(path) + 1].time))
            .collect()
        };
        let through = passed(10.1);
        let door = &run.summary["doors"]["way_out"];
        assert_eq!(door["crossings"], 60, "{model}");
        assert_near(door["width"].clone(), 1.0, 0.01);
        let first = -greatest(through.iter().map(|time| -time));
        let last = greatest(through.iter().copied());
        assert_near(door["first"].clone(), first, 0.35);
        assert_near(door["last"].clone(), last, 0.35);
        assert_near(door["flow"].clone(), 59.0 / (last - first), 0.03);

        // This count takes the straight way to the door, so to it a detour is a wait too.
        let alone = |path: &Vec<Point>| 3.0 + (path[0].x - 10.1).hypot(path[0].y - 4.0) / 1.2;
        let arrivals: Vec<f64> = run.paths.iter().map(alone).collect();
        let waits: Vec<f64> = (through.iter().zip(&arrivals).map(|(t, a)| t - a)).collect();
        let queue_at = |&time: &f64| {
            let queues = |&(&arrival, &gone): &(&f64, &f64)| arrival <= time && time < gone;
            arrivals.iter().zip(&through).filter(queues).count() as f64
        };
        let mean_wait = mean(waits.iter().copied());
        let max_wait = greatest(waits);
        let max_queue = greatest(arrivals.iter().map(queue_at));
        assert_near(door["mean_wait"].clone(), mean_wait, 0.1 * mean_wait);
        assert_near(door["max_wait"].clone(), max_wait, 0.1 * max_wait);
        assert_near(door["max_queue"].clone(), max_queue, 0.1 * max_queue);

        let office = &run.summary["rooms"]["office"];
        assert_eq!([&office["people"], &office["area"]], [60.0, 80.0]);
        assert_near(office["cleared"].clone(), greatest(passed(10.0)), 0.35);
        assert_near(office["max_density"].clone(), 0.75, 1e-6);
        let floor = &run.summary["maps"]["ground"];
        assert_eq!(floor["cleared"], run.summary["evacuation_time"]);
    }
}

#[test]
fn journeys_and_people_agree_with_the_trajectories() {
    let run = export(
        "map hall { walkable: rect(0, 0, 30, 3) }
         goal west { area: rect(0, 0, 1, 3) }
         goal east { area: rect(29, 0, 30, 3) }
         agent quick { speed: 1.4 m/s }
         agent slow { speed: 0.9 m/s }
         spawn { agent: quick, count: 40, rate: 1 /s, area: west, delay: 2 s, goal: east }
         spawn { agent: slow, count: 30, rate: 1 /s, area: rect(27.5, 0, 28.5, 3), goal: west }",
    );
    let journeys = run.summary["journeys"].as_array().unwrap();
    let kinds = [
        ("west", "east", "quick", 1.4, 2.0),
        ("east", "west", "slow", 0.9, 0.0),
    ];
    assert_eq!(journeys.len(), 2);
    for (journey, (origin, destination, agent, speed, delay)) in journeys.iter().zip(kinds) {
        assert_eq!(
            [&journey["origin"], &journey["destination"]],
            [origin, destination]
        );
        let is_own = |(_, path): &(_, &Vec<Point>)| (path[0].x < 15.0) == (origin == "west");
        let mut times = Vec::new();
        let mut lost = Vec::new();
        for (row, path) in run.people.iter().zip(&run.paths).filter(is_own) {
            let [start, end] = [&path[0], &path[path.len() - 1]].map(|point| point.time);
            let own_lost = end - start - delay - length(path) / speed;
            assert_eq!(
                [&row["type"], &row["origin"], &row["destination"]],
                [agent, origin, destination]
            );
            assert_near(number(row, "appeared"), start, 0.11);
            assert_near(number(row, "started"), start + delay, 0.11);
            assert_near(number(row, "left"), end, 0.11);
            // The distance is taken twice a second, which leaves out some sway.
            assert_near(number(row, "distance"), length(path), 0.04 * length(path));
            assert_near(number(row, "queued"), own_lost, 1.0);
            times.push(end - start);
            lost.push(own_lost);
        }
        times.sort_by(f64::total_cmp);
        let tail = times[(0.95 * times.len() as f64).ceil() as usize - 1];
        assert_eq!(journey["people"], times.len());
        assert_near(journey["mean_time"].clone(), mean(times.clone()), 0.1);
        assert_near(journey["p95_time"].clone(), tail, 0.11);
        assert_near(journey["mean_delay"].clone(), mean(lost), 0.4);
        assert_eq!(
            run.summary["types"][agent]["mean_time"],
            journey["mean_time"]
        );
    }
}

/// Arrivals every 2 s at a turnstile that passes one in 4 s: the n-th waits 2 (n - 1) s.
#[test]
fn a_turnstile_has_the_waits_of_a_regular_queue() {
    let summary = scenario(
        "map m { walkable: rect(0, 0, 20, 3) + rect(20, 1.1, 21, 1.9) + rect(21, 0, 25, 3) }
         door gate { area: rect(20, 1.1, 21, 1.9), max_flow: 15 /min }
         goal g { area: rect(24, 0, 25, 3) }
         agent a { speed: 1.25 }
         spawn { at: [(1, 1.5)], rate: 30 /min, count: 21, goal: g }",
    )
    .start()
    .unwrap()
    .run();
    assert_near(figure(&summary, "doors.gate.flow"), 0.25, 0.005);
    assert_near(figure(&summary, "doors.gate.mean_wait"), 20.0, 2.0);
    assert_near(figure(&summary, "doors.gate.max_queue"), 10.5, 1.5);
}

#[test]
fn someone_alone_waits_nowhere() {
    let building = "
        map level[0] { walkable: rect(0, 0, 12, 8) }
        for n in 1..3 { map level[n] { walkable: rect(0, 0, 12, 8), elevation: n * 3.6 m } }
        stairwell core { maps: level, area: rect(12, 2, 17.7, 4.6) }
        goal street { map: level[0], area: rect(0, 0, 1, 8) }
        spawn { map: level[3], at: [(2, 6)], goal: street }
        expect core.crossings == 1 and core.down == 1 and core.max_queue <= 1
        expect level[3].people == 1 and level[3].cleared < level[2].cleared";
    let summary = scenario(building).start().unwrap().run();
    assert!(summary.meets_expectations(), "{}", summary.to_json());
    let time = summary.evacuation_time().unwrap();
    assert!(figure(&summary, "stairs.core.max_wait") < 0.05 * time);
}

/// The first release had no `stairwell`, so its scripts write out each flight and landing.
#[test]
fn flights_and_landings_that_are_written_out_make_one_stairway() {
    let run = export(
        "for n in 0..2 { map level[n] { walkable: rect(0, 0, 10, 8), elevation: n * 3 m } }
         for n in 1..2 {
           map half[n] { walkable: rect(12.5, 2, 13.7, 4.6), elevation: (n - 0.5) * 3 m }
           stairs core[n, 0] { from: level[n - 1], bottom: line((10, 2), (10, 3.2)), to: half[n], top: line((12.5, 2), (12.5, 3.2)) }
           stairs core[n, 1] { from: half[n], bottom: line((12.5, 3.4), (12.5, 4.6)), to: level[n], top: line((10, 3.4), (10, 4.6)) }
           spawn { count: 20 * n, map: level[n], area: rect(0, 0, 8, 8), goal: street }
         }
         goal street { map: level[0], area: rect(0, 0, 1, 8) }",
    );
    let summary = &run.summary;
    assert_eq!(summary["maps"]["half[1]"]["part_of"], "core");
    let core = &summary["stairs"]["core"];
    assert_eq!(
        [&core["crossings"], &core["down"], &core["up"]],
        [60, 60, 0]
    );
    let last_on = |map: &str| {
        let points = run.paths.iter().flatten();
        greatest(points.filter(|p| p.map.contains(map)).map(|p| p.time))
    };
    assert_near(core["last"].clone(), last_on("core"), 0.11);
    for map in ["level[1]", "level[2]"] {
        assert_near(summary["maps"][map]["cleared"].clone(), last_on(map), 0.11);
    }
    let own = run
        .paths
        .iter()
        .filter(|path| path[0].map == "level[1]")
        .flatten();
    let vacated = greatest(own.filter(|p| p.map == "level[1]").map(|p| p.time));
    assert_near(
        summary["maps"]["level[1]"]["vacated"].clone(),
        vacated,
        0.11,
    );
    assert_eq!(summary["stairs"]["core[2, 1]"]["crossings"], 40);
}

#[test]
fn a_train_clears_the_platform_when_its_last_passenger_is_off_it() {
    let run = export(
        "scenario { duration: 150 s }
         map platform { walkable: rect(0, 0, 20, 4) }
         map hall { walkable: rect(25, 0, 32, 4), elevation: 3 m }
         stairs steps { from: platform, bottom: line((20, 1), (20, 3)), to: hall, top: line((25, 1), (25, 3)) }
         goal street { map: hall, area: rect(31, 0, 32, 4) }
         for t in [10 s, 80 s] { spawn { count: 30, start: t, until: t + 10 s, map: platform, area: rect(0, 0, 15, 1), goal: street } }
         spawn { map: platform, at: [(1, 3.5)], delay: 1 h, goal: street }
         expect platform.max_clearing < 1 min",
    );
    let platform = &run.summary["maps"]["platform"];
    assert_eq!(platform["cleared"], Value::Null);
    let waves = platform["waves"].as_array().unwrap();
    assert_eq!(waves.len(), 2);
    for (wave, (start, train)) in waves
        .iter()
        .zip([10.0, 80.0].into_iter().zip(run.paths[1..].chunks(30)))
    {
        let on_platform = train.iter().flatten().filter(|p| p.map == "platform");
        let last = greatest(on_platform.map(|p| p.time));
        assert_eq!([&wave["start"], &wave["people"]], [start, 30.0]);
        assert_near(wave["clearing"].clone(), last - start, 0.16);
    }
    assert_eq!(
        [&run.people[0]["left"], &run.people[0]["queued"]],
        ["", "0.0"]
    );
}

#[test]
fn a_door_counts_each_passage_in_either_direction() {
    let script = format!(
        "{}goal desk {{ area: rect(0, 0, 1, 8) }}
         plan errand {{ go street; go desk; go street; leave }}
         spawn {{ count: 5, area: office, plan: errand }}",
        &ROOM[..ROOM.find("spawn").unwrap()]
    );
    let summary = scenario(&script).start().unwrap().run();
    assert_eq!(figure(&summary, "doors.way_out.crossings"), 15.0);
}

#[test]
fn an_expectation_reads_each_kind_and_an_older_meaning_comes_first() {
    let expectations = "
        let office = rect(0, 0, 10, 8)
        let ground = (3, 4)
        measure way_out { line: line((12, 0), (12, 4)) }
        expect office.cleared < evacuation_time and rooms.office.people == 60
        expect ground.x == 3 m and maps.ground.people == 60
        expect way_out.crossings < 60 and doors.way_out.crossings == 60 and way_out.width == 1 m
        expect worker.left == 60 and worker.last_left == evacuation_time
        expect journeys.office.street.people == 60 and journeys.ground.street.people == 0
        expect journeys.office.street.mean_time == types.worker.mean_time";
    let summary = (scenario(&format!("{ROOM}{expectations}")).start().unwrap()).run();
    assert!(summary.meets_expectations(), "{}", summary.to_json());
}

#[test]
fn those_added_from_outside_are_counted() {
    let script = ROOM.replace("spawn { count: 60", "spawn guest { count: 0");
    let mut simulation = scenario(&format!("{script}spawn {{ at: [(1, 1)], goal: street }}"))
        .start()
        .unwrap();
    advance(&mut simulation, 1.0);
    for y in [2.0, 4.0] {
        simulation.spawn("guest", [5.0, y]).unwrap().unwrap();
    }
    let summary = simulation.run();
    assert_eq!(figure(&summary, "rooms.office.people"), 3.0);
    assert_eq!(figure(&summary, "doors.way_out.crossings"), 3.0);
}

#[test]
fn a_run_of_the_first_release_gives_its_people() {
    let run = root().join("tests/stored/v1/run");
    let folder = Folder::with("");
    for name in ["scenario.bundle", "recording.bin", "summary.json"] {
        folder.write(
            &format!("out/{name}"),
            std::fs::read(run.join(name)).unwrap(),
        );
    }
    folder.throng("report out --export people").ends(0);
    let spawned = folder.json("out/summary.json")["agents"]["spawned"].clone();
    assert_eq!(folder.text("out/people.csv").lines().count() - 1, spawned);
}

#[test]
fn a_place_with_a_casualty_in_it_is_never_cleared() {
    let script = format!(
        "{ROOM}hazard fire {{ at: (2, 2), inner: 1.5 m, outer: 2 m, lethal: true, while: time > 1 s }}"
    );
    let summary = scenario(&script).start().unwrap().run();
    assert!(figure(&summary, "agents.casualties") > 0.0 && figure(&summary, "agents.left") > 0.0);
    for path in [
        "rooms.office.cleared",
        "maps.ground.cleared",
        "maps.ground.vacated",
    ] {
        assert_eq!(summary.figure(path), None, "{path}");
    }
}

#[test]
fn a_stairway_counts_nobody_who_is_still_on_it() {
    let summary = scenario(
        "scenario { duration: 60 s }
         for n in 0..2 { map level[n] { walkable: rect(0, 0, 12, 8), elevation: n * 3.6 m } }
         stairwell core { maps: level, area: rect(12, 2, 17.7, 4.6) }
         goal street { map: level[0], area: rect(0, 0, 1, 8) }
         spawn { map: level[2], count: 80, area: level[2], goal: street }",
    )
    .start()
    .unwrap()
    .run();
    let json: Value = serde_json::from_str(&summary.to_json()).unwrap();
    let [whole, lowest, highest] = ["core", "core 0-1 lower", "core 1-2 upper"]
        .map(|name| json["stairs"][name]["crossings"].as_u64().unwrap());
    assert!(
        whole == lowest && lowest > 5 && highest > lowest + 5,
        "{whole} {lowest} {highest}"
    );
}

#[test]
fn two_doors_in_one_doorway_are_one_opening() {
    let run = |shutter: &str| {
        let script = format!("scenario {{ duration: 90 s }}{ROOM}{shutter}");
        scenario(&script).start().unwrap().run()
    };
    let shutter =
        |open: &str| format!("door shutter {{ area: rect(10, 3.5, 10.2, 4.5), open: {open} }}");
    let by_hand = |summary: &throng::Summary| figure(summary, "hydraulic.evacuation_time");
    let both = run(&shutter("true"));
    assert_eq!(by_hand(&both), by_hand(&run("")));
    assert_eq!(figure(&both, "doors.shutter.crossings"), 60.0);
    for open in ["false", "time < 1 s"] {
        assert_eq!(
            figure(&run(&shutter(open)), "agents.cut_off"),
            60.0,
            "{open}"
        );
    }
}
