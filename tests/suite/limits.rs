//! Input past a limit is refused, within a cap on memory and processor time; and so are numbers that make no sense.

use crate::ROOM;
use crate::support::{Folder, Random};

fn times(count: usize, line: impl FnMut(usize) -> String) -> String {
    (0..count).map(line).collect::<Vec<_>>().join("\n") + "\n"
}

/// A process that passes a cap is killed, and then has no exit status.
#[track_caller]
fn assert_refused(folder: &Folder, command: &str, message: &str) {
    let error = folder
        .capped(
            "ulimit -v 1500000; ulimit -t 20",
            &format!("{command} --threads 2"),
        )
        .ends(2)
        .err;
    assert!(
        error.contains(message),
        "{message}: {}",
        error.chars().take(600).collect::<String>()
    );
}

#[test]
fn scripts_past_a_limit() {
    let chain = times(5000, |i| format!("let a{i} = a{} + 1", i + 1));
    let doubling = |join: &str| {
        times(60, |i| {
            format!("let a{} = {}", i + 1, join.replace('_', &format!("a{i}")))
        })
    };
    let mut random = Random::new(1);
    let scribble = times(30_000, |_| {
        format!(
            "({:.3}, {:.3}),",
            random.between(0.0, 99.0),
            random.between(0.0, 99.0)
        )
    });
    let many = |count, kind: &str, rest: &str| {
        ROOM.to_owned() + &times(count, |i| format!("{kind} a{i} {rest}"))
    };
    for (script, message) in [
        (
            format!("let a = {}1{}", "(".repeat(100_000), ")".repeat(100_000)),
            "nest more than",
        ),
        ("a {".repeat(100_000), "nest more than"),
        (format!("let a = {}1", "-".repeat(100_000)), "in a row"),
        (format!("{chain}let a5000 = 1"), "levels deep"),
        (
            format!("let a0 = uniform(0, 1)\n{}", doubling("_ + _")),
            "too large",
        ),
        (
            format!(
                "{ROOM}let a0 = nearest(exit, exit)\n{}",
                doubling("nearest(_, _)")
            ),
            "too large",
        ),
        ("? ?\n".repeat(100_000), "expected a declaration"),
        (
            times(40_000, |i| format!("let a{i} = b{i}")),
            "unknown name `b0`",
        ),
        ("include \"s.throng\"".to_owned(), "includes itself"),
        ("#".repeat(9 << 20), "larger than the limit of 8 MB"),
        ("\0\u{1}\0\0binary".to_owned(), "not a text file"),
        (
            many(1001, "agent", "{}"),
            "one `agent` more than the limit of 1000",
        ),
        (
            many(5000, "goal", "{ area: room }"),
            "one `goal` more than the limit of 5000",
        ),
        (
            format!("plan p {{ {} }}", "wait 1 s; ".repeat(50_001)),
            "one `statement` more",
        ),
        (many(64, "situation", "{ area: room }"), "the limit is 63"),
        (
            format!("map m {{ walkable: polygon([{scribble}]) }}"),
            "corners and crossings",
        ),
        (
            format!(
                "let a = circle(0, 0, 9){}",
                " - circle(0, 0, 2) + circle(0, 0, 1)".repeat(300)
            ),
            "more than 500 times",
        ),
        ("map m { walkable: rect(0, 0, 9000, 5) }".to_owned(), "8000"),
        (
            "map m { walkable: rect(0, 0, 7900, 7900), cell: 1 cm }".to_owned(),
            "too many cells",
        ),
        (
            many(
                300,
                "map",
                "{ walkable: rect(0, 0, 1900, 1900), cell: 0.2 }",
            ),
            "too many cells",
        ),
        (
            many(3000, "goal", "{ area: room }").replace("10, 6) }\ngoal", "100, 100) }\ngoal"),
            "GB for its goals' fields",
        ),
        (
            format!("{ROOM}spawn {{ count: 1e9, area: room }}"),
            "at most 20000000",
        ),
        (
            format!("{ROOM}spawn {{ count: 20000000, area: room }}"),
            "do not fit",
        ),
        (
            format!("scenario {{ duration: 700 h }}\n{ROOM}spawn {{ rate: 99 /s, area: room }}"),
            "the limit is 20000000",
        ),
    ] {
        assert_refused(&Folder::with(script), "run s.throng -o out", message);
    }
}

#[test]
fn zones_past_the_limit() {
    let strips = times(300, |i| {
        format!(
            "situation x{i} {{ area: rect({i}, 0, {i} + 1, 300) }}\nsituation y{i} {{ area: rect(0, {i}, 300, {i} + 1) }}"
        )
    });
    let folder = Folder::with(format!(
        "map m {{ walkable: rect(0, 0, 300, 300), cell: 1 }}\n{strips}"
    ));
    assert_refused(&folder, "check s.throng", "more than 60000 different ways");
}

#[test]
fn files_past_a_limit() {
    let folder = Folder::with("include \"0.throng\"");
    (0..40).for_each(|i| {
        folder.write(
            &format!("{i}.throng"),
            format!("include \"{}.throng\"", i + 1),
        )
    });
    assert_refused(&folder, "check s.throng", "includes nest more than 32 deep");
    folder.write("2.throng", "include \"0.throng\"");
    assert_refused(
        &folder,
        "check s.throng",
        "0.throng -> 1.throng -> 2.throng -> 0.throng",
    );

    std::fs::File::create(folder.path("huge"))
        .and_then(|file| file.set_len(3 << 30))
        .unwrap();
    std::fs::hard_link(folder.path("huge"), folder.path("huge.bundle")).unwrap();
    folder.write("wide.pgm", "P5 60000 60000 255 ");
    let block = "0 SECTION 2 BLOCKS 0 BLOCK 2 b 0 CIRCLE 40 1 0 ENDBLK 0 ENDSEC";
    let inserts = "0 SECTION 2 ENTITIES 0 INSERT 2 b 70 30000 71 30000 0 ENDSEC 0 EOF";
    folder.write("array.dxf", format!("{block} {inserts}").replace(' ', "\n"));
    for (region, message) in [
        ("wkt(\"huge\")", "the limit of 256 MB"),
        ("wkt(\"/dev/zero\")", "not an ordinary file"),
        ("image(\"wide.pgm\", pixel: 0.1)", "60000 x 60000 pixels"),
        ("dxf(\"array.dxf\")", "with its blocks inserted"),
    ] {
        folder.write("s.throng", format!("map m {{ walkable: {region} }}"));
        assert_refused(&folder, "check s.throng", message);
    }
    assert_refused(&folder, "check huge.bundle", "not a Throng bundle");
}

#[test]
fn studies_past_a_limit() {
    let folder = Folder::with(format!("param a = 1\nparam b = 1\n{ROOM}"));
    let laughs = times(30, |i| {
        format!("k{}: &k{} [*k{i}, *k{i}, *k{i}]", i + 1, i + 1)
    });
    for (entries, message) in [
        ("seeds: 999999999999".to_owned(), "1000000"),
        ("seeds: 2\nvary:\n  a: { from: 0, to: 1e12, step: 1 }".to_owned(), "10000"),
        ("seeds: 2\nvary:\n  a: { from: 0, to: 999, step: 1 }\n  b: { from: 0, to: 999, step: 1 }".to_owned(), "10000"),
        (format!("seeds: {}", "[".repeat(100_000)), "nests more than"),
        (format!("k0: &k0 [1]\n{laughs}"), "not valid YAML"),
    ] {
        folder.write("study.yaml", format!("scenario: s.throng\n{entries}"));
        assert_refused(&folder, "study study.yaml -o out", message);
    }
}

/// `x` turns from 1 to the value given after a second. The declaration is on line 1.
fn run_with(declaration: &str, value: &str) -> Folder {
    Folder::with(format!(
        "{declaration}\n{ROOM}scenario {{ duration: 20 s }}\nvar x = 1\nat 1 s {{ set x = {value} }}\nspawn {{ at: [(1, 1)], goal: exit }}"
    ))
}

#[test]
fn a_number_that_goes_wrong_during_the_run_stops_it_at_its_line() {
    let not_finite = "at 1 s this gave a number that is not finite";
    for (declaration, value, message) in [
        ("agent a { pace: 1 / x }", "0", not_finite),
        (
            "agent a { pace: x }",
            "-2",
            "at 1 s this gave -2 for agent 1",
        ),
        (
            "agent a { pace: x }",
            "1e30",
            "`pace` must be from 0 to 100",
        ),
        (
            "agent a { at 2 s { wait x * 1 s } }",
            "-5",
            "at 2 s this gave -5 s for agent 1",
        ),
        (
            "agent a { at 2 s { wait x * 1 s } }",
            "1e300",
            "this gave 1e300 s",
        ),
        (
            "agent a { at 2 s { repeat x { log \"a\" } } }",
            "-1",
            "`repeat` must be from 0",
        ),
        (
            "agent a { state s { action b { weight: sqrt(x), takes: 0.1 s } } }",
            "-1",
            not_finite,
        ),
        (
            "agent a { state s { action b { forward: x * 0.1 m } } }",
            "1e9",
            "`forward` must be",
        ),
        (
            "agent a { every x * 1 s { log \"a\" } }",
            "0",
            "`every` must be from 0.001 s",
        ),
        ("when 1 / x > 2 { log \"a\" }", "0", "not finite"),
        ("every 0.1 s { set x = x * x }", "1e100", "not finite"),
        (
            "hazard h { at: (5, 5), inner: x * 1 m }",
            "-1",
            "this gave -1 m",
        ),
        (
            "door d { area: rect(5, 0, 5.2, 6), open: sqrt(x) > 0 }",
            "-1",
            not_finite,
        ),
    ] {
        let folder = run_with(declaration, value);
        let error = folder.throng("run s.throng -o out").ends(2).err;
        assert!(
            error.contains(message) && error.contains("s.throng:1:"),
            "{declaration}: {error}"
        );
        assert_eq!(folder.json("out/summary.json")["status"], "failed");
    }
}

#[test]
fn a_number_that_is_not_in_use_or_is_a_tail_stops_nothing() {
    for declaration in [
        "situation s { while: x > 0, pace: 1 / x }",
        "hazard h { at: (5, 5), inner: (x - 0.5) * 1 m, while: x > 0 }",
        "when x > 0 and 1 / x > 2 { log \"a\" }",
        "agent a { pace: max(x - 1, 1) }",
        "every 0.1 s { wait normal(x * 1 s, 1 s) }",
    ] {
        run_with(declaration, "0")
            .throng("run s.throng -o out --no-record")
            .ends(0);
    }
}
