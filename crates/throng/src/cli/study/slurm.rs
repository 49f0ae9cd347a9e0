//! Runs a study as job arrays.
//!
//! The queue and the logs are the only truth. An array's job has the array's name, so whichever
//! process holds the folder next can tell what is under way, and submits only the runs that no log
//! and no job holds.

use super::task::{Array, FOLDER, RunId, bundle_path};
use super::{Remainder, Session};
use crate::cli::terminal::{self, note, say};
use crate::cli::{Failure, Outcome, interrupt};
use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use throng_compiler::Cluster;
use throng_record::study::StudyFolder;
use throng_record::write_whole;
use throng_report::counted;

/// The batch script. Paths and names reach it as arguments, so no shell ever reads one as code.
const SCRIPT: &str = r#"#!/bin/sh
exec "$1" study-task --threads "${SLURM_CPUS_PER_TASK:-1}" -- "$2" "$3" "$SLURM_ARRAY_TASK_ID"
"#;
const PREFIX: &str = "throng-";
/// Slurm's default `MaxArraySize`, for a cluster that does not tell its own.
const USUAL_ARRAY_LIMIT: usize = 1001;
/// Without `runs_per_task`, a study is cut into at most this many tasks.
const MOST_TASKS: usize = 200;
/// Without `runs_per_task`, each task of a large study has at least this many runs.
const LEAST_RUNS: usize = 20;
/// The pauses between looks at the queue grow up to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(15);

/// Waits for what is in the queue, submits what is missing then, and waits for that. Without
/// `waits` it only submits.
pub(super) fn run_on_cluster(session: &mut Session, cluster: &Cluster, waits: bool) -> Outcome {
    if session.remainders()?.is_empty() {
        return Ok(());
    }
    let mut under_way = under_way(session)?;
    if !under_way.is_empty() {
        say(format!(
            "{} still in the queue.",
            counted(under_way.len() as u64, "job array is", "job arrays are")
        ));
        if !waits || !wait_for(&under_way)? {
            return Ok(());
        }
    }
    // The logs are read again, since a task may have ended while the queue was asked.
    let remainders = session.remainders()?;
    under_way = submit(session, cluster, &remainders)?;
    if waits && !under_way.is_empty() && wait_for(&under_way)? && !session.remainders()?.is_empty()
    {
        note(format!(
            "Some tasks failed or were cancelled. What they printed is in {}.",
            session.folder.path.join(FOLDER).display()
        ));
    }
    Ok(())
}

/// Runs one of Slurm's commands, and gives what it prints.
fn ask(program: &str, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Outcome<String> {
    let output = Command::new(program)
        .args(arguments.into_iter().map(Into::into))
        .stdin(Stdio::null())
        .output()
        .map_err(|error| {
            let message = format!(
                "cannot run `{program}`: {}",
                throng_compiler::describe(&error)
            );
            Failure::Other.saying(
                message,
                "give this command on a login node of the cluster, or without `--slurm`",
            )
        })?;
    if !output.status.success() {
        let message = format!(
            "`{program}` failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        );
        return Err(Failure::Other.saying(
            message,
            "see to that, or to the study's `slurm` keys, and give the same command again",
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The array's name for each task of these that is pending or running.
fn queued(arrays: &[String]) -> Outcome<Vec<String>> {
    let listing = match arrays {
        [] => String::new(),
        _ => ask(
            "squeue",
            [
                "--noheader",
                "--all",
                "--array",
                "--format=%j",
                &format!("--name={}", arrays.join(",")),
            ],
        )?,
    };
    Ok(listing.lines().map(|name| name.trim().to_owned()).collect())
}

fn files_in(folder: &StudyFolder) -> impl Iterator<Item = PathBuf> {
    folder
        .path
        .join(FOLDER)
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|file| file.path())
}

fn runs_of(design: &str, seeds: &[u64]) -> impl Iterator<Item = RunId> {
    seeds.iter().map(move |&seed| RunId {
        design: design.to_owned(),
        seed,
    })
}

/// The arrays in the queue that hold a run which is still wanted.
fn under_way(session: &Session) -> Outcome<Vec<String>> {
    let remainders = session.remainders()?;
    let mut wanted = HashSet::new();
    for remainder in &remainders {
        if let Some(key) = &remainder.key {
            wanted.extend(runs_of(key, &remainder.seeds));
        }
    }
    let name = |path: PathBuf| {
        let name = path.file_name()?.to_str()?.strip_suffix(".json");
        let name = name.filter(|name| name.starts_with(PREFIX))?;
        let mut runs = Array::read(&path)?.tasks.into_iter().flatten();
        runs.any(|run| wanted.contains(&run))
            .then(|| name.to_owned())
    };
    let mut arrays: Vec<String> = files_in(&session.folder).filter_map(name).collect();
    let queued = queued(&arrays)?;
    arrays.retain(|array| queued.contains(array));
    Ok(arrays)
}

/// Waits until the arrays have left the queue. Gives false if it was interrupted.
fn wait_for(arrays: &[String]) -> Outcome<bool> {
    say(
        "Waiting for the cluster. You may disconnect or press Ctrl-C; the jobs go on, and \
         the same command collects them.",
    );
    let began = Instant::now();
    let mut left = queued(arrays)?.len();
    let bar = terminal::progress(left, "tasks");
    let all = left;
    while left > 0 {
        let until =
            Instant::now() + (began.elapsed() / 5).clamp(Duration::from_millis(500), LONGEST_PAUSE);
        while Instant::now() < until {
            if interrupt::has_come() {
                return Ok(false);
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        left = queued(arrays)?.len();
        bar.set_position(all.saturating_sub(left) as u64);
    }
    Ok(true)
}

/// The most tasks in one array.
fn array_limit() -> Outcome<usize> {
    let configuration = ask("scontrol", ["show", "config"])?.replace(' ', "");
    let limits = configuration.split(['\n', ',']).filter_map(|setting| {
        let (name, value) = setting.rsplit_once('=')?;
        (name == "MaxArraySize" || name.ends_with("max_array_tasks")).then(|| value.parse().ok())?
    });
    match limits.min().unwrap_or(USUAL_ARRAY_LIMIT) {
        0 => Err(Failure::Other.saying(
            "this cluster does not allow job arrays",
            "run the study as one job, without `--slurm`",
        )),
        limit => Ok(limit),
    }
}

/// Compiles the designs that are left and submits their runs. Gives the names of the arrays.
fn submit(
    session: &mut Session,
    cluster: &Cluster,
    remainders: &[Remainder],
) -> Outcome<Vec<String>> {
    let limit = array_limit()?;
    let mut runs = Vec::new();
    let bar = terminal::progress(remainders.len(), "designs compiled");
    for remainder in bar
        .wrap_iter(remainders.iter())
        .take_while(|_| !interrupt::has_come())
    {
        let key = match remainder
            .key
            .clone()
            .filter(|key| bundle_path(&session.folder, key).is_file())
        {
            Some(key) => key,
            None => {
                let Some((key, bundle)) = session.compile(remainder, &bar)? else {
                    continue;
                };
                write_whole(&bundle_path(&session.folder, &key), &bundle.to_bytes())
                    .map(|()| key)?
            }
        };
        runs.extend(runs_of(&key, &remainder.seeds));
    }
    drop(bar);
    // A retry has fewer runs and so smaller tasks, which in the end isolates a run that brings its
    // task down.
    let usual = runs
        .len()
        .div_ceil(limit.min(MOST_TASKS))
        .max(runs.len().div_ceil(4).min(LEAST_RUNS))
        .max(1);
    let tasks: Vec<_> = runs
        .chunks(cluster.runs_per_task.unwrap_or(usual))
        .map(<[_]>::to_vec)
        .collect();
    let arrays = tasks.chunks(limit).take_while(|_| !interrupt::has_come());
    arrays
        .map(|tasks| {
            submit_array(
                &session.folder,
                cluster,
                &Array {
                    tasks: tasks.to_vec(),
                },
            )
        })
        .collect()
}

fn submit_array(folder: &StudyFolder, cluster: &Cluster, array: &Array) -> Outcome<String> {
    let lost = |error: std::io::Error| {
        Failure::Other.saying(
            format!("cannot find a path for the nodes: {error}"),
            "they need this program and the study's folder",
        )
    };
    let program = std::env::current_exe().map_err(lost)?;
    let root = folder.path.canonicalize().map_err(lost)?;
    let now = std::time::SystemTime::now();
    let identity = blake3::hash(format!("{root:?} {now:?} {:?}", array.tasks[0][0]).as_bytes());
    let name = format!("{PREFIX}{}", &identity.to_hex()[..12]);
    let script = root.join(FOLDER).join("task.sh");
    write_whole(
        &root.join(FOLDER).join(format!("{name}.json")),
        serde_json::json!(array).to_string().as_bytes(),
    )?;
    write_whole(&script, SCRIPT.as_bytes())?;

    let options = [
        ("job-name", Some(name.clone())),
        ("array", Some(format!("0-{}", array.tasks.len() - 1))),
        ("output", Some(output_pattern(&root.join(FOLDER)))),
        ("partition", cluster.partition.clone()),
        ("account", cluster.account.clone()),
        ("time", cluster.time.clone()),
        ("mem", cluster.memory.clone()),
        ("cpus-per-task", cluster.cpus.map(|cpus| cpus.to_string())),
    ];
    let options = options
        .into_iter()
        .filter_map(|(key, value)| Some(OsString::from(format!("--{key}={}", value?))));
    let arguments = [
        script.into(),
        program.into(),
        root.into(),
        name.clone().into(),
    ];
    let job = ask(
        "sbatch",
        ["--parsable".into()]
            .into_iter()
            .chain(options)
            .chain(arguments),
    )?;
    let runs = counted(
        array.tasks.iter().map(Vec::len).sum::<usize>() as u64,
        "run",
        "runs",
    );
    say(format!(
        "Submitted job {}: {runs} in {}.",
        job.trim(),
        counted(array.tasks.len() as u64, "task", "tasks")
    ));
    Ok(name)
}

/// Slurm reads `%` in this path as a pattern, and has no way to keep a backslash in it.
fn output_pattern(folder: &Path) -> String {
    let plain = folder.to_str().filter(|path| !path.contains('\\'));
    plain.map_or("/dev/null".to_owned(), |path| {
        format!("{}/%A_%a.log", path.replace('%', "%%"))
    })
}

/// Removes the compiled designs of a study that is finished. They can be large.
pub(super) fn tidy(folder: &StudyFolder) {
    let keys = folder
        .compiled()
        .into_iter()
        .flatten()
        .map(|design| design.key);
    let own: HashSet<PathBuf> = keys.map(|key| bundle_path(folder, &key)).collect();
    files_in(folder)
        .filter(|path| own.contains(path))
        .for_each(|path| drop(std::fs::remove_file(path)));
}
