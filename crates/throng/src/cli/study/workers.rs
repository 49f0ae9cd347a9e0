//! Runs many simulations side by side. Only those under way and the next few hold any memory.

use crate::cli::{Failure, Outcome, interrupt, options};
use crate::faults;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::sync_channel;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use throng_bundle::Bundle;
use throng_record::Tally;
use throng_record::study::{Entry, Log};
use throng_runtime::{Options, Simulation};

pub(super) struct Job {
    /// The design's key.
    pub design: String,
    pub bundle: Arc<Bundle>,
    pub seed: u64,
}

/// `feed` hands out `count` jobs or fewer, and stops when it is told false. `done` is called for each one that is logged.
pub(super) fn run_all(
    log: &Log,
    count: usize,
    done: impl Fn() + Sync,
    feed: impl FnOnce(&mut dyn FnMut(Job) -> bool) -> Outcome,
) -> Outcome {
    let cores = rayon::current_num_threads();
    let workers = cores.min(count).max(1);
    let (sender, receiver) = sync_channel::<Job>(workers);
    // The channel closes with the last worker, so that `feed` cannot wait for one that has given up.
    let receiver = Arc::new(Mutex::new(receiver));
    std::thread::scope(|scope| {
        let start = |_| {
            let (receiver, done) = (receiver.clone(), &done);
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
            // A pool of its own, or a thread that waits within one run would take up another.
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

/// None if it was interrupted.
fn run(
    Job {
        design,
        bundle,
        seed,
    }: Job,
) -> Option<Entry> {
    let mut stepping = Duration::ZERO;
    let simulate = || {
        let mut simulation = match Simulation::new(
            bundle.clone(),
            Options {
                seed: Some(seed),
                ..options()
            },
        ) {
            Ok(simulation) => simulation,
            Err(missing) => {
                return Some((
                    None,
                    faults::missing_function(&bundle.scenario, missing).first_error(),
                ));
            }
        };
        let mut tally = Tally::new(&simulation);
        while !simulation.is_finished() {
            if interrupt::has_come() {
                return None;
            }
            let began = Instant::now();
            simulation.step();
            stepping += began.elapsed();
            tally.observe(&simulation);
        }
        Some((
            Some(tally.summary(&simulation)),
            faults::fault(&simulation).and_then(|messages| messages.first_error()),
        ))
    };
    let crashed = |_| {
        Some((
            None,
            Some("Throng crashed; please report this run".to_owned()),
        ))
    };
    let (summary, error) = catch_unwind(AssertUnwindSafe(simulate)).unwrap_or_else(crashed)?;
    let (version, seconds) = (env!("CARGO_PKG_VERSION").to_owned(), stepping.as_secs_f64());
    Some(Entry::Run {
        design,
        seed,
        version,
        seconds,
        summary: serde_json::json!(summary),
        error,
    })
}
