//! `throng study`: every design with every seed, here or on a cluster.

mod designs;
mod slurm;
mod task;
mod workers;

pub(super) use task::run_task;

use super::arguments::Study;
use super::terminal::{self, note, printable, say};
use super::{Failure, Outcome, announce, interrupt};
use crate::load::Messages;
use designs::Compiler;
use indicatif::ProgressBar;
use std::sync::Arc;
use std::time::Instant;
use throng_bundle::Bundle;
use throng_record::Status;
use throng_record::study::{Axis, Column, Entry, Log, Manifest, Results, StudyFolder};
use throng_report::counted;
use throng_syntax::listed;
use workers::Job;

/// A study's folder while this process holds it.
struct Session {
    folder: StudyFolder,
    manifest: Manifest,
    compiler: Compiler,
    log: Log,
}

/// A design that has seeds left to run, and its key if it has been compiled before.
struct Remainder {
    design: usize,
    key: Option<String>,
    seeds: Vec<u64>,
}

fn count(remainders: &[Remainder]) -> usize {
    remainders
        .iter()
        .map(|remainder| remainder.seeds.len())
        .sum()
}

pub(super) fn study(arguments: &Study) -> Outcome {
    let began = Instant::now();
    let (study, diagnostics, sources) =
        throng_compiler::read_study(&arguments.file, &arguments.settings.overrides());
    terminal::show(&Messages {
        diagnostics,
        sources,
    });
    let study = study.ok_or(Failure::BadInput)?;
    let axes = study.varied.into_iter().map(|varied| Axis {
        name: varied.name,
        values: varied.values,
        numbers: varied.numbers,
    });
    let folder = StudyFolder::at(&arguments.output);
    let manifest = Manifest::new(study.scenario, study.seeds, axes.collect(), study.fixed);
    let earlier = folder.manifest()?;
    let _lock = folder.claim()?;
    let mut session = Session::open(folder, manifest, earlier)?;

    interrupt::catch();
    let remainders = session.remainders()?;
    let all = session.manifest.designs() * session.manifest.seeds.len();
    let left = count(&remainders);
    if left < all {
        say(format!("{} of {all} runs were done already.", all - left));
    }
    match arguments.slurm {
        true => slurm::run_on_cluster(&mut session, &study.cluster, !arguments.no_wait)?,
        false => session.run_here(remainders)?,
    }

    let results = session.folder.results(&session.manifest)?;
    publish(&session.folder, &results, arguments.open)?;
    let timing = serde_json::json!({
        "elapsed_seconds": began.elapsed().as_secs_f64(),
        "simulate_seconds": results.seconds,
        "runs": all - results.pending(),
        "new_runs": left.saturating_sub(results.pending()),
        "threads": rayon::current_num_threads(),
    });
    session.folder.write_json("timing.json", &timing)?;
    match results.pending() {
        0 => slurm::tidy(&session.folder),
        _ if arguments.no_wait && !interrupt::has_come() => return Ok(()),
        _ => return Err(Failure::Other),
    }
    verdict(&results)
}

impl Session {
    fn open(
        folder: StudyFolder,
        mut manifest: Manifest,
        earlier: Option<Manifest>,
    ) -> Outcome<Session> {
        let compiler = Compiler::new(&manifest);
        let compiled = folder.compiled()?;
        manifest.inputs = compiler.inputs(compiled.iter().flat_map(|design| design.inputs.keys()));
        let in_use = earlier
            .map(|earlier| earlier.match_up(compiled))
            .unwrap_or_default();
        let inputs = in_use.iter().flatten().flat_map(|design| &design.inputs);
        let changed: std::collections::BTreeSet<&str> = inputs
            .filter(|(path, hash)| manifest.inputs.get(*path) != Some(hash))
            .map(|(path, _)| path.as_str())
            .collect();
        if !changed.is_empty() {
            say(printable(&format!(
                "The inputs have changed: {}. The runs that depend on them are made anew; the \
                 earlier ones are kept, and count again if you undo that.",
                listed(changed, "and")
            )));
        }
        folder.write_manifest(&manifest)?;
        Ok(Session {
            log: folder.log(Log::LOCAL)?,
            folder,
            manifest,
            compiler,
        })
    }

    fn remainders(&self) -> Outcome<Vec<Remainder>> {
        let designs = self
            .folder
            .results(&self.manifest)?
            .designs
            .into_iter()
            .enumerate();
        let remainders = designs.map(|(design, found)| {
            let seeds = self
                .manifest
                .seeds
                .iter()
                .zip(&found.rows)
                .filter(|(_, row)| row.is_none())
                .map(|(&seed, _)| seed);
            Remainder {
                design,
                key: found.compiled.map(|compiled| compiled.key),
                seeds: seeds.collect(),
            }
        });
        Ok(remainders
            .filter(|remainder| !remainder.seeds.is_empty())
            .collect())
    }

    /// Gives the design's key with its bundle, unless it has errors.
    fn compile(
        &mut self,
        remainder: &Remainder,
        bar: &ProgressBar,
    ) -> Outcome<Option<(String, Bundle)>> {
        let (compiled, bundle) = self.compiler.compile(&self.manifest, remainder.design, bar);
        let key = compiled.key.clone();
        if remainder.key.as_ref() != Some(&key) || bundle.is_none() {
            self.log.append(&Entry::Design(compiled))?;
        }
        Ok(bundle.map(|bundle| (key, bundle)))
    }

    fn run_here(&mut self, remainders: Vec<Remainder>) -> Outcome {
        let bar = terminal::progress(count(&remainders), "runs");
        let log = self.log.clone();
        workers::run_all(
            &log,
            count(&remainders),
            || bar.inc(1),
            |hand_out| {
                for remainder in &remainders {
                    let Some((design, bundle)) = self.compile(remainder, &bar)? else {
                        bar.inc(remainder.seeds.len() as u64);
                        continue;
                    };
                    let bundle = Arc::new(bundle);
                    if !remainder.seeds.iter().all(|&seed| {
                        hand_out(Job {
                            design: design.clone(),
                            bundle: bundle.clone(),
                            seed,
                        })
                    }) {
                        break;
                    }
                }
                Ok(())
            },
        )
    }
}

/// Writes the table and the report, and tells what they say.
pub(super) fn publish(folder: &StudyFolder, results: &Results, open: bool) -> Outcome {
    let report = folder.path.join("report.html");
    folder.write_table(results)?;
    throng_record::write_whole(&report, throng_report::render_study(results).as_bytes())?;
    say(format!(
        "{}.",
        printable(&throng_report::study_headline(results))
    ));
    for (status, what) in [
        (Status::TimeLimit, "hit the time limit"),
        (Status::Failed, "failed"),
    ] {
        if let count @ 1.. = results.count(status) {
            say(format!("  {} {what}", counted(count as u64, "run", "runs")));
        }
    }
    super::smoke::tell_of_study(results);
    for column in &results.columns {
        if let Some(text) = column.expectation() {
            let held = results.runs().filter(|(.., row)| row.meets(column)).count();
            let all = results.runs().count();
            say(format!("  met in {held} of {all}: {}", printable(text)));
        }
    }
    if let count @ 1.. = results.pending() {
        say(format!(
            "  {} yet to run; give the same command to go on",
            counted(count as u64, "run is", "runs are")
        ));
    }
    if results.versions.len() > 1 {
        note(
            "The runs were made by different versions of Throng, whose figures may differ. \
             A new folder makes them all alike.",
        );
    }
    say(format!(
        "Table: {}",
        folder.path.join("results.csv").display()
    ));
    announce(&report, open);
    Ok(())
}

/// Ends the command as `throng run` would have ended for the worst of the runs.
fn verdict(results: &Results) -> Outcome {
    if results.count(Status::Failed) > 0 {
        return Err(Failure::BadInput);
    }
    let is_missed = |column: &Column| {
        column.expectation().is_some()
            && results.runs().any(|(.., row)| row.get(column) == Some(0.0))
    };
    if results.columns.iter().any(is_missed) {
        return Err(Failure::Expectation);
    }
    Ok(())
}
