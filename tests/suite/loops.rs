//! Loops, families, functions and lists.

use crate::ROOM;
use crate::support::{Folder, Random, figure, scenario};
use throng::{Scenario, Summary};

fn run(source: &str) -> Summary {
    let scenario = scenario(source);
    assert_eq!(scenario.warnings(), Vec::<String>::new());
    scenario.start().unwrap().run()
}

#[track_caller]
fn meets_its_expectations(source: &str) {
    let summary = run(&format!("scenario {{ duration: 2 min }}\n{ROOM}{source}"));
    let json = summary.to_json();
    assert!(
        json.contains("\"holds\"") && summary.meets_expectations(),
        "{json}"
    );
}

/// A script in two spellings.
#[derive(Default)]
struct Twins {
    looped: String,
    written_out: String,
}

impl Twins {
    fn both(&mut self, text: &str) {
        self.looped += text;
        self.written_out += text;
    }

    /// Adds a loop over `name`, which `body` has after a `$`.
    fn repeat(&mut self, name: &str, list: &str, values: &[String], body: &Twins) {
        let mark = format!("${name}");
        self.looped += &format!(
            "for {name} in {list} {{\n{}}}\n",
            body.looped.replace(&mark, name)
        );
        for value in values {
            self.written_out += &body.written_out.replace(&mark, value);
        }
    }

    fn of(text: &str) -> Twins {
        let mut twins = Twins::default();
        twins.both(text);
        twins
    }
}

/// Rooms on several maps, with random numbers of desks, spawns, statements and callbacks.
fn random_building(random: &mut Random) -> Twins {
    let mut whole = |low: u32, high: u32| random.between(low.into(), f64::from(high + 1)) as u32;
    let last_floor = whole(0, 2);
    let step = whole(1, 2);
    let last_desk = whole(2, 5);
    let floors: Vec<String> = (0..=last_floor).map(|n| n.to_string()).collect();
    let desks: Vec<String> = (1..=last_desk)
        .step_by(step as usize)
        .map(|k| k.to_string())
        .collect();
    let desk_range = format!("1..{last_desk} by {step}");
    let sides = ["\"west\"".to_owned(), "\"east\"".to_owned()];

    let mut floor = Twins::of(&format!(
        "map level[$n] {{ walkable: rect(0, 0, 12, {} + $n) }}
         goal exit[$n] {{ map: level[$n], area: rect(11.5, 0, 12, 4) }}
         var visits[$n] = 0\n",
        whole(5, 7)
    ));
    let desk = "goal desk[$n, $k] { map: level[$n], area: rect($k * 2, 4, $k * 2 + 1, 5) }
        spawn { count: $k, area: level[$n], delay: uniform(0 s, 3 s), goal: exit[$n] }\n";
    floor.repeat("k", &desk_range, &desks, &Twins::of(desk));
    floor.both("plan round[$n] {\n");
    let visit = "go desk[$n, $k]; wait uniform(0 s, $k * 1 s); set visits[$n] = visits[$n] + $k\n";
    floor.repeat("k", &desk_range, &desks, &Twins::of(visit));
    floor.both("go exit[$n]; leave }\n");
    let side = format!(
        "spawn crowd[$n, $side] {{ rate: {} /min, arrivals: poisson, until: 10 s, map: level[$n], \
         area: rect(0, 0, 2, 3), plan: round[$n] }}\n",
        whole(10, 40)
    );
    floor.repeat("side", "[\"west\", \"east\"]", &sides, &Twins::of(&side));
    floor.both("at $n * 2 s { set visits[$n] = 100 }\nexpect visits[$n] >= 100\n");

    let mut script = Twins::of(&format!(
        "scenario {{ duration: 25 s, seed: {} }}\n",
        whole(1, 999)
    ));
    script.repeat("n", &format!("0..{last_floor}"), &floors, &floor);
    let extra = "spawn { count: 3, area: level[0], goal: exit[0] }\n";
    let least = whole(0, 3);
    script.looped += &format!("if len(level) > {least} {{ {extra} }}\n");
    if last_floor + 1 > least {
        script.written_out += extra;
    }
    script
}

/// Everyone's place at every step, and the summary.
fn history(source: &str) -> (Vec<[f64; 2]>, String) {
    let mut simulation = scenario(source).start().unwrap();
    let mut places = Vec::new();
    while !simulation.is_finished() {
        simulation.step();
        places.extend(simulation.people().map(|person| person.position()));
    }
    (places, simulation.run().to_json())
}

#[test]
fn a_script_with_loops_runs_as_it_does_written_out() {
    for seed in 1..=16 {
        let script = random_building(&mut Random::new(seed));
        assert!(!script.written_out.contains("for "));
        let (places, summary) = history(&script.looped);
        let (twin_places, twin_summary) = history(&script.written_out);
        assert_eq!(summary, twin_summary, "{}", script.looped);
        assert!(
            places.len() > 100 && places == twin_places,
            "{}",
            script.looped
        );
    }
}

#[test]
fn spawns_that_only_their_turn_tells_apart_draw_differently() {
    let source = format!("{ROOM}for n in 1..2 {{ spawn {{ count: 1, area: room, goal: exit }} }}");
    let twice = format!(
        "{ROOM}{}",
        "spawn { count: 1, area: room, goal: exit }\n".repeat(2)
    );
    let (places, _) = history(&source);
    assert_ne!(places[0], places[1]);
    assert_eq!(places, history(&twice).0);
}

#[test]
fn lists_ranges_and_functions_give_their_values() {
    meets_its_expectations(
        r#"let steps = 0 m..1 m by 0.1 m
        let pairs = [(x, y) for x in 1..3 for y in 1..x if x + y != 4]
        let scaled(x, by = 2, plus = by * 10) = x * by + plus
        let fib[0] = 0; let fib[1] = 1
        for n in 2..20 { let fib[n] = fib[n - 1] + fib[n - 2] }
        expect len(steps) == 11 and steps[3] == 0.3 m and sum(steps) == 5.5 m
        expect len(3..1) == 0 and (3..1 by -1)[2] == 1 and sum([]) == 0
        expect len(pairs) == 4 and pairs[2].x == 3 m and pairs[2][1] == 2 m
        expect scaled(1) == 22 and scaled(1, plus: 0) == 2 and scaled(by: 3, x: scaled(0)) == 90
        expect fib[20] == 6765 and max(fib) == 6765 and min([4, 2] + [3]) == 2
        expect [[1, 2], [3]][1][0] == 3 and "a" != "b" and "a" == "a"
        "#,
    );
}

#[test]
fn a_loop_may_go_through_a_family_that_a_later_loop_declares() {
    meets_its_expectations(
        r#"for gate in gates {
          measure near[gate] { area: gate }
          spawn { count: 2, area: rect(0, 0, 3, 6), goal: gate }
          expect gate.arrivals == 2 and near[gate].max_density > 0
        }
        for n in 0..len(names) - 1 { goal gates[names[n]] { area: rect(6, 4 * n, 7, 4 * n + 2) } }
        let names = ["north", "St. Mary"]
        for n in 1..0 { goal none[n] { area: room } }
        expect gates[north].arrivals == 2 and goals.gates["St. Mary"].arrivals == 2 and len(none) == 0"#,
    );
}

#[test]
fn loops_and_conditions_stand_in_any_block() {
    meets_its_expectations(
        "param many = true
        var total = 0
        agent counter {
          if many { speed: 2 m/s } else { speed: 1 m/s }
          for n in 1..3 { var own[n] = n; at n * 1 s { set total = total + own[n] } }
        }
        plan count_up {
          for n in 1..3 { let next = n + 1; if n < 3 { let more = 10 * own[next]; set total = total + more } }
          if many { at 0.5 s { set total = total + 100 } }
          wait 5 s; leave
        }
        spawn { at: (1, 1), plan: count_up }
        expect total == 6 + 50 + 100",
    );
}

const DESKS: &str = "for n in 1..3 {
      goal desk[n] { area: rect(2 * n, 5, 2 * n + 1, 6) }
      var present[n] = 0
      plan finish[n] { set last = n; leave }
    }
    var last = 0
    let weights = [0, 1, 10, 100]
    plan work {
      go desk[mine]
      set present[mine] = count(desk[mine]) * weights[mine]
      switch finish[mine]
    }
    spawn { at: (1, 1), plan: work }\n";

#[test]
fn a_plan_picks_a_member_by_a_variable() {
    meets_its_expectations(&format!(
        "{DESKS}agent clerk {{ var mine = 2 }}
         expect desk[2].arrivals == 1 and sum([each.arrivals for each in desk]) == 1
         expect present[2] == 10 and sum(present) == 10 and last == 2"
    ));
}

#[test]
fn a_variable_that_picks_no_member_stops_the_run() {
    let folder = Folder::with(format!("{ROOM}{DESKS}agent clerk {{ var mine = 7 }}"));
    let errors = folder.throng("run s.throng -o out").ends(2).err;
    assert!(
        errors.contains("gave 7") && errors.contains("`desk[2]` and `desk[3]`"),
        "{errors}"
    );
}

#[test]
fn the_new_words_are_still_names() {
    meets_its_expectations(
        "let for = 2; let in = 3; let by = 4; let if = 5; let len = 6; let table = 7
        let sum(a, b) = a * b
        goal union { area: rect(5, 0, 6, 6) }
        agent walker {}
        situation slow { for: [walker], pace: 0.9 }
        spawn { count: for, area: rect(0, 0, in, by), goal: union }
        expect for + in + by + if + len + table == 27 and sum(2, 5) == 10
        expect len([in for in in for..if by in]) == 2 and union.arrivals == 2",
    );
}

const STOREYS: &str = "scenario { duration: 1 min }
    param storeys = 2
    for n in 1..storeys {
      param people[n] = 2
      map level[n] { walkable: rect(0, 0, 6, 4) }
      goal out[n, \"a.b\"] { map: level[n], area: rect(5.5, 0, 6, 4) }
      spawn { count: people[n], area: level[n], plan: home[n] }
      plan home[n] { go out[n, \"a.b\"]; leave }
      expect out[n, \"a.b\"].arrivals == people[n]
    }";

#[test]
fn outputs_and_settings_call_members_by_their_indices() {
    let settings = [("storeys", "3"), ("people[3]", "5")];
    let taller = Scenario::from_source(STOREYS)
        .unwrap()
        .with_params(&settings)
        .unwrap();
    let summary = taller.start().unwrap().run();
    assert_eq!(figure(&summary, "goals.out[3,a.b].arrivals"), 5.0);
    assert!(
        summary
            .to_json()
            .contains("out[3, a.b].arrivals == people[3]")
    );

    let folder = Folder::with(STOREYS);
    let layers = folder
        .throng("inspect s.throng --map level[2] --json")
        .ends(0)
        .json();
    assert_eq!(layers["layers"][0]["map"], "level[2]");
    let account = folder
        .throng("explain s.throng --agent 3 --at 0.2 --json")
        .ends(0)
        .json();
    assert_eq!(account["plan"][0]["in"], "plan home[2]");
    assert_eq!(account["plan"][0]["statement"], "go out[2, a.b]");

    folder.write(
        "s.yaml",
        "scenario: s.throng\nseeds: 1\nvary:\n  storeys: [1, 3]\n  people[1]: [4]\n",
    );
    folder.throng("study s.yaml -o study").ends(0);
    let results = folder.text("study/results.csv");
    assert_eq!(results.lines().count(), 3, "{results}");
    assert!(
        results.contains("\"goals.out[3, a.b].arrivals\""),
        "{results}"
    );
}

#[test]
fn functions_that_double_or_nest_deeply_meet_a_limit() {
    let chain = |count: usize, body: &dyn Fn(usize) -> String| {
        let functions = (1..=count).map(|n| format!("let f{n}(x) = {}\n", body(n - 1)));
        format!(
            "{ROOM}let f0(x) = x\n{}let y = f{count}(1)",
            functions.collect::<String>()
        )
    };
    for (source, limit) in [
        (
            chain(40, &|n| format!("f{n}(x) + f{n}(x)")),
            "limit of 10000 others",
        ),
        (
            chain(40, &|n| format!("f{n}([x, x])")),
            "more than 2000000 values",
        ),
        (
            chain(400, &|n| format!("[f{n}(x + k) for k in [1]][0]")),
            "levels deep",
        ),
    ] {
        let error = Scenario::from_source(&source).err().unwrap().to_string();
        assert!(error.contains(limit), "{error}");
    }
}
