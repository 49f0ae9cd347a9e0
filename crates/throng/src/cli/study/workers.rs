//! Runs many simulations side by side. Only those under way and the next few hold any memory.

use crate::cli::{Failure, Outcome, interrupt, options};
use crate::faults;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::sync_channel;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use throng_bundle::Bundle;
use throng_record::study::{Entry, Log};
use throng_record::{Margins, Summary, Tally};
use throng_runtime::{Options, Simulation};

pub(super) struct Job {
    /// The design's key.
    pub design: String,
    pub bundle: Arc<Bundle>,
    pub seed: u64,
}

/// `feed` hands out `count` jobs or fewer, and stops when it is told false. `done` is called for
/// each one that is logged.
pub(super) fn run_all(
    log: &Log,
    count: usize,
    done: impl Fn() + Sync,
    feed: impl FnOnce(&mut dyn FnMut(Job) -> bool) -> Outcome,
) -> Outcome {
    let cores = rayon::current_num_threads();
    let workers = cores.min(count).max(1);
    let (sender, receiver) = sync_channel::<Job>(workers);
    // The channel closes with the last worker, so that `feed` cannot wait for one that has given
    // up.
    let receiver = Arc::new(Mutex::new(receiver));
    std::thread::scope(|scope| {
        let start = |_| {
            let receiver = receiver.clone();
            let done = &done;
            let work = move || {
                let next = || {
                    receiver
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .recv()
                        .ok()
                };
                while let Some(entry) = next().and_then(run) {
                    log.append(&entry)?;
                    done();
                }
                Ok(())
            };
            // Each worker has a pool of its own. In a shared one, a thread that waits within one
            // run would start on another.
            scope.spawn(move || crate::cli::pool(cores / workers)?.install(work))
        };
        let threads: Vec<_> = (0..workers).map(start).collect();
        drop(receiver);
        let fed = feed(&mut |job| !interrupt::has_come() && sender.send(job).is_ok());
        drop(sender);
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or(Err(Failure::Other)))
            .fold(fed, Result::and)
    })
}

/// How a run ended.
struct Ending {
    /// None if the run could not start, or crashed.
    summary: Option<Summary>,
    margins: Option<Margins>,
    error: Option<String>,
}

/// Runs a job and gives its line for the log, or None if it was interrupted.
fn run(job: Job) -> Option<Entry> {
    let mut stepping = Duration::ZERO;
    let ending = match catch_unwind(AssertUnwindSafe(|| simulate(&job, &mut stepping))) {
        Ok(ending) => ending?,
        Err(_) => Ending {
            summary: None,
            margins: None,
            error: Some("Throng crashed; please report this run".to_owned()),
        },
    };
    Some(Entry::Run {
        design: job.design,
        seed: job.seed,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        seconds: stepping.as_secs_f64(),
        summary: serde_json::json!(ending.summary),
        margins: ending.margins.as_ref().map(Margins::to_text),
        error: ending.error,
    })
}

/// Adds the time spent in steps to `stepping`. None if it was interrupted.
fn simulate(job: &Job, stepping: &mut Duration) -> Option<Ending> {
    let options = Options {
        seed: Some(job.seed),
        ..options()
    };
    let mut simulation = match Simulation::new(job.bundle.clone(), options) {
        Ok(simulation) => simulation,
        Err(missing) => {
            return Some(Ending {
                summary: None,
                margins: None,
                error: faults::missing_function(&job.bundle.scenario, missing).first_error(),
            });
        }
    };
    let mut tally = Tally::new(&simulation);
    while !simulation.is_finished() {
        if interrupt::has_come() {
            return None;
        }
        let began = Instant::now();
        simulation.step();
        *stepping += began.elapsed();
        tally.observe(&simulation);
    }
    Some(Ending {
        summary: Some(tally.summary(&simulation)),
        margins: tally.margins(&simulation),
        error: faults::fault(&simulation).and_then(|messages| messages.first_error()),
    })
}
