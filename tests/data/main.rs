//! Checks on public floor plans and measured crowds. `THRONG_DATA` names the folder that holds them;
//! docs/validation.md lists the files. Run with `--nocapture` to see the figures.

#[path = "../oracle.rs"]
mod oracle;
#[path = "../support.rs"]
mod support;

use oracle::Plan;
use support::{Folder, Random, bottleneck_flow, figure, mean, scenario};

fn data(name: &str) -> String {
    let folder = std::env::var("THRONG_DATA").expect("THRONG_DATA names the data folder");
    support::root().join(folder).join(name).canonicalize().expect(name).display().to_string()
}

/// Every innermost bracket of the file is a ring.
fn plan(name: &str) -> (Plan, String) {
    let path = data(&format!("plans/wkt/{name}.wkt"));
    let point = |text: &str| {
        let mut numbers = text.split_whitespace().map(|number| number.parse().unwrap());
        [numbers.next().unwrap(), numbers.next().unwrap()]
    };
    let text = std::fs::read_to_string(&path).unwrap();
    let rings = |polygon: &str| {
        let rings = polygon.split('(').filter_map(|part| part.split_once(')'));
        rings.map(|(ring, _)| ring.split(',').map(point).collect()).collect()
    };
    (Plan::new(&text.split("POLYGON").map(rings).collect::<Vec<_>>()), format!("walkable: wkt(\"{path}\")"))
}

#[test]
fn flow_against_width_matches_the_measurements() {
    let table = std::fs::read_to_string(data("tables/bottleneck_flow_vs_width.csv")).unwrap();
    let errors: Vec<f64> = (table.lines().skip(1))
        .map(|row| {
            let numbers: Vec<f64> = row.split(',').skip(1).map(|number| number.parse().unwrap()).collect();
            let simulated = bottleneck_flow(numbers[0]);
            println!("{} m: measured {:.2}, simulated {simulated:.2}", numbers[0], numbers[1]);
            (simulated / numbers[1] - 1.0).abs()
        })
        .collect();
    let (average, worst) = (mean(errors.clone()), errors.iter().copied().fold(0.0, f64::max));
    println!("mean error {:.1}%, worst {:.1}%", 100.0 * average, 100.0 * worst);
    assert_eq!(errors.len(), 15);
    assert!(average <= 0.10 && worst <= 0.20);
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
        let script =
            format!("map site {{ {map} }}\ngoal out {{ area: {goal} }}\nspawn {{ count: 500, area: site, goal: out }}");
        assert_eq!(figure(&plan.watch(scenario(&script).start().unwrap()), "agents.left"), 500.0, "{name}");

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
        assert!(capped.status.success(), "{name}: {}", String::from_utf8_lossy(&capped.stderr));
    }
}

#[test]
fn distances_on_real_plans_are_within_two_percent_of_exact() {
    let mut random = Random::new(1);
    for name in ["BUW", "Geometrie_verwinkelt_v1", "SiB2023_entrance_jupedsim", "double_bottleneck"] {
        let (plan, map) = plan(name);
        let errors: Vec<f64> = (0..2).flat_map(|_| plan.field_errors(&map, &mut random, 40)).collect();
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
fn grid_maps_and_images_run() {
    for (region, goal) in [
        (format!("grid(\"{}\", cell: 0.5 m)", data("movingai/den520d.map")), "circle(51, 48, 1)"),
        (format!("image(\"{}\", pixel: 5 cm)", data("plans/ros/depot.pgm")), "circle(3, 8, 1)"),
    ] {
        let script = format!(
            "map m {{ walkable: {region} }}\ngoal g {{ area: {goal} }}\nspawn {{ count: 150, area: m, goal: g }}"
        );
        assert_eq!(figure(&scenario(&script).start().unwrap().run(), "agents.left"), 150.0, "{region}");
    }
}

#[test]
fn grid_distances_equal_the_published_optimal_lengths() {
    for name in ["Berlin_0_256", "den520d"] {
        let path = data(&format!("movingai/{name}.map"));
        let table = std::fs::read_to_string(format!("{path}.scen")).unwrap();
        let numbers = |row: &str| row.split('\t').skip(3).map(|number| number.trim().parse().unwrap()).collect();
        let rows: Vec<Vec<f64>> = table.lines().skip(1).filter(|row| !row.is_empty()).map(numbers).collect();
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
                let distance = folder.probe("s.bundle", centre(row, 1))["distance"][format!("g{index}")].as_f64();
                worst = worst.max((distance.expect("a way") - row[5]).abs());
            }
        }
        println!("{name}: {} rows, worst error {worst:.4}", rows.len());
        assert!(rows.len() == 200 && worst < 0.01, "{name}");
    }
}
