//! Checks on public floor plans and measured crowds. `THRONG_DATA` names the folder that holds them;
//! docs/validation.md lists the files. Run with `--nocapture` to see the figures.

#[path = "../oracle.rs"]
mod oracle;
#[path = "../support.rs"]
#[expect(dead_code, reason = "these tests read no output files")]
mod support;

mod fds;
mod standards;

use oracle::Plan;
use support::{Folder, Random, figure, mean, scenario};

fn data(name: &str) -> String {
    let folder = std::env::var("THRONG_DATA").expect("THRONG_DATA names the data folder");
    support::root()
        .join(folder)
        .join(name)
        .canonicalize()
        .expect(name)
        .display()
        .to_string()
}

/// Every innermost bracket of the file is a ring.
fn plan(name: &str) -> (Plan, String) {
    let path = data(&format!("plans/wkt/{name}.wkt"));
    let point = |text: &str| {
        let mut numbers = text
            .split_whitespace()
            .map(|number| number.parse().unwrap());
        [numbers.next().unwrap(), numbers.next().unwrap()]
    };
    let text = std::fs::read_to_string(&path).unwrap();
    let rings = |polygon: &str| {
        let rings = polygon.split('(').filter_map(|part| part.split_once(')'));
        rings
            .map(|(ring, _)| ring.split(',').map(point).collect())
            .collect()
    };
    (
        Plan::new(&text.split("POLYGON").map(rings).collect::<Vec<_>>()),
        format!("walkable: wkt(\"{path}\")"),
    )
}

#[test]
fn a_university_building_empties_and_nobody_enters_a_wall() {
    let (plan, map) = plan("BUW");
    let scenario = scenario(&format!(
        "scenario \"BUW\" {{ duration: 10 min }}
         map ground {{ {map} }}
         goal north {{ area: rect(8.5, 39.5, 58.5, 40.5) }}
         goal south {{ area: rect(8.5, 8.3, 58.5, 9.3) }}
         spawn {{ count: 1000, area: rect(11.8, 11.8, 55.3, 37.2), goal: nearest(north, south) }}"
    ));
    for seed in 1..=10 {
        let summary = plan.watch(scenario.start_with_seed(seed).unwrap());
        println!("seed {seed}: {:?} s", summary.evacuation_time());
        assert_eq!(figure(&summary, "agents.left"), 1000.0, "seed {seed}");
    }
}

#[test]
fn large_sites_empty_within_a_gigabyte() {
    for (name, goal) in [
        ("Geometrie_verwinkelt_v1", "circle(395203, 5268358, 6)"),
        ("SiB2023_entrance_jupedsim", "circle(-1820, -598, 15)"),
    ] {
        let (plan, map) = plan(name);
        let script = format!(
            "map site {{ {map} }}\ngoal out {{ area: {goal} }}\nspawn {{ count: 500, area: site, goal: out }}"
        );
        assert_eq!(
            figure(
                &plan.watch(scenario(&script).start().unwrap()),
                "agents.left"
            ),
            500.0,
            "{name}"
        );

        // The cap is on address space, which is more than the memory in use.
        let folder = Folder::with(&script);
        let capped = std::process::Command::new("sh")
            .args([
                "-c",
                "ulimit -v 1000000 && exec \"$0\" run s.throng -o out --threads 2",
                env!("CARGO_BIN_EXE_throng"),
            ])
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        assert!(
            capped.status.success(),
            "{name}: {}",
            String::from_utf8_lossy(&capped.stderr)
        );
    }
}

#[test]
fn distances_on_real_plans_are_within_two_percent_of_exact() {
    let mut random = Random::new(1);
    for name in [
        "BUW",
        "Geometrie_verwinkelt_v1",
        "SiB2023_entrance_jupedsim",
        "double_bottleneck",
    ] {
        let (plan, map) = plan(name);
        let errors: Vec<f64> = (0..2)
            .flat_map(|_| plan.field_errors(&map, &mut random, 40))
            .collect();
        let worst = errors.iter().copied().fold(0.0, f64::max);
        println!(
            "{name}: {} points, mean {:.2}%, worst {:.2}%",
            errors.len(),
            100.0 * mean(errors.clone()),
            100.0 * worst
        );
        assert!(errors.len() > 10 && worst < 0.02, "{name}");
    }
}

#[test]
fn every_plan_loads_and_empties() {
    let file = |name: &str| format!("\"{}\"", data(name));
    let dxf = |name: &str, layer: &str| {
        format!(
            "dxf({}, layer: \"{layer}\")",
            file(&format!("plans/dxf/{name}.dxf"))
        )
    };
    let entrance = |layer| dxf("SiB2023_entrance_jupedsim", layer);
    for (region, goal) in [
        (
            format!("grid({}, cell: 0.5 m)", file("movingai/den520d.map")),
            "circle(51, 48, 1)".to_owned(),
        ),
        (
            format!("ros({})", file("plans/ros/depot.yaml")),
            "circle(3, 8, 1)".to_owned(),
        ),
        (
            format!("wkt({})", file("plans/wkt/office_rooms.wkt")),
            "rect(0, 3.5, 1, 4.5)".to_owned(),
        ),
        (
            format!("wkt({})", file("plans/wkt/double_bottleneck.wkt")),
            "rect(23, 0, 24, 5)".to_owned(),
        ),
        (
            format!(
                "image({}, pixel: 5 cm, min_wall: 15 cm)",
                file("plans/png/hotel_L1.png")
            ),
            "circle(18, 8, 1)".to_owned(),
        ),
        (
            format!(
                "image({}, pixel: 8 cm, threshold: 98%, min_wall: 50 cm)",
                file("plans/png/airport_terminal.png")
            ),
            "circle(134, 21, 2)".to_owned(),
        ),
        (
            format!(
                "{} - {}",
                dxf("ISO-Office", "walkablearea"),
                dxf("ISO-Office", "jps-obstacles")
            ),
            dxf("ISO-Office", "jps-exits"),
        ),
        (
            format!(
                "{} - {} - {}",
                entrance("jps-walkablearea"),
                entrance("jps-obstacles"),
                entrance("entranceGates")
            ),
            "circle(-1820, -598, 15)".to_owned(),
        ),
    ] {
        let script = format!(
            "map m {{ walkable: {region} }}\ngoal g {{ area: {goal} }}\nspawn {{ count: 100, area: m, goal: g }}"
        );
        assert_eq!(
            figure(&scenario(&script).start().unwrap().run(), "agents.left"),
            100.0,
            "{region}"
        );
    }
}

/// The same site is published as WKT and as DXF.
#[test]
fn a_drawing_gives_the_area_of_its_published_outline() {
    let area = |region: &str| {
        let listing = Folder::with(format!("map m {{ walkable: {region}, cell: 2 m }}"))
            .throng("inspect s.throng")
            .ends(0)
            .out;
        listing
            .split(" m2")
            .next()
            .unwrap()
            .rsplit(' ')
            .next()
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    let layer = |name: &str| {
        format!(
            "dxf(\"{}\", layer: \"{name}\")",
            data("plans/dxf/SiB2023_entrance_jupedsim.dxf")
        )
    };
    let drawn = area(
        &["jps-walkablearea", "jps-obstacles", "entranceGates"]
            .map(layer)
            .join(" - "),
    );
    let published = area(&format!(
        "wkt(\"{}\")",
        data("plans/wkt/SiB2023_entrance_jupedsim.wkt")
    ));
    assert!(
        (drawn / published - 1.0).abs() < 1e-3,
        "{drawn} for {published}"
    );
}

#[test]
fn the_hotels_doors_open_once_their_swings_are_ignored() {
    let check = |option: &str| {
        let script = format!(
            "map m {{ walkable: image(\"{}\", pixel: 5 cm, threshold: 80%{option}) }}
goal lobby {{ area: circle(18, 8, 1) }}\nspawn {{ at: (12, 28), goal: lobby }}",
            data("plans/png/hotel_L1.png")
        );
        Folder::with(script).throng("check s.throng")
    };
    assert!(check("").ends(2).err.contains("the way is cut at"));
    check(", min_wall: 15 cm").ends(0);
}

#[test]
fn every_foreign_scenario_is_imported_and_empties() {
    let mut count = 0;
    for entry in ["plans/vadere", "rimea/vadere", "plans/jupedsim-web"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(data(folder)).unwrap())
    {
        let (path, folder) = (entry.unwrap().path(), Folder::with(""));
        assert!(
            folder
                .command("import -o i.throng")
                .arg(&path)
                .output()
                .unwrap()
                .status
                .success(),
            "{path:?}"
        );
        folder.throng("fmt --check i.throng").ends(0);
        let summary = throng::Scenario::load(folder.path("i.throng"))
            .unwrap()
            .start()
            .unwrap()
            .run();
        println!(
            "{}: {} people in {:?} s",
            path.file_name().unwrap().display(),
            figure(&summary, "agents.left"),
            summary.evacuation_time()
        );
        assert!(
            summary.evacuation_time().is_some() && figure(&summary, "agents.left") > 10.0,
            "{path:?}"
        );
        count += 1;
    }
    assert_eq!(count, 12);
}

#[test]
fn grid_distances_equal_the_published_optimal_lengths() {
    for name in ["Berlin_0_256", "den520d"] {
        let path = data(&format!("movingai/{name}.map"));
        let table = std::fs::read_to_string(format!("{path}.scen")).unwrap();
        let numbers = |row: &str| {
            row.split('\t')
                .skip(3)
                .map(|number| number.trim().parse().unwrap())
                .collect()
        };
        let rows: Vec<Vec<f64>> = table
            .lines()
            .skip(1)
            .filter(|row| !row.is_empty())
            .map(numbers)
            .collect();
        let mut worst: f64 = 0.0;
        for rows in rows.chunks(10) {
            // The files count rows from the top.
            let centre = |row: &[f64], at: usize| [row[at] + 0.5, row[0] - row[at + 1] - 0.5];
            let goal = |(index, row): (usize, &Vec<f64>)| {
                let [x, y] = centre(row, 3);
                format!("goal g{index} {{ area: circle({x}, {y}, 0.3) }}\n")
            };
            let goals: String = rows.iter().enumerate().map(goal).collect();
            let folder = Folder::with(format!(
                "scenario \"\" {{ movement: grid }}\nmap m {{ walkable: grid(\"{path}\", cell: 1 m), cell: 1 m }}\n{goals}"
            ));
            folder.throng("compile s.throng -o s.bundle").ends(0);
            for (index, row) in rows.iter().enumerate() {
                let distance = folder.probe("s.bundle", centre(row, 1))["distance"]
                    [format!("g{index}")]
                .as_f64();
                worst = worst.max((distance.expect("a way") - row[5]).abs());
            }
        }
        println!("{name}: {} rows, worst error {worst:.4}", rows.len());
        assert!(rows.len() == 200 && worst < 0.01, "{name}");
    }
}
