//! `movement: grid`, against the paper's value iteration and against symmetry.

use crate::support::{Folder, Random, figure, mean, root, scenario};
use std::collections::HashSet;
use std::f64::consts::SQRT_2;

const GRID: &str = "scenario \"\" { movement: grid, duration: 10 min }\n";
const SIDE: usize = 9;

/// Equation 3 of Banerjee, Abukmail and Kraemer, iterated to its fixed point: a reward of 1 at the goal, and a
/// discount by the time of each move. No move cuts a wall's corner.
fn value_iteration(
    open: &[[bool; SIDE]; SIDE],
    goal: (usize, usize),
    gamma: f64,
) -> [[f64; SIDE]; SIDE] {
    let mut values = [[0.0; SIDE]; SIDE];
    values[goal.1][goal.0] = 1.0;
    let cells = || (0..SIDE * SIDE).map(|index| (index % SIDE, index / SIDE));
    for _ in 0..SIDE * SIDE {
        for ((x, y), (u, v)) in cells().flat_map(|from| cells().map(move |to| (from, to))) {
            if x.abs_diff(u).max(y.abs_diff(v)) == 1
                && open[y][x]
                && open[v][u]
                && open[y][u]
                && open[v][x]
            {
                let time = if x != u && y != v { SQRT_2 } else { 1.0 };
                values[y][x] = f64::max(values[y][x], gamma.powf(time) * values[v][u]);
            }
        }
    }
    values
}

#[test]
fn path_layers_equal_value_iteration() {
    let (mut random, mut compared) = (Random::new(3), [0, 0]);
    for _ in 0..5 {
        let mut open =
            [[false; SIDE]; SIDE].map(|row| row.map(|_| random.between(0.0, 1.0) > 0.28));
        open[4][4] = true;
        let rows: String = open
            .iter()
            .rev()
            .map(|row| row.map(|open| if open { "." } else { "@" }).concat() + "\n")
            .collect();
        let folder = Folder::with(format!(
            "{GRID}map m {{ walkable: grid(\"m.map\", cell: 1 m), cell: 1 m }}\ngoal g {{ area: rect(4, 4, 5, 5) }}"
        ));
        folder.write(
            "m.map",
            format!("type octile\nheight {SIDE}\nwidth {SIDE}\nmap\n{rows}"),
        );
        folder.throng("compile s.throng -o s.bundle").ends(0);
        let values = value_iteration(&open, (4, 4), 0.9);
        for (x, y) in (0..SIDE * SIDE)
            .map(|index| (index % SIDE, index / SIDE))
            .filter(|&(x, y)| open[y][x])
        {
            let distance =
                folder.probe("s.bundle", [x as f64 + 0.5, y as f64 + 0.5])["distance"]["g"]
                    .as_f64();
            let baked = distance.map_or(0.0, |distance| 0.9f64.powf(distance));
            assert!(
                (baked - values[y][x]).abs() < 1e-4,
                "({x}, {y}): {baked} for {}\n{rows}",
                values[y][x]
            );
            compared[usize::from(distance.is_some())] += 1;
        }
    }
    assert!(compared[0] > 0 && compared[1] > 150, "{compared:?}");
}

#[test]
fn each_keeps_their_own_speed_and_a_diagonal_takes_longer() {
    for (speed, rise) in [(0.5, 0.0), (1.34, 0.0), (1.34, 20.0), (6.0, 20.0)] {
        let script = format!(
            "{GRID}map m {{ walkable: rect(0, 0, 24, 24) }}\ngoal g {{ area: circle(21, {}, 0.15) }}
             agent a {{ speed: {speed} m/s }}\nspawn {{ at: [(1, 1)], goal: g }}",
            1.0 + rise
        );
        let time = scenario(&script)
            .start()
            .unwrap()
            .run()
            .evacuation_time()
            .unwrap();
        assert!(
            (time - f64::hypot(20.0, rise) / speed).abs() < 0.25,
            "{speed} m/s, {rise} m: {time} s"
        );
    }
}

#[test]
fn two_streams_pass_a_doorway_with_one_person_to_a_cell() {
    let script = format!(
        "{GRID}map m {{ walkable: rect(0, 0, 8, 8) + rect(8, 3.2, 10, 4.4) + rect(10, 0, 18, 8) }}
         goal west {{ area: rect(0, 0, 0.4, 8) }}\ngoal east {{ area: rect(17.6, 0, 18, 8) }}
         spawn {{ count: 100, area: rect(1, 0, 8, 8), goal: east }}\nspawn {{ count: 100, area: rect(10, 0, 17, 8), goal: west }}"
    );
    let mut simulation = scenario(&script).start().unwrap();
    while !simulation.is_finished() {
        let mut cells = HashSet::new();
        for [x, y] in simulation.people().map(|person| person.position()) {
            assert!(
                cells.insert([(x / 0.4) as u32, (y / 0.4) as u32]),
                "two at ({x}, {y})"
            );
            assert!(
                !(8.0..10.0).contains(&x) || (3.2..4.4).contains(&y),
                "in the wall at ({x}, {y})"
            );
        }
        simulation.step();
    }
    assert_eq!(figure(&simulation.summary(), "agents.left"), 200.0);
}

#[test]
fn neither_number_nor_side_wins_a_contested_cell() {
    let script = format!(
        "{GRID}map m {{ walkable: rect(0, 0, 2, 0.4) + rect(0.8, 0, 1.2, 2) }}\ngoal g {{ area: rect(0.8, 1.6, 1.2, 2) }}
         agent a {{ speed: 1 m/s }}\nspawn {{ at: [(0.2, 0.2), (1.8, 0.2)], goal: g }}"
    );
    let scenario = scenario(&script);
    let first_wins = mean((1..=400).map(|seed| {
        let mut simulation = scenario.start_with_seed(seed).unwrap();
        while simulation.people().count() == 2 {
            simulation.step();
        }
        f64::from(simulation.people().all(|person| person.id() == 2))
    }));
    // Three standard deviations of a fair coin.
    assert!((first_wins - 0.5).abs() < 0.075, "{first_wins}");
}

#[test]
fn doors_let_through_what_is_measured() {
    for width in [0.8, 1.6, 2.4] {
        let script = format!(
            "{GRID}map m {{ walkable: rect(0, 0, 10, 8) + rect(10, 2.8, 14, 2.8 + {width}) }}\ngoal g {{ area: rect(13.6, 0, 14, 8) }}
             spawn {{ count: 100, area: rect(0, 0, 10, 8), goal: g }}\nmeasure door {{ line: line((11.2, 0), (11.2, 8)) }}"
        );
        let specific = figure(
            &scenario(&script).start().unwrap().run(),
            "measures.door.flow",
        ) / width;
        assert!((specific / 1.9 - 1.0).abs() < 0.12, "{width} m: {specific}");
    }
}

#[test]
fn an_authors_layer_bends_the_way() {
    let crossings = |layers: &str| {
        let script = format!(
            "{GRID}map m {{ walkable: rect(0, 0, 20, 6) }}\ngoal g {{ area: rect(19.6, 0, 20, 6) }}
             layer pavement {{ area: rect(0, 0, 20, 6) - circle(10, 3, 1.5), elsewhere: 0 }}\nagent a {{ {layers} }}
             spawn {{ rate: 1 /s, until: 20 s, area: rect(0, 2, 1, 4), goal: g }}
             measure lawn {{ line: line((10, 1.8), (10, 4.2)) }}"
        );
        let summary = scenario(&script).start().unwrap().run();
        assert_eq!(figure(&summary, "agents.remaining"), 0.0);
        figure(&summary, "measures.lawn.crossings")
    };
    assert!(crossings("") > 15.0);
    assert_eq!(crossings("layers: [pavement]"), 0.0);
}

#[test]
fn the_examples_of_behaviour_hold_on_the_grid() {
    for name in ["airport", "bus_stop", "toy_store"] {
        let source =
            std::fs::read_to_string(root().join(format!("examples/{name}.throng"))).unwrap();
        let on_grid = source.replacen("{ duration", "{ movement: grid, duration", 1);
        assert_ne!(on_grid, source);
        assert!(
            scenario(&on_grid)
                .start()
                .unwrap()
                .run()
                .meets_expectations(),
            "{name}"
        );
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let folder = Folder::with(
        "scenario \"\" { movement: grid, duration: 20 s }\nmap m { walkable: rect(0, 0, 100, 60) - rect(49, 0, 51, 50) }
         goal west { area: rect(0, 0, 1, 60) }\ngoal east { area: rect(99, 0, 100, 60) }\ncongestion {}
         hazard fire { at: (30, 30), inner: 3 m, lethal: true, while: time > 5 s }
         spawn { count: 12000, area: m, goal: choice(west: 1, east: 1) }",
    );
    let recording = |threads: u32| {
        folder
            .throng(&format!("run s.throng -o out --threads {threads}"))
            .ends(0);
        folder.read("out/recording.bin")
    };
    assert!(recording(1) == recording(4));
}
