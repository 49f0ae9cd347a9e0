//! Bundles and run folders: whole, or refused with a reason; and nothing is lost.

use crate::commands::{crowd, names_in};
use crate::support::{Folder, Random};
use std::process::{Child, Stdio};
use std::time::Duration;

#[test]
fn a_bundle_stands_alone() {
    let folder =
        Folder::with("include \"sub/a.throng\"\nparam n = 5\nspawn { count: n, area: m, goal: g }");
    folder.write(
        "sub/a.throng",
        "map m { walkable: wkt(\"p.wkt\") }\ngoal g { area: circle(1, 1, 1) }",
    );
    folder.write("sub/p.wkt", "POLYGON ((0 0, 9 0, 9 9, 0 9))");
    folder.throng("run s.throng -o direct").ends(0);
    folder.throng("compile s.throng -o five.bundle").ends(0);
    folder
        .throng("compile s.throng -o nine.bundle --set n=9")
        .ends(0);
    std::fs::remove_dir_all(folder.path("sub")).unwrap();
    std::fs::remove_file(folder.path("s.throng")).unwrap();

    folder.throng("run five.bundle -o bundled").ends(0);
    for file in ["recording.bin", "report.html"] {
        assert!(
            folder.read(&format!("direct/{file}")) == folder.read(&format!("bundled/{file}")),
            "{file}"
        );
    }
    folder
        .throng("compile five.bundle -o again.bundle --set n=9")
        .ends(0);
    assert!(folder.read("again.bundle") == folder.read("nine.bundle"));
}

#[test]
fn damaged_and_newer_files_are_refused() {
    let folder = crowd();
    folder.throng("run s.throng -o out").ends(0);
    let mut random = Random::new(1);
    for (file, command) in [
        ("out/scenario.bundle", "check out/scenario.bundle"),
        ("out/recording.bin", "report out"),
    ] {
        let good = folder.read(file);
        for _ in 0..20 {
            let mut bad = good.clone();
            bad[random.between(12.0, good.len() as f64) as usize] ^= 0x10;
            folder.write(file, bad);
            assert!(folder.throng(command).ends(2).err.contains("damaged"));
        }
        folder.write(file, &good[..30]);
        folder.throng(command).ends(2);
        folder.write(file, [&good[..8], &[99, 0, 0, 0], &good[12..]].concat());
        assert!(folder.throng(command).ends(2).err.contains("newer Throng"));
        folder.write(file, good);
    }
    folder
        .throng("compile s.throng --set n=3 -o out/scenario.bundle")
        .ends(0);
    assert!(
        folder
            .throng("report out")
            .ends(2)
            .err
            .contains("not recorded from the bundle")
    );
}

#[test]
fn a_stored_run_renders_the_same_report_again() {
    let folder = crowd();
    folder.throng("run s.throng -o out").ends(0);
    let first = folder.read("out/report.html");
    std::fs::remove_file(folder.path("out/report.html")).unwrap();
    folder.throng("report out").ends(0);
    assert!(first == folder.read("out/report.html"));
}

#[test]
fn a_new_run_removes_stale_outputs_and_nothing_else() {
    let folder = crowd();
    folder.throng("run s.throng -o out --export txt").ends(0);
    folder.write("out/notes.txt", "mine");
    folder.write("out/trajectories.csv", "mine too");
    folder.throng("run s.throng -o out --no-record").ends(0);
    assert_eq!(
        names_in(&folder, "out"),
        [
            "notes.txt",
            "summary.json",
            "timing.json",
            "trajectories.csv"
        ]
    );
    assert!(
        folder
            .throng("report out")
            .ends(2)
            .err
            .contains("--no-record")
    );
}

#[test]
fn no_command_writes_over_a_file_that_throng_did_not_write() {
    let folder = crowd();
    folder.write("study.yaml", "scenario: s.throng\nseeds: 1");
    folder.throng("run s.throng -o old").ends(0);
    for (file, command) in [
        ("a/report.html", "run s.throng -o a"),
        ("b/summary.json", "run s.throng -o b --no-record"),
        ("c/trajectories.sqlite", "run s.throng -o c --export sqlite"),
        ("d/unfinished/report.html", "run s.throng -o d"),
        ("e/results.csv", "study study.yaml -o e"),
        ("old/trajectories.csv", "report old --export csv"),
        ("notes.txt", "compile s.throng -o notes.txt"),
        (
            "photo.png",
            "inspect s.throng --layer walkable -o photo.png",
        ),
    ] {
        folder.write(file, "mine");
        assert!(
            folder
                .throng(command)
                .ends(3)
                .err
                .contains("Throng did not write"),
            "{command}"
        );
        assert_eq!(folder.text(file), "mine");
        // Its own it replaces.
        std::fs::remove_file(folder.path(file)).unwrap();
        (0..2).for_each(|_| drop(folder.throng(command).ends(0)));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_or_an_unwritable_folder_spares_what_was_there() {
    let folder = crowd();
    folder.write("study.yaml", "scenario: s.throng\nseeds: 2");
    let run = "run s.throng -o out --export sqlite";
    let compile = "compile s.throng -o s.bundle";
    let study = "study study.yaml -o study";
    [run, compile, study]
        .iter()
        .for_each(|command| drop(folder.throng(command).ends(0)));
    let files = [
        "out/report.html",
        "out/recording.bin",
        "out/summary.json",
        "out/trajectories.sqlite",
        "s.bundle",
        "study/report.html",
        "study/results.csv",
    ];
    let earlier = files.map(|file| folder.read(file));
    // Each size stops the writing at another file.
    for (blocks, command) in [(1, run), (12, run), (60, run), (1, compile), (1, study)] {
        let failed = folder.capped(
            &format!("trap '' XFSZ; ulimit -f {blocks}"),
            &format!("{command} --set n=30"),
        );
        assert!(failed.ends(3).err.contains("cannot write"));
        assert!(earlier == files.map(|file| folder.read(file)), "{command}");
    }
    assert!(
        folder
            .throng(study)
            .ends(0)
            .out
            .contains("2 of 2 runs were done already")
    );
    assert!(
        folder
            .throng("run s.throng -o /proc/out")
            .ends(3)
            .err
            .contains("cannot write `/proc/out`")
    );
    assert!(
        folder
            .capped("exec >/dev/full", "check s.throng --json")
            .ends(3)
            .err
            .contains("cannot write the output")
    );
}

/// Starts a run that would last for hours, and waits until it has recorded something.
fn endless_run(folder: &Folder) -> Child {
    folder.write(
        "long.throng",
        format!(
            "scenario {{ duration: 700 h }}\n{}spawn {{ rate: 2 /s, area: rect(0, 0, 2, 6), goal: exit }}",
            crate::ROOM
        ),
    );
    let child = folder
        .command("run long.throng -o out")
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let recorded = || {
        folder
            .path("out/unfinished/recording.bin")
            .metadata()
            .is_ok_and(|file| file.len() > 50_000)
    };
    let _ = (0..3000).find(|_| {
        std::thread::sleep(Duration::from_millis(10));
        recorded()
    });
    child
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_run_so_far() {
    let folder = crowd();
    let mut child = endless_run(&folder);
    let signal = std::process::Command::new("sh")
        .args(["-c", "kill -INT $0", &child.id().to_string()])
        .status();
    assert!(signal.unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(3));
    let summary = folder.json("out/summary.json");
    assert!(summary["status"] == "interrupted" && summary["agents"]["left"].as_u64().unwrap() > 10);
    assert!(folder.text("out/report.html").contains("was interrupted"));
}

#[test]
fn a_kill_spares_the_earlier_run_and_the_new_one_still_opens() {
    let folder = crowd();
    folder.throng("run s.throng -o out").ends(0);
    let earlier =
        ["out/report.html", "out/recording.bin", "out/summary.json"].map(|file| folder.read(file));
    let mut child = endless_run(&folder);
    let rival = folder.throng("run s.throng -o out");
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(rival.ends(3).err.contains("another run is writing"));
    assert!(
        earlier
            == ["out/report.html", "out/recording.bin", "out/summary.json"]
                .map(|file| folder.read(file))
    );

    let recording = folder.read("out/unfinished/recording.bin");
    folder.write(
        "out/unfinished/recording.bin",
        &recording[..recording.len() - 7],
    );
    folder.throng("report out/unfinished").ends(0);
    assert!(
        folder
            .text("out/unfinished/report.html")
            .contains("was interrupted")
    );
    folder.throng("run s.throng -o out").ends(0);
    assert!(!folder.path("out/unfinished").exists());
}
