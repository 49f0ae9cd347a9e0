//! The `slurm` part of a study.

use super::keys::by_key;
use crate::read::Fault;
use crate::read::yaml::Node;
use crate::schema::units::seconds;

/// What each task of a job array asks for, as `sbatch` takes it. What is left out is up to the
/// cluster.
pub struct Cluster {
    pub partition: Option<String>,
    pub account: Option<String>,
    pub time: Option<String>,
    pub memory: Option<String>,
    pub cpus: Option<usize>,
    pub runs_per_task: Option<usize>,
}

impl Cluster {
    pub(super) fn read(entries: &[Node]) -> Result<Cluster, Fault> {
        let [partition, account, time, memory, cpus, runs_per_task] = by_key(
            entries,
            "`slurm`",
            [
                "partition",
                "account",
                "time",
                "memory",
                "cpus",
                "runs_per_task",
            ],
        )?;
        let name = |text: &str| {
            Some(text.to_owned())
                .filter(|text| !text.is_empty() && !text.contains(char::is_control))
        };
        let count = |text: &str| text.parse().ok().filter(|&count| count > 0);
        Ok(Cluster {
            partition: value(partition, "a name", name)?,
            account: value(account, "a name", name)?,
            time: value(time, "a time like `30 min` or `1:30:00`", time_limit)?,
            memory: value(memory, "a size like `500M` or `2 GB`", size)?,
            cpus: value(cpus, "a whole number from 1", count)?,
            runs_per_task: value(runs_per_task, "a whole number from 1", count)?,
        })
    }
}

fn value<T>(
    node: Option<&Node>,
    wanted: &str,
    read: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>, Fault> {
    let value = |node: &Node| {
        let fault = || {
            node.fault(
                format!("`{}` needs {wanted}", node.key),
                "or leave it out, for the default",
            )
        };
        node.source_text()
            .and_then(|text| read(text.trim()))
            .ok_or_else(fault)
    };
    node.map(value).transpose()
}

/// Slurm's own forms, in which a bare number is minutes; or a time with its unit.
fn time_limit(text: &str) -> Option<String> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    if clock.split(':').count() <= 3
        && clock
            .split(':')
            .chain([days])
            .all(|part| part.parse::<u32>().is_ok())
    {
        return Some(text.to_owned());
    }
    let seconds =
        seconds(text).filter(|&seconds| seconds > 0.0 && text.ends_with(char::is_alphabetic))?;
    Some((seconds / 60.0).ceil().to_string())
}

/// In whole megabytes, which is also what a bare number is.
fn size(text: &str) -> Option<String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = match text[number.len()..]
        .to_ascii_lowercase()
        .trim_end_matches('b')
        .trim_end_matches('i')
    {
        "k" => -1,
        "m" | "" => 0,
        "g" => 1,
        "t" => 2,
        _ => return None,
    };
    let megabytes = number.trim().parse::<f64>().ok()? * 1024f64.powi(power);
    (megabytes > 0.0 && megabytes < 1e12).then(|| format!("{}M", megabytes.ceil()))
}
