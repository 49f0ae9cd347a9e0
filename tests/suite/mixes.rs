//! Spawns whose people differ: mixes of types and of plans, and the columns of a `from` file.

use crate::oracle::distance;
use crate::support::{Folder, figure, mean, scenario};
use crate::{MODELS, ROOM, advance};
use std::collections::BTreeMap;

const TYPES: &str = "agent slim {}\nagent wide { radius: 0.38 m }\n";

/// The type of everyone who enters, in the order of their ids.
fn kinds(scenario: &throng::Scenario, seed: u64) -> Vec<String> {
    let mut simulation = scenario.start_with_seed(seed).unwrap();
    let mut kinds = BTreeMap::new();
    while !simulation.is_finished() {
        kinds.extend(
            simulation
                .people()
                .map(|person| (person.id(), person.kind().to_owned())),
        );
        simulation.step();
    }
    kinds.into_values().collect()
}

fn count_wide(kinds: &[String]) -> usize {
    kinds.iter().filter(|kind| *kind == "wide").count()
}

#[test]
fn shares_are_met_exactly_however_the_number_is_given() {
    let folder = Folder::with("");
    let rows: String = (0..30).map(|row| format!("2,3,{}\n", 2 * row)).collect();
    folder.write("p.csv", format!("x,y,time\n{rows}"));
    for amount in [
        "count: 30, area: rect(0, 0, 8, 6)",
        "density: 1 /m2, area: rect(0, 0, 5, 6)",
        "count: 30, until: 30 s, area: rect(0, 0, 2, 6)",
        "rate: 1 /s, until: 30 s, area: rect(0, 0, 2, 6)",
        "rate: 1 /s, count: 30, arrivals: poisson, area: rect(0, 0, 2, 6)",
        "at: [(x, y) for x in 1..6 for y in 1..5]",
        "from: \"p.csv\"",
    ] {
        folder.write(
            "s.throng",
            format!(
                "{ROOM}{TYPES}spawn {{ agent: choice(slim: 78, wide: 22), {amount}, goal: exit }}"
            ),
        );
        let scenario = throng::Scenario::load(folder.path("s.throng")).unwrap();
        for seed in 1..=3 {
            let kinds = kinds(&scenario, seed);
            assert_eq!((kinds.len(), count_wide(&kinds)), (30, 7), "{amount}");
        }
    }
}

#[test]
fn types_are_mixed_in_time_and_an_open_stream_draws_lots() {
    for amount in ["count: 400", "rate: 1 /s, arrivals: poisson"] {
        let scenario = scenario(&format!(
            "{ROOM}{TYPES}let crowd = choice(slim, choice(slim, wide))
             spawn {{ agent: crowd, {amount}, until: 400 s, area: rect(6, 0, 8, 6), goal: exit }}"
        ));
        let first = kinds(&scenario, 1);
        for quarter in first.chunks_exact(100) {
            assert!((12..=40).contains(&count_wide(quarter)), "{amount}");
        }
        assert_ne!(first, kinds(&scenario, 2));
    }
}

#[test]
fn a_dense_mix_is_placed_at_once_with_its_wide_bodies_all_over() {
    let scenario = scenario(&format!(
        "map hall {{ walkable: rect(0, 0, 20, 10) }}\n{TYPES}
         spawn {{ agent: choice(slim: 97, wide: 3), density: 5 /m2, area: hall }}"
    ));
    let simulation = scenario.start().unwrap();
    let people: Vec<_> = simulation.people().collect();
    let wide: Vec<_> = people
        .iter()
        .filter(|person| person.kind() == "wide")
        .collect();
    assert_eq!((people.len(), wide.len()), (1000, 30));
    assert!((mean(wide.iter().map(|person| person.position()[0])) - 10.0).abs() < 3.5);
    for (index, a) in people.iter().enumerate() {
        let is_clear = |b: &throng::Person| {
            distance(a.position(), b.position()) > a.radius() + b.radius() - 1e-3
        };
        assert!(people[..index].iter().all(is_clear));
    }
}

/// Two rooms, joined by a gap that only the slim pass.
const TWO_ROOMS: &str =
    "map flat { walkable: rect(0, 0, 5, 6) + rect(5, 2.7, 5.4, 3.3) + rect(5.4, 0, 12, 6) }
goal exit { area: rect(11.5, 0, 12, 6) }\n";

#[test]
fn each_type_starts_only_where_it_can_reach_the_goal() {
    let scenario = scenario(&format!(
        "{TWO_ROOMS}{TYPES}spawn {{ agent: choice(slim: 3, wide: 1), count: 32, area: rect(0, 0, 11, 6), goal: exit }}"
    ));
    assert!(
        scenario
            .warnings()
            .concat()
            .contains("cut off from goal `exit` for `wide`")
    );
    let mut simulation = scenario.start().unwrap();
    let west: Vec<_> = simulation
        .people()
        .filter(|person| person.position()[0] < 5.0)
        .map(|person| person.kind())
        .collect();
    assert!(west.len() > 5 && !west.contains(&"wide"));
    assert_eq!(figure(&simulation.run(), "agents.left"), 32.0);

    for place in ["count: 9, area: rect(0, 0, 4, 6)", "at: (2, 2)"] {
        let folder = Folder::with(format!(
            "{TWO_ROOMS}{TYPES}spawn {{ agent: choice(slim, wide), {place}, goal: exit }}"
        ));
        let told = folder.throng("check s.throng").ends(2).err;
        assert!(
            told.contains("cannot be reached") && told.contains("for `wide`"),
            "{told}"
        );
    }
}

#[test]
fn plans_are_shared_out_apart_from_types_under_every_model() {
    for model in MODELS {
        let summary = scenario(&format!(
            "scenario {{ movement: {model} }}\n{ROOM}var a = 0; var slow_a = 0
             agent quick {{ var slow = 0 }}\nagent steady {{ var slow = 1 }}
             plan first {{ set a = a + 1; set slow_a = slow_a + slow; go exit; leave }}
             plan second {{ go exit; leave }}
             spawn {{ agent: choice(quick, steady), plan: choice(first: 2, second: 3), count: 100, area: room }}"
        )).start().unwrap().run();
        assert_eq!(figure(&summary, "vars.a"), 40.0);
        assert!((12.0..=28.0).contains(&figure(&summary, "vars.slow_a")));
        assert_eq!(figure(&summary, "agents.left"), 100.0);
    }
}

const FLOORS: &str = "for n in 0..1 {
  map level[n] { walkable: rect(100 * n, 0, 100 * n + 20, 6) }
  goal out[n] { map: level[n], area: rect(100 * n + 19.5, 0, 100 * n + 20, 6) }
}
plan stay { wait 1 min; leave }\n";

#[test]
fn each_row_of_a_file_gets_what_its_columns_say() {
    let folder = Folder::with(format!("{FLOORS}{TYPES}spawn {{ from: \"p.csv\" }}"));
    folder.write(
        "p.csv",
        "x;y;Map;Agent;Goal;plan;speed (km/h);delay (min)\n102;3;level[1];wide;out[1];;1,8;\n\
         2;1;level[0];;out[0];;3,6;0,1\n2;5;;slim;;stay;;\n",
    );
    folder.throng("compile s.throng -o s.bundle").ends(0);
    let scenario = throng::Scenario::load(folder.path("s.bundle")).unwrap();
    assert_eq!(scenario.warnings(), Vec::<String>::new());
    let mut simulation = scenario.start().unwrap();
    advance(&mut simulation, 10.0);
    let expected = [
        ("wide", "level[1]", 107.0),
        ("slim", "level[0]", 6.0),
        ("slim", "level[0]", 2.0),
    ];
    assert_eq!(simulation.people().count(), 3);
    for person in simulation.people() {
        let (kind, map, x) = expected[person.id() as usize - 1];
        assert_eq!((person.kind(), person.map()), (kind, map));
        assert!(
            (person.position()[0] - x).abs() < 0.5,
            "{:?}",
            person.position()
        );
    }
    assert_eq!(figure(&simulation.run(), "agents.left"), 3.0);
}

#[test]
fn a_key_of_the_spawn_wins_over_a_column_with_a_warning() {
    let folder = Folder::with(format!(
        "{FLOORS}{TYPES}spawn {{ from: \"p.csv\", goal: out[0], agent: slim, speed: 2, delay: 0, map: level[0] }}"
    ));
    folder.write(
        "p.csv",
        "x,y,goal,plan,agent,speed,delay,map\n1.5,3,a,b,c,0.1,50,d\n",
    );
    let told = folder.throng("run s.throng -o out").ends(0).err;
    assert_eq!(told.matches("is not used").count(), 6, "{told}");
    assert!(
        (folder.json("out/summary.json")["evacuation_time"]
            .as_f64()
            .unwrap()
            - 9.0)
            .abs()
            < 1.0
    );
}

#[test]
fn a_wrong_cell_is_told_with_its_row_and_column() {
    let folder = Folder::with(format!("{FLOORS}{TYPES}spawn {{ from: \"p.csv\" }}"));
    for (row, parts) in [
        ("2,2,out[7],1", ["out[7]", "`p.csv`, row 3, column `goal`"]),
        (
            "2,2,out[0],fast",
            ["`fast` is not a number", "`p.csv`, row 3, column `speed`"],
        ),
        (
            "2,2,out[0],50",
            ["at most 10 m/s", "`p.csv`, row 3, column `speed`"],
        ),
        ("#N/A,2,out[0],1", ["`#N/A`, is not a number", "p.csv:3"]),
        ("2,2,out[1],1", ["cannot be reached", "p.csv:3"]),
    ] {
        folder.write("p.csv", format!("x,y,goal,speed\n1,1,out[0],1\n{row}\n"));
        let told = folder.throng("check s.throng").ends(2).err;
        assert!(parts.iter().all(|part| told.contains(part)), "{told}");
    }
}

#[test]
fn a_column_that_numbers_the_people_is_no_type() {
    let folder = Folder::with(format!(
        "{ROOM}{TYPES}spawn {{ from: \"p.csv\", goal: exit }}"
    ));
    folder.write("p.csv", "agent,x,y\n1,1,1\n2,2,2\n");
    assert!(
        !folder
            .throng("check s.throng")
            .ends(0)
            .err
            .contains("warning")
    );
}

#[test]
fn a_file_may_list_tens_of_thousands() {
    let folder = Folder::with(format!(
        "map field {{ walkable: rect(0, 0, 205, 105), cell: 1 m }}\n{TYPES}spawn {{ from: \"p.csv\" }}"
    ));
    let row = |n: usize| {
        format!(
            "{},{},{},1.{n:05}\n",
            1 + n % 200,
            1 + n / 200,
            ["slim", "wide"][n % 2]
        )
    };
    folder.write(
        "p.csv",
        format!(
            "x,y,agent,speed\n{}",
            (0..20_000).map(row).collect::<String>()
        ),
    );
    let simulation = throng::Scenario::load(folder.path("s.throng"))
        .unwrap()
        .start()
        .unwrap();
    let wide = simulation.people().filter(|person| person.kind() == "wide");
    assert_eq!(
        wide.filter(|person| person.position()[0] % 2.0 == 0.0)
            .count(),
        10_000
    );
}
