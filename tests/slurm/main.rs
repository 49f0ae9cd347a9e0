//! Studies on a real Slurm. Run with `tests/slurm/with-cluster cargo test --test slurm`.

#[path = "../support.rs"]
#[expect(dead_code, reason = "these tests need only the folder")]
mod support;

use std::process::Command;
use support::Folder;

const HALL: &str = "param door = 1 m\nparam label = \"\"
map m { walkable: rect(0, 0, 8, 6) + rect(8, 3 - door / 2, 10, 3 + door / 2) }
goal out { area: rect(9.5, 0, 10, 6) }\nspawn { count: 30, area: rect(0, 0, 8, 6), goal: out }";
const STUDY: &str = "scenario: s.throng\nseeds: 6\nvary:\n  door: [0.8 m, 1.6 m]\n  label: [\"$(touch hacked); it's\"]\n";

/// With the same study already run here, into `here`.
fn prepared(slurm: &str) -> Folder {
    assert!(
        std::env::var_os("SLURM_CONF").is_some(),
        "run these tests through tests/slurm/with-cluster"
    );
    let folder = Folder::with(HALL);
    folder.write("study.yaml", format!("{STUDY}slurm: {{ {slurm} }}\n"));
    folder.throng("study study.yaml -o here").ends(0);
    folder
}

fn slurm(command: &str) -> String {
    let mut words = command.split(' ');
    let output = Command::new(words.next().unwrap())
        .args(words)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{command}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

fn jobs(said: &str) -> Vec<&str> {
    said.lines()
        .filter_map(|line| line.strip_prefix("Submitted job ")?.split(':').next())
        .collect()
}

#[test]
fn arrays_within_the_limit_give_the_same_table_in_any_folder() {
    let folder = prepared("runs_per_task: 2, cpus: 2");
    for name in ["a b 'c' \"d\" $(touch hacked) 5%j;", "back\\slash"] {
        let output = folder
            .command("study study.yaml --slurm -o")
            .arg(name)
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stdout);
        assert!(
            output.status.success(),
            "{said}{}",
            String::from_utf8_lossy(&output.stderr)
        );
        assert!(
            said.contains("8 runs in 4 tasks") && said.contains("4 runs in 2 tasks"),
            "{said}"
        );
        assert_eq!(
            folder.text(&format!("{name}/results.csv")),
            folder.text("here/results.csv")
        );
    }
    assert_eq!(
        folder.path("").read_dir().unwrap().count(),
        5,
        "the script, the study and three folders"
    );
}

#[test]
fn one_may_leave_and_collect_later_and_cancelled_tasks_are_retried() {
    let folder = prepared("partition: held, time: 7 min, memory: 0.5 GB, runs_per_task: 3");
    let said = folder
        .throng("study study.yaml -o out --slurm --no-wait")
        .ends(0)
        .out;
    let [job] = jobs(&said)[..] else {
        panic!("{said}")
    };
    assert!(said.contains("12 runs are yet to run"), "{said}");
    assert_eq!(
        slurm(&format!("squeue --noheader --jobs={job} --format=%P,%l,%m")).trim(),
        "held,7:00,512M"
    );

    let again = folder
        .throng("study study.yaml -o out --slurm --no-wait")
        .ends(0)
        .out;
    assert!(
        again.contains("still in the queue") && jobs(&again).is_empty(),
        "{again}"
    );

    slurm(&format!("scancel {job}_1"));
    slurm("scontrol update PartitionName=held State=UP");
    let last = folder.throng("study study.yaml -o out --slurm").ends(0).out;
    assert!(
        jobs(&last).len() == 1 && last.contains("3 runs in 1 task"),
        "{last}"
    );
    assert_eq!(
        folder.text("out/results.csv"),
        folder.text("here/results.csv")
    );
}

#[test]
fn a_refusal_is_passed_on_and_the_study_can_go_on_here() {
    let folder = prepared("partition: \"none; touch hacked\"");
    let message = folder.throng("study study.yaml -o out --slurm").ends(3).err;
    assert!(
        message.contains("`sbatch` failed") && message.contains("partition"),
        "{message}"
    );
    folder.throng("study study.yaml -o out").ends(0);
    assert!(
        folder.text("out/results.csv") == folder.text("here/results.csv")
            && !folder.path("hacked").exists()
    );
}
